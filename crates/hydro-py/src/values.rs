//! Numbers, names and selectors as they cross between the languages.

use std::collections::HashMap;
use std::sync::Arc;

use hydro_core::{Quantity, Unit, Wall};
use hydro_graph::{
    DemandModel, Field, Input, InputGroup, LinkKind, Network, NodeKind, Target, Value,
};
use hydro_io::Encoding;
use hydro_solve::{Observed, Output};
use pyo3::exceptions::{PyRuntimeError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyFloat, PyInt, PyString};
use serde::Serialize;

use crate::errors::{self, Remark};

/// A reading is surely the one meant if it is this many times nearer to the present value.
const SURELY_NEARER: f64 = 2.0;
/// A merely typical value says less: too little to tell feet from metres.
const SURELY_NEARER_TO_TYPICAL: f64 = 10.0;

/// An SI number, or text: a quantity with its unit, or a name.
#[derive(Clone, IntoPyObject)]
pub(crate) enum Given {
    Number(f64),
    Text(String),
}

impl FromPyObject<'_, '_> for Given {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<PyString>() {
            return object.extract().map(Self::Text);
        }
        // A timedelta64 would pass for a number, in whatever unit it happens to have.
        if !object.is_exact_instance_of::<PyFloat>() && !object.is_exact_instance_of::<PyInt>() {
            let as_time = object
                .py()
                .import("hydropipes._types")?
                .call_method1("as_time", (object,))?;
            if let Some(text) = as_time.extract::<Option<String>>()? {
                return Ok(Self::Text(text));
            }
        }
        object.extract().map(Self::Number).map_err(|_| {
            PyTypeError::new_err(format!(
                "expected an SI number or a string such as \"150 mm\", not {:?}",
                *object
            ))
        })
    }
}

impl Given {
    /// How the value of a field is shown.
    pub(crate) fn of(value: Value, field: Field) -> Option<Self> {
        let name = match value {
            Value::Wall(wall) => match (field, wall) {
                (Field::Material, Wall::Material(material)) => material.name(),
                _ if field == Field::Roughness || field == Field::of_wall(wall) => {
                    return value.number().map(Self::Number);
                }
                _ => return None,
            },
            Value::Switch(on) => {
                if on {
                    "on"
                } else {
                    "off"
                }
            }
            Value::Size(size) => return Some(Self::Text(size.name())),
            Value::Status(status) => status.name(),
            Value::Friction(correlation) => correlation.name(),
            Value::DemandModel(DemandModel::PressureDriven) => "pressure-driven",
            Value::DemandModel(_) => "demand-driven",
            _ => return value.number().map(Self::Number),
        };
        Some(Self::Text(name.to_owned()))
    }

    pub(crate) fn value(&self, network: &Network, input: Input) -> PyResult<Value> {
        match self {
            Self::Number(number) => Ok(Value::Number(*number)),
            Self::Text(text) => network
                .parse_value(input, text)
                .map_err(|cause| refused(network, input, cause)),
        }
    }

    /// The one number that some inputs take.
    pub(crate) fn number_for(&self, network: &Network, inputs: &InputGroup) -> PyResult<f64> {
        match self {
            Self::Text(text) => (inputs.parse_number(network, text))
                .map_err(|cause| errors::about(inputs.label(), "invalid-value", cause)),
            Self::Number(_) => self.number(network, network.quantity(inputs.first())),
        }
    }

