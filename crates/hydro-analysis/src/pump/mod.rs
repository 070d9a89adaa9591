//! Where pumps operate, alone and together.

mod candidates;
mod characteristic;
mod combined;
mod duty;
mod envelope;
mod rig;
mod sealed;
mod staging;
mod stations;
mod system;
mod warnings;

use hydro_core::RatedSpeed;
use hydro_graph::{InputGroup, LinkIndex, Network, Pump, Status};
use hydro_solve::{Solution, Solver};
use rayon::prelude::*;
use serde::Serialize;

pub use candidates::{Candidate, RankBy};
pub use characteristic::PumpPoint;
pub use combined::HeadPoint;
pub use duty::Duty;
pub use envelope::{Envelope, Extreme};
pub use staging::{PumpGroup, SpeedStage, Stage, StagedPump};
pub use stations::Arrangement;
pub use system::{SystemCurve, SystemPoint};

use crate::choice::{all_named, is_pump};
use crate::progress::Tally;
use crate::{Outcome, Progress, RequestError, Watch, Watched};
use characteristic::Characteristic;
use rig::Rig;

/// What to work out beyond each pump's operating point and curves.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PumpOptions {
    /// The ids of the pumps, or patterns such as `P*`; all of them if empty.
    pub pumps: Vec<String>,
    /// Relative speeds at which to run each pump, the others staying as they are; and then those
    /// that work together, all at once.
    pub speeds: Vec<f64>,
    /// Pumps to try in place of the one pump asked about, each after its name.
    pub candidates: Vec<(String, Pump)>,
    /// The flow that is asked for, m³/s. By default a candidate must match the pump it replaces.
    pub duty_flow: Option<f64>,
    /// What orders the candidates.
    pub rank_by: RankBy,
    /// Inputs and the two ends of their values, over which to find each pump's envelope.
    pub ranges: Vec<(InputGroup, [f64; 2])>,
    /// Results to keep at each of the speeds.
    pub watch: Option<Watch>,
}

impl PumpOptions {
    /// Reads a speed for the chosen pumps, which may be in the unit of their rated speed.
    pub fn parse_speed(&self, network: &Network, text: &str) -> Result<f64, RequestError> {
        let mut speeds = Vec::new();
        for link in self
            .chosen(network)?
            .into_iter()
            .map(|pump| network.link(pump))
        {
            let speed =
                RatedSpeed::relative(link.as_pump().and_then(|pump| pump.rated_speed), text);
            speeds.push(
                speed.map_err(|cause| RequestError::new(format!("pump {}: {cause}", link.id)))?,
            );
        }
        RequestError::require(
            speeds.iter().all(|&speed| speed == speeds[0]),
            "the pumps' rated speeds differ; name one pump, or give shares such as 85 %",
        )?;
        Ok(speeds[0])
    }

    /// At least one.
    fn chosen(&self, network: &Network) -> Result<Vec<LinkIndex>, RequestError> {
        let mut chosen = all_named(network, &self.pumps, "pump", is_pump)?;
        if chosen.is_empty() {
            chosen.extend(
                network
                    .links()
                    .filter(|(_, link)| is_pump(link))
                    .map(|(index, _)| index),
            );
        }
        RequestError::require(!chosen.is_empty(), "the network has no pumps")?;
        Ok(chosen)
    }

    fn watched(&self, trial: &Solution) -> Option<Watched> {
        Some(self.watch.as_ref()?.read(Some(trial)))
    }
}

/// The answer of [`analyze_pumps`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PumpAnalysis {
    /// The network's problems and warnings, and those of this analysis.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The pumps asked about.
    pub pumps: Vec<PumpReport>,
    /// The sets of pumps in parallel or in series that any of them belongs to.
    pub groups: Vec<PumpGroup>,
}

