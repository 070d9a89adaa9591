//! Ids that EPANET accepts.

use foldhash::{HashMap, HashSet};
use hydro_graph::Id;

use super::notes::Notes;
use crate::Encoding;

/// EPANET's limit, in bytes.
const LONGEST_ID: usize = 31;
/// EPANET keeps this many bytes of a title's line, a tag or a label.
pub(super) const LONGEST_TEXT: usize = 255;
/// With its columns, a line must stay within the 1023 bytes that EPANET reads as one.
pub(super) const LONGEST_COMMENT: usize = 700;

/// One name space.
#[derive(Default)]
pub(super) struct Names {
    renamed: HashMap<Id, Id>,
    taken: HashSet<Id>,
    /// Counts on from one clash to the next, so that many clashes stay cheap.
    serial: usize,
}

impl Names {
    /// Ids that are acceptable keep their names, and the others fit in around them.
    pub(super) fn new<'a>(
        ids: impl Iterator<Item = &'a Id>,
        code_page: Option<Encoding>,
        notes: &mut Notes,
    ) -> Self {
        let (kept, others): (Vec<&Id>, Vec<&Id>) = ids.partition(|id| is_acceptable(id, code_page));
        let mut names = Self {
            taken: kept.into_iter().cloned().collect(),
            ..Self::default()
        };
        for id in others {
            notes.rewritten(
                id,
                "ids are cut to 31 bytes, with _ for spaces, quotes and semicolons",
            );
            let name = names.fresh(id, "");
            names.renamed.insert(id.clone(), name);
        }
        names
    }

    /// What an id is called in the file.
    pub(super) fn of(&self, id: &Id) -> Id {
        self.renamed.get(id).unwrap_or(id).clone()
    }

    /// A new name, as near to `stem` followed by `suffix` as is free.
    pub(super) fn fresh(&mut self, stem: &str, suffix: &str) -> Id {
        let stem = one_word(stem).replacen('[', "_", usize::from(stem.starts_with('[')));
        let mut tail = suffix.to_owned();
        loop {
            let head = &stem[..stem.floor_char_boundary(LONGEST_ID - tail.len())];
            let name = Id::from(format!("{head}{tail}"));
            if self.taken.insert(name.clone()) {
                return name;
            }
            self.serial += 1;
            tail = format!("{suffix}~{}", self.serial);
        }
    }
}

fn is_acceptable(id: &str, code_page: Option<Encoding>) -> bool {
    let encoded = code_page.and_then(|code_page| code_page.encode(id));
    encoded.map_or(id.len(), |bytes| bytes.len()) <= LONGEST_ID
        && !id.starts_with('[')
        && !id.contains(ends_word)
}

fn ends_word(c: char) -> bool {
    c.is_control() || matches!(c, ' ' | ';' | '"')
}

pub(super) fn one_word(text: &str) -> String {
    text.replace(ends_word, "_")
}

/// Free text that stays on its line, within a number of bytes.
pub(super) fn one_line(text: &str, longest: usize) -> String {
    text[..text.floor_char_boundary(longest)].replace(|c: char| c.is_control() && c != '\t', " ")
}
