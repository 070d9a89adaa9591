//! How one head or flow answers to a change anywhere, by one solve with the transposed Jacobian.

use hydro_graph::{LinkRole, Target};

use super::members::Slope;
use super::{Engine, State};

/// The derivatives of one result.
pub(crate) struct Influence {
    /// By link: with respect to head loss added to it, in its own direction.
    pub(crate) of_loss: Vec<f64>,
    /// By node: with respect to a withdrawal there.
    pub(crate) of_demand: Vec<f64>,
}

impl Engine {
    /// The derivatives of a node's head or a link's flow, at the solution just found.
    ///
    /// They are the flows and heads of an adjoint network, in which a unit flow leaves the node or
    /// a unit head drives the link. It reduces to the same core as the real one.
    pub(crate) fn influence(&mut self, result: Target, flows: &[f64]) -> Option<Influence> {
        self.linearise_at_solution()?;
        let layout = &*self.layout;
        let slope = |link: u32| {
            self.elements[link as usize]
                .loss(flows[link as usize])
                .slope
        };
        let drive = |link: u32| {
            f64::from(u8::from(
                matches!(result, Target::Link(at) if at.index() == link as usize),
            ))
        };
        let mut drawn = vec![0.0; layout.positions.len()];
        if let Target::Node(node) = result
            && layout.store_at(layout.positions[node.index()]).is_none()
        {
            drawn[node.index()] = 1.0;
        }
        layout
            .branches
            .iter()
            .for_each(|branch| drawn[branch.from as usize] += drawn[branch.to as usize]);

        // What each edge would carry with no adjoint head at its ends.
        let mut bare_flows = vec![0.0; layout.ends.len()];
        let mut surplus: Vec<f64> = layout
            .core
            .iter()
            .map(|node| -drawn[node.index()])
            .chain([0.0])
            .collect();
        for (edge, chain) in layout.chains.iter().enumerate() {
            let (mut gone, mut push) = (0.0, 0.0);
            for (at, crossing) in layout.crossings[chain.clone()].iter().enumerate() {
                gone += if at > 0 {
                    drawn[crossing.from as usize]
                } else {
                    0.0
                };
                push +=
                    f64::from(crossing.sign) * drive(crossing.link) + slope(crossing.link) * gone;
            }
            bare_flows[edge] = push * self.edges.conductances[edge][0];
            surplus[layout.ends[edge][0] as usize] -= bare_flows[edge];
            surplus[layout.ends[edge][1] as usize] += bare_flows[edge] - gone;
        }
        let devices = || {
            (layout.chains.len()..)
                .zip(&layout.sources)
                .filter(|(_, source)| source.element < flows.len())
        };
        let sign = |mirrored: bool| if mirrored { -1.0 } else { 1.0 };
        for (edge, source) in devices() {
            let push = sign(source.mirrored) * drive(source.element as u32);
            let ([from, to], [at_from, at_to]) = (layout.ends[edge], self.edges.conductances[edge]);
            surplus[from as usize] -= at_from * push;
            surplus[to as usize] += at_to * push;
            bare_flows[edge] = push / self.edges.slopes[edge];
        }
        self.jacobian
            .solve_transposed(&mut surplus[..layout.unknowns]);
        surplus[layout.unknowns..].fill(0.0);

        let (mut heads, mut adjoint_flows) = (vec![0.0; drawn.len()], vec![0.0; flows.len()]);
        layout
            .core
            .iter()
            .zip(&surplus)
            .for_each(|(node, &head)| heads[node.index()] = head);
        let edge_flow = |edge: usize| {
            let [from, to] = layout.ends[edge].map(|end| surplus[end as usize]);
            bare_flows[edge] + (from - to) / self.edges.slopes[edge]
        };
        let mut cross = |crossing: &super::layout::Crossing, flow: f64, sets_head: bool| {
            adjoint_flows[crossing.link as usize] = f64::from(crossing.sign) * flow;
            let gain =
                f64::from(crossing.sign) * drive(crossing.link) - slope(crossing.link) * flow;
            if sets_head {
                heads[crossing.to as usize] = heads[crossing.from as usize] + gain;
            }
        };
        for (edge, chain) in layout.chains.iter().enumerate() {
            let mut flow = edge_flow(edge);
            for at in chain.clone() {
                cross(&layout.crossings[at], flow, at + 1 < chain.end);
                flow -= drawn[layout.crossings[at].to as usize];
            }
        }
        layout
            .branches
            .iter()
            .rev()
            .for_each(|branch| cross(branch, drawn[branch.to as usize], true));
        for (edge, source) in devices()
            .filter(|&(edge, _)| self.devices[edge - layout.chains.len()].state == State::Free)
        {
            debug_assert_eq!(layout.roles[source.element], LinkRole::Kept);
            adjoint_flows[source.element] += sign(source.mirrored) * edge_flow(edge);
        }
        Some(Influence {
            of_loss: adjoint_flows.iter().map(|flow| -flow).collect(),
            of_demand: heads,
        })
    }

    /// The last factor was made one step short of the solution, and with chords for slopes.
    fn linearise_at_solution(&mut self) -> Option<()> {
        self.evaluate(Slope::Tangent);
        for (edge, device) in (self.layout.chains.len()..).zip(&self.devices) {
            let flow = self.iterate.flows[edge].clamp(device.least, device.most);
            let own_flow = if device.mirrored { -flow } else { flow };
            self.edges.slopes[edge] = self.elements[device.element].loss(own_flow).slope;
        }
        self.linearise(1.0);
        self.impose_states(1.0);
        self.assemble();
        self.jacobian.factor().then_some(())
    }
}
