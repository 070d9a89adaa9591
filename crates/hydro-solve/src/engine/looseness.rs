//! The regulators whose flow, or whose other head, the equations hardly determine.
//!
//! Such a valve holds a head that its own flow barely moves, or that another valve holds too; or it
//! takes nearly all of a fixed flow. It is found by moving each setting by the tolerance, in the
//! linearised network.

use hydro_graph::LinkIndex;

use super::Engine;
use crate::linear::{Factored, Floating};
use crate::model::State;
use crate::numbers::scatter;
use crate::results::hydraulics::{Hydraulics, Loose};
use crate::system::Device;

/// A flow is loose if that moves it by this share of itself…
const LOOSE_SHARE: f64 = 1e-2;
/// …plus this share of its typical flow.
const STILL_SHARE: f64 = 1e-4;
/// A head is loose if it moves this many times as far as the setting.
const LOOSE_LEVERAGE: f64 = 1e6;

impl Engine {
    /// The regulators that stand at their settings, within a tolerance in metres, and could throttle.
    pub(crate) fn holders(&self, answer: &Hydraulics, tolerance: f64) -> Vec<LinkIndex> {
        let layout = &*self.system.layout;
        let holds = |device: &&Device| {
            let Some(regulator) = device.regulator.filter(|_| !device.is_shut()) else {
                return false;
            };
            let heads @ [from, to] = self.point.heads_at(layout, device.edge);
            let ends = layout.ends[device.edge];
            let is_determined = |end: &u32| answer.determined[layout.core[*end as usize].index()];
            let could_share = || {
                from > to
                    && ends.iter().all(is_determined)
                    && self.flows_through(ends[regulator.held_end()])
            };
            regulator.excess(heads).abs() < tolerance
                && layout.store_at(ends[regulator.held_end()]).is_none()
                && (ends[regulator.held_end()] as usize) < layout.unknowns
                && (answer.flows[device.element]
                    > STILL_SHARE * self.system.typical_flows[device.edge]
                    || could_share())
        };
        let holders = self.system.link_devices().iter().filter(holds);
        holders
            .map(|device| LinkIndex::new(device.element))
            .collect()
    }

    fn flows_through(&self, position: u32) -> bool {
        let mut edges = self.system.layout.ends.iter().enumerate();
        edges.any(|(edge, ends)| {
            ends.contains(&position)
                && self.point.flows[edge].abs() > STILL_SHARE * self.system.typical_flows[edge]
        })
    }

    /// Those of the holders that are loose.
    pub(crate) fn loose_among(
        &mut self,
        holders: &[LinkIndex],
        answer: &Hydraulics,
        tolerance: f64,
    ) -> Vec<(LinkIndex, Loose)> {
        let Self {
            system,
            point,
            work,
            ..
        } = self;
        let layout = &*system.layout;
        let devices = holders
            .iter()
            .filter_map(|link| layout.device_of(link.index()));
        let edges: Vec<usize> = devices.map(|at| system.devices[at].edge).collect();
        // The factor at hand will do if it has them all at their settings.
        let is_held = |&edge: &usize| {
            work.lines.sides[edge - layout.chains.len()]
                .iter()
                .filter(|&&side| side > 0.0)
                .count()
                == 1
        };
        if !edges.iter().all(is_held) {
            let mut held = point.clone();
            for &edge in &edges {
                held.states[edge] = State::Regulating;
            }
            system.assemble(&held, 1.0, &mut work.lines, &mut work.jacobian);
            if work.jacobian.factor() == Factored::Not {
                return Vec::new();
            }
        }
        let mut flows = layout.by_edge();
        let mut heads = layout.by_position();
        for &edge in &edges {
            flows[edge] = work.lines.conductances[edge] * tolerance * (1.0 + scatter(edge));
            let [from, to] = layout.ends[edge];
            heads[from as usize] -= flows[edge];
            heads[to as usize] += flows[edge];
        }
        work.jacobian.solve(&mut heads, Floating::STILL);
        system.add_driven_flows(&work.lines, &heads, &mut flows);
        let swings = |end: &u32| {
            heads[*end as usize].abs() > LOOSE_LEVERAGE * tolerance
                && answer.determined[layout.core[*end as usize].index()]
        };
        let loose = holders.iter().zip(edges).filter_map(|(&link, edge)| {
            let still = STILL_SHARE * system.typical_flows[edge];
            match flows[edge].abs() > LOOSE_SHARE * point.flows[edge] + still {
                true => Some((link, Loose::Flow)),
                false => layout.ends[edge]
                    .iter()
                    .any(swings)
                    .then_some((link, Loose::Head)),
            }
        });
        loose.collect()
    }
}
