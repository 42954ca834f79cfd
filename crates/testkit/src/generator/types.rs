use std::rc::Rc;

use super::Generator;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Unit,
    /// The message, and whether its users mostly send; its partner thread does the opposite.
    Chan(Rc<Type>, bool),
    Pair(Rc<Type>, Rc<Type>),
    Sum(Rc<Type>, Rc<Type>),
    Fun(Rc<Type>, Rc<Type>),
    Event(Rc<Type>),
    Ref(Rc<Type>),
    Array(Rc<Type>),
    Buffer(Rc<Type>),
    List(Rc<Type>),
    /// A constructor that unseen code cannot open.
    Sealed(Rc<Type>),
    Continuation(Rc<Type>),
    /// Results that nothing uses.
    Opaque,
}

impl Type {
    pub fn signal() -> Type {
        Type::Chan(Type::Unit.into(), true)
    }

    /// Every exception carries a channel.
    pub fn exception() -> Type {
        Type::Sum(Type::signal().into(), Type::signal().into())
    }

    pub fn initial(&self) -> char {
        match self {
            Type::Unit => 'u',
            Type::Chan(..) => 'c',
            Type::Fun(..) => 'f',
            Type::Event(_) => 'e',
            _ => 'x',
        }
    }

    fn size(&self) -> usize {
        use Type::*;
        match self {
            Unit | Opaque => 1,
            Pair(a, b) | Sum(a, b) | Fun(a, b) => 1 + a.size() + b.size(),
            Chan(a, _)
            | Event(a)
            | Ref(a)
            | Array(a)
            | Buffer(a)
            | List(a)
            | Sealed(a)
            | Continuation(a) => 1 + a.size(),
        }
    }

    /// Whether the usual operation on such a channel yields `result`.
    pub fn offers(&self, result: &Type) -> bool {
        match self {
            Type::Chan(_, true) => *result == Type::Unit,
            Type::Chan(message, false) => **message == *result,
            _ => false,
        }
    }

    pub fn is_usable(&self) -> bool {
        !matches!(self, Type::Unit | Type::Opaque)
    }

    /// Whether values of this type may be asked for anywhere.
    pub fn is_portable(&self) -> bool {
        self.is_usable() && self.size() <= 7 && !matches!(self, Type::Continuation(_))
    }
}

impl Generator<'_> {
    /// Mostly the type of something in scope, so that existing channels get passed on.
    pub(super) fn some_type(&mut self) -> Type {
        match self.below(4) {
            0 => Type::Unit,
            _ => self.pick(Type::is_portable).map_or(Type::Unit, |typed| typed.ty),
        }
    }

    /// A type whose values can carry a value of type `inner`.
    pub(super) fn carrier_of(&mut self, inner: &Type) -> Type {
        let inner: Rc<Type> = inner.clone().into();
        match self.below(if self.is_extended { 12 } else { 8 }) {
            0 => Type::Pair(inner, self.some_type().into()),
            1 => Type::Pair(self.some_type().into(), inner),
            2 => Type::Sum(inner, self.some_type().into()),
            3 => Type::Sum(self.some_type().into(), inner),
            4 => Type::Fun(self.some_type().into(), inner),
            5 | 6 => Type::Event(inner),
            7 => Type::Ref(inner),
            8 => Type::Array(inner),
            9 => Type::Buffer(inner),
            10 => Type::List(inner),
            _ => Type::Sealed(inner),
        }
    }
}
