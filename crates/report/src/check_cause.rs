//! The sentence that ends a trace: who waits for what, and why it cannot come.

use cmltopo_ir::{BufferType, Var};
use cmltopo_machine::{Action, Cause, Fault, Role, Story, ThreadId, Wait, Want};

use crate::check_names::Names;
use crate::file_name;

/// The sentence follows no more waits.
const LONGEST_CHAIN: usize = 4;

/// `None` if no thread waits with work undone, and none has died.
pub(crate) fn sentence(names: &Names<'_>) -> Option<String> {
    let story = names.story;
    let unfinished = story.waits.iter().filter(|wait| !wait.is_idle).rev();
    let chains = unfinished.map(|wait| chain(story, wait));
    let Some(chain) = chains.max_by_key(|chain| (names.is_main(chain[0].thread), chain.len()))
    else {
        return death(names);
    };
    let teller = Teller { names, first: chain[0] };
    let mut text = format!("{} {}", names.thread(chain[0].thread), teller.waits(chain[0]));
    for (rank, wait) in chain.iter().enumerate() {
        let next = chain.get(rank + 1).copied();
        if rank > 0 && wait.is_idle && next.is_none() {
            break;
        }
        if let Some(reason) = teller.reason(wait, next) {
            text += if rank == 0 { ", but " } else { ", and " };
            text += &reason;
        }
    }
    Some(text + ".")
}

fn death(names: &Names<'_>) -> Option<String> {
    let last = names.story.events.last()?;
    let Action::Die(tag) = last.action else { return None };
    let (thread, exception) = (names.thread(last.thread), names.exception(tag));
    Some(format!(
        "No handler in {thread} catches {exception}, so the rest of its work is never done."
    ))
}

/// `first`, the wait of the thread that it waits for, and so on up to an idle one.
fn chain<'a>(story: &'a Story, first: &'a Wait) -> Vec<&'a Wait> {
    let (mut chain, mut last) = (vec![first], first);
    while chain.len() < LONGEST_CHAIN
        && !last.is_idle
        && let Some(next) = last.cause.and_then(|cause| story.wait_of(cause.partner))
        && chain.iter().all(|known| known.thread != next.thread)
    {
        chain.push(next);
        last = next;
    }
    chain
}

struct Teller<'a> {
    names: &'a Names<'a>,
    first: &'a Wait,
}

impl Teller<'_> {
    fn waits(&self, wait: &Wait) -> String {
        format!("waits {}", self.names.wants(&wait.wants, wait.sync))
    }

    fn line(&self, at: Var) -> String {
        let place = self.names.place(at);
        match place.file == self.names.place(self.first.sync).file {
            true => format!("line {}", place.line),
            false => format!("{}:{}", file_name(&place), place.line),
        }
    }

    /// What a partner does for `want`: "sends on it", in the plain form, the past and the gerund.
    fn service(&self, wait: &Wait, want: Want) -> [String; 3] {
        let names = self.names;
        let Some(thing) = want.thing().filter(|&thing| !names.is_plumbing(thing)) else {
            return ["serve it", "served it", "serving it"].map(str::to_owned);
        };
        let verbs = match (want, names.buffer_type(thing)) {
            (Want::Send(_), _) => ["receive on", "received on", "receiving on"],
            (_, Some(BufferType::Ivar | BufferType::Mvar)) => ["fill", "filled", "filling"],
            _ => ["send on", "sent on", "sending on"],
        };
        verbs.map(|verb| format!("{verb} {}", self.object(wait, want)))
    }

    fn object(&self, wait: &Wait, want: Want) -> String {
        match want.thing() {
            Some(thing) if wait.wants.len() > 1 && !self.names.is_plumbing(thing) => {
                self.names.thing(thing)
            }
            _ => "it".to_owned(),
        }
    }

    /// Why `wait` cannot end. `next` is the partner's own wait, if the sentence goes on with that.
    fn reason(&self, wait: &Wait, next: Option<&Wait>) -> Option<String> {
        let Some(Cause { want, partner, role }) = wait.cause else {
            let [serve, ..] = self.service(wait, *wait.wants.first()?);
            return Some(format!("no other thread is there to {serve}"));
        };
        let (name, it) = (self.names.thread(partner), self.object(wait, want));
        let [serve, served, serving] = self.service(wait, want);
        let waits = next.map(|next| self.waits(next));
        let is_waiting = self.names.story.wait_of(partner).is_some();
        let fate =
            waits.as_ref().map_or_else(|| self.fate(partner), |waits| format!("now {waits}"));
        Some(match (role, waits) {
            (Role::Holds(at), _) if partner == wait.thread => {
                format!("took {it} itself at {} and never put it back", self.line(at))
            }
            (Role::Holds(at), Some(waits)) => {
                format!("{name} took {it} at {} and holds it while it {waits}", self.line(at))
            }
            (Role::Holds(at), None) if is_waiting => {
                format!("{name} has held {it} since {}", self.line(at))
            }
            (Role::Holds(at), None) => {
                format!("{name} took {it} at {} and {fate} without putting it back", self.line(at))
            }
            (Role::GaveUp { at, timed_out }, _) => {
                let how = if timed_out { "timed out" } else { "chose another branch" };
                format!("{name}, which was to {serve}, {how} at {} and {fate}", self.line(at))
            }
            (Role::WouldServe, _) if partner == wait.thread => {
                format!("the code that would {serve} comes only after this wait")
            }
            (Role::WouldServe, Some(waits)) => {
                format!("{name}, which would {serve}, first {waits}")
            }
            (Role::WouldServe, None) => format!("{name} would {serve} only after its own wait"),
            (Role::Served(at), _) => {
                format!("{name}, which last {served} at {}, {fate}", self.line(at))
            }
            (Role::WasHanded(at), Some(_)) => {
                format!(
                    "{name}, which got {it} at {}, went on without {serving} and {fate}",
                    self.line(at)
                )
            }
            (Role::WasHanded(at), None) => {
                format!("{name}, which got {it} at {}, {fate} without {serving}", self.line(at))
            }
            (Role::Has, Some(_)) => format!("{name}, which could {serve}, {fate}"),
            (Role::Has, None) => format!("{name} {fate} without {serving}"),
            (Role::IsJoined, Some(waits)) => format!("{name} {waits}"),
            (Role::IsJoined, None) => format!("{name} {fate}"),
        })
    }

    fn fate(&self, thread: ThreadId) -> String {
        let names = self.names;
        if names.story.wait_of(thread).is_some() {
            return "is itself waiting".to_owned();
        }
        if let Some((_, stuck)) = names.story.stuck.iter().find(|(stuck, _)| *stuck == thread) {
            return match &stuck.fault {
                Fault::Uncaught(name) => format!("died of `{name}` at {}", self.line(stuck.at)),
                Fault::Expected(_) | Fault::Unsupported(_) => {
                    format!("got stuck at {}", self.line(stuck.at))
                }
            };
        }
        let mut own = names.story.events.iter().rev().filter(|event| event.thread == thread);
        let end = own.find_map(|event| match event.action {
            Action::Die(tag) => {
                Some(format!("died of {} at {}", names.exception(tag), self.line(event.at)))
            }
            Action::Shutdown => Some("has ended the program".to_owned()),
            Action::End if names.is_main(thread) => Some("has returned".to_owned()),
            Action::End => Some("has ended".to_owned()),
            _ => None,
        });
        end.unwrap_or("has moved on".to_owned())
    }
}
