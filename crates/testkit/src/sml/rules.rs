//! The templates that programs are made of.
//!
//! A rule is `TYPE ::= TEMPLATE`, and goes on in the indented lines below it. In a template:
//!
//! | Text | Stands for |
//! | --- | --- |
//! | `` `T` `` | an expression of type `T` |
//! | `` `T with $x: A, $y: B` `` | the same, where these variables are in scope |
//! | `` `use $x: A` `` | an expression of type `unit` that uses this variable |
//! | `` `type T` `` | the type, in Standard ML |
//! | `$name` | a new name, the same throughout the template |
//! | `$it` | in a rule of `uses.txt`, the value that is used |
//! | `$#` | a small number |
//!
//! A type variable that `TYPE` lacks stands for any type.

use std::sync::LazyLock;

use super::types::Ty;
use crate::grammar::Grammar;

#[derive(Clone)]
pub struct Rule {
    pub ty: Ty,
    pub template: String,
}

/// The entries of a file: a line at the margin, with the indented ones after it.
pub fn entries(text: &str) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match (line.strip_prefix("  "), entries.last_mut()) {
            (Some(more), Some(entry)) => *entry += &format!("\n{more}"),
            _ => entries.push(line.to_owned()),
        }
    }
    entries
}

impl Rule {
    pub fn parse(entry: &str) -> Rule {
        let (ty, template) = entry.split_once("::=").unwrap_or_else(|| panic!("no rule: {entry}"));
        Rule { ty: Ty::parse(ty), template: template.trim().to_owned() }
    }
}

type Rules = LazyLock<Vec<Rule>>;

fn parse(text: &str) -> Vec<Rule> {
    entries(text).iter().map(|entry| Rule::parse(entry)).collect()
}

pub static LEAVES: Rules = LazyLock::new(|| parse(include_str!("rules/leaves.txt")));
pub static USES: Rules = LazyLock::new(|| parse(include_str!("rules/uses.txt")));
pub static VALUES: Rules = LazyLock::new(|| {
    parse(concat!(
        include_str!("rules/core.txt"),
        include_str!("rules/library.txt"),
        include_str!("rules/numbers.txt"),
        include_str!("rules/threads.txt"),
    ))
});

pub static IDIOMS: LazyLock<Grammar> =
    LazyLock::new(|| Grammar::parse(include_str!("rules/idioms.txt")));

/// Library calls, each with an exception that it may raise.
pub static RISKS: LazyLock<Vec<String>> =
    LazyLock::new(|| entries(include_str!("rules/risks.txt")));

/// Modules that declare a type. Each is a list of entries.
pub static KITS: LazyLock<Vec<Vec<String>>> = LazyLock::new(|| {
    let entries = entries(include_str!("rules/kits.txt"));
    entries.chunk_by(|_, next| !next.starts_with("declare")).map(<[String]>::to_vec).collect()
});
