//! Questions that cannot be asked.

use hydro_core::InvalidValue;
use hydro_graph::SelectorError;

/// A request that makes no sense for its network, such as one that names a missing pump.
///
/// A sensible request that has no answer is not an error: its result lists the problems.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct RequestError {
    /// What is wrong and, where possible, the mend.
    pub message: String,
}

impl RequestError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
        }
    }

    /// There is no `noun` called `id` among those `known`.
    pub(crate) fn unknown<'a>(
        noun: &str,
        id: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let hint = hydro_core::closest(id, known)
            .map_or_else(String::new, |near| format!("; did you mean {near}?"));
        Self::new(format!("there is no {noun} {id}{hint}"))
    }

    /// Fails with `message` unless `holds`.
    pub(crate) fn require(holds: bool, message: impl Into<String>) -> Result<(), Self> {
        if holds {
            Ok(())
        } else {
            Err(Self::new(message))
        }
    }
}

impl From<SelectorError> for RequestError {
    fn from(error: SelectorError) -> Self {
        Self::new(error.message)
    }
}

impl From<InvalidValue> for RequestError {
    fn from(error: InvalidValue) -> Self {
        Self::new(error.to_string())
    }
}
