//! The generator and the verifier themselves: they cover what they claim, and can say no.

use std::collections::BTreeSet;

use hydro_core::Wall;
use hydro_graph::{
    Junction, LinkKind, Network, NodeIndex, Pipe, Reservoir, Tank, TankShape, Target, Valve,
    ValveKind,
};
use hydro_testkit::{Answer, Case, Family, verify};

use crate::{for_each_case, require};

#[test]
fn the_known_answer_passes_and_a_disturbed_one_does_not() {
    for_each_case(20, |case| {
        let (network, Some((known, expected))) = (&case.network, &case.known) else {
            return Ok(());
        };
        case.check(known)?;
        for at in (0..network.link_count())
            .step_by(7)
            .filter(|&at| expected.flows[at].is_some())
        {
            let mut answer = known.clone();
            answer.flows[at] += 1e-4 + 0.01 * answer.flows[at].abs();
            require(
                verify(network, &answer).is_err(),
                &format!("any flow passes in L{at}"),
            )?;
        }
        for at in (0..network.node_count())
            .step_by(5)
            .filter(|&at| expected.heads[at].is_some())
        {
            let mut answer = known.clone();
            answer.heads[at] = answer.heads[at].map(|head| head - 0.01);
            require(
                verify(network, &answer).is_err(),
                &format!("any head passes at N{at}"),
            )?;
        }
        Ok(())
    });
}

#[test]
fn a_shortage_passes_only_if_it_is_named_and_the_way_is_at_its_limit() {
    let network = Network::builder()
        .node("Lake", Reservoir::new(50.0))
        .node("Gate", Junction::new(0.0))
        .node("Farm", Junction::new(0.0).with_demand(0.02))
        .link(
            "Limit",
            "Lake",
            "Gate",
            Valve::new(ValveKind::FlowControl, 0.1, 0.01),
        )
        .link(
            "Main",
            "Gate",
            "Farm",
            Pipe::new(100.0, 0.1, Wall::HazenWilliams(120.0)),
        )
        .build()
        .unwrap();
    let passes = |flow: f64, named: bool| {
        let excused =
            Vec::from_iter(named.then_some(("unmet-demand", Target::Node(NodeIndex::new(2)))));
        let (heads, flows) = (vec![Some(50.0), None, None], vec![flow; 2]);
        verify(
            &network,
            &Answer {
                heads,
                flows,
                excused,
            },
        )
        .is_ok()
    };
    assert!(passes(0.01, true));
    assert!(!passes(0.01, false));
    assert!(!passes(0.005, true));
    assert!(!passes(0.02, false));
}

#[test]
fn a_full_tank_passes_only_if_its_inlets_share_one_loss_and_bring_what_leaves() {
    let pipe = || Pipe::new(100.0, 0.1, Wall::HazenWilliams(120.0));
    let full = Tank::new(45.0, 5.0, TankShape::Cylinder(10.0)).with_levels(0.0, 5.0);
    let network = Network::builder()
        .node("Lake", Reservoir::new(90.0))
        .node("Tank", full)
        .node("Farm", Junction::new(0.0).with_demand(0.02))
        .link("A", "Lake", "Tank", pipe())
        .link("B", "Lake", "Tank", pipe())
        .link("Main", "Tank", "Farm", pipe())
        .build()
        .unwrap();
    let passes = |a: f64, b: f64| {
        let (heads, flows) = (vec![Some(90.0), Some(50.0), None], vec![a, b, 0.02]);
        verify(
            &network,
            &Answer {
                heads,
                flows,
                excused: Vec::new(),
            },
        )
        .is_ok()
    };
    assert!(passes(0.01, 0.01));
    assert!(!passes(0.012, 0.008) && !passes(0.0, 0.0) && !passes(0.011, 0.011));
}

#[test]
fn every_kind_of_link_occurs_both_flowing_and_at_rest() {
    let variant = |text: String| {
        text.split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap()
            .to_owned()
    };
    let mut seen = [BTreeSet::new(), BTreeSet::new()];
    for case in Family::Mixed.seeds().take(300).map(Case::new) {
        for ((_, link), &flow) in case
            .network
            .links()
            .zip(&case.known.as_ref().unwrap().0.flows)
        {
            let features = match &link.kind {
                LinkKind::Pipe(pipe) => {
                    vec![format!("{:?}", pipe.wall), format!("{:?}", pipe.section)]
                }
                LinkKind::Fitting(fitting) => vec![format!("{:?}", fitting.shape)],
                LinkKind::Pump(pump) => match pump.curve() {
                    Some(curve) => vec![format!("Fit{:?}", curve.fit())],
                    None => vec![format!("Pump{:?}", pump.drive)],
                },
                LinkKind::Turbine(turbine) => vec![format!("Turbine{:?}", turbine.duty)],
                LinkKind::Valve(valve) => vec![format!("{:?}", valve.kind)],
                other => panic!("no features for {other:?}"),
            };
            seen[usize::from(flow == 0.0)].extend(features.into_iter().map(variant));
        }
    }
    // Walls, sections, fittings, fits, other drives, turbines and valves.
    let kinds = 5 + 5 + 2 + 4 + 4 + 2 + 9;
    assert_eq!(seen.each_ref().map(BTreeSet::len), [kinds; 2], "{seen:?}");
}
