//! Starting Standard ML whose top level does not start it, and refusing when nothing would run.

use cmltopo_db::{Activity, Waits, Workspace};
use cmltopo_report::located;
use cmltopo_source::{Code, ENTRY_FILE, FileId, Lowered, Needs, Severity, Span};

use crate::starters::{Command, Starters, Verb};
use crate::{Check, Diagnostic, Ending, Error, Input};

pub const UNSTARTED: &str = "nothing starts this program";

/// An input that is ready to run.
pub struct Started {
    pub input: Input,
    /// Of `input`, with types.
    pub workspace: Workspace,
    note: Option<Diagnostic>,
    /// Takes the place of a success, since nothing will have run.
    if_successful: Option<Diagnostic>,
    /// Takes the place of a success if the run did not start CML, though the program can.
    if_sequential: Option<Diagnostic>,
    /// Takes the place of a type error, which would come from the argument that we have made up.
    if_mistyped: Option<Diagnostic>,
}

fn refuse(error: Diagnostic) -> Error {
    Error::in_source(vec![error])
}

fn cannot_run(lowered: &Lowered, span: Span, message: String) -> Diagnostic {
    located(lowered, &cmltopo_source::Diagnostic::error(Code::CannotRun, span, message))
}

impl Started {
    pub fn new(command: Command<'_>) -> Result<Started, Error> {
        let mut started = Started {
            input: command.input.clone(),
            workspace: command.input.typed_workspace()?,
            note: None,
            if_successful: None,
            if_sequential: None,
            if_mistyped: None,
        };
        let activity = started.workspace.activity().map_err(Error::in_source)?;
        let Some((lowered, activity)) = activity else { return Ok(started) };
        if activity.starts_cml {
            let message = "the program ended before it started CML, so there is nothing to check; \
                           if it needs arguments, give them after `--`";
            started.if_sequential = Some(cannot_run(&lowered, Span::default(), message.to_owned()));
        }
        match &command.input.settings().entry {
            Some(entry) => started.with_entry(entry.trim(), &lowered, activity, command),
            None => started.without_entry(&lowered, activity, command),
        }
    }

    fn with_entry(
        mut self,
        entry: &str,
        lowered: &Lowered,
        activity: Activity,
        command: Command<'_>,
    ) -> Result<Started, Error> {
        let Some(needs) = lowered.starts.as_ref().and_then(|starts| starts.entry.as_ref()) else {
            return Ok(self);
        };
        if let Some(file) = lowered.files.iter().position(|file| &*file.path == ENTRY_FILE) {
            let is_function = !matches!(needs, Needs::NoFunction | Needs::Unknown);
            if is_function && !activity.is_concurrent && !activity.has_effect {
                let more = match needs {
                    Needs::Arguments(arguments) => &arguments.example,
                    Needs::CommandLine => "(CommandLine.name (), CommandLine.arguments ())",
                    Needs::Nothing | Needs::Unknown | Needs::NoFunction => "()",
                };
                let is_open_ended = entry.starts_with("fn ");
                let entry = if is_open_ended { format!("({entry})") } else { entry.to_owned() };
                let line = command.with_entry(&format!("{entry} {more}"));
                let message = format!("this is a function that nothing calls, so try `{line}`");
                let whole = Span::new(FileId(file as u32), 0..lowered.files[file].text.len());
                self.if_successful = Some(cannot_run(lowered, whole, message));
            }
            return Ok(self);
        }
        let binder = lowered.starts.as_ref().map(|starts| starts.entry_binder).unwrap_or_default();
        let error = |message: String| cannot_run(lowered, binder, message);
        match needs {
            Needs::Nothing => {}
            Needs::CommandLine | Needs::Unknown => {
                let line = command.with_entry(&format!("{entry} ARGUMENT"));
                self.if_mistyped = Some(error(format!(
                    "`{entry}` takes neither `()` nor a command line, so give its argument, as in \
                     `{line}`"
                )));
            }
            Needs::Arguments(_) => {
                let advice = command.advice(entry, needs);
                return Err(refuse(error(format!("`{entry}` needs an argument, so try {advice}"))));
            }
            Needs::NoFunction => {
                let message = format!("`{entry}` is not a function, so it starts nothing");
                return Err(refuse(error(message)));
            }
        }
        Ok(self)
    }

