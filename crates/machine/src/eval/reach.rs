//! The channels, cells and buffers that threads can still get at, as a collector would find them.

use std::sync::Arc;

use cmltopo_ir::Program;
use rustc_hash::FxHashSet;

use super::thread::{Mode, Thread};
use super::value::{Frame, Gathering, Layer, Offered, Offers, Resource, Stack, Value};

pub struct Reach<'a> {
    program: &'a Program,
    pub resources: FxHashSet<u64>,
    /// Those of them that lie in a cell or a buffer.
    pub stored: FxHashSet<u64>,
    seen: FxHashSet<(usize, bool)>,
    most_objects: usize,
    pending: Vec<Value>,
}

impl<'a> Reach<'a> {
    pub fn new(program: &'a Program, most_objects: usize) -> Self {
        Reach {
            program,
            resources: FxHashSet::default(),
            stored: FxHashSet::default(),
            seen: FxHashSet::default(),
            most_objects,
            pending: Vec::new(),
        }
    }

    pub fn add_value(&mut self, value: &Value) {
        self.pending.push(value.clone());
        self.follow();
    }

    pub fn add_thread(&mut self, thread: &Thread) {
        self.push_stack(&thread.stack);
        let activation = thread.stack.slots.get(thread.at.base as usize..).unwrap_or_default();
        self.pending.extend_from_slice(activation);
        match &thread.mode {
            Mode::Run => {}
            Mode::EndBlock(value) | Mode::Return(value) | Mode::Raise(value, _) => {
                self.pending.push(value.clone())
            }
            Mode::Gather(gathering) => self.push_gathering(gathering),
        }
        self.follow();
    }

    pub fn add_waiter(&mut self, thread: &Thread, offers: &Offers) {
        self.push_stack(&thread.stack);
        self.push_offers(offers);
        self.follow();
    }

    fn push_stack(&mut self, stack: &Stack) {
        for (frame, height) in &stack.frames {
            match frame {
                Frame::Tail(_) => {}
                Frame::Bind(point) if point.is_tail(self.program) => {}
                Frame::Bind(point) | Frame::Handler(point) => {
                    let kept = stack.slots.get(point.base as usize..*height as usize);
                    self.pending.extend_from_slice(kept.unwrap_or_default());
                }
                Frame::Guard(gathering, _) => self.push_gathering(gathering),
                Frame::Wrapper(_, function) | Frame::EventHandler(_, function) => {
                    self.pending.push(function.clone());
                }
            }
        }
    }

    fn push_gathering(&mut self, gathering: &Gathering) {
        self.push_offers(&gathering.offers);
        self.pending.extend(gathering.pending.iter().map(|(event, _)| event.clone()));
    }

    fn push_offers(&mut self, offers: &Offers) {
        let shared = |resource: &Arc<Resource>| Value::Shared(Arc::clone(resource));
        for offer in &offers.branches {
            match &offer.event {
                Offered::Send(resource, value) | Offered::Take(resource, Some(value)) => {
                    self.pending.extend([shared(resource), value.clone()]);
                }
                Offered::Receive(resource)
                | Offered::Take(resource, None)
                | Offered::Peek(resource)
                | Offered::Nack(resource) => self.pending.push(shared(resource)),
                Offered::Always(value) | Offered::Otherwise(value) => {
                    self.pending.push(value.clone());
                }
                Offered::Timer(_) | Offered::Join(_) | Offered::Idle => {}
            }
        }
        self.pending.extend(offers.layers.iter().map(|(layer, _)| match layer {
            Layer::Wrapper(function) | Layer::Handler(function) => function.clone(),
            Layer::Nack(nack) => shared(nack),
        }));
    }

    fn follow(&mut self) {
        let mut contents: Vec<Value> = Vec::new();
        for is_stored in [false, true] {
            while self.seen.len() < self.most_objects
                && let Some(value) = self.pending.pop().or_else(|| contents.pop_if(|_| is_stored))
            {
                match &value {
                    Value::Made(object) | Value::Closure(object, _)
                        if self.seen.insert((Arc::as_ptr(object).addr(), is_stored)) =>
                    {
                        self.pending.extend_from_slice(&object.parts);
                    }
                    Value::Continuation(_, stack)
                        if self.seen.insert((Arc::as_ptr(stack).addr(), is_stored)) =>
                    {
                        self.push_stack(stack);
                    }
                    Value::Shared(resource) | Value::Nack(resource) => {
                        if is_stored {
                            self.stored.insert(resource.id);
                        }
                        if self.resources.insert(resource.id) {
                            let held = resource.contents();
                            contents.extend(held.iter().take(self.most_objects).cloned());
                        }
                    }
                    _ => {}
                }
            }
        }
    }
}
