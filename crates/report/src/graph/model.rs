//! What all pictures are made of.

use cmltopo_ir::Var;
use cmltopo_topology::{Analyzer, Topology};

use super::Outliner;
use super::folders::{Folder, folders};
use super::names::{Module, Name, Namer, tell_apart};
use super::threads::{Thread, threads};
use crate::table::inert;
use crate::{Explanation, Explanations, Subject, explanations};

/// A channel or a buffer.
pub struct Conduit {
    pub name: Name,
    pub explanation: Explanation,
    /// Ranks of threads, ascending.
    pub senders: Vec<usize>,
    pub receivers: Vec<usize>,
}

pub struct Graph {
    pub title: String,
    pub modules: Vec<Module>,
    pub threads: Vec<Thread>,
    pub channels: Vec<Conduit>,
    /// For each module, its threads and then its channels.
    pub members: Vec<Vec<Thing>>,
    pub folders: Vec<Folder>,
    /// For each module, that of its folder.
    folder_ranks: Vec<usize>,
}

/// What a box stands for, by its rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Thing {
    Folder(usize),
    Module(usize),
    Thread(usize),
    Channel(usize),
}

impl Graph {
    pub fn new(
        subject: Subject<'_>,
        analyzer: &Analyzer,
        topology: &Topology,
        outliner: Option<Outliner>,
    ) -> Graph {
        let Explanations { channels: mut explained, buffers, .. } = explanations(subject, topology);
        explained.extend(buffers);
        explained.sort_by_key(|each| each.channel.location.span);
        let rank = |creation: Var| {
            explained.partition_point(|each| each.channel.location.span < subject.span(creation))
        };
        let mut namer = Namer::new(subject, outliner);
        let mut threads = threads(subject, analyzer, outliner.is_some(), &mut namer, rank);
        let conduit = |explanation: Explanation| {
            let text = explanation.channel.name.clone().unwrap_or("unnamed".to_owned());
            let name = namer.name(&explanation.channel.location, text);
            Conduit { name, explanation, senders: Vec::new(), receivers: Vec::new() }
        };
        let mut channels: Vec<Conduit> = explained.into_iter().map(conduit).collect();
        for (rank, thread) in threads.iter().enumerate() {
            for &channel in &thread.sends {
                channels[channel].senders.push(rank);
            }
            for &channel in &thread.receives {
                channels[channel].receivers.push(rank);
            }
        }

        let modules = namer.into_modules();
        tell_apart(threads.iter_mut().map(|thread| &mut thread.name).collect(), &modules);
        tell_apart(channels.iter_mut().map(|channel| &mut channel.name).collect(), &modules);
        let title = inert(&subject.lowered.files[0].path).into_owned();
        let folders = folders(&modules);
        let mut folder_ranks = vec![0; modules.len()];
        for (rank, folder) in folders.iter().enumerate() {
            for &module in &folder.modules {
                folder_ranks[module] = rank;
            }
        }
        let mut graph =
            Graph { title, modules, threads, channels, members: Vec::new(), folders, folder_ranks };
        let mut members = vec![Vec::new(); graph.modules.len()];
        for thing in graph.threads_and_channels() {
            if let Some(module) = graph.module_of(thing) {
                members[module].push(thing);
            }
        }
        graph.members = members;
        graph
    }

    pub fn threads_and_channels(&self) -> impl Iterator<Item = Thing> + use<> {
        let threads = (0..self.threads.len()).map(Thing::Thread);
        threads.chain((0..self.channels.len()).map(Thing::Channel))
    }

    pub fn module_of(&self, thing: Thing) -> Option<usize> {
        match thing {
            Thing::Folder(_) => None,
            Thing::Module(rank) => Some(rank),
            Thing::Thread(rank) => self.threads[rank].name.module,
            Thing::Channel(rank) => self.channels[rank].name.module,
        }
    }

    /// Its module, or the thing itself if it has none.
    pub fn module_box(&self, thing: Thing) -> Thing {
        self.module_of(thing).map_or(thing, Thing::Module)
    }

    pub fn folder_box(&self, thing: Thing) -> Thing {
        self.module_of(thing).map_or(thing, |module| Thing::Folder(self.folder_ranks[module]))
    }

    pub fn is_library(&self, thing: Thing) -> bool {
        self.module_of(thing).is_some_and(|module| self.modules[module].library.is_some())
    }

    /// All threads and channels, but for the channels of libraries that no run creates.
    pub fn shown(&self) -> impl Iterator<Item = Thing> {
        self.threads_and_channels().filter(|&thing| {
            let Thing::Channel(rank) = thing else { return true };
            self.channels[rank].explanation.channel.reached || !self.is_library(thing)
        })
    }

    /// The ways that a message may go to or from a thread or a channel.
    pub fn arrows_at(&self, thing: Thing) -> Vec<(Thing, Thing)> {
        match thing {
            Thing::Folder(_) | Thing::Module(_) => Vec::new(),
            Thing::Thread(rank) => {
                let Thread { sends, receives, .. } = &self.threads[rank];
                let sends = sends.iter().map(|&channel| (thing, Thing::Channel(channel)));
                sends.chain(receives.iter().map(|&each| (Thing::Channel(each), thing))).collect()
            }
            Thing::Channel(rank) => {
                let Conduit { senders, receivers, .. } = &self.channels[rank];
                let sends = senders.iter().map(|&thread| (Thing::Thread(thread), thing));
                sends.chain(receivers.iter().map(|&each| (thing, Thing::Thread(each)))).collect()
            }
        }
    }

    /// All arrows, thread by thread.
    pub fn arrows(&self) -> impl Iterator<Item = (Thing, Thing)> {
        (0..self.threads.len()).flat_map(|rank| self.arrows_at(Thing::Thread(rank)))
    }
}
