use cmltopo_source::{Code, Span};
use cmltopo_topology::Topology;
use serde::Serialize;

use crate::channel::{Creations, channel};
use crate::{Channel, Diagnostic, Subject, diagnostics};

/// How each channel of a program is used.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// One for each channel creation in the source, in source order.
    pub channels: Vec<Channel>,
    /// The same for each mailbox, ivar, mvar and multicast channel.
    pub buffers: Vec<Channel>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

/// If the source has assertions, `topology` must have evidence.
pub fn analysis(subject: Subject<'_>, topology: &Topology) -> Analysis {
    analysis_of(subject, topology, &Creations::new(subject, &topology.channels))
}

pub(crate) fn analysis_of(
    subject: Subject<'_>,
    topology: &Topology,
    creations: &Creations<'_>,
) -> Analysis {
    let lowered = subject.lowered;
    let mut analysis = Analysis {
        channels: Vec::with_capacity(topology.channels.len()),
        buffers: Vec::new(),
        diagnostics: diagnostics(lowered),
    };
    for copies in creations.copies() {
        let channel = channel(subject, copies);
        if copies.iter().any(|copy| copy.gave_up) {
            let message = format!(
                "following this {} took too many steps; its kind holds, but a more specific one might",
                channel.words().noun
            );
            let note =
                cmltopo_source::Diagnostic::note(Code::Budget, channel.location.span, message);
            analysis.diagnostics.push(crate::located(lowered, &note));
        }
        crate::warnings::add(subject, &channel, copies, &mut analysis.diagnostics);
        crate::risks::add(subject, &channel, copies, &mut analysis.diagnostics);
        analysis.channels.push(channel);
    }
    crate::directives::obey(subject, creations, &analysis.channels, &mut analysis.diagnostics);
    analysis.buffers =
        analysis.channels.extract_if(.., |each| each.buffer_type.is_some()).collect();
    if topology.has_uncopied_helpers {
        let message = "the program is too large to give each use of a helper function its own copy; the kinds hold, but more specific ones might";
        analysis.diagnostics.push(crate::located(
            lowered,
            &cmltopo_source::Diagnostic::note(Code::Budget, Span::default(), message),
        ));
    }
    analysis
}
