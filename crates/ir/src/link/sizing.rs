//! Whether a function is a helper, from its own text and the number of its uses.
//!
//! Copies gain something if what a caller passes in reaches a *sink*: it is called, synchronized
//! on, used as a channel or a cell, stored, sent, given back, or chooses between operations.

use super::constants::{Constant, test_in};
use crate::body::Code;
use crate::{BlockId, Bound, Case, Index, Primitive, Var, with_stack};

/// A helper has at most this many bindings, with the helpers that it uses.
const LARGEST_HELPER: usize = 400;
/// The same for a *wrapper*, whose copies keep apart the threads that it starts.
const LARGEST_WRAPPER: usize = 1_000;
/// How many bindings all copies of one helper may have.
const MOST_COPIED: usize = 30_000;
/// Each copy of a channel is classified, so the second and later copies of a wrapper that makes one
/// may have only this many bindings.
const MOST_COPIED_WITH_CHANNELS: usize = 2_000;
/// A function that hands its parameter to a wrapper is one too, if it adds at most this many bindings.
const MOST_AROUND_WRAPPER: usize = 100;
/// Copies of copies multiply. A helper's second and later copies may have this many bindings of
/// other helpers in them, or the larger number if it communicates.
const MOST_NESTED: usize = 100;
const MOST_NESTED_IF_COMMUNICATING: usize = 1_000;

/// How many functions stand around some code.
type Depth = u32;

/// What is known of one variable.
#[derive(Clone, Copy, Default)]
pub struct Note {
    /// For a helper, how many bindings each use of it adds; else 0.
    copy_size: u16,
    /// It is a helper that communicates.
    communicates: bool,
    /// It is a helper and a wrapper.
    is_wrapper: bool,
    makes_channel: bool,
    /// It is a helper that compares a part of its parameter with a literal, or what such a helper
    /// returns.
    pub tests_literals: bool,
    pub constant: Constant,
    /// The depth of the innermost function whose parameter it may hold a part of; 0 for none.
    taint: Depth,
    /// An edit has changed what is written for it.
    pub is_stale: bool,
    /// An edit has changed what is written at its uses.
    pub concerns_users: bool,
}

impl Note {
    pub fn is_helper(self) -> bool {
        self.copy_size > 0
    }
}

/// What is known of some code.
#[derive(Clone, Copy, Default)]
pub struct Measure {
    /// How many bindings it has once its helpers are copied.
    pub size: usize,
    /// How many of them belong to those copies.
    nested: usize,
    /// The greatest taint that reaches a sink. A function gains if that is its own depth or more.
    sink: Depth,
    /// The same for the sinks that are operations on channels and buffers.
    communicated: Depth,
    /// The same for the functions that it calls.
    called: Depth,
    /// The same for what it compares with a literal.
    tested: Depth,
    /// The same for what it hands to a wrapper, and the size of the largest such wrapper.
    handed_on: Depth,
    inner_wrapper: usize,
    /// The taint of its value.
    result: Depth,
    is_function: bool,
    spawns: bool,
    makes_channel: bool,
    /// It has an operation or a spawn, or calls a helper that communicates.
    acts: bool,
    pub is_stale: bool,
}

impl Measure {
    fn add(&mut self, other: Measure) {
        self.size += other.size;
        self.nested += other.nested;
        self.communicated = self.communicated.max(other.communicated);
        self.sink = self.sink.max(other.sink);
        self.called = self.called.max(other.called);
        self.tested = self.tested.max(other.tested);
        self.handed_on = self.handed_on.max(other.handed_on);
        self.inner_wrapper = self.inner_wrapper.max(other.inner_wrapper);
        self.spawns |= other.spawns;
        self.makes_channel |= other.makes_channel;
        self.acts |= other.acts;
        self.is_stale |= other.is_stale;
    }

    /// Whether this is a helper, if `depth` functions stand around it and it has so many uses.
    fn is_helper(&self, depth: Depth, uses: usize) -> bool {
        let communicates = self.communicated > depth;
        let most_nested = if communicates { MOST_NESTED_IF_COMMUNICATING } else { MOST_NESTED };
        let is_small =
            self.size <= LARGEST_HELPER && self.nested * uses.saturating_sub(1) <= most_nested;
        self.is_function
            && self.sink > depth
            && (1..=MOST_COPIED).contains(&(self.size * uses))
            && (is_small || self.is_wrapper(depth) && self.fits_as_wrapper(uses))
    }

