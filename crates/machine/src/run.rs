//! Runs a program once, for its output.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use cmltopo_ir::{Program, Var};

use crate::eval::{Code, Host, Label, Offers, Request, Resource, Stuck, Value};
use crate::process::Process;
use crate::world::{Branch, Move, Next, Observer, ThreadId, World};

/// What a running program sees of the outside.
pub struct Console<'a> {
    /// The program's name comes first.
    pub arguments: Vec<Vec<u8>>,
    pub out: &'a mut (dyn Write + Send),
    pub err: &'a mut (dyn Write + Send),
}

#[derive(Debug)]
pub enum Ending {
    /// With the status that the program asked for, or else 0.
    Exited(i64),
    /// The `sync` of each blocked thread.
    Deadlock(Vec<Var>),
    Stuck(Stuck),
}

struct Runner<'a> {
    console: Console<'a>,
    process: Process,
    resources: u64,
    ends_spawned_threads: bool,
    exit: Option<io::Result<i64>>,
}

pub fn run(program: &Program, console: Console<'_>) -> io::Result<Ending> {
    let code = Code::new(program);
    let mut world = World::new(
        &code,
        Runner {
            console,
            process: Process::default(),
            resources: 0,
            ends_spawned_threads: false,
            exit: None,
        },
    );
    let mut line: VecDeque<ThreadId> = VecDeque::new();
    let mut deadlock: Option<Ending> = None;
    loop {
        line.extend(world.stirred.drain(..));
        line.extend(
            world.next_timer().filter(|&(time, _)| time <= clock()).map(|(_, thread)| thread),
        );
        let chosen = match (line.pop_front(), world.next_timer()) {
            (Some(thread), _) => first_move(&world, thread),
            (None, Some((time, _))) => {
                world.observer.console.out.flush()?;
                std::thread::sleep(Duration::from_micros(
                    time.saturating_sub(clock()).max(0) as u64
                ));
                None
            }
            (None, None) => {
                deadlock = deadlock.or_else(|| find_deadlock(&world));
                let Some(idle) = world.idle_move() else {
                    return Ok(deadlock.unwrap_or(Ending::Exited(0)));
                };
                Some(idle)
            }
        };
        let Some(chosen) = chosen else { continue };
        world.make(chosen);
        if let Some(exit) = world.observer.exit.take() {
            return exit.map(Ending::Exited);
        }
        for thread in chosen.threads() {
            if let Next::Stuck(stuck) = world.next(thread) {
                return Ok(Ending::Stuck(stuck.clone()));
            }
        }
        if std::mem::take(&mut world.observer.ends_spawned_threads) {
            world.end_spawned_threads();
        }
    }
}

fn first_move(world: &World<'_, Runner<'_>>, thread: ThreadId) -> Option<Move> {
    let branches = || (0..world.branches(thread)).map(|rank| Branch { thread, rank });
    let possible = |branch: Branch| match world.can_move_alone(branch) {
        true => Some(Move::Alone(branch)),
        false => world.meetings(branch, 0).next().map(|(_, meeting)| meeting),
    };
    branches().filter(|&branch| !world.is_fallback(branch)).chain(branches()).find_map(possible)
}

fn find_deadlock(world: &World<'_, Runner<'_>>) -> Option<Ending> {
    let idler = world.idle_move().and_then(|idle| idle.threads().next());
    let at_sync = |(thread, next): (ThreadId, &Next)| match next {
        Next::Sync(offers, _) if Some(thread) != idler => Some((thread, offers.sync)),
        _ => None,
    };
    let blocked: Vec<(ThreadId, Var)> = world.threads().filter_map(at_sync).collect();
    world
        .observer
        .process
        .is_main_among(&blocked)
        .then(|| Ending::Deadlock(blocked.iter().map(|&(_, sync)| sync).collect()))
}

fn clock() -> i64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |elapsed| elapsed.as_micros() as i64)
}

impl Host for Runner<'_> {
    const TRACES: bool = false;

    fn step(&mut self, _: Label) {}

    fn bind(&mut self, _: Var, _: &Value) {}

    fn new_resource(&mut self, _: Var) -> u64 {
        self.resources += 1;
        self.resources
    }

    fn now(&mut self) -> i64 {
        clock()
    }

    fn process(&self) -> &Process {
        &self.process
    }

    fn argument(&self, rank: usize) -> Option<&[u8]> {
        self.console.arguments.get(rank).map(Vec::as_slice)
    }

    fn request(&mut self, request: Request<'_>) {
        self.process.note(&request);
        let written = match request {
            Request::Write { is_error: false, bytes } => self.console.out.write_all(bytes),
            Request::Write { is_error: true, bytes } => self.console.err.write_all(bytes),
            Request::Uncaught(name) => writeln!(
                self.console.err,
                "thread {} ended with the exception {name}",
                self.process.current
            ),
            Request::Exit(status) => return self.exit = Some(Ok(status)),
            Request::Shutdown(_) | Request::Finish => return self.ends_spawned_threads = true,
            Request::BecomeMain => Ok(()),
        };
        if let Err(error) = written {
            self.exit = Some(Err(error));
        }
    }
}

impl Observer for Runner<'_> {
    fn switch(&mut self, thread: ThreadId) {
        self.process.current = thread;
    }

    fn spawned(&mut self, _: Var, child: ThreadId) {
        self.process.spawned(child);
    }

    fn offered(&mut self, _: &Offers) {}

    fn communicated(&mut self, _: (ThreadId, Var), _: &Resource, _: &Value, _: (ThreadId, Var)) {}

    fn is_due(&self, time: i64) -> bool {
        time <= clock()
    }
}
