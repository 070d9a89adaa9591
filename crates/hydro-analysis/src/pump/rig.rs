//! The network on which pumps are tried.

use hydro_graph::{Field, Input, LinkIndex, Network, Status, Target};
use hydro_solve::{Checkpoint, Solution, Solver};

use super::Duty;
use crate::{RequestError, held};

/// A network's solution, and a solver that stands at it with the controls held.
pub(super) struct Rig {
    pub(super) base: Solution,
    pub(super) start: Checkpoint,
    held: Solver,
}

impl Rig {
    pub(super) fn new(network: &Network) -> Result<Self, RequestError> {
        let base = hydro_solve::solve(network);
        let mut held = Solver::new(held::build(held::held(&base))?);
        let pumps = network.links().filter(|(_, link)| link.as_pump().is_some());
        held.expect_switching(pumps.map(|(index, _)| index));
        held.solve();
        Ok(Self {
            base,
            start: held.checkpoint(),
            held,
        })
    }

    /// The network with its controls held.
    pub(super) fn network(&self) -> &Network {
        self.held.network()
    }

    /// The duty of `pump` when it is switched on at `speed`.
    pub(super) fn run(
        &self,
        solver: &mut Solver,
        pump: LinkIndex,
        speed: f64,
    ) -> Result<Duty, RequestError> {
        solver.restore(&self.start);
        solver.set(
            Input {
                target: Target::Link(pump),
                field: Field::Speed,
            },
            speed,
        )?;
        solver.force_status(pump, Some(Status::Open));
        let trial = solver.solve();
        Ok(Duty::read(trial.link_at(pump), trial, &self.base))
    }
}
