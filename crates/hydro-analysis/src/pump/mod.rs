//! Where pumps operate, alone and together.

mod candidates;
mod characteristic;
mod combined;
mod duty;
mod rig;
mod staging;
mod stations;
mod system;

use hydro_core::Quantity;
use hydro_core::text::listed;
use hydro_graph::{LinkIndex, Network, Pump, Status, Target};
use hydro_solve::Finding;
use rayon::prelude::*;
use serde::Serialize;

pub use candidates::{Candidate, RankBy};
pub use characteristic::PumpPoint;
pub use combined::HeadPoint;
pub use duty::Duty;
pub use staging::{PumpGroup, Stage, StagedPump};
pub use stations::Arrangement;
pub use system::{SystemCurve, SystemPoint};

use crate::outcome::show;
use crate::{Outcome, RequestError};
use characteristic::Characteristic;
use rig::Rig;

/// What to work out beyond each pump's operating point and curves.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PumpOptions {
    /// The ids of the pumps; all of them if empty.
    pub pumps: Vec<String>,
    /// Relative speeds at which to run each pump, the others staying as they are.
    pub speeds: Vec<f64>,
    /// Pumps to try in place of the one pump asked about, each after its name.
    pub candidates: Vec<(String, Pump)>,
    /// The flow that a candidate must deliver, m³/s; by default that of the pump it replaces.
    pub duty_flow: Option<f64>,
    /// What orders the candidates.
    pub rank_by: RankBy,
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
    /// The flow that the candidates must deliver, m³/s.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub duty_flow: Option<f64>,
    /// The candidates, the best first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidates: Vec<Candidate>,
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
}

/// Finds each pump's operating point and curves, and the duties of pumps that work together.
///
/// The operating points are those of the network at time zero. Every other figure comes from
/// solving it again with one thing changed and the controlled links held as they then stand.
pub fn analyze_pumps(
    network: &Network,
    options: &PumpOptions,
) -> Result<PumpAnalysis, RequestError> {
    let chosen = choose(network, options)?;
    let rig = Rig::new(network)?;
    let mut stations = stations::find(&rig.base);
    stations.retain(|station| station.pumps().any(|pump| chosen.contains(&pump)));
    let (pumps, groups) = rayon::join(
        || {
            chosen
                .par_iter()
                .map(|&pump| report(&rig, pump, options))
                .collect::<Result<Vec<_>, _>>()
        },
        || {
            stations
                .par_iter()
                .map(|station| staging::stage(&rig, station))
                .collect::<Result<_, _>>()
        },
    );
    let (pumps, groups) = (pumps?, groups?);
    let mut outcome = Outcome::of(&rig.base);
    outcome.warnings.extend(warnings(network, &chosen, &pumps));
    Ok(PumpAnalysis {
        outcome,
        pumps,
        groups,
    })
}

