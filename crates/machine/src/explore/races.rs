//! Which moves of a run could have been preceded by a move that conflicts with them.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::awaited::Awaited;
use crate::eval::{ALL_RESOURCES, Offered};
use crate::terms::ThreadId;
use crate::world::{Move, Next, Observer, World};

/// What a thread's move may read (`false`) or write (`true`), whichever branch it takes.
struct Footprint(SmallVec<[(Awaited, bool); 2]>);

impl Footprint {
    fn of(world: &World<'_, impl Observer>, thread: ThreadId) -> Footprint {
        let mut touched = SmallVec::new();
        match world.next(thread) {
            &Next::Access { resource, writes } => {
                touched.push((Awaited::Resource(resource), writes))
            }
            Next::Exit => touched.push((Awaited::End(thread.into()), true)),
            Next::Sync(offers, _) => {
                for offer in &offers.branches {
                    if let Some(awaited @ (Awaited::Resource(_) | Awaited::End(_))) =
                        Awaited::by(&offer.event)
                    {
                        touched.push((awaited, matches!(offer.event, Offered::Take(..))));
                    }
                }
                for nack in offers.nacks() {
                    touched.push((Awaited::Resource(nack.id), true));
                }
            }
            Next::Private | Next::Finished | Next::Stuck(_) => {}
        }
        // An atomic section writes this, and so conflicts with every move that touches anything.
        if world.has_atomic_sections() && !touched.is_empty() {
            touched.push((Awaited::Resource(ALL_RESOURCES), false));
        }
        Footprint(touched)
    }

    fn keys(&self) -> impl Iterator<Item = Awaited> {
        self.0.iter().map(|&(touched, _)| touched)
    }

    fn conflicts_with(&self, other: &Footprint) -> bool {
        self.0.iter().any(|&(a, writes)| other.0.iter().any(|&(b, too)| a == b && (writes || too)))
    }
}

/// One thread standing before one move.
struct Stand {
    thread: ThreadId,
    footprint: Footprint,
    partners_wanted: SmallVec<[Awaited; 1]>,
    /// Whether it can move does not depend on one resource alone.
    is_entangled: bool,
    /// The moves that brought the thread here, and the one that took it on.
    cause: Option<usize>,
    end: Option<usize>,
    /// The thread's stand before this one.
    previous: Option<usize>,
}

impl Stand {
    fn keys(&self) -> impl Iterator<Item = Awaited> {
        self.footprint.keys().chain(self.partners_wanted.iter().copied())
    }
}

/// The moves that must come before one, itself included, as bits. Most need no allocation.
struct Past(SmallVec<[u64; 4]>);

impl Past {
    fn of_only(index: usize) -> Past {
        let mut words = smallvec![0; index / 64 + 1];
        words[index / 64] = 1 << (index % 64);
        Past(words)
    }

    fn contains(&self, index: usize) -> bool {
        self.0.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 != 0)
    }

    fn include(&mut self, earlier: &Past) {
        for (word, other) in self.0.iter_mut().zip(&earlier.0) {
            *word |= other;
        }
    }

    fn first_from(&self, start: usize) -> Option<usize> {
        self.0.iter().enumerate().skip(start / 64).find_map(|(rank, &word)| {
            let word = if rank == start / 64 { word & u64::MAX << (start % 64) } else { word };
            (word != 0).then(|| rank * 64 + word.trailing_zeros() as usize)
        })
    }
}

/// A move that must also be tried in place of the one at some index.
pub enum Rival {
    Exactly(Move),
    AnyOf(ThreadId),
    Any,
}

/// The causal order of one run. The next run keeps the part that it repeats.
#[derive(Default)]
pub struct History {
    moves: Vec<(Move, Past)>,
    stands: Vec<Stand>,
    /// Each thread's latest stand.
    latest: Vec<usize>,
    /// The stands that touch each thing or want each partner, oldest first.
    interested: FxHashMap<Awaited, Vec<usize>>,
}

impl History {
    pub fn new(world: &World<'_, impl Observer>) -> History {
        let mut history = History::default();
        history.add_stand(world, 0);
        history
    }

    /// Forgets all but the first `length` moves.
    pub fn truncate(&mut self, length: usize) {
        self.moves.truncate(length);
        while let Some(stand) = self.stands.pop_if(|stand| stand.cause >= Some(length)) {
            for key in stand.keys() {
                self.interested.entry(key).or_default().pop();
            }
            match stand.previous {
                Some(previous) => {
                    self.latest[stand.thread as usize] = previous;
                    self.stands[previous].end = None;
                }
                None => self.latest.truncate(stand.thread as usize),
            }
        }
    }

