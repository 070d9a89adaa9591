//! The units of a file: those declared for bare numbers, and those its quantities carry.

use hydro_core::{
    Environment, Quantity, Unit, UnitError, Units, parse_quantity, parse_quantity_in,
};

use crate::scan;

/// No file spells its units in more ways than this, unless to waste time.
const MOST_SPELLINGS: usize = 64;

/// What a value measures, where that says more than its quantity.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Plain(Quantity),
    /// An elevation, or a tank's level or width: a length that is never in kilometres.
    Elevation,
    /// A head gained or lost, which may be given as a pressure.
    Lift,
    /// A time of day, which may end in am or pm.
    Clock,
}

impl From<Quantity> for Measure {
    fn from(quantity: Quantity) -> Self {
        Self::Plain(quantity)
    }
}

impl Measure {
    pub(super) fn quantity(self) -> Quantity {
        match self {
            Self::Plain(quantity) => quantity,
            Self::Elevation => Quantity::Length,
            Self::Lift => Quantity::Head,
            Self::Clock => Quantity::Time,
        }
    }
}

/// A unit met in the file. Remembering it saves reading the symbol again.
struct Spelling {
    measure: Measure,
    unit: Unit,
    uses: usize,
}

pub(super) struct UnitBook {
    /// ρg, N/m³, which turns heads into pressures.
    specific_weight: f64,
    /// Turns mass flows into flows, kg/m³.
    density: f64,
    /// The declared units whose worth depends on the fluid, such as metres for pressures.
    by_fluid: Vec<(Quantity, String)>,
    bare: Units,
    elevation: Option<Unit>,
    declared: Vec<Quantity>,
    /// Quantities whose bare numbers are metres, though lengths are declared otherwise.
    doubtful: Vec<Quantity>,
    spellings: Vec<Spelling>,
}

impl UnitBook {
    pub(super) fn new(environment: &Environment) -> Self {
        Self {
            specific_weight: environment.specific_weight(),
            density: environment.fluid.density(),
            by_fluid: Vec::new(),
            bare: Units::base(),
            elevation: None,
            declared: Vec::new(),
            doubtful: Vec::new(),
            spellings: Vec::new(),
        }
    }

    pub(super) fn specific_weight(&self) -> f64 {
        self.specific_weight
    }

    /// Changes the fluid whose heads stand for pressures, and whose masses for volumes.
    pub(super) fn set_environment(&mut self, environment: &Environment) {
        (self.specific_weight, self.density) =
            (environment.specific_weight(), environment.fluid.density());
        self.spellings
            .retain(|known| known.measure != Quantity::Pressure.into());
        for (quantity, symbol) in self.by_fluid.clone() {
            if let Ok(unit) = self.unit(&symbol, quantity.into()) {
                self.declare(quantity, unit);
            }
        }
    }

    /// Sets the unit of a quantity's bare numbers, by its symbol.
    pub(super) fn declare_symbol(
        &mut self,
        quantity: Quantity,
        symbol: &str,
    ) -> Result<(), UnitError> {
        self.declare(quantity, self.unit(symbol, quantity.into())?);
        if Unit::parse(symbol, quantity).is_err() {
            self.by_fluid.push((quantity, symbol.to_owned()));
        }
        Ok(())
    }

    /// A unit by its symbol. A pressure may be in a unit of head, a lift in one of pressure, and
    /// a flow in one of mass flow.
    pub(super) fn unit(&self, symbol: &str, measure: Measure) -> Result<Unit, UnitError> {
        Unit::parse(symbol, measure.quantity()).or_else(|error| {
            let (quantity, factor) = self.stand_in(measure).ok_or_else(|| error.clone())?;
            let other = Unit::parse(symbol, quantity).map_err(|_| error)?;
            Ok(Unit::scaled(other.symbol().to_owned(), other.to_si(factor)))
        })
    }

    fn stand_in(&self, measure: Measure) -> Option<(Quantity, f64)> {
        match measure {
            Measure::Plain(Quantity::Pressure) => Some((Quantity::Head, self.specific_weight)),
            Measure::Plain(Quantity::Flow) => Some((Quantity::MassFlow, self.density.recip())),
            Measure::Lift => Some((Quantity::Pressure, self.specific_weight.recip())),
            _ => None,
        }
    }

    /// Sets the unit of a quantity's bare numbers.
    pub(super) fn declare(&mut self, quantity: Quantity, unit: Unit) {
        self.bare = self.bare.clone().with(quantity, unit);
        if !self.declared.contains(&quantity) {
            self.declared.push(quantity);
        }
    }

    fn declared(&self, quantity: Quantity) -> Option<Unit> {
        self.declared
            .contains(&quantity)
            .then(|| self.bare.unit(quantity).clone())
    }

    /// Lets the declared lengths stand for the elevations and heads that have no unit of their own.
    pub(super) fn declare_elevation(&mut self, elevation: Option<Unit>) {
        let length = self
            .declared(Quantity::Length)
            .map(|length| match length.to_si(1.0) {
                ..=1.0 => length,
                _ => customary(is_us(&length)).unit(Quantity::Length).clone(),
            });
        if length
            .as_ref()
            .is_some_and(|length| length.to_si(1.0) != 1.0)
        {
            self.doubtful = vec![Quantity::Diameter, Quantity::Roughness];
            self.doubtful
                .retain(|quantity| !self.declared.contains(quantity));
        }
        self.elevation = elevation.or(length).or(self.declared(Quantity::Head));
        if let (Some(unit), None) = (self.elevation.clone(), self.declared(Quantity::Head)) {
            self.declare(Quantity::Head, unit);
        }
    }

