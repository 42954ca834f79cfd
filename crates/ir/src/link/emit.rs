//! Writing parts out under their linked numbers, with a copy of a helper at each of its uses.

use std::ops::Range;

use super::Linking;
use super::constants::{Constant, test_in};
use super::helpers::Helpers;
use super::room::{Numbers, Room};
use super::sizing::Note;
use crate::body::Code;
use crate::symbols::Symbols;
use crate::{
    Block, BlockId, BodyId, Bound, Index, Literal, Parts, Place, Primitive, Var, Variable,
    with_stack,
};

/// In a skeleton, these two stand for every `()` and for all plain data.
const UNIT: usize = 0;
const DATA: usize = 1;
/// Then come the *constants*: each tag around each of these two. One `nil` does for the whole program,
/// which keeps sets small and spares an edit from taking its own `nil` out of them.
const FIRST_CONSTANT: usize = 2;

/// Room for a binding that may be written again.
#[derive(Clone, Debug)]
pub struct Slot {
    /// The binding of the top level that it has a copy of.
    pub source: Var,
    /// It stands where the source defines it. That of a helper is empty, since each use has a copy.
    is_original: bool,
    /// It comes right behind `vars`.
    pub binding: Var,
    pub vars: Range<usize>,
    pub blocks: Range<usize>,
    /// Where the functions in it end.
    pub ends: Vec<Numbers>,
}

#[derive(Default)]
pub struct Written {
    pub variables: Vec<Variable>,
    pub blocks: Vec<Block>,
    pub places: Vec<Option<Place>>,
    pub slots: Vec<Slot>,
}

/// The body that is being copied, with the newest copy of each of its own variables. A function is
/// not in scope in itself under its binder, so the newest copy is the one in scope.
struct Frame<'a> {
    code: Code<'a>,
    body: Option<BodyId>,
    copies: Vec<Var>,
}

impl Frame<'_> {
    fn place(&self, var: Var) -> Place {
        Place { body: self.body.filter(|_| self.code.owns(var)), var }
    }
}

pub struct Emitter<'a> {
    parts: &'a Parts,
    helpers: &'a Helpers,
    linking: Linking,
    symbols: &'a mut Symbols,
    top_copies: &'a mut [Var],
    written: Written,
    /// The numbers of the first variable and the first block that are written.
    first: Numbers,
    /// The bindings of all open blocks.
    pending: Vec<Var>,
    /// What is written now may get a slot: the program has bodies, and no slot is open.
    makes_slots: bool,
    /// That of the open slot.
    room: Option<Room>,
}

impl<'a> Emitter<'a> {
    pub fn new(
        parts: &'a Parts,
        helpers: &'a Helpers,
        linking: Linking,
        symbols: &'a mut Symbols,
        top_copies: &'a mut [Var],
    ) -> Self {
        let (written, first, pending, makes_slots, room) = Default::default();
        Emitter {
            parts,
            helpers,
            linking,
            symbols,
            top_copies,
            written,
            first,
            pending,
            makes_slots,
            room,
        }
    }

    pub fn finish(self) -> Written {
        self.written
    }

    pub fn top_level(&mut self) -> BlockId {
        self.makes_slots = !self.parts.bodies.is_empty();
        // Room for copies of helpers, since growing a table copies it.
        self.written.variables.reserve(2 * self.parts.top.var_count());
        self.written.places.reserve(2 * self.parts.top.var_count());
        if self.linking == Linking::Skeleton {
            // A real decides no test, and equals no index.
            let mut shared = vec![Bound::Unit, Bound::Literal(Literal::Real(0))];
            for (tag, _) in self.symbols.own_tags() {
                shared.extend([UNIT, DATA].map(|payload| Bound::Construct(tag, Var::at(payload))));
            }
            for bound in shared {
                let var = self.variable(Some(bound), None);
                self.pending.push(var);
            }
        }
        self.block(&mut self.frame(None), self.parts.top.main(), 0, false)
    }

    /// Writes the slot's contents and its binding, and returns where its functions end. `None` means
    /// that they do not fit.
    pub fn refill(&mut self, slot: &Slot) -> Option<Vec<Numbers>> {
        self.first = Numbers { vars: slot.vars.start, blocks: slot.blocks.start };
        // The last way leaves the functions no room.
        let rooms = [Room::like(&slot.ends), Room::new(self.parts.bodies.len()), Room::default()];
        let (bound, room) = rooms.into_iter().find_map(|room| {
            self.written = Written::default();
            let contents = self.slot_contents(slot.source, slot.is_original, room);
            (self.var_end() <= slot.vars.end && self.block_end() <= slot.blocks.end)
                .then_some(contents)
        })?;
        self.fill_up(Numbers { vars: slot.vars.end, blocks: slot.blocks.end });
        self.variable(Some(bound), Some(Place { body: None, var: slot.source }));
        Some(room.ends)
    }

