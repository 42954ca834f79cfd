//! Places the boxes of a picture and routes its lines, with `graphlay`.
//!
//! That takes about the square of the number of lines. So each connected part is laid out alone,
//! and a line that would cost too much stays *loose*: it has no route, and is drawn straight.

use std::rc::Rc;

use graphlay::{Direction, Edge, Effort, LayoutOptions, Node, NodeId, PortCentring, Size};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

pub const BOX_HEIGHT: i32 = 40;
const GAP: i32 = 28;
const MARGIN: i32 = 12;
/// The lines of a box that has more are loose, and so are those of a part that has more.
const MOST_LINES_AT_A_BOX: usize = 48;
const MOST_LINES_IN_A_PART: usize = 600;
const MOST_WAYPOINTS: usize = 8_000;
/// A part with up to this many lines gets a more careful search.
const FEW_LINES: usize = 100;
/// For all pictures of one page, in the units of `Part::cost`.
const BUDGET: usize = 1_200_000;
/// Parts with more lines leave some of that for the pictures of single channels.
const TINY_PART: usize = 12;
/// The room that a picture has on a usual screen.
const SCREEN: [f64; 2] = [1100.0, 780.0];
const ASPECT: f64 = SCREEN[0] / SCREEN[1];

pub type Point = [i32; 2];

/// Boxes by their sizes, and lines between their ranks.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Part {
    pub sizes: Vec<Point>,
    pub lines: Vec<(usize, usize)>,
}

#[derive(Default)]
pub struct Placed {
    pub size: Point,
    /// The top left corner of each box.
    pub corners: Vec<Point>,
    /// For each line; empty if it is loose.
    pub routes: Vec<Vec<Point>>,
}

pub struct Placer {
    budget: usize,
    /// Most pictures of one channel have the same shape.
    known: FxHashMap<Part, Option<Rc<Placed>>>,
}

#[derive(Clone, Copy)]
enum Manner {
    Across,
    Down,
    /// Across, and broken into rows like text.
    InRows,
}

/// A part that has been laid out, with the ranks of its boxes and lines in the whole picture.
struct Piece {
    placed: Rc<Placed>,
    boxes: Vec<usize>,
    lines: Vec<usize>,
}

impl Part {
    fn cost(&self) -> usize {
        self.lines.len() * (self.lines.len() + 20)
    }

    fn options(&self, manner: Manner) -> LayoutOptions {
        let mut options = LayoutOptions::layered_default();
        options.effort =
            if self.lines.len() <= FEW_LINES { Effort::Balanced } else { Effort::Fast };
        options.limits.max_dummies = Some(MOST_WAYPOINTS);
        options.routing.centre_ports = PortCentring::All;
        match manner {
            Manner::Across => {}
            Manner::Down => options.direction = Direction::TopBottom,
            Manner::InRows => options.wrap.viewport_aspect = ASPECT,
        }
        let spacing = &mut options.spacing;
        (spacing.layer_gap, spacing.node_gap, spacing.dummy_gap) = (48.0, 26.0, 14.0);
        (spacing.port_gap, spacing.port_stroke_clear) = (22.0, 8.0);
        options
    }

    /// From left to right, unless another manner fits a screen much better.
    fn laid_out(&self) -> Option<Placed> {
        let shrinking = |placed: &Placed| {
            let [x, y] = [0, 1].map(|axis| f64::from(placed.size[axis]) / SCREEN[axis]);
            x.max(y).max(1.0)
        };
        let mut best = self.laid_out_in(Manner::Across)?;
        // Rows are the hardest to follow, so they must gain the most.
        for (manner, least_gain) in [(Manner::Down, 1.1), (Manner::InRows, 1.6)] {
            if shrinking(&best) > least_gain && self.lines.len() <= FEW_LINES {
                let other = self.laid_out_in(manner);
                best = other
                    .filter(|it| shrinking(it) * least_gain < shrinking(&best))
                    .unwrap_or(best);
            }
        }
        Some(best)
    }

    fn laid_out_in(&self, manner: Manner) -> Option<Placed> {
        let node = |&[width, height]: &Point| Node {
            size: Size::new(width.into(), height.into()),
            ..Node::default()
        };
        let edge = |&(from, to): &(usize, usize)| Edge::new(NodeId(from as u32), NodeId(to as u32));
        let nodes = self.sizes.iter().map(node).collect();
        let graph = graphlay::Graph { nodes, edges: self.lines.iter().map(edge).collect() };
        let layout = graphlay::layout(&graph, &self.options(manner)).ok()?;
        let origin = layout.bounds.min;
        let point = |x: f64, y: f64| [x - origin.x, y - origin.y].map(|it| it.round() as i32);
        let corner = |at: &graphlay::Placement| {
            point(at.center.x - at.size.width / 2.0, at.center.y - at.size.height / 2.0)
        };
        let route =
            |route: &graphlay::EdgeRoute| route.points.iter().map(|at| point(at.x, at.y)).collect();
        Some(Placed {
            size: point(layout.bounds.max.x, layout.bounds.max.y),
            corners: layout.nodes.iter().map(corner).collect(),
            routes: layout.edges.iter().map(route).collect(),
        })
    }