/// One pump in its network.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct PumpReport {
    /// The pump's id.
    pub id: String,
    /// Whether it is switched on. One that is on may still deliver nothing.
    pub running: bool,
    /// The operating point.
    #[serde(flatten)]
    pub duty: Duty,
    /// For a pump that is off, the operating point if it were started.
    pub if_started: Option<Duty>,
    /// Its characteristic, at the speed at which it runs or would start.
    pub pump_curve: Vec<PumpPoint>,
    /// The head that the rest of the network asks of it.
    #[serde(flatten)]
    pub system: SystemCurve,
    /// One entry for each speed asked for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub speeds: Vec<SpeedCase>,
    /// The flow that it or its candidates must deliver, m³/s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duty_flow: Option<f64>,
    /// The candidates, the best first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidates: Vec<Candidate>,
    /// Its duties at the ends of the ranges, if any are given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub envelope: Option<Envelope>,
    /// Where its NPSH is reckoned.
    #[serde(flatten)]
    pub inlet: Inlet,
}

/// The level of a pump's inlet.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Inlet {
    /// In m.
    pub elevation: f64,
    /// The node whose elevation that is, if the pump has none of its own.
    pub elevation_from: Option<String>,
}

impl Inlet {
    fn of(network: &Network, link: LinkIndex, pump: &Pump) -> Self {
        let suction = network.node(network.ends(link).0);
        Self {
            elevation: pump.inlet_elevation(suction),
            elevation_from: pump.elevation.is_none().then(|| suction.id.to_string()),
        }
    }
}

impl PumpReport {
    /// The point at which its two curves cross: where it runs, or would if started.
    pub fn crossing(&self) -> &Duty {
        self.if_started.as_ref().unwrap_or(&self.duty)
    }
}

/// A pump at one speed.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SpeedCase {
    /// The speed, and the operating point at it.
    #[serde(flatten)]
    pub duty: Duty,
    /// The characteristic at that speed.
    pub pump_curve: Vec<PumpPoint>,
    /// The watched results.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<Watched>,
}

/// Finds each pump's operating point and curves, and the duties of pumps that work together.
///
/// The operating points are those of the network at time zero. Every other figure comes from
/// solving it again with one thing changed and the controlled links held as they then stand.
pub fn analyze_pumps(
    network: &Network,
    options: &PumpOptions,
) -> Result<PumpAnalysis, RequestError> {
    analyze_pumps_with(network, options, &|_, _| {})
}

/// As [`analyze_pumps`], telling of its progress.
pub fn analyze_pumps_with(
    network: &Network,
    options: &PumpOptions,
    progress: Progress,
) -> Result<PumpAnalysis, RequestError> {
    let chosen = choose(network, options)?;
    let rig = Rig::new(network)?;
    let mut stations = stations::find(&rig.base);
    stations.retain(|station| station.pumps().any(|pump| chosen.contains(&pump)));
    let stages: usize = stations.iter().map(|station| station.members.len()).sum();
    let trials = 1 + options.speeds.len() + options.candidates.len();
    let tally = Tally::new(chosen.len() * trials + stages, progress);
    let (pumps, groups) = rayon::join(
        || {
            chosen
                .par_iter()
                .map_init(
                    || rig.start.solver(),
                    |solver, &pump| report(&rig, solver, pump, options, &tally),
                )
                .collect::<Result<Vec<_>, _>>()
        },
        || {
            stations
                .par_iter()
                .map(|station| staging::stage(&rig, station, options, &tally))
                .collect::<Result<_, _>>()
        },
    );
    let (pumps, groups) = (pumps?, groups?);
    let mut outcome = Outcome::of(&rig.base);
    outcome
        .warnings
        .extend(warnings::warnings(network, &chosen, &pumps));
    Ok(PumpAnalysis {
        outcome,
        pumps,
        groups,
    })
}

