//! Errors that name their element, and warnings grouped by kind.

use std::fmt::Display;

use super::lex::offset_in;
use crate::Collector;

/// A suggestion costs a pass over every id, so a flood of errors goes without.
const MOST_SUGGESTIONS: usize = 50;

/// One kind of warning, however many lines earn it.
struct Remark<'a> {
    code: &'static str,
    why: &'static str,
    first_word: &'a str,
    count: usize,
}

pub(super) struct Log<'a, 'c> {
    text: &'a str,
    pub(super) collector: &'c mut Collector,
    /// What the line being read is about, as a noun and an id. Either may be empty.
    pub(super) subject: (&'static str, &'a str),
    pub(super) errors: usize,
    remarks: Vec<Remark<'a>>,
}

impl<'a, 'c> Log<'a, 'c> {
    pub(super) fn new(text: &'a str, collector: &'c mut Collector) -> Self {
        Self {
            text,
            collector,
            subject: ("", ""),
            errors: 0,
            remarks: Vec::new(),
        }
    }

    /// The line is not of the form that its section needs.
    pub(super) fn syntax(&mut self, word: &str, cause: impl Display) {
        self.error("syntax", word, cause, &[]);
    }

    pub(super) fn invalid(&mut self, word: &str, cause: impl Display) {
        self.error("invalid-value", word, cause, &[]);
    }

    /// Always `None`, to stand in for what was not found.
    #[cold]
    pub(super) fn unknown<T>(&mut self, noun: &str, id: &str, known: &[&str]) -> Option<T> {
        let known = if self.errors < MOST_SUGGESTIONS {
            known
        } else {
            &[]
        };
        let near = hydro_core::closest(id, known.iter().copied());
        let hint = near.map_or_else(String::new, |near| format!("; did you mean {near}?"));
        self.error(
            "unknown-id",
            id,
            format_args!("there is no {noun} {id}{hint}"),
            &[id],
        );
        None
    }

    #[cold]
    fn error(&mut self, code: &'static str, word: &str, cause: impl Display, others: &[&str]) {
        self.errors += 1;
        let mut elements = others.to_vec();
        let mut message = match self.subject {
            ("", _) => cause.to_string(),
            (noun, "") => format!("{noun}: {cause}"),
            (noun, id) => {
                elements.insert(0, id);
                format!("{noun} {id}: {cause}")
            }
        };
        if word.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
            message += "; a no-break space or another unusual blank here does not part columns";
        }
        self.collector
            .error(code, Some(offset_in(self.text, word)), message, &elements);
    }

    /// Something in the file has no effect.
    pub(super) fn skipped(&mut self, word: &'a str, why: &'static str) {
        self.remark("skipped", word, why);
    }

    /// Something in the file is given a meaning that it does not spell out.
    pub(super) fn assumed(&mut self, word: &'a str, why: &'static str) {
        self.remark("assumed", word, why);
    }

    fn remark(&mut self, code: &'static str, first_word: &'a str, why: &'static str) {
        match self.remarks.iter_mut().find(|remark| remark.why == why) {
            Some(remark) => remark.count += 1,
            None => self.remarks.push(Remark {
                code,
                why,
                first_word,
                count: 1,
            }),
        }
    }

    /// A warning that stands alone.
    pub(super) fn warning(&mut self, code: &'static str, word: &str, message: String) {
        self.collector
            .warning(code, Some(offset_in(self.text, word)), message, &[]);
    }

    /// Passes on the grouped warnings.
    pub(super) fn flush(&mut self) {
        for Remark {
            code,
            why,
            first_word,
            count,
        } in std::mem::take(&mut self.remarks)
        {
            let more = if count > 1 {
                format!(" and {} more", count - 1)
            } else {
                String::new()
            };
            self.warning(code, first_word, format!("{why}: {first_word}{more}"));
        }
    }
}
