//! `hydro batch --samples`: Monte Carlo over demands and roughness.

use std::convert::Infallible;
use std::num::NonZeroU32;
use std::ops::ControlFlow;

use hydro_analysis::{Batch, Distribution, MonteCarlo, Statistics, StudyError, Watch};
use hydro_core::text::counted;
use hydro_core::{Quantity, UnitError, Units, parse_quantity};
use hydro_graph::Network;
use serde::Serialize;

use super::listing::{Source, list};
use super::{Failures, table};
use crate::args::{Common, positive_count};
use crate::output::{BulkFormat, Cell, Column, Error, Outcome, Output, Page, Result, Table};
use crate::progress::Progress;

#[derive(clap::Args)]
#[command(next_help_heading = "Monte Carlo (a spread is a standard deviation over the mean)")]
pub(super) struct Sampling {
    /// Draw this many random scenarios instead of reading a file
    #[arg(long, value_name = "N", value_parser = positive_count::<NonZeroU32>)]
    samples: Option<NonZeroU32>,

    /// The same seed gives the same samples
    #[arg(long, default_value_t = 1)]
    seed: u64,

    /// The spread of each junction's demand, on its own
    #[arg(long, value_name = "SPREAD", default_value = "10%", value_parser = fraction)]
    demand_spread: f64,

    /// The spread of all demands together
    #[arg(long, value_name = "SPREAD", default_value = "0%", value_parser = fraction)]
    total_demand_spread: f64,

    /// The spread of each pipe's roughness height, C, n or f
    #[arg(long, value_name = "SPREAD", default_value = "10%", value_parser = fraction)]
    roughness_spread: f64,

    /// The percentiles to give
    #[arg(
        long,
        value_name = "P,...",
        value_delimiter = ',',
        default_value = "5,50,95"
    )]
    percentiles: Vec<f64>,

    /// List every sample instead of the statistics
    #[arg(long, conflicts_with = "percentiles")]
    each: bool,
}

fn fraction(text: &str) -> std::result::Result<f64, UnitError> {
    parse_quantity(text, Quantity::Fraction)
}

#[derive(Serialize)]
struct Body {
    samples: usize,
    solved: usize,
    seed: u64,
    statistics: Vec<Distribution>,
}

impl Sampling {
    pub(super) fn run(
        &self,
        common: &Common<BulkFormat>,
        network: Network,
        watch: &Watch,
        mut output: Output<BulkFormat>,
    ) -> Result<Outcome> {
        let uncertainty = self.uncertainty().map_err(Error::usage)?;
        let mut statistics = Statistics::new(watch, &self.percentiles).map_err(Error::usage)?;
        let (batch, samples) = (
            Batch::new(network),
            self.samples.map_or(0, |count| count.get() as usize),
        );
        let base = batch.base();
        output.warn(&hydro_solve::review_changes(base.network(), base, []));
        if self.each {
            return list(
                common,
                &batch,
                &Source::Samples(&uncertainty, samples),
                watch,
                output,
            );
        }

        let (progress, mut failures) = (Progress::new("Sampling", samples), Failures::of("sample"));
        let ControlFlow::Continue(()) = batch.sample(&uncertainty, samples, watch, |result| {
            progress.advance(1);
            failures.note(&result.id, &result.problems);
            statistics.add(&result);
            ControlFlow::<Infallible>::Continue(())
        });
        drop(progress);
        let body = Body {
            samples,
            solved: samples - failures.count,
            seed: self.seed,
            statistics: statistics.finish(),
        };
        output.fail(failures.into_notes());
        let si = Units::base();
        let units = if output.format == BulkFormat::Parquet {
            &si
        } else {
            &output.units
        };
        let table = self.table(watch, &body.statistics, units);
        match output.format {
            BulkFormat::Json => output.json(&body),
            BulkFormat::Csv => output.csv(&table),
            BulkFormat::Parquet => output.parquet(&table),
            BulkFormat::Table => {
                let mut page = Page::titled(batch.base().network().title());
                page.table(
                    format!(
                        "{} of {} solved, with seed {}",
                        body.solved,
                        counted(samples, "sample"),
                        self.seed
                    ),
                    table,
                );
                output.page(&page)
            }
        }
    }

    fn uncertainty(&self) -> std::result::Result<MonteCarlo, StudyError> {
        MonteCarlo::new(self.seed)
            .with_demand_spread(self.demand_spread)?
            .with_total_demand_spread(self.total_demand_spread)?
            .with_roughness_spread(self.roughness_spread)
    }

    /// A row for each result. They differ in quantity, so each row names its unit.
    fn table(&self, watch: &Watch, statistics: &[Distribution], units: &Units) -> Table {
        let percentiles = self.percentiles.iter().map(|percent| format!("p{percent}"));
        let figures = ["mean", "standard_deviation", "min"]
            .map(String::from)
            .into_iter()
            .chain(percentiles)
            .chain(["max".into()]);
        let labels = [
            Column::text("selector"),
            Column::text("unit"),
            Column::count("count"),
        ];
        let rows = watch
            .columns()
            .zip(statistics)
            .map(|((selector, observed), found)| {
                let unit = units.unit(observed.quantity());
                let percentiles = found.percentiles.iter().map(|percentile| percentile.value);
                let values = [found.mean, found.standard_deviation, found.min]
                    .into_iter()
                    .chain(percentiles)
                    .chain([found.max]);
                let values = values.map(|value| Cell::from(value.map(|value| unit.from_si(value))));
                [selector.into(), unit.symbol().into(), found.count.into()]
                    .into_iter()
                    .chain(values)
                    .collect()
            });
        table(
            labels
                .into_iter()
                .chain(figures.map(|name| Column::quantity(name, Quantity::Number))),
            rows,
        )
    }
}
