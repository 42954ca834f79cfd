//! An editor's side of the protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Client {
    server: Child,
    output: BufReader<ChildStdout>,
    last_id: u32,
    /// The server's notifications and requests so far.
    pub heard: Vec<Value>,
}

pub fn uri(path: &Path) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"/.-_".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02x}")
        }
    };
    format!("file://{}", path.to_str().unwrap().bytes().map(encode).collect::<String>())
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = (self.server.kill(), self.server.wait());
    }
}

impl Client {
    pub fn spawn() -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cmltopo"));
        let mut server =
            command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Client {
            output: BufReader::new(server.stdout.take().unwrap()),
            server,
            last_id: 0,
            heard: Vec::new(),
        }
    }

    pub fn start(folder: &Path) -> Client {
        Client::start_with(folder, json!({}), Value::Null)
    }

    pub fn start_with(folder: &Path, capabilities: Value, options: Value) -> Client {
        let mut client = Client::spawn();
        let params = json!({
            "rootUri": uri(folder),
            "capabilities": capabilities,
            "initializationOptions": options,
        });
        let answer = client.ask("initialize", params);
        assert_eq!(answer["result"]["capabilities"]["hoverProvider"], true);
        client.tell("initialized", json!({}));
        client
    }

    pub fn write(&mut self, content: &str) {
        let message = format!("Content-Length: {}\r\n\r\n{content}", content.len());
        self.server.stdin.as_mut().unwrap().write_all(message.as_bytes()).unwrap();
    }

    pub fn read(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(self.output.read_line(&mut header).unwrap() > 0, "the server has gone");
        }
        let mut content =
            vec![0; header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap()];
        self.output.read_exact(&mut content).unwrap();
        serde_json::from_slice(&content).unwrap()
    }

    pub fn tell(&mut self, method: &str, params: Value) {
        self.write(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn begin(&mut self, method: &str, params: Value) -> u32 {
        self.last_id += 1;
        self.write(
            &json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params })
                .to_string(),
        );
        self.last_id
    }

    pub fn finish(&mut self, id: u32) -> Value {
        loop {
            match self.read() {
                answer if answer["id"] == id && answer["method"].is_null() => return answer,
                other => self.heard.push(other),
            }
        }
    }

    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        let id = self.begin(method, params);
        self.finish(id)
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.tell("textDocument/didOpen", json!({ "textDocument": { "uri": uri, "languageId": "sml", "version": 1, "text": text } }));
    }

    pub fn edit(&mut self, uri: &str, line: u32, columns: [u32; 2], text: &str) {
        let range = json!({ "start": { "line": line, "character": columns[0] }, "end": { "line": line, "character": columns[1] } });
        let changes = json!([{ "range": range, "text": text }]);
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": changes }),
        );
    }

    /// The result of a request about a place.
    pub fn at(&mut self, method: &str, uri: &str, line: u32, column: u32) -> Value {
        let (position, context) = (
            json!({ "line": line, "character": column }),
            json!({ "includeDeclaration": true, "diagnostics": [] }),
        );
        let range = json!({ "start": position, "end": { "line": 1_000_000, "character": 0 } });
        let params = json!({ "textDocument": { "uri": uri }, "position": position, "context": context, "range": range });
        let answer = self.ask(&format!("textDocument/{method}"), params);
        answer.get("result").unwrap_or_else(|| panic!("{answer}")).clone()
    }

    /// Empty if there is none.
    pub fn hover(&mut self, uri: &str, line: u32, column: u32) -> String {
        self.at("hover", uri, line, column)["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    /// The messages with this method, once the server has dealt with all that was sent to it.
    pub fn all(&mut self, method: &str) -> Vec<Value> {
        self.at("codeAction", "untitled:never-opened", 0, 0);
        self.heard.iter().filter(|heard| heard["method"] == method).cloned().collect()
    }

    /// Those that the editor shows for the file now.
    pub fn diagnostics(&mut self, uri: &str) -> Vec<Value> {
        let all = self.all("textDocument/publishDiagnostics");
        let last = all.iter().rfind(|heard| heard["params"]["uri"] == uri);
        last.unwrap_or_else(|| panic!("{uri}: {all:?}"))["params"]["diagnostics"]
            .as_array()
            .unwrap()
            .clone()
    }

    pub fn codes(&mut self, uri: &str) -> Vec<String> {
        self.diagnostics(uri).iter().map(|each| each["code"].as_str().unwrap().to_owned()).collect()
    }

    pub fn replace(&mut self, uri: &str, text: &str) {
        let (document, changes) = (json!({ "uri": uri, "version": 2 }), json!([{ "text": text }]));
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.tell("textDocument/didChange", params);
    }

    pub fn exit(&mut self) -> Option<i32> {
        self.tell("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}
