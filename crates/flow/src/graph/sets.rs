//! Sets of values that share their storage.
//!
//! A set is a prefix of a log. A set with one source is a *view* of that source's log, so a thousand
//! variables with the same thousand values cost one log. What is new since any earlier moment is a
//! suffix. Each member remembers the edge that first brought it, its *support*.
//!
//! At a fixed point every view has its whole log, so a log may then be sorted or thinned out.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::agenda::Time;
use super::{EdgeId, Node};
use crate::Value;

/// Up to this length a scan beats an index.
const SCANNED: usize = 32;
/// A bit set replaces the hash set from this length on, unless it would be mostly empty.
const DENSE_LENGTH: usize = 64;
const DENSE_SHARE: usize = 256;

#[derive(Clone, Copy, Debug)]
struct Set {
    /// A set of one needs no log.
    only: Value,
    log: u32,
    len: u32,
    /// That of all its members; `None` if it owns its log, which has one for each.
    support: Option<EdgeId>,
}

const NO_LOG: u32 = u32::MAX;
const EMPTY: Set = Set { only: Value::UNIT, log: NO_LOG, len: 0, support: None };

/// How a value came into a set.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub edge: EdgeId,
    pub time: Time,
}

#[derive(Debug)]
enum Members {
    Few,
    Sparse(Box<FxHashSet<Value>>),
    Dense(Box<FixedBitSet>),
}

/// Numbers the values of dense sets without gaps, so that such a set takes few words.
#[derive(Debug, Default)]
struct Bits {
    of_value: FxHashMap<Value, usize>,
    values: Vec<Value>,
}

impl Bits {
    fn assign(&mut self, value: Value) -> usize {
        *self.of_value.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }
}

#[derive(Debug)]
struct Log {
    values: SmallVec<[Value; 4]>,
    /// Beside `values`, if the graph keeps its history. A lost value has none.
    supports: SmallVec<[Option<Arrival>; 2]>,
    members: Members,
    is_sorted: bool,
}

impl Log {
    fn contains(&self, value: Value, bits: &Bits) -> bool {
        match &self.members {
            Members::Few => self.values.contains(&value),
            Members::Sparse(members) => members.contains(&value),
            Members::Dense(members) => {
                bits.of_value.get(&value).is_some_and(|&bit| members.contains(bit))
            }
        }
    }

    fn remove_unsupported(&mut self, bits: &Bits) {
        let mut supports = self.supports.iter();
        self.values.retain(|value| {
            let stays = supports.next().is_some_and(Option::is_some);
            match &mut self.members {
                Members::Sparse(members) if !stays => drop(members.remove(value)),
                Members::Dense(members) if !stays => members.remove(bits.of_value[value]),
                Members::Few | Members::Sparse(_) | Members::Dense(_) => {}
            }
            stays
        });
        self.supports.retain(|support| support.is_some());
    }

    /// A log that lacks its index gets it here.
    fn push(&mut self, value: Value, bits: &mut Bits) {
        self.values.push(value);
        let len = self.values.len();
        match &mut self.members {
            Members::Dense(members) => members.grow_and_insert(bits.assign(value)),
            Members::Few if len <= SCANNED => {}
            _ if len >= DENSE_LENGTH && len * DENSE_SHARE >= bits.values.len() => {
                let members = self.values.iter().map(|&each| bits.assign(each)).collect();
                self.members = Members::Dense(Box::new(members));
            }
            Members::Sparse(members) => drop(members.insert(value)),
            Members::Few => {
                self.members = Members::Sparse(Box::new(self.values.iter().copied().collect()));
            }
        }
    }
}

#[derive(Debug)]
pub struct Sets {
    sets: Vec<Set>,
    logs: Vec<Log>,
    bits: Bits,
    unsorted: Vec<u32>,
    keeps_supports: bool,
    /// If it keeps them: for each set, a time before which it had none of its values.
    since: Vec<Time>,
}

impl Sets {
    pub fn new(count: usize, keeps_supports: bool) -> Sets {
        let (logs, bits, unsorted) = Default::default();
        let mut sets: Vec<Set> = Vec::with_capacity(2 * count);
        sets.resize(count, EMPTY);
        let since: Vec<Time> = vec![0; count * usize::from(keeps_supports)];
        Sets { sets, logs, bits, unsorted, keeps_supports, since }
    }

    pub fn add(&mut self) -> Node {
        self.sets.push(EMPTY);
        self.since.extend(self.keeps_supports.then_some(0));
        Node(self.sets.len() as u32 - 1)
    }

    pub fn count(&self) -> usize {
        self.sets.len()
    }

    fn set(&self, node: Node) -> &Set {
        self.sets.get(node.index()).unwrap_or(&EMPTY)
    }