    /// The boxes and the lines of each connected part, without the lines of crowded boxes.
    fn components(&self) -> Vec<(Vec<usize>, Vec<usize>)> {
        let mut degrees = vec![0; self.sizes.len()];
        for &(from, to) in &self.lines {
            degrees[from] += 1;
            degrees[to] += 1;
        }
        let is_routed = |&(_, &(from, to)): &(usize, &(usize, usize))| {
            degrees[from].max(degrees[to]) <= MOST_LINES_AT_A_BOX
        };
        let mut sets: UnionFind<usize> = UnionFind::new(self.sizes.len());
        for (_, &(from, to)) in self.lines.iter().enumerate().filter(is_routed) {
            sets.union(from, to);
        }
        let mut components = vec![(Vec::new(), Vec::new()); self.sizes.len()];
        for rank in 0..self.sizes.len() {
            components[sets.find_mut(rank)].0.push(rank);
        }
        for (rank, &(from, _)) in self.lines.iter().enumerate().filter(is_routed) {
            components[sets.find_mut(from)].1.push(rank);
        }
        components.retain(|(boxes, _)| !boxes.is_empty());
        components.sort_by_key(|(boxes, _)| (std::cmp::Reverse(boxes.len()), boxes[0]));
        components
    }

    /// `boxes` ascend, and have the ends of all `lines`.
    fn only(&self, boxes: &[usize], lines: &[usize]) -> Part {
        let rank = |end: usize| boxes.partition_point(|&each| each < end);
        let line = |&line: &usize| (rank(self.lines[line].0), rank(self.lines[line].1));
        let sizes = boxes.iter().map(|&rank| self.sizes[rank]).collect();
        Part { sizes, lines: lines.iter().map(line).collect() }
    }
}

impl Default for Placer {
    fn default() -> Placer {
        Placer { budget: BUDGET, known: FxHashMap::default() }
    }
}

impl Placer {
    pub fn place(&mut self, whole: &Part) -> Placed {
        let mut pieces: Vec<Piece> = Vec::new();
        for (boxes, lines) in whole.components() {
            if let Some(placed) = self.connected(whole.only(&boxes, &lines)) {
                pieces.push(Piece { placed, boxes, lines });
                continue;
            }
            for rank in boxes {
                let (size, corners) = (whole.sizes[rank], vec![[0, 0]]);
                let placed = Rc::new(Placed { size, corners, routes: Vec::new() });
                pieces.push(Piece { placed, boxes: vec![rank], lines: Vec::new() });
            }
        }
        in_rows(whole, &pieces)
    }

    /// `None` if it has no lines, or too many.
    fn connected(&mut self, part: Part) -> Option<Rc<Placed>> {
        if !(1..=MOST_LINES_IN_A_PART).contains(&part.lines.len()) {
            return None;
        }
        let placed = self.known.entry(part).or_insert_with_key(|part| {
            let reserve = if part.lines.len() > TINY_PART { BUDGET / 4 } else { 0 };
            self.budget = self.budget.checked_sub(part.cost()).filter(|&rest| rest >= reserve)?;
            part.laid_out().map(Rc::new)
        });
        placed.clone()
    }
}

/// Sets the pieces side by side, in rows that fill a screen together.
fn in_rows(whole: &Part, pieces: &[Piece]) -> Placed {
    let sizes = || pieces.iter().map(|piece| piece.placed.size);
    let area: f64 = sizes().map(|[x, y]| f64::from(x + GAP) * f64::from(y + GAP)).sum();
    let row_width = sizes().map(|size| size[0]).fold((area * ASPECT).sqrt() as i32, i32::max);
    let mut corners = vec![[0, 0]; whole.sizes.len()];
    let mut routes = vec![Vec::new(); whole.lines.len()];
    let ([mut left, mut top], [mut right, mut bottom]) = ([0, 0], [0, 0]);
    for Piece { placed, boxes, lines } in pieces {
        if left + placed.size[0] > row_width {
            (left, top) = (0, bottom + GAP);
        }
        let moved = |&[x, y]: &Point| [MARGIN + left + x, MARGIN + top + y];
        for (&rank, corner) in boxes.iter().zip(&placed.corners) {
            corners[rank] = moved(corner);
        }
        for (&rank, route) in lines.iter().zip(&placed.routes) {
            routes[rank] = route.iter().map(moved).collect();
        }
        (right, bottom) = (right.max(left + placed.size[0]), bottom.max(top + placed.size[1]));
        left += placed.size[0] + GAP;
    }
    Placed { size: [right + 2 * MARGIN, bottom + 2 * MARGIN], corners, routes }
}
