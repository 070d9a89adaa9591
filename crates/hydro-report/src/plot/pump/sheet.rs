//! The three panels of a pump chart: head, efficiency and NPSH against flow.

use hydro_analysis::{Duty, PumpPoint, SystemCurve};
use hydro_core::{Quantity, Units};

use super::SYSTEM;
use crate::Plot;
use crate::chart::{Axis, Chart, Dot, Panel};
use crate::palette::{FAINT, INK};
use crate::svg::Stroke;
use crate::wording::amount;

/// A panel that takes SI values against flow.
pub(super) struct FlowPanel<'a> {
    panel: Panel,
    quantity: Quantity,
    units: &'a Units,
}

impl<'a> FlowPanel<'a> {
    fn new(name: &str, quantity: Quantity, height: f64, units: &'a Units) -> Self {
        Self {
            panel: Panel::new(Axis::of(name, quantity, units).with_zero(), height),
            quantity,
            units,
        }
    }

    fn point(&self, flow: f64, value: Option<f64>) -> [f64; 2] {
        [
            self.units.unit(Quantity::Flow).from_si(flow),
            self.units
                .unit(self.quantity)
                .from_si(value.unwrap_or(f64::NAN)),
        ]
    }

    pub fn line(
        &mut self,
        name: &str,
        points: impl Iterator<Item = (f64, Option<f64>)>,
        stroke: Stroke,
    ) {
        let points: Vec<_> = points
            .map(|(flow, value)| self.point(flow, value))
            .collect();
        self.panel.line(name, points, stroke);
    }

    fn mark(&mut self, name: &str, flow: f64, value: Option<f64>, dot: Dot, label: String) {
        if value.is_some() {
            self.panel
                .mark(name, self.point(flow, value), Some(dot), label);
        }
    }

    /// Marks a point and writes its value beside it.
    pub fn value(&mut self, name: &str, flow: f64, value: Option<f64>, dot: Dot) {
        let label = value.map(|value| amount(value, self.quantity, self.units));
        self.mark(name, flow, value, dot, label.unwrap_or_default());
    }
}

pub(super) struct Sheet<'a> {
    pub head: FlowPanel<'a>,
    pub efficiency: FlowPanel<'a>,
    pub npsh: FlowPanel<'a>,
    /// The system curves, which are added last so that they do not set the range.
    systems: Vec<(String, SystemCurve, Stroke)>,
}

impl<'a> Sheet<'a> {
    pub fn new(units: &'a Units) -> Self {
        Self {
            head: FlowPanel::new("Head", Quantity::Head, 300.0, units),
            efficiency: FlowPanel::new("Efficiency", Quantity::Fraction, 120.0, units),
            npsh: FlowPanel::new("NPSH", Quantity::Head, 110.0, units),
            systems: Vec::new(),
        }
    }

    pub fn pump_curve(&mut self, name: &str, curve: &[PumpPoint], stroke: Stroke) {
        self.head.line(
            name,
            curve.iter().map(|point| (point.flow, Some(point.head))),
            stroke,
        );
        self.efficiency.line(
            "",
            curve.iter().map(|point| (point.flow, point.efficiency)),
            stroke,
        );
        let name = if self.npsh.panel.lines.is_empty() {
            "Required"
        } else {
            ""
        };
        self.npsh.line(
            name,
            curve.iter().map(|point| (point.flow, point.npsh_required)),
            stroke,
        );
    }

    pub fn system_curve(&mut self, name: &str, system: &SystemCurve, stroke: Stroke) {
        self.systems.push((name.to_owned(), system.clone(), stroke));
    }

    pub fn operating_point(&mut self, name: &str, flow: f64, head: Option<f64>, dot: Dot) {
        let units = self.head.units;
        let label = head.map(|head| {
            format!(
                "{}, {}",
                amount(flow, Quantity::Flow, units),
                amount(head, Quantity::Head, units)
            )
        });
        self.head
            .mark(name, flow, head, dot, label.unwrap_or_default());
    }

    pub fn duty(&mut self, name: &str, duty: &Duty, dot: Dot) {
        self.operating_point(name, duty.flow, duty.head_gain, dot);
        if matches!(dot, Dot::Main) {
            self.efficiency.value("", duty.flow, duty.efficiency, dot);
            self.npsh.value("", duty.flow, duty.npsh_required, dot);
            let has_line = self.systems.iter().any(|(_, system, _)| {
                system
                    .points
                    .iter()
                    .any(|point| point.npsh_available.is_some())
            });
            self.npsh.value(
                if has_line { "" } else { "Available" },
                duty.flow,
                duty.npsh_available,
                Dot::Filled(SYSTEM.colour),
            );
        } else {
            self.efficiency
                .mark("", duty.flow, duty.efficiency, dot, String::new());
            self.npsh
                .mark("", duty.flow, duty.npsh_required, dot, String::new());
        }
    }

    pub fn best_efficiency(&mut self, flow: Option<f64>, curve: &[PumpPoint]) {
        let best = curve
            .iter()
            .filter_map(|point| point.efficiency)
            .reduce(f64::max);
        if let Some(flow) = flow {
            self.efficiency.mark(
                "Best efficiency",
                flow,
                best,
                Dot::Hollow(INK),
                String::new(),
            );
        }
    }

    pub fn draw(mut self, title: String, note: String) -> Plot {
        // A steep system curve leaves by the top rather than squashing the pump's own.
        let heads = || {
            self.head
                .panel
                .points()
                .map(|[_, head]| head)
                .filter(|head| head.is_finite())
        };
        let (low, high) = (heads().fold(0.0, f64::min), heads().fold(0.0, f64::max));
        let widest = self
            .head
            .panel
            .points()
            .map(|[flow, _]| flow)
            .fold(0.0, f64::max);
        self.head.panel.y.range = Some([1.1 * low, 1.12 * high]);
        for (n, (name, system, stroke)) in self.systems.iter().enumerate() {
            self.head.line(
                name,
                system
                    .points
                    .iter()
                    .map(|point| (point.flow, Some(point.head))),
                *stroke,
            );
            let available = system
                .points
                .iter()
                .map(|point| (point.flow, point.npsh_available));
            self.npsh
                .line(if n == 0 { "Available" } else { "" }, available, *stroke);
            for flow in [system.least_flow, system.most_flow]
                .into_iter()
                .flatten()
                .filter(|_| system.fixed_flow().is_none())
            {
                let [flow, _] = self.head.point(flow, None);
                let limit = Stroke::new(FAINT, 1.2).with_dashes(Stroke::DASHED);
                self.head.panel.line(
                    "Limit set by the network",
                    [[flow, 1.1 * low], [flow, 1.12 * high]],
                    limit,
                );
            }
        }
        let [_, perfect] = self.efficiency.point(0.0, Some(1.0));
        self.efficiency.panel.y.range = Some([0.0, perfect]);
        let x = Axis::of("Flow", Quantity::Flow, self.head.units).between(0.0, 1.04 * widest);
        let beneath = [self.efficiency.panel, self.npsh.panel]
            .into_iter()
            .filter(|panel| panel.points().next().is_some());
        Chart {
            title,
            notes: vec![note],
            x,
            panels: [self.head.panel].into_iter().chain(beneath).collect(),
        }
        .draw()
    }
}
