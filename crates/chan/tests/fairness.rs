//! A choice is even among its ready branches.

use std::pin::Pin;
use std::task::{Context, Waker};

use cmltopo_chan::*;

/// `choose` gives 0 or 1. The bounds are nine standard deviations from an even split.
fn assert_even(choose: impl Fn() -> usize) {
    let ones: usize = (0..1_000).map(|_| choose()).sum();
    assert!((358..=642).contains(&ones), "{ones} of 1,000");
}

fn waiting_send(sender: &Sender<()>) -> SendFuture<'_, ()> {
    let mut sending = sender.send_async(());
    assert!(Pin::new(&mut sending).poll(&mut Context::from_waker(Waker::noop())).is_pending());
    sending
}

/// Receives on so many channels, of which the first two have a sender.
fn first_two_ready(branches: usize) -> usize {
    let channels: Vec<_> = (0..branches).map(|_| many_to_many()).collect();
    let _sends = [waiting_send(&channels[0].0), waiting_send(&channels[1].0)];
    let mut choice = Choice::new();
    for (_, receiver) in &channels {
        choice.recv(receiver);
    }
    choice.wait()
}

#[test]
fn new_threads_choose_differently() {
    assert_even(|| std::thread::spawn(|| first_two_ready(2)).join().unwrap());
}

#[test]
fn branches_that_are_not_ready_favour_no_neighbour() {
    assert_even(|| first_two_ready(10));
}

#[test]
fn a_nack_that_is_set_is_one_ready_branch_among_others() {
    let ((trigger, lost), mut given_up) = (nack(), Choice::new());
    given_up.on_loss(0, trigger);
    drop(given_up);
    for blocks in [false, true] {
        assert_even(|| {
            let (sender, receiver) = many_to_many();
            let (_sending, mut choice) = (waiting_send(&sender), Choice::new());
            choice.recv(&receiver);
            choice.nack(&lost);
            if blocks { choice.wait() } else { choice.try_wait().unwrap() }
        });
    }
}
