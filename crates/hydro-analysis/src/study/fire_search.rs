//! The search for the largest flow that one hydrant can give.

use hydro_graph::NodeIndex;
use hydro_solve::{NodeResult, Solution};

use super::FireLimit;

/// The first trial is at least a typical hydrant's flow, m³/s…
const FIRST_TRIAL: f64 = 0.05;
/// …and takes the widest pipe at the junction to this velocity, m/s.
const FIRST_VELOCITY: f64 = 5.0;
/// The search ends when all but this fraction of the spare pressure is used, or of the flow is found.
const TOLERANCE: f64 = 1e-6;
/// Flows closer than this are the same, m³/s.
const FLOW_RESOLUTION: f64 = 1e-8;
/// Up to this many trials are estimates…
const MOST_ESTIMATES: u32 = 4;
/// …while the one before has missed the spare pressure by more than this share of it.
const FAR: f64 = 0.1;

/// A junction whose head may fall from `normal` by no more than it has to spare.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    node: NodeIndex,
    normal: f64,
    per_spare: f64,
}

impl Guard {
    /// `least` is a pressure, and `weight` the fluid's ρg.
    pub(super) fn new(node: NodeResult, least: f64, weight: f64) -> Option<Self> {
        let pressure = node.pressure().filter(|&pressure| pressure > least)?;
        Some(Self {
            node: node.index(),
            normal: node.head()?,
            per_spare: weight / (pressure - least),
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

/// Finds where the strain reaches 1, by interpolation kept inside a bracket.
pub(super) struct Search<'a> {
    hydrant: Guard,
    guards: &'a [Guard],
    max_flow: f64,
    /// The flow to try next.
    flow: f64,
    low: Trial,
    high: Option<Trial>,
    /// The last two trials, the later one last.
    latest: [Trial; 2],
    /// How many more trials may be estimates.
    estimates: u32,
}

impl<'a> Search<'a> {
    /// `pressure` is the hydrant's with no fire, and `area` that of its widest pipe.
    pub(super) fn new(
        hydrant: Guard,
        pressure: Option<f64>,
        area: f64,
        guards: &'a [Guard],
        max_flow: f64,
    ) -> Self {
        let low = Trial {
            flow: 0.0,
            strain: 0.0,
            worst: hydrant.node,
            pressure,
        };
        Self {
            hydrant,
            guards,
            max_flow,
            flow: FIRST_TRIAL.max(FIRST_VELOCITY * area).min(max_flow),
            low,
            high: None,
            latest: [low; 2],
            estimates: 0,
        }
    }

    /// The hydrant, and the flow to try there next.
    pub(super) fn next_draw(&self) -> (NodeIndex, f64) {
        (self.hydrant.node, self.flow)
    }

    /// Lets the first few trials be estimates. They choose where the search looks, never what it finds.
    pub(super) fn with_estimates(self) -> Self {
        Self {
            estimates: MOST_ESTIMATES,
            ..self
        }
    }

    /// Whether an estimate will do for the next trial. One at the largest flow may well be the last.
    pub(super) fn can_estimate(&self) -> bool {
        self.estimates > 0 && self.flow < self.max_flow
    }

    /// Takes an estimate of the heads under that flow.
    pub(super) fn take_estimate(&mut self, heads: (&[f64], &[bool])) {
        let ([earlier, last], trial) = (self.latest, self.read(heads, None));
        let guess = interpolate([earlier, last, trial]);
        let is_guide = guess > 0.0 && guess.is_finite();
        if is_guide {
            (self.latest, self.flow) = ([last, trial], guess.min(self.max_flow));
        }
        let is_far = (trial.strain - 1.0).abs() > FAR;
        self.estimates = if is_guide && is_far {
            self.estimates - 1
        } else {
            0
        };
    }

    /// Takes the solution under that flow, and gives the answer once it is known.
    pub(super) fn take(&mut self, solution: &Solution) -> Option<(Trial, FireLimit)> {
        let pressure = solution.node_at(self.hydrant.node).pressure();
        let trial = self.read(solution.heads(), pressure);
        self.estimates = 0;
        if (trial.strain - 1.0).abs() <= TOLERANCE {
            return Some((trial, self.limit_at(trial)));
        }
        if trial.strain < 1.0 {
            self.low = trial
        } else {
            self.high = Some(trial)
        }
        let ([earlier, last], low, flow) = (self.latest, self.low, self.flow);
        let guess = interpolate([earlier, last, trial]);
        let is_closing =
            (trial.strain - 1.0).abs() < 0.5 * (last.strain - 1.0).abs() || last.flow == 0.0;
        self.latest = [last, trial];
        self.flow = match self.high {
            None if flow == self.max_flow => return Some((low, FireLimit::MaxFlow)),
            None if is_closing && guess > flow => guess.min(self.max_flow),
            None => guess.max(2.0 * flow).min(self.max_flow),
            // The strain jumps here, as a control acts or the supply gives out.
            Some(high) if high.flow - low.flow <= TOLERANCE * high.flow + FLOW_RESOLUTION => {
                return Some((
                    Trial {
                        worst: high.worst,
                        ..low
                    },
                    self.limit_at(high),
                ));
            }
            Some(high) if is_closing && low.flow < guess && guess < high.flow => guess,
            Some(high) => 0.5 * (low.flow + high.flow),
        };
        None
    }

    fn limit_at(&self, trial: Trial) -> FireLimit {
        match trial.worst {
            _ if trial.strain.is_infinite() => FireLimit::Supply,
            worst if worst == self.hydrant.node => FireLimit::Residual,
            _ => FireLimit::System,
        }
    }

    fn read(&self, (heads, determined): (&[f64], &[bool]), pressure: Option<f64>) -> Trial {
        let hydrant = self.hydrant;
        let strain_at = |guard: &Guard| match determined[guard.node.index()] {
            true => (guard.normal - heads[guard.node.index()]) * guard.per_spare,
            false => f64::INFINITY,
        };
        let (mut strain, mut worst) = (strain_at(&hydrant), hydrant.node);
        for guard in self.guards {
            // A tie, as along a level dead end, goes to the hydrant.
            if strain_at(guard) > strain + 0.1 * TOLERANCE && guard.node != hydrant.node {
                (strain, worst) = (strain_at(guard), guard.node);
            }
        }
        Trial {
            flow: self.flow,
            strain,
            worst,
            pressure,
        }
    }
}

/// The flow at which the strain would be 1. Friction is nearly a power of the flow, so the
/// logarithms are joined by a line, or by a parabola while one junction stays the worst.
fn interpolate(trials: [Trial; 3]) -> f64 {
    /// The power that is taken until two trials show one.
    const USUAL_POWER: f64 = 1.8;
    let [first, second, third] = trials.map(|trial| (trial.strain.ln(), trial.flow.ln()));
    let slope = |from: (f64, f64), to: (f64, f64)| {
        Some((to.1 - from.1) / (to.0 - from.0)).filter(|slope| slope.is_finite() && *slope > 0.0)
    };
    let (early, late) = (slope(first, second), slope(second, third));
    let along_line = -third.0 * late.unwrap_or(USUAL_POWER.recip());
    let bend = (early.zip(late))
        .map(|(early, late)| (late - early) / (third.0 - first.0) * third.0 * second.0)
        .filter(|bend| bend.abs() < 0.5 * along_line.abs())
        .filter(|_| trials.iter().all(|trial| trial.worst == trials[2].worst));
    trials[2].flow * (along_line + bend.unwrap_or(0.0)).exp()
}
