//! What runs what: blocks and events, joined by calls, `sync`s and spawns.

use cmltopo_ir::{BlockId, Bound, Role, Var};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::index::{FlowIndex, function_value};

/// Code that more calls than this may lead to is taken to run often, and in several threads.
const MOST_CALLS: usize = 2_000;
const MOST_CODE: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Code {
    Block(BlockId),
    Event(Var),
    Unseen,
}

/// The threads that may run some code.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Threads {
    Nobody,
    /// Those that start with this block.
    Only(BlockId),
    Several,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Runs {
    by: Threads,
    /// It may run more than once in one run of the program.
    repeats: bool,
}

const NEVER: Runs = Runs { by: Threads::Nobody, repeats: false };
const ANYHOW: Runs = Runs { by: Threads::Several, repeats: true };

/// Who runs some blocks, and all code that leads to them.
pub struct Runners(IndexMap<Code, Runs, FxBuildHasher>);

impl FlowIndex<'_> {
    pub fn starts_thread(&self, code: Code) -> bool {
        matches!(code, Code::Block(block) if matches!(self.layout.role(block), Role::Main | Role::Thread(_)))
    }

    /// The code that a consumer is, or stands in.
    pub fn code_of(&self, user: Var) -> Code {
        match self.program.bound(user).is_event() {
            true => Code::Event(user),
            false => Code::Block(self.layout.block_of(user)),
        }
    }

    /// Visits what `code` runs or spawns directly.
    pub fn for_each_inner_code(&self, code: Code, mut visit: impl FnMut(Code)) {
        let FlowIndex { program, flow, .. } = self;
        let consumer = |user: Var, visit: &mut dyn FnMut(Code)| {
            self.for_each_inner_event(user, |inner| {
                if let Some(event) = inner.binder() {
                    visit(Code::Event(event));
                }
            });
            let blocks = |block: BlockId| flow.enters(block).then_some(Code::Block(block));
            match *program.bound(user) {
                Bound::App(callee, _)
                | Bound::Callcc(callee)
                | Bound::Wrap(_, callee)
                | Bound::WrapHandler(_, callee)
                | Bound::Guard(callee)
                | Bound::WithNack(callee) => {
                    self.functions_in(callee)
                        .filter_map(|function| blocks(function.body))
                        .for_each(visit);
                }
                Bound::Fun(_) | Bound::Rec(_) => {}
                ref bound => {
                    bound.for_each_block(|inner, _| blocks(inner).into_iter().for_each(&mut *visit))
                }
            }
        };
        match code {
            Code::Event(event) => consumer(event, &mut visit),
            Code::Block(block) => {
                for &binding in
                    program.block(block).bindings.iter().take_while(|&&each| flow.runs(each))
                {
                    if !program.bound(binding).is_event() {
                        consumer(binding, &mut visit);
                    }
                }
            }
            Code::Unseen => {
                for &value in flow.whole().escaped() {
                    match (flow.function(program, value), value.binder()) {
                        (Some((_, function)), _) => visit(Code::Block(function.body)),
                        (_, Some(event)) if self.is_synced(event) => visit(Code::Event(event)),
                        _ => {}
                    }
                }
            }
        }
    }
}

/// The code from which a thread can get to these bindings and events. `None` if that is too much.
pub fn code_leading_to(
    index: &FlowIndex<'_>,
    marks: impl IntoIterator<Item = Var>,
) -> Option<FxHashSet<Code>> {
    let FlowIndex { program, layout, .. } = index;
    let mut pending: Vec<Code> = marks.into_iter().map(|mark| index.code_of(mark)).collect();
    let mut all: FxHashSet<Code> = FxHashSet::default();
    while let Some(code) = pending.pop() {
        if all.len() + pending.len() > MOST_CODE {
            return None;
        } else if !all.insert(code) {
            continue;
        }
        let value = match code {
            Code::Unseen => continue,
            Code::Event(event) => event,
            Code::Block(block) => match layout.role(block) {
                Role::Main => continue,
                Role::Body(group, function) => function_value(program, group, function),
                Role::Thread(owner) | Role::Branch(owner) | Role::Guarded(owner) => {
                    pending.push(index.code_of(owner));
                    continue;
                }
            },
        };
        pending.extend(index.consumers(value).iter().map(|&user| index.code_of(user)));
    }
    Some(all)
}

