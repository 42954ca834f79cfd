//! What is proved of one creation in the source, over all its copies.

use cmltopo_ir::{BufferType, Facts, Var};
use cmltopo_source::Span;
use cmltopo_topology::ChannelUse;
use serde::{Serialize, Serializer};
use smallvec::SmallVec;

use crate::{Kind, Location, Subject, Words, locate};

/// What holds of every channel, or every buffer, made at one place. A fact that is `true` holds in every run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Channel {
    /// The variable or record field that the channel is bound to.
    pub name: Option<String>,
    /// For a mailbox, an ivar, an mvar or a multicast channel, which it is.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none", serialize_with = "as_word")]
    pub buffer_type: Option<BufferType>,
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

pub(crate) fn as_word<S: Serializer>(
    buffer: &Option<BufferType>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    buffer.map(|buffer| buffer.to_string()).serialize(serializer)
}

/// A `sync` or a put, or the call that performs it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Site {
    /// Where it starts.
    pub location: Location,
}

/// The channels of the IR, in the order of their creations in the source.
pub(crate) struct Creations<'a> {
    spans: Vec<Span>,
    uses: Vec<&'a ChannelUse>,
}

impl<'a> Creations<'a> {
    pub fn new(subject: Subject<'_>, uses: impl IntoIterator<Item = &'a ChannelUse>) -> Self {
        let placed = uses.into_iter().map(|channel| (subject.span(channel.creation), channel));
        let mut placed: Vec<(Span, &ChannelUse)> = placed.collect();
        placed.sort_by_key(|&(span, _)| span);
        let (spans, uses) = placed.into_iter().unzip();
        Creations { spans, uses }
    }

    /// For each creation, the copies that were made of it.
    pub fn copies(&self) -> impl Iterator<Item = &[&'a ChannelUse]> {
        let mut rest = &self.uses[..];
        self.spans.chunk_by(Span::eq).filter_map(move |same| rest.split_off(..same.len()))
    }

    /// The same without the buffers.
    pub fn channel_copies(&self) -> impl Iterator<Item = &[&'a ChannelUse]> {
        self.copies().filter(|copies| copies[0].buffer.is_none())
    }

    pub fn buffer_copies(&self) -> impl Iterator<Item = &[&'a ChannelUse]> {
        self.copies().filter(|copies| copies[0].buffer.is_some())
    }
}

/// Its kind, or that it is unreached.
pub fn verdict(channel: &Channel) -> String {
    if channel.reached { channel.kind.to_string() } else { "unreached".to_owned() }
}

/// What its kind means, for people to read.
pub fn meaning(channel: &Channel) -> &'static str {
    let is_variable = matches!(channel.buffer_type, Some(BufferType::Ivar | BufferType::Mvar));
    match channel.kind {
        _ if !channel.reached => "no run creates it",
        Kind::OneShot if is_variable => "it is written at most once",
        Kind::OneToOne if is_variable => "neither its writes nor its reads compete",
        Kind::FanOut if is_variable => "its reads may compete, its writes do not",
        Kind::FanIn if is_variable => "its writes may compete, its reads do not",
        Kind::ManyToMany if is_variable => "both its writes and its reads may compete",
        Kind::OneShot => "at most one send is ever offered on it",
        Kind::OneToOne => "neither its sends nor its receives compete",
        Kind::FanOut => "its receives may compete, its sends do not",
        Kind::FanIn => "its sends may compete, its receives do not",
        Kind::ManyToMany => "both its sends and its receives may compete",
    }
}

impl Channel {
    pub(crate) fn facts(&self) -> Facts {
        Facts {
            one_shot: self.one_shot,
            single_sender: self.single_sender,
            single_receiver: self.single_receiver,
        }
    }

    pub(crate) fn headline(&self) -> String {
        format!("{} is {}: {}", self.full_title(), verdict(self), meaning(self))
    }

    /// How a message calls it.
    pub(crate) fn title(&self) -> String {
        let unnamed = || format!("the {}", self.words().noun);
        self.name.as_ref().map_or_else(unnamed, |name| format!("`{name}`"))
    }

    /// The same with a buffer's type, for a message that may be about any type.
    pub(crate) fn full_title(&self) -> String {
        match (&self.name, self.buffer_type) {
            (Some(name), Some(_)) => format!("the {} `{name}`", self.words().noun),
            _ => self.title(),
        }
    }

    pub(crate) fn words(&self) -> Words {
        Words::of(self.buffer_type)
    }
}

/// One entry that holds for all the copies of a creation.
pub(crate) fn channel(subject: Subject<'_>, copies: &[&ChannelUse]) -> Channel {
    let lowered = subject.lowered;
    let any = |property: fn(&ChannelUse) -> bool| copies.iter().any(|copy| property(copy));
    let sites = |direction: fn(&ChannelUse) -> &[Var]| -> Vec<Site> {
        let syncs = copies.iter().flat_map(|copy| direction(copy));
        let mut spans: SmallVec<[Span; 4]> = syncs.map(|&sync| subject.span(sync)).collect();
        spans.sort_unstable();
        spans.dedup_by_key(|span| (span.file, span.start));
        spans.into_iter().map(|span| Site { location: locate(lowered, span) }).collect()
    };
    let reached = copies.iter().filter(|copy| copy.reached);
    let facts = reached.map(|copy| copy.facts).reduce(Facts::and).unwrap_or(Facts::NONE);
    Channel {
        name: subject.name(copies[0].creation),
        buffer_type: copies[0].buffer,
        location: locate(lowered, subject.span(copies[0].creation)),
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
