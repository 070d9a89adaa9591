//! The title, times, energy prices and patterns.

use std::fmt::Display;

use hydro_graph::Stepping;

use super::sheet::{Exact, clock, clock_parts, row, tidy};
use super::{Writer, names};
use crate::inp::section::Section;
use crate::inp::units::PERCENT;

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
            let text = names::one_line(&format!("{guard}{line}"), names::LONGEST_TEXT);
            if text != line {
                self.notes
                    .rewritten("", "a line of the title is changed to suit the format");
            }
            row!(self.sheet, Title, text);
        }
    }

    fn times(&mut self) {
        const START_CLOCK: &str = "Start ClockTime";
        let times = self.network.times();
        // EPANET's own default is a tenth in whole seconds, and it divides by that even if it is zero.
        let has_rules = !self.network.rules().is_empty();
        let tenth = (times
            .hydraulic_step
            .min(times.pattern_step)
            .min(times.report_step)
            < 10.0)
            .then_some(1.0);
        let entries = [
            ("Duration", Some(times.duration), 0.0),
            ("Hydraulic Timestep", Some(times.hydraulic_step), 1.0),
            ("Pattern Timestep", Some(times.pattern_step), 1.0),
            ("Pattern Start", Some(times.pattern_start), 0.0),
            ("Report Timestep", Some(times.report_step), 1.0),
            ("Report Start", Some(times.report_start), 0.0),
            (START_CLOCK, Some(times.start_clock), 0.0),
            (
                "Rule Timestep",
                times.rule_step.or(tenth.filter(|_| has_rules)),
                1.0,
            ),
        ];
        for (name, seconds, least) in entries {
            if let Some(seconds) = seconds {
                let seconds = self.whole_seconds(name, seconds).max(least);
                // WNTR takes a start in the hour after noon for the hour after midnight.
                let is_noon = name == START_CLOCK && clock_parts(seconds)[0] == 12.0;
                let half = if is_noon { " PM" } else { "" };
                row!(
                    self.sheet,
                    Times,
                    format!("{name:<18}"),
                    clock(seconds) + half
                );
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
            self.describe_list(Section::Patterns, &pattern.id, &pattern.description);
            let factors: Vec<Exact> = pattern.factors.iter().copied().map(Exact).collect();
            for factors in factors.chunks(FACTORS_PER_LINE) {
                let mut cells: Vec<&dyn Display> = vec![&name];
                cells.extend(factors.iter().map(|factor| factor as &dyn Display));
                self.sheet.row(Section::Patterns, &cells);
            }
        }
        self.default_pattern();
    }

    /// Every demand names its own pattern, so the default must not reach those that have none.
    fn default_pattern(&mut self) {
        let kept = self.kept_default_pattern();
        let is_defined = |id: &str| self.network.find_pattern(id).is_some();
        let mut demands = self.junctions().flat_map(|(_, junction)| &junction.demands);
        let has_constant = demands.any(|demand| demand.pattern.is_none());
        match kept {
            Some(id) if is_defined(&id) && !has_constant => {
                self.option("Pattern", self.pattern_names.of(&id))
            }
            _ if is_defined("1") && has_constant => {
                let name = self.pattern_names.fresh("constant", "");
                row!(self.sheet, Patterns, name, 1);
                self.option("Pattern", name);
            }
            _ => {}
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
