//! A map over the sets of a solution, for a search that may visit a few of them or nearly all.

use crate::graph::Node;

/// Sets that are made together get near numbers, so a search touches few pages of this size.
const PAGE: usize = 128;

pub struct NodeMap<T>(Vec<Option<Box<[Option<T>; PAGE]>>>);

impl<T> Default for NodeMap<T> {
    fn default() -> Self {
        NodeMap(Vec::new())
    }
}

impl<T: Copy> NodeMap<T> {
    pub fn slot(&mut self, node: Node) -> &mut Option<T> {
        let (page, offset) = (node.index() / PAGE, node.index() % PAGE);
        if page >= self.0.len() {
            self.0.resize(page + 1, None);
        }
        &mut self.0[page].get_or_insert_with(|| Box::new([None; PAGE]))[offset]
    }
}
