//! What the installed SML/NJ exports, as `exports.sml` prints it.

use super::sml;

/// Paths are written as in the models' inventory.
pub struct Export {
    pub path: String,
    /// `value`, `constructor`, `exception`, `type`, `structure`, `signature` or `functor`.
    pub status: String,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Var(usize),
    Function(Box<Type>, Box<Type>),
    Record(Vec<(String, Type)>),
    /// The stamp is the same for all names of one type.
    Named {
        stamp: String,
        arguments: Vec<Type>,
    },
}

/// What is in scope before any library is loaded.
pub fn pervasive() -> Vec<Export> {
    let mut exports = printed_by("val _ = Exports.pervasive ();");
    exports.retain(|export| !export.path.starts_with("_Core"));
    exports
}

pub fn library(name: &str) -> Vec<Export> {
    printed_by(&format!("val _ = Exports.library \"{name}\";"))
}

/// Runs `script`, which calls the structure `Exports`.
pub fn printed_by(script: &str) -> Vec<Export> {
    let printed = sml(&format!("{}\n{script}\n", include_str!("exports.sml")), 120);
    let lines = printed.lines().filter_map(|line| line.strip_prefix("@ "));
    let exports: Vec<Export> = lines.map(export).collect();
    assert!(!exports.is_empty(), "{printed}");
    exports
}

fn export(line: &str) -> Export {
    let mut words = line.split(' ');
    let mut word = || words.next().unwrap().to_owned();
    Export { status: word(), path: word(), ty: parse_type(&mut words) }
}

fn parse_type<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Type> {
    Some(match words.next()? {
        "var" => Type::Var(words.next()?.parse().ok()?),
        "fn" => Type::Function(Box::new(parse_type(words)?), Box::new(parse_type(words)?)),
        "record" => {
            let count: usize = words.next()?.parse().ok()?;
            let field = |_| Some((words.next()?.to_owned(), parse_type(words)?));
            Type::Record((0..count).map(field).collect::<Option<_>>()?)
        }
        "con" => {
            let stamp = words.next()?.to_owned();
            let count: usize = words.next()?.parse().ok()?;
            let arguments = (0..count).map(|_| parse_type(words)).collect::<Option<_>>()?;
            Type::Named { stamp, arguments }
        }
        other => panic!("`{other}` starts no type"),
    })
}
