//! Changing links by pattern and control, with a record that can be read or undone.

use std::sync::Arc;

use hydro_graph::{Action, LinkIndex, NodeIndex, Status, Stepping};

use super::Cause;
use crate::model::settings::Setting;
use crate::operation::controls::{Control, DAY, LEVEL_SLACK, TIME_SLACK, When, reaches};
use crate::operation::rules::Window;
use crate::{Solution, Solver};

/// EPANET's tolerance on a pressure control, m.
const EPANET_HEAD_SLACK: f64 = 0.0005 * 0.3048;

/// A link, one of its settings, and what changed it.
pub(crate) type Change = (LinkIndex, Setting, Cause);

impl Solver {
    /// Puts back the settings changed since the action at this position.
    pub(crate) fn undo_actions(&mut self, since: usize) {
        for (link, before, _) in self.acted.drain(since..).rev() {
            let setting = &mut self.solution.conditions.settings[link];
            *setting = Setting {
                stalled: setting.stalled,
                ..before
            };
        }
    }

    /// What an action would make of a link's setting, if it would change it.
    pub(crate) fn effect_of(&self, link: LinkIndex, action: Action) -> Option<Setting> {
        let before = self.solution.conditions.settings[link];
        let element = Some(self.network().link(link)).filter(|link| link.obeys_controls)?;
        Some(self.overridden(link, before.after(action, element))).filter(|&after| after != before)
    }

    /// Whether a control would change its link if it held now.
    pub(crate) fn could_act(&self, control: &Control) -> bool {
        !self.resting.contains(&control.link)
            && self.effect_of(control.link, control.action).is_some()
    }

    pub(crate) fn act(&mut self, link: LinkIndex, action: Action, cause: Cause) {
        if let Some(after) = self.effect_of(link, action) {
            let before = std::mem::replace(&mut self.solution.conditions.settings[link], after);
            self.acted.push((link, before, cause));
        }
    }

