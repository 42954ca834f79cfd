//! Finding the exported functions that could start a program.
//!
//! A function *leads to* what it mentions, directly or through other values of the top level. That
//! needs no flow, and it tells `fun main () = twice RunCML.doit` from `twice`.

use std::collections::VecDeque;
use std::rc::Rc;

use cmltopo_ir::{BlockId, Bound, Index, Primitive, Program, Var};
use cmltopo_source::{Callable, EntryPoint, Needs, SourceMap, Span, Starts};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::entry::Entered;
use crate::env::{Item, Scope, Space, Structure, Val};
use crate::typing::Typed;

type Edges = FxHashMap<Var, Vec<Var>>;

/// Which values of the top level mention which. Each function of a `%rec` counts apart.
#[derive(Default)]
pub struct Mentions {
    mentioned: Edges,
    /// Those that lead to `RunCML.doit` or `RunCML.exportFn`.
    starting: FxHashSet<Var>,
    /// Those that lead to a spawn or a sync.
    concurrent: FxHashSet<Var>,
    /// Those that lead to `SMLofNJ.exportFn`. Under SML/NJ they write a heap image and run nothing.
    exporting: FxHashSet<Var>,
}

impl Mentions {
    pub fn new(program: &Program) -> Mentions {
        let mut all = Mentions::default();
        let top = &program.block(program.main()).bindings;
        for &var in top {
            all.mentioned.insert(var, Vec::new());
            match program.bound(var) {
                Bound::Rec(group) => {
                    all.mentioned.extend(group.iter().map(|(_, each)| (each.name, Vec::new())));
                    for (_, member) in group {
                        all.scan(program, member.name, Vec::new(), vec![member.body]);
                    }
                }
                _ if let Some(field) = selected(program, var) => {
                    all.mentioned.insert(var, vec![field]);
                }
                _ => all.scan(program, var, vec![var], Vec::new()),
            }
        }
        let mut mentioning = Edges::default();
        for (&user, used) in &all.mentioned {
            for &var in used {
                mentioning.entry(var).or_default().push(user);
            }
        }
        for set in [&mut all.starting, &mut all.concurrent, &mut all.exporting] {
            set.extend(reached(&mentioning, set.iter().copied().collect()));
        }
        all
    }

    /// Notes for `owner` all that is in these bindings and blocks.
    fn scan(
        &mut self,
        program: &Program,
        owner: Var,
        mut bindings: Vec<Var>,
        mut blocks: Vec<BlockId>,
    ) {
        let (mut used, mut becomes_main): (Vec<Var>, bool) = (Vec::new(), false);
        while !bindings.is_empty() || !blocks.is_empty() {
            for block in blocks.drain(..).map(|block| program.block(block)) {
                bindings.extend(&block.bindings);
                used.push(block.result);
            }
            for bound in bindings.drain(..).map(|binding| program.bound(binding)) {
                bound.for_each_operand(|operand| used.push(operand));
                bound.for_each_block(|block, _| blocks.push(block));
                becomes_main |= matches!(bound, Bound::Primitive(Primitive::BecomeMain, _));
                if matches!(bound, Bound::Primitive(Primitive::Start, _)) {
                    self.starting.insert(owner);
                } else if matches!(bound, Bound::Spawn(_) | Bound::Sync(_)) {
                    self.concurrent.insert(owner);
                }
            }
        }
        // Only that function makes a main thread without starting CML.
        if becomes_main && !self.starting.contains(&owner) {
            self.exporting.insert(owner);
        }
        used.retain(|var| *var != owner && self.mentioned.contains_key(var));
        self.mentioned.insert(owner, used);
    }

    pub fn starts_cml(&self, entered: &Entered<'_>) -> bool {
        entered.vars.clone().any(|rank| self.starting.contains(&Var::at(rank)))
    }
}

/// The variable that `var` selects from a record that is written out, such as that of a `%rec`.
fn selected(program: &Program, var: Var) -> Option<Var> {
    let &Bound::Select(label, record) = program.definition(var)? else { return None };
    program.definition(record)?.field(label)
}

