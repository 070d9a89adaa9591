//! The JSON Schema of a network file.
//!
//! A test derives it from the types that read the file, which spares every build that code.

#[cfg(test)]
pub(super) mod derive;

/// The JSON Schema of a network file, for editors.
///
/// It accepts every file that can be read. It does not know units, ranges or ids.
pub fn schema() -> serde_json::Value {
    serde_json::from_str(include_str!("../../../schema.json")).expect("a test reads it too")
}
