//! One instant's results, by element and by column.

use std::path::PathBuf;

use hydro_core::Units;
use hydro_graph::{LinkIndex, NodeIndex, Target};
use hydro_io::AtomicFile;
use hydro_solve::{Entry, Key, Metric, Output};
use pyo3::exceptions::{PyAttributeError, PyIndexError};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use serde_json::json;

use crate::errors::Remark;
use crate::plot::{Plot, display_units};
use crate::values::{self, to_json};
use crate::{errors, work};

#[pyclass(frozen, module = "hydropipes._native")]
pub(crate) struct Solution(pub(crate) hydro_solve::Solution);

/// The name and SI unit of each result.
#[pyfunction]
pub(crate) fn metrics() -> Vec<(&'static str, String)> {
    let units = Units::base();
    let describe = |metric: &Metric| (metric.name(), units.unit(metric.quantity()).to_string());
    Metric::ALL.iter().map(describe).collect()
}

fn element(is_link: bool, at: usize) -> Target {
    match is_link {
        true => Target::Link(LinkIndex::new(at)),
        false => Target::Node(NodeIndex::new(at)),
    }
}

impl Solution {
    fn metric(&self, name: &str) -> PyResult<Metric> {
        // Without a quality of its own, any reads as nothing.
        let quality = (name == "quality").then(|| self.0.quality_metric().unwrap_or(Metric::Age));
        (quality.or_else(|| Metric::from_name(name)))
            .ok_or_else(|| PyAttributeError::new_err(format!("no result {name}")))
    }

    fn read(&self, links: bool, at: usize, metric: Metric) -> Option<f64> {
        let target = element(links, at);
        self.0.read(Output { target, metric })
    }

    fn require(&self, links: bool, at: usize) -> PyResult<()> {
        (at < self.count(links))
            .then_some(())
            .ok_or_else(|| PyIndexError::new_err(at))
    }
}

/// Where a method takes `links`, that chooses between the links and the nodes.
#[pymethods]
impl Solution {
    #[getter]
    fn solved(&self) -> bool {
        self.0.is_solved()
    }

    /// The warning of edits that controls have undone, which costs nothing if there are none.
    #[getter]
    pub(crate) fn undone(&self) -> Option<Remark> {
        let found = hydro_solve::review_changes(self.0.network(), &self.0, []).pop()?;
        Some((found.code, found.message, found.elements, None))
    }

    #[getter]
    fn time(&self) -> f64 {
        self.0.time()
    }

    fn overview(&self) -> PyResult<String> {
        to_json(&json!({
            "problems": self.0.problems(),
            "iterations": self.0.iterations(),
            "residuals": self.0.residuals(),
            "trace": self.0.trace(),
        }))
    }

    fn loops(&self) -> PyResult<String> {
        to_json(&self.0.loops().collect::<Vec<_>>())
    }

    /// The same solution with its steady age or trace.
    fn with_quality(&self, analysis: &str) -> PyResult<Self> {
        let analysis = analysis.parse().map_err(errors::request)?;
        (self.0.clone().with_steady_quality(&analysis).map(Self)).map_err(errors::request)
    }

    /// By node: the id and the share of each source of its water.
    fn shares(&self) -> Vec<Vec<(&str, f64)>> {
        let origins = self.0.origins();
        let named = |&(source, share): &(NodeIndex, f64)| (self.0.node_at(source).id(), share);
        let nodes = self.0.nodes();
        nodes
            .map(|node| origins.shares(node.index()).iter().map(named).collect())
            .collect()
    }

    fn warnings(&self) -> PyResult<String> {
        to_json(&self.0.warnings())
    }

    fn count(&self, links: bool) -> usize {
        let network = self.0.network();
        if links {
            network.link_count()
        } else {
            network.node_count()
        }
    }

    fn ids(&self, links: bool) -> Vec<&str> {
        if links {
            self.0.links().map(|link| link.id()).collect()
        } else {
            self.0.nodes().map(|node| node.id()).collect()
        }
    }

    fn position(&self, links: bool, id: &str) -> PyResult<usize> {
        let network = self.0.network();
        let (found, noun) = if links {
            (network.find_link(id).map(LinkIndex::index), "link")
        } else {
            (network.find_node(id).map(NodeIndex::index), "node")
        };
        found.ok_or_else(|| errors::unknown(noun, id, self.ids(links).into_iter()))
    }

    fn value(&self, links: bool, at: usize, name: &str) -> PyResult<Option<f64>> {
        self.require(links, at)?;
        Ok(self.read(links, at, self.metric(name)?))
    }

    /// An element's kind and, for a link, its status and the ids of its ends.
    fn labels(&self, links: bool, at: usize) -> PyResult<Vec<&str>> {
        self.require(links, at)?;
        let keys = [Key::Kind, Key::Status, Key::From, Key::To];
        let entries = keys.map(|key| key.read(&self.0, element(links, at)));
        Ok(entries.into_iter().filter_map(Entry::text).collect())
    }

    fn column<'py>(
        &self,
        py: Python<'py>,
        links: bool,
        name: &str,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        let metric = self.metric(name)?;
        let each = (0..self.count(links)).map(|at| self.read(links, at, metric));
        values::column(py, each)
    }

    fn select(&self, selector: &str) -> PyResult<Option<f64>> {
        match values::output_in(&self.0, selector) {
            Ok(output) => Ok(self.0.read(output)),
            Err(_) if selector.contains(" - ") => {
                Ok(values::observed(self.0.network(), selector)?.read(&self.0))
            }
            Err(error) => Err(error),
        }
    }

    fn statuses(&self) -> Vec<&'static str> {
        self.0.links().map(|link| link.status().name()).collect()
    }

    fn breaches(&self) -> PyResult<String> {
        to_json(&self.0.breaches())
    }

    /// As [`Model::inputs`](crate::model::Model), for the network that was solved.
    fn inputs(&self) -> PyResult<String> {
        to_json(&hydro_io::Inputs::new(self.0.network()))
    }

    fn geojson(&self, py: Python<'_>) -> PyResult<String> {
        let solution = self.0.clone();
        work::run(py, None, move |_| {
            hydro_report::geojson(&solution, &Units::base())
        })
    }

    fn write_parquet(
        &self,
        py: Python<'_>,
        path: PathBuf,
        fields: Option<Vec<String>>,
    ) -> PyResult<()> {
        let fields = values::fields(fields, self.0.quality_metric())?;
        let write = || {
            let mut file = AtomicFile::create(&path)?;
            hydro_report::write_parquet(&mut file, &self.0, &fields)?;
            file.commit()
        };
        py.detach(write)
            .map_err(|cause| errors::writing(&path, &cause))
    }

    fn map(&self, py: Python<'_>, units: Option<&str>, colour_by: &str) -> PyResult<Plot> {
        let draw = match colour_by {
            "velocity" => hydro_report::Plot::map,
            "diameter" => hydro_report::Plot::diameter_map,
            _ => {
                return Err(errors::request(
                    "colour_by is velocity or diameter; for fire flows, plot the result of fire_flow",
                ));
            }
        };
        let (solution, units) = (self.0.clone(), display_units(self.0.network(), units)?);
        work::run(py, None, move |_| Plot(draw(&solution, &units)))
    }
}
