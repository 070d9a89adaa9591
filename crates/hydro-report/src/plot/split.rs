//! The flow and the losses of parallel branches, as bars.

use hydro_analysis::{Balance, Branch, Split, SplitAnalysis};
use hydro_core::{Quantity, Units};

use crate::Plot;
use crate::chart::{AXIS, Axis, MARGIN, Sample, TICK, WIDTH, draw_legend, draw_title, draw_x_axis};
use crate::palette::{BLUE, GREEN, ORANGE, PURPLE};
use crate::svg::{Font, Rect, Svg};
use crate::wording::{amount, figure};

const ROW: f64 = 26.0;
const BAR: f64 = 17.0;
const GROUP_GAP: f64 = 12.0;
/// Kept free beside the bars for their figures.
const FIGURES: f64 = 62.0;
const MOST_BRANCHES: usize = 40;

/// A name, a colour and a head.
type Part = (&'static str, &'static str, fn(&Branch) -> f64);

/// What stacks up to a branch's head loss.
const PARTS: [Part; 3] = [
    ("Friction", GREEN, |branch| branch.major_loss),
    ("Fittings and valves", ORANGE, |branch| branch.minor_loss),
    ("Pumps and turbines", PURPLE, |branch| -branch.head_gain),
];

/// One branch in one of the networks compared.
struct Row<'a> {
    /// Empty in all but the first row of a branch.
    id: &'a str,
    case: &'a str,
    branch: &'a Branch,
    /// The height of its middle, from the top of the panels.
    middle: f64,
}

