//! `second-receive`: two receives wait for the one message that there is.

use std::collections::BTreeSet;

use cmltopo_source::{Code, Span};
use cmltopo_topology::Hazard;

use super::Judged;
use crate::Diagnostic;

const HELP: &str =
    "keep the value of the first receive, or use an ivar, which can be read any number of times";

pub fn warnings(judged: Judged<'_>) -> Vec<Diagnostic> {
    let Judged { subject, channel, .. } = judged;
    let pairs = judged.hazards().filter(|_| channel.one_shot).filter_map(|hazard| match hazard {
        Hazard::SecondReceive { binding, earlier, .. } => {
            Some((subject.span(binding), subject.span(earlier)))
        }
        Hazard::Blocks(_) | Hazard::GoesOn(_) => None,
    });
    let warning = |(second, first): (Span, Span)| {
        let message = format!(
            "{} carries at most one message, so this receive and an earlier one cannot both complete",
            channel.full_title()
        );
        let related = vec![judged.remark(first, "the earlier receive"), judged.created()];
        judged.warning(Code::SecondReceive, second, message, related, HELP)
    };
    pairs.collect::<BTreeSet<(Span, Span)>>().into_iter().map(warning).collect()
}
