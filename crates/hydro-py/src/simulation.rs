//! A run through time, one step at a call.

use pyo3::prelude::*;

use crate::errors::Remark;
use crate::model::Model;
use crate::solution::Solution;
use crate::values::{Given, Inputs, refused, to_json};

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
        let input = self.inputs.resolve(self.run.network(), selector)?;
        let value = given.value(self.run.network(), input)?;
        let doubt = self.inputs.doubt_once(&given, self.run.network(), input);
        self.run
            .set(input, value)
            .map_err(|cause| refused(self.run.network(), input, cause))?;
        Ok(doubt)
    }

    fn summary(&self) -> PyResult<String> {
        to_json(&self.run.summary())
    }
}
