//! Studies of a network large enough for its cases to go side by side, against single plain solves.

use hydro_analysis::{
    Batch, FireCriteria, FireFlowStudy, FireLimit, OutageStudy, Protected, Watch,
};
use hydro_core::Wall;
use hydro_graph::{
    Action, Control, DemandModel, Junction, Link, Network, NodeIndex, Pipe, PressureLimits,
    Reservoir, Side, Status, Trigger,
};
use hydro_solve::{Lanes, Method, Solution, Solver};
use hydro_testkit::town;

use crate::{assert_near, collect};

fn large_town() -> Network {
    let network = town(900, 5);
    let mut solver = Solver::new(&network);
    solver.solve();
    assert!(Lanes::width_for(&solver.checkpoint()) > 1);
    network
}

fn hydrants(network: &Network) -> Vec<NodeIndex> {
    let find = |at: usize| network.find_node(&format!("J{}", 61 * at)).unwrap();
    (0..14).map(find).collect()
}

#[test]
fn a_batch_depends_on_neither_threads_nor_neighbours() {
    let network = large_town();
    let change = |at: usize| match at % 4 {
        0 => format!("options.demand_multiplier={}", 0.5 + 0.05 * at as f64),
        1 => format!("P{}.status=closed", 31 * at),
        2 => format!("J{}.demand=20 L/s", 17 * at),
        _ => format!("P{}.diameter=80 mm", 29 * at),
    };
    let scenario = |at| (change(at), vec![network.assignment(&change(at)).unwrap()]);
    let mut scenarios: Vec<_> = (0..23).map(scenario).collect();
    let watch = Watch::new(&network, ["J*.head"]).unwrap();
    let batch = Batch::for_scenarios(&network, &scenarios);
    let results = collect(1, |sink| batch.run(&scenarios, &watch, sink));
    for (result, (assignment, _)) in results.iter().zip(&scenarios) {
        let mut plain = Solver::with_method(&network, Method::PLAIN);
        plain.assign(assignment).unwrap();
        let plain = plain.solve();
        for (head, (_, observed)) in result.values.numbers().iter().zip(watch.columns()) {
            assert_eq!(head.is_some(), observed.read(plain).is_some());
            assert_near(
                head.unwrap_or(0.0),
                observed.read(plain).unwrap_or(0.0),
                2e-6,
            );
        }
    }
    scenarios.reverse();
    let mut reversed = collect(3, |sink| batch.run(&scenarios, &watch, sink));
    reversed.reverse();
    assert!(reversed == results);
}

#[test]
fn each_fire_flow_leaves_just_the_residual_pressure() {
    let (network, mut criteria) = (large_town(), FireCriteria::default());
    criteria.protected = Protected::None;
    let study = FireFlowStudy::new(&network, criteria).unwrap();
    let hydrants = hydrants(&network);
    let results = collect(1, |sink| study.run(&hydrants, sink));
    assert_eq!(
        results[1..],
        collect(2, |sink| study.run(&hydrants[1..], sink))
    );
    let found = results
        .iter()
        .zip(hydrants)
        .filter(|(result, _)| result.limit == Some(FireLimit::Residual));
    assert!(found.clone().count() > 7);
    for (result, hydrant) in found {
        let mut plain = Solver::with_method(&network, Method::PLAIN);
        plain.draw(hydrant, result.available_flow.unwrap());
        assert_near(
            plain.solve().node_at(hydrant).pressure(),
            criteria.residual_pressure,
            1.0,
        );
    }
}

#[test]
fn a_fire_flow_that_a_customer_limits_leaves_the_lowest_just_its_pressure() {
    let (network, mut criteria) = (large_town(), FireCriteria::default());
    let lowest_but = |hydrant: Option<NodeIndex>, solution: &Solution| {
        let others = solution
            .nodes()
            .filter(|node| Some(node.index()) != hydrant);
        let customers = others.filter(|node| {
            (node.node().as_junction()).is_some_and(|junction| junction.base_demand() > 0.0)
        });
        let pressures = customers.filter_map(|node| node.pressure());
        pressures.fold(f64::INFINITY, f64::min)
    };
    let least = 0.9 * lowest_but(None, &hydro_solve::solve(&network));
    (criteria.residual_pressure, criteria.system_pressure) = (0.0, Some(least));
    let study = FireFlowStudy::new(&network, criteria).unwrap();
    let hydrants = hydrants(&network);
    let results = collect(1, |sink| study.run(&hydrants, sink));
    let found = results.iter().zip(hydrants);
    let found = found.filter(|(result, _)| result.limit == Some(FireLimit::System));
    assert!(found.clone().count() > 3);
    for (result, hydrant) in found {
        let mut plain = Solver::with_method(&network, Method::PLAIN);
        plain.draw(hydrant, result.available_flow.unwrap());
        assert_near(lowest_but(Some(hydrant), plain.solve()), least, 1.0);
    }
}

