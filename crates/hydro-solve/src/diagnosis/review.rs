//! Numbers that are valid but hardly what was meant.

use hydro_core::{Fitting, FittingKind, NamedFitting, Quantity, Wall};
use hydro_graph::{
    DemandModel, FittingShape, Link, LinkIndex, LinkKind, Network, Node, NodeKind, Pipe, Pump,
    Status, Target, Valve, ValveKind,
};

use super::operation::{review_operation, undone_in};
use super::{Concern, Finding, Observation, group};
use crate::Solution;

/// In m.
const HIGHEST_GROUND: f64 = 12e3;
/// In m³/s.
const LARGEST_DEMAND: f64 = 50.0;
/// In m.
const WIDEST_BORE: f64 = 15.0;
/// In m.
const LONGEST_PIPE: f64 = 2e6;
/// A bore under the first, m, is a capillary, and none is longer than the second.
const CAPILLARY: (f64, f64) = (2e-3, 100.0);
/// A pressure under this, Pa, was surely meant in metres, kPa or psi.
const LEAST_PRESSURE: f64 = 200.0;
/// The friction laws hold for a roughness up to this share of the bore.
const ROUGHEST: f64 = 0.05;
/// No pump runs at more than this many times its rated speed.
const FASTEST: f64 = 10.0;
/// The trims for which the affinity laws are a fair guide.
const MODEST_TRIMS: std::ops::RangeInclusive<f64> = 0.7..=1.3;
/// The kinematic viscosities of liquid water, m²/s.
const WATERY: std::ops::Range<f64> = 0.2e-6..2e-6;

/// Warnings about a network's inputs, which need no solution.
pub fn review(network: &Network) -> Vec<Finding> {
    let nodes = network.nodes().map(|(index, _)| Target::Node(index));
    let links = network.links().map(|(index, _)| Target::Link(index));
    let seen = observe(network, nodes.chain(links).chain([Target::Network]));
    let mut findings = group(network, seen, |_| String::new());
    findings.extend(review_operation(network));
    findings
}

/// Warnings about changes to a network: values that they made implausible, and those that controls undid.
///
/// `after` is the solution with these elements changed. The cost follows their number.
pub fn review_changes(
    before: &Network,
    after: &Solution,
    changed: impl IntoIterator<Item = Target>,
) -> Vec<Finding> {
    let mut seen = observe(after.network(), changed);
    if seen.is_empty() && after.undone.is_empty() {
        return Vec::new();
    }
    seen.retain(|new| !observe(before, [new.target]).contains(new));
    let mut named = std::collections::HashSet::new();
    seen.retain(|new| named.insert((new.concern, new.target)));
    let mut findings = group(after.network(), seen, |_| String::new());
    findings.extend(undone_in(after));
    findings
}

fn observe(network: &Network, targets: impl IntoIterator<Item = Target>) -> Vec<Observation> {
    let mut reviewer = Reviewer {
        network,
        target: Target::Network,
        seen: Vec::new(),
    };
    for target in targets {
        reviewer.target = target;
        match target {
            Target::Node(node) => reviewer.node(network.node(node)),
            Target::Link(link) => reviewer.link(link),
            _ => reviewer.options(),
        }
    }
    reviewer.seen
}

struct Reviewer<'a> {
    network: &'a Network,
    target: Target,
    seen: Vec<Observation>,
}

