//! How far a search may go, and in what strides.

use hydro_graph::{Field, Input, Network, Span, Value};

use super::FindOptions;
use crate::RequestError;

/// Where a search starts, how far it may go, and its first step.
pub(super) struct Limits {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) start: f64,
    pub(super) step: f64,
}

impl Limits {
    pub(super) fn new(
        network: &Network,
        input: Input,
        present: f64,
        options: &FindOptions,
    ) -> Result<Self, RequestError> {
        let Some(Span {
            least,
            most,
            typical,
            has_datum,
            ..
        }) = network.span(input)
        else {
            return Err(RequestError::new("only a number can be varied"));
        };
        // A coefficient of another friction law says nothing about this one.
        let present = match network.get(input) {
            Some(Value::Wall(wall))
                if ![Field::Roughness, Field::of_wall(wall)].contains(&input.field) =>
            {
                typical
            }
            _ => present,
        };
        let (low, high) = (
            options.min.unwrap_or(least.min(present)),
            options.max.unwrap_or(most.max(present)),
        );
        RequestError::require(
            low <= high && (high - low).is_finite(),
            format!("the range of the search, {low} to {high} in SI, is empty or endless"),
        )?;
        let start = present.clamp(low, high);
        let step = if start == 0.0 || has_datum {
            typical
        } else {
            start.abs()
        } / 16.0;
        Ok(Self {
            low,
            high,
            start,
            step,
        })
    }

    /// Ever longer strides from the start, that slow down before the limit and end on it.
    pub(super) fn towards(&self, limit: f64) -> impl Iterator<Item = f64> {
        const MOST_STRIDES: usize = 200;
        let close = 1e-3 * self.step.min((limit - self.start).abs());
        let next = move |&(value, stride): &(f64, f64)| {
            let left = limit - value;
            let next = if left.abs() <= close.max(0.02 * limit.abs().min(stride)) {
                limit
            } else {
                value + left.signum() * stride.min(0.5 * left.abs())
            };
            (value != limit).then_some((next, 2.0 * stride))
        };
        let strides = std::iter::successors(Some((self.start, self.step)), next);
        strides.skip(1).take(MOST_STRIDES).map(|(value, _)| value)
    }
}
