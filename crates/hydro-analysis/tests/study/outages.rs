use hydro_analysis::{CaseStatus, Outage, OutageStudy};
use hydro_graph::{
    Action, Control, DemandModel, Junction, Network, PressureLimits, Status, Trigger,
};
use hydro_testkit::town;

use crate::{assert_near, collect, pipe, resistance, street};

fn limits(network: &Network, required_head: f64) -> PressureLimits {
    PressureLimits::new(
        0.0,
        required_head * network.environment().specific_weight(),
        0.5,
    )
}

fn close_all(network: &Network, required_head: f64, threads: usize) -> Vec<Outage> {
    let study = OutageStudy::new(network, limits(network, required_head)).unwrap();
    let links: Vec<_> = network.links().map(|(index, _)| index).collect();
    collect(threads, |sink| study.run(&links, sink))
}

#[test]
fn a_branch_loses_all_that_lies_beyond_it_whatever_its_controls_say() {
    let reopen = Control::new("AB", Action::Open, Trigger::Time(0.0));
    let network = street(0.02, Junction::new(0.0).with_demand(0.01))
        .control(reopen)
        .build()
        .unwrap();
    let outages = close_all(&network, 20.0, 1);
    for (outage, (lost, dry, worst)) in outages.iter().zip([(0.03, 2, "A"), (0.01, 1, "B")]) {
        assert_near(outage.demand_lost, lost, 1e-9);
        assert_near(outage.share_lost, lost / 0.03, 1e-7);
        assert_eq!(
            (outage.status, outage.dry, outage.worst_node.as_deref()),
            (CaseStatus::Solved, Some(dry), Some(worst))
        );
    }
}

#[test]
fn a_shortfall_is_counted_over_that_of_the_base_case() {
    let network = street(0.1, Junction::new(0.0))
        .link("Twin", "R", "A", pipe())
        .build()
        .unwrap();
    // Q = D·√(p / 60) and p = 50 − r·Q², where twin pipes have a quarter of the resistance.
    let delivered = |resistance: f64| (50.0 / (60.0 / 0.01 + resistance)).sqrt();
    let mut outages = close_all(&network, 60.0, 1);
    Outage::rank(&mut outages);
    assert_near(
        outages[0].demand_lost,
        delivered(resistance() / 4.0) - delivered(resistance()),
        1e-8,
    );
    assert_eq!((outages[0].affected, outages[0].dry), (Some(1), Some(0)));
    assert_eq!(
        (outages[2].id.as_str(), outages[2].demand_lost),
        ("AB", Some(0.0))
    );
}

#[test]
fn placeholder_limits_give_way_unless_the_file_relies_on_them() {
    let mut builder = street(0.01, Junction::new(0.0));
    let mut required = |pressure, model| {
        (
            builder.options.pressure_limits.required,
            builder.options.demand_model,
        ) = (pressure, model);
        OutageStudy::default_limits(&builder.clone().build().unwrap()).required
    };
    assert_eq!(required(689.0, DemandModel::DemandDriven), 200e3);
    assert_eq!(required(689.0, DemandModel::PressureDriven), 689.0);
    assert_eq!(required(300e3, DemandModel::DemandDriven), 300e3);
}

#[test]
fn each_loss_in_a_town_matches_a_fresh_solve_on_any_threads() {
    let network = town(110, 2);
    let outages = close_all(&network, 50.0, 1);
    assert_eq!(close_all(&network, 50.0, 3), outages);
    let delivered = |closed: Option<usize>| {
        let mut builder = network.to_builder();
        builder.options.demand_model = DemandModel::PressureDriven;
        builder.options.pressure_limits = limits(&network, 50.0);
        closed
            .into_iter()
            .for_each(|link| builder.links[link].2.status = Status::Closed);
        let solution = hydro_solve::solve(builder.build().unwrap());
        solution
            .nodes()
            .filter(|node| node.node().as_junction().is_some())
            .map(|node| node.demand())
            .sum::<f64>()
    };
    let base = delivered(None);
    for (link, outage) in outages.iter().enumerate() {
        assert_near(outage.demand_lost, base - delivered(Some(link)), 5e-8);
    }
}
