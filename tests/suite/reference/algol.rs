//! The dynamics of Concurrent Algol, with a process flattened by E5 to E7.

use cmltopo_calculi::tree::Constant;

use super::expr::{Expr, Form, leaf};
use super::{Channels, Configuration, Path, fork};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Algol {
    channels: Channels,
    /// Each with whether it stands at a `sync` whose offers are on record.
    procs: Vec<(Expr, Path, bool)>,
}

pub fn start(program: Expr) -> Algol {
    Algol { channels: Channels::default(), procs: vec![(program, Path::new(), false)] }
}

fn ret(value: Expr) -> Expr {
    Expr(Form::Ret, vec![value])
}

fn is_done(command: &Expr) -> bool {
    command.0 == Form::Ret && command.1[0].is_value()
}

/// M4 and M11: the command that is running.
fn innermost(command: &mut Expr) -> &mut Expr {
    let is_running = matches!(command.0, Form::Bnd(_))
        && command.1[0].0 == Form::Cmd
        && !is_done(&command.1[0].1[0]);
    if is_running { innermost(&mut command.1[0].1[0]) } else { command }
}

/// D1 to D5, and PCF.
fn step_expression(expression: &mut Expr) {
    let redex = expression.redex();
    *redex = match redex.as_call() {
        Some((Constant::Receive, _, channel)) => Expr(Form::Receive, vec![channel.clone()]),
        Some((Constant::Send, _, operands)) => Expr(Form::Send, operands.1.clone()),
        Some((Constant::Choose, _, operands)) => Expr(Form::Choice, operands.1.clone()),
        Some((Constant::Never, ..)) => leaf(Form::Never),
        _ => match redex.reduced().unwrap() {
            Expr(Form::Int(number), _) => leaf(Form::Int(number.max(0))),
            reduct => reduct,
        },
    };
}

/// M7 to M10.
fn actions(event: &Expr) -> Vec<Expr> {
    match event.0 {
        Form::Choice => event.1.iter().flat_map(actions).collect(),
        Form::Never => Vec::new(),
        _ => vec![event.clone()],
    }
}

impl Algol {
    fn step(&mut self, rank: usize) -> bool {
        let (whole, path, waits) = &mut self.procs[rank];
        if is_done(whole) || *waits {
            return false;
        }
        let command = innermost(whole);
        match &command.0 {
            // M1, M2 and M5, and the same for `sync`.
            _ if command.1.first().is_some_and(|operand| !operand.is_value()) => {
                step_expression(&mut command.1[0])
            }
            // M3
            Form::Bnd(x) => *command = command.1[1].matched(x, &command.1[0].1[0].1[0]),
            // M13
            Form::NewChannel(at) => *command = ret(leaf(Form::Channel(self.channels.make(*at)))),
            // M12
            Form::Spawn => {
                let child = (
                    std::mem::replace(command, ret(leaf(Form::Unit))).1[0].1[0].clone(),
                    fork(path),
                    false,
                );
                self.procs.push(child);
            }
            _ => {
                self.channels.offer_all(
                    actions(&command.1[0])
                        .iter()
                        .map(|action| (action.1[0].channel(), action.0 == Form::Send)),
                    path,
                );
                *waits = true;
            }
        }
        true
    }
}

impl Configuration for Algol {
    fn settle(&mut self) {
        while (0..self.procs.len()).any(|rank| self.step(rank)) {}
    }

    /// P5
    fn successors(&self) -> Vec<Self> {
        let waiting = self.procs.iter().enumerate().filter(|(_, each)| each.2);
        let offers: Vec<(usize, Expr)> = waiting
            .flat_map(|(rank, each)| {
                actions(&innermost(&mut each.0.clone()).1[0])
                    .into_iter()
                    .map(move |action| (rank, action))
            })
            .collect();
        let mut successors = Vec::new();
        for (sender, send) in offers.iter().filter(|(_, action)| action.0 == Form::Send) {
            for (receiver, _) in offers.iter().filter(|(rank, action)| {
                rank != sender && *action == Expr(Form::Receive, send.1[..1].to_vec())
            }) {
                let mut next = self.clone();
                for rank in [*sender, *receiver] {
                    (*innermost(&mut next.procs[rank].0), next.procs[rank].2) =
                        (ret(send.1[1].clone()), false);
                }
                successors.push(next);
            }
        }
        successors
    }

    fn result(&self) -> Option<String> {
        is_done(&self.procs[0].0).then(|| self.procs[0].0.1[0].shown())
    }

    fn channels(&self) -> &Channels {
        &self.channels
    }
}
