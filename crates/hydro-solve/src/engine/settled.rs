//! When the iteration may stop.

use hydro_graph::Tolerances;

use super::{Engine, State};
use crate::check::largest;

/// Flows are settled to this fraction of themselves…
const FLOW_ACCURACY: f64 = 1e-5;
/// …plus this fraction of their typical flow, or the mass tolerance if that is less.
const STILL_FLOW: f64 = 1e-7;
/// As a fraction of the numbers involved.
const ROUND_OFF: f64 = 1e-13;

impl Engine {
    /// Relative to the largest flow, so that a network of capillaries is held as tightly as a city.
    pub(super) fn mass_tolerance(&self, tolerances: Tolerances) -> f64 {
        let flow = largest(&self.iterate.flows);
        let relative = (1e-9 * flow).max(ROUND_OFF * largest(&self.edges.typical_flows));
        relative
            .min(0.1 * tolerances.mass)
            .max(16.0 * f64::EPSILON * flow)
    }

    /// Whether the energy residuals are small all together, and each flow's next correction too.
    pub(super) fn is_settled(&self, tolerances: Tolerances) -> bool {
        let (edges, n) = (&self.edges, self.iterate.flows.len());
        let (losses, targets, slopes) =
            (&edges.losses[..n], &edges.targets[..n], &edges.slopes[..n]);
        let (floors, typical_flows) = (&edges.floors[..n], &edges.typical_flows[..n]);
        let mut total = 0.0;
        for (edge, flow) in self.iterate.flows.iter().enumerate() {
            let (slope, typical) = (slopes[edge], typical_flows[edge]);
            let residual = (losses[edge] - targets[edge]).abs()
                - ROUND_OFF * (losses[edge].abs() + slope * typical);
            if residual > 0.0 {
                total += residual;
                let allowed = allowed_error(*flow, typical, tolerances);

                if total > 0.7 * tolerances.energy
                    || slope > 0.0 && residual > slope.max(floors[edge]) * allowed
                {
                    return false;
                }
            }
        }
        true
    }

    /// A lossless or regulating edge's slope says nothing of its error, but the shrinking of its steps does.
    pub(super) fn steps_have_died_away(&self, tolerances: Tolerances) -> bool {
        let edges = &self.edges;
        let regulating = (self.layout.chains.len()..)
            .zip(&self.devices)
            .filter(|(_, device)| device.state == State::Regulating);
        // A store's step is only the sum of its links'.
        let is_store = |edge: usize| {
            let [from, to] = self.layout.ends[edge];
            to == self.layout.datum() && self.layout.store_at(from).is_some()
        };
        (0..edges.steps.len())
            .filter(|&edge| edges.slopes[edge] <= edges.floors[edge] && !is_store(edge))
            .chain(regulating.map(|(edge, _)| edge))
            .all(|edge| {
                let (step, earlier) = (edges.steps[edge].abs(), edges.earlier_steps[edge].abs());
                step * step
                    <= (earlier - step).max(1e-2 * step)
                        * allowed_error(
                            self.iterate.flows[edge],
                            edges.typical_flows[edge],
                            tolerances,
                        )
            })
    }

    pub(super) fn is_polished(&self, tolerances: Tolerances) -> bool {
        let mut edges = self
            .edges
            .steps
            .iter()
            .zip(&self.iterate.flows)
            .zip(&self.edges.typical_flows);
        edges.all(|((step, &flow), &typical)| {
            step.abs() <= 0.1 * allowed_error(flow, typical, tolerances)
        })
    }

    /// Whether mass balances, and the heads and states bear out what the step predicted.
    pub(super) fn is_balanced(&mut self, tolerances: Tolerances) -> bool {
        let slack =
            |[from, to]: [f64; 2]| 0.02 * tolerances.energy + ROUND_OFF * (from.abs() + to.abs());
        let mass_tolerance = self.mass_tolerance(tolerances);
        let is_borne_out = |edge: usize, [from, to]: [f64; 2]| {
            (self.edges.targets[edge] - (from - to)).abs() <= slack([from, to])
        };
        let chains = self.layout.ends[..self.layout.chains.len()]
            .iter()
            .enumerate();
        let borne_out = chains
            .map(|(edge, ends)| (edge, ends.map(|end| self.iterate.heads[end as usize])))
            .all(|(edge, heads)| is_borne_out(edge, heads));
        let in_state = (self.layout.chains.len()..)
            .zip(&self.devices)
            .all(|(edge, device)| {
                let ([from, to], loss) = (self.heads_at(edge), self.edges.losses[edge]);
                let miss = match (device.state, device.regulator) {
                    (State::Regulating, Some(regulator)) => {
                        regulator.excess(from, to).abs().max(loss - (from - to))
                    }
                    (State::Lower, _) if !device.is_shut() => device.drive(loss, [from, to]),
                    (State::Upper, _) => -device.drive(loss, [from, to]),
                    (State::Free, Some(regulator)) => regulator.excess(from, to),
                    _ => 0.0,
                };
                let flow = self.iterate.flows[edge];
                miss <= slack([from, to])
                    && (device.state != State::Free || is_borne_out(edge, [from, to]))
                    && (flow - flow.clamp(device.least, device.most)).abs() <= mass_tolerance
            });
        borne_out && in_state && self.mass_residual() <= mass_tolerance
    }
}

fn allowed_error(flow: f64, typical_flow: f64, tolerances: Tolerances) -> f64 {
    FLOW_ACCURACY * flow.abs() + (STILL_FLOW * typical_flow).min(tolerances.mass)
}
