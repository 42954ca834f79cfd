//! How settings reach the server: at the start, in a notification, or when it asks for them.

use std::io;

use lsp_server::RequestId;
use serde_json::{Map, Value, json};

use crate::options::{NAMES, Options, is_empty};
use crate::outbox::Outbox;

const SECTION: &str = "cmltopo";

pub struct Configuration {
    /// The `initializationOptions`.
    initial: Value,
    /// The editor's latest settings, which come before those.
    latest: Value,
    /// What the editor can do about its workspace.
    abilities: Value,
    /// The question for its settings whose answer is still of interest.
    question: Option<RequestId>,
}

/// Our settings among all that an editor sends: in a section of their own, or else at the top.
fn own_part(settings: &Value) -> Option<Value> {
    settings.get(SECTION).cloned().or_else(|| {
        let given = |name: &str| Some((name.to_owned(), settings.get(name)?.clone()));
        let own: Map<String, Value> = NAMES.into_iter().filter_map(given).collect();
        (!own.is_empty()).then_some(own.into())
    })
}

impl Configuration {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Configuration {
        let given = &params["initializationOptions"];
        Configuration {
            initial: given.get(SECTION).unwrap_or(given).clone(),
            latest: Value::Null,
            abilities: params["capabilities"]["workspace"].clone(),
            question: None,
        }
    }

    pub fn options(&self) -> Options {
        Options::read([&self.initial, &self.latest])
    }

    /// Some editors tell of their settings only if they are asked to.
    pub fn subscribe(&mut self, outbox: &mut Outbox) -> io::Result<()> {
        if self.abilities["didChangeConfiguration"]["dynamicRegistration"] == true {
            let registration = json!({
                "id": SECTION,
                "method": "workspace/didChangeConfiguration",
                "registerOptions": { "section": SECTION },
            });
            outbox.ask("client/registerCapability", json!({ "registrations": [registration] }))?;
        }
        self.changed(&Value::Null, outbox)
    }

    pub fn changed(&mut self, settings: &Value, outbox: &mut Outbox) -> io::Result<()> {
        if let Some(own) = own_part(settings) {
            (self.latest, self.question) = (own, None);
        } else if self.abilities["configuration"] == true {
            let params = json!({ "items": [{ "section": SECTION }] });
            self.question = Some(outbox.ask("workspace/configuration", params)?);
        } else if is_empty(settings) {
            self.latest = Value::Null;
        }
        Ok(())
    }

    pub fn hear(&mut self, id: &RequestId, answer: &Value) {
        if self.question.take_if(|question| question == id).is_some() {
            self.latest = answer[0].clone();
        }
    }
}
