//! Notations that another program lays out.

use super::{Graph, channel_label, color};
use crate::mermaid::escaped;

fn edges(graph: &Graph, arrow: &str) -> Vec<String> {
    let each = graph.threads.iter().enumerate().flat_map(|(rank, thread)| {
        let sends = thread.sends.iter().map(move |channel| format!("t{rank} {arrow} c{channel}"));
        sends
            .chain(thread.receives.iter().map(move |channel| format!("c{channel} {arrow} t{rank}")))
    });
    each.collect()
}

fn indented(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| format!("    {line}\n")).collect()
}

pub fn dot(graph: &Graph) -> String {
    // Graphviz expands backslash escapes and entities in labels.
    let label = |lines: &[String; 2]| {
        lines
            .each_ref()
            .map(|line| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
            .join("\\n")
    };
    let threads = graph.threads.iter().enumerate().map(|(rank, thread)| {
        format!(
            "t{rank} [shape=box, peripheries={}, label=\"{}\"]",
            1 + u8::from(thread.may_be_many),
            label(&thread.label)
        )
    });
    let channels = graph.channels.iter().enumerate().map(|(rank, each)| {
        format!(
            "c{rank} [style=filled, fillcolor=\"{}\", label=\"{}\"]",
            color(&each.channel),
            label(&channel_label(&each.channel))
        )
    });
    let settings = ["rankdir=LR", "node [fontname=\"sans-serif\"]"].map(str::to_owned);
    format!(
        "digraph topology {{\n{}}}\n",
        indented(settings.into_iter().chain(threads).chain(channels).chain(edges(graph, "->")))
    )
}

pub fn mermaid(graph: &Graph) -> String {
    let label = |lines: &[String; 2]| lines.each_ref().map(|line| escaped(line)).join("<br>");
    let threads = graph.threads.iter().enumerate().map(|(rank, thread)| match thread.may_be_many {
        true => format!("t{rank}[[\"{}\"]]", label(&thread.label)),
        false => format!("t{rank}[\"{}\"]", label(&thread.label)),
    });
    let channels = graph.channels.iter().enumerate().flat_map(|(rank, each)| {
        [
            format!("c{rank}([\"{}\"])", label(&channel_label(&each.channel))),
            format!("style c{rank} fill:{},color:#000", color(&each.channel)),
        ]
    });
    format!("flowchart LR\n{}", indented(threads.chain(channels).chain(edges(graph, "-->"))))
}
