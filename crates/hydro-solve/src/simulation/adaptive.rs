//! Error-controlled stepping, with events located where they happen.

use super::Simulation;
use super::clock::{INSTANT, step_end};
use super::marks::{Mark, landing};
use super::stages::{Course, Stages, Trial};
use crate::operation::actions::Change;
use crate::operation::controls::When;
use crate::operation::rules::tested_times;

/// The step is not shortened below this for accuracy's sake, s.
const SHORTEST_STEP: f64 = 1e-2;
/// A step that would reach a level if it were this many times as long is tried again.
const MOST_STRETCH: f64 = 1.05;
const MOST_TRIALS: usize = 30;
/// After this many trials with a stage that cannot be solved, the step is explicit…
const MOST_FAILURES: usize = 3;
/// …and at most this long, s.
const EXPLICIT_STEP: f64 = 10.0;
/// A rule that would hold for less than this may be missed, s.
const BRIEFEST_RULE: f64 = 1.0;
/// An accurate step longer than this is easy, s.
const EASY_STEP: f64 = 1.0;
/// After this many strained steps with no easy one, backward Euler takes over with steps that double…
const MOST_STRAIN: u32 = 20;
/// …up to this length, s.
const LONGEST_DAMPED_STEP: f64 = 60.0;

#[derive(Clone, Default)]
pub(super) struct Adaptive {
    pub(super) stages: Option<Stages>,
    proposal: Option<f64>,
    /// The steps with a jump or too large an error since the last easy one.
    strain: u32,
}

impl Simulation {
    /// Moves the clock and the tanks to the end of the step.
    pub(super) fn advance_adaptively(&mut self) {
        let time = self.solver.solution.time();
        let stop = self
            .next_timed_stop(time)
            .min(time + self.clock.longest_step);
        if self.stores.is_empty() || !self.solver.converged {
            return self.advance_explicitly(stop - time, stop);
        }
        let marks = self.marks();
        let Some(trial) = self.accurate_trial(stop - time, &marks) else {
            let reached = self.times_to(&marks).fold(EXPLICIT_STEP, f64::min);
            return self.advance_explicitly(reached.min(stop - time), stop);
        };
        let (trial, changes) = match self.damped_trial(&trial, &marks, stop - time) {
            Some(damped) => (damped, Vec::new()),
            None => self.trial_to_switch(trial),
        };
        let share = landing(&trial, &marks, stop - time);
        self.take(&trial, share, step_end(time, share * trial.length, stop));
        // The next instant is solved afresh, and round-off could hide from it what the stage saw.
        self.solver.carry_out(&changes);
    }

    fn advance_explicitly(&mut self, length: f64, stop: f64) {
        let time = self.solver.solution.time();
        self.ledger.hold_present(length);
        for at in 0..self.stores.len() {
            self.fill(at, self.stores[at].inflow * length, 0.0);
        }
        self.solver.solution.conditions.time = step_end(time, length, stop);
    }

    fn next_timed_stop(&self, time: f64) -> f64 {
        let of_controls = (self.solver.controls.iter()).filter_map(|control| match control.when {
            When::Time(at) => Some((at, false)),
            When::ClockTime(at) => Some((at, true)),
            When::Level(..) | When::PressureHead(..) => None,
        });
        of_controls
            .chain(tested_times(self.network()))
            .map(|(at, daily)| self.clock.next_occurrence(time, at, daily))
            .chain(self.watch.rests(time).map(|(_, end)| end))
            .fold(self.clock.next_stop(time), f64::min)
    }

    /// The longest step that is accurate and passes no mark.
    fn accurate_trial(&mut self, mut longest: f64, marks: &[Mark]) -> Option<Trial> {
        let aims = self.aims(marks);
        let aimed = self.times_to(&aims).chain(self.adaptive.proposal);
        let mut length = aimed.fold(longest, f64::min).max(INSTANT.min(longest));
        let mut failures = 0;
        for trials in 1.. {
            let Some(trial) = self.trial(length) else {
                (failures, length) = (failures + 1, 0.2 * length);
                if failures == MOST_FAILURES {
                    break;
                }
                continue;
            };
            let errors = trial.courses.iter().map(|course| course.error).enumerate();
            let (worst, error) = errors.max_by(|a, b| a.1.total_cmp(&b.1))?;
            let accurate = ((0.85 / error.sqrt()).clamp(0.2, 4.0) * length).max(SHORTEST_STEP);
            if error > 1.0 && length > SHORTEST_STEP && trials < MOST_TRIALS {
                self.progress.blame_tank(self.stores[worst].node);
                (self.adaptive.proposal, length) = (Some(accurate), accurate);
                continue;
            }
            let stages = self.adaptive.stages.as_ref()?;
            if length > BRIEFEST_RULE
                && trials < MOST_TRIALS
                && stages.may_skip_a_rule(&self.solver)
            {
                (length, longest) = (0.5 * length, 0.5 * length);
                continue;
            }
            self.adaptive.proposal = self.adaptive.proposal.map(|before| before.max(accurate));
            let crossing = self.first_crossing(&trial, marks);
            let reachable = match trials {
                ..5 => (MOST_STRETCH * length).min(longest),
                _ => length,
            };
            if crossing > reachable || (crossing - length).abs() <= INSTANT || trials >= MOST_TRIALS
            {
                return Some(trial);
            }
            length = crossing.max(INSTANT);
        }
        None
    }

