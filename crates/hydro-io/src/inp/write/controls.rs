//! `[CONTROLS]`, and the actions and times that rules share with them.

use hydro_graph::{Action, Id, Link, LinkAction, LinkKind, NodeKind, Side, Trigger};

use super::Writer;
use super::nodes::keeps_its_level;
use super::sheet::{clock, clock_parts, row, tidy};
use crate::inp::section::Section;
use crate::inp::units::{DAY, HOUR, clock_hours};

pub(super) const UNWRITABLE: &str = "the format cannot say this control or rule";
pub(super) const CONTROLS_OFF: &str =
    "the controls, rules' actions and speed patterns of links whose controls are off";

impl<'a> Writer<'a> {
    pub(super) fn controls(&mut self) {
        for control in self.network.controls() {
            let id = &control.action.link;
            if self.is_deaf(id) {
                self.notes.left_out(id, CONTROLS_OFF);
                continue;
            }
            let (Some(value), Some(trigger)) = (
                self.value(&control.action),
                self.trigger(id, &control.trigger),
            ) else {
                self.notes.left_out(id, UNWRITABLE);
                continue;
            };
            if !control.enabled && matches!(control.trigger, Trigger::Pressure(..)) {
                self.notes.epanet_differs(
                    id,
                    "EPANET obeys a control by pressure even when it is disabled",
                );
            }
            if !control.enabled {
                self.notes
                    .needs_new_epanet(id, "a disabled control or rule");
            }
            self.describe_next(Section::Controls, id, &control.description);
            let ending = if control.enabled { "" } else { " DISABLED" };
            row!(
                self.sheet,
                Controls,
                format!("LINK {} {value} {trigger}{ending}", self.link_names.of(id))
            );
        }
    }

    pub(super) fn link(&self, id: &Id) -> Option<&'a Link> {
        Some(self.network.link(self.network.find_link(id)?))
    }

    pub(super) fn is_deaf(&self, id: &Id) -> bool {
        self.link(id).is_some_and(|link| !link.obeys_controls)
    }

    /// `OPEN`, `CLOSED` or a number.
    pub(super) fn value(&self, change: &LinkAction) -> Option<String> {
        let link = self.link(&change.link)?;
        let number = match (change.action, &link.kind) {
            (Action::Open, LinkKind::Turbine(turbine)) => {
                let valve = self.turbine_valve(turbine);
                self.valve_setting(&valve, valve.setting)
            }
            (Action::Open, _) => return Some("OPEN".into()),
            (Action::Keep, _) => return Some("ACTIVE".into()),
            (Action::Close, _) => None,
            (Action::Set(value), _) => self.setting(link, value),
            _ => return None,
        };
        Some(number.map_or_else(|| "CLOSED".into(), |number| number.to_string()))
    }

    fn trigger(&mut self, owner: &Id, trigger: &Trigger) -> Option<String> {
        let (id, side, level) = match trigger {
            Trigger::Time(time) => {
                return Some(format!("AT TIME {}", self.event_time(owner, *time)));
            }
            Trigger::ClockTime(time) => {
                return Some(format!(
                    "AT CLOCKTIME {}",
                    self.event_time(owner, time % DAY)
                ));
            }
            Trigger::Level(id, side, level) => (id, side, *level),
            Trigger::Pressure(id, side, pressure) => (id, side, pressure / self.scale.weight()),
            _ => return None,
        };
        let kind = &self.network.node(self.network.find_node(id)?).kind;
        let threshold = match kind {
            NodeKind::Junction(_) => tidy(level * self.scale.weight() / self.scale.pressure()),
            NodeKind::Tank(_) => self.length(level),
            _ => {
                self.notes.epanet_differs(
                    owner,
                    "EPANET always fires a control by a reservoir's level",
                );
                self.length(level - self.lost_level(kind))
            }
        };
        let side = if *side == Side::Above {
            "ABOVE"
        } else {
            "BELOW"
        };
        Some(format!(
            "IF NODE {} {side} {threshold}",
            self.node_names.of(id)
        ))
    }

    /// The pressure head that a reservoir has had merged into its elevation.
    pub(super) fn lost_level(&self, kind: &NodeKind) -> f64 {
        match kind {
            NodeKind::Reservoir(vessel) if !keeps_its_level(vessel) => {
                vessel.pressure / self.scale.weight()
            }
            _ => 0.0,
        }
    }

    /// EPANET reads `1:05:00` as a hair under 3900 s and drops the fraction. WNTR refuses a fraction
    /// of a second, so such a time is given in hours, a little late.
    pub(super) fn event_time(&mut self, owner: &str, seconds: f64) -> String {
        const MARGIN: f64 = 0.25;
        let seconds = self.whole_seconds(owner, seconds);
        match HOUR * clock_hours(clock_parts(seconds)) < seconds {
            true => format!("{:.5}", (seconds + MARGIN) / HOUR),
            false => clock(seconds),
        }
    }
}
