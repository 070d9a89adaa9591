//! Where the quality came from and went.

use serde::Serialize;

/// Quality times volume, over a run: kg of a chemical, m³ of traced water, or m³·s of age.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MassBalance {
    /// In pipes and tanks at the start.
    pub initial: f64,
    /// From reservoirs, inflows and sources.
    pub entered: f64,
    /// With demands and leaks, into reservoirs, through outlets and over the tops of tanks.
    pub left: f64,
    /// Lost to reactions. It is negative for growth, and for ageing.
    pub reacted: f64,
    /// In pipes and tanks at the end.
    pub stored: f64,
    /// The first two, less the next three.
    pub imbalance: f64,
}

impl MassBalance {
    /// Each amount with its name, in the order of the fields.
    pub fn entries(&self) -> [(&'static str, f64); 6] {
        [
            ("initial", self.initial),
            ("entered", self.entered),
            ("left", self.left),
            ("reacted", self.reacted),
            ("stored", self.stored),
            ("imbalance", self.imbalance),
        ]
    }

    /// All that there has been: at the start, entered or grown.
    pub fn total(&self) -> f64 {
        self.initial + self.entered + (-self.reacted).max(0.0)
    }
}
