//! The channel behind each implementation. It keeps both ends, and lends one that is not shared to
//! the thread whose turn it is; a thread that asks out of turn has violated the annotation.

use std::sync::Mutex;

use cmltopo_chan::{
    OnceReceiver, OnceSender, Receiver, Sender, SharedReceiver, SharedSender, SingleReceiver,
    SingleSender,
};
use cmltopo_ir::Implementation;

use super::lineage::{Lineage, Moment};
use crate::eval::Value;
use crate::lock::lock;

/// An end that may pass from a thread to its child, with the moment of its last use.
pub struct Lent<E>(Mutex<(Option<E>, Option<Moment>)>);

impl<E> Lent<E> {
    fn new(end: E) -> Self {
        Lent(Mutex::new((Some(end), None)))
    }

    pub fn take(&self, lineage: &Lineage) -> Option<E> {
        let (end, last) = &mut *lock(&self.0);
        last.replace(lineage.now).is_none_or(|last| lineage.follows(last)).then(|| end.take())?
    }

    pub fn give_back(&self, end: E) {
        lock(&self.0).0 = Some(end);
    }
}

pub enum Sending {
    General(Sender<Value>),
    Shared(SharedSender<Value>),
    Single(Lent<SingleSender<Value>>),
    Once(Lent<OnceSender<Value>>),
}

pub enum Receiving {
    General(Receiver<Value>),
    Shared(SharedReceiver<Value>),
    Single(Lent<SingleReceiver<Value>>),
    Once(Lent<OnceReceiver<Value>>),
}

pub fn ends(implementation: Option<Implementation>) -> (Sending, Receiving) {
    fn wrapped<S, R>(
        (sender, receiver): (S, R),
        sending: fn(S) -> Sending,
        receiving: fn(R) -> Receiving,
    ) -> (Sending, Receiving) {
        (sending(sender), receiving(receiver))
    }
    let (single_sender, once_sender) =
        (|end| Sending::Single(Lent::new(end)), |end| Sending::Once(Lent::new(end)));
    let (single_receiver, once_receiver) =
        (|end| Receiving::Single(Lent::new(end)), |end| Receiving::Once(Lent::new(end)));
    match implementation {
        Some(Implementation::FanOut) => {
            wrapped(cmltopo_chan::fan_out(), single_sender, Receiving::Shared)
        }
        Some(Implementation::FanIn) => {
            wrapped(cmltopo_chan::fan_in(), Sending::Shared, single_receiver)
        }
        Some(Implementation::OneToOne) => {
            wrapped(cmltopo_chan::one_to_one(), single_sender, single_receiver)
        }
        Some(Implementation::OneShot) => {
            wrapped(cmltopo_chan::one_shot(), once_sender, Receiving::Shared)
        }
        Some(Implementation::OneShotToOne) => {
            wrapped(cmltopo_chan::one_shot_to_one(), once_sender, once_receiver)
        }
        _ => wrapped(cmltopo_chan::many_to_many(), Sending::General, Receiving::General),
    }
}
