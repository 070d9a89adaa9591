//! What the equations, the check and the results all start from, besides the network.

pub(crate) mod conditions;
pub(crate) mod outflow;
pub(crate) mod settings;

/// Which of an element's conditions holds as an equation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// Its law.
    Free,
    /// Its regulator's setting.
    Regulating,
    /// Its least flow.
    Lower,
    /// Its greatest flow.
    Upper,
}

impl State {
    pub(crate) fn is_bound(self) -> bool {
        matches!(self, Self::Lower | Self::Upper)
    }
}
