//! Keeps the values of an opaque type out of an unseen client's reach.
//!
//! A datatype needs nothing: its hidden constructors have sealed tags. A value of any other
//! abstract type is put under a sealed tag of its own wherever it leaves its structure, and taken
//! out wherever it comes back. That is only right if no crossing is missed, so a type is left alone
//! if it is mentioned anywhere but in plain `val` specifications, or if an equation ties it to a
//! visible type. Abstract types that share have one tag.

use std::rc::Rc;

use cmltopo_ir::{Bound, Tag, Var, with_stack};
use cmltopo_sml_syntax::ast::Ty;
use cmltopo_source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::sharing::ClassId;
use crate::env::{Exposure, Item, Operand, Scope, Space, Structure, Val};

/// The tag of each class of abstract types, or `None` where it is not to be sealed.
type Seals = FxHashMap<ClassId, Option<Tag>>;

impl Structure<'_> {
    /// No type that a value of this signature mentions can be sealed.
    pub fn expose_specified(&self) {
        let mut seen: FxHashSet<*const Self> = FxHashSet::default();
        let mut pending: Vec<&Self> = vec![self];
        while let Some(signature) = pending.pop() {
            for item in signature.items.values() {
                match item {
                    Item::Specified(spec) => expose(&spec.exposure),
                    Item::Structure(inner) if seen.insert(Rc::as_ptr(inner)) => pending.push(inner),
                    _ => {}
                }
            }
        }
    }
}

fn expose(exposure: &Exposure<'_>) {
    let mut pending = vec![exposure];
    while let Some(exposure) = pending.pop() {
        match exposure {
            Exposure::None => {}
            Exposure::Abstract(ty) => ty.class.expose(),
            Exposure::Record(fields) => pending.extend(fields.iter().map(|(_, field)| field)),
            Exposure::Function(sides) => pending.extend(sides.iter()),
            Exposure::Container(_, item) => pending.push(item),
        }
    }
}

fn is_touched(exposure: &Exposure<'_>, seals: &Seals) -> bool {
    with_stack(|| match exposure {
        Exposure::None => false,
        Exposure::Abstract(ty) => matches!(seals.get(&ty.class.id()), Some(Some(_))),
        Exposure::Record(fields) => fields.iter().any(|(_, field)| is_touched(field, seals)),
        Exposure::Function(sides) => sides.iter().any(|side| is_touched(side, seals)),
        Exposure::Container(_, item) => is_touched(item, seals),
    })
}

