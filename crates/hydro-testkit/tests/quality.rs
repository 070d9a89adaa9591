//! Water quality on generated networks.

use hydro_graph::{
    Analysis, Mixing, Network, NetworkBuilder, NodeKind, QualitySource, SourceKind, Stepping,
};
use hydro_solve::{Simulation, Summary};
use hydro_testkit::{Operated, town};
use rayon::prelude::*;

const HOUR: f64 = 3600.0;
const DAY: f64 = 86_400.0;
const MODELS: u64 = 24;

/// An operated model whose tanks mix in every way, and whose water starts and enters at 0.2 to 1 unit.
fn model(seed: u64, change: impl Fn(&mut NetworkBuilder)) -> Network {
    let mut builder = Operated::new(seed).network().to_builder();
    for (at, node) in (seed as usize..).zip(&mut builder.nodes) {
        node.initial_quality = 0.2 + 0.2 * (at % 5) as f64;
        match &mut node.kind {
            NodeKind::Tank(tank) => {
                tank.mixing = [
                    Mixing::Complete,
                    Mixing::TwoCompartment(0.3),
                    Mixing::Fifo,
                    Mixing::Lifo,
                ][at % 4];
            }
            NodeKind::Junction(_) => {
                node.source = Some(QualitySource::new(SourceKind::Concentration, 0.5).into());
            }
            _ => {}
        }
    }
    change(&mut builder);
    builder.build().unwrap()
}

/// Runs every model, under each stepping in turn. `range` gives the possible qualities at a time.
fn conserves_and_stays_within(
    change: impl Fn(&mut NetworkBuilder) + Sync,
    range: impl Fn(f64) -> [f64; 2] + Sync,
) {
    (0..MODELS).into_par_iter().for_each(|seed| {
        let stepping = [Stepping::Adaptive, Stepping::Epanet][seed as usize % 2];
        let mut run = Simulation::with_stepping(model(seed, &change), stepping);
        while let Some(step) = run.step() {
            let (solution, [least, most]) = (step.solution, range(step.solution.time()));
            let at_nodes = solution.nodes().map(|node| (node.id(), node.quality()));
            for (id, quality) in
                at_nodes.chain(solution.links().map(|link| (link.id(), link.quality())))
            {
                let is_possible =
                    (least - 1e-9 * most..=most + 1e-9 * most).contains(&quality.unwrap());
                assert!(
                    is_possible,
                    "seed {seed}: {id} has {quality:?} at {} s",
                    solution.time()
                );
            }
        }
        let balance = run.summary().quality.unwrap().balance;
        assert!(
            balance.imbalance.abs() < 1e-7 * balance.total(),
            "seed {seed}: {balance:?}"
        );
    });
}

fn chemical(builder: &mut NetworkBuilder) {
    builder.quality.analysis = Analysis::Chemical("Chlorine".into());
}

#[test]
fn an_inert_chemical() {
    conserves_and_stays_within(chemical, |_| [0.2e-3, 1e-3]);
}

#[test]
fn a_chemical_that_decays_to_a_limit() {
    let limited = |builder: &mut NetworkBuilder| {
        chemical(builder);
        (builder.quality.bulk, builder.quality.limit) = (-3.0 / DAY, 0.1);
    };
    conserves_and_stays_within(limited, |time| {
        [0.1e-3 * (1.0 + 0.99 * (-3.0 * time / DAY).exp()), 1e-3]
    });
}

#[test]
fn a_chemical_that_walls_take() {
    let at_walls = |builder: &mut NetworkBuilder| {
        chemical(builder);
        (builder.quality.bulk, builder.quality.wall) = (-0.5 / DAY, -0.3 / DAY);
    };
    conserves_and_stays_within(at_walls, |_| [0.0, 1e-3]);
}

#[test]
fn age() {
    conserves_and_stays_within(
        |builder| builder.quality.analysis = Analysis::Age,
        |time| [0.0, (HOUR + time) * 1.004],
    );
}

fn last_qualities(network: Network) -> (Vec<f64>, Summary) {
    let (mut run, mut last) = (Simulation::new(network), Vec::new());
    while let Some(step) = run.step() {
        last = step
            .solution
            .nodes()
            .map(|node| node.quality().unwrap())
            .collect();
    }
    (last, run.summary())
}

/// A town whose flows stay as they are at time zero: its tanks are reservoirs, and nothing has a pattern.
fn steady_town() -> Network {
    let mut builder = town(300, 1).to_builder();
    (builder.controls, builder.rules) = Default::default();
    builder
        .patterns
        .iter_mut()
        .for_each(|pattern| pattern.factors.truncate(1));
    for node in &mut builder.nodes {
        if let NodeKind::Tank(tank) = &node.kind {
            node.kind = hydro_graph::Reservoir::new(tank.elevation + tank.level).into();
        }
    }
    let times = &mut builder.times;
    [times.hydraulic_step, times.pattern_step, times.report_step] = [10.0 * DAY; 3];
    builder.duration(400.0 * DAY).build().unwrap()
}

#[test]
fn a_long_run_at_constant_flows_ends_at_the_steady_age_and_shares() {
    let network = steady_town();
    let origins = hydro_solve::solve(&network).origins();
    let following = |analysis| {
        let mut network = network.clone();
        network.set_analysis(analysis).unwrap();
        last_qualities(network).0
    };
    let settled = |&(node, _): &(_, _)| origins.age(node).is_some_and(|age| age < 40.0 * DAY);
    let nodes = || network.nodes().filter(settled).map(|(node, _)| node);
    assert!(nodes().count() > 250);
    let ages = following(Analysis::Age);
    for node in nodes() {
        let steady = origins.age(node).unwrap();
        assert!(
            (ages[node.index()] - steady).abs() <= 1e-3 * steady + 1e-3,
            "{node:?}"
        );
    }
    let sources = network
        .nodes()
        .filter(|(_, node)| matches!(node.kind, NodeKind::Reservoir(_)));
    assert!(sources.clone().count() > 1);
    for (source, own) in sources {
        let traced = following(Analysis::Trace(own.id.clone()));
        for node in nodes() {
            let share = origins.shares(node).iter().find(|share| share.0 == source);
            assert!(
                (traced[node.index()] - share.map_or(0.0, |share| share.1)).abs() < 1e-3,
                "{node:?}"
            );
        }
    }
}
