//! Messages and wakers that use their own channel, panic, or are leaked.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use cmltopo_chan::*;

fn poll_with<F: Future + Unpin>(future: &mut F, waker: &Waker) -> Poll<F::Output> {
    Pin::new(future).poll(&mut Context::from_waker(waker))
}

fn start<F: Future + Unpin>(mut future: F, waker: &Waker) -> F {
    assert!(poll_with(&mut future, waker).is_pending());
    future
}

/// Turns a deadlock into a failure.
fn ends(test: impl FnOnce() + Send + 'static) {
    let (done, is_done) = mpsc::channel();
    std::thread::spawn(move || {
        test();
        done.send(()).unwrap();
    });
    is_done.recv_timeout(Duration::from_secs(60)).unwrap();
}

/// As a message or a waker, it runs its function when it is dropped.
struct OnDrop(Box<dyn Fn() + Send + Sync>, Arc<AtomicUsize>);

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.0();
        self.1.fetch_add(1, SeqCst);
    }
}

impl Wake for OnDrop {
    fn wake(self: Arc<Self>) {
        drop(self);
    }
}

#[derive(Default)]
struct Counter(AtomicUsize);

impl Wake for Counter {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, SeqCst);
    }
}

struct Panicker;

impl Wake for Panicker {
    fn wake(self: Arc<Self>) {
        panic!("a waker panics");
    }
}

#[test]
fn the_message_of_a_lost_choice_may_use_its_channel() {
    for drops_receive in [false, true] {
        ends(move || {
            let ((sender, receiver), drops) = (many_to_many(), Arc::default());
            let mut receiving = start(receiver.recv_async(), Waker::noop());
            let (own, mut choice) = (sender.clone(), Choice::new());
            choice.send(&sender, OnDrop(Box::new(move || drop(own.clone())), Arc::clone(&drops)));
            let timer = choice.claim();
            start(pin!(choice.wait_async()), Waker::noop());
            assert!(timer.commit());
            assert_eq!(choice.wait(), timer.branch());
            if drops_receive {
                drop(receiving);
            } else {
                assert!(poll_with(&mut receiving, Waker::noop()).is_pending());
            }
            assert_eq!(drops.load(SeqCst), 1);
        });
    }
}

/// Leaves the only handle on a waker with `future`, and has it replaced or dropped.
fn let_go_of_waker<F: Future + Unpin>(
    future: F,
    replaces: bool,
    on_drop: impl Fn() + Send + Sync + 'static,
) {
    let drops = Arc::default();
    let mut future = start(future, &Arc::new(OnDrop(Box::new(on_drop), Arc::clone(&drops))).into());
    if replaces {
        let _ = poll_with(&mut future, Waker::noop());
    } else {
        drop(future);
    }
    assert_eq!(drops.load(SeqCst), 1);
}

macro_rules! wakers_that_use_the_channel {
    ($($test:ident: $kind:ident),*) => {$(
        #[test]
        #[allow(unused_mut)]
        fn $test() {
            for replaces in [false, true] {
                ends(move || {
                    let (sender, mut receiver) = $kind::<u8>();
                    let uses_channel = || {
                        let own = sender.clone();
                        move || _ = poll_with(&mut own.send_async(0), Waker::noop())
                    };
                    let_go_of_waker(receiver.recv_async(), replaces, uses_channel());
                    let_go_of_waker(sender.send_async(1), replaces, uses_channel());
                    let _first = start(sender.send_async(1), Waker::noop());
                    let_go_of_waker(sender.send_async(2), replaces, uses_channel());
                });
            }
        }
    )*};
}
wakers_that_use_the_channel!(a_waker_may_use_fan_in: fan_in, a_waker_may_use_the_general_channel: many_to_many);

/// Three futures wait, and the wakers of the first two panic.
fn the_last_is_woken<F: Future + Unpin>(futures: [F; 3], wake_all: impl FnOnce()) {
    let (panicker, counter) = (Waker::from(Arc::new(Panicker)), Arc::new(Counter::default()));
    let [first, second, last] = futures;
    let _waiting = [
        start(first, &panicker),
        start(second, &panicker),
        start(last, &Arc::clone(&counter).into()),
    ];
    assert!(catch_unwind(AssertUnwindSafe(wake_all)).is_err());
    assert_eq!(counter.0.load(SeqCst), 1);
}

