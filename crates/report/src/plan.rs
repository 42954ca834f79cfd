//! Which implementation each channel gets.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use cmltopo_ir::Implementation;
use cmltopo_topology::Topology;
use codespan_reporting::term::termcolor::{NoColor, WriteColor};
use serde::{Serialize, Serializer};

use crate::analysis::analysis_of;
use crate::channel::Creations;
use crate::table::{Cell, inert, write_table};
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

/// A copy of a Standard ML project with specialized channels, as it was written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SpecializedCopy {
    /// As it was given. There, `sml load.sml` builds the copy and runs its top level.
    #[serde(serialize_with = "as_path")]
    pub folder: PathBuf,
    /// What each creation has in the copy, in source order.
    pub channels: Vec<Specialization>,
    /// How many sends and receives call one implementation directly.
    pub direct_calls: usize,
    /// As for [`Analysis`](crate::Analysis), and what could not be rewritten.
    pub diagnostics: Vec<Diagnostic>,
}

fn as_path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    as_text(&path.display(), serializer)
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
        analysis.channels.into_iter().zip(creations.channel_copies()).map(specialize).collect();
    let choices = creations.channel_copies().zip(&channels).flat_map(|(copies, chosen)| {
        copies
            .iter()
            .filter_map(|copy| Some((subject.place(copy.creation)?.var, chosen.implementation)))
    });
    let program =
        cmltopo_ir::print(&cmltopo_specialize::annotated(&subject.linked.parts().top, choices))
            .text;
    Plan { channels, program, diagnostics: analysis.diagnostics }
}

pub fn specialized_copy(plan: Plan, folder: &Path, direct_calls: usize) -> SpecializedCopy {
    let Plan { channels, diagnostics, program: _ } = plan;
    SpecializedCopy { folder: folder.to_owned(), channels, direct_calls, diagnostics }
}

fn write_choices(out: &mut dyn WriteColor, channels: &[Specialization]) -> io::Result<()> {
    let row = |Specialization { channel, implementation, reason }: &Specialization| {
        [
            Cell::text(shown_name(&channel.name)),
            Cell::text(implementation),
            Cell::text(&channel.location),
            Cell::text(reason),
        ]
    };
    let rows: Vec<[Cell; 4]> = channels.iter().map(row).collect();
    write_table(out, ["channel", "implementation", "place", "why"], &rows)
}

fn tally(channels: &[Specialization]) -> String {
    let is_special = |each: &&Specialization| each.implementation != Implementation::ManyToMany;
    let count = channels.iter().filter(is_special).count();
    format!("Specialized {count} of {}", counted(channels.len(), "channel"))
}

/// A comment to go behind the program.
pub fn summary(plan: &Plan) -> io::Result<String> {
    let mut table = NoColor::new(Vec::new());
    write_choices(&mut table, &plan.channels)?;
    // A path must neither open a comment nor close this one.
    let table = String::from_utf8_lossy(table.get_ref()).replace("(*", "( *").replace("*)", "* )");
    Ok(format!("\n(* {}.\n\n{table}*)\n", tally(&plan.channels)))
}

pub fn write_specialized_copy(out: &mut dyn WriteColor, copy: &SpecializedCopy) -> io::Result<()> {
    if !copy.channels.is_empty() {
        write_choices(out, &copy.channels)?;
        writeln!(out)?;
    }
    let calls = counted(copy.direct_calls, "direct call");
    writeln!(out, "{}, with {calls}.", tally(&copy.channels))?;
    writeln!(
        out,
        "In {}, `sml load.sml` builds and runs the copy.",
        inert(&copy.folder.to_string_lossy())
    )
}
