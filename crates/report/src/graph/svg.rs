//! The whole program in one drawing. `draw.js` draws the page's pictures in the same manner.

use super::labels::{color, label};
use super::layout::{BOX_HEIGHT, Placer, Point};
use super::model::{Graph, Thing};
use super::notations::node_id;
use super::views::{self, Line, Spot, View};

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn node(graph: &Graph, &Spot { thing, corner: [x, y], size: [width, _] }: &Spot) -> String {
    let (radius, fill, is_stacked) = match thing {
        Thing::Channel(rank) => (15, color(&graph.channels[rank].explanation.channel), false),
        Thing::Thread(rank) => (2, "#fff", graph.threads[rank].may_be_many),
        Thing::Folder(_) | Thing::Module(_) => (2, "#fff", false),
    };
    let shape = |shift: i32| {
        format!(
            r##"<rect x="{shift}" y="{shift}" width="{width}" height="{BOX_HEIGHT}" rx="{radius}" fill="{fill}" stroke="#444"/>"##
        )
    };
    let (front, behind) = (shape(0), if is_stacked { shape(4) } else { String::new() });
    let [title, detail] = label(graph, thing, false).map(|line| escaped(&line));
    let (id, middle) = (node_id(thing), width / 2);
    let pale = if graph.is_library(thing) { r#" opacity="0.6""# } else { "" };
    format!(
        r##"<g id="{id}" transform="translate({x} {y})"{pale}>{behind}{front}<text x="{middle}" y="17" font-size="13" font-family="monospace">{title}</text><text x="{middle}" y="32" font-size="10.5" fill="#333">{detail}</text></g>"##
    )
}

/// Where a straight line from the middle of `other` meets the border of `spot`.
fn border(spot: &Spot, other: &Spot) -> Point {
    let half = |it: &Spot| it.size.map(|side| f64::from(side) / 2.0);
    let middle = |it: &Spot, axis: usize| f64::from(it.corner[axis]) + half(it)[axis];
    let way = [0, 1].map(|axis| middle(other, axis) - middle(spot, axis));
    let share = f64::min(half(spot)[0] / way[0].abs(), half(spot)[1] / way[1].abs());
    [0, 1].map(|axis| (middle(spot, axis) + share * way[axis]).round() as i32)
}

fn edge(view: &View, line: &Line) -> String {
    let (from, to) = (&view.boxes[line.ends.0], &view.boxes[line.ends.1]);
    let straight = [border(from, to), border(to, from)];
    let (route, stroke) =
        if line.route.is_empty() { (&straight[..], "#bbb") } else { (&line.route[..], "#666") };
    let points: Vec<String> = route.iter().map(|[x, y]| format!("{x} {y}")).collect();
    let back = if line.is_two_way { r#" marker-start="url(#arrow)""# } else { "" };
    format!(
        r#"<path data-from="{}" data-to="{}" d="M {}" fill="none" stroke="{stroke}"{back} marker-end="url(#arrow)"/>"#,
        node_id(from.thing),
        node_id(to.thing),
        points.join(" L ")
    )
}

pub fn picture(graph: &Graph) -> String {
    let view = views::whole(graph, &mut Placer::default());
    // Loose lines pass under the boxes. The others come last, so that no arrowhead is hidden.
    let edges = |is_loose: bool| {
        let lines = view.lines.iter().filter(move |line| line.route.is_empty() == is_loose);
        lines.map(|line| edge(&view, line))
    };
    let nodes = view.boxes.iter().map(|spot| node(graph, spot));
    let shapes: Vec<String> = edges(true).chain(nodes).chain(edges(false)).collect();
    let [width, height] = view.size;
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" font-family="sans-serif" text-anchor="middle">
<title>{}</title>
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto-start-reverse"><polygon points="0,0 8,4 0,8" fill="#666"/></marker>
<rect width="100%" height="100%" fill="#fff"/>
{}
</svg>
"##,
        escaped(&graph.title),
        shapes.join("\n")
    )
}
