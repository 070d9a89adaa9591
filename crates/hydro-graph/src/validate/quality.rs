//! The checks of the inputs of water quality.

use super::pattern;
use crate::fault::Recorder;
use crate::{Fault, Mixing, Network, Node, Place, Reactions, Tank};

pub(super) fn settings(network: &Network, faults: &mut Vec<Fault>) {
    let quality = network.quality();
    let mut recorder = Recorder {
        faults,
        place: Place::Quality,
        noun: "quality",
        id: None,
    };
    recorder.not_negative("tolerance", quality.tolerance);
    recorder.not_negative("diffusivity", quality.diffusivity);
    recorder.not_negative("step", quality.step.unwrap_or(0.0));
    let order = quality.wall_order;
    recorder.require("wall_order", order, order == 0.0 || order == 1.0, "0 or 1");
    for (field, value) in [
        ("bulk_order", quality.bulk_order),
        ("tank_order", quality.tank_order),
        ("bulk_reaction", quality.bulk),
        ("wall_reaction", quality.wall),
        ("limit", quality.limit),
        ("roughness_correlation", quality.roughness_correlation),
    ] {
        recorder.finite(field, value);
    }
}

pub(super) fn node(network: &Network, node: &Node, recorder: &mut Recorder) {
    recorder.not_negative("initial_quality", node.initial_quality);
    if let Some(source) = &node.source {
        recorder.finite("source", source.strength);
        pattern(network, "source", &source.pattern, recorder);
    }
}

pub(super) fn tank(tank: &Tank, recorder: &mut Recorder) {
    recorder.finite("bulk_reaction", tank.bulk_reaction.unwrap_or(0.0));
    if let Mixing::TwoCompartment(share) = tank.mixing {
        recorder.require(
            "mixing_fraction",
            share,
            share > 0.0 && share <= 1.0,
            "above 0 and at most 1",
        );
    }
}

pub(super) fn pipe(reactions: &Reactions, recorder: &mut Recorder) {
    recorder.finite("bulk_reaction", reactions.bulk.unwrap_or(0.0));
    recorder.finite("wall_reaction", reactions.wall.unwrap_or(0.0));
}
