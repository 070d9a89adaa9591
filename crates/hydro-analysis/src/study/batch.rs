//! Many scenarios on one network.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hydro_graph::{Field, Input, Network, SelectorError, Target, Value};
use hydro_solve::{Checkpoint, Finding, Lanes, Solution, Solver, review_changes};
use serde::Serialize;

use super::crew::Crew;
use super::ordered::map_in_order;
use super::{CaseStatus, Watch, Watched};

/// Making more changes than this takes longer than solving, and is quicker with one network in the cache.
const MOST_CHANGES_ABREAST: usize = 500;

type Scenario<'a> = (String, Cow<'a, [(Input, Value)]>);

/// A network compiled and solved once, from which any number of scenarios start.
///
/// Keep it between runs: it holds on to each thread's solvers.
///
/// ```
/// use std::ops::ControlFlow;
///
/// use hydro_analysis::{Batch, Watch};
/// use hydro_core::Wall;
/// use hydro_graph::{Network, Pipe, Reservoir};
///
/// let network = Network::builder()
///     .node("Upper", Reservoir::new(30.0))
///     .node("Lower", Reservoir::new(10.0))
///     .link("Main", "Upper", "Lower", Pipe::new(1000.0, 0.2, Wall::FrictionFactor(0.02)))
///     .build()?;
/// let watch = Watch::new(&network, ["Main.velocity"])?;
/// let scenarios = [("long".to_owned(), vec![network.assignment("Main.length=4 km")?])];
/// let mut results = Vec::new();
/// let _ = Batch::new(network).run(&scenarios, &watch, |result| {
///     results.push(result);
///     ControlFlow::<()>::Continue(())
/// });
/// // 20 m = 0.02 · (4000 / 0.2) · V² / 2g
/// assert!((results[0].values.numbers()[0].unwrap() - 0.99029).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Batch {
    base: Solution,
    pub(super) start: Checkpoint,
    idle: Mutex<Vec<Crew>>,
}

/// What one scenario gives.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The scenario's name.
    pub id: String,
    /// Whether its changes are valid and the whole network is solved.
    pub status: CaseStatus,
    /// The watched results. Where only part of the network is solved, they are that part's.
    pub values: Watched,
    /// Why it is not solved.
    pub problems: Vec<Finding>,
    /// Its changes that are implausible, or that a control undoes. Random samples have none.
    pub warnings: Vec<Finding>,
}

impl Batch {
    /// Compiles and solves the network as it stands.
    pub fn new(network: impl Into<Arc<Network>>) -> Self {
        Self::from_solver(Solver::new(network))
    }

    /// Like [`new`](Self::new), and ready for the links that these scenarios open and close.
    pub fn for_scenarios(
        network: impl Into<Arc<Network>>,
        scenarios: &[(String, Vec<(Input, Value)>)],
    ) -> Self {
        let mut solver = Solver::new(network);
        let changes = scenarios.iter().flat_map(|(_, changes)| changes);
        solver.expect_switching(changes.filter_map(|(input, _)| {
            match (input.target, input.field) {
                (Target::Link(link), Field::Status) => Some(link),
                _ => None,
            }
        }));
        Self::from_solver(solver)
    }

    /// Starts from a solver, with its method, edits and forced statuses.
    pub fn from_solver(mut solver: Solver) -> Self {
        let base = solver.solve().clone();
        Self {
            base,
            start: solver.checkpoint(),
            idle: Mutex::default(),
        }
    }

    /// The solution with nothing changed.
    pub fn base(&self) -> &Solution {
        &self.base
    }

    /// Solves each scenario, a name and its changes, and hands the results to `sink` in order.
    ///
    /// A scenario that is invalid or has no solution is reported, and the rest go on.
    pub fn run<B>(
        &self,
        scenarios: &[(String, Vec<(Input, Value)>)],
        watch: &Watch,
        sink: impl FnMut(ScenarioResult) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let scenario = |index: usize| (scenarios[index].0.clone(), Cow::from(&scenarios[index].1));
        self.solve_each(scenarios.len(), scenario, watch, true, sink)
    }

