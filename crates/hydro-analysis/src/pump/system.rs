//! The head that a network asks for, traced by solving it at imposed flows.

use hydro_graph::LinkIndex;
use hydro_solve::{Solution, Solver};
use serde::Serialize;

use super::characteristic::grid;
use super::sealed::feed_a_sealed_zone;
use crate::held::is_as_sound;
use crate::root;

/// The number of intervals in a system curve. Each costs a solve.
const INTERVALS: usize = 16;
/// The fraction of the span that stands in for no flow, at which check valves hide the head.
const TRICKLE: f64 = 1e-4;
/// The halvings spent on finding where the network stops taking the flow.
const HALVINGS: usize = 12;
/// Heads closer than this, m, are one.
const SAME_HEAD: f64 = 1e-4;
/// A head, m, that shows an imposed flow to be pressing on a limit.
const ABSURD_HEAD: f64 = 1e5;
/// How far below zero a curve is kept, in heights of the pump's. One that follows a
/// constant-power pump falls without bound as the flow stops.
const DEPTH: f64 = 10.0;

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
    fn duty_points(&self) -> impl Iterator<Item = SystemPoint> {
        self.duties.iter().filter_map(|&(flow, head)| {
            Some(SystemPoint {
                flow,
                head: head?,
                npsh_available: None,
            })
        })
    }

    /// As wide, but through another duty alone.
    pub(super) fn about(&self, duty: &super::Duty) -> Self {
        let mut span = Self {
            duties: Vec::new(),
            ..*self
        };
        span.cover(duty.flow, duty.head_gain, std::iter::empty());
        span
    }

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
    let leading: Vec<LinkIndex> = trains.iter().map(|(pumps, _)| pumps[0]).collect();
    if feed_a_sealed_zone(&leading, solver, base) {
        return vertical(span);
    }
    let mut last = None;
    let mut probe = |flow| {
        if let Some(last) = last.replace(flow) {
            solver.extrapolate(last, flow);
        }
        probe(solver, base, trains, flow)
    };
    let trickle = TRICKLE * span.flow;
    let flows = grid(
        0.0,
        span.flow,
        INTERVALS,
        span.duties.iter().map(|duty| duty.0),
    );
    let mut tried: Vec<_> = flows.iter().map(|&flow| probe(flow)).collect();
    tried[0] = tried[0].or_else(|| probe(trickle));
    let feasible = tried
        .iter()
        .position(Option::is_some)
        .zip(tried.iter().rposition(Option::is_some));
    let Some((first, last)) = feasible else {
        return vertical(span);
    };
    let mut edge = |good: usize, bad: usize| {
        let flow = root::edge(flows[good], flows[bad], HALVINGS, |flow| {
            probe(flow).is_some()
        });
        // A duty on the vertical part gives the limit exactly.
        let duty = span
            .duties
            .iter()
            .map(|duty| duty.0)
            .find(|duty| (duty - flow).abs() < trickle);
        Some(SystemPoint {
            flow: duty.unwrap_or(flow),
            ..probe(flow).or(tried[good])?
        })
    };
    let least = (first > 0).then(|| edge(first, first - 1)).flatten();
    let most = (last + 1 < flows.len())
        .then(|| edge(last, last + 1))
        .flatten();
    let top = most.map(|end| SystemPoint {
        head: span.head.max(end.head),
        ..end
    });
    let mut points: Vec<_> = tried
        .into_iter()
        .chain([least, most, top])
        .flatten()
        .collect();
    for duty in span.duty_points().filter(|duty| duty.flow > trickle) {
        if !points
            .iter()
            .any(|point| point.flow == duty.flow && (point.head - duty.head).abs() < SAME_HEAD)
        {
            points.extend(step_at(
                duty,
                [-trickle, trickle].map(|offset| probe(duty.flow + offset)),
            ));
        }
    }
    points.retain(|point| {
        point.head >= -DEPTH * span.head || span.duties.iter().any(|duty| duty.0 == point.flow)
    });
    sort(&mut points);
    SystemCurve {
        points,
        least_flow: least.map(|end| end.flow),
        most_flow: most.map(|end| end.flow),
    }
}

/// The points of a vertical step, if the curve on either side shows that the duty lies on one.
///
/// There the imposed flow leaves the head open, and only the pump's own curve fixes it.
fn step_at(
    duty: SystemPoint,
    [before, after]: [Option<SystemPoint>; 2],
) -> impl Iterator<Item = SystemPoint> {
    let is_on_step = before.is_none_or(|point| point.head <= duty.head)
        && after.is_none_or(|point| point.head >= duty.head);
    [before, Some(duty), after]
        .into_iter()
        .flatten()
        .filter(move |_| is_on_step)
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
    (point.head < ABSURD_HEAD).then_some(point)
}

/// The curve of a network that takes the duty's flow and no other.
fn vertical(span: &Span) -> SystemCurve {
    let Some(&(flow, Some(_))) = span.duties.first() else {
        return SystemCurve::default();
    };
    let flow = if flow > TRICKLE * span.flow {
        flow
    } else {
        0.0
    };
    let ends = [0.0, span.head].map(|head| SystemPoint {
        flow,
        head,
        npsh_available: None,
    });
    let mut points: Vec<_> = span
        .duty_points()
        .filter(|duty| (duty.flow - flow).abs() <= TRICKLE * flow)
        .chain(ends)
        .collect();
    sort(&mut points);
    SystemCurve {
        points,
        least_flow: Some(flow),
        most_flow: Some(flow),
    }
}

fn sort(points: &mut Vec<SystemPoint>) {
    points.sort_by(|a, b| a.flow.total_cmp(&b.flow).then(a.head.total_cmp(&b.head)));
    points.dedup();
}
