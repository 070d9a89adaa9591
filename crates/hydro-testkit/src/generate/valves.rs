//! Valves in each of their states, set to lose a given head at a given flow.

use hydro_core::{Curve, circle_area, cv_from_k, kv_from_k, positional_k};
use hydro_graph::{Link, Status, Valve, ValveKind};

use super::{Duty, Family, Maker};

const REGULATING: [ValveKind; 3] = [
    ValveKind::PressureReducing,
    ValveKind::PressureSustaining,
    ValveKind::FlowControl,
];

fn curve(points: Vec<(f64, f64)>) -> Curve {
    Curve::new(points).expect("the points are finite and in order")
}

impl Maker {
    /// A valve that carries the duty between two sites, upstream first.
    pub(super) fn valve(&mut self, duty: Duty, ends: [usize; 2]) -> Link {
        let (k, diameter) = if duty.drop == 0.0 {
            (
                0.0,
                (duty.flow / circle_area(1.0) / self.dice.spread(0.3, 3.0)).sqrt(),
            )
        } else {
            let k = self.dice.spread(0.5, 500.0);
            (k, self.bore_for(duty, k))
        };
        let open = Valve::new(ValveKind::Throttle, diameter, 0.0).with_minor_loss(k);
        let valve = match self.dice.below(20) {
            0 => {
                let mut valve = open;
                (valve.kind, valve.setting) = (self.dice.pick(&REGULATING), 0.5 * duty.flow);
                return Link::new("", valve).with_status(Status::Open);
            }
            1..=3 => self.throttle(open),
            4 | 5 if !(duty.reversed && self.family == Family::Epanet) => self.breaker(open, duty),
            6 | 7 if k > 0.0 => self.general(open, duty),
            8..=11 => self.flow_control(open, duty),
            _ if duty.reversed => self.flow_control(open, duty),
            _ => self.pressure_control(open, ends),
        };
        Link::new("", valve)
    }

    /// Takes away some or all of a valve's open loss, which its setting must then make up.
    fn loosen(&mut self, valve: &mut Valve) {
        valve.minor_loss *= self.dice.pick(&[0.0, 1.0]) * self.dice.between(0.01, 0.9);
    }

    fn throttle(&mut self, mut valve: Valve) -> Valve {
        let (k, diameter) = (valve.minor_loss, valve.diameter);
        (valve.kind, valve.setting) = match self.dice.below(4) {
            0 if k > 0.0 => (ValveKind::ThrottleKv, kv_from_k(k, diameter)),
            1 if k > 0.0 => (ValveKind::ThrottleCv, cv_from_k(k, diameter)),
            2 => {
                let (opening, share) = (self.dice.between(0.05, 1.0), self.dice.between(0.1, 0.8));
                valve.curve = (self.dice.chance(0.5))
                    .then(|| curve(vec![(0.0, 0.0), (0.5, share), (1.0, 1.0)]));
                valve.minor_loss /=
                    positional_k(1.0, opening, valve.curve.as_ref()).expect("it is open");
                (ValveKind::Positional, opening)
            }
            _ => (ValveKind::Throttle, k),
        };
        valve
    }

    /// The head that the valve itself takes, which leaves out any jet.
    fn own_drop(valve: &Valve, duty: Duty) -> f64 {
        let k = valve.minor_loss;
        if duty.into_air {
            duty.drop * k / (k + 1.0)
        } else {
            duty.drop
        }
    }

    fn breaker(&mut self, mut valve: Valve, duty: Duty) -> Valve {
        valve.kind = ValveKind::PressureBreaking;
        valve.setting = Self::own_drop(&valve, duty) * self.options.environment.specific_weight();
        if self.dice.chance(0.7) {
            self.loosen(&mut valve);
        } else {
            valve.setting *= self.dice.between(0.1, 0.9);
        }
        valve
    }

    fn general(&mut self, mut valve: Valve, duty: Duty) -> Valve {
        let threshold = if self.family != Family::Epanet && self.dice.chance(0.4) {
            0.3
        } else {
            0.0
        };
        let shape = [
            (0.0, threshold),
            (0.5, self.dice.between(0.35, 0.7)),
            (1.0, 1.0),
            (1.5, self.dice.between(1.2, 2.5)),
        ];
        let at = self.dice.between(0.1, 2.0);
        let scale = Self::own_drop(&valve, duty) / curve(shape.to_vec()).extended(at).0;
        valve.kind = ValveKind::General;
        valve.with_curve(curve(
            shape.map(|(q, h)| (q * duty.flow / at, h * scale)).to_vec(),
        ))
    }

    fn flow_control(&mut self, mut valve: Valve, duty: Duty) -> Valve {
        (valve.kind, valve.setting) = (ValveKind::FlowControl, duty.flow);
        if duty.reversed {
            valve.setting *= self.dice.spread(0.2, 5.0);
        } else if valve.minor_loss > 0.0 && self.dice.chance(0.6) {
            self.loosen(&mut valve);
        } else {
            valve.setting *= self.dice.spread(1.05, 5.0);
        }
        valve
    }

    fn pressure_control(&mut self, mut valve: Valve, [from, to]: [usize; 2]) -> Valve {
        let choices = [(REGULATING[0], to, 1.0), (REGULATING[1], from, -1.0)];
        let (kind, guarded, slack_side) = self.dice.pick(&choices);
        // A fixed head cannot be held: at exactly the setting, rounding would decide the flow.
        let active =
            valve.minor_loss > 0.0 && self.sites[guarded].is_junction() && self.dice.chance(0.7);
        let mut head = self.sites[guarded].head - self.sites[guarded].node.elevation();
        if active {
            self.loosen(&mut valve);
        } else {
            head += slack_side * self.dice.spread(0.05, 20.0);
        }
        (valve.kind, valve.setting) = (kind, head * self.options.environment.specific_weight());
        valve
    }
}
