//! Runs that do not depend on each other, made on several cores and taken in in their order.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, sync_channel};

/// Makes a run from each seed and gives it to `take`, until that breaks. The lanes take turns to make
/// `batch` runs, and the first one is on this thread.
pub fn in_order<L: Copy + Send, R: Send>(
    lanes: &[L],
    seeds: impl Iterator<Item = u64> + Clone + Send,
    batch: usize,
    make: impl Fn(L, u64) -> R + Sync,
    mut take: impl FnMut(R) -> ControlFlow<()>,
) {
    std::thread::scope(|scope| {
        let start_lane = |(rank, &lane): (usize, &L)| {
            let ((sender, receiver), make) = (sync_channel(1), &make);
            let (all, lane_count) = (batches(seeds.clone(), batch), lanes.len());
            let work = move || {
                for own in all.skip(rank).step_by(lane_count) {
                    let made = own.into_iter().map(|seed| make(lane, seed)).collect();
                    if sender.send(made).is_err() {
                        return;
                    }
                }
            };
            let has_thread =
                rank > 0 && std::thread::Builder::new().spawn_scoped(scope, work).is_ok();
            has_thread.then_some(receiver)
        };
        let others: Vec<Option<Receiver<Vec<R>>>> =
            lanes.iter().enumerate().map(start_lane).collect();
        for (own, other) in batches(seeds.clone(), batch).zip(others.iter().cycle()) {
            let flow = match other.as_ref().and_then(|other| other.recv().ok()) {
                Some(made) => made.into_iter().try_for_each(&mut take),
                None => own.into_iter().try_for_each(|seed| take(make(lanes[0], seed))),
            };
            if flow.is_break() {
                return;
            }
        }
    });
}

fn batches(mut seeds: impl Iterator<Item = u64>, size: usize) -> impl Iterator<Item = Vec<u64>> {
    std::iter::repeat_with(move || seeds.by_ref().take(size).collect())
        .take_while(|batch: &Vec<u64>| !batch.is_empty())
}
