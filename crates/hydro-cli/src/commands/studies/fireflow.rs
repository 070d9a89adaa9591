//! `hydro fireflow`: the flow that each junction can give to a fire.

use hydro_analysis::{FireCriteria, FireFlow, FireFlowStudy, Protected};
use hydro_core::Quantity;
use hydro_core::text::{counted, listed};
use hydro_graph::Network;
use hydro_report::Plot;
use serde::Serialize;

use super::{
    Failures, Flags, codes, gather, give_up, mention_rest, rows_to_show, streaming_progress, table,
    until_error,
};
use crate::args::{PlotArgs, Steady};
use crate::commands::ids::named;
use crate::output::{Cell, Column, Error, Format, Note, Outcome, Page, Result};

const EXAMPLES: &str = "\
Examples:
  hydro fireflow town.inp
  hydro fireflow town.inp --nodes J12,J40 --residual 1.5bar --protect none
  hydro fireflow town.inp --set options.demand_multiplier=1.8 --required 1000gpm -o fire.csv";

/// Find the flow that each junction can give to a fire, and what limits it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("plot", |arg| arg.help("Also draw a map of fire flows and diameters, as .svg or .png")))]
pub(crate) struct Args {
    #[command(flatten)]
    pub(super) common: Steady,

    /// The junctions to test
    #[arg(long, value_name = "ID,...", default_value = "all")]
    nodes: Vec<String>,

    /// The least pressure at the flowing junction, as in 1.5bar or 14m [default: 20psi]
    #[arg(long, value_name = "PRESSURE", allow_hyphen_values = true)]
    residual: Option<String>,

    /// Which other junctions must keep their pressure
    #[arg(
        long,
        value_name = "WHICH",
        ignore_case = true,
        default_value = "customers"
    )]
    protect: Protect,

    /// The least pressure at those [default: the residual]
    #[arg(long, value_name = "PRESSURE", allow_hyphen_values = true)]
    system_pressure: Option<String>,

    /// Search no higher than this [default: 1000L/s]
    #[arg(long, value_name = "FLOW")]
    max_flow: Option<String>,

    /// Warn of the junctions that give less than this
    #[arg(long, value_name = "FLOW")]
    required: Option<String>,

    /// Show only the weakest N [default: 20 in a table, else all, in the order tested]
    #[arg(long, value_name = "N")]
    top: Option<usize>,

    #[command(flatten)]
    plot: PlotArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Protect {
    Customers,
    All,
    None,
}

#[derive(Serialize)]
struct Body {
    junctions: Vec<FireFlow>,
}

