//! JSON taken apart one level at a time, each part still a slice of the file.
//!
//! Since a part knows where it lies and is judged on its own, one fault hides no other.

use std::borrow::Cow;
use std::fmt;

use serde::de::value::StrDeserializer;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::limits;

/// The content of a JSON string.
pub(super) fn string(json: &str) -> Option<Cow<'_, str>> {
    let inner = json.strip_prefix('"')?.strip_suffix('"')?;
    if inner.bytes().any(|byte| byte == b'\\') {
        serde_json::from_str::<String>(json).ok().map(Cow::from)
    } else {
        Some(inner.into())
    }
}

pub(super) fn is_number(json: &str) -> bool {
    matches!(json.as_bytes(), [b'-' | b'0'..=b'9', ..])
}

/// The content of a string, or the text of a number.
pub(super) fn scalar(json: &str) -> Option<Cow<'_, str>> {
    if is_number(json) {
        Some(json.into())
    } else {
        string(json)
    }
}

/// The items of a list, or the keys and values of an object in turn. Fails past the limit.
pub(super) fn parts(json: &str) -> Option<Vec<&str>> {
    serde_json::Deserializer::from_str(json)
        .deserialize_any(Parts)
        .ok()
}

/// The keys and values of an object; none if it is not one.
pub(super) fn entries(json: &str) -> Vec<[&str; 2]> {
    let parts = json.starts_with('{').then(|| parts(json)).flatten();
    parts.unwrap_or_default().as_chunks().0.to_vec()
}

/// The value that an object holds under a plain key.
pub(super) fn member<'a>(json: &'a str, key: &str) -> Option<&'a str> {
    let found = entries(json)
        .into_iter()
        .find(|[name, _]| name.trim_matches('"') == key);
    found.map(|[_, value]| value)
}

struct Parts;

impl<'de> Visitor<'de> for Parts {
    type Value = Vec<&'de str>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut parts = Vec::new();
        while let Some(item) = list.next_element::<&RawValue>()? {
            within_limit(parts.len())?;
            parts.push(item.get());
        }
        Ok(parts)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
        let mut parts = Vec::new();
        while let Some((key, value)) = object.next_entry::<&RawValue, &RawValue>()? {
            within_limit(parts.len() / 2)?;
            parts.extend([key.get(), value.get()]);
        }
        Ok(parts)
    }
}

fn within_limit<E: de::Error>(count: usize) -> Result<(), E> {
    if count < limits::ELEMENTS {
        Ok(())
    } else {
        Err(E::custom("too many items"))
    }
}

/// The keys of an object that its type does not take.
#[derive(Default)]
pub(super) struct Strays<'a> {
    /// The keys that the type does take.
    pub(super) known: &'static [&'static str],
    /// Each unknown or repeated key, with its quotes.
    pub(super) keys: Vec<&'a str>,
}

/// Deserialises a struct, setting aside the keys on which serde would give up.
pub(super) fn object<'a, T: Deserialize<'a>>(json: &'a str) -> serde_json::Result<(T, Strays<'a>)> {
    let mut strays = Strays::default();
    let value = T::deserialize(Sieve {
        inner: json,
        strays: &mut strays,
        seen: 0,
    })?;
    Ok((value, strays))
}

/// Wraps in turn the text, the struct's visitor and the parser's map.
struct Sieve<'s, 'de, Inner> {
    inner: Inner,
    strays: &'s mut Strays<'de>,
    /// A bit for each known key.
    seen: u64,
}

impl<'s, 'de, Inner> Sieve<'s, 'de, Inner> {
    fn wrap<Next>(self, inner: Next) -> (Inner, Sieve<'s, 'de, Next>) {
        (
            self.inner,
            Sieve {
                inner,
                strays: self.strays,
                seen: self.seen,
            },
        )
    }
}

impl<'de> Deserializer<'de> for Sieve<'_, 'de, &'de str> {
    type Error = serde_json::Error;

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> serde_json::Result<V::Value> {
        self.strays.known = fields;
        self.deserialize_any(visitor)
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> serde_json::Result<V::Value> {
        let (json, visitor) = self.wrap(visitor);
        let mut parser = serde_json::Deserializer::from_str(json);
        let value = parser.deserialize_map(visitor)?;
        parser.end().map(|()| value)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Sieve<'_, 'de, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object in { }")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<V::Value, A::Error> {
        let (visitor, map) = self.wrap(map);
        visitor.visit_map(map)
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Sieve<'_, 'de, A> {
    type Error = A::Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, A::Error> {
        while let Some(key) = self.inner.next_key::<&RawValue>()? {
            let name = string(key.get()).unwrap_or_default();
            match self.strays.known.iter().position(|known| *known == name) {
                Some(index) if self.seen & (1 << index) == 0 => {
                    self.seen |= 1 << index;
                    return seed.deserialize(StrDeserializer::new(&name)).map(Some);
                }
                _ if self.strays.keys.len() < limits::ELEMENTS => self.strays.keys.push(key.get()),
                _ => {}
            }
            self.inner.next_value::<de::IgnoredAny>()?;
        }
        Ok(None)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.inner.next_value_seed(seed)
    }
}
