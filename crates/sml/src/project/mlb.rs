//! MLton's ML Basis files.

use cmltopo_sml_syntax::Dialect;
use cmltopo_sml_syntax::ast::{Ident, Name, Range};

use super::words::{Read, Syntax, Words, split};
use crate::env::Space;

const KEYWORDS: [&str; 12] = [
    "and",
    "ann",
    "bas",
    "basis",
    "end",
    "functor",
    "in",
    "let",
    "local",
    "open",
    "signature",
    "structure",
];

pub enum BasisDec {
    Path(String, Range),
    /// What the annotations say of the sources that the declarations name.
    Annotated(Dialect, Vec<BasisDec>),
    /// Also `let`.
    Local(Vec<BasisDec>, Vec<BasisDec>),
    Basis(Vec<(Name, Vec<BasisDec>)>),
    Open(Ident),
    /// `_prim`
    Primitives,
    /// Each new name with the old one.
    Rename(Space, Vec<(Name, Ident)>),
}

pub fn parse_mlb(text: &str) -> Read<Vec<BasisDec>> {
    let parse = |line_comments: bool| {
        decs_before(&mut Words::new(split(text, Syntax::Mlb { line_comments })?), "")
    };
    // A compiler without line comments takes `(*)` for the start of a block.
    parse(true).or_else(|error| parse(false).map_err(|_| error))
}

/// Obeys an annotation such as `mlton: allowLineComments true`, if it is one that decides tokens.
fn annotate(dialect: &mut Dialect, annotation: &str) {
    let mut words = annotation.trim_start().trim_start_matches("mlton:").split_whitespace();
    let (name, is_on) = (words.next(), Some(words.next() != Some("false")));
    match name {
        Some("allowSuccessorML") => {
            *dialect = Dialect { line_comments: is_on, extended_numbers: is_on }
        }
        Some("allowLineComments") => dialect.line_comments = is_on,
        Some("allowExtendedConsts" | "allowExtendedNumConsts") => dialect.extended_numbers = is_on,
        _ => {}
    }
}

fn at_name(words: &Words<'_>) -> bool {
    let text = words.peek().text;
    text.starts_with(char::is_alphabetic)
        && !text.contains(['.', '/', '$'])
        && !KEYWORDS.contains(&text)
}

fn ident(words: &mut Words<'_>) -> Read<Ident> {
    if !at_name(words) {
        return words.expected("a name");
    }
    let word = words.take();
    Ok(Ident { name: word.text.into(), range: word.range })
}

fn joined<T>(words: &mut Words<'_>, item: impl Fn(&mut Words<'_>) -> Read<T>) -> Read<Vec<T>> {
    let mut items = vec![item(words)?];
    while words.eat("and") {
        items.push(item(words)?);
    }
    Ok(items)
}

fn decs_before(words: &mut Words<'_>, close: &str) -> Read<Vec<BasisDec>> {
    let mut decs: Vec<BasisDec> = Vec::new();
    while words.peek().text != close {
        if words.eat("open") {
            decs.push(BasisDec::Open(ident(words)?));
            while at_name(words) {
                decs.push(BasisDec::Open(ident(words)?));
            }
        } else if !words.eat(";") {
            decs.push(words.nested(|words| dec(words, close))?);
        }
    }
    words.take();
    Ok(decs)
}

fn dec(words: &mut Words<'_>, close: &str) -> Read<BasisDec> {
    let word = words.peek();
    if words.eat("_prim") {
        Ok(BasisDec::Primitives)
    } else if words.eat("local") {
        Ok(BasisDec::Local(decs_before(words, "in")?, decs_before(words, "end")?))
    } else if words.eat("ann") {
        let mut dialect = Dialect::default();
        while words.peek().is_quoted() {
            annotate(&mut dialect, &words.take().unquoted());
        }
        words.expect("in")?;
        Ok(BasisDec::Annotated(dialect, decs_before(words, "end")?))
    } else if words.eat("basis") {
        joined(words, |words| {
            Ok((ident(words)?.name, words.expect("=").and_then(|()| basis(words))?))
        })
        .map(BasisDec::Basis)
    } else if let Some(space) = Space::of_module(word.text) {
        words.take();
        let rename = |words: &mut Words<'_>| {
            let new = ident(words)?;
            Ok((new.name.clone(), if words.eat("=") { ident(words)? } else { new }))
        };
        Ok(BasisDec::Rename(space, joined(words, rename)?))
    } else if word.text.contains(['.', '"', '$']) {
        Ok(BasisDec::Path(words.take().unquoted(), word.range))
    } else {
        words.expected(&if close.is_empty() {
            "a file or a declaration".to_owned()
        } else {
            format!("a file, a declaration or `{close}`")
        })
    }
}

/// A basis expression, as the declarations that it makes.
fn basis(words: &mut Words<'_>) -> Read<Vec<BasisDec>> {
    if words.eat("bas") {
        decs_before(words, "end")
    } else if words.eat("let") {
        let local = BasisDec::Local(decs_before(words, "in")?, words.nested(basis)?);
        words.expect("end")?;
        Ok(vec![local])
    } else {
        Ok(vec![BasisDec::Open(ident(words)?)])
    }
}
