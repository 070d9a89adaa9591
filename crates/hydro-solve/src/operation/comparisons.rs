//! How a rule's condition compares numbers, above all a tank's level, which often lands on its threshold.

use hydro_core::Quantity;
use hydro_graph::{
    Condition, LinkIndex, Network, NodeAttribute, NodeIndex, Relation, Rule, Subject, Tank,
};

use crate::diagnosis::operation::finding;
use crate::operation::controls::LEVEL_SLACK;
use crate::operation::{actions_of, enabled_rules};
use crate::{Finding, TankRange};

/// EPANET compares within this much of the file's own unit.
const EPANET_TOLERANCE: f64 = 1e-3;

pub(crate) fn epanet_tolerance(network: &Network, quantity: Quantity) -> f64 {
    match quantity {
        Quantity::Time => EPANET_TOLERANCE,
        _ => network.units().unit(quantity).to_si(EPANET_TOLERANCE),
    }
}

/// With EPANET's tolerance, the strict relations are the lenient ones.
pub(crate) fn compare(value: f64, relation: Relation, limit: f64, tolerance: f64) -> bool {
    let equal = (value - limit).abs() <= tolerance + 1e-9 * limit.abs();
    match relation {
        Relation::Equal => equal,
        Relation::NotEqual => !equal,
        Relation::Less => value < limit + tolerance,
        Relation::LessOrEqual => value <= limit - tolerance,
        Relation::Greater => value > limit - tolerance,
        Relation::GreaterOrEqual => value >= limit + tolerance,
    }
}

/// Every condition of every enabled rule.
pub(crate) fn conditions(network: &Network) -> impl Iterator<Item = (&Rule, &Condition)> {
    enabled_rules(network).flat_map(|rule| {
        rule.conditions
            .iter()
            .flatten()
            .map(move |condition| (rule, condition))
    })
}

/// A condition on a tank's level, head or pressure, put as one on its level.
pub(crate) struct LevelTest<'a> {
    pub(crate) node: NodeIndex,
    pub(crate) tank: &'a Tank,
    relation: Relation,
    level: f64,
    /// EPANET's tolerance on it, m.
    tolerance: f64,
}

impl<'a> LevelTest<'a> {
    pub(crate) fn of(network: &'a Network, condition: &Condition) -> Option<Self> {
        let &Condition::Compare(Subject::Node(ref id, attribute), relation, value) = condition
        else {
            return None;
        };
        let node = network.find_node(id)?;
        let tank = network.node(node).as_tank()?;
        let (datum, per_metre) = match attribute {
            NodeAttribute::Level => (0.0, 1.0),
            NodeAttribute::Head => (tank.elevation, 1.0),
            NodeAttribute::Pressure => (0.0, network.environment().specific_weight()),
            _ => return None,
        };
        Some(Self {
            node,
            tank,
            relation,
            level: value / per_metre - datum,
            tolerance: epanet_tolerance(network, attribute.quantity()) / per_metre,
        })
    }

    /// At the very level, a strict test holds if the tank is crossing it or is pressed against it.
    pub(crate) fn holds(&self, present: f64, inflow: f64) -> bool {
        let is_at = |level: f64| (present - level).abs() <= LEVEL_SLACK;
        let (is_full, is_empty) = (is_at(self.tank.max_level), is_at(self.tank.min_level));
        match self.relation {
            Relation::Equal => is_at(self.level),
            Relation::NotEqual => !is_at(self.level),
            _ if !is_at(self.level) => compare(present, self.relation, self.level, 0.0),
            Relation::Greater => is_full || inflow > 0.0 && !is_empty,
            Relation::Less => is_empty || inflow < 0.0 && !is_full,
            Relation::GreaterOrEqual | Relation::LessOrEqual => true,
        }
    }

    /// Whether the tank's limit, or the furthest that it went, is at the level but not as far past as EPANET asks.
    fn is_beyond_epanet(&self, ranges: &[TankRange]) -> bool {
        let Ok(at) = ranges.binary_search_by_key(&self.node, |range| range.node) else {
            return false;
        };
        let (to_limit, gone_past) = match self.relation {
            Relation::GreaterOrEqual => (
                self.tank.max_level - self.level,
                ranges[at].highest - self.level,
            ),
            Relation::LessOrEqual => (
                self.level - self.tank.min_level,
                self.level - ranges[at].lowest,
            ),
            _ => return false,
        };
        // Steps of whole seconds turn a tank a little before a control's level as often as after it.
        (-LEVEL_SLACK..self.tolerance).contains(&to_limit) || gone_past.abs() < self.tolerance
    }
}

/// The tanks' levels that any rule tests.
pub(crate) fn tested_levels(network: &Network) -> impl Iterator<Item = (NodeIndex, f64)> {
    let tests = conditions(network).filter_map(|(_, condition)| LevelTest::of(network, condition));
    tests.map(|test| (test.node, test.level))
}

/// The tanks whose levels are tested by the rules that act on a link.
pub(crate) fn tanks_tested_for(
    network: &Network,
    link: LinkIndex,
) -> impl Iterator<Item = NodeIndex> {
    let id = &network.link(link).id;
    conditions(network)
        .filter(move |(rule, _)| actions_of(rule).any(|change| change.link == *id))
        .filter_map(|(_, condition)| Some(LevelTest::of(network, condition)?.node))
}

/// A warning of the rules that EPANET's comparisons keep from seeing a level at which a tank stops.
pub(crate) fn unreachable_levels(network: &Network, ranges: &[TankRange]) -> Option<Finding> {
    let blind = conditions(network).filter(|(_, condition)| {
        LevelTest::of(network, condition).is_some_and(|test| test.is_beyond_epanet(ranges))
    });
    let links = blind.filter_map(|(rule, _)| {
        let change = actions_of(rule).next()?;
        Some((
            network.find_link(&change.link)?,
            format!("rule {}", rule.id),
        ))
    });
    let text = "as in EPANET, >= and <= never hold at the very level where a tank stops or turns; \
                write > or <, or use --stepping adaptive";
    finding(network, "rule-never-holds", text, links.collect())
}
