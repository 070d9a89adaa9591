//! A network with its compiled solver.

use std::path::PathBuf;

use hydro_core::Units;
use hydro_graph::{Network, Ordered};
use hydro_io::{Format, Source};
use hydro_solve::Solver;
use pyo3::prelude::*;

use crate::errors::{self, Remark};
use crate::recipe::{Edits, Recipe, UnitList, list_units, units_from, with_forgotten_shares};
use crate::solution::Solution;
use crate::values::{self, Given, Inputs, refused};

/// In links. Such a network is solved in microseconds.
const SMALL_NETWORK: usize = 30;

type Exception = (String, Vec<(&'static str, f64)>);

#[pyclass(module = "hydropipes._native")]
pub(crate) struct Model {
    solver: Solver,
    inputs: Inputs,
    recipe: Recipe,
    /// What the reader skipped or assumed.
    #[pyo3(get)]
    remarks: Vec<Remark>,
}

impl Model {
    pub(crate) fn network(&self) -> &Network {
        self.solver.network()
    }
}

/// The network of a new recipe, with these edits made and noted, and the reader's warnings.
fn follow(
    py: Python<'_>,
    recipe: &mut Recipe,
    name: &str,
    edits: Edits,
) -> PyResult<(Network, Vec<Remark>)> {
    let format = if recipe.is_inp {
        Format::Inp
    } else {
        Format::Json
    };
    let encoding = values::encoding(recipe.encoding.as_deref())?;
    let source = Source::new(name, &recipe.text).encoded(encoding);
    let loaded = py
        .detach(|| source.network_as(format))
        .map_err(errors::reading)?;
    let mut network = loaded.network;
    if let Some(units) = &recipe.units {
        network.set_units(units_from(units));
    }
    recipe.replay(&mut network, edits)?;
    Ok((network, errors::remarks(loaded.warnings)))
}

fn document_of(mut network: Network) -> String {
    network.set_units(Units::base());
    hydro_io::to_text(&network, Format::Json).text
}

#[pymethods]
impl Model {
    /// Reads a file's bytes. Without `is_inp`, the name or else the content gives the format.
    #[new]
    #[pyo3(signature = (text, name, is_inp=None, units=None, edits=Vec::new(), encoding=None))]
    fn new(
        py: Python<'_>,
        text: &[u8],
        name: &str,
        is_inp: Option<bool>,
        units: Option<UnitList>,
        edits: Edits,
        encoding: Option<String>,
    ) -> PyResult<Self> {
        let is_inp = is_inp.unwrap_or_else(|| {
            Format::from_path(name).unwrap_or_else(|| Format::from_content(text)) == Format::Inp
        });
        let mut recipe = Recipe::new(text, is_inp, encoding, units);
        let (network, remarks) = follow(py, &mut recipe, name, edits)?;
        Ok(Self {
            solver: Solver::new(network),
            inputs: Inputs::default(),
            recipe,
            remarks,
        })
    }

    fn __getnewargs__(&self) -> (&[u8], &str, bool, Option<UnitList>, Edits, Option<String>) {
        let Recipe {
            text,
            is_inp,
            encoding,
            units,
            ..
        } = &self.recipe;
        let edits = self.recipe.edits(self.network());
        (text, "", *is_inp, units.clone(), edits, encoding.clone())
    }

    fn copy(&self) -> Self {
        Self {
            solver: self.solver.clone(),
            inputs: Inputs::default(),
            recipe: self.recipe.clone(),
            remarks: Vec::new(),
        }
    }

    /// A copy for one run, which follows another quality. It is not to be pickled.
    fn following(&self, analysis: &str) -> PyResult<Self> {
        let mut network = self.network().clone();
        let analysis = analysis.parse().map_err(errors::request)?;
        network.set_analysis(analysis).map_err(errors::request)?;
        Ok(Self {
            solver: Solver::new(network),
            ..self.copy()
        })
    }

    /// The text of the network as its run has it at a time, and what went wrong on the way.
    fn restart(&self, py: Python<'_>, time: Given) -> PyResult<(String, Vec<Remark>)> {
        let time = time.time(self.network())?;
        let restart = py
            .detach(|| hydro_solve::restart_at(self.network(), time))
            .map_err(errors::request)?;
        let remarks = restart
            .warnings
            .into_iter()
            .map(|it| (it.code, it.message, it.elements, None));
        Ok((
            hydro_io::to_text(&restart.network, Format::Json).text,
            remarks.collect(),
        ))
    }

    /// The exceptions to the criteria in a CSV file, each as its id and its limits, and the file's warnings.
    fn read_limits(&self, name: &str, text: &[u8]) -> PyResult<(Vec<Exception>, Vec<Remark>)> {
        let (exceptions, warnings) = Source::new(name, text)
            .limits(self.network())
            .map_err(errors::reading)?;
        let spell = |it: hydro_graph::Exception| {
            (
                it.id.to_string(),
                it.limits
                    .iter()
                    .map(|(criterion, value)| (criterion.name(), value))
                    .collect(),
            )
        };
        Ok((
            exceptions.into_iter().map(spell).collect(),
            errors::remarks(warnings),
        ))
    }

    /// The inputs of its nodes and links as JSON, with every number in SI.
    fn inputs(&self) -> PyResult<String> {
        values::to_json(&hydro_io::Inputs::new(self.network()))
    }

    /// The network that a draft of this one has become. `numbers` are those that the draft was given.
    fn successor(
        &self,
        py: Python<'_>,
        text: &[u8],
        numbers: Vec<(String, f64)>,
    ) -> PyResult<Self> {
        let (earlier, units) = (self.network(), list_units(self.network().units()));
        let recipe_of = |text: &[u8]| Recipe::new(text, false, None, Some(units.clone()));
        let mut recipe = recipe_of(text);
        let (mut network, mut remarks) = follow(py, &mut recipe, "", Vec::new())?;
        if let Some((shared, zeros)) = with_forgotten_shares(&network, earlier) {
            recipe = recipe_of(document_of(shared).as_bytes());
            (network, _) = follow(py, &mut recipe, "", zeros)?;
        }
        network.succeed(earlier);
        let mut inputs = self.inputs.successor();
        for (selector, number) in numbers {
            let Ok(input) = network.input(&selector) else {
                continue;
            };
            let before = || earlier.get(earlier.input(&selector).ok()?);
            remarks.extend(inputs.doubt_change(&Given::Number(number), &network, input, before));
        }
        Ok(Self {
            solver: Solver::new(network),
            inputs,
            recipe,
            remarks,
        })
    }

    /// The warning that setting this value would give, for one that is tried on a copy.
    fn doubt(&mut self, selector: &str, given: Given) -> PyResult<Option<Remark>> {
        let input = self.inputs.resolve(self.solver.network(), selector)?[0];
        Ok(self.inputs.doubt_once(&given, self.solver.network(), input))
    }

    /// The warning of edits that controls undo at time zero. It solves only if there are any to undo.
    fn undone(&self, py: Python<'_>) -> Option<Remark> {
        let network = self.network();
        network
            .links()
            .find(|&(link, _)| network.ordered(link) != Ordered::default())?;
        Solution(py.detach(|| hydro_solve::solve(network))).undone()
    }

    fn get(&self, selector: &str) -> PyResult<Option<Given>> {
        let input = values::input(self.network(), selector)?;
        let value = self.network().get(input);
        Ok(value.and_then(|value| Given::of(value, input.field)))
    }

    /// Gives a warning for the first number whose unit is in doubt.
    fn set(&mut self, selector: &str, given: Given) -> PyResult<Option<Remark>> {
        let (changes, doubt) = self
            .inputs
            .changes(self.solver.network(), selector, &given)?;
        for (input, value) in changes {
            (self.solver.set(input, value))
                .map_err(|cause| refused(self.network(), input, cause))?;
            self.recipe.note(self.solver.network(), input, value);
        }
        Ok(doubt)
    }

    fn solve(&mut self, py: Python<'_>, trace: bool) -> Solution {
        self.solver.record_trace(trace);
        // No other thread could do anything in the time.
        match self.network().link_count() <= SMALL_NETWORK {
            true => Solution(self.solver.solve().clone()),
            false => Solution(py.detach(|| self.solver.solve().clone())),
        }
    }

    fn compilations(&self) -> usize {
        self.solver.compilations()
    }

    fn title(&self) -> &str {
        self.network().title()
    }

    /// The id and kind of every node, then of every link.
    fn elements(&self) -> Vec<(&str, &'static str)> {
        let nodes = self.network().nodes();
        let links = self.network().links();
        let nodes = nodes.map(|(_, node)| (node.id.as_str(), node.kind.name()));
        nodes
            .chain(links.map(|(_, link)| (link.id.as_str(), link.kind.name())))
            .collect()
    }

    /// The network as JSON in which every bare number is SI.
    fn document(&self) -> String {
        document_of(self.network().clone())
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<Remark>> {
        if Format::from_path(&path).is_none() {
            let name = path.display();
            return Err(errors::request(format!("{name} must end in .json or .inp")));
        }
        py.detach(|| hydro_io::write(self.network(), &path))
            .map(errors::remarks)
            .map_err(|cause| errors::writing(&path, &cause))
    }
}
