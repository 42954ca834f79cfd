//! Posts, fibers and cancellation.
//!
//! A post is a thread that offers the operation and puts the result into a buffer. A `sync` on it
//! joins that thread, which orders the post before whatever the fiber does next. A post that may be
//! discarded offers a choice between its operation and being stopped.
//!
//! Events that are discarded together are cancelled in two phases, first the posts and then the
//! fibers, so that no fiber can see its `cancel` and still meet one of those posts.

use cmltopo_ir::{Bound, Var};

use super::{Fibers, Value};
use crate::lower::emitter::Emit;
use crate::tree::{Constant, Shape, TermId};
use crate::typing::Type;

#[derive(Clone, Copy)]
pub struct Event {
    source: Source,
    /// Gets what the event yields.
    result: Var,
    may_be_discarded: bool,
}

#[derive(Clone, Copy)]
enum Source {
    Post { thread: Var, stopper: Option<Stopper> },
    Fiber { flag: Option<Var> },
    Cancellation,
}

#[derive(Clone, Copy)]
struct Stopper {
    /// Filled to stop the post.
    request: Var,
    /// Gets whether it was stopped before it met a partner.
    answer: Var,
    message: Option<(Var, Type)>,
}

impl Fibers<'_> {
    fn event(&self, source: Source, result: Var, of: Type) -> Event {
        Event { source, result, may_be_discarded: self.affinity.discarded.contains(&of) }
    }

    /// The IR's event for a send or a receive, and the message of a send.
    pub(super) fn offer(&mut self, constant: Constant, operands: Value) -> (Var, Option<Var>) {
        if constant == Constant::Receive {
            let channel = self.stored(operands);
            return (self.emit(Bound::RecvEvt(channel)), None);
        }
        let [channel, message] = self.split(operands).map(|part| self.stored(part));
        (self.emit(Bound::SendEvt(channel, message)), Some(message))
    }

    pub(super) fn post(
        &mut self,
        constant: Constant,
        operands: Value,
        operands_type: Type,
        of: Type,
    ) -> Event {
        let ((offer, message), result) =
            (self.offer(constant, operands), self.emit(Bound::Buffer(None)));
        let message = message.map(|message| (message, self.parts_of(operands_type)[1]));
        let stopper = self.affinity.discarded.contains(&of).then(|| Stopper {
            request: self.emit(Bound::Buffer(None)),
            answer: self.emit(Bound::Buffer(None)),
            message,
        });
        let thread = self.spawn(|this| {
            let Some(Stopper { request, answer, .. }) = stopper else {
                let yielded = this.emit(Bound::Sync(offer));
                return this.emit(Bound::Put(result, yielded));
            };
            let met = this.function(|this, _, yielded| {
                this.emit(Bound::Put(result, yielded));
                this.boolean(false)
            });
            let (meeting, stopping) =
                (this.emit(Bound::Wrap(offer, met)), this.emit(Bound::PeekEvt(request)));
            let choice = this.emit(Bound::Choose(meeting, stopping));
            let was_stopped = this.emit(Bound::Sync(choice));
            this.emit(Bound::Put(answer, was_stopped))
        });
        self.event(Source::Post { thread, stopper }, result, of)
    }

    pub(super) fn fiber(&mut self, body: TermId, of: Type) -> Event {
        let (outer_flag, result) = (self.flag, self.emit(Bound::Buffer(None)));
        let flag = outer_flag.map(|_| self.emit(Bound::Buffer(None)));
        self.flag = flag;
        self.spawn(|this| {
            let value = this.var(body);
            this.emit(Bound::Put(result, value))
        });
        self.flag = outer_flag;
        self.event(Source::Fiber { flag }, result, of)
    }

    pub(super) fn cancellation(&mut self, of: Type) -> Event {
        self.event(Source::Cancellation, self.flag.expect("a program with `cancel` has flags"), of)
    }

    fn read(&mut self, form: fn(Var) -> Bound, buffer: Var) -> Var {
        let event = self.emit(form(buffer));
        self.emit(Bound::Sync(event))
    }

    fn wait_for(&mut self, event: Event) -> Var {
        if let Source::Post { thread, .. } = event.source {
            self.emit(Bound::Join(thread));
        }
        self.read(
            if matches!(event.source, Source::Cancellation) {
                Bound::PeekEvt
            } else {
                Bound::TakeEvt
            },
            event.result,
        )
    }

    pub(super) fn wait(&mut self, event: Value, of: Type) -> Var {
        if let Value::Event(known) = event {
            return self.wait_for(known);
        }
        let stored = self.stored(event);
        let waiter =
            if self.affinity.discarded.contains(&of) { self.part(stored, 0) } else { stored };
        self.force(waiter)
    }

    /// A function that waits, paired with one that cancels if the event may be discarded.
    pub(super) fn stored_event(&mut self, event: Event) -> Var {
        let waiter = self.function(|this, _, _| this.wait_for(event));
        if !event.may_be_discarded {
            return waiter;
        }
        let canceller = self.function(|this, _, phase| this.cancel(event, phase));
        self.pair(waiter, canceller)
    }

    pub(super) fn discard(&mut self, mut values: Vec<(Value, Type)>) {
        values.retain(|(_, of)| self.affinity.discarded.contains(of));
        for is_last in [false, true].into_iter().filter(|_| !values.is_empty()) {
            let phase = self.boolean(is_last);
            self.cancel_all(values.clone(), phase);
        }
    }

    /// `phase` is false for the posts, and true for the fibers.
    pub(super) fn cancel_all(&mut self, mut pending: Vec<(Value, Type)>, phase: Var) -> Var {
        while let Some((value, of)) = pending.pop().filter(|_| !self.is_halted()) {
            match (value, self.typed.types.shape(of)) {
                _ if !self.affinity.discarded.contains(&of) => {}
                (Value::Event(event), _) => drop(self.cancel(event, phase)),
                (pair, Some(Shape::Pair(..))) => {
                    pending.extend(self.split(pair).into_iter().zip(self.parts_of(of)))
                }
                (other, _) => {
                    let stored = self.stored(other);
                    let canceller = self.part(stored, 1);
                    self.emit(Bound::App(canceller, phase));
                }
            }
        }
        self.unit()
    }

    fn cancel(&mut self, event: Event, phase: Var) -> Var {
        let unit = self.unit();
        match event.source {
            Source::Post { stopper: Some(Stopper { request, answer, message }), .. } => {
                let stop = self.boolean(true);
                self.emit(Bound::Put(request, stop));
                let was_stopped = self.read(Bound::PeekEvt, answer);
                let unsent = Vec::from_iter(message.map(|(message, of)| (Value::Var(message), of)));
                self.branch(was_stopped, |this, was_stopped| {
                    if was_stopped { this.cancel_all(unsent.clone(), phase) } else { unit }
                })
            }
            Source::Fiber { flag: Some(flag) } => {
                self.branch(
                    phase,
                    |this, is_last| if is_last { this.emit(Bound::Put(flag, unit)) } else { unit },
                )
            }
            _ => unit,
        }
    }
}
