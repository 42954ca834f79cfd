//! Each request about a document, answered in the form that the editor can take.

use cmltopo_report::GraphFormat;
use lsp_server::ErrorCode;
use lsp_types::{
    CodeActionParams, InlayHintParams, ReferenceParams, TextDocumentPositionParams, Url,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::actions::{Action, actions};
use crate::answers;
use crate::diagnostics::SOURCE;
use crate::documents::Document;
use crate::hover::{excuse, hover};
use crate::problems::{first_error, short_name, with_place};
use crate::projects::{Progress, Projects};
use crate::view::View;

/// The command that carries an edit, for an editor that takes none in a code action.
pub const APPLY_EDIT: &str = "cmltopo.applyEdit";

pub type Refusal = (ErrorCode, String);
pub type Answer = Result<Value, Refusal>;
type Handler = fn(&mut Question<'_>) -> Answer;

pub struct Question<'a> {
    /// What the editor can do.
    pub client: &'a Value,
    pub projects: &'a mut Projects,
    pub params: &'a Value,
}

pub fn parse<T: DeserializeOwned>(params: &Value) -> Result<T, Refusal> {
    T::deserialize(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

/// What answers a request, and how far the analysis must be for that.
pub fn handler(method: &str, params: &Value) -> Option<(Handler, Progress)> {
    let handler: Handler = match method {
        "textDocument/hover" => hover_at,
        "textDocument/inlayHint" => inlay_hints,
        "textDocument/definition" | "textDocument/implementation" => partners,
        "textDocument/references" => references,
        "textDocument/documentSymbol" => symbols,
        "textDocument/codeAction" => return Some((code_actions, progress_for_actions(params))),
        "cmltopo/picture" => picture,
        _ => return None,
    };
    Some((handler, Progress::Solved))
}

/// An editor may ask at each move of the cursor. That need not wait for warnings that it lacks.
fn progress_for_actions(params: &Value) -> Progress {
    const AUTOMATIC: u8 = 2;
    let context = &params["context"];
    let mut shown = context["diagnostics"].as_array().into_iter().flatten();
    if context["triggerKind"] != AUTOMATIC || shown.any(|it| it["source"] == SOURCE) {
        Progress::Analyzed
    } else {
        Progress::Solved
    }
}

pub fn needs_commands(client: &Value) -> bool {
    client["textDocument"]["codeAction"]["codeActionLiteralSupport"].is_null()
        && client["workspace"]["applyEdit"] == true
}

impl Question<'_> {
    fn uri(&self) -> Result<Url, Refusal> {
        parse(&self.params["textDocument"]["uri"])
    }

    fn view(&mut self) -> Result<Option<View<'_>>, Refusal> {
        let uri = self.uri()?;
        Ok(View::new(self.projects, &uri))
    }
}

/// The editor lists the formats as it prefers them. With no list, a hover is Markdown.
fn prefers_markdown(client: &Value) -> bool {
    client["textDocument"]["hover"]["contentFormat"].as_array().is_none_or(|formats| {
        let best = formats.iter().find(|format| *format == "markdown" || *format == "plaintext");
        best.is_some_and(|format| format == "markdown")
    })
}

fn hover_at(question: &mut Question<'_>) -> Answer {
    let TextDocumentPositionParams { text_document, position } = parse(question.params)?;
    let is_markdown = prefers_markdown(question.client);
    Ok(json!(match question.view()? {
        Some(mut view) => hover(&mut view, position, is_markdown),
        None => excuse(question.projects, &text_document.uri, position, is_markdown),
    }))
}

fn inlay_hints(question: &mut Question<'_>) -> Answer {
    let InlayHintParams { range, .. } = parse(question.params)?;
    Ok(json!(question.view()?.map(|mut view| answers::inlay_hints(&mut view, range))))
}

fn partners(question: &mut Question<'_>) -> Answer {
    let TextDocumentPositionParams { position, .. } = parse(question.params)?;
    Ok(json!(question.view()?.and_then(|mut view| answers::partners(&mut view, position))))
}

fn references(question: &mut Question<'_>) -> Answer {
    let ReferenceParams { text_document_position: at, context, .. } = parse(question.params)?;
    let Some(mut view) = question.view()? else { return Ok(Value::Null) };
    Ok(json!(answers::references(&mut view, at.position, context.include_declaration)))
}

fn symbols(question: &mut Question<'_>) -> Answer {
    let abilities = &question.client["textDocument"]["documentSymbol"];
    let is_nested = abilities["hierarchicalDocumentSymbolSupport"] == true;
    let Some(mut view) = question.view()? else { return Ok(Value::Null) };
    let (symbols, uri) = (answers::symbols(&mut view), &view.document.uri);
    if is_nested {
        return Ok(json!(symbols));
    }
    Ok(symbols.into_iter().map(|symbol| json!(answers::flat_symbol(symbol, uri))).collect())
}

fn code_actions(question: &mut Question<'_>) -> Answer {
    let (CodeActionParams { range, context, .. }, client) =
        (parse(question.params)?, question.client);
    let Some(mut view) = question.view()? else { return Ok(Value::Null) };
    // Kinds are a hierarchy: `refactor` asks for `refactor.rewrite` too.
    let is_wanted = |action: &Action| {
        let is_within = |outer: &str| {
            let rest = action.kind.as_str().strip_prefix(outer);
            rest.is_some_and(|rest| outer.is_empty() || rest.is_empty() || rest.starts_with('.'))
        };
        context.only.as_ref().is_none_or(|only| only.iter().any(|kind| is_within(kind.as_str())))
    };
    let wanted = actions(&mut view, range).into_iter().filter(is_wanted);
    Ok(wanted.map(|action| code_action(client, &view.document, action)).collect())
}

fn code_action(client: &Value, document: &Document, action: Action) -> Value {
    let (Action { title, kind, edit, resolves }, Document { uri, version, .. }) =
        (action, document);
    let edit = if client["workspace"]["workspaceEdit"]["documentChanges"] == true {
        let change = json!({ "textDocument": { "uri": uri, "version": version }, "edits": [edit] });
        json!({ "documentChanges": [change] })
    } else {
        json!({ "changes": { uri.as_str(): [edit] } })
    };
    if needs_commands(client) {
        json!({ "title": title, "command": APPLY_EDIT, "arguments": [edit] })
    } else {
        json!({ "title": title, "kind": kind, "diagnostics": resolves, "edit": edit })
    }
}

/// The page of `graph --format html`, for the project as the editor has it.
fn picture(question: &mut Question<'_>) -> Answer {
    let (uri, projects) = (question.uri()?, &*question.projects);
    let failed = |message: String| (ErrorCode::RequestFailed, message);
    let unknown = || failed(format!("{uri} is not open, or is in no language that cmltopo reads"));
    let (key, _) = projects.documents.find(&uri).ok_or_else(unknown)?;
    let (root, _) = projects.of(&key).ok_or_else(unknown)?;
    // A workspace of its own lowers the program whole, as the command does.
    let mut workspace = projects.finder.workspace(root).ok_or_else(unknown)?;
    let html = workspace.graph(GraphFormat::Html).map_err(|errors| {
        failed(first_error(&errors).map_or("the project cannot be read".to_owned(), with_place))
    })?;
    workspace.discard();
    Ok(json!({ "title": short_name(root), "html": html }))
}
