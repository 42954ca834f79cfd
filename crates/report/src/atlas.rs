//! What stands at a place in the source, as an editor asks. Only the channels asked about are proved.

use std::collections::BTreeSet;

use cmltopo_flow::Value;
use cmltopo_ir::{Bound, BufferType, Place, Var};
use cmltopo_source::{FileId, Lowered, Span};
use cmltopo_topology::{Analyzer, ChannelUse, Detail};
use rustc_hash::FxHashSet;

use crate::channel::{Creations, channel};
use crate::explanation::explanation;
use crate::{Channel, Explanation, Location, Subject, locate};

/// A channel is known here by the span of its creation.
pub struct Atlas<'a> {
    pub lowered: &'a Lowered,
    analyzer: &'a mut Analyzer,
}

impl<'a> Atlas<'a> {
    /// `analyzer` has the parts of `lowered`.
    pub fn new(lowered: &'a Lowered, analyzer: &'a mut Analyzer) -> Atlas<'a> {
        Atlas { lowered, analyzer }
    }

    fn subject(&self) -> Subject<'_> {
        Subject { lowered: self.lowered, linked: self.analyzer.linked() }
    }

    /// The innermost name, creation or site here that has to do with channels, and those channels.
    pub fn channels_at(&self, file: FileId, offset: u32) -> Option<(Span, Vec<Span>)> {
        // The cursor may also stand just behind it.
        let (subject, cursor) = (self.subject(), Span { file, start: offset, end: offset });
        let mut found: Vec<(Span, Var)> = Vec::new();
        let names: Vec<(Span, Place)> = self.lowered.mentions_around(cursor).collect();
        for (var, place) in subject.linked.places().take_while(|_| !names.is_empty()) {
            for &(span, _) in names.iter().filter(|name| name.1 == place) {
                let is_creation = subject.program().definition(var).is_some_and(Bound::is_creation);
                let held =
                    self.analyzer.channels_in(var).into_iter().chain(is_creation.then_some(var));
                found.extend(held.map(|creation| (span, creation)));
            }
        }
        for (span, sync) in self.syncs_around(cursor) {
            let offered = self.analyzer.channels_offered_at(sync).into_iter().flatten();
            found.extend(offered.map(|creation| (span, creation)));
        }
        let creations =
            self.analyzer.creations().map(|creation| (subject.span(creation), creation));
        found.extend(creations.filter(|(span, _)| span.contains(cursor)));

        let (span, creations) = innermost(found)?;
        let channels: BTreeSet<Span> =
            creations.into_iter().map(|creation| subject.span(creation)).collect();
        Some((span, channels.into_iter().collect()))
    }

    /// A put counts as a `sync`.
    fn syncs_around(&self, cursor: Span) -> impl Iterator<Item = (Span, Var)> {
        let subject = self.subject();
        let syncs = subject.program().bindings().filter(|(_, bound)| {
            matches!(bound, Bound::Sync(_) | Bound::Put(..) | Bound::Fill(..))
        });
        syncs
            .map(move |(sync, _)| (subject.span(sync), sync))
            .filter(move |(span, _)| span.contains(cursor))
    }

    /// Proves the channels whose spans are `wanted`, and describes each, in source order.
    fn prove<T>(
        &mut self,
        wanted: impl Fn(Span) -> bool,
        detail: Detail,
        describe: impl Fn(Subject<'_>, &[&ChannelUse]) -> T,
    ) -> Vec<T> {
        let is_wanted = |&creation: &Var| wanted(self.subject().span(creation));
        let creations: Vec<Var> = self.analyzer.creations().filter(is_wanted).collect();
        let proved = self.analyzer.channels(&creations, detail);
        let subject = self.subject();
        Creations::new(subject, &proved).copies().map(|copies| describe(subject, copies)).collect()
    }

    /// `channels` ascend.
    pub fn explanations(&mut self, channels: &[Span]) -> Vec<Explanation> {
        let explain = |subject: Subject<'_>, copies: &[&ChannelUse]| {
            explanation(subject, channel(subject, copies), copies)
        };
        self.prove(|span| channels.binary_search(&span).is_ok(), Detail::Evidence, explain)
    }

    pub fn created_in(&mut self, file: FileId) -> Vec<Channel> {
        self.prove(|span| span.file == file, Detail::Kinds, channel)
    }

    fn channels(&mut self, channels: &[Span]) -> Vec<Channel> {
        self.prove(|span| channels.binary_search(&span).is_ok(), Detail::Kinds, channel)
    }

    /// The receives that a send here may meet, and the sends that a receive here may.
    pub fn partners_at(&mut self, file: FileId, offset: u32) -> Vec<Location> {
        let mut found: Vec<(Span, (Span, bool))> = Vec::new();
        for (span, sync) in self.syncs_around(Span { file, start: offset, end: offset }) {
            for (creations, is_send) in
                self.analyzer.channels_offered_at(sync).into_iter().zip([true, false])
            {
                found.extend(
                    creations
                        .into_iter()
                        .map(|creation| (span, (self.subject().span(creation), is_send))),
                );
            }
        }
        let offers: BTreeSet<(Span, bool)> =
            innermost(found).into_iter().flat_map(|(_, offers)| offers).collect();
        let channels = self.channels(&offers.iter().map(|offer| offer.0).collect::<Vec<Span>>());
        let mut partners: BTreeSet<Span> = BTreeSet::new();
        for Channel { location, sends, receives, .. } in &channels {
            for (is_send, others) in [(true, receives), (false, sends)] {
                if offers.contains(&(location.span, is_send)) {
                    partners.extend(others.iter().map(|site| site.location.span));
                }
            }
        }
        self.located(partners)
    }

    /// The names that may hold these channels and their sites, with their creations if wanted.
    pub fn references(&mut self, spans: &[Span], with_creations: bool) -> Vec<Location> {
        let (channels, subject) = (self.channels(spans), self.subject());
        let is_wanted = |&creation: &Var| spans.binary_search(&subject.span(creation)).is_ok();
        let creations: Vec<Var> = self.analyzer.creations().filter(is_wanted).collect();
        let holds = |&(var, _): &(Var, Place)| {
            creations.iter().any(|&creation| {
                match subject.program().bound(creation).buffer_type() {
                    _ if var == creation => true,
                    Some(BufferType::Multicast) => {
                        self.analyzer.channels_in(var).contains(&creation)
                    }
                    _ => self.analyzer.flow().may_hold(var, Value::made(creation)),
                }
            })
        };
        let holders: FxHashSet<Place> =
            subject.linked.places().filter(holds).map(|(_, place)| place).collect();
        let declares = |span: Span, place: Place| {
            let origin = self.lowered.origin(place);
            span == origin.binder && spans.binary_search(&origin.expression).is_ok()
        };
        let names = self.lowered.mentions();
        let names = names.filter(|&(span, place)| {
            holders.contains(&place) && (with_creations || !declares(span, place))
        });
        let mut found: BTreeSet<Span> = names.map(|(span, _)| span).collect();
        for channel in &channels {
            found.extend(
                channel.sends.iter().chain(&channel.receives).map(|site| site.location.span),
            );
            found.extend(
                (with_creations && channel.name.is_none()).then_some(channel.location.span),
            );
        }
        self.located(found)
    }

    fn located(&self, spans: BTreeSet<Span>) -> Vec<Location> {
        spans.into_iter().map(|span| locate(self.lowered, span)).collect()
    }
}

fn innermost<T>(found: Vec<(Span, T)>) -> Option<(Span, Vec<T>)> {
    let least =
        found.iter().map(|&(span, _)| span).min_by_key(|&span| (span.end - span.start, span))?;
    Some((
        least,
        found.into_iter().filter(|(span, _)| *span == least).map(|(_, item)| item).collect(),
    ))
}
