//! Three columns: who sends, the channels, and who receives. A thread may stand on both sides, so
//! no edge runs backwards or through a box, however many there are.

use std::collections::BTreeSet;

use super::{Graph, Thread, channel_label, color};

const BOX_WIDTH: usize = 270;
const GAP: usize = 110;
const ROW: usize = 50;
const TOP: usize = 34;

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn left(column: usize) -> usize {
    10 + column * (BOX_WIDTH + GAP)
}

/// The threads that have channels on one side, each near the middle of those.
fn side(
    graph: &Graph,
    channels: fn(&Thread) -> &BTreeSet<usize>,
    is_shown: fn(&Thread) -> bool,
) -> Vec<&Thread> {
    let mut threads: Vec<&Thread> =
        graph.threads.iter().filter(|thread| is_shown(thread)).collect();
    threads.sort_by_key(|thread| {
        (channels(thread).iter().sum::<usize>() * 100)
            .checked_div(channels(thread).len())
            .unwrap_or(usize::MAX)
    });
    threads
}

fn node(
    id: &str,
    column: usize,
    y: usize,
    label: &[String; 2],
    fill: &str,
    is_stacked: bool,
) -> String {
    let radius = if column == 1 { 19 } else { 3 };
    let shape = |shift: usize| {
        format!(
            r##"<rect x="{shift}" y="{shift}" width="{BOX_WIDTH}" height="38" rx="{radius}" fill="{fill}" stroke="#555"/>"##
        )
    };
    let (middle, behind) = (BOX_WIDTH / 2, if is_stacked { shape(4) } else { String::new() });
    format!(
        r##"<g id="{id}" class="column{column}" transform="translate({} {})">{behind}{}<text x="{middle}" y="16" font-size="13">{}</text><text x="{middle}" y="31" font-size="11" fill="#333">{}</text></g>"##,
        left(column),
        y - 19,
        shape(0),
        escaped(&label[0]),
        escaped(&label[1])
    )
}

fn edge(ids: [String; 2], column: usize, from: usize, to: usize) -> String {
    let (start, middle, end) =
        (left(column) + BOX_WIDTH, left(column) + BOX_WIDTH + GAP / 2, left(column + 1));
    format!(
        r##"<path data-from="{}" data-to="{}" d="M {start} {from} C {middle} {from} {middle} {to} {end} {to}" fill="none" stroke="#777" marker-end="url(#arrow)"/>"##,
        ids[0], ids[1]
    )
}

pub fn picture(graph: &Graph) -> String {
    let senders = side(
        graph,
        |thread| &thread.sends,
        |thread| !thread.sends.is_empty() || thread.receives.is_empty(),
    );
    let receivers = side(graph, |thread| &thread.receives, |thread| !thread.receives.is_empty());
    let counts = [senders.len(), graph.channels.len(), receivers.len()];
    let height = ROW * counts.into_iter().fold(1, usize::max);
    let y = |column: usize, rank: usize| TOP + (2 * rank + 1) * height / (2 * counts[column]);
    let (mut edges, mut nodes): (Vec<String>, Vec<String>) = Default::default();
    for (rank, thread) in senders.iter().enumerate() {
        nodes.push(node(
            &format!("s{rank}"),
            0,
            y(0, rank),
            &thread.label,
            "#fff",
            thread.may_be_many,
        ));
        edges.extend(thread.sends.iter().map(|&channel| {
            edge([format!("s{rank}"), format!("c{channel}")], 0, y(0, rank), y(1, channel))
        }));
    }
    for (rank, each) in graph.channels.iter().enumerate() {
        nodes.push(node(
            &format!("c{rank}"),
            1,
            y(1, rank),
            &channel_label(&each.channel),
            color(&each.channel),
            false,
        ));
    }
    for (rank, thread) in receivers.iter().enumerate() {
        nodes.push(node(
            &format!("r{rank}"),
            2,
            y(2, rank),
            &thread.label,
            "#fff",
            thread.may_be_many,
        ));
        edges.extend(thread.receives.iter().map(|&channel| {
            edge([format!("c{channel}"), format!("r{rank}")], 1, y(1, channel), y(2, rank))
        }));
    }
    let heading = |(column, text): (usize, &str)| {
        format!(
            r#"<text x="{}" y="22" font-size="14" font-weight="bold">{text}</text>"#,
            left(column) + BOX_WIDTH / 2
        )
    };
    let headings: Vec<String> = ["sending threads", "channels", "receiving threads"]
        .into_iter()
        .enumerate()
        .map(heading)
        .collect();
    let (width, height) = (left(2) + BOX_WIDTH + 14, TOP + height + 6);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" data-row="{ROW}" data-top="{TOP}" font-family="sans-serif" text-anchor="middle">
<title>{}</title>
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><polygon points="0,0 8,4 0,8" fill="#777"/></marker>
<rect width="100%" height="100%" fill="#fff"/>
{}
</svg>
"##,
        escaped(&graph.title),
        [headings, edges, nodes].concat().join("\n")
    )
}
