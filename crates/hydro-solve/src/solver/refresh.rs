//! Carrying an edit of the network into the conditions and the compiled equations.
//!
//! An engine is dropped, to be compiled again, only if it says that its equations have changed shape.

use hydro_graph::{Field, Input, LinkIndex, NodeIndex, Outdates, Target};

use super::Solver;
use crate::model::settings::Setting;
use crate::operation::controls;

impl Solver {
    pub(crate) fn refresh(&mut self, input: Input) {
        // The patterns take the multiplier afresh at each solve.
        if input.field == Field::DemandMultiplier {
            return;
        }
        let network = &*self.solution.network;
        self.checker.laws.forget(network, input.target);
        match (input.target, input.field.outdates()) {
            (Target::Link(link), _) => self.refresh_link(link),
            (Target::Node(node), _) => self.refresh_node(node),
            (_, Outdates::Demands) => {
                let conditions = &self.solution.conditions;
                self.engines.update(|system| {
                    let mut nodes = network.nodes();
                    nodes.all(|(node, _)| system.outflows_changed(network, conditions, node))
                });
            }
            // A gas's pressure shares its field with a vessel's.
            (_, Outdates::Laws | Outdates::Element) => self.refresh_laws(),
            (_, Outdates::Nothing | Outdates::Setting) => {}
        }
    }

    fn refresh_link(&mut self, link: LinkIndex) {
        let network = &*self.solution.network;
        self.acted.retain(|action| action.0 != link);
        let setting = self.overridden(link, Setting::initial(network.link(link)));
        if self.solution.conditions.settings[link] != setting {
            self.solution.conditions.settings[link] = setting;
        }
        self.patterns.link_changed(network, link);
        let conditions = &self.solution.conditions;
        let fits = self
            .engines
            .update(|system| system.link_changed(network, conditions, link));
        // A link that has changed the shape once is likely to do so again.
        self.engines.changeable[link.index()] |= !fits;
    }

    fn refresh_node(&mut self, node: NodeIndex) {
        let network = &*self.solution.network;
        self.patterns.node_changed(network, node);
        self.solution.conditions.reset_node(network, node);
        let conditions = &self.solution.conditions;
        self.engines
            .update(|system| system.node_changed(network, conditions, node));
    }

    /// The fluid and gravity also turn pressures into heads, at vessels and in controls.
    fn refresh_laws(&mut self) {
        let network = &*self.solution.network;
        for (index, node) in network.nodes() {
            if node.as_tank().is_none() {
                self.solution.conditions.reset_node(network, index);
            }
        }
        self.controls = controls::resolve(network).into();
        let conditions = &self.solution.conditions;
        self.engines
            .update(|system| system.laws_changed(network, conditions));
    }
}
