//! Each library's zero-capacity channel behind one interface.

use std::sync::{Arc, Mutex, mpsc};

use cmltopo_chan as ours;

/// Ends are closures, so that no shape needs to name their types.
pub trait Library: 'static {
    fn many_to_many<T: Send + 'static>()
    -> (impl FnMut(T) + Clone + Send, impl FnMut() -> Option<T> + Clone + Send);

    fn one_to_one<T: Send + 'static>() -> (impl FnMut(T) + Send, impl FnMut() -> Option<T> + Send) {
        Self::fan_in()
    }

    fn fan_in<T: Send + 'static>()
    -> (impl FnMut(T) + Clone + Send, impl FnMut() -> Option<T> + Send) {
        Self::many_to_many()
    }

    fn fan_out<T: Send + 'static>()
    -> (impl FnMut(T) + Send, impl FnMut() -> Option<T> + Clone + Send) {
        Self::many_to_many()
    }

    fn reply() -> (impl FnOnce(usize) + Send + 'static, impl FnOnce() -> Option<usize>);
}

macro_rules! closures {
    ($ends:expr) => {{
        #[allow(unused_mut)]
        let (mut sender, mut receiver) = $ends;
        (move |message| assert!(sender.send(message).is_ok()), move || receiver.recv().ok())
    }};
}

macro_rules! library {
    ($name:ident, $many:expr, $reply:expr $(, $method:item)*) => {
        pub struct $name;

        impl Library for $name {
            fn many_to_many<T: Send + 'static>() -> (impl FnMut(T) + Clone + Send, impl FnMut() -> Option<T> + Clone + Send) {
                closures!($many)
            }

            fn reply() -> (impl FnOnce(usize) + Send + 'static, impl FnOnce() -> Option<usize>) {
                closures!($reply)
            }

            $($method)*
        }
    };
}

library!(General, ours::many_to_many(), ours::many_to_many());
library!(Crossbeam, crossbeam_channel::bounded(0), crossbeam_channel::bounded(0));
library!(Flume, flume::bounded(0), flume::bounded(0));
library!(Kanal, kanal::bounded(0), kanal::bounded(0));
library!(
    Specialized,
    ours::many_to_many(),
    ours::one_shot_to_one(),
    fn one_to_one<T: Send + 'static>() -> (impl FnMut(T) + Send, impl FnMut() -> Option<T> + Send) {
        closures!(ours::one_to_one())
    },
    fn fan_in<T: Send + 'static>()
    -> (impl FnMut(T) + Clone + Send, impl FnMut() -> Option<T> + Send) {
        closures!(ours::fan_in())
    },
    fn fan_out<T: Send + 'static>()
    -> (impl FnMut(T) + Send, impl FnMut() -> Option<T> + Clone + Send) {
        closures!(ours::fan_out())
    }
);
library!(
    Std,
    Locked::channel(),
    mpsc::sync_channel(0),
    fn fan_in<T: Send + 'static>()
    -> (impl FnMut(T) + Clone + Send, impl FnMut() -> Option<T> + Send) {
        closures!(mpsc::sync_channel(0))
    }
);

/// `std` has one receiver, which several threads share through a lock.
struct Locked<T>(Arc<Mutex<mpsc::Receiver<T>>>);

impl<T> Locked<T> {
    fn channel() -> (mpsc::SyncSender<T>, Locked<T>) {
        let (sender, receiver) = mpsc::sync_channel(0);
        (sender, Locked(Arc::new(Mutex::new(receiver))))
    }

    fn recv(&self) -> Result<T, mpsc::RecvError> {
        self.0.lock().unwrap().recv()
    }
}

impl<T> Clone for Locked<T> {
    fn clone(&self) -> Self {
        Locked(Arc::clone(&self.0))
    }
}
