//! Messages to the editor.

use std::io::{self, Write};

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::MessageType;
use serde::Serialize;
use serde_json::{Value, json};

pub fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}

pub fn tell(method: &str, params: impl Serialize) -> io::Result<()> {
    send(Notification::new(method.to_owned(), params))
}

/// For what the user can put right.
pub fn show(message: &str) -> io::Result<()> {
    let message = format!("cmltopo: {message}");
    tell("window/showMessage", json!({ "type": MessageType::ERROR, "message": message }))
}

/// For a fault in what the editor has sent.
pub fn log(message: &str) -> io::Result<()> {
    tell("window/logMessage", json!({ "type": MessageType::WARNING, "message": message }))
}

/// `lsp-server` has no response without an identity.
pub fn refuse_malformed() -> io::Result<()> {
    let message = "this is no message of the protocol";
    let error = json!({ "code": ErrorCode::ParseError as i32, "message": message });
    let content = json!({ "jsonrpc": "2.0", "id": null, "error": error }).to_string();
    write!(io::stdout(), "Content-Length: {}\r\n\r\n{content}", content.len())?;
    io::stdout().flush()
}

/// Numbers the server's own requests.
#[derive(Default)]
pub struct Outbox {
    requests_sent: i32,
}

impl Outbox {
    pub fn ask(&mut self, method: &str, params: Value) -> io::Result<RequestId> {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        send(Request::new(self.requests_sent.into(), method.to_owned(), params))?;
        Ok(self.requests_sent.into())
    }
}
