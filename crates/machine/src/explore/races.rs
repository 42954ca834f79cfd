//! Which moves of a run could have been preceded by a move that conflicts with them.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::awaited::Awaited;
use crate::eval::{ALL_RESOURCES, Offered};
use crate::terms::ThreadId;
use crate::world::{Move, Next, Observer, World};

/// What a move may read (`false`) or write (`true`), whichever branch it takes.
#[derive(Clone, Default)]
pub struct Footprint(Vec<(Awaited, bool)>);

impl Footprint {
    fn of_thread(world: &World<'_, impl Observer>, thread: ThreadId) -> Footprint {
        let mut touched: Vec<(Awaited, bool)> = match world.next(thread) {
            &Next::Access { resource, writes } => vec![(Awaited::Resource(resource), writes)],
            Next::Exit => vec![(Awaited::End(thread.into()), true)],
            Next::Sync(offers, _) => {
                let touched =
                    offers.branches.iter().filter_map(|offer| match Awaited::by(&offer.event)? {
                        awaited @ (Awaited::Resource(_) | Awaited::End(_)) => {
                            Some((awaited, matches!(offer.event, Offered::Take(..))))
                        }
                        _ => None,
                    });
                touched
                    .chain(offers.nacks().map(|nack| (Awaited::Resource(nack.id), true)))
                    .collect()
            }
            _ => Vec::new(),
        };
        // An atomic section writes this, and so conflicts with every move that touches anything.
        if world.has_atomic_sections() && !touched.is_empty() {
            touched.push((Awaited::Resource(ALL_RESOURCES), false));
        }
        Footprint(touched)
    }

    pub fn of(world: &World<'_, impl Observer>, made: Move) -> Footprint {
        Footprint(made.threads().flat_map(|thread| Footprint::of_thread(world, thread).0).collect())
    }

    pub fn conflicts_with(&self, other: &Footprint) -> bool {
        self.0.iter().any(|&(a, writes)| other.0.iter().any(|&(b, too)| a == b && (writes || too)))
    }
}

/// One thread standing before one move.
struct Stand {
    thread: ThreadId,
    footprint: Footprint,
    partners_wanted: Vec<Awaited>,
    /// Whether it can move does not depend on one resource alone.
    is_entangled: bool,
    /// The moves that brought the thread here, and the one that took it on.
    cause: Option<usize>,
    end: Option<usize>,
}

/// A move that must also be tried in place of the one at some index.
pub enum Rival {
    Exactly(Move),
    AnyOf(ThreadId),
    Any,
}

/// The causal order of one run.
#[derive(Default)]
pub struct History {
    /// Each move, with the moves that must come before it, itself included.
    moves: Vec<(Move, Footprint, FixedBitSet)>,
    stands: Vec<Stand>,
    /// Each thread's latest stand.
    latest: FxHashMap<ThreadId, usize>,
}

impl History {
    pub fn new(world: &World<'_, impl Observer>) -> History {
        let mut history = History::default();
        history.add_stand(world, 0);
        history
    }

    fn add_stand(&mut self, world: &World<'_, impl Observer>, thread: ThreadId) {
        let (partners_wanted, is_entangled) = match world.next(thread) {
            Next::Sync(offers, _) => {
                let awaited = offers.branches.iter().filter_map(|offer| Awaited::by(&offer.event));
                let wanted: Vec<Awaited> =
                    awaited.filter(|awaited| awaited.counterpart().is_some()).collect();
                let is_entangled = offers.branches.len() > 1
                    || !wanted.is_empty()
                    || offers.nacks().next().is_some();
                (wanted, is_entangled)
            }
            _ => (Vec::new(), false),
        };
        self.latest.insert(thread, self.stands.len());
        let (footprint, cause) =
            (Footprint::of_thread(world, thread), self.moves.len().checked_sub(1));
        self.stands.push(Stand {
            thread,
            footprint,
            partners_wanted,
            is_entangled,
            cause,
            end: None,
        });
    }

    /// Makes the move and records it.
    pub fn make(&mut self, world: &mut World<'_, impl Observer>, made: Move) {
        let (index, footprint) = (self.moves.len(), Footprint::of(world, made));
        let mut past = FixedBitSet::with_capacity(index + 1);
        past.insert(index);
        for thread in made.threads() {
            let stand = &mut self.stands[self.latest[&thread]];
            stand.end = Some(index);
            if let Some(cause) = stand.cause {
                past.union_with(&self.moves[cause].2);
            }
        }
        if !footprint.0.is_empty() {
            for (earlier, (_, other, other_past)) in self.moves.iter().enumerate().rev() {
                if !past.contains(earlier) && footprint.conflicts_with(other) {
                    past.union_with(other_past);
                }
            }
        }
        self.moves.push((made, footprint, past));
        let known = self.latest.len() as ThreadId;
        world.make(made);
        world.stirred.clear();
        for thread in made.threads().chain(known..world.thread_count()) {
            self.add_stand(world, thread);
        }
    }

    /// Visits each move's index with a move that leads towards a conflict with it.
    pub fn for_each_rival(&self, mut visit: impl FnMut(usize, Rival)) {
        let mut interested: FxHashMap<Awaited, Vec<&Stand>> = FxHashMap::default();
        for stand in &self.stands {
            let keys = stand
                .footprint
                .0
                .iter()
                .map(|&(touched, _)| touched)
                .chain(stand.partners_wanted.iter().copied());
            for key in keys {
                interested.entry(key).or_default().push(stand);
            }
        }
        for own in &self.stands {
            let Some(index) = own.end else { continue };
            visit(index, Rival::AnyOf(own.thread));
            let partners =
                own.partners_wanted.iter().filter_map(|wanted| Some((wanted.counterpart()?, true)));
            for (key, is_partner) in
                partners.chain(own.footprint.0.iter().map(|&(touched, _)| (touched, false)))
            {
                for other in interested.get(&key).into_iter().flatten() {
                    if (is_partner || own.footprint.conflicts_with(&other.footprint))
                        && let Some(rival) = self.way_to(other, index, is_partner)
                    {
                        visit(index, rival);
                    }
                }
            }
        }
    }

    /// How `stand` could get its move before the move at `index`, if it could.
    fn way_to(&self, stand: &Stand, index: usize, is_partner: bool) -> Option<Rival> {
        let past = stand.cause.map(|cause| &self.moves[cause].2);
        if stand.end.is_some_and(|end| end <= index)
            || past.is_some_and(|past| past.contains(index))
        {
            return None;
        }
        match past.and_then(|past| past.ones().find(|&earlier| earlier > index)) {
            Some(first) => Some(Rival::Exactly(self.moves[first].0)),
            // A partner that is there already is among the moves of the thread itself.
            None if is_partner => None,
            None if stand.is_entangled => Some(Rival::Any),
            None => Some(Rival::AnyOf(stand.thread)),
        }
    }
}