    fn frame(&self, body: Option<BodyId>) -> Frame<'a> {
        let code = self.parts.code(body);
        let own_vars = if body.is_some() { code.program.var_count() } else { 0 };
        Frame { code, body, copies: vec![Var::at(0); own_vars] }
    }

    fn var_end(&self) -> usize {
        self.first.vars + self.written.variables.len()
    }

    fn block_end(&self) -> usize {
        self.first.blocks + self.written.blocks.len()
    }

    fn variable(&mut self, bound: Option<Bound>, place: Option<Place>) -> Var {
        self.written.variables.push(Variable { name: (0, 0), bound });
        self.written.places.push(place);
        Var::at(self.var_end() - 1)
    }

    fn used(&self) -> Numbers {
        Numbers { vars: self.var_end(), blocks: self.block_end() }
    }

    fn fill_up(&mut self, Numbers { vars: var_end, blocks: block_end }: Numbers) {
        let unused = Block { bindings: Box::default(), result: Var::at(UNIT) };
        self.written.blocks.resize(block_end - self.first.blocks, unused);
        self.written
            .variables
            .resize(var_end - self.first.vars, Variable { name: (0, 0), bound: None });
        self.written.places.resize(var_end - self.first.vars, None);
    }

    fn copy_of<'c>(&'c mut self, frame: &'c mut Frame<'a>, var: Var) -> &'c mut Var {
        match frame.body {
            Some(_) if frame.code.owns(var) => &mut frame.copies[frame.code.rank(var)],
            _ => &mut self.top_copies[var.index()],
        }
    }

    fn parameter(&mut self, frame: &mut Frame<'a>, var: Var) -> Var {
        let copy = self.variable(None, Some(Place { body: frame.body, var }));
        *self.copy_of(frame, var) = copy;
        copy
    }

    /// The block's bindings start at `start` in `pending`.
    fn block(
        &mut self,
        frame: &mut Frame<'a>,
        block: BlockId,
        start: usize,
        is_function: bool,
    ) -> BlockId {
        let block = frame.code.block(block);
        for &binding in &block.bindings {
            let is_helper = self.helpers.is_helper(frame.code, frame.body, binding);
            match frame.code.bound(binding) {
                Bound::Unknown if self.makes_slots && self.parts.body_at(binding).is_some() => {
                    self.slot(frame, binding, true);
                }
                Bound::Unit if self.linking == Linking::Skeleton => {
                    *self.copy_of(frame, binding) = Var::at(UNIT);
                }
                bound if self.linking == Linking::Skeleton && bound.is_inert() => {
                    *self.copy_of(frame, binding) =
                        self.test(frame, binding).unwrap_or(Var::at(DATA));
                }
                Bound::Construct(..) if let Some(constant) = self.constant(frame, binding) => {
                    *self.copy_of(frame, binding) = constant;
                }
                _ if is_helper => {}
                _ => drop(self.binding(frame, binding)),
            }
        }
        let result = self.operand(frame, block.result);
        let used = self.used();
        if is_function && let Some(room) = &mut self.room {
            let end = room.end_of_function(used);
            self.fill_up(end);
        }
        self.written.blocks.push(Block { bindings: self.pending.drain(start..).collect(), result });
        BlockId::at(self.block_end() - 1)
    }

    fn note(&self, frame: &Frame<'a>, var: Var) -> Note {
        self.helpers.note(frame.code, frame.body, var)
    }

    fn append(&mut self, bound: Bound, place: Place) -> Var {
        let var = self.variable(Some(bound), Some(place));
        self.pending.push(var);
        var
    }

    /// Writes the binding if it compares more than plain data with a constant.
    fn test(&mut self, frame: &mut Frame<'a>, binding: Var) -> Option<Var> {
        let bound = frame.code.bound(binding);
        let (tested, constant) = test_in(bound, |var| self.note(frame, var).constant)?;
        if self.note(frame, tested).is_helper() || self.copy_of(frame, tested).index() == DATA {
            return None;
        }
        let operands = [self.operand(frame, tested), self.literal_or_operand(frame, constant)];
        Some(self.append(Bound::Primitive(Primitive::Equal, operands.into()), frame.place(binding)))
    }

    /// Like [`Emitter::operand`], but a literal is written out.
    fn literal_or_operand(&mut self, frame: &mut Frame<'a>, var: Var) -> Var {
        let place = frame.place(var);
        match self.parts.code(place.body).exact_literal(var) {
            Some(literal) => self.append(Bound::Literal(literal.clone()), place),
            None => self.operand(frame, var),
        }
    }

    /// The argument of a helper that tests literals. A record with literals is written again with those.
    fn argument_with_literals(&mut self, frame: &mut Frame<'a>, argument: Var) -> Var {
        let place = frame.place(argument);
        let code = self.parts.code(place.body);
        let Some(record @ Bound::Record(fields)) = code.definition(argument) else {
            return self.literal_or_operand(frame, argument);
        };
        let mut notes = fields.iter().map(|&(_, field)| self.note(frame, field));
        // The size of another copy of a helper has not been allowed for.
        if notes.clone().any(Note::is_helper) || !notes.any(|it| it.constant == Constant::Literal) {
            return self.operand(frame, argument);
        }
        let mut record = record.clone();
        code.program.symbols.carry_over(&mut record, self.symbols);
        record.rename_operands(|field| self.literal_or_operand(frame, field));
        self.append(record, place)
    }

    /// The constant that stands for this binding, if one does.
    fn constant(&mut self, frame: &mut Frame<'a>, binding: Var) -> Option<Var> {
        let mut bound = frame.code.bound(binding).clone();
        frame.code.program.symbols.carry_over(&mut bound, self.symbols);
        let Bound::Construct(tag, payload) = bound else { return None };
        if self.linking == Linking::Whole || self.helpers.is_helper(frame.code, frame.body, payload)
        {
            return None;
        }
        let payload = self.copy_of(frame, payload).index();
        (payload < FIRST_CONSTANT).then(|| Var::at(FIRST_CONSTANT + 2 * tag.rank() + payload))
    }

    fn operand(&mut self, frame: &mut Frame<'a>, var: Var) -> Var {
        if !self.helpers.is_helper(frame.code, frame.body, var) {
            *self.copy_of(frame, var)
        } else if self.makes_slots {
            self.slot(frame, var, false)
        } else if frame.code.owns(var) {
            with_stack(|| self.binding(frame, var))
        } else {
            with_stack(|| self.binding(&mut self.frame(None), var))
        }
    }

    fn binding(&mut self, frame: &mut Frame<'a>, binding: Var) -> Var {
        let bound = self.form(frame, binding);
        let copy = self.append(bound, Place { body: frame.body, var: binding });
        // A helper's own slot must stay known, for the time when it is none any more.
        if !self.helpers.is_helper(frame.code, frame.body, binding) {
            *self.copy_of(frame, binding) = copy;
        }
        copy
    }

    /// Writes what is inside the binding, and returns its form.
    fn form(&mut self, frame: &mut Frame<'a>, binding: Var) -> Bound {
        let mut bound = match frame.code.bound(binding) {
            Bound::Unknown
                if let (None, Some(body)) = (frame.body, self.parts.body_at(binding)) =>
            {
                let mut inner = self.frame(Some(body));
                let root = inner.code.root();
                return self.form(&mut inner, root);
            }
            // Only what it raises matters.
            &Bound::Primitive(primitive, _) if self.linking == Linking::Skeleton => {
                return Bound::Primitive(primitive, Box::default());
            }
            &Bound::App(callee, argument) if self.note(frame, callee).tests_literals => {
                let callee = self.operand(frame, callee);
                return Bound::App(callee, self.argument_with_literals(frame, argument));
            }
            // A literal index shows that an element is overwritten.
            &Bound::Sub(array, index) if self.note(frame, index).constant == Constant::Literal => {
                return Bound::Sub(
                    self.operand(frame, array),
                    self.literal_or_operand(frame, index),
                );
            }
            &Bound::Update(array, index, new)
                if self.note(frame, index).constant == Constant::Literal =>
            {
                let (array, index) =
                    (self.operand(frame, array), self.literal_or_operand(frame, index));
                return Bound::Update(array, index, self.operand(frame, new));
            }
            bound => bound.clone(),
        };
        frame.code.program.symbols.carry_over(&mut bound, self.symbols);
        bound.rename_operands(|operand| self.operand(frame, operand));
        for function in bound.functions_mut() {
            function.name = self.parameter(frame, function.name);
        }
        let is_function = matches!(bound, Bound::Fun(_) | Bound::Rec(_) | Bound::Spawn(_));
        bound.for_each_block_mut(|block, received| {
            if let Some(var) = received {
                *var = self.parameter(frame, *var);
            }
            *block = with_stack(|| self.block(frame, *block, self.pending.len(), is_function));
        });
        bound
    }

    /// Returns the form of the slot's binding, and the room as it is then.
    fn slot_contents(&mut self, source: Var, is_original: bool, room: Room) -> (Bound, Room) {
        let mut top = self.frame(None);
        self.room = Some(room);
        let is_empty = is_original && self.helpers.is_helper(top.code, None, source);
        let bound = if is_empty { Bound::Unit } else { self.form(&mut top, source) };
        (bound, self.room.take().unwrap_or_default())
    }

    fn slot(&mut self, top: &mut Frame<'a>, source: Var, is_original: bool) -> Var {
        let (first_var, first_block) = (self.var_end(), self.block_end());
        self.makes_slots = false;
        let body_count = self.parts.bodies.len();
        let (bound, room) = self.slot_contents(source, is_original, Room::new(body_count));
        self.makes_slots = true;

        self.fill_up(room.end_of_slot(first_var, self.used(), body_count));
        let (vars, blocks) = (first_var..self.var_end(), first_block..self.block_end());
        let binding = self.variable(Some(bound), Some(Place { body: None, var: source }));
        if is_original {
            *self.copy_of(top, source) = binding;
        }
        self.pending.push(binding);
        self.written.slots.push(Slot {
            source,
            is_original,
            binding,
            vars,
            blocks,
            ends: room.ends,
        });
        binding
    }
}
