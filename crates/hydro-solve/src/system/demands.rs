//! The fixed demands, gathered from the trees and chains onto the core.

use nalgebra::DVector;

use super::Layout;

#[derive(Clone)]
pub(crate) struct Demands {
    /// By node: its own.
    pub(super) own: Vec<f64>,
    /// By node: with that of its trees.
    pub(crate) with_trees: Vec<f64>,
    /// By crossing: what has left the chain before it.
    pub(crate) offsets: Vec<f64>,
    /// By position: with that of the trees and chains that it feeds.
    pub(crate) core: DVector<f64>,
    /// Whether the trees' laws have been evaluated at these.
    pub(super) are_in_trees: bool,
    /// The revision of the conditions that these are of.
    pub(super) revision: Option<u64>,
}

impl Demands {
    pub(super) fn new(layout: &Layout) -> Self {
        Self {
            own: Vec::new(),
            with_trees: Vec::new(),
            offsets: vec![0.0; layout.crossings.len()],
            core: layout.by_position(),
            are_in_trees: false,
            revision: None,
        }
    }

    /// Works out the rest from each node's own.
    pub(super) fn gather(&mut self, layout: &Layout) {
        self.with_trees.clone_from(&self.own);
        for branch in &layout.branches {
            self.with_trees[branch.from as usize] += self.with_trees[branch.to as usize];
        }
        let core = self.core.as_mut_slice();
        for (demand, node) in core.iter_mut().zip(&layout.core) {
            *demand = self.with_trees[node.index()];
        }
        for (chain, &[_, end]) in layout.chains.iter().zip(&layout.ends) {
            let mut gone = 0.0;
            for at in chain.start + 1..chain.end {
                gone += self.with_trees[layout.crossings[at].from as usize];
                self.offsets[at] = gone;
            }
            core[end as usize] += gone;
        }
        self.are_in_trees = false;
    }
}
