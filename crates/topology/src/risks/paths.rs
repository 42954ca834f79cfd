//! A search for the paths of one thread that avoid some operations and reach others.
//!
//! It enters only the code that leads to such an operation, and each piece of code once. So it may
//! miss a path, but each that it finds matches its calls with their returns.

use cmltopo_flow::Value;
use cmltopo_ir::{BlockId, Bound, Case, Role, Var, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Turn;
use super::arguments::Arguments;
use crate::index::{FlowIndex, function_value};
use crate::runners::Code;

/// A search stops after so many bindings.
const MOST_STEPS: usize = 3_000;
const MOST_EXCEPTIONS: usize = 4;

pub type Path = Vec<Turn>;

/// What a binding, or a base event that happens, means to a path.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sign {
    Pass,
    Stop,
    Goal,
    /// A goal, and the path goes on.
    Sight,
}

/// How a path may leave some code.
#[derive(Clone, Default)]
pub struct Exits {
    pub returns: Option<Path>,
    pub raises: Vec<(Value, Path)>,
}

impl Exits {
    fn returning() -> Exits {
        Exits { returns: Some(Path::new()), raises: Vec::new() }
    }

    fn after(mut self, before: &[Turn]) -> Exits {
        for path in self.returns.iter_mut().chain(self.raises.iter_mut().map(|raise| &mut raise.1))
        {
            path.splice(..0, before.iter().cloned());
        }
        self
    }

    fn add_raises(&mut self, raises: Vec<(Value, Path)>) {
        let room = MOST_EXCEPTIONS.saturating_sub(self.raises.len());
        self.raises.extend(raises.into_iter().take(room));
    }

    /// A path without an exception is the better witness.
    fn add(&mut self, other: Exits) {
        self.add_raises(other.raises);
        if other.returns.is_some() && self.returns.as_deref().is_none_or(has_exception) {
            self.returns = other.returns;
        }
    }

    /// The paths that return come first.
    pub fn paths(self) -> impl Iterator<Item = Path> {
        self.returns.into_iter().chain(self.raises.into_iter().map(|(_, path)| path))
    }
}

pub fn has_exception(path: &[Turn]) -> bool {
    path.iter().any(|turn| matches!(turn, Turn::Raises(_)))
}

pub struct Search<'a> {
    index: &'a FlowIndex<'a>,
    entered: &'a FxHashSet<Code>,
    sign: &'a dyn Fn(Var) -> Sign,
    follows_exceptions: bool,
    heeds_event_makers: bool,
    /// `None` while the code is being walked.
    known: FxHashMap<Code, Option<Exits>>,
    /// How often a path has come round to code that is being walked.
    rounds: usize,
    arguments: Arguments,
    steps: usize,
    /// The turns from the start to the present code.
    trail: Path,
    pub goals: Vec<(Var, Path)>,
}

