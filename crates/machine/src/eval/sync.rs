//! From an event value to the base events that a `sync` offers, and back through the wrappers.

use std::sync::Arc;

use cmltopo_ir::{Bound, Program, Signal, Var};
use smallvec::SmallVec;

use super::fault::{Stuck, stuck};
use super::host::Host;
use super::operands::Operands;
use super::value::{Context, Gathering, Layer, Object, Offer, Offered, Offers, Resource, Value};
use crate::terms::ThreadId;

/// What one step of a gathering has led to.
pub enum Progress {
    Opened,
    /// The result of this call must be added, in this context.
    Guard {
        function: Value,
        argument: Value,
        context: Context,
    },
    Done,
}

/// A function that stands around the branch that has happened.
pub enum Pending {
    Wrapper(Value),
    Handler(Value),
}

impl Gathering {
    pub fn new(sync: Var, event: Value) -> Gathering {
        let offers = Offers { sync, branches: SmallVec::new(), layers: Vec::new(), joins: None };
        Gathering { offers, pending: smallvec::smallvec![(event, Context::default())] }
    }

    pub fn into_offers(self) -> Offers {
        self.offers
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

    /// Takes the next event apart.
    pub fn advance<H: Host>(&mut self, program: &Program, host: &mut H) -> Result<Progress, Stuck> {
        let sync = self.sync();
        match self.pending.pop() {
            None => return Ok(Progress::Done),
            Some((Value::Nack(nack), context)) => self.offer(Offered::Nack(nack), sync, context),
            Some((Value::Made(event), context)) => {
                match self.open(program, host, &event, context) {
                    Err(_) if H::IMAGINES => self.add(Value::Unknown, context),
                    progress => return progress,
                }
            }
            Some((_, context)) if H::IMAGINES => {
                self.offer(Offered::Always(Value::Unknown), sync, context);
            }
            Some((other, _)) => return Err(stuck(sync, &other, "an event")),
        }
        Ok(Progress::Opened)
    }

    fn open<H: Host>(
        &mut self,
        program: &Program,
        host: &mut H,
        event: &Object,
        context: Context,
    ) -> Result<Progress, Stuck> {
        use Bound::*;
        let (sync, part) = (self.sync(), |rank: usize| event.parts[rank].clone());
        let operands = Operands { program, at: sync };
        let channel = || operands.channel(&event.parts[0]).cloned();
        let buffer = || operands.buffer(&event.parts[0]).cloned();
        let made = event.binder;
        match program.bound(event.binder) {
            SendEvt(..) => self.offer(Offered::Send(channel()?, part(1)), made, context),
            RecvEvt(_) => self.offer(Offered::Receive(channel()?), made, context),
            TakeEvt(_) => self.offer(Offered::Take(buffer()?, None), made, context),
            SwapEvt(..) => self.offer(Offered::Take(buffer()?, Some(part(1))), made, context),
            PeekEvt(_) => self.offer(Offered::Peek(buffer()?), made, context),
            Always(_) => self.offer(Offered::Always(part(0)), made, context),
            Never => {}
            SignalEvt(signal, _) => {
                let number = operands.integer(&event.parts[0])?;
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
            Guard(_) => {
                return Ok(Progress::Guard { function: part(0), argument: Value::Unit, context });
            }
            WithNack(_) => {
                let nack = host.new_resource(made, Default::default());
                let argument = Value::Nack(Arc::clone(&nack));
                let context = self.inside(Layer::Nack(nack), context);
                return Ok(Progress::Guard { function: part(0), argument, context });
            }
            Sync(_) | cmltopo_ir::neither_event_nor_sync!() => {
                return Err(stuck(sync, &Value::Unit, "an event"));
            }
        }
        Ok(Progress::Opened)
    }
}

impl Offers {
    /// What a `sync` on this event offers, if it is just a send or a receive.
    #[inline]
    pub(super) fn plain(program: &Program, sync: Var, event: &Value) -> Option<Arc<Offers>> {
        let Value::Made(event) = event else { return None };
        let channel = || Operands { program, at: sync }.channel(&event.parts[0]).ok().cloned();
        let offered = match program.bound(event.binder) {
            Bound::SendEvt(..) => Offered::Send(channel()?, event.parts[1].clone()),
            Bound::RecvEvt(_) => Offered::Receive(channel()?),
            _ => return None,
        };
        let offer = Offer { event: offered, made: event.binder, context: Context::default() };
        let branches = SmallVec::from_buf([offer]);
        Some(Arc::new(Offers { sync, branches, layers: Vec::new(), joins: None }))
    }

    pub fn joining(join: Var, thread: ThreadId) -> Offers {
        let offer =
            Offer { event: Offered::Join(thread.into()), made: join, context: Context::default() };
        Offers {
            sync: join,
            branches: smallvec::smallvec![offer],
            layers: Vec::new(),
            joins: Some(thread),
        }
    }

    /// The nacks that this `sync` has handed to its guards.
    pub fn nacks(&self) -> impl Iterator<Item = &Arc<Resource>> {
        self.layers
            .iter()
            .filter_map(|(layer, _)| if let Layer::Nack(nack) = layer { Some(nack) } else { None })
    }

    /// Hands on what stands around one branch, outermost first, and sets the nacks of the others.
    pub fn commit<H: Host>(&self, host: &mut H, branch: usize, mut push: impl FnMut(Pending)) {
        host.passed(self.sync);
        if let Some(joined) = self.joins {
            host.joined(joined);
        }
        if self.layers.is_empty() {
            return;
        }
        let outer = |&layer: &u32| self.layers[layer as usize].1;
        // A layer is made after those around it, so this list descends.
        let mut around: SmallVec<[u32; 4]> =
            std::iter::successors(self.branches[branch].context.innermost, outer).collect();
        for ((layer, _), rank) in self.layers.iter().zip(0..) {
            let is_around = around.last() == Some(&rank) && around.pop().is_some();
            match (layer, is_around) {
                (Layer::Wrapper(wrapper), true) => push(Pending::Wrapper(wrapper.clone())),
                (Layer::Handler(handler), true) => push(Pending::Handler(handler.clone())),
                (Layer::Nack(nack), false) if !H::IMAGINES => {
                    nack.contents().push_back(Value::Unit);
                    host.filled(nack);
                }
                _ => {}
            }
        }
    }
}
