//! Pump curves crossing system curves, with efficiency and NPSH beneath.

use hydro_analysis::{
    Arrangement, Duty, PumpAnalysis, PumpGroup, PumpPoint, PumpReport, SystemCurve,
};
use hydro_core::{Quantity, Units};

use crate::Plot;
use crate::chart::{Axis, Chart, Dot, Panel};
use crate::palette::{BLUE, FAINT, GREEN, INK, MUTED, ORANGE, PURPLE, SKY, VERMILION};
use crate::svg::Stroke;
use crate::wording::{amount, figure};

const PUMP: Stroke = Stroke::new(BLUE, 2.6);
const SYSTEM: Stroke = Stroke::new(VERMILION, 2.4);
/// For other speeds, candidates and stages.
const OTHERS: [&str; 5] = [GREEN, PURPLE, ORANGE, SKY, MUTED];
/// Beyond this, charts on one sheet are too small to read.
const MOST_CHARTS: usize = 12;

impl Plot {
    /// One pump's curve crossing its system curve, with any other speeds and candidates.
    pub fn pump(pump: &PumpReport, units: &Units) -> Self {
        let (mut sheet, duty) = (Sheet::new(units), pump.crossing());
        let name = if duty.speed == 1.0 {
            "Pump curve".to_owned()
        } else {
            speed_name(duty.speed)
        };
        sheet.pump_curve(&name, &pump.pump_curve, PUMP);
        sheet.system_curve("System curve", &pump.system, SYSTEM);
        sheet.duty(
            if pump.running {
                "Operating point"
            } else {
                "If started"
            },
            duty,
            Dot::Main,
        );
        let speeds = pump
            .speeds
            .iter()
            .filter(|case| case.duty.speed != duty.speed);
        let speeds = speeds.map(|case| (speed_name(case.duty.speed), &case.pump_curve, &case.duty));
        let candidates = pump.candidates.iter().map(|case| {
            (
                format!("{}. {}", case.rank, case.id),
                &case.pump_curve,
                &case.duty,
            )
        });
        for (n, (name, curve, duty)) in speeds.chain(candidates).enumerate() {
            sheet.pump_curve(&name, curve, other_stroke(n));
            sheet.duty("", duty, Dot::Filled(other_stroke(n).colour));
        }
        sheet.best_efficiency(duty.best_flow, &pump.pump_curve);
        sheet.draw(format!("Pump {}", pump.id), describe(pump, units))
    }

    /// The pumps of an analysis on one sheet, after the combined curves of those that work together.
    pub fn pumps(analysis: &PumpAnalysis, units: &Units) -> Self {
        let groups = if analysis.pumps.len() > 1 {
            &analysis.groups[..]
        } else {
            &[]
        };
        let charts = groups.iter().map(|group| Self::pump_group(group, units));
        let charts = charts.chain(analysis.pumps.iter().map(|pump| Self::pump(pump, units)));
        let count = groups.len() + analysis.pumps.len();
        let note = (count > MOST_CHARTS).then(|| {
            format!("The first {MOST_CHARTS} of {count} charts. Name the pumps to see others.")
        });
        Self::sheet("Pumps", charts.take(MOST_CHARTS).collect(), note)
    }

    /// The combined curves of pumps in parallel or in series, with one, two and more running.
    pub fn pump_group(group: &PumpGroup, units: &Units) -> Self {
        let mut sheet = Sheet::new(units);
        let one_system = group
            .stages
            .windows(2)
            .all(|pair| pair[0].system == pair[1].system);
        for (n, stage) in group.stages.iter().enumerate() {
            let stroke = if stage.present { PUMP } else { other_stroke(n) };
            let curve = stage
                .pump_curve
                .iter()
                .map(|point| (point.flow, Some(point.head)));
            sheet
                .head
                .line(&format!("{} running", stage.pumps.len()), curve, stroke);
            if !one_system {
                sheet.system_curve(
                    &format!("System with {}", stage.pumps.len()),
                    &stage.system,
                    Stroke {
                        width: 1.5,
                        ..stroke
                    }
                    .with_dashes(Stroke::DASHED),
                );
            }
            let (name, dot) = if stage.present {
                ("Operating point", Dot::Main)
            } else {
                ("", Dot::Filled(stroke.colour))
            };
            sheet.operating_point(name, stage.flow, stage.head_gain, dot);
            sheet
                .efficiency
                .value("", stage.flow, stage.efficiency, dot);
            let required = stage
                .pumps
                .iter()
                .filter_map(|pump| pump.duty.npsh_required)
                .reduce(f64::max);
            sheet.npsh.value(
                if stage.present { "Required" } else { "" },
                stage.flow,
                required,
                dot,
            );
        }
        if let Some(stage) = group.stages.last().filter(|_| one_system) {
            sheet.system_curve("System curve", &stage.system, SYSTEM);
        }
        sheet.draw(
            group_name(group),
            "Combined curves, with the pumps started in this order".to_owned(),
        )
    }
}

