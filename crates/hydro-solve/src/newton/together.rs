//! Changing every device's state at once, as each step suggests. It is fast, but may not settle.

use super::{ActiveSet, Failure, MOST_STEPS, Newton, Stepped};
use crate::effort::Safeguard;
use crate::model::State;
use crate::model::outflow::RATIONING_HEAD;
use crate::numbers::lot;

/// States that still change after this many steps may be in a cycle, which changing only some breaks…
pub(super) const BOLD_SWITCHES: u32 = 8;
/// …this share of them, picked afresh at each step…
const SHARE_SWITCHED: f64 = 0.6;
/// …for up to this many steps.
const MOST_SWITCHES: u32 = 50;
/// A floating zone that is out of balance first moves this far, beyond any usual head, m…
const FIRST_SHIFT: f64 = 1e3;
/// …and this many times further whenever nothing gives way.
const SHIFT_GROWTH: f64 = 40.0;
/// A zone that opens nothing this far out cannot be supplied, m: no machine adds more…
const FARTHEST_SHIFT: f64 = 1e6;
/// …and no demand waits longer before it is rationed.
const FARTHEST_RATIONED_SHIFT: f64 = 100.0 * RATIONING_HEAD;
/// A step of this many typical flows comes from two states that contradict each other.
const WILD_STEP: f64 = 1e4;
/// The longest step of a device with no slope, in typical flows.
const LONGEST_FLAT_STEP: f64 = 30.0;

pub(crate) struct Together {
    switches: u32,
    shift: f64,
}

impl Together {
    pub(crate) fn new() -> Self {
        Self {
            switches: 0,
            shift: FIRST_SHIFT,
        }
    }

    fn switched(&mut self) -> Result<Stepped, Failure> {
        self.switches += 1;
        self.shift = FIRST_SHIFT;
        match self.switches <= MOST_SWITCHES {
            true => Ok(Stepped::Partly),
            false => Err(Failure::Lost),
        }
    }

    fn shifted_in_vain(&mut self, is_rationed: bool) -> Result<Stepped, Failure> {
        let farthest = if is_rationed {
            FARTHEST_RATIONED_SHIFT
        } else {
            FARTHEST_SHIFT
        };
        if self.shift > farthest {
            return Err(Failure::Unsupplied);
        }
        self.shift *= SHIFT_GROWTH;
        Ok(Stepped::Partly)
    }
}

impl ActiveSet for Together {
    const FIRST_FLOOR_SCALE: f64 = 1.0;

    fn step(&mut self, newton: &mut Newton, floor_scale: f64) -> Result<Stepped, Failure> {
        newton.factorise(floor_scale)?;
        let has_shifted = newton.solve_step(self.shift)?;
        if block_wild_steps(newton) {
            let lines = &mut newton.work.lines;
            lines.aims.copy_from(&lines.losses);
            return self.switched();
        }
        let is_curbed = curb_flat_steps(newton);
        newton.move_heads(1.0);
        newton.move_flows(1.0);
        newton.aim_along_lines();
        if switch_states(newton, self.switches) || is_curbed {
            self.switched()
        } else if has_shifted {
            self.shifted_in_vain(newton.system.layout.is_rationed)
        } else {
            Ok(Stepped::Fully)
        }
    }
}

/// Moves each device to the state that the new heads and flows call for. True if any was due to.
pub(super) fn switch_states(newton: &mut Newton, switches: u32) -> bool {
    let mut has_switched = false;
    let draw = newton.effort.round * MOST_STEPS as usize + switches as usize;
    for at in 0..newton.system.devices.len() {
        let device = &newton.system.devices[at];
        if device.is_shut() {
            continue;
        }
        let edge = device.edge;
        let flow = newton.point.flows[edge];
        let state = newton.point.states[edge];
        let next = if flow < device.least && flow < device.least - newton.flow_slack(edge) {
            Some(State::Lower)
        } else if flow > device.most && flow > device.most + newton.flow_slack(edge) {
            Some(State::Upper)
        } else {
            let loss = match state {
                State::Regulating => device.loss(newton.system.element_of(device), flow).head,
                _ => newton.work.lines.losses[edge],
            };
            let heads = newton.point.heads_at(&newton.system.layout, edge);
            // Most states hold with no slack at all, which is quicker to see.
            let called_for = |slack: f64| device.called_for(state, loss, heads, slack);
            called_for(0.0).and_then(|_| called_for(newton.head_slack(edge)))
        };
        if let Some(next) = next {
            if newton.effort.round == 0 && switches < BOLD_SWITCHES
                || lot(at, draw) < SHARE_SWITCHED
            {
                newton.switch(&{ *device }, next);
            } else {
                newton.effort.note(Safeguard::SomeSwitches);
            }
            has_switched = true;
        }
    }
    has_switched
}

/// Changes the state of each device that the step would drive wildly. True if any, and no step is due.
fn block_wild_steps(newton: &mut Newton) -> bool {
    let mut is_blocked = false;
    for at in 0..newton.system.devices.len() {
        let edge = newton.system.devices[at].edge;
        let flow = newton.point.flows[edge];
        let step = newton.work.flow_steps[edge];
        if step.abs() <= WILD_STEP * scale_of_flow(newton, edge) {
            continue;
        }
        let device = newton.system.devices[at];
        let state = match newton.point.states[edge] {
            _ if flow + step < device.least => State::Lower,
            _ if flow + step > device.most => State::Upper,
            State::Regulating => State::Free,
            _ => continue,
        };
        newton.switch(&device, state);
        newton.effort.note(Safeguard::WildStep);
        is_blocked = true;
    }
    is_blocked
}

/// Shortens a step that nothing resists, since a change of state will end it. True if it did.
fn curb_flat_steps(newton: &mut Newton) -> bool {
    let mut fraction = 1.0;
    for edge in newton.system.devices.iter().map(|device| device.edge) {
        let step = newton.work.flow_steps[edge].abs();
        let allowed = LONGEST_FLAT_STEP * scale_of_flow(newton, edge);
        if step * fraction > allowed && is_flat(newton, edge) {
            fraction = allowed / step;
        }
    }
    if fraction < 1.0 {
        newton.work.flow_steps *= fraction;
        newton.work.flat_edges_resist = true;
        newton.effort.note(Safeguard::LongStep);
    }
    fraction < 1.0
}

/// Whether the step of some device is one that would be blocked or curbed.
pub(super) fn has_long_step(newton: &Newton) -> bool {
    let mut edges = newton.system.layout.chains.len()..newton.point.flows.len();
    edges.any(|edge| {
        let (step, scale) = (
            newton.work.flow_steps[edge].abs(),
            scale_of_flow(newton, edge),
        );
        step > LONGEST_FLAT_STEP * scale && (step > WILD_STEP * scale || is_flat(newton, edge))
    })
}

#[inline]
fn scale_of_flow(newton: &Newton, edge: usize) -> f64 {
    newton.point.flows[edge].abs() + newton.system.typical_flows[edge]
}

fn is_flat(newton: &Newton, edge: usize) -> bool {
    newton.work.lines.slopes[edge] <= newton.system.floors[edge]
        || newton.point.states[edge] == State::Regulating
}
