//! Small-step evaluators written from the papers' rules, by substitution. They share only the
//! parser with the product.

mod algol;
mod expr;
mod fibers;
pub mod generator;
mod mini_cml;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::Hash;

use cmltopo_calculi::Calculus;
use cmltopo_ir::Facts;

/// The turns taken at each spawn: 0 for the parent, 1 for the child.
type Path = Vec<u8>;

/// The channels of one run: where each was made, and its sends and receives.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Channels(Vec<(u32, [Vec<Operation>; 2])>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Operation {
    /// Where it was synchronized on, once it has been.
    synchronized: Option<Path>,
    is_ordered: bool,
}

impl Channels {
    fn make(&mut self, site: u32) -> usize {
        self.0.push((site, Default::default()));
        self.0.len() - 1
    }

    /// Returns the operation's rank.
    fn offer(&mut self, channel: usize, is_send: bool, path: &Path) -> usize {
        let operations = &mut self.0[channel].1[usize::from(!is_send)];
        let is_ordered = operations.iter().all(|earlier| {
            earlier.synchronized.as_ref().is_some_and(|done| path.starts_with(done))
        });
        operations.push(Operation { synchronized: None, is_ordered });
        operations.len() - 1
    }

    fn synchronize(&mut self, channel: usize, is_send: bool, rank: usize, path: &Path) {
        self.0[channel].1[usize::from(!is_send)][rank].synchronized = Some(path.clone());
    }

    /// The offers of one `sync`, in a language where it makes them.
    fn offer_all(&mut self, offers: impl Iterator<Item = (usize, bool)>, path: &Path) {
        for (channel, is_send) in offers.collect::<BTreeSet<_>>() {
            let rank = self.offer(channel, is_send, path);
            self.synchronize(channel, is_send, rank, path);
        }
    }
}

fn fork(parent: &mut Path) -> Path {
    let child = [parent.as_slice(), &[1]].concat();
    parent.push(0);
    child
}

trait Configuration: Clone + Eq + Hash {
    /// Takes the steps whose order cannot matter.
    fn settle(&mut self);
    /// What each other step leads to.
    fn successors(&self) -> Vec<Self>;
    /// `None` while the main thread has no value.
    fn result(&self) -> Option<String>;
    fn channels(&self) -> &Channels;
}

#[derive(Debug, Default)]
pub struct Behaviour {
    /// What the program can print. A deadlock prints nothing.
    pub outputs: BTreeSet<String>,
    /// Under the offset of each creation.
    pub facts: BTreeMap<u32, Facts>,
}

fn explore<C: Configuration>(start: C) -> Behaviour {
    let (mut behaviour, mut seen, mut pending) =
        (Behaviour::default(), HashSet::new(), vec![start]);
    while let Some(mut configuration) = pending.pop() {
        configuration.settle();
        if !seen.insert(configuration.clone()) {
            continue;
        }
        let successors = configuration.successors();
        if successors.is_empty() {
            behaviour
                .outputs
                .insert(configuration.result().map_or(String::new(), |result| result + "\n"));
            for (site, [sends, receives]) in &configuration.channels().0 {
                let [single_sender, single_receiver] = [sends, receives]
                    .map(|operations| operations.iter().all(|each| each.is_ordered));
                let facts = behaviour.facts.entry(*site).or_insert(Facts::ALL);
                *facts =
                    facts.and(Facts { one_shot: sends.len() <= 1, single_sender, single_receiver });
            }
        }
        pending.extend(successors);
    }
    behaviour
}

/// Over every schedule. The program must end in each.
pub fn behaviour(calculus: Calculus, source: &str) -> Behaviour {
    let program = expr::convert(&cmltopo_calculi::parse(calculus, source).unwrap());
    match calculus {
        Calculus::MiniCml => explore(mini_cml::start(program)),
        Calculus::Algol => explore(algol::start(program)),
        Calculus::Fibers => explore(fibers::start(program)),
    }
}
