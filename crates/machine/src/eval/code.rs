//! Where each operand lives at run time.

use std::sync::OnceLock;

use cmltopo_ir::{BlockId, Bound, Grouped, Index, Literal, Program, Signal, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shortcuts::Shortcut;
use super::value::Value;
use crate::terms::Direction;

const MOST_CURRIED: usize = 16;

#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// So far above the activation's base, where its closure lies.
    Local(u32),
    /// In the closure.
    Captured(u32),
    /// The function with this rank in the closure's group.
    Member(u32),
}

/// A program, ready to run.
pub struct Code<'a> {
    pub program: &'a Program,
    /// For each binding its operands; for a function or a thread, what it captures.
    operands: Grouped<Place>,
    shortcuts: Vec<Shortcut>,
    results: Vec<Place>,
    /// The literals that would have to be allocated at each use.
    constants: FxHashMap<Var, Value>,
    /// Whether some thread may wait for another one's end.
    pub has_joins: bool,
    pub has_atomic_sections: bool,
    pub(super) pickers: FxHashMap<Var, Direction>,
    /// The exception of each handler.
    caught: OnceLock<FxHashSet<Var>>,
    /// For each function that is all that another one yields, that other one's name and binder.
    curried: OnceLock<FxHashMap<Var, (Var, Var)>>,
}

pub fn has_atomic_sections(program: &Program) -> bool {
    let begins =
        |bound: &Bound| matches!(bound, Bound::Primitive(cmltopo_ir::Primitive::AtomicBegin, _));
    program.bindings().any(|(_, bound)| begins(bound))
}

impl<'a> Code<'a> {
    pub fn new(program: &'a Program) -> Code<'a> {
        let mut resolver = Resolver {
            program,
            homes: vec![(0, Place::Local(0)); program.var_count()],
            activations: vec![Captures::default()],
            operands: Vec::new(),
            results: vec![Place::Local(0); program.block_count()],
        };
        resolver.block(program.main(), 1);
        let constant = |(var, bound): (Var, &Bound)| match bound {
            Bound::Literal(literal @ (Literal::String(_) | Literal::LargeInt(_))) => {
                Some((var, Value::of_literal(literal)))
            }
            _ => None,
        };
        let operands = Grouped::new(program.var_count(), &resolver.operands);
        let shortcut = |var: Var| match program.definition(var) {
            Some(bound) => Shortcut::of(bound, operands.get(var.index())),
            None => Shortcut::None,
        };
        Code {
            program,
            shortcuts: program.vars().map(shortcut).collect(),
            operands,
            results: resolver.results,
            pickers: super::stand_ins::pickers(program),
            caught: OnceLock::new(),
            curried: OnceLock::new(),
            constants: program.bindings().filter_map(constant).collect(),
            has_atomic_sections: has_atomic_sections(program),
            has_joins: program.bindings().any(|(_, bound)| {
                matches!(bound, Bound::SignalEvt(Signal::Join, _) | Bound::Join(_))
            }),
        }
    }

    #[inline(always)]
    pub fn operands(&self, binding: Var) -> &[Place] {
        self.operands.get(binding.index())
    }

    #[inline(always)]
    pub(super) fn shortcut(&self, binding: Var) -> &Shortcut {
        &self.shortcuts[binding.index()]
    }

    pub fn result(&self, block: BlockId) -> Place {
        self.results[block.index()]
    }

    /// Whether this binding raises what a handler has caught.
    pub fn passes_on(&self, binding: Var) -> bool {
        let exception = |(_, bound): (Var, &Bound)| match *bound {
            Bound::Handle { exception, .. } => Some(exception),
            _ => None,
        };
        let caught = || self.program.bindings().filter_map(exception).collect();
        matches!(self.program.definition(binding), Some(Bound::Raise(raised))
            if self.caught.get_or_init(caught).contains(raised))
    }

    /// What the source calls this function, or the curried one that it is a part of.
    pub fn function_name(&self, function: &Value) -> Option<&'a str> {
        let (Value::Closure(closure, rank), program) = (function, self.program) else {
            return None;
        };
        let curried = self.curried.get_or_init(|| {
            let mut curried = FxHashMap::default();
            for (binder, bound) in program.bindings() {
                for outer in bound.functions() {
                    curried.insert(program.block(outer.body).result, (outer.name, binder));
                }
            }
            curried
        });
        let own = program.bound(closure.binder).functions().nth(*rank as usize)?.name;
        // A function may yield itself, and then the chain is a circle.
        let outer = |&(_, binder): &(Var, Var)| curried.get(&binder).copied();
        let chain = std::iter::successors(Some((own, closure.binder)), outer).take(MOST_CURRIED);
        let mut names = chain.flat_map(|(name, binder)| [program.name(name), program.name(binder)]);
        names.find(|name| !name.is_empty())
    }

