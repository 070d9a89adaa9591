//! The sum of the losses round each independent loop.

use hydro_graph::{LinkIndex, Network, SpanningForest};

/// Each chord of a forest, with the sum of the links' excesses round the loop that it closes.
///
/// The falls of head cancel round a loop, so that is the sum of its losses. It is taken as a
/// difference of two sums from the root, which costs one pass for all the loops.
pub(crate) fn imbalances<'a>(
    network: &'a Network,
    forest: &'a SpanningForest,
    excesses: &'a [f64],
    from_root: &'a mut [f64],
) -> impl Iterator<Item = (LinkIndex, f64)> + 'a {
    from_root.fill(0.0);
    for (parent, hop) in forest.growth() {
        from_root[hop.to.index()] =
            from_root[parent.index()] + hop.sign() * excesses[hop.link.index()];
    }
    forest.chords().iter().map(|&chord| {
        let (from, to) = network.ends(chord);
        let sum = from_root[from.index()] + excesses[chord.index()] - from_root[to.index()];
        (chord, sum)
    })
}

/// The largest imbalance, and the largest number there is if any is not finite.
pub(crate) fn worst(imbalances: impl Iterator<Item = (LinkIndex, f64)>) -> f64 {
    // The minimum of a NaN and a number is the number.
    imbalances.fold(0.0, |worst, (_, sum)| sum.abs().min(f64::MAX).max(worst))
}
