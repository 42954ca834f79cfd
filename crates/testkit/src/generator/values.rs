//! Making a value of a given type.

use std::rc::Rc;

use super::types::Type;
use super::{Generator, MAX_DEPTH, Typed};

impl Generator<'_> {
    pub(super) fn value(&mut self, ty: &Type) -> Typed {
        match self.pick(|other| other == ty) {
            Some(existing) if self.is_direct || !self.chance(5) => existing,
            _ => self.new_value(ty),
        }
    }

    pub(super) fn new_value(&mut self, ty: &Type) -> Typed {
        let bound = match ty {
            Type::Unit | Type::Opaque | Type::Continuation(_) => "()".to_owned(),
            Type::Chan(..) => return self.channel(ty),
            Type::Pair(first, second) => format!("({}, {})", self.value(first), self.value(second)),
            Type::Sum(_, right) if self.chance(2) => format!("right {}", self.value(right)),
            Type::Sum(left, _) => format!("left {}", self.value(left)),
            Type::Fun(from, to) => return self.function(from, to),
            Type::Event(result) => return self.event(result, 2),
            Type::Ref(contents) => format!("ref {}", self.value(contents)),
            Type::Sealed(inner) if self.is_unseen => return self.sealed_elsewhere(inner),
            Type::Sealed(inner) => format!("%con %sealed Box {}", self.value(inner)),
            Type::List(item) => return self.list(ty, item),
            Type::Array(item) => {
                let length = self.bind(Type::Opaque, "%int 1");
                let array = self.bind(ty.clone(), &format!("%array {length}"));
                self.update(&array, item);
                return array;
            }
            Type::Buffer(item) => {
                let form = ["%buffer", "%mailbox", "%ivar", "%mvar", "%multicast"][self.below(5)];
                let buffer = self.bind(ty.clone(), form);
                if self.chance(3) {
                    let item = item.clone();
                    self.spawn(|this| this.put(&buffer, &item));
                    return buffer;
                }
                self.put(&buffer, item);
                return buffer;
            }
        };
        self.bind(ty.clone(), &bound)
    }

    /// Unseen code cannot make a sealed value: it can only use one that it has, or wait for ever.
    fn sealed_elsewhere(&mut self, inner: &Rc<Type>) -> Typed {
        let ty = Type::Sealed(Rc::clone(inner));
        self.pick(|other| *other == ty).unwrap_or_else(|| {
            let never = self.bind(Type::Opaque, "never");
            self.bind(ty, &format!("sync {never}"))
        })
    }

    fn channel(&mut self, ty: &Type) -> Typed {
        let channel = self.bind(ty.clone(), "channel");
        if self.depth <= MAX_DEPTH && !self.chance(6) {
            self.partner(&channel);
        }
        channel
    }

    pub(super) fn function(&mut self, from: &Type, to: &Type) -> Typed {
        let (name, parameter) = (self.fresh(Type::Opaque), self.fresh(from.clone()));
        let ty = Type::Fun(from.clone().into(), to.clone().into());
        self.bind_around(ty, &format!("fun {name} {parameter} {{"), |this| {
            this.busy_block(Some(&parameter), to)
        })
    }

    fn list(&mut self, ty: &Type, item: &Type) -> Typed {
        let unit = self.value(&Type::Unit);
        let mut list = self.bind(Type::Opaque, &format!("%con Nil {unit}"));
        for _ in 0..=self.below(2) {
            let head = self.value(item);
            let tail = self.pick(|other| other == ty).unwrap_or(list);
            let cell =
                self.bind(Type::Opaque, &format!("%record {{ head = {head}, tail = {tail} }}"));
            list = self.bind(ty.clone(), &format!("%con Cons {cell}"));
        }
        list
    }

    pub(super) fn event(&mut self, result: &Type, height: usize) -> Typed {
        let ty = Type::Event(result.clone().into());
        let inner = |this: &mut Self, result: &Type| match this
            .pick(|other| *other == Type::Event(result.clone().into()))
        {
            Some(existing) if this.chance(3) => existing,
            _ => this.event(result, height - 1),
        };
        let forms = if height == 0 || self.depth > MAX_DEPTH {
            3
        } else if self.is_extended {
            11
        } else {
            9
        };
        let bound = match self.below(forms) {
            0 => format!("always {}", self.value(result)),
            1 | 2 => match self.pick(|other| other.offers(result)) {
                Some(Typed { name, ty: Type::Chan(message, true) }) => {
                    format!("sendEvt {name} {}", self.value(&message))
                }
                Some(channel) => format!("recvEvt {channel}"),
                None => format!("always {}", self.value(result)),
            },
            3 => format!("choose {} {}", inner(self, result), inner(self, result)),
            4 => format!("choose {} {}", inner(self, result), self.bind(Type::Opaque, "never")),
            5 | 6 => {
                let between = self.some_type();
                format!("wrap {} {}", inner(self, &between), self.function(&between, result))
            }
            7 => format!("guard {}", self.function(&Type::Unit, &ty)),
            8 => {
                let (name, nack) =
                    (self.fresh(Type::Opaque), self.fresh(Type::Event(Type::Unit.into())));
                let guard =
                    self.bind_around(Type::Opaque, &format!("fun {name} {nack} {{"), |this| {
                        this.block(&[], |this| {
                            this.spawn(|this| this.activity(Some(&nack)));
                            inner(this, result)
                        })
                    });
                format!("withNack {guard}")
            }
            9 => {
                let (name, parameter) = (self.fresh(Type::Opaque), self.fresh(result.clone()));
                let wrapper =
                    self.bind_around(Type::Opaque, &format!("fun {name} {parameter} {{"), |this| {
                        this.block(&[], |this| {
                            this.raise_somewhere();
                            parameter.clone()
                        })
                    });
                let wrapped = inner(self, result);
                let wrapped = self.bind(Type::Opaque, &format!("wrap {wrapped} {wrapper}"));
                format!("%wrapHandler {wrapped} {}", self.function(&Type::exception(), result))
            }
            _ => format!("%pollEvt {} {}", inner(self, result), self.value(result)),
        };
        self.bind(ty, &bound)
    }
}
