//! From an event value to the base events that a `sync` offers, and back through the wrappers.

use std::sync::Arc;

use cmltopo_ir::{Bound, Signal, Var};
use smallvec::SmallVec;

use super::code::Code;
use super::host::Host;
use super::operands::{buffer, integer, resource};
use super::thread::{Mode, Stop, Thread, stuck};
use super::value::{
    Context, Frame, Gathering, Layer, Object, Offer, Offered, Offers, Resource, Value,
};
use crate::terms::{Label, ThreadId};

impl Gathering {
    pub fn new(sync: Var, event: Value) -> Box<Gathering> {
        let offers = Offers { sync, branches: SmallVec::new(), layers: Vec::new(), joins: None };
        Box::new(Gathering { offers, pending: smallvec::smallvec![(event, Context::default())] })
    }

    pub fn sync(&self) -> Var {
        self.offers.sync
    }

    pub fn add(&mut self, event: Value, context: Context) {
        self.pending.push((event, context));
    }

    fn offer(&mut self, event: Offered, made: Var, context: Context) {
        self.offers.branches.push(Offer { event, made, context });
    }

    fn inside(&mut self, layer: Layer, context: Context) -> Context {
        self.offers.layers.push((layer, context.innermost));
        Context { innermost: Some(self.offers.layers.len() as u32 - 1), ..context }
    }

    /// Takes one event apart. For a guard, returns the call to make and the context of its result.
    fn open<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        event: &Object,
        context: Context,
    ) -> Result<Option<(Value, Value, Context)>, Stop> {
        use Bound::*;
        let (sync, part) = (self.sync(), |rank: usize| event.parts[rank].clone());
        let channel = || {
            resource(code, sync, &event.parts[0], "an event on a channel", |made| {
                matches!(made, Channel(_))
            })
        };
        let made = event.binder;
        match code.program.bound(event.binder) {
            SendEvt(..) => self.offer(Offered::Send(channel()?, part(1)), made, context),
            RecvEvt(_) => self.offer(Offered::Receive(channel()?), made, context),
            TakeEvt(_) => {
                self.offer(Offered::Take(buffer(code, sync, &part(0))?, None), made, context)
            }
            SwapEvt(..) => self.offer(
                Offered::Take(buffer(code, sync, &part(0))?, Some(part(1))),
                made,
                context,
            ),
            PeekEvt(_) => self.offer(Offered::Peek(buffer(code, sync, &part(0))?), made, context),
            Always(_) => self.offer(Offered::Always(part(0)), made, context),
            Never => {}
            SignalEvt(signal, _) => {
                let number = integer(sync, &part(0))?;
                let offered = match signal {
                    Signal::Patience if H::TRACES => Offered::Idle,
                    Signal::After | Signal::Patience => {
                        Offered::Timer(host.now().saturating_add(number))
                    }
                    Signal::At => Offered::Timer(number),
                    Signal::Join => Offered::Join(number),
                    Signal::Idle => Offered::Idle,
                };
                self.offer(offered, made, context);
            }
            Choose(..) => {
                for side in [1, 0] {
                    self.add(part(side), Context { in_choice: true, ..context });
                }
            }
            PollEvt(..) => {
                self.offer(Offered::Otherwise(part(1)), made, context);
                self.add(part(0), Context { polled: true, ..context });
            }
            bound @ (Wrap(..) | WrapHandler(..)) => {
                let layer = if matches!(bound, Wrap(..)) { Layer::Wrapper } else { Layer::Handler };
                let context = self.inside(layer(part(1)), context);
                self.add(part(0), context);
            }
            Guard(_) => return Ok(Some((part(0), Value::Unit, context))),
            WithNack(_) => {
                let nack = Resource::new(
                    event.binder,
                    host.new_resource(event.binder),
                    Default::default(),
                );
                return Ok(Some((
                    part(0),
                    Value::Nack(Arc::clone(&nack)),
                    self.inside(Layer::Nack(nack), context),
                )));
            }
            Unit
            | Literal(_)
            | Unknown
            | Primitive(..)
            | Record(_)
            | Select(..)
            | Construct(..)
            | Case(_)
            | Fun(_)
            | Rec(_)
            | App(..)
            | Channel(_)
            | Spawn(_)
            | Join(_)
            | Sync(_)
            | Ref(_)
            | Get(_)
            | Set(..)
            | Array(_)
            | Sub(..)
            | Update(..)
            | Buffer(_)
            | Put(..)
            | Fill(..)
            | Raise(_)
            | Handle { .. }
            | Callcc(_)
            | Throw(..) => {
                return Err(stuck(sync, &Value::Unit, "an event"));
            }
        }
        Ok(None)
    }
}

