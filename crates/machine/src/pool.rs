//! Logan's trace pool, and the facts that it shows of each channel.
//!
//! The paths of one thread are prefixes of each other, and paths fork only at a spawn. So a path is
//! known by its thread and its time, and the pool keeps just the tree of spawns.

use cmltopo_ir::{Facts, Var};

use crate::terms::{Direction, ThreadId};

/// A control path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Path {
    thread: ThreadId,
    time: u64,
}

#[derive(Clone, Copy)]
struct Birth {
    /// The parent's path at the spawn.
    fork: Path,
    generation: u32,
    /// An ancestor, chosen as in a skew-binary list so that any other is a few jumps away.
    jump: ThreadId,
}

/// The binder that made a channel, and what its operations so far have shown.
#[derive(Clone, Copy)]
pub struct Channel {
    pub site: Var,
    pub facts: Facts,
    last_send: Option<Path>,
    last_receive: Option<Path>,
}

#[derive(Clone)]
pub struct Pool {
    time: u64,
    /// One for each thread.
    births: Vec<Birth>,
    /// The last path of a thread, and the path that joined it; oldest first.
    joins: Vec<(Path, Path)>,
    /// By the identity of the resource. Cells, nacks and buffers without a type have none.
    channels: Vec<Option<Channel>>,
}

impl Default for Pool {
    fn default() -> Pool {
        let first = Birth { fork: Path { thread: 0, time: 0 }, generation: 0, jump: 0 };
        Pool { time: 0, births: vec![first], joins: Vec::new(), channels: Vec::new() }
    }
}

impl Pool {
    /// The path on which the thread is now. It is longer than any before.
    pub fn next_path(&mut self, thread: ThreadId) -> Path {
        self.time += 1;
        Path { thread, time: self.time }
    }

    fn birth(&self, thread: ThreadId) -> Birth {
        self.births[thread as usize]
    }

    /// The path forks: the child takes the next thread number.
    pub fn spawn(&mut self, parent: ThreadId) {
        let Birth { generation, jump: near, .. } = self.birth(parent);
        let far = self.birth(near).jump;
        let [at_near, at_far] = [near, far].map(|thread| self.birth(thread).generation);
        let jump = if generation - at_near == at_near - at_far { far } else { parent };
        let fork = self.next_path(parent);
        self.births.push(Birth { fork, generation: generation + 1, jump });
    }

    pub fn join(&mut self, thread: ThreadId, ended: ThreadId) {
        let join = (self.next_path(ended), self.next_path(thread));
        self.joins.push(join);
    }

    /// The identity of a new resource. It is judged if it has a site.
    pub fn add_resource(&mut self, site: Option<Var>) -> u64 {
        let unused =
            |site| Channel { site, facts: Facts::ALL, last_send: None, last_receive: None };
        self.channels.push(site.map(unused));
        self.channels.len() as u64 - 1
    }

    /// Oldest first.
    pub fn channels(&self) -> impl Iterator<Item = &Channel> {
        self.channels.iter().flatten()
    }

    /// Notes that `path` offers on the resource. Returns whether that is judged.
    pub fn offer(&mut self, resource: u64, direction: Direction, path: Path) -> bool {
        let Some(mut channel) = self.channels[resource as usize] else { return false };
        // A path cannot precede an older one, so it is enough to compare neighbours.
        let follows = |last: Option<Path>| last.is_none_or(|last| self.precedes(last, path));
        let facts = &mut channel.facts;
        match direction {
            Direction::Send => {
                let last = channel.last_send.replace(path);
                facts.one_shot &= last.is_none_or(|last| last == path);
                facts.single_sender = facts.single_sender && follows(last);
            }
            Direction::Receive => {
                let last = channel.last_receive.replace(path);
                facts.single_receiver = facts.single_receiver && follows(last);
            }
        }
        self.channels[resource as usize] = Some(channel);
        true
    }

    fn is_prefix(&self, prefix: Path, mut path: Path) -> bool {
        let generation = self.birth(prefix.thread).generation;
        while self.birth(path.thread).generation > generation {
            let Birth { fork, jump, .. } = self.birth(path.thread);
            // The last hop must be a fork, which has the time.
            let is_below = self.birth(jump).generation > generation;
            path = if is_below { Path { thread: jump, ..path } } else { fork };
        }
        path.thread == prefix.thread && prefix.time <= path.time
    }

    /// By prefix, and through joins. `earlier` is not the younger one.
    #[inline]
    fn precedes(&self, earlier: Path, later: Path) -> bool {
        earlier.thread == later.thread || self.precedes_in_other_thread(earlier, later)
    }

    fn precedes_in_other_thread(&self, earlier: Path, later: Path) -> bool {
        if self.is_prefix(earlier, later) {
            return true;
        }
        let mut starts: Vec<Path> = vec![earlier];
        let leads_to =
            |starts: &[Path], path: Path| starts.iter().any(|&start| self.is_prefix(start, path));
        let since = self.joins.partition_point(|(_, joiner)| joiner.time < earlier.time);
        for &(end, joiner) in &self.joins[since..] {
            if leads_to(&starts, end) && !leads_to(&starts, joiner) {
                starts.push(joiner);
            }
        }
        leads_to(&starts, later)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prefix_test_agrees_with_comparing_labels() {
        let (mut pool, mut random) = (Pool::default(), fastrand::Rng::with_seed(1));
        let mut threads: Vec<Vec<i32>> = vec![Vec::new()];
        let mut paths = Vec::new();
        for label in 1..400 {
            // Mostly young threads move, so that the tree gets deep.
            let oldest = if random.u8(..8) == 0 { 0 } else { threads.len().saturating_sub(2) };
            let thread = random.usize(oldest..threads.len());
            if random.u8(..4) == 0 {
                pool.spawn(thread as ThreadId);
                threads.push([&threads[thread][..], &[-label]].concat());
            }
            threads[thread].push(label);
            paths.push((pool.next_path(thread as ThreadId), threads[thread].clone()));
        }
        assert!(pool.births.iter().any(|birth| birth.generation > 8));
        for (a, a_labels) in &paths {
            for (b, b_labels) in &paths {
                assert_eq!(pool.is_prefix(*a, *b), b_labels.starts_with(a_labels));
            }
        }
    }
}
