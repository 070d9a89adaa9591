//! The inputs of a water quality analysis.

use hydro_graph::{self as graph, Analysis};

use crate::json::forms::{
    BulkRate, Dose, Followed, Id, KinematicViscosity, MassRate, Number, QualityValue, SourceKind,
    Subject, Time, WallRate,
};
use crate::json::reader::Reader;

object! {
    /// A water quality analysis. It changes no flow or head.
    ///
    /// A bare quality is in hours of age, or in the chemical's `unit`.
    Quality requires [] {
        /// What is followed. Default `none`.
        analysis: Followed,
        /// The node whose water a trace follows.
        trace_node: Id,
        /// The name of the chemical.
        chemical: Id,
        /// The unit of a chemical's concentration. Default `mg/L`.
        unit: Dose,
        /// The least difference of quality that counts for EPANET. Default 0.01.
        tolerance: Number,
        /// The chemical's molecular diffusivity. Default chlorine's; 0 removes its limit on wall reactions.
        diffusivity: KinematicViscosity,
        /// EPANET's step of transport. By default a tenth of the hydraulic step.
        step: Time,
        /// The order of the reaction in the water of pipes. Default 1.
        bulk_order: Number,
        /// The order of the reaction in tanks. Default 1.
        tank_order: Number,
        /// The order of the reaction at the walls, 0 or 1. Default 1.
        wall_order: Number,
        /// The coefficient in pipes and tanks that have none of their own. Negative for decay.
        bulk_reaction: BulkRate,
        /// The coefficient at the walls of pipes that have none of their own. Negative for decay.
        wall_reaction: WallRate,
        /// The quality at which growth or decay stops. Default none.
        limit: QualityValue,
        /// Gives each pipe a wall coefficient from its roughness, as in EPANET.
        roughness_correlation: WallRate,
    }
}

meaning!(Quality -> graph::Quality, |spec, reader, _| {
    // The units of the rates follow from these three.
    reader.quality.dose = reader.get(&spec.unit).unwrap_or(reader.quality.dose);
    reader.quality.wall_order = reader.get(&spec.wall_order).unwrap_or(reader.quality.wall_order);
    reader.quality.analysis = analysis(&spec, reader);
    let mut quality = reader.quality.clone();
    quality.step = reader.get(&spec.step);
    reader.set(&mut quality.tolerance, &spec.tolerance);
    reader.set(&mut quality.diffusivity, &spec.diffusivity);
    reader.set(&mut quality.bulk_order, &spec.bulk_order);
    reader.set(&mut quality.tank_order, &spec.tank_order);
    reader.set(&mut quality.bulk, &spec.bulk_reaction);
    reader.set(&mut quality.wall, &spec.wall_reaction);
    reader.set(&mut quality.limit, &spec.limit);
    reader.set(&mut quality.roughness_correlation, &spec.roughness_correlation);
    Some(quality)
});

fn analysis(spec: &Quality, reader: &mut Reader) -> Analysis {
    let subject = reader.get(&spec.analysis).unwrap_or(Subject::None);
    if subject != Subject::Trace {
        reader.forbid(
            entries!(spec: trace_node),
            "only the analysis \"trace\" follows a node",
        );
    }
    if subject != Subject::Chemical {
        reader.forbid(
            entries!(spec: chemical),
            "only the analysis \"chemical\" takes a name",
        );
    }
    match subject {
        Subject::None => Analysis::None,
        Subject::Age => Analysis::Age,
        Subject::Trace => Analysis::Trace(reader.need(&spec.trace_node).unwrap_or_default()),
        Subject::Chemical => {
            Analysis::Chemical(reader.get(&spec.chemical).unwrap_or("Chemical".into()))
        }
    }
}

object! {
    /// A chemical's way into the network.
    Source requires ["strength"] {
        /// How it acts. Default `concentration`.
        r#type: SourceKind,
        /// A concentration such as "0.5 mg/L" or, for a `mass` source, a rate such as "500 mg/min".
        strength: QualityValue,
        /// The pattern that scales the strength over time.
        pattern: Id,
    }
}

meaning!(Source -> Box<graph::QualitySource>, |spec, reader, _| {
    let kind = reader.get(&spec.r#type).unwrap_or(graph::SourceKind::Concentration);
    let strength = match (kind, spec.strength.json) {
        (graph::SourceKind::Mass, Some(json)) => MassRate::parse(json, reader),
        _ => reader.need(&spec.strength),
    };
    let mut source = graph::QualitySource::new(kind, strength?);
    source.pattern = reader.get(&spec.pattern);
    Some(source.into())
});
