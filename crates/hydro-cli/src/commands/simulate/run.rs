//! A simulation under a progress bar, with a record of what is to be drawn.

use hydro_core::Units;
use hydro_graph::Network;
use hydro_report::{Plot, Series};
use hydro_solve::{Output, Simulation, Solution, Step, Summary};

use crate::progress::Progress;

pub(super) struct Run {
    simulation: Simulation,
    plotted: Series,
    shows_progress: bool,
}

impl Run {
    pub(super) fn new(simulation: Simulation, plotted: Vec<Output>) -> Self {
        Self {
            simulation,
            plotted: Series::new(plotted),
            shows_progress: true,
        }
    }

    pub(super) fn network(&self) -> &Network {
        self.simulation.network()
    }

    pub(super) fn summary(&self) -> Summary {
        self.simulation.summary()
    }

    pub(super) fn plot(&self, units: &Units) -> Plot {
        Plot::series(&self.plotted, self.network(), units)
    }

    /// For when rows stream to the terminal, where a bar would write over them.
    pub(super) fn hide_progress(&mut self) {
        self.shows_progress = false;
    }

    /// As [`each_step`](Self::each_step), for the solutions at report times.
    pub(super) fn each_report<E>(
        &mut self,
        mut visit: impl FnMut(&Solution) -> Result<(), E>,
    ) -> Result<(), E> {
        self.each_step(|step| {
            if step.is_report {
                visit(step.solution)
            } else {
                Ok(())
            }
        })
    }

    /// Runs to the end, or to the first error of `visit`.
    pub(super) fn each_step<E>(
        &mut self,
        mut visit: impl FnMut(Step) -> Result<(), E>,
    ) -> Result<(), E> {
        let progress = Progress::new("Simulating", self.simulation.report_count());
        while let Some(step) = self.simulation.step() {
            self.plotted.record(step.solution);
            visit(step)?;
            if step.is_report && self.shows_progress {
                progress.advance(1);
            }
        }
        Ok(())
    }
}
