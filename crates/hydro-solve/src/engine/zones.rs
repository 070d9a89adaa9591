//! Which heads the equations determine, and the heads of zones that stand idle behind a valve.

use petgraph::unionfind::UnionFind;

use super::{Engine, State};
use crate::element::{Law, Regulator};

impl Engine {
    fn zones_at(&self, edge: usize) -> [u32; 2] {
        self.layout.ends[edge].map(|end| self.layout.zones[end as usize])
    }

    /// Marks the zones that open devices tie to a known head, and gives each zone's group.
    pub(super) fn find_anchored(&mut self) -> Vec<u32> {
        let mut groups = UnionFind::<u32>::new(self.layout.zone_count);
        // A one-way device at rest fills what lies beyond it, and says nothing of what lies behind.
        let mut feeds = Vec::new();
        for (edge, device) in (self.layout.chains.len()..)
            .zip(&self.devices)
            .filter(|(_, device)| !device.is_bound())
        {
            let (element, [from, to]) = (&self.elements[device.element], self.zones_at(edge));
            let flowing = self.iterate.flows[edge].abs() > 1e-9 * element.typical_flow;
            let is_outflow = matches!(element.law, Law::Emitter(_) | Law::Leak(_) | Law::Demand(_));
            match (
                device
                    .regulator
                    .filter(|_| device.state == State::Regulating),
                flowing,
            ) {
                _ if matches!(element.law, Law::Ration(_) | Law::Driven)
                    || is_outflow && !flowing => {}
                (Some(Regulator::Reduce(_)), true) => _ = groups.union(to, 0),
                (Some(Regulator::Sustain(_)), true) => _ = groups.union(from, 0),
                (Some(Regulator::Sustain(_)), false) => {}
                (_, false) if device.least == 0.0 => feeds.push([from, to]),
                (_, false) if device.most == 0.0 => feeds.push([to, from]),
                _ => _ = groups.union(from, to),
            }
        }
        while let Some(at) = feeds
            .iter()
            .position(|&[behind, _]| groups.equiv(behind, 0))
        {
            groups.union(feeds.swap_remove(at)[1], 0);
        }
        let groups = groups.into_labeling();
        self.anchored.clear();
        self.anchored
            .extend(groups.iter().map(|&group| group == groups[0]));
        groups
    }

    /// Lets each idle zone fill through the inlet that offers it the most head. True if any can.
    pub(super) fn fill_idle_zones(&mut self) -> bool {
        let groups = self.find_anchored();
        if self.anchored.iter().all(|&anchored| anchored) {
            return false;
        }
        let mut busy = vec![false; groups.len()];
        let mut inlets: Vec<Option<(usize, f64)>> = vec![None; groups.len()];
        for (at, device) in self
            .devices
            .iter()
            .enumerate()
            .filter(|(_, device)| !device.is_shut())
        {
            let edge = self.layout.chains.len() + at;
            let ([from, to], heads) = (
                self.zones_at(edge)
                    .map(|zone| groups[zone as usize] as usize),
                self.heads_at(edge),
            );
            let at_limit = device.is_bound() && self.iterate.flows[edge] != 0.0;
            let drive = device.drive(self.edges.losses[edge], heads);
            let sustaining = matches!(device.regulator, Some(Regulator::Sustain(setting)) if heads[0] <= setting);
            let (behind, beyond, offer) =
                match (&self.elements[device.element].law, at_limit, device.state) {
                    (Law::Ration(_), true, _) => continue,
                    (Law::Ration(_) | Law::Driven, ..) | (_, true, _) => {
                        (busy[from], busy[to]) = (true, true);
                        continue;
                    }
                    (.., State::Lower) if !sustaining => (from, to, drive),
                    (.., State::Upper) => (to, from, -drive),
                    _ => continue,
                };
            if self.anchored[behind]
                && !self.anchored[beyond]
                && inlets[beyond].is_none_or(|best| offer > best.1)
            {
                inlets[beyond] = Some((at, offer));
            }
        }
        let mut filled = false;
        for (at, _) in inlets
            .into_iter()
            .zip(busy)
            .filter_map(|(inlet, busy)| inlet.filter(|_| !busy))
        {
            let (edge, device) = (self.layout.chains.len() + at, self.devices[at]);
            let state = match device.regulator {
                Some(Regulator::Reduce(_)) => {
                    device.released(self.edges.losses[edge], self.heads_at(edge))
                }
                _ => State::Free,
            };
            self.set_state(at, state);
            filled = true;
        }
        filled
    }
}
