//! Pictures.

use hydro_core::Units;
use hydro_graph::Network;
use hydro_report::Series;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::solution::Solution;
use crate::{errors, values};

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

/// Draws results against time, from the solutions of one simulation.
#[pyfunction]
pub(crate) fn plot_series(
    solutions: Vec<PyRef<'_, Solution>>,
    selectors: Vec<String>,
    units: Option<&str>,
) -> PyResult<Plot> {
    let first = solutions
        .first()
        .ok_or_else(|| errors::request("the run has no report time to draw"))?;
    let network = first.0.network();
    let mut series = Series::new(values::outputs(network, &selectors)?);
    solutions.iter().for_each(|each| series.record(&each.0));
    let units = display_units(network, units)?;
    Ok(Plot(hydro_report::Plot::series(&series, network, &units)))
}
