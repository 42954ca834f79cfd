//! Samples and printers for the types that SML/NJ gives, as Standard ML.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::makers::{Maker, makers};
use crate::smlnj::exports::{Export, Type};

/// A type without variables, of which values can be made and shown.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    /// By the maker of this name.
    Made(String, Vec<Sort>),
    /// The path of each constructor, with its payload.
    Data(Vec<(String, Option<Sort>)>),
    Record(Vec<(String, Sort)>),
    Function(Box<Sort>, Box<Sort>),
}

impl Sort {
    pub fn made(name: &str) -> Sort {
        Sort::Made(name.to_owned(), Vec::new())
    }

    /// With the maker `to` wherever the maker `from` was.
    pub fn replacing(&self, from: &str, to: &str) -> Sort {
        let inner = |sort: &Sort| sort.replacing(from, to);
        match self {
            Sort::Made(name, _) if name == from => Sort::made(to),
            Sort::Made(name, arguments) => {
                Sort::Made(name.clone(), arguments.iter().map(inner).collect())
            }
            Sort::Data(cases) => Sort::Data(
                cases
                    .iter()
                    .map(|(name, payload)| (name.clone(), payload.as_ref().map(inner)))
                    .collect(),
            ),
            Sort::Record(fields) => Sort::Record(
                fields.iter().map(|(label, field)| (label.clone(), inner(field))).collect(),
            ),
            Sort::Function(from, to) => Sort::Function(Box::new(inner(from)), Box::new(inner(to))),
        }
    }
}

pub fn common_prefix(a: &str, b: &str) -> usize {
    a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count()
}

/// The makers and the datatypes, by SML/NJ's stamps.
pub struct Sorts {
    makers: BTreeMap<String, Maker>,
    made: BTreeMap<String, Vec<String>>,
    datatypes: BTreeMap<String, Vec<(String, Option<Type>)>>,
}

/// SML/NJ 110.79 has one type for these and for `int`, `word` or `Word32.word`.
const ALIASES: [&str; 3] = ["Int31.int", "Word31.word", "LargeWord.word"];

impl Sorts {
    pub fn new(exports: &[Export]) -> Sorts {
        let (mut made, mut datatypes) = (BTreeMap::new(), BTreeMap::new());
        let makers = makers();
        for name in
            makers.iter().map(|maker| &maker.name).filter(|name| !ALIASES.contains(&&***name))
        {
            let export =
                exports.iter().find(|export| export.status == "type" && export.path == *name);
            if let Some(Type::Named { stamp, arguments }) =
                export.and_then(|export| export.ty.as_ref())
                && arguments.iter().all(|argument| matches!(argument, Type::Var(_)))
            {
                made.entry(stamp.clone()).or_insert_with(Vec::new).push(name.clone());
            }
        }
        let last = |path: &str| path.rsplit('.').next().unwrap().to_owned();
        for Export { path, ty, .. } in
            exports.iter().filter(|export| export.status == "constructor")
        {
            let (payload, result) = match ty {
                Some(Type::Function(payload, result)) => (Some((**payload).clone()), &**result),
                Some(result) => (None, result),
                None => continue,
            };
            let Type::Named { stamp, .. } = result else { continue };
            let cases: &mut Vec<(String, _)> = datatypes.entry(stamp.clone()).or_default();
            if cases.iter().all(|(known, _)| last(known) != last(path)) {
                cases.push((path.clone(), payload));
                cases.sort();
            }
        }
        let makers = makers.into_iter().map(|maker| (maker.name.clone(), maker)).collect();
        Sorts { makers, made, datatypes }
    }

