//! `may_be_eval` written a second time, a rule for a rule, as a judge of the solver.

use std::collections::BTreeSet;

use cmltopo_flow::{Coverage, Source, Value, solve};
use cmltopo_ir::{BlockId, Bound, Label, Program, Var};
use cmltopo_testkit::datalog::Datalog;
use cmltopo_testkit::{Forms, for_programs};

use crate::support::{read, testdata};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Set {
    V(Var),
    /// Of a channel or a cell.
    C(Var),
    /// What a `sync` on the event yields; a helper that V and C determine.
    Yields(Var),
}
use Set::{C, V, Yields};

type Facts = BTreeSet<(Set, Value)>;

/// Collects what the rules demand, given what holds.
struct Rules<'a> {
    program: &'a Program,
    holds: &'a Facts,
    demanded: Facts,
    synced: BTreeSet<Var>,
}

impl<'a> Rules<'a> {
    fn values(&self, set: Set) -> Vec<Value> {
        self.holds
            .range((set, Value::UNIT)..)
            .take_while(|fact| fact.0 == set)
            .map(|fact| fact.1)
            .collect()
    }

    fn made(&self, var: Var) -> Vec<(Var, &'a Bound)> {
        self.values(V(var))
            .iter()
            .filter_map(|value| value.binder())
            .map(|x| (x, self.program.bound(x)))
            .collect()
    }

    fn made_by(&self, var: Var, fits: fn(&Bound) -> bool) -> Vec<Var> {
        self.made(var).into_iter().filter(|made| fits(made.1)).map(|made| made.0).collect()
    }

    fn demand(&mut self, values: &[Value], set: Set) {
        self.demanded.extend(values.iter().map(|&value| (set, value)));
    }

    fn subset(&mut self, from: Set, to: Set) {
        self.demand(&self.values(from), to);
    }

    fn result(&self, block: BlockId) -> Set {
        V(self.program.block(block).result)
    }

    fn block(&mut self, block: BlockId) {
        self.program.block(block).bindings.iter().for_each(|&x| self.binding(x));
    }

    fn binding(&mut self, x: Var) {
        match *self.program.bound(x) {
            Bound::Unit => self.demand(&[Value::UNIT], V(x)),
            Bound::Fun(function) => {
                self.demand(&[Value::made(x)], V(function.name));
                self.block(function.body);
                self.demand(&[Value::made(x)], V(x));
            }
            Bound::Spawn(body) => {
                self.demand(&[Value::UNIT], V(x));
                self.block(body);
            }
            Bound::Sync(event) => {
                let yielded = self.sync(V(event));
                self.demand(&yielded, V(x));
            }
            Bound::Select(label, pair) => {
                for (_, made) in self.made(pair) {
                    if let Bound::Record(fields) = made {
                        self.subset(V(fields[usize::from(label == Label::SECOND)].1), V(x));
                    }
                }
            }
            Bound::Case(ref case) => {
                for (_, made) in self.made(case.scrutinee) {
                    if let Bound::Construct(tag, payload) = *made {
                        let arm = case.arm(tag).unwrap();
                        self.subset(V(payload), V(arm.payload));
                        self.subset(self.result(arm.body), V(x));
                        self.block(arm.body);
                    }
                }
            }
            Bound::App(function, argument) => {
                self.call(function, &self.values(V(argument)))
                    .into_iter()
                    .for_each(|result| self.subset(result, V(x)));
            }
            Bound::Ref(initial) => {
                self.demand(&[Value::made(x)], V(x));
                self.subset(V(initial), C(x));
            }
            Bound::Get(cell) => {
                self.made_by(cell, |made| matches!(made, Bound::Ref(_)))
                    .into_iter()
                    .for_each(|cell| self.subset(C(cell), V(x)));
            }
            Bound::Set(cell, new) => {
                for cell in self.made_by(cell, |made| matches!(made, Bound::Ref(_))) {
                    self.subset(V(new), C(cell));
                    self.demand(&[Value::UNIT], V(x));
                }
            }
            _ => self.demand(&[Value::made(x)], V(x)),
        }
    }

    /// The results of the callees.
    fn call(&mut self, function: Var, arguments: &[Value]) -> Vec<Set> {
        let mut results = Vec::new();
        for (_, made) in self.made(function) {
            if let Bound::Fun(callee) = made {
                self.demand(arguments, V(callee.parameter));
                results.push(self.result(callee.body));
            }
        }
        results
    }