impl Thread {
    pub(super) fn gather<H: Host>(
        &mut self,
        code: &Code<'_>,
        host: &mut H,
        mut gathering: Box<Gathering>,
    ) -> Result<(), Stop> {
        let sync = gathering.sync();
        match gathering.pending.pop() {
            None => return Err(Stop::Sync(Box::new(gathering.offers))),
            Some((Value::Nack(nack), context)) => {
                gathering.offer(Offered::Nack(nack), sync, context)
            }
            Some((Value::Made(event), context)) => {
                match gathering.open(code, host, &event, context) {
                    Ok(None) => {}
                    Ok(Some((guard, argument, context))) => {
                        self.push_frame(Frame::Guard(gathering, context));
                        return self.call(code, host, sync, guard, argument);
                    }
                    Err(_) if H::IMAGINES => gathering.add(Value::Unknown, context),
                    Err(stop) => return Err(stop),
                }
            }
            Some((_, context)) if H::IMAGINES => {
                gathering.offer(Offered::Always(Value::Unknown), sync, context);
            }
            Some((other, _)) => return Err(stuck(sync, &other, "an event")),
        }
        self.go(Mode::Gather(gathering))
    }
}

impl Offers {
    pub(super) fn joining(join: Var, thread: ThreadId) -> Box<Offers> {
        let offer =
            Offer { event: Offered::Join(thread.into()), made: join, context: Context::default() };
        Box::new(Offers {
            sync: join,
            branches: smallvec::smallvec![offer],
            layers: Vec::new(),
            joins: Some(thread),
        })
    }

    /// The nacks that this `sync` has handed to its guards.
    pub fn nacks(&self) -> impl Iterator<Item = &Arc<Resource>> {
        self.layers
            .iter()
            .filter_map(|(layer, _)| if let Layer::Nack(nack) = layer { Some(nack) } else { None })
    }

    /// Lets `thread` go on with the result of one branch, and sets the nacks of the others.
    pub fn commit<H: Host>(&self, thread: &mut Thread, host: &mut H, branch: usize, result: Value) {
        let outer = |&layer: &u32| self.layers[layer as usize].1;
        // A layer is made after those around it, so this list descends.
        let mut around: Vec<u32> =
            std::iter::successors(self.branches[branch].context.innermost, outer).collect();
        for ((layer, _), rank) in self.layers.iter().zip(0..) {
            match (layer, around.pop_if(|next| *next == rank).is_some()) {
                (Layer::Wrapper(wrapper), true) => {
                    thread.push_frame(Frame::Wrapper(self.sync, wrapper.clone()))
                }
                (Layer::Handler(handler), true) => {
                    thread.push_frame(Frame::EventHandler(self.sync, handler.clone()))
                }
                (Layer::Nack(nack), false) if !H::IMAGINES => {
                    nack.contents().push_back(Value::Unit);
                    host.filled(nack);
                }
                _ => {}
            }
        }
        host.step(Label::Next(self.sync));
        if let Some(joined) = self.joins {
            host.joined(joined);
        }
        thread.mode = Mode::Return(result);
    }
}
