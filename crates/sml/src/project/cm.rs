//! The description files of SML/NJ's Compilation Manager.

use cmltopo_sml_syntax::ast::Range;

use super::conditions::{Condition, Facts, parse_condition};
use super::words::{LINE_END, Read, Syntax, Word, Words, fault, split};
use crate::env::{Key, Space};

pub struct Group {
    /// A group with none exports what its sources and its subgroups do.
    pub exports: Vec<Entry<Exports>>,
    pub members: Vec<Entry<Member>>,
}

/// A part of a list of exports or of members.
pub enum Entry<T> {
    Plain(T),
    If(Choice<T>),
    Error(String, Range),
}

/// An `#if` with its `#elif`s. An `#else` has the condition `true`.
pub struct Choice<T> {
    pub range: Range,
    branches: Vec<(Condition, Vec<Entry<T>>)>,
}

impl<T> Choice<T> {
    /// The branches that may be taken, and whether the facts settle that.
    pub fn possible(&self, facts: &Facts<'_>) -> (Vec<&[Entry<T>]>, bool) {
        let (mut possible, mut is_settled) = (Vec::new(), true);
        for (condition, entries) in &self.branches {
            let holds = condition.holds(facts);
            is_settled &= holds.is_some();
            if holds != Some(false) {
                possible.push(&entries[..]);
            }
            if holds == Some(true) {
                break;
            }
        }
        (possible, is_settled)
    }
}

/// A path, or another word of a member.
#[derive(Clone)]
pub struct Spelling {
    pub text: String,
    /// It was in quotes, so it has no anchor.
    pub is_native: bool,
}

#[derive(Clone)]
pub struct Member {
    pub path: Spelling,
    /// That of the path, and that with the class and the options.
    pub range: Range,
    pub whole: Range,
    pub class: Option<String>,
    pub options: Vec<ToolOption>,
}

#[derive(Clone)]
pub enum ToolOption {
    Plain(Spelling),
    Named(String, Vec<ToolOption>),
}

