//! Results against the input that was swept.

use hydro_analysis::{Sweep, SweepPoint, Variable};
use hydro_core::Units;

use crate::Plot;
use crate::chart::{Axis, Chart, Dot, Panel, Spacing, nth_stroke, panel_height};
use crate::palette::INK;
use crate::wording::amount;

/// Of more values of a second input, an even choice is drawn.
const MOST_LINES: usize = 14;
/// Up to this many points on a line, each has a dot.
const DOTTED_POINTS: usize = 25;

impl Plot {
    /// Each watched result against the first input, with a line for each value of the second.
    ///
    /// Points at which the network is not wholly solved are ringed, and left off the lines.
    pub fn sweep(sweep: &Sweep, units: &Units) -> Self {
        let runs: Vec<&[SweepPoint]> = sweep
            .points
            .chunk_by(|a, b| a.inputs.get(1) == b.inputs.get(1))
            .collect();
        let shown: Vec<_> = runs
            .iter()
            .copied()
            .step_by(runs.len().div_ceil(MOST_LINES).max(1))
            .collect();
        let mut notes = Vec::new();
        if shown.len() < runs.len() {
            notes.push(format!(
                "{} of the {} values of the second input are drawn.",
                shown.len(),
                runs.len()
            ));
        }
        let unsolved = sweep.points.iter().filter(|point| !point.solved).count();
        if unsolved > 0 {
            notes.push(format!(
                "The network is not solved at {unsolved} of the {} points.",
                sweep.points.len()
            ));
        }
        let inputs: Vec<&str> = sweep
            .inputs
            .iter()
            .map(|input| input.selector.as_str())
            .collect();
        let spacing = if runs.first().is_some_and(|run| is_geometric(run)) {
            Spacing::Logarithmic
        } else {
            Spacing::Linear
        };
        Chart {
            title: format!("Sweep of {}", inputs.join(" and ")),
            notes,
            x: sweep
                .inputs
                .first()
                .map_or(Axis::new(""), |input| axis(input, units))
                .spaced(spacing),
            panels: (0..sweep.outputs.len())
                .map(|output| panel(sweep, &shown, output, units))
                .collect(),
        }
        .draw()
    }
}

fn axis(variable: &Variable, units: &Units) -> Axis {
    Axis::of(&variable.selector, variable.quantity, units)
}

/// Whether the first input grows by a constant ratio over a decade or more.
fn is_geometric(run: &[SweepPoint]) -> bool {
    let ratios: Vec<f64> = run
        .windows(2)
        .map(|pair| pair[1].inputs[0] / pair[0].inputs[0])
        .collect();
    let is_steady = ratios
        .windows(2)
        .all(|pair| (pair[1] / pair[0] - 1.0).abs() < 1e-6);
    ratios.len() > 1
        && run[0].inputs[0] > 0.0
        && is_steady
        && ratios.iter().product::<f64>().log10().abs() > 0.999
}

fn panel(sweep: &Sweep, runs: &[&[SweepPoint]], output: usize, units: &Units) -> Panel {
    let mut panel = Panel::new(
        axis(&sweep.outputs[output], units),
        panel_height(sweep.outputs.len()),
    );
    let place = |point: &SweepPoint| {
        let value = point.values[output].unwrap_or(f64::NAN);
        [
            units
                .unit(sweep.inputs[0].quantity)
                .from_si(point.inputs[0]),
            units.unit(sweep.outputs[output].quantity).from_si(value),
        ]
    };
    for (n, run) in runs.iter().enumerate() {
        let name = match sweep.inputs.get(1) {
            _ if output > 0 => String::new(),
            Some(second) => format!(
                "{} = {}",
                second.selector,
                amount(run[0].inputs[1], second.quantity, units)
            ),
            None => "Solved points".to_owned(),
        };
        let mut run: Vec<&SweepPoint> = run.iter().collect();
        run.sort_by(|a, b| a.inputs[0].total_cmp(&b.inputs[0]));
        panel.line(
            name,
            run.iter().map(|point| {
                if point.solved {
                    place(point)
                } else {
                    [place(point)[0], f64::NAN]
                }
            }),
            nth_stroke(n),
        );
        for point in run.iter().filter(|point| point.values[output].is_some()) {
            if !point.solved {
                panel.mark("Not solved", place(point), Some(Dot::Hollow(INK)), "");
            } else if run.len() <= DOTTED_POINTS {
                panel.mark(
                    "",
                    place(point),
                    Some(Dot::Filled(nth_stroke(n).colour)),
                    "",
                );
            }
        }
    }
    panel
}
