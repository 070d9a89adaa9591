//! Control valves.

use hydro_graph::{self as graph, ValveKind};

use super::UNREAD;
use crate::json::forms::{Curve, Diameter, Flow, Fraction, Id, Lift, Number, Status, ValveType};
use crate::json::reader::{Parse, Reader};
#[cfg(test)]
use crate::json::schema::derive::any_of;

link! {
    /// A control valve.
    #[cfg_attr(test, schemars(extend("allOf" = [any_of(&["type", "k", "kv", "cv"]), any_of(&["setting", "k", "kv", "cv", "curve"])])))]
    Valve requires ["diameter"] {
        /// What it controls. A valve with `k`, `kv` or `cv` is a throttle, and need not say so.
        r#type: ValveType,
        /// The bore.
        diameter: Diameter,
        /// The pressure or the flow it holds, a throttle's K, or the fraction that it is open.
        setting: Number,
        /// A throttle's loss coefficient.
        k: Number,
        /// A throttle's flow in m³/h at a loss of one bar.
        kv: Number,
        /// A throttle's flow in US gpm at a loss of one psi.
        cv: Number,
        /// Its loss coefficient K when fully open.
        minor_loss: Number,
        /// A general valve's points of [flow, head loss], or a positional valve's points of
        /// [fraction open, fraction of full capacity].
        curve: Vec<(Number, Number)>,
        /// The name of that curve in an `.inp` file.
        curve_id: Id,
    }
    |spec, reader| valve(&spec, reader)
}

fn valve(spec: &Valve, reader: &mut Reader) -> graph::Valve {
    let diameter = reader.need(&spec.diameter).unwrap_or(UNREAD);
    let (kind, setting) = kind_and_setting(spec, reader).unwrap_or((ValveKind::Throttle, UNREAD));
    let mut valve = graph::Valve::new(kind, diameter, setting);
    reader.set(&mut valve.minor_loss, &spec.minor_loss);
    valve.curve_id = reader.get(&spec.curve_id);
    match (kind, spec.curve.json) {
        (ValveKind::General, Some(json)) => {
            valve.curve = Curve::<Flow, Lift>::parse(json, reader);
            if valve.curve.is_none() {
                (valve.kind, valve.setting) = (ValveKind::Throttle, UNREAD);
            }
        }
        (ValveKind::Positional, Some(json)) => {
            valve.curve = Curve::<Fraction, Fraction>::parse(json, reader)
        }
        _ if setting.is_nan() => {}
        _ => reader.forbid(
            entries!(spec: curve),
            "only positional and general valves take a curve",
        ),
    }
    valve
}

fn kind_and_setting(spec: &Valve, reader: &mut Reader) -> Option<(ValveKind, f64)> {
    let coefficients = entries!(spec: k, kv, cv);
    let implied = !spec.r#type.is_given() && coefficients.iter().any(|(_, json)| json.is_some());
    let kind = if implied {
        ValveKind::Throttle
    } else {
        reader.need(&spec.r#type)?
    };
    if kind == ValveKind::Throttle {
        reader.one_of(entries!(spec: k, kv, cv, setting));
        return (reader
            .get(&spec.k)
            .or(reader.get(&spec.setting))
            .map(|k| (kind, k)))
        .or(reader.get(&spec.kv).map(|kv| (ValveKind::ThrottleKv, kv)))
        .or(reader.get(&spec.cv).map(|cv| (ValveKind::ThrottleCv, cv)));
    }
    reader.forbid(
        coefficients,
        "only a throttle takes this; the loss when open is \"minor_loss\"",
    );
    let Some(quantity) = kind.setting_quantity() else {
        reader.forbid(
            entries!(spec: setting),
            "a general valve follows its curve, and has no setting",
        );
        return Some((kind, 0.0));
    };
    reader.one_of(entries!(spec: setting));
    Some((kind, reader.amount(spec.setting.json?, quantity.into())?))
}
