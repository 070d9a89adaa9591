//! The fields that take a word and not a number.

use hydro_core::{Correlation, InvalidValue, Material, Wall};

use super::home::Measure;
use crate::{DemandModel, Status, Value};

pub(super) const STATUS: Measure = Measure::Word(|text| {
    let status = Status::from_name(text).map(Value::from);
    status.ok_or_else(|| format!("a status is open, closed or active, not \"{text}\""))
});

pub(super) const SWITCH: Measure = Measure::Word(|text| match text.to_ascii_lowercase().as_str() {
    "on" | "true" => Ok(true.into()),
    "off" | "false" => Ok(false.into()),
    _ => Err(format!("expected on or off, not \"{text}\"")),
});

pub(super) const DEMAND_MODEL: Measure =
    Measure::Word(|text| match text.to_ascii_lowercase().as_str() {
        "demand-driven" | "dda" => Ok(DemandModel::DemandDriven.into()),
        "pressure-driven" | "pda" => Ok(DemandModel::PressureDriven.into()),
        _ => Err(format!(
            "expected demand-driven or pressure-driven, not \"{text}\""
        )),
    });

pub(super) const MATERIAL: Measure =
    Measure::Word(|text| named(text.parse::<Material>().map(Wall::Material)));

pub(super) const CORRELATION: Measure = Measure::Word(|text| named(text.parse::<Correlation>()));

fn named(found: Result<impl Into<Value>, InvalidValue>) -> Result<Value, String> {
    found.map(Into::into).map_err(|cause| cause.to_string())
}
