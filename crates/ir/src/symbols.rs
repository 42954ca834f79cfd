use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::Bound;

/// The label of a record field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);

impl Label {
    pub const FIRST: Label = Label(0);
    pub const SECOND: Label = Label(1);
}

/// The tag of a constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tag(u32);

const FIXED_TAGS: [&str; 11] = [
    "left",
    "right",
    "false",
    "true",
    "Overflow",
    "Div",
    "Subscript",
    "Domain",
    "Vector",
    "Size",
    "Io",
];

impl Tag {
    pub const LEFT: Tag = Tag(0);
    pub const RIGHT: Tag = Tag(1);
    // What primitives yield and raise.
    pub const FALSE: Tag = Tag(2);
    pub const TRUE: Tag = Tag(3);
    pub const OVERFLOW: Tag = Tag(4);
    pub const DIV: Tag = Tag(5);
    pub const SUBSCRIPT: Tag = Tag(6);
    pub const DOMAIN: Tag = Tag(7);
    /// Around an array that is compared by its elements.
    pub const VECTOR: Tag = Tag(8);
    pub const SIZE: Tag = Tag(9);
    pub const IO: Tag = Tag(10);

    pub(crate) fn rank(self) -> usize {
        self.0 as usize
    }

    /// Whether one of the tags above has this name.
    pub fn is_fixed(name: &str) -> bool {
        FIXED_TAGS.contains(&name)
    }
}

/// The labels and tags of a top level, or those that a body has besides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbols {
    /// For a body, the top level's. Its own are numbered behind those.
    outer: Option<Arc<Symbols>>,
    labels: IndexSet<String, FxBuildHasher>,
    /// Each tag, and whether it is sealed.
    tags: IndexMap<String, bool, FxBuildHasher>,
    /// The tags of the top level that a body seals.
    resealed: BTreeSet<Tag>,
}

impl Default for Symbols {
    fn default() -> Self {
        Symbols {
            outer: None,
            labels: ["1", "2"].map(String::from).into_iter().collect(),
            tags: FIXED_TAGS.map(|name| (name.to_owned(), false)).into_iter().collect(),
            resealed: BTreeSet::new(),
        }
    }
}

impl Symbols {
    pub fn within(outer: &Arc<Symbols>) -> Symbols {
        let (labels, tags, resealed) = Default::default();
        Symbols { outer: Some(Arc::clone(outer)), labels, tags, resealed }
    }

    fn first_label(&self) -> usize {
        self.outer.as_ref().map_or(0, |outer| outer.labels.len())
    }

    fn first_tag(&self) -> usize {
        self.outer.as_ref().map_or(0, |outer| outer.tags.len())
    }

    pub fn label(&mut self, name: &str) -> Label {
        let known = self.outer.as_ref().and_then(|outer| outer.labels.get_index_of(name));
        Label(known.unwrap_or_else(|| {
            let own = self.labels.get_index_of(name);
            self.first_label() + own.unwrap_or_else(|| self.labels.insert_full(name.to_owned()).0)
        }) as u32)
    }

    pub fn tag(&mut self, name: &str) -> Tag {
        let known = self.outer.as_ref().and_then(|outer| outer.tags.get_index_of(name));
        Tag(known.unwrap_or_else(|| {
            let own = self.tags.get_index_of(name);
            self.first_tag()
                + own.unwrap_or_else(|| self.tags.insert_full(name.to_owned(), false).0)
        }) as u32)
    }

    pub fn label_name(&self, label: Label) -> &str {
        match (&self.outer, (label.0 as usize).checked_sub(self.first_label())) {
            (Some(outer), None) => outer.label_name(label),
            (_, rank) => &self.labels[rank.unwrap_or_default()],
        }
    }

    pub fn tag_name(&self, tag: Tag) -> &str {
        match (&self.outer, (tag.0 as usize).checked_sub(self.first_tag())) {
            (Some(outer), None) => outer.tag_name(tag),
            (_, rank) => {
                self.tags.get_index(rank.unwrap_or_default()).expect("tags are interned").0
            }
        }
    }

    pub fn tag_count(&self) -> usize {
        self.first_tag() + self.tags.len()
    }

    /// The tags that it does not have from a top level, ascending, with their names.
    pub fn own_tags(&self) -> impl Iterator<Item = (Tag, &str)> {
        (self.first_tag() as u32..).map(Tag).zip(self.tags.keys().map(String::as_str))
    }

    /// Of a top level.
    pub fn is_sealed(&self, tag: Tag) -> bool {
        self.tags[tag.0 as usize]
    }

    /// Primitives build values with the fixed tags, so those cannot be sealed.
    pub fn seal(&mut self, tag: Tag) {
        if tag.rank() < FIXED_TAGS.len() {
            return;
        }
        match tag.rank().checked_sub(self.first_tag()) {
            Some(rank) => self.tags[rank] = true,
            None => drop(self.resealed.insert(tag)),
        }
    }

    /// The names of the tags that a body seals.
    pub fn sealing(&self) -> impl Iterator<Item = &str> {
        let own = self.tags.iter().filter(|(_, is_sealed)| **is_sealed);
        let outer = self.resealed.iter().map(|&tag| self.tag_name(tag));
        own.map(|(name, _)| name.as_str()).chain(outer)
    }

    /// Gives the labels and tags that only a body has their numbers in `linked`.
    pub fn carry_over(&self, bound: &mut Bound, linked: &mut Symbols) {
        if self.outer.is_none() || (self.labels.is_empty() && self.tags.is_empty()) {
            return;
        }
        let mut label = |label: &mut Label| *label = linked.label(self.label_name(*label));
        match bound {
            Bound::Record(fields) => fields.iter_mut().for_each(|field| label(&mut field.0)),
            Bound::Rec(group) => group.iter_mut().for_each(|member| label(&mut member.0)),
            Bound::Select(own, _) => label(own),
            Bound::Construct(tag, _) => *tag = linked.tag(self.tag_name(*tag)),
            Bound::Case(case) => {
                for arm in &mut case.arms {
                    arm.tag = linked.tag(self.tag_name(arm.tag));
                }
            }
            _ => {}
        }
    }
}
