//! What `unreceived-send` and `unsent-receive` share: the sites that block, and why no partner comes.

use std::collections::BTreeSet;

use cmltopo_source::{Code, Span};
use cmltopo_topology::{Hazard, Stranded};

use super::Judged;
use crate::Diagnostic;
use crate::words::Verb;

const BEHIND_ITSELF: &str =
    "start the partner before this waits: move it up, or spawn a thread for one of the two";
const BEHIND_ANOTHER: &str =
    "cure what blocks first; if each waits for the other, swap the order in one thread";

pub struct Lack {
    pub code: Code,
    /// The operation that blocks, and the one that it waits for.
    pub own: Verb,
    pub partner: Verb,
    /// For when the program has no partner anywhere.
    pub help: &'static str,
}

impl Lack {
    pub fn warnings(&self, judged: Judged<'_>) -> Vec<Diagnostic> {
        let (mut blocked, mut going_on): (BTreeSet<Span>, BTreeSet<Span>) = Default::default();
        for hazard in judged.hazards() {
            match hazard {
                Hazard::Blocks(sync) => blocked.insert(judged.subject.span(sync)),
                Hazard::GoesOn(sync) => going_on.insert(judged.subject.span(sync)),
                Hazard::SecondReceive { .. } => continue,
            };
        }
        let warning = |&site: &Span| match judged.stranded() {
            Some(stranded) => self.with_stranded_partner(judged, site, stranded),
            None => self.with_no_partner(judged, site),
        };
        blocked.difference(&going_on).map(warning).collect()
    }

    fn with_no_partner(&self, judged: Judged<'_>, site: Span) -> Diagnostic {
        let message = format!(
            "nothing can {} {}, so a {} here blocks for ever",
            self.partner.with_object,
            judged.channel.full_title(),
            self.own.on_it
        );
        judged.warning(self.code, site, message, vec![judged.created()], self.help)
    }

    fn with_stranded_partner(&self, judged: Judged<'_>, site: Span, found: Stranded) -> Diagnostic {
        let [partner, blocker] = [found.partner, found.blocker].map(|var| judged.subject.span(var));
        let (own, other) = (self.own.name, self.partner.name);
        let mut related = vec![judged.remark(partner, &format!("this {other} is never reached"))];
        let (reason, help) = if blocker == site {
            (format!("this very {own}, so it"), BEHIND_ITSELF)
        } else {
            related.push(judged.remark(blocker, &format!("this blocks before the {other}")));
            (format!("an operation that blocks, so a {} here", self.own.on_it), BEHIND_ANOTHER)
        };
        related.push(judged.created());
        let message = format!(
            "the code that would {} {} stands behind {reason} blocks for ever",
            self.partner.with_object,
            judged.channel.full_title()
        );
        judged.warning(self.code, site, message, related, help)
    }
}
