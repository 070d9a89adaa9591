//! The paths that only a large core takes: scenarios side by side, and a factor that is kept.

use std::cell::Cell;

use hydro_graph::{Network, Stepping};
use hydro_solve::{Checkpoint, Lanes, Method, Simulation, Solver};
use hydro_testkit::{Answer, Case, Family, mesh, town, verify};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::edits::{bits, edit};
use crate::{for_each_case, require};

/// A case's network beside a mesh, which makes its core large enough.
fn enlarged(case: &Case) -> Network {
    let (mut builder, mut ballast) = (case.network.to_builder(), mesh(9).to_builder());
    let links = (ballast.links.iter_mut()).flat_map(|(from, to, link)| [from, to, &mut link.id]);
    for id in links.chain(ballast.nodes.iter_mut().map(|node| &mut node.id)) {
        *id = format!("mesh-{id}").into();
    }
    builder.nodes.extend(ballast.nodes);
    builder.links.extend(ballast.links);
    builder.build().unwrap()
}

fn edited(start: &Checkpoint, seed: u64) -> Solver {
    let (mut solver, mut random) = (start.solver(), ChaCha8Rng::seed_from_u64(seed));
    for _ in 0..2 {
        edit(&mut solver, &mut random);
    }
    solver
}

#[test]
fn a_scenario_in_a_lane_gets_a_valid_answer_whatever_its_neighbours() {
    let (scenarios, in_lanes) = (Cell::new(0), Cell::new(0));
    for_each_case(15, |case| {
        let mut base = Solver::new(enlarged(case));
        base.solve();
        let (start, mut lanes) = (base.checkpoint(), Lanes::default());
        let seeds = 6 * case.seed..6 * case.seed + 6;
        let mut solvers: Vec<Solver> = seeds.clone().map(|seed| edited(&start, seed)).collect();
        lanes.start(&mut solvers);
        for (solver, seed) in solvers.iter_mut().zip(seeds) {
            scenarios.set(scenarios.get() + 1);
            in_lanes.set(in_lanes.get() + u32::from(solver.is_nearly_finished()));
            let solution = solver.finish();
            let mut alone = edited(&start, seed);
            lanes.start([&mut alone]);
            require(
                bits(alone.finish()) == bits(solution),
                "the bits differ from those alone",
            )?;
            let (answer, mut single) = (Answer::from(solution), edited(&start, seed));
            let single = single.solve();
            require(
                solution.is_solved() == single.is_solved(),
                "only one is solved",
            )?;
            verify(solution.network(), &answer)?;
            // Where every law rises strictly, there is only one valid answer.
            if matches!(Family::of(case.seed), Family::Pipes | Family::Transition) {
                let mut plain = Solver::with_method(solution.network(), Method::PLAIN);
                let mut pairs = answer
                    .flows
                    .iter()
                    .zip(plain.solve().links().map(|link| link.flow()));
                require(
                    pairs.all(|(a, b)| (a - b).abs() < 1e-8 + 1e-5 * b.abs()),
                    "the flows differ",
                )?;
            }
        }
        Ok(())
    });
    assert!(
        2 * in_lanes.get() > scenarios.get(),
        "{in_lanes:?} of {scenarios:?}"
    );
}

#[test]
fn each_instant_of_a_large_run_is_what_a_plain_solve_of_it_gives() {
    for stepping in [Stepping::Epanet, Stepping::Adaptive] {
        let mut network = town(1200, 3).to_builder();
        network.times.stepping = stepping;
        network.times.duration = 5.0 * 3600.0;
        let network = network.build().unwrap();
        let (mut run, mut compared) = (Simulation::new(&network), 0);
        while let Some(step) = run.step() {
            if step.is_report {
                let instant = hydro_solve::restart_at(&network, step.solution.time()).unwrap();
                let mut plain = Solver::with_method(instant.network, Method::PLAIN);
                for (ours, theirs) in step.solution.nodes().zip(plain.solve().nodes()) {
                    assert!((ours.head().unwrap() - theirs.head().unwrap()).abs() < 2e-6);
                }
                compared += 1;
            }
        }
        assert!(compared > 5);
    }
}
