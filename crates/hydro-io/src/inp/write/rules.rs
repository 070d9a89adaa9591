//! `[RULES]`, and where EPANET will take them otherwise.

use hydro_core::Quantity;
use hydro_graph::{
    Action, Condition, Id, LinkAction, LinkAttribute, LinkKind, NodeAttribute, Relation, Rule,
    Status, Stepping, Subject, ValveKind,
};

use super::Writer;
use super::controls::{CONTROLS_OFF, UNWRITABLE};
use super::links::is_by_capacity;
use super::names::Names;
use super::sheet::{Exact, row, tidy};
use crate::inp::section::Section;
use crate::inp::units::DAY;

/// EPANET compares within this much of the file's unit.
const TOLERANCE: f64 = 1e-3;
/// A tolerance above this share of a threshold is worth a warning.
const TELLING_SHARE: f64 = 0.01;

impl Writer<'_> {
    pub(super) fn rules(&mut self) {
        let rules = self.network.rules();
        let names = Names::new(
            rules.iter().map(|rule| &rule.id),
            self.code_page,
            &mut self.notes,
        );
        for rule in rules {
            let rule = &self.without_deaf_links(rule);
            if rule.then.is_empty() && rule.otherwise.is_empty() {
                continue;
            }
            let Some(clauses) = self.clauses(rule) else {
                self.notes.left_out(&rule.id, UNWRITABLE);
                continue;
            };
            if rule.enabled {
                self.note_differences(rule);
            } else {
                self.notes
                    .needs_new_epanet(&rule.id, "a disabled control or rule");
            }
            self.describe_next(Section::Rules, &rule.id, &rule.description);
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

    fn without_deaf_links(&mut self, rule: &Rule) -> Rule {
        let mut rule = rule.clone();
        for changes in [&mut rule.then, &mut rule.otherwise] {
            changes.retain(|change| {
                let is_deaf = self.is_deaf(&change.link);
                if is_deaf {
                    self.notes.left_out(&change.link, CONTROLS_OFF);
                }
                !is_deaf
            });
        }
        rule
    }

    fn note_differences(&mut self, rule: &Rule) {
        let is_exact = self.network.times().stepping != Stepping::Epanet;
        let tests = || rule.conditions.iter().flatten();
        let mut changes = rule.then.iter().chain(&rule.otherwise);
        let differences = [
            (
                is_exact,
                "EPANET tests rules only at each rule step, and not at time zero",
            ),
            (
                tests().any(|test| self.tolerance_tells(test, is_exact)),
                "EPANET compares within 0.001 of the file's unit, which moves these rules' thresholds by over 1 %",
            ),
            (
                is_exact && tests().any(|test| self.is_at_a_limit(test)),
                "in EPANET >= never holds at a tank's top, nor <= at its bottom; write > or < in these rules",
            ),
            (
                is_exact && tests().any(|test| self.asks_for_active_curve(test)),
                "to EPANET a general valve is open, and never active, as these rules ask",
            ),
            (
                is_exact && changes.any(|change| self.opens_a_valve(change)),
                "in EPANET a rule that opens a valve does nothing while that valve regulates",
            ),
        ];
        for (_, what) in differences.into_iter().filter(|(differs, _)| *differs) {
            self.notes.epanet_differs(&rule.id, what);
        }
    }

    /// Whether the file's tolerance on a test is far from the one that the network has.
    fn tolerance_tells(&self, test: &Condition, is_exact: bool) -> bool {
        let (quantity, unit, threshold) = match test {
            Condition::Compare(Subject::Node(_, attribute), _, value)
                if attribute.quantity() != Quantity::Time =>
            {
                (
                    attribute.quantity(),
                    self.scale.node_attribute(*attribute),
                    value,
                )
            }
            Condition::Compare(
                Subject::SystemDemand | Subject::Link(_, LinkAttribute::Flow),
                _,
                value,
            ) => (Quantity::Flow, self.scale.flow(), value),
            _ => return false,
        };
        let own = if is_exact {
            0.0
        } else {
            self.network.units().unit(quantity).to_si(1.0)
        };
        let is_changed = !super::near(own, unit, TELLING_SHARE);
        // A level of zero is a tank's bottom, where a millimetre moves nothing.
        is_changed
            && TOLERANCE * (unit - own).abs() > TELLING_SHARE * threshold.abs()
            && quantity != Quantity::Head
    }

    fn is_at_a_limit(&self, test: &Condition) -> bool {
        let Condition::Compare(Subject::Node(id, NodeAttribute::Level), relation, level) = test
        else {
            return false;
        };
        let tank = self
            .network
            .find_node(id)
            .and_then(|node| self.network.node(node).as_tank());
        let room = tank.map(|tank| match relation {
            Relation::GreaterOrEqual => tank.max_level - level,
            Relation::LessOrEqual => level - tank.min_level,
            _ => f64::INFINITY,
        });
        room.is_some_and(|room| room.abs() < TOLERANCE * self.scale.length())
    }

    fn valve_kind(&self, id: &Id) -> Option<ValveKind> {
        Some(self.link(id)?.as_valve()?.kind)
    }

    fn asks_for_active_curve(&self, test: &Condition) -> bool {
        matches!(test, Condition::StatusIs(id, Status::Active) | Condition::StatusIsNot(id, Status::Active)
            if self.valve_kind(id) == Some(ValveKind::General))
    }

    fn opens_a_valve(&self, change: &LinkAction) -> bool {
        change.action == Action::Open
            && self
                .valve_kind(&change.link)
                .is_some_and(|kind| kind != ValveKind::General)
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
                let word = if at == 0 { first_word } else { "AND" };
                let mut value = self.value(change)?;
                if value.starts_with('-') {
                    self.notes.approximated(
                        &rule.id,
                        "a negative setting in a rule, which EPANET refuses, becomes zero",
                    );
                    value = "0".to_owned();
                }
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
