//! Growing sets of values that share their storage.
//!
//! A set is a prefix of an append-only log. A set with one source is a view of that source's
//! log, so a thousand variables with the same thousand values cost one log. What is new since any
//! earlier moment is a suffix.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;

use crate::Value;

/// Up to this length a scan beats an index.
const SCANNED: usize = 8;
/// A bit set replaces the hash set once one value in this many is a member.
const DENSE_SHARE: usize = 256;

#[derive(Clone, Copy, Debug)]
pub struct Set {
    /// A set of one needs no log.
    first: Value,
    log: u32,
    len: u32,
}

impl Set {
    pub const EMPTY: Set = Set { first: Value::UNIT, log: u32::MAX, len: 0 };

    pub fn len(self) -> u32 {
        self.len
    }

    /// Equal keys mean equal sets.
    pub fn key(self) -> (u32, u32) {
        (if self.len > 1 { self.log } else { self.first.bit() as u32 }, self.len)
    }
}

#[derive(Debug)]
enum Members {
    Few,
    Sparse(FxHashSet<Value>),
    Dense(FixedBitSet),
}

#[derive(Debug)]
struct Log {
    /// The only set that may append.
    owner: u32,
    values: Vec<Value>,
    members: Members,
}

impl Log {
    fn contains(&self, value: Value) -> bool {
        match &self.members {
            Members::Few => self.values.contains(&value),
            Members::Sparse(members) => members.contains(&value),
            Members::Dense(members) => members.contains(value.bit()),
        }
    }

    fn push(&mut self, value: Value, universe: usize) {
        self.values.push(value);
        let is_dense = self.values.len() * DENSE_SHARE >= universe;
        match &mut self.members {
            Members::Dense(members) => members.insert(value.bit()),
            Members::Few if self.values.len() <= SCANNED => {}
            _ if is_dense => {
                let mut members = FixedBitSet::with_capacity(universe);
                members.extend(self.values.iter().map(|value| value.bit()));
                self.members = Members::Dense(members);
            }
            Members::Sparse(members) => drop(members.insert(value)),
            Members::Few => self.members = Members::Sparse(self.values.iter().copied().collect()),
        }
    }
}

#[derive(Debug)]
pub struct Logs {
    logs: Vec<Log>,
    /// Every value's bit is below this.
    universe: usize,
}

impl Logs {
    pub fn new(var_count: usize) -> Logs {
        Logs { logs: Vec::new(), universe: 2 * var_count + 4 }
    }

    /// The members in the order of their arrival.
    pub fn values<'a>(&'a self, set: &'a Set) -> &'a [Value] {
        match set.len {
            0 => &[],
            1 => std::slice::from_ref(&set.first),
            len => &self.logs[set.log as usize].values[..len as usize],
        }
    }

    pub fn contains(&self, set: &Set, value: Value) -> bool {
        match self.logs.get(set.log as usize) {
            Some(log) if log.values.len() == set.len as usize => log.contains(value),
            Some(log) if !log.contains(value) => false,
            _ => self.values(set).contains(&value),
        }
    }

    /// Adds `value` to `set`, whose identity is `owner`.
    pub fn insert(&mut self, set: &mut Set, owner: u32, value: Value) {
        if set.len == 0 {
            *set = Set { first: value, len: 1, ..Set::EMPTY };
            return;
        }
        let log = self.logs.get(set.log as usize);
        if log.is_none_or(|log| log.owner != owner) {
            let is_cheap_to_ask = set.len as usize <= SCANNED
                || log.is_some_and(|log| log.values.len() == set.len as usize);
            if is_cheap_to_ask && self.contains(set, value) {
                return;
            }
            let mut own = Log {
                owner,
                values: Vec::with_capacity(set.len as usize + 1),
                members: Members::Few,
            };
            self.values(set).iter().for_each(|&earlier| own.push(earlier, self.universe));
            set.log = self.logs.len() as u32;
            self.logs.push(own);
        }
        let log = &mut self.logs[set.log as usize];
        if !log.contains(value) {
            log.push(value, self.universe);
            set.len += 1;
        }
    }

    /// Adds the members of `source` from rank `from` on; `set` has the earlier ones already.
    pub fn extend(&mut self, set: &mut Set, owner: u32, source: Set, from: u32) {
        let is_prefix = match set.len {
            0 => true,
            1 => set.first == source.first,
            _ => set.log == source.log,
        };
        if is_prefix {
            if source.len > set.len {
                *set = source;
            }
            return;
        }
        for rank in from..source.len {
            self.insert(set, owner, self.values(&source)[rank as usize]);
        }
    }
}
