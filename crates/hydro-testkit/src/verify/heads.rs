//! Conditions on heads, and whether the heads that an answer leaves open can meet them all.

use petgraph::unionfind::UnionFind;

use super::law::{Guard, Law};

/// The head at `high` may exceed that at `low` by `most` at most. `None` is the datum.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Bound {
    high: Option<usize>,
    low: Option<usize>,
    most: f64,
}

/// Holds when every bound of any one alternative holds.
pub(crate) struct Condition(Vec<Vec<Bound>>);

fn between(high: usize, low: Option<usize>, [least, most]: [f64; 2]) -> Vec<Bound> {
    let high = Some(high);
    [(high, low, most), (low, high, -least)]
        .into_iter()
        .filter(|&(.., most)| most != f64::INFINITY)
        .map(|(high, low, most)| Bound { high, low, most })
        .collect()
}

impl Condition {
    pub(crate) fn head_within(node: usize, range: [f64; 2]) -> Self {
        Self(vec![between(node, None, range)])
    }

    /// What a link's law and status ask of its ends, at a flow known to within `slack`.
    pub(crate) fn of_link(law: &Law, [from, to]: [usize; 2], flow: f64, slack: f64) -> Self {
        const ANY: f64 = f64::INFINITY;
        let drops = law.drops(flow, slack);
        let mut open = between(from, Some(to), drops);
        let (node, content, provoked) = match law.guard {
            None => return Self(vec![open]),
            Some(Guard::Ceiling(head)) => (to, [-ANY, head], [head, ANY]),
            Some(Guard::Floor(head)) => (from, [head, ANY], [-ANY, head]),
        };
        let mut throttling = between(from, Some(to), [drops[0], ANY]);
        throttling.extend(between(node, None, provoked));
        if flow > slack {
            open.extend(between(node, None, content));
            throttling.extend(between(node, None, content));
        }
        Self(vec![open, throttling])
    }

    /// By how much it fails, m, if all its heads are known.
    pub(crate) fn breach(&self, head: impl Fn(usize) -> Option<f64>) -> Option<f64> {
        let at = |node: Option<usize>| node.map_or(Some(0.0), &head);
        self.0.iter().try_fold(f64::INFINITY, |best, bounds| {
            let worst = bounds.iter().try_fold(0.0, |worst: f64, bound| {
                Some(worst.max(at(bound.high)? - at(bound.low)? - bound.most))
            })?;
            Some(best.min(worst))
        })
    }
}

/// Whether some choice of the missing heads meets every condition to within `tolerance`.
pub(crate) fn can_be_met(
    mut conditions: Vec<Condition>,
    heads: &[Option<f64>],
    tolerance: f64,
) -> bool {
    // Conditions that share no missing head are searched apart.
    let missing = |condition: &Condition| {
        let bounds = condition.0.iter().flatten();
        let nodes = bounds.flat_map(|bound| [bound.high, bound.low]).flatten();
        nodes
            .filter(|&node| heads[node].is_none())
            .collect::<Vec<_>>()
    };
    let mut parts = UnionFind::new(heads.len());
    for nodes in conditions.iter().map(missing) {
        for &node in &nodes {
            parts.union(nodes[0], node);
        }
    }
    let part = |condition: &Condition| missing(condition).first().map(|&node| parts.find(node));
    conditions.sort_by_cached_key(|condition| (part(condition), condition.0.len()));
    let mut apart = conditions.chunk_by(|a, b| part(a) == part(b));
    apart.all(|conditions| search(conditions, &mut Vec::new(), heads, tolerance))
}

fn search(
    conditions: &[Condition],
    chosen: &mut Vec<Bound>,
    heads: &[Option<f64>],
    tolerance: f64,
) -> bool {
    let Some((first, rest)) = conditions.split_first() else {
        return consistent(chosen, heads, tolerance);
    };
    if first.0.len() > 1 && !consistent(chosen, heads, tolerance) {
        return false;
    }
    let before = chosen.len();
    first.0.iter().any(|bounds| {
        chosen.truncate(before);
        chosen.extend(bounds);
        search(rest, chosen, heads, tolerance)
    })
}

/// Bellman-Ford: bounds on differences can all hold unless they form a negative cycle.
fn consistent(bounds: &[Bound], heads: &[Option<f64>], tolerance: f64) -> bool {
    let datum = heads.len();
    let place = |node: Option<usize>| match node {
        Some(node) => heads[node].map_or((node, 0.0), |head| (datum, head)),
        None => (datum, 0.0),
    };
    let mut levels = vec![0.0; datum + 1];
    (0..bounds.len() + 2).any(|_| {
        let mut settled = true;
        for bound in bounds {
            let ((high, high_offset), (low, low_offset)) = (place(bound.high), place(bound.low));
            let ceiling = levels[low] + (low_offset - high_offset + bound.most + tolerance);
            if levels[high] > ceiling {
                (levels[high], settled) = (ceiling, false);
            }
        }
        settled
    })
}
