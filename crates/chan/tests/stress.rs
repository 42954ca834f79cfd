//! Real threads, many more than there are cores, with counted messages.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, Waker};
use std::thread::scope;

use cmltopo_chan::*;
use futures_lite::future::block_on;

const EACH: usize = 2_000;

fn poll_once<F: Future + Unpin>(future: &mut F) -> Poll<F::Output> {
    Pin::new(future).poll(&mut Context::from_waker(Waker::noop()))
}

/// Counts its drops.
struct Counted(usize, Arc<AtomicUsize>);

impl Drop for Counted {
    fn drop(&mut self) {
        self.1.fetch_add(1, SeqCst);
    }
}

/// Every third operation blocks, is awaited, or is first given up.
macro_rules! stream {
    ($($test:ident: $kind:ident, $senders:expr, $receivers:expr;)*) => {$(
        #[test]
        #[allow(unused_mut)]
        fn $test() {
            let (drops, (sender, receiver)) = (Arc::new(AtomicUsize::new(0)), $kind::<Counted>());
            let (senders, receivers) = ($senders(sender), $receivers(receiver));
            let total = senders.len() * EACH;
            let mut received: Vec<usize> = scope(|scope| {
                for (rank, mut sender) in senders.into_iter().enumerate() {
                    let drops = &drops;
                    scope.spawn(move || {
                        for message in (rank * EACH..).take(EACH).map(|number| Counted(number, Arc::clone(drops))) {
                            match message.0 % 3 {
                                0 => sender.send(message).unwrap(),
                                1 => block_on(sender.send_async(message)).unwrap(),
                                _ => {
                                    let mut sending = sender.send_async(message);
                                    let _ = poll_once(&mut sending);
                                    sending.cancel().into_iter().for_each(|back| sender.send(back).unwrap());
                                }
                            }
                        }
                    });
                }
                let threads = receivers.map(|mut receiver| scope.spawn(move || {
                    let next = |turn: usize| match turn % 3 {
                        0 => Poll::Ready(receiver.recv()),
                        1 => Poll::Ready(block_on(receiver.recv_async())),
                        _ => poll_once(&mut receiver.recv_async()),
                    };
                    let results = (0..).map(next).filter_map(|poll| if let Poll::Ready(result) = poll { Some(result) } else { None });
                    results.map_while(Result::ok).map(|message| message.0).collect::<Vec<usize>>()
                }));
                threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
            });
            received.sort_unstable();
            assert!(received.into_iter().eq(0..total));
            assert_eq!(drops.load(SeqCst), total);
        }
    )*};
}

fn one<E>(end: E) -> [E; 1] {
    [end]
}

fn many<E: Clone>(end: E) -> [E; 12] {
    std::array::from_fn(|_| end.clone())
}

stream! {
    one_to_one_delivers_each_message_once: one_to_one, one, one;
    fan_in_delivers_each_message_once: fan_in, many, one;
    fan_out_delivers_each_message_once: fan_out, one, many;
    many_to_many_delivers_each_message_once: many_to_many, many, many;
}

#[test]
fn one_shot_channels_deliver_once() {
    let (requests, mut inbox) = fan_in::<(usize, OnceSender<usize>)>();
    let (mut helper, mut helping) =
        one_to_one::<(SharedReceiver<usize>, OnceSender<Option<usize>>)>();
    scope(|scope| {
        scope.spawn(move || {
            std::iter::from_fn(|| inbox.recv().ok())
                .for_each(|(number, reply)| reply.send(number).unwrap())
        });
        scope.spawn(move || {
            std::iter::from_fn(|| helping.recv().ok())
                .for_each(|(answer, report)| report.send(answer.recv().ok()).unwrap())
        });
        scope.spawn(move || {
            for number in 0..EACH {
                let ((reply, answer), (report, reported)) = (one_shot(), one_shot_to_one());
                helper.send((answer.clone(), report)).unwrap();
                requests.send((number, reply)).unwrap();
                assert_eq!(answer.recv().ok().xor(reported.recv().unwrap()), Some(number));
            }
        });
    });
}

