//! The function that a thread is known by.
//!
//! A spawn is followed from call to call while the code only leads up to another function: the
//! model of `spawn`, a `fn () => loop 0`, or a wrapper that calls what it was given. That choice
//! only names the thread. Whatever it is, each job has all the operations that its threads may do.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Role, Var};
use rustc_hash::FxHashSet;

use super::calls::{Calls, Conduct, Operation};
use super::passing::{passers, receiver_of};
use crate::index::FlowIndex;
use crate::runners::Code;

/// A spawn is followed through at most so many calls in a row, and split into about so many jobs.
const MOST_CALLS: usize = 16;
const MOST_JOBS: usize = 2_000;

/// What the source says of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    Named,
    Anonymous,
    /// It belongs to the model of a library.
    Library,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Job {
    /// `None` if the thread gets to no function of the user's.
    pub function: Option<Var>,
    /// The call that gave the function to a wrapper.
    pub passed_at: Option<Var>,
    /// It is a wrapper, and unseen code gives it the function.
    pub wraps_unseen: bool,
}

struct Call {
    binding: Var,
    callee: Var,
    argument: Var,
    /// Each function that may be called, with its body.
    targets: Vec<(Var, BlockId)>,
    conduct: Conduct,
    /// The function of whose parameter the callee is a part.
    receiver: Option<Var>,
}

/// A function that a thread has got to, or the block that it starts with.
#[derive(Clone)]
struct Stage {
    function: Option<Var>,
    body: BlockId,
    job: Job,
    /// What the thread does in the earlier stages.
    operations: Vec<Operation>,
    earlier: Vec<BlockId>,
}

struct Follower<'a, 'p> {
    index: &'a FlowIndex<'p>,
    naming: &'a dyn Fn(Var) -> Naming,
    calls: &'a Calls,
}

/// The jobs of the threads that start with `body`.
pub fn jobs(
    index: &FlowIndex<'_>,
    naming: &dyn Fn(Var) -> Naming,
    calls: &Calls,
    body: BlockId,
) -> Vec<(Job, Vec<Operation>)> {
    let follower = Follower { index, naming, calls };
    let (job, operations, earlier) = Default::default();
    let mut pending = vec![Stage { function: None, body, job, operations, earlier }];
    let mut jobs: Vec<(Job, Vec<Operation>)> = Vec::new();
    while let Some(mut stage) = pending.pop() {
        let may_go_on = stage.earlier.len() < MOST_CALLS && jobs.len() + pending.len() < MOST_JOBS;
        let blocks = follower.blocks_of(stage.body);
        let Some(call) = may_go_on.then(|| follower.leading_call(&stage, &blocks)).flatten() else {
            stage.operations.extend(calls.operations_from([Code::Block(stage.body)]));
            jobs.push((stage.job, stage.operations));
            continue;
        };
        stage.operations.extend(follower.operations_beside(&call, &blocks));
        stage.earlier.push(stage.body);
        pending.extend(follower.next_stages(&stage, &call).into_iter().rev());
        if index.flow.may_hold(call.callee, Value::UNKNOWN) {
            jobs.push((Job { wraps_unseen: true, ..stage.job }, stage.operations));
        }
    }
    jobs
}

impl Follower<'_, '_> {
    /// `body` first, and then its branches, each with whether only an exception leads there.
    fn blocks_of(&self, body: BlockId) -> Vec<(BlockId, bool)> {
        let FlowIndex { program, flow, layout, .. } = self.index;
        let mut blocks = vec![(body, false)];
        let mut next = 0;
        while let Some(&(block, is_handler)) = blocks.get(next) {
            for &binding in &program.block(block).bindings {
                let bound = program.bound(binding);
                bound.for_each_block(|inner, _| match layout.role(inner) {
                    Role::Branch(_) if flow.enters(inner) => {
                        blocks.push((inner, is_handler || matches!(bound, Bound::Handle { .. })));
                    }
                    Role::Guarded(_) if flow.enters(inner) => blocks.push((inner, is_handler)),
                    _ => {}
                });
            }
            next += 1;
        }
        blocks
    }

