//! A network through time, one solved instant after another.

mod adaptive;
mod advance;
mod breaches;
mod clock;
mod energy;
mod epanet;
mod events;
mod extremes;
mod findings;
mod hindsight;
mod implicit;
mod ledger;
mod marks;
mod progress;
mod quality;
mod restart;
mod restraint;
mod stages;
mod summary;
mod tanks;
mod throughput;
mod turns;
mod water;

use std::sync::Arc;

use hydro_graph::{
    Action, Components, Field, Input, Network, Outdates, SelectorError, Stepping, Target, Value,
};

use adaptive::Adaptive;
use clock::Clock;
pub use events::Event;
use events::Watch;
use extremes::Extremes;
use findings::Findings;
use hindsight::Swing;
use ledger::Ledger;
use progress::Progress;
use quality::WaterQuality;
pub use restart::{Restart, peak_time, restart_at};
pub use summary::{
    Interruption, LowPressure, PumpEnergy, QualityExtreme, QualitySummary, Summary, TankQuality,
    TankRange, WaterBalance,
};
use tanks::Store;
use turns::Turns;

use crate::diagnosis::quality::review_quality;
use crate::model::settings::Setting;
use crate::operation::comparisons::unreachable_levels;
use crate::{Solution, Solver};

/// One solved instant of a simulation.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The flows and heads at [`Solution::time`], checked like any steady solution.
    pub solution: &'a Solution,
    /// Whether this is one of the network's report times.
    pub is_report: bool,
    /// What switched on arriving here.
    pub events: &'a [Event],
}

/// A run over a network's duration. It keeps no series, so its memory does not grow with time.
///
/// If the network asks for water quality, each step's nodes and links have a `quality`.
///
/// ```
/// use hydro_core::Wall;
/// use hydro_graph::{Junction, Network, Pipe, Tank, TankShape};
/// use hydro_solve::Simulation;
///
/// let network = Network::builder()
///     .node("Tank", Tank::new(20.0, 4.0, TankShape::Cylinder(10.0)))
///     .node("Village", Junction::new(0.0).with_demand(0.005))
///     .link("Main", "Tank", "Village", Pipe::new(500.0, 0.1, Wall::HazenWilliams(130.0)))
///     .duration(6.0 * 3600.0)
///     .build()?;
/// let mut simulation = Simulation::new(network);
/// while let Some(step) = simulation.step() {
///     assert!(step.solution.is_solved());
/// }
/// assert!((simulation.summary().balance.delivered - 108.0).abs() < 1e-6);
/// # Ok::<(), hydro_graph::InvalidNetwork>(())
/// ```
#[derive(Clone)]
pub struct Simulation {
    solver: Solver,
    clock: Clock,
    stores: Vec<Store>,
    adaptive: Adaptive,
    turns: Turns,
    /// By tank.
    swings: Vec<Swing>,
    /// The pressure zones, found when first needed.
    zones: Option<Components>,
    /// When EPANET's stepping last tested the rules.
    last_rule_check: f64,
    progress: Progress,
    ledger: Ledger,
    extremes: Extremes,
    watch: Watch,
    findings: Findings,
    quality: Option<WaterQuality>,
    /// Whether an edit has outdated the last solution.
    edited: bool,
}

impl Simulation {
    /// A run with the network's own way of stepping.
    pub fn new(network: impl Into<Arc<Network>>) -> Self {
        let network = network.into();
        let stepping = network.times().stepping;
        Self::with_stepping(network, stepping)
    }

    /// A run with a chosen way of stepping.
    pub fn with_stepping(network: impl Into<Arc<Network>>, stepping: Stepping) -> Self {
        let mut solver = Solver::new(network);
        solver.stepping = stepping;
        solver.expect_repeats();
        let network = solver.network();
        let stores = Store::all(network);
        let quality = WaterQuality::new(network);
        Self {
            clock: Clock::new(network),
            adaptive: Adaptive::default(),
            turns: Turns::new(&stores),
            swings: vec![Swing::default(); stores.len()],
            zones: None,
            last_rule_check: 0.0,
            progress: Progress::new(stores.len()),
            ledger: Ledger::new(network, &stores, quality.is_some()),
            extremes: Extremes::new(network),
            watch: Watch::new(network),
            findings: Findings::new(network),
            edited: false,
            quality,
            stores,
            solver,
        }
    }

    /// The network, with every edit made so far.
    pub fn network(&self) -> &Network {
        self.solver.network()
    }

    /// How many steps of the whole run are report times.
    pub fn report_count(&self) -> usize {
        self.clock.report_count()
    }

