//! Warnings about channels. Each says something that holds in every run.

use std::collections::BTreeSet;

use cmltopo_source::{Code, Span};
use cmltopo_topology::{ChannelUse, Hazard, Meeting};

use crate::{Channel, Diagnostic, Remark, Site, Subject, locate, located};

/// Each warning's code, and what it is about. A comment can silence these.
pub const WARNINGS: [(Code, &str); 18] = [
    (Code::UnreceivedSend, "A send that nothing can receive"),
    (Code::UnsentReceive, "A receive that nothing can send to"),
    (Code::UnusedChannel, "A channel that is never used"),
    (Code::SameThread, "A channel whose only partner is the same thread"),
    (Code::SecondReceive, "A second receive on a one-shot channel"),
    (Code::UnansweredRequest, "A request that is not answered on some path"),
    (Code::AbandonedSender, "A send whose receiver may go on without it"),
    (Code::MvarNotPutBack, "An mvar that is not put back on some path"),
    (Code::BlocksUnderMvar, "A wait under an mvar that the partner may need"),
    (Code::LockOrder, "Two mvars that are taken in opposite orders"),
    (Code::SecondIput, "An ivar that may be written twice"),
    (Code::UnknownName, "A name that counts as unseen code"),
    (Code::UnknownOpen, "An opened structure whose names are not known"),
    (Code::UnknownLibrary, "A library that counts as unseen code"),
    (Code::UnknownFile, "A file that is loaded but not read, and counts as unseen code"),
    (Code::UnknownCondition, "An `#if` that depends on unseen code"),
    (Code::NotGenerated, "A member that a tool has yet to generate"),
    (Code::MissingMember, "A project member that counts as unseen code"),
];

/// Adds the warnings on `channel`. One that holds of only some of its copies is not given.
pub fn add(
    subject: Subject<'_>,
    channel: &Channel,
    copies: &[&ChannelUse],
    diagnostics: &mut Vec<Diagnostic>,
) {
    if !channel.reached || channel.escapes && !channel.one_shot {
        return;
    }
    let lowered = subject.lowered;
    let mut warn = |code: Code, span: Span, message: String, related: Vec<Remark>| {
        diagnostics.push(Diagnostic {
            related,
            ..located(lowered, &cmltopo_source::Diagnostic::warning(code, span, message))
        });
    };
    let remark = |span: Span, message: &str| Remark {
        message: message.to_owned(),
        location: locate(lowered, span),
    };
    let creation = channel.location.span;
    let created = || remark(creation, "created here");
    let span = |var| subject.span(var);
    let hazards = || copies.iter().flat_map(|copy| &copy.hazards);

    if copies.iter().map(|copy| copy.meeting).max() == Some(Meeting::SameThread) {
        let sites = |sites: &[Site], role: &str| {
            sites.iter().map(|site| remark(site.location.span, role)).collect::<Vec<Remark>>()
        };
        let message = format!(
            "one thread does all the sending and receiving on {}, so no message can pass",
            channel.title()
        );
        return warn(
            Code::SameThread,
            creation,
            message,
            [sites(&channel.sends, "send"), sites(&channel.receives, "receive")].concat(),
        );
    }
    let lacking = match (channel.sends.is_empty(), channel.receives.is_empty()) {
        _ if channel.escapes => None,
        (true, true) => {
            let message = format!("nothing that can run sends or receives on {}", channel.title());
            return warn(Code::UnusedChannel, creation, message, Vec::new());
        }
        (false, true) => Some((Code::UnreceivedSend, "receive from", "send")),
        (true, false) => Some((Code::UnsentReceive, "send on", "receive")),
        (false, false) => None,
    };
    if let Some((code, partner, own)) = lacking {
        let (mut blocked, mut going_on): (BTreeSet<Span>, BTreeSet<Span>) = Default::default();
        for hazard in hazards() {
            match *hazard {
                Hazard::Blocks(sync) => blocked.insert(span(sync)),
                Hazard::GoesOn(sync) => going_on.insert(span(sync)),
                Hazard::SecondReceive { .. } => continue,
            };
        }
        for &site in blocked.difference(&going_on) {
            warn(
                code,
                site,
                format!(
                    "nothing can {partner} {}, so a {own} on it here blocks for ever",
                    channel.title()
                ),
                vec![created()],
            );
        }
    }
    let seconds = hazards().filter(|_| channel.one_shot).filter_map(|hazard| match *hazard {
        Hazard::SecondReceive { binding, earlier, .. } => Some((span(binding), span(earlier))),
        Hazard::Blocks(_) | Hazard::GoesOn(_) => None,
    });
    for (second, first) in seconds.collect::<BTreeSet<(Span, Span)>>() {
        let message = format!(
            "{} carries at most one message, so this receive and an earlier one cannot both complete",
            channel.title()
        );
        warn(
            Code::SecondReceive,
            second,
            message,
            vec![remark(first, "the earlier receive"), created()],
        );
    }
}
