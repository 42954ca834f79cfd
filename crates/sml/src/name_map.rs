//! A persistent hash trie. Its nodes are small, since most changes to a scope copy a path of it.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use cmltopo_sml_syntax::ast::Name;
use rustc_hash::FxHasher;

use crate::env::{Key, Space};

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

pub fn hash_of(space: Space, name: &Name) -> u64 {
    let mut hasher = FxHasher::default();
    (space, name.as_bytes()).hash(&mut hasher);
    hasher.finish()
}

#[derive(Clone)]
pub struct Named<T> {
    pub hash: u64,
    pub key: Key,
    pub value: T,
}

impl<T> Named<T> {
    pub fn is(&self, hash: u64, space: Space, name: &Name) -> bool {
        self.hash == hash && self.key.0 == space && self.key.1 == *name
    }
}

#[derive(Clone, Default)]
pub enum NameMap<T> {
    #[default]
    Empty,
    Leaf(Rc<Named<T>>),
    Branch(Rc<[NameMap<T>; WIDTH]>),
    /// Names with one hash.
    Clash(Rc<Vec<Named<T>>>),
}

fn slot(hash: u64, shift: u32) -> usize {
    (hash >> shift) as usize % WIDTH
}

impl<T: Clone> NameMap<T> {
    pub fn get(&self, hash: u64, space: Space, name: &Name) -> Option<&Named<T>> {
        let (mut node, mut shift) = (self, 0);
        loop {
            match node {
                NameMap::Empty => return None,
                NameMap::Leaf(leaf) => return leaf.is(hash, space, name).then_some(leaf),
                NameMap::Clash(all) => return all.iter().find(|each| each.is(hash, space, name)),
                NameMap::Branch(children) => node = &children[slot(hash, shift)],
            }
            shift += BITS;
        }
    }

    /// Whether a change would have to copy the root.
    pub fn is_shared(&self) -> bool {
        !matches!(self, NameMap::Branch(children) if Rc::strong_count(children) == 1)
    }

    pub fn insert(&mut self, named: Named<T>) {
        self.insert_below(0, named);
    }

    fn insert_below(&mut self, shift: u32, named: Named<T>) {
        match self {
            NameMap::Branch(children) => {
                Rc::make_mut(children)[slot(named.hash, shift)].insert_below(shift + BITS, named)
            }
            NameMap::Clash(all) => {
                let all = Rc::make_mut(all);
                all.retain(|each| each.key != named.key);
                all.push(named);
            }
            NameMap::Leaf(leaf) if shift == u64::BITS => {
                *self = NameMap::Clash(Rc::new(vec![Named::clone(leaf)]));
                self.insert_below(shift, named);
            }
            NameMap::Leaf(leaf) if !leaf.is(named.hash, named.key.0, &named.key.1) => {
                let mut children = [const { NameMap::Empty }; WIDTH];
                children[slot(leaf.hash, shift)] = NameMap::Leaf(Rc::clone(leaf));
                *self = NameMap::Branch(Rc::new(children));
                self.insert_below(shift, named);
            }
            NameMap::Empty | NameMap::Leaf(_) => *self = NameMap::Leaf(Rc::new(named)),
        }
    }

    pub fn entries(&self) -> Vec<&Named<T>> {
        let (mut entries, mut pending): (Vec<&Named<T>>, _) = (Vec::new(), vec![self]);
        while let Some(node) = pending.pop() {
            match node {
                NameMap::Empty => {}
                NameMap::Leaf(leaf) => entries.push(leaf),
                NameMap::Clash(all) => entries.extend(all.iter()),
                NameMap::Branch(children) => pending.extend(children.iter()),
            }
        }
        entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_with_one_hash_stay_apart_and_copies_stay_as_they_were() {
        let named = |name: &str, value| Named { hash: 7, key: (Space::Value, name.into()), value };
        let mut map = NameMap::Empty;
        map.insert(named("a", 1));
        map.insert(named("b", 2));
        let copy = map.clone();
        map.insert(named("a", 3));
        map.insert(named("c", 4));
        let values = |map: &NameMap<u8>| {
            ["a", "b", "c"].map(|name| Some(map.get(7, Space::Value, &name.into())?.value))
        };
        assert_eq!(values(&copy), [Some(1), Some(2), None]);
        assert_eq!(values(&map), [Some(3), Some(2), Some(4)]);
        assert_eq!(map.entries().len(), 3);
    }
}
