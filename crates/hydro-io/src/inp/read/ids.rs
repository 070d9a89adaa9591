//! Finding an element by the id that a later section gives.

use foldhash::{HashMap, HashMapExt};

/// The ids of one name space, as slices of the file, in the order of their elements.
#[derive(Default)]
pub(super) struct Ids<'a> {
    pub(super) words: Vec<&'a str>,
    /// Filled only when needed: sections mostly list elements in order, or not at all.
    positions: HashMap<&'a str, u32>,
    last_found: usize,
}

impl Ids<'_> {
    /// To be called once every id has been added.
    pub(super) fn find(&mut self, id: &str) -> Option<usize> {
        let mut nearby = [self.last_found + 1, self.last_found].into_iter();
        self.last_found = nearby
            .find(|&at| self.words.get(at) == Some(&id))
            .or_else(|| self.hashed(id))?;
        Some(self.last_found)
    }

    fn hashed(&mut self, id: &str) -> Option<usize> {
        if self.positions.is_empty() {
            self.positions = HashMap::with_capacity(self.words.len());
            self.positions.extend(self.words.iter().copied().zip(0..));
        }
        self.positions.get(id).map(|&at| at as usize)
    }
}
