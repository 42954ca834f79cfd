//! The life of a session, and which code each message goes to.

use std::io::{self, BufReader, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use cmltopo_ir::{Interrupt, Interrupted, checkpoint};
use cmltopo_source::File;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    DocumentSymbolParams, InlayHintParams, ReferenceParams, TextDocumentPositionParams, Url,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::answers;
use crate::diagnostics::Published;
use crate::documents::Document;
use crate::hover::hover;
use crate::inbox::{Inbox, Incoming};
use crate::projects::{Progress, Projects};
use crate::view::View;

/// How often an idle server looks at the disk. It also looks before each answer.
const POLL: Duration = Duration::from_millis(500);

type Refusal = (ErrorCode, String);

/// Serves until the editor says `exit` or goes away. Returns whether it asked for a shutdown first.
pub fn serve_stdio() -> io::Result<bool> {
    let inbox = Inbox::new(BufReader::new(io::stdin()));
    let (mut session, mut is_shut_down): (Option<Session>, bool) = (None, false);
    loop {
        let background_interrupt = inbox.background_interrupt();
        let has_work = session.as_ref().is_some_and(|session| session.projects.is_dirty);
        match inbox.next(if has_work { Duration::ZERO } else { POLL }) {
            None => session.iter_mut().try_for_each(|session| {
                session.catch_up(Progress::Analyzed, &background_interrupt).map(drop)
            })?,
            Some(Incoming::End) => return Ok(is_shut_down),
            Some(Incoming::Notification(notification)) if notification.method == "exit" => {
                return Ok(is_shut_down);
            }
            Some(Incoming::Notification(notification)) => {
                session.iter_mut().for_each(|session| drop(session.notice(&notification)))
            }
            Some(Incoming::Malformed) => refuse_malformed()?,
            Some(Incoming::Request(request, interrupt)) => {
                let answer = match (&*request.method, &mut session) {
                    _ if is_shut_down => {
                        Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned()))
                    }
                    ("initialize", None) => Session::new(&request.params).map(|new| {
                        session = Some(new);
                        capabilities()
                    }),
                    ("initialize", Some(_)) => Err((
                        ErrorCode::InvalidRequest,
                        "the server is initialized already".to_owned(),
                    )),
                    (_, None) => Err((
                        ErrorCode::ServerNotInitialized,
                        "`initialize` comes first".to_owned(),
                    )),
                    ("shutdown", Some(_)) => {
                        (session, is_shut_down) = (None, true);
                        Ok(Value::Null)
                    }
                    (_, Some(session)) => session.answer(&request, &interrupt)?,
                };
                inbox.answered(&request.id);
                send(match answer {
                    Ok(result) => Response::new_ok(request.id, result),
                    Err((code, message)) => Response::new_err(request.id, code as i32, message),
                })?;
            }
        }
    }
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

/// `lsp-server` has no response without an identity.
fn refuse_malformed() -> io::Result<()> {
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": "this is no message of the protocol" });
    let content = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    write!(io::stdout(), "Content-Length: {}\r\n\r\n{content}", content.len())?;
    io::stdout().flush()
}

fn capabilities() -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "serverInfo": { "name": "cmltopo", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
            "hoverProvider": true,
            "inlayHintProvider": true,
            "definitionProvider": true,
            "implementationProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
        },
    })
}

