use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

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
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbols {
    labels: IndexSet<String, FxBuildHasher>,
    /// Each tag, and whether it is sealed.
    tags: IndexMap<String, bool, FxBuildHasher>,
}

impl Default for Symbols {
    fn default() -> Self {
        Symbols {
            labels: ["1", "2"].map(String::from).into_iter().collect(),
            tags: FIXED_TAGS.map(|name| (name.to_owned(), false)).into_iter().collect(),
        }
    }
}

impl Symbols {
    pub fn len(&self) -> usize {
        self.labels.len() + self.tags.len()
    }

    pub fn label(&mut self, name: &str) -> Label {
        let known = self.labels.get_index_of(name);
        Label(known.unwrap_or_else(|| self.labels.insert_full(name.to_owned()).0) as u32)
    }

    pub fn tag(&mut self, name: &str) -> Tag {
        let known = self.tags.get_index_of(name);
        Tag(known.unwrap_or_else(|| self.tags.insert_full(name.to_owned(), false).0) as u32)
    }

    pub fn label_name(&self, label: Label) -> &str {
        &self.labels[label.0 as usize]
    }

    pub fn tag_name(&self, tag: Tag) -> &str {
        self.tags.get_index(tag.0 as usize).expect("tags are interned").0
    }

    pub fn is_sealed(&self, tag: Tag) -> bool {
        self.tags[tag.0 as usize]
    }

    /// Primitives build values with the fixed tags, so those cannot be sealed.
    pub fn seal(&mut self, tag: Tag) {
        self.tags[tag.0 as usize] = tag.0 as usize >= FIXED_TAGS.len();
    }
}
