//! Names that may stand for either of two things, because a later one may or may not hide an earlier.
//!
//! The analysis allows for both. A run takes the later one.

use std::rc::Rc;

use cmltopo_ir::with_stack;
use rustc_hash::FxHashMap;

use crate::env::{Functor, Item, Structure, Type, Val};

/// The pairs of structures that have been merged. Structures share their parts, so merging each
/// pair anew could take exponential time.
type Merged<'a> = FxHashMap<[*const Structure<'a>; 2], Rc<Structure<'a>>>;

impl<'a> Val<'a> {
    pub fn candidates(&self) -> &[Val<'a>] {
        match self {
            Val::Either(candidates) => candidates,
            _ => std::slice::from_ref(self),
        }
    }

    /// This value or the other. No candidate is listed twice.
    pub fn or(&self, other: &Val<'a>) -> Val<'a> {
        let own = self.candidates();
        let is_new = |candidate: &&Val<'a>| !own.iter().any(|known| known.is_same(candidate));
        let all: Rc<[Val<'a>]> =
            own.iter().chain(other.candidates().iter().filter(is_new)).cloned().collect();
        if all.len() == own.len() { self.clone() } else { Val::Either(all) }
    }

    pub fn is_same(&self, other: &Val<'a>) -> bool {
        match (self, other) {
            (Val::Var(a), Val::Var(b)) => a == b,
            (Val::Constructor(a), Val::Constructor(b)) => a.tag == b.tag,
            (Val::Selector(a), Val::Selector(b)) => a == b,
            (Val::Intrinsic(a), Val::Intrinsic(b)) => a == b,
            (Val::Model(a), Val::Model(b)) => Rc::ptr_eq(a, b),
            (Val::Declared(a), Val::Declared(b)) => Rc::ptr_eq(a, b),
            (Val::Unknown, Val::Unknown) => true,
            _ => false,
        }
    }
}

impl<'a> Item<'a> {
    pub fn maybe(self) -> Item<'a> {
        if self.is_certain() { Item::Maybe(Rc::new(self)) } else { self }
    }

    pub fn is_certain(&self) -> bool {
        !matches!(self, Item::Maybe(_))
    }

    /// What the name stands for if it is there.
    pub fn present(&self) -> &Item<'a> {
        match self {
            Item::Maybe(item) => item.present(),
            Item::Deferred(deferred, rank) => deferred.item(*rank),
            _ => self,
        }
    }

    /// What a name stands for once this doubtful item is bound over `earlier`. With
    /// `may_be_unseen`, unseen code may have bound the name before.
    pub fn over(&self, earlier: Option<&Item<'a>>, may_be_unseen: bool) -> Item<'a> {
        match (earlier, self.present()) {
            (Some(earlier), _) => either(self, earlier, &mut Merged::default()),
            (None, Item::Value(val)) if may_be_unseen => Item::Value(val.or(&Val::Unknown)).maybe(),
            (None, _) => self.clone(),
        }
    }
}

impl<'a> Structure<'a> {
    /// This structure or the other.
    pub fn or(self: &Rc<Self>, other: &Rc<Self>) -> Rc<Self> {
        either_structure(self, other, &mut Merged::default())
    }
}

/// Certain if one of the two is, except for a constructor that may be a variable.
fn either<'a>(first: &Item<'a>, second: &Item<'a>, merged: &mut Merged<'a>) -> Item<'a> {
    let item = match (first.present(), second.present()) {
        (Item::Value(a), Item::Value(b)) => Item::Value(a.or(b)),
        (Item::Constructor(a), Item::Constructor(b)) => Item::Constructor(a.or(b)),
        (Item::Constructor(a), Item::Value(b)) | (Item::Value(a), Item::Constructor(b)) => {
            return Item::Constructor(a.or(b)).maybe();
        }
        (Item::Structure(a), Item::Structure(b)) => {
            Item::Structure(with_stack(|| either_structure(a, b, merged)))
        }
        (Item::Functor(a), Item::Functor(b)) if !Rc::ptr_eq(a, b) => {
            Item::Functor(Rc::new(Functor::Either([Rc::clone(a), Rc::clone(b)])))
        }
        (Item::Type(a), Item::Type(b)) if !Rc::ptr_eq(a, b) => Item::Type(either_type(a, b)),
        (item, _) => item.clone(),
    };
    if first.is_certain() || second.is_certain() { item } else { item.maybe() }
}

fn either_type<'a>(first: &Type<'a>, second: &Type<'a>) -> Rc<Type<'a>> {
    let [first, second] = [first, second].map(|ty| Rc::new(ty.constructors_as_structure()));
    let either = first.or(&second);
    let constructors = either.items.iter().map(|(key, item)| (key.1.clone(), item.clone()));
    Rc::new(Type { constructors: constructors.collect(), ..Type::default() })
}

fn either_structure<'a>(
    first: &Rc<Structure<'a>>,
    second: &Rc<Structure<'a>>,
    merged: &mut Merged<'a>,
) -> Rc<Structure<'a>> {
    let pair = [first, second].map(Rc::as_ptr);
    if let Some(known) = merged.get(&pair).or(Rc::ptr_eq(first, second).then_some(first)) {
        return Rc::clone(known);
    }
    let mut both = Structure { is_open: first.is_open || second.is_open, ..Structure::default() };
    for (own, other) in [(first, second), (second, first)] {
        for (key, item) in &own.items {
            let item = match other.items.get(key) {
                _ if both.items.contains_key(key) => continue,
                Some(twin) if item.is_certain() && twin.is_certain() => either(item, twin, merged),
                Some(twin) => either(item, twin, merged).maybe(),
                None => item.over(None, other.is_open).maybe(),
            };
            both.items.insert(key.clone(), item);
        }
    }
    Rc::clone(merged.entry(pair).or_insert(Rc::new(both)))
}
