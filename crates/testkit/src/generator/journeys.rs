//! A fresh channel that is packed a few times and then used once or twice.
//!
//! A channel that is used all over gets a general kind, which hides a wrong rule. On a journey each
//! rule on the way decides the kind.

use super::types::Type;
use super::{Generator, Typed};

impl Generator<'_> {
    pub(super) fn journey(&mut self) {
        let outer = std::mem::take(&mut self.scope);
        self.is_direct = true;
        let mut parcel = self.bind(Type::Chan(Type::Unit.into(), true), "channel");
        self.partner(&parcel);
        for _ in 0..=self.below(3) {
            self.scope = vec![parcel.clone()];
            parcel = self.pack(&parcel);
        }
        for _ in 0..=self.below(2) {
            self.scope = vec![parcel.clone()];
            self.deliver(&parcel);
        }
        (self.scope, self.is_direct) = (outer, false);
    }

    fn user_of(
        &mut self,
        parcel: &Typed,
        result: &Type,
        make_result: impl FnOnce(&mut Self) -> Typed,
    ) -> Typed {
        let (name, parameter) = (self.fresh(Type::Opaque), self.fresh(Type::Unit));
        self.bind_around(
            Type::Fun(Type::Unit.into(), result.clone().into()),
            &format!("fun {name} {parameter} {{"),
            |this| {
                this.block(&[&parameter], |this| {
                    this.deliver(parcel);
                    make_result(this)
                })
            },
        )
    }

    fn pack(&mut self, parcel: &Typed) -> Typed {
        let signal = Type::Event(Type::Unit.into());
        let ready = |this: &mut Self| this.event(&Type::Unit, 0);
        match (self.below(if self.is_extended { 10 } else { 8 }), &parcel.ty) {
            (0, _) => self.user_of(parcel, &Type::Unit, |this| this.value(&Type::Unit)),
            (1, _) => {
                let guard = self.user_of(parcel, &signal, ready);
                self.bind(signal, &format!("guard {guard}"))
            }
            (2, _) => {
                let (wrapper, event) = (
                    self.user_of(parcel, &Type::Unit, |this| this.value(&Type::Unit)),
                    ready(self),
                );
                self.bind(signal, &format!("wrap {event} {wrapper}"))
            }
            (3..=5, Type::Event(_)) => {
                self.bind(parcel.ty.clone(), &format!("choose {parcel} {parcel}"))
            }
            (3, _) => {
                let other = self.new_value(&parcel.ty);
                let cell = self.bind(Type::Ref(parcel.ty.clone().into()), &format!("ref {other}"));
                self.bind(Type::Unit, &format!("set {cell} {parcel}"));
                cell
            }
            (8 | 9, _) => self.list_ending_in(parcel),
            _ => {
                let carrier = self.carrier_of(&parcel.ty);
                self.new_value(&carrier)
            }
        }
    }

    /// A list whose cells all come from one binder, with the parcel in its last one and perhaps
    /// in the one before.
    fn list_ending_in(&mut self, parcel: &Typed) -> Typed {
        let ty = Type::List(parcel.ty.clone().into());
        let [name, item, rest, inner, cell, list] = [(); 6].map(|()| self.fresh(Type::Opaque));
        let body = format!(
            "let {cell} = %record {{ head = {item}, tail = {rest} }} in let {list} = %con Cons {cell} in {list}"
        );
        let (inner_name, unit) = (self.fresh(Type::Opaque), self.value(&Type::Unit));
        let cons = self.bind(Type::Opaque, &format!("fun {name} {item} {{ let {inner} = fun {inner_name} {rest} {{ {body} }} in {inner} }}"));
        let (empty, other) =
            (self.bind(Type::Opaque, &format!("%con Nil {unit}")), self.new_value(&parcel.ty));
        // Through a pair, the function is one value that is not copied for each use.
        let pair = self.bind(Type::Opaque, &format!("({cons}, {unit})"));
        let cons = self.bind(Type::Opaque, &format!("fst {pair}"));
        let heads = [parcel, if self.chance(2) { parcel } else { &other }, &other];
        heads[..2 + self.below(2)].iter().fold(empty, |tail, head| {
            let prepend = self.bind(Type::Opaque, &format!("{cons} {head}"));
            self.bind(ty.clone(), &format!("{prepend} {tail}"))
        })
    }

    fn deliver(&mut self, parcel: &Typed) {
        match self.below(if self.is_extended { 9 } else { 5 }) {
            0..=2 => self.consume(parcel),
            3 => self.spawn(|this| this.consume(parcel)),
            4 => self.hand_over(parcel),
            5 | 6 => self.around_a_raise(parcel),
            7 => {
                self.capture();
                self.consume(parcel);
            }
            _ => self.round_trip(parcel),
        }
    }

    /// Uses the parcel before a raise or after it, and again in the handler.
    fn around_a_raise(&mut self, parcel: &Typed) {
        let (exception, is_before) = (self.fresh(Type::Opaque), self.chance(2));
        self.bind_around(Type::Opaque, "%handle {", |this| {
            this.block(&[], |this| {
                if is_before {
                    this.consume(parcel);
                }
                let in_scope = std::mem::take(&mut this.scope);
                this.raise_somewhere();
                this.scope = in_scope;
                if !is_before {
                    this.consume(parcel);
                }
                this.value(&Type::Unit)
            });
            this.line(&format!("}} {exception} {{"));
            this.busy_block(Some(parcel), &Type::Unit);
        });
    }

    /// Gives unseen code the parcel under a seal, with a function that opens it.
    fn round_trip(&mut self, parcel: &Typed) {
        let sealed = Type::Sealed(parcel.ty.clone().into());
        let (boxed, opener) = (
            self.bind(sealed.clone(), &format!("%con %sealed Box {parcel}")),
            self.function(&sealed, &Type::Unit),
        );
        let both = self.bind(Type::Opaque, &format!("({boxed}, {opener})"));
        let [name, given, first, second, once, twice, client] =
            [(); 7].map(|()| self.fresh(Type::Opaque));
        let calls =
            format!("let {once} = {second} {first} in let {twice} = {second} {first} in {twice}");
        let seen = format!(
            "let {client} = fun {name} {given} {{ let {first} = fst {given} in let {second} = snd {given} in {calls} }} in\n"
        );
        self.generated.source.push_str(&seen);
        self.generated.partly_unseen.push_str(&format!("let {client} = %unknown in\n"));
        self.bind(Type::Opaque, &format!("{client} {both}"));
    }
}
