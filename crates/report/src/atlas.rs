//! What stands at a place in the source, as an editor asks.

use std::sync::Arc;

use cmltopo_ir::{Program, Var};
use cmltopo_source::{FileId, Lowered, Span};
use cmltopo_topology::Topology;

use crate::analysis::Creations;
use crate::{Channel, Explanation, Explanations, Location, Site, explanations, locate};

pub struct Atlas {
    pub lowered: Arc<Lowered>,
    pub explanations: Explanations,
    /// For each channel, the variables that may hold it, ascending.
    holders: Vec<Vec<Var>>,
}

/// The cursor may also stand just behind it.
fn touches(span: Span, file: FileId, offset: u32) -> bool {
    span.contains(Span { file, start: offset, end: offset })
}

impl Atlas {
    /// `topology` must have evidence.
    pub fn new(lowered: &Arc<Lowered>, program: &Program, topology: &Topology) -> Atlas {
        let creations = Creations::new(lowered, topology);
        let holders = creations.copies().map(|copies| {
            let held = copies.iter().flat_map(|copy| {
                copy.evidence.iter().flat_map(|evidence| &evidence.holders).chain([&copy.creation])
            });
            let mut holders: Vec<Var> = held.copied().collect();
            holders.sort_unstable();
            holders
        });
        Atlas {
            lowered: Arc::clone(lowered),
            explanations: explanations(lowered, program, topology),
            holders: holders.collect(),
        }
    }

    /// Every name that stands for a variable: its uses and its binder.
    fn names(&self) -> impl Iterator<Item = (Span, Var)> {
        let Lowered { program, map, .. } = &*self.lowered;
        let named = program
            .iter()
            .flat_map(|program| program.vars().filter(|&var| !program.name(var).is_empty()));
        map.mentions.iter().copied().chain(named.map(|var| (map.origin(var).binder, var)))
    }

    /// The innermost name, creation or site here that has to do with channels, and their ranks.
    pub fn channels_at(&self, file: FileId, offset: u32) -> Option<(Span, Vec<usize>)> {
        let mut found: Vec<(Span, usize)> = Vec::new();
        for (span, var) in self.names().filter(|&(span, _)| touches(span, file, offset)) {
            let ranks = self
                .holders
                .iter()
                .enumerate()
                .filter(|(_, holders)| holders.binary_search(&var).is_ok());
            found.extend(ranks.map(|(rank, _)| (span, rank)));
        }
        for (rank, Explanation { channel, .. }) in self.explanations.channels.iter().enumerate() {
            let places = channel
                .sends
                .iter()
                .chain(&channel.receives)
                .map(|site| &site.location)
                .chain([&channel.location]);
            found.extend(
                places
                    .filter(|place| touches(place.span, file, offset))
                    .map(|place| (place.span, rank)),
            );
        }
        let (span, mut ranks) = innermost(found)?;
        ranks.sort_unstable();
        ranks.dedup();
        Some((span, ranks))
    }

    /// The receives that a send here may meet, and the sends that a receive here may.
    pub fn partners_at(&self, file: FileId, offset: u32) -> Vec<Location> {
        let mut found: Vec<(Span, &[Site])> = Vec::new();
        for Explanation { channel: Channel { sends, receives, .. }, .. } in
            &self.explanations.channels
        {
            for (own, others) in [(sends, receives), (receives, sends)] {
                let here = own
                    .iter()
                    .map(|site| site.location.span)
                    .filter(|&span| touches(span, file, offset));
                found.extend(here.map(|span| (span, &others[..])));
            }
        }
        let partners = innermost(found).into_iter().flat_map(|(_, partners)| partners).flatten();
        self.in_order(partners.map(|site| site.location.span))
    }

    /// The names that may hold these channels and their sites, with their creations if wanted.
    pub fn references(&self, ranks: &[usize], with_creations: bool) -> Vec<Location> {
        let channels = || ranks.iter().map(|&rank| &self.explanations.channels[rank].channel);
        let is_holder =
            |var: &Var| ranks.iter().any(|&rank| self.holders[rank].binary_search(var).is_ok());
        let declares = |span: Span, var: Var| {
            let origin = self.lowered.map.origin(var);
            span == origin.binder
                && channels().any(|channel| channel.location.span == origin.expression)
        };
        let names = self
            .names()
            .filter(|&(span, var)| is_holder(&var) && (with_creations || !declares(span, var)));
        let sites = channels()
            .flat_map(|channel| channel.sends.iter().chain(&channel.receives))
            .map(|site| site.location.span);
        let unnamed = channels()
            .filter(|channel| with_creations && channel.name.is_none())
            .map(|channel| channel.location.span);
        self.in_order(names.map(|(span, _)| span).chain(sites).chain(unnamed))
    }

    fn in_order(&self, spans: impl Iterator<Item = Span>) -> Vec<Location> {
        let spans: std::collections::BTreeSet<Span> = spans.collect();
        spans.into_iter().map(|span| locate(&self.lowered, span)).collect()
    }
}

fn innermost<T>(found: Vec<(Span, T)>) -> Option<(Span, Vec<T>)> {
    let least = found.iter().map(|&(span, _)| span).min_by_key(|span| span.end - span.start)?;
    Some((
        least,
        found.into_iter().filter(|(span, _)| *span == least).map(|(_, item)| item).collect(),
    ))
}
