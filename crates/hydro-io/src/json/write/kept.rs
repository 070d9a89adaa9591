//! Labels on the map, and what only EPANET reads.

use hydro_graph::{EpanetCurve, EpanetExtras, Label};
use serde_json::Value;

use super::elements::point;
use super::object::Object;

pub(super) fn label(label: &Label) -> Object {
    Object::default()
        .with("text", label.text.as_str())
        .with("coordinates", point(label.position))
        .maybe("anchor", label.anchor.as_deref())
}

pub(super) fn epanet(extras: &EpanetExtras) -> Object {
    let curves = |all: &[EpanetCurve]| all.iter().map(curve).collect::<Value>();
    Object::default()
        .maybe("encoding", extras.encoding.as_deref())
        .with("units", extras.units.as_str())
        .unless("options", &extras.options[..], &[], Value::from)
        .unless("times", &extras.times[..], &[], Value::from)
        .unless("report", &extras.report[..], &[], Value::from)
        .unless("backdrop", &extras.backdrop[..], &[], Value::from)
        .unless("curves", &extras.curves[..], &[], curves)
}

fn curve(curve: &EpanetCurve) -> Object {
    let points = |all: &[(f64, f64)]| {
        all.iter()
            .map(|&pair| point(pair.into()))
            .collect::<Value>()
    };
    Object::default()
        .with("id", curve.id.as_str())
        .maybe("description", curve.description.as_deref())
        .unless("points", &curve.points[..], &[], points)
}
