//! The verdict on the runs of an operated model.

use hydro_core::{Quantity, Unit, Units};
use hydro_graph::{Network, NetworkBuilder, NodeIndex, Stepping};
use hydro_solve::{Simulation, Solution, Summary};

use super::{HOUR, Operated};

/// A day in more steps than this has hung, unless the steps were asked to be that short.
const MOST_STEPS: u64 = 100_000;
/// The problems that are the program's, where all others are the model's.
const FAILURES: [&str; 3] = ["not-converged", "run-stalled", "water-imbalance"];
/// The share of the water moved that a run may lose, under adaptive and under EPANET's stepping.
const MOST_LOST: [f64; 2] = [1e-9, 1e-3];
/// A report step that shares only the hours with the usual one, s.
const ODD_REPORT_STEP: f64 = HOUR / 7.0;
/// Fixed steps, s. A run that differs from one is held against the next.
const SHORT_STEPS: [f64; 3] = [15.0, 3.0, 1.0];

/// What a model's adaptive run was found to agree with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reference {
    /// The way of stepping.
    pub stepping: Stepping,
    /// The length of its steps, s.
    pub step: f64,
    /// Whether explicit steps were tried first, and differed.
    pub is_second_opinion: bool,
}

/// What the runs of a sound trial showed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The summaries under adaptive and under EPANET's stepping.
    pub summaries: [Summary; 2],
    /// The share of the water moved that each lost.
    pub lost: [f64; 2],
    /// Whether a tank was full or empty at some time in each.
    pub reached_limit: [bool; 2],
    /// The run at short steps that the adaptive one agrees with.
    pub reference: Option<Reference>,
}

/// A run, with every tank's volume at each whole hour.
struct Record {
    summary: Summary,
    hourly: Vec<Vec<f64>>,
    /// By tank: the most that its links carried in or out.
    peak_flows: Vec<f64>,
}

/// How far a tank's volume may differ: a share of its range, plus some seconds of its peak flow.
#[derive(Clone, Copy)]
struct Tolerance {
    share: f64,
    seconds: f64,
}

impl Operated {
    /// Runs it under both steppings, with another report step and at very short steps, or says
    /// what fails first.
    pub fn judge(&self) -> Result<Outcome, String> {
        let network = self.network();
        let adaptive = Record::new(&network, Stepping::Adaptive)?;
        let epanet = Record::new(&network, Stepping::Epanet)?;
        let lost = [adaptive.lost(&network), epanet.lost(&network)];
        if !(lost[0] <= MOST_LOST[0] && lost[1] <= MOST_LOST[1]) {
            return Err(format!(
                "the runs lose {:.1e} and {:.1e} of their water",
                lost[0], lost[1]
            ));
        }
        let mut reference = None;
        if !adaptive.says("controls-conflict") {
            let resting = if adaptive.says("controls-chatter") {
                120.0
            } else {
                0.0
            };
            let reported = self.network_with(|builder| builder.times.report_step = ODD_REPORT_STEP);
            let tolerance = Tolerance {
                share: 1e-3,
                seconds: 5.0 + resting,
            };
            (adaptive.compare(
                &Record::new(&reported, Stepping::Adaptive)?,
                &network,
                tolerance,
            ))
            .map_err(|fault| format!("with another report step, {fault}"))?;
            let tolerance = Tolerance {
                share: 1e-2,
                seconds: 30.0 + resting,
            };
            reference = Some(self.find_reference(&adaptive, &network, tolerance)?);
        }
        Ok(Outcome {
            reached_limit: [&adaptive, &epanet].map(|run| run.reached_limit(&network)),
            summaries: [adaptive.summary, epanet.summary],
            lost,
            reference,
        })
    }

    fn find_reference(
        &self,
        adaptive: &Record,
        network: &Network,
        tolerance: Tolerance,
    ) -> Result<Reference, String> {
        let explicit = (!self.tells_steppings_apart).then_some(Stepping::Epanet);
        let mut last = String::new();
        for (tried, stepping) in explicit.into_iter().chain([Stepping::Adaptive]).enumerate() {
            for step in SHORT_STEPS {
                let short = self.network_with(|builder| shorten_steps(builder, stepping, step));
                match adaptive.compare(&Record::new(&short, stepping)?, network, tolerance) {
                    Ok(()) => {
                        return Ok(Reference {
                            stepping,
                            step,
                            is_second_opinion: tried > 0,
                        });
                    }
                    Err(fault) => last = format!("at {stepping:?} steps of {step} s, {fault}"),
                }
            }
        }
        Err(last)
    }
}

/// No step is longer than the report step, which changes nothing else.
fn shorten_steps(builder: &mut NetworkBuilder, stepping: Stepping, step: f64) {
    builder.times.report_step = step;
    if stepping == Stepping::Epanet {
        builder.times.rule_step = Some(step);
        // EPANET's rules compare levels to a thousandth of the unit.
        builder.units = Units::base().with(Quantity::Head, Unit::scaled("mm", 1e-3));
    }
}

