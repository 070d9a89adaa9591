use hydro_analysis::{SensitivityRanking, StudyError};
use hydro_core::{CurveFit, PumpCurve, Wall};
use hydro_graph::{
    DemandModel, Junction, Network, NetworkBuilder, Outlet, Pipe, Pump, PumpDrive, Reservoir,
    Status, Valve, ValveKind,
};
use hydro_solve::{Method, Output, Solver};

use crate::{assert_near, resistance, street};

fn rank(network: &Network, selector: &str) -> Result<SensitivityRanking, StudyError> {
    SensitivityRanking::new(
        &mut Solver::new(network),
        Output::parse(network, selector).unwrap(),
    )
}

/// Two sources, a loop with pipes in series, and a tree, under four laws of friction.
fn district() -> NetworkBuilder {
    let mut builder = Network::builder()
        .node("R", Reservoir::new(70.0))
        .node("S", Reservoir::new(55.0));
    for (id, elevation) in ["A", "B", "C", "D", "E", "F", "G", "H"]
        .into_iter()
        .zip(1..)
    {
        builder = builder.node(
            id,
            Junction::new(f64::from(elevation)).with_demand(0.002 + 0.001 * f64::from(elevation)),
        );
    }
    let walls = [
        Wall::Roughness(2e-4),
        Wall::HazenWilliams(110.0),
        Wall::Manning(0.011),
        Wall::FrictionFactor(0.025),
    ];
    for (at, id) in ["RA", "AB", "CB", "CD", "AE", "ED", "DS", "CF", "FG", "HF"]
        .into_iter()
        .enumerate()
    {
        builder = builder.link(
            id,
            &id[..1],
            &id[1..],
            Pipe::new(
                300.0 + 70.0 * at as f64,
                0.25 - 0.015 * at as f64,
                walls[at % 4],
            ),
        );
    }
    builder
}

/// Adds a valve from `from` and then a pipe to `to`, and makes sure that the valve regulates.
fn with_valve(
    builder: NetworkBuilder,
    [from, to]: [&str; 2],
    kind: ValveKind,
    setting: f64,
) -> NetworkBuilder {
    let builder = builder
        .node("X", Junction::new(0.0).with_demand(0.001))
        .link("V", from, "X", Valve::new(kind, 0.15, setting))
        .link(
            "Xout",
            "X",
            to,
            Pipe::new(200.0, 0.15, Wall::HazenWilliams(120.0)),
        );
    let solution = hydro_solve::solve(builder.clone().build().unwrap());
    assert_eq!(solution.link("V").unwrap().status(), Status::Active);
    builder
}

/// Compares every derivative of every head and flow with a central difference of plain solves.
fn assert_matches_finite_differences(builder: NetworkBuilder) {
    let network = builder.build().unwrap();
    let heads = network.nodes().map(|(_, node)| format!("{}.head", node.id));
    let flows = network.links().map(|(_, link)| format!("{}.flow", link.id));
    let selectors: Vec<_> = heads
        .chain(flows)
        .chain(["C.pressure".to_owned()])
        .collect();
    let rankings: Vec<_> = selectors
        .iter()
        .map(|selector| rank(&network, selector).unwrap())
        .collect();
    let pipes = network
        .links()
        .filter(|(_, link)| link.as_pipe().is_some())
        .count();
    let junctions = network
        .nodes()
        .filter(|(_, node)| node.as_junction().is_some())
        .count();
    assert_eq!(rankings[0].sensitivities.len(), 2 * pipes + junctions);

    for varied in &rankings[0].sensitivities {
        let [above, below] = [1.001, 0.999].map(|factor| {
            let mut solver = Solver::with_method(&network, Method::PLAIN);
            solver.set(varied.input, factor * varied.value).unwrap();
            solver.solve().clone()
        });
        for (selector, ranking) in selectors.iter().zip(&rankings) {
            let output = Output::parse(&network, selector).unwrap();
            let expected = (above.read(output).unwrap() - below.read(output).unwrap()) / 0.2;
            let got = ranking
                .sensitivities
                .iter()
                .find(|found| found.input == varied.input)
                .unwrap()
                .effect;
            let tolerance = 1e-3 * ranking.sensitivities[0].effect.abs() + 1e-9;
            assert!(
                (got - expected).abs() <= tolerance,
                "{selector} by {}.{}: {got}, not {expected}",
                varied.id,
                varied.field
            );
        }
    }
}

