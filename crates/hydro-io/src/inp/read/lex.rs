//! Lines and the words on them. Every word is a slice of the file, so it knows its own offset.

use memchr::memchr2;

use crate::inp::section::Section;

/// The words of one line.
pub(super) struct Line<'a> {
    pub(super) section: Section,
    /// Never empty once read.
    pub(super) words: Vec<&'a str>,
    /// What follows the semicolon.
    pub(super) comment: &'a str,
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
            },
        }
    }

    pub(super) fn next_line(&mut self) -> Option<&Line<'a>> {
        self.line.words.clear();
        while self.line.words.is_empty() {
            if self.rest.is_empty() {
                return None;
            }
            self.split_line();
        }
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
    let end = start + word_length(&bytes[start..]);
    (&text[start..end], end)
}

/// The bytes before the first blank or semicolon.
///
/// Eight are tested at once, because a branch on each is what reading a large file costs most.
#[inline]
fn word_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    // Sets the top bit of the first byte that is below `limit`, and of none before it.
    let below =
        |eight: u64, limit: u8| eight.wrapping_sub(ONES * u64::from(limit)) & !eight & (ONES << 7);
    let mut length = 0;
    while let Some(&chunk) = bytes[length..].first_chunk() {
        let eight = u64::from_le_bytes(chunk);
        let stops = below(eight, b' ' + 1) | below(eight ^ (ONES * u64::from(b';')), 1);
        if stops != 0 {
            return length + stops.trailing_zeros() as usize / 8;
        }
        length += 8;
    }
    let tail = bytes[length..].iter();
    length
        + tail
            .take_while(|&&byte| byte > b' ' && byte != b';')
            .count()
}

/// The offset of the end of the line that holds `at`.
pub(super) fn line_end(text: &str, at: usize) -> usize {
    memchr2(b'\n', b'\r', &text.as_bytes()[at..]).map_or(text.len(), |length| at + length)
}

/// The offset in `text` of a slice of it.
pub(super) fn offset_in(text: &str, slice: &str) -> usize {
    slice.as_ptr().addr() - text.as_ptr().addr()
}

/// Whether `word` begins with `stem`, in any letter case: EPANET's test for a keyword.
pub(super) fn begins(word: &str, stem: &str) -> bool {
    word.as_bytes()
        .get(..stem.len())
        .is_some_and(|head| head.eq_ignore_ascii_case(stem.as_bytes()))
}

/// A keyword in full, the length of the stem that stands for it, and its meaning.
pub(super) type Keyword<T> = (&'static str, usize, T);

/// The meaning of the first keyword whose stem begins `word`.
pub(super) fn lookup<T: Copy>(word: &str, keywords: &[Keyword<T>]) -> Option<T> {
    keywords
        .iter()
        .find(|(name, stem, _)| begins(word, &name[..*stem]))
        .map(|entry| entry.2)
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
