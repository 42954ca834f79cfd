//! `Prim`, the structure through which the models reach the IR's forms and primitives.

use cmltopo_ir::{Bound, BufferType, Primitive, Signal, Var};
use cmltopo_source::Span;

use super::Lowerer;
use crate::env::{Intrinsic, Operand, Type, Val};

type Form = (&'static str, usize, fn(&[Var]) -> Bound);

/// Each form's name, how many operands it takes as a tuple, and how it is made.
const FORMS: [Form; 30] = [
    ("channel", 0, |_| Bound::Channel(None)),
    ("sync", 1, |x| Bound::Sync(x[0])),
    ("sendEvt", 2, |x| Bound::SendEvt(x[0], x[1])),
    ("recvEvt", 1, |x| Bound::RecvEvt(x[0])),
    ("choose", 2, |x| Bound::Choose(x[0], x[1])),
    ("wrap", 2, |x| Bound::Wrap(x[0], x[1])),
    ("wrapHandler", 2, |x| Bound::WrapHandler(x[0], x[1])),
    ("guard", 1, |x| Bound::Guard(x[0])),
    ("withNack", 1, |x| Bound::WithNack(x[0])),
    ("always", 1, |x| Bound::Always(x[0])),
    ("never", 0, |_| Bound::Never),
    ("pollEvt", 2, |x| Bound::PollEvt(x[0], x[1])),
    ("ref", 1, |x| Bound::Ref(x[0])),
    ("get", 1, |x| Bound::Get(x[0])),
    ("set", 2, |x| Bound::Set(x[0], x[1])),
    ("array", 1, |x| Bound::Array(x[0])),
    ("sub", 2, |x| Bound::Sub(x[0], x[1])),
    ("update", 3, |x| Bound::Update(x[0], x[1], x[2])),
    ("buffer", 0, |_| Bound::Buffer(None)),
    ("mailbox", 0, |_| Bound::Buffer(Some(BufferType::Mailbox))),
    ("ivar", 0, |_| Bound::Buffer(Some(BufferType::Ivar))),
    ("mvar", 0, |_| Bound::Buffer(Some(BufferType::Mvar))),
    ("multicast", 0, |_| Bound::Buffer(Some(BufferType::Multicast))),
    ("put", 2, |x| Bound::Put(x[0], x[1])),
    ("fill", 2, |x| Bound::Fill(x[0], x[1])),
    ("takeEvt", 1, |x| Bound::TakeEvt(x[0])),
    ("peekEvt", 1, |x| Bound::PeekEvt(x[0])),
    ("swapEvt", 2, |x| Bound::SwapEvt(x[0], x[1])),
    ("callcc", 1, |x| Bound::Callcc(x[0])),
    ("throw", 2, |x| Bound::Throw(x[0], x[1])),
];

fn form(name: &str) -> &'static Form {
    FORMS
        .iter()
        .find(|form| form.0 == name)
        .unwrap_or_else(|| panic!("a model uses the unknown Prim.{name}"))
}

pub fn intrinsic(name: &str) -> Intrinsic {
    let signal = || Signal::named(name.strip_suffix("Evt")?).map(Intrinsic::Signal);
    match name {
        "spawn" => Intrinsic::Spawn,
        "chooseAll" => Intrinsic::Choice { syncs: false },
        "select" => Intrinsic::Choice { syncs: true },
        _ => Primitive::named(name)
            .map(Intrinsic::Primitive)
            .or_else(signal)
            .unwrap_or_else(|| Intrinsic::Form(form(name).0)),
    }
}

/// A type that the language itself has, such as `Prim.string`.
pub fn primitive_type<'a>(name: &str) -> Type<'a> {
    Type { is_plain: !matches!(name, "ref" | "array" | "exn"), ..Type::default() }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn apply_intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        argument: &Operand<'a>,
        span: Span,
    ) -> Var {
        let bound = match intrinsic {
            Intrinsic::Primitive(primitive) => {
                Bound::Primitive(primitive, self.operands(argument, primitive.arity()).into())
            }
            Intrinsic::Signal(signal) => Bound::SignalEvt(signal, self.var(argument)),
            Intrinsic::Choice { syncs } => {
                let choice = self.choice(argument, span);
                if !syncs {
                    return choice;
                }
                Bound::Sync(choice)
            }
            Intrinsic::Spawn => {
                let thunk = self.var(argument);
                Bound::Spawn(self.block(span, |this| this.emit(Bound::App(thunk, this.unit), span)))
            }
            Intrinsic::Form(name) => {
                let (_, arity, make) = form(name);
                make(&self.operands(argument, *arity))
            }
        };
        self.emit(bound, span)
    }

    /// A list that is written out needs no loop, which would hide that each guard runs once.
    fn choice(&mut self, events: &Operand<'a>, span: Span) -> Var {
        let Val::List(events) = &events.val else {
            let events = self.var(events);
            return self.call_model("Model'.chooseAll", events, span);
        };
        let mut events: Vec<Var> = events.iter().map(|event| self.var(event)).collect();
        if events.len() < 2 {
            events.push(self.emit(Bound::Never, span));
        }
        while events.len() > 1 {
            events = events
                .chunks(2)
                .map(|pair| {
                    if let [a, b] = *pair { self.emit(Bound::Choose(a, b), span) } else { pair[0] }
                })
                .collect();
        }
        events[0]
    }

    fn operands(&mut self, argument: &Operand<'a>, arity: usize) -> Vec<Var> {
        match (&argument.val, arity) {
            (_, 0) => Vec::new(),
            (_, 1) => vec![self.var(argument)],
            (Val::Tuple(components), _) if components.len() == arity => {
                components.iter().map(|each| self.var(each)).collect()
            }
            _ => {
                let tuple = self.var(argument);
                (0..arity).map(|rank| self.component(tuple, rank, argument.span)).collect()
            }
        }
    }
}