fn tanks(network: &Network) -> impl Iterator<Item = (NodeIndex, &hydro_graph::Tank)> {
    (network.nodes()).filter_map(|(index, node)| Some((index, node.as_tank()?)))
}

fn through_flow(solution: &Solution, tank: NodeIndex) -> f64 {
    let hops = solution.network().hops_from(tank);
    let outflows = hops.map(|hop| hop.sign() * solution.link_at(hop.link).flow());
    let (leaving, entering) = outflows.fold((0.0, 0.0), |(leaving, entering), flow| {
        (leaving + flow.max(0.0), entering - flow.min(0.0))
    });
    f64::max(leaving, entering)
}

impl Record {
    fn new(network: &Network, stepping: Stepping) -> Result<Self, String> {
        let times = network.times();
        let longest = times.hydraulic_step.min(times.report_step);
        let fault = |fault: String| format!("{stepping:?} steps of {longest} s: {fault}");
        let most_steps = MOST_STEPS + 4 * (times.duration / longest) as u64;
        let mut simulation = Simulation::with_stepping(network, stepping);
        let (mut hourly, mut peak_flows) = (Vec::new(), vec![0.0; tanks(network).count()]);
        for steps in 0.. {
            let Some(step) = simulation.step() else { break };
            let solution = step.solution;
            if steps > most_steps {
                return Err(fault(format!(
                    "{steps} of them reach only {} s",
                    solution.time()
                )));
            }
            for (peak, (tank, _)) in peak_flows.iter_mut().zip(tanks(network)) {
                *peak = through_flow(solution, tank).max(*peak);
            }
            if step.is_report && (solution.time() - HOUR * hourly.len() as f64).abs() < 1e-3 {
                let level = |tank| solution.node_at(tank).level().unwrap_or(f64::NAN);
                hourly.push(
                    tanks(network)
                        .map(|(at, tank)| tank.volume_at(level(at)))
                        .collect(),
                );
            }
        }
        let summary = simulation.summary();
        if let Some(failure) = summary
            .problems
            .iter()
            .find(|found| FAILURES.contains(&found.code))
        {
            return Err(fault(failure.to_string()));
        }
        if hourly.len() != (times.duration / HOUR) as usize + 1 {
            return Err(fault(format!("only {} hours are reported", hourly.len())));
        }
        Ok(Self {
            summary,
            hourly,
            peak_flows,
        })
    }

    fn reached_limit(&self, network: &Network) -> bool {
        (tanks(network).zip(&self.summary.tanks)).any(|((_, tank), range)| {
            range.lowest <= tank.min_level || range.highest >= tank.max_level
        })
    }

    fn says(&self, code: &str) -> bool {
        let mut findings = self.summary.problems.iter().chain(&self.summary.warnings);
        findings.any(|found| found.code == code)
    }

    /// What entered and is neither in the tanks, by their reported levels, nor has left, over the water moved.
    fn lost(&self, network: &Network) -> f64 {
        let total = |hour: &Vec<f64>| hour.iter().sum::<f64>();
        let (first, last) = (
            total(&self.hourly[0]),
            self.hourly.last().map_or(0.0, total),
        );
        let balance = &self.summary.balance;
        let left = balance.delivered + balance.discharged + balance.leaked + balance.spilled;
        let swings = tanks(network)
            .zip(&self.summary.tanks)
            .map(|((_, tank), range)| tank.volume_at(range.highest) - tank.volume_at(range.lowest));
        let moved = swings.fold(balance.supplied.max(left), f64::max);
        (balance.supplied - left - (last - first)).abs() / moved.max(1e-3)
    }

    /// Compares every tank at every hour, and the water delivered and spilled.
    fn compare(&self, other: &Self, network: &Network, tolerance: Tolerance) -> Result<(), String> {
        for (hour, (own, others)) in self.hourly.iter().zip(&other.hourly).enumerate() {
            for (at, (node, tank)) in tanks(network).enumerate() {
                let range = tank.volume_at(tank.max_level) - tank.volume_at(tank.min_level);
                let allowed = tolerance.share * range + tolerance.seconds * self.peak_flows[at];
                let difference = (own[at] - others[at]).abs();
                if difference > allowed || difference.is_nan() {
                    let (id, own, other) = (&network.node(node).id, own[at], others[at]);
                    return Err(format!(
                        "{id} holds {other:.4} m³ at hour {hour}, not {own:.4} ± {allowed:.4}"
                    ));
                }
            }
        }
        let [own, other] = [self, other].map(|run| run.summary.balance);
        let share = tolerance.share + tolerance.seconds / self.summary.duration;
        if (own.delivered - other.delivered).abs() > share * (own.delivered + own.unmet) {
            return Err(format!(
                "{:.4} m³ is delivered, not {:.4}",
                other.delivered, own.delivered
            ));
        }
        let through_tanks = tolerance.seconds * self.peak_flows.iter().sum::<f64>();
        if (own.spilled - other.spilled).abs() > share * own.supplied + through_tanks {
            return Err(format!(
                "{:.4} m³ is spilled, not {:.4}",
                other.spilled, own.spilled
            ));
        }
        Ok(())
    }
}
