//! The pictures of modules and the traffic between them.
//!
//! Two modules have traffic if a thread of one uses a channel of the other.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::layout::{BOX_HEIGHT, Placer, Point};
use super::model::{Graph, Thing};
use super::threads::Origin;
use super::views::{Line, Sketch, Spot, View, box_size};

/// An overview with no more lines than this can be read as it is.
const FEW_LINES: usize = 30;
/// One with more keeps this many besides those that connect it.
const SPARE_LINES: usize = 4;
const FEW_MODULES: usize = 16;
/// Around the modules of a folder, and between them.
const PADDING: i32 = 10;
const HEADING: i32 = 36;

fn of_modules(graph: &Graph) -> Sketch {
    Sketch::new(graph.shown(), graph.arrows(), |thing| graph.module_box(thing))
}

/// Leaves routes to the busiest lines that connect all boxes, and to a few more. Unseen code has
/// none, since it may use nearly all of a library.
fn thin_out(graph: &Graph, sketch: &mut Sketch) {
    let is_unseen = |rank: usize| {
        let Thing::Thread(thread) = sketch.things[rank] else { return false };
        graph.threads[thread].origin == Origin::Unseen
    };
    sketch.lines.sort_by_key(|line| Reverse(line.channels));
    let mut connected: UnionFind<usize> = UnionFind::new(sketch.things.len());
    let mut spare = SPARE_LINES;
    for line in &mut sketch.lines {
        let (from, to) = line.ends;
        if is_unseen(from) || is_unseen(to) {
            line.is_loose = true;
        } else if !connected.union(from, to) {
            line.is_loose = spare == 0;
            spare = spare.saturating_sub(1);
        }
    }
}

fn readable(graph: &Graph, placer: &mut Placer, mut sketch: Sketch) -> View {
    if sketch.lines.len() > FEW_LINES {
        thin_out(graph, &mut sketch);
    }
    sketch.placed(graph, placer, None)
}

/// `None` if that would be one box.
pub fn of_all(graph: &Graph, placer: &mut Placer) -> Option<View> {
    let sketch = of_modules(graph);
    let modules = sketch.things.iter().filter(|thing| matches!(thing, Thing::Module(_)));
    let folders: BTreeSet<Thing> = modules.clone().map(|&it| graph.folder_box(it)).collect();
    match modules.count() {
        0 | 1 => None,
        count if count > FEW_MODULES && (2..=count / 2).contains(&folders.len()) => {
            Some(by_folder(graph, placer, sketch))
        }
        _ => Some(readable(graph, placer, sketch)),
    }
}

/// The user's modules, and those of the libraries that they have traffic with. `None` unless the
/// program has modules of both sorts.
pub fn of_own_modules(graph: &Graph, placer: &mut Placer) -> Option<View> {
    let is_own = |&thing: &Thing| graph.module_of(thing).is_some() && !graph.is_library(thing);
    if !graph.shown().any(|it| is_own(&it)) || !graph.shown().any(|it| graph.is_library(it)) {
        return None;
    }
    let arrows = graph.arrows().filter(|(from, to)| is_own(from) || is_own(to));
    let sketch = Sketch::new(graph.shown().filter(is_own), arrows, |it| graph.module_box(it));
    Some(readable(graph, placer, sketch))
}

/// The modules of one folder, and the other folders that they have traffic with.
pub fn of_folder(graph: &Graph, placer: &mut Placer, folder: usize) -> View {
    let members = graph.folders[folder].modules.iter().flat_map(|&module| &graph.members[module]);
    let arrows = members.clone().flat_map(|&member| graph.arrows_at(member));
    let box_of = |thing: Thing| match graph.folder_box(thing) {
        home if home == Thing::Folder(folder) => graph.module_box(thing),
        other => other,
    };
    readable(graph, placer, Sketch::new(members.copied(), arrows, box_of))
}

/// The size of a folder's frame, and its modules in a table inside it.
fn frame(graph: &Graph, folder: usize, shown: &[Thing]) -> (Point, Vec<Spot>) {
    let modules = graph.folders[folder].modules.iter().map(|&rank| Thing::Module(rank));
    let modules: Vec<Thing> = modules.filter(|it| shown.binary_search(it).is_ok()).collect();
    let least = box_size(graph, Thing::Folder(folder), None)[0] - 2 * PADDING;
    let width = modules.iter().map(|&it| box_size(graph, it, None)[0]).fold(least, i32::max);
    let columns = (modules.len() as f64 / 2.5).sqrt().round().max(1.0) as i32;
    let step = [width + PADDING, BOX_HEIGHT + PADDING + 2];
    let spot = |(rank, thing): (i32, Thing)| Spot {
        thing,
        corner: [PADDING + rank % columns * step[0], HEADING + rank / columns * step[1]],
        size: [width, BOX_HEIGHT],
    };
    let spots: Vec<Spot> = (0..).zip(modules).map(spot).collect();
    let rows = (spots.len() as i32 + columns - 1) / columns;
    ([PADDING + columns * step[0], HEADING + rows * step[1]], spots)
}

/// Each folder is a frame around its modules. The lines of the folders have routes, and those of
/// the modules are loose.
fn by_folder(graph: &Graph, placer: &mut Placer, modules: Sketch) -> View {
    let mut folders = Sketch::new(graph.shown(), graph.arrows(), |it| graph.folder_box(it));
    thin_out(graph, &mut folders);
    let contents = |&thing: &Thing| match thing {
        Thing::Folder(folder) => frame(graph, folder, &modules.things),
        Thing::Module(_) | Thing::Thread(_) | Thing::Channel(_) => {
            (box_size(graph, thing, None), Vec::new())
        }
    };
    let (sizes, tables): (Vec<Point>, Vec<Vec<Spot>>) = folders.things.iter().map(contents).unzip();
    let mut view = folders.placed_in_sizes(placer, sizes);
    // A thread outside the folders keeps just its lines to the modules.
    let is_folder = |rank: usize| matches!(view.boxes[rank].thing, Thing::Folder(_));
    view.lines.retain(|line| !line.is_loose || is_folder(line.ends.0) && is_folder(line.ends.1));
    for (rank, table) in tables.into_iter().enumerate() {
        let [left, top] = view.boxes[rank].corner;
        let moved =
            |spot: Spot| Spot { corner: [left + spot.corner[0], top + spot.corner[1]], ..spot };
        view.boxes.extend(table.into_iter().map(moved));
    }
    let ranks: FxHashMap<Thing, usize> =
        view.boxes.iter().map(|spot| spot.thing).zip(0..).collect();
    for line in modules.lines {
        let [from, to] = [line.ends.0, line.ends.1].map(|end| ranks[&modules.things[end]]);
        view.lines.push(Line { ends: (from, to), is_loose: true, ..line });
    }
    view
}
