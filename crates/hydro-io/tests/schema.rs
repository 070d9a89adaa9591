//! The JSON Schema, under a real validator.

mod support;

use hydro_io::Format;
use serde_json::{Value, json};

fn validator() -> impl Fn(&Value) -> bool {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler
        .add_resource("urn:hydro", hydro_io::schema())
        .unwrap();
    let schema = compiler.compile("urn:hydro", &mut schemas).unwrap();
    move |file| schemas.validate(file, schema).is_ok()
}

fn is_read(file: &Value) -> bool {
    hydro_io::parse(file.to_string().as_bytes(), Format::Json, "net.json").is_ok()
}

/// The sample with every key, without its comment and trailing commas.
fn everything() -> Value {
    let text: String = support::EVERYTHING.lines().skip(1).map(str::trim).collect();
    serde_json::from_str(&text.replace(",}", "}").replace(",]", "]")).unwrap()
}

/// The pointer to every value within one.
fn pointers(value: &Value, at: &str) -> Vec<String> {
    let parts: Vec<(String, &Value)> = match value {
        Value::Object(keys) => keys
            .iter()
            .map(|(key, part)| (format!("{at}/{key}"), part))
            .collect(),
        Value::Array(items) => (items.iter().enumerate())
            .map(|(index, part)| (format!("{at}/{index}"), part))
            .collect(),
        _ => Vec::new(),
    };
    let within = parts
        .into_iter()
        .flat_map(|(at, part)| [pointers(part, &at), vec![at]].concat());
    within.collect()
}

#[test]
fn whatever_is_read_is_valid() {
    let (is_valid, whole) = (validator(), everything());
    assert!(is_read(&whole) && is_valid(&whole));
    let mut read = 0;
    for pointer in pointers(&whole, "") {
        let own = whole.pointer(&pointer).unwrap();
        let text = own.as_str().map_or(own.to_string(), str::to_owned);
        let respelt = format!(" {}", text.to_uppercase().replace('-', "_"));
        for other in [
            json!(null),
            json!(1),
            json!(text),
            json!(respelt),
            json!([own]),
            own[0].clone(),
        ] {
            let mut file = whole.clone();
            *file.pointer_mut(&pointer).unwrap() = other.clone();
            if is_read(&file) {
                read += 1;
                assert!(is_valid(&file), "{pointer} = {other}");
            }
        }
    }
    assert!(read > 1000, "{read}");
}

#[test]
fn what_is_written_is_valid() {
    let written = hydro_io::to_text(&support::read(support::EVERYTHING), Format::Json);
    assert!(validator()(&serde_json::from_str(&written.text).unwrap()));
}

#[test]
fn an_element_that_lacks_what_it_needs_is_refused() {
    let (is_valid, whole) = (validator(), everything());
    for (element, key) in [
        ("/pipes/0", "diameter"),
        ("/pipes/0", "material"),
        ("/pipes/0", "length"),
        ("/pipes/0/fittings/2", "k"),
        ("/fittings/1", "k"),
        ("/pumps/0", "curve"),
        ("/turbines/0", "flow"),
        ("/valves/0", "setting"),
        ("/valves/0", "type"),
        ("/tanks/0", "diameter"),
        ("/reservoirs/0", "head"),
    ] {
        let mut file = whole.clone();
        file.pointer_mut(element).unwrap()[key] = Value::Null;
        assert!(
            !is_valid(&file) && !is_read(&file),
            "{element} with a null {key}"
        );
        file.pointer_mut(element)
            .unwrap()
            .as_object_mut()
            .unwrap()
            .remove(key);
        assert!(
            !is_valid(&file) && !is_read(&file),
            "{element} with no {key}"
        );
    }
}

#[test]
fn two_laws_or_an_unknown_name_are_refused() {
    let is_valid = validator();
    for (key, value) in [
        ("manning", json!(0.01)),
        ("material", json!("cheese")),
        ("lenght", json!(1)),
    ] {
        let mut file = everything();
        file["pipes"][0][key] = value;
        assert!(!is_valid(&file), "{key}");
    }
}
