//! The flow that each junction can give to a fire.

use std::ops::ControlFlow;
use std::sync::Arc;

use hydro_core::Quantity;
use hydro_graph::{Network, NodeIndex, Target};
use hydro_solve::{Finding, NodeResult, Solution, Solver};
use serde::Serialize;

use super::{Batch, CaseStatus, StudyError, has_numbers, require, require_numbers};

/// 20 psi, the customary residual, Pa.
const CUSTOMARY_RESIDUAL: f64 = 137_895.145_863_367_2;
/// A typical hydrant's flow, m³/s.
const FIRST_TRIAL: f64 = 0.05;
/// The search ends when all but this fraction of the spare pressure is used, or of the flow is found.
const TOLERANCE: f64 = 1e-6;
/// Flows closer than this are the same, m³/s.
const FLOW_RESOLUTION: f64 = 1e-8;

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
    warnings: Vec<Finding>,
}

/// A junction whose pressure may fall from `normal` by no more than `spare`.
#[derive(Clone, Copy)]
struct Guard {
    node: NodeIndex,
    normal: f64,
    spare: f64,
}

impl Guard {
    fn new(node: NodeResult, least: f64) -> Option<Self> {
        let normal = node.pressure().filter(|&normal| normal > least)?;
        Some(Self {
            node: node.index(),
            normal,
            spare: normal - least,
        })
    }
}

/// The network under one trial flow.
#[derive(Clone, Copy)]
struct Trial {
    flow: f64,
    /// The largest share of its spare pressure that any guard loses; infinite if the supply fails.
    strain: f64,
    worst: NodeIndex,
    pressure: Option<f64>,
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
        for node in batch.base().nodes() {
            let is_protected =
                node.node()
                    .as_junction()
                    .is_some_and(|junction| match criteria.protected {
                        Protected::Customers => junction.base_demand() > 0.0,
                        others => others == Protected::All,
                    });
            match Guard::new(node, least) {
                Some(guard) if is_protected => guards.push(guard),
                None if is_protected => below.push(Target::Node(node.index())),
                _ => {}
            }
        }
        let warnings = Vec::from_iter(already_below(batch.base().network(), least, below));
        Ok(Self {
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
        self.batch.map(
            junctions.len(),
            |index, solver| self.test(junctions[index], solver),
            sink,
        )
    }

    fn test(&self, junction: NodeIndex, solver: &mut Solver) -> FireFlow {
        let (node, network) = (self.base().node_at(junction), self.base().network());
        let outcome = match Guard::new(node, self.criteria.residual_pressure) {
            _ if node.node().as_junction().is_none() => {
                let message = format!(
                    "{} is a {}, not a junction",
                    node.id(),
                    node.node().kind.name()
                );
                Err(vec![Finding::new(
                    network,
                    "invalid-value",
                    message,
                    vec![Target::Node(junction)],
                )])
            }
            Some(hydrant) => self.search(hydrant, solver),
            None => {
                let limit = if node.pressure().is_some() {
                    FireLimit::AlreadyBelow
                } else {
                    FireLimit::Supply
                };
                Ok((
                    Trial {
                        flow: 0.0,
                        strain: 1.0,
                        worst: junction,
                        pressure: node.pressure(),
                    },
                    limit,
                ))
            }
        };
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

    /// Finds where the strain reaches 1, by secant steps kept inside a bracket.
    fn search(
        &self,
        hydrant: Guard,
        solver: &mut Solver,
    ) -> Result<(Trial, FireLimit), Vec<Finding>> {
        let max_flow = self.criteria.max_flow;
        let limit_at = |trial: Trial| match trial.worst {
            _ if trial.strain.is_infinite() => FireLimit::Supply,
            worst if worst == hydrant.node => FireLimit::Residual,
            _ => FireLimit::System,
        };
        let mut low = Trial {
            flow: 0.0,
            strain: 0.0,
            worst: hydrant.node,
            pressure: Some(hydrant.normal),
        };
        let (mut high, mut last, mut flow) = (None::<Trial>, low, FIRST_TRIAL.min(max_flow));
        loop {
            let trial = self.try_flow(hydrant, flow, solver)?;
            if (trial.strain - 1.0).abs() <= TOLERANCE {
                return Ok((trial, limit_at(trial)));
            }
            if trial.strain < 1.0 {
                low = trial
            } else {
                high = Some(trial)
            }
            let guess = secant(last, trial);
            let is_closing =
                (trial.strain - 1.0).abs() < 0.5 * (last.strain - 1.0).abs() || last.flow == 0.0;
            last = trial;
            flow = match high {
                None if flow == max_flow => return Ok((low, FireLimit::MaxFlow)),
                None if is_closing && guess > flow => guess.min(max_flow),
                None => guess.max(2.0 * flow).min(max_flow),
                // The strain jumps here, as a control acts or the supply gives out.
                Some(high) if high.flow - low.flow <= TOLERANCE * high.flow + FLOW_RESOLUTION => {
                    return Ok((
                        Trial {
                            worst: high.worst,
                            ..low
                        },
                        limit_at(high),
                    ));
                }
                Some(high) if is_closing && low.flow < guess && guess < high.flow => guess,
                Some(high) => 0.5 * (low.flow + high.flow),
            };
        }
    }

    fn try_flow(
        &self,
        hydrant: Guard,
        flow: f64,
        solver: &mut Solver,
    ) -> Result<Trial, Vec<Finding>> {
        solver.draw(hydrant.node, flow);
        let solution = solver.solve();
        if !has_numbers(solution) {
            return Err(solution.problems().to_vec());
        }
        let strain_at = |guard: &Guard| {
            let pressure = solution.node_at(guard.node).pressure();
            pressure.map_or(f64::INFINITY, |pressure| {
                (guard.normal - pressure) / guard.spare
            })
        };
        let pressure = solution.node_at(hydrant.node).pressure();
        let mut trial = Trial {
            flow,
            strain: strain_at(&hydrant),
            worst: hydrant.node,
            pressure,
        };
        for guard in &self.guards {
            // A tie, as along a level dead end, goes to the hydrant.
            let strain = strain_at(guard);
            if strain > trial.strain + 0.1 * TOLERANCE {
                (trial.strain, trial.worst) = (strain, guard.node);
            }
        }
        Ok(trial)
    }
}

/// The flow at which the strain would be 1, were it a power of the flow as friction nearly is.
fn secant(earlier: Trial, later: Trial) -> f64 {
    let measured = (later.strain / earlier.strain).ln() / (later.flow / earlier.flow).ln();
    let exponent = if measured.is_finite() && measured > 0.0 {
        measured
    } else {
        1.8
    };
    later.flow * later.strain.powf(-1.0 / exponent)
}

fn already_below(network: &Network, least: f64, junctions: Vec<Target>) -> Option<Finding> {
    const NAMED: usize = 5;
    let mut finding = Finding::new(network, "already-below", String::new(), junctions);
    let count = Some(finding.elements.len()).filter(|&count| count > 0)?;
    let unit = network.units().unit(Quantity::Pressure);
    let rest = if count > NAMED {
        format!(" and {} more", count - NAMED)
    } else {
        String::new()
    };
    finding.message = format!(
        "below {:.1} {} with no fire, so not allowed to limit the flow elsewhere: {}{rest}",
        unit.from_si(least),
        unit.symbol(),
        finding.elements[..count.min(NAMED)].join(", "),
    );
    Some(finding)
}
