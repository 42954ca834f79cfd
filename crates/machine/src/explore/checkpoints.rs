//! Saved states of a run, so that the next run need not repeat its first moves.
//!
//! A copy of the world shares its cells and buffers with the original. So their contents are saved
//! too, and only one world may be in use at a time.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::eval::{Resource, Value};
use crate::world::{Observer, World};

const MOST_CHECKPOINTS: usize = 32;
/// A state with more values in its cells, arrays and buffers is not saved.
const MOST_VALUES: usize = 10_000;

struct Checkpoint<'a, O> {
    moves: usize,
    world: World<'a, O>,
    stores: Vec<(Arc<Resource>, VecDeque<Value>)>,
}

/// Each is a later state of the run of the one before.
pub struct Checkpoints<'a, O>(Vec<Checkpoint<'a, O>>);

impl<'a, O: Observer + Clone> Checkpoints<'a, O> {
    pub fn new() -> Self {
        Checkpoints(Vec::new())
    }

    /// The latest state that has no more than so many moves, and how many it has.
    pub fn restore(&mut self, most_moves: usize) -> Option<(World<'a, O>, usize)> {
        self.0.truncate(self.0.partition_point(|saved| saved.moves <= most_moves));
        let saved = self.0.last()?;
        for (store, contents) in &saved.stores {
            store.contents().clone_from(contents);
        }
        Some((saved.world.clone(), saved.moves))
    }

    /// The world must come from the last [`Checkpoints::restore`], or else be a new one.
    pub fn save(&mut self, world: &mut World<'a, O>, moves: usize) {
        let older = self.0.last().map_or(&[][..], |saved| &saved.stores);
        let newer = world.observer.new_stores();
        let all = || older.iter().map(|(store, _)| store).chain(newer.iter());
        if all().map(|store| 1 + store.contents().len()).sum::<usize>() > MOST_VALUES {
            return;
        }
        let stores = all().map(|store| (Arc::clone(store), store.contents().clone())).collect();
        newer.clear();
        if self.0.len() == MOST_CHECKPOINTS {
            self.0.remove(0);
        }
        self.0.push(Checkpoint { moves, world: world.clone(), stores });
    }
}
