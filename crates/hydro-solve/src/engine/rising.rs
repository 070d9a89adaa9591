//! Pumps whose curves have a rising part.
//!
//! Newton's method sees each curve with its rise held at a constant, which makes it monotone.
//! Holding the rise at its last value, starting from the top, walks down to the highest crossing
//! of pump and system, which is the stable one.

use super::Run;
use crate::effort::Safeguard;
use crate::newton::Failure;
use crate::system::{Device, System};

/// The held rise must be the true one to within this share of the energy tolerance.
const ACCURACY: f64 = 0.1;
/// A stride may grow by this factor from one pass to the next…
const MOST_GROWTH: f64 = 4.0;
/// …and doubles while the gap grows by less than this factor, as it does past a near miss of the curves.
const SLOW_WIDENING: f64 = 1.5;
/// Pumps upset each other's secants, so in each round of this many passes…
const ROUND: u32 = 24;
/// …all take plain strides after this many.
const SECANT_PASSES: u32 = 20;

/// One pump's walk along its curve.
struct Walk {
    device: usize,
    /// How far the true rise is above the held one, m.
    gap: f64,
    /// The last move over the gap before it.
    stride: f64,
}

impl Walk {
    fn take_gap(&mut self, gap: f64, pass: u32) {
        let shrink = gap / self.gap;
        self.stride = match shrink {
            _ if self.gap == 0.0 || pass % ROUND >= SECANT_PASSES => 1.0,
            ..1.0 => (self.stride / (1.0 - shrink)).clamp(1.0, MOST_GROWTH * self.stride),
            1.0..SLOW_WIDENING => 2.0 * self.stride,
            _ => 1.0,
        };
        self.gap = gap;
    }
}

fn rise_at(system: &System, device: &Device, flow: f64) -> f64 {
    system.element_of(device).rise(flow.max(0.0)).head
}

pub(super) fn hold_at_top(system: &mut System) {
    for device in &mut system.devices {
        if let Some(held) = &mut device.held_rise {
            *held = system.elements[device.element].rise(f64::INFINITY).head;
        }
    }
}

/// Solves until every held rise is the true one. The budget of iterations ends a walk that never does.
pub(super) fn walk(run: &mut Run) -> Result<(), Failure> {
    let devices = run.newton.system.devices.iter().enumerate();
    let rising = devices.filter(|(_, device)| device.held_rise.is_some());
    let mut walks: Vec<Walk> = rising
        .map(|(device, _)| Walk {
            device,
            gap: 0.0,
            stride: 1.0,
        })
        .collect();
    for pass in 0.. {
        run.solve_monotone()?;
        let newton = &mut run.newton;
        for walk in &mut walks {
            let device = &newton.system.devices[walk.device];
            let rise = rise_at(newton.system, device, newton.point.flows[device.edge]);
            walk.take_gap(rise - device.held_rise.unwrap_or(rise), pass);
        }
        let allowed = ACCURACY * newton.tolerances.energy;
        if walks.iter().all(|walk| walk.gap.abs() <= allowed) {
            break;
        }
        newton.effort.note(Safeguard::RisingCurve);
        for walk in &walks {
            let top = rise_at(
                newton.system,
                &newton.system.devices[walk.device],
                f64::INFINITY,
            );
            if let Some(held) = &mut newton.system.devices[walk.device].held_rise {
                *held = (*held + walk.stride * walk.gap).clamp(0.0, top);
            }
        }
    }
    Ok(())
}
