//! The search for the largest flow that one hydrant can give.

use hydro_graph::NodeIndex;
use hydro_solve::{Finding, NodeResult, Solver};

use super::FireLimit;

/// A typical hydrant's flow, m³/s.
const FIRST_TRIAL: f64 = 0.05;
/// The search ends when all but this fraction of the spare pressure is used, or of the flow is found.
const TOLERANCE: f64 = 1e-6;
/// Flows closer than this are the same, m³/s.
const FLOW_RESOLUTION: f64 = 1e-8;

/// A junction whose pressure may fall from `normal` by no more than `spare`.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    node: NodeIndex,
    normal: f64,
    spare: f64,
}

impl Guard {
    pub(super) fn new(node: NodeResult, least: f64) -> Option<Self> {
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
pub(super) struct Trial {
    pub(super) flow: f64,
    /// The largest share of its spare pressure that any guard loses; infinite if the supply fails.
    pub(super) strain: f64,
    pub(super) worst: NodeIndex,
    pub(super) pressure: Option<f64>,
}

pub(super) struct Search<'a> {
    pub(super) hydrant: Guard,
    pub(super) guards: &'a [Guard],
    pub(super) max_flow: f64,
}

impl Search<'_> {
    /// Finds where the strain reaches 1, by secant steps kept inside a bracket.
    pub(super) fn run(&self, solver: &mut Solver) -> Result<(Trial, FireLimit), Vec<Finding>> {
        let Self {
            hydrant, max_flow, ..
        } = *self;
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
            let trial = self.try_flow(flow, solver)?;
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

    fn try_flow(&self, flow: f64, solver: &mut Solver) -> Result<Trial, Vec<Finding>> {
        let hydrant = self.hydrant;
        solver.draw(hydrant.node, flow);
        let solution = solver.solve();
        if !solution.has_converged() {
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
        for guard in self
            .guards
            .iter()
            .filter(|guard| guard.node != hydrant.node)
        {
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
