//! Changing forms, and copying them from one program into another.

use crate::{BlockId, Bound, Function, Implementation, Program, Var};

impl Program {
    /// Gives a channel creation its implementation.
    pub fn implement(&mut self, creation: Var, implementation: Implementation) {
        if let Some(Bound::Channel(chosen)) = &mut self.variables[creation].bound {
            *chosen = Some(implementation);
        }
    }
}

impl Bound {
    /// Replaces the variables that [`Bound::for_each_operand`] visits.
    pub fn rename_operands(&mut self, mut rename: impl FnMut(Var) -> Var) {
        use Bound::*;
        let mut each = |operands: &mut [&mut Var]| {
            operands.iter_mut().for_each(|operand| **operand = rename(**operand))
        };
        match self {
            Unit | Channel(_) | Never | Buffer(_) | Literal(_) | Unknown => {}
            Spawn(_) | Fun(_) | Rec(_) | Handle { .. } => {}
            Join(a)
            | Sync(a)
            | RecvEvt(a)
            | Select(_, a)
            | Construct(_, a)
            | Guard(a)
            | WithNack(a)
            | Always(a)
            | SignalEvt(_, a)
            | Ref(a)
            | Get(a)
            | Array(a)
            | TakeEvt(a)
            | PeekEvt(a)
            | Raise(a)
            | Callcc(a) => each(&mut [a]),
            SendEvt(a, b)
            | App(a, b)
            | Choose(a, b)
            | Wrap(a, b)
            | WrapHandler(a, b)
            | PollEvt(a, b)
            | Set(a, b)
            | Sub(a, b)
            | Put(a, b)
            | Fill(a, b)
            | SwapEvt(a, b)
            | Throw(a, b) => each(&mut [a, b]),
            Update(a, b, c) => each(&mut [a, b, c]),
            Record(fields) => fields.iter_mut().for_each(|(_, field)| each(&mut [field])),
            Primitive(_, operands) => operands.iter_mut().for_each(|operand| each(&mut [operand])),
            Case(case) => each(&mut [&mut case.scrutinee]),
        }
    }

    /// Lets `visit` replace what [`Bound::for_each_block`] visits.
    pub fn for_each_block_mut(&mut self, mut visit: impl FnMut(&mut BlockId, Option<&mut Var>)) {
        match self {
            Bound::Spawn(body) => visit(body, None),
            Bound::Case(case) => {
                case.arms.iter_mut().for_each(|arm| visit(&mut arm.body, Some(&mut arm.payload)));
                case.default.iter_mut().for_each(|body| visit(body, None));
            }
            Bound::Handle { body, exception, handler } => {
                visit(body, None);
                visit(handler, Some(exception));
            }
            _ => self
                .functions_mut()
                .for_each(|each| visit(&mut each.body, Some(&mut each.parameter))),
        }
    }

    pub fn functions_mut(&mut self) -> impl Iterator<Item = &mut Function> {
        let (single, group) = match self {
            Bound::Fun(function) => (Some(function), None),
            Bound::Rec(group) => (None, Some(group.iter_mut().map(|(_, function)| function))),
            _ => (None, None),
        };
        single.into_iter().chain(group.into_iter().flatten())
    }
}
