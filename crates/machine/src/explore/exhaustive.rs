//! Every schedule, depth first, with dynamic partial-order reduction and sleep sets.
//!
//! Each run repeats the previous run's moves up to the last untried choice. Two
//! moves are independent if they share no thread and neither writes what the other touches. A
//! move is tried at a state only if some run has shown it to lead to a conflict there.

use super::checkpoints::Checkpoints;
use super::races::{History, Rival};
use crate::world::{Move, Observer, World};

#[derive(Clone, Copy, PartialEq)]
enum Plan {
    Unneeded,
    Wanted,
    /// Tried here, or tried earlier and independent of every move since.
    Covered,
}

struct Choice {
    moves: Vec<(Move, Plan)>,
    taken: Move,
}

pub struct Search<'a, O> {
    reduces: bool,
    choices: Vec<Choice>,
    history: History,
    checkpoints: Checkpoints<'a, O>,
}

impl Choice {
    fn want(&mut self, rival: Rival) {
        for (candidate, plan) in &mut self.moves {
            let is_rival = || match rival {
                Rival::Exactly(exact) => *candidate == exact,
                Rival::AnyOf(thread) => candidate.threads().any(|other| other == thread),
                Rival::Any => true,
            };
            if *plan == Plan::Unneeded && is_rival() {
                *plan = Plan::Wanted;
            }
        }
    }
}

impl<'a, O: Observer + Clone> Search<'a, O> {
    pub fn new(reduces: bool) -> Self {
        let (history, checkpoints) = (History::default(), Checkpoints::new());
        Search { reduces, choices: Vec::new(), history, checkpoints }
    }

    /// The state before the move of the last choice.
    fn rewind(&mut self, start: impl FnOnce() -> World<'a, O>) -> World<'a, O> {
        let Some(depth) = self.choices.len().checked_sub(1) else {
            let world = start();
            self.history = History::new(&world);
            return world;
        };
        self.history.truncate(depth);
        let (mut world, made) = self.checkpoints.restore(depth).unwrap_or_else(|| (start(), 0));
        if made < depth {
            for choice in &self.choices[made..depth] {
                world.make(choice.taken);
            }
            world.stirred.clear();
            self.checkpoints.save(&mut world, depth);
        }
        world
    }

    /// Makes one run, and returns its last state and its moves. That state is valid until the next
    /// run. `may_go_on` gets the steps so far, and the greater of the numbers of moves and of threads.
    pub fn run(
        &mut self,
        start: impl FnOnce() -> World<'a, O>,
        may_go_on: impl Fn(u64, usize) -> bool,
    ) -> (World<'a, O>, Vec<Move>) {
        let mut world = self.rewind(start);
        let mut asleep: Vec<Move> = Vec::new();
        let mut depth = self.choices.len().saturating_sub(1);
        while may_go_on(world.steps, depth.max(world.thread_count() as usize)) {
            if depth == self.choices.len() {
                let awake = if self.reduces { Plan::Unneeded } else { Plan::Wanted };
                let mut moves: Vec<(Move, Plan)> = Vec::new();
                world.for_each_move(|each| {
                    moves.push((each, if asleep.contains(&each) { Plan::Covered } else { awake }));
                });
                let Some(&(taken, _)) = moves.iter().find(|each| each.1 != Plan::Covered) else {
                    break;
                };
                self.choices.push(Choice { moves, taken });
            }
            let Choice { ref moves, taken } = self.choices[depth];
            if self.reduces {
                let covered = moves.iter().filter(|each| each.1 == Plan::Covered);
                asleep.clear();
                asleep.extend(covered.map(|each| each.0));
                asleep.retain(|&other| self.history.are_independent(taken, other));
            }
            self.history.make(&mut world, taken, |index, rival| self.choices[index].want(rival));
            depth += 1;
        }
        (world, self.choices[..depth].iter().map(|choice| choice.taken).collect())
    }

    /// Goes back to the last untried choice. `false` means that there is none.
    pub fn backtrack(&mut self) -> bool {
        while let Some(Choice { moves, taken }) = self.choices.last_mut() {
            for (_, plan) in moves.iter_mut().filter(|each| each.0 == *taken) {
                *plan = Plan::Covered;
            }
            if let Some(&(next, _)) = moves.iter().find(|each| each.1 == Plan::Wanted) {
                *taken = next;
                return true;
            }
            self.choices.pop();
        }
        false
    }
}
