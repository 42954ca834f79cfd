//! Reppy's B.3. Appel's rules are the part of it without conditions.

use cmltopo_calculi::tree::Constant;

use super::expr::{Expr, Form, Pat, app, leaf};
use super::{Channels, Configuration, Path, fork};

/// The papers' bound variables in δ. Values are closed, so one name serves for each.
const A1: usize = usize::MAX;
const A2: usize = usize::MAX - 1;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct MiniCml {
    conditions: Vec<bool>,
    channels: Channels,
    /// Each with whether its offers are on record.
    processes: Vec<(Expr, Path, bool)>,
}

pub fn start(program: Expr) -> MiniCml {
    MiniCml {
        conditions: Vec::new(),
        channels: Channels::default(),
        processes: vec![(program, Path::new(), false)],
    }
}

fn guarded(parameter: usize, body: Expr) -> Expr {
    Expr(Form::Guarded, vec![Expr(Form::Fn(None, Pat::Var(parameter)), vec![body])])
}

fn delta(constant: Constant, value: &Expr) -> Expr {
    let again = |first: Expr, second: Expr| {
        app(leaf(Form::Constant(constant, 0)), Expr(Form::Pair, vec![first, second]))
    };
    let is_guarded = |rank: usize| value.1[rank].0 == Form::Guarded;
    let forced = |rank: usize, a: usize| app(value.1[rank].1[0].clone(), leaf(Form::Var(a)));
    match constant {
        Constant::Never => leaf(Form::Never),
        Constant::Receive => Expr(Form::Receive, vec![value.clone()]),
        Constant::Send => Expr(Form::Send, value.1.clone()),
        Constant::Guard => guarded(A1, app(value.clone(), leaf(Form::Unit))),
        Constant::WithNack => guarded(
            A1,
            Expr(Form::Abort, vec![app(value.clone(), leaf(Form::Var(A1))), leaf(Form::Var(A1))]),
        ),
        Constant::Wrap if is_guarded(0) => guarded(A1, again(forced(0, A1), value.1[1].clone())),
        Constant::Wrap => Expr(Form::Wrap, value.1.clone()),
        Constant::Choose => match (is_guarded(0), is_guarded(1)) {
            (true, true) => guarded(A1, guarded(A2, again(forced(0, A1), forced(1, A2)))),
            (true, false) => guarded(A1, again(forced(0, A1), value.1[1].clone())),
            (false, true) => guarded(A1, again(value.1[0].clone(), forced(1, A1))),
            (false, false) => Expr(Form::Choice, value.1.clone()),
        },
        other => panic!("no rule for {other:?}"),
    }
}

/// A base event, the wrappers around it from the inside out, and the nacks that choosing it sets.
struct Base<'a>(&'a Expr, Vec<&'a Expr>, Vec<usize>);

fn nacks(event: &Expr) -> Vec<usize> {
    match (&event.0, &event.1[..]) {
        (Form::Choice, [a, b]) => [nacks(a), nacks(b)].concat(),
        (Form::Wrap, [inner, _]) => nacks(inner),
        (Form::Abort, [inner, Expr(Form::Gamma(gamma), _)]) => {
            [nacks(inner), vec![*gamma]].concat()
        }
        _ => Vec::new(),
    }
}

fn bases(event: &Expr) -> Vec<Base<'_>> {
    match (&event.0, &event.1[..]) {
        (Form::Choice, [a, b]) => {
            let side = |own, other| {
                bases(own).into_iter().map(move |Base(base, wrappers, set)| {
                    Base(base, wrappers, [set, nacks(other)].concat())
                })
            };
            side(a, b).chain(side(b, a)).collect()
        }
        (Form::Wrap, [inner, f]) => bases(inner)
            .into_iter()
            .map(|Base(base, wrappers, set)| Base(base, [wrappers, vec![f]].concat(), set))
            .collect(),
        (Form::Abort, [inner, _]) => bases(inner),
        (Form::Never, _) => Vec::new(),
        _ => vec![Base(event, Vec::new(), Vec::new())],
    }
}

