//! One box for each place that starts threads, and each function that they run there.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::{Role, Var};
use cmltopo_source::Span;
use cmltopo_topology::{Analyzer, Job, Naming, Start};
use rustc_hash::FxHashMap;

use super::names::{Name, Namer};
use crate::{Location, Subject, locate};

/// A quote has at most this many characters.
const LONGEST_QUOTE: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    First,
    Spawned,
    Unseen,
}

/// All the threads of one box.
pub struct Thread {
    pub origin: Origin,
    pub name: Name,
    /// For a function without a name, the nearest one around it that has a name.
    pub stands_in: Option<String>,
    /// The spawn, or the call of the wrapper that spawns.
    pub started_at: Option<Location>,
    /// The spawn, if it stands in a wrapper.
    pub wrapper_at: Option<Location>,
    pub function_at: Option<Location>,
    pub may_be_many: bool,
    /// Ranks of channels.
    pub sends: BTreeSet<usize>,
    pub receives: BTreeSet<usize>,
}

/// What the source calls the functions.
struct Functions<'a> {
    subject: Subject<'a>,
    is_sml: bool,
    /// The inner functions of a curried one have no name, but they have the span of the first.
    curried: FxHashMap<Span, Var>,
}

fn text_of(subject: Subject<'_>, span: Span) -> &str {
    subject.lowered.files[span.file.0 as usize].text.get(span.range()).unwrap_or_default()
}

/// The start of the text, on one line.
fn quote(text: &str) -> String {
    let function = text.strip_prefix('(').filter(|rest| first_word(rest) == "fn");
    let text = function.and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
    let words = text.split_whitespace().flat_map(|word| [' '].into_iter().chain(word.chars()));
    words.skip(1).take(LONGEST_QUOTE).collect()
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && !"_'.".contains(c)).next().unwrap_or_default()
}

impl<'a> Functions<'a> {
    fn new(subject: Subject<'a>, is_sml: bool) -> Self {
        let functions = subject.program().bindings().flat_map(|(_, bound)| bound.functions());
        let named = functions.map(|function| function.name);
        let named = named.filter(|&var| is_sml && subject.name(var).is_some());
        Functions { subject, is_sml, curried: named.map(|var| (subject.span(var), var)).collect() }
    }

    fn name(&self, function: Var) -> Option<String> {
        let first = || self.subject.name(*self.curried.get(&self.subject.span(function))?);
        let name = self.subject.name(function).or_else(first);
        // In the other languages a function may have a name only inside itself.
        let own = self.subject.program().definition(function).and_then(|it| it.functions().next());
        name.or_else(|| self.subject.name(own?.name))
    }

    /// The code of a model has no text of its own: its span is that of the call.
    fn naming(&self, function: Var) -> Naming {
        let is_written = || {
            let text = text_of(self.subject, self.subject.span(function));
            first_word(text.trim_start_matches(|c: char| c == '(' || c.is_whitespace())) == "fn"
        };
        if self.name(function).is_some() {
            Naming::Named
        } else if !self.is_sml || is_written() {
            Naming::Anonymous
        } else {
            Naming::Library
        }
    }

    fn named_around(&self, function: Var) -> Option<String> {
        if self.name(function).is_some() {
            return None;
        }
        let layout = self.subject.linked.layout();
        layout.around(function).find_map(|inner| match layout.role(layout.block_of(inner)) {
            Role::Body(_, outer) => self.name(outer.name),
            Role::Main | Role::Thread(_) | Role::Branch(_) | Role::Guarded(_) => None,
        })
    }

    fn thread_name(&self, namer: &mut Namer<'_>, spawn: Var, job: Job) -> Name {
        let subject = self.subject;
        let span = subject.span(job.function.or(job.passed_at).unwrap_or(spawn));
        let location = locate(subject.lowered, span);
        let name = job.function.and_then(|function| self.name(function));
        match name.or_else(|| subject.name(spawn)) {
            Some(name) => namer.name(&location, name),
            None => Name { is_quote: true, ..namer.name(&location, quote(text_of(subject, span))) },
        }
    }

    /// Whether the program asks for this thread, and not a library for its own ends.
    fn is_asked_for(&self, spawn: Var, job: Job) -> bool {
        let head = first_word(text_of(self.subject, self.subject.span(spawn)));
        !job.wraps_unseen && (!self.is_sml || head.ends_with("spawn") || head.ends_with("spawnc"))
    }
}

/// In source order. `rank` gives that of the channel which a creation makes.
pub fn threads(
    subject: Subject<'_>,
    analyzer: &Analyzer,
    is_sml: bool,
    namer: &mut Namer<'_>,
    rank: impl Fn(Var) -> usize,
) -> Vec<Thread> {
    let functions = Functions::new(subject, is_sml);
    let place = |var: Var| locate(subject.lowered, subject.span(var));
    let mut boxes: BTreeMap<(Origin, [Option<Span>; 3]), Thread> = BTreeMap::new();
    for (start, threads) in analyzer.threads(&|function| functions.naming(function)) {
        let job = threads.job;
        let (origin, spawn) = match start {
            Start::Main => (Origin::First, None),
            Start::Spawn(spawn) => (Origin::Spawned, Some(spawn)),
            Start::Unseen => (Origin::Unseen, None),
        };
        let is_silent = threads.sends.is_empty() && threads.receives.is_empty();
        if is_silent && spawn.is_some_and(|spawn| !functions.is_asked_for(spawn, job)) {
            continue;
        }
        let started_at = job.passed_at.or(spawn);
        let key = [started_at, spawn, job.function].map(|var| Some(subject.span(var?)));
        let is_copy = boxes.contains_key(&(origin, key));
        let thread = boxes.entry((origin, key)).or_insert_with(|| Thread {
            origin,
            name: match start {
                Start::Main if is_sml => Name { text: "top level".to_owned(), ..Name::default() },
                Start::Main => Name { text: "main".to_owned(), ..Name::default() },
                Start::Spawn(spawn) => functions.thread_name(namer, spawn, job),
                Start::Unseen => Name { text: "unseen code".to_owned(), ..Name::default() },
            },
            stands_in: job.function.and_then(|function| functions.named_around(function)),
            started_at: started_at.map(place),
            wrapper_at: spawn.filter(|_| key[0] != key[1]).map(place),
            function_at: job.function.map(place),
            may_be_many: false,
            sends: BTreeSet::new(),
            receives: BTreeSet::new(),
        });
        thread.may_be_many |= is_copy || threads.may_be_many;
        thread.sends.extend(threads.sends.iter().copied().map(&rank));
        thread.receives.extend(threads.receives.iter().copied().map(&rank));
    }
    let mut threads: Vec<Thread> = boxes.into_values().collect();
    // Mostly the top level only calls `RunCML.doit`, whose thread has a box of its own.
    if is_sml && threads.len() > 1 && threads[0].sends.is_empty() && threads[0].receives.is_empty()
    {
        threads.remove(0);
    }
    threads
}
