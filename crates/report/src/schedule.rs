//! Schedules: as they are saved, and as people read them.

use std::collections::BTreeMap;

use cmltopo_ir::Program;
use cmltopo_machine::{Branch, Fault, Move, Story, ThreadId};
use cmltopo_source::Lowered;
use serde::{Deserialize, Serialize, Serializer};

use crate::Check;
use crate::check_names::{Names, numbered};
use crate::scene::{Scene, scenes};

/// The choices that make one run.
#[derive(Clone, Debug)]
pub struct Schedule {
    moves: Vec<Move>,
    /// The edition of the library models whose steps the moves count.
    models: Option<u32>,
    pub(crate) scenes: Vec<Scene>,
    /// The sentence that explains how the run ends.
    pub(crate) cause: Option<String>,
    pub(crate) threads: BTreeMap<ThreadId, String>,
}

pub(crate) fn describe_fault(fault: &Fault) -> String {
    match fault {
        Fault::Expected(wanted) => format!("this needs {wanted}"),
        Fault::Uncaught(name) if name.is_empty() => {
            "nothing handles the exception raised here".to_owned()
        }
        Fault::Uncaught(name) => format!("nothing handles the exception `{name}` raised here"),
        Fault::Unsupported(what) => format!("this cannot be run: it uses {what}"),
    }
}

/// The file format. A move is a thread and a branch, or those of a sender and then a receiver.
#[derive(Serialize, Deserialize)]
struct Saved {
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    models: Option<u32>,
    schedule: Vec<Vec<u32>>,
}

impl Schedule {
    pub(crate) fn new(lowered: &Lowered, program: &Program, story: &Story) -> Schedule {
        let names = Names::new(lowered, program, story);
        Schedule {
            moves: story.schedule.clone(),
            models: None,
            scenes: scenes(&names),
            cause: crate::check_cause::sentence(&names),
            threads: names.threads,
        }
    }

    /// Of a run under a real compiler, whose moves are not known.
    pub(crate) fn without_moves(scenes: Vec<Scene>) -> Schedule {
        Schedule { moves: Vec::new(), models: None, scenes, cause: None, threads: BTreeMap::new() }
    }

    pub(crate) fn thread_name(&self, thread: ThreadId) -> String {
        self.threads.get(&thread).cloned().unwrap_or_else(|| numbered(thread))
    }

    fn numbers(&self) -> Vec<Vec<u32>> {
        let numbers = |made: &Move| match *made {
            Move::Alone(Branch { thread, rank }) => vec![thread, rank],
            Move::Rendezvous { sender, receiver } => {
                vec![sender.thread, sender.rank, receiver.thread, receiver.rank]
            }
        };
        self.moves.iter().map(numbers).collect()
    }

    /// The text to save, which `replay` reads.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&Saved { version: 1, models: self.models, schedule: self.numbers() })
            .expect("numbers serialize")
            + "\n"
    }

    /// The run as a Mermaid sequence diagram.
    pub fn to_mermaid(&self) -> String {
        crate::mermaid::sequence_diagram(self)
    }
}

impl Serialize for Schedule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.numbers().serialize(serializer)
    }
}

/// Notes in each of its schedules the edition of the library models that the runs went through.
pub fn with_models(mut check: Check, edition: u32) -> Check {
    let findings =
        check.contradiction.iter_mut().chain(&mut check.stuck).chain(&mut check.uncaught);
    let blocks = check.deadlocks.iter_mut().chain(&mut check.leaks);
    let of_findings = findings.map(|finding| &mut finding.schedule);
    let of_blocks = blocks.map(|blocked| &mut blocked.schedule);
    for schedule in of_findings.chain(of_blocks).chain([&mut check.sample]) {
        schedule.models = Some(edition);
    }
    check
}

/// Reads a saved schedule: its moves, and the edition of the models if it names one.
pub fn moves_of(saved: &str) -> Result<(Vec<Move>, Option<u32>), String> {
    let saved: Saved = serde_json::from_str(saved)
        .map_err(|error| format!("this is no saved schedule: {error}"))?;
    if saved.version != 1 {
        return Err(format!(
            "the schedule has version {}, which needs a newer cmltopo",
            saved.version
        ));
    }
    let read = |(numbers, number): (&Vec<u32>, usize)| match numbers[..] {
        [thread, rank] => Ok(Move::Alone(Branch { thread, rank })),
        [a, b, thread, rank] => Ok(Move::Rendezvous {
            sender: Branch { thread: a, rank: b },
            receiver: Branch { thread, rank },
        }),
        _ => Err(format!("move {number} of the schedule needs two or four numbers")),
    };
    let moves: Result<Vec<Move>, String> = saved.schedule.iter().zip(1..).map(read).collect();
    Ok((moves?, saved.models))
}
