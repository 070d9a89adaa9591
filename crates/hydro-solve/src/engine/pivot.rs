//! The linearised network solved exactly, states and all, by changing one state at a time.
//!
//! Every flow rises with the head behind it and falls with the head ahead, so the Jacobian's
//! determinant has one sign in every combination of states. A straight path in the residuals then
//! crosses each boundary between states without turning back, and ends at the solution
//! (Katzenelson, 1965). It costs a factorisation for each crossing, and so is the second resort.

use hydro_graph::Tolerances;

use super::device::Device;
use super::newton::Failure;
use super::{Engine, State};
use crate::linear::Floating;

/// Further than any zone needs to move to open something, m.
const FAR: f64 = 1e30;

/// What a device's state is judged on: its loss less its head difference, and its regulator's excess.
///
/// They start at values that suit the state and move towards the true ones along with the path.
type Margins = [f64; 2];

/// A number between one and two that differs from edge to edge, so that no two boundaries coincide.
fn scatter(edge: usize) -> f64 {
    1.0 + (edge as f64 * 0.618_033_988_749_895).fract()
}

/// The fraction of the way from `now` to `end` at which a value that must not be negative reaches zero.
fn crossing(now: f64, end: f64, slack: f64) -> Option<f64> {
    (end < -slack).then(|| now.max(0.0) / (now.max(0.0) - end))
}

impl Engine {
    /// Takes the place of one Newton step, leaving the whole change of flow in `steps`.
    pub(super) fn pivot_to_solution(
        &mut self,
        tolerances: Tolerances,
        relaxation: f64,
        iterations: &mut u32,
    ) -> Result<(), Failure> {
        let (first_flows, first_losses) = (self.iterate.flows.clone(), self.edges.losses.clone());
        let mut margins: Vec<Margins> = (0..self.devices.len())
            .map(|at| self.start_path(at))
            .collect();
        // Round-off can turn a device straight back. It is then left alone until the next linearisation.
        let (mut last, mut settled) = (None, vec![false; self.devices.len()]);
        for _ in 0..100 + 20 * self.devices.len() {
            *iterations += 1;
            // The margins stand in for the heads, so those can go straight to where they leave least round-off.
            self.solve_states(relaxation, Floating::STILL)?;
            self.move_heads(1.0);
            let shifted = self.solve_states(
                relaxation,
                Floating {
                    tolerance: self.mass_tolerance(tolerances),
                    shift: FAR,
                },
            )?;
            let mut first = None;
            if shifted {
                // A floating zone moves infinitely faster than anything else, until it opens something.
                let ends = self.keep_only_shifts(&margins);
                first = self.first_of_all(&margins, &ends, &settled, tolerances);
                first
                    .into_iter()
                    .for_each(|(_, fraction, _)| self.advance(fraction, &mut margins, &ends));
            }
            if first.is_none() {
                if shifted {
                    self.solve_states(relaxation, Floating::STILL)?;
                }
                let ends: Vec<Margins> = (0..self.devices.len())
                    .map(|at| self.margins_after_step(at))
                    .collect();
                first = self.first_of_all(&margins, &ends, &settled, tolerances);
                self.advance(
                    first.map_or(1.0, |(_, fraction, _)| fraction),
                    &mut margins,
                    &ends,
                );
            }
            match first {
                Some((at, fraction, state)) => {
                    settled[at] = fraction < 1e-9 && last == Some((at, state));
                    last = Some((at, self.devices[at].state));
                    self.set_state(at, state);
                }
                None if shifted && !settled.contains(&true) => return Err(Failure::Unsupplied),
                None => {
                    self.edges.losses = first_losses;
                    for ((step, flow), first) in self
                        .edges
                        .steps
                        .iter_mut()
                        .zip(&self.iterate.flows)
                        .zip(first_flows)
                    {
                        *step = flow - first;
                    }
                    return Ok(());
                }
            }
        }
        Err(Failure::Lost)
    }

    /// Gives a device a state that suits its flow, and margins that suit its state.
    fn start_path(&mut self, at: usize) -> Margins {
        let (
            edge,
            Device {
                least, most, state, ..
            },
        ) = (self.layout.chains.len() + at, self.devices[at]);
        let flow = self.iterate.flows[edge];
        let state = match state {
            State::Lower if flow > least => State::Free,
            State::Upper if flow < most => State::Free,
            state => state,
        };
        self.devices[at].state = state;
        let [law, setting] = self.margins(edge, self.heads_at(edge), self.edges.losses[edge]);
        let least_margin = 1e-3 * scatter(edge);
        match state {
            State::Free => [0.0, setting.min(-least_margin)],
            State::Regulating => [law.min(-least_margin), 0.0],
            State::Lower if law >= setting => [law.max(least_margin), setting],
            State::Lower => [law, setting.max(least_margin)],
            State::Upper => [law.min(-least_margin), setting],
        }
    }

