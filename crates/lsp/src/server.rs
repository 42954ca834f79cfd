//! The life of a session.

use std::io::{self, BufReader};
use std::time::Duration;

use lsp_server::{ErrorCode, Response};
use serde_json::Value;

use crate::inbox::{Inbox, Incoming};
use crate::outbox::{refuse_malformed, send};
use crate::projects::Progress;
use crate::session::Session;

/// How often an idle server looks at the disk. It also looks before each answer.
const POLL: Duration = Duration::from_millis(500);

/// Serves until the editor says `exit` or goes away. Returns whether it asked for a shutdown first.
pub fn serve_stdio() -> io::Result<bool> {
    let inbox = Inbox::new(BufReader::new(io::stdin()));
    let (mut session, mut is_shut_down): (Option<Session>, bool) = (None, false);
    loop {
        let background_interrupt = inbox.background_interrupt();
        let has_work = session.as_ref().is_some_and(|session| session.projects.is_dirty);
        match inbox.next(if has_work { Duration::ZERO } else { POLL }) {
            None => {
                if let Some(session) = &mut session {
                    // After an interrupt, the work goes on once the inbox is empty again.
                    let _ = session.catch_up(Progress::Analyzed, &background_interrupt)?;
                }
            }
            Some(Incoming::End) => return Ok(is_shut_down),
            Some(Incoming::Notification(notification)) if notification.method == "exit" => {
                return Ok(is_shut_down);
            }
            Some(Incoming::Notification(notification)) => {
                if let Some(session) = &mut session {
                    session.notice(&notification)?;
                }
            }
            Some(Incoming::Response(response)) => {
                if let Some(session) = &mut session {
                    session.hear(response)?;
                }
            }
            Some(Incoming::Malformed) => refuse_malformed()?,
            Some(Incoming::Request(request, interrupt)) => {
                let answer = match (&*request.method, &mut session) {
                    _ if is_shut_down => {
                        Err((ErrorCode::InvalidRequest, "the server has been shut down".to_owned()))
                    }
                    ("initialize", None) => {
                        Ok(session.insert(Session::new(&request.params)).capabilities())
                    }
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
