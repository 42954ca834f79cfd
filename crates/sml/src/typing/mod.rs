//! The types of numeric literals, which a run needs to compute as a compiler would, and those of
//! the functions that could start it.
//!
//! This is Hindley-Milner inference for a program that is taken to be well typed, so it checks
//! nothing. It need not tell one datatype from another, and it sees through the user's abstract
//! types. A functor's body is typed at each application, and so no type is ever substituted. A
//! literal gets no type where it meets unseen code or a type error, or if the budget runs out.

mod declarations;
mod env;
mod expressions;
mod links;
mod modules;
mod parameters;
mod types;
mod written;

use std::rc::Rc;

use cmltopo_ir::Literal;
use cmltopo_sml_syntax::ast::{Constant, Dec, Name};
use rustc_hash::FxHashMap;

use crate::env::{Scope, Structure};
use crate::lower::Deferred;
use env::Env;
use links::{DeferredModels, Links};
use types::{Type, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numeric {
    Int(u8),
    LargeInt,
    Word(u8),
    Real,
    Single,
}

/// The width of `int` and of `word`.
const DEFAULT_WIDTH: u8 = 63;

impl Numeric {
    /// The type that the models call `Prim.name`.
    fn named(name: &str) -> Option<Numeric> {
        let width = |prefix: &str| name.strip_prefix(prefix)?.parse().ok();
        match name {
            "intInf" => Some(Numeric::LargeInt),
            "real" => Some(Numeric::Real),
            "real32" => Some(Numeric::Single),
            _ => width("int").map(Numeric::Int).or_else(|| width("word").map(Numeric::Word)),
        }
    }

    /// `None` if the literal is right as it is, or cannot have this type.
    pub fn applied_to(self, literal: &Literal) -> Option<Literal> {
        match (self, literal) {
            (Numeric::Int(width), &Literal::Int(number)) => Literal::sized_int(number, width),
            (Numeric::LargeInt, &Literal::Int(number)) => {
                Some(Literal::LargeInt(Box::new(number.into())))
            }
            (Numeric::Word(width), &Literal::Word(bits)) if width != DEFAULT_WIDTH => {
                Literal::sized_word(bits, width)
            }
            (Numeric::Single, &Literal::Real(bits)) => {
                Some(Literal::Single((f64::from_bits(bits) as f32).to_bits()))
            }
            _ => None,
        }
    }
}

/// A literal's place in its syntax tree.
pub type Place = *const Constant;

/// A declaration at the top level of a file, as lowering met it.
pub struct TopDec<'a> {
    pub dec: &'a Dec,
    pub is_model: bool,
    /// What it sees. This is all that typing knows of projects.
    pub scope: Scope<'a>,
    pub declared: Structure<'a>,
}

#[derive(Default)]
struct Typer {
    types: Types,
    /// Each literal with its type and its default. One in a functor is here for each application.
    literals: Vec<(Place, Type, Numeric)>,
    /// The type variables that annotations name, for each value declaration that is being typed.
    named_variables: Vec<(Name, Type)>,
    /// Whether the current expression calls a function, outside any `fn`.
    is_expansive: bool,
}

/// What inference has found in a whole program.
pub struct Typed<'a> {
    pub literals: FxHashMap<Place, Option<Numeric>>,
    typer: Typer,
    links: Links<'a>,
    /// The links refer to it.
    _deferred: Rc<DeferredModels<'a>>,
}

/// `decs` has each declaration after those that it sees, but for the `deferred` ones.
pub fn infer<'a>(decs: &[TopDec<'a>], deferred: Vec<Rc<Deferred>>) -> Typed<'a> {
    let deferred = DeferredModels::new(deferred);
    let (mut typer, mut links) = (Typer::default(), Links::new(&deferred));
    for top in decs {
        cmltopo_ir::checkpoint();
        let env = Env::at_top(top.scope.clone(), links.clone(), top.is_model);
        let typed = typer.dec(top.dec, &env);
        drop(env);
        links.add(&top.declared, &typed, top.is_model);
    }
    let mut literals: FxHashMap<Place, Option<Numeric>> = FxHashMap::default();
    for &(place, ty, default) in &typer.literals {
        let numeric = typer.types.numeric(ty, default);
        let agreed = literals.entry(place).or_insert(numeric);
        if *agreed != numeric {
            *agreed = None;
        }
    }
    // Only now, so that a parameter which meets `2.0` is shown as a real.
    for (_, ty, default) in std::mem::take(&mut typer.literals) {
        if let Some(numeric) = typer.types.numeric(ty, default) {
            let number = typer.types.number(numeric);
            typer.types.unify(ty, number);
        }
    }
    Typed { literals, typer, links, _deferred: deferred }
}
