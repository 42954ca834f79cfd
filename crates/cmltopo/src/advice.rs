//! The note on a library that could be a program.

use cmltopo_db::Workspace;
use cmltopo_source::{Code, Severity};

use crate::start::UNSTARTED;
use crate::starters::{Command, Starters, Verb};
use crate::{Analysis, Channel, Diagnostic, Input};

/// The note shows this many kinds at most.
const MOST_KINDS: usize = 3;
/// The kinds take a second analysis, which a program with more channels would have to wait for.
const MOST_CHANNELS: usize = 50;
/// A CM library with more exports is no program for `ml-build`, and is not searched for a start.
const MOST_EXPORTS: usize = 4;

/// If `workspace` has analyzed a library that could be started, says how.
pub fn add_note(input: &Input, workspace: &Workspace, diagnostics: &mut Vec<Diagnostic>) {
    advise(Command { verb: Verb::Other, input, arguments: &[] }, workspace, diagnostics);
}

/// The same, and says which kinds the only way to start would improve.
pub fn add_note_with_kinds(input: &Input, workspace: &Workspace, analysis: &mut Analysis) {
    let command = Command { verb: Verb::Analyze, input, arguments: &[] };
    let Some(name) = advise(command, workspace, &mut analysis.diagnostics) else { return };
    let may_improve = |each: &Channel| each.escapes && each.location.library.is_none();
    let wide = analysis.channels.iter().chain(&analysis.buffers);
    let wide: Vec<&Channel> = wide.filter(|each| may_improve(each)).collect();
    if wide.is_empty() || analysis.channels.len() > MOST_CHANNELS {
        return;
    }
    let Ok(narrow) = crate::analyze(&input.clone().entry(&name)) else { return };
    let is_better = |each: &&Channel| {
        each.reached
            && wide.iter().any(|old| old.location == each.location && old.kind != each.kind)
    };
    let better = narrow.channels.iter().chain(&narrow.buffers).filter(is_better);
    let named =
        better.filter_map(|each| Some(format!("`{}` is {}", each.name.as_ref()?, each.kind)));
    let kinds: Vec<String> = named.take(MOST_KINDS).collect();
    if let Some(note) = analysis.diagnostics.last_mut().filter(|_| !kinds.is_empty()) {
        note.message += &format!(". Started by `{name}`, {}", kinds.join(", "));
    }
}

/// Puts the note last. Returns the name of the function that leads to all other starts.
fn advise(
    command: Command<'_>,
    workspace: &Workspace,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    if command.input.is_flagged_as_library() || !workspace.is_library_with_start() {
        return None;
    }
    let is_cm_library = workspace.is_given_as_library();
    let export_count = || cmltopo_sml::cm_export_count(&workspace.last_lowering().files[0].text);
    if is_cm_library && export_count() > MOST_EXPORTS {
        return None;
    }
    let typed = command.input.clone().program_only().typed_workspace().ok()?;
    let starters = Starters::of(typed.lowering());
    let problem = match is_cm_library {
        true if !starters.has_whole_program() => return None,
        true => "this is a CM library, so its exports are analyzed for any client".to_owned(),
        false => format!("{UNSTARTED}, so its top-level names are analyzed as a library"),
    };
    diagnostics.retain(|each| each.code != Code::Library.as_str());
    diagnostics.push(starters.diagnostic(Severity::Note, &problem, command));
    starters.only().map(|only| only.name.clone())
}
