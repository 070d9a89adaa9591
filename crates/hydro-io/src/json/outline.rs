//! Where the parts of a valid file lie, down to the keys and values of its elements.
//!
//! One pass checks the syntax and notes them, which is several times quicker than splitting each
//! level after serde_json's check. A file that it does not accept is left to serde_json.

use crate::limits;
use crate::scan::{Sixteen, length_before};

/// A file with more parts than this at one depth is not worth the memory of an outline.
const MOST_PARTS: usize = 4 * limits::ELEMENTS;

/// How far down a list or an object lies.
#[derive(Clone, Copy)]
pub(super) enum Depth {
    File,
    Section,
    Element,
}

/// The offsets at which a part starts and ends.
type Span = [u32; 2];

#[derive(Default)]
pub(super) struct Outline<'a> {
    text: &'a str,
    /// By depth: the items, keys and values of all that lies there, in order.
    spans: [Vec<Span>; 3],
    /// By depth: the span after those last asked for, which is nearly always wanted next.
    next: [usize; 3],
}

impl<'a> Outline<'a> {
    /// Nothing unless the text is one valid value.
    pub(super) fn of(text: &'a str) -> Option<Self> {
        u32::try_from(text.len()).ok()?;
        let mut outline = Self {
            text,
            ..Self::default()
        };
        let end = outline.value(after_space(text.as_bytes(), 0), 0)?;
        (after_space(text.as_bytes(), end) == text.len()).then_some(outline)
    }

    /// The items of a list in the text, or the keys and values of an object in turn. Nothing if it
    /// is empty or lies at another depth.
    pub(super) fn parts<'p>(
        &mut self,
        json: &'p str,
        depth: Depth,
    ) -> Option<impl ExactSizeIterator<Item = &'p str>> {
        let (spans, next) = (&self.spans[depth as usize], &mut self.next[depth as usize]);
        let offset = json
            .as_ptr()
            .addr()
            .checked_sub(self.text.as_ptr().addr())?;
        let start = offset + after_space(json.as_bytes(), 1);
        let is_first = |&at: &usize| spans.get(at).is_some_and(|span| span[0] as usize == start);
        let search = || spans.partition_point(|span| (span[0] as usize) < start);
        let first = (Some(*next).filter(is_first)).or_else(|| Some(search()).filter(is_first))?;
        let is_within = |span: &&Span| (span[0] as usize) < offset + json.len();
        *next = first + spans[first..].iter().take_while(is_within).count();
        let slice =
            move |&[start, end]: &Span| &json[start as usize - offset..end as usize - offset];
        Some(spans[first..*next].iter().map(slice))
    }

    /// The end of the value that starts at an offset, if it is valid.
    #[inline(always)]
    fn value(&mut self, start: usize, depth: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let word = |word: &[u8]| {
            bytes[start..]
                .starts_with(word)
                .then_some(start + word.len())
        };
        match bytes.get(start)? {
            b'"' => string_end(bytes, start),
            b'-' | b'0'..=b'9' => number_end(bytes, start),
            b'[' => self.bracketed(start, b']', depth),
            b'{' => self.bracketed(start, b'}', depth),
            _ => (word(b"true").or_else(|| word(b"false"))).or_else(|| word(b"null")),
        }
    }

    /// The same for a list or an object, whose parts it notes.
    fn bracketed(&mut self, start: usize, closing: u8, depth: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        (depth < limits::NESTING).then_some(())?;
        let mut at = after_space(bytes, start + 1);
        if *bytes.get(at)? == closing {
            return Some(at + 1);
        }
        loop {
            if closing == b'}' {
                let end = (bytes.get(at) == Some(&b'"')).then(|| string_end(bytes, at))??;
                self.note(depth, at, end)?;
                let colon = after_space(bytes, end);
                at = (bytes.get(colon) == Some(&b':')).then(|| after_space(bytes, colon + 1))?;
            }
            let end = self.value(at, depth + 1)?;
            self.note(depth, at, end)?;
            let sign = after_space(bytes, end);
            match *bytes.get(sign)? {
                b',' => at = after_space(bytes, sign + 1),
                byte => return (byte == closing).then_some(sign + 1),
            }
        }
    }

    #[inline(always)]
    fn note(&mut self, depth: usize, start: usize, end: usize) -> Option<()> {
        if let Some(spans) = self.spans.get_mut(depth) {
            (spans.len() < MOST_PARTS).then(|| spans.push([start as u32, end as u32]))?;
        }
        Some(())
    }
}

