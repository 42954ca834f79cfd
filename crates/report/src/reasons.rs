//! The analysis's evidence, in words and places.

use cmltopo_ir::{Bound, Var};
use cmltopo_topology::{Cause, ChannelUse, Pair};
use serde::Serialize;

use crate::{Channel, Remark, Subject, Words, locate};

pub const FACTS: [&str; 3] = ["one_shot", "single_sender", "single_receiver"];
/// Of a longer way out to unseen code, only the ends are shown.
const LONGEST_ROUTE: usize = 5;

/// What kept the analysis from proving a fact. It may describe a run that cannot happen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// `one_shot`, `single_sender` or `single_receiver`.
    pub fact: &'static str,
    /// A stable name for the sort of reason: `repeated`, `spawn`, `message`, `stored`,
    /// `continuation`, `escape` or `budget`.
    pub cause: &'static str,
    /// The reason, for people to read.
    pub message: String,
    /// The places that show it; never none.
    pub evidence: Vec<Remark>,
}

pub fn reasons(subject: Subject<'_>, channel: &Channel, copies: &[&ChannelUse]) -> Vec<Reason> {
    let reason = |(rank, fact): (usize, &'static str)| {
        let found = copies.iter().filter_map(|copy| copy.evidence.as_ref()?.reasons[rank].as_ref());
        let Words { noun, send, receive, .. } = channel.words();
        let operation = if fact == "single_receiver" { receive.name } else { send.name };
        let mut writer = Writer { subject, noun, operation, evidence: Vec::new() };
        let (cause, because) = match found
            .min_by_key(|reason| **reason == cmltopo_topology::Reason::Budget)?
        {
            cmltopo_topology::Reason::Operations { pair, route } => writer.describe(pair, route),
            cmltopo_topology::Reason::Budget => {
                ("budget", format!("following the {noun} took too many steps"))
            }
        };
        if writer.evidence.is_empty() {
            writer.evidence.push(Remark {
                message: "created here".to_owned(),
                location: channel.location.clone(),
            });
        }
        let message = match fact {
            "one_shot" if cause == "budget" || cause == "escape" => {
                format!("there may be a second {operation}: {because}")
            }
            "one_shot" => format!("there may be a second {operation}"),
            _ => format!("two {operation}s may compete: {because}"),
        };
        Some(Reason { fact, cause, message, evidence: writer.evidence })
    };
    FACTS.into_iter().enumerate().filter_map(reason).collect()
}

struct Writer<'a> {
    subject: Subject<'a>,
    noun: &'static str,
    operation: &'static str,
    evidence: Vec<Remark>,
}

impl Writer<'_> {
    fn remark(&mut self, var: Var, message: &str) {
        let location = locate(self.subject.lowered, self.subject.span(var));
        // The steps of a library function all have the place of the user's call.
        match self.evidence.iter_mut().find(|earlier| earlier.location.span == location.span) {
            Some(earlier) if earlier.message.contains(message) => {}
            Some(earlier) => earlier.message = format!("{}; {message}", earlier.message),
            None => self.evidence.push(Remark { message: message.to_owned(), location }),
        }
    }

    /// Returns the cause's name and its words.
    fn describe(&mut self, pair: &Pair, route: &[Var]) -> (&'static str, String) {
        let Writer { subject, noun, operation, .. } = *self;
        let span = |var: Var| subject.span(var);
        let again = pair.again.filter(|&again| {
            pair.operations[1].map(span) != Some(span(again))
                && pair.cause != Some(Cause::Spawn(again))
        });
        match (pair.operations, pair.cause) {
            ([Some(first), Some(second)], None) if span(first) == span(second) => {
                self.remark(first, &format!("this {operation} may happen again"))
            }
            ([Some(first), Some(second)], _) if span(first) == span(second) => {
                self.remark(first, &format!("this {operation} may happen in two threads"))
            }
            ([first, second], cause) => {
                let other =
                    if cause.is_some() { "another, not ordered with it" } else { "a later one" };
                if let Some(first) = first {
                    self.remark(first, &format!("one {operation}"));
                }
                if let Some(second) = second {
                    self.remark(second, other);
                }
            }
        }
        match again.map(|again| (again, self.subject.program().bound(again))) {
            Some((again, Bound::App(..))) => self.remark(again, "this call leads to the second"),
            Some((again, Bound::Spawn(_))) => {
                self.remark(again, "the second is in the thread spawned here")
            }
            Some((again, Bound::Sync(_))) => {
                self.remark(again, "this synchronization leads to the second")
            }
            _ => {}
        }
        let (at, remark, cause, because) = match pair.cause {
            None => return ("repeated", "one follows the other".to_owned()),
            Some(Cause::Escape(_)) => {
                self.route(route);
                return ("escape", format!("code that the analyzer cannot see may use the {noun}"));
            }
            Some(Cause::Spawn(at)) => (
                at,
                "this spawn separates them".to_owned(),
                "spawn",
                "a spawn separates them".to_owned(),
            ),
            Some(Cause::Message(at)) => (
                at,
                format!("the {noun} travels in a message through this"),
                "message",
                format!("the {noun} travels in a message, which orders nothing"),
            ),
            Some(Cause::Stored(at)) => (
                at,
                format!("the {noun} is kept in this"),
                "stored",
                format!("the {noun} is kept where any thread may read it, any number of times"),
            ),
            Some(Cause::Capture(at)) => (
                at,
                "a continuation may be captured here".to_owned(),
                "continuation",
                "a continuation may run the code again, in any thread".to_owned(),
            ),
        };
        self.remark(at, &remark);
        (cause, because)
    }

    fn route(&mut self, route: &[Var]) {
        for (rank, &step) in route
            .iter()
            .enumerate()
            .filter(|(rank, _)| rank + 2 < LONGEST_ROUTE || rank + 2 >= route.len())
        {
            let message = match self.subject.program().definition(step) {
                _ if rank + 1 == route.len() => "unseen code gets it here",
                None | Some(Bound::Fun(_) | Bound::Rec(_)) => "it gets out through this function",
                Some(Bound::Channel(_) | Bound::Buffer(_)) => {
                    "it gets out in a message through this"
                }
                Some(bound) if bound.is_event() => "it gets out through this event",
                Some(_) => "it gets out inside this value",
            };
            self.remark(step, message);
        }
    }
}
