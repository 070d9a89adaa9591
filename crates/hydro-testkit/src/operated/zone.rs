//! A pressure zone: its streets, and the tanks between them and its supply.

use hydro_core::{Curve, Wall, circle_area};
use hydro_graph::{Demand, Id, Junction, Leakage, Link, LinkKind, Node, Pipe, Tank, TankShape};

use super::{HOUR, Planner, Tap, Zone};

#[derive(Clone, Copy)]
enum Storage {
    None,
    /// On a single riser from the streets.
    Floating,
    /// With the supply going in, and the streets fed from it.
    Through,
    /// A second tank, higher up, feeds the first.
    Series,
    /// A second tank beside the first, joined to it.
    SideBySide,
    /// Two tanks that one main fills, each with its own outlet.
    Forked,
}

impl Planner {
    pub(super) fn add_zone(&mut self) {
        let mut zone = Zone {
            head: self.dice.between(60.0, 160.0),
            flow: self.dice.spread(0.002, 0.06) / (1 + self.zones.len()) as f64,
            junctions: Vec::new(),
            tanks: Vec::new(),
        };
        self.add_streets(&mut zone);
        let inlet = self.add_storage(&mut zone);
        self.add_supply(&zone, &inlet);
        if self.dice.chance(0.2) {
            let id = self.any_junction(&zone);
            self.add_supply(
                &zone,
                &Tap {
                    id,
                    head: zone.head,
                },
            );
        }
        self.zones.push(zone);
    }

    /// Now and then a thin pipe joins two zones, perhaps through a check valve.
    pub(super) fn add_cross_connection(&mut self) {
        if let [first, .., last] = &self.zones.clone()[..]
            && self.dice.chance(0.25)
        {
            let (from, to) = (self.any_junction(first), self.any_junction(last));
            let mut pipe = self.pipe(0.1 * last.flow, 2000.0);
            pipe.check_valve = self.dice.chance(0.5);
            self.join(&from, &to, pipe);
        }
    }

    pub(super) fn any_junction(&mut self, zone: &Zone) -> Id {
        zone.junctions[self.dice.below(zone.junctions.len())].clone()
    }

    pub(super) fn add_junction(&mut self, junction: Junction) -> Id {
        let id = self.node_id("J");
        self.builder.nodes.push(Node::new(id.clone(), junction));
        id
    }

    pub(super) fn join(&mut self, from: &Id, to: &Id, kind: impl Into<LinkKind>) -> Id {
        let id: Id = format!("L{}", self.builder.links.len()).into();
        self.builder
            .add_link(from.clone(), to.clone(), Link::new(id.clone(), kind));
        id
    }

    /// A pipe of about this length that carries this flow at about a metre a second.
    pub(super) fn pipe(&mut self, flow: f64, length: f64) -> Pipe {
        let wall = Wall::HazenWilliams(self.dice.between(90.0, 140.0));
        Pipe::new(length * self.dice.spread(0.3, 2.0), self.bore(flow), wall)
    }

    pub(super) fn bore(&mut self, flow: f64) -> f64 {
        (flow / self.dice.spread(0.3, 1.2) / circle_area(1.0))
            .sqrt()
            .max(0.05)
    }

    /// Lays a pipe, which is now and then drawn against its flow.
    pub(super) fn lay(&mut self, from: &Id, to: &Id, flow: f64, length: f64) -> Id {
        let pipe = self.pipe(flow, length);
        if self.dice.chance(0.25) {
            self.join(to, from, pipe)
        } else {
            self.join(from, to, pipe)
        }
    }

