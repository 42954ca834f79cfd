//! The generator's types. They are written as in Standard ML, with short names.

use std::collections::BTreeMap;
use std::fmt;

use super::Generator;
use super::scope::Scope;

/// `*` and `->` are constructors like any other. A name with `'` in front is a variable.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ty {
    pub name: String,
    pub arguments: Vec<Ty>,
}

pub type Substitution = BTreeMap<String, Ty>;

/// Stands only for types that hold no code, so that no function can reach itself through a cell.
pub const FIRST_ORDER: &str = "'f";

const NUMBERS: [&str; 7] = ["word8", "word32", "word64", "int32", "int64", "bigint", "real"];
const CHANNELS: [&str; 3] = ["served", "fed", "loose"];
const CONTAINERS: [&str; 12] = [
    "list", "list", "option", "option", "ref", "event", "vector", "array", "fifo", "queue", "map",
    "table",
];

impl Ty {
    pub fn new(name: &str, arguments: impl IntoIterator<Item = Ty>) -> Ty {
        Ty { name: name.to_owned(), arguments: arguments.into_iter().collect() }
    }

    pub fn named(name: &str) -> Ty {
        Ty::new(name, [])
    }

    pub fn parse(text: &str) -> Ty {
        let spaced = text.replace('(', " ( ").replace(')', " ) ");
        let mut words: Vec<&str> = spaced.split_whitespace().rev().collect();
        let ty = Ty::parse_infix(&mut words, &["->", "*"]);
        assert!(words.is_empty(), "`{text}` is no type");
        ty
    }

    fn parse_infix(words: &mut Vec<&str>, operators: &[&str]) -> Ty {
        let Some((operator, tighter)) = operators.split_first() else {
            return Ty::parse_applied(words);
        };
        let left = Ty::parse_infix(words, tighter);
        match words.pop_if(|word| word == operator) {
            Some(_) => Ty::new(operator, [left, Ty::parse_infix(words, operators)]),
            None => left,
        }
    }

    fn parse_applied(words: &mut Vec<&str>) -> Ty {
        let mut ty = Ty::named(words.pop().expect("a type"));
        if ty.name == "(" {
            ty = Ty::parse_infix(words, &["->", "*"]);
            assert_eq!(words.pop(), Some(")"));
        }
        while let Some(name) = words.pop_if(|word| !["->", "*", ")"].contains(word)) {
            ty = Ty::new(name, [ty]);
        }
        ty
    }

    pub fn is_variable(&self) -> bool {
        self.name.starts_with('\'')
    }

    /// Extends `found` so that this pattern becomes `ty`, if it can.
    pub fn matches(&self, ty: &Ty, found: &mut Substitution) -> bool {
        if self.is_variable() {
            return (self.name != FIRST_ORDER || ty.is_first_order())
                && found.entry(self.name.clone()).or_insert_with(|| ty.clone()) == ty;
        }
        let mut pairs = self.arguments.iter().zip(&ty.arguments);
        self.name == ty.name && pairs.all(|(pattern, ty)| pattern.matches(ty, found))
    }

    pub fn substituted(&self, substitution: &Substitution) -> Ty {
        let inner = self.arguments.iter().map(|argument| argument.substituted(substitution));
        substitution.get(&self.name).cloned().unwrap_or_else(|| Ty::new(&self.name, inner))
    }

    /// A type that the program declares has a dot in its name.
    fn is_first_order(&self) -> bool {
        !["->", "event"].contains(&&*self.name)
            && !self.name.contains('.')
            && self.arguments.iter().all(Ty::is_first_order)
    }

    pub fn size(&self) -> usize {
        1 + self.arguments.iter().map(Ty::size).sum::<usize>()
    }

    /// As Standard ML.
    pub fn text(&self) -> String {
        self.written(|name| match name {
            "served" | "fed" | "loose" => "int CML.chan",
            "word8" => "Word8.word",
            "word32" => "Word32.word",
            "word64" => "Word64.word",
            "int32" => "Int32.int",
            "int64" => "Int64.int",
            "bigint" => "IntInf.int",
            "event" => "CML.event",
            "vector" => "Vector.vector",
            "array" => "Array.array",
            "fifo" => "Fifo.fifo",
            "queue" => "Queue.queue",
            "map" => "IntRedBlackMap.map",
            "table" => "IntHashTable.hash_table",
            _ => name,
        })
    }

    fn written(&self, spell: fn(&str) -> &str) -> String {
        let name = spell(&self.name);
        match &self.arguments[..] {
            [] => name.to_owned(),
            [inner] => format!("{} {name}", inner.written(spell)),
            [left, right, ..] => {
                format!("({} {name} {})", left.written(spell), right.written(spell))
            }
        }
    }
}

/// As `parse` reads it.
impl fmt::Display for Ty {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.written(|name| name))
    }
}

impl Generator {
    /// Mostly a channel, or something that holds one.
    pub(super) fn any_type(&mut self, scope: &Scope, depth: usize) -> Ty {
        let declared = scope.declared_types();
        let one_of = |this: &mut Self, names: &[&'static str]| *this.pick(names).unwrap();
        match self.below(if depth == 0 { 12 } else { 22 }) {
            0..3 if !declared.is_empty() => self.pick_recent(&declared).unwrap().clone(),
            0..9 => Ty::named(one_of(self, &CHANNELS)),
            9 => Ty::named(one_of(self, &["int", "int", "string", "bool", "unit"])),
            10..12 => Ty::named(one_of(self, &NUMBERS)),
            12..18 => Ty::new(one_of(self, &CONTAINERS), [self.any_type(scope, depth - 1)]),
            18 => Ty::new("*", [self.any_type(scope, depth - 1), self.any_type(scope, depth - 1)]),
            _ => self.function_type(scope, depth - 1),
        }
    }

    pub(super) fn function_type(&mut self, scope: &Scope, depth: usize) -> Ty {
        let mut side =
            || if self.chance(45) { Ty::named("unit") } else { self.any_type(scope, depth) };
        Ty::new("->", [side(), side()])
    }

    pub(super) fn first_order_type(&mut self, scope: &Scope) -> Ty {
        loop {
            let ty = self.any_type(scope, 1);
            if ty.is_first_order() {
                return ty;
            }
        }
    }
}
