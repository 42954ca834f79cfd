//! Each channel with the reasons for its kind.

use cmltopo_topology::{ChannelUse, Topology};
use serde::Serialize;

use crate::analysis::analysis_of;
use crate::channel::Creations;
use crate::reasons::reasons;
use crate::{Analysis, Channel, Diagnostic, Reason, Subject};

/// Why each channel of a program has its kind.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanations {
    /// In source order.
    pub channels: Vec<Explanation>,
    /// The same for each mailbox, ivar, mvar and multicast channel.
    pub buffers: Vec<Explanation>,
    /// As for [`Analysis`](crate::Analysis).
    pub diagnostics: Vec<Diagnostic>,
}

/// Why a channel has its kind.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// What is proved.
    #[serde(flatten)]
    pub channel: Channel,
    /// What that means, for people to read.
    pub meaning: &'static str,
    /// One for each fact that is not proved, unless the channel is unreached.
    pub reasons: Vec<Reason>,
}

/// `topology` must have evidence.
pub fn explanations(subject: Subject<'_>, topology: &Topology) -> Explanations {
    let creations = Creations::new(subject, &topology.channels);
    let Analysis { channels, buffers, diagnostics } = analysis_of(subject, topology, &creations);
    let explain =
        |(channel, copies): (Channel, &[&ChannelUse])| explanation(subject, channel, copies);
    Explanations {
        channels: channels.into_iter().zip(creations.channel_copies()).map(explain).collect(),
        buffers: buffers.into_iter().zip(creations.buffer_copies()).map(explain).collect(),
        diagnostics,
    }
}

pub(crate) fn explanation(
    subject: Subject<'_>,
    channel: Channel,
    copies: &[&ChannelUse],
) -> Explanation {
    Explanation {
        meaning: crate::meaning(&channel),
        reasons: reasons(subject, &channel, copies),
        channel,
    }
}
