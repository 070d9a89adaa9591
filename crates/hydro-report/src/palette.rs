//! Colours that stay distinct under the common forms of colour blindness.

pub(crate) const INK: &str = "#1c2733";
pub(crate) const MUTED: &str = "#5d6b7a";
pub(crate) const FAINT: &str = "#aab4bf";
pub(crate) const GRID: &str = "#e4e8ec";
pub(crate) const WHITE: &str = "#fff";

pub(crate) const BLUE: &str = "#0072b2";
pub(crate) const VERMILION: &str = "#d55e00";
pub(crate) const GREEN: &str = "#009e73";
pub(crate) const PURPLE: &str = "#cc79a7";
pub(crate) const ORANGE: &str = "#e69f00";
pub(crate) const SKY: &str = "#56b4e9";

/// Okabe and Ito's set, less its yellow, which is too faint for a line on white.
pub(crate) const SERIES: [&str; 7] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK];

/// From low to high. Lightness changes one way along each ramp, so both also read in grey.
pub(crate) const NODE_RAMP: [&str; 6] = [
    "#5b1a6e", "#a32c62", "#dd513a", "#f58220", "#f9b52e", "#f5e05c",
];
pub(crate) const LINK_RAMP: [&str; 6] = [
    "#a9d3e6", "#72b5db", "#3f92c8", "#1f6db1", "#124a8f", "#0a2659",
];
