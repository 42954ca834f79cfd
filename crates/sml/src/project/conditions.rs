//! CM's `#if`, `#elif`, `#else`, `#endif` and `#error`.

use std::collections::BTreeMap;

use super::words::{Read, Word, Words, fault};
use crate::env::Space;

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

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 6] = [
    &["orelse", "||"],
    &["andalso", "&&"],
    &["=", "==", "<>", "!="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "div", "/", "mod", "%"],
];

pub struct Conditions<'a> {
    pub defines: &'a BTreeMap<String, i64>,
    /// Whether a module of this name is there to be imported.
    pub is_known: &'a dyn Fn(Space, &str) -> bool,
}

/// An `#if` that has not met its `#endif`.
struct Open<'a> {
    start: Word<'a>,
    is_active: bool,
    /// No later branch can be active.
    is_settled: bool,
}

impl Conditions<'_> {
    /// The words of the active branches.
    pub fn select<'t>(&self, words: Vec<Word<'t>>) -> Read<Vec<Word<'t>>> {
        let (mut kept, mut open): (Vec<Word<'t>>, Vec<Open<'t>>) = Default::default();
        for word in words {
            let is_active = open.last().is_none_or(|inner| inner.is_active);
            let Some(line) = word.text.strip_prefix('#').map(str::trim_start) else {
                kept.extend(is_active.then_some(word));
                continue;
            };
            let (directive, rest) =
                line.split_at(line.find(|c: char| !c.is_alphabetic()).unwrap_or(line.len()));
            if directive == "if" {
                open.push(Open { start: word, is_active: false, is_settled: !is_active });
            }
            match (directive, open.last_mut()) {
                ("if" | "elif" | "else", Some(inner)) => {
                    inner.is_active =
                        !inner.is_settled && (directive == "else" || self.holds(rest, word)?);
                    inner.is_settled |= inner.is_active;
                }
                ("endif", Some(_)) => drop(open.pop()),
                ("elif" | "else" | "endif", None) => {
                    return fault(word.range, format!("`#{directive}` has no `#if`"));
                }
                ("error", _) if is_active => return fault(word.range, rest.trim()),
                ("error" | "line", _) => {}
                _ => return fault(word.range, format!("`#{directive}` is no directive of CM")),
            }
        }
        open.pop().map_or(Ok(kept), |inner| fault(inner.start.range, "this `#if` has no `#endif`"))
    }

    fn holds(&self, condition: &str, line: Word<'_>) -> Read<bool> {
        let is_name = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
        let is_blank = |c: char| c.is_whitespace() || c == '\\';
        let (mut tokens, mut rest): (Vec<Word<'_>>, &str) =
            (Vec::new(), condition.trim_start_matches(is_blank));
        while let Some(first) = rest.chars().next() {
            let is_pair = rest
                .get(..2)
                .is_some_and(|pair| OPERATORS.iter().any(|level| level.contains(&pair)));
            let length = match is_name(first) {
                true => rest.find(|c| !is_name(c)).unwrap_or(rest.len()),
                false => first.len_utf8() + usize::from(is_pair),
            };
            tokens.push(Word { text: &rest[..length], ..line });
            rest = rest[length..].trim_start_matches(is_blank);
        }
        if tokens.is_empty() {
            return fault(line.range, "this directive needs a condition");
        }
        let mut words = Words::new(tokens);
        let value = self.binary(&mut words, 0)?;
        if words.peek().text.is_empty() { Ok(value != 0) } else { words.expected("an operator") }
    }

    fn binary(&self, words: &mut Words<'_>, level: usize) -> Read<i64> {
        let Some(operators) = OPERATORS.get(level) else {
            return words.nested(|words| self.unary(words));
        };
        let mut value = self.binary(words, level + 1)?;
        while operators.contains(&words.peek().text) {
            let (operator, right) = (words.take().text, self.binary(words, level + 1)?);
            value = match operator {
                "orelse" | "||" => (value != 0 || right != 0).into(),
                "andalso" | "&&" => (value != 0 && right != 0).into(),
                "=" | "==" => (value == right).into(),
                "<>" | "!=" => (value != right).into(),
                "<" => (value < right).into(),
                "<=" => (value <= right).into(),
                ">" => (value > right).into(),
                ">=" => (value >= right).into(),
                "+" => value.wrapping_add(right),
                "-" => value.wrapping_sub(right),
                "*" => value.wrapping_mul(right),
                "div" | "/" => value.checked_div_euclid(right).unwrap_or(0),
                _ => value.checked_rem_euclid(right).unwrap_or(0),
            };
        }
        Ok(value)
    }

    fn variable(&self, name: &str) -> Option<i64> {
        self.defines
            .get(name)
            .copied()
            .or_else(|| PREDEFINED.iter().find(|known| known.0 == name).map(|known| known.1))
    }

    fn unary(&self, words: &mut Words<'_>) -> Read<i64> {
        let value = if words.eat("not") || words.eat("!") {
            return Ok((words.nested(|words| self.unary(words))? == 0).into());
        } else if words.eat("~") || words.eat("-") {
            return Ok(words.nested(|words| self.unary(words))?.wrapping_neg());
        } else if words.eat("defined") {
            words.expect("(")?;
            let first = words.name()?.text;
            match Space::of_module(first) {
                Some(space) => (self.is_known)(space, words.name()?.text).into(),
                None => self.variable(first).is_some().into(),
            }
        } else if words.eat("(") {
            self.binary(words, 0)?
        } else if let Ok(number) = words.peek().text.parse() {
            words.take();
            return Ok(number);
        } else {
            return Ok(self.variable(words.name()?.text).unwrap_or(0));
        };
        words.expect(")")?;
        Ok(value)
    }
}
