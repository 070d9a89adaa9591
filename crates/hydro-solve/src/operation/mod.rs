//! What acts on links and demands as time passes: patterns, controls and rules.

pub(crate) mod actions;
pub(crate) mod comparisons;
pub(crate) mod controls;
pub(crate) mod patterns;
pub(crate) mod rules;
