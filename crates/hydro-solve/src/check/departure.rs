//! How far one element is from its law and its status.

use hydro_graph::NodeIndex;
use hydro_graph::element::Element;

use crate::results::hydraulics::Hydraulics;

/// A departure below this is taken as it is, m.
const SLIGHT: f64 = 1e-8;
/// The round-off in a flow, as a share of its typical flow.
const FLOW_ROUND_OFF: f64 = 1e-12;

/// The heads at an element's start and end, as forward and as reverse flow meets them.
#[derive(Clone, Copy)]
pub(super) struct Faces {
    forward: [f64; 2],
    reverse: [f64; 2],
}

impl Faces {
    pub(super) fn alike(heads: [f64; 2]) -> Self {
        Self {
            forward: heads,
            reverse: heads,
        }
    }

    /// They differ at a tank that throttles.
    pub(super) fn between(from: NodeIndex, to: NodeIndex, answer: &Hydraulics) -> Self {
        let [at_end, at_start] = answer.heads_met(to, from);
        Self {
            forward: answer.heads_met(from, to),
            reverse: [at_start, at_end],
        }
    }

    pub(super) fn size(self) -> f64 {
        let size = |[from, to]: [f64; 2]| from.abs() + to.abs();
        size(self.forward).max(size(self.reverse))
    }
}

/// An element's loss less its fall of head, counting only what its bounds and regulator do not excuse.
pub(super) fn violation(element: &Element, flow: f64, loss: f64, heads: Faces) -> f64 {
    let here = departure(element, flow, loss, heads);
    if here.abs() < SLIGHT || here == f64::MAX {
        return here;
    }
    // Where a law is vertical, round-off in the flow is worth a great deal of head.
    let nearby = (flow - (FLOW_ROUND_OFF * element.typical_flow).copysign(here))
        .clamp(element.least_flow, element.most_flow);
    let there = departure(element, nearby, element.head_loss(nearby), heads);
    if there * here > 0.0 { there } else { 0.0 }
}

fn departure(element: &Element, flow: f64, loss: f64, heads: Faces) -> f64 {
    let is_finite = (loss + heads.forward.iter().chain(&heads.reverse).sum::<f64>()).is_finite();
    if !(is_finite && (element.least_flow..=element.most_flow).contains(&flow)) {
        return f64::MAX;
    }
    let excess = |loss: f64, is_forward: bool| {
        let heads @ [from, to] = if is_forward {
            heads.forward
        } else {
            heads.reverse
        };
        let of_law = loss - (from - to);
        (element.regulator).map_or(of_law, |regulator| of_law.max(regulator.excess(heads)))
    };
    let mut departure = 0.0;
    if flow < element.most_flow {
        departure += excess(loss, flow >= 0.0).min(0.0);
    }
    if flow > element.least_flow {
        let is_in_dead_band = flow == 0.0 && element.has_dead_band();
        departure += excess(if is_in_dead_band { -loss } else { loss }, flow > 0.0).max(0.0);
    }
    departure
}
