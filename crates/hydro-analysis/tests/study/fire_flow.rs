use hydro_analysis::{CaseStatus, FireCriteria, FireFlow, FireFlowStudy, FireLimit, Protected};
use hydro_graph::{
    Action, Control, DemandModel, Junction, Link, Network, NetworkBuilder, Reservoir, Side, Status,
    Trigger, Valve, ValveKind,
};
use hydro_testkit::town;

use crate::{assert_near, collect, pipe, resistance, street};

fn weight() -> f64 {
    Network::builder().options.environment.specific_weight()
}

/// A residual of 15 m.
fn criteria(protected: Protected) -> FireCriteria {
    let mut criteria = FireCriteria::default();
    (criteria.residual_pressure, criteria.protected) = (15.0 * weight(), protected);
    criteria
}

fn test_a(builder: NetworkBuilder, criteria: FireCriteria) -> FireFlow {
    let network = builder.build().unwrap();
    let study = FireFlowStudy::new(&network, criteria).unwrap();
    collect(1, |sink| {
        study.run(&[network.find_node("A").unwrap()], sink)
    })
    .remove(0)
}

/// Checks a result against the flow that loses `head` in one pipe, less the `demand` that it carries.
#[track_caller]
fn assert_limited(result: &FireFlow, head: f64, demand: f64, limit: FireLimit, node: &str) {
    assert_near(
        result.available_flow,
        (head / resistance()).sqrt() - demand,
        2e-7,
    );
    assert_eq!(
        (result.limit, result.limiting_node.as_deref()),
        (Some(limit), Some(node))
    );
    assert_near(result.residual_pressure, (50.0 - head) * weight(), 2.0);
}

#[test]
fn the_fire_flow_comes_on_top_of_the_demand() {
    let result = test_a(street(0.01, Junction::new(0.0)), criteria(Protected::All));
    assert_limited(&result, 35.0, 0.01, FireLimit::Residual, "A");
    assert_near(
        result.static_pressure,
        (50.0 - resistance() * 1e-4) * weight(),
        0.1,
    );
}

#[test]
fn a_customer_on_a_hill_limits_the_flow_below() {
    let hill = || street(0.0, Junction::new(20.0).with_demand(0.01));
    let up_the_hill = resistance() * 1e-4;
    assert_limited(
        &test_a(hill(), criteria(Protected::Customers)),
        15.0 - up_the_hill,
        0.01,
        FireLimit::System,
        "B",
    );
    assert_limited(
        &test_a(hill(), criteria(Protected::None)),
        35.0,
        0.01,
        FireLimit::Residual,
        "A",
    );
    let mut lenient = criteria(Protected::Customers);
    lenient.system_pressure = Some(5.0 * weight());
    assert_limited(
        &test_a(hill(), lenient),
        25.0 - up_the_hill,
        0.01,
        FireLimit::System,
        "B",
    );
}

#[test]
fn a_junction_with_no_demand_counts_only_when_asked() {
    let hill = || street(0.0, Junction::new(20.0));
    assert_limited(
        &test_a(hill(), criteria(Protected::Customers)),
        35.0,
        0.0,
        FireLimit::Residual,
        "A",
    );
    assert_limited(
        &test_a(hill(), criteria(Protected::All)),
        15.0,
        0.0,
        FireLimit::System,
        "B",
    );
}

#[test]
fn a_junction_already_below_the_limit_gives_nothing_and_forbids_nothing() {
    let network = street(0.0, Junction::new(40.0).with_demand(0.01))
        .build()
        .unwrap();
    let study = FireFlowStudy::new(&network, criteria(Protected::Customers)).unwrap();
    assert_eq!(study.warnings()[0].elements, ["B"]);
    let results = collect(1, |sink| {
        study.run(
            &["A", "B", "R"].map(|id| network.find_node(id).unwrap()),
            sink,
        )
    });
    assert_limited(&results[0], 35.0, 0.01, FireLimit::Residual, "A");
    assert_eq!(
        (results[1].available_flow, results[1].limit),
        (Some(0.0), Some(FireLimit::AlreadyBelow))
    );
    assert_eq!(
        (results[2].status, results[2].available_flow),
        (CaseStatus::Unsolved, None)
    );
}

