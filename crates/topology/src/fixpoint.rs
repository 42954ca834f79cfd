//! Least solutions of recursive queries, found on demand.

use std::collections::BinaryHeap;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::budget::Budget;

/// Deeper queries wait on the worklist, so that a long call chain needs no deep stack.
const MAX_DEPTH: usize = 48;
const END: u32 = u32::MAX;

struct Entry<A> {
    answer: A,
    first_reader: u32,
    queued: bool,
}

pub struct Table<Q, A> {
    entries: IndexMap<Q, Entry<A>, FxBuildHasher>,
    /// Linked lists of the entries to evaluate again when an answer grows.
    readers: Vec<(u32, u32)>,
    /// Newest first: a query is mostly newer than those that read it.
    worklist: BinaryHeap<u32>,
    evaluating: Vec<u32>,
    /// An answer that makes the first query hopeless.
    worst: Option<A>,
}

impl<Q, A> Default for Table<Q, A> {
    fn default() -> Self {
        Table {
            entries: IndexMap::default(),
            readers: Vec::new(),
            worklist: BinaryHeap::new(),
            evaluating: Vec::new(),
            worst: None,
        }
    }
}

impl<Q, A> Table<Q, A> {
    fn clear(&mut self) {
        self.entries.clear();
        self.readers.clear();
        self.worklist.clear();
        self.worst = None;
    }

    fn enqueue(&mut self, index: u32) {
        if !std::mem::replace(&mut self.entries[index as usize].queued, true) {
            self.worklist.push(index);
        }
    }
}

/// Equations whose right sides `ask` for each other's answers.
pub trait System {
    type Query: Copy + Eq + Hash;
    /// The default is the least answer.
    type Answer: Copy + Eq + Default;

    fn table(&mut self) -> &mut Table<Self::Query, Self::Answer>;
    fn budget(&mut self) -> &mut Budget;
    fn evaluate(&mut self, query: Self::Query) -> Self::Answer;
    fn join(&mut self, a: Self::Answer, b: Self::Answer) -> Self::Answer;

    /// Whether this answer to any query means that the first one can prove nothing.
    fn is_worst(answer: Self::Answer) -> bool;

    /// The answer so far. If it grows, the query that asks is evaluated again.
    fn ask(&mut self, query: Self::Query) -> Self::Answer {
        self.budget().spend(1);
        let is_spent = self.budget().is_spent();
        let table = self.table();
        let known = table.entries.len();
        let entry = table.entries.entry(query);
        let index = entry.index();
        entry.or_insert(Entry {
            answer: Self::Answer::default(),
            first_reader: END,
            queued: false,
        });
        if index == known {
            if table.evaluating.len() < MAX_DEPTH && !is_spent {
                self.update(index as u32);
            } else {
                table.enqueue(index as u32);
            }
        }
        let table = self.table();
        let entry = &mut table.entries[index];
        if let Some(&reader) = table.evaluating.last() {
            table.readers.push((reader, entry.first_reader));
            entry.first_reader = table.readers.len() as u32 - 1;
        }
        entry.answer
    }

    fn update(&mut self, index: u32) {
        cmltopo_ir::checkpoint();
        let table = self.table();
        table.evaluating.push(index);
        let (&query, entry) = table.entries.get_index(index as usize).expect("the entry was made");
        let before = entry.answer;
        let found = self.evaluate(query);
        let answer = self.join(before, found);
        let table = self.table();
        table.evaluating.pop();
        if table.worst.is_none() && Self::is_worst(answer) {
            table.worst = Some(answer);
            self.budget().hurry();
        }
        let table = self.table();
        if answer != before {
            let entry = &mut table.entries[index as usize];
            entry.answer = answer;
            let mut link = std::mem::replace(&mut entry.first_reader, END);
            while let Some(&(reader, next)) = table.readers.get(link as usize) {
                table.enqueue(reader);
                link = next;
            }
        }
    }

    /// Starts from no answers. If the budget runs out, the answer is the worst one or none.
    fn solve(&mut self, query: Self::Query) -> Option<Self::Answer> {
        self.table().clear();
        self.ask(query);
        while !self.budget().is_spent()
            && let Some(index) = self.table().worklist.pop()
        {
            self.table().entries[index as usize].queued = false;
            self.update(index);
        }
        let is_spent = self.budget().is_spent();
        let table = self.table();
        if is_spent { table.worst } else { Some(table.entries[&query].answer) }
    }
}
