//! What holds at one instant: demands, known heads, and how each link is set.

use hydro_graph::element::Element;
use hydro_graph::{LinkIndex, Network, NodeIndex, NodeKind, Status, Tank};

use super::settings::{Setting, Settings};

/// Which ways a node lets flow cross its boundary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Gate {
    pub(crate) supplies: bool,
    pub(crate) accepts: bool,
    /// Whether what arrives leaves as a free jet.
    pub(crate) jet: bool,
    /// Whether a tank at its limit throttles its links to pass on what it gets, rather than shut them.
    pub(crate) passes: bool,
}

impl Gate {
    /// Whether this is a full or an empty tank.
    pub(crate) fn is_at_limit(self) -> bool {
        !(self.jet || self.supplies && self.accepts)
    }

    /// Whether flow may run from a node with this gate to one with that.
    fn feeds(self, to: Self) -> bool {
        (self.supplies || self.passes) && (to.accepts || to.passes)
    }

    const OPEN: Self = Self {
        supplies: true,
        accepts: true,
        jet: false,
        passes: false,
    };
}

/// All that a link's element takes from the conditions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Circumstances {
    setting: Setting,
    gates: [Gate; 2],
}

/// How a tank answers to its own inflow. The numbers are zero except in an implicit time step,
/// and while a valve's hold on the tank is tried.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Storage {
    /// How far its head rises above its known head per m³/s.
    pub(crate) rise: f64,
    /// The inflows that would leave it empty and full, m³/s. They bind where its gate passes.
    pub(crate) least: f64,
    pub(crate) most: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Conditions {
    pub(crate) time: f64,
    /// Each junction's demand with its patterns applied.
    pub(crate) requested: Vec<f64>,
    /// Withdrawals that no pattern or pressure changes.
    pub(crate) draws: Vec<(NodeIndex, f64)>,
    /// Changes whenever `requested` or `draws` does.
    pub(crate) demand_revision: u64,
    /// Meaningful at reservoirs, tanks and outlets.
    pub(crate) known_heads: Vec<f64>,
    /// By node; empty while the tanks are known heads.
    pub(crate) storage: Vec<Storage>,
    pub(crate) gates: Vec<Gate>,
    pub(crate) settings: Settings,
}

impl Conditions {
    /// The conditions before any pattern or control is applied.
    pub(crate) fn new(network: &Network) -> Self {
        let nodes = network.node_count();
        let mut conditions = Self {
            time: 0.0,
            requested: vec![0.0; nodes],
            draws: Vec::new(),
            demand_revision: 0,
            known_heads: vec![0.0; nodes],
            storage: Vec::new(),
            gates: vec![Gate::OPEN; nodes],
            settings: Settings::new(network),
        };
        for (index, _) in network.nodes() {
            conditions.reset_node(network, index);
        }
        conditions
    }

    #[inline]
    pub(crate) fn around(
        &self,
        link: LinkIndex,
        (from, to): (NodeIndex, NodeIndex),
    ) -> Circumstances {
        Circumstances {
            setting: self.settings[link],
            gates: [self.gates[from.index()], self.gates[to.index()]],
        }
    }

    /// A link as it is set under these conditions.
    #[inline]
    pub(crate) fn element(&self, network: &Network, index: LinkIndex) -> Element {
        let link = network.link(index);
        let Circumstances { setting, gates } = self.around(index, network.ends(index));
        let mut element = match setting.imposed_flow {
            Some(flow) => Element::driven(flow),
            None => Element::of_link(network, index, setting.status, setting.value),
        };
        let is_shut =
            setting.stalled || setting.status == Status::Closed && setting.imposed_flow.is_none();
        if is_shut || !gates[0].feeds(gates[1]) {
            element.most_flow = 0.0;
        }
        if is_shut || !gates[1].feeds(gates[0]) || link.is_one_way() {
            element.least_flow = 0.0;
        }
        element.two_faced = gates.iter().any(|gate| gate.passes);
        if let Some(end) = gates.iter().rposition(|gate| gate.jet)
            && let Some(areas) = link.end_areas()
        {
            element.exit = network.environment().minor_resistance(1.0, areas[end]);
        }
        element
    }

    /// Gives a reservoir, tank or outlet the head that the network gives it.
    pub(crate) fn reset_node(&mut self, network: &Network, index: NodeIndex) {
        let at = index.index();
        match &network.node(index).kind {
            NodeKind::Reservoir(reservoir) => {
                self.known_heads[at] = reservoir.head(network.environment())
            }
            NodeKind::Tank(tank) => self.set_level(index, tank, tank.level),
            NodeKind::Outlet(outlet) => {
                self.known_heads[at] = outlet.elevation;
                self.gates[at] = Gate {
                    supplies: false,
                    jet: true,
                    ..Gate::OPEN
                };
            }
            _ => {}
        }
    }

    pub(crate) fn set_level(&mut self, index: NodeIndex, tank: &Tank, level: f64) {
        self.known_heads[index.index()] = tank.elevation + level;
        let accepts = tank.overflow || level < tank.max_level;
        self.gates[index.index()] = Gate {
            supplies: level > tank.min_level,
            accepts,
            ..Gate::OPEN
        };
    }

    pub(crate) fn draw_at(&self, node: NodeIndex) -> f64 {
        self.draws
            .iter()
            .find(|draw| draw.0 == node)
            .map_or(0.0, |draw| draw.1)
    }
}
