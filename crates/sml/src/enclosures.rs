//! Which structure, functor and outermost function each part of a file stands in.

use cmltopo_ir::with_stack;
use cmltopo_sml_syntax::ast::{Clause, Dec, DecKind, Module, PatKind};
use cmltopo_source::Enclosure;

/// In the order of their starts. An outer part comes before those inside it.
pub fn enclosures(text: &str) -> Vec<Enclosure> {
    let mut found = Vec::new();
    in_decs(&cmltopo_sml_syntax::parse(text).decs, "", &mut found);
    found
}

fn in_decs(decs: &[Dec], outer: &str, found: &mut Vec<Enclosure>) {
    for dec in decs {
        if let DecKind::Structure(binds) | DecKind::Functor(binds) = &dec.kind {
            for (name, module) in binds {
                let dot = if outer.is_empty() { "" } else { "." };
                in_module(module, &format!("{outer}{dot}{name}"), found);
            }
        } else if let DecKind::Local(hidden, shown) = &dec.kind {
            with_stack(|| in_decs(hidden, outer, found));
            with_stack(|| in_decs(shown, outer, found));
        } else if let DecKind::Abstype(_, shown) = &dec.kind {
            with_stack(|| in_decs(shown, outer, found));
        } else if let DecKind::Fun(functions) = &dec.kind {
            found.extend(functions.iter().filter_map(|clauses| function(clauses, outer)));
        }
    }
}

/// `None` for an operator, since only the fixities in scope tell which atom is its name.
fn function(clauses: &[Clause], structure: &str) -> Option<Enclosure> {
    let atoms = &clauses.first()?.atoms;
    let name_at = |rank: usize| match &atoms.get(rank)?.kind {
        PatKind::Path(path) => Some(path.name.as_str()),
        _ => None,
    };
    if name_at(1).is_some_and(|second| !second.starts_with(char::is_alphabetic)) {
        return None;
    }
    let function = Some(name_at(0)?.to_owned());
    let bytes = atoms[0].range.start..clauses.last()?.body.range.end;
    Some(Enclosure { bytes, structure: structure.to_owned(), function })
}

fn in_body(decs: &[Dec], name: &str, found: &mut Vec<Enclosure>) {
    if let Some((first, last)) = decs.first().zip(decs.last()) {
        let bytes = first.range.start..last.range.end;
        found.push(Enclosure { bytes, structure: name.to_owned(), function: None });
    }
    in_decs(decs, name, found);
}

fn in_module(module: &Module, name: &str, found: &mut Vec<Enclosure>) {
    with_stack(|| match module {
        Module::Struct(decs) => in_body(decs, name, found),
        Module::Let(decs, body) => {
            in_body(decs, name, found);
            in_module(body, name, found);
        }
        Module::Lambda(_, inner) | Module::Ascribe { module: inner, .. } => {
            in_module(inner, name, found);
        }
        Module::Apply(functor, argument, _) => {
            in_module(functor, name, found);
            in_module(argument, name, found);
        }
        Module::Structure(_) | Module::Functor(_) => {}
    })
}
