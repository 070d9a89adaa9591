//! What people add to JSON, and what they get wrong in it.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Collector, limits};

/// The text with its comments, trailing commas and pasted spaces blanked. Offsets stay the same.
pub(super) fn strict<'a>(text: &'a str, faults: &mut Collector) -> Option<Cow<'a, str>> {
    let mut copy: Option<Vec<u8>> = None;
    let scanned = scan(text.as_bytes(), |span| {
        let bytes = &mut copy.get_or_insert_with(|| text.as_bytes().to_vec())[span];
        bytes
            .iter_mut()
            .filter(|byte| **byte != b'\n')
            .for_each(|byte| *byte = b' ');
    });
    if let Err((code, offset, message)) = scanned {
        faults.error(code, Some(offset), message, &[]);
        return None;
    }
    copy.map_or(Some(text.into()), |bytes| {
        String::from_utf8(bytes).ok().map(Cow::from)
    })
}

fn scan(
    bytes: &[u8],
    mut blank: impl FnMut(Range<usize>),
) -> Result<(), (&'static str, usize, String)> {
    // `last` is the latest byte that means something, and `comma` a comma that follows a value.
    let (mut at, mut depth, mut last, mut comma) = (0, 0usize, b'[', None);
    while let Some(&byte) = bytes.get(at) {
        let filler = match bytes[at..] {
            [b' ' | b'\n' | b'\r' | b'\t', ..] => {
                at += 1 + bytes[at + 1..]
                    .iter()
                    .take_while(|&&next| next == b' ')
                    .count();
                continue;
            }
            [b'/', b'/', ..] => memchr::memchr(b'\n', &bytes[at..]).unwrap_or(bytes.len() - at),
            [b'/', b'*', ..] => match memchr::memmem::find(&bytes[at + 2..], b"*/") {
                Some(length) => length + 4,
                None => return Err(("syntax", at, "this comment is never closed with */".into())),
            },
            // No-break and zero-width spaces come with text pasted from a page.
            [0xc2, 0xa0, ..] => 2,
            [0xe2, 0x80, 0x8b | 0xaf, ..] => 3,
            _ => 0,
        };
        if filler > 0 {
            blank(at..at + filler);
            at += filler;
            continue;
        }
        match byte {
            b'"' => at = string_end(bytes, at),
            b'0'..=b'9' => {
                at += bytes[at + 1..]
                    .iter()
                    .take_while(|next| next.is_ascii_digit())
                    .count()
            }
            b'[' | b'{' if depth == limits::NESTING => {
                let message = format!("lists and objects nest deeper than the limit of {depth}");
                return Err(("too-large", at, message));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                comma.into_iter().for_each(|comma| blank(comma..comma + 1));
            }
            _ => {}
        }
        comma = (byte == b',' && !matches!(last, b'[' | b'{' | b',' | b':')).then_some(at);
        (last, at) = (byte, at + 1);
    }
    Ok(())
}

/// The position of the quote that closes a string, or of the line's end if none does.
fn string_end(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    loop {
        match bytes.get(at) {
            None | Some(b'"' | b'\n') => return at,
            Some(b'\\') => at += 2,
            Some(_) => at += 1,
        }
    }
}

/// Reports the parser's error on the whole `text` in a user's words.
pub(super) fn report(text: &str, error: &serde_json::Error, faults: &mut Collector) {
    if error.is_eof() {
        let message = "the file ends in the middle: it is cut short, or a bracket is never closed";
        return faults.error("syntax", Some(text.trim_end().len()), message, &[]);
    }
    let lines_above = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let offset = lines_above.map(str::len).sum::<usize>() + error.column();
    let offset = text.floor_char_boundary(offset.saturating_sub(1));
    let full = error.to_string();
    let cause = full
        .rsplit_once(" at line ")
        .map_or(full.as_str(), |(cause, _)| cause);
    let found = text[offset..].chars().next().unwrap_or(' ');
    let advice = match found {
        _ if cause.starts_with("control character") => "a closing quote may be missing",
        _ if cause.starts_with("invalid escape") => "write a backslash as \\\\",
        '“' | '”' | '„' | '‘' | '’' | '\'' => "use straight double quotes",
        '#' | ';' if !cause.starts_with("expected `") => "a comment starts with //",
        '"' | '{' | '[' if cause.starts_with("expected `,`") => "a comma is missing before this",
        '0'..='9' if cause.starts_with("key must") => "a number takes a decimal point, not a comma",
        _ if cause.starts_with("key must") => "put the key in double quotes",
        _ if cause.starts_with("trailing characters") => {
            "a bracket closes too early, or this is extra"
        }
        _ if found.is_alphabetic() => "text, and a number with its unit, go in double quotes",
        _ => "check the commas, brackets and quotes",
    };
    faults.error(
        "syntax",
        Some(offset),
        format!("not valid JSON: {cause}; {advice}"),
        &[],
    );
}
