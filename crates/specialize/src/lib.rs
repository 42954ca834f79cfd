//! The compiler pass: from what is proved of a channel to its cheapest implementation.
//!
//! Internal to cmltopo: only the `cmltopo` crate is public API. This crate does not know how kinds
//! were found.

pub mod runtime;

use cmltopo_ir::{Bound, Implementation, Program, Var};
use cmltopo_topology::ChannelUse;

/// An implementation that serves all these copies of a creation, and why no cheaper one does.
pub fn choose(copies: &[&ChannelUse]) -> (Implementation, &'static str) {
    use Implementation::*;
    let all =
        |holds: fn(&ChannelUse) -> bool| copies.iter().all(|copy| !copy.reached || holds(copy));
    let (single_sender, single_receiver) =
        (all(|copy| copy.facts.single_sender), all(|copy| copy.facts.single_receiver));
    match (single_sender, single_receiver) {
        _ if all(|_| false) => (ManyToMany, "it is unreached, so nothing is promised"),
        _ if !all(|copy| !copy.escapes) => {
            (ManyToMany, "it may reach code that the analyzer cannot see")
        }
        _ if !all(|copy| !copy.in_choice) => (ManyToMany, "it is used in a choice"),
        _ if !all(|copy| !copy.polled) => (ManyToMany, "it is polled"),
        _ if all(|copy| copy.facts.one_shot && copy.receives_once) => {
            (OneShotToOne, "at most one send and one receive")
        }
        _ if all(|copy| copy.facts.one_shot) => {
            (OneShot, "at most one send, but there may be several receives")
        }
        (true, true) => (OneToOne, "neither its sends nor its receives compete"),
        (true, false) => (FanOut, "its receives may compete"),
        (false, true) => (FanIn, "its sends may compete"),
        (false, false) => (ManyToMany, "both its sends and its receives may compete"),
    }
}

pub fn annotated(program: &Program, plan: impl Iterator<Item = (Var, Implementation)>) -> Program {
    let mut program = program.clone();
    for (creation, implementation) in plan {
        program.implement(creation, implementation);
    }
    program
}

pub fn is_annotated(program: &Program, creation: Var) -> bool {
    matches!(program.bound(creation), Bound::Channel(Some(_)))
}
