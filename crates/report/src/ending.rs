use cmltopo_ir::Var;
use cmltopo_machine::{Direction, Fault, Stuck, Violation};
use cmltopo_source::{Code, Lowered};

use crate::schedule::describe_fault;
use crate::{Diagnostic, located};

/// A deadlock names this many threads at most.
const MOST_BLOCKED: usize = 10;

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// The status that the program exited with, or 1 if there is an error.
    pub status: i32,
    /// The deadlock, stuck thread or violated annotation, if there was one, and a note if the
    /// top level does not start the program.
    pub diagnostics: Vec<Diagnostic>,
}

/// Fails if the run reached something that the machine cannot do.
pub fn ending(
    lowered: &Lowered,
    ending: &cmltopo_machine::Ending,
) -> Result<Ending, Vec<Diagnostic>> {
    let span = |var: Var| lowered.map.origin(var).expression;
    let error = |code: Code, at: Var, message: String| {
        cmltopo_source::Diagnostic::error(code, span(at), message)
    };
    let errors = match ending {
        cmltopo_machine::Ending::Exited(status) => {
            return Ok(Ending { status: *status as i32, diagnostics: Vec::new() });
        }
        cmltopo_machine::Ending::Stuck(Stuck { at, fault: fault @ Fault::Unsupported(_) }) => {
            return Err(vec![located(
                lowered,
                &error(Code::CannotRun, *at, describe_fault(fault)),
            )]);
        }
        cmltopo_machine::Ending::Stuck(Stuck { at, fault }) => {
            vec![error(Code::Stuck, *at, describe_fault(fault))]
        }
        cmltopo_machine::Ending::Violated { sync, creation, violation } => {
            let what = match violation {
                Violation::Competing(Direction::Send) => "this send competes with another",
                Violation::Competing(Direction::Receive) => "this receive competes with another",
                Violation::Second(Direction::Send) => "this is a second send",
                Violation::Second(Direction::Receive) => "this is a second receive",
                Violation::NotAlone => "this is a choice or a poll",
            };
            let message = format!("{what}, which the channel's implementation does not allow");
            let related = Some((span(*creation), "the implementation is chosen here"));
            vec![cmltopo_source::Diagnostic {
                related,
                ..error(Code::ViolatedAnnotation, *sync, message)
            }]
        }
        cmltopo_machine::Ending::Deadlock(blocked) => {
            let message = |rank: usize| {
                if rank == 0 {
                    "no thread can move, and the main thread is blocked here"
                } else {
                    "another thread is blocked here"
                }
            };
            blocked
                .iter()
                .take(MOST_BLOCKED)
                .enumerate()
                .map(|(rank, &sync)| error(Code::Deadlock, sync, message(rank).to_owned()))
                .collect()
        }
    };
    Ok(Ending {
        status: 1,
        diagnostics: errors.iter().map(|error| located(lowered, error)).collect(),
    })
}
