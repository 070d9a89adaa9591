//! What brings water to a zone: a spring, a pumping station, or a main with its valve.

use hydro_core::{CurveFit, PumpCurve};
use hydro_graph::{
    Demand, Id, Junction, Node, Pattern, Pump, PumpDrive, Reservoir, Valve, ValveKind,
};

use super::{Planner, Tap, Zone};

/// A source must stand this far above an inlet to feed it by gravity, m.
const LEAST_FALL: f64 = 8.0;

impl Planner {
    pub(super) fn add_supply(&mut self, zone: &Zone, inlet: &Tap) {
        let flow = zone.flow * self.dice.spread(0.8, 3.0);
        if !zone.tanks.is_empty() && self.dice.chance(0.1) {
            let inflow = Demand::new(-0.4 * flow);
            let spring = self.add_junction(Junction::new(inlet.head - 5.0).with_demand(inflow));
            self.lay(&spring, &inlet.id, flow, 50.0);
            return;
        }
        let source = self.source_for(inlet);
        if source.head > inlet.head + LEAST_FALL {
            self.add_gravity_main(zone, &source, inlet, flow);
        } else {
            self.add_station(zone, &source, inlet, flow);
        }
    }

    /// A street or a tank of an earlier zone, or a new reservoir.
    fn source_for(&mut self, inlet: &Tap) -> Tap {
        if !self.zones.is_empty() && self.dice.chance(0.8) {
            let zone = self.zones[self.dice.below(self.zones.len())].clone();
            let id = match zone.tanks.first() {
                Some(tank) if self.dice.chance(0.5) => tank.clone(),
                _ => self.any_junction(&zone),
            };
            return Tap {
                id,
                head: zone.head,
            };
        }
        let head = inlet.head + self.dice.pick(&[-1.0, -1.0, 1.0]) * self.dice.between(10.0, 50.0);
        let id = self.node_id("R");
        self.builder
            .nodes
            .push(Node::new(id.clone(), Reservoir::new(head)));
        Tap { id, head }
    }

    /// A junction on a pipe to or from a tap, or now and then the tap itself.
    fn beside(&mut self, tap: &Tap, elevation: f64, flow: f64, length: f64) -> Id {
        if self.dice.chance(0.25) {
            return tap.id.clone();
        }
        let id = self.add_junction(Junction::new(elevation));
        self.lay(&id, &tap.id, flow, length);
        id
    }

    fn add_gravity_main(&mut self, zone: &Zone, source: &Tap, inlet: &Tap, flow: f64) {
        use ValveKind::{FlowControl, PressureReducing, PressureSustaining, Throttle};
        if self.dice.chance(0.4) {
            let mut main = self.pipe(flow, 1000.0);
            main.check_valve = self.dice.chance(0.3);
            let main = self.join(&source.id, &inlet.id, main);
            if self.dice.chance(0.3) {
                self.operate(zone, &main);
            }
            return;
        }
        let elevation = inlet.head - 20.0;
        let from = self.add_junction(Junction::new(elevation));
        self.lay(&source.id, &from, flow, 500.0);
        let to = self.beside(inlet, elevation, flow, 100.0);
        let kind = self.dice.pick(&[
            PressureReducing,
            PressureReducing,
            FlowControl,
            PressureSustaining,
            Throttle,
        ]);
        let setting = match kind {
            PressureReducing => {
                inlet.head - self.node(&to).elevation()
                    + self.dice.pick(&[-3.0, -1.0, 0.0, 2.0, 5.0])
            }
            PressureSustaining => source.head - elevation - self.dice.between(2.0, 10.0),
            FlowControl => flow,
            _ => self.dice.spread(5.0, 200.0),
        };
        let is_pressure = matches!(kind, PressureReducing | PressureSustaining);
        let setting = if is_pressure {
            self.pressure(setting)
        } else {
            setting
        };
        let valve =
            Valve::new(kind, self.bore(flow), setting).with_minor_loss(self.dice.pick(&[0.0, 3.0]));
        // Explicit steps find a valve that meets its tank directly either wide open or shut.
        self.tells_steppings_apart |= self.node(&to).as_tank().is_some();
        let valve = self.join(&from, &to, valve);
        if self.dice.chance(0.4) {
            self.turn_down_at_night(&valve, setting);
        }
    }

    fn add_station(&mut self, zone: &Zone, source: &Tap, inlet: &Tap, flow: f64) {
        let elevation = source.head.min(inlet.head) - 15.0;
        let suction = self.beside(source, elevation, 2.0 * flow, 30.0);
        let delivery = self.beside(inlet, elevation, 1.5 * flow, 500.0);
        let lift = (inlet.head - source.head).max(0.0) + self.dice.between(4.0, 12.0);
        let count = 1 + usize::from(self.dice.chance(0.35));
        for _ in 0..count {
            let duty = flow / count as f64 * self.dice.between(0.8, 1.3);
            let mut pump = Pump::new(match self.dice.below(12) {
                0 if !zone.tanks.is_empty() => PumpDrive::Flow(duty),
                1 => PumpDrive::HydraulicPower(self.pressure(lift) * duty),
                _ => {
                    let points = vec![(0.0, 1.3 * lift), (duty, lift), (1.8 * duty, 0.3 * lift)];
                    let fit = self
                        .dice
                        .pick(&[CurveFit::Power, CurveFit::Power, CurveFit::Linear]);
                    PumpDrive::Curve(PumpCurve::new(points, fit).expect("the curve falls"))
                }
            });
            let is_scheduled = self.dice.chance(0.12);
            pump.speed_pattern = is_scheduled.then(|| self.add_schedule());
            let pump = self.join(&suction, &delivery, pump);
            if self.dice.chance(if is_scheduled { 0.15 } else { 0.8 }) {
                self.tells_steppings_apart |= is_scheduled;
                self.operate(zone, &pump);
            }
        }
    }

    fn add_schedule(&mut self) -> Id {
        let id: Id = format!("speeds{}", self.builder.patterns.len()).into();
        let speeds: Vec<f64> = (0..12)
            .map(|_| self.dice.pick(&[0.0, 0.9, 1.0, 1.0, 1.1]))
            .collect();
        self.builder.patterns.push(Pattern::new(id.clone(), speeds));
        id
    }
}