#[test]
fn a_waker_that_panics_leaves_nobody_asleep() {
    let (sender, receiver) = many_to_many::<u8>();
    the_last_is_woken([(); 3].map(|()| receiver.recv_async()), || drop(sender));
    let (sender, receiver) = fan_out::<u8>();
    the_last_is_woken([(); 3].map(|()| receiver.recv_async()), || drop(sender));
    let (sender, receiver) = fan_in();
    the_last_is_woken([1, 2, 3].map(|message| sender.send_async(message)), || drop(receiver));
    let ((trigger, lost), mut choice) = (nack(), Choice::new());
    choice.on_loss(0, trigger);
    the_last_is_woken([(); 3].map(|()| Box::pin(lost.wait_async())), || drop(choice));
}

#[test]
fn a_message_that_panics_when_dropped_leaves_the_nack_set() {
    let ((sender, _receiver), (trigger, lost)) = (many_to_many(), nack());
    let mut choice = Choice::new();
    let branch = choice
        .send(&sender, OnDrop(Box::new(|| panic!("a message panics")), Arc::default()))
        .branch();
    choice.on_loss(branch, trigger);
    assert!(catch_unwind(AssertUnwindSafe(|| drop(choice))).is_err());
    assert!(lost.is_set());
}

macro_rules! leaked_receives {
    ($($test:ident: $kind:ident),*) => {$(
        #[test]
        #[allow(unused_mut)]
        fn $test() {
            ends(|| {
                let (mut sender, mut receiver) = $kind();
                std::mem::forget(start(receiver.recv_async(), Waker::noop()));
                let receiving = std::thread::spawn(move || receiver.recv());
                // Long enough for the receiver to stop spinning and sleep.
                std::thread::sleep(Duration::from_millis(200));
                assert_eq!((sender.send(1), receiving.join().unwrap()), (Ok(()), Ok(1)));
            });
        }
    )*};
}
leaked_receives!(
    one_to_one_survives_a_leaked_receive: one_to_one,
    fan_in_survives_a_leaked_receive: fan_in,
    fan_out_survives_a_leaked_receive: fan_out,
    one_shot_survives_a_leaked_receive: one_shot,
    many_to_many_survives_a_leaked_receive: many_to_many
);

#[test]
fn a_choice_takes_the_messages_that_leaked_receives_were_promised() {
    ends(|| {
        let (sender, receiver) = many_to_many();
        for _ in 0..2 {
            std::mem::forget(start(receiver.recv_async(), Waker::noop()));
        }
        let _sending = [1, 2].map(|number| start(sender.send_async(number), Waker::noop()));
        for expected in [1, 2] {
            let mut choice = Choice::new();
            let offer = choice.recv(&receiver);
            choice.wait();
            assert_eq!(offer.take(), Some(expected));
        }
    });
}

#[test]
fn a_slow_receive_that_was_overtaken_gets_the_next_message() {
    ends(|| {
        let (sender, receiver) = many_to_many();
        let mut slow = start(receiver.recv_async(), Waker::noop());
        let _first = start(sender.send_async(1), Waker::noop());
        assert_eq!(receiver.recv(), Ok(1));
        let _second = start(sender.send_async(2), Waker::noop());
        assert_eq!(poll_with(&mut slow, Waker::noop()), Poll::Ready(Ok(2)));
    });
}

#[test]
fn a_lone_receivers_future_takes_the_place_of_a_leaked_one() {
    let ((mut sender, mut receiver), counter) = (one_to_one(), Arc::new(Counter::default()));
    std::mem::forget(start(receiver.recv_async(), Waker::noop()));
    let _receiving = start(receiver.recv_async(), &Arc::clone(&counter).into());
    let _sending = start(sender.send_async(1), Waker::noop());
    assert_eq!(counter.0.load(SeqCst), 1);
}
