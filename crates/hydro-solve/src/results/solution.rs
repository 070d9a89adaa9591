//! The answer at one instant.

use std::sync::{Arc, OnceLock};

use hydro_graph::{LinkIndex, Network, NodeIndex, Target};

use crate::check::Balance;
use crate::diagnosis::problems::NOT_CONVERGED;
use crate::diagnosis::{self, Finding};
use crate::effort::Effort;
use crate::model::conditions::Conditions;
use crate::model::outflow::OutflowKind;
use crate::operation::Cause;
use crate::results::hydraulics::{Hydraulics, Loose};
use crate::results::quality::Qualities;
use crate::{Iteration, LinkResult, NodeResult, Output};

/// How well a solution satisfies the plain laws on the whole network.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Residuals {
    /// The worst imbalance of flow at a junction, m³/s.
    pub mass: f64,
    /// The worst departure of a link from its law or its status condition, m.
    pub energy: f64,
    /// The worst imbalance of head round an independent loop, m.
    pub loops: f64,
}

/// Every flow and head of a network at one instant, with what is wrong or doubtful about them.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) network: Arc<Network>,
    pub(crate) conditions: Conditions,
    pub(crate) hydraulics: Hydraulics,
    pub(crate) balance: Balance,
    pub(crate) effort: Effort,
    pub(crate) problems: Vec<Finding>,
    /// The regulators whose flow the equations hardly determine.
    pub(crate) loose_regulators: Vec<(LinkIndex, Loose)>,
    /// The links on which an action has undone an edit.
    pub(crate) undone: Vec<(LinkIndex, Cause)>,
    pub(crate) qualities: Option<Qualities>,
    warnings: OnceLock<Vec<Finding>>,
    worst_loop: OnceLock<f64>,
}

/// Beyond this size, m, an undetermined head shows that its zone is starved or flooded.
const TELLING_HEAD: f64 = 1e5;

impl Solution {
    pub(crate) fn unsolved(network: Arc<Network>) -> Self {
        Self {
            conditions: Conditions::new(&network),
            hydraulics: Hydraulics::new(&network),
            balance: Balance::new(&network),
            effort: Effort::default(),
            loose_regulators: Vec::new(),
            worst_loop: OnceLock::new(),
            network,
            problems: Vec::new(),
            undone: Vec::new(),
            qualities: None,
            warnings: OnceLock::new(),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.loose_regulators.clear();
        self.worst_loop.take();
        self.problems.clear();
        self.warnings.take();
    }

    /// Drops numbers that failed the check, so that none can be mistaken for an answer.
    pub(crate) fn discard(&mut self) {
        let hydraulics = &mut self.hydraulics;
        for (index, node) in self.network.nodes() {
            hydraulics.determined[index.index()] = node.as_junction().is_none();
        }
        hydraulics.heads.clone_from(&self.conditions.known_heads);
        hydraulics.flows.fill(0.0);
        self.balance.demands.fill(0.0);
        hydraulics.outflows.clear();
    }

    /// A head as controls and rules see it: a starved junction's is lower than any threshold.
    pub(crate) fn head_for_controls(&self, node: NodeIndex) -> Option<f64> {
        let head = self.hydraulics.heads[node.index()];
        (self.hydraulics.determined[node.index()]
            || self.hydraulics.is_short() && head.abs() > TELLING_HEAD)
            .then_some(head)
    }

    /// Whether the whole network is solved and has passed the check. If not, see [`problems`](Self::problems).
    #[inline]
    pub fn is_solved(&self) -> bool {
        self.problems.is_empty()
    }

    /// Whether there are numbers to show, even if only for a sound part. If not, every flow reads zero.
    pub fn has_converged(&self) -> bool {
        self.problems
            .iter()
            .all(|problem| problem.code != NOT_CONVERGED)
    }

    /// Why some or all of the network has no valid solution.
    pub fn problems(&self) -> &[Finding] {
        &self.problems
    }

    /// What an engineer should look at, with repeats grouped. Worked out when first asked for.
    pub fn warnings(&self) -> &[Finding] {
        self.warnings.get_or_init(|| diagnosis::warnings(self))
    }

    /// The number of linear systems solved.
    pub fn iterations(&self) -> u32 {
        self.effort.iterations
    }

    /// Each of those in order, if [`Solver::record_trace`](crate::Solver::record_trace) asked for them.
    pub fn trace(&self) -> &[Iteration] {
        self.effort.trace.as_deref().unwrap_or_default()
    }

    /// How well the plain laws hold on the whole network.
    pub fn residuals(&self) -> Residuals {
        Residuals {
            mass: self.balance.mass,
            energy: self.balance.energy,
            loops: *self.worst_loop.get_or_init(|| self.worst_loop()),
        }
    }

    /// The residuals of mass and energy alone, which need no search for loops.
    #[doc(hidden)]
    pub fn local_residuals(&self) -> [f64; 2] {
        [self.balance.mass, self.balance.energy]
    }

    /// Every node's head, and whether it is determined.
    #[doc(hidden)]
    pub fn heads(&self) -> (&[f64], &[bool]) {
        (&self.hydraulics.heads, &self.hydraulics.determined)
    }

    /// The parts of the junctions' [unmet demands](crate::Metric::UnmetDemand), in order of node.
    #[doc(hidden)]
    pub fn unmet_demands(&self) -> impl Iterator<Item = (NodeIndex, f64)> {
        let outflows = self.hydraulics.outflows.iter();
        let demands = outflows.filter(|state| {
            matches!(
                state.outflow.kind,
                OutflowKind::PressureDemand | OutflowKind::Ration
            )
        });
        demands.map(|state| (state.outflow.node, state.asked - state.flow))
    }

    /// Seconds since the start of the simulation; zero for a steady solve.
    pub fn time(&self) -> f64 {
        self.conditions.time
    }

    /// The network that was solved.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The results at the node with this id.
    pub fn node(&self, id: &str) -> Option<NodeResult<'_>> {
        self.network.find_node(id).map(|index| self.node_at(index))
    }

    /// The results in the link with this id.
    pub fn link(&self, id: &str) -> Option<LinkResult<'_>> {
        self.network.find_link(id).map(|index| self.link_at(index))
    }

    /// The results at a node of this network.
    #[inline]
    pub fn node_at(&self, index: NodeIndex) -> NodeResult<'_> {
        NodeResult {
            solution: self,
            index,
        }
    }

    /// The results in a link of this network.
    #[inline]
    pub fn link_at(&self, index: LinkIndex) -> LinkResult<'_> {
        LinkResult {
            solution: self,
            index,
        }
    }

    /// The results at every node, in order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeResult<'_>> + Clone {
        self.network.nodes().map(|(index, _)| self.node_at(index))
    }

    /// The results in every link, in order.
    pub fn links(&self) -> impl ExactSizeIterator<Item = LinkResult<'_>> + Clone {
        self.network.links().map(|(index, _)| self.link_at(index))
    }

    /// One result, or nothing where it is undetermined or does not apply.
    pub fn read(&self, output: Output) -> Option<f64> {
        match output.target {
            Target::Node(node) => self.node_at(node).get(output.metric),
            Target::Link(link) => self.link_at(link).get(output.metric),
            _ => None,
        }
    }
}