    fn call_at(&self, binding: Var) -> Option<Call> {
        let FlowIndex { program, flow, .. } = self.index;
        let Bound::App(callee, argument) = *program.bound(binding) else { return None };
        let target =
            |&value: &Value| Some((value.binder()?, flow.function(program, value)?.1.body));
        let targets: Vec<(Var, BlockId)> = flow.values(callee).iter().filter_map(target).collect();
        let mut conduct = Conduct::default();
        for &(_, body) in &targets {
            let Conduct { communicates, serves, .. } = self.calls.conduct(Code::Block(body));
            conduct.communicates |= communicates;
            conduct.serves |= serves;
        }
        let receiver = receiver_of(self.index, callee);
        let goes_somewhere = !targets.is_empty() || flow.may_hold(callee, Value::UNKNOWN);
        (flow.runs(binding) && goes_somewhere).then_some(Call {
            binding,
            callee,
            argument,
            targets,
            conduct,
            receiver,
        })
    }

    fn calls_any(&self, call: &Call, wanted: impl Fn(Naming) -> bool) -> bool {
        call.targets.iter().any(|&(function, _)| wanted((self.naming)(function)))
    }

    /// The call that this stage only leads up to, if there is one.
    fn leading_call(&self, stage: &Stage, blocks: &[(BlockId, bool)]) -> Option<Call> {
        let FlowIndex { program, layout, .. } = self.index;
        let usual = blocks.iter().filter(|(_, is_handler)| !is_handler).map(|&(block, _)| block);
        let bindings = usual.clone().flat_map(|block| &program.block(block).bindings);
        let mut calls: Vec<Call> = bindings.filter_map(|&binding| self.call_at(binding)).collect();
        let is_behind = |body: BlockId| body == stage.body || stage.earlier.contains(&body);
        calls.retain(|call| !call.targets.iter().any(|&(_, body)| is_behind(body)));
        calls.sort_by_key(|call| layout.position(call.binding));

        let is_users = |call: &Call| self.calls_any(call, |naming| naming != Naming::Library);
        let naming = stage.function.map_or(Naming::Anonymous, self.naming);
        let communicates_itself =
            usual.into_iter().any(|block| !self.calls.operations_in(Code::Block(block)).is_empty())
                || calls.iter().any(|call| call.conduct.communicates && !is_users(call));
        // In Standard ML the first block is one call of the model's own thunk.
        let is_library = naming == Naming::Library
            || stage.function.is_none() && matches!(&calls[..], [only] if !is_users(only));
        let rank = if is_library {
            let is_given = |call: &Call| is_users(call) || call.targets.is_empty();
            calls.iter().position(is_given).or((calls.len() == 1).then_some(0))
        } else if let Some(wrapped) = self.wrapped_call(stage, &calls, communicates_itself) {
            Some(wrapped)
        } else if naming == Naming::Anonymous {
            self.main_call(&calls, communicates_itself)
        } else {
            None
        };
        let call = calls.swap_remove(rank?);
        // In a loop, only a function that was fixed before the loop is the same in each round.
        let is_fixed =
            call.targets.len() == 1 || call.receiver.is_some_and(|it| Some(it) != stage.function);
        let mut bodies = stage.earlier.iter().chain([&stage.body]);
        let is_in_loop = bodies.any(|&body| self.calls.conduct(Code::Block(body)).is_recursive);
        (is_fixed || !is_in_loop).then_some(call)
    }

    /// The call of the function that a wrapper was given. A server with a callback is no wrapper.
    fn wrapped_call(
        &self,
        stage: &Stage,
        calls: &[Call],
        communicates_itself: bool,
    ) -> Option<usize> {
        let FlowIndex { flow, layout, .. } = self.index;
        let is_wrapped = |call: &Call| {
            let mut users = self.index.uses(call.binding).iter();
            let is_statement = users.all(|&position| layout.binding_at(position).is_none());
            match call.receiver {
                None => false,
                Some(receiver) if Some(receiver) == stage.function => {
                    is_statement && flow.values(call.argument) == [Value::UNIT]
                }
                Some(_) => is_statement || call.conduct.communicates,
            }
        };
        let candidates = calls.iter().enumerate().filter(|(_, call)| is_wrapped(call));
        let (rank, wrapped) = candidates.max_by_key(|(_, call)| call.conduct.communicates)?;
        let is_loop = self.calls.conduct(Code::Block(stage.body)).is_recursive;
        if is_loop && communicates_itself {
            return None;
        }
        let is_rival = |call: &Call| {
            // Beside a loop that it wraps, a wrapper may call other functions that it was given.
            let is_given_too = call.receiver.is_some() && !wrapped.conduct.serves;
            let is_the_real_work = call.conduct.serves && !wrapped.conduct.serves;
            is_the_real_work || call.conduct.communicates && (is_loop || is_given_too)
        };
        let mut others = calls.iter().filter(|call| call.targets != wrapped.targets);
        (!others.any(is_rival)).then_some(rank)
    }