    /// Whether it spawns and calls a part of its parameter, or does little but leave that to a wrapper.
    fn is_wrapper(&self, depth: Depth) -> bool {
        let is_thin = self.size <= self.inner_wrapper + MOST_AROUND_WRAPPER;
        (self.spawns && self.called > depth) || (self.handed_on > depth && is_thin)
    }

    fn fits_as_wrapper(&self, uses: usize) -> bool {
        // A lone copy would keep nothing apart, and could make its user too large for a helper.
        let further_copies = self.size * uses.saturating_sub(1);
        self.size <= LARGEST_WRAPPER
            && (!self.makes_channel || (1..=MOST_COPIED_WITH_CHANNELS).contains(&further_copies))
    }
}

/// Measures a hole of the top level, given the notes so far. `None` if the binding is no hole.
type MeasureHole<'a> = dyn FnMut(Var, &[Note], Depth) -> Option<Measure> + 'a;

pub struct Sizer<'a> {
    code: Code<'a>,
    uses: &'a [u32],
    notes: Vec<Note>,
    /// For a body, the notes on the top level. For the top level, its notes before the edit.
    other_notes: &'a [Note],
    measure_hole: Option<&'a mut MeasureHole<'a>>,
    depth: Depth,
}

impl<'a> Sizer<'a> {
    pub fn of_body(code: Code<'a>, uses: &'a [u32], top: &'a [Note], depth: Depth) -> Self {
        let notes = vec![Note::default(); code.program.var_count()];
        Sizer { code, uses, notes, other_notes: top, measure_hole: None, depth }
    }

    pub fn of_top(
        code: Code<'a>,
        uses: &'a [u32],
        earlier: &'a [Note],
        measure_hole: &'a mut MeasureHole<'a>,
    ) -> Self {
        Sizer { measure_hole: Some(measure_hole), ..Sizer::of_body(code, uses, earlier, 0) }
    }

    pub fn finish(self) -> Vec<Note> {
        self.notes
    }

    fn note(&self, var: Var) -> Note {
        if self.code.owns(var) {
            self.notes[self.code.rank(var)]
        } else {
            self.other_notes[var.index()]
        }
    }

    fn taint(&self, var: Var) -> Depth {
        self.note(var).taint
    }

    /// What a use of `var` adds.
    fn usage(&self, var: Var) -> Measure {
        let note = self.note(var);
        let size = usize::from(note.copy_size);
        Measure { size, nested: size, is_stale: note.concerns_users, ..Measure::default() }
    }

    pub fn block(&mut self, block: BlockId) -> Measure {
        let block = self.code.block(block);
        let mut total = Measure::default();
        for &binding in &block.bindings {
            let (measure, rank) = (self.contents(binding), self.code.rank(binding));
            let is_helper = measure.is_helper(self.depth, self.uses[rank] as usize);
            let was_helper = self.measure_hole.is_some() && self.other_notes[rank].is_helper();
            let is_stale = measure.is_stale || is_helper != was_helper;
            self.notes[rank] = Note {
                copy_size: if is_helper { measure.size as u16 } else { 0 },
                communicates: is_helper && measure.communicated > self.depth,
                is_wrapper: is_helper && measure.is_wrapper(self.depth),
                makes_channel: measure.makes_channel,
                tests_literals: match *self.code.bound(binding) {
                    Bound::App(callee, _) => self.note(callee).tests_literals,
                    _ => is_helper && measure.tested > self.depth,
                },
                constant: Constant::of(self.code, binding, |var| self.note(var).constant),
                taint: measure.result,
                is_stale,
                concerns_users: is_stale && (is_helper || was_helper),
            };
            total.add(Measure {
                size: if is_helper { 0 } else { measure.size },
                nested: if is_helper { 0 } else { measure.nested },
                is_stale,
                ..measure
            });
        }
        total.add(self.usage(block.result));
        Measure { result: self.taint(block.result), ..total }
    }

