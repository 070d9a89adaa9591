//! Lines and the words on them. Every word is a slice of the file, so it knows its own offset.

use memchr::memchr2;

pub(super) use crate::inp::keywords::{Keyword, begins, lookup};
use crate::inp::section::Section;
use crate::scan::{length_before, marked};

/// The words of one line.
pub(super) struct Line<'a> {
    pub(super) section: Section,
    /// Never empty once read.
    pub(super) words: Vec<&'a str>,
    /// What follows the semicolon.
    pub(super) comment: &'a str,
    /// The blank lines and comments since the last line with words.
    above: &'a str,
    /// The line itself, with its comment.
    whole: &'a str,
}

impl<'a> Line<'a> {
    /// The first word, which is an id or a keyword.
    pub(super) fn first(&self) -> &'a str {
        self.words[0]
    }

    pub(super) fn last(&self) -> &'a str {
        self.words[self.words.len() - 1]
    }

    pub(super) fn get(&self, column: usize) -> Option<&'a str> {
        self.words.get(column).copied()
    }

    /// The id in a column. An empty pair of quotes is no id.
    pub(super) fn id(&self, column: usize) -> Option<&'a str> {
        self.get(column).filter(|id| !id.is_empty())
    }

    /// The line as it was written, without its comment and with single spaces outside quotes.
    pub(super) fn verbatim(&self) -> String {
        let is_quoted = |word: &str| self.whole[..offset_in(self.whole, word)].ends_with('"');
        let spelt = self.words.iter().map(|&word| match word {
            _ if is_quoted(word) => format!("\"{word}\""),
            _ if super::number::with_comma(word).is_some() => word.replace(',', "."),
            _ => word.to_owned(),
        });
        spelt.collect::<Vec<_>>().join(" ")
    }

    /// Its comment, if that says anything.
    pub(super) fn description(&self) -> Option<Box<str>> {
        Some(self.comment.trim())
            .filter(|text| !text.is_empty())
            .map(Into::into)
    }

    /// The comments on the lines just above it.
    pub(super) fn comments_above(&self) -> impl DoubleEndedIterator<Item = &'a str> {
        let comments = self
            .above
            .lines()
            .filter_map(|line| line.trim().strip_prefix(';'));
        comments.map(str::trim).filter(|text| !text.is_empty())
    }

    /// Adds the comments above it and its own to a description, one to a line.
    pub(super) fn add_comments(&self, description: &mut String) {
        let own = Some(self.comment.trim()).filter(|text| !text.is_empty());
        for comment in self.comments_above().chain(own) {
            description.extend([if description.is_empty() { "" } else { "\n" }, comment]);
        }
    }

    /// Whether the word in `column` begins with a letter.
    pub(super) fn is_name(&self, column: usize) -> bool {
        self.get(column)
            .is_some_and(|word| word.starts_with(char::is_alphabetic))
    }

    /// Whether the word in `column` begins with `stem`.
    pub(super) fn has(&self, column: usize, stem: &str) -> bool {
        self.get(column).is_some_and(|word| begins(word, stem))
    }
}

/// Reads the lines that have words, into one buffer.
pub(super) struct Lines<'a> {
    rest: &'a str,
    line: Line<'a>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(section: Section, text: &'a str) -> Self {
        Self {
            rest: text,
            line: Line {
                section,
                words: Vec::new(),
                comment: "",
                above: "",
                whole: "",
            },
        }
    }

    pub(super) fn next_line(&mut self) -> Option<&Line<'a>> {
        self.line.words.clear();
        let (start, mut line) = (self.rest, self.rest);
        while self.line.words.is_empty() {
            if self.rest.is_empty() {
                return None;
            }
            line = self.rest;
            self.split_line();
        }
        self.line.above = &start[..start.len() - line.len()];
        self.line.whole = &line[..line.len() - self.rest.len()];
        Some(&self.line)
    }

    /// Whether any remaining line passes the test.
    pub(super) fn any(mut self, mut test: impl FnMut(&Line<'a>) -> bool) -> bool {
        while let Some(line) = self.next_line() {
            if test(line) {
                return true;
            }
        }
        false
    }

    fn split_line(&mut self) {
        let (text, mut at) = (self.rest, 0);
        let bytes = text.as_bytes();
        self.line.comment = "";
        while let Some(&byte) = bytes.get(at) {
            match byte {
                b'\n' | b'\r' => {
                    at += 1;
                    break;
                }
                ..=b' ' => at += 1,
                b';' => {
                    let end = line_end(text, at);
                    self.line.comment = &text[at + 1..end];
                    at = end;
                }
                _ if let Some(length) = plain_words(&text[at..], &mut self.line.words) => {
                    at += length
                }
                _ => {
                    let (word, end) = word_at(text, at);
                    self.line.words.push(word);
                    at = end;
                }
            }
        }
        self.rest = &text[at..];
    }
}

