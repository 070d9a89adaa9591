//! The JSON Schema of a network file, which comes from the types that read it.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{Schema, json_schema};
use serde_json::{Value, json};

use super::spec;

/// The JSON Schema of a network file, for editors.
///
/// It accepts every file that can be read. It does not know units, ranges or ids.
pub fn schema() -> Value {
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(allow_null));
    let generator = settings.into_generator();
    generator
        .into_root_schema_for::<spec::Document>()
        .to_value()
}

/// `null` is the same as leaving a key out.
fn allow_null(object: &mut Schema) {
    let Some(Value::Array(required)) = object.get("required").cloned() else {
        return;
    };
    let Some(Value::Object(keys)) = object.get_mut("properties") else {
        return;
    };
    for (key, form) in keys {
        if !required.iter().any(|needed| needed == key) {
            let description = form
                .as_object_mut()
                .and_then(|form| form.remove("description"));
            *form = json!({"anyOf": [form, {"type": "null"}]});
            if let Some(description) = description {
                form["description"] = description;
            }
        }
    }
}

fn each_given(keys: &[&str]) -> Vec<Value> {
    let given =
        |&key: &&str| json!({"required": [key], "properties": {key: {"not": {"type": "null"}}}});
    keys.iter().map(given).collect()
}

/// Exactly one of these keys is given.
pub(super) fn one_of(keys: &[&str]) -> Value {
    json!({"oneOf": each_given(keys)})
}

/// At least one of these keys is given.
pub(super) fn any_of(keys: &[&str]) -> Value {
    json!({"anyOf": each_given(keys)})
}

/// One of these names. An editor offers them as they are, and any case and joiner is accepted.
pub(super) fn names<'a>(names: impl IntoIterator<Item = &'a str>) -> Schema {
    let names: Vec<&str> = names.into_iter().collect();
    let spellings = |c: char| match c {
        '-' => "[-_ ]".to_owned(),
        'a'..='z' | 'A'..='Z' => format!("[{}{}]", c.to_ascii_lowercase(), c.to_ascii_uppercase()),
        other => other.to_string(),
    };
    let patterns: Vec<String> = names
        .iter()
        .map(|name| name.chars().map(spellings).collect())
        .collect();
    let pattern = format!(r"^\s*({})\s*$", patterns.join("|"));
    json_schema!({"anyOf": [{"enum": names}, {"type": "string", "pattern": pattern}]})
}
