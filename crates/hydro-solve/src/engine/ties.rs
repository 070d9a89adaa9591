//! Choosing among answers where there are several.
//!
//! Regulators that hold one head between them may share the flow in any way, and a pump whose curve
//! rises may stand at a lower crossing. One such answer can leave a demand short that another meets.

use hydro_graph::{LinkIndex, Tolerances};

use super::{Engine, Switching};
use crate::effort::Effort;
use crate::model::State;
use crate::newton::Failure;
use crate::numbers::lot;
use crate::system::Device;

/// A regulator is at its setting within this share of the energy tolerance, and two settings are one.
const TIED: f64 = 0.1;
/// Each round nudges this share of the first two links that have a choice, or four, or eight, up to all.
const SHARE_NUDGED: f64 = 0.5;
/// A regulator takes all the flow that it can if its setting is eased by up to this many energy tolerances…
const EASING: f64 = 100.0;
/// …but no more than this many typical flows…
const MOST_GAIN: f64 = 10.0;
/// …and leaves some to its rival if its flow is cut, by anything from this share to all.
const LEAST_CUT: f64 = 1e-3;
/// A head beyond this belongs to a zone that is starved or flooded, m.
const NEEDY_HEAD: f64 = 1e5;

impl Engine {
    /// The links that have a choice.
    pub(crate) fn choosers(&self, tolerances: Tolerances) -> Vec<LinkIndex> {
        let slack = TIED * tolerances.energy;
        let mut holders: Vec<(f64, LinkIndex)> = Vec::new();
        let mut choosers = Vec::new();
        for device in self
            .system
            .link_devices()
            .iter()
            .filter(|device| !device.is_shut())
        {
            let link = LinkIndex::new(device.element);
            let heads = self.point.heads_at(&self.system.layout, device.edge);
            if let Some(regulator) = device.regulator
                && regulator.excess(heads).abs() < slack
            {
                holders.push((regulator.setting(), link));
                // Its rival may be a fixed head, which leaves it shut beside a zone that it could supply.
                let is_idle = self.point.flows[device.edge] == 0.0 && borders_on_need(heads);
                choosers.extend(is_idle.then_some(link));
            }
            choosers.extend(device.held_rise.map(|_| link));
        }
        holders.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rivals = holders.chunk_by(|a, b| b.0 - a.0 < slack);
        for &(_, link) in rivals.filter(|rivals| rivals.len() > 1).flatten() {
            if !choosers.contains(&link) {
                choosers.push(link);
            }
        }
        choosers
    }

    /// The excess of each regulator that borders on a starved or flooded zone, which other heads might relieve.
    pub(crate) fn needy_regulators(&self) -> impl Iterator<Item = f64> {
        self.system.link_devices().iter().filter_map(move |device| {
            let heads = self.point.heads_at(&self.system.layout, device.edge);
            let borders = !device.is_shut() && borders_on_need(heads);
            Some(device.regulator.filter(|_| borders)?.excess(heads))
        })
    }

    /// Moves to another answer, by nudging some of these links and letting go. Each round picks others.
    pub(crate) fn choose_again(
        &mut self,
        choosers: &[LinkIndex],
        round: usize,
        tolerances: Tolerances,
        effort: &mut Effort,
    ) -> Result<(), Failure> {
        let doublings = choosers.len().next_power_of_two().ilog2().max(1) as usize;
        let first = choosers.iter().take(2 << (round % doublings));
        let devices = first.filter_map(|link| self.system.layout.device_of(link.index()));
        let nudged: Vec<usize> = devices
            .filter(|&at| lot(at, 3 * round) < SHARE_NUDGED)
            .collect();
        let originals: Vec<Device> = nudged.iter().map(|&at| self.system.devices[at]).collect();
        // A cut or a pump's jump can starve what lies beyond, so few are made at once.
        let share_bold = 1.0 / nudged.len().max(2) as f64;
        for &at in &nudged {
            let device = &mut self.system.devices[at];
            let [kind, size] = [1, 2].map(|draw| lot(at, 3 * round + draw));
            let flow = self.point.flows[device.edge];
            if let Some(held) = &mut device.held_rise {
                let top = self.system.elements[device.element]
                    .rise(f64::INFINITY)
                    .head;
                if kind <= share_bold {
                    *held = if *held > 0.5 * top { 0.0 } else { top };
                }
            } else if kind > share_bold || flow <= 0.0 {
                device.regulator = device
                    .regulator
                    .map(|own| own.eased(size * EASING * tolerances.energy));
                // With no loss beyond it, nothing else would limit the flow.
                device.most = flow + MOST_GAIN * self.system.typical_flows[device.edge];
            } else {
                device.most = flow * (1.0 - LEAST_CUT.powf(size));
                self.point.set_state(device, State::Upper);
            }
        }
        self.solve_either_way(tolerances, effort)?;
        for (&at, original) in nudged.iter().zip(originals) {
            let device = &mut self.system.devices[at];
            device.regulator = original.regulator;
            device.most = original.most;
            if self.point.states[device.edge] == State::Upper {
                self.point.set_state(device, State::Regulating);
            }
        }
        self.solve_either_way(tolerances, effort)
    }

    fn solve_either_way(
        &mut self,
        tolerances: Tolerances,
        effort: &mut Effort,
    ) -> Result<(), Failure> {
        let start = self.point.clone();
        self.run(Switching::Together, tolerances, effort)
            .or_else(|_| {
                self.point = start;
                self.is_warm = true;
                self.run(Switching::InTurn, tolerances, effort)
            })
    }
}

fn borders_on_need([from, to]: [f64; 2]) -> bool {
    (from.abs() > NEEDY_HEAD) != (to.abs() > NEEDY_HEAD)
}
