//! The results at one node or in one link.

use hydro_core::{PipeFlow, Regime, kv_from_loss};
use hydro_graph::element::{Element, Law, pipe_law};
use hydro_graph::{Link, LinkIndex, LinkKind, Node, NodeIndex, NodeKind, Status, ValveKind};

use crate::model::State;
use crate::model::outflow::{Outflow, OutflowKind};
use crate::model::settings::Setting;
use crate::{Metric, Solution};

/// Methods that read one metric each.
macro_rules! shorthands {
    ($($method:ident $metric:ident,)+) => {$(
        #[doc = concat!("See [`Metric::", stringify!($metric), "`].")]
        pub fn $method(self) -> Option<f64> {
            self.get(Metric::$metric)
        }
    )+};
}

/// The results at one node, in SI.
#[derive(Debug, Clone, Copy)]
pub struct NodeResult<'a> {
    pub(crate) solution: &'a Solution,
    pub(crate) index: NodeIndex,
}

impl<'a> NodeResult<'a> {
    /// The node's position in the network.
    pub fn index(self) -> NodeIndex {
        self.index
    }

    /// The node itself.
    #[inline]
    pub fn node(self) -> &'a Node {
        self.solution.network.node(self.index)
    }

    /// The node's id.
    pub fn id(self) -> &'a str {
        &self.node().id
    }

    /// The total head, unless the equations leave it undetermined.
    #[inline]
    pub fn head(self) -> Option<f64> {
        self.solution.hydraulics.head(self.index)
    }

    /// See [`Metric::PressureHead`].
    #[inline]
    pub fn pressure_head(self) -> Option<f64> {
        Some(self.head()? - self.node().elevation())
    }

    /// See [`Metric::Pressure`].
    #[inline]
    pub fn pressure(self) -> Option<f64> {
        Some(self.pressure_head()? * self.solution.network.environment().specific_weight())
    }

    /// See [`Metric::Demand`].
    #[inline]
    pub fn demand(self) -> f64 {
        self.solution.balance.demands[self.index.index()]
    }

    shorthands! { level Level, unmet_demand UnmetDemand, }

    /// The solution's [`quality_metric`](Solution::quality_metric) here.
    pub fn quality(self) -> Option<f64> {
        let qualities = self.solution.qualities.as_ref()?;
        Some(qualities.nodes[self.index.index()]).filter(|value| !value.is_nan())
    }

    /// A result, or nothing where it is undetermined or does not apply.
    pub fn get(self, metric: Metric) -> Option<f64> {
        let state = |kind| {
            self.solution.hydraulics.outflow(Outflow {
                node: self.index,
                kind,
            })
        };
        let flow = |kind| state(kind).map_or(0.0, |state| state.flow);
        let lack = |kind| state(kind).map_or(0.0, |state| state.asked - state.flow);
        match (metric, &self.node().kind) {
            (Metric::Head, _) => self.head(),
            (Metric::Pressure, _) => self.pressure(),
            (Metric::PressureHead, _) | (Metric::Level, NodeKind::Tank(_)) => self.pressure_head(),
            (Metric::Demand, _) => Some(self.demand()),
            (Metric::Volume, NodeKind::Tank(tank)) => Some(tank.volume_at(self.pressure_head()?)),
            (Metric::RequestedDemand, NodeKind::Junction(_)) => {
                Some(self.solution.conditions.requested[self.index.index()])
            }
            (Metric::UnmetDemand, NodeKind::Junction(_)) => {
                Some(lack(OutflowKind::PressureDemand) + lack(OutflowKind::Ration))
            }
            (Metric::EmitterFlow, NodeKind::Junction(_)) => Some(flow(OutflowKind::Emitter)),
            (Metric::Leakage, NodeKind::Junction(_)) => Some(flow(OutflowKind::Leak)),
            _ if self.solution.quality_metric() == Some(metric) => self.quality(),
            _ => None,
        }
    }
}

/// The results in one link, in SI.
#[derive(Debug, Clone, Copy)]
pub struct LinkResult<'a> {
    pub(crate) solution: &'a Solution,
    pub(crate) index: LinkIndex,
}

impl<'a> LinkResult<'a> {
    /// The link's position in the network.
    pub fn index(self) -> LinkIndex {
        self.index
    }

