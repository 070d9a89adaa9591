//! Pumps in parallel and in series.

use hydro_analysis::{Arrangement, PumpGroup, PumpOptions, analyze_pumps};
use hydro_graph::{Junction, Link, NetworkBuilder, Status};

use crate::{assert_near, lift, pump, resistance};

fn groups(builder: NetworkBuilder) -> Vec<PumpGroup> {
    let groups = analyze_pumps(&builder.build().unwrap(), &PumpOptions::default())
        .unwrap()
        .groups;
    for stage in groups
        .iter()
        .flat_map(|group| &group.stages)
        .filter(|stage| stage.flow > 0.0)
    {
        let is_duty = |flow: f64, head: f64| {
            (flow - stage.flow).abs() < 1e-6 && (head - stage.head_gain.unwrap()).abs() < 1e-4
        };
        assert!(
            stage
                .pump_curve
                .iter()
                .any(|point| is_duty(point.flow, point.head)),
            "{stage:#?}"
        );
        assert!(
            stage
                .system
                .points
                .iter()
                .any(|point| is_duty(point.flow, point.head)),
            "{stage:#?}"
        );
    }
    groups
}

fn with_junctions(ids: &[&str]) -> NetworkBuilder {
    ids.iter()
        .fold(lift(), |builder, &id| builder.node(id, Junction::new(0.0)))
}

#[test]
fn flows_add_in_parallel_and_a_standby_starts_last() {
    let mut builder = lift();
    builder.add_link(
        "Sump",
        "D",
        Link::new("Spare", pump(40.0)).with_status(Status::Closed),
    );
    let group = groups(builder.link("One", "Sump", "D", pump(40.0)).link(
        "Two",
        "Sump",
        "D",
        pump(40.0),
    ))
    .remove(0);
    assert_eq!(
        (group.arrangement, group.pumps.join(" ")),
        (Arrangement::Parallel, "One Two Spare".into())
    );
    for (stage, count) in group.stages.iter().zip([1.0_f64, 2.0, 3.0]) {
        assert_near(
            stage.flow,
            (20.0 / (1000.0 + 1000.0 / (count * count))).sqrt(),
        );
        assert_eq!(stage.present, count == 2.0);
        stage.pump_curve.iter().for_each(|point| {
            assert_near(point.head, 40.0 - 1000.0 * (point.flow / count).powi(2))
        });
    }
}

#[test]
fn pumps_with_pipes_of_their_own_are_still_parallel() {
    let builder = with_junctions(&["S1", "D1", "S2", "D2"])
        .link("In1", "Sump", "S1", resistance(100.0))
        .link("One", "S1", "D1", pump(40.0))
        .link("Out1", "D1", "D", resistance(400.0).with_check_valve())
        .link("In2", "S2", "Sump", resistance(100.0))
        .link("Two", "S2", "D2", pump(40.0))
        .link("Out2", "D2", "D", resistance(400.0));
    let stages = groups(builder).remove(0).stages;
    assert_near(stages[0].flow, (20.0_f64 / 2500.0).sqrt());
    assert_near(stages[1].flow, (20.0_f64 / (1000.0 + 1500.0 / 4.0)).sqrt());
}

#[test]
fn unlike_pumps_along_headers_form_one_station() {
    let builder = with_junctions(&["S1", "S2", "S3", "D2", "D3"])
        .link("Inlet", "Sump", "S2", resistance(50.0))
        .link("S12", "S1", "S2", resistance(20.0))
        .link("S23", "S2", "S3", resistance(20.0))
        .link("D12", "D", "D2", resistance(20.0))
        .link("D23", "D2", "D3", resistance(20.0))
        .link("One", "S1", "D", pump(40.0))
        .link("Two", "S2", "D2", pump(45.0))
        .link("Three", "S3", "D3", pump(50.0));
    let found = groups(builder);
    assert_eq!(found.len(), 1);
    assert_eq!(found[0].pumps, ["One", "Two", "Three"]);
}

#[test]
fn heads_add_in_series_even_with_bypasses() {
    let builder = with_junctions(&["M"])
        .link("Two", "M", "D", pump(40.0))
        .link("One", "Sump", "M", pump(40.0))
        .link("Round", "M", "D", resistance(10.0).with_check_valve());
    let found = groups(builder);
    assert_eq!(
        (found.len(), found[0].arrangement, found[0].pumps.join(" ")),
        (1, Arrangement::Series, "One Two".into())
    );
    assert_near(found[0].stages[0].flow, 0.1);
    assert_near(found[0].stages[1].flow, (60.0_f64 / 3000.0).sqrt());
    assert_near(found[0].stages[1].head_gain, 40.0);
}

#[test]
fn trains_in_parallel_are_both() {
    let builder = with_junctions(&["M", "N"])
        .link("A1", "Sump", "M", pump(40.0))
        .link("A2", "M", "D", pump(40.0))
        .link("B1", "Sump", "N", pump(40.0))
        .link("B2", "N", "D", pump(40.0));
    let found = groups(builder);
    let arrangements: Vec<_> = found.iter().map(|group| group.arrangement).collect();
    assert_eq!(
        arrangements,
        [
            Arrangement::Parallel,
            Arrangement::Series,
            Arrangement::Series
        ]
    );
    assert_near(found[0].stages[1].flow, (60.0_f64 / 1500.0).sqrt());
}

#[test]
fn a_booster_beyond_a_town_works_alone() {
    let builder = lift().node("Town", Junction::new(0.0).with_demand(0.02));
    assert!(
        groups(builder.link("Source", "Sump", "Town", pump(40.0)).link(
            "Booster",
            "Town",
            "D",
            pump(40.0)
        ))
        .is_empty()
    );
}
