//! Network files: Hydro's JSON and EPANET's `.inp`, and the files that go with them.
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
mod collector;
mod diagnostic;
mod inp;
mod json;
mod limits;
mod scenarios;
mod text;

use std::io;
use std::path::Path;

use hydro_graph::{Network, Pump};

pub use atomic::{AtomicFile, write_atomically};
use collector::Collector;
pub use diagnostic::{Diagnostic, ReadError};
pub use json::schema;
pub use scenarios::{Scenario, read_scenarios};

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
}

/// Reads a network file. Its extension gives the format, or failing that its content.
pub fn read(path: impl AsRef<Path>) -> Result<Loaded, ReadError> {
    let path = path.as_ref();
    let bytes = text::load(path)?;
    let format = Format::from_path(path).unwrap_or_else(|| Format::from_content(&bytes));
    parse(&bytes, format, &path.display().to_string())
}

/// Reads a network from a file's bytes. Messages call the file `name`.
pub fn parse(bytes: &[u8], format: Format, name: &str) -> Result<Loaded, ReadError> {
    let (network, warnings) = collector::collect(bytes, name, |text, faults| match format {
        Format::Json => json::read(text, faults),
        Format::Inp => inp::read(text, faults),
    })?;
    Ok(Loaded { network, warnings })
}

/// Reads candidate pumps for a network, each after its id.
///
/// The file is JSON with a `pumps` list as in a network, and perhaps `units`. Its pumps need no
/// `from` or `to`.
pub fn read_pumps(
    path: impl AsRef<Path>,
    network: &Network,
) -> Result<Vec<(String, Pump)>, ReadError> {
    collector::collect_file(path.as_ref(), |text, faults| {
        json::with_reader(text, faults, |reader| json::pump_list(network, reader))
    })
}

/// A network as the text of a file.
pub fn to_text(network: &Network, format: Format) -> Written {
    match format {
        Format::Json => Written {
            text: json::write(network),
            warnings: Vec::new(),
        },
        Format::Inp => inp::write(network),
    }
}

/// Writes a network atomically, as `.inp` if the path ends so and otherwise as JSON.
///
/// Returns what the format cannot express.
pub fn write(network: &Network, path: impl AsRef<Path>) -> io::Result<Vec<Diagnostic>> {
    let written = to_text(network, Format::from_path(&path).unwrap_or(Format::Json));
    write_atomically(path, written.text)?;
    Ok(written.warnings)
}