impl MiniCml {
    fn condition(&mut self, is_set: bool) -> Expr {
        self.conditions.push(is_set);
        leaf(Form::Gamma(self.conditions.len() - 1))
    }

    /// Returns whether the process could step.
    fn step(&mut self, rank: usize) -> bool {
        let (mut process, mut path, has_offered) = self.processes[rank].clone();
        if process.is_value() || has_offered {
            return false;
        }
        let (redex, mut waits) = (process.redex(), false);
        *redex = match (&redex.0, redex.reduced(), redex.as_call()) {
            (_, Some(reduct), _) => reduct,
            (_, _, Some((Constant::Channel, at, _))) => leaf(Form::Channel(self.channels.make(at))),
            (_, _, Some((Constant::Always, _, v))) => Expr(
                Form::Wrap,
                vec![self.condition(true), Expr(Form::Fn(None, Pat::Any), vec![v.clone()])],
            ),
            (_, _, Some((constant, _, v))) => delta(constant, v),
            (Form::Spawn, ..) => {
                self.processes.push((
                    app(redex.1[0].clone(), leaf(Form::Unit)),
                    fork(&mut path),
                    false,
                ));
                leaf(Form::Unit)
            }
            (Form::Sync, ..) if redex.1[0].0 == Form::Guarded => {
                Expr(Form::Sync, vec![app(redex.1[0].1[0].clone(), self.condition(false))])
            }
            (Form::Sync, ..) => {
                let on_channels =
                    bases(&redex.1[0]).into_iter().filter(|base| !base.0.1.is_empty());
                self.channels.offer_all(
                    on_channels.map(|base| (base.0.1[0].channel(), base.0.0 == Form::Send)),
                    &path,
                );
                waits = true;
                redex.clone()
            }
            _ => panic!("stuck at {redex:?}"),
        };
        self.processes[rank] = (process, path, waits);
        true
    }

    fn commit(&mut self, rank: usize, Base(_, wrappers, set): &Base<'_>, result: Expr) {
        *self.processes[rank].0.redex() =
            wrappers.iter().fold(result, |result, &wrapper| app(wrapper.clone(), result));
        self.processes[rank].2 = false;
        set.iter().for_each(|&gamma| self.conditions[gamma] = true);
    }
}

impl Configuration for MiniCml {
    fn settle(&mut self) {
        while (0..self.processes.len()).any(|rank| self.step(rank)) {}
    }

    fn successors(&self) -> Vec<Self> {
        let waiting = self.processes.iter().enumerate().filter(|(_, process)| process.2);
        let events: Vec<(usize, Expr)> =
            waiting.map(|(rank, process)| (rank, process.0.clone().redex().1[0].clone())).collect();
        let offers: Vec<(usize, Base<'_>)> = events
            .iter()
            .flat_map(|(rank, event)| bases(event).into_iter().map(|base| (*rank, base)))
            .collect();
        let mut successors = Vec::new();
        for (rank, base) in &offers {
            let mut next = self.clone();
            next.commit(*rank, base, leaf(Form::Unit));
            match &base.0 {
                Expr(Form::Gamma(gamma), _) if self.conditions[*gamma] => successors.push(next),
                Expr(Form::Send, parts) => {
                    for (other, partner) in offers.iter().filter(|(other, partner)| {
                        other != rank && *partner.0 == Expr(Form::Receive, parts[..1].to_vec())
                    }) {
                        successors.push(next.clone());
                        successors.last_mut().unwrap().commit(*other, partner, parts[1].clone());
                    }
                }
                _ => {}
            }
        }
        successors
    }

    fn result(&self) -> Option<String> {
        self.processes[0].0.is_value().then(|| self.processes[0].0.shown())
    }

    fn channels(&self) -> &Channels {
        &self.channels
    }
}
