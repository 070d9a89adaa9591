//! `hydro solve`: one instant.

mod lists;
mod overview;
mod quality;
mod tables;
pub(crate) mod view;
mod workings;

use std::io::Write;

use clap::ValueEnum;
use hydro_core::Units;
use hydro_report::Plot;
use hydro_solve::{LinearSolver, Method, Solver};
use serde_json::json;

use self::quality::Wanted;
use crate::args::{CriteriaArgs, FieldsArg, PlotArgs, Steady, bad_quality};
use crate::output::{Error, Outcome, Page, Result};

/// With more links than this, a second thread earns the cost of starting it.
const LARGE: usize = 3000;

const EXAMPLES: &str = "\
Examples:
  hydro solve network.json
  hydro solve network.json --loops --trace
  hydro solve town.inp --time 18:00 --min-pressure 25m
  hydro solve town.inp --quality age
  hydro solve town.inp --all --units si
  hydro solve town.inp --set 'P7.diameter=200 mm' --set P9.status=closed
  hydro solve town.inp -o results.csv --plot map.svg
  hydro solve town.inp --fields pressure,flow -o results.parquet";

/// Find every flow and head at one instant
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("plot", |arg| arg.help("Also draw a map of pressures and velocities, as .svg or .png")))]
pub(crate) struct Args {
    #[command(flatten)]
    common: Steady<Format>,

    #[command(flatten)]
    plot: PlotArgs,

    /// What colours the links of that map
    #[arg(
        long,
        alias = "color-by",
        value_name = "WHAT",
        default_value = "velocity",
        requires = "plot"
    )]
    colour_by: LinkColour,

    #[command(flatten)]
    fields: FieldsArg,

    /// List every node and link, however large the network
    #[arg(long)]
    all: bool,

    /// List each independent loop, with its links' signed losses and their sum
    #[arg(long)]
    loops: bool,

    /// List the residuals of every iteration, to watch Newton's method converge
    #[arg(long)]
    trace: bool,

    /// Were these flows to last: the water's age, the share of every source (trace), or of one node (trace:NODE)
    #[arg(long, value_name = "WHAT")]
    quality: Option<String>,

    /// How each linear system is solved; one that is named is the only one used [default: automatic]
    #[arg(long, value_name = "SOLVER", help_heading = "Advanced")]
    linear_solver: Option<Linear>,

    /// Take no fast path: the whole network, the plain laws and a plain Cholesky factorisation
    #[arg(long, help_heading = "Advanced")]
    plain: bool,

    #[command(flatten)]
    criteria: CriteriaArgs,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    #[default]
    Table,
    Json,
    Csv,
    Geojson,
    Parquet,
}

#[derive(Clone, Copy, ValueEnum)]
enum LinkColour {
    Velocity,
    Diameter,
}

#[derive(Clone, Copy, ValueEnum)]
enum Linear {
    Automatic,
    Schedule,
    Cholesky,
    Supernodal,
}