    /// Moves to the next instant and solves it. Gives nothing once the duration is reached, or
    /// once the run has stopped advancing, which is a problem in its [`summary`](Self::summary).
    pub fn step(&mut self) -> Option<Step<'_>> {
        if self.ledger.steps == 0 {
            self.solver.solve_at_time_zero();
        } else if self.clock.is_over(self.solver.solution.time()) || self.progress.has_stalled() {
            return None;
        } else {
            self.advance();
        }
        self.edited = false;
        self.record();
        let solution = &self.solver.solution;
        Some(Step {
            solution,
            is_report: self.clock.is_report(solution.time()),
            events: &self.watch.events,
        })
    }

    /// Enters the instant just solved in every record.
    fn record(&mut self) {
        self.take_inflows();
        if let Some(quality) = &mut self.quality {
            quality.publish(&mut self.solver.solution);
        }
        let rule_step = if self.solver.stepping == Stepping::Epanet {
            self.clock.rule_step
        } else {
            0.0
        };
        self.watch.look(&self.solver, &self.stores, rule_step);
        self.solver.note_undone_edits();
        self.solver.find_loose_regulators();
        self.solver.acted.clear();
        self.ledger
            .enter(&self.solver.solution, &mut self.solver.checker);
        let (solution, time) = (&self.solver.solution, self.solver.solution.time());
        self.progress
            .enter(time, self.clock.longest_step, &self.watch.events);
        self.extremes.enter_levels(&self.stores);
        self.extremes.enter_heads(solution, time);
        self.findings.enter(solution, time);
        if !self.clock.is_over(0.0) {
            for seen in self.stores.iter().filter_map(Store::observe) {
                self.findings.note(solution.network(), seen, time);
            }
        }
    }

    /// Changes one input from the present instant on. A tank's `level` is its level now.
    pub fn set(&mut self, input: Input, value: impl Into<Value>) -> Result<(), SelectorError> {
        let value = value.into();
        let running = match input.target {
            Target::Link(link) => self
                .solver
                .solution
                .conditions
                .settings
                .get(link)
                .map(|setting| (link, setting)),
            _ => None,
        };
        self.solver.set(input, value)?;
        let Solution {
            network,
            conditions,
            ..
        } = &mut self.solver.solution;
        // What controls have done to a link so far stays, apart from what this edit replaces.
        if let Some((index, setting)) = running.filter(|_| self.ledger.steps > 0) {
            let link = network.link(index);
            conditions.settings[index] = match (input.field, link.setting()) {
                (Field::Status, _) => Setting {
                    status: link.status,
                    ..setting
                },
                (field, Some(new)) if field.outdates() == Outdates::Setting => {
                    setting.after(Action::Set(new), link)
                }
                _ => setting,
            };
        }
        for (at, store) in self.stores.iter_mut().enumerate() {
            let before = store.volume;
            store.refresh(
                network,
                input
                    == Input {
                        target: Target::Node(store.node),
                        field: Field::Level,
                    },
            );
            self.ledger.water.top_up(at, store.volume - before);
            store.publish(network, conditions);
        }
        if let Some(quality) = &mut self.quality {
            quality.follow_edit(network, &self.stores);
        }
        self.clock = Clock::new(network);
        self.watch.include(input.target);
        self.findings.refresh(network);
        self.extremes.refresh();
        (self.adaptive, self.edited) = (Adaptive::default(), true);
        Ok(())
    }

    /// Applies an assignment such as `V1.setting=30 m` from the present instant on.
    pub fn assign(&mut self, assignment: &str) -> Result<(), SelectorError> {
        let mut changes = self.network().assignments(assignment)?.into_iter();
        changes.try_for_each(|(input, value)| self.set(input, value))
    }

    /// The run so far: tanks, pumps, the lowest pressures, the water balance and all findings.
    pub fn summary(&self) -> Summary {
        let solution = &self.solver.solution;
        let mut summary = self.ledger.summary(solution, &self.stores);
        let network = solution.network();
        self.extremes.complete(network, &self.stores, &mut summary);
        summary
            .problems
            .extend(self.progress.problem(network, solution.time()));
        self.findings
            .complete(solution, &self.watch.chattering(), &mut summary);
        if self.solver.stepping == Stepping::Epanet {
            let unreachable = unreachable_levels(network, &summary.tanks);
            summary.warnings.extend(unreachable);
        }
        summary.warnings.extend(review_quality(network));
        if let Some(quality) = &self.quality {
            quality.complete(solution, &mut summary);
        }
        summary
    }
}

#[cfg(test)]
mod tests {
    use hydro_core::Wall;
    use hydro_graph::{Junction, Pipe, Tank, TankShape};

    use super::*;

    /// Two tanks that level out, and supply 36 m³ in ten hours.
    fn simulation() -> Simulation {
        let tank = |level| Tank::new(20.0, level, TankShape::Cylinder(10.0));
        let pipe = || Pipe::new(10.0, 0.3, Wall::HazenWilliams(130.0));
        let network = Network::builder()
            .node("A", tank(2.0))
            .node("B", tank(2.1))
            .node("Village", Junction::new(0.0).with_demand(0.001))
            .link("Tie", "A", "B", pipe())
            .link("Main", "A", "Village", pipe())
            .duration(36_000.0);
        Simulation::new(network.build().unwrap())
    }

    /// The problems of a run in which water is put into the two tanks behind the ledger's back.
    fn problems_after_adding(volumes: [f64; 2]) -> Vec<(&'static str, Vec<String>)> {
        let mut simulation = simulation();
        while simulation.step().is_some() {}
        for (store, volume) in simulation.stores.iter_mut().zip(volumes) {
            store.volume += volume;
        }
        let problems = simulation.summary().problems.into_iter();
        problems
            .map(|problem| (problem.code, problem.elements))
            .collect()
    }

    #[test]
    fn more_than_a_thousandth_lost_is_a_problem_even_if_another_tank_gains_it() {
        let imbalance = |ids: &[&str]| {
            vec![(
                "water-imbalance",
                ids.iter().map(|id| id.to_string()).collect(),
            )]
        };
        assert_eq!(problems_after_adding([-0.035, 0.0]), []);
        assert_eq!(problems_after_adding([0.0, -0.037]), imbalance(&["B"]));
        assert_eq!(problems_after_adding([-1.01, 1.0]), imbalance(&["A", "B"]));
    }
}
