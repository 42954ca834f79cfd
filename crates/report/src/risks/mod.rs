//! Warnings about what happens on some path. Each shows that path.

mod abandoned_sender;
mod blocks_under_mvar;
mod lock_order;
mod mvar_not_put_back;
mod path;
mod second_iput;
mod unanswered_request;

use cmltopo_ir::Var;
use cmltopo_source::Code;
use cmltopo_topology::{ChannelUse, Danger};

use crate::{Channel, Diagnostic, Remark, Subject, locate, located};

/// A warning, before its variables have places.
struct Draft {
    code: Code,
    at: Var,
    message: String,
    remarks: Vec<(Var, String)>,
    help: &'static str,
}

/// Adds the warnings on `channel` that hold of any of its copies, each with one path.
pub fn add(
    subject: Subject<'_>,
    channel: &Channel,
    copies: &[&ChannelUse],
    diagnostics: &mut Vec<Diagnostic>,
) {
    let (lowered, first) = (subject.lowered, diagnostics.len());
    for risk in copies.iter().flat_map(|copy| &copy.risks) {
        let Some(turns) = path::remarks(subject, &risk.path) else { continue };
        let title = channel.title();
        let draft = match risk.danger {
            Danger::Unanswered { asked, waits } => {
                unanswered_request::draft(subject, &title, asked, waits)
            }
            Danger::Abandoned { sends, receives } => {
                abandoned_sender::draft(&title, sends, receives)
            }
            Danger::NotPutBack { takes } => mvar_not_put_back::draft(&title, takes),
            Danger::BlocksUnderMvar { takes, blocks, partner_takes } => {
                blocks_under_mvar::draft(&title, takes, blocks, partner_takes)
            }
            Danger::LockOrder { ours, theirs, other_mvar } => {
                let other = subject
                    .name(other_mvar)
                    .map_or("another mvar".to_owned(), |name| format!("`{name}`"));
                lock_order::draft(&title, &other, ours, theirs)
            }
            Danger::SecondPut { first, second } => {
                second_iput::draft(subject, &title, first, second)
            }
        };
        let span = subject.span(draft.at);
        let is_same =
            |known: &Diagnostic| known.code == draft.code.as_str() && known.location.span == span;
        if diagnostics[first..].iter().any(is_same) {
            continue;
        }
        let remark = |(var, message): (Var, String)| Remark {
            message,
            location: locate(lowered, subject.span(var)),
        };
        diagnostics.push(Diagnostic {
            related: draft.remarks.into_iter().chain(turns).map(remark).collect(),
            help: Some(draft.help),
            ..located(
                lowered,
                &cmltopo_source::Diagnostic::warning(draft.code, span, draft.message),
            )
        });
    }
}
