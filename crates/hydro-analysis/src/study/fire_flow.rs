//! The flow that each junction can give to a fire.

use std::ops::ControlFlow;
use std::sync::Arc;

use hydro_core::Quantity;
use hydro_core::text::listed;
use hydro_graph::{Network, NodeIndex, Pipe, Target};
use hydro_solve::{Finding, Lanes, Solution, Solver};
use serde::Serialize;

use super::crew::Crew;
use super::fire_search::{Guard, Search, Trial};
use super::{Batch, CaseStatus, StudyError, answers_to_results, require, require_numbers};
use crate::outcome::show;

/// 20 psi, the customary residual, Pa.
const CUSTOMARY_RESIDUAL: f64 = 137_895.145_863_367_2;

/// What must hold while a hydrant flows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FireCriteria {
    /// The least pressure at the flowing junction, Pa; 20 psi by default.
    pub residual_pressure: f64,
    /// The least pressure at the protected junctions, Pa; by default the residual pressure.
    pub system_pressure: Option<f64>,
    /// Which other junctions must keep their pressure.
    pub protected: Protected,
    /// The search goes no higher, m³/s; 1 by default.
    pub max_flow: f64,
}

impl Default for FireCriteria {
    fn default() -> Self {
        Self {
            residual_pressure: CUSTOMARY_RESIDUAL,
            system_pressure: None,
            protected: Protected::Customers,
            max_flow: 1.0,
        }
    }
}

/// The junctions that must keep their pressure during a fire elsewhere.
///
/// One that is below the limit with no fire at all is left out, since it would forbid every flow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protected {
    /// Those with a demand. This leaves out pump suctions and tank inlets, where low pressure is normal.
    Customers,
    /// Every junction.
    All,
    /// None: only the flowing junction counts, as in a hydrant test.
    None,
}

/// What stops a junction from giving more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
#[non_exhaustive]
pub enum FireLimit {
    /// Its own pressure.
    Residual,
    /// The pressure at another junction.
    System,
    /// The supply: a flow control valve, say, passes no more.
    Supply,
    /// Nothing up to [`FireCriteria::max_flow`].
    MaxFlow,
    /// It is below the residual pressure with no fire at all.
    AlreadyBelow,
}

impl From<FireLimit> for &str {
    fn from(limit: FireLimit) -> Self {
        match limit {
            FireLimit::Residual => "residual",
            FireLimit::System => "system",
            FireLimit::Supply => "supply",
            FireLimit::MaxFlow => "max-flow",
            FireLimit::AlreadyBelow => "already-below",
        }
    }
}

/// The fire flow at one junction, in SI.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FireFlow {
    /// The junction's id.
    pub id: String,
    /// Whether the search ended in an answer.
    pub status: CaseStatus,
    /// Its pressure with no fire.
    pub static_pressure: Option<f64>,
    /// The most that it can give on top of its demand.
    pub available_flow: Option<f64>,
    /// Its pressure at that flow.
    pub residual_pressure: Option<f64>,
    /// What stops it from giving more.
    pub limit: Option<FireLimit>,
    /// The id of the junction whose pressure is the limit.
    pub limiting_node: Option<String>,
    /// Why there is no answer.
    pub problems: Vec<Finding>,
}

/// A network ready for fire flow tests, one junction at a time.
pub struct FireFlowStudy {
    batch: Batch,
    criteria: FireCriteria,
    guards: Vec<Guard>,
    /// A large first flow could trip a control that restores the pressure, and so pass a limit unseen.
    /// Nor would an estimate show what such a control does.
    starts_low: bool,
    warnings: Vec<Finding>,
}

impl FireFlowStudy {
    /// Solves the network with no fire, and finds the junctions to protect.
    pub fn new(
        network: impl Into<Arc<Network>>,
        criteria: FireCriteria,
    ) -> Result<Self, StudyError> {
        let least = criteria
            .system_pressure
            .unwrap_or(criteria.residual_pressure);
        require(
            least.is_finite() && criteria.residual_pressure.is_finite(),
            "a pressure limit must be finite",
        )?;
        require(
            criteria.max_flow > 0.0 && criteria.max_flow.is_finite(),
            "the largest fire flow must be above zero",
        )?;
        let batch = Batch::new(network);
        require_numbers(batch.base())?;

        let (mut guards, mut below) = (Vec::new(), Vec::new());
        let weight = batch.base().network().environment().specific_weight();
        for node in batch.base().nodes() {
            let is_protected =
                node.node()
                    .as_junction()
                    .is_some_and(|junction| match criteria.protected {
                        Protected::Customers => junction.base_demand() > 0.0,
                        others => others == Protected::All,
                    });
            match Guard::new(node, least, weight) {
                Some(guard) if is_protected => guards.push(guard),
                None if is_protected => below.push(Target::Node(node.index())),
                _ => {}
            }
        }
        let warnings = Vec::from_iter(already_below(batch.base().network(), least, below));
        Ok(Self {
            starts_low: answers_to_results(batch.base().network()),
            batch,
            criteria,
            guards,
            warnings,
        })
    }

