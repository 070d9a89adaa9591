//! The plain forms of value: ids, numbers, quantities, choices and lists.

use std::borrow::Cow;
use std::marker::PhantomData;

use hydro_core::{self as core, Quantity, closest, respelt};
use hydro_graph::{self as graph, ValveKind};

use super::reader::{Parse, Reader};
#[cfg(test)]
use super::schema::derive::names;
use super::units::Measure;
use super::{rate, raw};

/// Declares a form by its meaning, its schema and how it is read.
macro_rules! form {
    ($name:ident -> $output:ty, {$($schema:tt)+}, |$json:ident, $reader:ident| $parse:expr) => {
        form!($name -> $output, schemars::json_schema!({$($schema)+}), |$json, $reader| $parse);
    };
    ($name:ident -> $output:ty, $schema:expr, |$json:ident, $reader:ident| $parse:expr) => {
        pub(super) struct $name;

        impl Parse for $name {
            type Output = $output;

            fn parse($json: &str, $reader: &mut Reader) -> Option<$output> {
                $parse
            }
        }

        #[cfg(test)]
        impl schemars::JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                $schema
            }
        }
    };
}

form!(Version -> (), {"enum": [1, "1", "1.0"]}, |json, reader| reader.version(json));

form!(Id -> graph::Id, {"type": ["string", "number"]}, |json, reader| {
    raw::scalar(json).map(graph::Id::from).or_else(|| reader.expected(json, "a name in quotes"))
});

form!(Text -> String, {"type": "string"}, |json, reader| {
    raw::string(json).map(Cow::into_owned).or_else(|| reader.expected(json, "text in quotes"))
});

form!(Description -> Box<str>, {"type": "string"}, |json, reader| Text::parse(json, reader).map(Into::into));

form!(Flag -> bool, {"type": "boolean"}, |json, reader| {
    json.parse().ok().or_else(|| reader.expected(json, "true or false"))
});

form!(Count -> u32, {"type": "integer", "minimum": 0}, |json, reader| {
    let digits = json.strip_suffix(".0").unwrap_or(json);
    digits.parse().ok().or_else(|| reader.expected(json, "a whole number"))
});

macro_rules! quantities {
    ($($name:ident = $measure:expr, $example:literal;)+) => {$(
        form!($name -> f64, {"type": ["number", "string"], "examples": [$example]}, |json, reader| {
            reader.amount(json, $measure.into())
        });
    )+};
}

quantities! {
    Length = Quantity::Length, "120 m";
    Elevation = Measure::Elevation, "35 m";
    Diameter = Quantity::Diameter, "150 mm";
    Roughness = Quantity::Roughness, "0.1 mm";
    Head = Quantity::Head, "40 m";
    Lift = Measure::Lift, "40 m";
    Area = Quantity::Area, "12 mm2";
    Volume = Quantity::Volume, "500 m3";
    Flow = Quantity::Flow, "20 L/s";
    Pressure = Quantity::Pressure, "300 kPa";
    Velocity = Quantity::Velocity, "2 m/s";
    Power = Quantity::Power, "8 kW";
    Time = Quantity::Time, "90 min";
    Clock = Measure::Clock, "22:30";
    Temperature = Quantity::Temperature, "20 degC";
    Density = Quantity::Density, "998 kg/m3";
    Viscosity = Quantity::Viscosity, "1 cP";
    KinematicViscosity = Quantity::KinematicViscosity, "1 cSt";
    Acceleration = Quantity::Acceleration, "9.81 m/s2";
    Angle = Quantity::Angle, "20 deg";
    Fraction = Quantity::Fraction, "70 %";
    Number = Quantity::Number, 0.5;
}

/// A quantity, or the word `none`.
macro_rules! limits {
    ($($name:ident = $form:ident, $example:literal;)+) => {$(
        form!($name -> Option<f64>, {"type": ["number", "string"], "examples": [$example, "none"]}, |json, reader| {
            match json.eq_ignore_ascii_case("\"none\"") {
                true => Some(None),
                false => $form::parse(json, reader).map(Some),
            }
        });
    )+};
}

limits! {
    PressureLimit = Pressure, "25 m";
    VelocityLimit = Velocity, "2 m/s";
}

macro_rules! rates {
    ($($name:ident = $per:ident, $example:literal;)+) => {$(
        form!($name -> f64, {"type": ["number", "string"], "examples": [$example]}, |json, reader| {
            rate::read(json, rate::Of::$per, reader)
        });
    )+};
}

rates! {
    BulkRate = Nothing, "-0.3 /d";
    WallRate = Wall, "-0.1 m/d";
    MassRate = Mass, "500 mg/min";
}

