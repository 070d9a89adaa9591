//! The controls and rules that operators give their pumps and valves, well tuned or not.

use hydro_graph::{
    Action, Condition, Control, Id, LinkAction, NodeAttribute, Relation, Rule, Side, Subject,
    Trigger,
};

use super::{HOUR, Planner, Zone};

impl Planner {
    /// Has a pump or a main switched for the sake of a zone.
    pub(super) fn operate(&mut self, zone: &Zone, link: &Id) {
        match (zone.tanks.last(), self.dice.below(10)) {
            (Some(tank), 0..=7) => self.switch_by_level(tank, link),
            (Some(_), 8) | (None, 0..=2) => self.switch_by_pressure(zone, link),
            (Some(_), _) | (None, 3..=4) => self.switch_by_clock(link),
            (None, _) => {}
        }
    }

    pub(super) fn turn_down_at_night(&mut self, valve: &Id, setting: f64) {
        for (hour, share) in [(22.5, self.dice.between(0.6, 0.95)), (5.75, 1.0)] {
            self.add_control(
                valve,
                Action::Set(share * setting),
                Trigger::ClockTime(hour * HOUR),
            );
        }
    }

    fn add_control(&mut self, link: &Id, action: Action, trigger: Trigger) {
        self.builder
            .controls
            .push(Control::new(link.clone(), action, trigger));
    }

    fn add_rule(
        &mut self,
        conditions: Vec<Vec<Condition>>,
        link: &Id,
        action: Action,
    ) -> &mut Rule {
        let id = format!("rule{}", self.builder.rules.len());
        let rule = Rule::new(id, conditions, vec![LinkAction::new(link.clone(), action)]);
        self.builder.rules.push_mut(rule)
    }

    fn switch_by_level(&mut self, tank: &Id, link: &Id) {
        let limits = self
            .node(tank)
            .as_tank()
            .map(|tank| (tank.min_level, tank.max_level));
        let (bottom, top) = limits.expect("only a tank has a level");
        // Few choices, so that two links often share a level.
        let low = bottom + (top - bottom) * self.dice.pick(&[0.0, 0.25, 0.25, 0.5]);
        let high = top - (top - bottom) * self.dice.pick(&[0.0, 0.1, 0.1, 0.3]);
        let level = |relation, level| {
            Condition::Compare(
                Subject::Node(tank.clone(), NodeAttribute::Level),
                relation,
                level,
            )
        };
        let [below, above] = self.dice.pick(&[
            [Relation::Less, Relation::Greater],
            [Relation::LessOrEqual, Relation::GreaterOrEqual],
        ]);
        let style = self.dice.below(10);
        // EPANET's rules do not see a limit, nor for certain the level at which a control acts.
        let is_shared = self.switching_tanks.contains(tank);
        self.tells_steppings_apart |= style >= 5 && (low == bottom || high == top) || is_shared;
        self.switching_tanks.push(tank.clone());
        if style < 5 {
            self.add_control(
                link,
                Action::Open,
                Trigger::Level(tank.clone(), Side::Below, low),
            );
            self.add_control(
                link,
                Action::Close,
                Trigger::Level(tank.clone(), Side::Above, high),
            );
        }
        let clock =
            |relation, hour: f64| Condition::Compare(Subject::ClockTime, relation, hour * HOUR);
        let night = vec![
            clock(Relation::GreaterOrEqual, 22.25),
            clock(Relation::Less, 6.0),
        ];
        match style {
            ..4 => {}
            // The tariff keeps it on, against the control that stops it.
            4 => _ = self.add_rule(vec![night], link, Action::Open),
            5..8 => {
                self.add_rule(vec![vec![level(below, low)]], link, Action::Open);
                self.add_rule(vec![vec![level(above, high)]], link, Action::Close);
            }
            8 => {
                let rule = self.add_rule(vec![night, vec![level(below, high)]], link, Action::Open);
                rule.otherwise
                    .push(LinkAction::new(link.clone(), Action::Close));
                self.add_rule(vec![vec![level(below, low)]], link, Action::Open)
                    .priority = 2.0;
            }
            // No gap between starting and stopping.
            _ => {
                let rule = self.add_rule(vec![vec![level(above, high)]], link, Action::Close);
                rule.otherwise
                    .push(LinkAction::new(link.clone(), Action::Open));
            }
        }
    }

    fn switch_by_pressure(&mut self, zone: &Zone, link: &Id) {
        // It answers to the moments in which EPANET's stepping has a tank's links shut.
        self.tells_steppings_apart = true;
        let junction = self.any_junction(zone);
        let usual = zone.head - self.node(&junction).elevation();
        let [low, high] = [-self.dice.between(3.0, 8.0), self.dice.between(-1.0, 12.0)]
            .map(|offset| self.pressure(usual + offset));
        self.add_control(
            link,
            Action::Open,
            Trigger::Pressure(junction.clone(), Side::Below, low),
        );
        self.add_control(
            link,
            Action::Close,
            Trigger::Pressure(junction, Side::Above, high),
        );
    }

    fn switch_by_clock(&mut self, link: &Id) {
        let stop = 60.0 * self.dice.below(20 * 60) as f64;
        let start = stop + 60.0 * (1 + self.dice.below(6 * 60)) as f64;
        let trigger = self.dice.pick(&[Trigger::Time, Trigger::ClockTime]);
        self.add_control(link, Action::Close, trigger(stop));
        self.add_control(link, Action::Open, trigger(start));
    }
}