impl Reviewer<'_> {
    fn doubt(&mut self, concern: Concern, value: f64, is_odd: bool) {
        if is_odd {
            let target = self.target;
            self.seen.push(Observation {
                concern,
                target,
                value,
            });
        }
    }

    fn is_liquid(&self) -> bool {
        !self.network.environment().fluid.is_gas()
    }

    fn doubt_pressure(&mut self, pressure: f64) {
        self.doubt(
            Concern::Setting,
            pressure,
            self.is_liquid() && pressure > 0.0 && pressure < LEAST_PRESSURE,
        );
    }

    fn options(&mut self) {
        let options = self.network.options();
        if options.demand_model == DemandModel::PressureDriven {
            self.doubt_pressure(options.pressure_limits.required);
        }
    }

    fn node(&mut self, node: &Node) {
        if self.is_liquid() {
            let demand = node.as_junction().map_or(0.0, |it| it.base_demand());
            self.doubt(
                Concern::Elevation,
                node.elevation(),
                node.elevation().abs() > HIGHEST_GROUND,
            );
            self.doubt(Concern::Demand, demand, demand.abs() > LARGEST_DEMAND);
        }
    }

    fn link(&mut self, index: LinkIndex) {
        let (link, (from, to)) = (self.network.link(index), self.network.ends(index));
        match &link.kind {
            LinkKind::Pump(pump) => self.pump(index, pump, self.network.node(from)),
            LinkKind::Valve(valve) => self.valve(valve, link.status),
            _ => {}
        }
        let is_jet = matches!(self.network.node(to).kind, NodeKind::Outlet(_));
        self.doubt(Concern::SecondExit, 0.0, is_jet && has_exit(link));
        let Some([section, _]) = link.end_sections() else {
            return;
        };
        let bore = section.hydraulic_diameter();
        // Programs give a valve that loses nothing a huge bore, for want of any.
        let has_no_loss = link.as_valve().is_some_and(|valve| {
            valve.minor_loss == 0.0 && valve.kind.setting_quantity() != Some(Quantity::Number)
        });
        self.doubt(Concern::Diameter, bore, bore > WIDEST_BORE && !has_no_loss);
        if let Some(pipe) = link.as_pipe() {
            self.pipe(pipe, bore);
        }
    }

    fn pump(&mut self, index: LinkIndex, pump: &Pump, suction: &Node) {
        let (ordered, status) = (self.network.ordered(index), self.network.link(index).status);
        let is_opened = ordered.status && !ordered.setting && status == Status::Open;
        self.doubt(
            Concern::NoSpeed,
            0.0,
            is_opened && pump.speed == 0.0 && pump.speed_pattern.is_none(),
        );
        self.doubt(Concern::Speed, pump.speed, pump.speed > FASTEST);
        self.doubt(
            Concern::DeepTrim,
            pump.trim,
            !MODEST_TRIMS.contains(&pump.trim),
        );
        let is_placed = pump.elevation.is_some() || suction.as_junction().is_some();
        self.doubt(
            Concern::AssumedInlet,
            suction.elevation(),
            !is_placed && pump.npsh_required.is_some(),
        );
    }

    fn valve(&mut self, valve: &Valve, status: Status) {
        let is_lossless = valve.open_k() == 0.0;
        match valve.kind {
            ValveKind::PressureReducing | ValveKind::PressureSustaining => {
                self.doubt_pressure(valve.setting)
            }
            ValveKind::Positional => {
                let is_throttled =
                    status == Status::Active && valve.setting > 0.0 && valve.setting < 1.0;
                self.doubt(Concern::Lossless, 0.0, is_lossless && is_throttled);
            }
            ValveKind::ThrottleKv | ValveKind::ThrottleCv => {
                self.doubt(
                    Concern::Unthrottled,
                    0.0,
                    is_lossless && status == Status::Open,
                );
            }
            _ => {}
        }
    }

    fn pipe(&mut self, pipe: &Pipe, bore: f64) {
        self.doubt(Concern::Length, pipe.length, pipe.length > LONGEST_PIPE);
        if bore < CAPILLARY.0 && pipe.length > CAPILLARY.1 {
            return self.doubt(Concern::Hairline, bore, true);
        }
        let (coefficient, usual, is_for_water) = match pipe.wall {
            Wall::HazenWilliams(c) => (c, 10.0..=250.0, true),
            Wall::Manning(n) => (n, 0.002..=0.2, true),
            Wall::FrictionFactor(f) => (f, 0.0..=1.0, false),
            other => {
                let share = other.roughness().unwrap_or(0.0) / bore;
                let concern = if share < 0.5 {
                    Concern::Roughness
                } else {
                    Concern::Blocked
                };
                return self.doubt(concern, share, share > ROUGHEST);
            }
        };
        self.doubt(
            Concern::Coefficient,
            coefficient,
            !usual.contains(&coefficient),
        );
        let viscosity = self.network.environment().fluid.kinematic_viscosity();
        self.doubt(
            Concern::NotWater,
            0.0,
            is_for_water && !WATERY.contains(&viscosity),
        );
    }
}

fn has_exit(link: &Link) -> bool {
    let is_exit = |fitting: &Fitting| {
        fitting.count > 0
            && matches!(
                fitting.kind,
                FittingKind::Named(NamedFitting::Exit) | FittingKind::Rated(NamedFitting::Exit, _)
            )
    };
    match &link.kind {
        LinkKind::Pipe(pipe) => pipe.fittings.iter().any(is_exit),
        LinkKind::Fitting(link) => {
            matches!(&link.shape, FittingShape::Uniform(fitting) if is_exit(fitting))
        }
        _ => false,
    }
}