    fn without_entry(
        mut self,
        lowered: &Lowered,
        activity: Activity,
        command: Command<'_>,
    ) -> Result<Started, Error> {
        let is_flagged = self.input.is_flagged_as_library();
        let is_library = self.workspace.is_given_as_library();
        // Nothing can be called after a top level that does not end, and a run shows why it does not.
        let waits = match activity.starts_cml || activity.is_cut_short {
            true => Some(Waits::No),
            false => self.workspace.waits().map_err(Error::in_source)?,
        };
        if waits == Some(Waits::No) {
            // `ml-build` takes a CM library, whose top level may well start the program.
            if is_library && !is_flagged && command.verb != Verb::Run {
                self.input = self.input.program_only();
                self.workspace = self.input.typed_workspace()?;
            }
            return Ok(self);
        }
        let starters = Starters::of(lowered);
        if let Some(only) =
            starters.only().filter(|only| only.needs == Needs::Nothing && !is_flagged)
        {
            let input = self.input.entry(&only.name);
            let mut started = Started::new(Command { input: &input, ..command })?;
            let message = format!(
                "the top level does not start CML, so `{}` is called; `--entry` chooses \
                 another start",
                only.name
            );
            let note = cmltopo_source::Diagnostic::note(Code::Entry, only.binder, message);
            started.note = Some(located(lowered, &note));
            return Ok(started);
        }

        let has_starter = starters.has_whole_program();
        let named = if starters.is_empty() { Starters::of_threads(lowered) } else { starters };
        let refusal = named.diagnostic(Severity::Error, UNSTARTED, command);
        let is_unfit = match command.verb {
            Verb::Check => waits == Some(Waits::Yes),
            Verb::CheckUnderSmlnj => waits.is_some() || activity.leaves_start,
            Verb::Run | Verb::Analyze | Verb::Other => false,
        };
        if command.verb != Verb::Run
            && (is_unfit || has_starter || (is_library && command.verb == Verb::Check))
        {
            return Err(refuse(refusal));
        }
        // Sequential declarations without a `main` may be all that the author means to run.
        let is_meant = command.verb == Verb::Run && !activity.has_main;
        let waits_for_caller = match activity.is_concurrent {
            true => has_starter || (waits == Some(Waits::Yes) && !named.is_empty()),
            false => activity.leaves_concurrency || (activity.only_defines && !is_meant),
        };
        // The author of a script that prints may well mean just that.
        if waits_for_caller && !activity.has_effect {
            self.if_successful = Some(refusal);
        } else if has_starter
            || (activity.only_defines && !activity.has_effect && !activity.is_concurrent)
        {
            self.note =
                Some(named.diagnostic(Severity::Note, "only the top level has run", command));
        }
        Ok(self)
    }

    /// Which function was called may be why the run cannot go on.
    pub fn failed(&self, mut errors: Vec<Diagnostic>) -> Error {
        errors.extend(self.note.clone());
        Error::in_source(errors)
    }

    pub fn checked(self, mut check: Check) -> Result<Check, Error> {
        let is_mistyped = check.stuck.iter().any(|stuck| is_type_error(&stuck.message));
        let is_successful = !check.has_findings() && !check.has_warnings();
        let is_sequential = is_successful && cmltopo_report::is_sequential(&check);
        let refusal = (self.if_mistyped.filter(|_| is_mistyped))
            .or(self.if_successful.filter(|_| is_successful))
            .or(self.if_sequential.filter(|_| is_sequential));
        check.diagnostics.extend(self.note);
        refusal.map_or(Ok(check), |refusal| Err(refuse(refusal)))
    }

    pub fn ended(self, mut ending: Ending) -> Result<Ending, Error> {
        let is_mistyped = ending.diagnostics.iter().any(|error| is_type_error(&error.message));
        let refusal = (self.if_mistyped.filter(|_| is_mistyped))
            .or(self.if_successful.filter(|_| ending.status == 0));
        ending.diagnostics.splice(..0, self.note);
        refusal.map_or(Ok(ending), |refusal| Err(refuse(refusal)))
    }
}

/// How a stuck thread is described that has met a value of the wrong sort.
fn is_type_error(message: &str) -> bool {
    message.starts_with("this needs ")
}

/// The input as `check` starts it, or else as it is.
pub fn as_checked(input: &Input) -> Input {
    let started = Started::new(Command { verb: Verb::Check, input, arguments: &[] });
    started.map_or_else(|_| input.clone(), |started| started.input)
}
