//! The functions that could start a program, and what to type for each.

use std::ffi::OsString;

use cmltopo_source::{Callable, Code, Lowered, Needs, Severity, Span};

use crate::{Diagnostic, Input};

/// A message names this many functions at most.
const MOST_NAMED: usize = 8;
const ANY_ENTRY: &str = "`--entry` takes a function or an expression to start it with";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verb {
    Analyze,
    Check,
    CheckUnderSmlnj,
    Run,
    /// It needs more words than the input has, so only the flag is shown.
    Other,
}

/// A command as the user has given it, but for its entry point.
#[derive(Clone, Copy)]
pub struct Command<'a> {
    pub verb: Verb,
    pub input: &'a Input,
    pub arguments: &'a [OsString],
}

fn for_shell(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-./=:+,@".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    shlex::try_quote(word).map_or_else(|_| word.to_owned(), |quoted| quoted.into_owned())
}

impl Command<'_> {
    fn runs(self) -> bool {
        matches!(self.verb, Verb::Check | Verb::CheckUnderSmlnj | Verb::Run)
    }

    pub fn with_entry(self, entry: &str) -> String {
        let flag = format!("--entry {}", for_shell(entry));
        let (name, flags) = match self.verb {
            Verb::Analyze => ("analyze", ""),
            Verb::Check => ("check", ""),
            Verb::CheckUnderSmlnj => ("check", " --compiler smlnj"),
            Verb::Run => ("run", ""),
            Verb::Other => return flag,
        };
        let input: Vec<String> = self.input.words().iter().map(|word| for_shell(word)).collect();
        let mut line = format!("cmltopo {name} {}{flags} {flag}", input.join(" "));
        for (rank, argument) in self.arguments.iter().enumerate() {
            line += if rank == 0 { " -- " } else { " " };
            line += &for_shell(&argument.to_string_lossy());
        }
        line
    }

    /// What to type to start with the function `name`. The analysis allows for any argument, so
    /// only a run needs one.
    pub fn advice(self, name: &str, needs: &Needs) -> String {
        let Needs::Arguments(arguments) = needs else {
            return format!("`{}`", self.with_entry(name));
        };
        let applied = format!("{name} {}", arguments.example);
        let own = format!("with your own `{}`", arguments.types.join("` and `"));
        if self.runs() {
            return format!("`{}`, {own}", self.with_entry(&applied));
        }
        let flag = Command { verb: Verb::Other, ..self }.with_entry(&applied);
        format!("`{}`; `check` and `run` need `{flag}`, {own}", self.with_entry(name))
    }
}

/// Such as a wrapper of `RunCML.doit`, which starts nothing without a program to wrap.
fn takes_function(function: &Callable) -> bool {
    matches!(&function.needs, Needs::Arguments(arguments) if arguments.has_function)
}

/// The likeliest first.
pub struct Starters<'a> {
    lowered: &'a Lowered,
    functions: Vec<&'a Callable>,
}

impl<'a> Starters<'a> {
    /// The functions that start CML. Wrappers and libraries count only if there is nothing else.
    pub fn of(lowered: &'a Lowered) -> Starters<'a> {
        let mut all = Starters::among(lowered, |function| function.starts_cml);
        all.prefer(|function| !takes_function(function));
        all.prefer(|function| lowered.library_of(function.binder.file).is_none());
        all
    }

    /// The functions that a user might give to `RunCML.doit` at the prompt.
    pub fn of_threads(lowered: &'a Lowered) -> Starters<'a> {
        Starters::among(lowered, |function| {
            !function.starts_cml
                && function.is_outermost
                && lowered.library_of(function.binder.file).is_none()
                && !takes_function(function)
        })
    }

    fn among(lowered: &'a Lowered, fits: impl Fn(&Callable) -> bool) -> Starters<'a> {
        let all = lowered.starts.iter().flat_map(|starts| &starts.functions);
        let mut functions: Vec<&Callable> = all.filter(|function| fits(function)).collect();
        functions.sort_by_key(|function| {
            let is_ready = matches!(function.needs, Needs::Nothing | Needs::CommandLine);
            (!is_ready, !function.is_outermost, function.binder)
        });
        Starters { lowered, functions }
    }

    fn prefer(&mut self, is_better: impl Fn(&Callable) -> bool) {
        if self.functions.iter().any(|function| is_better(function)) {
            self.functions.retain(|function| is_better(function));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.functions.is_empty()
    }

    pub fn has_whole_program(&self) -> bool {
        self.functions.iter().any(|function| !takes_function(function))
    }

    /// The one that leads to all the others.
    pub fn only(&self) -> Option<&'a Callable> {
        let outermost = self.functions.iter().filter(|function| function.is_outermost);
        match (&outermost.collect::<Vec<_>>()[..], &self.functions[..]) {
            (&[&only], _) | (_, &[only]) => Some(only),
            _ => None,
        }
    }

    fn names(&self) -> String {
        let named = self.functions.iter().take(MOST_NAMED);
        let mut names: Vec<String> = named.map(|each| format!("`{}`", each.name)).collect();
        if self.functions.len() > MOST_NAMED {
            names.push(format!("{} more", self.functions.len() - MOST_NAMED));
        }
        match names.split_last() {
            Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }
    }

    /// Says `problem`, and then what to type.
    pub fn diagnostic(
        &self,
        severity: Severity,
        problem: &str,
        command: Command<'_>,
    ) -> Diagnostic {
        let code = if severity == Severity::Error { Code::CannotRun } else { Code::Library };
        let at = |span: Span, message: String| {
            let bare = cmltopo_source::Diagnostic { severity, code, message, span, related: None };
            cmltopo_report::located(self.lowered, &bare)
        };
        let Some((first, others)) = self.functions.split_first() else {
            return at(Span::default(), format!("{problem}; {ANY_ENTRY}"));
        };
        let deed = match (first.starts_cml, others.is_empty()) {
            (true, true) => "starts CML",
            (true, false) => "start CML",
            (false, true) => "uses CML",
            (false, false) => "use CML",
        };
        let advice = command.advice(&first.name, &first.needs);
        let mut said =
            at(first.binder, format!("{problem}; {} {deed}, so try {advice}", self.names()));
        for other in others.iter().take(MOST_NAMED - 1) {
            let entry = match &other.needs {
                Needs::Arguments(arguments) if command.runs() => {
                    format!("{} {}", other.name, arguments.example)
                }
                _ => other.name.clone(),
            };
            let message = format!("or `--entry {}`", for_shell(&entry));
            said.related.push(cmltopo_report::remark(self.lowered, other.binder, &message));
        }
        said
    }
}
