//! `loom` runs each model under every interleaving with up to two preemptions, or one if it has
//! three threads or several rounds; `LOOM_MAX_PREEMPTIONS` asks for more. It checks each access to a slot, and that
//! nothing is leaked.

use std::pin::Pin;
use std::task::{Context, Waker};

use loom::future::block_on;
use loom::thread::spawn;

use crate::*;

fn model(threads: usize, run: impl Fn() + Sync + Send + 'static) {
    with_preemptions(if threads == 2 { 2 } else { 1 }, run);
}

fn with_preemptions(most: usize, run: impl Fn() + Sync + Send + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(most);
    builder.check(run);
}

fn poll_once<F: Future + Unpin>(future: &mut F) -> Option<F::Output> {
    match Pin::new(future).poll(&mut Context::from_waker(Waker::noop())) {
        std::task::Poll::Ready(output) => Some(output),
        std::task::Poll::Pending => None,
    }
}

/// Drops the ends that `run` has captured.
fn last_use<T>(run: impl FnOnce() -> T) -> T {
    run()
}

/// What every channel must do with its first message.
macro_rules! first_message {
    ($($kind:ident),*) => {$(
        #[allow(unused_mut)]
        mod $kind {
            use super::*;

            #[test]
            fn blocks_or_awaits_on_either_side() {
                for (awaits_send, awaits_recv) in [(false, false), (false, true), (true, false), (true, true)] {
                    model(2, move || {
                        let (mut sender, mut receiver) = $kind();
                        let sending = spawn(move || if awaits_send { block_on(sender.send_async(1)) } else { sender.send(1) });
                        assert_eq!(if awaits_recv { block_on(receiver.recv_async()) } else { receiver.recv() }, Ok(1));
                        assert_eq!(sending.join().unwrap(), Ok(()));
                    });
                }
            }

            #[test]
            fn a_cancelled_send_is_delivered_or_given_back() {
                model(2, || {
                    let (mut sender, mut receiver) = $kind();
                    let receiving = spawn(move || block_on(receiver.recv_async()).ok());
                    let cancel = move || { let mut sending = sender.send_async(1); poll_once(&mut sending); sending.cancel() };
 let back = last_use(cancel);
                    assert_eq!(back.xor(receiving.join().unwrap()), Some(1));
                });
            }

            #[test]
            fn a_dropped_receive_has_the_message_or_fails_the_send() {
                model(2, || {
                    let (mut sender, mut receiver) = $kind();
                    let receiving = spawn(move || poll_once(&mut receiver.recv_async()).map(Result::unwrap));
                    let back = sender.send(1).err().map(|error| error.0);
                    assert_eq!(back.xor(receiving.join().unwrap()), Some(1));
                });
            }
        }
    )*};
}
first_message!(many_to_many, fan_out, fan_in, one_to_one, one_shot, one_shot_to_one);

#[test]
fn one_to_one_uses_its_slot_and_its_wakers_again() {
    with_preemptions(1, || {
        let (mut sender, mut receiver) = one_to_one();
        let sending = spawn(move || {
            sender.send(1).unwrap();
            block_on(sender.send_async(2)).unwrap();
            sender
        });
        assert_eq!([receiver.recv(), block_on(receiver.recv_async())], [Ok(1), Ok(2)]);
        sending.join().unwrap();
    });
}

#[test]
fn one_to_one_is_closed_after_a_message() {
    model(2, || {
        let (mut sender, mut receiver) = one_to_one();
        spawn(move || sender.send(1).unwrap());
        assert_eq!([(); 2].map(|()| receiver.recv()), [Ok(1), Err(RecvError)]);
    });
}

macro_rules! two_senders {
    ($($test:ident: $kind:ident),*) => {$(
        #[test]
        #[allow(unused_mut)]
        fn $test() {
            model(2, || {
                let (sender, mut receiver) = $kind();
                let other = sender.clone();
                let second = spawn(move || other.send(2));
                let mut first = sender.send_async(1);
                poll_once(&mut first);
                let received = receiver.recv().unwrap();
                drop(receiver);
                let back = [block_on(first), second.join().unwrap()].map(|sent| sent.err().map(|error| error.0));
                assert_eq!(back[0].xor(back[1]), Some(3 - received));
            });
            model(2, || {
                let (sender, mut receiver) = $kind();
                let mut first = sender.send_async(1);
                poll_once(&mut first);
                let other = sender.clone();
                let second = spawn(move || other.send(2));
                assert_eq!((receiver.recv(), receiver.recv(), second.join().unwrap()), (Ok(1), Ok(2), Ok(())));
            });
        }
    )*};
}
two_senders!(fan_in_has_two_senders: fan_in, the_general_channel_has_two_senders: many_to_many);

macro_rules! two_receivers {
    ($($test:ident: $kind:ident),*) => {$(
        #[test]
        #[allow(unused_mut)]
        fn $test() {
            for gives_up in [false, true] {
                model(3, move || {
                    let (mut sender, receiver) = $kind();
                    let other = receiver.clone();
                    let first = spawn(move || if gives_up { poll_once(&mut other.recv_async()).and_then(Result::ok) } else { other.recv().ok() });
                    let second = spawn(move || receiver.recv().ok());
                    last_use(move || sender.send(1).unwrap());
                    assert_eq!(first.join().unwrap().xor(second.join().unwrap()), Some(1));
                });
            }
        }
    )*};
}
two_receivers!(fan_out_has_two_receivers: fan_out, one_shot_has_two_receivers: one_shot, the_general_channel_has_two_receivers: many_to_many);

#[test]
fn two_choices_that_could_meet_either_way_agree() {
    model(2, || {
        let ends = many_to_many();
        let choose = |ends: &(Sender<i32>, Receiver<i32>), message| {
            let mut choice = Choice::new();
            let (send, receive) = (choice.send(&ends.0, message), choice.recv(&ends.1));
            (choice.wait(), send.take(), receive.take())
        };
        let theirs = ends.clone();
        let other = spawn(move || choose(&theirs, 2));
        let results = (choose(&ends, 1), other.join().unwrap());
        assert!(
            matches!(
                results,
                ((0, None, None), (1, Some(2), Some(1))) | ((1, Some(1), Some(2)), (0, None, None))
            ),
            "{results:?}"
        );
    });
}

#[test]
fn a_claim_races_with_a_receiver_and_the_nack_tells_who_won() {
    model(3, || {
        let ((sender, receiver), (trigger, lost)) = (many_to_many(), nack());
        let receiving = spawn(move || block_on(receiver.recv_async()).ok());
        let mut choice = Choice::new();
        let (send, claim) = (choice.send(&sender, 1), choice.claim());
        choice.on_loss(send.branch(), trigger);
        let claiming = spawn(move || claim.commit());
        let has_sent = choice.wait() == send.branch();
        drop(choice);
        drop(sender);
        assert_eq!((claiming.join().unwrap(), lost.is_set()), (!has_sent, !has_sent));
        assert_eq!(send.take().xor(receiving.join().unwrap()), Some(1));
    });
}

#[test]
fn a_receive_that_overtakes_a_future_loses_no_message() {
    model(3, || {
        let (sender, receiver) = many_to_many();
        let other = receiver.clone();
        let awaiting = spawn(move || block_on(other.recv_async()));
        let blocking = spawn(move || receiver.recv());
        assert_eq!((sender.send(1), sender.send(2)), (Ok(()), Ok(())));
        let received = [awaiting, blocking].map(|thread| thread.join().unwrap());
        assert!(matches!(received, [Ok(1), Ok(2)] | [Ok(2), Ok(1)]), "{received:?}");
    });
}