macro_rules! rendezvous {
    ($($kind:ident),*) => {
        #[test]
        #[allow(unused_mut)]
        fn a_send_ends_only_when_its_message_is_taken() {$(
            let (mut sender, mut receiver) = $kind();
            let (mut receiving, mut sending) = (receiver.recv_async(), sender.send_async(1));
            assert!(poll_once(&mut receiving).is_pending() && poll_once(&mut sending).is_pending() && poll_once(&mut sending).is_pending());
            assert_eq!((poll_once(&mut receiving), poll_once(&mut sending)), (Poll::Ready(Ok(1)), Poll::Ready(Ok(()))));
        )*}

        #[test]
        #[allow(unused_mut)]
        fn a_peer_that_panics_gives_an_error_and_no_message_is_dropped_twice() {$(
            let drops = Arc::new(AtomicUsize::new(0));
            let (mut sender, receiver) = $kind();
            let peer = std::thread::spawn(move || std::panic::resume_unwind(Box::new(drop(receiver))));
            assert_eq!(sender.send(Counted(7, Arc::clone(&drops))).unwrap_err().0.0, 7);
            assert!(peer.join().is_err());

            let (mut sender, mut receiver) = $kind();
            let message = Counted(8, Arc::clone(&drops));
            let peer = std::thread::spawn(move || {
                let mut sending = sender.send_async(message);
                std::panic::resume_unwind(Box::new(poll_once(&mut sending).is_pending()))
            });
            assert!(peer.join().is_err() && receiver.recv().is_err());
            assert_eq!(drops.load(SeqCst), 2);
        )*}
    };
}
rendezvous!(many_to_many, fan_out, fan_in, one_to_one, one_shot, one_shot_to_one);

#[test]
fn a_leaked_send_is_dropped_once() {
    let (drops, (mut sender, receiver)) = (Arc::new(AtomicUsize::new(0)), one_to_one());
    for number in 0..2 {
        let mut sending = sender.send_async(Counted(number, Arc::clone(&drops)));
        assert!(poll_once(&mut sending).is_pending());
        std::mem::forget(sending);
    }
    drop((sender, receiver));
    assert_eq!(drops.load(SeqCst), 2);
}

#[test]
fn waiters_are_served_in_order_and_a_newcomer_cannot_jump_the_line() {
    let (sender, receiver) = many_to_many();
    let mut receives = [(); 3].map(|()| receiver.recv_async());
    assert!(receives.iter_mut().all(|receive| poll_once(receive).is_pending()));
    assert_eq!(sender.try_send(9), Err(TrySendError::NoPartner(9)));
    let mut sends = [0, 1, 2].map(|number| sender.send_async(number));
    assert!(sends.iter_mut().all(|send| poll_once(send).is_pending()));
    assert_eq!(receiver.try_recv(), Err(TryRecvError::NoPartner));
    let [first, mut second, mut third] = receives;
    assert_eq!(
        [poll_once(&mut third), poll_once(&mut second)],
        [Poll::Ready(Ok(2)), Poll::Ready(Ok(1))]
    );
    drop(first);
    assert_eq!(receiver.try_recv(), Ok(0));
}

#[test]
fn a_choice_starves_no_branch() {
    let channels = [many_to_many(), many_to_many()];
    let mut wins = [0; 2];
    for _ in 0..100 {
        let mut sends = channels.each_ref().map(|(sender, _)| sender.send_async(()));
        assert!(sends.iter_mut().all(|send| poll_once(send).is_pending()));
        let mut choice = Choice::new();
        channels.iter().for_each(|(_, receiver)| drop(choice.recv(receiver)));
        wins[choice.wait()] += 1;
    }
    assert!(wins.iter().all(|&count| count > 25), "{wins:?}");
}

#[test]
fn choices_among_sends_and_receives_conserve_messages() {
    let (channels, done) = ([many_to_many::<usize>(), many_to_many()], AtomicUsize::new(0));
    let (trigger, stop) = nack();
    let mut stopper = Choice::new();
    stopper.on_loss(0, trigger);
    let balances = scope(|scope| {
        let threads = many(()).map(|()| {
            scope.spawn(|| {
                let mut balance = [0; 2];
                loop {
                    let (mut choice, message) = (Choice::new(), done.fetch_add(1, SeqCst));
                    let offers = channels.each_ref().map(|(sender, receiver)| {
                        (choice.send(sender, message), choice.recv(receiver))
                    });
                    if choice.nack(&stop) == choice.wait() {
                        return balance;
                    }
                    for (send, receive) in offers {
                        balance = [
                            balance[0] + send.take().map_or(message, |_| 0),
                            balance[1] + receive.take().unwrap_or(0),
                        ];
                    }
                }
            })
        });
        while done.load(SeqCst) < 10 * EACH {
            std::thread::yield_now();
        }
        assert_eq!(stopper.cancel(), None);
        threads.map(|thread| thread.join().unwrap())
    });
    let [sent, received] =
        [0, 1].map(|side| balances.iter().map(|balance| balance[side]).sum::<usize>());
    assert!(sent == received && sent > 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_waiting_thread_goes_to_sleep() {
    let (mut sender, mut receiver) = one_to_one();
    let (tell, told) = std::sync::mpsc::channel();
    let waiter = std::thread::spawn(move || {
        (tell.send(std::fs::read_link("/proc/thread-self").unwrap()), receiver.recv()).1
    });
    let status = std::path::Path::new("/proc").join(told.recv().unwrap()).join("status");
    let sleeps = |_: u32| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        std::fs::read_to_string(&status).unwrap().contains("(sleeping)")
    };
    assert!((0..2_000).any(sleeps));
    assert_eq!((sender.send(1), waiter.join().unwrap()), (Ok(()), Ok(1)));
}