/// What is at least one edge away from one of `pending`.
fn reached(edges: &Edges, mut pending: Vec<Var>) -> FxHashSet<Var> {
    let mut seen: FxHashSet<Var> = FxHashSet::default();
    while let Some(var) = pending.pop() {
        pending.extend(edges.get(&var).into_iter().flatten().filter(|&&next| seen.insert(next)));
    }
    seen
}

/// Each value that has code, under one of its least qualified names.
pub fn exported_values(exports: &Structure<'_>) -> Vec<(String, Var)> {
    let (mut values, mut vars, mut structures) =
        (Vec::new(), FxHashSet::default(), FxHashSet::default());
    let mut pending = VecDeque::from([(String::new(), exports)]);
    while let Some((prefix, structure)) = pending.pop_front() {
        // An item that is deferred belongs to a model.
        for ((space, name), item) in &structure.items {
            match item {
                Item::Value(Val::Var(var)) if vars.insert(*var) => {
                    values.push((format!("{prefix}{name}"), *var))
                }
                Item::Structure(inner)
                    if *space == Space::Structure && structures.insert(Rc::as_ptr(inner)) =>
                {
                    pending.push_back((format!("{prefix}{name}."), inner))
                }
                _ => {}
            }
        }
    }
    values
}

/// False if calling it is seen to do more than return the next function.
fn may_be_curried(program: &Program, var: Var) -> bool {
    let Some(Bound::Fun(function)) = program.definition(var) else { return true };
    let body = &program.block(function.body).bindings;
    body.iter().all(|&binding| matches!(program.bound(binding), Bound::Fun(_)))
}

/// A program that is lowered and typed.
pub struct Survey<'s, 'a> {
    pub program: &'s Program,
    pub map: &'s SourceMap,
    pub mentions: &'s Mentions,
    pub typed: Typed<'a>,
}

impl<'a> Survey<'_, 'a> {
    pub fn starts(mut self, exports: &Structure<'a>, entered: Option<&Entered<'a>>) -> Starts {
        match entered {
            Some(entered) => self.of_entry(entered),
            None => Starts { functions: self.functions(exports), ..Starts::default() },
        }
    }

    fn of_entry(&mut self, Entered { point, scope, .. }: &Entered<'a>) -> Starts {
        let name = match point {
            EntryPoint::Function(name) => name,
            EntryPoint::Expression(_) => "it",
        };
        let (may_be_curried, entry_binder) = match Lowerer::named_value(scope, name) {
            Some(Val::Var(var)) => (may_be_curried(self.program, var), self.map.origin(var).binder),
            _ => (true, Span::default()),
        };
        let entry = Some(self.typed.needs(scope, name, may_be_curried));
        Starts { functions: Vec::new(), entry, entry_binder }
    }

    fn functions(&mut self, exports: &Structure<'a>) -> Vec<Callable> {
        let Mentions { mentioned, starting, concurrent, exporting } = self.mentions;
        let scope = Scope::default().with(exports);
        let mut found: Vec<(Var, Callable)> = Vec::new();
        for (name, var) in exported_values(exports) {
            if !concurrent.contains(&var) || exporting.contains(&var) {
                continue;
            }
            let needs = self.typed.needs(&scope, &name, may_be_curried(self.program, var));
            let is_function = match needs {
                Needs::Nothing | Needs::CommandLine | Needs::Arguments(_) => true,
                Needs::Unknown => !matches!(self.program.definition(var), Some(Bound::App(..))),
                Needs::NoFunction => false,
            };
            if is_function {
                let (binder, starts_cml) = (self.map.origin(var).binder, starting.contains(&var));
                found.push((
                    selected(self.program, var).unwrap_or(var),
                    Callable { name, binder, starts_cml, is_outermost: true, needs },
                ));
            }
        }
        for starts_cml in [true, false] {
            let is_alike = |each: &Callable| each.starts_cml == starts_cml;
            let alike = found.iter().filter(|(_, each)| is_alike(each));
            let inner = reached(mentioned, alike.map(|&(var, _)| var).collect());
            for (var, each) in found.iter_mut().filter(|(_, each)| is_alike(each)) {
                each.is_outermost = !inner.contains(var);
            }
        }
        found.into_iter().map(|(_, callable)| callable).collect()
    }
}
