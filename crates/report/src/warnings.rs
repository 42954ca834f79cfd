//! Warnings about channels. Each says something that holds in every run.

mod no_partner;
mod same_thread;
mod second_receive;
mod unreceived_send;
mod unsent_receive;
mod unused_channel;

use cmltopo_source::{Code, Span};
use cmltopo_topology::{ChannelUse, Hazard, Meeting, Stranded};

use crate::{Channel, Diagnostic, Remark, Subject, locate, located};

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
    let judged = Judged { subject, channel, copies };
    if let Some(whole) = same_thread::warning(judged).or_else(|| unused_channel::warning(judged)) {
        return diagnostics.push(whole);
    }
    diagnostics.extend(unreceived_send::warnings(judged));
    diagnostics.extend(unsent_receive::warnings(judged));
    diagnostics.extend(second_receive::warnings(judged));
}

/// One creation in the source, with what is proved of its copies.
#[derive(Clone, Copy)]
struct Judged<'a> {
    subject: Subject<'a>,
    channel: &'a Channel,
    copies: &'a [&'a ChannelUse],
}

impl Judged<'_> {
    fn meeting(self) -> Meeting {
        self.copies.iter().map(|copy| copy.meeting).fold(Meeting::Lacking, Meeting::max)
    }

    fn hazards(self) -> impl Iterator<Item = Hazard> {
        self.copies.iter().flat_map(|copy| copy.hazards.iter().copied())
    }

    fn stranded(self) -> Option<Stranded> {
        self.copies.iter().find_map(|copy| copy.stranded)
    }

    fn remark(self, span: Span, message: &str) -> Remark {
        Remark { message: message.to_owned(), location: locate(self.subject.lowered, span) }
    }

    fn created(self) -> Remark {
        self.remark(self.channel.location.span, "created here")
    }

    fn warning(
        self,
        code: Code,
        span: Span,
        message: String,
        related: Vec<Remark>,
        help: &'static str,
    ) -> Diagnostic {
        let bare = cmltopo_source::Diagnostic::warning(code, span, message);
        Diagnostic { related, help: Some(help), ..located(self.subject.lowered, &bare) }
    }
}