form!(QualityValue -> f64, {"type": ["number", "string"], "examples": ["0.5 mg/L", "12 h"]}, |json, reader| {
    rate::quality(json, reader)
});

/// The names that the core library lists and looks up.
macro_rules! catalogues {
    ($($name:ident),+) => {$(
        form!(
            $name -> core::$name,
            names(core::$name::ALL.iter().map(|item| item.name())),
            |json, reader| {
                let name = reader.name(json)?;
                reader.check(json, name.parse::<core::$name>())
            }
        );
    )+};
}

catalogues!(
    Material,
    NamedFitting,
    CurveFit,
    Correlation,
    Constants,
    SizeSeries,
    Characteristic
);

form!(
    ShortFitting -> core::Fitting,
    {"anyOf": [
        names(core::NamedFitting::ALL.iter().map(|item| item.name())),
        {"type": ["number", "string"], "pattern": r"[:=]|^\s*[0-9.+]", "examples": [0.4, "elbow-45:3"]},
    ]},
    |json, reader| {
        let text = raw::scalar(json).or_else(|| reader.expected(json, "a name in quotes, or a number"))?;
        reader.check(json, text.parse::<core::Fitting>())
    }
);

form!(RatedSpeed -> core::RatedSpeed, {"type": ["number", "string"], "examples": ["2900 rpm", "50 Hz"]}, |json, reader| {
    let text = raw::scalar(json).or_else(|| reader.expected(json, "a speed in quotes"))?;
    reader.check(json, text.parse::<core::RatedSpeed>())
});

form!(AbsolutePressure -> f64, {"type": ["number", "string"], "examples": ["8 bar"]}, |json, reader| {
    reader.check(json, core::refuse_gauge(&raw::string(json).unwrap_or_default()))?;
    Pressure::parse(json, reader)
});

/// Names of this format's own. The first name of a value is the one written.
macro_rules! choices {
    ($($name:ident -> $output:ty {$($($word:literal)|+ => $value:expr,)+})+) => {$(
        impl $name {
            pub(super) const NAMES: &[(&str, $output)] = &[$($(($word, $value),)+)+];
        }

        form!($name -> $output, names([$($($word),+),+]), |json, reader| {
            let name = reader.name(json)?;
            reader.check(json, choose(&name, Self::NAMES))
        });
    )+};
}

choices! {
    Status -> graph::Status {
        "open" => graph::Status::Open,
        "closed" => graph::Status::Closed,
        "active" => graph::Status::Active,
    }
    Switch -> bool {
        "on" => true,
        "off" => false,
    }
    DemandModel -> graph::DemandModel {
        "demand-driven" | "dda" => graph::DemandModel::DemandDriven,
        "pressure-driven" | "pda" => graph::DemandModel::PressureDriven,
    }
    Stepping -> graph::Stepping {
        "adaptive" => graph::Stepping::Adaptive,
        "epanet" => graph::Stepping::Epanet,
    }
    ValveType -> ValveKind {
        "pressure-reducing" | "prv" => ValveKind::PressureReducing,
        "pressure-sustaining" | "psv" => ValveKind::PressureSustaining,
        "pressure-breaking" | "pbv" => ValveKind::PressureBreaking,
        "flow-control" | "fcv" => ValveKind::FlowControl,
        "throttle" | "tcv" => ValveKind::Throttle,
        "positional" | "pcv" => ValveKind::Positional,
        "general" | "gpv" => ValveKind::General,
    }
    Dose -> graph::Dose {
        "mg/L" => graph::Dose::Milligram,
        "ug/L" | "µg/L" => graph::Dose::Microgram,
    }
    SourceKind -> graph::SourceKind {
        "concentration" => graph::SourceKind::Concentration,
        "mass" => graph::SourceKind::Mass,
        "setpoint" => graph::SourceKind::Setpoint,
        "flow-paced" => graph::SourceKind::FlowPaced,
    }
    Mixing -> graph::Mixing {
        "complete" => graph::Mixing::Complete,
        "two-compartment" => graph::Mixing::TwoCompartment(1.0),
        "fifo" => graph::Mixing::Fifo,
        "lifo" => graph::Mixing::Lifo,
    }
    Followed -> Subject {
        "none" => Subject::None,
        "age" => Subject::Age,
        "trace" => Subject::Trace,
        "chemical" => Subject::Chemical,
    }
    Shape -> Outline {
        "circle" => Outline::Circle,
        "rectangle" => Outline::Rectangle,
        "ellipse" => Outline::Ellipse,
        "triangle" => Outline::Triangle,
        "annulus" => Outline::Annulus,
    }
}

