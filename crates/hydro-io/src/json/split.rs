//! The parts of a list or an object whose syntax has already been checked.

use crate::scan::length_before;

/// The items of a list, or the keys and values of an object in turn.
pub(super) struct Parts<'a>(&'a str);

impl<'a> Parts<'a> {
    /// Nothing unless it opens with this bracket.
    pub(super) fn within(bracket: char, json: &'a str) -> Option<Self> {
        json.trim_ascii_start().strip_prefix(bracket).map(Self)
    }
}

impl<'a> Iterator for Parts<'a> {
    type Item = &'a str;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a str> {
        let is_gap = |byte: &u8| matches!(byte, 0..=b' ' | b',' | b':');
        let start = self.0.bytes().position(|byte| !is_gap(&byte))?;
        let bytes = &self.0.as_bytes()[start..];
        let length = match bytes[0] {
            b']' | b'}' => return None,
            b'"' => string_length(bytes),
            b'[' => bracketed_length(bytes, b'[', b']')?,
            b'{' => bracketed_length(bytes, b'{', b'}')?,
            _ => length_before(bytes, |next| {
                next.up_to(b' ') | next.equal(b',') | next.equal(b']') | next.equal(b'}')
            }),
        };
        let part = self.0.get(start..start + length)?;
        self.0 = &self.0[start + length..];
        Some(part)
    }
}

/// With both quotes.
#[inline(always)]
fn string_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while let Some(rest) = bytes.get(at..) {
        at += length_before(rest, |next| next.equal(b'"') | next.equal(b'\\'));
        if bytes.get(at) != Some(&b'\\') {
            break;
        }
        at += 2;
    }
    at + 1
}

/// With both brackets. One that follows an odd number of quotes is inside a string.
fn bracketed_length(bytes: &[u8], opening: u8, closing: u8) -> Option<usize> {
    let (mut at, mut depth, mut is_quoted) = (1, 1, false);
    while depth > 0 {
        let mut quotes = 0;
        let stop = at
            + length_before(bytes.get(at..)?, |next| {
                let stops = next.equal(opening) | next.equal(closing) | next.equal(b'\\');
                let before_first = stops.wrapping_sub(1) & !stops;
                quotes ^= next.equal(b'"') & before_first;
                stops
            });
        is_quoted ^= quotes.count_ones() % 2 == 1;
        at = stop + 1;
        match *bytes.get(stop)? {
            b'\\' => at += 1,
            _ if is_quoted => {}
            byte if byte == opening => depth += 1,
            _ => depth -= 1,
        }
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use serde_json::value::RawValue;

    use super::Parts;

    #[test]
    fn every_pair_of_values_is_cut_where_serde_json_cuts_it() {
        let values = [
            "0",
            "-1.25e+10",
            "12345678",
            "null",
            "true",
            r#""""#,
            r#""é, a: ]}""#,
            r#""\\""#,
            r#""seven\"\\\" \u005d""#,
            "[]",
            "{ }",
            r#"[[1, "]"], {"a": "\"["}]"#,
            r#"{"}": {"\\": "{\"", "b": ["}"]}}"#,
        ];
        for (first, second) in values.iter().flat_map(|a| values.map(|b| (a, b))) {
            for gap in ["", " ", "\r\n\t"] {
                let list = format!("[{gap}{first}{gap},{gap}{second}{gap}]");
                let theirs: Vec<&RawValue> = serde_json::from_str(&list).unwrap();
                let ours = Parts::within('[', &list).unwrap();
                assert!(ours.eq(theirs.iter().map(|raw| raw.get())), "{list}");
                let object = format!(r#"{{"a"{gap}:{gap}{first},"\"":{second}{gap}}}"#);
                let ours: Vec<&str> = Parts::within('{', &object).unwrap().collect();
                assert_eq!(ours, [r#""a""#, first, r#""\"""#, second]);
            }
        }
    }
}
