use std::rc::Rc;

use cmltopo_ir::{Bound, with_stack};
use cmltopo_sml_syntax::ast::{Dec, DecKind, ExnBind, Exp, ExpKind, Name, PatKind, Path, Rule};
use cmltopo_source::Code;

use super::Lowerer;
use super::functions::head;
use super::types::abstract_types;
use crate::env::{Constructor, Item, Model, Scope, Space, Structure, Val};

impl<'a> Lowerer<'a, '_> {
    /// Adds to `scope`, and returns what was added.
    pub(super) fn decs(&mut self, decs: &'a [Dec], scope: &mut Scope<'a>) -> Structure<'a> {
        let mut all = Structure::default();
        for dec in decs {
            all.append(self.declare(dec, scope));
        }
        all
    }

    /// The scope after declarations whose names go nowhere else.
    pub(super) fn scope_after(&mut self, decs: &'a [Dec], scope: &Scope<'a>) -> Scope<'a> {
        let mut inner = scope.clone();
        for dec in decs {
            self.declare(dec, &mut inner);
        }
        inner
    }

    fn declare(&mut self, dec: &'a Dec, scope: &mut Scope<'a>) -> Structure<'a> {
        cmltopo_ir::checkpoint();
        let declared = with_stack(|| self.dec(dec, scope));
        self.count_expansion(self.span(dec.range), 1 + declared.items.len() / 8);
        scope.extend(&declared);
        declared
    }

    pub(super) fn dec(&mut self, dec: &'a Dec, scope: &Scope<'a>) -> Structure<'a> {
        let mut declared = Structure::default();
        match &dec.kind {
            _ if self.is_halted => {}
            DecKind::Val(..) | DecKind::Fun(_)
                if self.is_in_model() && !self.context.is_dynamic =>
            {
                return self.defer(dec, scope);
            }
            DecKind::Val(plain, recursive) => {
                for Rule { pat, body } in plain {
                    let subject = self.exp(body, scope);
                    for (name, item) in self.bind_pattern(pat, subject, scope, "Bind") {
                        declared.insert(Space::Value, &name, item);
                    }
                }
                if !recursive.is_empty() {
                    declared.extend(&self.val_rec(recursive, scope));
                }
            }
            DecKind::Fun(funs) if let ExpKind::Cut(rank) = funs[0][0].body.kind => {
                return self.hole(rank, funs, scope);
            }
            DecKind::Fun(funs) if self.first_own_var.is_none() && !self.is_in_model() => {
                self.first_own_var = Some(self.builder.var_count());
                declared = self.funs(funs, scope);
                self.first_own_var = None;
            }
            DecKind::Fun(funs) => return self.funs(funs, scope),
            DecKind::Type(binds) => self.type_binds(binds, scope, &mut declared),
            DecKind::Datatype(datatypes) => return self.datatypes(datatypes, scope),
            DecKind::Replicate(name, original) => return self.replicate(name, original, scope),
            DecKind::Abstype(datatypes, body) => {
                let hidden = self.datatypes(datatypes, scope);
                declared = abstract_types(&hidden);
                declared.extend(&self.decs(body, &mut scope.with(&hidden)));
            }
            DecKind::Exception(binds) => {
                binds.iter().for_each(|bind| self.exception(bind, scope, &mut declared))
            }
            DecKind::Local(hidden, shown) => {
                let mut inner = self.scope_after(hidden, scope);
                return self.decs(shown, &mut inner);
            }
            DecKind::Open(paths) => {
                for path in paths {
                    self.open(path, scope, &mut declared);
                }
            }
            DecKind::Overload(name, paths) => {
                let candidates = paths.iter().map(|path| self.value(scope, path));
                let val = candidates.reduce(|so_far, next| so_far.or(&next));
                declared.insert(Space::Value, name, Item::Value(val.unwrap_or(Val::Unknown)));
            }
            DecKind::Fixity(fixity, names) => names
                .iter()
                .for_each(|name| declared.insert(Space::Fixity, name, Item::Fixity(*fixity))),
            DecKind::Structure(binds) | DecKind::Functor(binds) => {
                let space = if matches!(dec.kind, DecKind::Structure(_)) {
                    Space::Structure
                } else {
                    Space::Functor
                };
                binds.iter().for_each(|(name, module)| {
                    declared.insert(space, name, self.module(module, scope))
                });
            }
            DecKind::Signature(binds) => {
                binds.iter().for_each(|(name, sig)| {
                    declared.insert(
                        Space::Signature,
                        name,
                        Item::Structure(self.signature(sig, scope)),
                    )
                });
            }
        }
        declared
    }

    /// A model's values get no code until they are used.
    fn defer(&mut self, dec: &'a Dec, scope: &Scope<'a>) -> Structure<'a> {
        let mut declared = Structure::default();
        let argument = self.context.argument.clone();
        let model = |name: &Name| {
            Item::Value(Val::Model(Rc::new(Model {
                name: name.clone(),
                dec,
                scope: scope.clone(),
                argument: argument.clone(),
            })))
        };
        match &dec.kind {
            DecKind::Fun(funs) => {
                let heads = funs.iter().filter_map(|clauses| head(&clauses[0], scope));
                heads.for_each(|head| {
                    declared.insert(Space::Value, &head.name.name, model(&head.name.name))
                });
            }
            DecKind::Val(bindings, _) => {
                for Rule { pat, body } in bindings {
                    let PatKind::Path(Path { name, .. }) = &pat.kind else {
                        unreachable!("a model binds plain names")
                    };
                    let item = match &body.kind {
                        ExpKind::Path(path) if name == "ref" => {
                            self.lookup(scope, Space::Value, path).unwrap_or_else(|| model(name))
                        }
                        ExpKind::Path(path) => Item::Value(self.value(scope, path)),
                        ExpKind::Flat(atoms) if let Some(state) = global(atoms) => {
                            Item::Value(Val::Var(match &mut self.reserved {
                                Some(reserved) => reserved.take_global(),
                                None => self.exp_var(state, scope),
                            }))
                        }
                        _ => model(name),
                    };
                    declared.insert(Space::Value, name, item);
                }
            }
            _ => {}
        }
        declared
    }

    fn exception(&mut self, bind: &ExnBind, scope: &Scope<'a>, declared: &mut Structure<'a>) {
        let (name, val) = match bind {
            ExnBind::Alias(name, original) => (name, self.value(scope, original)),
            ExnBind::New(bind) => {
                let stamp = self
                    .context
                    .is_dynamic
                    .then(|| self.emit(Bound::Ref(self.unit), self.span(bind.name.range)));
                let tag = self.fresh_tag(&bind.name.name);
                (
                    &bind.name.name,
                    Val::Constructor(Constructor {
                        tag,
                        has_payload: bind.payload.is_some(),
                        family: None,
                        stamp,
                    }),
                )
            }
        };
        declared.insert(Space::Value, name, Item::Constructor(val));
    }

    /// `declared` has what the earlier structures of the same `open` brought.
    fn open(&mut self, path: &Path, scope: &Scope<'a>, declared: &mut Structure<'a>) {
        // The Definition looks all structures up first, and SML/NJ each after opening the one before.
        let outermost = path.qualifiers.first().unwrap_or(&path.name);
        let structure = match declared.get(Space::Structure, outermost) {
            None => self.structure(scope, path),
            Some(_) => {
                let in_turn = self.structure(&scope.with(declared), path);
                match scope.get(Space::Structure, outermost) {
                    Some(_) => in_turn.or(&self.structure(scope, path)),
                    None => in_turn,
                }
            }
        };
        if structure.is_open && !self.is_in_model() {
            let message = format!(
                "`{path}` may bring in names that are not known; it is assumed to hide no structure, constructor or pervasive name"
            );
            self.warn(Code::UnknownOpen, self.span(path.range), message);
        }
        // Fixity belongs to a scope, not to a structure.
        let names = structure.filtered(|key| key.0 != Space::Fixity);
        declared.append(Structure { is_open: structure.is_open, ..names });
    }
}

/// The operand of `Prim.global`, which is evaluated once for the whole program.
fn global(atoms: &[Exp]) -> Option<&Exp> {
    match atoms {
        [Exp { kind: ExpKind::Path(path), .. }, state] if path.name == "global" => Some(state),
        _ => None,
    }
}