    /// For a function without a name: its last loop, or the one function that does all its work.
    fn main_call(&self, calls: &[Call], communicates_itself: bool) -> Option<usize> {
        let is_named = |call: &Call| self.calls_any(call, |naming| naming == Naming::Named);
        let last_loop = calls.iter().rposition(|call| is_named(call) && call.conduct.serves);
        if last_loop.is_some() || communicates_itself {
            return last_loop;
        }
        let Some(rank) = calls.iter().position(|call| call.conduct.communicates) else {
            return calls.iter().rposition(is_named);
        };
        let is_alone = !calls[rank + 1..].iter().any(|call| call.conduct.communicates);
        (is_alone && is_named(&calls[rank])).then_some(rank)
    }

    /// What the function with these blocks does apart from `call`.
    fn operations_beside(&self, call: &Call, blocks: &[(BlockId, bool)]) -> Vec<Operation> {
        let home = self.index.layout.block_of(call.binding);
        let mut operations: Vec<Operation> = Vec::new();
        let mut called: Vec<Code> = Vec::new();
        for &(block, _) in blocks {
            operations.extend(self.calls.operations_in(Code::Block(block)));
            // A target is visited once for each call of it, and only this call is left out.
            let mut skipped: FxHashSet<BlockId> = FxHashSet::default();
            skipped.extend(call.targets.iter().map(|&(_, body)| body).filter(|_| block == home));
            self.index.for_each_inner_code(Code::Block(block), |code| {
                let is_left_out = match code {
                    Code::Block(inner) => match self.index.layout.role(inner) {
                        Role::Body(..) => {
                            skipped.remove(&inner) || self.loops_to(inner, blocks, call)
                        }
                        Role::Main | Role::Thread(_) | Role::Branch(_) | Role::Guarded(_) => true,
                    },
                    Code::Event(_) | Code::Unseen => false,
                };
                called.extend((!is_left_out).then_some(code));
            });
        }
        operations.extend(self.calls.operations_from(called));
        operations
    }

    /// Whether `body` is that of these blocks, where it would make the same call again.
    fn loops_to(&self, body: BlockId, blocks: &[(BlockId, bool)], call: &Call) -> bool {
        let Role::Body(_, function) = self.index.layout.role(body) else { return false };
        // Under its own name a function has the same free variables; another closure may not.
        let is_own_call = |&user: &Var| {
            let is_inside = blocks.iter().any(|each| each.0 == self.index.layout.block_of(user));
            let bound = self.index.program.bound(user);
            !is_inside || matches!(*bound, Bound::App(callee, _) if callee == function.name)
        };
        let value = self.index.flow.values(function.name).iter().find_map(|value| value.binder());
        body == blocks[0].0
            && call.receiver != value
            && value.is_some_and(|value| self.index.consumers(value).iter().all(is_own_call))
    }

    /// One for each function that `call` may run, and for each call that has passed that function.
    fn next_stages(&self, stage: &Stage, call: &Call) -> Vec<Stage> {
        let passers = passers(self.index, call.callee);
        let mut stages: Vec<Stage> = Vec::new();
        for &(function, body) in &call.targets {
            let own = passers[passers.partition_point(|each| each.0 < function)..].iter();
            let own = own.take_while(|each| each.0 == function);
            let mut places: Vec<Option<Var>> = own.map(|each| Some(each.1)).collect();
            if places.is_empty() {
                places.push(stage.job.passed_at);
            }
            let is_users = (self.naming)(function) != Naming::Library;
            for passed_at in places {
                let known = if is_users { Some(function) } else { stage.job.function };
                let job = Job { function: known, passed_at, wraps_unseen: false };
                stages.push(Stage { function: Some(function), body, job, ..stage.clone() });
            }
        }
        stages
    }
}
