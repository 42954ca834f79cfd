//! What a trace calls the threads, channels and buffers of one run.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_ir::{Bound, BufferType, Program, Tag, Var};
use cmltopo_machine::{Action, Event, Story, Thing, ThreadId, Want};
use cmltopo_source::{Lowered, Span};

use crate::{Location, locate};

/// Longer expressions are not quoted.
const LONGEST_QUOTE: usize = 48;
/// No more branches of a choice are listed.
const MOST_WANTS: usize = 3;

pub(crate) struct Names<'a> {
    lowered: &'a Lowered,
    pub program: &'a Program,
    pub story: &'a Story,
    mains: BTreeSet<ThreadId>,
    pub threads: BTreeMap<ThreadId, String>,
    things: BTreeMap<Thing, String>,
}

/// Numbers those that share a name, in the order of their keys.
fn told_apart<K: Ord>(mut names: BTreeMap<K, String>) -> BTreeMap<K, String> {
    let mut groups: BTreeMap<String, Vec<&mut String>> = BTreeMap::new();
    for name in names.values_mut() {
        groups.entry(name.clone()).or_default().push(name);
    }
    for group in groups.into_values().filter(|group| group.len() > 1) {
        for (name, number) in group.into_iter().zip(1..) {
            *name += &format!("#{number}");
        }
    }
    names
}

impl<'a> Names<'a> {
    pub fn new(lowered: &'a Lowered, program: &'a Program, story: &'a Story) -> Self {
        let started = story.events.iter().filter(|event| event.action == Action::BecomeMain);
        let mut mains: BTreeSet<ThreadId> = started.map(|event| event.thread).collect();
        mains.extend(mains.is_empty().then_some(0));
        let (threads, things) = Default::default();
        let mut names = Names { lowered, program, story, mains, threads, things };
        (names.threads, names.things) = (names.thread_names(), names.thing_names());
        names
    }

    fn thread_names(&self) -> BTreeMap<ThreadId, String> {
        let mut names = BTreeMap::from([(0, "the top level".to_owned())]);
        for event in &self.story.events {
            if let Action::Spawn(child) = event.action {
                let name = match self.story.functions.get(&child) {
                    Some(function) if function != "main" => function.clone(),
                    _ => format!("thread of line {}", self.place(event.at).line),
                };
                names.insert(child, name);
            }
        }
        // Each call of `RunCML.doit` has a main thread of its own.
        names.extend(self.mains.iter().map(|&main| (main, "main".to_owned())));
        told_apart(names)
    }

    fn thing_names(&self) -> BTreeMap<Thing, String> {
        let used = self.story.events.iter().filter_map(thing_of);
        let wanted = self.story.waits.iter().flat_map(|wait| &wait.wants);
        let things: BTreeSet<Thing> = used.chain(wanted.filter_map(|want| want.thing())).collect();
        let mut fields: BTreeMap<Var, &str> = BTreeMap::new();
        for (record, bound) in self.program.bindings() {
            if let Bound::Record(parts) = bound {
                let is_written_in = |var: Var| self.span(var) != self.span(record);
                for &(label, var) in parts.iter().filter(|part| is_written_in(part.1)) {
                    let label = self.program.label_name(label);
                    if label.starts_with(char::is_alphabetic) {
                        fields.entry(var).or_insert(label);
                    }
                }
            }
        }
        let name = |thing: Thing| {
            let name = match self.program.name(thing.site) {
                "" => {
                    let alias =
                        || self.story.aliases.get(&thing).map(|&var| self.program.name(var));
                    fields.get(&thing.site).copied().or_else(alias).unwrap_or_default()
                }
                name => name,
            };
            (thing, name.to_owned())
        };
        let named = things.into_iter().map(name).filter(|(_, name)| !name.is_empty());
        told_apart(named.collect())
    }

    pub fn span(&self, var: Var) -> Span {
        self.lowered.map.origin(var).expression
    }

