//! The models have exactly the names that SML/NJ exports, so that `open` hides what it hides there.
//!
//! `CMLTOPO_ONLY=List,OS.Path,ORD_MAP cargo test -p cmltopo --test outside names` compares only
//! these modules; `top` stands for the top level.

use std::collections::{BTreeMap, BTreeSet};

use cmltopo_sml::inventory::{Entry, Status, inventory};

use super::exports::{self, Export};
use super::{assert_none, is_selected};

/// Each module of these must have a model.
const WHOLLY_MODELLED: [&str; 4] =
    ["$/basis.cm", "$cml/basis.cm", "$cml/cml.cm", "$cml/cml-lib.cm"];
const PARTLY_MODELLED: [&str; 2] = ["$/smlnj-lib.cm", "$cml-lib/smlnj-lib.cm"];
const TOP_LEVEL: &str = "the top level";

/// Values and constructors share a name space.
fn space(status: &str) -> &str {
    if matches!(status, "constructor" | "exception") { "value" } else { status }
}

fn status_name(status: Status) -> &'static str {
    match status {
        Status::Value { .. } => "value",
        Status::Constructor { .. } => "constructor",
        Status::Exception => "exception",
        Status::Type => "type",
        Status::Structure => "structure",
        Status::Signature => "signature",
        Status::Functor => "functor",
    }
}

/// The module that holds this path, or the empty string, and the name in it.
fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("", path))
}

fn is_module(status: &str) -> bool {
    matches!(status, "structure" | "signature" | "functor")
}

/// For each module and kind of fault, the names that have it.
struct Comparison {
    is_selected: fn(&str) -> bool,
    faults: BTreeMap<(String, &'static str), BTreeSet<String>>,
    modules: BTreeSet<String>,
    names: BTreeSet<(String, String)>,
}

impl Comparison {
    fn new(is_selected: fn(&str) -> bool) -> Comparison {
        let (faults, modules, names) = Default::default();
        Comparison { is_selected, faults, modules, names }
    }

    fn fault(&mut self, kind: &'static str, path: &str, status: &str) {
        let (module, name) = split(path);
        let described =
            if status == "value" { name.to_owned() } else { format!("{status} {name}") };
        let module = if module.is_empty() { TOP_LEVEL } else { module };
        if (self.is_selected)(path) {
            self.faults.entry((module.to_owned(), kind)).or_default().insert(described);
        }
    }

    fn compare(&mut self, ours: &[Entry], library: &str, theirs: &[Export]) {
        let our_statuses: BTreeMap<(&str, &str), &str> = ours
            .iter()
            .map(|entry| (status_name(entry.status), &*entry.path))
            .map(|(status, path)| ((space(status), path), status))
            .collect();
        let our_modules: BTreeSet<&str> =
            our_statuses.keys().filter(|key| is_module(key.0)).map(|key| key.1).collect();
        for Export { path, status, .. } in theirs {
            let is_expected = match split(path).0 {
                // The lowering obeys `use` itself.
                "" if path == "use" => false,
                "" => !PARTLY_MODELLED.contains(&library),
                module => our_modules.contains(module),
            };
            match our_statuses.get(&(space(status), path)) {
                None if is_expected => self.fault("lacks", path, status),
                None => {}
                Some(own) if own != status => self.fault("has another status for", path, status),
                Some(_) if !(self.is_selected)(path) => {}
                Some(_) if is_module(status) => drop(self.modules.insert(path.clone())),
                Some(_) => drop(self.names.insert((status.clone(), path.clone()))),
            }
        }

        let their_names: BTreeSet<(&str, &str)> =
            theirs.iter().map(|export| (space(&export.status), &*export.path)).collect();
        let their_modules: BTreeSet<&str> =
            their_names.iter().filter(|key| is_module(key.0)).map(|key| key.1).collect();
        for entry in ours.iter().filter(|entry| !entry.is_optional) {
            let status = status_name(entry.status);
            let is_compared = match split(&entry.path).0 {
                // A module that only another compiler has can hide nothing of the program's.
                "" => library == TOP_LEVEL && !is_module(status),
                module => their_modules.contains(module),
            };
            if is_compared && !their_names.contains(&(space(status), &entry.path)) {
                self.fault("must make optional", &entry.path, status);
            }
        }
    }

    fn fault_lines(&self) -> Vec<String> {
        let line = |((module, kind), names): (&(String, &str), &BTreeSet<String>)| {
            format!("{module} {kind}: {}", Vec::from_iter(names.iter().cloned()).join(", "))
        };
        self.faults.iter().map(line).collect()
    }
}

#[test]
fn the_models_have_the_names_that_smlnj_exports() {
    let (ours, mut comparison) = (inventory(), Comparison::new(is_selected));
    comparison.compare(&ours, TOP_LEVEL, &exports::pervasive());
    for library in WHOLLY_MODELLED.iter().chain(&PARTLY_MODELLED) {
        comparison.compare(&ours, library, &exports::library(library));
    }
    let count = |mark: char| {
        let outermost = comparison.modules.iter().filter(|path| !path.contains('.'));
        outermost.filter(|path| path.ends_with(mark)).count()
    };
    println!(
        "compared {} names in {} modules, of which {} are signatures and {} functors",
        comparison.names.len(),
        comparison.modules.len(),
        count(':'),
        count(')'),
    );
    assert_none(&comparison.fault_lines());
    assert!(!comparison.names.is_empty());
}

#[test]
fn a_missing_a_surplus_and_a_misfiled_name_are_found() {
    let entry = |path: &str, status, is_optional| Entry {
        path: path.to_owned(),
        status,
        is_optional,
        plain_type: None,
    };
    let value = Status::Value { has_body: true };
    let ours = [
        entry("Mailbox", Status::Structure, false),
        entry("Mailbox.send", Status::Exception, false),
        entry("Mailbox.recv", value, false),
        entry("Mailbox.recvEvt", value, true),
        entry("Mailbox.peek", value, false),
        entry("Mailbox.clear", value, true),
    ];
    let mut comparison = Comparison::new(|_| true);
    comparison.compare(&ours, PARTLY_MODELLED[0], &exports::library("$cml/cml.cm"));
    assert_eq!(
        comparison.fault_lines(),
        [
            "Mailbox has another status for: send",
            "Mailbox lacks: mailbox, recvPoll, resetMbox, sameMailbox, type mbox",
            "Mailbox must make optional: peek",
        ]
    );
}
