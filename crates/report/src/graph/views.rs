//! What each picture shows: the whole program, one module, or one channel.

use std::collections::{BTreeMap, BTreeSet};

use unicode_width::UnicodeWidthStr;

use super::labels::label;
use super::layout::{BOX_HEIGHT, Part, Placer, Point};
use super::model::{Graph, Thing};

/// If a picture has more guests from other modules, it shows modules or folders in their place.
const MOST_GUESTS: usize = 10;
/// In tenths of a pixel: a column of a title, which is monospaced, and the mean of a detail.
const COLUMN_WIDTHS: [usize; 2] = [79, 55];
const PADDING: usize = 22;
/// Widths are multiples of this, so that more pictures share a layout.
const WIDTH_STEP: usize = 16;

/// The arrows between two boxes.
pub struct Line {
    /// Ranks of boxes.
    pub ends: (usize, usize),
    /// Messages may go against the line too.
    pub is_two_way: bool,
    /// How many channels they go over.
    pub channels: usize,
    /// It is to have no route. A line in too large a picture gets none either.
    pub is_loose: bool,
    pub route: Vec<Point>,
}

pub struct Spot {
    pub thing: Thing,
    pub corner: Point,
    pub size: Point,
}

pub struct View {
    pub size: Point,
    pub boxes: Vec<Spot>,
    pub lines: Vec<Line>,
}

/// A picture that has yet to be laid out.
pub struct Sketch {
    pub things: Vec<Thing>,
    pub lines: Vec<Line>,
}

pub fn box_size(graph: &Graph, thing: Thing, home: Option<usize>) -> Point {
    let label = label(graph, thing, home.is_some() && graph.module_of(thing) == home);
    let widths = label.iter().zip(COLUMN_WIDTHS).map(|(line, column)| line.width() * column / 10);
    [(widths.fold(0, usize::max) + PADDING).next_multiple_of(WIDTH_STEP) as i32, BOX_HEIGHT]
}

impl Sketch {
    /// It has the `things` and the ends of the `arrows`, each in the box that `box_of` gives it.
    pub fn new(
        things: impl IntoIterator<Item = Thing>,
        arrows: impl IntoIterator<Item = (Thing, Thing)>,
        box_of: impl Fn(Thing) -> Thing,
    ) -> Sketch {
        let mut shown: BTreeSet<Thing> = things.into_iter().map(&box_of).collect();
        let mut traffic: BTreeMap<(Thing, Thing), BTreeSet<Thing>> = BTreeMap::new();
        for (from, to) in arrows {
            let ends = (box_of(from), box_of(to));
            shown.extend([ends.0, ends.1]);
            if ends.0 != ends.1 {
                let channel = if matches!(from, Thing::Channel(_)) { from } else { to };
                traffic.entry(ends).or_default().insert(channel);
            }
        }
        let things: Vec<Thing> = shown.into_iter().collect();
        let rank = |thing: Thing| things.partition_point(|&each| each < thing);
        let (mut lines, none) = (Vec::new(), BTreeSet::new());
        for (&(from, to), forth) in &traffic {
            // Arrows in both directions are one line, which points the way that more of them do.
            let back = traffic.get(&(to, from)).unwrap_or(&none);
            if (forth.len(), to) > (back.len(), from) {
                let (is_two_way, channels) = (!back.is_empty(), forth.union(back).count());
                lines.push(Line {
                    ends: (rank(from), rank(to)),
                    is_two_way,
                    channels,
                    is_loose: false,
                    route: Vec::new(),
                });
            }
        }
        Sketch { things, lines }
    }

    /// The members of the module `home` go by their short names.
    pub fn placed(self, graph: &Graph, placer: &mut Placer, home: Option<usize>) -> View {
        let sizes = self.things.iter().map(|&thing| box_size(graph, thing, home)).collect();
        self.placed_in_sizes(placer, sizes)
    }

    pub fn placed_in_sizes(self, placer: &mut Placer, sizes: Vec<Point>) -> View {
        let Sketch { things, mut lines } = self;
        let routed = lines.iter().filter(|line| !line.is_loose);
        let part = Part { sizes, lines: routed.map(|line| line.ends).collect() };
        let placed = placer.place(&part);
        for (line, route) in lines.iter_mut().filter(|line| !line.is_loose).zip(placed.routes) {
            line.route = route;
        }
        let spots = things.into_iter().zip(placed.corners).zip(part.sizes);
        let boxes = spots.map(|((thing, corner), size)| Spot { thing, corner, size }).collect();
        View { size: placed.size, boxes, lines }
    }
}

pub fn whole(graph: &Graph, placer: &mut Placer) -> View {
    Sketch::new(graph.shown(), graph.arrows(), |thing| thing).placed(graph, placer, None)
}

/// Gives the guests of the largest parties one box for each party, until there are few boxes.
fn fold(guests: &mut BTreeMap<Thing, Thing>, party_of: impl Fn(Thing) -> Thing) {
    let mut parties: BTreeMap<Thing, BTreeSet<Thing>> = BTreeMap::new();
    for &shown in guests.values() {
        parties.entry(party_of(shown)).or_default().insert(shown);
    }
    let mut sizes: Vec<(usize, Thing)> =
        parties.iter().map(|(&party, boxes)| (boxes.len(), party)).collect();
    sizes.sort_unstable();
    let mut count: usize = parties.values().map(BTreeSet::len).sum();
    let mut folded: BTreeSet<Thing> = BTreeSet::new();
    while let Some((size @ 2.., party)) = sizes.pop().filter(|_| count > MOST_GUESTS) {
        folded.insert(party);
        count -= size - 1;
    }
    for shown in guests.values_mut().filter(|shown| folded.contains(&party_of(**shown))) {
        *shown = party_of(*shown);
    }
}

/// The members of a module, with all that they have arrows to or from.
fn with_guests(graph: &Graph, home: usize) -> Sketch {
    let hosts = &graph.members[home];
    let arrows: Vec<(Thing, Thing)> = hosts.iter().flat_map(|&it| graph.arrows_at(it)).collect();
    let ends = arrows.iter().flat_map(|&(from, to)| [from, to]);
    let mut guests: BTreeMap<Thing, Thing> =
        ends.filter(|&end| graph.module_of(end) != Some(home)).map(|end| (end, end)).collect();
    fold(&mut guests, |guest| graph.module_box(guest));
    // The module's own folder would say nothing of where a guest is from.
    let home_folder = graph.folder_box(Thing::Module(home));
    fold(&mut guests, |guest| {
        Some(graph.folder_box(guest)).filter(|&folder| folder != home_folder).unwrap_or(guest)
    });
    Sketch::new(hosts.iter().copied(), arrows, |it| guests.get(&it).copied().unwrap_or(it))
}

/// The inside of a folder or a module, or all that a thread or a channel has arrows to or from.
pub fn around(graph: &Graph, placer: &mut Placer, thing: Thing) -> View {
    let (sketch, home) = match thing {
        Thing::Folder(folder) => return super::overview::of_folder(graph, placer, folder),
        Thing::Module(module) => (with_guests(graph, module), Some(module)),
        Thing::Thread(_) | Thing::Channel(_) => {
            (Sketch::new([thing], graph.arrows_at(thing), |each| each), None)
        }
    };
    sketch.placed(graph, placer, home)
}