    fn sync(&mut self, events: Set) -> Vec<Value> {
        let mut yielded = Vec::new();
        for event in self.values(events) {
            match event.source() {
                Source::Nack(_) => yielded.push(Value::UNIT),
                Source::Made(event) => {
                    if self.synced.insert(event) {
                        let values = self.event(event);
                        self.demand(&values, Yields(event));
                    }
                    yielded.extend(self.values(Yields(event)));
                }
                _ => {}
            }
        }
        yielded
    }

    fn event(&mut self, event: Var) -> Vec<Value> {
        let is_channel = |made: &Bound| matches!(made, Bound::Channel(_));
        let program = self.program;
        let mut guard = |function, argument| {
            self.call(function, &[argument])
                .into_iter()
                .flat_map(|result| self.sync(result))
                .collect()
        };
        match *program.bound(event) {
            Bound::Guard(function) => guard(function, Value::UNIT),
            Bound::WithNack(function) => guard(function, Value::nack(event)),
            Bound::SendEvt(channel, message) => {
                let channels = self.made_by(channel, is_channel);
                channels.iter().for_each(|&channel| self.subset(V(message), C(channel)));
                channels.iter().map(|_| Value::UNIT).collect()
            }
            Bound::RecvEvt(channel) => self
                .made_by(channel, is_channel)
                .into_iter()
                .flat_map(|channel| self.values(C(channel)))
                .collect(),
            Bound::Always(payload) => self.values(V(payload)),
            Bound::Choose(first, second) => [self.sync(V(first)), self.sync(V(second))].concat(),
            Bound::Wrap(inner, wrapper) => match self.sync(V(inner)) {
                nothing if nothing.is_empty() => nothing,
                results => self
                    .call(wrapper, &results)
                    .into_iter()
                    .flat_map(|result| self.values(result))
                    .collect(),
            },
            _ => Vec::new(),
        }
    }
}

/// The least V and C that include `facts` and obey the rules.
fn closure(program: &Program, mut facts: Facts) -> Facts {
    loop {
        let mut rules =
            Rules { program, holds: &facts, demanded: Facts::new(), synced: BTreeSet::new() };
        rules.block(program.main());
        let demanded = rules.demanded;
        if demanded.is_subset(&facts) {
            facts.retain(|fact| !matches!(fact.0, Yields(_)));
            return facts;
        }
        facts.extend(demanded);
    }
}

fn may_be_eval(program: &Program, facts: &Facts) -> bool {
    closure(program, facts.clone()) == *facts
}

fn solution(program: &Program, coverage: Coverage) -> Facts {
    let flow = solve(program, coverage);
    let holders =
        program.bindings().filter(|(_, bound)| matches!(bound, Bound::Channel(_) | Bound::Ref(_)));
    let sets = program
        .vars()
        .map(|x| (V(x), flow.values(x)))
        .chain(holders.map(|(x, _)| (C(x), flow.contents(x))));
    let facts: Vec<_> =
        sets.flat_map(|(set, values)| values.iter().map(move |&value| (set, value))).collect();
    let distinct = Facts::from_iter(facts.iter().copied());
    assert_eq!(distinct.len(), facts.len());
    distinct
}

fn assert_least_solution(source: &str) {
    let program = read(source);
    let solved = solution(&program, Coverage::Everything);
    assert!(may_be_eval(&program, &solved));
    assert_eq!(solved, closure(&program, Facts::new()));
    assert!(Datalog::solved(&program).equals(&program, &solve(&program, Coverage::Everything)));
    assert!(solution(&program, Coverage::Reachable).is_subset(&solved));
}

#[test]
fn the_solver_finds_the_least_solution() {
    let cases =
        testdata("anf", "anf").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    cases.filter(|source| !source.contains('%')).for_each(|source| assert_least_solution(&source));
    for_programs(Forms::Plain, 3, 400, |program| {
        assert_least_solution(&program.source);
        Ok(())
    });
}

#[test]
fn large_shared_sets_are_the_least_solution_too() {
    let mut source =
        String::from("let id = fun a x { x } in let other = fun b y { y } in let r = () in\n");
    source += &"let c = channel in let k = id c in let p = (k, r) in let o = other p in let r = fst o in let s = other r in\n".repeat(30);
    assert_least_solution(&format!("{source}{}r", "let u = () in ".repeat(3000)));
}

#[test]
fn the_checker_rejects_a_solution_with_any_fact_missing() {
    let program = read(include_str!("../../testdata/anf/choice_loop.anf"));
    let solved = solution(&program, Coverage::Everything);
    for fact in &solved {
        let mut fewer = solved.clone();
        fewer.remove(fact);
        assert!(!may_be_eval(&program, &fewer), "{fact:?}");
    }
}
