//! Demands, emitters and leaks that take from each junction what the sketch leaves there.

use hydro_core::{Emitter, Leak, PressureDemand};
use hydro_graph::{DemandModel, Junction, Leakage, LinkKind, NodeKind, PressureLimits};

use super::{Family, Maker, Placed};

impl Maker {
    /// Cracks some pipes, and takes their leaks out of what their ends have yet to draw.
    pub(super) fn add_leak(&mut self, placed: &mut Placed) {
        let LinkKind::Pipe(pipe) = &mut placed.link.kind else {
            return;
        };
        let mut ends = placed.ends.to_vec();
        ends.retain(|&end| self.sites[end].is_junction());
        let (area, expansion) = self.dice.pick(&[(1.0, 0.0), (1.0, 0.02), (0.0, 0.02)]);
        let unit = Leak::new(area, expansion, &self.options.environment);
        let per_size = |end: usize| {
            let site = &self.sites[end];
            unit.flow(site.head - site.node.elevation()) / ends.len() as f64
        };
        let leaks: Vec<f64> = ends.iter().map(|&end| per_size(end)).collect();
        let room = (ends.iter().zip(&leaks).filter(|(_, leak)| **leak > 0.0))
            .map(|(&end, leak)| self.sites[end].outflow / leak)
            .fold(self.recipe.flows.1, f64::min);
        if room > 0.0 && !ends.is_empty() && self.dice.chance(self.recipe.outflows) {
            let size = room * self.dice.between(0.02, 0.5);
            pipe.leakage = Some(Leakage::new(size * area, size * expansion));
            for (&end, leak) in ends.iter().zip(leaks) {
                self.sites[end].outflow -= size * leak;
            }
        }
    }

    pub(super) fn add_outflows(&mut self, at: usize) {
        let site = &self.sites[at];
        let Some(mut junction) = site.node.as_junction().cloned() else {
            return;
        };
        let (pressure, mut flow) = (site.head - junction.elevation, site.outflow);
        let typical = self.dice.spread(self.recipe.flows.0, self.recipe.flows.1);
        if self.dice.chance(0.5 * self.recipe.outflows) {
            let exponent = self
                .only_exponent
                .unwrap_or(self.dice.pick(&[0.5, 0.5, 0.7, 1.0, 1.5]));
            let unit = Emitter::new(1.0, exponent).flow(pressure);
            if pressure < 0.0 && !self.options.emitter_backflow {
                junction = junction.with_emitter(typical / 5.0, exponent);
            } else if flow * unit > 0.0 {
                let emitted = flow * self.dice.pick(&[1.0, 0.6, 0.1]);
                junction = junction.with_emitter(emitted / unit, exponent);
                flow -= emitted;
            }
        }
        let wanted = self.wanted(&mut junction, pressure, flow, typical);
        if wanted != 0.0 {
            junction = junction.with_demand(wanted / self.options.demand_multiplier);
        }
        self.sites[at].node.kind = NodeKind::Junction(junction);
    }

    /// The demand of which `flow` is delivered. The junction may get pressure limits of its own.
    fn wanted(&mut self, junction: &mut Junction, pressure: f64, flow: f64, typical: f64) -> f64 {
        let weight = self.options.environment.specific_weight();
        let share = |limits: PressureLimits| {
            let (minimum, required) = (limits.minimum / weight, limits.required / weight);
            PressureDemand::new(1.0, minimum, required, limits.exponent).flow(pressure)
        };
        let shared = (self.options.demand_model == DemandModel::PressureDriven)
            .then_some(self.options.pressure_limits);
        let shared_gives_none = flow > 0.0 && shared.is_some_and(|limits| share(limits) == 0.0);
        if shared_gives_none
            || self.family != Family::Epanet && self.dice.chance(0.6 * self.recipe.outflows)
        {
            let span = self.dice.spread(0.1, 30.0);
            let place = match self.dice.below(3) {
                _ if flow == 0.0 => self.dice.between(-1.0, -0.05),
                0 => self.dice.between(1.05, 3.0),
                _ => self.dice.between(0.03, 0.97),
            };
            let (minimum, exponent) = (
                pressure - place * span,
                self.dice.pick(&[0.5, 0.5, 1.0, 2.0]),
            );
            junction.pressure_limits = Some(PressureLimits::new(
                minimum * weight,
                (minimum + span) * weight,
                exponent,
            ));
        }
        match junction.pressure_limits.or(shared).map(share) {
            Some(0.0) if flow == 0.0 => typical,
            Some(share) if flow > 0.0 => flow / share,
            _ => flow,
        }
    }
}
