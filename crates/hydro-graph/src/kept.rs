//! What an author wrote that no calculation reads, kept so that a conversion loses nothing.

use crate::Id;

/// Text on the map.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Label {
    /// What it says.
    pub text: String,
    /// Map coordinates.
    pub position: [f64; 2],
    /// The node that it stays beside as the map is zoomed.
    pub anchor: Option<Id>,
}

impl Label {
    /// A label with no anchor.
    pub fn new(text: impl Into<String>, position: [f64; 2]) -> Self {
        Self {
            text: text.into(),
            position,
            anchor: None,
        }
    }
}

/// The parts of an `.inp` file that only EPANET has a use for. Lines and numbers are as the file has them.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct EpanetExtras {
    /// The WHATWG label of the file's code page, unless it was Unicode.
    pub encoding: Option<String>,
    /// The file's flow unit, such as `GPM`, which gives the units of the numbers below.
    pub units: String,
    /// The lines of `[OPTIONS]` that steer EPANET's iteration, name its files or give its defaults.
    pub options: Vec<String>,
    /// The lines of `[TIMES]` that steer its report.
    pub times: Vec<String>,
    /// The lines of `[REPORT]`.
    pub report: Vec<String>,
    /// The lines of `[BACKDROP]`.
    pub backdrop: Vec<String>,
    /// The curves that nothing uses, and the descriptions of the others.
    pub curves: Vec<EpanetCurve>,
}

/// A curve of an `.inp` file.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct EpanetCurve {
    /// Its id.
    pub id: Id,
    /// The comment above it.
    pub description: Option<Box<str>>,
    /// Empty if an element holds them.
    pub points: Vec<(f64, f64)>,
}