    #[inline(always)]
    pub fn literal(&self, binding: Var, literal: &Literal) -> Value {
        match literal {
            Literal::String(_) | Literal::LargeInt(_) => self.constants[&binding].clone(),
            _ => Value::of_literal(literal),
        }
    }
}

/// Whether the form's blocks run in an activation of their own, which needs a closure.
fn captures(bound: &Bound) -> bool {
    use Bound::*;
    match bound {
        Fun(_) | Rec(_) | Spawn(_) => true,
        Case(_) | Handle { .. } => false,
        // These have no blocks.
        Unit | Literal(_) | Unknown | Primitive(..) | Record(_) | Select(..) | Construct(..)
        | App(..) | Channel(_) | Join(_) | Sync(_) | SendEvt(..) | RecvEvt(_) | Choose(..)
        | Wrap(..) | WrapHandler(..) | Guard(_) | WithNack(_) | Always(_) | Never | PollEvt(..)
        | SignalEvt(..) | Ref(_) | Get(_) | Set(..) | Array(_) | Sub(..) | Update(..)
        | Buffer(_) | Put(..) | Fill(..) | TakeEvt(_) | PeekEvt(_) | SwapEvt(..) | Raise(_)
        | Callcc(_) | Throw(..) => false,
    }
}

#[derive(Default)]
struct Captures {
    ranks: FxHashMap<Var, u32>,
    vars: Vec<Var>,
}

struct Resolver<'a> {
    program: &'a Program,
    /// For each variable, the depth of its activation and its place there.
    homes: Vec<(usize, Place)>,
    activations: Vec<Captures>,
    operands: Vec<(u32, Place)>,
    results: Vec<Place>,
}

impl Resolver<'_> {
    fn define(&mut self, var: Var, place: Place) {
        self.homes[var.index()] = (self.activations.len(), place);
    }

    fn place(&mut self, var: Var) -> Place {
        let (depth, place) = self.homes[var.index()];
        if depth == self.activations.len() {
            return place;
        }
        let Captures { ranks, vars } =
            self.activations.last_mut().expect("the main activation stays");
        Place::Captured(*ranks.entry(var).or_insert_with(|| {
            vars.push(var);
            vars.len() as u32 - 1
        }))
    }

    fn operand(&mut self, binding: Var, operand: Var) {
        let place = self.place(operand);
        self.operands.push((binding.index() as u32, place));
    }

    fn inner_blocks(&mut self, bound: &Bound, height: u32) {
        bound.for_each_block(|block, received| {
            if let Some(var) = received {
                self.define(var, Place::Local(height));
            }
            with_stack(|| self.block(block, height + u32::from(received.is_some())));
        });
    }

    fn block(&mut self, id: BlockId, base_height: u32) {
        let block = self.program.block(id);
        for (&binding, height) in block.bindings.iter().zip(base_height..) {
            let bound = self.program.bound(binding);
            if captures(bound) {
                self.activations.push(Captures::default());
                for (function, rank) in bound.functions().zip(0..) {
                    self.define(function.name, Place::Member(rank));
                }
                self.inner_blocks(bound, 1);
                let captures = self.activations.pop().unwrap_or_default();
                for var in captures.vars {
                    self.operand(binding, var);
                }
            } else {
                bound.for_each_operand(|operand| self.operand(binding, operand));
                self.inner_blocks(bound, height);
            }
            self.define(binding, Place::Local(height));
        }
        self.results[id.index()] = self.place(block.result);
    }
}