    /// The link itself.
    #[inline]
    pub fn link(self) -> &'a Link {
        self.solution.network.link(self.index)
    }

    /// The link's id.
    pub fn id(self) -> &'a str {
        &self.link().id
    }

    /// The results at its start and at its end.
    #[inline]
    pub fn ends(self) -> [NodeResult<'a>; 2] {
        <[NodeIndex; 2]>::from(self.solution.network.ends(self.index))
            .map(|node| self.solution.node_at(node))
    }

    /// Positive from its start to its end.
    #[inline]
    pub fn flow(self) -> f64 {
        self.solution.hydraulics.flows[self.index.index()]
    }

    /// How it ends up: closed also when a check valve, a stalled pump or a full tank stops it.
    pub fn status(self) -> Status {
        let follows = self.present_setting().status == Status::Active;
        match (self.state(), self.link().as_valve().map(|valve| valve.kind)) {
            (State::Lower | State::Upper, _) if self.flow() == 0.0 => Status::Closed,
            (State::Regulating | State::Upper, Some(_)) => Status::Active,
            (
                _,
                Some(
                    ValveKind::PressureReducing
                    | ValveKind::PressureSustaining
                    | ValveKind::FlowControl,
                )
                | None,
            ) => Status::Open,
            _ if follows => Status::Active,
            _ => Status::Open,
        }
    }

    /// How it is set, after patterns and controls.
    pub fn set_status(self) -> Status {
        self.present_setting().status
    }

    /// A pump's speed or a valve's setting after patterns and controls, even while it is closed.
    pub fn setting(self) -> Option<f64> {
        self.link().setting().map(|_| self.present_setting().value)
    }

    /// The head at its start less the head at its end, where that is determined.
    #[inline]
    pub fn head_loss(self) -> Option<f64> {
        let hydraulics = &self.solution.hydraulics;
        let [from, to] = self.ends().map(|end| end.index.index());
        let by_its_law = self.state() == State::Free && self.solution.is_solved();
        (by_its_law || hydraulics.determined[from] && hydraulics.determined[to])
            .then(|| hydraulics.heads[from] - hydraulics.heads[to])
    }

    /// What a tank at either end takes from its head to hold its flow back, m.
    pub(crate) fn throttle(self) -> f64 {
        let (from, to) = self.solution.network.ends(self.index);
        let (from, to) = if self.flow() < 0.0 {
            (to, from)
        } else {
            (from, to)
        };
        let hydraulics = &self.solution.hydraulics;
        hydraulics.throttle(to).max(0.0) - hydraulics.throttle(from).min(0.0)
    }

    /// Whether it runs from an empty tank or into a full one, which can neither gain nor lose.
    pub(crate) fn is_held_back(self) -> bool {
        let [from, to] = self.ends();
        let gate = |end: NodeResult| self.solution.conditions.gates[end.index.index()];
        let is_level = |end: NodeResult| {
            gate(end).passes
                && end.demand().abs() <= self.solution.network.options().tolerances.mass
        };
        !gate(from).supplies && is_level(from) || !gate(to).accepts && is_level(to)
    }

    /// The head that a machine itself takes. One that is set to a flow slows down instead of being throttled.
    pub(crate) fn machine_loss(self) -> Option<f64> {
        match self.throttle() {
            0.0 => self.head_loss(),
            _ if matches!(self.element().law, Law::Driven) => self.head_loss(),
            throttle => Some(self.head_loss()? - throttle),
        }
    }

    /// See [`Metric::Velocity`].
    #[inline]
    pub fn velocity(self) -> Option<f64> {
        let [start, end] = self.link().end_areas()?;
        Some(self.flow() / start.min(end))
    }

    /// Whether the flow in a pipe, fitting or valve is laminar, transitional or turbulent.
    pub fn regime(self) -> Option<Regime> {
        Some(
            self.solution
                .network
                .environment()
                .friction
                .regime(self.reynolds()?),
        )
    }

    /// See [`Metric::Reynolds`].
    pub fn reynolds(self) -> Option<f64> {
        let [start, end] = self.link().end_sections()?;
        let diameter = start.hydraulic_diameter().min(end.hydraulic_diameter());
        Some(
            self.velocity()?.abs() * diameter
                / self
                    .solution
                    .network
                    .environment()
                    .fluid
                    .kinematic_viscosity(),
        )
    }

    /// The solution's [`quality_metric`](Solution::quality_metric) here.
    pub fn quality(self) -> Option<f64> {
        let qualities = self.solution.qualities.as_ref()?;
        Some(qualities.links[self.index.index()]).filter(|value| !value.is_nan())
    }

    shorthands! {
        friction_factor FrictionFactor, major_loss MajorLoss, minor_loss MinorLoss,
        pressure_in PressureIn, pressure_out PressureOut,
        head_gain HeadGain, efficiency Efficiency, hydraulic_power HydraulicPower, input_power InputPower,
        npsh_available NpshAvailable, npsh_required NpshRequired, output_power OutputPower,
        kv Kv, shaft_power ShaftPower,
    }

    /// A result, or nothing where it is undetermined or does not apply.
    pub fn get(self, metric: Metric) -> Option<f64> {
        let value = match (metric, &self.link().kind) {
            (Metric::Flow, _) => Some(self.flow()),
            (Metric::HeadLoss, _) => self.head_loss(),
            (Metric::Age | Metric::Trace | Metric::Concentration, _) => self
                .quality()
                .filter(|_| self.solution.quality_metric() == Some(metric)),
            (Metric::Velocity, _) => self.velocity(),
            (Metric::Reynolds, _) => self.reynolds(),
            (Metric::PressureIn, _) => self.static_pressure(0),
            (Metric::PressureOut, _) => self.static_pressure(1),
            (Metric::FrictionFactor, _) => self.pipe_flow()?.friction_factor,
            (Metric::MajorLoss, LinkKind::Pipe(_)) => Some(self.pipe_flow()?.major_loss),
            (Metric::MinorLoss, LinkKind::Pipe(_)) => Some(self.pipe_flow()?.minor_loss),
            (Metric::MajorLoss, LinkKind::Fitting(_)) => Some(0.0),
            (Metric::MinorLoss, LinkKind::Fitting(_)) => Some(
                Element {
                    exit: 0.0,
                    ..self.element()
                }
                .head_loss(self.flow()),
            ),
            (Metric::Kv, LinkKind::Valve(_)) => self.working_kv(),
            (_, LinkKind::Pump(pump)) => self.of_pump(pump, metric),
            (_, LinkKind::Turbine(turbine)) => self.of_turbine(turbine, metric),
            _ => None,
        };
        // Adding zero turns a negative zero into a plain one.
        value.map(|value| value + 0.0)
    }

    pub(crate) fn present_setting(self) -> Setting {
        self.solution.conditions.settings[self.index]
    }

    #[inline]
    pub(crate) fn state(self) -> State {
        self.solution.hydraulics.states[self.index.index()]
    }

    pub(crate) fn element(self) -> Element {
        (self.solution.conditions).element(&self.solution.network, self.index)
    }

    fn pipe_flow(self) -> Option<PipeFlow> {
        Some(
            pipe_law(self.link().as_pipe()?, self.solution.network.environment())
                .detail(self.flow()),
        )
    }

    /// Nothing for a valve that loses nothing.
    fn working_kv(self) -> Option<f64> {
        if self.status() == Status::Closed {
            return Some(0.0);
        }
        let element = self.element();
        let (flow, loss) = match (self.state(), &element.law) {
            (State::Free, Law::Quadratic { forward, .. }) => (1.0, *forward),
            _ => {
                let jet = element.exit * self.flow().powi(2);
                (self.flow(), self.head_loss()?.abs() - jet - self.throttle())
            }
        };
        Some(kv_from_loss(
            flow,
            loss,
            self.solution.network.environment().gravity,
        ))
        .filter(|kv| kv.is_finite())
    }

    fn static_pressure(self, end: usize) -> Option<f64> {
        let node = self.ends()[end];
        let velocity = match (self.link().end_areas(), &self.link().kind) {
            (Some(areas), _) => self.flow() / areas[end],
            (None, LinkKind::Pump(_) | LinkKind::Turbine(_)) => return None,
            (None, _) => 0.0,
        };
        if matches!(node.node().kind, NodeKind::Outlet(_)) {
            return Some(0.0);
        }
        Some(
            node.pressure()?
                - 0.5 * self.solution.network.environment().fluid.density() * velocity * velocity,
        )
    }
}
