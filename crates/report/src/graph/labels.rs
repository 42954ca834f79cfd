//! The two lines in each box, and its colour.

use super::model::{Graph, Thing};
use super::names::Name;
use super::threads::Origin;
use crate::table::inert;
use crate::{Channel, Kind, Location, file_name};

/// A name or a quote in a label has at most this many characters.
const LONGEST_NAME: usize = 34;

fn shortened(text: &str) -> String {
    let mut short: String = text.chars().take(LONGEST_NAME).collect();
    short.extend((short.len() < text.len()).then_some('…'));
    // XML has no way to write the last two code points of the first plane.
    inert(&short).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

/// The end of a path says more than its start.
fn shortened_path(path: &str) -> String {
    match path.char_indices().nth_back(LONGEST_NAME - 2).filter(|&(start, _)| start > 0) {
        Some((start, _)) => shortened(&format!("…{}", &path[start..])),
        None => shortened(path),
    }
}

fn short_place(location: &Location) -> String {
    format!("{}:{}", shortened(file_name(location)), location.line)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn dotted(graph: &Graph, name: &Name, is_at_home: bool) -> String {
    let parts = name.parts(&graph.modules).into_iter().skip(usize::from(is_at_home));
    parts.flatten().map(shortened).collect::<Vec<String>>().join(".")
}

/// In the picture of its own module a thing `is_at_home`, and needs no structure before its name.
pub fn title(graph: &Graph, thing: Thing, is_at_home: bool) -> String {
    match thing {
        Thing::Folder(rank) => format!("{}/", shortened_path(&graph.folders[rank].name)),
        Thing::Module(rank) => shortened(&graph.modules[rank].name),
        Thing::Thread(rank) => dotted(graph, &graph.threads[rank].name, is_at_home),
        Thing::Channel(rank) => {
            let name = dotted(graph, &graph.channels[rank].name, is_at_home);
            match graph.channels[rank].explanation.channel.buffer_type {
                Some(buffer_type) => format!("{name} ({buffer_type})"),
                None => name,
            }
        }
    }
}

pub fn detail(graph: &Graph, thing: Thing) -> String {
    match thing {
        Thing::Folder(rank) => counted(graph.folders[rank].modules.len(), "module"),
        Thing::Module(rank) => {
            let members = &graph.members[rank];
            let threads = members.iter().filter(|each| matches!(each, Thing::Thread(_))).count();
            let counts = [(threads, "thread"), (members.len() - threads, "channel")].into_iter();
            let counts = counts.filter(|&(count, _)| count > 0);
            counts.map(|(count, noun)| counted(count, noun)).collect::<Vec<String>>().join(", ")
        }
        Thing::Thread(rank) => {
            let thread = &graph.threads[rank];
            let Some(started_at) = &thread.started_at else {
                let is_unseen = thread.origin == Origin::Unseen;
                return if is_unseen { "any threads" } else { "the first thread" }.to_owned();
            };
            let outer = thread.stands_in.as_ref().map(|name| format!("in {}, ", shortened(name)));
            let many = if thread.may_be_many { ", may be many" } else { "" };
            format!("{}{}{many}", outer.unwrap_or_default(), short_place(started_at))
        }
        Thing::Channel(rank) => {
            let channel = &graph.channels[rank].explanation.channel;
            format!("{}, {}", crate::verdict(channel), short_place(&channel.location))
        }
    }
}

pub fn label(graph: &Graph, thing: Thing, is_at_home: bool) -> [String; 2] {
    [title(graph, thing, is_at_home), detail(graph, thing)]
}

/// Light enough for black text. The label says the kind too.
pub fn color(channel: &Channel) -> &'static str {
    match channel.kind {
        _ if !channel.reached => "#e4e4e4",
        Kind::OneShot => "#b5e8b0",
        Kind::OneToOne => "#a8e6ea",
        Kind::FanOut => "#b4c8ff",
        Kind::FanIn => "#eebcf0",
        Kind::ManyToMany => "#ffd98e",
    }
}