fn choose(network: &Network, options: &PumpOptions) -> Result<Vec<LinkIndex>, RequestError> {
    let all = network.links().filter(|(_, link)| link.as_pump().is_some());
    let mut chosen = Vec::new();
    for id in &options.pumps {
        let known = all.clone().map(|(_, link)| link.id.as_str());
        let index = network
            .find_link(id)
            .ok_or_else(|| RequestError::unknown("pump", id, known))?;
        let link = network.link(index);
        RequestError::require(
            link.as_pump().is_some(),
            format!("{id} is a {}, not a pump", link.kind.name()),
        )?;
        if !chosen.contains(&index) {
            chosen.push(index);
        }
    }
    if chosen.is_empty() {
        chosen.extend(all.map(|(index, _)| index));
    }
    RequestError::require(!chosen.is_empty(), "the network has no pumps")?;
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

fn report(rig: &Rig, pump: LinkIndex, options: &PumpOptions) -> Result<PumpReport, RequestError> {
    let own = Characteristic::of(rig.network(), pump);
    let running = rig.network().link(pump).status != Status::Closed;
    let mut solver = rig.start.solver();
    let mut run_at = |speed| rig.run(&mut solver, pump, speed);
    let duty = Duty::read(rig.base.link_at(pump), &rig.base, &rig.base);
    let if_started = (!running).then(|| run_at(own.speed)).transpose()?;
    let crossing = if_started.as_ref().unwrap_or(&duty);
    let pump_curve = own.sample(crossing);

    let mut speeds = Vec::new();
    for &speed in &options.speeds {
        let duty = run_at(speed)?;
        speeds.push(SpeedCase {
            pump_curve: own.at_speed(speed).sample(&duty),
            duty,
        });
    }
    let duty_flow =
        (!options.candidates.is_empty()).then(|| options.duty_flow.unwrap_or(crossing.flow));
    let candidates = duty_flow.map_or(Ok(Vec::new()), |flow| {
        candidates::rank(rig, pump, flow, options)
    })?;

    let cases = [(crossing, &pump_curve)].into_iter();
    let cases = cases.chain(speeds.iter().map(|case| (&case.duty, &case.pump_curve)));
    let cases = cases.chain(candidates.iter().map(|case| (&case.duty, &case.pump_curve)));
    let mut span = system::Span::default();
    for (duty, curve) in cases {
        span.cover(
            duty.flow,
            duty.head_gain,
            curve.iter().map(|point| (point.flow, point.head)),
        );
    }
    solver.restore(&rig.start);
    let system = system::trace(&mut solver, &rig.base, &[(vec![pump], 1.0)], &span);
    let id = rig.network().link(pump).id.to_string();
    Ok(PumpReport {
        id,
        running,
        duty,
        if_started,
        pump_curve,
        system,
        speeds,
        duty_flow,
        candidates,
    })
}

/// The range of flows, as fractions of the best-efficiency flow, that ANSI/HI 9.6.3 prefers.
const PREFERRED_RANGE: std::ops::RangeInclusive<f64> = 0.7..=1.2;

fn warnings(network: &Network, chosen: &[LinkIndex], pumps: &[PumpReport]) -> Vec<Finding> {
    let flow = |flow| show(network, flow, Quantity::Flow);
    let warn = |code, text: &str, detail: &dyn Fn(&PumpReport) -> Option<String>| {
        let described = chosen.iter().zip(pumps).filter_map(|(&index, pump)| {
            Some((
                Target::Link(index),
                format!("{} ({})", pump.id, detail(pump)?),
            ))
        });
        let (targets, details): (Vec<_>, Vec<_>) = described.unzip();
        (!targets.is_empty()).then(|| {
            Finding::new(
                network,
                code,
                format!("{text}: {}", listed(details)),
                targets,
            )
        })
    };
    let found = [
        warn(
            "pump-far-from-best",
            "a pump runs outside 70 to 120 % of its best-efficiency flow",
            &|pump| {
                let ratio = pump.duty.best_flow_ratio.filter(|_| pump.duty.flow > 0.0)?;
                (!PREFERRED_RANGE.contains(&ratio)).then(|| format!("{:.0} %", 100.0 * ratio))
            },
        ),
        warn(
            "system-curve-vertical",
            "demands or a flow limit fix a pump's flow whatever its head",
            &|pump| {
                pump.system.fixed_flow().map(|fixed| {
                    if fixed > 0.0 {
                        format!("at {}", flow(fixed))
                    } else {
                        "its way is shut".to_owned()
                    }
                })
            },
        ),
        warn(
            "system-curve-limited",
            "the network has no solution for part of a pump's range",
            &|pump| match (pump.system.least_flow, pump.system.most_flow) {
                _ if pump.system.fixed_flow().is_some() => None,
                (Some(least), Some(most)) => {
                    Some(format!("takes only {} to {}", flow(least), flow(most)))
                }
                (Some(least), None) => Some(format!("needs at least {}", flow(least))),
                (None, most) => Some(format!("takes at most {}", flow(most?))),
            },
        ),
        warn(
            "no-candidate-fits",
            "none of the candidates suits the duty",
            &|pump| {
                let unmet = pump
                    .duty_flow
                    .filter(|_| !pump.candidates.iter().any(|candidate| candidate.suitable));
                unmet.map(flow)
            },
        ),
    ];
    found.into_iter().flatten().collect()
}
