//! Holds an analysis, with its warnings, against what a run in SML/NJ did.

use cmltopo::{Analysis, Diagnostic};
use cmltopo_record::{Conduct, Fact, contradictions};
use cmltopo_report::source_of;

use super::record::Record;

#[derive(Default)]
pub struct Tally {
    /// The creation sites that the run reached.
    pub channels: usize,
    /// Those of which the analysis proved just the facts that the run kept.
    pub exact: usize,
    /// Those of which it proved some fact.
    pub specific: usize,
    pub warnings: usize,
    pub contradictions: Vec<String>,
}

impl Tally {
    pub fn add(&mut self, other: Tally) {
        self.channels += other.channels;
        self.exact += other.exact;
        self.specific += other.specific;
        self.warnings += other.warnings;
        self.contradictions.extend(other.contradictions);
    }
}

/// The analysis has seen the first `length` bytes of the program.
pub fn judge(analysis: &Analysis, record: &Record, length: usize) -> Tally {
    let mut tally = Tally::default();
    for (at, message) in contradictions(analysis, &record.trace) {
        tally.contradictions.push(format!("at byte {}: {message}", at.start));
    }
    let made = record.trace.channels.iter();
    for (creation, conduct) in made.filter(|(creation, _)| creation.range().end <= length) {
        let mut listed = analysis.channels.iter();
        let Some(channel) = listed.find(|it| source_of(&it.location).1 == *creation) else {
            tally.contradictions.push(format!("no creation is listed at byte {}", creation.start));
            continue;
        };
        let (proved, kept) =
            ([channel.one_shot, channel.single_sender, channel.single_receiver], conduct.facts());
        tally.channels += 1;
        tally.exact +=
            usize::from(proved == [kept.one_shot, kept.single_sender, kept.single_receiver]);
        tally.specific += usize::from(proved.contains(&true));
        // The judge would let such an offer pass.
        if conduct.offers.iter().any(|offer| offer.site.is_none()) {
            tally.contradictions.push(format!("an offer on {} has no site", channel.location));
        }
    }
    for diagnostic in &analysis.diagnostics {
        let creation = diagnostic.related.iter().find(|remark| remark.message == "created here");
        let creation = creation.map_or(&diagnostic.location, |remark| &remark.location);
        let conduct = record.trace.channels.get(&source_of(creation).1);
        tally.warnings += usize::from(diagnostic.severity == cmltopo::Severity::Warning);
        // These programs use only what has a model.
        if diagnostic.code.starts_with("unknown-")
            || conduct.is_some_and(|conduct| refutes(conduct, diagnostic))
        {
            let Diagnostic { location, code, message, .. } = diagnostic;
            tally
                .contradictions
                .push(format!("line {} has a false {code}: {message}", location.line));
        }
    }
    tally
}

/// Whether the channels made at the place that the warning is about show it to be false.
fn refutes(Conduct { offers, broken, .. }: &Conduct, warning: &Diagnostic) -> bool {
    match warning.code {
        "unreceived-send" => offers.iter().any(|offer| !offer.is_send),
        "unsent-receive" => offers.iter().any(|offer| offer.is_send),
        "unused-channel" => !offers.is_empty(),
        "same-thread" => broken.contains(&Fact::OneThread),
        "second-receive" => broken.contains(&Fact::OneMessage),
        _ => false,
    }
}