fn parse<T: DeserializeOwned>(params: &Value) -> Result<T, Refusal> {
    T::deserialize(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

struct Session {
    /// What the editor can do.
    client: Value,
    projects: Projects,
    published: Published,
    requests_sent: i32,
}

impl Session {
    fn new(params: &Value) -> Result<Session, Refusal> {
        let folders = params["workspaceFolders"]
            .as_array()
            .into_iter()
            .flatten()
            .map(|folder| &folder["uri"])
            .chain([&params["rootUri"]]);
        let folders: Vec<PathBuf> =
            folders.filter_map(|uri| Url::parse(uri.as_str()?).ok()?.to_file_path().ok()).collect();
        // Lua and Lisp cannot always tell an empty object from an empty list.
        let options = Some(&params["initializationOptions"])
            .filter(|options| options.is_object())
            .map(parse)
            .transpose()?;
        let projects = Projects::new(options.unwrap_or_default(), &folders);
        Ok(Session {
            client: params["capabilities"].clone(),
            projects,
            published: Published::default(),
            requests_sent: 0,
        })
    }

    /// A notification gets no answer, not even if it is wrong.
    fn notice(&mut self, Notification { method, params }: &Notification) -> Result<(), Refusal> {
        let documents = Arc::clone(&self.projects.documents);
        let (uri, document) = match method.as_str() {
            "textDocument/didOpen" => {
                let opened = parse::<DidOpenTextDocumentParams>(params)?.text_document;
                let file = Arc::new(File::new(opened.uri.as_str().into(), opened.text.into()));
                (
                    opened.uri.clone(),
                    Some(Document {
                        uri: opened.uri,
                        version: opened.version,
                        language: opened.language_id,
                        file,
                    }),
                )
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document: changed, content_changes } =
                    parse(params)?;
                let Some(mut document) = documents.get(&documents.key_of_uri(&changed.uri)) else {
                    return Ok(());
                };
                content_changes.iter().for_each(|change| document.change(change));
                (changed.uri, Some(Document { version: changed.version, ..document }))
            }
            "textDocument/didClose" => {
                (parse::<DidCloseTextDocumentParams>(params)?.text_document.uri, None)
            }
            _ => return Ok(()),
        };
        let key = documents.key_of_uri(&uri);
        documents.set(&key, document);
        self.projects.changed(&[key]);
        Ok(())
    }

    /// Follows what has changed this far, and tells the editor once the diagnostics are known.
    fn catch_up(
        &mut self,
        wanted: Progress,
        interrupt: &Interrupt,
    ) -> io::Result<Result<(), Interrupted>> {
        self.projects.changed(&self.projects.documents.take_changed());
        let was_dirty = self.projects.is_dirty;
        let done = interrupt.guard(|| {
            checkpoint();
            self.projects.advance(wanted);
        });
        if was_dirty && !self.projects.is_dirty {
            for params in self.published.update(&self.projects) {
                send(Notification::new("textDocument/publishDiagnostics".to_owned(), params))?;
            }
            if self.client["workspace"]["inlayHint"]["refreshSupport"] == true {
                self.requests_sent = self.requests_sent.wrapping_add(1);
                send(Request::new(
                    self.requests_sent.into(),
                    "workspace/inlayHint/refresh".to_owned(),
                    (),
                ))?;
            }
        }
        Ok(done)
    }

    fn answer(
        &mut self,
        Request { method, params, .. }: &Request,
        interrupt: &Interrupt,
    ) -> io::Result<Result<Value, Refusal>> {
        let answer: fn(&Value, &mut View<'_>, &Value) -> Result<Value, Refusal> = match method
            .as_str()
        {
            "textDocument/hover" => |client, view, params| {
                let formats = client["textDocument"]["hover"]["contentFormat"].as_array();
                let is_markdown =
                    formats.is_none_or(|formats| formats.contains(&json!("markdown")));
                Ok(json!(hover(
                    view,
                    parse::<TextDocumentPositionParams>(params)?.position,
                    is_markdown
                )))
            },
            "textDocument/inlayHint" => |_, view, params| {
                Ok(json!(answers::inlay_hints(view, parse::<InlayHintParams>(params)?.range)))
            },
            "textDocument/definition" | "textDocument/implementation" => |_, view, params| {
                Ok(json!(answers::partners(
                    view,
                    parse::<TextDocumentPositionParams>(params)?.position
                )))
            },
            "textDocument/references" => |_, view, params| {
                let ReferenceParams { text_document_position: at, context, .. } = parse(params)?;
                Ok(json!(answers::references(view, at.position, context.include_declaration)))
            },
            "textDocument/documentSymbol" => |client, view, params| {
                let (symbols, uri) = (
                    answers::symbols(view),
                    parse::<DocumentSymbolParams>(params)?.text_document.uri,
                );
                Ok(
                    match client["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"]
                        == true
                    {
                        true => json!(symbols),
                        false => symbols
                            .into_iter()
                            .map(|symbol| json!(answers::flat_symbol(symbol, &uri)))
                            .collect(),
                    },
                )
            },
            _ => {
                return Ok(Err((
                    ErrorCode::MethodNotFound,
                    format!("there is no method `{method}`"),
                )));
            }
        };
        let respond = |session: &mut Session| {
            let uri = parse::<Url>(&params["textDocument"]["uri"])?;
            let view = View::new(&mut session.projects, &uri);
            view.map_or(Ok(Value::Null), |mut view| answer(&session.client, &mut view, params))
        };
        let caught_up = self.catch_up(Progress::Solved, interrupt)?;
        let response = caught_up.and_then(|()| interrupt.guard(|| respond(self)));
        Ok(response.unwrap_or_else(|Interrupted| {
            Err((ErrorCode::RequestCanceled, "cancelled".to_owned()))
        }))
    }
}
