//! The error for a value that no law can work with, and the checks that raise it.

/// A value that no law can work with, as a sentence a user can act on.
///
/// ```
/// let error = hydro_core::InvalidValue::require_positive("diameter", -0.2, "m").unwrap_err();
/// assert_eq!(error.to_string(), "diameter must be above zero, not -0.2 m");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidValue(String);

impl InvalidValue {
    /// An error that displays `message`.
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }

    /// Refuses NaN and the infinities.
    #[inline]
    pub fn require_finite(what: &str, value: f64) -> Result<(), Self> {
        Self::require(true, what, "a finite number", value, "")
    }

    /// Refuses anything but a finite value above zero.
    #[inline]
    pub fn require_positive(what: &str, value: f64, unit: &str) -> Result<(), Self> {
        Self::require(value > 0.0, what, "above zero", value, unit)
    }

    /// Refuses anything but a finite value of zero or more.
    #[inline]
    pub fn require_non_negative(what: &str, value: f64, unit: &str) -> Result<(), Self> {
        Self::require(value >= 0.0, what, "zero or more", value, unit)
    }

    /// Refuses `value` unless it is finite and `holds`, which `rule` puts into words.
    #[inline]
    pub(crate) fn require(
        holds: bool,
        what: &str,
        rule: &str,
        value: f64,
        unit: &str,
    ) -> Result<(), Self> {
        if holds && value.is_finite() {
            Ok(())
        } else {
            Err(Self::broken_rule(what, rule, value, unit))
        }
    }

    #[cold]
    fn broken_rule(what: &str, rule: &str, value: f64, unit: &str) -> Self {
        if !value.is_finite() {
            return Self(format!("{what} must be a finite number, not {value}"));
        }
        let space = if unit.is_empty() { "" } else { " " };
        let value = readable(value);
        Self(format!("{what} must be {rule}, not {value}{space}{unit}"))
    }
}

/// `value` to nine digits, so that a message does not show the round-off of a unit conversion.
pub(crate) fn readable(value: f64) -> String {
    crate::text::figure(value, 9)
}
