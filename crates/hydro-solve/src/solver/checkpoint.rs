//! Returning a solver to an earlier state, at a cost that follows the edits since.

use std::sync::Arc;

use hydro_graph::{Input, Network, Target};

use super::Solver;
use crate::Solution;

/// Past this many edits for each element, a fresh copy is as cheap as undoing them.
const MOST_EDITS_EACH: usize = 4;
/// Undoing one edit in the equations costs about as much as copying this many links…
const LINKS_PER_EDIT: usize = 4;
/// …and a copy of the smallest solver as much as undoing this many.
const FEW_EDITS: usize = 32;

/// A solver's inputs and starting point, frozen so that any number of threads can return to them.
#[derive(Clone)]
pub struct Checkpoint(pub(super) Arc<Solver>);

/// What has been edited since two earlier states.
#[derive(Clone, Default)]
pub(super) struct Journal {
    /// The checkpoint last restored.
    origin: Option<(Checkpoint, Vec<Input>)>,
    /// An earlier copy of the network, to save copying it again.
    spare: Option<(Arc<Network>, Vec<Target>)>,
}

impl Checkpoint {
    /// A new solver that stands at this checkpoint.
    pub fn solver(&self) -> Solver {
        let mut solver = Solver::clone(&self.0);
        solver.journal.origin = Some((self.clone(), Vec::new()));
        solver
    }
}

impl Journal {
    pub(super) fn enter(&mut self, network: &Network, input: Input) {
        let most = MOST_EDITS_EACH * (network.node_count() + network.link_count());
        self.origin.take_if(|(_, edits)| edits.len() > most);
        self.spare.take_if(|(_, edits)| edits.len() > most);
        if let Some((_, edits)) = &mut self.origin {
            edits.push(input);
        }
        if let Some((_, edits)) = &mut self.spare {
            edits.push(input.target);
        }
    }

    /// A caller who keeps the last solution while editing shares the network, so two copies alternate.
    pub(super) fn own<'a>(&mut self, current: &'a mut Arc<Network>) -> &'a mut Network {
        if Arc::get_mut(current).is_none() {
            let shared = Arc::clone(current);
            if let Some((mut spare, edits)) = self.spare.take()
                && let Some(network) = Arc::get_mut(&mut spare)
            {
                for target in edits {
                    network.revert(target, &shared);
                }
                *current = spare;
            }
            self.spare = Some((shared, Vec::new()));
        }
        Arc::make_mut(current)
    }
}

impl Solver {
    /// Freezes the present inputs and starting point. Solve first, so that the start is a good one.
    pub fn checkpoint(&self) -> Checkpoint {
        let mut frozen = self.clone();
        frozen.journal = Journal::default();
        frozen.expect_repeats();
        let Solution {
            network,
            conditions,
            hydraulics,
            ..
        } = &frozen.solution;
        frozen
            .checker
            .prepare(network, conditions, &hydraulics.flows);
        // A new solver at the checkpoint must start exactly as a restored one does.
        if let Some(engine) = &mut frozen.engines.exact {
            engine.system.members.resumable = false;
            engine.trend.clear();
        }
        Checkpoint(Arc::new(frozen))
    }

    /// Returns to a checkpoint, at a cost that follows the number of edits since the last return.
    ///
    /// The next solve then gives the same bits whatever this solver did in between.
    pub fn restore(&mut self, checkpoint: &Checkpoint) {
        let origin = std::mem::take(&mut self.journal).origin;
        let Some((origin, mut edits)) =
            origin.filter(|(own, _)| Arc::ptr_eq(&own.0, &checkpoint.0))
        else {
            return *self = checkpoint.solver();
        };
        // Forcing a status is entered as an edit, yet leaves the network shared.
        if !Arc::ptr_eq(&self.solution.network, &origin.0.solution.network) {
            let network = Arc::make_mut(&mut self.solution.network);
            for input in &edits {
                network.revert(input.target, origin.0.network());
            }
        }
        if self.undo_edits(&origin.0, &edits).is_none() {
            let network = Arc::clone(&self.solution.network);
            self.clone_from(&origin.0);
            self.solution.network = network;
        }
        edits.clear();
        self.journal.origin = Some((origin, edits));
    }

    /// Brings all but the network back to `base`. Gives nothing where a copy of that is better.
    fn undo_edits(&mut self, base: &Self, edits: &[Input]) -> Option<()> {
        let are_few = edits.len() <= FEW_EDITS.max(base.network().link_count() / LINKS_PER_EDIT);
        let are_ordinary = self.converged && base.converged && !base.engines.last_was_rationed;
        (are_few && are_ordinary).then_some(())?;
        self.overrides.clone_from(&base.overrides);
        for &input in edits {
            self.refresh(input);
        }
        let conditions = &mut self.solution.conditions;
        if conditions.draws != base.solution.conditions.draws {
            conditions.draws.clone_from(&base.solution.conditions.draws);
            conditions.demand_revision += 1;
        }
        self.engines.rationed = None;
        self.engines.last_was_rationed = false;
        let original = base.engines.exact.as_ref()?;
        let engine = self.engines.exact.as_mut()?;
        engine
            .is_compiled_with(original)
            .then(|| engine.resume_from(original))?;
        (self.solution.hydraulics).copy_start_from(&base.solution.hydraulics);
        Some(())
    }
}
