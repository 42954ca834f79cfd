use std::collections::BTreeSet;

use cmltopo_machine::ThreadId;

use crate::Schedule;
use crate::scene::{Act, Scene};

/// Mermaid refuses much longer diagrams.
const MOST_SCENES: usize = 400;
const WORDS_IN_A_LINE: usize = 10;

/// `text` with everything that Mermaid or HTML could act on as an entity code.
pub(crate) fn escaped(text: &str) -> String {
    let escape = |c: char| {
        if c.is_alphanumeric() || " .,-".contains(c) {
            c.to_string()
        } else {
            format!("#{};", u32::from(c))
        }
    };
    text.chars().map(escape).collect()
}

pub(crate) fn sequence_diagram(schedule: &Schedule) -> String {
    let skipped = schedule.scenes.len().saturating_sub(MOST_SCENES);
    let label = |text: &str| escaped(&text.replace('`', ""));
    let mut threads: BTreeSet<ThreadId> = BTreeSet::new();
    let mut lines: Vec<String> = Vec::new();
    for Scene { thread, at, act } in &schedule.scenes[skipped..] {
        threads.insert(*thread);
        let line = at.line;
        lines.push(match act {
            Act::Spawn(child) => {
                threads.insert(*child);
                format!("t{thread}-->>t{child}: spawn, line {line}")
            }
            Act::Send { receiver, channel, message } => {
                threads.insert(*receiver);
                let message = message.as_ref().map_or(String::new(), |tag| format!("{tag} on "));
                format!("t{thread}->>t{receiver}: {}, line {line}", label(&(message + channel)))
            }
            Act::Step(text) => format!("Note over t{thread}: {}, line {line}", label(text)),
            Act::Blocked { is_idle: true } => format!("Note over t{thread}: idle at line {line}"),
            Act::Blocked { is_idle: false } => {
                format!("Note over t{thread}: blocked at line {line}")
            }
            Act::Stuck => format!("Note over t{thread}: stuck at line {line}"),
        });
    }
    let (first, last) = (*threads.first().unwrap_or(&0), *threads.last().unwrap_or(&0));
    threads.insert(first);
    if skipped > 0 {
        lines.insert(0, format!("Note over t{first}: {skipped} earlier events are left out"));
    }
    if let Some(cause) = &schedule.cause {
        let all = if first == last { format!("t{first}") } else { format!("t{first},t{last}") };
        lines.push(format!("Note over {all}: {}", wrapped(cause.split(' ').map(label))));
    }
    let participant = |&thread: &ThreadId| {
        format!("participant t{thread} as {}", label(&schedule.thread_name(thread)))
    };
    let all = threads.iter().map(participant).chain(lines);
    all.fold("sequenceDiagram\n".to_owned(), |diagram, line| diagram + "    " + &line + "\n")
}

/// Mermaid does not break a note into lines by itself.
fn wrapped(words: impl Iterator<Item = String>) -> String {
    let words: Vec<String> = words.collect();
    let lines: Vec<String> = words.chunks(WORDS_IN_A_LINE).map(|line| line.join(" ")).collect();
    lines.join("<br/>")
}
