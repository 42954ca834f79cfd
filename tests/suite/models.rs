//! What holds of every library model. `tests/outside/smlnj` holds them against SML/NJ.

use std::collections::BTreeMap;
use std::fmt::Write;

use cmltopo_sml::inventory::{Entry, Shape, Status, inventory};

use crate::support::sml;

/// Results that the specification of a function rules out: its name without its structure, the
/// pattern, and why.
const NEVER_GIVEN: &[(&str, &str, &str)] = &[("status", "[]", "it lists the module itself")];

/// The values that a program can name, by their outermost module.
fn values_by_module(entries: &[Entry]) -> BTreeMap<&str, Vec<&Entry>> {
    let mut modules: BTreeMap<&str, Vec<&Entry>> = BTreeMap::new();
    for entry in entries {
        let module = entry.path.split_once('.').map_or("", |(module, _)| module);
        if matches!(entry.status, Status::Value { .. }) && !module.ends_with(':') {
            modules.entry(module).or_default().push(entry);
        }
    }
    modules
}

/// One line that makes the module nameable. A functor is applied to unseen code.
fn prelude(module: &str) -> String {
    match module.strip_suffix("()") {
        Some(functor) => format!("structure {functor} = {functor} (Unseen)\n"),
        None => "\n".to_owned(),
    }
}

fn expression(path: &str) -> String {
    format!("op {} ", path.replace("()", ""))
}

#[test]
fn every_value_of_every_model_lowers() {
    let entries = inventory();
    let mut count = 0;
    for (module, values) in values_by_module(&entries) {
        let mut source = prelude(module);
        for value in &values {
            writeln!(source, "val _ = ref ({})", expression(&value.path)).unwrap();
        }
        // A name that a model's body lacks fails an assertion in the lowering.
        let analysis = cmltopo::analyze(&sml(&source)).unwrap_or_else(|e| panic!("{module}: {e}"));
        for diagnostic in &analysis.diagnostics {
            let is_expected =
                diagnostic.code != "unknown-name" || diagnostic.message.contains("`Unseen`");
            assert!(is_expected, "{module}: {}", diagnostic.message);
        }
        count += values.len();
    }
    assert!(count > 1_000, "{count}");
}

/// How a program writes the constructor of a type that the specification of `value` mentions.
fn constructor_pattern(entries: &[Entry], value: &str, ty: &str, name: &str) -> String {
    let qualifiers = &ty[..ty.rfind('.').map_or(0, |dot| dot + 1)];
    let owners = value.rmatch_indices('.').map(|(dot, _)| &value[..=dot]).chain([""]);
    let paths = owners.map(|owner| format!("{owner}{qualifiers}{name}")).chain([name.to_owned()]);
    for path in paths {
        for entry in entries.iter().filter(|entry| entry.path == path) {
            if let Status::Constructor { has_payload } = entry.status {
                let payload = if has_payload { "_" } else { "" };
                return format!("{}{payload}", expression(&path)).trim_end().to_owned();
            }
        }
    }
    panic!("{value}: the constructor {name} of {ty} has no name")
}

/// A pattern for each constructor of the shape, also under records, `SOME` and `::`.
fn patterns(entries: &[Entry], value: &str, shape: &Shape) -> Vec<String> {
    let mut found = Vec::new();
    match shape {
        Shape::Function { result } => return patterns(entries, value, result),
        Shape::Record(fields) => {
            for (label, field) in fields {
                let inner = patterns(entries, value, field).into_iter();
                found.extend(inner.map(|pattern| format!("{{{label} = {pattern}, ...}}")));
            }
        }
        Shape::Named { path, constructors, arguments } => {
            for name in constructors {
                let inner = || patterns(entries, value, &arguments[0]).into_iter();
                match name.as_str() {
                    "nil" => found.push("[]".to_owned()),
                    "::" => {
                        found.push("_ :: _".to_owned());
                        found.extend(inner().map(|pattern| format!("({pattern}) :: _")));
                    }
                    "SOME" => {
                        found.push("SOME _".to_owned());
                        found.extend(inner().map(|pattern| format!("SOME ({pattern})")));
                    }
                    _ => found.push(constructor_pattern(entries, value, path, name)),
                }
            }
        }
    }
    found
}

fn arity(shape: &Shape) -> usize {
    if let Shape::Function { result } = shape { 1 + arity(result) } else { 0 }
}

/// The functions over plain data, each with the patterns of its result that the analysis rules out.
fn ruled_out(entries: &[Entry], tried: &mut usize) -> Vec<(String, String)> {
    let is_source_of_any_data = |entry: &&Entry| {
        entry.status == Status::Value { has_body: false }
            && !entry.path.contains([':', '('])
            && entry.plain_type.as_ref().is_some_and(|shape| arity(shape) == 1)
    };
    let any = &entries.iter().find(is_source_of_any_data).expect("a declared function").path;

    let mut unreached = Vec::new();
    for (module, values) in values_by_module(entries) {
        let mut source = format!("{}fun main () = let val any = {any} () in\n", prelude(module));
        let mut cases = Vec::new();
        for Entry { path, plain_type, .. } in values {
            let Some(shape) = plain_type.as_ref().filter(|shape| arity(shape) > 0) else {
                continue;
            };
            let call = format!("({}){}", expression(path), " any".repeat(arity(shape)));
            for pattern in patterns(entries, path, shape) {
                let arms = format!("{pattern} => ignore (CML.channel ()) | _ => ()");
                writeln!(source, "CML.spawn (fn () => case {call} of {arms});").unwrap();
                cases.push((path.clone(), pattern.replace("op ", "")));
            }
        }
        // This one must come out as unreached.
        source
            .push_str("case (fn _ => NONE) any of SOME _ => ignore (CML.channel ()) | _ => ();\n");
        source.push_str("() end val _ = RunCML.doit (main, NONE)");
        let analysis = cmltopo::analyze(&sml(&source)).unwrap_or_else(|e| panic!("{module}: {e}"));
        assert!(analysis.channels.last().is_some_and(|control| !control.reached), "{module}");
        *tried += cases.len();
        for (case, line) in cases.into_iter().zip(3..) {
            let channels = analysis.channels.iter();
            let own = channels.filter(|channel| channel.location.line == line);
            if !own.max_by_key(|channel| channel.location.column).is_some_and(|own| own.reached) {
                unreached.push(case);
            }
        }
    }
    unreached
}

#[test]
fn a_function_over_plain_data_may_give_any_result_of_its_type() {
    let mut tried = 0;
    let unreached = ruled_out(&inventory(), &mut tried);
    let is_excused = |(path, pattern): &(String, String), (name, never, _): &(&str, &str, &str)| {
        pattern == never
            && path.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
    };
    let faults: Vec<String> = unreached
        .iter()
        .filter(|case| !NEVER_GIVEN.iter().any(|excuse| is_excused(case, excuse)))
        .map(|(path, pattern)| format!("{path} never gives {pattern}"))
        .collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    for excuse in NEVER_GIVEN {
        assert!(unreached.iter().any(|case| is_excused(case, excuse)), "{excuse:?} is not needed");
    }
    println!("{tried} results tried");
    assert!(tried > 100, "{tried}");
}