    /// The sort of a type that the value `owner` mentions. A variable beyond `variables` is `int`.
    pub fn of(&self, ty: &Type, owner: &str, variables: &[Sort], open: &[&str]) -> Option<Sort> {
        let inner = |ty: &Type| self.of(ty, owner, variables, open);
        Some(match ty {
            Type::Var(rank) => variables.get(*rank).cloned().unwrap_or(Sort::made("element")),
            Type::Function(from, to) => {
                Sort::Function(Box::new(inner(from)?), Box::new(inner(to)?))
            }
            Type::Record(fields) => {
                let field = |(label, ty): &(String, Type)| Some((label.clone(), inner(ty)?));
                Sort::Record(fields.iter().map(field).collect::<Option<_>>()?)
            }
            Type::Named { stamp, arguments } => {
                let arguments: Vec<Sort> = arguments.iter().map(inner).collect::<Option<_>>()?;
                if let Some(names) = self.made.get(stamp) {
                    let nearness = |name: &&String| common_prefix(name, owner).max(3);
                    return Some(Sort::Made(
                        names.iter().rev().max_by_key(nearness)?.clone(),
                        arguments,
                    ));
                } else if open.contains(&&**stamp) {
                    return None;
                }
                // Constructors that hold their own type, or one without samples, are left out.
                let open = [open, &[stamp]].concat();
                let case = |(path, payload): &(String, Option<Type>)| match payload {
                    Some(ty) => Some((path.clone(), Some(self.of(ty, owner, &arguments, &open)?))),
                    None => Some((path.clone(), None)),
                };
                let cases: Vec<_> = self.datatypes.get(stamp)?.iter().filter_map(case).collect();
                (!cases.is_empty()).then_some(Sort::Data(cases))?
            }
        })
    }

    pub fn is_mutable(&self, sort: &Sort) -> bool {
        matches!(sort, Sort::Made(name, _) if self.makers[name].is_mutable)
    }
}

/// The declarations that one program needs for its samples and printers.
pub struct Values<'s> {
    sorts: &'s Sorts,
    printers: BTreeMap<Sort, String>,
    lists: BTreeMap<Vec<String>, String>,
    pub declarations: String,
}

impl<'s> Values<'s> {
    pub fn new(sorts: &'s Sorts) -> Self {
        let (printers, lists, declarations) = Default::default();
        Values { sorts, printers, lists, declarations }
    }

    fn element(maker: &Maker, arguments: &[Sort]) -> Option<Sort> {
        maker.element.as_deref().map(Sort::made).or(arguments.last().cloned())
    }

    /// Expressions that each make a new value.
    pub fn samples(&mut self, sort: &Sort) -> Vec<String> {
        match sort {
            Sort::Made(name, arguments) => {
                let maker = &self.sorts.makers[name];
                let mut samples = maker.samples.clone();
                let key = maker.key.as_deref().map(Sort::made);
                for (part, holes) in [
                    (Self::element(maker, arguments), ["$a", "$b", "$c"]),
                    (key, ["$k", "$l", "$m"]),
                ] {
                    let fillers = part.map(|part| self.samples(&part)).unwrap_or_default();
                    for (hole, filler) in holes.iter().zip(fillers.iter().cycle()) {
                        samples =
                            samples.iter().map(|sample| sample.replace(hole, filler)).collect();
                    }
                }
                samples
            }
            Sort::Data(cases) => {
                let mut of_case = |(path, payload): &(String, Option<Sort>)| match payload {
                    Some(payload) => {
                        self.samples(payload).iter().map(|x| format!("{path} ({x})")).collect()
                    }
                    None => vec![path.clone()],
                };
                let all: Vec<Vec<String>> = cases.iter().map(&mut of_case).collect();
                let in_turns =
                    (0..9).flat_map(|rank| all.iter().filter_map(move |each| each.get(rank)));
                in_turns.take(30).cloned().collect()
            }
            Sort::Record(fields) => {
                let all: Vec<Vec<String>> =
                    fields.iter().map(|(_, field)| self.samples(field)).collect();
                let sample = |rank: usize| {
                    let parts = all
                        .iter()
                        .zip(0..)
                        .map(|(each, place)| each[(rank + place) % each.len()].clone());
                    record(fields, parts)
                };
                (0..all.iter().map(Vec::len).max().unwrap_or(1)).map(sample).collect()
            }
            Sort::Function(from, to) => self.callbacks(from, to),
        }
    }

