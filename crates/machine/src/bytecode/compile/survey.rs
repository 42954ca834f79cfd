//! What the compiler knows of each variable before it starts: which closures hold it, which function
//! it is, and whether it is the same for the whole run.

use cmltopo_ir::{BlockId, Bound, Function, Index, Program, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::usage::Usage;
use crate::bytecode::instruction::{Operand, RoutineId};
use crate::eval::{Layout, Object, Value};

/// A function, or the body of a thread. Its number is that of the routine which takes one argument.
#[derive(Clone, Copy)]
pub struct Unit {
    pub binder: Var,
    pub function: Option<Function>,
    pub body: BlockId,
}

pub struct Survey<'a> {
    program: &'a Program,
    usage: &'a Usage<'a>,
    /// For each variable, how many closures lie around its binder.
    depths: Vec<u32>,
    is_captured: Vec<bool>,
    /// A constant or a global.
    fixed: Vec<Option<Operand>>,
    /// What each closure holds. Until [`Survey::fix`] has seen it, all its free variables.
    captures: FxHashMap<Var, Vec<Var>>,
    known: FxHashMap<Var, RoutineId>,
    /// A continuation can run the top level twice.
    may_have_globals: bool,
    pub units: Vec<Unit>,
    pub constants: Vec<Value>,
    pub globals: u32,
}

/// The free variables of a closure, in the order of their first use.
#[derive(Default)]
struct Free {
    seen: FxHashSet<Var>,
    vars: Vec<Var>,
}

fn makes_closure(bound: &Bound) -> bool {
    matches!(bound, Bound::Fun(_) | Bound::Rec(_) | Bound::Spawn(_))
}

impl<'a> Survey<'a> {
    pub fn of(program: &'a Program, usage: &'a Usage<'a>) -> Survey<'a> {
        let count = program.var_count();
        let mut survey = Survey {
            program,
            usage,
            depths: vec![0; count],
            is_captured: vec![false; count],
            fixed: vec![None; count],
            captures: FxHashMap::default(),
            known: FxHashMap::default(),
            may_have_globals: !program
                .bindings()
                .any(|(_, bound)| matches!(bound, Bound::Callcc(_))),
            units: Vec::new(),
            constants: Vec::new(),
            globals: 0,
        };
        survey.find_free(program.main(), 0, &mut Free::default());
        survey.fix(program.main());
        survey
    }

    pub fn fixed(&self, var: Var) -> Option<Operand> {
        self.fixed[var.index()]
    }

    pub fn captures(&self, binder: Var) -> &[Var] {
        &self.captures[&binder]
    }

    /// The unit of the function that `var` is sure to be, or of the `spawn` that it binds.
    pub fn known(&self, var: Var) -> Option<RoutineId> {
        self.known.get(&var).copied()
    }

    fn note_free(&mut self, var: Var, depth: u32, free: &mut Free) {
        if self.depths[var.index()] < depth && free.seen.insert(var) {
            self.is_captured[var.index()] = true;
            free.vars.push(var);
        }
    }

    fn find_free(&mut self, id: BlockId, depth: u32, free: &mut Free) {
        let block = self.program.block(id);
        for &binding in &block.bindings {
            let bound = self.program.bound(binding);
            if self.usage.inlined(binding).is_some() {
                continue;
            } else if let Some((function, argument)) = self.usage.inlined_call(bound) {
                self.note_free(argument, depth, free);
                self.depths[function.parameter.index()] = depth;
                with_stack(|| self.find_free(function.body, depth, free));
            } else if makes_closure(bound) {
                let mut inner = Free::default();
                for function in bound.functions() {
                    self.depths[function.name.index()] = depth + 1;
                }
                self.find_free_inside(bound, depth + 1, &mut inner);
                for &var in &inner.vars {
                    self.note_free(var, depth, free);
                }
                self.captures.insert(binding, inner.vars);
            } else {
                bound.for_each_operand(|operand| self.note_free(operand, depth, free));
                self.find_free_inside(bound, depth, free);
            }
            self.depths[binding.index()] = depth;
        }
        self.note_free(block.result, depth, free);
    }

    fn find_free_inside(&mut self, bound: &Bound, depth: u32, free: &mut Free) {
        bound.for_each_block(|block, received| {
            if let Some(var) = received {
                self.depths[var.index()] = depth;
            }
            with_stack(|| self.find_free(block, depth, free));
        });
    }

    fn fix(&mut self, id: BlockId) {
        for &binding in &self.program.block(id).bindings {
            let bound = self.program.bound(binding);
            if self.usage.inlined(binding).is_some() {
                continue;
            } else if let Some((function, _)) = self.usage.inlined_call(bound) {
                self.make_global_if_shared(function.parameter);
                with_stack(|| self.fix(function.body));
            } else if makes_closure(bound) {
                self.add_units(binding, bound);
            }
            if let Bound::Select(label, record) = *bound
                && let Some(group @ Bound::Rec(_)) = self.program.definition(record)
                && let Some(member) = group.field(label)
            {
                self.known.insert(binding, self.known[&member]);
            }
            match self.constant(binding, bound) {
                Some(value) => self.fix_as(binding, value),
                None => self.make_global_if_shared(binding),
            }
            bound.for_each_block(|block, received| {
                if let Some(var) = received {
                    self.make_global_if_shared(var);
                }
                with_stack(|| self.fix(block));
            });
        }
    }

    fn add_units(&mut self, binder: Var, bound: &Bound) {
        let captures = self.captures.entry(binder).or_default();
        captures.retain(|var| self.fixed[var.index()].is_none());
        let is_closed = captures.is_empty();
        if !matches!(bound, Bound::Rec(_)) {
            self.known.insert(binder, self.units.len() as RoutineId);
        }
        if let Bound::Spawn(body) = *bound {
            self.units.push(Unit { binder, function: None, body });
        }
        for &function in bound.functions() {
            let routine = self.units.len() as RoutineId;
            self.units.push(Unit { binder, function: Some(function), body: function.body });
            self.known.insert(function.name, routine);
            if is_closed {
                self.fix_as(function.name, Value::Routine(routine));
            }
        }
    }

    fn constant(&self, binding: Var, bound: &Bound) -> Option<Value> {
        let closed = |var: Var| {
            let routine = self.known(var)?;
            let captures = self.captures(self.units[routine as usize].binder);
            captures.is_empty().then_some(Value::Routine(routine))
        };
        match bound {
            Bound::Unit => Some(Value::Unit),
            Bound::Unknown => Some(Value::Unknown),
            Bound::Literal(literal) => Some(Value::of_literal(literal)),
            Bound::Construct(tag, payload) => {
                let is_bare = self.program.definition(*payload) == Some(&Bound::Unit);
                is_bare.then_some(Value::Constant(*tag))
            }
            Bound::Fun(_) | Bound::Select(..) => closed(binding),
            Bound::Rec(group) => {
                let members = group.iter().map(|(_, member)| closed(member.name));
                let members = members.collect::<Option<_>>()?;
                Some(Value::Made(Object::new(binding, Layout::AsBound, members)))
            }
            _ => None,
        }
    }

    fn fix_as(&mut self, var: Var, value: Value) {
        self.fixed[var.index()] = Some(Operand::Constant(self.constants.len() as u32));
        self.constants.push(value);
    }

    fn make_global_if_shared(&mut self, var: Var) {
        if self.may_have_globals && self.depths[var.index()] == 0 && self.is_captured[var.index()] {
            self.fixed[var.index()] = Some(Operand::Global(self.globals));
            self.globals += 1;
        }
    }
}
