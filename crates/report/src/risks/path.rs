//! The turns of a path, in words.

use cmltopo_ir::{BlockId, Bound, Signal, Var};
use cmltopo_topology::Turn;

use crate::Subject;

/// The last turns are nearest to the fault.
const MOST_SHOWN: usize = 4;

/// `None` if the path needs an exception that the programmer need not expect.
pub fn remarks(subject: Subject<'_>, path: &[Turn]) -> Option<Vec<(Var, String)>> {
    let mut remarks: Vec<(Var, String)> = Vec::new();
    for turn in path {
        let remark = match *turn {
            Turn::Branch(case, arm) => branch(subject, case, arm),
            Turn::Chosen(event) => (event, chosen(subject.program().bound(event)).to_owned()),
            Turn::Raises(ref raisers) => {
                raisers.iter().find_map(|&raiser| raising(subject, raiser))?
            }
        };
        // The turns inside a library function all have the place of its call.
        remarks.retain(|earlier| subject.span(earlier.0) != subject.span(remark.0));
        remarks.push(remark);
    }
    Some(remarks.split_off(remarks.len().saturating_sub(MOST_SHOWN)))
}

fn branch(subject: Subject<'_>, case: Var, arm: BlockId) -> (Var, String) {
    let program = subject.program();
    let tag = match program.bound(case) {
        Bound::Case(case) => case.arms.iter().find(|each| each.body == arm).map(|each| each.tag),
        _ => None,
    };
    // What follows a space tells constructors of one name apart.
    let name = match tag.and_then(|tag| program.tag_name(tag).split(' ').next()) {
        Some("true") => "the branch where the test holds".to_owned(),
        Some("false") => "the branch where the test fails".to_owned(),
        Some(name) => format!("the branch for `{name}`"),
        None => "the last branch".to_owned(),
    };
    let first = program.block(arm).bindings.iter().map(|&inner| (subject.span(inner), inner));
    let first = first
        .filter(|(span, _)| subject.span(case).contains(*span))
        .min_by_key(|(span, _)| (span.start, std::cmp::Reverse(span.end)));
    (first.map_or(case, |(_, inner)| inner), format!("on the way: {name}"))
}

fn chosen(event: &Bound) -> &'static str {
    match event {
        Bound::SignalEvt(Signal::After | Signal::At, _) => "on the way: this time-out comes first",
        _ => "on the way: the choice takes this event",
    }
}

/// A `raise` that the programmer wrote, or a division by something other than a literal.
fn raising(subject: Subject<'_>, raiser: Var) -> Option<(Var, String)> {
    let span = subject.span(raiser);
    let text = &subject.lowered.files[span.file.0 as usize].text[span.range()];
    let is_likely = match subject.program().bound(raiser) {
        Bound::Raise(_) => text.trim_start_matches(['(', '%', ' ']).starts_with("raise"),
        _ => {
            let is_written = text
                .split(|c: char| !c.is_alphabetic())
                .any(|word| ["div", "mod", "quot", "rem"].contains(&word));
            is_written && !subject.lowered.parts.as_ref()?.has_literal_last(subject.place(raiser)?)
        }
    };
    let what = if matches!(subject.program().bound(raiser), Bound::Raise(_)) {
        "this raises"
    } else {
        "this raises `Div`, if it divides by zero"
    };
    is_likely.then(|| (raiser, format!("on the way: {what}")))
}
