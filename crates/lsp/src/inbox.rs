//! Messages from the editor, read ahead so that they can interrupt the work in hand.

use std::collections::HashMap;
use std::io::{BufRead, ErrorKind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cmltopo_ir::Interrupt;
use lsp_server::{Message, Notification, Request, RequestId, Response};

pub enum Incoming {
    /// The interrupt is raised if the editor cancels it.
    Request(Request, Interrupt),
    Notification(Notification),
    Response(Response),
    /// Its content is no message of the protocol.
    Malformed,
    End,
}

#[derive(Default)]
struct Work {
    requests: HashMap<RequestId, Interrupt>,
    background: Interrupt,
}

#[derive(Clone, Default)]
struct SharedWork(Arc<Mutex<Work>>);

impl SharedWork {
    fn lock(&self) -> MutexGuard<'_, Work> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Inbox {
    messages: Receiver<Incoming>,
    work: SharedWork,
}

impl Inbox {
    pub fn new(input: impl BufRead + Send + 'static) -> Inbox {
        let ((sender, messages), work) = (channel(), SharedWork::default());
        let shared = work.clone();
        std::thread::spawn(move || {
            read_all(input, &sender, &shared);
            drop(sender);
            shared.lock().background.raise();
        });
        Inbox { messages, work }
    }

    /// `None` if nothing comes in time.
    pub fn next(&self, patience: Duration) -> Option<Incoming> {
        match self.messages.recv_timeout(patience) {
            Ok(incoming) => Some(incoming),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Incoming::End),
        }
    }

    /// An interrupt that the next edit or cancellation raises. Look for waiting messages after
    /// taking it.
    pub fn background_interrupt(&self) -> Interrupt {
        let interrupt = Interrupt::default();
        self.work.lock().background = interrupt.clone();
        interrupt
    }

    pub fn answered(&self, id: &RequestId) {
        self.work.lock().requests.remove(id);
    }
}

fn read_all(mut input: impl BufRead, sender: &Sender<Incoming>, work: &SharedWork) {
    const ENDING_WORK: [&str; 5] = [
        "textDocument/didChange",
        "textDocument/didClose",
        "workspace/didChangeConfiguration",
        "shutdown",
        "exit",
    ];
    loop {
        let (incoming, ends_work) = match Message::read(&mut input) {
            Ok(Some(Message::Response(response))) => (Incoming::Response(response), false),
            Ok(Some(Message::Notification(cancel))) if cancel.method == "$/cancelRequest" => {
                let id = serde_json::from_value::<RequestId>(cancel.params["id"].clone());
                let work = work.lock();
                if let Some(request) = id.ok().and_then(|id| work.requests.get(&id)) {
                    request.raise();
                    // The request may be queued behind background work, which resumes after it.
                    work.background.raise();
                }
                continue;
            }
            Ok(Some(Message::Request(request))) => {
                let (interrupt, ends_work) =
                    (Interrupt::default(), ENDING_WORK.contains(&&*request.method));
                work.lock().requests.insert(request.id.clone(), interrupt.clone());
                (Incoming::Request(request, interrupt), ends_work)
            }
            Ok(Some(Message::Notification(notification))) => {
                let ends_work = ENDING_WORK.contains(&&*notification.method);
                (Incoming::Notification(notification), ends_work)
            }
            Err(error) if error.kind() == ErrorKind::InvalidData => (Incoming::Malformed, false),
            Ok(None) | Err(_) => return,
        };
        if sender.send(incoming).is_err() {
            return;
        } else if ends_work {
            work.lock().background.raise();
        }
    }
}
