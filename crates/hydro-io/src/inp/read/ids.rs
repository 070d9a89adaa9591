//! Finding an element by the id that a later section gives.

use hydro_graph::IdTable;

/// The ids of one name space, as slices of the file, in the order of their elements.
#[derive(Default)]
pub(super) struct Ids<'a> {
    pub(super) words: Vec<&'a str>,
    /// Filled only when needed: sections mostly list elements in order, or not at all.
    positions: Option<IdTable>,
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

    /// The positions of the ids from `first` to `last`.
    pub(super) fn between(&self, first: &str, last: &str) -> Vec<usize> {
        (0..self.words.len())
            .filter(|&at| within(self.words[at], first, last))
            .collect()
    }

    fn hashed(&mut self, id: &str) -> Option<usize> {
        let id_at = |at: usize| self.words[at];
        let index = || IdTable::new(self.words.len(), id_at).0;
        self.positions.get_or_insert_with(index).find(id, id_at)
    }
}

/// A range of ids is numeric if both its ends begin with a positive whole number.
fn within(id: &str, first: &str, last: &str) -> bool {
    let leading = |word: &str| {
        let digits = word.bytes().take_while(u8::is_ascii_digit).count();
        word[..digits]
            .parse::<u64>()
            .ok()
            .filter(|&number| number > 0)
    };
    match (leading(first), leading(last)) {
        (Some(low), Some(high)) => leading(id).is_some_and(|number| (low..=high).contains(&number)),
        _ => (first..=last).contains(&id),
    }
}
