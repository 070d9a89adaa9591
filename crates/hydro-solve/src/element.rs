//! Every link and outflow in one form: a law of head loss, bounds on the flow, perhaps a regulator.

use hydro_core::{
    AreaChangeLaw, ConstantPowerLaw, Curve, Emitter, Environment, Leak, Loss, PipeLaw,
    PressureDemand, PumpCurve, circle_area, k_from_cv, k_from_kv, positional_k,
};
use hydro_graph::{
    FittingShape, LinkIndex, LinkKind, Network, Pipe, Pump, PumpDrive, Status, TurbineDuty, Valve,
    ValveKind,
};

use crate::conditions::{Conditions, Gate, Setting};

/// The head, m, that a machine would spend to keep its flow or its power. No real one gets near.
pub(crate) const MACHINE_LIMIT: f64 = 1e6;

/// A loss coefficient above this is its author's way of closing a link.
const CLOSING_K: f64 = 1e15;

/// Head loss as a function of flow.
#[derive(Debug, Clone)]
pub(crate) enum Law {
    Pipe(PipeLaw),
    Quadratic {
        forward: f64,
        reverse: f64,
    },
    AreaChange(Box<AreaChangeLaw>),
    Constant(f64),
    /// A machine that holds its upper bound of flow with any head up to [`MACHINE_LIMIT`].
    Driven,
    Breaker {
        least: f64,
        resistance: f64,
    },
    General(Curve),
    PumpCurve {
        curve: PumpCurve,
        speed: f64,
    },
    /// Below `stall_flow` the gain is continued by its tangent, so that it stays finite.
    PumpPower {
        law: Box<ConstantPowerLaw>,
        stall_flow: f64,
    },
    Emitter(Emitter),
    Leak(Leak),
    Demand(PressureDemand),
    /// A fixed demand that gives way, with its slope.
    Ration(f64),
    /// A tank's level against its inflow, with its slope.
    Storage(f64),
}

/// A valve's hold on the head at one of its ends.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Regulator {
    Reduce(f64),
    Sustain(f64),
}

