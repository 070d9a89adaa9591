//! Trying other pumps in the place of one.

use hydro_graph::{LinkIndex, Pump, Status};
use rayon::prelude::*;
use serde::Serialize;

use super::characteristic::Characteristic;
use super::{Duty, PumpOptions, PumpPoint, Rig};
use crate::{RequestError, held};

/// The part of the duty flow that a candidate must reach; makers' curves are no more exact.
const ENOUGH: f64 = 0.98;

/// What orders the candidates that suit a duty.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RankBy {
    /// The least energy for each volume pumped, which is fair to pumps of different flows.
    #[default]
    Energy,
    /// The least power drawn.
    Power,
    /// The highest efficiency.
    Efficiency,
    /// The widest margin of NPSH.
    NpshMargin,
}

/// One candidate, where it would run in the network.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The candidate's name.
    pub id: String,
    /// Its place, from one. Suitable candidates come before all others.
    pub rank: usize,
    /// Whether it delivers the duty flow with no caution.
    pub suitable: bool,
    /// Its operating point. The cautions include `below-duty` if it delivers too little.
    #[serde(flatten)]
    pub duty: Duty,
    /// Its characteristic.
    pub pump_curve: Vec<PumpPoint>,
}

pub(super) fn rank(
    rig: &Rig,
    place: LinkIndex,
    duty_flow: f64,
    options: &PumpOptions,
) -> Result<Vec<Candidate>, RequestError> {
    let tried = options
        .candidates
        .par_iter()
        .map(|(id, pump)| try_out(rig, place, duty_flow, id, pump));
    let mut candidates = tried.collect::<Result<Vec<_>, _>>()?;
    let cost = |candidate: &Candidate| {
        let duty = &candidate.duty;
        let cost = match options.rank_by {
            RankBy::Energy => duty.specific_energy,
            RankBy::Power => duty.input_power.filter(|_| duty.flow > 0.0),
            RankBy::Efficiency => duty.efficiency.map(|efficiency| -efficiency),
            RankBy::NpshMargin => duty.npsh_margin.map(|margin| -margin),
        };
        cost.unwrap_or(f64::INFINITY)
    };
    candidates.sort_by(|a, b| {
        b.suitable
            .cmp(&a.suitable)
            .then(cost(a).total_cmp(&cost(b)))
    });
    for (place, candidate) in candidates.iter_mut().enumerate() {
        candidate.rank = place + 1;
    }
    Ok(candidates)
}

fn try_out(
    rig: &Rig,
    place: LinkIndex,
    duty_flow: f64,
    id: &str,
    pump: &Pump,
) -> Result<Candidate, RequestError> {
    let mut builder = rig.network().to_builder();
    let link = &mut builder.links[place.index()].2;
    (link.kind, link.status) = (pump.clone().into(), Status::Open);
    let solution = hydro_solve::solve(held::build(builder)?);
    let mut duty = Duty::read(solution.link_at(place), &solution, &rig.base);
    if duty.flow < ENOUGH * duty_flow {
        duty.cautions.insert(0, "below-duty");
    }
    let pump_curve = Characteristic::of(solution.network(), place)
        .at_speed(duty.speed)
        .sample(&duty);
    Ok(Candidate {
        id: id.to_owned(),
        rank: 0,
        suitable: duty.cautions.is_empty(),
        duty,
        pump_curve,
    })
}