fn choose(network: &Network, options: &PumpOptions) -> Result<Vec<LinkIndex>, RequestError> {
    let chosen = options.chosen(network)?;
    RequestError::require(
        options.ranges.len() <= envelope::MOST_RANGES,
        format!("an envelope has at most {} ranges", envelope::MOST_RANGES),
    )?;
    if let Some(speed) = options
        .speeds
        .iter()
        .find(|speed| !(0.01..=10.0).contains(*speed))
    {
        return Err(RequestError::new(format!(
            "a speed is relative to the curve's, from 0.01 to 10, not {speed}"
        )));
    }
    RequestError::require(
        options.candidates.is_empty() || chosen.len() == 1,
        "name the one pump that the candidates would replace",
    )?;
    RequestError::require(
        options
            .duty_flow
            .is_none_or(|flow| flow > 0.0 && flow.is_finite()),
        "the duty flow must be above zero",
    )?;
    Ok(chosen)
}

fn report(
    rig: &Rig,
    solver: &mut Solver,
    pump: LinkIndex,
    options: &PumpOptions,
    tally: &Tally,
) -> Result<PumpReport, RequestError> {
    let own = Characteristic::of(rig.network(), pump);
    let running = rig.network().link(pump).status != Status::Closed;
    let usual_speed = own.0.speed;
    let mut speeds = Vec::new();
    for &speed in &options.speeds {
        rig.start_up(solver, &[pump], speed)?;
        let trial = solver.solve();
        let duty = rig.duty(trial, pump);
        speeds.push(SpeedCase {
            pump_curve: own.at_speed(speed).sample(&duty),
            duty,
            values: options.watched(trial),
        });
        tally.tick();
    }
    rig.start_up(solver, &[pump], usual_speed)?;
    let duty = rig.duty(&rig.base, pump);
    let if_started = (!running).then(|| rig.duty(solver.solve(), pump));
    let crossing = if_started.as_ref().unwrap_or(&duty);
    let duty_flow =
        (options.duty_flow).or((!options.candidates.is_empty()).then_some(crossing.flow));
    let mut report = PumpReport {
        id: rig.network().link(pump).id.to_string(),
        running,
        pump_curve: own.sample(crossing),
        duty,
        if_started,
        system: SystemCurve::default(),
        speeds,
        duty_flow,
        candidates: duty_flow.map_or(Ok(Vec::new()), |flow| {
            candidates::rank(rig, pump, flow, options, tally)
        })?,
        envelope: envelope::trace(solver, &rig.base, pump, &options.ranges)?,
        inlet: Inlet::of(rig.network(), pump, own.0.pump),
    };
    trace_systems(&mut report, rig, solver, pump, options)?;
    tally.tick();
    Ok(report)
}

/// Gives a report its system curves, each wide enough for all its duties and curves.
fn trace_systems(
    report: &mut PumpReport,
    rig: &Rig,
    solver: &mut Solver,
    pump: LinkIndex,
    options: &PumpOptions,
) -> Result<(), RequestError> {
    let cases = [(report.crossing(), &report.pump_curve)].into_iter();
    let cases = cases.chain(
        report
            .speeds
            .iter()
            .map(|case| (&case.duty, &case.pump_curve)),
    );
    let cases = cases.chain(
        report
            .candidates
            .iter()
            .map(|case| (&case.duty, &case.pump_curve)),
    );
    let mut span = system::Span::default();
    for (duty, curve) in cases {
        span.cover(
            duty.flow,
            duty.head_gain,
            curve.iter().map(|point| (point.flow, point.head)),
        );
    }
    let trains = [(vec![pump], 1.0)];
    solver.restore(&rig.start);
    report.system = system::trace(solver, &rig.base, &trains, &span);
    for end in (report.envelope.iter_mut()).flat_map(|ends| [&mut ends.least, &mut ends.most]) {
        solver.restore(&rig.start);
        end.apply(&options.ranges, solver)?;
        end.system = Some(system::trace(
            solver,
            &rig.base,
            &trains,
            &span.about(&end.duty),
        ));
    }
    Ok(())
}