/// Adds the words that open a text and end within 64 bytes, before any quote, comment or end of
/// line. Gives their length, if there are any. Found together, no word waits for the one before.
#[inline]
fn plain_words<'a>(text: &'a str, words: &mut Vec<&'a str>) -> Option<usize> {
    let window = text.as_bytes().first_chunk()?;
    let blanks = marked(window, |next| next.up_to(b' '));
    let stops = marked(window, |next| {
        next.equal(b'\n') | next.equal(b'\r') | next.equal(b';') | next.equal(b'"')
    });
    let (after_blanks, up_to_stop) = (blanks << 1 | 1, stops ^ stops.wrapping_sub(1));
    let (mut starts, mut ends) = (after_blanks & !blanks, blanks & !after_blanks & up_to_stop);
    let length = ends.checked_ilog2()?;
    while ends != 0 {
        words.push(&text[starts.trailing_zeros() as usize..ends.trailing_zeros() as usize]);
        (starts, ends) = (starts & (starts - 1), ends & (ends - 1));
    }
    Some(length as usize)
}

/// The word that starts at `start`, without its quotes, and the offset after it.
#[inline]
fn word_at(text: &str, start: usize) -> (&str, usize) {
    let bytes = text.as_bytes();
    if bytes[start] == b'"' {
        let inside = &text[start + 1..];
        let stop = memchr::memchr3(b'"', b'\n', b'\r', inside.as_bytes());
        if let Some(length) = stop.filter(|&at| inside.as_bytes()[at] == b'"') {
            return (&inside[..length], start + length + 2);
        }
    }
    let end = start + length_before(&bytes[start..], |next| next.up_to(b' ') | next.equal(b';'));
    (&text[start..end], end)
}

/// The offset of the end of the line that holds `at`.
pub(super) fn line_end(text: &str, at: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

/// The offset in `text` of a slice of it.
pub(super) fn offset_in(text: &str, slice: &str) -> usize {
    slice.as_ptr().addr() - text.as_ptr().addr()
}

/// The name that `word` is within a slip or two of the finger from.
pub(super) fn misspelling_of<'n>(
    word: &str,
    names: impl IntoIterator<Item = &'n str>,
) -> Option<&'n str> {
    let word = word.to_ascii_uppercase();
    names.into_iter().find(|name| {
        let slips = if name.len() >= 8 { 2 } else { 1 };
        word.len().abs_diff(name.len()) <= slips && strsim::osa_distance(&word, name) <= slips
    })
}

#[cfg(test)]
mod tests {
    use super::{Lines, Section};

    #[test]
    fn words_are_the_same_wherever_they_fall_in_a_line() {
        let tails: [(&str, &[&str], &str); 7] = [
            ("a\tbé  c\r\nnext", &["a", "bé", "c"], ""),
            ("a b\nnext", &["a", "b"], ""),
            ("a b;c d\nnext", &["a", "b"], "c d"),
            ("a b ; \"c\nnext", &["a", "b"], " \"c"),
            ("a \"b ;c\" d\nnext", &["a", "b ;c", "d"], ""),
            ("a 6\" b \"c\nnext", &["a", "6\"", "b", "\"c"], ""),
            ("\"\" \"a\"b \nnext", &["", "a", "b"], ""),
        ];
        for (tail, words, comment) in tails {
            for (length, room) in (1..140).flat_map(|length| [(length, 0), (length, 70)]) {
                let first = "x".repeat(length);
                let text = format!("{first} {tail}{}", " ".repeat(room));
                let mut lines = Lines::new(Section::Pipes, &text);
                let line = lines.next_line().unwrap();
                assert_eq!(line.words, [&[&*first], words].concat(), "{text}");
                assert_eq!(line.comment, comment);
                assert_eq!(lines.next_line().unwrap().words, ["next"]);
            }
        }
    }
}