#[test]
fn pressure_driven_demand_gives_way_to_the_fire() {
    let mut builder = street(0.02, Junction::new(0.0));
    builder.options.demand_model = DemandModel::PressureDriven;
    builder.options.pressure_limits.required = 60.0 * weight();
    // At 15 m of the 60 m required, half the demand is delivered.
    assert_limited(
        &test_a(builder, criteria(Protected::None)),
        35.0,
        0.01,
        FireLimit::Residual,
        "A",
    );
}

#[test]
fn a_flow_control_valve_or_the_cap_ends_the_search() {
    let metered = Network::builder()
        .node("R", Reservoir::new(50.0))
        .node("A", Junction::new(0.0).with_demand(0.005))
        .link(
            "V",
            "R",
            "A",
            Valve::new(ValveKind::FlowControl, 0.2, 0.03).with_minor_loss(1.0),
        );
    let result = test_a(metered, criteria(Protected::Customers));
    assert_near(result.available_flow, 0.025, 1e-7);
    assert_eq!(
        (result.limit, result.limiting_node),
        (Some(FireLimit::Supply), None)
    );

    let mut capped = criteria(Protected::Customers);
    capped.max_flow = 0.06;
    let result = test_a(street(0.0, Junction::new(0.0)), capped);
    assert_eq!(
        (result.available_flow, result.limit),
        (Some(0.06), Some(FireLimit::MaxFlow))
    );
}

#[test]
fn a_control_that_acts_at_low_pressure_is_a_cliff() {
    let trigger = Trigger::Pressure("A".into(), Side::Below, 30.0 * weight());
    let twinned = street(0.0, Junction::new(0.0)).link("Twin", "R", "A", pipe());
    let result = test_a(
        twinned.control(Control::new("Twin", Action::Close, trigger)),
        criteria(Protected::None),
    );
    assert_near(
        result.available_flow,
        2.0 * (20.0 / resistance()).sqrt(),
        1e-6,
    );
}

#[test]
fn a_control_that_acts_beyond_the_limit_adds_no_flow() {
    let trigger = Trigger::Pressure("A".into(), Side::Below, 5.0 * weight());
    let mut builder =
        street(0.0, Junction::new(0.0)).control(Control::new("Twin", Action::Open, trigger));
    builder.add_link(
        "R",
        "A",
        Link::new("Twin", pipe()).with_status(Status::Closed),
    );
    let result = test_a(builder, criteria(Protected::None));
    assert_limited(&result, 35.0, 0.0, FireLimit::Residual, "A");
}

#[test]
fn each_flow_in_a_town_just_meets_the_limit_when_drawn_afresh() {
    let network = town(120, 5);
    let junctions: Vec<_> = network
        .nodes()
        .filter(|(_, node)| node.as_junction().is_some())
        .map(|(index, _)| index)
        .collect();
    let study = FireFlowStudy::new(&network, criteria(Protected::All)).unwrap();
    let results = collect(1, |sink| study.run(&junctions, sink));
    assert_eq!(collect(3, |sink| study.run(&junctions, sink)), results);
    for (&junction, result) in junctions.iter().zip(&results) {
        let mut burning = network.clone();
        let demand = network.node(junction).as_junction().unwrap().base_demand()
            + result.available_flow.unwrap();
        burning
            .assign(&format!("{}.demand={demand}", result.id))
            .unwrap();
        let solution = hydro_solve::solve(burning);
        let lowest = junctions
            .iter()
            .filter_map(|&node| solution.node_at(node).pressure_head())
            .reduce(f64::min);
        assert_near(lowest, 15.0, 1e-3);
        assert_near(
            solution
                .node(result.limiting_node.as_ref().unwrap())
                .unwrap()
                .pressure_head(),
            15.0,
            1e-3,
        );
    }
}
