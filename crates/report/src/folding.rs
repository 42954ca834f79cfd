//! Leaving out of a report what is not about the user's own code.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use cmltopo_source::{Code, ENTRY_FILE};

use crate::table::inert;
use crate::text::counted;
use crate::{Analysis, Check, Diagnostic, Entry, Environments, Location, Severity};

/// What has been left out of a report because it lies in a library behind an anchor.
#[derive(Debug, Default)]
pub struct Folded {
    libraries: BTreeSet<Arc<str>>,
    variables: usize,
    channels: usize,
    buffers: usize,
    warnings: usize,
    notes: usize,
}

impl Folded {
    pub fn is_empty(&self) -> bool {
        self.libraries.is_empty()
    }

    /// Returns how many it has taken out.
    fn take<T>(&mut self, all: &mut Vec<T>, place: impl Fn(&T) -> Option<&Location>) -> usize {
        let before = all.len();
        all.retain(|each| {
            let library = place(each).and_then(|place| place.library.as_ref());
            self.libraries.extend(library.cloned());
            library.is_none()
        });
        before - all.len()
    }

    /// Errors stay, and so does whatever has one of its places in the user's code.
    pub fn diagnostics(&mut self, all: &mut Vec<Diagnostic>) {
        self.warnings += self.take(all, |each| foldable(each, Severity::Warning));
        self.notes += self.take(all, |each| foldable(each, Severity::Note));
    }

    pub fn kinds(&mut self, analysis: &mut Analysis) {
        self.channels += self.take(&mut analysis.channels, |each| Some(&each.location));
        self.buffers += self.take(&mut analysis.buffers, |each| Some(&each.location));
    }

    /// The findings stay, wherever they are.
    pub fn observations(&mut self, check: &mut Check) {
        self.channels += self.take(&mut check.channels, |each| Some(&each.location));
        self.buffers += self.take(&mut check.buffers, |each| Some(&each.location));
    }

    /// Of Standard ML, keeps one entry for each name that the user has written.
    pub fn environments(&mut self, all: &mut Environments) {
        if !all.is_of_sml {
            return;
        }
        // The one `()` of the program has a name, but no text.
        all.variables.retain(|each| each.name.is_some() && each.location.span.end > 0);
        all.variables.retain(|each| &*each.location.file != ENTRY_FILE);
        for entries in [&mut all.variables, &mut all.channels] {
            merge_copies(entries);
        }
        self.variables += self.take(&mut all.variables, |each| Some(&each.location));
        self.channels += self.take(&mut all.channels, |each| Some(&each.location));
    }
}

fn foldable(diagnostic: &Diagnostic, severity: Severity) -> Option<&Location> {
    // A copy that fails to build is the user's problem, wherever its cause is.
    let stays = diagnostic.code == Code::NotRewritten.as_str()
        || diagnostic.related.iter().any(|remark| remark.location.library.is_none());
    (diagnostic.severity == severity && !stays).then_some(&diagnostic.location)
}

/// A function has a variable inside its body and one outside, and a functor copies its variables.
fn merge_copies(entries: &mut Vec<Entry>) {
    entries.dedup_by(|later, earlier| {
        let is_copy = (&later.name, &later.location) == (&earlier.name, &earlier.location);
        if is_copy {
            earlier.values.append(&mut later.values);
        }
        is_copy
    });
    for Entry { values, .. } in entries {
        let start = |at: &Location| (at.span.file, at.span.start);
        values.sort_by_key(|value| (value.location.as_ref().map(start), value.form));
        values.dedup();
    }
}

impl fmt::Display for Folded {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = [
            (self.variables, "variable"),
            (self.channels, "channel"),
            (self.buffers, "buffer"),
            (self.warnings, "warning"),
            (self.notes, "note"),
        ];
        let counts = counts.into_iter().filter(|&(count, _)| count > 0);
        let counts: Vec<String> = counts.map(|(count, noun)| counted(count, noun)).collect();
        let names: Vec<&str> = self.libraries.iter().map(|name| &**name).collect();
        let noun = if names.len() == 1 { "library" } else { "libraries" };
        write!(
            formatter,
            "Not shown: {} in the {noun} {}; pass `--all` to see them.",
            counts.join(", "),
            inert(&names.join(", "))
        )
    }
}

/// Makes one note of all those that say where the analysis gave up precision.
pub fn fold_limits(all: &mut Vec<Diagnostic>) {
    let is_limit = |each: &Diagnostic| each.code == Code::Budget.as_str();
    let count = all.iter().filter(|each| is_limit(each)).count();
    if count < 2 {
        return;
    }
    let mut first = all.extract_if(.., |each| is_limit(each)).collect::<Vec<_>>().swap_remove(0);
    first.message = format!(
        "the analysis took too many steps at {count} places, of which this is the first; the kinds \
         there hold, but more specific ones might; `--all` shows each place"
    );
    all.push(first);
}
