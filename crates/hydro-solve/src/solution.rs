//! The answer at one instant.

use std::sync::{Arc, OnceLock};

use hydro_graph::{LinkIndex, Network, NodeIndex, Target};

use crate::actions::Cause;
use crate::conditions::Conditions;
use crate::diagnosis::problems::NOT_CONVERGED;
use crate::diagnosis::{self, Finding};
use crate::hydraulics::Hydraulics;
use crate::{LinkResult, NodeResult, Output, Residuals};

/// Every flow and head of a network at one instant, with what is wrong or doubtful about them.
#[derive(Debug, Clone)]
pub struct Solution {
    pub(crate) network: Arc<Network>,
    pub(crate) conditions: Conditions,
    pub(crate) hydraulics: Hydraulics,
    pub(crate) problems: Vec<Finding>,
    /// The links on which an action has undone an edit.
    pub(crate) undone: Vec<(LinkIndex, Cause)>,
    warnings: OnceLock<Vec<Finding>>,
}

/// Beyond this size, m, an undetermined head shows that its zone is starved or flooded.
const TELLING_HEAD: f64 = 1e5;

impl Solution {
    pub(crate) fn unsolved(network: Arc<Network>) -> Self {
        let (conditions, hydraulics) = (Conditions::new(&network), Hydraulics::new(&network));
        Self {
            network,
            conditions,
            hydraulics,
            problems: Vec::new(),
            undone: Vec::new(),
            warnings: OnceLock::new(),
        }
    }

    pub(crate) fn clear(&mut self, iterations: u32) {
        self.hydraulics.iterations = iterations;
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
        hydraulics.demands.fill(0.0);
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
        self.hydraulics.iterations
    }

    /// How well the plain laws hold on the whole network.
    pub fn residuals(&self) -> Residuals {
        self.hydraulics.residuals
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
