//! Pumps, splits, goal seeking, sweeps and the report, each as JSON under the command's own keys.

use std::path::PathBuf;

use hydro_analysis::{FindOptions, PumpOptions, RankBy, Shares, SplitOptions};
use hydro_core::Quantity;
use hydro_report::{Plot as Drawing, Report, ReportOptions};
use pyo3::prelude::*;
use serde_json::json;

use crate::model::Model;
use crate::plot::{Plot, display_units};
use crate::solution::Solution;
use crate::values::{self, Given, optional, to_json};
use crate::{errors, work};

#[pyfunction]
pub(crate) fn pumps(
    py: Python<'_>,
    model: &Model,
    ids: Vec<String>,
    speeds: Vec<Given>,
    candidates: Option<PathBuf>,
    duty_flow: Option<Given>,
    rank_by: &str,
) -> PyResult<(String, Plot)> {
    let network = model.network().clone();
    let mut options = PumpOptions::default();
    options.pumps = ids;
    for speed in speeds {
        options
            .speeds
            .push(speed.number(&network, Quantity::Fraction)?);
    }
    if let Some(path) = candidates {
        options.candidates = hydro_io::read_pumps(path, &network).map_err(errors::reading)?;
    }
    options.duty_flow = optional(duty_flow, &network, Quantity::Flow)?;
    options.rank_by = match rank_by {
        "energy" => RankBy::Energy,
        "power" => RankBy::Power,
        "efficiency" => RankBy::Efficiency,
        "npsh-margin" => RankBy::NpshMargin,
        _ => {
            return Err(errors::request(
                "rank_by is energy, power, efficiency or npsh-margin",
            ));
        }
    };
    let units = network.units().clone();
    let analysis = work::run(py, None, move |_| {
        hydro_analysis::analyze_pumps(&network, &options)
    })?
    .map_err(errors::request)?;
    Ok((to_json(&analysis)?, Plot(Drawing::pumps(&analysis, &units))))
}

/// A wanted split: `"equal"`, weights in order, or shares by branch.
#[derive(FromPyObject)]
pub(crate) enum Wanted {
    Word(String),
    InOrder(Vec<f64>),
    Named(std::collections::BTreeMap<String, f64>),
}

#[pyfunction]
pub(crate) fn split(
    py: Python<'_>,
    model: &Model,
    start: String,
    end: String,
    balance: Option<Wanted>,
) -> PyResult<(String, Plot)> {
    let mut options = SplitOptions::default();
    options.balance = match balance {
        None => None,
        Some(Wanted::Word(word)) if word == "equal" => Some(Shares::Equal),
        Some(Wanted::Word(_)) => {
            return Err(errors::request(
                "balance is \"equal\", a list of weights or a dict of shares",
            ));
        }
        Some(Wanted::InOrder(weights)) => Some(Shares::InOrder(weights)),
        Some(Wanted::Named(shares)) => Some(Shares::Named(shares.into_iter().collect())),
    };
    let (network, units) = (model.network().clone(), model.network().units());
    let analyze = move |_: &_| hydro_analysis::analyze_split(&network, &start, &end, &options);
    let analysis = work::run(py, None, analyze)?.map_err(errors::request)?;
    Ok((to_json(&analysis)?, Plot(Drawing::split(&analysis, units))))
}

#[pyfunction]
pub(crate) fn find(
    py: Python<'_>,
    model: &Model,
    vary: &str,
    until: &str,
    target: Given,
    bounds: [Option<Given>; 2],
    series: Option<&str>,
) -> PyResult<(String, Solution)> {
    let network = model.network().clone();
    let (vary, until) = (
        values::input(&network, vary)?,
        values::output(&network, until)?,
    );
    let target = target.number(&network, until.metric.quantity())?;
    let [min, max] = bounds.map(|bound| optional(bound, &network, network.quantity(vary)));
    let mut options = FindOptions::default();
    (options.min, options.max) = (min?, max?);
    options.series = series
        .map(str::parse)
        .transpose()
        .map_err(errors::request)?;
    let search = move |_: &_| hydro_analysis::find(&network, vary, until, target, &options);
    let found = work::run(py, None, search)?.map_err(errors::request)?;
    Ok((to_json(&found)?, Solution(found.solution)))
}

#[pyfunction]
pub(crate) fn sweep(
    py: Python<'_>,
    model: &Model,
    axes: Vec<(String, Vec<Given>)>,
    watch: Vec<String>,
) -> PyResult<(String, Plot)> {
    let (network, units) = (model.network().clone(), model.network().units());
    let watch = values::outputs(&network, &watch)?;
    let mut resolved = Vec::new();
    for (selector, given) in axes {
        let input = values::input(&network, &selector)?;
        let numbers = given
            .iter()
            .map(|each| each.number(&network, network.quantity(input)));
        resolved.push((input, numbers.collect::<PyResult<_>>()?));
    }
    let sweep = work::run(py, None, move |_| {
        hydro_analysis::sweep(&network, &resolved, &watch)
    })?
    .map_err(errors::request)?;
    Ok((to_json(&sweep)?, Plot(Drawing::sweep(&sweep, units))))
}

/// The findings, and the page.
#[pyfunction]
pub(crate) fn report(
    py: Python<'_>,
    model: &Model,
    profile: Option<(String, String)>,
    units: Option<&str>,
) -> PyResult<(String, String)> {
    let (network, units) = (
        model.network().clone(),
        display_units(model.network(), units)?,
    );
    let mut options = ReportOptions::default();
    options.profile = profile;
    let report = work::run(py, None, move |_| Report::new(&network, &units, &options))?
        .map_err(errors::request)?;
    let findings = json!({"problems": report.problems, "warnings": report.warnings});
    Ok((findings.to_string(), report.html))
}
