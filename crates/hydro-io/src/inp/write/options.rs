//! `[OPTIONS]`: the units, the fluid and the demand model.

use std::fmt::Display;

use hydro_core::{Constants, Correlation, Fluid, Quantity, STANDARD_ATMOSPHERE};
use hydro_graph::{
    Condition, DemandModel, Id, LinkKind, NodeAttribute, PressureLimits, Subject, Trigger,
};

use super::settings::commonest;
use super::sheet::{Exact, row, tidy};
use super::{Writer, near};
use crate::inp::units::{HeadLoss, LARGEST_ABSOLUTE_VISCOSITY, WATER_VISCOSITY};

/// EPANET's least gap between the limits of pressure, and its default, in the file's unit.
const GAP: f64 = 0.1;

impl Writer<'_> {
    pub(super) fn option(&mut self, name: &str, value: impl Display) {
        row!(self.sheet, Options, format!("{name:<18}"), value);
    }

    pub(super) fn options(&mut self) {
        let (scale, options) = (self.scale, self.network.options());
        self.option("Units", scale.flow.keyword);
        self.note_units();
        self.option("Headloss", self.head_loss.keyword());
        let specific_gravity = self.specific_gravity();
        self.option("Specific Gravity", specific_gravity);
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
        let unused = Some(options.emitter_exponent).filter(|&exponent| exponent != 0.5);
        if let Some(exponent) = self.emitter_exponent.or(unused) {
            self.option("Emitter Exponent", Exact(exponent));
        }
        if !options.emitter_backflow && (self.emitter_exponent.is_some() || self.is_from_inp()) {
            self.option("Backflow Allowed", "NO");
            self.notes.needs_new_epanet(
                "",
                "BACKFLOW ALLOWED NO; set the option emitter_backflow to true to do without it",
            );
        }
    }

    /// Whether any number in the file is a pressure, or is given for one.
    fn has_pressures(&self) -> bool {
        let network = self.network;
        let is_set_by_pressure = |kind: &LinkKind| match kind {
            LinkKind::Valve(valve) => valve.kind.setting_quantity() == Some(Quantity::Pressure),
            other => matches!(other, LinkKind::Turbine(_)),
        };
        let tests_pressure = |test: &Condition| {
            matches!(
                test,
                Condition::Compare(Subject::Node(_, NodeAttribute::Pressure), ..)
            )
        };
        network.options().demand_model == DemandModel::PressureDriven
            || self
                .junctions()
                .any(|(_, it)| it.emitter.is_some() || it.pressure_limits.is_some())
            || network
                .links()
                .any(|(_, link)| is_set_by_pressure(&link.kind))
            || network
                .controls()
                .iter()
                .any(|control| matches!(control.trigger, Trigger::Pressure(..)))
            || network
                .rules()
                .iter()
                .any(|rule| rule.conditions.iter().flatten().any(tests_pressure))
    }

    /// Says so if the units of an `.inp` file that was read give way to those that all readers know.
    fn note_units(&mut self) {
        let (own, written) = (self.network.units(), self.scale.display_units());
        for quantity in [Quantity::Flow, Quantity::Pressure] {
            let (own, written) = (own.unit(quantity).symbol(), written.unit(quantity).symbol());
            if self.is_from_inp() && own != written {
                self.notes.rewritten("", &format!("{quantity} is in {written}, not {own}, so that EPANET 2.2 and WNTR read it rightly"));
            }
        }
    }

    /// To EPANET 2.3 a pressure in metres is a head of the fluid, and to 2.2 one of water.
    fn specific_gravity(&mut self) -> Exact {
        let own = tidy(self.scale.specific_gravity);
        if self.scale.flow.us || own.0 == 1.0 || !self.has_pressures() {
            return own;
        }
        if self.is_from_inp() {
            self.notes.needs_new_epanet(
                "",
                "pressures in metres rightly where the specific gravity is not 1",
            );
            return own;
        }
        let what = format!(
            "the specific gravity of {:.4} is written as 1, so that EPANET 2.2 reads pressures in metres rightly; heads and flows stay, and pumps' energy does not",
            own.0
        );
        self.notes.approximated("", &what);
        Exact(1.0)
    }

    /// The file has one set of limits, which holds for every junction or for none.
    pub(super) fn demand_model(&mut self) {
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
        } else if self.is_from_inp() && !self.are_usual(options.pressure_limits) {
            self.pressure_limits(options.pressure_limits);
        }
    }

    /// Whether these are the limits of a file that gives none, whatever its unit.
    fn are_usual(&self, limits: PressureLimits) -> bool {
        limits.minimum == 0.0
            && limits.exponent == 0.5
            && limits.required
                <= (GAP + 1e-9)
                    * self
                        .scale
                        .pressure()
                        .max(self.network.units().unit(Quantity::Pressure).to_si(1.0))
    }

    fn pressure_limits(&mut self, limits: PressureLimits) {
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

    pub(super) fn note_physics(&mut self) {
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
}
