use std::collections::VecDeque;

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use crate::terms::ThreadId;
use crate::world::{Branch, Move, Observer, World};

/// Random moves, fair in Reppy's sense with probability 1.
///
/// One turn in four goes to the thread at the front of the line, and no thread ever moves back in
/// it, so a ready thread is selected however many others are born. At its turn, each of its
/// enabled branches has an equal chance.
pub struct RandomScheduler {
    random: Rng,
    /// Every possible move involves one of these.
    line: VecDeque<ThreadId>,
    in_line: FixedBitSet,
}

impl RandomScheduler {
    pub fn new(seed: u64) -> Self {
        RandomScheduler {
            random: Rng::with_seed(seed),
            line: VecDeque::new(),
            in_line: FixedBitSet::new(),
        }
    }

    /// `None` means that no thread is ready.
    pub fn choose(&mut self, world: &mut World<'_, impl Observer>) -> Option<Move> {
        for thread in world.stirred.drain(..) {
            self.in_line.grow(thread as usize + 1);
            if !self.in_line.put(thread as usize) {
                self.line.push_back(thread);
            }
        }
        while !self.line.is_empty() {
            let thread = match self.random.u8(..4) {
                0 => self.line.pop_front(),
                _ => self.line.swap_remove_back(self.random.u32(..self.line.len() as u32) as usize),
            }?;
            self.in_line.remove(thread as usize);
            let branches = (0..world.branches(thread)).map(|rank| Branch { thread, rank });
            let mut moves: SmallVec<[Move; 4]> = SmallVec::new();
            for branch in branches {
                if let Some(possible) = self.some_move(world, branch) {
                    moves.push(possible);
                }
            }
            if !moves.is_empty() {
                return Some(moves[self.random.u32(..moves.len() as u32) as usize]);
            }
        }
        world.idle_move()
    }

    fn some_move(&mut self, world: &World<'_, impl Observer>, branch: Branch) -> Option<Move> {
        if world.can_move_alone(branch) {
            return Some(Move::Alone(branch));
        }
        let mut meetings = world.meetings(branch, 0);
        let oldest = meetings.next()?;
        let newest = meetings.next_back().unwrap_or(oldest);
        // Drawing by ticket favours the young, so the oldest partner gets every other turn.
        let from = if self.random.bool() { oldest.0 } else { self.random.u64(oldest.0..=newest.0) };
        if from == oldest.0 {
            return Some(oldest.1);
        }
        world.meetings(branch, from).next().map(|(_, meeting)| meeting)
    }
}