    pub fn len(&self, node: Node) -> u32 {
        self.set(node).len
    }

    /// Ascending at a fixed point; on the way there, the new ones follow in the order of arrival.
    pub fn values(&self, node: Node) -> &[Value] {
        let set = self.set(node);
        match self.logs.get(set.log as usize) {
            Some(log) => &log.values[..set.len as usize],
            None => &std::slice::from_ref(&set.only)[..set.len as usize],
        }
    }

    /// Whether the set has the value, or is a view that is sure to get it.
    pub fn contains(&self, node: Node, value: Value) -> bool {
        let set = self.set(node);
        match self.logs.get(set.log as usize) {
            Some(log) => log.contains(value, &self.bits),
            None => set.len == 1 && set.only == value,
        }
    }

    /// Sets with the same key are equal. A set of one has none.
    pub fn key(&self, node: Node) -> Option<u32> {
        Some(self.set(node).log).filter(|&log| log != NO_LOG)
    }

    /// When the value of this rank came. Without supports, all times are zero.
    pub fn time(&self, node: Node, rank: u32) -> Time {
        let Some(&since) = self.since.get(node.index()) else { return 0 };
        let log = self.logs.get(self.set(node).log as usize);
        log.and_then(|log| log.supports[rank as usize]).map_or(since, |it| it.time.max(since))
    }

    fn set_since(&mut self, node: Node, time: Time) {
        if let Some(since) = self.since.get_mut(node.index()) {
            *since = time;
        }
    }

    pub fn insert(&mut self, node: Node, value: Value, arrival: Arrival) {
        if self.len(node) == 0 {
            let support = Some(arrival.edge);
            self.sets[node.index()] = Set { only: value, len: 1, support, ..EMPTY };
            self.set_since(node, arrival.time);
        } else if !self.contains(node, value) {
            self.append(node, value, arrival);
        }
    }

    /// Adds a value that a set with other values lacks.
    fn append(&mut self, node: Node, value: Value, arrival: Arrival) {
        if let Some(support) = self.set(node).support {
            self.give_own_log(node, support);
        }
        let set = &mut self.sets[node.index()];
        let log = &mut self.logs[set.log as usize];
        if log.is_sorted && log.values.last().is_some_and(|&last| value < last) {
            log.is_sorted = false;
            self.unsorted.push(set.log);
        }
        log.push(value, &mut self.bits);
        if self.keeps_supports {
            log.supports.push(Some(arrival));
        }
        set.len += 1;
    }

    fn give_own_log(&mut self, node: Node, edge: EdgeId) {
        let values = SmallVec::from_slice(self.values(node));
        let (rank, len, is_sorted) =
            (self.logs.len() as u32, values.len() as u32, values.is_sorted());
        let supported = 0..len * u32::from(self.keeps_supports);
        let supports =
            supported.map(|each| Some(Arrival { edge, time: self.time(node, each) })).collect();
        self.unsorted.extend((!is_sorted).then_some(rank));
        self.logs.push(Log { values, supports, members: Members::Few, is_sorted });
        self.sets[node.index()] = Set { log: rank, len, ..EMPTY };
        self.set_since(node, 0);
    }

    /// Adds the members of `source` from rank `from` on; `node` has had the earlier ones by the same
    /// edge. None comes before it came into `source`.
    pub fn extend(&mut self, node: Node, source: Node, from: u32, arrival: Arrival) {
        let (own, other, edge) = (*self.set(node), *self.set(source), arrival.edge);
        if other.len == 0 {
            return;
        }
        if own.len == 0 || own.support == Some(edge) {
            self.sets[node.index()] = Set { support: Some(edge), ..other };
            if own.len == 0 && self.keeps_supports {
                self.set_since(node, arrival.time.max(self.since[source.index()]));
            }
        } else if own.log == other.log && own.log != NO_LOG {
            // A view gets the rest of its log from its own source.
        } else if let Some(lacking) = self.dense_difference(own, other, from) {
            for value in lacking {
                self.append(node, value, arrival);
            }
        } else {
            for rank in from..other.len {
                let value = self.values(source)[rank as usize];
                if !self.contains(node, value) {
                    let time = arrival.time.max(self.time(source, rank));
                    self.append(node, value, Arrival { edge, time });
                }
            }
        }
    }

    /// What `other` has and `own` lacks, a word at a time, if that is faster than by values.
    fn dense_difference(&self, own: Set, other: Set, from: u32) -> Option<Vec<Value>> {
        let (own_log, other_log) =
            (self.logs.get(own.log as usize)?, self.logs.get(other.log as usize)?);
        let (Members::Dense(have), Members::Dense(offered)) =
            (&own_log.members, &other_log.members)
        else {
            return None;
        };
        let (have, offered) = (have.as_slice(), offered.as_slice());
        if other_log.values.len() != other.len as usize
            || ((other.len - from) as usize) * 8 < offered.len()
        {
            return None;
        }
        let mut lacking: Vec<Value> = Vec::new();
        for (rank, &word) in offered.iter().enumerate() {
            let mut new = word & !have.get(rank).unwrap_or(&0);
            while new != 0 {
                lacking.push(
                    self.bits.values[rank * usize::BITS as usize + new.trailing_zeros() as usize],
                );
                new &= new - 1;
            }
        }
        Some(lacking)
    }