pub enum Exports {
    Symbol(Key),
    /// What this source file defines, or all of them.
    Source(Option<Spelling>),
    /// What all subgroups export.
    Groups,
    /// What this group or library exports.
    Project(Member),
    Union(Vec<Entry<Exports>>),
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

/// How many entries the export list of this CM file has.
pub fn cm_export_count(text: &str) -> usize {
    parse_cm(text).map_or(0, |group| group.exports.len())
}

/// Whether the description is of a library, and not of a group.
pub fn is_cm_library(text: &str) -> bool {
    let words = split(text, Syntax::Cm).unwrap_or_default();
    words
        .into_iter()
        .find(|&word| is_word(word, "library") || is_word(word, "group"))
        .is_some_and(|word| is_word(word, "library"))
}

pub fn parse_cm(text: &str) -> Read<Group> {
    let mut words = Words::new(split(text, Syntax::Cm)?);
    let start = Words::new(vec![words.peek()]);
    // Privileges may stand before the keyword, and an owner or a version after it.
    while !is_word(words.peek(), "library") && !is_word(words.peek(), "group") {
        if words.take().text.is_empty() {
            return start.expected("`Library` or `Group`");
        }
    }
    words.take();
    if words.peek().text == "(" && words.peek_ahead(2).text == ")" {
        options(&mut words)?;
    }
    let exports = entries(&mut words, export)?;
    if !is_word(words.peek(), "is") {
        return unexpected(&words, "an export or `is`");
    }
    words.take();
    let members = entries(&mut words, member)?;
    if !words.peek().text.is_empty() {
        return unexpected(&words, "a member");
    }
    Ok(Group { exports, members })
}

/// The text after the `#` of a directive.
fn directive(word: Word<'_>) -> Option<&str> {
    word.text.strip_prefix('#').map(str::trim_start)
}

fn unexpected<T>(words: &Words<'_>, wanted: &str) -> Read<T> {
    match directive(words.peek()) {
        Some(name @ ("elif" | "else" | "endif")) => {
            fault(words.peek().range, format!("`#{name}` has no `#if`"))
        }
        _ => words.expected(wanted),
    }
}

/// Reads one export or member, if one is next.
type Item<T> = fn(&mut Words<'_>) -> Read<Option<T>>;

fn entries<T>(words: &mut Words<'_>, item: Item<T>) -> Read<Vec<Entry<T>>> {
    let mut list: Vec<Entry<T>> = Vec::new();
    loop {
        let word = words.peek();
        list.push(match directive(word) {
            Some("if") => Entry::If(words.nested(|words| choice(words, item))?),
            Some("elif" | "else" | "endif") => return Ok(list),
            Some(other) => match other.strip_prefix("error") {
                Some(message) => Entry::Error(message.trim().to_owned(), words.take().range),
                None => return fault(word.range, format!("`#{other}` is no directive of CM")),
            },
            None => match item(words)? {
                Some(item) => Entry::Plain(item),
                None => return Ok(list),
            },
        });
    }
}

fn choice<T>(words: &mut Words<'_>, item: Item<T>) -> Read<Choice<T>> {
    let (range, mut branches) = (words.peek().range, Vec::new());
    loop {
        let Some(name) = directive(words.peek()) else {
            return fault(range, "this `#if` has no `#endif`");
        };
        words.take();
        let condition = match name {
            "if" | "elif" => parse_condition(words)?,
            _ => words.expect(LINE_END).map(|()| Condition::Truth(true))?,
        };
        if name == "endif" {
            return Ok(Choice { range, branches });
        }
        branches.push((condition, entries(words, item)?));
    }
}

fn at_spelling(words: &Words<'_>) -> bool {
    !["", "(", ")", ":", LINE_END].contains(&words.peek().text)
}

fn spelling(words: &mut Words<'_>) -> Read<Spelling> {
    if !at_spelling(words) {
        return words.expected("a path");
    }
    let word = words.take();
    Ok(Spelling { text: word.unquoted(), is_native: word.is_quoted() })
}

fn member(words: &mut Words<'_>) -> Read<Option<Member>> {
    if !at_spelling(words) {
        return Ok(None);
    }
    let (range, path) = (words.peek().range, spelling(words)?);
    let class = if words.eat(":") { Some(words.name()?.text.to_owned()) } else { None };
    let options = options(words)?;
    Ok(Some(Member { path, range, whole: words.since(range), class, options }))
}

/// The options in parentheses, if any follow.
fn options(words: &mut Words<'_>) -> Read<Vec<ToolOption>> {
    let mut list: Vec<ToolOption> = Vec::new();
    if !words.eat("(") {
        return Ok(list);
    }
    while at_spelling(words) {
        let first = spelling(words)?;
        list.push(if !words.eat(":") {
            ToolOption::Plain(first)
        } else if words.peek().text == "(" {
            ToolOption::Named(first.text, words.nested(options)?)
        } else {
            ToolOption::Named(first.text, vec![ToolOption::Plain(spelling(words)?)])
        });
    }
    words.expect(")").map(|()| list)
}

fn export(words: &mut Words<'_>) -> Read<Option<Exports>> {
    export_atom(words)?.map(|first| filtered(words, first, "-")).transpose()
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
        Exports::Union(words.nested(|words| entries(words, export))?)
    } else if ["source", "group", "library"].contains(&keyword.as_str()) {
        words.take();
        words.expect("(")?;
        let (range, path) = (words.peek().range, spelling(words)?);
        match (keyword.as_str(), path.text.as_str()) {
            ("source", "-") => Exports::Source(None),
            ("source", _) => Exports::Source(Some(path)),
            ("group", "-") => Exports::Groups,
            _ => Exports::Project(Member {
                path,
                range,
                whole: range,
                class: None,
                options: options(words)?,
            }),
        }
    } else {
        return Ok(None);
    };
    words.expect(")")?;
    Ok(Some(atom))
}
