//! The inputs of a water quality analysis.

use hydro_core::Quantity;
use hydro_graph::{Analysis, Mixing, Pipe, Quality, QualitySource, SourceKind, Tank};
use serde_json::Value;

use super::object::{Object, in_unit, number, spelt, time};
use super::unwritable;
use crate::json::forms::{self, name_of};
use crate::json::rate::Of;

fn rate(of: Of, quality: &Quality) -> impl Fn(f64) -> String {
    let unit = of.unit(quality);
    move |si| format!("{} {unit}", in_unit(si, &unit))
}

pub(super) fn settings(quality: &Quality) -> Object {
    let (object, usual) = (Object::default(), Quality::default());
    match &quality.analysis {
        Analysis::None => object,
        Analysis::Age => object.with("analysis", "age"),
        Analysis::Trace(node) => object
            .with("analysis", "trace")
            .with("trace_node", node.as_str()),
        Analysis::Chemical(name) => object
            .with("analysis", "chemical")
            .with("chemical", name.as_str()),
        other => unwritable(other),
    }
    .unless("unit", quality.dose, usual.dose, |dose| {
        name_of(dose, forms::Dose::NAMES)
    })
    .unless("tolerance", quality.tolerance, usual.tolerance, number)
    .unless(
        "diffusivity",
        quality.diffusivity,
        usual.diffusivity,
        |si| spelt(si, Quantity::KinematicViscosity, "m2/s"),
    )
    .maybe("step", quality.step.map(time))
    .unless("bulk_order", quality.bulk_order, usual.bulk_order, number)
    .unless("tank_order", quality.tank_order, usual.tank_order, number)
    .unless("wall_order", quality.wall_order, usual.wall_order, number)
    .unless(
        "bulk_reaction",
        quality.bulk,
        0.0,
        rate(Of::Nothing, quality),
    )
    .unless("wall_reaction", quality.wall, 0.0, rate(Of::Wall, quality))
    .unless("limit", quality.limit, 0.0, number)
    .unless(
        "roughness_correlation",
        quality.roughness_correlation,
        0.0,
        rate(Of::Wall, quality),
    )
}

pub(super) fn source(source: &QualitySource, quality: &Quality) -> Object {
    let strength = match source.kind {
        SourceKind::Mass => Value::from(rate(Of::Mass, quality)(source.strength)),
        _ => number(source.strength),
    };
    Object::default()
        .maybe("type", name_of(source.kind, forms::SourceKind::NAMES))
        .with("strength", strength)
        .maybe("pattern", source.pattern.as_deref())
}

pub(super) fn of_tank(object: Object, tank: &Tank, quality: &Quality) -> Object {
    match tank.mixing {
        Mixing::Complete => object,
        Mixing::TwoCompartment(share) => object
            .with("mixing", "two-compartment")
            .with("mixing_fraction", number(share)),
        other => object.maybe("mixing", name_of(other, forms::Mixing::NAMES)),
    }
    .maybe(
        "bulk_reaction",
        tank.bulk_reaction.map(rate(Of::Nothing, quality)),
    )
}

pub(super) fn of_pipe(object: Object, pipe: &Pipe, quality: &Quality) -> Object {
    let Some(reactions) = &pipe.reactions else {
        return object;
    };
    object
        .maybe(
            "bulk_reaction",
            reactions.bulk.map(rate(Of::Nothing, quality)),
        )
        .maybe("wall_reaction", reactions.wall.map(rate(Of::Wall, quality)))
}