pub(crate) fn group_name(group: &PumpGroup) -> String {
    let joined = if group.arrangement == Arrangement::Series {
        "series"
    } else {
        "parallel"
    };
    format!("{} in {joined}", group.pumps.join(", "))
}

fn speed_name(speed: f64) -> String {
    format!("{} % speed", figure(100.0 * speed, 3))
}

fn other_stroke(n: usize) -> Stroke {
    Stroke::new(OTHERS[n % OTHERS.len()], 1.6).with_dashes(if n < OTHERS.len() {
        ""
    } else {
        Stroke::DOTTED
    })
}

fn describe(pump: &PumpReport, units: &Units) -> String {
    let duty = pump.crossing();
    if duty.flow <= 0.0 {
        return if pump.running {
            "It delivers nothing."
        } else {
            "It is off, and would deliver nothing if started."
        }
        .to_owned();
    }
    let parts = [
        ("Delivers", Some(duty.flow), Quantity::Flow),
        ("adds", duty.head_gain, Quantity::Head),
        ("draws", duty.input_power, Quantity::Power),
        ("NPSH margin", duty.npsh_margin, Quantity::Head),
    ];
    let parts = parts.iter().filter_map(|&(words, value, quantity)| {
        Some(format!("{words} {}", amount(value?, quantity, units)))
    });
    let text = parts.collect::<Vec<_>>().join(", ");
    if pump.running {
        text
    } else {
        format!("Off. If started: {}", text.replacen('D', "d", 1))
    }
}

/// A panel that takes SI values against flow.
struct FlowPanel<'a> {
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

    fn line(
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
    fn value(&mut self, name: &str, flow: f64, value: Option<f64>, dot: Dot) {
        let label = value.map(|value| amount(value, self.quantity, self.units));
        self.mark(name, flow, value, dot, label.unwrap_or_default());
    }
}

struct Sheet<'a> {
    head: FlowPanel<'a>,
    efficiency: FlowPanel<'a>,
    npsh: FlowPanel<'a>,
    /// The system curves, which are added last so that they do not set the range.
    systems: Vec<(String, SystemCurve, Stroke)>,
}

impl<'a> Sheet<'a> {
    fn new(units: &'a Units) -> Self {
        Self {
            head: FlowPanel::new("Head", Quantity::Head, 300.0, units),
            efficiency: FlowPanel::new("Efficiency", Quantity::Fraction, 110.0, units),
            npsh: FlowPanel::new("NPSH", Quantity::Head, 110.0, units),
            systems: Vec::new(),
        }
    }

    fn pump_curve(&mut self, name: &str, curve: &[PumpPoint], stroke: Stroke) {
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

    fn system_curve(&mut self, name: &str, system: &SystemCurve, stroke: Stroke) {
        self.systems.push((name.to_owned(), system.clone(), stroke));
    }

    fn operating_point(&mut self, name: &str, flow: f64, head: Option<f64>, dot: Dot) {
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

    fn duty(&mut self, name: &str, duty: &Duty, dot: Dot) {
        self.operating_point(name, duty.flow, duty.head_gain, dot);
        if matches!(dot, Dot::Main) {
            self.efficiency.value("", duty.flow, duty.efficiency, dot);
            self.npsh.value("", duty.flow, duty.npsh_required, dot);
            self.npsh.value(
                "",
                duty.flow,
                duty.npsh_available,
                Dot::Filled(SYSTEM.colour),
            );
        } else {
            self.efficiency
                .mark("", duty.flow, duty.efficiency, dot, String::new());
        }
    }

    fn best_efficiency(&mut self, flow: Option<f64>, curve: &[PumpPoint]) {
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

    fn draw(mut self, title: String, note: String) -> Plot {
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
        self.head.panel.y = self.head.panel.y.clone().between(1.1 * low, 1.12 * high);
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
