//! Reading the columns of a line. A bad one is logged and a stand-in returned, so reading goes on.

use super::Reader;
use super::lex::{Keyword, Line, lookup};
use super::number;

/// The values that a number may take.
#[derive(Clone, Copy)]
pub(super) enum Range {
    Any,
    NotNegative,
    Positive,
}

impl<'a> Reader<'a, '_> {
    /// The word in a column that must be there.
    pub(super) fn word(&mut self, line: &Line<'a>, column: usize, name: &str) -> Option<&'a str> {
        let word = line.get(column);
        if word.is_none() {
            self.log
                .syntax(line.last(), format!("the line ends before its {name}"));
        }
        word
    }

    /// The number in a column that must be there.
    pub(super) fn required(
        &mut self,
        line: &Line<'a>,
        column: usize,
        name: &str,
        range: Range,
    ) -> f64 {
        self.word(line, column, name)
            .map_or(1.0, |word| self.number(word, name, range))
    }

    /// The number in a column that may be left off to mean zero.
    #[inline]
    pub(super) fn optional(
        &mut self,
        line: &Line<'a>,
        column: usize,
        name: &str,
        range: Range,
    ) -> f64 {
        line.get(column)
            .map_or(0.0, |word| self.number(word, name, range))
    }

    #[inline]
    pub(super) fn number(&mut self, word: &'a str, name: &str, range: Range) -> f64 {
        let Some(value) = number::plain(word).or_else(|| self.unusual_number(word, name)) else {
            return 1.0;
        };
        let wanted = match range {
            Range::NotNegative if value < 0.0 => "zero or more",
            Range::Positive if value <= 0.0 => "above zero",
            _ => return value,
        };
        self.log
            .invalid(word, format!("{name} must be {wanted}, not {word}"));
        1.0
    }

    #[cold]
    fn unusual_number(&mut self, word: &'a str, name: &str) -> Option<f64> {
        let Some(value) = number::with_comma(word) else {
            self.log.invalid(
                word,
                format!("{name} must be a number, not {word}{}", mend(word)),
            );
            return None;
        };
        let blocks = &self.blocks;
        if number::could_be_thousands(word)
            && !*self
                .commas_are_decimal
                .get_or_insert_with(|| super::blocks::commas_are_decimal(blocks))
        {
            let (decimal, whole) = (word.replace(',', "."), word.replace(',', ""));
            self.log.invalid(
                word,
                format!("{name} {word} is ambiguous; write {decimal} or {whole}"),
            );
            return None;
        }
        self.log
            .assumed(word, "a comma in a number is read as a decimal point");
        Some(value)
    }

    /// The meaning of a column that must hold one of some keywords.
    pub(super) fn keyword<T: Copy>(
        &mut self,
        line: &Line<'a>,
        column: usize,
        name: &str,
        keywords: &[Keyword<T>],
    ) -> Option<T> {
        let word = self.word(line, column, name)?;
        let found = lookup(word, keywords);
        if found.is_none() {
            let names: Vec<&str> = keywords.iter().map(|keyword| keyword.0).collect();
            let mend = match hydro_core::closest(&word.to_ascii_uppercase(), names.iter().copied())
            {
                Some(near) => format!("did you mean {near}?"),
                None => format!("use one of {}", names.join(", ")),
            };
            self.log
                .invalid(word, format!("{word} is not a known {name}; {mend}"));
        }
        found
    }

    /// Warns of words past the last column.
    #[inline]
    pub(super) fn no_more(&mut self, line: &Line<'a>, columns: usize) {
        if let Some(word) = line.get(columns) {
            self.log
                .skipped(word, "words after a line's last column are not read");
        }
    }

    /// The position of the node that a column must name.
    pub(super) fn node(&mut self, line: &Line<'a>, column: usize) -> Option<usize> {
        let id = self.word(line, column, "node")?;
        self.nodes
            .find(id)
            .or_else(|| self.log.unknown("node", id, &self.nodes.words))
    }

    /// The position of the link that a column must name.
    pub(super) fn link(&mut self, line: &Line<'a>, column: usize) -> Option<usize> {
        let id = self.word(line, column, "link")?;
        self.links
            .find(id)
            .or_else(|| self.log.unknown("link", id, &self.links.words))
    }
}

/// A hint for the usual ways in which a number goes wrong.
fn mend(word: &str) -> String {
    let digits = word
        .replace(['O', 'o'], "0")
        .replace(['l', 'I'], "1")
        .replace(['−', '–'], "-");
    if word.contains(|c: char| c.is_ascii_digit()) && number::is_number(&digits) {
        format!("; did you mean {digits}?")
    } else {
        String::new()
    }
}
