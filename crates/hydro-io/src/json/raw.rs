//! JSON taken apart one level at a time, each part still a slice of the file.
//!
//! The syntax of the whole must have been checked.
//! Since a part knows where it lies and is judged on its own, one fault hides no other.

use std::borrow::Cow;

use super::split::Parts;
use crate::limits;

/// The content of a JSON string.
#[inline]
pub(crate) fn string(json: &str) -> Option<Cow<'_, str>> {
    let inner = json.strip_prefix('"')?.strip_suffix('"')?;
    if inner.bytes().any(|byte| byte == b'\\') {
        serde_json::from_str::<String>(json).ok().map(Cow::from)
    } else {
        Some(inner.into())
    }
}

pub(crate) fn is_number(json: &str) -> bool {
    matches!(json.as_bytes(), [b'-' | b'0'..=b'9', ..])
}

/// The content of a string, or the text of a number.
#[inline]
pub(super) fn scalar(json: &str) -> Option<Cow<'_, str>> {
    if is_number(json) {
        Some(json.into())
    } else {
        string(json)
    }
}

/// The items of a list, or the keys and values of an object in turn. Fails past the limit.
pub(crate) fn parts(json: &str) -> Option<Vec<&str>> {
    let list = Parts::within('[', json).map(|items| (items, limits::ELEMENTS));
    let (parts, most) = list.or_else(|| Some((Parts::within('{', json)?, 2 * limits::ELEMENTS)))?;
    let parts: Vec<&str> = parts.take(most + 1).collect();
    (parts.len() <= most).then_some(parts)
}

/// The items of a list of two.
pub(super) fn pair(json: &str) -> Option<[&str; 2]> {
    let mut items = Parts::within('[', json)?;
    let pair = [items.next()?, items.next()?];
    items.next().is_none().then_some(pair)
}

/// The keys and values of an object; none if it is not one.
pub(crate) fn entries(json: &str) -> Vec<[&str; 2]> {
    let parts = json.starts_with('{').then(|| parts(json)).flatten();
    parts.unwrap_or_default().as_chunks().0.to_vec()
}

/// The value that an object holds under a plain key.
pub(crate) fn member<'a>(json: &'a str, key: &str) -> Option<&'a str> {
    let found = entries(json)
        .into_iter()
        .find(|[name, _]| name.trim_matches('"') == key);
    found.map(|[_, value]| value)
}

/// Given an object's keys and values in turn, puts the JSON under each known key in its place, and
/// gives the keys that are unknown or repeated, with their quotes. `null` is absence.
#[inline(never)]
pub(super) fn object<'a>(
    mut parts: impl Iterator<Item = &'a str>,
    known: &[&str],
    places: &mut [Option<&'a str>],
) -> Option<Vec<&'a str>> {
    let (mut strays, mut next, mut has_null) = (Vec::new(), 0, false);
    while let Some(key) = parts.next() {
        let value = parts.next()?;
        // Keys mostly come in the order of their declaration, and without escapes.
        let spelt = key.as_bytes().get(1..key.len() - 1)?;
        let is_spelt =
            |known: &&str| known.len() == spelt.len() && known.bytes().eq(spelt.iter().copied());
        let later = known[next..].iter().position(is_spelt).map(|at| next + at);
        let anywhere =
            || string(key).and_then(|name| known.iter().position(|known| *known == name));
        match later.or_else(anywhere) {
            Some(at) if places[at].is_none() => (places[at], next) = (Some(value), at + 1),
            _ if strays.len() < limits::ELEMENTS => strays.push(key),
            _ => {}
        }
        has_null |= value == "null";
    }
    if has_null {
        for place in places {
            place.take_if(|json| *json == "null");
        }
    }
    Some(strays)
}