/// The kind of a water quality analysis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    None,
    Age,
    Trace,
    Chemical,
}

#[derive(Clone, Copy)]
pub(super) enum Outline {
    Circle,
    Rectangle,
    Ellipse,
    Triangle,
    Annulus,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Taper {
    pub(super) conical: bool,
    pub(super) widens: bool,
}

pub(super) const TAPERS: [(&str, Taper); 4] = [
    (
        "sudden-expansion",
        Taper {
            conical: false,
            widens: true,
        },
    ),
    (
        "sudden-contraction",
        Taper {
            conical: false,
            widens: false,
        },
    ),
    (
        "gradual-expansion",
        Taper {
            conical: true,
            widens: true,
        },
    ),
    (
        "gradual-contraction",
        Taper {
            conical: true,
            widens: false,
        },
    ),
];

/// What the `type` of a fitting that is a link names.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Named(core::NamedFitting),
    Taper(Taper),
    Orifice,
}

fn fitting_types() -> Vec<(&'static str, Piece)> {
    let named = core::NamedFitting::ALL
        .iter()
        .map(|&named| (named.name(), Piece::Named(named)));
    named
        .chain(TAPERS.map(|(name, taper)| (name, Piece::Taper(taper))))
        .chain([("orifice", Piece::Orifice)])
        .collect()
}

form!(
    FittingType -> Piece,
    names(fitting_types().iter().map(|&(name, _)| name)),
    |json, reader| {
        let name = reader.name(json)?;
        reader.check(json, choose(&name, &fitting_types()))
    }
);

/// The value with this name, whatever its case and whether `-`, `_` or a space joins its words.
pub(super) fn choose<T: Copy>(word: &str, names: &[(&str, T)]) -> Result<T, String> {
    let plain = |byte: u8| {
        if matches!(byte, b'_' | b' ') {
            b'-'
        } else {
            byte.to_ascii_lowercase()
        }
    };
    let called = |word: &str| {
        names
            .iter()
            .find(|(name, _)| name.bytes().map(plain).eq(word.bytes().map(plain)))
    };
    if let Some(&(_, value)) = called(word).or_else(|| called(&respelt(word))) {
        return Ok(value);
    }
    let names: Vec<&str> = names.iter().map(|&(name, _)| name).collect();
    Err(match closest(word, names.iter().copied()) {
        Some(near) => format!("\"{word}\" is unknown; did you mean \"{near}\"?"),
        None => format!("\"{word}\" is unknown; choose from {}", names.join(", ")),
    })
}

/// The first name of a value.
pub(super) fn name_of<T: PartialEq>(value: T, names: &[(&'static str, T)]) -> Option<&'static str> {
    names
        .iter()
        .find(|(_, named)| *named == value)
        .map(|&(name, _)| name)
}

impl<T: Parse> Parse for Vec<T> {
    type Output = Vec<T::Output>;

    fn parse(json: &str, reader: &mut Reader) -> Option<Self::Output> {
        let items = reader.list(json)?;
        let parsed: Vec<_> = items
            .iter()
            .filter_map(|item| T::parse(item, reader))
            .collect();
        (parsed.len() == items.len()).then_some(parsed)
    }
}

impl<X: Parse, Y: Parse> Parse for (X, Y) {
    type Output = (X::Output, Y::Output);

    fn parse(json: &str, reader: &mut Reader) -> Option<Self::Output> {
        match raw::pair(json) {
            Some([x, y]) => X::parse(x, reader).zip(Y::parse(y, reader)),
            None => reader.invalid(json, "a point is a list of two values, such as [10, 45]"),
        }
    }
}

/// Points joined by lines.
pub(super) struct Curve<X, Y>(PhantomData<(X, Y)>);

impl<X: Parse<Output = f64>, Y: Parse<Output = f64>> Parse for Curve<X, Y> {
    type Output = core::Curve;

    fn parse(json: &str, reader: &mut Reader) -> Option<core::Curve> {
        let points = Vec::<(X, Y)>::parse(json, reader)?;
        reader.check(json, core::Curve::new(points))
    }
}

/// A single value, or a list or an object that says more.
#[derive(Clone, Copy)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(inline, untagged, description = ""))]
pub(super) enum Either<Short, Long> {
    Short(Short),
    Long(Long),
}

impl<Short: Parse, Long: Parse> Parse for Either<Short, Long> {
    type Output = Either<Short::Output, Long::Output>;

    fn parse(json: &str, reader: &mut Reader) -> Option<Self::Output> {
        if json.starts_with(['[', '{']) {
            Long::parse(json, reader).map(Either::Long)
        } else {
            Short::parse(json, reader).map(Either::Short)
        }
    }
}
