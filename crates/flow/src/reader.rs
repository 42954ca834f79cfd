//! Reading a solution, with a record of what was read. A result holds until some of that changes.

use std::cell::RefCell;
use std::sync::Arc;

use cmltopo_ir::{BlockId, Function, Index, Program, Tag, Var};
use fixedbitset::FixedBitSet;

use crate::graph::Node;
use crate::solution::{UNKNOWN_CONSUMERS, v};
use crate::{Flow, Value};

/// A result that reads more than this is taken to depend on everything.
const MOST_READS: usize = 2_000;

/// One of the two things to know of a set or its variable. Its *facts* are its values and marks. Its
/// *links* are its successors, its consumers, its uses, and what stands inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Topic(u32);

impl Topic {
    fn facts(node: Node) -> Topic {
        Topic(2 * node.0)
    }

    fn links(node: Node) -> Topic {
        Topic(2 * node.0 + 1)
    }
}

/// What one revision has changed, and perhaps a little more.
pub struct Changes(FixedBitSet);

impl Changes {
    pub(crate) fn new(nodes: usize) -> Changes {
        Changes(FixedBitSet::with_capacity(2 * nodes))
    }

    pub(crate) fn add_facts(&mut self, node: Node) {
        self.0.insert(Topic::facts(node).0 as usize);
    }

    pub(crate) fn add_links(&mut self, node: Node) {
        self.0.insert(Topic::links(node).0 as usize);
    }
}

/// What some result has read. The default is everything.
#[derive(Clone, Debug, Default)]
pub struct Reads(Option<Arc<[Topic]>>);

impl Reads {
    pub fn survive(&self, changes: &Changes) -> bool {
        let is_kept = |topic: &Topic| !changes.0.contains(topic.0 as usize);
        self.0.as_ref().is_some_and(|topics| topics.iter().all(is_kept))
    }
}

pub struct Reader<'a> {
    flow: &'a Flow,
    /// `None` while nothing is recorded, and once too much has been read.
    topics: RefCell<Option<Vec<Topic>>>,
}

impl<'a> Reader<'a> {
    pub fn new(flow: &'a Flow) -> Reader<'a> {
        Reader { flow, topics: RefCell::new(None) }
    }

    /// Runs `read`, and says what it has read. That counts for the record around it, too.
    pub fn recorded<T>(&self, read: impl FnOnce() -> T) -> (T, Reads) {
        if !self.flow.graph.keeps_history() {
            return (read(), Reads::default());
        }
        let outer = self.topics.replace(Some(Vec::new()));
        let result = read();
        let reads = Reads(self.topics.replace(outer).map(|mut topics| {
            topics.sort_unstable();
            topics.dedup();
            topics.into()
        }));
        self.read_again(&reads);
        (result, reads)
    }

    /// For a result that is reused.
    pub fn read_again(&self, reads: &Reads) {
        let mut record = self.topics.borrow_mut();
        match (&mut *record, &reads.0) {
            (Some(topics), Some(more)) if topics.len() + more.len() < MOST_READS => {
                topics.extend(more.iter())
            }
            _ => *record = None,
        }
    }

    /// The solution, for a result that then depends on all of it.
    pub fn whole(&self) -> &'a Flow {
        self.topics.take();
        self.flow
    }

    fn read(&self, topic: Topic) {
        let mut record = self.topics.borrow_mut();
        match &mut *record {
            Some(topics) if topics.len() < MOST_READS => topics.push(topic),
            Some(_) => *record = None,
            None => {}
        }
    }