    fn margins(&self, edge: usize, [from, to]: [f64; 2], loss: f64) -> Margins {
        let regulator = self.devices[edge - self.layout.chains.len()].regulator;
        [
            loss - (from - to),
            regulator.map_or(-FAR, |regulator| regulator.excess(from, to)),
        ]
    }

    fn margins_after_step(&self, at: usize) -> Margins {
        let edge = self.layout.chains.len() + at;
        let heads = self
            .sensed(edge)
            .map(|end| self.iterate.heads[end as usize] + self.corrections[end as usize]);
        let [law, setting] = self.margins(
            edge,
            heads,
            self.edges.losses[edge] + self.edges.slopes[edge] * self.edges.steps[edge],
        );
        match self.devices[at].state {
            State::Free => [0.0, setting],
            State::Regulating => [law, 0.0],
            State::Lower | State::Upper => [law, setting],
        }
    }

    /// How far along the step a device first leaves its state, and for which.
    fn first_crossing(
        &self,
        at: usize,
        now: Margins,
        end: Margins,
        tolerances: Tolerances,
    ) -> Option<(f64, State)> {
        let (edge, device) = (self.layout.chains.len() + at, &self.devices[at]);
        let (flow, step) = (self.iterate.flows[edge], self.edges.steps[edge]);
        let evidence = self.evidence(edge, tolerances);
        let rises_to_zero = |which: usize| crossing(-now[which], -end[which], evidence.head_slack);
        let leaves = |spare: f64, change: f64| {
            let leeway = 0.25
                * evidence
                    .flow_slack
                    .min(1e-13 * self.edges.typical_flows[edge])
                * scatter(edge);
            crossing(spare + leeway, spare + leeway + change, evidence.flow_slack)
        };
        let candidates = match device.state {
            _ if device.is_shut() => return None,
            State::Lower => {
                // It opens once both margins are below zero, unless one has risen again by then.
                let falls = |which: usize| crossing(now[which], end[which], evidence.head_slack);
                let times = [0, 1].map(|which| {
                    if now[which] < 0.0 {
                        Some(-1.0)
                    } else {
                        falls(which)
                    }
                });
                let (by_law, by_setting) = (times[0]?, times[1]?);
                let time = by_law.max(by_setting).max(0.0);
                let other = usize::from(by_law >= by_setting);
                let holds = now[other] + time * (end[other] - now[other]) <= 0.0;
                return holds.then_some((
                    time,
                    if by_law >= by_setting {
                        State::Free
                    } else {
                        State::Regulating
                    },
                ));
            }
            State::Upper => return Some((rises_to_zero(0)?, State::Free)),
            State::Free => (rises_to_zero(1), State::Regulating),
            State::Regulating => (rises_to_zero(0), State::Free),
        };
        let bounds = [
            (leaves(flow - device.least, step), State::Lower),
            (leaves(device.most - flow, -step), State::Upper),
        ];
        let all = bounds
            .into_iter()
            .chain([candidates])
            .filter_map(|(time, state)| Some((time?, state)));
        all.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The device that first leaves its state, how far along the step, and for which state.
    fn first_of_all(
        &self,
        margins: &[Margins],
        ends: &[Margins],
        settled: &[bool],
        tolerances: Tolerances,
    ) -> Option<(usize, f64, State)> {
        let crossing = |at: usize| {
            self.first_crossing(at, margins[at], ends[at], tolerances)
                .map(|(fraction, state)| (at, fraction, state))
        };
        (0..margins.len())
            .filter(|&at| !settled[at])
            .filter_map(crossing)
            .min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Cuts the step down to the shifts of floating zones, and gives the margins at its end.
    fn keep_only_shifts(&mut self, margins: &[Margins]) -> Vec<Margins> {
        self.edges.steps.fill(0.0);
        for change in &mut self.corrections {
            *change = if change.abs() > 0.5 * FAR {
                FAR.copysign(*change)
            } else {
                0.0
            };
        }
        let moved = (self.layout.chains.len()..)
            .zip(margins)
            .map(|(edge, [law, setting])| {
                let ([moved_law, moved_setting], [_, unmoved]) = (
                    self.margins(
                        edge,
                        self.sensed(edge).map(|end| self.corrections[end as usize]),
                        0.0,
                    ),
                    self.margins(edge, [0.0; 2], 0.0),
                );
                [law + moved_law, setting + (moved_setting - unmoved)]
            });
        moved.collect()
    }

    fn advance(&mut self, fraction: f64, margins: &mut [Margins], ends: &[Margins]) {
        for (now, end) in margins
            .as_flattened_mut()
            .iter_mut()
            .zip(ends.as_flattened())
        {
            *now += fraction * (end - *now);
        }
        self.move_heads(fraction);
        self.move_flows(fraction);
        let edges = &mut self.edges;
        for ((loss, slope), step) in edges.losses.iter_mut().zip(&edges.slopes).zip(&edges.steps) {
            *loss += fraction * slope * step;
        }
    }
}
