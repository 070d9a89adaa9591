//! A network compiled into equations on its core, with all the scratch that solving them needs.

mod adjoint;
mod device;
mod expand;
mod kernels;
mod layout;
mod load;
mod math;
mod members;
mod newton;
mod pivot;
mod rising;
mod settled;
mod states;
mod step;
mod throttles;
mod update;
mod zones;

use std::sync::Arc;

use hydro_graph::{Link, LinkIndex, LinkRole, Network, ValveKind};

use device::Device;
pub(crate) use device::State;
use layout::Layout;
use members::Members;

use crate::Method;
use crate::conditions::Conditions;
use crate::element::{Element, Law};
use crate::linear::Jacobian;
use crate::outflow::{Outflow, leaking_nodes};

/// Where an iteration stands; a solve starts from the last one's.
#[derive(Debug, Clone, Default)]
struct Iterate {
    /// By edge.
    flows: Vec<f64>,
    /// By position.
    heads: Vec<f64>,
    warm: bool,
}

/// Working arrays by edge.
#[derive(Debug, Clone, Default)]
struct Edges {
    losses: Vec<f64>,
    slopes: Vec<f64>,
    /// The loss that the last step's line predicted, which is the head difference without its round-off.
    targets: Vec<f64>,
    /// The change of flow per metre at the start, and per metre less at the end.
    conductances: Vec<[f64; 2]>,
    /// The change of flow with no change of head; after a solve, the whole change.
    steps: Vec<f64>,
    earlier_steps: Vec<f64>,
    typical_flows: Vec<f64>,
    /// The least slope that the Jacobian uses. The residual has none, so the answer is exact.
    floors: Vec<f64>,
    /// The rate at which the network's content fell at the start of the last step.
    descent: f64,
}

#[derive(Clone)]
pub(crate) struct Engine {
    layout: Arc<Layout>,
    rationed: bool,
    /// The links, then the outflows.
    elements: Vec<Element>,
    members: Members,
    devices: Vec<Device>,
    jacobian: Jacobian,
    iterate: Iterate,
    edges: Edges,
    /// By position: surplus flows going into a linear solve, head corrections coming out.
    corrections: Vec<f64>,
    /// By position: the fixed demand, with that of the trees and chains that it feeds.
    core_demands: Vec<f64>,
    /// By node: the fixed demand.
    fixed_demands: Vec<f64>,
    /// By node: the fixed demand with that of its trees.
    tree_demands: Vec<f64>,
    /// By crossing: what has left the chain before it.
    offsets: Vec<f64>,
    loaded_revision: Option<u64>,
    /// By link: a flow and the plain law's loss there, kept so that an unchanged flow costs nothing.
    plain_losses: Vec<(f64, f64)>,
    /// By zone: whether the equations determine its heads.
    anchored: Vec<bool>,
}

/// What a compilation depends on besides the network.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub(crate) method: Method,
    /// For each link, whether its setting may change between solves.
    pub(crate) changeable: &'a [bool],
    /// Whether fixed demands give way where they cannot be met.
    pub(crate) rationed: bool,
}

impl Engine {
    pub(crate) fn new(network: &Network, conditions: &Conditions, recipe: Recipe) -> Self {
        let mut elements: Vec<Element> = network
            .links()
            .map(|(link, _)| Element::of_link(network, link, conditions))
            .collect();
        let roles = network.links().map(|(link, _)| {
            if recipe.changeable[link.index()] {
                LinkRole::Kept
            } else {
                role(network, link, &elements[link.index()])
            }
        });
        let leaking = leaking_nodes(network);
        let outflows = network.nodes().flat_map(|(node, _)| {
            Outflow::all_at(
                network,
                conditions,
                node,
                leaking[node.index()],
                recipe.rationed,
            )
        });
        let Method {
            reduce,
            linear,
            vectorize,
        } = recipe.method;
        let mut layout = Layout {
            roles: roles.collect(),
            outflows: outflows.collect(),
            leaking,
            ..Layout::default()
        };
        let jacobian = layout.complete(network, reduce, linear);
        elements.resize(
            elements.len() + layout.outflows.len(),
            Element::new(Law::Constant(0.0), 1.0).shut(),
        );

        let by_edge = || vec![0.0; layout.ends.len()];
        let by_position = || vec![0.0; layout.core.len() + 1];
        let mut engine = Self {
            rationed: recipe.rationed,
            members: Members::new(
                &layout,
                &elements,
                network.environment().friction,
                vectorize,
            ),
            devices: layout
                .sources
                .iter()
                .map(|&source| Device::new(source, &elements[source.element]))
                .collect(),
            elements,
            jacobian,
            iterate: Iterate {
                flows: by_edge(),
                heads: by_position(),
                warm: false,
            },
            edges: Edges {
                losses: by_edge(),
                slopes: by_edge(),
                targets: by_edge(),
                conductances: vec![[0.0; 2]; layout.ends.len()],
                steps: by_edge(),
                earlier_steps: by_edge(),
                typical_flows: by_edge(),
                floors: by_edge(),
                descent: 0.0,
            },
            corrections: by_position(),
            core_demands: by_position(),
            fixed_demands: Vec::new(),
            tree_demands: Vec::new(),
            offsets: vec![0.0; layout.crossings.len()],
            loaded_revision: None,
            plain_losses: vec![(f64::NAN, 0.0); network.link_count()],
            anchored: Vec::new(),
            layout: Arc::new(layout),
        };
        (0..engine.layout.chains.len()).for_each(|chain| engine.scale_chain(chain));
        engine
    }

    pub(crate) fn is_compiled_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.layout, &other.layout)
    }

    /// Takes the iterate of another from the same compilation.
    pub(crate) fn resume_from(&mut self, other: &Self) {
        self.iterate.flows.clone_from(&other.iterate.flows);
        self.iterate.heads.clone_from(&other.iterate.heads);
        (self.iterate.warm, self.members.resumable) = (other.iterate.warm, false);
        for (device, original) in self.devices.iter_mut().zip(&other.devices) {
            if device.made_from != original.made_from || device.made_from.is_none() {
                self.elements[device.element].clone_from(&other.elements[device.element]);
                self.plain_losses
                    .get_mut(device.element)
                    .into_iter()
                    .for_each(|memo| memo.0 = f64::NAN);
            }
            *device = *original;
        }
        let chains = self.layout.chains.len();
        self.edges.typical_flows[chains..].copy_from_slice(&other.edges.typical_flows[chains..]);
        self.edges.floors[chains..].copy_from_slice(&other.edges.floors[chains..]);
    }
}

fn may_have_dead_band(link: &Link) -> bool {
    link.as_valve()
        .is_some_and(|valve| matches!(valve.kind, ValveKind::PressureBreaking | ValveKind::General))
}

/// The role of a link whose setting stays as it is.
fn role(network: &Network, link: LinkIndex, element: &Element) -> LinkRole {
    let (from, to) = network.ends(link);
    let at_tank = [from, to]
        .iter()
        .any(|&node| network.node(node).as_tank().is_some());
    match (
        at_tank || network.link(link).as_pump().is_some(),
        element.is_plain(),
        element.is_shut(),
    ) {
        (false, true, _) => LinkRole::Plain,
        (false, _, true) => LinkRole::Absent,
        _ => LinkRole::Kept,
    }
}
