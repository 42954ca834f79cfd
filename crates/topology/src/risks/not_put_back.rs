//! A function takes an mvar, and puts it back on some paths but not on all.

use cmltopo_ir::Var;

use super::mvars::releases;
use super::operations::Operations;
use super::paths::{Search, Sign};
use super::{Danger, Risk};
use crate::index::FlowIndex;
use crate::runners::code_leading_to;

pub fn find(index: &FlowIndex<'_>, takes: Var, mvar: &Operations, risks: &mut Vec<Risk>) {
    let Some(leading) = code_leading_to(index, mvar.writes.iter().copied()) else { return };
    let Some(entered) = code_leading_to(index, mvar.writes.iter().copied().chain([takes])) else {
        return;
    };
    let sign = |var: Var| match var == takes || releases(index, mvar, &leading, var) {
        true => Sign::Goal,
        false => Sign::Pass,
    };
    let mut search = Search::new(index, &entered, &sign).following_exceptions();
    let exits = search.rest_of_function(takes);
    let (again, put_back): (Vec<_>, Vec<_>) =
        search.goals.into_iter().partition(|goal| goal.0 == takes);
    // Without a put on any path, it is used as a channel, or the caller puts it back.
    if !put_back.is_empty() {
        let paths = again.into_iter().map(|(_, path)| path).chain(exits.paths());
        risks.extend(paths.map(|path| Risk { danger: Danger::NotPutBack { takes }, path }));
    }
}