impl Args {
    pub(super) fn run(&self) -> Result<Outcome> {
        let (network, mut output) = self.common.open()?;
        let junctions = network
            .nodes()
            .filter(|(_, node)| node.as_junction().is_some());
        let junctions = named(
            "nodes",
            "junction",
            &self.nodes,
            junctions.map(|(index, node)| (index, node.id.as_str())),
        )?;
        let mut flags = Flags {
            network: &network,
            output: &mut output,
        };
        let criteria = self.criteria(&mut flags)?;
        let required = flags.flow("required", &self.required)?;
        if required.is_some_and(|required| required > criteria.max_flow) {
            return Err(Error::usage(
                "--required is above --max-flow, where the search stops; a bare number is m³/s",
            ));
        }
        let study = match FireFlowStudy::new(network, criteria) {
            Ok(study) => study,
            Err(error) => return give_up(error, output, "junctions"),
        };
        output.fail(study.base().problems());
        output.warn(study.base().warnings().iter().chain(study.warnings()));

        let (mut failures, mut short, mut results) =
            (Failures::of("junction"), Vec::new(), Vec::new());
        let mut note = |result: &FireFlow| {
            failures.note(&result.id, &result.problems);
            if result
                .available_flow
                .zip(required)
                .is_some_and(|(flow, required)| flow < required)
            {
                short.push(result.id.clone());
            }
        };
        let is_ranked = self.top.is_some() || output.format == Format::Table;
        let is_streamed = output.format == Format::Csv && !is_ranked && self.plot.plot.is_none();
        if is_streamed {
            let progress = streaming_progress(&self.common, "Testing", junctions.len());
            output.stream_rows(false, &columns(), |write| {
                let row = |result: FireFlow| {
                    note(&result);
                    write(&cells(result))
                };
                until_error(progress, row, |sink| study.run(&junctions, sink))
            })?;
        } else {
            results = gather("Testing", junctions.len(), |sink| {
                study.run(&junctions, sink)
            });
            results.iter().for_each(note);
            self.plot
                .save(|| Plot::fire_flow_map(study.base(), &results, required, &output.units))?;
        }
        output.fail(failures.into_notes());
        output.warn((!short.is_empty()).then(|| {
            let message = format!(
                "{} cannot give the required flow: {}",
                counted(short.len(), "junction"),
                listed(&short)
            );
            Note::new("fire-flow-short", message).about(short)
        }));
        if is_ranked {
            let flow = |result: &FireFlow| result.available_flow.unwrap_or(-1.0);
            results.sort_by(|a, b| flow(a).total_cmp(&flow(b)));
            results.truncate(rows_to_show(self.top, output.format));
        }
        match output.format {
            Format::Csv if is_streamed => Ok(output.finish()),
            Format::Csv => output.csv(&table(columns(), results.into_iter().map(cells))),
            Format::Json => output.json(&Body { junctions: results }),
            Format::Table => {
                let shown = results.len();
                let mut page = page(study.base().network(), criteria, results);
                mention_rest(&mut page, shown, junctions.len());
                output.page(&page)
            }
        }
    }

    fn criteria(&self, flags: &mut Flags) -> Result<FireCriteria> {
        let mut criteria = FireCriteria::default();
        let residual = flags.pressure("residual", &self.residual)?;
        let max_flow = flags.flow("max-flow", &self.max_flow)?;
        criteria.residual_pressure = residual.unwrap_or(criteria.residual_pressure);
        criteria.system_pressure = flags.pressure("system-pressure", &self.system_pressure)?;
        criteria.max_flow = max_flow.unwrap_or(criteria.max_flow);
        criteria.protected = match self.protect {
            Protect::Customers => Protected::Customers,
            Protect::All => Protected::All,
            Protect::None => Protected::None,
        };
        Ok(criteria)
    }
}

fn page(network: &Network, criteria: FireCriteria, results: Vec<FireFlow>) -> Page {
    let mut page = Page::titled(network.title());
    let pressure = |value| Cell::Measure(value, Quantity::Pressure);
    let elsewhere = criteria
        .system_pressure
        .unwrap_or(criteria.residual_pressure);
    page.fact(
        "Least pressure at the hydrant",
        pressure(criteria.residual_pressure),
    );
    match criteria.protected {
        Protected::Customers => page.fact("Least pressure at customers", pressure(elsewhere)),
        Protected::All => page.fact("Least pressure elsewhere", pressure(elsewhere)),
        _ => {}
    }
    page.table(
        "Fire flow, weakest first",
        table(columns(), results.into_iter().map(cells)),
    );
    page
}

fn columns() -> [Column; 7] {
    [
        Column::text("id"),
        Column::quantity("static_pressure", Quantity::Pressure),
        Column::quantity("available_flow", Quantity::Flow),
        Column::quantity("residual_pressure", Quantity::Pressure),
        Column::text("limit"),
        Column::text("limiting_node"),
        Column::text("problems"),
    ]
}

fn cells(result: FireFlow) -> Vec<Cell> {
    vec![
        result.id.into(),
        result.static_pressure.into(),
        result.available_flow.into(),
        result.residual_pressure.into(),
        result.limit.map(<&str>::from).into(),
        result.limiting_node.into(),
        codes(&result.problems),
    ]
}
