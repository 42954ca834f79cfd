use rustc_hash::FxHashMap;

use crate::terms::ThreadId;

/// What a primitive asks of the host. See the primitives of the same names.
pub enum Request<'a> {
    Write { is_error: bool, bytes: &'a [u8] },
    Uncaught(&'a str),
    Start,
    BecomeMain,
    Shutdown(i64),
    WindDown(i64),
    Finish,
    Exit(i64),
}

/// What primitives know and change of the program as a whole.
#[derive(Clone, Default)]
pub struct Process {
    pub current: ThreadId,
    last_children: FxHashMap<ThreadId, ThreadId>,
    /// The threads besides the first that count as main, until a shutdown.
    mains: Vec<ThreadId>,
    pub session: Session,
    /// Some thread has ended the program on purpose.
    has_stopped: bool,
}

/// Where `RunCML.doit` is.
#[derive(Clone, Copy, Default)]
pub struct Session {
    /// Of the last shutdown.
    pub status: Option<i64>,
    pub is_running: bool,
}

impl Session {
    pub fn is_winding_down(self) -> bool {
        self.is_running && self.status.is_some()
    }
}

impl Process {
    pub fn spawned(&mut self, child: ThreadId) {
        self.last_children.insert(self.current, child);
    }

    pub fn last_child(&self) -> ThreadId {
        self.last_children.get(&self.current).copied().unwrap_or(self.current)
    }

    pub fn note(&mut self, request: &Request<'_>) {
        match *request {
            Request::Start => self.session = Session { status: None, is_running: true },
            Request::BecomeMain => {
                self.mains.push(self.current);
                self.session = Session { status: None, is_running: true };
            }
            Request::Shutdown(status) | Request::WindDown(status) => {
                self.has_stopped |= self.mains.pop().is_none() && self.session.status.is_none();
                self.session.status = Some(status);
            }
            Request::Exit(_) => self.has_stopped = true,
            Request::Finish => self.session.is_running = false,
            Request::Write { .. } | Request::Uncaught(_) => {}
        }
    }

    /// Whether this thread being blocked for ever is a deadlock.
    pub fn is_main(&self, thread: ThreadId) -> bool {
        !self.has_stopped && (thread == 0 || self.mains.contains(&thread))
    }
}
