//! Holds an analysis against what a run in SML/NJ did.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo::{Analysis, Channel, Diagnostic, Site};

use super::record::{Instance, Offer, Record};

const FACTS: [&str; 3] = ["one_shot", "single_sender", "single_receiver"];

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

/// The analysis has seen the program up to `last_line`.
pub fn judge(analysis: &Analysis, record: &Record, last_line: u32) -> Tally {
    let mut sites: BTreeMap<u32, Vec<&Instance>> = BTreeMap::new();
    for instance in record.channels.values().filter(|instance| instance.line <= last_line) {
        sites.entry(instance.line).or_default().push(instance);
    }
    let mut tally = Tally { channels: sites.len(), ..Tally::default() };
    for (line, instances) in &sites {
        let on_line = analysis.channels.iter().filter(|channel| channel.location.line == *line);
        let faults = match Vec::from_iter(on_line)[..] {
            [channel] if channel.reached => judge_channel(channel, instances, &mut tally),
            [_] => vec!["is unreached, but was made".to_owned()],
            ref channels => vec![format!("is listed {} times", channels.len())],
        };
        let described = faults.iter().map(|fault| format!("the channel of line {line} {fault}"));
        tally.contradictions.extend(described);
    }
    for diagnostic in &analysis.diagnostics {
        let creation = diagnostic.related.iter().find(|remark| remark.message == "created here");
        let line = creation.map_or(diagnostic.location.line, |remark| remark.location.line);
        let mut instances = sites.get(&line).into_iter().flatten();
        tally.warnings += usize::from(diagnostic.severity == cmltopo::Severity::Warning);
        // These programs use only what has a model.
        if diagnostic.code.starts_with("unknown-")
            || instances.any(|each| refutes(each, diagnostic))
        {
            let Diagnostic { location, code, message, .. } = diagnostic;
            tally
                .contradictions
                .push(format!("line {} has a false {code}: {message}", location.line));
        }
    }
    tally
}

fn judge_channel(channel: &Channel, instances: &[&Instance], tally: &mut Tally) -> Vec<String> {
    let proved = [channel.one_shot, channel.single_sender, channel.single_receiver];
    let kept = [0, 1, 2].map(|fact| instances.iter().all(|instance| instance.facts()[fact]));
    tally.exact += usize::from(proved == kept);
    tally.specific += usize::from(proved.contains(&true));
    let broken = (0..3).filter(|&fact| proved[fact] && !kept[fact]);
    let mut faults: BTreeSet<String> =
        broken.map(|fact| format!("is not {}", FACTS[fact])).collect();
    let is_listed = |offer: &Offer, sites: &[Site]| {
        channel.escapes
            || sites.iter().any(|site| offer.line == 0 || site.location.line == offer.line)
    };
    for instance in instances {
        for (what, offers, sites) in [
            ("send", &instance.sends, &channel.sends),
            ("receive", &instance.receives, &channel.receives),
        ] {
            let unlisted = offers.iter().filter(|offer| !is_listed(offer, sites));
            faults.extend(
                unlisted.map(|offer| format!("has an unlisted {what} in line {}", offer.line)),
            );
        }
    }
    faults.into_iter().collect()
}

/// Whether this channel, made at the place that the warning is about, shows it to be false.
fn refutes(instance: &Instance, warning: &Diagnostic) -> bool {
    let Instance { sends, receives, received, .. } = instance;
    match warning.code {
        "unreceived-send" => !receives.is_empty(),
        "unsent-receive" => !sends.is_empty(),
        "unused-channel" => !sends.is_empty() || !receives.is_empty(),
        "same-thread" => {
            BTreeSet::from_iter(sends.iter().chain(receives).map(Offer::thread)).len() > 1
        }
        "second-receive" => received.len() > 1,
        _ => false,
    }
}
