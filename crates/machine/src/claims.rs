//! What the analyses say of every run, and a memory of what has been found to hold.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use cmltopo_ir::{Facts, Index, Program, Var};

use crate::eval::Origin;
use crate::terms::Direction;

/// An offer on a channel or a typed buffer made at `site`. A put is its own `sync`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    pub site: Var,
    pub sync: Var,
    pub direction: Direction,
    pub in_choice: bool,
    pub polled: bool,
}

/// What is said to hold of every run.
pub trait Claims: Sync {
    /// `None` says that the creation never runs.
    fn facts(&self, site: Var) -> Option<Facts>;
    /// V
    fn may_hold(&self, var: Var, value: Origin) -> bool;
    /// C
    fn may_carry(&self, site: Var, message: Origin) -> bool;
    fn may_offer(&self, operation: Operation) -> bool;
}

/// Something that a run did and the claims rule out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contradiction {
    Facts { site: Var, claimed: Facts, observed: Facts },
    Created { site: Var },
    Bound { var: Var, value: Origin },
    Carried { site: Var, message: Origin },
    Offered(Operation),
}

/// Claims that remember the last question about each variable to which they said yes. Runs ask the
/// same questions again and again.
pub struct Confirmed<'a> {
    pub claims: &'a dyn Claims,
    held: Answers,
    carried: Answers,
    offered: Answers,
}

/// For each variable a question as a number, which is never 0.
struct Answers(Box<[AtomicU64]>);

impl Answers {
    #[inline(always)]
    fn is_yes(&self, var: Var, question: u64, ask: impl FnOnce() -> bool) -> bool {
        let last = &self.0[var.index()];
        if last.load(Relaxed) != question {
            if !ask() {
                return false;
            }
            last.store(question, Relaxed);
        }
        true
    }
}

#[inline(always)]
fn number(origin: Origin) -> u64 {
    let (sort, detail): (u64, usize) = match origin {
        Origin::Unit => (1, 0),
        Origin::Data => (2, 0),
        Origin::Unknown => (3, 0),
        Origin::Raised(exception) => (4, exception as usize),
        Origin::Made(binder) => (5, binder.index()),
        Origin::Nack(binder) => (6, binder.index()),
    };
    sort << 32 | detail as u64
}

impl<'a> Confirmed<'a> {
    pub fn new(program: &Program, claims: &'a dyn Claims) -> Self {
        let none = || Answers(program.vars().map(|_| AtomicU64::new(0)).collect());
        Confirmed { claims, held: none(), carried: none(), offered: none() }
    }

    #[inline(always)]
    pub fn may_hold(&self, var: Var, value: Origin) -> bool {
        self.held.is_yes(var, number(value), || self.claims.may_hold(var, value))
    }

    pub fn may_carry(&self, site: Var, message: Origin) -> bool {
        self.carried.is_yes(site, number(message), || self.claims.may_carry(site, message))
    }

    pub fn may_offer(&self, operation: Operation) -> bool {
        let Operation { site, sync, direction, in_choice, polled } = operation;
        let flags = [true, direction == Direction::Send, in_choice, polled];
        let question = flags.iter().fold(site.index() as u64, |all, &on| all << 1 | u64::from(on));
        self.offered.is_yes(sync, question, || self.claims.may_offer(operation))
    }
}
