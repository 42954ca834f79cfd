//! Which values are tried, and on which arguments.

use std::collections::BTreeSet;

use cmltopo_sml::inventory::{Status, inventory};

use super::makers::INSTANCES;
use super::matches;
use super::values::{Sort, Sorts, Values, record};
use crate::smlnj::exports::{self, Export, Type};
use crate::smlnj::is_selected;

/// Nothing else is called, since it may have effects outside the process. The structures that have
/// another width in SML/NJ 110.79 are left out too: each is another name for one that is here.
const WITHOUT_EFFECTS: &str = "General.* Option.* Bool.* List* Either.* Fn.* Ref.* Byte.* Char* \
    String* Substring.* Text.* Array* Vector* Int.* Int3* Int64.* IntInf.* LargeInt.* Word* Real* \
    LargeReal.* Math.* Pack* IEEEReal.to* IEEEReal.from* IEEEReal.scan Time.* Date.* OS.Path.* \
    TextIO.input* TextIO.lookahead TextIO.endOfStream TextIO.canInput TextIO.openString \
    TextIO.closeIn Atom* IntRedBlack* IntBinary* IntList* IntHash* RedBlack* Binary* Splay* Hash* \
    Fifo.* Queue.* Format.format Scan.* Rand* BSearchFn.* LibBase.* UTF8.* Base64.* PrimeSizes.*";
const EXCEPT: &str = "print use Time.now Date.localOffset Date.fromTimeLocal";

/// Elsewhere an `int` is an index or a size, and is also tried at its largest.
const ARITHMETIC: &str = "Int3* Int64.* IntInf.* LargeInt.* Word.* Word8.* Word3* Word64.* Real.* \
    Real64.* LargeReal.* Time.* Date.* Rand* Format.* Scan.* PrimeSizes.* *.mkTable \
    Array2.tabulate real";

/// Their second argument is a `Word.word`.
const SHIFTS: &str = "Word31.<< Word31.>> Word31.~>>";

const MOST_CALLS: usize = 120;

/// A value of the library, with the arguments to try it on.
pub struct Subject {
    pub path: String,
    /// One for each curried argument.
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

/// For each argument that is no record and each field of one that is, the rank of its sample.
pub type Call = Vec<usize>;

pub fn instances() -> String {
    let instance = |(functor, argument)| format!("structure {functor} = {functor} ({argument});\n");
    INSTANCES.map(instance).concat()
}

pub fn library_exports() -> Vec<Export> {
    let named = INSTANCES.map(|(functor, _)| format!("Exports.named \"{functor}\"")).join("; ");
    let script = format!("{}{}val _ = ({named});", include_str!("harness.sml"), instances());
    let libraries = ["$/basis.cm", "$/smlnj-lib.cm"].map(exports::library);
    [exports::pervasive(), exports::printed_by(&script)]
        .into_iter()
        .chain(libraries)
        .flatten()
        .collect()
}

/// The values with a body that may be called, and the paths of those whose types have no samples.
pub fn subjects(exports: &[Export], sorts: &Sorts) -> (Vec<Subject>, Vec<String>) {
    let with_body =
        inventory().into_iter().filter(|entry| entry.status == Status::Value { has_body: true });
    let modelled: BTreeSet<String> = with_body.map(|entry| entry.path.replace("()", "")).collect();
    let (mut subjects, mut untried) = (Vec::new(), Vec::new());
    for Export { path, status, ty } in exports {
        let is_safe =
            (!path.contains('.') || matches(WITHOUT_EFFECTS, path)) && !matches(EXCEPT, path);
        if let Some(ty) = ty
            && status == "value"
            && is_safe
            && modelled.contains(path)
            && is_selected(path)
        {
            match subject(path, ty, sorts) {
                Some(subject) => subjects.push(subject),
                None => untried.push(path.clone()),
            }
        }
    }
    subjects.sort_by(|a, b| a.path.cmp(&b.path));
    (subjects, untried)
}

fn subject(path: &str, ty: &Type, sorts: &Sorts) -> Option<Subject> {
    let scans = matches("*.scan StringCvt.*l StringCvt.skipWS Scan.scanf", path);
    let variables = if scans { vec![Sort::made("stream")] } else { Vec::new() };
    let (mut parameters, mut result) = (Vec::new(), sorts.of(ty, path, &variables, &[])?);
    while let Sort::Function(from, to) = result {
        let is_reader = matches!(&*from, Sort::Function(stream, _) if variables.contains(stream));
        parameters.push(if is_reader { Sort::made("reader") } else { *from });
        result = *to;
    }
    let mut subject = Subject { path: path.to_owned(), parameters, result };
    subject.choose_samples();
    Some(subject)
}

impl Subject {
    /// One type of SML/NJ's may stand for several of ours, or call for samples of a special kind.
    fn choose_samples(&mut self) {
        // The values, whether this goes for their arguments and their result, and the two makers.
        let rules = [
            ("*.toLarge *.toLargeX *.toLargeWord*", false, true, "Word32.word", "LargeWord.word"),
            ("*.fromLarge *.fromLargeWord", true, false, "Word32.word", "LargeWord.word"),
            ("PackWord*", true, true, "Word32.word", "LargeWord.word"),
            ("Pack*", true, false, "Word8Vector.vector", "bytes"),
            ("Int31.fromInt", false, true, "Int.int", "Int31.int"),
            ("Int31.toInt Int31.sign Int31.precision", true, false, "Int.int", "Int31.int"),
            ("Int31.*", true, true, "Int.int", "Int31.int"),
            (SHIFTS, false, true, "Word.word", "Word31.word"),
            ("Word31.*", true, true, "Word.word", "Word31.word"),
            ("*Math.*", false, true, "Real.real", "rough real"),
            (
                "*.fromString *.fromCString *.scanString",
                true,
                false,
                "String.string",
                "text to scan",
            ),
            ("OS.Path.*", true, false, "String.string", "path"),
            ("Format.* Scan.* Date.fmt", true, false, "String.string", "format"),
        ];
        let mut done = BTreeSet::new();
        for (values, in_arguments, in_result, from, to) in rules {
            if !matches(values, &self.path) || !done.insert(from) {
                continue;
            }
            if in_arguments {
                self.replace_in_arguments(from, to);
            }
            if in_result {
                self.result = self.result.replacing(from, to);
            }
        }
        if let (true, [Sort::Record(fields)]) =
            (matches(SHIFTS, &self.path), &mut self.parameters[..])
        {
            fields[0].1 = Sort::made("Word31.word");
        }
        if !matches(ARITHMETIC, &self.path) {
            for parameter in &mut self.parameters {
                *parameter = with_indices(parameter);
            }
        }
    }