impl<'a> Search<'a> {
    /// Only the `entered` code may have a binding or an event whose sign is not `Pass`.
    pub fn new(
        index: &'a FlowIndex<'a>,
        entered: &'a FxHashSet<Code>,
        sign: &'a dyn Fn(Var) -> Sign,
    ) -> Search<'a> {
        let (follows_exceptions, heeds_event_makers, known, steps, trail, goals) =
            Default::default();
        Search {
            index,
            entered,
            sign,
            follows_exceptions,
            heeds_event_makers,
            known,
            rounds: 0,
            arguments: Arguments::default(),
            steps,
            trail,
            goals,
        }
    }

    pub fn following_exceptions(self) -> Search<'a> {
        Search { follows_exceptions: true, ..self }
    }

    /// The sign of an event counts where it is made, too.
    pub fn heeding_event_makers(self) -> Search<'a> {
        Search { heeds_event_makers: true, ..self }
    }

    /// The rest of the block once `var` has its value.
    pub fn behind(&mut self, var: Var) -> Exits {
        self.bindings(self.index.bindings_behind(var))
    }

    /// As `behind`, and on through the `case`s and handlers around, to the end of the function.
    pub fn rest_of_function(&mut self, var: Var) -> Exits {
        let layout = self.index.layout;
        let (mut exits, mut block) = (self.behind(var), layout.block_of(var));
        while let role @ (Role::Branch(owner) | Role::Guarded(owner)) = layout.role(block) {
            if matches!(role, Role::Guarded(_)) {
                exits = self.handled(owner, exits);
            }
            exits = self.then(exits, |this| this.behind(owner));
            block = layout.block_of(owner);
        }
        exits
    }

    /// Goes on behind each call of the function that `var` stands in, and so on outwards. Returns a
    /// path that ends the thread.
    pub fn rest_of_thread(&mut self, var: Var) -> Option<Path> {
        let FlowIndex { program, layout, .. } = self.index;
        let (mut pending, mut seen) = (vec![(var, Path::new())], FxHashSet::<Var>::default());
        let mut ending: Option<Path> = None;
        while let Some((done, before)) = pending.pop().filter(|_| self.steps < MOST_STEPS) {
            self.steps += 1;
            if !seen.insert(done) {
                continue;
            }
            if program.definition(done).is_some_and(Bound::is_event) {
                pending
                    .extend(self.index.consumers(done).iter().map(|&user| (user, before.clone())));
                continue;
            }
            let exits = self.along(&before, |this| this.rest_of_function(done));
            let Some(path) = exits.returns else { continue };
            match layout.role(self.index.outermost_block(done)) {
                Role::Body(group, function) => {
                    let callers = self.index.consumers(function_value(program, group, function));
                    pending.extend(callers.iter().map(|&caller| (caller, path.clone())));
                }
                _ => ending = ending.or(Some(path)),
            }
        }
        ending
    }

    /// Runs `walk` with `turns` as the last of the path.
    fn along(&mut self, turns: &[Turn], walk: impl FnOnce(&mut Self) -> Exits) -> Exits {
        self.trail.extend_from_slice(turns);
        let exits = with_stack(|| walk(self));
        self.trail.truncate(self.trail.len() - turns.len());
        exits.after(turns)
    }

    fn then(&mut self, mut first: Exits, next: impl FnOnce(&mut Self) -> Exits) -> Exits {
        if let Some(path) = first.returns.take() {
            first.add(self.along(&path, next));
        }
        first
    }

    /// Each piece of code is walked once. A recursive call does not return.
    fn once(&mut self, code: Code, walk: impl FnOnce(&mut Self) -> Exits) -> Exits {
        if let Some(known) = self.known.get(&code) {
            self.rounds += usize::from(known.is_none());
            return known.clone().unwrap_or_default();
        }
        self.known.insert(code, None);
        let exits = with_stack(|| walk(self));
        self.known.insert(code, Some(exits.clone()));
        exits
    }

    pub fn block(&mut self, block: BlockId) -> Exits {
        let bindings = &self.index.program.block(block).bindings;
        match self.index.flow.enters(block) {
            true => self.once(Code::Block(block), |this| this.bindings(bindings)),
            false => Exits::default(),
        }
    }

    fn bindings(&mut self, bindings: &[Var]) -> Exits {
        let mut exits = Exits::returning();
        for &binding in bindings {
            exits = self.then(exits, |this| this.binding(binding));
            if exits.returns.is_none() {
                break;
            }
        }
        exits
    }

    /// Whether the path gets past this binding or base event.
    fn passes(&mut self, var: Var) -> bool {
        let sign = (self.sign)(var);
        if matches!(sign, Sign::Goal | Sign::Sight) {
            self.goals.push((var, self.trail.clone()));
        }
        matches!(sign, Sign::Pass | Sign::Sight)
    }

    pub fn binding(&mut self, binding: Var) -> Exits {
        let FlowIndex { program, flow, .. } = self.index;
        let bound = program.bound(binding);
        self.steps += 1;
        if self.steps > MOST_STEPS || !flow.runs(binding) {
            return Exits::default();
        }
        if bound.is_event() && !self.heeds_event_makers {
            return Exits::returning();
        }
        if !self.passes(binding) {
            return Exits::default();
        }
        let is_entered = |block: BlockId| self.entered.contains(&Code::Block(block));
        let mut has_entered_block = false;
        bound.for_each_block(|inner, _| has_entered_block |= is_entered(inner));
        match *bound {
            Bound::Case(ref case) if has_entered_block => self.case(binding, case),
            Bound::Handle { body, .. } if has_entered_block => {
                let guarded = self.block(body);
                self.handled(binding, guarded)
            }
            Bound::App(callee, argument) if self.enters_callee(callee) => {
                self.arguments.note(self.index, callee, argument);
                self.call(callee)
            }
            Bound::Sync(event) if self.enters_event(event) => self.events(flow.values(event)),
            _ => self.skipped(binding),
        }
    }

    fn enters_callee(&self, callee: Var) -> bool {
        let mut functions = self.index.functions_in(callee);
        functions.any(|function| self.entered.contains(&Code::Block(function.body)))
    }

    fn enters_event(&self, event: Var) -> bool {
        let mut makers = self.index.flow.values(event).iter().filter_map(|value| value.binder());
        makers.any(|maker| self.entered.contains(&Code::Event(maker)))
    }

    fn skipped(&mut self, binding: Var) -> Exits {
        let index = self.index;
        let returns = (!index.flow.values(binding).is_empty()).then(Path::new);
        let mut exits = Exits { returns, raises: Vec::new() };
        if self.follows_exceptions {
            for exception in index.likely_exceptions(binding).into_iter().take(MOST_EXCEPTIONS) {
                let raisers = index.raisers(binding, exception);
                if !raisers.is_empty() {
                    exits.raises.push((exception, vec![Turn::Raises(raisers)]));
                }
            }
        }
        exits
    }

    /// An arm that the first round cannot take, such as that for `nil` in a loop over `[x]`, counts
    /// only if another arm leads to a second round.
    fn case(&mut self, binding: Var, case: &Case) -> Exits {
        let index = self.index;
        let tagged =
            case.arms.iter().map(|arm| (!self.arguments.allow(index, case, arm.tag), arm.body));
        let mut arms: Vec<(bool, BlockId)> =
            tagged.chain(case.default.map(|body| (false, body))).collect();
        arms.retain(|&(_, arm)| index.flow.enters(arm));
        arms.sort_by_key(|&(needs_second_round, _)| needs_second_round);
        let (mut exits, rounds) = (Exits::default(), self.rounds);
        for &(needs_second_round, arm) in &arms {
            if !needs_second_round || self.rounds > rounds {
                let turn = (arms.len() > 1).then_some(Turn::Branch(binding, arm));
                exits.add(self.along(turn.as_slice(), |this| this.block(arm)));
            }
        }
        exits
    }

    fn handled(&mut self, handle: Var, guarded: Exits) -> Exits {
        let &Bound::Handle { exception: caught, handler, .. } = self.index.program.bound(handle)
        else {
            return guarded;
        };
        let mut exits = Exits { returns: guarded.returns, raises: Vec::new() };
        for (exception, path) in guarded.raises {
            match self.index.catcher(caught, handler, exception) {
                Some(block) => {
                    let handled = self.along(&path, |this| this.block(block));
                    exits.add_raises(handled.raises);
                    exits.returns = exits.returns.or(handled.returns);
                }
                None => exits.add_raises(vec![(exception, path)]),
            }
        }
        exits
    }

    /// With several callees, it may be that each goes with its own channel. So if any stops the path,
    /// the call does.
    fn call(&mut self, callee: Var) -> Exits {
        let mut sum = Exits::default();
        let mut is_stopped = false;
        for function in self.index.functions_in(callee) {
            let exits = match self.entered.contains(&Code::Block(function.body)) {
                true => self.block(function.body),
                false if self.index.flow.returned(function.body).is_empty() => continue,
                false => Exits::returning(),
            };
            is_stopped |= exits.returns.is_none();
            sum.add(exits);
        }
        sum.returns.take_if(|_| is_stopped);
        sum
    }

    fn events(&mut self, events: &[Value]) -> Exits {
        let mut sum = Exits::default();
        for value in events {
            sum.add(match value.binder() {
                Some(event) if !self.index.is_synced(event) => continue,
                Some(event) => self.once(Code::Event(event), |this| this.event(event)),
                None => Exits::returning(),
            });
        }
        sum
    }

    fn event(&mut self, event: Var) -> Exits {
        let FlowIndex { program, flow, .. } = self.index;
        self.steps += 1;
        match *program.bound(event) {
            Bound::Choose(first, second) => {
                let mut exits = self.events(flow.values(first));
                exits.add(self.events(flow.values(second)));
                exits
            }
            Bound::Wrap(inner, wrapper) => {
                let inner = self.events(flow.values(inner));
                self.then(inner, |this| this.call(wrapper))
            }
            Bound::WrapHandler(inner, _) => {
                Exits { raises: Vec::new(), ..self.events(flow.values(inner)) }
            }
            Bound::PollEvt(inner, _) => {
                let mut exits = Exits::returning();
                exits.add(self.events(flow.values(inner)));
                exits
            }
            Bound::Guard(guard) | Bound::WithNack(guard) => {
                let mut exits = Exits::default();
                for function in self.index.functions_in(guard) {
                    let guarded = self.block(function.body);
                    exits.add(self.then(guarded, |this| this.events(flow.returned(function.body))));
                }
                exits
            }
            cmltopo_ir::base_event!() if self.passes(event) && !flow.contents(event).is_empty() => {
                let is_branch = self.index.is_in_choice(event);
                Exits::returning().after(is_branch.then_some(Turn::Chosen(event)).as_slice())
            }
            cmltopo_ir::base_event!() => Exits::default(),
            Bound::Sync(_) | cmltopo_ir::neither_event_nor_sync!() => {
                unreachable!("only events are synced on")
            }
        }
    }
}

impl FlowIndex<'_> {
    /// The body of the function or the thread that `var` stands in.
    pub(super) fn outermost_block(&self, var: Var) -> BlockId {
        let mut block = self.layout.block_of(var);
        while let Role::Branch(owner) | Role::Guarded(owner) = self.layout.role(block) {
            block = self.layout.block_of(owner);
        }
        block
    }

    /// Whether the binding starts a thread whose first block is among `code`.
    pub(super) fn spawns_any(&self, binding: Var, code: &FxHashSet<Code>) -> bool {
        matches!(*self.program.bound(binding), Bound::Spawn(body) if code.contains(&Code::Block(body)))
    }

    pub(super) fn is_in_choice(&self, event: Var) -> bool {
        let has_others = |&sync: &Var| self.branches_of(sync).is_some_and(|all| all.len() > 1);
        self.sites_of(&[event]).iter().any(has_others)
    }
}
