//! Where an answer leaves something short and is not the only one, the search for one that does better.

use hydro_graph::{LinkIndex, Network, NodeIndex};
use petgraph::visit::{Bfs, UndirectedAdaptor, VisitMap, Visitable};

use super::Solver;
use crate::diagnosis::problems::shortfalls;
use crate::effort::Safeguard;
use crate::engine::Engine;

/// This many other answers are tried, and one more for each link that has a choice…
const LEAST_ROUNDS: usize = 48;
/// …or this many, if some lack more or less than the first…
const MOST_ROUNDS: usize = 128;
/// …by this share, which is beyond round-off.
const LEAST_RELIEF: f64 = 1e-6;
/// One try may take one part in this many of the iterations that are left.
const BUDGET_PARTS: u32 = 16;
/// Between equal shortfalls, the one whose valves are nearer to opening is better by about this share.
const NEARNESS: f64 = 1e-3;

impl Solver {
    /// `driven` are the machines that are set to a flow, with that flow.
    pub(super) fn relieve_shortfall(&mut self, driven: &[(LinkIndex, f64)]) {
        let tolerances = self.network().options().tolerances;
        let places = self.faults(driven);
        let has_racing_pumps = !places.is_empty() && !self.racing_pumps().is_empty();
        let Some(engine) = self.engines.last_mut().filter(|_| !places.is_empty()) else {
            return;
        };
        if driven.is_empty() && !has_racing_pumps && engine.needy_regulators().next().is_none() {
            return;
        }
        let mut choosers = engine.choosers(tolerances);
        if choosers.is_empty() {
            return;
        }
        let mut best = engine.clone();
        let mut least = self.lack(&best, driven);
        let mut choice_matters = false;
        sort_by_nearness(self.network(), &mut choosers, &places);
        for round in 0..MOST_ROUNDS {
            if round == LEAST_ROUNDS + choosers.len() && !choice_matters {
                break;
            }
            let mut other = best.clone();
            let effort = &mut self.solution.effort;
            effort.note(Safeguard::OtherAnswer);
            effort.grant_one_part_in(BUDGET_PARTS);
            if other
                .choose_again(&choosers, round, tolerances, effort)
                .is_err()
                || !self.adopt(other.clone())
            {
                continue;
            }
            let lack = self.lack(&other, driven);
            if lack == 0.0 {
                return;
            }
            choice_matters |= (lack - least).abs() > LEAST_RELIEF * least;
            if lack < (1.0 - LEAST_RELIEF) * least {
                best = other;
                least = lack;
                let places = self.faults(driven);
                sort_by_nearness(self.network(), &mut choosers, &places);
            }
        }
        self.adopt(best);
    }

    /// Where the present answer lacks flow, or has a pump race, and how much.
    fn faults(&mut self, driven: &[(LinkIndex, f64)]) -> Vec<(NodeIndex, f64)> {
        let mut places = shortfalls(&self.solution, driven);
        for pump in self.racing_pumps() {
            let pump = self.solution.link_at(pump);
            places.push((pump.ends()[0].index(), pump.flow()));
        }
        places
    }

    /// How bad the present answer is, which came from this engine.
    fn lack(&mut self, engine: &Engine, driven: &[(LinkIndex, f64)]) -> f64 {
        let flow: f64 = self.faults(driven).iter().map(|place| place.1).sum();
        let distance: f64 = engine
            .needy_regulators()
            .map(|excess| excess.max(0.0).ln_1p())
            .sum();
        flow * (1.0 + NEARNESS * distance)
    }
}

fn sort_by_nearness(network: &Network, links: &mut [LinkIndex], places: &[(NodeIndex, f64)]) {
    let graph = UndirectedAdaptor(network.graph());
    let mut search = Bfs {
        stack: places.iter().map(|place| place.0).collect(),
        discovered: graph.visit_map(),
    };
    for &node in &search.stack {
        search.discovered.visit(node);
    }
    let mut ranks = vec![usize::MAX; network.node_count()];
    for (rank, node) in std::iter::from_fn(|| search.next(graph)).enumerate() {
        ranks[node.index()] = rank;
    }
    links.sort_by_key(|&link| ranks[network.ends(link).0.index()]);
}
