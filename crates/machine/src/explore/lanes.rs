//! Runs that do not depend on each other, made on several cores and taken in in their order.

use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, channel};

/// How runs are made and taken in.
pub struct Lanes<'a, L, S, M> {
    /// What each core needs of its own. The first is this thread's.
    pub lanes: &'a [L],
    pub seeds: S,
    /// The lanes take turns to make so many runs.
    pub batch: usize,
    pub make: M,
}

type Take<'a, R> = &'a mut (dyn FnMut(&mut R) -> ControlFlow<()> + Send);

impl<L, S, M, R> Lanes<'_, L, S, M>
where
    L: Copy + Send + Sync,
    S: Iterator<Item = u64> + Clone + Sync,
    M: Fn(L, u64) -> R + Sync,
{
    /// Makes a run from each seed and gives it to `take`, until that breaks. `take` goes round the
    /// lanes, so that a run stays on its core. `after_turn` is called on this thread.
    pub fn run(&self, take: Take<'_, R>, mut after_turn: impl FnMut()) {
        let (to_first, at_first) = channel();
        std::thread::scope(|scope| {
            // Built from the end, so that each lane knows the next. One that cannot start is left out.
            let (mut to_next, mut starts) = (to_first.clone(), Vec::new());
            for &lane in self.lanes[1..].iter().rev() {
                let ((to_this, at_this), (start, started)) = (channel(), channel());
                let onward = to_next.clone();
                let work = move || {
                    if let Ok(place) = started.recv() {
                        self.drive(lane, place, &at_this, &onward, || {});
                    }
                };
                if std::thread::Builder::new().spawn_scoped(scope, work).is_ok() {
                    to_next = to_this;
                    starts.insert(0, start);
                }
            }
            let count = starts.len() + 1;
            for (start, rank) in starts.into_iter().zip(1..) {
                let _ = start.send((rank, count));
            }
            let _ = to_first.send(take);
            drop(to_first);
            self.drive(self.lanes[0], (0, count), &at_first, &to_next, &mut after_turn);
        });
        after_turn();
    }

    /// A lane that ends keeps `take` from the next one, and so ends that too.
    fn drive<'t>(
        &self,
        lane: L,
        (rank, count): (usize, usize),
        turns: &Receiver<Take<'t, R>>,
        next: &Sender<Take<'t, R>>,
        mut after_turn: impl FnMut(),
    ) {
        let mut seeds = self.seeds.clone();
        let batches = std::iter::repeat_with(|| seeds.by_ref().take(self.batch).collect());
        let batches = batches.take_while(|batch: &Vec<u64>| !batch.is_empty());
        for batch in batches.skip(rank).step_by(count) {
            let mut runs: Vec<R> = batch.into_iter().map(|seed| (self.make)(lane, seed)).collect();
            let Ok(take) = turns.recv() else { return };
            if runs.iter_mut().try_for_each(&mut *take).is_break() || next.send(take).is_err() {
                return;
            }
            after_turn();
        }
    }
}
