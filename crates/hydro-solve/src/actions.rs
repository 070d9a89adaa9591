//! Changing links by pattern and control, with a record that can be read or undone.

use std::sync::Arc;

use hydro_graph::{Action, LinkIndex, NodeIndex, Stepping};

use crate::conditions::Setting;
use crate::controls::{DAY, TIME_SLACK, When, reaches};
use crate::rules::Window;
use crate::{Solution, Solver};

/// EPANET's tolerance on a pressure control, m.
const EPANET_HEAD_SLACK: f64 = 0.0005 * 0.3048;

/// Why a link changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Pattern,
    /// By its position in the network.
    Control(usize),
    /// By its position in the network.
    Rule(usize),
}

impl Solver {
    /// Puts back the settings changed since the action at this position.
    pub(crate) fn undo_actions(&mut self, since: usize) {
        for (link, before, _) in self.acted.drain(since..).rev() {
            let setting = &mut self.solution.conditions.settings[link.index()];
            *setting = Setting {
                stalled: setting.stalled,
                ..before
            };
        }
    }

    /// What an action would make of a link's setting, if it would change it.
    pub(crate) fn effect_of(&self, link: LinkIndex, action: Action) -> Option<Setting> {
        let before = self.solution.conditions.settings[link.index()];
        Some(self.overridden(link, before.after(action, self.network().link(link))))
            .filter(|&after| after != before)
    }

    pub(crate) fn act(&mut self, link: LinkIndex, action: Action, cause: Cause) {
        if let Some(after) = self.effect_of(link, action) {
            let before =
                std::mem::replace(&mut self.solution.conditions.settings[link.index()], after);
            self.acted.push((link, before, cause));
        }
    }

    /// The links whose settings differ from before the action at position `since`, with the last cause.
    pub(crate) fn net_changes(&self, since: usize) -> impl Iterator<Item = (LinkIndex, Cause)> {
        let mut actions = self.acted[since..].to_vec();
        actions.sort_by_key(|action| action.0);
        let change = |on_link: &[(LinkIndex, Setting, Cause)]| {
            let ((link, before, _), (.., cause)) = (on_link[0], on_link[on_link.len() - 1]);
            let now = self.solution.conditions.settings[link.index()];
            ((now.status, now.value) != (before.status, before.value)).then_some((link, cause))
        };
        actions
            .chunk_by(|a, b| a.0 == b.0)
            .filter_map(change)
            .collect::<Vec<_>>()
            .into_iter()
    }

    pub(crate) fn apply_patterns(&mut self) {
        let Solution {
            network,
            conditions,
            ..
        } = &mut self.solution;
        for (pump, speed) in self.patterns.apply(network, conditions) {
            self.act(pump, speed, Cause::Pattern);
        }
    }

    /// Applies the controls on time and level. A level counts as reached within its tank's `slack`.
    pub(crate) fn apply_controls(&mut self, slack: impl Fn(NodeIndex) -> f64) {
        self.apply_controls_at(self.solution.time(), slack);
    }

    fn apply_controls_at(&mut self, time: f64, slack: impl Fn(NodeIndex) -> f64) {
        let clock = (time + self.network().times().start_clock + TIME_SLACK) % DAY - TIME_SLACK;
        for control in Arc::clone(&self.controls).iter() {
            let holds = match control.when {
                When::Level(node, side, level) => {
                    let present = self.solution.conditions.known_heads[node.index()]
                        - self.network().node(node).elevation();
                    reaches(present, side, level, slack(node) + 1e-10)
                }
                When::Time(at) => (time - at).abs() <= TIME_SLACK,
                When::ClockTime(at) => (clock - at).abs() <= TIME_SLACK,
                When::PressureHead(..) => false,
            };
            if holds {
                self.act(
                    control.link,
                    control.action,
                    Cause::Control(control.position),
                );
            }
        }
    }

    pub(crate) fn apply_pressure_controls(&mut self) {
        let slack = if self.stepping == Stepping::Epanet {
            EPANET_HEAD_SLACK
        } else {
            0.0
        };
        for control in Arc::clone(&self.controls).iter() {
            if let When::PressureHead(node, side, threshold) = control.when
                && let Some(head) = self.solution.head_for_controls(node)
                && reaches(
                    head - self.network().node(node).elevation(),
                    side,
                    threshold,
                    slack,
                )
            {
                self.act(
                    control.link,
                    control.action,
                    Cause::Control(control.position),
                );
            }
        }
    }

    /// Whether any control or rule would change a link at this time. Nothing is changed.
    pub(crate) fn would_switch(&mut self, time: f64) -> bool {
        let earlier = self.acted.len();
        self.apply_controls_at(time, |_| 0.0);
        self.apply_pressure_controls();
        self.apply_rules(Window::at(time), &[]);
        let switches = self.net_changes(earlier).next().is_some();
        self.undo_actions(earlier);
        switches
    }
}
