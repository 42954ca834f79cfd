use cmltopo_machine::ThreadId;

use crate::scene::{Scene, thread_name};

/// Mermaid refuses much longer diagrams.
const MOST_SCENES: usize = 400;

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

pub(crate) fn sequence_diagram(scenes: &[Scene]) -> String {
    let skipped = scenes.len().saturating_sub(MOST_SCENES);
    let mut threads: Vec<ThreadId> = vec![0];
    let mut lines: Vec<String> = Vec::new();
    if skipped > 0 {
        lines.push(format!("Note over t0: {skipped} earlier events are left out"));
    }
    for scene in &scenes[skipped..] {
        let (involved, line) = match scene {
            Scene::Spawn { parent, child, at } => {
                ([*parent, *child], format!("t{parent}-->>t{child}: spawn, line {}", at.line))
            }
            Scene::Message { sender, receiver, channel, at } => (
                [*sender, *receiver],
                format!("t{sender}->>t{receiver}: {}, line {}", escaped(channel), at.line),
            ),
            Scene::Blocked { thread, at } => {
                ([*thread; 2], format!("Note over t{thread}: blocked at line {}", at.line))
            }
            Scene::Stuck { thread, at } => {
                ([*thread; 2], format!("Note over t{thread}: stuck at line {}", at.line))
            }
        };
        threads.extend(involved);
        lines.push(line);
    }
    threads.sort_unstable();
    threads.dedup();
    let participants =
        threads.iter().map(|&thread| format!("participant t{thread} as {}", thread_name(thread)));
    participants
        .chain(lines)
        .fold("sequenceDiagram\n".to_owned(), |diagram, line| diagram + "    " + &line + "\n")
}
