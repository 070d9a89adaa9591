//! Pipes and fittings.

use hydro_core::{self as core, AreaChange, FittingKind, Wall};
use hydro_graph as graph;

use super::UNREAD;
use crate::json::forms::{
    Angle, Area, BulkRate, Count, Diameter, Either, FittingType, Flag, Id, Length, Material,
    NamedFitting, Number, Outline, Roughness, Shape, Status, Taper, WallRate,
};
use crate::json::reader::{Entry, Reader};
#[cfg(test)]
use crate::json::schema::derive::{any_of, one_of};

link! {
    /// A length of pipe or duct. One of `material`, `roughness`, `hazen_williams`, `manning` and
    /// `friction_factor` describes its wall and picks its law.
    #[cfg_attr(test, schemars(extend("allOf" = [
        one_of(&["diameter", "section"]),
        one_of(&["material", "roughness", "hazen_williams", "manning", "friction_factor"]),
    ])))]
    Pipe requires ["length"] {
        /// The length along its axis.
        length: Length,
        /// The bore of a round pipe.
        diameter: Diameter,
        /// A bore of another shape, in place of `diameter`.
        section: Section<'a>,
        /// Darcy-Weisbach, with this material's roughness.
        material: Material,
        /// Darcy-Weisbach, with this height of roughness.
        roughness: Roughness,
        /// Hazen-Williams, with this C.
        hazen_williams: Number,
        /// Manning, with this n.
        manning: Number,
        /// Darcy-Weisbach, with this fixed friction factor.
        friction_factor: Number,
        /// A loss coefficient K, on top of the fittings.
        minor_loss: Number,
        /// The fittings along it.
        fittings: Vec<Either<NamedFitting, PipeFitting<'a>>>,
        /// Whether reverse flow is stopped.
        check_valve: Flag,
        /// The cracks along its whole length.
        leakage: Leakage<'a>,
        /// Its own coefficient of reaction in the water.
        bulk_reaction: BulkRate,
        /// Its own coefficient of reaction at the wall.
        wall_reaction: WallRate,
    }
    |spec, reader| pipe(&spec, reader)
}

fn pipe(spec: &Pipe, reader: &mut Reader) -> graph::Pipe {
    reader.one_of(entries!(spec: diameter, section));
    reader.one_of(entries!(spec: material, roughness, hazen_williams, manning, friction_factor));
    let wall = (reader.get(&spec.material).map(Wall::Material))
        .or(reader.get(&spec.roughness).map(Wall::Roughness))
        .or(reader.get(&spec.hazen_williams).map(Wall::HazenWilliams))
        .or(reader.get(&spec.manning).map(Wall::Manning))
        .or(reader.get(&spec.friction_factor).map(Wall::FrictionFactor));
    let mut pipe = graph::Pipe::new(
        reader.need(&spec.length).unwrap_or(UNREAD),
        reader.get(&spec.diameter).unwrap_or(UNREAD),
        wall.unwrap_or(Wall::Roughness(0.0)),
    );
    reader.set(&mut pipe.section, &spec.section);
    reader.set(&mut pipe.minor_loss, &spec.minor_loss);
    reader.set(&mut pipe.check_valve, &spec.check_valve);
    pipe.leakage = reader.get(&spec.leakage);
    if spec.bulk_reaction.is_given() || spec.wall_reaction.is_given() {
        let reactions = pipe.reactions.get_or_insert_default();
        reactions.bulk = reader.get(&spec.bulk_reaction);
        reactions.wall = reader.get(&spec.wall_reaction);
    }
    for fitting in reader.get(&spec.fittings).into_iter().flatten() {
        pipe.fittings.push(match fitting {
            Either::Short(name) => core::Fitting::new(FittingKind::Named(name)),
            Either::Long(fitting) => fitting,
        });
    }
    pipe
}

object! {
    /// The shape and size of a bore.
    Section requires ["shape"] {
        /// Decides which sizes it takes.
        shape: Shape,
        /// Of a rectangle or an ellipse.
        width: Diameter,
        /// Of a rectangle, an ellipse or an isosceles triangle.
        height: Diameter,
        /// Of a triangle.
        base: Diameter,
        /// Of an annulus.
        outer_diameter: Diameter,
        /// Of an annulus.
        inner_diameter: Diameter,
        /// Of a circle.
        diameter: Diameter,
    }
}

meaning!(Section -> core::Section, |spec, reader, _| {
    let shape = reader.need(&spec.shape)?;
    let mut unused = entries!(spec: width, height, base, outer_diameter, inner_diameter, diameter).to_vec();
    let mut size = |slot| {
        let size = reader.need::<Diameter>(slot).unwrap_or(UNREAD);
        unused.retain(|&(key, _)| key != slot.key);
        size
    };
    let section = match shape {
        Outline::Circle => core::Section::Circle { diameter: size(&spec.diameter) },
        Outline::Rectangle => core::Section::Rectangle { width: size(&spec.width), height: size(&spec.height) },
        Outline::Ellipse => core::Section::Ellipse { width: size(&spec.width), height: size(&spec.height) },
        Outline::Triangle => core::Section::Triangle { base: size(&spec.base), height: size(&spec.height) },
        Outline::Annulus => core::Section::Annulus {
            outer_diameter: size(&spec.outer_diameter),
            inner_diameter: size(&spec.inner_diameter),
        },
    };
    reader.forbid(&unused, "this shape has no such size");
    Some(section)
});

