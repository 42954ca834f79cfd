//! An mvar as a lock: where a thread takes it, and what it waits for before it puts it back.

use cmltopo_ir::{Bound, Role, Var};
use rustc_hash::FxHashSet;

use super::operations::Operations;
use super::paths::{Path, Search, Sign};
use crate::index::FlowIndex;
use crate::runners::{Code, code_leading_to};

/// A wait under a lock is looked for in this many blocks and events.
const MOST_CALLED: usize = 100;

/// The `sync`s that do nothing but take this very mvar.
pub fn holds(index: &FlowIndex<'_>, mvar: &Operations) -> Vec<Var> {
    let is_hold = |&sync: &Var| {
        let &Bound::Sync(event) = index.program.bound(sync) else { return false };
        matches!(index.program.definition(event), Some(Bound::TakeEvt(_)))
            && index.only_target(event) == Some(mvar.creation)
    };
    index.sites_of(&mvar.reads).into_iter().filter(is_hold).collect()
}

/// Whether the binding puts the mvar back, or starts a thread that may.
pub fn releases(
    index: &FlowIndex<'_>,
    mvar: &Operations,
    leading: &FxHashSet<Code>,
    var: Var,
) -> bool {
    mvar.writes.contains(&var) || index.spawns_any(var, leading)
}

/// A `sync` that waits for one event while the mvar is held.
pub struct Wait {
    pub sync: Var,
    pub event: Var,
    pub path: Path,
}

/// Nothing is found unless the thread goes on to put the mvar back, as the holder of a lock does.
pub fn waits_during(index: &FlowIndex<'_>, hold: Var, mvar: &Operations) -> Vec<Wait> {
    let Some(leading) = code_leading_to(index, mvar.writes.iter().copied()) else {
        return Vec::new();
    };
    let mut entered = leading.clone();
    // The functions that are called behind the take may wait too.
    let home = index.outermost_block(hold);
    let mut pending: Vec<Code> = vec![Code::Block(home)];
    let mut seen: Vec<Code> = Vec::new();
    while let Some(code) = pending.pop().filter(|_| seen.len() < MOST_CALLED) {
        if !seen.contains(&code) && (code == Code::Block(home) || !index.starts_thread(code)) {
            seen.push(code);
            index.for_each_inner_code(code, |inner| pending.push(inner));
        }
    }
    entered.extend(seen);
    let sign = |var: Var| match index.program.bound(var) {
        _ if releases(index, mvar, &leading, var) => Sign::Goal,
        Bound::Sync(_) if index.only_branch(var).is_some() => Sign::Sight,
        _ => Sign::Pass,
    };
    let mut search = Search::new(index, &entered, &sign);
    let is_still_held = search.rest_of_function(hold).returns.is_some();
    let is_release =
        |(goal, _): &(Var, Path)| !matches!(index.program.bound(*goal), Bound::Sync(_));
    // A function such as `lock` leaves the rest to its callers.
    if is_still_held
        && !search.goals.iter().any(is_release)
        && matches!(index.layout.role(home), Role::Body(..))
    {
        search.rest_of_thread(hold);
    }
    if !search.goals.iter().any(is_release) {
        return Vec::new();
    }
    search.goals.retain(|goal| !is_release(goal));
    search.goals.sort_by_key(|goal| goal.0);
    search.goals.dedup_by_key(|goal| goal.0);
    let wait =
        |(sync, path): (Var, Path)| Some(Wait { sync, event: index.only_branch(sync)?, path });
    search.goals.into_iter().filter_map(wait).collect()
}
