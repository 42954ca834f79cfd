use std::rc::Rc;

use cmltopo_sml_syntax::ast::Name;
use rustc_hash::FxBuildHasher;

use crate::env::{Item, Key, Space, Structure};

/// Past this many, the recent names move into the map.
const MOST_RECENT: u32 = 24;

/// An item, with how many unseen structures had been opened when it was bound.
type Entry<'a> = (Item<'a>, u32);

/// The names in scope. A copy costs nothing, and shares with the original.
///
/// Changing a shared map copies a path of it. A function binds few names, so those go on a list.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    older: Rc<imbl::GenericHashMap<Key, Rc<Entry<'a>>, FxBuildHasher, imbl::shared_ptr::RcK>>,
    recent: Option<Rc<Recent<'a>>>,
    openings: u32,
}

struct Recent<'a> {
    key: Key,
    entry: Entry<'a>,
    count: u32,
    earlier: Option<Rc<Recent<'a>>>,
}

impl<'a> Scope<'a> {
    fn recent(&self) -> impl Iterator<Item = &Recent<'a>> {
        std::iter::successors(self.recent.as_deref(), |recent| recent.earlier.as_deref())
    }

    fn entry(&self, space: Space, name: &Name) -> Option<&Entry<'a>> {
        match self.recent().find(|recent| recent.key.0 == space && recent.key.1 == *name) {
            Some(recent) => Some(&recent.entry),
            None => self.older.get(&(space, name.clone())).map(|entry| &**entry),
        }
    }

    pub fn get(&self, space: Space, name: &Name) -> Option<&Item<'a>> {
        self.entry(space, name).map(|(item, _)| item.present())
    }

    /// Whether the name is bound for sure.
    pub fn is_certain(&self, space: Space, name: &Name) -> bool {
        self.entry(space, name).is_some_and(|(item, _)| item.is_certain())
    }

    fn settle(&mut self) {
        let recent: Vec<(Key, Rc<Entry<'a>>)> = self
            .recent()
            .map(|recent| (recent.key.clone(), Rc::new(recent.entry.clone())))
            .collect();
        self.recent = None;
        Rc::make_mut(&mut self.older).extend(recent.into_iter().rev());
    }

    pub fn insert(&mut self, space: Space, name: &Name, item: Item<'a>) {
        let (key, entry) = ((space, name.clone()), (item, self.openings));
        let count = self.recent.as_ref().map_or(0, |recent| recent.count);
        if count >= MOST_RECENT || (count > 0 && Rc::strong_count(&self.older) == 1) {
            self.settle();
        }
        match Rc::get_mut(&mut self.older) {
            Some(older) => drop(older.insert(key, Rc::new(entry))),
            None => {
                self.recent = Some(Rc::new(Recent {
                    key,
                    entry,
                    count: count + 1,
                    earlier: self.recent.take(),
                }))
            }
        }
    }

    pub fn remove(&mut self, key: &Key) {
        self.settle();
        Rc::make_mut(&mut self.older).remove(key);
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
        let items = settled.older.iter().map(|(key, entry)| (key.clone(), entry.0.clone()));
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