    /// The quantity, if its bare numbers are in doubt. Each is doubted once.
    pub(super) fn take_doubt(&mut self, measure: Measure) -> Option<Quantity> {
        let at = (self.doubtful.iter()).position(|&quantity| measure == quantity.into())?;
        Some(self.doubtful.remove(at))
    }

    pub(super) fn bare(&self) -> &Units {
        &self.bare
    }

    fn bare_unit(&self, measure: Measure) -> &Unit {
        match (measure, &self.elevation) {
            (Measure::Elevation, Some(unit)) => unit,
            _ => self.bare.unit(measure.quantity()),
        }
    }

    /// A bare number in SI, if nothing need be said of it.
    #[inline]
    pub(super) fn read_undoubted(&self, number: &str, measure: Measure) -> Option<f64> {
        let value = self.bare_unit(measure).to_si(scan::number(number)?);
        (!self.doubtful.contains(&measure.quantity()) && value.is_finite()).then_some(value)
    }

    /// Reads a number with or without a unit, and gives it in SI.
    pub(super) fn read(&mut self, text: &str, measure: Measure) -> Result<f64, String> {
        let text = text.trim();
        if let Some(time) = (measure == Measure::Clock)
            .then(|| twelve_hour_clock(text))
            .flatten()
        {
            return Ok(time);
        }
        match self.read_plain(text, measure) {
            Some(value) if value.is_finite() => Ok(value),
            _ => self
                .read_unusual(text, measure)
                .map_err(|error| error.to_string()),
        }
    }

    /// A decimal number and perhaps a symbol, as nearly every value is.
    fn read_plain(&mut self, text: &str, measure: Measure) -> Option<f64> {
        let (number, length) = fast_float2::parse_partial::<f64, _>(text).ok()?;
        let symbol = text[length..].trim_start();
        if symbol.is_empty() {
            return Some(self.bare_unit(measure).to_si(number));
        }
        let is_it =
            |known: &&mut Spelling| known.measure == measure && known.unit.symbol() == symbol;
        if let Some(known) = self.spellings.iter_mut().find(is_it) {
            known.uses += 1;
            return Some(known.unit.to_si(number));
        }
        let unit = self.unit(symbol, measure).ok()?;
        let value = unit.to_si(number);
        if self.spellings.len() < MOST_SPELLINGS {
            self.spellings.push(Spelling {
                measure,
                unit,
                uses: 1,
            });
        }
        Some(value)
    }

    /// Fractions, decimal commas and clock times, and whatever is wrong.
    fn read_unusual(&self, text: &str, measure: Measure) -> Result<f64, UnitError> {
        let bare = self
            .bare
            .clone()
            .with(measure.quantity(), self.bare_unit(measure).clone());
        parse_quantity_in(text, measure.quantity(), &bare).or_else(|error| {
            let (quantity, factor) = self.stand_in(measure).ok_or_else(|| error.clone())?;
            parse_quantity(text, quantity)
                .map(|value| value * factor)
                .map_err(|_| error)
        })
    }

    /// The units in which the file's author thinks.
    pub(super) fn for_display(&self) -> Units {
        let length = self.elevation.as_ref();
        let mut units = customary(length.map_or_else(|| self.is_mostly_us(), is_us));
        for quantity in [Quantity::Flow, Quantity::Pressure] {
            let spellings = self
                .spellings
                .iter()
                .filter(|known| known.measure == quantity.into());
            if let Some(commonest) = spellings.rev().max_by_key(|known| known.uses) {
                units = units.with(quantity, commonest.unit.clone());
            }
        }
        for &quantity in &self.declared {
            units = units.with(quantity, self.bare.unit(quantity).clone());
        }
        length.into_iter().fold(units, |units, unit| {
            units.with(Quantity::Length, unit.clone())
        })
    }

    fn is_mostly_us(&self) -> bool {
        let written = self.spellings.iter().map(|known| (&known.unit, known.uses));
        let declared = self
            .declared
            .iter()
            .map(|&quantity| (self.bare.unit(quantity), 1));
        let votes = written
            .chain(declared)
            .filter(|(unit, _)| !["%", "h", "s", "min"].contains(&unit.symbol()));
        let (us, all) = votes.fold((0, 0), |(us, all), (unit, uses)| {
            (us + if is_us(unit) { uses } else { 0 }, all + uses)
        });
        2 * us > all
    }
}

pub(super) fn customary(us: bool) -> Units {
    if us { Units::us() } else { Units::si() }
}

pub(crate) fn is_us(unit: &Unit) -> bool {
    const OPENINGS: [&str; 17] = [
        "ft", "fe", "fo", "in", "mft", "yd", "mile", "gp", "gal", "cf", "mgd", "afd", "ps", "lb",
        "degf", "'", "\"",
    ];
    let symbol = unit.symbol().to_ascii_lowercase();
    ["mi", "hp", "°f"].contains(&symbol.as_str())
        || OPENINGS.iter().any(|us| symbol.starts_with(us))
}

/// Seconds since midnight in `6 am` or `10:30 PM`.
fn twelve_hour_clock(text: &str) -> Option<f64> {
    const NOON: f64 = 43_200.0;
    let text = text.to_ascii_lowercase();
    let morning = text.strip_suffix("am").map(|time| (time, 0.0));
    let (time, start) = morning.or_else(|| Some((text.strip_suffix("pm")?, NOON)))?;
    let time = if time.contains(':') {
        time.to_owned()
    } else {
        format!("{time} h")
    };
    let time = parse_quantity(&time, Quantity::Time).ok()?;
    (0.0..NOON + 3600.0)
        .contains(&time)
        .then_some(start + time % NOON)
}
