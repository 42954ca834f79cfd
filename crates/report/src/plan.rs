//! Which implementation each channel gets.

use std::fmt::Display;

use cmltopo_ir::Implementation;
use cmltopo_topology::Topology;
use codespan_reporting::term::termcolor::NoColor;
use serde::{Serialize, Serializer};

use crate::analysis::analysis_of;
use crate::channel::Creations;
use crate::table::{Cell, write_table};
use crate::text::{counted, shown_name};
use crate::{Channel, Diagnostic, Subject};

/// The cheapest implementation that is proved safe for each channel.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// In source order.
    pub channels: Vec<Specialization>,
    /// The program as `.anf`, with each implementation at its creation.
    pub program: String,
    /// As for [`Analysis`](crate::Analysis).
    pub diagnostics: Vec<Diagnostic>,
}

/// What one channel creation gets.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Specialization {
    /// What is proved.
    #[serde(flatten)]
    pub channel: Channel,
    /// It can be more general than the kind, as for a channel that is used in a choice.
    #[serde(serialize_with = "as_text")]
    pub implementation: Implementation,
    /// Why, for people to read.
    pub reason: &'static str,
}

fn as_text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

/// The subject has no holes.
pub fn plan(subject: Subject<'_>, topology: &Topology) -> Plan {
    let creations = Creations::new(subject, &topology.channels);
    let analysis = analysis_of(subject, topology, &creations);
    let specialize = |(channel, copies)| {
        let (implementation, reason) = cmltopo_specialize::choose(copies);
        Specialization { channel, implementation, reason }
    };
    let channels: Vec<Specialization> =
        analysis.channels.into_iter().zip(creations.copies()).map(specialize).collect();
    let choices = creations.copies().zip(&channels).flat_map(|(copies, chosen)| {
        copies
            .iter()
            .filter_map(|copy| Some((subject.place(copy.creation)?.var, chosen.implementation)))
    });
    let program =
        cmltopo_ir::print(&cmltopo_specialize::annotated(&subject.linked.parts().top, choices))
            .text;
    Plan { channels, program, diagnostics: analysis.diagnostics }
}

/// A comment to go behind the program.
pub fn summary(plan: &Plan) -> std::io::Result<String> {
    let row = |Specialization { channel, implementation, reason }: &Specialization| {
        [
            Cell::text(shown_name(&channel.name)),
            Cell::text(implementation),
            Cell::text(&channel.location),
            Cell::text(reason),
        ]
    };
    let mut table = NoColor::new(Vec::new());
    write_table(
        &mut table,
        ["channel", "implementation", "place", "why"],
        &plan.channels.iter().map(row).collect::<Vec<[Cell; 4]>>(),
    )?;
    // A path must neither open a comment nor close this one.
    let table = String::from_utf8_lossy(table.get_ref()).replace("(*", "( *").replace("*)", "* )");
    let count = plan
        .channels
        .iter()
        .filter(|each| each.implementation != Implementation::ManyToMany)
        .count();
    Ok(format!(
        "\n(* Specialized {count} of {}.\n\n{table}*)\n",
        counted(plan.channels.len(), "channel")
    ))
}
