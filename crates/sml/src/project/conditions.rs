//! The conditions of CM's `#if` and `#elif`. A truth value is the number 0 or 1.

use std::collections::BTreeMap;

use cmltopo_ir::with_stack;

use super::words::{LINE_END, Read, Words};
use crate::env::{Key, Space};

/// What SML/NJ 110.99 defines on a 64-bit Unix.
const PREDEFINED: [(&str, i64); 7] = [
    ("NEW_CM", 1),
    ("SMLNJ_VERSION", 110),
    ("SMLNJ_MINOR_VERSION", 99),
    ("OPSYS_UNIX", 1),
    ("ARCH_AMD64", 1),
    ("LITTLE_ENDIAN", 1),
    ("SIZE_64", 1),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq)]
enum Level {
    Or,
    And,
    /// Between truth values, or between numbers.
    Comparison,
    Sum,
    Product,
}

fn operator(text: &str) -> Option<(Operator, Level)> {
    Some(match text {
        "orelse" | "||" => (Operator::Or, Level::Or),
        "andalso" | "&&" => (Operator::And, Level::And),
        "=" | "==" => (Operator::Equal, Level::Comparison),
        "<>" | "!=" => (Operator::Unequal, Level::Comparison),
        "<" => (Operator::Less, Level::Comparison),
        "<=" => (Operator::AtMost, Level::Comparison),
        ">" => (Operator::Greater, Level::Comparison),
        ">=" => (Operator::AtLeast, Level::Comparison),
        "+" => (Operator::Add, Level::Sum),
        "-" => (Operator::Subtract, Level::Sum),
        "*" => (Operator::Multiply, Level::Product),
        "div" | "/" => (Operator::Divide, Level::Product),
        "mod" | "%" => (Operator::Modulo, Level::Product),
        _ => return None,
    })
}

pub enum Condition {
    Truth(bool),
    Number(i64),
    Variable(String),
    HasVariable(String),
    HasModule(Key),
    /// Operators of one level, applied from the left.
    Chain(Box<Condition>, Vec<(Operator, Condition)>),
}

/// Reads to the end of the directive.
pub fn parse_condition(words: &mut Words<'_>) -> Read<Condition> {
    let condition = chain(words, Level::Or)?;
    if words.eat(LINE_END) { Ok(condition) } else { words.expected("an operator") }
}

fn chain(words: &mut Words<'_>, level: Level) -> Read<Condition> {
    let operand = |words: &mut Words<'_>| match level {
        Level::Or => chain(words, Level::And),
        Level::And => chain(words, Level::Comparison),
        Level::Comparison => truth(words),
        Level::Sum => chain(words, Level::Product),
        Level::Product => words.nested(atom),
    };
    let (first, mut rest) = (operand(words)?, Vec::new());
    while let Some((next, _)) = operator(words.peek().text).filter(|found| found.1 == level) {
        words.take();
        rest.push((next, operand(words)?));
    }
    Ok(if rest.is_empty() { first } else { Condition::Chain(Box::new(first), rest) })
}

/// A number is no truth value in CM, so a comparison of numbers binds tighter than `not`.
fn truth(words: &mut Words<'_>) -> Read<Condition> {
    let left = chain(words, Level::Sum)?;
    match operator(words.peek().text) {
        Some((comparison, Level::Comparison)) if left.is_number() => {
            words.take();
            Ok(left.with(comparison, chain(words, Level::Sum)?))
        }
        _ => Ok(left),
    }
}

