//! `[OPTIONS]`, and the conventions that come with the format.

use hydro_graph::{DemandModel, PressureLimits};

use super::Reader;
use super::fields::Range;
use super::lex::{Keyword, Line, begins, lookup, misspelling_of, offset_in};
use super::number::is_number;
use crate::inp::keywords::KEPT_OPTIONS;
use crate::inp::units::{FLOW_UNITS, FlowUnit, HeadLoss, PRESSURE_UNITS, PressureUnit, Scale};

/// The options as the file gives them, kept until its units are known.
pub(super) struct FileOptions<'a> {
    flow: FlowUnit,
    pressure: Option<PressureUnit>,
    specific_gravity: f64,
    viscosity: f64,
    minimum_pressure: f64,
    required_pressure: Option<f64>,
    pressure_exponent: f64,
    /// Where the demand multiplier was last set.
    multiplier_offset: usize,
    pub(super) head_loss: HeadLoss,
    pub(super) default_pattern: Option<&'a str>,
}

impl Default for FileOptions<'_> {
    fn default() -> Self {
        Self {
            flow: FlowUnit::GPM,
            pressure: None,
            specific_gravity: 1.0,
            viscosity: 1.0,
            minimum_pressure: 0.0,
            required_pressure: None,
            pressure_exponent: 0.5,
            multiplier_offset: 0,
            head_loss: HeadLoss::HazenWilliams,
            default_pattern: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Units,
    Pressure,
    HeadLoss,
    Viscosity,
    SpecificGravity,
    Pattern,
    Demand,
    Emitter,
    Backflow,
    Minimum,
    Required,
    /// Read later, with the rest of water quality.
    Quality,
}

const KEYS: [Keyword<Key>; 14] = [
    ("UNITS", 4, Key::Units),
    ("PRESSURE", 8, Key::Pressure),
    ("HEADLOSS", 5, Key::HeadLoss),
    ("VISCOSITY", 4, Key::Viscosity),
    ("SPECIFIC", 4, Key::SpecificGravity),
    ("PATTERN", 4, Key::Pattern),
    ("DEMAND", 4, Key::Demand),
    ("EMITTER", 4, Key::Emitter),
    ("BACKFLOW", 4, Key::Backflow),
    ("MINIMUM", 4, Key::Minimum),
    ("REQUIRED", 3, Key::Required),
    ("QUALITY", 4, Key::Quality),
    ("DIFFUSIVITY", 4, Key::Quality),
    ("TOLERANCE", 5, Key::Quality),
];

const MODELS: [Keyword<DemandModel>; 2] = [
    ("DDA", 3, DemandModel::DemandDriven),
    ("PDA", 3, DemandModel::PressureDriven),
];
pub(super) const YES_OR_NO: [Keyword<bool>; 2] = [("YES", 3, true), ("NO", 2, false)];

impl<'a> Reader<'a, '_> {
    pub(super) fn option(&mut self, line: &Line<'a>) {
        let name = line.first();
        let kept = lookup(name, &KEPT_OPTIONS);
        if kept.is_some() && line.id(1).is_some() {
            self.extras.options.push(line.verbatim());
        }
        match lookup(name, &KEYS) {
            None if kept.is_some() => {}
            None if name.eq_ignore_ascii_case("HEAD") && line.has(1, "LOSS") => {
                _ = self.head_loss(line, 2)
            }
            Some(Key::Quality) => {}
            Some(Key::Pattern) if line.id(1).is_none() => {}
            Some(key) if lacks_value(key, line) => {
                self.log
                    .skipped(name, "an option with no value keeps its default");
            }
            Some(key) => self.known_option(key, line),
            None => match misspelling_of(
                name,
                KEYS.map(|key| key.0)
                    .into_iter()
                    .chain(KEPT_OPTIONS.map(|key| key.0)),
            ) {
                Some(meant) => {
                    self.log.syntax(
                        name,
                        format!("there is no option {name}; did you mean {meant}?"),
                    );
                }
                None => self
                    .log
                    .skipped(name, "an option that EPANET does not have is not read"),
            },
        }
    }

    fn known_option(&mut self, key: Key, line: &Line<'a>) {
        let mut value = |name, range| self.two_word_option(line, name, range);
        match key {
            Key::Viscosity => {
                self.options.viscosity = self.required(line, 1, "viscosity", Range::Positive)
            }
            Key::SpecificGravity => {
                self.options.specific_gravity = value("specific gravity", Range::Positive);
            }
            Key::Minimum => self.options.minimum_pressure = value("minimum pressure", Range::Any),
            Key::Required => {
                self.options.required_pressure = Some(value("required pressure", Range::Any))
            }
            Key::Pressure if line.has(1, "EXP") => {
                self.options.pressure_exponent = value("pressure exponent", Range::Positive);
            }
            Key::Emitter if !line.has(1, "BACK") => {
                self.net.options.emitter_exponent = value("emitter exponent", Range::Positive);
            }
            Key::Demand if !line.has(1, "MODEL") => self.demand_multiplier(line),
            Key::Pattern => self.options.default_pattern = line.get(1),
            _ => _ = self.choice(key, line),
        }
    }

    /// The number after a two-word `name`, whose second word may be left out.
    fn two_word_option(&mut self, line: &Line<'a>, name: &str, range: Range) -> f64 {
        let Some(second) = line.get(1).filter(|word| !is_number(word)) else {
            return self.required(line, 1, name, range);
        };
        if !name.split(' ').any(|word| begins(second, &word[..3])) {
            let message = format!(
                "{} {second} is read as the {name}, as in EPANET",
                line.first()
            );
            self.log.warning("assumed", second, message);
        }
        self.required(line, 2, name, range)
    }

    /// An option whose value is a keyword.
    fn choice(&mut self, key: Key, line: &Line<'a>) -> Option<()> {
        match key {
            Key::Units if line.has(1, "SI") => self.options.flow = FlowUnit::LPS,
            Key::Units => {
                let units = FLOW_UNITS.map(|unit| (unit.keyword, unit.keyword.len(), unit));
                self.options.flow = self.keyword(line, 1, "flow unit", &units)?;
            }
            Key::Pressure => {
                let units = PRESSURE_UNITS.map(|unit| (unit.keyword, 3, unit));
                self.options.pressure = Some(self.keyword(line, 1, "pressure unit", &units)?);
            }
            Key::HeadLoss => self.head_loss(line, 1)?,
            Key::Demand => {
                self.net.options.demand_model = self.keyword(line, 2, "demand model", &MODELS)?
            }
            _ => {
                let column = line.words.len().min(3) - 1;
                self.net.options.emitter_backflow =
                    self.keyword(line, column, "answer", &YES_OR_NO)?;
            }
        }
        Some(())
    }

    fn head_loss(&mut self, line: &Line<'a>, column: usize) -> Option<()> {
        let laws = HeadLoss::ALL.map(|law| (law.keyword(), 3, law));
        self.options.head_loss = self.keyword(line, column, "head loss formula", &laws)?;
        Some(())
    }

    /// `[OPTIONS]` and `[DEMANDS]` can both set it, and the later in the file wins.
    pub(super) fn demand_multiplier(&mut self, line: &Line<'a>) {
        let multiplier = self.two_word_option(line, "demand multiplier", Range::NotNegative);
        let offset = offset_in(self.text, line.first());
        if offset >= self.options.multiplier_offset {
            self.options.multiplier_offset = offset;
            self.net.options.demand_multiplier = multiplier;
        }
    }

    /// Fixes the units and the fluid, once every option has been seen.
    pub(super) fn settle_options(&mut self) {
        let file = &self.options;
        let pressure = file.pressure.unwrap_or(file.flow.usual_pressure());
        self.scale = Scale {
            flow: file.flow,
            pressure,
            specific_gravity: file.specific_gravity,
        };
        self.net.units = self.scale.display_units();
        self.net.bare_units = self.scale.bare_units();

        // Many files carry a required pressure of zero that nothing uses.
        let unused = self.net.options.demand_model == DemandModel::DemandDriven;
        let minimum = file.minimum_pressure;
        let required = file
            .required_pressure
            .filter(|&required| required > minimum || !unused);
        self.net.options.pressure_limits = PressureLimits::new(
            minimum * self.scale.pressure(),
            required.unwrap_or(minimum + 0.1) * self.scale.pressure(),
            file.pressure_exponent,
        );
        match self.scale.environment(file.viscosity) {
            Ok(environment) => self.net.options.environment = environment,
            Err(cause) => self
                .log
                .invalid(self.header_of(super::Section::Options), cause.to_string()),
        }
    }
}

fn lacks_value(key: Key, line: &Line) -> bool {
    const SECOND_WORDS: [&str; 6] = ["GRAV", "MULT", "MODEL", "EXP", "PRESSURE", "ALLOW"];
    match line.words.len() {
        1 => true,
        2 => key != Key::Pattern && SECOND_WORDS.iter().any(|stem| line.has(1, stem)),
        _ => false,
    }
}
