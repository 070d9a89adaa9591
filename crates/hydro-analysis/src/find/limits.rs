//! The physical range of each kind of input.

use hydro_core::{Quantity, Wall};
use hydro_graph::{Field, Input, Network, Target};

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
        let (own_law, field) = law_of(network, input);
        let (low, high, typical) = physical(network, Input { field, ..input }, present);
        // A coefficient of another friction law says nothing about this one.
        let present = if own_law { present } else { typical };
        let (low, high) = (
            options.min.unwrap_or(low.min(present)),
            options.max.unwrap_or(high.max(present)),
        );
        RequestError::require(
            low <= high && (high - low).is_finite(),
            format!("the range of the search, {low} to {high} in SI, is empty or endless"),
        )?;
        let start = present.clamp(low, high);
        let has_datum = matches!(field, Field::Elevation | Field::Head | Field::Temperature);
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

/// Whether the input belongs to its pipe's present friction law, and the field that it really is.
fn law_of(network: &Network, input: Input) -> (bool, Field) {
    let Target::Link(link) = input.target else {
        return (true, input.field);
    };
    let present = match network.link(link).as_pipe().map(|pipe| pipe.wall) {
        Some(Wall::HazenWilliams(_)) => Field::HazenWilliams,
        Some(Wall::Manning(_)) => Field::Manning,
        Some(Wall::FrictionFactor(_)) => Field::FrictionFactor,
        _ => Field::Roughness,
    };
    match input.field {
        Field::Roughness => (true, present),
        Field::HazenWilliams | Field::Manning | Field::FrictionFactor => {
            (input.field == present, input.field)
        }
        field => (true, field),
    }
}

/// The least, the greatest and a typical value, in SI. The network itself refuses some more.
fn physical(network: &Network, input: Input, present: f64) -> (f64, f64, f64) {
    let other = |field| {
        network
            .get(Input { field, ..input })
            .and_then(|value| value.number())
    };
    let is_node = matches!(input.target, Target::Node(_));
    match (input.field, network.quantity(input)) {
        (Field::Level, _) => (
            other(Field::MinLevel).unwrap_or(0.0),
            other(Field::MaxLevel).unwrap_or(1e3).min(1e3),
            1.0,
        ),
        (Field::Head, _) if !is_node => (0.0, 1e4, 10.0),
        (Field::Head | Field::Elevation, _) => (present - 1e4, present + 1e4, 10.0),
        (Field::Pressure, _) => (-network.environment().atmospheric_pressure, 1e8, 1e5),
        (Field::Length, _) => (1e-3, 1e6, 100.0),
        (Field::Roughness, _) => (0.0, 0.05 * other(Field::Diameter).unwrap_or(1.0), 1e-4),
        (Field::HazenWilliams, _) => (20.0, 160.0, 120.0),
        (Field::Manning, _) => (0.005, 0.1, 0.012),
        (Field::FrictionFactor, _) => (1e-3, 1.0, 0.02),
        (Field::Speed, _) => (0.0, 2.0, 1.0),
        (Field::Efficiency, _) => (0.01, 1.0, 0.7),
        (Field::Demand, _) if present < 0.0 => (-1e3, 0.0, 0.01),
        (Field::DemandMultiplier, _) => (0.0, 1e3, 1.0),
        (_, Quantity::Diameter) => (1e-4, 20.0, 0.1),
        (_, Quantity::Length) => (0.0, 1e3, 1.0),
        (_, Quantity::Flow) => (0.0, 1e3, 0.01),
        (_, Quantity::Pressure) => (0.0, 1e8, 1e5),
        (_, Quantity::Power) => (1e-3, 1e9, 1e3),
        (_, Quantity::Temperature) => (173.15, 773.15, 20.0),
        (_, Quantity::Density) => (0.01, 2e4, 1e3),
        (_, Quantity::Viscosity) => (1e-6, 1e3, 1e-3),
        (_, Quantity::Acceleration) => (0.1, 100.0, 10.0),
        (_, Quantity::Fraction) => (0.0, 1.0, 1.0),
        _ => (0.0, 1e9, 1.0),
    }
}
