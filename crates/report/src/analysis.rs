use cmltopo_ir::{Facts, Program, Var};
use cmltopo_source::{Lowered, Span};
use cmltopo_topology::{ChannelUse, Topology};
use serde::Serialize;
use smallvec::SmallVec;

use crate::{Diagnostic, Kind, Location, diagnostics, locate};

/// How each channel of a program is used.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// One for each channel creation in the source, in source order.
    pub channels: Vec<Channel>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

/// What holds of every channel made at one place. A fact that is `true` holds in every run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Channel {
    /// The variable or record field that the channel is bound to.
    pub name: Option<String>,
    /// Where the creating expression starts.
    pub location: Location,
    /// The first kind that the three facts fit.
    pub kind: Kind,
    /// At most one send is ever offered.
    pub one_shot: bool,
    /// No two sends compete. The sending role may pass from a thread to its child.
    pub single_sender: bool,
    /// No two receives compete.
    pub single_receiver: bool,
    /// The creation may run. If not, nothing is promised.
    pub reached: bool,
    /// A send or a receive may be one branch of a choice.
    pub in_choice: bool,
    /// A send or a receive may be a poll.
    pub polled: bool,
    /// The channel, or an event on it, may reach code that the analyzer cannot see.
    pub escapes: bool,
    /// Where a send may be offered, in source order.
    pub sends: Vec<Site>,
    /// Where a receive may be offered, in source order.
    pub receives: Vec<Site>,
}

/// A `sync`, or the call that performs it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Site {
    /// Where it starts.
    pub location: Location,
}

/// The channels of the IR, in the order of their creations in the source.
pub(crate) struct Creations<'a> {
    lowered: &'a Lowered,
    uses: Vec<&'a ChannelUse>,
}

impl<'a> Creations<'a> {
    pub fn new(lowered: &'a Lowered, topology: &'a Topology) -> Self {
        let mut uses: Vec<&ChannelUse> = topology.channels.iter().collect();
        uses.sort_by_key(|channel| lowered.map.origin(channel.creation).expression);
        Creations { lowered, uses }
    }

    /// For each creation, the copies that a front end made of it.
    pub fn copies(&self) -> impl Iterator<Item = &[&'a ChannelUse]> {
        let span = |channel: &ChannelUse| self.lowered.map.origin(channel.creation).expression;
        self.uses.chunk_by(move |a, b| span(a) == span(b))
    }
}

/// Its kind, or that it is unreached.
pub fn verdict(channel: &Channel) -> String {
    if channel.reached { channel.kind.to_string() } else { "unreached".to_owned() }
}

impl Channel {
    pub(crate) fn facts(&self) -> Facts {
        Facts {
            one_shot: self.one_shot,
            single_sender: self.single_sender,
            single_receiver: self.single_receiver,
        }
    }

    pub(crate) fn meaning(&self) -> &'static str {
        match self.kind {
            _ if !self.reached => "no run creates it",
            Kind::OneShot => "at most one send is ever offered on it",
            Kind::OneToOne => "neither its sends nor its receives compete",
            Kind::FanOut => "its receives may compete, its sends do not",
            Kind::FanIn => "its sends may compete, its receives do not",
            Kind::ManyToMany => "both its sends and its receives may compete",
        }
    }

    pub(crate) fn headline(&self) -> String {
        format!("{} is {}: {}", self.title(), crate::verdict(self), self.meaning())
    }

    /// How a message calls it.
    pub(crate) fn title(&self) -> String {
        self.name.as_ref().map_or("the channel".to_owned(), |name| format!("`{name}`"))
    }
}

/// If the source has assertions, `topology` must have evidence.
pub fn analysis(lowered: &Lowered, program: &Program, topology: &Topology) -> Analysis {
    let creations = Creations::new(lowered, topology);
    let mut analysis = Analysis {
        channels: Vec::with_capacity(topology.channels.len()),
        diagnostics: diagnostics(lowered),
    };
    for copies in creations.copies() {
        let channel = channel(lowered, program, copies);
        if copies.iter().any(|copy| copy.gave_up) {
            let message = "following this channel took too many steps; its kind holds, but a more specific one might";
            let note = cmltopo_source::Diagnostic::note("budget", channel.location.span, message);
            analysis.diagnostics.push(crate::located(lowered, &note));
        }
        crate::warnings::add(lowered, &channel, copies, &mut analysis.diagnostics);
        analysis.channels.push(channel);
    }
    crate::directives::obey(lowered, program, &creations, &mut analysis);
    if topology.has_uncopied_helpers {
        let message = "the program is too large to give each use of a helper function its own copy; the kinds hold, but more specific ones might";
        analysis.diagnostics.push(crate::located(
            lowered,
            &cmltopo_source::Diagnostic::note("budget", Span::default(), message),
        ));
    }
    analysis
}

/// One entry that holds for all the copies that a front end made of a creation.
fn channel(lowered: &Lowered, program: &Program, copies: &[&ChannelUse]) -> Channel {
    let any = |property: fn(&ChannelUse) -> bool| copies.iter().any(|copy| property(copy));
    let sites = |direction: fn(&ChannelUse) -> &[Var]| -> Vec<Site> {
        let syncs = copies.iter().flat_map(|copy| direction(copy));
        let mut spans: SmallVec<[Span; 4]> =
            syncs.map(|&sync| lowered.map.origin(sync).expression).collect();
        spans.sort_unstable();
        spans.dedup_by_key(|span| (span.file, span.start));
        spans.into_iter().map(|span| Site { location: locate(lowered, span) }).collect()
    };
    let reached = copies.iter().filter(|copy| copy.reached);
    let facts = reached.map(|copy| copy.facts).reduce(Facts::and).unwrap_or(Facts::NONE);
    Channel {
        name: Some(program.name(copies[0].creation))
            .filter(|name| !name.is_empty())
            .map(str::to_owned),
        location: locate(lowered, lowered.map.origin(copies[0].creation).expression),
        kind: Kind::of(facts),
        one_shot: facts.one_shot,
        single_sender: facts.single_sender,
        single_receiver: facts.single_receiver,
        reached: any(|copy| copy.reached),
        in_choice: any(|copy| copy.in_choice),
        polled: any(|copy| copy.polled),
        escapes: any(|copy| copy.escapes),
        sends: sites(|copy| &copy.sends),
        receives: sites(|copy| &copy.receives),
    }
}