#[test]
fn an_estimate_is_near_the_answer_and_a_finish_is_exact_all_the_same() {
    let network = large_town();
    let (mut base, mut lanes) = (Solver::new(&network), Lanes::default());
    base.solve();
    for hydrant in hydrants(&network) {
        let mut plain = Solver::with_method(&network, Method::PLAIN);
        plain.draw(hydrant, 0.02);
        let worst_gap = |heads: &[f64], exact: &Solution| {
            let gaps = heads
                .iter()
                .zip(exact.heads().0)
                .map(|(a, b)| (a - b).abs());
            gaps.fold(0.0, f64::max)
        };
        let mut solvers = [(); 3].map(|()| base.checkpoint().solver());
        for (lane, solver) in solvers.iter_mut().enumerate() {
            solver.draw(hydrant, 0.02);
            if lane > 0 {
                solver.allow_estimate();
            }
        }
        lanes.start(&mut solvers);
        let ([exact, estimated, finished], plain) = (&mut solvers, plain.solve());
        assert!(exact.estimate().is_none());
        assert!(worst_gap(estimated.estimate().unwrap().0, plain) < 0.02);
        assert!(worst_gap(finished.finish().heads().0, plain) < 2e-6);
    }
}

#[test]
fn each_outage_loses_what_a_pressure_driven_solve_does() {
    let network = large_town();
    let mut pressures: Vec<f64> = hydro_solve::solve(&network)
        .nodes()
        .filter_map(|node| node.pressure())
        .collect();
    pressures.sort_by(f64::total_cmp);
    // Some customers are then short already, and some only just served.
    let limits = PressureLimits::new(0.0, pressures[pressures.len() / 10], 0.5);
    let links: Vec<_> = network.links().map(|(link, _)| link).step_by(9).collect();
    let study = OutageStudy::new(&network, limits).unwrap();
    let outages = collect(2, |sink| study.run(&links, sink));
    let mut driven = network.to_builder();
    (driven.options.demand_model, driven.options.pressure_limits) =
        (DemandModel::PressureDriven, limits);
    let mut solver = Solver::new(driven.build().unwrap());
    let unmet = |solution: &Solution| {
        solution
            .nodes()
            .filter_map(|node| node.unmet_demand())
            .sum::<f64>()
    };
    let usual = unmet(solver.solve());
    for (outage, link) in outages.iter().zip(links) {
        solver.force_status(link, Some(Status::Closed));
        assert_near(outage.demand_lost, unmet(solver.solve()) - usual, 1e-7);
        solver.force_status(link, None);
    }
    assert!(usual > 0.0);
    assert!(outages.iter().any(|outage| outage.dry > Some(0)));
    assert!(outages.iter().any(|outage| outage.affected > outage.dry));
}

#[test]
fn an_outage_trips_no_control_that_only_a_fixed_demand_would() {
    let (town, demand) = (large_town(), 0.02);
    let metre = town.environment().specific_weight();
    let pipe = |diameter| Pipe::new(1000.0, diameter, Wall::FrictionFactor(0.02));
    let mut builder = (town.to_builder())
        .node("Spring", Reservoir::new(40.0))
        .node("Street", Junction::new(0.0).with_demand(demand))
        .link("Main", "Spring", "Street", pipe(0.3))
        .link("Spare", "Spring", "Street", pipe(0.1))
        .control(Control::new(
            "Standby",
            Action::Open,
            Trigger::Pressure("Street".into(), Side::Below, 5.0 * metre),
        ));
    let standby = Link::new("Standby", pipe(0.3)).with_status(Status::Closed);
    builder.add_link("Spring", "Street", standby);
    let network = builder.build().unwrap();
    let study = OutageStudy::new(&network, PressureLimits::new(0.0, 20.0 * metre, 0.5)).unwrap();
    let main = [network.find_link("Main").unwrap()];
    let outage = &collect(1, |sink| study.run(&main, sink))[0];
    // The whole demand would lose 66 m in the spare. A share s loses 66 s² and needs 20 s².
    let velocity = demand / pipe(0.1).area();
    let loss = 0.02 * 1000.0 / 0.1 * velocity * velocity / (2.0 * network.environment().gravity);
    let share = (40.0 / (loss + 20.0)).sqrt();
    assert!(20.0 * share * share > 5.0);
    assert_near(outage.demand_lost, (1.0 - share) * demand, 1e-7);
}