    /// Measures the binding with all that is inside it.
    pub fn contents(&mut self, binding: Var) -> Measure {
        let bound = self.code.bound(binding);
        if let (Bound::Unknown, Some(measure_hole)) = (bound, &mut self.measure_hole)
            && let Some(measure) = measure_hole(binding, &self.notes, self.depth)
        {
            return measure;
        }
        let is_dropped = matches!(bound, Bound::Unit) || bound.is_inert();
        let mut measure = Measure { size: usize::from(!is_dropped), ..Measure::default() };
        let mut operands: Depth = 0;
        bound.for_each_operand(|operand| {
            measure.add(self.usage(operand));
            operands = operands.max(self.taint(operand));
        });
        use Bound::*;
        let (sink, result) = match *bound {
            Unit | Literal(_) | Unknown | Never | SignalEvt(..) | Join(_) => (0, 0),
            Primitive(..) if let Some(test) = test_in(bound, |var| self.note(var).constant) => {
                let (taint, is_literal) =
                    (self.taint(test.0), self.note(test.1).constant == Constant::Literal);
                measure.tested = if is_literal { taint } else { 0 };
                (0, taint)
            }
            Primitive(primitive, ref plain) => {
                self.clear_taint(primitive, plain);
                (0, 0)
            }
            Record(_) | Construct(..) | Select(..) | Always(_) => (0, operands),
            Choose(..) | Wrap(..) | WrapHandler(..) | Guard(_) | WithNack(_) | PollEvt(..) => {
                (0, operands)
            }
            SendEvt(..) | RecvEvt(_) | TakeEvt(_) | PeekEvt(_) | SwapEvt(..) | Sync(_) | Get(_)
            | Set(..) | Put(..) | Fill(..) | Raise(_) | Callcc(_) | Throw(..) => {
                (operands, operands)
            }
            Sub(array, _) => (0, self.taint(array)),
            Update(_, _, new) => (self.taint(new), 0),
            // Copies of a function that makes a cell or a channel make different ones.
            Channel(_) | Ref(_) | Array(_) | Buffer(_) => (0, self.depth),
            // A callee without copies joins its arguments anyway.
            App(callee, _) if self.note(callee).is_helper() => (operands, operands),
            App(callee, _) => (self.taint(callee), self.taint(callee)),
            Fun(_) | Rec(_) => return self.functions(bound, measure),
            Spawn(_) | Case(_) | Handle { .. } => return self.blocks(bound, operands, measure),
        };
        let communicates = match *bound {
            App(callee, _) => self.note(callee).communicates,
            _ => bound.is_event() || matches!(bound, Sync(_) | Put(..) | Fill(..)),
        };
        let communicated = if communicates { sink } else { 0 };
        let called = if let App(callee, _) = *bound { self.taint(callee) } else { 0 };
        measure.makes_channel = matches!(bound, Channel(_));
        if let App(callee, argument) = *bound {
            measure.add(self.handing(argument, callee));
            measure.tested =
                if self.note(callee).tests_literals { self.taint(argument) } else { 0 };
        }
        Measure { sink, communicated, called, acts: communicates, result, ..measure }
    }

    /// What it adds that `callee` gets `argument`, if that hands a part of a parameter to a wrapper.
    fn handing(&self, argument: Var, callee: Var) -> Measure {
        let (handed_on, note) = (self.taint(argument), self.note(callee));
        if handed_on == 0 || !note.is_wrapper {
            return Measure::default();
        }
        let (inner_wrapper, makes_channel) = (usize::from(note.copy_size), note.makes_channel);
        Measure { handed_on, inner_wrapper, makes_channel, ..Measure::default() }
    }

    /// What a primitive computes with is plain data.
    fn clear_taint(&mut self, primitive: Primitive, operands: &[Var]) {
        for &operand in operands {
            let is_plain = !matches!(primitive, Primitive::Equal | Primitive::Length);
            if is_plain && self.code.owns(operand) && self.taint(operand) == self.depth {
                self.notes[self.code.rank(operand)].taint = 0;
            }
        }
    }

    fn functions(&mut self, bound: &Bound, mut measure: Measure) -> Measure {
        self.depth += 1;
        for function in bound.functions() {
            self.notes[self.code.rank(function.parameter)].taint = self.depth;
            let body = with_stack(|| self.block(function.body));
            measure.add(Measure { sink: body.sink.max(body.result), ..body });
        }
        self.depth -= 1;
        Measure { is_function: matches!(bound, Bound::Fun(_)), ..measure }
    }

    /// Whether this only tests which constant it has got: no arm uses its payload.
    fn is_role(&self, case: &Case) -> bool {
        case.arms.iter().all(|arm| self.uses[self.code.rank(arm.payload)] == 0)
    }

    /// `received` is the taint of what the blocks receive.
    fn blocks(&mut self, bound: &Bound, received: Depth, mut measure: Measure) -> Measure {
        bound.for_each_block(|block, var| {
            if let Some(var) = var {
                self.notes[self.code.rank(var)].taint = received;
            }
            let inner = with_stack(|| self.block(block));
            measure.add(inner);
            measure.result = measure.result.max(inner.result);
        });
        measure.spawns |= matches!(bound, Bound::Spawn(_));
        measure.acts |= measure.spawns;
        if let Bound::Case(case) = bound
            && measure.acts
            && self.is_role(case)
        {
            measure.sink = measure.sink.max(received);
        }
        measure
    }
}