    /// A warning if this is a bare number that looks meant for the unit of the network's file.
    ///
    /// Numbers in Python are SI throughout, so only one that is nearer in the file's unit to the
    /// value before, or else to a typical one, is doubted. A number in a string is always.
    fn doubt(
        &self,
        network: &Network,
        input: Input,
        before: impl FnOnce() -> Option<Value>,
    ) -> Option<Remark> {
        let quantity = network.quantity(input);
        let text = match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => {
                let in_file = network.bare_units().unit(quantity).to_si(*number);
                if in_file == *number {
                    return None;
                }
                let present = before()
                    .and_then(Value::number)
                    .filter(|&present| present != 0.0);
                let (usual, nearer) = match present {
                    Some(present) => (present, SURELY_NEARER),
                    None => (network.span(input)?.typical, SURELY_NEARER_TO_TYPICAL),
                };
                let distance = |value: f64| (value / usual).abs().ln().abs();
                (distance(in_file) + nearer.ln() < distance(*number)).then(|| number.to_string())?
            }
        };
        let doubt = network.doubt_bare_number(input.target, quantity, &text)?;
        let label = network.label(input.target, input.field.name());
        Some(("bare-number", format!("{label}: {doubt}"), Vec::new(), None))
    }

    /// A time of a network's run, or the word `peak`.
    pub(crate) fn time(&self, network: &Network) -> PyResult<f64> {
        match self {
            Self::Text(text) if text.trim().eq_ignore_ascii_case("peak") => {
                Ok(hydro_solve::peak_time(network))
            }
            _ => self.number(network, Quantity::Time),
        }
    }

    pub(crate) fn number(&self, network: &Network, quantity: Quantity) -> PyResult<f64> {
        let invalid = |cause: String| errors::input("invalid-value", cause, &[]);
        match self {
            Self::Number(number) if number.is_finite() => Ok(*number),
            Self::Number(number) => Err(invalid(format!("{number} is not a usable {quantity}"))),
            Self::Text(text) => network
                .parse_number(quantity, text)
                .map_err(|cause| invalid(cause.to_string())),
        }
    }
}

pub(crate) fn optional(
    given: Option<Given>,
    network: &Network,
    quantity: Quantity,
) -> PyResult<Option<f64>> {
    given
        .map(|given| given.number(network, quantity))
        .transpose()
}

pub(crate) fn refused(network: &Network, input: Input, cause: impl std::fmt::Display) -> PyErr {
    errors::about(&selector_of(network, input), "invalid-value", cause)
}

/// A selector that names this input and no other.
pub(crate) fn selector_of(network: &Network, input: Input) -> String {
    let side = match input.target {
        Target::Node(_) => "node:",
        Target::Link(_) => "link:",
        _ => "",
    };
    format!("{side}{}", network.label(input.target, input.field.name()))
}

/// A change as a selector and a value.
pub(crate) fn spell(network: &Network, (input, value): (Input, Value)) -> Option<(String, Given)> {
    Some((selector_of(network, input), Given::of(value, input.field)?))
}

pub(crate) fn input(network: &Network, selector: &str) -> PyResult<Input> {
    network
        .input(selector)
        .map_err(|cause| errors::about(selector, "invalid-selector", cause))
}

pub(crate) fn inputs(network: &Network, selector: &str) -> PyResult<InputGroup> {
    InputGroup::parse(network, selector)
        .map_err(|cause| errors::about(selector, "invalid-selector", cause))
}

pub(crate) fn observed(network: &Network, selector: &str) -> PyResult<Observed> {
    Observed::parse(network, selector)
        .map_err(|cause| errors::about(selector, "invalid-selector", cause))
}

/// One result of a solution, which may have a `quality`.
pub(crate) fn output_in(solution: &hydro_solve::Solution, selector: &str) -> PyResult<Output> {
    Output::parse_with(solution.network(), solution.quality_metric(), selector)
        .map_err(|cause| errors::about(selector, "invalid-selector", cause))
}

pub(crate) fn watched(network: &Network, selectors: &[String]) -> PyResult<Vec<Observed>> {
    let each = |text: &String| {
        Observed::parse_all(network, text)
            .map_err(|cause| errors::about(text, "invalid-selector", cause))
    };
    Ok(selectors
        .iter()
        .map(each)
        .collect::<PyResult<Vec<_>>>()?
        .concat())
}

type Changes = Vec<(Input, Value)>;

/// The selectors resolved so far, so that a loop pays for each once.
#[derive(Default)]
pub(crate) struct Inputs {
    known: HashMap<String, Arc<[Input]>>,
    has_doubted: bool,
}