object! {
    /// A fitting on a pipe: one of `type`, `k`, `length_ratio` and `radius_ratio`.
    #[cfg_attr(test, schemars(extend("allOf" = [any_of(&["type", "k", "length_ratio", "radius_ratio"])])))]
    PipeFitting requires [] {
        /// A fitting from the catalogue.
        r#type: NamedFitting,
        /// A loss coefficient. Beside a `type`, it replaces the catalogue's.
        k: Number,
        /// An equivalent length, in pipe diameters.
        length_ratio: Number,
        /// A smooth 90° bend of this radius, in pipe diameters.
        radius_ratio: Number,
        /// How many there are. Default 1.
        count: Count,
    }
}

meaning!(PipeFitting -> core::Fitting, |spec, reader, _| {
    reader.any_of(entries!(spec: r#type, k, length_ratio, radius_ratio));
    reader.at_most_one_of(&[type_or_k(spec.r#type.entry(), spec.k.entry()), spec.length_ratio.entry(), spec.radius_ratio.entry()]);
    let count = reader.get(&spec.count).unwrap_or(1);
    rated(reader.get(&spec.r#type), reader.get(&spec.k))
        .or(reader.get(&spec.length_ratio).map(core::Fitting::length_ratio))
        .or(reader.get(&spec.radius_ratio).map(core::Fitting::bend))
        .map(|fitting| fitting.times(count))
});

/// The two may come together, and then count as one key.
fn type_or_k<'a>(r#type: Entry<'a>, k: Entry<'a>) -> Entry<'a> {
    if r#type.1.is_some() { r#type } else { k }
}

fn rated(named: Option<core::NamedFitting>, k: Option<f64>) -> Option<core::Fitting> {
    let fitting = named.map(|named| core::Fitting::new(FittingKind::Named(named)));
    match (fitting, k) {
        (Some(fitting), Some(k)) => Some(fitting.with_k(k)),
        (fitting, k) => fitting.or(k.map(core::Fitting::k)),
    }
}

object! {
    /// Background leakage through cracks that open with pressure.
    Leakage requires [] {
        /// The open area at zero pressure.
        area: Area,
        /// The area added by each metre of pressure head.
        expansion: Area,
    }
}

meaning!(Leakage -> graph::Leakage, |spec, reader, _| {
    let [area, expansion] = [&spec.area, &spec.expansion].map(|slot| reader.get(slot).unwrap_or(0.0));
    Some(graph::Leakage::new(area, expansion))
});

link! {
    /// A fitting as a link of its own.
    #[cfg_attr(test, schemars(extend("allOf" = [any_of(&["type", "k", "radius_ratio", "to_diameter"])])))]
    Fitting requires ["diameter"] {
        /// The bore at its start.
        diameter: Diameter,
        /// A fitting from the catalogue, or a change of area.
        r#type: FittingType,
        /// A loss coefficient. Beside a `type`, it replaces the catalogue's.
        k: Number,
        /// A smooth 90° bend of this radius in diameters, in place of `type`.
        radius_ratio: Number,
        /// How many there are. Default 1.
        count: Count,
        /// The bore at its end, for a change of area.
        to_diameter: Diameter,
        /// The whole angle of the cone, for a gradual change of area.
        angle: Angle,
    }
    |spec, reader| fitting(&spec, reader)
}

fn fitting(spec: &Fitting, reader: &mut Reader) -> graph::FittingLink {
    let diameter = reader.need(&spec.diameter).unwrap_or(UNREAD);
    let named = match reader.get(&spec.r#type) {
        Some(Either::Long(taper)) => return area_change(spec, diameter, Some(taper), reader),
        None if spec.to_diameter.is_given() => return area_change(spec, diameter, None, reader),
        Some(Either::Short(name)) => Some(name),
        None => None,
    };
    reader.any_of(entries!(spec: r#type, k, radius_ratio));
    reader.at_most_one_of(&[
        type_or_k(spec.r#type.entry(), spec.k.entry()),
        spec.radius_ratio.entry(),
    ]);
    reader.forbid(
        entries!(spec: to_diameter, angle),
        "only an expansion or a contraction takes this",
    );
    let fitting = rated(named, reader.get(&spec.k))
        .or(reader.get(&spec.radius_ratio).map(core::Fitting::bend))
        .unwrap_or(core::Fitting::k(0.0));
    graph::FittingLink::new(
        diameter,
        fitting.times(reader.get(&spec.count).unwrap_or(1)),
    )
}

fn area_change(
    spec: &Fitting,
    diameter: f64,
    taper: Option<Taper>,
    reader: &mut Reader,
) -> graph::FittingLink {
    reader.forbid(
        entries!(spec: k, radius_ratio, count),
        "a change of area takes its loss from its two bores",
    );
    let to_diameter = reader.need(&spec.to_diameter).unwrap_or(UNREAD);
    match taper {
        Some(Taper { widens: true, .. }) if to_diameter < diameter => {
            reader.forbid(
                entries!(spec: to_diameter),
                "an expansion must end wider than it starts",
            );
        }
        Some(Taper { widens: false, .. }) if to_diameter > diameter => {
            reader.forbid(
                entries!(spec: to_diameter),
                "a contraction must end narrower than it starts",
            );
        }
        _ => {}
    }
    let change = if taper.map_or(spec.angle.is_given(), |taper| taper.conical) {
        AreaChange::Conical {
            angle: reader.need(&spec.angle).unwrap_or(UNREAD),
        }
    } else {
        reader.forbid(entries!(spec: angle), "a sudden change has no angle");
        AreaChange::Sudden
    };
    graph::FittingLink::area_change(diameter, to_diameter, change)
}
