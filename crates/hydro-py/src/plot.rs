//! Pictures.

use hydro_core::Units;
use hydro_graph::Network;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors;

#[pyclass(frozen, module = "hydropipes._native")]
pub(crate) struct Plot(pub(crate) hydro_report::Plot);

#[pymethods]
impl Plot {
    fn svg(&self) -> &str {
        self.0.to_svg()
    }

    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        py.detach(|| self.0.to_png())
            .map_err(|cause| PyRuntimeError::new_err(cause.to_string()))
    }
}

/// The units that `"si"` or `"us"` names, or else the network's own.
pub(crate) fn display_units(network: &Network, system: Option<&str>) -> PyResult<Units> {
    match system {
        None => Ok(network.units().clone()),
        Some("si") => Ok(Units::si()),
        Some("us") => Ok(Units::us()),
        Some(other) => Err(errors::request(format!(
            "units are \"si\" or \"us\", not {other:?}"
        ))),
    }
}