    /// The solution with no fire.
    pub fn base(&self) -> &Solution {
        self.batch.base()
    }

    /// The junctions that cannot be protected, if there are any.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// Tests each of these junctions, and hands the results to `sink` in order.
    pub fn run<B>(
        &self,
        junctions: &[NodeIndex],
        sink: impl FnMut(FireFlow) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let begin = |index: usize, solver: &mut Solver| {
            let search = self.search_at(junctions[index])?;
            Self::draw(search, 0.0, solver)
        };
        let job = |cases, crew: &mut Crew| {
            crew.work(&self.batch.start, cases, begin, |search, solver| {
                self.resume(search, solver)
            })
        };
        (self.batch).share_out(
            junctions.len(),
            Lanes::width_for(&self.batch.start),
            job,
            sink,
        )
    }

    /// The search at a junction, or the result where there is nothing to search for.
    fn search_at(&self, junction: NodeIndex) -> ControlFlow<FireFlow, Search<'_>> {
        let (node, network) = (self.base().node_at(junction), self.base().network());
        if node.node().as_junction().is_none() {
            let message = format!(
                "{} is a {}, not a junction",
                node.id(),
                node.node().kind.name()
            );
            let problem = Finding::new(
                network,
                "invalid-value",
                message,
                vec![Target::Node(junction)],
            );
            return ControlFlow::Break(self.result(junction, Err(vec![problem])));
        }
        let (pressure, weight) = (node.pressure(), network.environment().specific_weight());
        if let Some(hydrant) = Guard::new(node, self.criteria.residual_pressure, weight) {
            let pipes = network
                .hops_from(junction)
                .filter_map(|hop| network.link(hop.link).as_pipe());
            let area = match self.starts_low {
                true => 0.0,
                false => pipes.map(Pipe::area).fold(0.0, f64::max),
            };
            let search = Search::new(
                hydrant,
                pressure,
                area,
                &self.guards,
                self.criteria.max_flow,
            );
            return ControlFlow::Continue(match self.starts_low {
                true => search,
                false => search.with_estimates(),
            });
        }
        let limit = pressure.map_or(FireLimit::Supply, |_| FireLimit::AlreadyBelow);
        let trial = Trial {
            flow: 0.0,
            strain: 1.0,
            worst: junction,
            pressure,
        };
        ControlFlow::Break(self.result(junction, Ok((trial, limit))))
    }

    /// Sets the solver to the next trial, from one at the `last` flow.
    fn draw<'a>(
        search: Search<'a>,
        last: f64,
        solver: &mut Solver,
    ) -> ControlFlow<FireFlow, Search<'a>> {
        let (junction, flow) = search.next_draw();
        solver.extrapolate(last, flow);
        solver.draw(junction, flow);
        if search.can_estimate() {
            solver.allow_estimate();
        }
        ControlFlow::Continue(search)
    }

    fn resume<'a>(
        &self,
        mut search: Search<'a>,
        solver: &mut Solver,
    ) -> ControlFlow<FireFlow, Search<'a>> {
        let (junction, flow) = search.next_draw();
        if let Some(heads) = solver.estimate() {
            search.take_estimate(heads);
            return Self::draw(search, flow, solver);
        }
        let solution = solver.finish();
        if !solution.has_converged() {
            return ControlFlow::Break(self.result(junction, Err(solution.problems().to_vec())));
        }
        match search.take(solution) {
            Some(found) => ControlFlow::Break(self.result(junction, Ok(found))),
            None => Self::draw(search, flow, solver),
        }
    }

    fn result(
        &self,
        junction: NodeIndex,
        outcome: Result<(Trial, FireLimit), Vec<Finding>>,
    ) -> FireFlow {
        let (node, network) = (self.base().node_at(junction), self.base().network());
        let found = outcome.as_ref().ok().copied();
        let by_pressure =
            found.filter(|(_, limit)| !matches!(limit, FireLimit::Supply | FireLimit::MaxFlow));
        let problems = outcome.err().unwrap_or_default();
        FireFlow {
            id: node.id().to_owned(),
            status: CaseStatus::given(&problems),
            static_pressure: node.pressure(),
            available_flow: found.map(|(trial, _)| trial.flow),
            residual_pressure: found.and_then(|(trial, _)| trial.pressure),
            limit: found.map(|(_, limit)| limit),
            limiting_node: by_pressure.map(|(trial, _)| network.node(trial.worst).id.to_string()),
            problems,
        }
    }
}

fn already_below(network: &Network, least: f64, junctions: Vec<Target>) -> Option<Finding> {
    let mut finding = Finding::new(network, "already-below", String::new(), junctions);
    finding.message = format!(
        "below {} with no fire, so not allowed to limit the flow elsewhere: {}",
        show(network, least, Quantity::Pressure),
        listed(&finding.elements),
    );
    (!finding.elements.is_empty()).then_some(finding)
}
