//! What must hold of a reader, whatever bytes it is given.

use hydro_io::{Format, parse, to_text};

/// The bytes give messages or a network, and a network can be written and its JSON read back.
pub fn check(bytes: &[u8], format: Format) {
    let network = match parse(bytes, format, "input") {
        Ok(loaded) => loaded.network,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    to_text(&network, Format::Inp);
    let json = to_text(&network, Format::Json).text;
    let again = parse(json.as_bytes(), Format::Json, "written");
    let again = again.unwrap_or_else(|error| panic!("{error}")).network;
    assert_eq!(again.node_count(), network.node_count());
    assert_eq!(again.link_count(), network.link_count());
}
