//! Which types of a signature stay abstract in spite of its equations.
//!
//! `sharing` joins abstract types into a *class*, which is one type under several names. All that
//! is learnt of one member holds of the class. So a class is visible as soon as one member is said
//! to equal a type that is not abstract, and a value that leaves under one name comes back under
//! any other. All uses of a named signature have the same placeholders, so a class may be larger
//! than the language makes it, which only hides less.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use cmltopo_ir::with_stack;
use rustc_hash::FxHashSet;

use crate::env::{Item, Structure};

/// How much of a type a signature hides, from most to least.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Secrecy {
    /// It is abstract, and its values cross the signature only where they can be sealed on the way.
    Sealable,
    /// It is abstract, but some of its values cross unsealed.
    Exposed,
    /// It is a datatype, has a definition, or is not a specification of the user's.
    #[default]
    Defined,
    /// An equation ties it to a type that is not abstract, so no ascription hides it.
    Equated,
}

/// The class of one type, as a node of a union-find forest.
#[derive(Clone, Default)]
pub struct Class(Rc<Node>);

#[derive(Default)]
struct Node {
    parent: OnceCell<Class>,
    /// Of the tree below it.
    height: Cell<u8>,
    /// Only that of a root counts.
    secrecy: Cell<Secrecy>,
}

/// The same for all members of a class, until that is joined with another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ClassId(*const Node);

impl Class {
    /// That of a specification without a definition.
    pub fn of_abstract_type() -> Class {
        Class::alone(Secrecy::Sealable)
    }

    /// A new class that hides as much as this one.
    pub fn renewed(&self) -> Class {
        Class::alone(self.secrecy())
    }

    fn alone(secrecy: Secrecy) -> Class {
        Class(Rc::new(Node { secrecy: Cell::new(secrecy), ..Node::default() }))
    }

    fn root(&self) -> &Rc<Node> {
        self.0.parent.get().map_or(&self.0, Class::root)
    }

    pub fn id(&self) -> ClassId {
        ClassId(Rc::as_ptr(self.root()))
    }

    fn secrecy(&self) -> Secrecy {
        self.root().secrecy.get()
    }

    fn is_abstract(&self) -> bool {
        self.secrecy() < Secrecy::Defined
    }

    pub fn is_sealable(&self) -> bool {
        self.secrecy() == Secrecy::Sealable
    }

    pub fn is_equated(&self) -> bool {
        self.secrecy() == Secrecy::Equated
    }

    /// Some of its values cross the signature where no seal is put on or taken off.
    pub fn expose(&self) {
        self.weaken_to(Secrecy::Exposed);
    }

    fn weaken_to(&self, secrecy: Secrecy) {
        self.root().secrecy.set(self.secrecy().max(secrecy));
    }

    fn join(&self, other: &Class) {
        let (mut root, mut child) = (self.root(), other.root());
        if Rc::ptr_eq(root, child) {
            return;
        }
        if root.height < child.height {
            std::mem::swap(&mut root, &mut child);
        }
        root.secrecy.set(root.secrecy.get().max(child.secrecy.get()));
        root.height.set(root.height.get().max(child.height.get() + 1));
        child.parent.get_or_init(|| Class(Rc::clone(root)));
    }
}

/// This type or structure is said to equal one that may be visible, so none of its types is abstract.
pub fn equate(item: Option<&Item<'_>>) {
    match item.map(Item::present) {
        Some(Item::Type(ty)) => ty.class.weaken_to(Secrecy::Equated),
        Some(Item::Structure(structure)) if !structure.is_equated.replace(true) => {
            for item in structure.items.values() {
                with_stack(|| equate(Some(item)));
            }
        }
        _ => {}
    }
}

/// One `sharing` of these types or structures, which the same signature specifies.
pub fn share<'a>(items: &[&Item<'a>]) {
    let mut shared = SharedPairs::default();
    for other in items.iter().skip(1) {
        share_pair(items[0], other, &mut shared);
    }
}

/// Many paths may lead to one pair of signatures.
type SharedPairs<'a> = FxHashSet<[*const Structure<'a>; 2]>;

fn share_pair<'a>(left: &Item<'a>, right: &Item<'a>, shared: &mut SharedPairs<'a>) {
    match (left.present(), right.present()) {
        (Item::Type(left), Item::Type(right))
            if left.class.is_abstract() && right.class.is_abstract() =>
        {
            left.class.join(&right.class);
        }
        (Item::Structure(left), Item::Structure(right)) if !left.is_open && !right.is_open => {
            if shared.insert([left, right].map(Rc::as_ptr)) {
                with_stack(|| share_components(left, right, shared));
            }
        }
        _ => {
            equate(Some(left));
            equate(Some(right));
        }
    }
}

/// What only one side has may still share with a third structure, so it counts as equated.
fn share_components<'a>(left: &Structure<'a>, right: &Structure<'a>, shared: &mut SharedPairs<'a>) {
    for (key, item) in &left.items {
        match right.items.get(key) {
            Some(other) => share_pair(item, other, shared),
            None => equate(Some(item)),
        }
    }
    for (key, item) in &right.items {
        if !left.items.contains_key(key) {
            equate(Some(item));
        }
    }
}