#[test]
fn one_pipe_ranks_by_the_exponents_of_darcys_law() {
    let ranking = rank(&street(0.03, Junction::new(0.0)).build().unwrap(), "B.head").unwrap();
    let loss = resistance() * 0.03 * 0.03;
    assert_near(ranking.value, 50.0 - loss, 1e-6);
    let expected = [
        ("RA", "diameter", 5.0),
        ("A", "demand", -2.0),
        ("RA", "roughness", -1.0),
    ];
    for (found, (id, field, exponent)) in ranking.sensitivities.iter().zip(expected) {
        assert_eq!((found.id.as_str(), found.field), (id, field));
        assert_near(found.effect, 0.01 * exponent * loss, 1e-7);
    }
}

#[test]
fn other_results_and_unsolved_networks_are_refused() {
    let mut network = street(0.03, Junction::new(0.0)).build().unwrap();
    assert!(matches!(
        rank(&network, "RA.velocity"),
        Err(StudyError::Invalid(_))
    ));
    network.assign("RA.status=closed").unwrap();
    assert!(matches!(
        rank(&network, "A.head"),
        Err(StudyError::Unsolved(_))
    ));
}

#[test]
fn loops_series_and_trees() {
    assert_matches_finite_differences(district());
}

#[test]
fn a_reducing_valve_in_a_loop() {
    assert_matches_finite_differences(with_valve(
        district(),
        ["A", "G"],
        ValveKind::PressureReducing,
        600e3,
    ));
}

#[test]
fn a_reducing_valve_that_feeds_a_zone() {
    let zone = district().node("Z", Junction::new(0.0).with_demand(0.01));
    assert_matches_finite_differences(with_valve(
        zone,
        ["B", "Z"],
        ValveKind::PressureReducing,
        300e3,
    ));
}

#[test]
fn a_sustaining_valve() {
    let spill = district().node("Low", Reservoir::new(10.0));
    assert_matches_finite_differences(with_valve(
        spill,
        ["B", "Low"],
        ValveKind::PressureSustaining,
        550e3,
    ));
}

#[test]
fn a_flow_control_valve() {
    assert_matches_finite_differences(with_valve(
        district(),
        ["A", "G"],
        ValveKind::FlowControl,
        0.004,
    ));
}

#[test]
fn pumps_with_a_curve_and_with_constant_power() {
    let curve = PumpCurve::new(
        vec![(0.0, 80.0), (0.02, 65.0), (0.04, 30.0)],
        CurveFit::Power,
    )
    .unwrap();
    let wells = district().node("Well", Reservoir::new(5.0));
    let pumped = wells.link("PU1", "Well", "E", Pump::new(PumpDrive::Curve(curve)));
    assert_matches_finite_differences(pumped.link(
        "PU2",
        "Well",
        "H",
        Pump::new(PumpDrive::HydraulicPower(3000.0)),
    ));
}

#[test]
fn pressure_driven_demand() {
    let mut builder = district();
    builder.options.demand_model = DemandModel::PressureDriven;
    builder.options.pressure_limits.required = 570e3;
    let solution = hydro_solve::solve(builder.clone().build().unwrap());
    assert_eq!(
        ["A", "H"].map(|id| solution.node(id).unwrap().unmet_demand() > Some(0.0)),
        [false, true]
    );
    assert_matches_finite_differences(builder);
}

#[test]
fn an_emitter_and_a_free_outlet() {
    let narrow = || Pipe::new(50.0, 0.04, Wall::Roughness(1e-4));
    let sprinkler = district()
        .node(
            "K",
            Junction::new(3.0)
                .with_demand(0.001)
                .with_emitter(5e-4, 0.5),
        )
        .link("GK", "G", "K", narrow());
    assert_matches_finite_differences(sprinkler.node("O", Outlet::new(2.0)).link(
        "BO",
        "B",
        "O",
        narrow(),
    ));
}