    fn replace_in_arguments(&mut self, from: &str, to: &str) {
        for parameter in &mut self.parameters {
            *parameter = parameter.replacing(from, to);
        }
    }

    /// The sorts that a call has a sample of.
    pub fn leaves(&self) -> Vec<&Sort> {
        let mut leaves = Vec::new();
        for parameter in &self.parameters {
            match parameter {
                Sort::Record(fields) => leaves.extend(fields.iter().map(|(_, field)| field)),
                _ => leaves.push(parameter),
            }
        }
        leaves
    }

    /// The curried arguments, given an expression for each leaf.
    pub fn arguments(&self, leaves: impl IntoIterator<Item = String>) -> Vec<String> {
        let mut leaves = leaves.into_iter();
        let argument = |parameter: &Sort| match parameter {
            Sort::Record(fields) => record(fields, leaves.by_ref().take(fields.len())),
            _ => format!("({})", leaves.next().unwrap()),
        };
        self.parameters.iter().map(argument).collect()
    }

    pub fn name(&self) -> String {
        let is_plain = self.path.contains('.') || self.path.len() > 2 && self.path != "before";
        if is_plain { self.path.clone() } else { format!("(op {} )", self.path) }
    }

    /// The call as one expression.
    pub fn expression(&self, call: &Call, values: &mut Values) -> String {
        let leaves = self
            .leaves()
            .into_iter()
            .zip(call)
            .map(|(leaf, &rank)| values.samples(leaf).swap_remove(rank));
        format!("{} {}", self.name(), self.arguments(leaves).join(" "))
    }

    /// All combinations of samples, or else a seeded choice that favours the ordinary ones.
    pub fn calls(&self, values: &mut Values) -> Vec<Call> {
        let counts: Vec<usize> =
            self.leaves().iter().map(|leaf| values.samples(leaf).len()).collect();
        let total = counts.iter().fold(1_usize, |total, &count| total.saturating_mul(count));
        if total <= 3 * MOST_CALLS {
            let call = |mut number: usize| {
                let rank = |&count: &usize| {
                    let rank = number % count;
                    number /= count;
                    rank
                };
                counts.iter().map(rank).collect()
            };
            return (0..total).map(call).collect();
        }
        let (mut random, mut calls) = (fastrand::Rng::with_seed(1), BTreeSet::new());
        while calls.len() < MOST_CALLS {
            let rank = |&count: &usize| {
                let limit = if random.bool() { count.min(4) } else { count };
                random.u32(..limit as u32) as usize
            };
            calls.insert(counts.iter().map(rank).collect());
        }
        calls.into_iter().collect()
    }
}

/// Callbacks and containers keep to small numbers.
fn with_indices(sort: &Sort) -> Sort {
    match sort {
        Sort::Record(fields) => Sort::Record(
            fields.iter().map(|(label, field)| (label.clone(), with_indices(field))).collect(),
        ),
        Sort::Made(_, arguments) if !arguments.is_empty() => sort.clone(),
        Sort::Function(..) => sort.clone(),
        Sort::Made(..) | Sort::Data(_) => sort.replacing("Int.int", "index"),
    }
}
