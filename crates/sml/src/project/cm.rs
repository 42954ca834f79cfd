//! The description files of SML/NJ's Compilation Manager.

use std::collections::BTreeMap;

use cmltopo_sml_syntax::ast::Range;

use super::conditions::Conditions;
use super::words::{Read, Word, Words, split};
use crate::env::{Key, Space};

const PUNCTUATION: &str = "():";

pub struct Group {
    /// `None` if the list is empty, which exports everything.
    pub exports: Option<Exports>,
    pub members: Vec<Member>,
}

pub struct Member {
    pub path: String,
    pub range: Range,
    /// In lower case.
    pub class: Option<String>,
}

pub enum Exports {
    Symbol(Key),
    /// What this source file defines, or all of them.
    Source(Option<String>),
    /// What this group or library exports, or all groups.
    Project(Option<String>),
    Union(Vec<Exports>),
    /// An intersection if it `keeps`, and else a difference.
    Filtered {
        from: Box<Exports>,
        by: Box<Exports>,
        keeps: bool,
    },
}

fn is_word(word: Word<'_>, keyword: &str) -> bool {
    word.text.eq_ignore_ascii_case(keyword)
}

/// Whether the description is of a library, and not of a group.
pub fn is_cm_library(text: &str) -> bool {
    let words = split(text, PUNCTUATION).unwrap_or_default();
    words
        .into_iter()
        .find(|&word| is_word(word, "library") || is_word(word, "group"))
        .is_some_and(|word| is_word(word, "library"))
}

pub fn parse_cm(
    text: &str,
    defines: &BTreeMap<String, i64>,
    is_known: &dyn Fn(Space, &str) -> bool,
) -> Read<Group> {
    let mut words = Words::new(Conditions { defines, is_known }.select(split(text, PUNCTUATION)?)?);
    let start = Words::new(vec![words.peek()]);
    // Privileges may stand before the keyword, and an owner or a version after it.
    while !is_word(words.peek(), "library") && !is_word(words.peek(), "group") {
        if words.take().text.is_empty() {
            return start.expected("`Library` or `Group`");
        }
    }
    words.take();
    skip_parenthesized(&mut words)?;
    let exports = export_list(&mut words)?;
    if !is_word(words.peek(), "is") {
        return words.expected("an export or `is`");
    }
    words.take();
    let mut members: Vec<Member> = Vec::new();
    while !words.peek().text.is_empty() {
        if PUNCTUATION.contains(words.peek().text) {
            return words.expected("a member");
        }
        let path = words.take();
        let class = if words.eat(":") { Some(words.name()?.text.to_lowercase()) } else { None };
        skip_parenthesized(&mut words)?;
        members.push(Member { path: path.unquoted(), range: path.range, class });
    }
    Ok(Group { exports: (!exports.is_empty()).then_some(Exports::Union(exports)), members })
}

fn skip_parenthesized(words: &mut Words<'_>) -> Read<()> {
    let mut depth = usize::from(words.eat("("));
    while depth > 0 {
        match words.take().text {
            "(" => depth += 1,
            ")" => depth -= 1,
            "" => return words.expected("`)`"),
            _ => {}
        }
    }
    Ok(())
}

fn export_list(words: &mut Words<'_>) -> Read<Vec<Exports>> {
    let mut list: Vec<Exports> = Vec::new();
    while let Some(first) = export_atom(words)? {
        list.push(filtered(words, first, "-")?);
    }
    Ok(list)
}

/// Applies the operators that follow `from`. `*` binds tighter than `-`.
fn filtered(words: &mut Words<'_>, from: Exports, loosest: &str) -> Read<Exports> {
    let keeps = words.eat("*");
    if !keeps && !words.eat(loosest) {
        return Ok(from);
    }
    let Some(by) = export_atom(words)? else { return words.expected("an export") };
    words.nested(|words| {
        let by = if keeps { by } else { filtered(words, by, "*")? };
        filtered(
            words,
            Exports::Filtered { from: Box::new(from), by: Box::new(by), keeps },
            loosest,
        )
    })
}

fn export_atom(words: &mut Words<'_>) -> Read<Option<Exports>> {
    let keyword = words.peek().text.to_lowercase();
    let atom = if let Some(space) = Space::of_module(&keyword) {
        words.take();
        return Ok(Some(Exports::Symbol((space, words.name()?.text.into()))));
    } else if words.eat("(") {
        Exports::Union(words.nested(export_list)?)
    } else if ["source", "group", "library"].contains(&keyword.as_str()) {
        words.take();
        words.expect("(")?;
        let member = Some(words.take().unquoted()).filter(|path| path != "-");
        skip_parenthesized(words)?;
        if keyword == "source" { Exports::Source(member) } else { Exports::Project(member) }
    } else {
        return Ok(None);
    };
    words.expect(")")?;
    Ok(Some(atom))
}