    /// Only at a fixed point.
    pub fn sort(&mut self) {
        for log in self.unsorted.drain(..) {
            let Log { values, supports, is_sorted, .. } = &mut self.logs[log as usize];
            *is_sorted = true;
            if self.keeps_supports {
                let mut pairs: Vec<(Value, Option<Arrival>)> =
                    values.drain(..).zip(supports.drain(..)).collect();
                pairs.sort_by_key(|pair| pair.0);
                (*values, *supports) = pairs.into_iter().unzip();
            } else {
                values.sort_unstable();
            }
        }
    }
}

/// Taking values out. All logs are sorted.
impl Sets {
    pub fn support(&self, node: Node, value: Value) -> Option<EdgeId> {
        let set = self.set(node);
        set.support.or_else(|| {
            let log = self.logs.get(set.log as usize)?;
            Some(log.supports[log.values.binary_search(&value).ok()?]?.edge)
        })
    }

    /// Whether one of its values can get another support, while the others keep theirs.
    pub fn supports_values_apart(&self, node: Node) -> bool {
        let set = self.set(node);
        set.support.is_none() || set.log == NO_LOG
    }

    pub fn set_support(&mut self, node: Node, value: Value, edge: EdgeId) {
        let set = &mut self.sets[node.index()];
        if set.support.is_some() {
            set.support = Some(edge);
        } else {
            let log = &mut self.logs[set.log as usize];
            let rank = log.values.binary_search(&value).expect("the set has the value");
            log.supports[rank] = log.supports[rank].map(|arrival| Arrival { edge, ..arrival });
        }
    }

    /// Whether some value of `node` may have `edge` as its support.
    pub fn may_rest_on(&self, node: Node, edge: EdgeId) -> bool {
        let set = self.set(node);
        set.len > 0 && set.support.is_none_or(|support| support == edge)
    }

    /// Marks as lost those of `candidates` that `node` has by `edge`, and gives each to `lose`. The
    /// set still lists them.
    pub fn mark_lost(
        &mut self,
        node: Node,
        candidates: &[Value],
        edge: EdgeId,
        lose: impl FnMut(Value),
    ) {
        if !self.may_rest_on(node, edge) {
            return;
        }
        let (set, candidates) = (*self.set(node), candidates.iter().copied());
        if set.support.is_some() {
            return candidates.for_each(lose);
        }
        let Log { values, supports, .. } = &mut self.logs[set.log as usize];
        let loses = |value: &Value| {
            let rank = values.binary_search(value);
            rank.is_ok_and(|rank| supports[rank].take_if(|support| support.edge == edge).is_some())
        };
        candidates.filter(loses).for_each(lose);
    }

    /// Removes what is marked as lost. `losers` has each set that lost values, and how many.
    pub fn remove_lost(&mut self, losers: impl Iterator<Item = (Node, usize)>) {
        for (node, count) in losers {
            let set = &mut self.sets[node.index()];
            // A view has lost what the owner of its log has, or else everything.
            if set.support.is_none() {
                self.logs[set.log as usize].remove_unsupported(&self.bits);
            }
            set.len -= count as u32;
            if set.len == 0 {
                *set = EMPTY;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cmltopo_ir::{Index, Var};

    use super::*;

    #[test]
    fn a_set_of_any_size_that_has_lost_values_takes_each_back_once() {
        let (node, kept, gone) = (Node(0), EdgeId::at(0), EdgeId::at(1));
        for size in [3, SCANNED + 1, DENSE_LENGTH + 1] {
            let values: Vec<Value> = (0..size).map(|rank| Value::made(Var::at(rank))).collect();
            let mut sets = Sets::new(1, true);
            for (rank, &value) in values.iter().enumerate() {
                let edge = if rank == 0 { kept } else { gone };
                sets.insert(node, value, Arrival { edge, time: 0 });
            }
            let mut lost = 0;
            sets.mark_lost(node, &values, gone, |_| lost += 1);
            sets.remove_lost([(node, lost)].into_iter());
            assert_eq!(sets.values(node), &values[..1]);
            for &value in values.iter().flat_map(|value| [value, value]) {
                sets.insert(node, value, Arrival { edge: kept, time: 0 });
            }
            assert_eq!(sets.values(node), values);
        }
    }
}
