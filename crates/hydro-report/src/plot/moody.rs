//! The Moody chart.

use hydro_analysis::PipeAnswer;
use hydro_core::{Correlation, Quantity, TURBULENT_REYNOLDS, Units};

use crate::Plot;
use crate::chart::{Axis, Chart, Dot, Panel, Spacing};
use crate::palette::{BLUE, FAINT, MUTED, VERMILION};
use crate::svg::Stroke;
use crate::wording::{amount, figure};

const ROUGHNESSES: [f64; 11] = [
    0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 1e-5, 0.0,
];
const SAMPLES: u32 = 80;

impl Plot {
    /// The Moody chart by Colebrook's equation, with one pipe's point and its own roughness marked.
    pub fn moody(pipe: &PipeAnswer, units: &Units) -> Self {
        let (reynolds, factor) = (pipe.reynolds, pipe.friction_factor);
        let [first, last] = [600f64.min(reynolds / 2.0), 1e8f64.max(2.0 * reynolds)];
        let y = Axis::new("Darcy friction factor f").spaced(Spacing::Logarithmic);
        let mut panel = Panel::new(
            y.between(0.007f64.min(0.8 * factor), 0.1f64.max(1.5 * factor)),
            440.0,
        );
        let label = format!("Re = {}, f = {}", figure(reynolds, 3), figure(factor, 3));
        panel.mark("This pipe", [reynolds, factor], Some(Dot::Main), label);

        let laminar_limit = Correlation::Colebrook.laminar_limit();
        panel.line(
            "Laminar, 64/Re",
            curve(0.0, first, laminar_limit),
            Stroke::new(BLUE, 2.0),
        );
        for roughness in ROUGHNESSES {
            let transition = curve(roughness, laminar_limit, TURBULENT_REYNOLDS);
            panel.line(
                "Transition",
                transition,
                Stroke::new(FAINT, 1.0).with_dashes(Stroke::DOTTED),
            );
            panel.line(
                "Turbulent, by ε/D",
                curve(roughness, TURBULENT_REYNOLDS, last),
                Stroke::new(MUTED, 1.0),
            );
            let (at, name) = if roughness == 0.0 {
                (5e6, "smooth".to_owned())
            } else {
                (4e7, format!("{roughness}"))
            };
            panel.mark("", point(roughness, at), None, name);
        }
        if let Some(roughness) = pipe.relative_roughness {
            let name = format!("ε/D = {}", figure(roughness, 3));
            panel.line(
                name,
                curve(roughness, TURBULENT_REYNOLDS, last),
                Stroke::new(VERMILION, 2.2),
            );
        }
        let note = format!(
            "{} in a bore of {}: {}, {}",
            amount(pipe.flow, Quantity::Flow, units),
            amount(pipe.diameter, Quantity::Diameter, units),
            amount(pipe.velocity, Quantity::Velocity, units),
            pipe.regime,
        );
        let equivalent = pipe.relative_roughness.is_none().then(|| {
            "The wall has no roughness height, so f is the factor that gives the same loss."
                .to_owned()
        });
        Chart {
            title: "Moody chart".to_owned(),
            notes: [note].into_iter().chain(equivalent).collect(),
            x: Axis::new("Reynolds number Re")
                .spaced(Spacing::Logarithmic)
                .between(first, last),
            panels: vec![panel],
        }
        .draw()
    }
}

fn point(roughness: f64, reynolds: f64) -> [f64; 2] {
    [
        reynolds,
        Correlation::Colebrook.friction_factor(reynolds, roughness),
    ]
}

fn curve(roughness: f64, first: f64, last: f64) -> impl Iterator<Item = [f64; 2]> {
    (0..=SAMPLES).map(move |step| {
        point(
            roughness,
            first * (last / first).powf(f64::from(step) / f64::from(SAMPLES)),
        )
    })
}
