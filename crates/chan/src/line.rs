use std::collections::VecDeque;

/// Entries under rising tickets.
pub struct Line<E>(VecDeque<(u64, E)>);

impl<E> Line<E> {
    pub const fn new() -> Self {
        Line(VecDeque::new())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn find(&self, ticket: u64) -> Result<usize, usize> {
        match self.0.back() {
            Some(last) if last.0 >= ticket => self.0.binary_search_by_key(&ticket, |entry| entry.0),
            _ => Err(self.0.len()),
        }
    }

    /// An old ticket gets its old place. Returns the entry that was there.
    #[inline]
    pub fn put(&mut self, ticket: u64, entry: E) -> Option<E> {
        match self.find(ticket) {
            Ok(rank) => Some(std::mem::replace(&mut self.0[rank].1, entry)),
            Err(rank) if rank == self.0.len() => {
                self.0.push_back((ticket, entry));
                None
            }
            Err(rank) => {
                self.0.insert(rank, (ticket, entry));
                None
            }
        }
    }

    pub fn get_mut(&mut self, ticket: u64) -> Option<&mut E> {
        self.find(ticket).ok().map(|rank| &mut self.0[rank].1)
    }

    pub fn remove(&mut self, ticket: u64) -> Option<E> {
        self.0.remove(self.find(ticket).ok()?).map(|(_, entry)| entry)
    }

    pub fn pop(&mut self) -> Option<(u64, E)> {
        self.0.pop_front()
    }

    pub fn ticketed(&mut self) -> impl Iterator<Item = (u64, &mut E)> {
        self.0.iter_mut().map(|(ticket, entry)| (*ticket, entry))
    }
}