    /// A backward Euler step, once short steps have long been strained. The flows then jump as a
    /// level is crossed, and only a step that ignores those at its start gets anywhere.
    fn damped_trial(&mut self, trial: &Trial, marks: &[Mark], longest: f64) -> Option<Trial> {
        let strained = (trial.courses.iter()).position(Course::is_strained);
        let is_strained = strained.is_some();
        if let Some(tank) = strained {
            self.progress.blame_tank(self.stores[tank].node);
        }
        let strain = &mut self.adaptive.strain;
        *strain = if trial.length > EASY_STEP {
            0
        } else {
            *strain + u32::from(is_strained)
        };
        let excess = strain.checked_sub(MOST_STRAIN).filter(|_| is_strained)?;
        let length = (SHORTEST_STEP * f64::from(excess).exp2())
            .min(LONGEST_DAMPED_STEP)
            .min(longest);
        *strain = (*strain).min(2 * MOST_STRAIN);
        // The other tanks still move smoothly, and reach their marks on time.
        let mut aims = self.aims(marks);
        aims.retain(|mark| !trial.courses[mark.tank].is_strained());
        let length = self
            .times_to(&aims)
            .fold(length, f64::min)
            .max(INSTANT.min(longest));
        let stages = self.adaptive.stages.as_mut()?;
        stages.backward_euler(&self.solver, &self.stores, &self.ledger, length)
    }

    /// Halves its way to the first moment at which a control or rule acts, and gives what it does.
    fn trial_to_switch(&mut self, mut late: Trial) -> (Trial, Vec<Change>) {
        let mut changes = self.switches_within(&late);
        // A condition that is on the point of turning shows at the first probe.
        let (mut early, mut probe) = (0.0, INSTANT);
        while !changes.is_empty() && late.length - early > 2.0 * INSTANT {
            let Some(trial) = self.trial(probe) else {
                break;
            };
            match self.switches_within(&trial) {
                sooner if sooner.is_empty() => early = probe,
                sooner => (late, changes) = (trial, sooner),
            }
            probe = 0.5 * (early + late.length);
        }
        (late, changes)
    }

    fn trial(&mut self, length: f64) -> Option<Trial> {
        let stages = self
            .adaptive
            .stages
            .get_or_insert_with(|| Stages::new(&self.solver));
        stages.tr_bdf2(&self.solver, &self.stores, &self.ledger, length)
    }

    /// What would switch just short of the end of the trial last worked out. A time or a level at
    /// its very end is left to the next instant, which tests all such together.
    fn switches_within(&mut self, trial: &Trial) -> Vec<Change> {
        let Some(stages) = &mut self.adaptive.stages else {
            return Vec::new();
        };
        let share = (1.0 - 2.0 * INSTANT / trial.length).max(0.5);
        let volumes = (self.stores.iter().zip(&trial.courses))
            .map(|(store, course)| store.volume + share * course.gain);
        let time = self.solver.solution.time() + 0.5 * trial.length;
        stages.switches(&self.stores, volumes, time)
    }

    /// Takes a share of a trial. Every flow is scaled alike, so no water is lost.
    pub(super) fn take(&mut self, trial: &Trial, share: f64, end: f64) {
        self.ledger
            .follow(trial.weight_of_start, &trial.rates, share * trial.length);
        for (at, course) in trial.courses.iter().enumerate() {
            self.fill(at, share * course.gain, 0.0);
        }
        self.solver.solution.conditions.time = end;
        let before = self.adaptive.stages.as_ref().map(Stages::solution);
        if let Some(before) = before.filter(|before| before.has_converged()) {
            self.extremes.enter_heads(before, end);
            self.findings.enter(before, end);
        }
        if let Some(stages) = &self.adaptive.stages {
            stages.hand_over(&mut self.solver);
        }
    }
}
