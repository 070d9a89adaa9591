//! Network files: Hydro's JSON and EPANET's `.inp`, the files that go with them, and [imports](import()) from
//! spreadsheets and GIS layers.
//!
//! ```
//! use hydro_io::Format;
//!
//! let text = r#"{
//!   "reservoirs": [{"id": "Lake", "head": "50 m"}],
//!   "junctions": [{"id": "Farm", "elevation": "12 m", "demand": "20 L/s"}],
//!   "pipes": [{"id": "Main", "from": "Lake", "to": "Farm",
//!              "length": "800 m", "diameter": "150 mm", "hazen_williams": 130}]
//! }"#;
//! let network = hydro_io::parse(text.as_bytes(), Format::Json, "farm.json")?.network;
//! assert_eq!(network.node_count(), 2);
//! # Ok::<(), hydro_io::ReadError>(())
//! ```

mod atomic;
mod bare;
mod candidates;
mod collector;
mod crs;
mod diagnostic;
mod encoding;
mod exceptions;
mod gis;
mod import;
mod inp;
mod json;
mod limits;
mod prices;
mod scan;
mod scenarios;
mod source;
mod table;
mod text;

use std::borrow::Cow;
use std::io;
use std::path::Path;

use hydro_graph::{Network, Pump};

pub use atomic::{AtomicFile, write_atomically};
use collector::Collector;
pub use diagnostic::{Diagnostic, ReadError};
pub use encoding::Encoding;
pub use import::{ImportOptions, import, import_sources};
pub use json::schema;
pub use scenarios::{Scenario, read_scenarios};
pub use source::Source;
#[doc(hidden)]
pub use {crs::is_in_degrees, gis::Inputs, scenarios::narrowest_last};

/// A format of network file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Hydro's own.
    Json,
    /// EPANET's.
    Inp,
}

impl Format {
    /// The format that a file's extension names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path
            .as_ref()
            .extension()?
            .to_str()?
            .to_ascii_lowercase()
            .as_str()
        {
            "json" | "jsonc" => Some(Self::Json),
            "inp" => Some(Self::Inp),
            _ => None,
        }
    }

    /// The format that a file's first characters suggest, in any encoding.
    pub fn from_content(bytes: &[u8]) -> Self {
        match bytes.iter().find(|byte| byte.is_ascii_graphic()) {
            Some(b'{' | b'/') => Self::Json,
            _ => Self::Inp,
        }
    }
}

/// A network read from a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The network.
    pub network: Network,
    /// What was skipped or assumed.
    pub warnings: Vec<Diagnostic>,
}

/// A network as the text of a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Written {
    /// The whole file.
    pub text: String,
    /// What the format cannot express, by name.
    pub warnings: Vec<Diagnostic>,
    code_page: Option<Encoding>,
}

impl Written {
    /// The bytes of the file: UTF-8, or for an `.inp` the code page that the network came in.
    pub fn bytes(&self) -> Cow<'_, [u8]> {
        let encoded = self
            .code_page
            .and_then(|code_page| code_page.encode(&self.text));
        encoded.unwrap_or(self.text.as_bytes().into())
    }
}

/// Reads a network file. Its extension gives the format, or failing that its content.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, ReadError> {
    Source::open(path)?.network()
}

/// Reads a network from a file's bytes. Messages call the file `name`.
pub fn parse(bytes: &[u8], format: Format, name: &str) -> Result<Loaded, ReadError> {
    Source::new(name, bytes).network_as(format)
}

/// Reads candidate pumps for a network, each after its id.
///
/// The file is JSON with a `pumps` list as in a network, and perhaps `units`. Its pumps need no
/// `from` or `to`. Or it is CSV with a row for each point, under a header such as
/// `id,flow (L/s),head (m),efficiency (%),npsh_required (m)`.
pub fn read_pumps(
    path: impl AsRef<Path>,
    network: &Network,
) -> Result<Vec<(String, Pump)>, ReadError> {
    Ok(Source::open(path)?.pumps(network)?.0)
}

/// A network as the text of a file.
pub fn to_text(network: &Network, format: Format) -> Written {
    match format {
        Format::Json => Written {
            text: json::write(network),
            warnings: Vec::new(),
            code_page: None,
        },
        Format::Inp => inp::write(network),
    }
}

/// Writes a network atomically, as `.inp` if the path ends so and otherwise as JSON.
///
/// Returns what the format cannot express.
pub fn write(network: &Network, path: impl AsRef<Path>) -> io::Result<Vec<Diagnostic>> {
    let written = to_text(network, Format::from_path(&path).unwrap_or(Format::Json));
    write_atomically(path, written.bytes())?;
    Ok(written.warnings)
}