    pub fn place(&self, var: Var) -> Location {
        locate(self.lowered, self.span(var))
    }

    /// The expression in backquotes, if it is short.
    pub fn quote(&self, var: Var) -> Option<String> {
        let Span { file, start, end } = self.span(var);
        let text = self.lowered.files[file.0 as usize].text.get(start as usize..end as usize)?;
        let fits = (1..=LONGEST_QUOTE).contains(&text.len()) && !text.contains('\n');
        fits.then(|| format!("`{text}`"))
    }

    pub fn is_main(&self, thread: ThreadId) -> bool {
        self.mains.contains(&thread)
    }

    pub fn thread(&self, thread: ThreadId) -> String {
        self.threads.get(&thread).cloned().unwrap_or_else(|| numbered(thread))
    }

    pub fn buffer_type(&self, thing: Thing) -> Option<BufferType> {
        self.program.bound(thing.site).buffer_type()
    }

    pub fn thing(&self, thing: Thing) -> String {
        let sort = self.buffer_type(thing).map_or("channel".to_owned(), |sort| sort.to_string());
        match self.things.get(&thing) {
            Some(name) => format!("`{name}`"),
            None => format!("the {sort} of line {}", self.place(thing.site).line),
        }
    }

    /// Whether this is a buffer that a library's model uses for its own ends.
    pub fn is_plumbing(&self, thing: Thing) -> bool {
        *self.program.bound(thing.site) == Bound::Buffer(None)
            && self.program.name(thing.site).is_empty()
    }

    pub fn is_inside_library(&self, event: &Event) -> bool {
        thing_of(event).is_some_and(|thing| self.is_plumbing(thing))
    }

    /// The name of a constructor that says something about a message.
    pub fn tag(&self, tag: Tag) -> Option<&str> {
        let name = self.program.tag_name(tag).split(' ').next()?;
        name.starts_with(char::is_alphabetic).then_some(name)
    }

    pub fn exception(&self, tag: Option<Tag>) -> String {
        let name = tag.and_then(|tag| self.tag(tag));
        name.map_or("an exception".to_owned(), |name| format!("`{name}`"))
    }

    /// What follows "waits", for these branches of the `sync`.
    pub fn wants(&self, wants: &[Want], sync: Var) -> String {
        let phrase = |&want: &Want| match want {
            Want::Take(buffer) | Want::Read(buffer) if self.is_plumbing(buffer) => {
                format!("in {}", self.quote(sync).unwrap_or("a library".to_owned()))
            }
            Want::Send(channel) => format!("to send on {}", self.thing(channel)),
            Want::Take(mvar) if self.buffer_type(mvar) == Some(BufferType::Mvar) => {
                format!("to take {}", self.thing(mvar))
            }
            Want::Receive(thing) | Want::Take(thing) => {
                format!("to receive on {}", self.thing(thing))
            }
            Want::Read(buffer) => format!("for {} to be filled", self.thing(buffer)),
            Want::End(thread) => format!("for {} to end", self.thread(thread)),
            Want::Nack(_) => "for a nack".to_owned(),
        };
        let mut phrases: Vec<String> = wants.iter().take(MOST_WANTS).map(phrase).collect();
        phrases.dedup();
        match wants.len() {
            0 => phrases.push("on an event that is never ready".to_owned()),
            1..=MOST_WANTS => {}
            all => phrases.push(format!("for {} more", all - MOST_WANTS)),
        }
        phrases.join(" or ")
    }
}

/// For a thread of which nothing but its number is known.
pub(crate) fn numbered(thread: ThreadId) -> String {
    if thread == 0 { "main".to_owned() } else { format!("thread {thread}") }
}

fn thing_of(event: &Event) -> Option<Thing> {
    match event.action {
        Action::Send { channel: thing, .. } | Action::Put { buffer: thing, .. } => Some(thing),
        Action::Got(want) | Action::GiveUp(want) => want.thing(),
        _ => None,
    }
}
