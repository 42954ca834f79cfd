//! Writing parts out under their linked numbers, with a copy of a helper at each of its uses.

mod literals;
mod slots;

use super::Linking;
use super::helpers::Helpers;
use super::room::{Numbers, Room};
use crate::body::Code;
use crate::symbols::Symbols;
use crate::{
    Block, BlockId, BodyId, Bound, Index, Literal, Parts, Place, Var, Variable, with_stack,
};
pub use slots::Slot;

/// In a skeleton, these two stand for every `()` and for all plain data.
const UNIT: usize = 0;
const DATA: usize = 1;
/// Then come the *constants*: each tag around each of these two. One `nil` does for the whole program,
/// which keeps sets small and spares an edit from taking its own `nil` out of them.
const FIRST_CONSTANT: usize = 2;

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
        if is_function {
            self.leave_room();
        }
        self.written.blocks.push(Block { bindings: self.pending.drain(start..).collect(), result });
        BlockId::at(self.block_end() - 1)
    }

    fn append(&mut self, bound: Bound, place: Place) -> Var {
        let var = self.variable(Some(bound), Some(place));
        self.pending.push(var);
        var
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
            bound if let Some(form) = self.form_with_literals(frame, bound) => return form,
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
}