    /// The same for scenarios that are made as they are needed, and whose changes may go unreviewed.
    pub(super) fn solve_each<'a, B>(
        &self,
        count: usize,
        scenario: impl Fn(usize) -> Scenario<'a> + Sync,
        watch: &Watch,
        reviews: bool,
        sink: impl FnMut(ScenarioResult) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let result = |(id, changes): Scenario, solution: &Solution| {
            let mut result =
                ScenarioResult::new(id, watch.read(Some(solution)), solution.problems().to_vec());
            if reviews {
                let changed = changes.iter().map(|(input, _)| input.target);
                result.warnings = review_changes(self.base.network(), solution, changed);
            }
            ControlFlow::Break(result)
        };
        let begin = |index, solver: &mut Solver| {
            let (id, changes) = scenario(index);
            let refused = apply(&changes, solver);
            if !refused.is_empty() {
                ControlFlow::Break(ScenarioResult::new(id, watch.read(None), refused))
            } else if changes.len() > MOST_CHANGES_ABREAST {
                result((id, changes), solver.solve())
            } else {
                ControlFlow::Continue((id, changes))
            }
        };
        let finish = |scenario, solver: &mut Solver| result(scenario, solver.finish());
        let job = |cases, crew: &mut Crew| crew.work(&self.start, cases, begin, finish);
        self.share_out(count, Lanes::width_for(&self.start), job, sink)
    }

    /// Runs any job for each of `0..count`, and hands what it returns to `sink` in order.
    ///
    /// Each job gets a solver that stands at the base case, to edit and solve as it likes.
    pub fn map<T: Send, B>(
        &self,
        count: usize,
        job: impl Fn(usize, &mut Solver) -> T + Sync,
        sink: impl FnMut(T) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let from_start = |loan: &mut Loan, index| job(index, loan.crew.solver_at(&self.start));
        map_in_order(count, || self.lend(), from_start, sink)
    }

    /// Has crews take `0..count` in runs of `each`, and hands their results to `sink` in order.
    pub(super) fn share_out<T: Send, B>(
        &self,
        count: usize,
        each: usize,
        job: impl Fn(Range<usize>, &mut Crew) -> Vec<T> + Sync,
        mut sink: impl FnMut(T) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let run = |loan: &mut Loan, index: usize| {
            job(index * each..count.min((index + 1) * each), &mut loan.crew)
        };
        let each_result = |results: Vec<T>| results.into_iter().try_for_each(&mut sink);
        map_in_order(count.div_ceil(each), || self.lend(), run, each_result)
    }

    pub(super) fn lend(&self) -> Loan<'_> {
        Loan {
            batch: self,
            crew: self.idle().pop().unwrap_or_default(),
        }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Crew>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One thread's crew, which goes back to its batch afterwards.
pub(super) struct Loan<'a> {
    batch: &'a Batch,
    pub(super) crew: Crew,
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.batch.idle().push(std::mem::take(&mut self.crew));
    }
}

impl ScenarioResult {
    fn new(id: String, values: Watched, problems: Vec<Finding>) -> Self {
        Self {
            id,
            status: CaseStatus::given(&problems),
            values,
            problems,
            warnings: Vec::new(),
        }
    }
}

/// Makes the changes, and gives the reason for each that is refused.
fn apply(changes: &[(Input, Value)], solver: &mut Solver) -> Vec<Finding> {
    let refused = set_in_any_order(changes, &mut |input, value| solver.set(input, value));
    let reason = |((input, _), error): ((Input, Value), SelectorError)| {
        Finding::new(
            solver.network(),
            "invalid-value",
            error.message,
            vec![input.target],
        )
    };
    refused.into_iter().map(reason).collect()
}

/// Gives the changes that `set` refuses. One can need a later one, as a tank's level needs its new top.
pub(crate) fn set_in_any_order(
    changes: &[(Input, Value)],
    set: &mut impl FnMut(Input, Value) -> Result<(), SelectorError>,
) -> Vec<((Input, Value), SelectorError)> {
    let attempt =
        |&(input, value): &(Input, Value)| Some(((input, value), set(input, value).err()?));
    let refused: Vec<_> = changes.iter().filter_map(attempt).collect();
    if refused.is_empty() || refused.len() == changes.len() {
        return refused;
    }
    set_in_any_order(
        &refused
            .into_iter()
            .map(|(change, _)| change)
            .collect::<Vec<_>>(),
        set,
    )
}