    /// Each notes its argument. Its answer depends on that alone, unless it raises.
    fn callbacks(&mut self, from: &Sort, to: &Sort) -> Vec<String> {
        let shown = format!("{} x", self.printer(from));
        let answers: Vec<String> = self.samples(to).into_iter().take(3).collect();
        let answer = |salt: usize, answers: &[String]| {
            let thunks: Vec<String> =
                answers.iter().map(|answer| format!("fn () => {answer}")).collect();
            format!("fn x => answer' ({shown}, {salt}, [{}])", thunks.join(", "))
        };
        let int = Sort::made("element");
        let compares = *from == Sort::Record(vec![("1".into(), int.clone()), ("2".into(), int)]);
        let honest = |test: &str| format!("fn x => (called' ({shown}); {test} x)");
        let mut callbacks = match &*answers[0] {
            "EQUAL" if compares => vec![honest("Int.compare")],
            "false" if compares => vec![honest("Int.>"), honest("Int.<"), honest("op =")],
            _ => vec![answer(0, &answers), answer(1, &answers), answer(0, &answers[..1])],
        };
        if !compares && answers.len() > 1 {
            callbacks.push(answer(0, &answers[1..2]));
        }
        for after in [0, 1] {
            callbacks.push(format!("fn x => fail' ({shown}, {after}, fn () => {})", answers[0]));
        }
        callbacks
    }

    /// The name of a list of functions that make these samples.
    pub fn list(&mut self, samples: &[String]) -> String {
        if !self.lists.contains_key(samples) {
            let name = format!("samples'{}", self.lists.len());
            let thunks: Vec<String> =
                samples.iter().map(|sample| format!("fn () => {sample}")).collect();
            writeln!(self.declarations, "val {name} = [{}];", thunks.join(", ")).unwrap();
            self.lists.insert(samples.to_vec(), name);
        }
        self.lists[samples].clone()
    }

    /// The name of a function from this sort to `string`.
    pub fn printer(&mut self, sort: &Sort) -> String {
        if let Some(known) = self.printers.get(sort) {
            return known.clone();
        }
        let body = match sort {
            Sort::Made(name, arguments) => {
                let maker = &self.sorts.makers[name];
                let mut body = maker.show.clone();
                let key = maker.key.as_deref().map(Sort::made);
                for (part, hole) in [(Self::element(maker, arguments), "$show"), (key, "$key")] {
                    if let Some(part) = part {
                        body = body.replace(hole, &self.printer(&part));
                    }
                }
                body
            }
            Sort::Data(cases) => {
                let mut arm = |(path, payload): &(String, Option<Sort>)| {
                    let name = path.rsplit('.').next().unwrap();
                    match payload {
                        Some(payload) => {
                            format!("{path} y => \"{name} \" ^ {} y", self.printer(payload))
                        }
                        None => format!("{path} => \"{name}\""),
                    }
                };
                format!("case x of {}", Vec::from_iter(cases.iter().map(&mut arm)).join(" | "))
            }
            Sort::Record(fields) => {
                let pattern = record(fields, (0..fields.len()).map(|place| format!("y{place}")));
                let parts: Vec<String> = fields
                    .iter()
                    .zip(0..)
                    .map(|((_, field), place)| format!("{} y{place}", self.printer(field)))
                    .collect();
                format!(
                    "case x of {pattern} => \"(\" ^ join' (\", \", [{}]) ^ \")\"",
                    parts.join(", ")
                )
            }
            Sort::Function(..) => "\"fn\"".to_owned(),
        };
        let name = format!("show'{}", self.printers.len());
        writeln!(self.declarations, "fun {name} x = {body};").unwrap();
        self.printers.insert(sort.clone(), name.clone());
        name
    }
}

/// An expression or a pattern with these parts.
pub fn record(fields: &[(String, Sort)], parts: impl Iterator<Item = String>) -> String {
    if fields.first().is_none_or(|(label, _)| label == "1") {
        return format!("({})", Vec::from_iter(parts).join(", "));
    }
    let parts = fields.iter().zip(parts).map(|((label, _), part)| format!("{label} = {part}"));
    format!("{{{}}}", Vec::from_iter(parts).join(", "))
}
