//! Terms with the papers' internal forms, substitution, and the rules of the functional core.

use cmltopo_calculi::tree::{
    Arithmetic, Comparison, Constant, Pattern, PatternId, Term, TermId, Tree,
};
use cmltopo_ir::Index;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pat {
    Var(usize),
    Any,
    Pair(Box<[Pat; 2]>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Var(usize),
    /// With its offset in the source.
    Constant(Constant, u32),
    Unit,
    Bool(bool),
    Int(i64),
    Pair,
    /// Its own name and its parameter.
    Fn(Option<usize>, Pat),
    App,
    If,
    Sync,
    Spawn,
    Fix(usize),
    IfZero(Pat),
    Cmd,
    Ret,
    Bnd(Pat),
    NewChannel(u32),
    /// κ
    Channel(usize),
    /// γ: a condition of Mini-CML, or an event of a fiber.
    Gamma(usize),
    Receive,
    Send,
    Wrap,
    Choice,
    Never,
    /// `N v`
    Guarded,
    /// `e | γ`
    Abort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr(pub Form, pub Vec<Expr>);

pub fn leaf(form: Form) -> Expr {
    Expr(form, Vec::new())
}

pub fn app(function: Expr, argument: Expr) -> Expr {
    Expr(Form::App, vec![function, argument])
}

fn pattern(tree: &Tree, id: PatternId) -> Pat {
    match tree.patterns[id].0 {
        Pattern::Bind(binder) => Pat::Var(binder.index()),
        Pattern::Wildcard | Pattern::Unit => Pat::Any,
        Pattern::Pair(first, second) => {
            Pat::Pair(Box::new([pattern(tree, first), pattern(tree, second)]))
        }
        Pattern::Typed(inner, _) => pattern(tree, inner),
    }
}

pub fn convert(tree: &Tree) -> Expr {
    term(tree, tree.root)
}

fn term(tree: &Tree, id: TermId) -> Expr {
    let node = |form: Form, parts: &[TermId]| {
        Expr(form, parts.iter().map(|&part| term(tree, part)).collect())
    };
    let at = tree.terms[id].1.start;
    match tree.terms[id].0 {
        Term::Var(binder) => leaf(Form::Var(binder.index())),
        Term::Constant(constant) => leaf(Form::Constant(constant, at)),
        Term::Unit => leaf(Form::Unit),
        Term::Bool(is_true) => leaf(Form::Bool(is_true)),
        Term::Int(number) => leaf(Form::Int(number)),
        Term::Pair(a, b) => node(Form::Pair, &[a, b]),
        Term::Lambda(ref lambda) => node(
            Form::Fn(lambda.own.map(Index::index), pattern(tree, lambda.parameter)),
            &[lambda.body],
        ),
        Term::App(a, b) => node(Form::App, &[a, b]),
        Term::Let(ref steps, last) => steps.iter().rfold(term(tree, last), |body, &(x, bound)| {
            app(Expr(Form::Fn(None, pattern(tree, x)), vec![body]), term(tree, bound))
        }),
        Term::Bind(ref steps, last) => steps.iter().rfold(term(tree, last), |rest, &(x, run)| {
            Expr(Form::Bnd(pattern(tree, x)), vec![term(tree, run), rest])
        }),
        Term::If(a, b, c) => node(Form::If, &[a, b, c]),
        Term::Typed(inner, _) => term(tree, inner),
        Term::Sync(a) => node(Form::Sync, &[a]),
        Term::Spawn(a) => node(Form::Spawn, &[a]),
        Term::Fix(binder, a) => node(Form::Fix(binder.index()), &[a]),
        Term::IfZero(a, b, x, c) => node(Form::IfZero(pattern(tree, x)), &[a, b, c]),
        Term::Cmd(a) => node(Form::Cmd, &[a]),
        Term::Ret(a) => node(Form::Ret, &[a]),
        Term::Run(a) => Expr(
            Form::Bnd(Pat::Var(usize::MAX)),
            vec![term(tree, a), Expr(Form::Ret, vec![leaf(Form::Var(usize::MAX))])],
        ),
        Term::NewChannel => leaf(Form::NewChannel(at)),
    }
}

impl Pat {
    fn binds(&self, x: usize) -> bool {
        match self {
            Pat::Pair(parts) => parts.iter().any(|part| part.binds(x)),
            _ => *self == Pat::Var(x),
        }
    }
}

impl Expr {
    /// `value` is closed.
    pub fn substituted(&self, x: usize, value: &Expr) -> Expr {
        let hides = |rank: usize| match &self.0 {
            Form::Fn(own, parameter) => *own == Some(x) || parameter.binds(x),
            Form::Fix(own) => *own == x,
            Form::IfZero(bound) | Form::Bnd(bound) => rank + 1 == self.1.len() && bound.binds(x),
            _ => false,
        };
        let part = |(rank, part): (usize, &Expr)| {
            if hides(rank) { part.clone() } else { part.substituted(x, value) }
        };
        if self.0 == Form::Var(x) {
            value.clone()
        } else {
            Expr(self.0.clone(), self.1.iter().enumerate().map(part).collect())
        }
    }

    pub fn matched(&self, pattern: &Pat, value: &Expr) -> Expr {
        match pattern {
            Pat::Var(x) => self.substituted(*x, value),
            Pat::Any => self.clone(),
            Pat::Pair(parts) => {
                self.matched(&parts[0], &value.1[0]).matched(&parts[1], &value.1[1])
            }
        }
    }

    pub fn is_value(&self) -> bool {
        use Form::*;
        match self.0 {
            Fn(..) | Cmd => true,
            Var(_) | App | If | Sync | Spawn | Fix(_) | IfZero(_) | Ret | Bnd(_)
            | NewChannel(_) => false,
            _ => self.1.iter().all(Expr::is_value),
        }
    }

    /// The hole of the call-by-value evaluation context, from left to right.
    pub fn redex(&mut self) -> &mut Expr {
        let strict = match self.0 {
            Form::If | Form::IfZero(_) | Form::Bnd(_) => 1,
            Form::Fix(_) => 0,
            _ => self.1.len(),
        };
        match self.1[..strict].iter().position(|part| !part.is_value()) {
            Some(rank) => self.1[rank].redex(),
            None => self,
        }
    }

    /// β, the conditionals, and δ for the constants that all three languages have.
    pub fn reduced(&self) -> Option<Expr> {
        let parts = &self.1;
        Some(match (&self.0, &parts.first()?.0) {
            (Form::If, &Form::Bool(is_true)) => parts[if is_true { 1 } else { 2 }].clone(),
            (Form::IfZero(_), Form::Int(0)) => parts[1].clone(),
            (Form::IfZero(predecessor), Form::Int(number)) => {
                parts[2].matched(predecessor, &leaf(Form::Int(number - 1)))
            }
            (Form::Fix(own), _) => parts[0].substituted(*own, self),
            (Form::App, Form::Fn(own, parameter)) => {
                let body = parts[0].1[0].matched(parameter, &parts[1]);
                own.map_or(body.clone(), |own| body.substituted(own, &parts[0]))
            }
            (Form::App, Form::Constant(Constant::First, _)) => parts[1].1[0].clone(),
            (Form::App, Form::Constant(Constant::Second, _)) => parts[1].1[1].clone(),
            (Form::App, Form::Constant(Constant::Not, _)) => {
                leaf(Form::Bool(parts[1].0 == Form::Bool(false)))
            }
            (Form::App, &Form::Constant(operation, _)) => {
                let [Expr(Form::Int(a), _), Expr(Form::Int(b), _)] = parts[1].1[..] else {
                    return None;
                };
                leaf(match operation {
                    Constant::Arithmetic(Arithmetic::Add) => Form::Int(a + b),
                    Constant::Arithmetic(Arithmetic::Subtract) => Form::Int(a - b),
                    Constant::Arithmetic(Arithmetic::Multiply) => Form::Int(a * b),
                    Constant::Compare(Comparison::Equal) => Form::Bool(a == b),
                    Constant::Compare(Comparison::Less) => Form::Bool(a < b),
                    Constant::Compare(Comparison::GreaterEqual) => Form::Bool(a >= b),
                    _ => return None,
                })
            }
            _ => return None,
        })
    }

    /// The constant and its argument, if this applies one.
    pub fn as_call(&self) -> Option<(Constant, u32, &Expr)> {
        if let (Form::App, [Expr(Form::Constant(constant, at), _), argument]) =
            (&self.0, &self.1[..])
        {
            Some((*constant, *at, argument))
        } else {
            None
        }
    }

    pub fn channel(&self) -> usize {
        if let Form::Channel(channel) = self.0 { channel } else { panic!("{self:?} is no channel") }
    }

    pub fn shown(&self) -> String {
        match self.0 {
            Form::Unit => "()".to_owned(),
            Form::Bool(is_true) => is_true.to_string(),
            Form::Int(number) => number.to_string(),
            Form::Pair => format!("({}, {})", self.1[0].shown(), self.1[1].shown()),
            _ => "_".to_owned(),
        }
    }
}
