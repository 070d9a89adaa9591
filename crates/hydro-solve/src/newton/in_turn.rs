//! The linearised network solved exactly, states and all, by changing one state at a time.
//!
//! Every flow rises with the head behind it and falls with the head ahead, so the Jacobian's
//! determinant has one sign in every combination of states. A straight path in the residuals then
//! crosses each boundary between states without turning back, and ends at the solution
//! (Katzenelson, 1965). It costs a factorisation for each crossing, and so is the second resort.

use super::{ActiveSet, Failure, Newton, Stepped};
use crate::columns::{largest, total};
use crate::model::State;
use crate::model::outflow::RATIONING_HEAD;
use crate::numbers::scatter;
use crate::system::{Device, Point};

/// Further than any zone needs to move to open something, m.
const FAR: f64 = 100.0 * RATIONING_HEAD;
/// A path starts at least this far inside each device's state, m.
const LEAST_MARGIN: f64 = 1e-3;
/// A device that returns to its state within this share of a step was turned back by round-off.
const NO_PROGRESS: f64 = 1e-9;
/// A flow crosses its bound only this share of its least flow beyond it, so that no two cross at once.
const LEEWAY: f64 = 0.25;

#[derive(Default)]
pub(crate) struct InTurn {
    /// The point after a step with the least sum of energy residuals, and that sum.
    nearest: Option<(f64, Point)>,
    has_stepped: bool,
}

impl InTurn {
    /// After a failure: a flow that runs away can lose its digits and start again, and the nearest
    /// point then shows it where the last does not.
    pub(crate) fn show_runaways(self, point: &mut Point) {
        let size = |point: &Point| largest(point.flows.as_slice());
        if let Some((_, nearest)) = self
            .nearest
            .filter(|(_, nearest)| size(nearest) > size(point))
        {
            *point = nearest;
        }
    }
}

/// What a device's state is judged on, m. Both start at values that suit the state, and move
/// towards the true ones along with the path.
#[derive(Clone, Copy)]
struct Margins {
    /// Its loss less its fall of head.
    law: f64,
    /// Its regulator's excess.
    setting: f64,
}

impl Margins {
    fn of(device: &Device, loss: f64, heads @ [from, to]: [f64; 2]) -> Self {
        Self {
            law: loss - (from - to),
            setting: device
                .regulator
                .map_or(-FAR * FAR, |regulator| regulator.excess(heads)),
        }
    }

    fn towards(self, end: Self, fraction: f64) -> Self {
        Self {
            law: self.law + fraction * (end.law - self.law),
            setting: self.setting + fraction * (end.setting - self.setting),
        }
    }
}

/// A device's leaving its state.
#[derive(Clone, Copy)]
struct Crossing {
    device: usize,
    /// How far along the step.
    fraction: f64,
    state: State,
}

struct Path {
    /// By device.
    margins: Vec<Margins>,
    /// By device: whether round-off turned it straight back, so that it is left alone on this path.
    is_stuck: Vec<bool>,
}

impl ActiveSet for InTurn {
    /// Soft lines make a short path, and keep flows that nothing resists within reason.
    const FIRST_FLOOR_SCALE: f64 = 1e7;

    fn step(&mut self, newton: &mut Newton, floor_scale: f64) -> Result<Stepped, Failure> {
        let residual = total(newton.work.energy_residuals.as_slice());
        let is_nearest = (self.nearest.as_ref()).is_none_or(|nearest| residual < nearest.0);
        if std::mem::replace(&mut self.has_stepped, true) && is_nearest {
            self.nearest = Some((residual, newton.point.clone()));
        }
        let first_flows = newton.point.flows.clone();
        let first_losses = newton.work.lines.losses.clone();
        let mut path = Path::new(newton);
        let mut last_left = None;
        while let Some(crossing) = path.advance(newton, floor_scale)? {
            let at = crossing.device;
            let device = newton.system.devices[at];
            path.is_stuck[at] =
                crossing.fraction < NO_PROGRESS && last_left == Some((at, crossing.state));
            last_left = Some((at, newton.point.states[device.edge]));
            newton.switch(&device, crossing.state);
        }
        newton.work.lines.losses = first_losses;
        newton.work.flow_steps = &newton.point.flows - first_flows;
        newton.aim_along_lines();
        Ok(Stepped::Fully)
    }
}

impl Path {
    fn new(newton: &mut Newton) -> Self {
        let count = newton.system.devices.len();
        Self {
            margins: (0..count).map(|at| first_margins(newton, at)).collect(),
            is_stuck: vec![false; count],
        }
    }

    /// Goes on to the next crossing, or to the end of the path if there is none.
    fn advance(
        &mut self,
        newton: &mut Newton,
        floor_scale: f64,
    ) -> Result<Option<Crossing>, Failure> {
        newton.find_energy_residuals();
        newton.factorise(floor_scale)?;
        // The margins stand in for the heads, so those can go straight to where they leave least round-off.
        newton.solve_step(0.0)?;
        newton.move_heads(1.0);
        newton.find_energy_residuals();
        // A floating zone moves far faster than anything else, until it opens something.
        let has_shifted = newton.solve_step(FAR)?;
        let mut ends = margins_after_step(newton);
        let mut crossing = self.first_crossing(newton, &ends);
        if has_shifted && crossing.is_none() {
            newton.solve_step(0.0)?;
            ends = margins_after_step(newton);
            crossing = self.first_crossing(newton, &ends);
            if crossing.is_none() && !self.is_stuck.contains(&true) {
                return Err(Failure::Unsupplied);
            }
        }
        self.go(
            newton,
            crossing.map_or(1.0, |crossing| crossing.fraction),
            &ends,
        );
        Ok(crossing)
    }

