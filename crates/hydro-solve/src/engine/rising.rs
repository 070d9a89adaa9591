//! Pumps whose curves have a rising part.
//!
//! Newton's method sees each curve with its rise held at a constant, which makes it monotone.
//! Holding the rise at its last value, starting from the top, walks down to the highest crossing
//! of pump and system, which is the stable one.

use hydro_graph::Tolerances;

use super::Engine;

const MOST_PASSES: u32 = 1000;

/// One pump's walk down its curve.
struct Walk {
    device: usize,
    last_gap: f64,
    /// The last move over the last gap.
    stride: f64,
}

impl Engine {
    /// Solves the loaded equations, adding to `iterations`. False if it could not.
    pub(crate) fn solve(&mut self, tolerances: Tolerances, iterations: &mut u32) -> bool {
        let mut walks = Vec::new();
        for (at, device) in self
            .devices
            .iter_mut()
            .enumerate()
            .filter(|(_, device)| device.rises && !device.is_shut())
        {
            device.held_rise = self.elements[device.element].rise(f64::INFINITY).head;
            walks.push(Walk {
                device: at,
                last_gap: 0.0,
                stride: 1.0,
            });
        }
        for pass in 0..MOST_PASSES {
            if !self.solve_monotone(tolerances, iterations) {
                return false;
            }
            if walks
                .iter()
                .all(|walk| self.rise_gap(walk.device).abs() <= 0.1 * tolerances.energy)
            {
                return true;
            }
            for walk in &mut walks {
                let gap = self.rise_gap(walk.device);
                // A secant lengthens the stride. Pumps upset each other's, so now and then all step plainly.
                let shrink = gap / walk.last_gap;
                walk.stride = match shrink {
                    _ if pass % 24 > 19 => 1.0,
                    ..1.0 => (walk.stride / (1.0 - shrink)).clamp(1.0, 4.0 * walk.stride),
                    1.0..1.5 => 2.0 * walk.stride,
                    _ => 1.0,
                };
                walk.stride = if walk.last_gap == 0.0 {
                    1.0
                } else {
                    walk.stride
                };
                walk.last_gap = gap;
                let device = &mut self.devices[walk.device];
                let whole_rise = self.elements[device.element].rise(f64::INFINITY).head;
                device.held_rise = (device.held_rise + walk.stride * gap).clamp(0.0, whole_rise);
            }
        }
        self.iterate.warm = false;
        false
    }

    /// How far a curve's held rise is from the true one.
    fn rise_gap(&self, at: usize) -> f64 {
        let (device, flow) = (
            &self.devices[at],
            self.iterate.flows[self.layout.chains.len() + at],
        );
        self.elements[device.element].rise(flow.max(0.0)).head - device.held_rise
    }
}
