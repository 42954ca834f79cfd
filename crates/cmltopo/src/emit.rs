//! The copy of a Standard ML project that has specialized channels.

use std::collections::BTreeMap;
use std::path::Path;

use cmltopo_copy::{Callee, ProjectCopy, Runtime};
use cmltopo_source::Span;
use cmltopo_specialize::runtime::{self, structure_of};

use crate::{Channel, Error, Implementation, Input, Location, Specialization, SpecializedCopy};

/// Writes a copy of a Standard ML program, for SML/NJ, in which each channel has the implementation
/// that [`specialize`](crate::specialize) chooses. `folder` is new, empty, or an earlier copy.
pub fn emit_sml(input: &Input, folder: impl AsRef<Path>) -> Result<SpecializedCopy, Error> {
    let mut workspace = input.copyable_workspace()?;
    let mut plan = workspace.plan().map_err(Error::in_source)?;
    crate::advice::add_note(input, &workspace, &mut plan.diagnostics);
    let lowered = workspace.last_lowering();
    let mut copy = ProjectCopy::new(lowered).map_err(Error::new)?;

    for chosen in &mut plan.channels {
        rewrite_creation(&mut copy, chosen);
    }
    let direct_calls = rewrite_operations(&mut copy, &plan.channels);
    let is_general = |each: &Specialization| each.implementation == Implementation::ManyToMany;
    let (source, libraries) = if plan.channels.iter().all(is_general) {
        (runtime::GENERAL, &[][..])
    } else {
        (runtime::SPECIALIZED, runtime::LIBRARIES)
    };
    let runtime = Runtime { sources: &[("channels.sml", source)], libraries, utilities: None };
    let written = copy.write(folder.as_ref(), &runtime).map_err(Error::new)?;

    for diagnostic in &written.diagnostics {
        plan.diagnostics.push(cmltopo_report::located(lowered, diagnostic));
    }
    Ok(cmltopo_report::specialized_copy(plan, folder.as_ref(), direct_calls))
}

fn span_of(location: &Location) -> Span {
    cmltopo_report::source_of(location).1
}

fn operations(channel: &Channel) -> impl Iterator<Item = Span> {
    channel.sends.iter().chain(&channel.receives).map(|site| span_of(&site.location))
}

/// Why the copy cannot give this channel a specialized implementation, whatever its kind.
fn obstacle(copy: &ProjectCopy<'_>, channel: &Channel) -> Option<&'static str> {
    let is_foreign = |site: Span| copy.callee(site).is_some_and(|callee| callee.name.is_none());
    match copy.callee(span_of(&channel.location)) {
        Some(Callee { name: Some("channel"), .. }) => operations(channel)
            .any(is_foreign)
            .then_some("a library function may send or receive on it"),
        Some(_) | None => Some("it is not always made by a call of `CML.channel` at this place"),
    }
}

fn rewrite_creation(copy: &mut ProjectCopy<'_>, chosen: &mut Specialization) {
    let Some(structure) = structure_of(chosen.implementation) else { return };
    let site = span_of(&chosen.channel.location);
    if let Some(reason) = obstacle(copy, &chosen.channel) {
        (chosen.implementation, chosen.reason) = (Implementation::ManyToMany, reason);
    } else if !copy.replace(site, &format!("{structure}.channel")) {
        copy.wrap(site, &format!("{structure}.insteadOf"));
    }
}

/// Makes each `send` and `recv` that only one implementation reaches call it. Returns how many.
fn rewrite_operations(copy: &mut ProjectCopy<'_>, channels: &[Specialization]) -> usize {
    let mut sole_structures: BTreeMap<Span, Option<&str>> = BTreeMap::new();
    for chosen in channels {
        let structure = structure_of(chosen.implementation);
        for site in operations(&chosen.channel) {
            let sole = sole_structures.entry(site).or_insert(structure);
            *sole = sole.filter(|_| *sole == structure);
        }
    }
    let mut count = 0;
    for (site, structure) in sole_structures {
        let name = copy.callee(site).and_then(|callee| callee.name);
        if let (Some(structure), Some(name @ ("send" | "recv"))) = (structure, name) {
            count += usize::from(copy.replace(site, &format!("{structure}.{name}")));
        }
    }
    count
}
