//! A simulation under a progress bar.

use hydro_graph::Network;
use hydro_solve::{Simulation, Step, Summary};

use crate::progress::Progress;

pub(super) struct Run {
    simulation: Simulation,
    shows_progress: bool,
}

impl Run {
    pub(super) fn new(simulation: Simulation) -> Self {
        Self {
            simulation,
            shows_progress: true,
        }
    }

    pub(super) fn network(&self) -> &Network {
        self.simulation.network()
    }

    pub(super) fn summary(&self) -> Summary {
        self.simulation.summary()
    }

    /// For when rows stream to the terminal, where a bar would write over them.
    pub(super) fn hide_progress(&mut self) {
        self.shows_progress = false;
    }

    /// Runs to the end, or to the first error of `visit`.
    pub(super) fn each_step<E>(
        &mut self,
        mut visit: impl FnMut(Step) -> Result<(), E>,
    ) -> Result<(), E> {
        let progress = Progress::new("Simulating", self.simulation.report_count());
        while let Some(step) = self.simulation.step() {
            visit(step)?;
            if step.is_report && self.shows_progress {
                progress.advance(1);
            }
        }
        Ok(())
    }
}