impl<'a> Lowerer<'a, '_> {
    /// Only a library has clients, and they do not see the models' types from inside.
    pub(super) fn may_seal(&self) -> bool {
        self.job.is_library && !self.is_in_model()
    }

    pub(super) fn exposure(&mut self, ty: &Ty, scope: &Scope<'a>) -> Exposure<'a> {
        with_stack(|| match ty {
            _ if !self.may_seal() => Exposure::None,
            Ty::Var(_) => Exposure::None,
            Ty::Record(fields) => Exposure::Record(
                fields.iter().map(|(name, ty)| (name.clone(), self.exposure(ty, scope))).collect(),
            ),
            Ty::Function(sides) => Exposure::Function(Box::new(
                sides.each_ref().map(|side| self.exposure(side, scope)),
            )),
            Ty::Con(path, arguments) => {
                match (self.lookup(scope, Space::Type, path), &arguments[..]) {
                    (Some(Item::Type(ty)), [item]) if let Some(mapper) = ty.mapper => {
                        Exposure::Container(mapper, Box::new(self.exposure(item, scope)))
                    }
                    (found, _) => {
                        arguments
                            .iter()
                            .for_each(|argument| self.expose_mentioned(argument, scope));
                        if let Some(Item::Type(ty)) = found {
                            Exposure::Abstract(ty)
                        } else {
                            Exposure::None
                        }
                    }
                }
            }
        })
    }

    pub(super) fn expose_mentioned(&mut self, ty: &Ty, scope: &Scope<'a>) {
        expose(&self.exposure(ty, scope));
    }

    /// `shown`, which `signature` lets through of `actual`, with its abstract types sealed.
    pub(super) fn seal(
        &mut self,
        shown: Rc<Structure<'a>>,
        actual: &Structure<'a>,
        signature: &Structure<'a>,
        span: Span,
    ) -> Rc<Structure<'a>> {
        let mut seals = Seals::default();
        if self.is_halted
            || !self.find_seals(actual, signature, &mut seals)
            || seals.values().all(Option::is_none)
        {
            return shown;
        }
        self.seal_values(&shown, signature, &seals, span)
    }

    /// Returns whether the signature is known in full.
    fn find_seals(
        &mut self,
        actual: &Structure<'a>,
        signature: &Structure<'a>,
        seals: &mut Seals,
    ) -> bool {
        let is_known = |((space, name), wanted): (&crate::env::Key, &Item<'a>)| match (
            wanted,
            actual.get(*space, name),
        ) {
            (Item::Type(ty), found) => {
                let needs_seal = ty.class.is_sealable()
                    && matches!(found, Some(Item::Type(actual)) if actual.constructors.is_empty());
                let seal = seals
                    .entry(ty.class.id())
                    .or_insert_with(|| needs_seal.then(|| self.fresh_tag(name)));
                *seal = seal.filter(|_| needs_seal);
                true
            }
            (Item::Structure(inner), Some(Item::Structure(found))) => {
                with_stack(|| self.find_seals(found, inner, seals))
            }
            (Item::Structure(_), _) => false,
            _ => true,
        };
        !signature.is_open && signature.items.iter().all(is_known)
    }

    fn seal_values(
        &mut self,
        shown: &Structure<'a>,
        signature: &Structure<'a>,
        seals: &Seals,
        span: Span,
    ) -> Rc<Structure<'a>> {
        let mut sealed = shown.clone();
        for (key, item) in &mut sealed.items {
            match (&*item, signature.items.get(key)) {
                (Item::Value(val), Some(Item::Specified(spec)))
                    if is_touched(&spec.exposure, seals) =>
                {
                    let exposure = &spec.exposure;
                    let inside = self.var(&Operand { val: val.clone(), span });
                    *item = Item::Value(Val::Var(self.cross(inside, exposure, true, seals, span)));
                }
                (Item::Structure(inner), Some(Item::Structure(wanted))) => {
                    *item = Item::Structure(with_stack(|| {
                        self.seal_values(inner, wanted, seals, span)
                    }));
                }
                _ => {}
            }
        }
        Rc::new(sealed)
    }

    /// `value` as it is on the other side of the signature.
    fn cross(
        &mut self,
        value: Var,
        exposure: &Exposure<'a>,
        is_leaving: bool,
        seals: &Seals,
        span: Span,
    ) -> Var {
        match exposure {
            _ if !is_touched(exposure, seals) => value,
            Exposure::None => value,
            Exposure::Abstract(ty) => match seals[&ty.class.id()] {
                Some(tag) if is_leaving => self.emit(Bound::Construct(tag, value), span),
                Some(tag) => self.unwrap(value, tag, span),
                None => value,
            },
            Exposure::Record(fields) => {
                let fields = fields.iter().map(|(name, exposure)| {
                    let label = self.builder.label(name);
                    let field = self.emit(Bound::Select(label, value), span);
                    (label, with_stack(|| self.cross(field, exposure, is_leaving, seals, span)))
                });
                let fields = fields.collect();
                self.record(fields, span)
            }
            Exposure::Function(sides) => self.lambda(span, |this, parameter| {
                let argument = this.cross(parameter, &sides[0], !is_leaving, seals, span);
                let result = this.emit(Bound::App(value, argument), span);
                this.cross(result, &sides[1], is_leaving, seals, span)
            }),
            Exposure::Container(mapper, item) => {
                let each = self.lambda(span, |this, element| {
                    this.cross(element, item, is_leaving, seals, span)
                });
                let map = self.call_model(mapper, each, span);
                self.emit(Bound::App(map, value), span)
            }
        }
    }
}
