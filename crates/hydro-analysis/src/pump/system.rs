//! The head that a network asks for, traced by solving it at imposed flows.

use hydro_graph::LinkIndex;
use hydro_solve::{Solution, Solver};
use serde::Serialize;

use super::characteristic::grid;
use crate::held::is_as_sound;
use crate::root;

/// The number of intervals in a system curve. Each costs a solve.
const INTERVALS: usize = 16;
/// The fraction of the span that stands in for no flow, at which check valves hide the head.
const TRICKLE: f64 = 1e-4;
/// The halvings spent on finding where the network stops taking the flow.
const HALVINGS: usize = 16;

/// The head that a network asks of a pump, or of a set of pumps, against the flow.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SystemCurve {
    /// The points, in rising order of flow. Where the curve is vertical they share a flow.
    #[serde(rename = "system_curve")]
    pub points: Vec<SystemPoint>,
    /// The flow below which demands go unmet, m³/s, if there is one.
    pub least_flow: Option<f64>,
    /// The most that the network can take, m³/s, if that is within the range traced.
    pub most_flow: Option<f64>,
}

/// One point of a system curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SystemPoint {
    /// The flow, m³/s.
    pub flow: f64,
    /// The head that must be added, m.
    pub head: f64,
    /// The net positive suction head at that flow, m; the least of several pumps.
    pub npsh_available: Option<f64>,
}

impl SystemCurve {
    /// The only flow that the network takes, where the whole curve is vertical.
    pub fn fixed_flow(&self) -> Option<f64> {
        self.least_flow
            .filter(|_| self.least_flow == self.most_flow)
    }
}

/// What a system curve must reach: the ends of some pump curves, and their duties.
#[derive(Default)]
pub(super) struct Span {
    flow: f64,
    head: f64,
    duties: Vec<(f64, Option<f64>)>,
}

impl Span {
    pub(super) fn cover(
        &mut self,
        flow: f64,
        head: Option<f64>,
        curve: impl Iterator<Item = (f64, f64)>,
    ) {
        self.duties.push((flow, head));
        for (flow, head) in curve.chain([(1.1 * flow, head.unwrap_or(0.0))]) {
            (self.flow, self.head) = (self.flow.max(flow), self.head.max(head));
        }
    }
}

/// Pumps that pass one flow in turn, and the share of the whole flow that they take.
pub(super) type Train = (Vec<LinkIndex>, f64);

/// Traces the curve that `trains` face, with their heads averaged by their shares.
pub(super) fn trace(
    solver: &mut Solver,
    base: &Solution,
    trains: &[Train],
    span: &Span,
) -> SystemCurve {
    let mut probe = |flow| probe(solver, base, trains, flow);
    let flows = grid(
        0.0,
        span.flow,
        INTERVALS,
        span.duties.iter().map(|duty| duty.0),
    );
    let mut tried: Vec<_> = flows.iter().map(|&flow| probe(flow)).collect();
    if tried[0].is_none() {
        tried[0] = probe(TRICKLE * span.flow);
    }
    let mut curve = SystemCurve {
        points: tried.iter().flatten().copied().collect(),
        ..SystemCurve::default()
    };
    let (Some(first), Some(last)) = (
        tried.iter().position(Option::is_some),
        tried.iter().rposition(Option::is_some),
    ) else {
        return vertical(span);
    };
    let mut edge = |good: usize, bad: usize| {
        let flow = root::edge(flows[good], flows[bad], HALVINGS, |flow| {
            probe(flow).is_some()
        });
        probe(flow).or(tried[good])
    };
    if first > 0
        && let Some(end) = edge(first, first - 1)
    {
        curve.least_flow = Some(end.flow);
        curve.points.push(end);
    }
    if last + 1 < flows.len()
        && let Some(end) = edge(last, last + 1)
    {
        // A duty on the vertical part gives the limit exactly.
        let is_duty = span.duties.iter().any(|duty| duty.0 == flows[last + 1]);
        let at_duty = is_duty && flows[last + 1] - end.flow < TRICKLE * span.flow;
        let flow = if at_duty { flows[last + 1] } else { end.flow };
        curve.most_flow = Some(flow);
        curve.points.extend([
            end,
            SystemPoint {
                flow,
                head: span.head.max(end.head),
                ..end
            },
        ]);
    }
    // On a vertical part the imposed flow leaves the head open, and the pump's own curve fixes it.
    let open = flows
        .iter()
        .zip(&tried)
        .filter(|(flow, point)| point.is_none() && **flow > 0.0);
    curve
        .points
        .extend(open.flat_map(|(&flow, _)| duties_at(span, flow)));
    sort(&mut curve.points);
    curve
}

fn probe(solver: &mut Solver, base: &Solution, trains: &[Train], flow: f64) -> Option<SystemPoint> {
    for (pumps, share) in trains {
        solver.impose_flow(pumps[0], Some(share * flow));
    }
    let solution = Some(solver.solve()).filter(|solution| is_as_sound(solution, base))?;
    let mut point = SystemPoint {
        flow,
        head: 0.0,
        npsh_available: None,
    };
    for (pumps, share) in trains.iter().filter(|(_, share)| *share > 0.0) {
        let first = solution.link_at(pumps[0]);
        if first.flow() < share * flow * (1.0 - 1e-6) {
            return None;
        }
        let loss: Option<f64> = pumps
            .iter()
            .map(|&pump| solution.link_at(pump).head_loss())
            .sum();
        point.head -= share * loss?;
        point.npsh_available = point
            .npsh_available
            .into_iter()
            .chain(first.npsh_available())
            .reduce(f64::min);
    }
    Some(point)
}

/// The curve of a network that takes the duty's flow and no other.
fn vertical(span: &Span) -> SystemCurve {
    let Some(&(flow, Some(_))) = span.duties.first() else {
        return SystemCurve::default();
    };
    let ends = [0.0, span.head].map(|head| SystemPoint {
        flow,
        head,
        npsh_available: None,
    });
    let mut points: Vec<_> = duties_at(span, flow).chain(ends).collect();
    sort(&mut points);
    SystemCurve {
        points,
        least_flow: Some(flow),
        most_flow: Some(flow),
    }
}

fn duties_at(span: &Span, flow: f64) -> impl Iterator<Item = SystemPoint> {
    let heads = span
        .duties
        .iter()
        .filter(move |duty| duty.0 == flow)
        .filter_map(|duty| duty.1);
    heads.map(move |head| SystemPoint {
        flow,
        head,
        npsh_available: None,
    })
}

fn sort(points: &mut Vec<SystemPoint>) {
    points.sort_by(|a, b| a.flow.total_cmp(&b.flow).then(a.head.total_cmp(&b.head)));
    points.dedup();
}
