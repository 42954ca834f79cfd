use std::rc::Rc;

use cmltopo_sml_syntax::ast::Name;

use crate::env::{Item, Key, Space, Structure};
use crate::name_map::{NameMap, Named, hash_of};

/// Past this many, the recent names move into the map.
const MOST_RECENT: u32 = 24;

/// An item, with how many unseen structures had been opened when it was bound.
type Entry<'a> = (Item<'a>, u32);

/// The names in scope. A copy costs nothing, and shares with the original.
///
/// Changing a shared map copies a path of it. A function binds few names, so those go on a list.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    /// A name that has been removed has `None`.
    older: NameMap<Option<Entry<'a>>>,
    recent: Option<Rc<Recent<'a>>>,
    openings: u32,
    /// Has the [`fixity_mark`] of each name with a fixity. Most look-ups are for one that has none.
    fixities: u64,
}

struct Recent<'a> {
    named: Named<Option<Entry<'a>>>,
    count: u32,
    /// Has the [`mark`] of this name and of each earlier one.
    marks: u64,
    earlier: Option<Rc<Recent<'a>>>,
}

fn mark(hash: u64) -> u64 {
    1 << (hash >> 58)
}

fn fixity_mark(name: &str) -> u64 {
    let initial = name.bytes().next().map_or(0, usize::from);
    1 << ((initial + 5 * name.len()) % 64)
}

impl<'a> Scope<'a> {
    fn recent(&self) -> impl Iterator<Item = &Recent<'a>> {
        std::iter::successors(self.recent.as_deref(), |recent| recent.earlier.as_deref())
    }

    fn entry(&self, space: Space, name: &Name) -> Option<&Entry<'a>> {
        if space == Space::Fixity && self.fixities & fixity_mark(name) == 0 {
            return None;
        }
        let hash = hash_of(space, name);
        let mut next = &self.recent;
        while let Some(recent) = next
            && recent.marks & mark(hash) != 0
        {
            if recent.named.is(hash, space, name) {
                return recent.named.value.as_ref();
            }
            next = &recent.earlier;
        }
        self.older.get(hash, space, name)?.value.as_ref()
    }

    /// As `get`, but leaves a doubtful or deferred item as it is.
    pub fn as_bound(&self, space: Space, name: &Name) -> Option<&Item<'a>> {
        self.entry(space, name).map(|(item, _)| item)
    }

    pub fn get(&self, space: Space, name: &Name) -> Option<&Item<'a>> {
        self.entry(space, name).map(|(item, _)| item.present())
    }

    /// Whether the name is bound for sure.
    pub fn is_certain(&self, space: Space, name: &Name) -> bool {
        self.entry(space, name).is_some_and(|(item, _)| item.is_certain())
    }

    /// Moves the recent names into the map, so that no copy has to.
    pub fn settle(&mut self) {
        let recent: Vec<_> = self.recent().map(|recent| recent.named.clone()).collect();
        self.recent = None;
        for named in recent.into_iter().rev() {
            self.older.insert(named);
        }
    }

    pub fn insert(&mut self, space: Space, name: &Name, item: Item<'a>) {
        self.set(space, name, Some((item, self.openings)));
    }

    pub fn remove(&mut self, (space, name): &Key) {
        self.set(*space, name, None);
    }

    fn set(&mut self, space: Space, name: &Name, value: Option<Entry<'a>>) {
        if space == Space::Fixity {
            self.fixities |= fixity_mark(name);
        }
        let named = Named { hash: hash_of(space, name), key: (space, name.clone()), value };
        let (count, marks) = self.recent.as_ref().map_or((0, 0), |last| (last.count, last.marks));
        if count < MOST_RECENT && self.older.is_shared() {
            let (marks, earlier) = (marks | mark(named.hash), self.recent.take());
            self.recent = Some(Rc::new(Recent { named, count: count + 1, marks, earlier }));
            return;
        }
        if count > 0 {
            self.settle();
        }
        self.older.insert(named);
    }

    pub fn extend(&mut self, declared: &Structure<'a>) {
        self.openings += u32::from(declared.is_open);
        for ((space, name), item) in &declared.items {
            let item = match item {
                Item::Maybe(_) => {
                    let earlier = self.entry(*space, name).map(|(earlier, _)| earlier);
                    let item = item.over(earlier, self.is_open());
                    if self.may_shadow(name) { item.over(None, true) } else { item }
                }
                _ => item.clone(),
            };
            self.insert(*space, name, item);
        }
    }

    pub fn with(&self, declared: &Structure<'a>) -> Self {
        let mut scope = self.clone();
        scope.extend(declared);
        scope
    }

    /// All the names, in an order that depends on them alone.
    pub fn bindings(&self) -> Structure<'a> {
        let mut settled = self.clone();
        settled.settle();
        let entries = settled.older.entries().into_iter();
        let items = entries.filter_map(|each| Some((each.key.clone(), each.value.clone()?.0)));
        let mut all = Structure { items: items.collect(), ..Structure::default() };
        all.items.sort_by(|a, _, b, _| (a.0 as u8, &a.1).cmp(&(b.0 as u8, &b.1)));
        all
    }

    /// How many unseen structures had been opened when this name was bound.
    pub fn openings_before(&self, space: Space, name: &Name) -> Option<u32> {
        self.entry(space, name).map(|&(_, then)| then)
    }

    /// Whether unseen names are in scope.
    pub fn is_open(&self) -> bool {
        self.openings > 0
    }

    /// Whether an unseen structure was opened after this value was bound.
    pub fn may_shadow(&self, name: &Name) -> bool {
        self.is_open()
            && self.entry(Space::Value, name).is_some_and(|&(_, then)| then < self.openings)
    }
}
