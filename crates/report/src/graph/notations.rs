//! Notations that another program lays out.

use super::labels::{color, label};
use super::model::{Graph, Thing};
use crate::mermaid::escaped;

/// How the notations and the SVG call a box.
pub fn node_id(thing: Thing) -> String {
    match thing {
        Thing::Folder(rank) => format!("f{rank}"),
        Thing::Module(rank) => format!("m{rank}"),
        Thing::Thread(rank) => format!("t{rank}"),
        Thing::Channel(rank) => format!("c{rank}"),
    }
}

fn edges(graph: &Graph, arrow: &str) -> impl Iterator<Item = String> {
    graph.arrows().map(move |(from, to)| format!("{} {arrow} {}", node_id(from), node_id(to)))
}

fn indented(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| format!("    {line}\n")).collect()
}

pub fn dot(graph: &Graph) -> String {
    // Graphviz expands backslash escapes and entities in labels.
    let text = |thing: Thing| {
        label(graph, thing, false)
            .map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
            .join("\\n")
    };
    let threads = graph.threads.iter().enumerate().map(|(rank, thread)| {
        format!(
            "t{rank} [shape=box, peripheries={}, label=\"{}\"]",
            1 + u8::from(thread.may_be_many),
            text(Thing::Thread(rank))
        )
    });
    let channels = graph.channels.iter().enumerate().map(|(rank, each)| {
        format!(
            "c{rank} [style=filled, fillcolor=\"{}\", label=\"{}\"]",
            color(&each.explanation.channel),
            text(Thing::Channel(rank))
        )
    });
    let settings = ["rankdir=LR", "node [fontname=\"sans-serif\"]"].map(str::to_owned);
    format!(
        "digraph topology {{\n{}}}\n",
        indented(settings.into_iter().chain(threads).chain(channels).chain(edges(graph, "->")))
    )
}

pub fn mermaid(graph: &Graph) -> String {
    let text = |thing: Thing| label(graph, thing, false).map(|line| escaped(&line)).join("<br>");
    let threads = graph.threads.iter().enumerate().map(|(rank, thread)| match thread.may_be_many {
        true => format!("t{rank}[[\"{}\"]]", text(Thing::Thread(rank))),
        false => format!("t{rank}[\"{}\"]", text(Thing::Thread(rank))),
    });
    let channels = graph.channels.iter().enumerate().flat_map(|(rank, each)| {
        [
            format!("c{rank}([\"{}\"])", text(Thing::Channel(rank))),
            format!("style c{rank} fill:{},color:#000", color(&each.explanation.channel)),
        ]
    });
    format!("flowchart LR\n{}", indented(threads.chain(channels).chain(edges(graph, "-->"))))
}
