//! A network compiled into equations on its core.
//!
//! The unknowns are a flow in each edge and a head at each junction of the core. An edge is a chain
//! of plain links, or a device: one element with bounds or a regulator. Mass balances at each
//! junction, and energy along each edge that is not at a bound.

mod demands;
mod device;
mod equations;
mod group;
mod kernels;
mod layout;
mod load;
mod members;
mod point;
mod update;

use std::sync::Arc;

use hydro_graph::Network;
use hydro_graph::element::Element;
use nalgebra::DVector;

use demands::Demands;
pub(crate) use device::Device;
pub(crate) use equations::Lines;
pub(crate) use group::Slope;
pub(crate) use layout::{Crossing, Layout, Store};
pub(crate) use members::Members;
pub(crate) use point::Point;

use crate::Method;
use crate::linear::{Choice, Jacobian};
use crate::model::conditions::Conditions;

/// What a compilation depends on besides the network.
#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub(crate) method: Method,
    pub(crate) linear: Choice,
    /// For each link, whether its setting may change between solves.
    pub(crate) changeable: &'a [bool],
    /// Whether fixed demands give way where they cannot be met.
    pub(crate) is_rationed: bool,
}

#[derive(Clone)]
pub(crate) struct System {
    pub(crate) layout: Arc<Layout>,
    /// The links, then the outflows.
    pub(crate) elements: Vec<Element>,
    pub(crate) members: Members,
    pub(crate) trees: Members,
    pub(crate) devices: Vec<Device>,
    /// Whether any has been made again since a solve last began.
    pub(crate) has_new_devices: bool,
    pub(crate) demands: Demands,
    /// By edge: the size of flow to expect, m³/s.
    pub(crate) typical_flows: DVector<f64>,
    /// By edge: the least slope that the Jacobian uses. The residual has none, so the answer is exact.
    pub(crate) floors: DVector<f64>,
    /// The chains whose laws have changed since those two were found.
    unscaled: Vec<usize>,
}

impl System {
    /// Compiles the equations, and gives their Jacobian's pattern with them.
    pub(crate) fn new(
        network: &Network,
        conditions: &Conditions,
        recipe: Recipe,
    ) -> (Self, Jacobian) {
        let links = network.links();
        let mut elements: Vec<Element> = links
            .map(|(link, _)| conditions.element(network, link))
            .collect();
        let (layout, jacobian) = Layout::new(network, conditions, &elements, recipe);
        elements.resize(elements.len() + layout.outflows.len(), Element::absent(1.0));
        let friction = network.environment().friction;
        let members = |chains, crossings| {
            Members::new(
                chains,
                crossings,
                &elements,
                friction,
                recipe.method.vectorize,
            )
        };
        let devices = (layout.chains.len()..).zip(&layout.sources);
        let mut system = Self {
            members: members(Some(&layout.chains[..]), &layout.crossings),
            trees: members(None, &layout.branches),
            devices: devices
                .map(|(edge, &source)| Device::new(edge, source, &elements[source.element]))
                .collect(),
            has_new_devices: true,
            elements,
            demands: Demands::new(&layout),
            typical_flows: layout.by_edge(),
            floors: layout.by_edge(),
            unscaled: Vec::new(),
            layout: Arc::new(layout),
        };
        system.scale_chains();
        (system, jacobian)
    }

    pub(crate) fn element_of(&self, device: &Device) -> &Element {
        &self.elements[device.element]
    }

    /// The devices that are links, and not outflows.
    pub(crate) fn link_devices(&self) -> &[Device] {
        &self.devices[..self.layout.first_outflow()]
    }

    /// A tank's level at a flow into its store.
    pub(crate) fn level_at(&self, store: &Store, flow: f64) -> f64 {
        let device = &self.devices[store.device];
        device.loss(self.element_of(device), flow).head
    }

    /// A tank's level at the present flow into its store.
    pub(crate) fn level(&self, store: &Store, point: &Point) -> f64 {
        self.level_at(store, point.flows[store.edge])
    }
}
