//! One event of a run, as people read it.

use cmltopo_machine::ThreadId;

use crate::Location;

#[derive(Clone, Debug)]
pub(crate) enum Scene {
    Spawn { parent: ThreadId, child: ThreadId, at: Location },
    Message { sender: ThreadId, receiver: ThreadId, channel: String, at: Location },
    Blocked { thread: ThreadId, at: Location },
    Stuck { thread: ThreadId, at: Location },
}

pub(crate) fn thread_name(thread: ThreadId) -> String {
    if thread == 0 { "main".to_owned() } else { format!("thread {thread}") }
}