impl Runners {
    pub fn of(index: &FlowIndex<'_>, blocks: impl Iterator<Item = BlockId>) -> Runners {
        let mut all: IndexMap<Code, Runs, FxBuildHasher> =
            blocks.map(|block| (Code::Block(block), NEVER)).collect();
        // Each call, `sync` or spawn, as the ranks of the outer code and the inner.
        let mut edges: Vec<(usize, usize)> = Vec::new();
        let mut inner = 0;
        while let Some((&code, _)) = all.get_index(inner) {
            let (owner, value) = match code {
                Code::Unseen => (None, None),
                Code::Event(event) => (None, Some(event)),
                Code::Block(block) if !index.flow.enters(block) => (None, None),
                Code::Block(block) => match index.layout.role(block) {
                    Role::Body(group, function) => {
                        (None, Some(function_value(index.program, group, function)))
                    }
                    role => (role.owner(), None),
                },
            };
            let users = value.map_or(owner.as_slice(), |value| index.consumers(value));
            if edges.len() + users.len() > MOST_CALLS {
                return Runners(IndexMap::default());
            }
            let unseen = value.is_some_and(|value| index.escapes(value)).then_some(Code::Unseen);
            for outer in users.iter().map(|&user| index.code_of(user)).chain(unseen) {
                edges.push((all.insert_full(outer, NEVER).0, inner));
            }
            inner += 1;
        }
        edges.sort_unstable();
        let mut runners = Runners(all);
        runners.spread(index, &edges);
        runners
    }

    fn spread(&mut self, index: &FlowIndex<'_>, edges: &[(usize, usize)]) {
        let roots = [(Code::Block(index.program.main()), NEVER), (Code::Unseen, ANYHOW)];
        let mut pending: Vec<(usize, Runs)> = roots
            .into_iter()
            .filter_map(|(root, runs)| Some((self.0.get_index_of(&root)?, runs)))
            .collect();
        while let Some((rank, mut arriving)) = pending.pop() {
            let Some((&code, runs)) = self.0.get_index_mut(rank) else { continue };
            let captures = match code {
                Code::Block(block) => {
                    if index.starts_thread(code) {
                        arriving.by = Threads::Only(block);
                    }
                    index.first_capture(block).is_some()
                }
                Code::Event(event) => index.captures(event),
                Code::Unseen => false,
            };
            let after = match runs.by {
                _ if captures => ANYHOW,
                Threads::Nobody => arriving,
                earlier if earlier == arriving.by => Runs { repeats: true, ..arriving },
                _ => ANYHOW,
            };
            if std::mem::replace(runs, after) != after {
                let outgoing = edges[edges.partition_point(|edge| edge.0 < rank)..].iter();
                pending
                    .extend(outgoing.take_while(|edge| edge.0 == rank).map(|edge| (edge.1, after)));
            }
        }
    }

    fn runs(&self, block: BlockId) -> Runs {
        self.0.get(&Code::Block(block)).copied().unwrap_or(ANYHOW)
    }

    pub fn repeats(&self, block: BlockId) -> bool {
        self.runs(block).repeats
    }

    /// The first block of the threads that run this one, if they all have the same.
    pub fn start_of(&self, block: BlockId) -> Option<BlockId> {
        match self.runs(block).by {
            Threads::Only(start) => Some(start),
            Threads::Nobody | Threads::Several => None,
        }
    }

    pub fn can_run(&self, block: BlockId) -> bool {
        self.runs(block).by != Threads::Nobody
    }

    /// Whether one and the same thread runs all these blocks, leaving out those that nothing runs.
    pub fn in_one_thread(&self, blocks: impl Iterator<Item = BlockId>) -> bool {
        let mut threads =
            blocks.map(|block| self.runs(block).by).filter(|&by| by != Threads::Nobody);
        match threads.next() {
            Some(first @ Threads::Only(start)) => {
                !self.repeats(start) && threads.all(|by| by == first)
            }
            _ => false,
        }
    }
}