impl Args {
    pub(crate) fn run(self) -> Result<Outcome> {
        let (mut network, mut output) = self.common.open()?;
        self.common
            .add_criteria(&self.criteria, &mut network, &mut output)?;
        let steady = self.quality.as_deref().map(Wanted::parse).transpose()?;
        let lists_sources = matches!(steady, Some(Wanted::Sources));
        self.check_format(output.format, lists_sources)?;
        let mut solver = Solver::with_method(network, self.method());
        solver.record_trace(self.trace);
        let solution = solver.solve();
        let with_quality = match &steady {
            Some(Wanted::Of(analysis)) => Some(
                solution
                    .clone()
                    .with_steady_quality(analysis)
                    .map_err(bad_quality)?,
            ),
            _ => None,
        };
        let solution = with_quality.as_ref().unwrap_or(solution);
        let fields = self.fields.read(solution.quality_metric())?;
        let origins = lists_sources.then(|| solution.origins());
        let is_large = solution.network().link_count() > LARGE;
        output.fail(solution.problems());
        output.warn(solution.warnings());
        self.plot.save(|| match self.colour_by {
            LinkColour::Velocity => Plot::map(solution, &output.units),
            LinkColour::Diameter => Plot::diameter_map(solution, &output.units),
        })?;
        // What takes the place of the nodes and links, in a file that holds one table.
        let other_table = || match &origins {
            _ if self.trace => Some(workings::trace(solution)),
            _ if self.loops => Some(workings::loops(solution)),
            origins => Some(quality::shares_table(solution, origins.as_ref()?)),
        };
        let outcome = match output.format {
            Format::Json => {
                let mut head = json!({"iterations": solution.iterations(), "residuals": solution.residuals(), "breaches": solution.breaches()});
                if self.trace {
                    head["trace"] = json!(solution.trace());
                }
                if self.loops {
                    head["loops"] = json!(solution.loops().collect::<Vec<_>>());
                }
                if let Some(origins) = &origins {
                    head["shares"] = quality::shares_json(solution, origins);
                }
                let in_parallel = is_large && self.common.network.allows_threads();
                output.json_and_more(&head, |stream| {
                    lists::write(stream, solution, &fields, in_parallel)
                })
            }
            Format::Csv if let Some(table) = other_table() => output.csv(&table),
            Format::Parquet if let Some(table) = other_table() => output.parquet(&table),
            Format::Parquet => {
                output
                    .stream(|stream, _| hydro_report::write_parquet(stream, solution, &fields))?;
                Ok(output.finish())
            }
            Format::Csv => {
                output.stream_csv(|stream, units| {
                    view::write_csv(stream, solution, &fields, units)
                })?;
                Ok(output.finish())
            }
            Format::Geojson => {
                let features = hydro_report::geojson_of(solution, &Units::base(), &fields);
                output.stream(|stream, _| writeln!(stream, "{}", features.trim_end()))?;
                Ok(output.finish())
            }
            Format::Table => {
                let mut page = Page::titled(solution.network().title());
                match fields.chosen() {
                    Some(keys) => view::describe_fields(&mut page, solution, keys),
                    None => view::describe(&mut page, solution, self.all),
                }
                if let Some(origins) = &origins {
                    quality::describe_sources(&mut page, solution, origins, self.all);
                }
                if self.trace {
                    workings::describe_trace(&mut page, solution);
                }
                if self.loops {
                    workings::describe_loops(&mut page, solution, &output.units);
                }
                output.page(&page)
            }
        };
        if is_large {
            // The process need not wait for memory that the system is about to take back.
            std::mem::forget(solver);
        }
        outcome
    }

    fn check_format(&self, format: Format, lists_sources: bool) -> Result<()> {
        let name = if matches!(format, Format::Csv) {
            "CSV"
        } else {
            "Parquet"
        };
        let one_table = |choice: &str| {
            Err(Error::usage(format!(
                "{name} holds one table; choose {choice}, or use --format json"
            )))
        };
        let has_other_table = lists_sources || self.trace || self.loops;
        match format {
            Format::Csv | Format::Parquet if has_other_table && self.fields.is_given() => {
                let other = match lists_sources {
                    true => "--quality trace",
                    false => "the workings",
                };
                one_table(&format!("--fields or {other}"))
            }
            Format::Csv | Format::Parquet if lists_sources && (self.trace || self.loops) => {
                one_table("--quality trace or the workings")
            }
            Format::Geojson if lists_sources => Err(Error::usage(
                "GeoJSON has no place for every source's share; name one, as in --quality trace:Lake",
            )),
            Format::Csv | Format::Parquet if self.trace && self.loops => {
                one_table("--trace or --loops")
            }
            Format::Geojson if self.trace || self.loops => Err(Error::usage(
                "GeoJSON has no place for --trace or --loops; use --format json",
            )),
            _ => Ok(()),
        }
    }

    fn method(&self) -> Method {
        let mut method = if self.plain {
            Method::PLAIN
        } else {
            Method::default()
        };
        method.linear = match self.linear_solver {
            None => method.linear,
            Some(Linear::Automatic) => LinearSolver::Automatic,
            Some(Linear::Schedule) => LinearSolver::Schedule,
            Some(Linear::Cholesky) => LinearSolver::Cholesky,
            Some(Linear::Supernodal) => LinearSolver::Supernodal,
        };
        method
    }
}
