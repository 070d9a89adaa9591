//! A run through time, one step at a call.

use std::path::PathBuf;

use hydro_io::AtomicFile;
use hydro_report::{ParquetWriter, Series};
use hydro_solve::Metric;
use pyo3::prelude::*;

use crate::errors;
use crate::errors::Remark;
use crate::model::Model;
use crate::plot::{Plot, display_units};
use crate::solution::Solution;
use crate::values::{self, Given, Inputs, refused, to_json};

#[pyclass(module = "hydropipes._native")]
pub(crate) struct Simulation {
    run: hydro_solve::Simulation,
    inputs: Inputs,
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(model: &Model) -> Self {
        Self {
            run: hydro_solve::Simulation::new(model.network()),
            inputs: Inputs::default(),
        }
    }

    /// The next solution, whether it is at a report time, and its events.
    fn step(&mut self, py: Python<'_>) -> PyResult<Option<(Solution, bool, String)>> {
        let Some(step) = py.detach(|| self.run.step()) else {
            return Ok(None);
        };
        let solution = Solution(step.solution.clone());
        Ok(Some((solution, step.is_report, to_json(&step.events)?)))
    }

    fn set(&mut self, selector: &str, given: Given) -> PyResult<Option<Remark>> {
        let (changes, doubt) = self.inputs.changes(self.run.network(), selector, &given)?;
        for (input, value) in changes {
            (self.run.set(input, value))
                .map_err(|cause| refused(self.run.network(), input, cause))?;
        }
        Ok(doubt)
    }

    /// Runs to the end, and writes each report on the way. Ctrl-C leaves no file.
    fn write_parquet(
        &mut self,
        py: Python<'_>,
        path: PathBuf,
        fields: Option<Vec<String>>,
    ) -> PyResult<()> {
        let failed = |cause| errors::writing(&path, &cause);
        let fields = values::fields(fields, Metric::of_quality(self.run.network()))?;
        let mut file = AtomicFile::create(&path).map_err(failed)?;
        let mut writer =
            ParquetWriter::new(&mut file, self.run.network(), &fields).map_err(failed)?;
        let mut advance = || match self.run.step() {
            Some(step) if step.is_report => writer.record(step.solution).map(|()| true),
            step => Ok(step.is_some()),
        };
        while py.detach(&mut advance).map_err(failed)? {
            py.check_signals()?;
        }
        let summary = self.run.summary();
        writer
            .finish(&summary.problems, &summary.warnings)
            .map_err(failed)?;
        file.commit().map_err(failed)
    }

    fn summary(&self) -> PyResult<String> {
        to_json(&self.run.summary())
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
    let outputs = selectors
        .iter()
        .map(|text| values::output_in(&first.0, text));
    let mut series = Series::new(outputs.collect::<PyResult<Vec<_>>>()?);
    solutions.iter().for_each(|each| series.record(&each.0));
    let units = display_units(network, units)?;
    Ok(Plot(hydro_report::Plot::series(&series, network, &units)))
}
