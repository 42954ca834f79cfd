//! The topology as a picture.
//!
//! `model` has the threads, channels and modules under their `names`. `views` and `overview`
//! choose what each picture shows, `layout` places that, and `svg` and `html` write it.

mod folders;
mod html;
mod labels;
mod layout;
mod model;
mod names;
mod notations;
mod overview;
mod svg;
mod threads;
mod views;

use cmltopo_source::Enclosure;
use cmltopo_topology::{Analyzer, Topology};

use crate::Subject;

/// How a picture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GraphFormat {
    /// For Graphviz.
    Dot,
    /// A Mermaid flowchart.
    Mermaid,
    /// All threads and channels, laid out.
    Svg,
    /// One page that leads from the modules to each channel's explanation. It needs no network.
    Html,
}

/// Finds the structures and functions in the text of a file.
pub type Outliner = fn(&str) -> Vec<Enclosure>;

/// `topology` must have evidence. There is an `outliner` exactly for Standard ML.
pub fn graph(
    subject: Subject<'_>,
    analyzer: &Analyzer,
    topology: &Topology,
    outliner: Option<Outliner>,
    format: GraphFormat,
) -> String {
    let graph = model::Graph::new(subject, analyzer, topology, outliner);
    match format {
        GraphFormat::Dot => notations::dot(&graph),
        GraphFormat::Mermaid => notations::mermaid(&graph),
        GraphFormat::Svg => svg::picture(&graph),
        GraphFormat::Html => html::page(&graph),
    }
}
