//! Labels on the map, and what only EPANET reads.

use hydro_graph as graph;

use crate::json::forms::{Description, Id, Number, Text};

object! {
    /// Text on the map.
    Label requires ["text", "coordinates"] {
        /// What it says.
        text: Text,
        /// Its [x, y] on the map.
        coordinates: (Number, Number),
        /// The node that it stays beside as the map is zoomed.
        anchor: Id,
    }
}

meaning!(Label -> graph::Label, |spec, reader, _| {
    let (text, position) = reader.need(&spec.text).zip(reader.need(&spec.coordinates))?;
    let mut label = graph::Label::new(text, position.into());
    label.anchor = reader.get(&spec.anchor);
    Some(label)
});

object! {
    /// The parts of an `.inp` file that only EPANET has a use for, kept to be written back.
    Epanet requires [] {
        /// The code page in which an `.inp` file is written. Default UTF-8.
        encoding: Text,
        /// The flow unit, such as GPM, that gives the units of the numbers here.
        units: Text,
        /// Lines of [OPTIONS], such as "TRIALS 40".
        options: Vec<Text>,
        /// Lines of [TIMES], such as "STATISTIC AVERAGED".
        times: Vec<Text>,
        /// The lines of [REPORT].
        report: Vec<Text>,
        /// The lines of [BACKDROP].
        backdrop: Vec<Text>,
        /// The curves that nothing uses, and the descriptions of the others.
        curves: Vec<EpanetCurve<'a>>,
    }
}

meaning!(Epanet -> graph::EpanetExtras, |spec, reader, _| {
    let mut extras = graph::EpanetExtras::default();
    extras.encoding = reader.get(&spec.encoding);
    if let Some((label, json)) = extras.encoding.as_ref().zip(spec.encoding.json) {
        reader.check(json, label.parse::<crate::Encoding>());
    }
    reader.set(&mut extras.units, &spec.units);
    reader.set(&mut extras.options, &spec.options);
    reader.set(&mut extras.times, &spec.times);
    reader.set(&mut extras.report, &spec.report);
    reader.set(&mut extras.backdrop, &spec.backdrop);
    reader.set(&mut extras.curves, &spec.curves);
    Some(extras)
});

object! {
    /// A curve of an `.inp` file.
    EpanetCurve requires ["id"] {
        /// Its id.
        id: Id,
        /// The comment above it.
        description: Description,
        /// Its points, if no element holds them.
        points: Vec<(Number, Number)>,
    }
}

meaning!(EpanetCurve -> graph::EpanetCurve, |spec, reader, _| {
    let mut curve = graph::EpanetCurve::default();
    curve.description = reader.get(&spec.description);
    reader.set(&mut curve.points, &spec.points);
    curve.id = reader.need(&spec.id)?;
    Some(curve)
});