    /// A set that is not made yet is read as a fact of its `owner`.
    fn set(&self, node: Node, owner: Node) -> &'a [Value] {
        self.read(Topic::facts(if node == Node::NOWHERE { owner } else { node }));
        self.flow.graph.sets.values(node)
    }

    /// Records that the uses of `var` in the program are read, or the code inside it.
    pub fn read_text(&self, var: Var) {
        self.read(Topic::links(v(var)));
    }

    /// V
    pub fn values(&self, var: Var) -> &'a [Value] {
        self.set(v(var), v(var))
    }

    pub fn may_hold(&self, var: Var, value: Value) -> bool {
        self.read(Topic::facts(v(var)));
        self.flow.may_hold(var, value)
    }

    /// Variables with the same key have the same values. One with a single value may have none.
    pub fn values_key(&self, var: Var) -> Option<u32> {
        self.flow.graph.sets.key(v(var))
    }

    /// See [`Flow::contents`].
    pub fn contents(&self, binder: Var) -> &'a [Value] {
        self.set(self.flow.extra(binder).inner, v(binder))
    }

    /// What this binding may raise, unless it is a primitive; for an event, what a `sync` on it may.
    pub fn raised_by(&self, var: Var) -> &'a [Value] {
        self.set(self.flow.extra(var).raised, v(var))
    }

    pub fn returned(&self, block: BlockId) -> &'a [Value] {
        self.set(self.flow.returned_node(block), self.flow.unit)
    }

    /// The exceptions that may leave this block.
    pub fn raised_from(&self, block: BlockId) -> &'a [Value] {
        self.set(self.flow.raised_node(block), self.flow.unit)
    }

    pub fn function(&self, program: &Program, value: Value) -> Option<(Var, Function)> {
        self.flow.function(program, value)
    }

    pub fn runs(&self, binding: Var) -> bool {
        self.read(Topic::facts(v(binding)));
        self.flow.runs(binding)
    }

    pub fn enters(&self, block: BlockId) -> bool {
        match self.flow.entries[block.index()] {
            Node::NOWHERE => {
                self.read(Topic::links(self.flow.returned_node(block)));
                false
            }
            entry => !self.set(entry, entry).is_empty(),
        }
    }

    /// Whether `var` is an event that something may synchronize on.
    pub fn is_synced(&self, program: &Program, var: Var) -> bool {
        program.definition(var).is_some_and(|bound| bound.is_event())
            && !self.set(self.flow.extra(var).used, v(var)).is_empty()
    }

    /// Whether unseen code can reach the values that `binder` makes.
    pub fn escapes(&self, binder: Var) -> bool {
        self.read(Topic::facts(v(binder)));
        self.flow.escapes.contains(binder.index())
    }

    /// For a function, what calls it: an application, a `%callcc`, or a guard or `wrap` event. For
    /// an event, the `sync`s and events around it. For a channel, its send and receive events. For
    /// a cell, what reads it, and for a buffer also what writes it. They ascend.
    pub fn consumers(&self, binder: Var) -> &'a [Var] {
        self.read(Topic::links(v(binder)));
        &self.flow.consumers[self.flow.extra(binder).consumers as usize]
    }

    /// What calls unseen code, or synchronizes on its events.
    pub fn consumers_of_unknown(&self) -> &'a [Var] {
        self.read(Topic::links(self.flow.unknown));
        &self.flow.consumers[UNKNOWN_CONSUMERS as usize]
    }

    /// The payloads of the arms that may get a sealed value back from unseen code, ascending.
    pub fn unsealed_into(&self, tag: Tag) -> Vec<Var> {
        let vault = self.whole().vaults.get(&tag).copied().unwrap_or(Node::NOWHERE);
        let mut payloads: Vec<Var> =
            self.successors(vault).filter_map(|node| self.var_at(node)).collect();
        payloads.sort_unstable();
        payloads.dedup();
        payloads
    }
}

/// The graph of inclusions.
impl<'a> Reader<'a> {
    pub fn node(&self, var: Var) -> Node {
        v(var)
    }

    pub fn var_at(&self, node: Node) -> Option<Var> {
        (node.index() < self.flow.extras.len()).then(|| Var::at(node.index()))
    }

    pub fn result_node(&self, block: BlockId) -> Node {
        self.flow.returned_node(block)
    }

    pub fn contents_node(&self, binder: Var) -> Option<Node> {
        self.read(Topic::facts(v(binder)));
        Some(self.flow.extra(binder).inner).filter(|&node| node != Node::NOWHERE)
    }

    /// The sets that include `node` directly, in no particular order.
    pub fn successors(&self, node: Node) -> impl Iterator<Item = Node> + use<'a> {
        if node != Node::NOWHERE {
            self.read(Topic::links(node));
        }
        self.flow.graph.successors(node)
    }
}
