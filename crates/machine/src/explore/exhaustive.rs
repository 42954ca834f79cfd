//! Every schedule, depth first, with dynamic partial-order reduction and sleep sets.
//!
//! Each run starts afresh and repeats the previous run's moves up to the last untried choice. Two
//! moves are independent if they share no thread and neither writes what the other touches. A
//! move is tried at a state only if some run has shown it to lead to a conflict there.

use super::races::{Footprint, History, Rival};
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

pub struct Search {
    reduces: bool,
    choices: Vec<Choice>,
}

fn share_a_thread(a: Move, b: Move) -> bool {
    a.threads().any(|thread| b.threads().any(|other| other == thread))
}

impl Search {
    pub fn new(reduces: bool) -> Search {
        Search { reduces, choices: Vec::new() }
    }

    /// Makes one run and returns its moves. `may_go_on` gets the steps so far, and the number of
    /// moves or of threads, whichever is greater.
    pub fn run<O: Observer>(
        &mut self,
        world: &mut World<'_, O>,
        may_go_on: impl Fn(u64, usize) -> bool,
    ) -> Vec<Move> {
        let mut history = History::new(world);
        let mut asleep: Vec<Move> = Vec::new();
        let mut depth = 0;
        while may_go_on(world.steps, depth.max(world.thread_count() as usize)) {
            if depth == self.choices.len() {
                let awake = if self.reduces { Plan::Unneeded } else { Plan::Wanted };
                let plan =
                    |each: Move| (each, if asleep.contains(&each) { Plan::Covered } else { awake });
                let moves: Vec<(Move, Plan)> = world.moves().into_iter().map(plan).collect();
                let Some(&(taken, _)) = moves.iter().find(|each| each.1 != Plan::Covered) else {
                    break;
                };
                self.choices.push(Choice { moves, taken });
            }
            let Choice { moves, taken } = &self.choices[depth];
            if self.reduces && depth + 1 == self.choices.len() {
                let footprint = Footprint::of(world, *taken);
                let is_independent = |other: Move| {
                    !share_a_thread(*taken, other)
                        && !footprint.conflicts_with(&Footprint::of(world, other))
                };
                asleep = moves
                    .iter()
                    .filter(|each| each.1 == Plan::Covered && is_independent(each.0))
                    .map(|each| each.0)
                    .collect();
            }
            history.make(world, *taken);
            depth += 1;
        }
        history.for_each_rival(|index, rival| {
            for (candidate, plan) in
                self.choices[index].moves.iter_mut().filter(|each| each.1 == Plan::Unneeded)
            {
                let is_rival = match rival {
                    Rival::Exactly(exact) => *candidate == exact,
                    Rival::AnyOf(thread) => candidate.threads().any(|other| other == thread),
                    Rival::Any => true,
                };
                *plan = if is_rival { Plan::Wanted } else { Plan::Unneeded };
            }
        });
        self.choices[..depth].iter().map(|choice| choice.taken).collect()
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