    /// The links whose settings differ from before the action at position `since`, with the last cause.
    pub(crate) fn net_changes(&self, since: usize) -> impl Iterator<Item = (LinkIndex, Cause)> {
        let mut actions = self.acted[since..].to_vec();
        actions.sort_by_key(|action| action.0);
        let change = |on_link: &[Change]| {
            let ((link, before, _), (.., cause)) = (on_link[0], on_link[on_link.len() - 1]);
            let now = self.solution.conditions.settings[link];
            ((now.status, now.value) != (before.status, before.value)).then_some((link, cause))
        };
        actions
            .chunk_by(|a, b| a.0 == b.0)
            .filter_map(change)
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// Tells the solution which edits the actions on record have undone.
    pub(crate) fn note_undone_edits(&mut self) {
        let is_undone = |&(index, _): &(LinkIndex, Cause)| {
            let (link, ordered) = (self.network().link(index), self.network().ordered(index));
            let now = self.solution.conditions.settings[index];
            let ignores_setting = (link.status, now.status) == (Status::Active, Status::Open);
            let has_other_setting = link.setting().is_some_and(|value| value != now.value);
            ordered.status && now.status != link.status
                || ordered.setting && (has_other_setting || ignores_setting)
        };
        self.solution.undone = self.net_changes(0).filter(is_undone).collect();
    }

    pub(crate) fn apply_patterns(&mut self) {
        let Solution {
            network,
            conditions,
            ..
        } = &mut self.solution;
        self.patterns.apply(network, conditions);
    }

    pub(crate) fn apply_speed_patterns(&mut self) {
        for (pump, speed) in self.patterns.speeds(self.network(), self.solution.time()) {
            self.act(pump, speed, Cause::Pattern);
        }
    }

    /// Applies the controls on time and level. A level counts as reached within its tank's `slack`.
    pub(crate) fn apply_controls(&mut self, slack: impl Fn(NodeIndex) -> f64) {
        self.apply_controls_at(self.solution.time(), slack);
    }

    fn apply_controls_at(&mut self, time: f64, slack: impl Fn(NodeIndex) -> f64) {
        let clock = (time + self.network().times().start_clock + TIME_SLACK) % DAY - TIME_SLACK;
        self.apply_controls_where(|solver, control| match control.when {
            When::Level(node, ..) => solver.is_past_threshold(control, slack(node)),
            When::Time(at) => (time - at).abs() <= TIME_SLACK,
            When::ClockTime(at) => (clock - at).abs() <= TIME_SLACK,
            When::PressureHead(..) => false,
        });
    }

    pub(crate) fn apply_pressure_controls(&mut self) {
        let slack = if self.stepping == Stepping::Epanet {
            EPANET_HEAD_SLACK
        } else {
            0.0
        };
        self.apply_controls_where(|solver, control| {
            matches!(control.when, When::PressureHead(..))
                && solver.is_past_threshold(control, slack)
        });
    }

    fn apply_controls_where(&mut self, holds: impl Fn(&Self, &Control) -> bool) {
        for control in Arc::clone(&self.controls).iter() {
            if holds(self, control) {
                self.act(
                    control.link,
                    control.action,
                    Cause::Control(control.position),
                );
            }
        }
    }

    /// Whether a control on a level or a pressure holds, and its link is not resting.
    fn is_past_threshold(&self, control: &Control, slack: f64) -> bool {
        let (node, head, side, threshold) = match control.when {
            When::Level(node, side, level) => {
                let head = self.solution.conditions.known_heads[node.index()];
                (node, Some(head), side, level)
            }
            When::PressureHead(node, side, threshold) => {
                (node, self.solution.head_for_controls(node), side, threshold)
            }
            When::Time(_) | When::ClockTime(_) => return false,
        };
        let elevation = self.network().node(node).elevation();
        head.is_some_and(|head| reaches(head - elevation, side, threshold, slack + LEVEL_SLACK))
            && !self.resting.contains(&control.link)
    }

    /// The links on which a level or pressure control holds. As in EPANET, it prevails over any rule.
    pub(crate) fn held_by_controls(&self) -> Vec<LinkIndex> {
        let holding = self
            .controls
            .iter()
            .filter(|control| self.is_past_threshold(control, 0.0));
        holding.map(|control| control.link).collect()
    }

    /// The settings that controls and rules would give at this time. Nothing is changed.
    pub(crate) fn pending_changes(&mut self, time: f64) -> Vec<Change> {
        let earlier = self.acted.len();
        self.apply_controls_at(time, |_| 0.0);
        self.apply_pressure_controls();
        self.apply_rules(Window::at(time), &self.held_by_controls());
        let changes = self.settings_changed(earlier);
        self.undo_actions(earlier);
        changes
    }

    /// The present settings of the links that differ from before the action at position `since`.
    pub(crate) fn settings_changed(&self, since: usize) -> Vec<Change> {
        let settings = &self.solution.conditions.settings;
        let changes = self.net_changes(since);
        changes
            .map(|(link, cause)| (link, settings[link], cause))
            .collect()
    }

    /// Gives links the settings that were found to be pending.
    pub(crate) fn carry_out(&mut self, changes: &[Change]) {
        for &(link, Setting { status, value, .. }, cause) in changes {
            let setting = &mut self.solution.conditions.settings[link];
            self.acted.push((link, *setting, cause));
            (setting.status, setting.value) = (status, value);
        }
    }

    /// Takes as contested the links among these that the instant has put back as they were.
    pub(crate) fn contest_if_undone(&mut self, changes: &[Change]) {
        let changed: Vec<LinkIndex> = self.net_changes(0).map(|(link, _)| link).collect();
        let undone = changes.iter().map(|change| change.0);
        let undone =
            undone.filter(|link| !changed.contains(link) && !self.in_conflict.contains(link));
        self.contested.extend(undone);
    }
}