fn atom(words: &mut Words<'_>) -> Read<Condition> {
    if let Ok(number) = words.peek().text.parse() {
        words.take();
        Ok(Condition::Number(number))
    } else if words.eat("true") {
        Ok(Condition::Truth(true))
    } else if words.eat("false") {
        Ok(Condition::Truth(false))
    } else if words.eat("not") || words.eat("!") {
        Ok(truth(words)?.with(Operator::Equal, Condition::Truth(false)))
    } else if words.eat("~") || words.eat("-") {
        Ok(Condition::Number(0).with(Operator::Subtract, words.nested(atom)?))
    } else if words.eat("+") {
        words.nested(atom)
    } else if words.eat("defined") {
        words.expect("(")?;
        let first = words.name()?.text;
        let test = match Space::of_module(first) {
            Some(space) => Condition::HasModule((space, words.name()?.text.into())),
            None => Condition::HasVariable(first.to_owned()),
        };
        words.expect(")").map(|()| test)
    } else if words.eat("(") {
        let inner = chain(words, Level::Or)?;
        words.expect(")").map(|()| inner)
    } else if words.peek().text.starts_with(char::is_alphabetic) {
        Ok(Condition::Variable(words.take().text.to_owned()))
    } else {
        words.expected("a condition")
    }
}

/// What a condition can ask.
pub struct Facts<'a> {
    pub defines: &'a BTreeMap<String, i64>,
    /// Whether a member so far gives this module; `None` if that depends on unseen code.
    pub has_module: &'a dyn Fn(&Key) -> Option<bool>,
}

impl Facts<'_> {
    fn variable(&self, name: &str) -> Option<i64> {
        let predefined = || PREDEFINED.iter().find(|known| known.0 == name).map(|known| known.1);
        self.defines.get(name).copied().or_else(predefined)
    }
}

impl Condition {
    fn with(self, operator: Operator, right: Condition) -> Condition {
        Condition::Chain(Box::new(self), vec![(operator, right)])
    }

    fn is_number(&self) -> bool {
        use Operator::{Add, Divide, Modulo, Multiply, Subtract};
        match self {
            Condition::Number(_) | Condition::Variable(_) => true,
            Condition::Truth(_) | Condition::HasVariable(_) | Condition::HasModule(_) => false,
            Condition::Chain(_, rest) => {
                matches!(rest[0].0, Add | Subtract | Multiply | Divide | Modulo)
            }
        }
    }

    /// `None` if it may or may not.
    pub fn holds(&self, facts: &Facts<'_>) -> Option<bool> {
        self.value(facts).map(|value| value != 0)
    }

    fn value(&self, facts: &Facts<'_>) -> Option<i64> {
        match self {
            Condition::Truth(truth) => Some((*truth).into()),
            Condition::Number(number) => Some(*number),
            Condition::Variable(name) => Some(facts.variable(name).unwrap_or(0)),
            Condition::HasVariable(name) => Some(facts.variable(name).is_some().into()),
            Condition::HasModule(key) => (facts.has_module)(key).map(i64::from),
            Condition::Chain(first, rest) => with_stack(|| {
                rest.iter().fold(first.value(facts), |left, (operator, right)| {
                    operator.applied(left, right.value(facts))
                })
            }),
        }
    }
}

impl Operator {
    fn applied(self, left: Option<i64>, right: Option<i64>) -> Option<i64> {
        let either_is =
            |truth: bool| [left, right].into_iter().flatten().any(|value| (value != 0) == truth);
        // `div` and `mod` round down.
        let quotient = || {
            let (quotient, rest) = (left?.checked_div(right?)?, left?.checked_rem(right?)?);
            Some(quotient - i64::from(rest != 0 && (rest < 0) != (right? < 0)))
        };
        Some(match self {
            Operator::Or if either_is(true) => 1,
            Operator::Or => left.and(right).map(|_| 0)?,
            Operator::And if either_is(false) => 0,
            Operator::And => left.and(right).map(|_| 1)?,
            Operator::Equal => (left? == right?).into(),
            Operator::Unequal => (left? != right?).into(),
            Operator::Less => (left? < right?).into(),
            Operator::AtMost => (left? <= right?).into(),
            Operator::Greater => (left? > right?).into(),
            Operator::AtLeast => (left? >= right?).into(),
            Operator::Add => left?.wrapping_add(right?),
            Operator::Subtract => left?.wrapping_sub(right?),
            Operator::Multiply => left?.wrapping_mul(right?),
            Operator::Divide => quotient()?,
            Operator::Modulo => left?.wrapping_sub(quotient()?.wrapping_mul(right?)),
        })
    }
}
