//! Finding what a name stands for. What cannot be found is unseen code.

use std::rc::Rc;

use cmltopo_sml_syntax::ast::{Name, Path, Range};
use cmltopo_source::Code;

use super::Lowerer;
use super::intrinsics::{intrinsic, primitive_type};
use crate::env::{Functor, Item, Scope, Space, Structure, Val};

impl<'a> Lowerer<'a, '_> {
    fn find(&mut self, scope: &Scope<'a>, space: Space, name: &Name) -> Option<Item<'a>> {
        match scope.get(space, name)? {
            &Item::Pending(definer) => {
                self.learn_order(definer);
                None
            }
            item => Some(item.clone()),
        }
    }

    fn warn_unknown(&mut self, space: Space, name: &str, range: Range) {
        let what = match space {
            Space::Structure => "structure",
            Space::Functor => "functor",
            Space::Signature => {
                return self.warn(
                    Code::UnknownName,
                    self.span(range),
                    format!("the signature `{name}` is not known, so it hides no names"),
                );
            }
            Space::Value => "value",
            Space::Type | Space::Fixity | Space::Basis => return,
        };
        if self.is_in_entry() {
            let message = format!("the program defines no {what} `{name}`");
            return self.error(Code::UnboundName, self.span(range), message);
        }
        debug_assert!(!self.is_in_model(), "a model uses the unknown {what} {name}");
        self.warn(
            Code::UnknownName,
            self.span(range),
            format!("the {what} `{name}` is not known; what reaches it escapes"),
        );
    }

    pub(super) fn lookup_name(
        &mut self,
        scope: &Scope<'a>,
        space: Space,
        name: &Name,
        range: Range,
    ) -> Option<Item<'a>> {
        let found = self.find(scope, space, name);
        if found.is_none() && !(scope.is_open() && space != Space::Signature) {
            self.warn_unknown(space, name, range);
        }
        found
    }

    pub(super) fn lookup(
        &mut self,
        scope: &Scope<'a>,
        space: Space,
        path: &Path,
    ) -> Option<Item<'a>> {
        let Some((first, inner)) = path.qualifiers.split_first() else {
            return self.lookup_name(scope, space, &path.name, path.range);
        };
        if self.is_in_model() && first == "Prim" {
            return Some(match path.name.as_str() {
                name if space == Space::Type => Item::Type(Rc::new(primitive_type(name))),
                "unseen" => Item::Value(Val::Unknown),
                "hook" => {
                    self.is_hooked = true;
                    Item::Value(Val::Unknown)
                }
                "tellHook" if self.is_hooked => Item::Value(self.model("Model'.tellUnseen")),
                "tellHook" => Item::Value(self.model("Model'.identity")),
                "hooks" => Item::Value(Val::Var(self.hooks)),
                "ref" => Item::Constructor(Val::Intrinsic(intrinsic("ref"))),
                name => Item::Value(Val::Intrinsic(intrinsic(name))),
            });
        }
        // Types play no part in the result, so an unknown one is worth no warning.
        let mut item = match space {
            Space::Type => self.find(scope, Space::Structure, first),
            _ => self.lookup_name(scope, Space::Structure, first, path.range),
        }?;
        let steps = inner.iter().map(|name| (Space::Structure, name)).chain([(space, &path.name)]);
        for (taken, (step_space, name)) in steps.enumerate() {
            let Item::Structure(structure) = item else { return None };
            let Some(next) = structure.get(step_space, name) else {
                if !structure.is_open && space != Space::Type {
                    self.warn_unknown(
                        step_space,
                        &format!("{}.{name}", path.qualifiers[..=taken].join(".")),
                        path.range,
                    );
                }
                return None;
            };
            item = next.clone();
        }
        Some(item)
    }

    pub(super) fn value(&mut self, scope: &Scope<'a>, path: &Path) -> Val<'a> {
        match self.lookup(scope, Space::Value, path) {
            Some(Item::Value(val))
                if path.qualifiers.is_empty() && self.may_be_shadowed(scope, &path.name, &val) =>
            {
                val.or(&Val::Unknown)
            }
            Some(Item::Value(val) | Item::Constructor(val)) => val,
            _ => Val::Unknown,
        }
    }

    /// An unseen structure that is opened is assumed to leave the pervasive names alone.
    fn may_be_shadowed(&self, scope: &Scope<'a>, name: &Name, val: &Val<'a>) -> bool {
        scope.may_shadow(name)
            && (matches!(val, Val::Var(_)) || self.pervasive.get(Space::Value, name).is_none())
    }

    pub(super) fn structure(&mut self, scope: &Scope<'a>, path: &Path) -> Rc<Structure<'a>> {
        match self.lookup(scope, Space::Structure, path) {
            Some(Item::Structure(structure)) => structure,
            _ => Rc::new(Structure::unknown()),
        }
    }

    pub(super) fn functor(&mut self, scope: &Scope<'a>, path: &Path) -> Rc<Functor<'a>> {
        match self.lookup(scope, Space::Functor, path) {
            Some(Item::Functor(functor)) => functor,
            _ => Rc::new(Functor::Unknown),
        }
    }

    /// The value with this dotted name.
    pub(super) fn named_value(scope: &Scope<'a>, dotted: &str) -> Option<Val<'a>> {
        let mut names: Vec<Name> = dotted.split('.').map(Name::from).collect();
        let last = names.pop()?;
        let mut steps =
            names.iter().map(|name| (Space::Structure, name)).chain([(Space::Value, &last)]);
        let first = steps.next().and_then(|(space, name)| scope.get(space, name))?;
        let found = steps.try_fold(first, |item, (space, name)| match item {
            Item::Structure(structure) => structure.get(space, name),
            _ => None,
        });
        if let Item::Value(val) = found? { Some(val.clone()) } else { None }
    }
}
