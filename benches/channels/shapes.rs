//! Each passes about `count` messages or round trips, and checks that they arrive.

use std::iter::from_fn;
use std::thread::scope;

use crate::peers::Library;

pub fn ping_pong<L: Library>(count: usize) {
    let ((mut ping, pinged), (pong, mut ponged)) = (L::one_to_one(), L::one_to_one());
    scope(move |scope| {
        scope.spawn(move || from_fn(pinged).for_each(pong));
        for number in 0..count {
            ping(number);
            assert_eq!(ponged(), Some(number));
        }
    });
}

/// A request with a fresh channel for its reply.
pub fn call<L: Library>(count: usize) {
    let (mut request, requested) = L::fan_in();
    scope(move |scope| {
        scope.spawn(move || from_fn(requested).for_each(|(number, reply)| answer(reply, number)));
        for number in 0..count {
            let (reply, replied) = L::reply();
            request((number, reply));
            assert_eq!(replied(), Some(number));
        }
    });
}

fn answer(reply: impl FnOnce(usize), number: usize) {
    reply(number);
}

pub fn fan_in<L: Library, const SENDERS: usize>(count: usize) {
    let (send, receive) = L::fan_in();
    scope(|scope| {
        for send in std::iter::repeat_n(send, SENDERS) {
            scope.spawn(move || (0..count / SENDERS).for_each(send));
        }
        assert_eq!(from_fn(receive).count(), count / SENDERS * SENDERS);
    });
}

/// To four receivers.
pub fn fan_out<L: Library>(count: usize) {
    let (send, receive) = L::fan_out();
    scope(|scope| {
        let threads: Vec<_> = std::iter::repeat_n(receive, 4)
            .map(|receive| scope.spawn(move || from_fn(receive).count()))
            .collect();
        (0..count).for_each(send);
        assert_eq!(threads.into_iter().map(|thread| thread.join().unwrap()).sum::<usize>(), count);
    });
}

/// Through five threads.
pub fn pipeline<L: Library>(count: usize) {
    let (send, mut receive) = L::one_to_one();
    scope(|scope| {
        scope.spawn(move || (0..count).for_each(send));
        for _ in 0..3 {
            let (send, next) = L::one_to_one();
            let previous = std::mem::replace(&mut receive, next);
            scope.spawn(move || from_fn(previous).for_each(send));
        }
        assert!(from_fn(receive).eq(0..count));
    });
}
