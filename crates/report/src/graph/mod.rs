//! The topology as a picture.

mod html;
mod notations;
mod svg;

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::Var;
use cmltopo_source::Span;
use cmltopo_topology::{Start, Threads, Topology};

use crate::table::inert;
use crate::text::shown_name;
use crate::{
    Channel, Explanation, Explanations, Kind, Location, Subject, explanations, file_name, locate,
};

/// A label has at most this many characters of the user's.
const LONGEST_LABEL: usize = 34;

/// How a picture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphFormat {
    /// For Graphviz.
    Dot,
    /// A Mermaid flowchart.
    Mermaid,
    /// Senders, channels and receivers in three columns.
    Svg,
    /// One page with that picture, filters and explanations. It needs no network.
    Html,
}

#[derive(Default)]
struct Thread {
    label: [String; 2],
    may_be_many: bool,
    /// Ranks of channels.
    sends: BTreeSet<usize>,
    receives: BTreeSet<usize>,
}

struct Graph {
    title: String,
    threads: Vec<Thread>,
    channels: Vec<Explanation>,
}

fn shortened(text: &str) -> String {
    let mut short: String = text.chars().take(LONGEST_LABEL).collect();
    short.extend((short.len() < text.len()).then_some('…'));
    // XML has no way to write the last two code points of the first plane.
    inert(&short).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

fn short_place(location: &Location) -> String {
    format!("{}:{}", shortened(file_name(location)), location.line)
}

fn with_type(name: &str, channel: &Channel) -> String {
    channel.buffer_type.map_or(name.to_owned(), |buffer_type| format!("{name} ({buffer_type})"))
}

fn channel_label(channel: &Channel) -> [String; 2] {
    [
        with_type(&shortened(shown_name(&channel.name)), channel),
        format!("{}, {}", crate::verdict(channel), short_place(&channel.location)),
    ]
}

/// Light enough for black text. The label says the kind too.
fn color(channel: &Channel) -> &'static str {
    match channel.kind {
        _ if !channel.reached => "#e4e4e4",
        Kind::OneShot => "#b5e8b0",
        Kind::OneToOne => "#a8e6ea",
        Kind::FanOut => "#b4c8ff",
        Kind::FanIn => "#eebcf0",
        Kind::ManyToMany => "#ffd98e",
    }
}

/// `topology` must have evidence.
pub fn graph(
    subject: Subject<'_>,
    topology: &Topology,
    threads: Vec<(Start, Threads)>,
    format: GraphFormat,
) -> String {
    let Explanations { mut channels, buffers, .. } = explanations(subject, topology);
    channels.extend(buffers);
    channels.sort_by_key(|each| each.channel.location.span);
    let lowered = subject.lowered;
    let span = |var: Var| subject.span(var);
    let rank = |&creation: &Var| {
        channels.partition_point(|each| each.channel.location.span < span(creation))
    };
    let mut by_place: BTreeMap<(u8, Span), Thread> = BTreeMap::new();
    for (start, threads) in threads {
        let (key, label) = match start {
            Start::Main => {
                ((0, Span::default()), ["main".to_owned(), "the first thread".to_owned()])
            }
            Start::Unseen => {
                ((2, Span::default()), ["unseen code".to_owned(), "any threads".to_owned()])
            }
            Start::Spawn(spawn) => {
                let location = locate(lowered, span(spawn));
                let words: Vec<&str> = location.source.text[location.span.range()]
                    .split_whitespace()
                    .take(LONGEST_LABEL)
                    .collect();
                ((1, location.span), [shortened(&words.join(" ")), short_place(&location)])
            }
        };
        let is_copy = by_place.contains_key(&key);
        let thread = by_place.entry(key).or_insert_with(|| Thread { label, ..Thread::default() });
        thread.may_be_many |= is_copy || threads.may_be_many;
        thread.sends.extend(threads.sends.iter().map(rank));
        thread.receives.extend(threads.receives.iter().map(rank));
    }
    for (_, thread) in
        by_place.iter_mut().filter(|((order, _), thread)| *order == 1 && thread.may_be_many)
    {
        thread.label[1].push_str(", may be many");
    }
    let graph = Graph {
        title: inert(&lowered.files[0].path).into_owned(),
        threads: by_place.into_values().collect(),
        channels,
    };
    match format {
        GraphFormat::Dot => notations::dot(&graph),
        GraphFormat::Mermaid => notations::mermaid(&graph),
        GraphFormat::Svg => svg::picture(&graph),
        GraphFormat::Html => html::page(&graph),
    }
}
