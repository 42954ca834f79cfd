//! Logan's trace pool, and the facts that it shows of each channel.

use std::collections::BTreeMap;

use cmltopo_ir::{Facts, Var};

use crate::terms::{Label, ThreadId};

/// A control path: a node of the tree in which all paths share their prefixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path(u32);

impl Path {
    /// What is made at a path has that path as its identity.
    pub fn identity(self) -> u64 {
        self.0.into()
    }

    pub fn of(identity: u64) -> Path {
        Path(identity as u32)
    }
}

struct Node {
    parent: Path,
    label: Option<Label>,
    length: u32,
    /// An ancestor, chosen as in a skew-binary list so that any other is a few jumps away.
    jump: Path,
}

/// The binder that made a channel, and the paths that offer on it.
pub struct Channel {
    pub site: Var,
    /// Oldest first.
    pub send_paths: Vec<Path>,
    pub receive_paths: Vec<Path>,
}

/// Every path of one run. Only the states at its leaves can still step, and the threads hold those.
pub struct Pool {
    nodes: Vec<Node>,
    /// One for each thread.
    leaves: Vec<Path>,
    /// The last path of a thread, and the path that joined it; by the age of the second.
    joins: Vec<(Path, Path)>,
    /// Each under the path of its creation.
    pub channels: BTreeMap<Path, Channel>,
    /// The communication set: a send path, a channel and a receive path.
    pub communications: Vec<(Path, Path, Path)>,
}

impl Default for Pool {
    fn default() -> Pool {
        let root = Node { parent: Path(0), label: None, length: 0, jump: Path(0) };
        Pool {
            nodes: vec![root],
            leaves: vec![Path(0)],
            joins: Vec::new(),
            channels: BTreeMap::new(),
            communications: Vec::new(),
        }
    }
}

impl Pool {
    fn node(&self, path: Path) -> &Node {
        &self.nodes[path.0 as usize]
    }

    pub fn leaf(&self, thread: ThreadId) -> Path {
        self.leaves[thread as usize]
    }

    fn append(&mut self, parent: Path, label: Label) -> Path {
        let Node { length, jump: near, .. } = *self.node(parent);
        let far = self.node(near).jump;
        let spans_match =
            length - self.node(near).length == self.node(near).length - self.node(far).length;
        self.nodes.push(Node {
            parent,
            label: Some(label),
            length: length + 1,
            jump: if spans_match { far } else { parent },
        });
        Path(self.nodes.len() as u32 - 1)
    }

    pub fn step(&mut self, thread: ThreadId, label: Label) {
        self.leaves[thread as usize] = self.append(self.leaf(thread), label);
    }

    /// The path forks: the child takes the next thread number.
    pub fn spawn(&mut self, parent: ThreadId, at: Var) {
        let child = self.append(self.leaf(parent), Label::Spawn(at));
        self.leaves.push(child);
        self.step(parent, Label::Next(at));
    }

    fn is_prefix(&self, prefix: Path, mut path: Path) -> bool {
        let length = self.node(prefix).length;
        while self.node(path).length > length {
            let Node { parent, jump, .. } = *self.node(path);
            path = if self.node(jump).length >= length { jump } else { parent };
        }
        path == prefix
    }

    pub fn join(&mut self, thread: ThreadId, ended: ThreadId) {
        self.joins.push((self.leaf(ended), self.leaf(thread)));
    }

    /// By prefix, and through joins.
    fn precedes(&self, earlier: Path, later: Path) -> bool {
        let mut starts: Vec<Path> = vec![earlier];
        let leads_to =
            |starts: &[Path], path: Path| starts.iter().any(|&start| self.is_prefix(start, path));
        let since = &self.joins[self.joins.partition_point(|join| join.1 < earlier)..];
        for &(end, joiner) in since.iter().take_while(|join| join.1 <= later) {
            if leads_to(&starts, end) && !leads_to(&starts, joiner) {
                starts.push(joiner);
            }
        }
        leads_to(&starts, later)
    }

    /// A path cannot precede an older one, so it is enough to compare neighbours.
    fn are_ordered(&self, paths: &[Path]) -> bool {
        paths.windows(2).all(|pair| self.precedes(pair[0], pair[1]))
    }

    pub fn one_shot(&self, channel: &Channel) -> bool {
        channel.send_paths.windows(2).all(|pair| pair[0] == pair[1])
    }

    pub fn fan_out(&self, channel: &Channel) -> bool {
        self.are_ordered(&channel.send_paths)
    }

    pub fn fan_in(&self, channel: &Channel) -> bool {
        self.are_ordered(&channel.receive_paths)
    }

    /// Logan's `one_to_one` is the last two together.
    pub fn facts(&self, channel: &Channel) -> Facts {
        Facts {
            one_shot: self.one_shot(channel),
            single_sender: self.fan_out(channel),
            single_receiver: self.fan_in(channel),
        }
    }

    /// The labels of `path`, last first.
    pub fn labels(&self, path: Path) -> impl Iterator<Item = Label> {
        std::iter::successors(Some(self.node(path)), |node| Some(self.node(node.parent)))
            .map_while(|node| node.label)
    }
}

#[cfg(test)]
mod tests {
    use cmltopo_ir::Index;

    use super::*;

    #[test]
    fn the_prefix_test_agrees_with_comparing_labels() {
        let (mut pool, mut random) = (Pool::default(), fastrand::Rng::with_seed(1));
        for step in 0..150 {
            let thread = random.u32(..pool.leaves.len().min(3) as u32);
            if random.u8(..12) == 0 {
                pool.spawn(thread, Var::at(step))
            } else {
                pool.step(thread, Label::Call(Var::at(step)))
            }
        }
        let paths: Vec<_> = (0..pool.nodes.len() as u32)
            .map(|path| (Path(path), pool.labels(Path(path)).collect::<Vec<_>>()))
            .collect();
        for (a, a_labels) in &paths {
            for (b, b_labels) in &paths {
                assert_eq!(pool.is_prefix(*a, *b), b_labels.ends_with(a_labels));
            }
        }
    }
}