    fn add_streets(&mut self, zone: &mut Zone) {
        let count = 1 + self.dice.below(5);
        for at in 0..count {
            let demand = Demand::new(zone.flow / count as f64 * self.dice.between(0.3, 1.2));
            let demand = match self.dice.pick(&["homes", "homes", "homes", "trade", ""]) {
                "" => demand,
                pattern => demand.with_pattern(pattern),
            };
            let mut junction =
                Junction::new(zone.head - self.dice.between(25.0, 55.0)).with_demand(demand);
            if self.dice.chance(0.05) {
                junction = junction.with_emitter(0.02 * zone.flow, 0.5);
            }
            let id = self.add_junction(junction);
            for _ in 0..at.min(1 + usize::from(self.dice.chance(0.3))) {
                let (from, mut street) = (self.any_junction(zone), self.pipe(zone.flow, 300.0));
                street.leakage =
                    (self.dice.chance(0.05)).then(|| Leakage::new(0.003 * zone.flow, 0.0));
                self.join(&from, &id, street);
            }
            zone.junctions.push(id);
        }
    }

    /// Adds the zone's tanks, and gives the place at which its supply enters.
    fn add_storage(&mut self, zone: &mut Zone) -> Tap {
        use Storage::{Floating, Forked, Series, SideBySide, Through};
        let layouts = [
            Storage::None,
            Floating,
            Floating,
            Through,
            Through,
            Series,
            SideBySide,
            Forked,
        ];
        let (layout, flow) = (self.dice.pick(&layouts), zone.flow);
        let street = Tap {
            id: zone.junctions[0].clone(),
            head: zone.head,
        };
        if matches!(layout, Storage::None) {
            return street;
        }
        let first = self.add_tank(zone, zone.head);
        let served = self.any_junction(zone);
        self.lay(&first.id, &served, 2.0 * flow, 200.0);
        match layout {
            Storage::None | Floating => street,
            Through => first,
            Series => {
                let head = zone.head + self.dice.between(5.0, 40.0);
                let upper = self.add_tank(zone, head);
                self.lay(&upper.id, &first.id, flow, 600.0);
                upper
            }
            SideBySide => {
                let head = zone.head + self.dice.pick(&[0.0, 0.0, 0.4]);
                let twin = self.add_tank(zone, head);
                self.lay(&twin.id, &first.id, 2.0 * flow, 20.0);
                if self.dice.chance(0.6) { twin } else { street }
            }
            Forked => {
                let head = zone.head + self.dice.pick(&[0.0, 1.0]);
                let (other, served) = (self.add_tank(zone, head), self.any_junction(zone));
                self.lay(&other.id, &served, flow, 400.0);
                let id = self.add_junction(Junction::new(zone.head - 15.0));
                self.lay(&id, &first.id, flow, 100.0);
                self.lay(&id, &other.id, flow, 100.0);
                Tap { id, head }
            }
        }
    }

    /// A tank with its top at `head`. Most hold hours of the zone's flow; some minutes, or seconds.
    fn add_tank(&mut self, zone: &mut Zone, head: f64) -> Tap {
        let dice = &mut self.dice;
        let seconds = match dice.between(0.0, 1.0) {
            ..0.04 => dice.spread(0.2, 20.0),
            ..0.16 => dice.spread(60.0, 900.0),
            _ => dice.spread(HOUR, 16.0 * HOUR),
        };
        // Whole seconds are too coarse to time such a tank.
        self.tells_steppings_apart |= seconds < HOUR;
        let (bottom, top) = (dice.pick(&[0.0, 0.5]), dice.pick(&[2.0, 4.3, 5.0, 6.1]));
        let area = zone.flow * seconds / (top - bottom);
        let shape = if dice.chance(0.15) {
            let points = vec![
                (0.0, 0.0),
                (0.4 * top, 0.15 * area * top),
                (top, area * top),
            ];
            TankShape::VolumeCurve(Curve::new(points).expect("the levels rise"))
        } else {
            TankShape::Cylinder((area / circle_area(1.0)).sqrt())
        };
        let within = dice.between(bottom, top);
        let level = dice.pick(&[bottom, top, within, within, within]);
        let mut tank = Tank::new(head - top, level, shape).with_levels(bottom, top);
        tank.overflow = dice.chance(0.15);
        let id = self.node_id("T");
        self.builder.nodes.push(Node::new(id.clone(), tank));
        zone.tanks.push(id.clone());
        Tap { id, head }
    }
}
