//! Warnings of what the format cannot express, each naming all the elements it concerns.

use crate::Diagnostic;

/// The ids that a message spells out. Its list of elements has them all.
const MOST_NAMED: usize = 10;

struct Note {
    code: &'static str,
    what: String,
    ids: Vec<String>,
}

#[derive(Default)]
pub(super) struct Notes(Vec<Note>);

impl Notes {
    /// The file says it another way, with the same answers.
    pub(super) fn rewritten(&mut self, id: &str, what: &str) {
        self.add("rewritten", id, what);
    }

    /// The file says something near it.
    pub(super) fn approximated(&mut self, id: &str, what: &str) {
        self.add("approximated", id, what);
    }

    /// The file does not say it.
    pub(super) fn left_out(&mut self, id: &str, what: &str) {
        self.add("left-out", id, what);
    }

    /// The file is right, but EPANET will get it wrong.
    pub(super) fn epanet_differs(&mut self, id: &str, what: &str) {
        self.add("epanet-differs", id, what);
    }

    /// The file has something that the older readers refuse or misread.
    pub(super) fn needs_new_epanet(&mut self, id: &str, what: &str) {
        self.add(
            "needs-epanet-2.3",
            id,
            &format!("EPANET 2.2 and WNTR cannot read {what}"),
        );
    }

    pub(super) fn not_for_wntr(&mut self, id: &str, what: &str) {
        self.add("not-for-wntr", id, &format!("WNTR cannot read {what}"));
    }

    /// An empty id stands for the network as a whole.
    fn add(&mut self, code: &'static str, id: &str, what: &str) {
        let at = self
            .0
            .iter()
            .position(|note| note.what == what)
            .unwrap_or_else(|| {
                self.0.push(Note {
                    code,
                    what: what.to_owned(),
                    ids: Vec::new(),
                });
                self.0.len() - 1
            });
        let ids = &mut self.0[at].ids;
        if !id.is_empty() && ids.last().is_none_or(|last| last != id) {
            ids.push(id.to_owned());
        }
    }

    pub(super) fn finish(self) -> Vec<Diagnostic> {
        let diagnostic = |Note { code, what, ids }| {
            let ids: Vec<&str> = ids.iter().map(String::as_str).collect();
            let named = ids[..ids.len().min(MOST_NAMED)].join(", ");
            let message = match ids.len() {
                0 => what,
                1..=MOST_NAMED => format!("{what}: {named}"),
                count => format!("{what}: {named} and {} more", count - MOST_NAMED),
            };
            Diagnostic::new(code, message, &ids)
        };
        self.0.into_iter().map(diagnostic).collect()
    }
}
