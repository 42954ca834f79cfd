//! Goguen's rules, with the readings that docs/fibers.md records. The event maps of all fibers are
//! kept as one, since each γ occurs at most once.

use cmltopo_calculi::tree::Constant;

use super::expr::{Expr, Form, leaf};
use super::{Channels, Configuration, Path, fork};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Event {
    /// A channel, the message of a send, the rank of the operation, and what it yields once it has met.
    Post {
        channel: usize,
        message: Option<Expr>,
        rank: usize,
        yields: Option<Expr>,
    },
    Cancel(usize),
    Fiber(usize),
    Gone,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fibers {
    channels: Channels,
    events: Vec<Event>,
    /// Each with whether it is cancelled.
    fibers: Vec<(Expr, Path, bool)>,
}

pub fn start(program: Expr) -> Fibers {
    Fibers {
        channels: Channels::default(),
        events: Vec::new(),
        fibers: vec![(program, Path::new(), false)],
    }
}

fn awaited(term: &Expr) -> Option<usize> {
    if let (Form::Sync, [Expr(Form::Gamma(gamma), _)]) = (&term.0, &term.1[..]) {
        Some(*gamma)
    } else {
        None
    }
}

fn is_select(term: &Expr) -> bool {
    term.is_value()
        || awaited(term).is_some()
        || (term.0 == Form::Pair && term.1.iter().all(is_select))
}

/// The hole of `E`, if a rule other than that of `sync` applies there.
fn redex(term: &mut Expr) -> Option<&mut Expr> {
    let is_send = matches!(term.as_call(), Some((Constant::Send, ..))) && term.1[1].0 == Form::Pair;
    if is_send && !term.1[1].1[0].is_value() {
        return redex(&mut term.1[1].1[0]);
    }
    let strict = match term.0 {
        _ if is_select(term) => return None,
        Form::Spawn => 0,
        Form::If => 1,
        _ => term.1.len(),
    };
    match term.1[..strict].iter().position(|part| !is_select(part)) {
        Some(rank) => redex(&mut term.1[rank]),
        None => term.1[..strict].iter().all(Expr::is_value).then_some(term),
    }
}

fn gammas(term: &Expr) -> Vec<usize> {
    if let Form::Gamma(gamma) = term.0 {
        vec![gamma]
    } else {
        term.1.iter().flat_map(gammas).collect()
    }
}

impl Fibers {
    fn event(&mut self, event: Event) -> Expr {
        self.events.push(event);
        leaf(Form::Gamma(self.events.len() - 1))
    }

    fn cancel(&mut self, gamma: usize) {
        match std::mem::replace(&mut self.events[gamma], Event::Gone) {
            Event::Fiber(fiber) => self.fibers[fiber].2 = true,
            Event::Post { message: Some(unsent), yields: None, .. } => {
                gammas(&unsent).into_iter().for_each(|inner| self.cancel(inner))
            }
            _ => {}
        }
    }

    /// Puts the value of one ready event in the place of its `sync`. This is put off until the fiber
    /// has nothing else to do, which is the schedule that orders the fewest posts.
    fn synchronize(&mut self, term: &mut Expr, path: &Path) -> bool {
        let Some(gamma) = awaited(term) else {
            let evaluated = match term.0 {
                Form::Fn(..) | Form::Spawn => 0,
                Form::If => 1,
                _ => term.1.len(),
            };
            return term.1[..evaluated].iter_mut().any(|part| self.synchronize(part, path));
        };

        *term = match self.events[gamma].clone() {
            Event::Post { channel, message, rank, yields: Some(value) } => {
                self.channels.synchronize(channel, message.is_some(), rank, path);
                value
            }
            Event::Cancel(fiber) if self.fibers[fiber].2 => leaf(Form::Unit),
            Event::Fiber(fiber) if self.fibers[fiber].0.is_value() => self.fibers[fiber].0.clone(),
            _ => return false,
        };
        self.events[gamma] = Event::Gone;
        true
    }

    /// One step of a fiber. A step that cancels something races with rendezvous.
    fn step(&mut self, rank: usize, may_cancel: bool) -> bool {
        let (mut term, mut path, _) = self.fibers[rank].clone();
        match redex(&mut term) {
            None => {
                if !self.synchronize(&mut term, &path) {
                    return false;
                }
            }
            Some(redex) => {
                *redex = match (redex.reduced(), redex.as_call()) {
                    (Some(reduct), _) => {
                        let kept = gammas(&reduct);
                        let lost: Vec<usize> = gammas(redex)
                            .into_iter()
                            .filter(|gamma| !kept.contains(gamma))
                            .collect();
                        if !lost.is_empty() && !may_cancel {
                            return false;
                        }
                        lost.into_iter().for_each(|gamma| self.cancel(gamma));
                        reduct
                    }
                    (_, Some((Constant::Channel, at, _))) => {
                        leaf(Form::Channel(self.channels.make(at)))
                    }
                    (_, Some((Constant::Cancel, ..))) => self.event(Event::Cancel(rank)),
                    (_, Some((constant, _, operands))) => {
                        let message = (constant == Constant::Send).then(|| operands.1[1].clone());
                        let channel =
                            if message.is_some() { &operands.1[0] } else { operands }.channel();
                        let rank = self.channels.offer(channel, message.is_some(), &path);
                        self.event(Event::Post { channel, message, rank, yields: None })
                    }
                    _ => {
                        assert_eq!(redex.0, Form::Spawn);
                        self.fibers.push((redex.1[0].clone(), fork(&mut path), false));
                        self.event(Event::Fiber(self.fibers.len() - 1))
                    }
                }
            }
        }
        (self.fibers[rank].0, self.fibers[rank].1) = (term, path);
        true
    }
}

impl Configuration for Fibers {
    fn settle(&mut self) {
        while (0..self.fibers.len()).any(|rank| self.step(rank, false)) {}
    }

    fn successors(&self) -> Vec<Self> {
        let stepped = |rank: usize| {
            Some(self.clone()).and_then(|mut next| next.step(rank, true).then_some(next))
        };
        let mut successors: Vec<Self> = (0..self.fibers.len()).filter_map(stepped).collect();
        for (send, receive) in (0..self.events.len())
            .flat_map(|send| (0..self.events.len()).map(move |receive| (send, receive)))
        {
            if let Event::Post { channel, message: Some(message), yields: None, .. } =
                &self.events[send]
                && matches!(&self.events[receive], Event::Post { channel: other, message: None, yields: None, .. } if other == channel)
            {
                let mut next = self.clone();
                for (gamma, value) in [(send, leaf(Form::Unit)), (receive, message.clone())] {
                    if let Event::Post { yields, .. } = &mut next.events[gamma] {
                        *yields = Some(value);
                    }
                }
                successors.push(next);
            }
        }
        successors
    }

    fn result(&self) -> Option<String> {
        self.fibers[0].0.is_value().then(|| self.fibers[0].0.shown())
    }

    fn channels(&self) -> &Channels {
        &self.channels
    }
}
