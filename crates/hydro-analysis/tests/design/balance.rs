//! Throttling for a wanted split.

use hydro_analysis::{RequestError, Shares, SplitAnalysis, SplitOptions, analyze_split};
use hydro_core::Wall;
use hydro_graph::{Junction, Network, Pipe, Pump, PumpDrive, Reservoir, Valve, ValveKind};

use crate::{assert_near, assert_within, between, codes, junctions, pump, unit_resistance};

fn balance(network: &Network, shares: Shares) -> Result<SplitAnalysis, RequestError> {
    let mut options = SplitOptions::default();
    options.balance = Some(shares);
    analyze_split(network, "A", "B", &options)
}

fn two_pipes() -> Network {
    between(
        &[],
        &[("Easy", "A", "B", 1000.0), ("Hard", "A", "B", 4000.0)],
    )
    .build()
    .unwrap()
}

#[test]
fn the_easy_branch_is_made_as_hard_as_the_other() {
    let found = balance(&two_pipes(), Shares::Equal)
        .unwrap()
        .balance
        .unwrap();
    assert_near(found.total_flow, 0.1);
    assert_near(found.branches[0].extra_k, 3000.0 / unit_resistance());
    assert_eq!(
        (found.branches[1].extra_k, found.branches[1].kv),
        (Some(0.0), None)
    );
    // Kv = Q/√Δp, in m³/h and bar of water: 180 m³/h loses 7.5 m.
    assert_near(found.branches[0].kv, 180.0 / (7.5 * 0.098_066_5_f64).sqrt());
}

#[test]
fn a_valve_of_that_kv_gives_the_split() {
    let kv = balance(&two_pipes(), Shares::InOrder(vec![1.0, 3.0]))
        .unwrap()
        .balance
        .unwrap()
        .branches[0]
        .kv
        .unwrap();
    let valved = between(
        &["V"],
        &[("Easy", "V", "B", 1000.0), ("Hard", "A", "B", 4000.0)],
    );
    let solution = hydro_solve::solve(
        valved
            .link(
                "Valve",
                "A",
                "V",
                Valve::new(ValveKind::ThrottleKv, 0.1, kv),
            )
            .build()
            .unwrap(),
    );
    assert_near(solution.link("Easy").unwrap().flow(), 0.05 / 3.0);
}

#[test]
fn those_coefficients_give_the_split_when_solved_again() {
    let pipe = |length, diameter| Pipe::new(length, diameter, Wall::Roughness(1e-4));
    let branches = || {
        junctions(&["A", "N", "S"])
            .node("M", Junction::new(0.0).with_demand(0.002))
            .node("Source", Reservoir::new(30.0))
            .link("P", "A", "B", pipe(300.0, 0.15))
            .link("Q", "M", "A", pipe(100.0, 0.1))
            .link("Q2", "M", "B", pipe(200.0, 0.08))
            .link("R", "A", "N", pipe(50.0, 0.2))
            .link("Ra", "N", "B", pipe(250.0, 0.1))
            .link("Rb", "N", "B", pipe(250.0, 0.125))
            .link("Feed", "S", "A", pipe(80.0, 0.25))
            .link("Pump", "Source", "S", pump(40.0))
    };
    let by_demand = branches().node("B", Junction::new(0.0).with_demand(0.06));
    let by_head = branches().node("B", Reservoir::new(45.0));
    let bridged = by_head.clone().link("Bridge", "M", "N", pipe(400.0, 0.05));
    for builder in [by_demand, by_head, bridged] {
        let (mut network, wanted) = (builder.build().unwrap(), [0.5, 0.3, 0.2]);
        for throttle in balance(&network, Shares::InOrder(wanted.into()))
            .unwrap()
            .balance
            .unwrap()
            .branches
        {
            network
                .assign(&format!(
                    "{}.minor_loss={}",
                    throttle.link.unwrap(),
                    throttle.extra_k.unwrap()
                ))
                .unwrap();
        }
        let solution = hydro_solve::solve(network);
        let flow = |id| solution.link(id).unwrap().flow().abs();
        ["P", "Q", "R"]
            .into_iter()
            .zip(wanted)
            .for_each(|(id, share)| assert_within(flow(id) / flow("Feed"), share, 1e-6));
    }
}

#[test]
fn unnamed_branches_keep_their_proportions() {
    let network = between(
        &[],
        &[
            ("P", "A", "B", 1000.0),
            ("Q", "A", "B", 1000.0),
            ("R", "A", "B", 4000.0),
        ],
    )
    .build()
    .unwrap();
    let found = balance(&network, Shares::Named(vec![("P".into(), 0.1)]))
        .unwrap()
        .balance
        .unwrap();
    found
        .branches
        .iter()
        .zip([0.1, 0.6, 0.3])
        .for_each(|(branch, share)| assert_near(branch.share, share));
}

#[test]
fn a_branch_that_cannot_carry_its_share_is_a_problem() {
    let fixed = Pump::new(PumpDrive::Flow(0.5));
    let network = between(&[], &[("P", "A", "B", 1000.0)])
        .link("Dosing", "A", "B", fixed)
        .build()
        .unwrap();
    let analysis = balance(&network, Shares::Equal).unwrap();
    assert!(
        analysis.balance.is_none() && codes(&analysis.outcome).contains(&"balance-out-of-reach")
    );
}

#[test]
fn bad_shares_say_why() {
    let refusal = |shares| balance(&two_pipes(), shares).unwrap_err().message;
    assert!(refusal(Shares::InOrder(vec![1.0])).contains("give 2 shares"));
    assert!(refusal(Shares::InOrder(vec![1.0, 0.0])).contains("above zero"));
    assert!(refusal(Shares::Named(vec![("Easy".into(), 40.0)])).contains("leave nothing"));
}
