//! Doing something with the variables in scope.

use super::types::Type;
use super::{Generator, MAX_DEPTH, Typed};

impl Generator<'_> {
    pub(super) fn statement(&mut self) {
        let Some(subject) = self.pick(Type::is_usable) else { return self.served_channel() };
        let forms = if self.depth >= MAX_DEPTH {
            4
        } else if self.is_extended {
            19
        } else {
            14
        };
        match self.below(forms) {
            0..=3 => self.consume(&subject),
            4 => {
                self.served_channel();
                (0..=self.below(2)).for_each(|_| self.statement());
            }
            5 if self.is_extended && self.chance(2) => {
                let thread = self.bind_around(Type::Unit, "spawn {", |this| {
                    this.busy_block(Some(&subject), &Type::Unit)
                });
                (0..self.below(2)).for_each(|_| self.statement());
                self.bind(Type::Opaque, &format!("%join {thread}"));
                self.activity(Some(&subject));
            }
            5 | 6 => self.spawn(|this| this.activity(Some(&subject))),
            7 | 8 if subject.ty.is_portable() => {
                let carrier = self.carrier_of(&subject.ty);
                let carried = self.new_value(&carrier);
                self.consume(&carried);
            }
            7..=9 => self.hand_over(&subject),
            10 | 11 => {
                let (from, to) = (self.some_type(), self.some_type());
                let function = self.function(&from, &to);
                (0..=self.below(2)).for_each(|_| self.consume(&function));
            }
            12 => {
                let result = self.some_type();
                let event = self.event(&result, 2);
                self.consume(&event);
            }
            13 => self.twice_by_recursion(),
            14 => self.handled(),
            15 => self.raise_somewhere(),
            16 => self.mutual_recursion(),
            17 if !self.is_unseen && self.chance(2) => self.capture(),
            _ => self.unseen_client(&subject),
        }
    }

    pub(super) fn served_channel(&mut self) {
        let message = self.some_type();
        let users_send = !self.chance(3);
        let channel = self.bind(Type::Chan(message.into(), users_send), "channel");
        self.partner(&channel);
    }

    pub(super) fn spawn(&mut self, body: impl FnOnce(&mut Self)) {
        self.bind_around(Type::Unit, "spawn {", |this| {
            this.block(&[], |this| {
                body(this);
                this.value(&Type::Unit)
            })
        });
    }

    /// A thread that answers whatever is offered on `channel`, so that the others get on.
    pub(super) fn partner(&mut self, channel: &Typed) {
        let Type::Chan(message, users_send) = &channel.ty else { return };
        let does_both = self.chance(8);
        self.spawn(|this| {
            let (name, parameter) = (this.fresh(Type::Opaque), this.fresh(Type::Unit));
            let serve =
                this.bind_around(Type::Opaque, &format!("fun {name} {parameter} {{"), |this| {
                    this.block(&[], |this| {
                        match users_send {
                            _ if does_both => this.send_or_receive(channel, message),
                            true => this.receive(channel, message),
                            false => this.send(channel, message),
                        }
                        this.bind(Type::Unit, &format!("{name} {parameter}"))
                    })
                });
            let unit = this.value(&Type::Unit);
            this.bind(Type::Unit, &format!("{serve} {unit}"));
        });
    }

    fn send(&mut self, channel: &Typed, message: &Type) {
        let message = self.value(message);
        let event =
            self.bind(Type::Event(Type::Unit.into()), &format!("sendEvt {channel} {message}"));
        self.bind(Type::Unit, &format!("sync {event}"));
    }

    fn receive(&mut self, channel: &Typed, message: &Type) {
        let event = self.bind(Type::Event(message.clone().into()), &format!("recvEvt {channel}"));
        self.take_out(message, &format!("sync {event}"));
    }

    fn send_or_receive(&mut self, channel: &Typed, message: &Type) {
        let message = self.value(message);
        let send = self.bind(Type::Opaque, &format!("sendEvt {channel} {message}"));
        let receive = self.bind(Type::Opaque, &format!("recvEvt {channel}"));
        let either = self.bind(Type::Opaque, &format!("choose {send} {receive}"));
        self.bind(Type::Opaque, &format!("sync {either}"));
    }

    /// Binds a part of some value, and mostly goes on to use it.
    fn take_out(&mut self, ty: &Type, bound: &str) {
        let part = self.bind(ty.clone(), bound);
        if self.is_direct || (self.depth <= MAX_DEPTH && !self.chance(4)) {
            self.consume(&part);
        }
    }

    pub(super) fn consume(&mut self, subject: &Typed) {
        match &subject.ty {
            Type::Unit | Type::Opaque => {}
            Type::Chan(message, users_send) if *users_send == self.chance(16) => {
                self.receive(subject, message)
            }
            Type::Chan(message, _) => self.send(subject, message),
            Type::Pair(_, second) if self.chance(2) => {
                self.take_out(second, &format!("snd {subject}"))
            }
            Type::Pair(first, _) => self.take_out(first, &format!("fst {subject}")),
            Type::Sum(left, right) => {
                self.case(subject, "case", [("left", left), ("right", right)])
            }
            Type::Fun(from, to) => {
                let argument = self.value(from);
                self.take_out(to, &format!("{subject} {argument}"));
            }
            Type::Event(result) => self.take_out(result, &format!("sync {subject}")),
            Type::Ref(contents) if self.chance(3) => {
                let new = self.value(contents);
                self.bind(Type::Unit, &format!("set {subject} {new}"));
            }
            Type::Ref(contents) => self.take_out(contents, &format!("get {subject}")),
            Type::Array(item) if self.chance(3) => self.update(subject, item),
            Type::Array(item) => {
                let index = self.bind(Type::Opaque, "%int 0");
                self.take_out(item, &format!("%sub {subject} {index}"));
            }
            Type::Buffer(item) if self.chance(3) => self.put(subject, item),
            Type::Buffer(item) if self.chance(4) => {
                let new = self.value(item);
                self.take_out(&Type::Event(item.clone()), &format!("%swapEvt {subject} {new}"));
            }
            Type::Buffer(item) => {
                let form = if self.chance(2) { "%peekEvt" } else { "%takeEvt" };
                self.take_out(&Type::Event(item.clone()), &format!("{form} {subject}"));
            }
            Type::List(item) => self.each_item(subject, item),
            Type::Sealed(_) if self.is_unseen => {}
            Type::Sealed(inner) => {
                self.case(subject, "%case", [("%sealed Box", inner), ("Nil", &Type::Unit)])
            }
            Type::Continuation(ty) => self.spawn(|this| {
                let thrown = this.value(ty);
                this.bind(Type::Opaque, &format!("%throw {subject} {thrown}"));
            }),
        }
    }

    fn case(&mut self, subject: &Typed, keyword: &str, arms: [(&str, &Type); 2]) {
        let result = self.some_type();
        self.bind_around(result.clone(), &format!("{keyword} {subject} {{"), |this| {
            for ((tag, ty), bar) in arms.into_iter().zip([" ", "|"]) {
                let payload = this.fresh(ty.clone());
                this.line(&format!("{bar} {tag} {payload} =>"));
                this.busy_block(Some(&payload), &result);
            }
        });
    }

    pub(super) fn update(&mut self, array: &Typed, item: &Type) {
        let (index, new) = (self.bind(Type::Opaque, "%int 0"), self.value(item));
        self.bind(Type::Unit, &format!("%update {array} {index} {new}"));
    }

    pub(super) fn put(&mut self, buffer: &Typed, item: &Type) {
        let (form, new) = (if self.chance(3) { "%fill" } else { "%put" }, self.value(item));
        self.bind(Type::Opaque, &format!("{form} {buffer} {new}"));
    }

    fn each_item(&mut self, list: &Typed, item: &Type) {
        let [name, rest, cell] = [(); 3].map(|()| self.fresh(Type::Opaque));
        let walk = self.bind_around(Type::Opaque, &format!("fun {name} {rest} {{"), |this| {
            this.block(&[], |this| {
                this.bind_around(Type::Opaque, &format!("%case {rest} {{ Cons {cell} =>"), |this| {
                    this.block(&[], |this| {
                        this.take_out(item, &format!("%select head {cell}"));
                        let tail = this.bind(Type::Opaque, &format!("%select tail {cell}"));
                        this.bind(Type::Opaque, &format!("{name} {tail}"))
                    });
                    this.line(&format!("| %else => {rest}"));
                })
            })
        });
        self.bind(Type::Opaque, &format!("{walk} {list}"));
    }

    /// Sends `subject` to a new thread that uses it.
    pub(super) fn hand_over(&mut self, subject: &Typed) {
        let post = self.bind(Type::Opaque, "channel");
        self.spawn(|this| (0..=this.below(2)).for_each(|_| this.receive(&post, &subject.ty)));
        let event = self.bind(Type::Event(Type::Unit.into()), &format!("sendEvt {post} {subject}"));
        self.bind(Type::Unit, &format!("sync {event}"));
    }

    /// A function that runs its body and calls itself once, perhaps from a new thread.
    fn twice_by_recursion(&mut self) {
        let carried = self.some_type();
        let [name, flag] = [(); 2].map(|()| self.fresh(Type::Opaque));
        let [first, second] = [(); 2].map(|()| self.fresh(carried.clone()));
        let function = self.bind_around(Type::Opaque, &format!("fun {name} {flag} {{"), |this| {
            this.block(&[], |this| {
                this.activity(None);
                this.bind_around(Type::Unit, &format!("case {flag} {{ left {first} =>"), |this| {
                    this.block(&[&first], |this| {
                        let next = this.value(&carried);
                        let again = this.bind(Type::Opaque, &format!("right {next}"));
                        let recur = |this: &mut Self| {
                            drop(this.bind(Type::Unit, &format!("{name} {again}")))
                        };
                        if this.chance(3) {
                            this.spawn(recur)
                        } else {
                            recur(this)
                        }
                        this.activity(Some(&first));
                        this.value(&Type::Unit)
                    });
                    this.line(&format!("| right {second} =>"));
                    this.busy_block(Some(&second), &Type::Unit);
                })
            })
        });
        let start = self.value(&carried);
        let start = self.bind(Type::Opaque, &format!("left {start}"));
        self.bind(Type::Unit, &format!("{function} {start}"));
    }

    fn mutual_recursion(&mut self) {
        let (from, to) = (self.some_type(), self.some_type());
        let ty = Type::Fun(from.clone().into(), to.clone().into());
        let [caller, callee] = [(); 2].map(|()| self.fresh(ty.clone()));
        let [first, second] = [(); 2].map(|()| self.fresh(from.clone()));
        let group =
            self.bind_around(Type::Opaque, &format!("%rec {{ a = {caller} {first} {{"), |this| {
                this.block(&[&first], |this| {
                    this.activity(Some(&callee));
                    this.value(&to)
                });
                this.line(&format!("}}, b = {callee} {second} {{"));
                this.busy_block(Some(&second), &to);
                this.line("}");
            });
        self.take_out(&ty, &format!("%select a {group}"));
    }

    fn handled(&mut self) {
        let result = self.some_type();
        let exception = self.fresh(Type::exception());
        self.bind_around(result.clone(), "%handle {", |this| {
            this.block(&[], |this| {
                this.activity(None);
                this.raise_somewhere();
                this.activity(None);
                this.value(&result)
            });
            this.line(&format!("}} {exception} {{"));
            this.busy_block(Some(&exception), &result);
        });
    }

    pub(super) fn raise_somewhere(&mut self) {
        let channel = self.value(&Type::signal());
        let exception = self.bind(Type::Opaque, &format!("left {channel}"));
        let limit = self.below(3);
        let (one, limit) =
            (self.bind(Type::Opaque, "%int 1"), self.bind(Type::Opaque, &format!("%int {limit}")));
        let test = self.bind(Type::Opaque, &format!("%prim less {one} {limit}"));
        let (yes, raised) = (self.fresh(Type::Opaque), self.fresh(Type::Opaque));
        self.bind(Type::Opaque, &format!("%case {test} {{ true {yes} => let {raised} = %raise {exception} in {raised} | %else => {one} }}"));
    }

    pub(super) fn capture(&mut self) {
        let result = self.some_type();
        let function = self.function(&Type::Continuation(result.clone().into()), &result);
        self.scope.pop();
        self.take_out(&result, &format!("%callcc {function}"));
    }

    /// Passes `subject` to a closed function, which the other version of the program cannot see.
    fn unseen_client(&mut self, subject: &Typed) {
        let (result, was_unseen) = (self.some_type(), std::mem::replace(&mut self.is_unseen, true));
        let outer = std::mem::take(&mut self.scope);
        let client = self.function(&subject.ty, &result);
        (self.scope, self.is_unseen) = (outer, was_unseen);
        if !was_unseen {
            self.generated.partly_unseen.push_str(&format!("let {client} = %unknown in\n"));
        }
        self.take_out(&result, &format!("{client} {subject}"));
    }
}