    fn first_crossing(&self, newton: &Newton, ends: &[Margins]) -> Option<Crossing> {
        let free = (0..ends.len()).filter(|&device| !self.is_stuck[device]);
        let crossings = free.filter_map(|device| {
            let (fraction, state) = exit(newton, device, self.margins[device], ends[device])?;
            Some(Crossing {
                device,
                fraction,
                state,
            })
        });
        crossings.min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }

    fn go(&mut self, newton: &mut Newton, fraction: f64, ends: &[Margins]) {
        for (now, &end) in self.margins.iter_mut().zip(ends) {
            *now = now.towards(end, fraction);
        }
        newton.move_heads(fraction);
        newton.move_flows(fraction);
        let work = &mut *newton.work;
        (work.lines.losses).cmpy(fraction, &work.lines.slopes, &work.flow_steps, 1.0);
    }
}

/// Gives a device a state that suits its flow, and margins that suit its state.
fn first_margins(newton: &mut Newton, at: usize) -> Margins {
    let device = &newton.system.devices[at];
    let edge = device.edge;
    let flow = newton.point.flows[edge];
    let state = match newton.point.states[edge] {
        State::Lower if flow != device.least => State::Free,
        State::Upper if flow != device.most => State::Free,
        state => state,
    };
    newton.point.states[edge] = state;
    let heads = newton.point.heads_at(&newton.system.layout, edge);
    let Margins { law, setting } = Margins::of(device, newton.work.lines.losses[edge], heads);
    let least = LEAST_MARGIN * (1.0 + scatter(edge));
    let (law, setting) = match state {
        State::Free => (0.0, setting.min(-least)),
        State::Regulating => (law.min(-least), 0.0),
        State::Lower if law >= setting => (law.max(least), setting),
        State::Lower => (law, setting.max(least)),
        State::Upper => (law.min(-least), setting),
    };
    Margins { law, setting }
}

fn margins_after_step(newton: &Newton) -> Vec<Margins> {
    let Newton {
        system,
        point,
        work,
        ..
    } = newton;
    let of_device = |device: &Device| {
        let edge = device.edge;
        let sensed = point.sensed(&system.layout, edge);
        let heads = sensed.map(|end| point.heads[end as usize] + work.head_steps[end as usize]);
        let loss = work.lines.losses[edge] + work.lines.slopes[edge] * work.flow_steps[edge];
        let margins = Margins::of(device, loss, heads);
        match point.states[edge] {
            State::Free => Margins {
                law: 0.0,
                ..margins
            },
            State::Regulating => Margins {
                setting: 0.0,
                ..margins
            },
            State::Lower | State::Upper => margins,
        }
    };
    system.devices.iter().map(of_device).collect()
}

/// The fraction of the way from `now` to `end` at which a value that must not be negative reaches zero.
fn reaches_zero(now: f64, end: f64, slack: f64) -> Option<f64> {
    (end < -slack).then(|| now.max(0.0) / (now.max(0.0) - end))
}

/// How far along the step a device first leaves its state, and for which.
fn exit(newton: &Newton, at: usize, now: Margins, end: Margins) -> Option<(f64, State)> {
    let device = &newton.system.devices[at];
    let edge = device.edge;
    let head_slack = newton.head_slack(edge);
    let law_binds = reaches_zero(-now.law, -end.law, head_slack).zip(Some(State::Free));
    let by_heads = match newton.point.states[edge] {
        _ if device.is_shut() => return None,
        State::Lower => return opening(now, end, head_slack),
        State::Upper => return law_binds,
        State::Regulating => law_binds,
        State::Free => {
            reaches_zero(-now.setting, -end.setting, head_slack).zip(Some(State::Regulating))
        }
    };
    let flow = newton.point.flows[edge];
    let step = newton.work.flow_steps[edge];
    let leeway = LEEWAY * newton.least_flow(edge) * (1.0 + scatter(edge));
    let runs_out = |spare: f64, change: f64| {
        reaches_zero(
            spare + leeway,
            spare + leeway + change,
            newton.flow_slack(edge),
        )
    };
    let exits = [
        runs_out(flow - device.least, step).zip(Some(State::Lower)),
        runs_out(device.most - flow, -step).zip(Some(State::Upper)),
        by_heads,
    ];
    exits
        .into_iter()
        .flatten()
        .min_by(|a, b| a.0.total_cmp(&b.0))
}

/// A device at its lower bound opens once both margins are below zero, unless one has risen again by then.
fn opening(now: Margins, end: Margins, slack: f64) -> Option<(f64, State)> {
    let falls = |now: f64, end: f64| match now < 0.0 {
        true => Some(f64::NEG_INFINITY),
        false => reaches_zero(now, end, slack),
    };
    let by_law = falls(now.law, end.law)?;
    let by_setting = falls(now.setting, end.setting)?;
    let fraction = by_law.max(by_setting).max(0.0);
    let then = now.towards(end, fraction);
    match by_law >= by_setting {
        true => (then.setting <= 0.0).then_some((fraction, State::Free)),
        false => (then.law <= 0.0).then_some((fraction, State::Regulating)),
    }
}