impl Regulator {
    /// How far the held head is on the wrong side of the setting.
    pub(crate) fn excess(self, from_head: f64, to_head: f64) -> f64 {
        match self {
            Self::Reduce(setting) => to_head - setting,
            Self::Sustain(setting) => setting - from_head,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Element {
    pub(crate) law: Law,
    /// The velocity head that leaves by an outlet, over flow squared.
    pub(crate) exit: f64,
    /// Added to the loss: the head that an outflow discharges against.
    pub(crate) lift: f64,
    pub(crate) least_flow: f64,
    pub(crate) most_flow: f64,
    pub(crate) regulator: Option<Regulator>,
    /// Whether a tank at one end shows another head to each direction of flow.
    pub(crate) two_faced: bool,
    /// The size of flow to expect, which scales first guesses and tolerances.
    pub(crate) typical_flow: f64,
}

impl Element {
    pub(crate) fn new(law: Law, typical_flow: f64) -> Self {
        let (least_flow, most_flow) = (f64::NEG_INFINITY, f64::INFINITY);
        Self {
            law,
            exit: 0.0,
            lift: 0.0,
            least_flow,
            most_flow,
            regulator: None,
            two_faced: false,
            typical_flow,
        }
    }

    pub(crate) fn within(mut self, least_flow: f64, most_flow: f64) -> Self {
        self.least_flow = self.least_flow.max(least_flow);
        self.most_flow = self.most_flow.min(most_flow);
        self
    }

    fn one_way(self) -> Self {
        self.within(0.0, f64::INFINITY)
    }

    pub(crate) fn shut(self) -> Self {
        self.within(0.0, 0.0)
    }

    fn driven(flow: f64) -> Self {
        Self::new(Law::Driven, if flow > 0.0 { flow } else { 1.0 }).within(0.0, flow)
    }

    /// A link as it is set under these conditions.
    pub(crate) fn of_link(network: &Network, index: LinkIndex, conditions: &Conditions) -> Self {
        let (link, setting) = (network.link(index), conditions.settings[index.index()]);
        let mut element = match setting.imposed_flow {
            Some(flow) => Self::driven(flow),
            None => Self::unbounded(network, index, setting),
        };
        if link.is_one_way() {
            element = element.one_way();
        }
        if setting.status == Status::Closed && setting.imposed_flow.is_none() || setting.stalled {
            element = element.shut();
        }
        let (from, to) = network.ends(index);
        let gates = [from, to].map(|node| conditions.gates[node.index()]);
        let lets =
            |from: Gate, to: Gate| (from.supplies || from.passes) && (to.accepts || to.passes);
        if !lets(gates[0], gates[1]) {
            element.most_flow = 0.0;
        }
        if !lets(gates[1], gates[0]) {
            element.least_flow = 0.0;
        }
        element.two_faced = gates.iter().any(|gate| gate.passes);
        for (end, _) in gates.iter().enumerate().filter(|(_, gate)| gate.jet) {
            let area = link.end_sections().map(|sections| sections[end].area());
            element.exit = area.map_or(0.0, |area| {
                network.environment().minor_resistance(1.0, area)
            });
        }
        element
    }

    fn unbounded(network: &Network, index: LinkIndex, setting: Setting) -> Self {
        let environment = network.environment();
        match &network.link(index).kind {
            LinkKind::Pipe(pipe) => {
                let law = pipe_law(pipe, environment);
                match pipe.minor_loss > CLOSING_K {
                    true => Self::new(Law::Constant(0.0), law.area()).shut(),
                    false => Self::new(Law::Pipe(law), law.area()),
                }
            }
            LinkKind::Fitting(link) => {
                let area = circle_area(link.diameter);
                let law = match &link.shape {
                    FittingShape::Uniform(fitting) => Law::Quadratic {
                        forward: environment.minor_resistance(fitting.k_forward(), area),
                        reverse: environment.minor_resistance(fitting.k_reverse(), area),
                    },
                    FittingShape::AreaChange {
                        change,
                        to_diameter,
                    } => Law::AreaChange(
                        AreaChangeLaw::new(*change, link.diameter, *to_diameter, environment)
                            .into(),
                    ),
                    other => unreachable!("no law for {other:?}"),
                };
                Self::new(law, area)
            }
            LinkKind::Pump(pump) => Self::of_pump(network, pump, setting.value),
            LinkKind::Turbine(turbine) => match turbine.duty {
                TurbineDuty::Flow(flow) => Self::driven(flow),
                TurbineDuty::Head(head) => {
                    Self::new(Law::Constant(head), neighbours_flow(network, index))
                }
                other => unreachable!("no law for {other:?}"),
            },
            LinkKind::Valve(valve) => Self::of_valve(network, index, valve, setting),
            other => unreachable!("no law for {other:?}"),
        }
    }

    fn of_pump(network: &Network, pump: &Pump, speed: f64) -> Self {
        const TYPICAL_GAIN: f64 = 50.0;
        const TYPICAL_FLOW: f64 = 0.01;
        let by_power = |watts: f64, efficiency| {
            let law = ConstantPowerLaw::new(watts, speed, efficiency, network.environment());
            let flow_at = |gain: f64| law.head(1e-12).0 * 1e-12 / gain;
            let (stall_flow, typical_flow) =
                (flow_at(MACHINE_LIMIT), law.head(1.0).0 / TYPICAL_GAIN);
            Self::new(
                Law::PumpPower {
                    law: law.into(),
                    stall_flow,
                },
                typical_flow.max(stall_flow),
            )
        };
        match &pump.drive {
            _ if speed < 1e-9 => Self::new(Law::Constant(0.0), TYPICAL_FLOW).shut(),
            PumpDrive::Curve(curve) => Self::new(
                Law::PumpCurve {
                    curve: curve.clone(),
                    speed,
                },
                curve.design_flow(speed),
            ),
            PumpDrive::Power(watts) => {
                by_power(*watts, crate::power::efficiency_of(network, pump).as_ref())
            }
            PumpDrive::HydraulicPower(watts) => by_power(*watts, None),
            PumpDrive::Head(head) => Self::new(Law::Constant(-head * speed * speed), TYPICAL_FLOW),
            PumpDrive::Flow(flow) => Self::driven(flow * speed),
            other => unreachable!("no law for {other:?}"),
        }
    }

    fn of_valve(network: &Network, index: LinkIndex, valve: &Valve, setting: Setting) -> Self {
        let (environment, area) = (network.environment(), circle_area(valve.diameter));
        let with_k = |k: f64| {
            if k > CLOSING_K {
                return Self::new(Law::Constant(0.0), area).shut();
            }
            let resistance = environment.minor_resistance(k, area);
            Self::new(
                Law::Quadratic {
                    forward: resistance,
                    reverse: resistance,
                },
                area,
            )
        };
        let open = with_k(valve.minor_loss);
        let (value, head) = (setting.value, setting.value / environment.specific_weight());
        let (from, to) = network.ends(index);
        let regulated = |regulator| Self {
            regulator: Some(regulator),
            ..open.clone().one_way()
        };
        match (valve.kind, &valve.curve) {
            (ValveKind::General, Some(curve)) => Self::new(Law::General(curve.clone()), area),
            _ if setting.status != Status::Active => open,
            (ValveKind::PressureReducing, _) => {
                regulated(Regulator::Reduce(network.node(to).elevation() + head))
            }
            (ValveKind::PressureSustaining, _) => {
                regulated(Regulator::Sustain(network.node(from).elevation() + head))
            }
            (ValveKind::PressureBreaking, _) if head > 0.0 => {
                let resistance = environment.minor_resistance(valve.minor_loss, area);
                Self::new(
                    Law::Breaker {
                        least: head,
                        resistance,
                    },
                    area,
                )
            }
            (ValveKind::PressureBreaking, _) => open,
            (ValveKind::FlowControl, _) => open.within(f64::NEG_INFINITY, value),
            (ValveKind::Throttle, _) => with_k(value),
            (ValveKind::ThrottleKv | ValveKind::ThrottleCv, _) if value < 1e-12 => open.shut(),
            (ValveKind::ThrottleKv, _) => with_k(k_from_kv(value, valve.diameter)),
            (ValveKind::ThrottleCv, _) => with_k(k_from_cv(value, valve.diameter)),
            (ValveKind::Positional, curve) => positional_k(valve.minor_loss, value, curve.as_ref())
                .map_or_else(|| open.shut(), with_k),
            (other, _) => unreachable!("no law for {other:?}"),
        }
    }

    pub(crate) fn is_shut(&self) -> bool {
        self.least_flow == self.most_flow
    }

    /// Whether it passes any flow either way, with a loss that is smooth and zero at rest.
    pub(crate) fn is_plain(&self) -> bool {
        matches!(
            self.law,
            Law::Pipe(_) | Law::Quadratic { .. } | Law::AreaChange(_)
        ) && (self.least_flow, self.most_flow) == (f64::NEG_INFINITY, f64::INFINITY)
    }

    pub(crate) fn is_machine(&self) -> bool {
        matches!(
            self.law,
            Law::PumpCurve { .. } | Law::PumpPower { .. } | Law::Driven
        )
    }

    /// Whether the loss jumps at rest, so that a small head moves nothing either way.
    pub(crate) fn has_dead_band(&self) -> bool {
        matches!(self.law, Law::Breaker { .. } | Law::General(_)) && self.loss(0.0).head > 0.0
    }

    /// Whether the loss grows from rest like a power of the flow.
    pub(crate) fn is_resistive(&self) -> bool {
        matches!(
            self.law,
            Law::Pipe(_)
                | Law::Quadratic { .. }
                | Law::AreaChange(_)
                | Law::Emitter(_)
                | Law::Leak(_)
                | Law::Demand(_)
        )
    }

    /// The loss at a flow within the bounds.
    #[inline(never)]
    pub(crate) fn loss(&self, flow: f64) -> Loss {
        let gain = |(head, slope): (f64, f64)| Loss::new(-head, -slope);
        let odd =
            |loss: Loss| Loss::new(if flow < 0.0 { -loss.head } else { loss.head }, loss.slope);
        let own = match &self.law {
            Law::Pipe(law) => law.loss(flow),
            Law::Quadratic { forward, reverse } => {
                Loss::quadratic(if flow < 0.0 { *reverse } else { *forward }, flow)
            }
            Law::AreaChange(law) => law.loss(flow),
            Law::Constant(head) => Loss::new(*head, 0.0),
            Law::Driven => Loss::new(-MACHINE_LIMIT, 0.0),
            Law::Breaker { least, resistance } => {
                let open = Loss::quadratic(*resistance, flow.abs());
                odd(if open.head > *least {
                    open
                } else {
                    Loss::new(*least, 0.0)
                })
            }
            Law::General(curve) => odd(general_loss(curve, flow.abs())),
            Law::PumpCurve { curve, speed } => gain(curve.head(flow, *speed)),
            Law::PumpPower { law, stall_flow } => {
                let (head, slope) = law.head(flow.max(*stall_flow));
                gain((head + slope * (flow - stall_flow).min(0.0), slope))
            }
            Law::Emitter(law) => law.loss(flow),
            Law::Leak(law) => law.loss(flow),
            Law::Demand(law) => law.loss(flow),
            Law::Ration(slope) | Law::Storage(slope) => Loss::new(slope * flow, *slope),
        };
        own + Loss::quadratic(self.exit, flow) + Loss::new(self.lift, 0.0)
    }

    /// The loss alone, which is cheaper for a pipe.
    #[inline(always)]
    pub(crate) fn head_loss(&self, flow: f64) -> f64 {
        match &self.law {
            Law::Pipe(law) if self.exit == 0.0 => law.head_loss(flow),
            Law::Quadratic { forward, reverse } if forward == reverse => {
                (forward + self.exit) * flow.abs() * flow
            }
            _ => self.loss(flow).head,
        }
    }

    /// The flow that an outflow would have at this head, bounds aside.
    pub(crate) fn outflow_at(&self, head: f64) -> Option<f64> {
        match &self.law {
            Law::Emitter(law) => Some(law.flow(head - self.lift)),
            Law::Leak(law) => Some(law.flow(head - self.lift)),
            Law::Demand(law) => Some(law.flow(head - self.lift)),
            _ => None,
        }
    }

    /// The head gained along the rising parts of a pump's curve up to this flow.
    pub(crate) fn rise(&self, flow: f64) -> Loss {
        match &self.law {
            Law::PumpCurve { curve, speed } => {
                let (head, slope) = curve.rise(flow, *speed);
                Loss::new(head, slope)
            }
            _ => Loss::default(),
        }
    }
}

pub(crate) fn pipe_law(pipe: &Pipe, environment: &Environment) -> PipeLaw {
    PipeLaw::new(
        pipe.length,
        &pipe.section,
        pipe.wall,
        pipe.minor_loss,
        &pipe.fittings,
        environment,
    )
}

/// Where extending the first segment would give a gain, the curve runs to the origin instead.
fn general_loss(curve: &Curve, flow: f64) -> Loss {
    let (first_flow, first_loss) = curve.points()[0];
    let (head, slope) = match held_loss(curve, flow) {
        Some(held) => (held, 0.0),
        None if flow < first_flow && curve.extended(0.0).0 < 0.0 => {
            (first_loss * flow / first_flow, first_loss / first_flow)
        }
        None => curve.extended(flow),
    };
    Loss::new(head, slope)
}

/// Where a valve's curve dips, the highest loss before the dip. A falling loss has no stable flow.
pub(crate) fn held_loss(curve: &Curve, flow: f64) -> Option<f64> {
    let points = curve.points();
    let passed = points.iter().take_while(|point| point.0 <= flow);
    let highest = passed.fold(points[0].1, |highest, point| point.1.max(highest));
    let (loss, slope) = curve.extended(flow);
    let dips = slope < 0.0 || flow >= points[0].0 && loss < highest - 1e-12 * highest;
    dips.then_some(highest)
}

/// One metre a second in the first pipe that touches a link with no bore of its own.
fn neighbours_flow(network: &Network, index: LinkIndex) -> f64 {
    let (from, to) = network.ends(index);
    let mut neighbours = network.hops_from(from).chain(network.hops_from(to));
    neighbours
        .find_map(|hop| network.link(hop.link).end_sections())
        .map_or(0.01, |sections| sections[0].area())
}
