//! What the server knows between `initialize` and `shutdown`, and how each message changes that.

use std::io;
use std::path::PathBuf;

use cmltopo_ir::{Interrupt, Interrupted, checkpoint};
use lsp_server::{ErrorCode, Notification, Request, Response};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Url,
    WorkspaceEdit,
};
use serde_json::{Value, json};

use crate::configuration::Configuration;
use crate::diagnostics::Published;
use crate::documents::{Changes, Document};
use crate::outbox::{Outbox, log, show, tell};
use crate::problems::status;
use crate::projects::{Progress, Projects};
use crate::requests::{APPLY_EDIT, Answer, Question, Refusal, handler, needs_commands, parse};

pub struct Session {
    /// What the editor can do.
    client: Value,
    configuration: Configuration,
    pub projects: Projects,
    outbox: Outbox,
    published: Published,
    last_status: Value,
    last_complaints: Vec<String>,
}

fn folders(params: &Value) -> Vec<PathBuf> {
    let listed = params["workspaceFolders"].as_array().into_iter().flatten();
    let uris = listed.map(|folder| &folder["uri"]).chain([&params["rootUri"]]);
    uris.filter_map(|uri| Url::parse(uri.as_str()?).ok()?.to_file_path().ok()).collect()
}

impl Session {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Session {
        let configuration = Configuration::new(params);
        Session {
            client: params["capabilities"].clone(),
            projects: Projects::new(configuration.options(), &folders(params)),
            configuration,
            outbox: Outbox::default(),
            published: Published::default(),
            last_status: Value::Null,
            last_complaints: Vec::new(),
        }
    }

    pub fn capabilities(&self) -> Value {
        const INCREMENTAL: u8 = 2;
        let mut capabilities = json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": INCREMENTAL },
            "hoverProvider": true,
            "inlayHintProvider": true,
            "definitionProvider": true,
            "implementationProvider": true,
            "referencesProvider": true,
            "documentSymbolProvider": true,
            "codeActionProvider": true,
        });
        if needs_commands(&self.client) {
            capabilities["executeCommandProvider"] = json!({ "commands": [APPLY_EDIT] });
        } else if self.client["textDocument"]["codeAction"]["codeActionLiteralSupport"].is_object()
        {
            let kinds = ["quickfix", "refactor.rewrite"];
            capabilities["codeActionProvider"] = json!({ "codeActionKinds": kinds });
        }
        let info = json!({ "name": "cmltopo", "version": env!("CARGO_PKG_VERSION") });
        json!({ "serverInfo": info, "capabilities": capabilities })
    }

    pub fn notice(&mut self, Notification { method, params }: &Notification) -> io::Result<()> {
        let changes = match method.as_str() {
            "initialized" => return self.configuration.subscribe(&mut self.outbox),
            "workspace/didChangeConfiguration" => {
                self.configuration.changed(&params["settings"], &mut self.outbox)?;
                self.projects.configure(self.configuration.options());
                return Ok(());
            }
            "textDocument/didOpen" => self.open(params),
            "textDocument/didChange" => self.change(params),
            "textDocument/didClose" => self.close(params),
            _ => return Ok(()),
        };
        match changes {
            Ok(changes) => self.projects.changed(&changes),
            // A notification gets no answer, not even if it is wrong.
            Err((_, fault)) => log(&format!("`{method}` was ignored: {fault}"))?,
        }
        Ok(())
    }

    fn open(&self, params: &Value) -> Result<Changes, Refusal> {
        let DidOpenTextDocumentParams { text_document } = parse(params)?;
        Ok(self.projects.documents.open(Document::new(text_document)))
    }

    fn opened(&self, uri: &Url) -> Result<(PathBuf, Document), Refusal> {
        let found = self.projects.documents.find(uri);
        found.ok_or_else(|| (ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    fn change(&self, params: &Value) -> Result<Changes, Refusal> {
        let DidChangeTextDocumentParams { text_document, content_changes } = parse(params)?;
        let (key, mut document) = self.opened(&text_document.uri)?;
        for change in &content_changes {
            document.change(change);
        }
        document.version = text_document.version;
        self.projects.documents.replace(&key, document);
        Ok(Changes { keys: vec![key], has_come_or_gone: false })
    }

    fn close(&self, params: &Value) -> Result<Changes, Refusal> {
        let DidCloseTextDocumentParams { text_document } = parse(params)?;
        let (key, document) = self.opened(&text_document.uri)?;
        Ok(self.projects.documents.close(key, &document.uri))
    }

    /// Takes the editor's answer to one of the server's requests.
    pub fn hear(&mut self, Response { id, response_result }: Response) -> io::Result<()> {
        match response_result {
            Ok(answer) => {
                self.configuration.hear(&id, &answer);
                self.projects.configure(self.configuration.options());
                Ok(())
            }
            Err(error) => log(&format!("the editor refused a request: {}", error.message)),
        }
    }

    /// Follows what has changed this far, and tells the editor once the diagnostics are known.
    pub fn catch_up(
        &mut self,
        wanted: Progress,
        interrupt: &Interrupt,
    ) -> io::Result<Result<(), Interrupted>> {
        self.projects.changed(&self.projects.documents.take_changes());
        self.complain()?;
        let was_dirty = self.projects.is_dirty;
        let done = interrupt.guard(|| {
            checkpoint();
            self.projects.advance(wanted);
        });
        if was_dirty && !self.projects.is_dirty {
            self.publish()?;
        }
        Ok(done)
    }

    /// Shows each fault of the settings once, also if no file is open.
    fn complain(&mut self) -> io::Result<()> {
        let before = std::mem::replace(&mut self.last_complaints, self.projects.complaints.clone());
        for complaint in self.last_complaints.iter().filter(|it| !before.contains(it)) {
            show(complaint)?;
        }
        Ok(())
    }

    fn publish(&mut self) -> io::Result<()> {
        for params in self.published.update(&self.projects) {
            tell("textDocument/publishDiagnostics", params)?;
        }
        if self.client["experimental"]["cmltopoStatus"] == true {
            let status = status(&self.projects);
            if status != self.last_status {
                tell("cmltopo/status", &status)?;
                self.last_status = status;
            }
        }
        if self.client["workspace"]["inlayHint"]["refreshSupport"] == true {
            self.outbox.ask("workspace/inlayHint/refresh", Value::Null)?;
        }
        Ok(())
    }

    fn execute(&mut self, params: &Value) -> io::Result<Answer> {
        match parse::<WorkspaceEdit>(&params["arguments"][0]) {
            Ok(edit) if params["command"] == APPLY_EDIT => {
                self.outbox.ask("workspace/applyEdit", json!({ "edit": edit }))?;
                Ok(Ok(Value::Null))
            }
            Ok(_) | Err(_) => {
                let message = format!("the only command is `{APPLY_EDIT}`, and it takes an edit");
                Ok(Err((ErrorCode::InvalidParams, message)))
            }
        }
    }

    pub fn answer(
        &mut self,
        Request { method, params, .. }: &Request,
        interrupt: &Interrupt,
    ) -> io::Result<Answer> {
        if method == "workspace/executeCommand" {
            return self.execute(params);
        }
        let Some((handler, wanted)) = handler(method, params) else {
            return Ok(Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))));
        };
        let caught_up = self.catch_up(wanted, interrupt)?;
        let mut question = Question { client: &self.client, projects: &mut self.projects, params };
        let response = caught_up.and_then(|()| interrupt.guard(|| handler(&mut question)));
        Ok(response.unwrap_or_else(|Interrupted| {
            Err((ErrorCode::RequestCanceled, "cancelled".to_owned()))
        }))
    }
}
