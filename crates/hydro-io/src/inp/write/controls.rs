//! Controls and rules.

use hydro_graph::{
    Action, Condition, Id, Link, LinkAction, LinkAttribute, LinkKind, NodeAttribute, NodeKind,
    Relation, Rule, Side, Status, Subject, Trigger,
};

use super::Writer;
use super::links::is_by_capacity;
use super::names::Names;
use super::nodes::keeps_its_level;
use super::sheet::{Exact, clock, clock_parts, row, tidy};
use crate::inp::units::{DAY, HOUR, clock_hours};

const UNWRITABLE: &str = "the format cannot say this control or rule";

impl<'a> Writer<'a> {
    pub(super) fn controls(&mut self) {
        for control in self.network.controls() {
            let id = &control.action.link;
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
            let ending = if control.enabled { "" } else { " DISABLED" };
            row!(
                self.sheet,
                Controls,
                format!("LINK {} {value} {trigger}{ending}", self.link_names.of(id))
            );
        }
    }

    fn link(&self, id: &Id) -> Option<&'a Link> {
        Some(self.network.link(self.network.find_link(id)?))
    }

    /// `OPEN`, `CLOSED` or a number.
    fn value(&self, change: &LinkAction) -> Option<String> {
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
    fn lost_level(&self, kind: &NodeKind) -> f64 {
        match kind {
            NodeKind::Reservoir(vessel) if !keeps_its_level(vessel) => {
                vessel.pressure / self.scale.weight()
            }
            _ => 0.0,
        }
    }

    /// EPANET reads `1:05:00` as a hair under 3900 s and drops the fraction; half a second saves it.
    fn event_time(&mut self, owner: &str, seconds: f64) -> String {
        let seconds = self.whole_seconds(owner, seconds);
        let falls_short = HOUR * clock_hours(clock_parts(seconds)) < seconds;
        clock(seconds) + if falls_short { ".5" } else { "" }
    }

    pub(super) fn rules(&mut self) {
        let rules = self.network.rules();
        let names = Names::new(rules.iter().map(|rule| &rule.id), &mut self.notes);
        for rule in rules {
            let Some(clauses) = self.clauses(rule) else {
                self.notes.left_out(&rule.id, UNWRITABLE);
                continue;
            };
            let name = if rule.id.is_empty() {
                "_".into()
            } else {
                names.of(&rule.id)
            };
            row!(
                self.sheet,
                Rules,
                format!("RULE {name}\n{}\n", clauses.join("\n"))
            );
        }
    }

    fn clauses(&mut self, rule: &Rule) -> Option<Vec<String>> {
        let mut lines = Vec::new();
        for (group, conditions) in rule.conditions.iter().enumerate() {
            for (at, condition) in conditions.iter().enumerate() {
                let word = if at > 0 {
                    "OR"
                } else if group > 0 {
                    "AND"
                } else {
                    "IF"
                };
                lines.push(format!("{word} {}", self.condition(&rule.id, condition)?));
            }
        }
        if rule.then.is_empty() {
            // A THEN is compulsory. This one does nothing, and outranks nothing if its link has no other action.
            let controlled = self.network.controlled_links();
            let free =
                (self.network.links()).find(|(link, _)| controlled.binary_search(link).is_err());
            let id = free.map_or(&rule.otherwise.first()?.link, |(_, link)| &link.id);
            let link = self.link_names.of(id);
            lines.push(format!("THEN LINK {link} STATUS IS ACTIVE"));
        }
        for (first_word, changes) in [("THEN", &rule.then), ("ELSE", &rule.otherwise)] {
            for (at, change) in changes.iter().enumerate() {
                let (word, value) = (
                    if at == 0 { first_word } else { "AND" },
                    self.value(change)?,
                );
                let attribute = if value.starts_with(char::is_alphabetic) {
                    "STATUS"
                } else {
                    "SETTING"
                };
                lines.push(format!(
                    "{word} LINK {} {attribute} IS {value}",
                    self.link_names.of(&change.link)
                ));
            }
        }
        lines.extend((rule.priority != 0.0).then(|| format!("PRIORITY {}", Exact(rule.priority))));
        lines.extend((!rule.enabled).then(|| "DISABLED".to_owned()));
        Some(lines)
    }

    fn condition(&mut self, owner: &Id, condition: &Condition) -> Option<String> {
        let (subject, relation, value) = match condition {
            Condition::StatusIs(id, status) => return self.status_test(id, "IS", *status),
            Condition::StatusIsNot(id, status) => return self.status_test(id, "NOT", *status),
            Condition::Compare(subject, relation, value) => (subject, *relation, *value),
            _ => return None,
        };
        let (sign, flow) = (sign(relation, false), tidy(value / self.scale.flow()));
        Some(match subject {
            Subject::SystemDemand => format!("SYSTEM DEMAND {sign} {flow}"),
            Subject::Time => format!(
                "SYSTEM TIME {sign} {}",
                self.event_time(owner, value.max(0.0))
            ),
            Subject::ClockTime => {
                format!(
                    "SYSTEM CLOCKTIME {sign} {}",
                    self.event_time(owner, value.clamp(0.0, DAY))
                )
            }
            Subject::Node(id, attribute) => self.node_test(id, *attribute, sign, value)?,
            Subject::Link(id, LinkAttribute::Flow) => {
                format!("LINK {} FLOW {sign} {flow}", self.link_names.of(id))
            }
            Subject::Link(id, LinkAttribute::Setting) => self.setting_test(id, relation, value)?,
            _ => return None,
        })
    }

    fn status_test(&self, id: &Id, word: &str, status: Status) -> Option<String> {
        let runs = status == Status::Open && matches!(self.link(id)?.kind, LinkKind::Turbine(_));
        let status = if runs { Status::Active } else { status }
            .name()
            .to_ascii_uppercase();
        Some(format!(
            "LINK {} STATUS {word} {status}",
            self.link_names.of(id)
        ))
    }

    fn setting_test(&self, id: &Id, relation: Relation, value: f64) -> Option<String> {
        let link = self.link(id)?;
        let sign = sign(relation, link.as_valve().is_some_and(is_by_capacity));
        Some(format!(
            "LINK {} SETTING {sign} {}",
            self.link_names.of(id),
            self.setting(link, value)?
        ))
    }

    fn node_test(
        &self,
        id: &Id,
        attribute: NodeAttribute,
        sign: &str,
        value: f64,
    ) -> Option<String> {
        let lost = self.lost_level(&self.network.node(self.network.find_node(id)?).kind);
        let (word, value) = match attribute {
            NodeAttribute::Demand => ("DEMAND", value),
            NodeAttribute::Head => ("HEAD", value),
            NodeAttribute::Level => ("LEVEL", value - lost),
            NodeAttribute::Pressure => ("PRESSURE", value - lost * self.scale.weight()),
            NodeAttribute::FillTime => ("FILLTIME", value),
            NodeAttribute::DrainTime => ("DRAINTIME", value),
            _ => return None,
        };
        let value = tidy(value / self.scale.node_attribute(attribute));
        Some(format!(
            "NODE {} {word} {sign} {value}",
            self.node_names.of(id)
        ))
    }
}

fn sign(relation: Relation, reversed: bool) -> &'static str {
    match (relation, reversed) {
        (Relation::Equal, _) => "=",
        (Relation::NotEqual, _) => "<>",
        (Relation::Less, false) | (Relation::Greater, true) => "<",
        (Relation::Greater, false) | (Relation::Less, true) => ">",
        (Relation::LessOrEqual, false) | (Relation::GreaterOrEqual, true) => "<=",
        (Relation::GreaterOrEqual, false) | (Relation::LessOrEqual, true) => ">=",
    }
}