#[inline(always)]
fn after_space(bytes: &[u8], mut at: usize) -> usize {
    while let Some(b' ' | b'\n' | b'\r' | b'\t') = bytes.get(at) {
        at += 1;
    }
    at
}

#[inline(always)]
fn string_end(bytes: &[u8], start: usize) -> Option<usize> {
    let is_special = |next: Sixteen| next.equal(b'"') | next.equal(b'\\') | next.up_to(b' ' - 1);
    let mut at = start + 1;
    loop {
        at += length_before(&bytes[at..], is_special);
        at += match &bytes[at..] {
            [b'"', ..] => return Some(at + 1),
            [b'\\', b'u', code @ ..] if code.get(..4)?.iter().all(u8::is_ascii_hexdigit) => 6,
            [b'\\', escaped, ..] if br#""\/bfnrt"#.contains(escaped) => 2,
            _ => return None,
        };
    }
}

#[inline(always)]
fn number_end(bytes: &[u8], start: usize) -> Option<usize> {
    let after_digits = |at: usize| {
        let count = length_before(&bytes[at..], Sixteen::other_than_digits);
        (count > 0).then_some(at + count)
    };
    let whole = start + usize::from(bytes[start] == b'-');
    let mut at = match bytes.get(whole)? {
        b'0' => whole + 1,
        _ => after_digits(whole)?,
    };
    if bytes.get(at) == Some(&b'.') {
        at = after_digits(at + 1)?;
    }
    match bytes[at..] {
        [b'e' | b'E', b'+' | b'-', ..] => after_digits(at + 2),
        [b'e' | b'E', ..] => after_digits(at + 1),
        _ => Some(at),
    }
}

#[cfg(test)]
mod tests {
    use serde::de::IgnoredAny;

    use super::{Depth, Outline};
    use crate::json::raw;

    const SAMPLE: &str = r#" {"é": [{"id": "a\n\u00e9\"", "k":[-0.5e+3, 10]}, [], {}, [{"b": 0}]],
        "o" : {"p": {"q": true, "r": {"s":false}}, "t": null}, "u": 2E7} "#;

    fn agrees_with_serde_json(text: &str) -> bool {
        Outline::of(text).is_some() == serde_json::from_str::<IgnoredAny>(text).is_ok()
    }

    #[test]
    fn it_accepts_what_serde_json_does_after_any_one_slip() {
        let signs = (0..128_u8).map(char::from).chain(['é', '\u{a0}']);
        for (at, old) in SAMPLE.char_indices() {
            let (before, after) = (&SAMPLE[..at], &SAMPLE[at + old.len_utf8()..]);
            let mut texts = vec![before.to_owned(), format!("{before}{after}")];
            for new in signs.clone() {
                texts.extend([
                    format!("{before}{new}{after}"),
                    format!("{before}{new}{old}{after}"),
                ]);
            }
            for text in texts {
                assert!(agrees_with_serde_json(&text), "{text}");
            }
        }
    }

    #[test]
    fn it_accepts_what_serde_json_does_of_all_short_texts() {
        let signs = br#"{}[]:,"\01-.e "#;
        for number in 0..signs.len().pow(5) {
            let sign = |place| signs[number / signs.len().pow(place) % signs.len()];
            let text: String = (0..5).map(sign).map(char::from).collect();
            assert!(agrees_with_serde_json(text.trim_end()), "{text}");
        }
    }

    #[test]
    fn it_has_the_parts_that_splitting_gives_at_their_own_depth_alone() {
        let mut outline = Outline::of(SAMPLE).unwrap();
        let mut level = vec![SAMPLE.trim()];
        for own in 0..5 {
            level.retain(|json| json.starts_with(['[', '{']));
            // Forwards finds each where the last ended, and backwards must search.
            for json in level.iter().chain(level.iter().rev()) {
                for depth in [Depth::File, Depth::Section, Depth::Element] {
                    let split =
                        raw::parts(json).filter(|all| !all.is_empty() && depth as usize == own);
                    assert_eq!(
                        outline.parts(json, depth).map(Vec::from_iter),
                        split,
                        "{json}"
                    );
                }
            }
            level = level.into_iter().filter_map(raw::parts).flatten().collect();
        }
    }
}
