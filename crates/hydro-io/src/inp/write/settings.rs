//! The title, options, times, energy prices and patterns.

use std::fmt::Display;

use hydro_core::{Constants, Correlation, Fluid, STANDARD_ATMOSPHERE};
use hydro_graph::{DemandModel, Id, PressureLimits, Stepping};

use super::sheet::{Exact, clock, row, tidy};
use super::{Writer, names, near};
use crate::inp::section::Section;
use crate::inp::units::{HeadLoss, LARGEST_ABSOLUTE_VISCOSITY, PERCENT, WATER_VISCOSITY};

impl Writer<'_> {
    pub(super) fn settings(&mut self) {
        self.title();
        self.options();
        self.demand_model();
        self.note_physics();
        self.times();
        self.energy();
        self.patterns();
    }

    fn title(&mut self) {
        for line in self
            .network
            .title()
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
        {
            // These would start a section or a comment.
            let guard = if line.trim_start_matches('"').starts_with(['[', ';']) {
                "- "
            } else {
                ""
            };
            let text = names::one_line(&format!("{guard}{line}"));
            if text != line {
                self.notes
                    .rewritten("", "a line of the title is changed to suit the format");
            }
            row!(self.sheet, Title, text);
        }
    }

    fn option(&mut self, name: &str, value: impl Display) {
        row!(self.sheet, Options, format!("{name:<18}"), value);
    }

    fn options(&mut self) {
        let (scale, options) = (self.scale, self.network.options());
        self.option("Units", scale.flow.keyword);
        if scale.pressure != scale.flow.usual_pressure() {
            self.option("Pressure", scale.pressure.keyword);
        }
        self.option("Headloss", self.head_loss.keyword());
        self.option("Specific Gravity", tidy(scale.specific_gravity));
        let viscosity = options.environment.fluid.kinematic_viscosity();
        let relative = viscosity / WATER_VISCOSITY > LARGEST_ABSOLUTE_VISCOSITY;
        let unit = if relative {
            WATER_VISCOSITY
        } else {
            scale.length().powi(2)
        };
        self.option("Viscosity", tidy(viscosity / unit));
        // EPANET refuses zero.
        self.option(
            "Demand Multiplier",
            Exact(options.demand_multiplier.max(1e-12)),
        );
        self.option("Emitter Exponent", Exact(self.emitter_exponent));
        if !options.emitter_backflow
            && self
                .junctions()
                .any(|(_, junction)| junction.emitter.is_some())
        {
            self.option("Backflow Allowed", "NO");
        }
        self.option("Accuracy", "0.00001");
        self.option("Unbalanced", "CONTINUE 10");
    }

    /// The file has one set of limits, which holds for every junction or for none.
    fn demand_model(&mut self) {
        let options = self.network.options();
        let shared = (options.demand_model == DemandModel::PressureDriven)
            .then_some(options.pressure_limits);
        let consumers = self
            .junctions()
            .filter(|(_, junction)| junction.base_demand() > 0.0);
        let limits: Vec<(&Id, Option<PressureLimits>)> = consumers
            .map(|(id, junction)| (id, junction.pressure_limits.or(shared)))
            .collect();
        let chosen = commonest(limits.iter().map(|limit| limit.1)).unwrap_or(shared);
        for (id, _) in limits.iter().filter(|limit| limit.1 != chosen) {
            self.notes.approximated(
                id,
                "these junctions take the demand model and pressure limits of the rest",
            );
        }
        if let Some(limits) = chosen {
            self.option("Demand Model", "PDA");
            self.pressure_limits(limits);
        }
    }

    fn pressure_limits(&mut self, limits: PressureLimits) {
        // EPANET's least gap between the limits, and its default.
        const GAP: f64 = 0.1;
        let [minimum, required] =
            [limits.minimum, limits.required].map(|pa| pa / self.scale.pressure());
        let gap = required - minimum.max(0.0);
        if minimum < 0.0 || gap < GAP - 1e-9 {
            let what = "pressure limits are raised to EPANET's least: zero, and a gap of 0.1";
            self.notes.approximated("", what);
        }
        self.option("Minimum Pressure", tidy(minimum.max(0.0)));
        if gap > GAP + 1e-9 {
            self.option("Required Pressure", tidy(required));
        }
        self.option("Pressure Exponent", Exact(limits.exponent));
    }

    fn note_physics(&mut self) {
        let own = self.network.environment();
        if !near(own.gravity, self.environment.gravity, 1e-9) || own.constants != Constants::Epanet
        {
            let what =
                "EPANET's gravity of 32.2 ft/s² and its rounded constants replace the network's";
            self.notes.approximated("", what);
        }
        if self.head_loss == HeadLoss::DarcyWeisbach && own.friction != Correlation::Epanet {
            let what = format!(
                "EPANET's Swamee-Jain friction factor replaces {}",
                own.friction
            );
            self.notes.approximated("", &what);
        }
        let vapor = own
            .fluid
            .vapor_pressure()
            .zip(Fluid::default().vapor_pressure());
        if !vapor.is_some_and(|(own, water)| near(own, water, 1e-6)) {
            self.notes.left_out(
                "",
                "the fluid keeps its density and viscosity, but not its vapour pressure",
            );
        }
        if !near(own.atmospheric_pressure, STANDARD_ATMOSPHERE, 1e-9) {
            self.notes
                .left_out("", "the format has no atmospheric pressure");
        }
    }

    fn times(&mut self) {
        let times = self.network.times();
        let entries = [
            ("Duration", Some(times.duration), 0.0),
            ("Hydraulic Timestep", Some(times.hydraulic_step), 1.0),
            ("Pattern Timestep", Some(times.pattern_step), 1.0),
            ("Pattern Start", Some(times.pattern_start), 0.0),
            ("Report Timestep", Some(times.report_step), 1.0),
            ("Report Start", Some(times.report_start), 0.0),
            ("Start ClockTime", Some(times.start_clock), 0.0),
            ("Rule Timestep", times.rule_step, 1.0),
        ];
        for (name, seconds, least) in entries {
            if let Some(seconds) = seconds {
                let seconds = self.whole_seconds(name, seconds).max(least);
                row!(self.sheet, Times, format!("{name:<18}"), clock(seconds));
            }
        }
        if times.stepping != Stepping::Epanet && times.duration > 0.0 {
            self.notes.approximated(
                "",
                "EPANET's fixed time steps replace error-controlled ones",
            );
        }
    }

    pub(super) fn whole_seconds(&mut self, owner: &str, seconds: f64) -> f64 {
        if (seconds - seconds.round()).abs() > 1e-6 {
            self.notes
                .approximated(owner, "times are rounded to whole seconds");
        }
        seconds.round()
    }

    fn energy(&mut self) {
        let energy = self.network.energy();
        if let Some(efficiency) = energy.efficiency {
            row!(
                self.sheet,
                Energy,
                "Global Efficiency",
                tidy(efficiency / PERCENT)
            );
        }
        if energy.price < 0.0 {
            self.notes
                .left_out("", "the format has no negative price of energy");
        } else if energy.price > 0.0 {
            row!(self.sheet, Energy, "Global Price", Exact(energy.price));
        }
        if energy.price_pattern.is_some() {
            row!(
                self.sheet,
                Energy,
                "Global Pattern",
                self.pattern(&energy.price_pattern)
            );
        }
        if energy.demand_charge > 0.0 {
            row!(
                self.sheet,
                Energy,
                "Demand Charge",
                Exact(energy.demand_charge)
            );
        }
    }

    fn patterns(&mut self) {
        const FACTORS_PER_LINE: usize = 6;
        for pattern in self.network.patterns() {
            let name = self.pattern_names.of(&pattern.id);
            let factors: Vec<Exact> = pattern.factors.iter().copied().map(Exact).collect();
            for factors in factors.chunks(FACTORS_PER_LINE) {
                let mut cells: Vec<&dyn Display> = vec![&name];
                cells.extend(factors.iter().map(|factor| factor as &dyn Display));
                self.sheet.row(Section::Patterns, &cells);
            }
        }
        // Otherwise the pattern called 1 would apply to demands that have none.
        let mut demands = self.junctions().flat_map(|(_, junction)| &junction.demands);
        if self.network.find_pattern("1").is_some()
            && demands.any(|demand| demand.pattern.is_none())
        {
            let name = self.pattern_names.fresh("constant", "");
            row!(self.sheet, Patterns, name, 1);
            self.option("Pattern", name);
        }
    }
}

/// The value that occurs most, among the first few different ones.
pub(super) fn commonest<T: PartialEq>(values: impl Iterator<Item = T>) -> Option<T> {
    const MOST_CANDIDATES: usize = 64;
    let mut tally: Vec<(T, usize)> = Vec::new();
    for value in values {
        match tally.iter().position(|(other, _)| *other == value) {
            Some(at) => tally[at].1 += 1,
            None if tally.len() < MOST_CANDIDATES => tally.push((value, 1)),
            None => {}
        }
    }
    tally
        .into_iter()
        .rev()
        .max_by_key(|entry| entry.1)
        .map(|entry| entry.0)
}