    fn stand_of(&self, thread: ThreadId) -> &Stand {
        &self.stands[self.latest[thread as usize]]
    }

    /// Whether two moves that can be made now share no thread, and neither writes what the other touches.
    pub fn are_independent(&self, a: Move, b: Move) -> bool {
        let conflict = |a: ThreadId, b: ThreadId| {
            a == b || self.stand_of(a).footprint.conflicts_with(&self.stand_of(b).footprint)
        };
        !a.threads().any(|a| b.threads().any(|b| conflict(a, b)))
    }

    fn add_stand(&mut self, world: &World<'_, impl Observer>, thread: ThreadId) {
        let (mut partners_wanted, mut is_entangled) = (SmallVec::new(), false);
        if let Next::Sync(offers, _) = world.next(thread) {
            let awaited = offers.branches.iter().filter_map(|offer| Awaited::by(&offer.event));
            for wanted in awaited.filter(|awaited| awaited.counterpart().is_some()) {
                partners_wanted.push(wanted);
            }
            is_entangled = offers.branches.len() > 1
                || !partners_wanted.is_empty()
                || offers.nacks().next().is_some();
        }
        let (rank, previous) = (self.stands.len(), self.latest.get(thread as usize).copied());
        match previous {
            Some(_) => self.latest[thread as usize] = rank,
            None => self.latest.push(rank),
        }
        let (footprint, cause) = (Footprint::of(world, thread), self.moves.len().checked_sub(1));
        let stand =
            Stand { thread, footprint, partners_wanted, is_entangled, cause, end: None, previous };
        for key in stand.keys() {
            self.interested.entry(key).or_default().push(rank);
        }
        self.stands.push(stand);
    }

    fn interested_in(&self, key: Awaited) -> impl Iterator<Item = &Stand> {
        let ranks = self.interested.get(&key).map_or(&[][..], Vec::as_slice);
        ranks.iter().rev().map(|&rank| &self.stands[rank])
    }

    fn conflicting<'s>(&'s self, own: &'s Stand) -> impl Iterator<Item = &'s Stand> {
        let others = own.footprint.keys().flat_map(|key| self.interested_in(key));
        others.filter(|other| own.footprint.conflicts_with(&other.footprint))
    }

    /// Makes the move and records it. Each race that this shows is visited: the index of a move, and
    /// another move that leads towards a conflict with it.
    pub fn make(
        &mut self,
        world: &mut World<'_, impl Observer>,
        made: Move,
        mut visit: impl FnMut(usize, Rival),
    ) {
        let index = self.moves.len();
        let mut past = Past::of_only(index);
        for thread in made.threads() {
            visit(index, Rival::AnyOf(thread));
            let own = self.stand_of(thread);
            if let Some(cause) = own.cause {
                past.include(&self.moves[cause].1);
            }
            for other in self.conflicting(own) {
                match other.end {
                    Some(earlier) if past.contains(earlier) => {}
                    Some(earlier) => past.include(&self.moves[earlier].1),
                    None if made.threads().any(|thread| thread == other.thread) => {}
                    None => visit(index, Self::ready_rival(other)),
                }
            }
        }
        self.moves.push((made, past));
        for thread in made.threads() {
            self.stands[self.latest[thread as usize]].end = Some(index);
        }
        let known = self.latest.len() as ThreadId;
        world.make(made);
        world.stirred.clear();
        for thread in made.threads().chain(known..world.thread_count()) {
            self.add_stand(world, thread);
            self.find_races(self.stand_of(thread), &self.moves[index].1, &mut visit);
        }
    }

    /// For a stand that was there already when its rival moved.
    fn ready_rival(stand: &Stand) -> Rival {
        if stand.is_entangled { Rival::Any } else { Rival::AnyOf(stand.thread) }
    }

    /// The earlier moves that a new stand could have come before.
    fn find_races(&self, stand: &Stand, past: &Past, visit: &mut impl FnMut(usize, Rival)) {
        let mut race_with = |other: &Stand| {
            if let Some(index) = other.end.filter(|&index| !past.contains(index))
                && let Some(first) = past.first_from(index)
            {
                visit(index, Rival::Exactly(self.moves[first].0));
            }
        };
        for other in self.conflicting(stand) {
            race_with(other);
        }
        for partner in stand.partners_wanted.iter().filter_map(|wanted| wanted.counterpart()) {
            for other in self.interested_in(partner) {
                race_with(other);
            }
        }
    }
}