impl Inputs {
    pub(crate) fn doubt_once(
        &mut self,
        given: &Given,
        network: &Network,
        input: Input,
    ) -> Option<Remark> {
        self.doubt_change(given, network, input, || network.get(input))
    }

    pub(crate) fn doubt_change(
        &mut self,
        given: &Given,
        network: &Network,
        input: Input,
        before: impl FnOnce() -> Option<Value>,
    ) -> Option<Remark> {
        let doubt = (!self.has_doubted).then(|| given.doubt(network, input, before))?;
        self.has_doubted = doubt.is_some();
        doubt
    }

    /// For a network that is rebuilt from this one's, and has other positions.
    pub(crate) fn successor(&self) -> Self {
        Self {
            known: HashMap::new(),
            ..*self
        }
    }

    /// At least one.
    pub(crate) fn resolve(&mut self, network: &Network, selector: &str) -> PyResult<Arc<[Input]>> {
        if let Some(known) = self.known.get(selector) {
            return Ok(Arc::clone(known));
        }
        let found: Arc<[Input]> = inputs(network, selector)?.members().into();
        self.known.insert(selector.to_owned(), Arc::clone(&found));
        Ok(found)
    }

    /// What giving a selector a value changes, which the network takes whole or not at all; and a
    /// warning for the first number whose unit is in doubt.
    pub(crate) fn changes(
        &mut self,
        network: &Network,
        selector: &str,
        given: &Given,
    ) -> PyResult<(Changes, Option<Remark>)> {
        let inputs = self.resolve(network, selector)?;
        let changes = inputs
            .iter()
            .map(|&input| Ok((input, given.value(network, input)?)));
        let changes: Vec<_> = changes.collect::<PyResult<_>>()?;
        (network.try_together(&changes))
            .map_err(|cause| errors::about(selector, "invalid-value", cause))?;
        Ok((changes, self.doubt_once(given, network, inputs[0])))
    }
}

pub(crate) fn encoding(label: Option<&str>) -> PyResult<Option<Encoding>> {
    label.map(str::parse).transpose().map_err(errors::request)
}

pub(crate) fn to_json(value: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(|cause| PyRuntimeError::new_err(cause.to_string()))
}

/// The bytes of a NumPy array of `float64`, with NaN for what is missing.
pub(crate) fn column<'py>(
    py: Python<'py>,
    values: impl ExactSizeIterator<Item = Option<f64>>,
) -> PyResult<Bound<'py, PyByteArray>> {
    PyByteArray::new_with(py, values.len() * size_of::<f64>(), |bytes| {
        for (slot, value) in bytes.as_chunks_mut().0.iter_mut().zip(values) {
            *slot = value.unwrap_or(f64::NAN).to_ne_bytes();
        }
        Ok(())
    })
}

/// What a unit's zero is in SI, and what one more of it adds.
#[pyfunction]
pub(crate) fn unit_scale(symbol: &str) -> PyResult<(f64, f64)> {
    let mut readings = Quantity::ALL.iter();
    let unit = readings
        .find_map(|&quantity| Unit::parse(symbol, quantity).ok())
        .ok_or_else(|| errors::input("invalid-value", format!("unknown unit {symbol:?}"), &[]))?;
    Ok((unit.to_si(0.0), unit.to_si(1.0) - unit.to_si(0.0)))
}

/// A number as the command and the page write it.
#[pyfunction]
pub(crate) fn figure(value: f64, figures: i32) -> String {
    hydro_core::text::figure(value, figures)
}

/// The names of the kinds of node, and of link.
#[pyfunction]
pub(crate) fn kinds() -> [&'static [&'static str]; 2] {
    [&NodeKind::NAMES, &LinkKind::NAMES]
}

/// The results with these names, or with none given all.
pub(crate) fn fields(
    names: Option<Vec<String>>,
    quality: Option<hydro_solve::Metric>,
) -> PyResult<hydro_report::Fields> {
    use hydro_report::Fields;
    names.map_or(Ok(Fields::ALL), |names| {
        Fields::named(names, quality).map_err(errors::request)
    })
}