/// Stacked lengths with their colours, and what is written after them.
type Bar = (Vec<(f64, &'static str)>, String);

impl Plot {
    /// Each branch's flow and its losses to friction and to fittings, with alternatives side by side.
    ///
    /// If the analysis balances the branches, their flows once throttled stand beside the rest.
    pub fn split(analysis: &SplitAnalysis, units: &Units) -> Self {
        let balanced = analysis
            .balance
            .as_ref()
            .map(|balance| balanced(&analysis.split, balance));
        let others = analysis
            .alternatives
            .iter()
            .map(|other| (other.name.as_str(), &other.split));
        let mut cases: Vec<_> = balanced
            .iter()
            .map(|split| ("balanced", split))
            .chain(others)
            .collect();
        cases.insert(
            0,
            (
                if cases.is_empty() { "" } else { "this run" },
                &analysis.split,
            ),
        );
        draw(&cases, units)
    }
}

/// A split with its flows once throttled. How each loss then divides is not known, so none is drawn.
fn balanced(split: &Split, balance: &Balance) -> Split {
    let mut split = split.clone();
    (split.total_flow, split.head_loss) = (balance.total_flow, balance.head_loss);
    for branch in &mut split.branches {
        let throttle = balance
            .branches
            .iter()
            .find(|throttle| throttle.id == branch.id);
        branch.flow = throttle.map_or(0.0, |throttle| throttle.flow);
        branch.share = throttle.map(|throttle| throttle.share);
        (branch.major_loss, branch.minor_loss, branch.head_gain) = (0.0, 0.0, 0.0);
        branch.head_loss = None;
    }
    split
}

/// Draws one split in each of some named cases, of which there is at least one.
pub(crate) fn draw(cases: &[(&str, &Split)], units: &Units) -> Plot {
    let (mut svg, (rows, is_whole)) = (Svg::default(), rows(cases));
    let title = format!("Flow split from {} to {}", cases[0].1.from, cases[0].1.to);
    let mut notes: Vec<String> = cases
        .iter()
        .map(|&(name, split)| describe(name, split, units))
        .collect();
    notes
        .extend((!is_whole).then(|| format!("Only the first {MOST_BRANCHES} branches are shown.")));
    let mut top = draw_title(&mut svg, &title, &notes);

    let name = Font::new(12.5);
    let id_width = rows
        .iter()
        .map(|row| name.width(row.id))
        .fold(0.0, f64::max)
        .min(150.0);
    let case_width = rows
        .iter()
        .map(|row| TICK.width(row.case))
        .fold(0.0, f64::max)
        .min(150.0);
    let left = MARGIN + id_width + case_width + 22.0;
    let width = (WIDTH - MARGIN - left) / 2.0;
    let used = PARTS
        .iter()
        .filter(|(.., part)| rows.iter().any(|row| part(row.branch) != 0.0));
    top += draw_legend(
        &mut svg,
        [left + width, top],
        used.map(|&(name, colour, _)| (name, Sample::Patch(colour))),
    );
    for row in &rows {
        svg.text(
            [MARGIN, top + row.middle + 4.5],
            &name.fit(row.id, 150.0),
            name,
        );
        if !row.case.is_empty() {
            svg.text(
                [left - 8.0, top + row.middle + 4.0],
                &TICK.fit(row.case, 150.0),
                TICK.right_aligned(),
            );
        }
    }
    let height = rows
        .last()
        .map_or(ROW, |row| row.middle + (ROW + GROUP_GAP) / 2.0);
    let frame = |left: f64| Rect::new([left, top], width - FIGURES, height);
    draw_bars(
        &mut svg,
        frame(left),
        &Axis::of("Flow", Quantity::Flow, units),
        &rows,
        |branch| flow_bar(branch, units),
    );
    draw_bars(
        &mut svg,
        frame(left + width),
        &Axis::of("Head loss", Quantity::Head, units),
        &rows,
        |branch| loss_bar(branch, units),
    );
    Plot::new(svg, &title, WIDTH, top + height + 40.0 + MARGIN)
}

/// The rows, branch by branch, and whether every branch has its rows.
fn rows<'a>(cases: &[(&'a str, &'a Split)]) -> (Vec<Row<'a>>, bool) {
    let mut seen = std::collections::HashSet::new();
    let ids = cases
        .iter()
        .flat_map(|(_, split)| &split.branches)
        .map(|branch| branch.id.as_str());
    let ids: Vec<&str> = ids.filter(|&id| seen.insert(id)).collect();
    let (mut rows, mut middle) = (Vec::new(), (ROW + GROUP_GAP) / 2.0);
    for &id in ids.iter().take(MOST_BRANCHES) {
        let found = cases.iter().filter_map(|&(case, split)| {
            Some((case, split.branches.iter().find(|branch| branch.id == id)?))
        });
        for (n, (case, branch)) in found.enumerate() {
            rows.push(Row {
                id: if n == 0 { id } else { "" },
                case,
                branch,
                middle,
            });
            middle += ROW;
        }
        middle += GROUP_GAP;
    }
    (rows, ids.len() <= MOST_BRANCHES)
}

fn describe(case: &str, split: &Split, units: &Units) -> String {
    let flow = amount(split.total_flow, Quantity::Flow, units);
    let head = match split.head_loss {
        Some(loss) if loss < 0.0 => format!(", gaining {}", amount(-loss, Quantity::Head, units)),
        Some(loss) => format!(", losing {}", amount(loss, Quantity::Head, units)),
        None => String::new(),
    };
    format!(
        "{case}{}{flow} in all{head}",
        if case.is_empty() { "" } else { ": " }
    )
}

fn flow_bar(branch: &Branch, units: &Units) -> Bar {
    let text = match branch.share {
        _ if branch.closed => "closed".to_owned(),
        Some(share) => format!("{} %", figure(100.0 * share, 3)),
        None => String::new(),
    };
    (
        vec![(units.unit(Quantity::Flow).from_si(branch.flow), BLUE)],
        text,
    )
}

fn loss_bar(branch: &Branch, units: &Units) -> Bar {
    let unit = units.unit(Quantity::Head);
    let parts = PARTS
        .iter()
        .map(|&(_, colour, part)| (unit.from_si(part(branch)), colour));
    (
        parts.collect(),
        branch
            .head_loss
            .map(|loss| figure(unit.from_si(loss), 3))
            .unwrap_or_default(),
    )
}

fn draw_bars(
    svg: &mut Svg,
    frame: Rect,
    axis: &Axis,
    rows: &[Row<'_>],
    bar: impl Fn(&Branch) -> Bar,
) {
    let bars: Vec<Bar> = rows.iter().map(|row| bar(row.branch)).collect();
    let reach = |parts: &[(f64, &str)], side: fn(f64, f64) -> f64| {
        parts.iter().map(|part| side(part.0, 0.0)).sum::<f64>()
    };
    let ends = bars
        .iter()
        .flat_map(|(parts, _)| [reach(parts, f64::min), reach(parts, f64::max)]);
    let scale = axis.clone().with_zero().scale(ends, 5.0);
    let place = |value: f64| scale.place(value, frame.left, frame.right);
    draw_x_axis(svg, frame, &scale);
    for (row, (parts, text)) in rows.iter().zip(&bars) {
        let middle = frame.top + row.middle;
        // Losses stack to the right of zero and gains to the left.
        let mut ends = [0.0; 2];
        for &(length, colour) in parts {
            let end = &mut ends[usize::from(length > 0.0)];
            let (start, stop) = (place(*end), place(*end + length));
            svg.rect(
                Rect::new(
                    [start.min(stop), middle - BAR / 2.0],
                    (stop - start).abs(),
                    BAR,
                ),
                colour,
            );
            *end += length;
        }
        svg.text(
            [place(ends[1]) + 6.0, middle + 4.0],
            text,
            Font::new(11.5).with_halo(),
        );
    }
    svg.text(
        [frame.left + frame.width() / 2.0, frame.bottom + 40.0],
        &axis.label,
        AXIS,
    );
}
