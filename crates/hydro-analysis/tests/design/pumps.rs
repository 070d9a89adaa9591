//! One pump: its duty, its system curve, its speeds and its rivals.

use hydro_analysis::{PumpOptions, PumpReport, RankBy, analyze_pumps};
use hydro_core::{Npsh, Wall};
use hydro_graph::{
    Action, Control, Junction, Link, Network, Pipe, Pump, PumpDrive, Reservoir, Side, Status,
    Trigger, Valve, ValveKind,
};

use crate::{assert_near, assert_within, codes, junctions, lift, one_pump, pump, resistance};

fn first(network: &Network) -> PumpReport {
    analyze_pumps(network, &PumpOptions::default())
        .unwrap()
        .pumps
        .remove(0)
}

#[track_caller]
fn assert_curves_cross_at_duty(report: &PumpReport) {
    let (flow, head) = (report.crossing().flow, report.crossing().head_gain.unwrap());
    let is_duty = |at: f64, gain: f64| (at - flow).abs() < 1e-7 && (gain - head).abs() < 1e-4;
    assert!(
        report
            .system
            .points
            .iter()
            .any(|point| is_duty(point.flow, point.head)),
        "{report:#?}"
    );
    assert!(
        report
            .pump_curve
            .iter()
            .any(|point| is_duty(point.flow, point.head)),
        "{report:#?}"
    );
}

#[test]
fn the_duty_is_where_the_parabolas_cross() {
    let network = one_pump();
    let (duty, weight) = (
        first(&network).duty,
        network.environment().specific_weight(),
    );
    assert_near(duty.flow, 0.1);
    assert_near(duty.head_gain, 30.0);
    assert_near(duty.input_power, weight * 0.1 * 30.0 / 0.8);
    assert_near(duty.specific_energy, weight * 30.0 / 0.8);
    assert_near(duty.best_flow_ratio, 1.0);
    // Water at 20 °C boils at 2339 Pa.
    assert_within(duty.npsh_margin, (101_325.0 - 2339.0) / weight - 4.0, 1e-3);
}

#[test]
fn a_plain_main_gives_a_parabola() {
    let report = first(&one_pump());
    assert!(report.system.points.len() > 10);
    report
        .system
        .points
        .iter()
        .for_each(|point| assert_near(point.head, 20.0 + 1000.0 * point.flow * point.flow));
    assert_eq!(
        (report.system.least_flow, report.system.most_flow),
        (None, None)
    );
}

#[test]
fn a_demand_on_the_way_bends_the_curve_the_other_way() {
    let builder = lift()
        .node("Town", Junction::new(0.0).with_demand(0.05))
        .link("Spur", "D", "Town", resistance(1.0));
    let report = first(&builder.link("PU", "Sump", "D", pump(40.0)).build().unwrap());
    for point in &report.system.points {
        let to_top = point.flow - 0.05;
        assert_near(point.head, 20.0 + 1000.0 * to_top * to_top.abs());
    }
    assert_curves_cross_at_duty(&report);
}

#[test]
fn the_curves_cross_at_the_duty_for_every_drive_in_a_looped_network() {
    let main = |length| Pipe::new(length, 0.2, Wall::HazenWilliams(110.0));
    for drive in [
        pump(40.0).drive,
        PumpDrive::Power(3e4),
        PumpDrive::Head(35.0),
    ] {
        for status in [Status::Open, Status::Closed] {
            let mut builder = lift()
                .node("E", Junction::new(5.0).with_demand(0.02))
                .node("F", Junction::new(8.0).with_emitter(0.004, 0.5))
                .link("DE", "D", "E", main(400.0))
                .link("EF", "E", "F", main(300.0))
                .link("DF", "D", "F", main(900.0))
                .link("FT", "F", "Top", main(500.0).with_check_valve());
            builder.add_link(
                "Sump",
                "D",
                Link::new("PU", Pump::new(drive.clone())).with_status(status),
            );
            let report = first(&builder.build().unwrap());
            assert_eq!(report.if_started.is_some(), status == Status::Closed);
            assert!(report.crossing().flow > 0.01);
            assert_curves_cross_at_duty(&report);
        }
    }
}

#[test]
fn a_control_does_not_act_along_the_curve() {
    let mut builder = lift().link("PU", "Sump", "D", pump(40.0));
    builder.add_link(
        "D",
        "Sump",
        Link::new("Relief", resistance(100.0)).with_status(Status::Closed),
    );
    let pressure = 35.0 * builder.options.environment.specific_weight();
    builder.controls.push(Control::new(
        "Relief",
        Action::Open,
        Trigger::Pressure("D".into(), Side::Above, pressure),
    ));
    let last = *first(&builder.build().unwrap())
        .system
        .points
        .last()
        .unwrap();
    assert_near(last.head, 20.0 + 1000.0 * 0.19 * 0.19);
}

#[test]
fn demands_alone_make_the_curve_vertical() {
    let network = Network::builder()
        .node("Sump", Reservoir::new(0.0))
        .node("Town", Junction::new(0.0).with_demand(0.07))
        .link("PU", "Sump", "Town", pump(40.0))
        .build()
        .unwrap();
    let analysis = analyze_pumps(&network, &PumpOptions::default()).unwrap();
    assert_near(analysis.pumps[0].system.fixed_flow(), 0.07);
    assert_curves_cross_at_duty(&analysis.pumps[0]);
    assert!(codes(&analysis.outcome).contains(&"system-curve-vertical"));
}

#[test]
fn a_zone_takes_one_flow_only_while_every_other_way_in_or_out_is_shut() {
    let fixed_flow = |town: Junction, standby: Status| {
        let mut builder = Network::builder()
            .node("Sump", Reservoir::new(0.0))
            .node("Town", town.with_demand(0.07))
            .link("PU", "Sump", "Town", pump(40.0));
        builder.add_link(
            "Sump",
            "Town",
            Link::new("Standby", pump(40.0)).with_status(standby),
        );
        first(&builder.build().unwrap()).system.fixed_flow()
    };
    assert_near(fixed_flow(Junction::new(0.0), Status::Closed), 0.07);
    assert_eq!(fixed_flow(Junction::new(0.0), Status::Open), None);
    assert_eq!(
        fixed_flow(Junction::new(0.0).with_emitter(0.002, 0.5), Status::Closed),
        None
    );
}

#[test]
fn a_demand_and_a_flow_limit_bound_the_curve() {
    let network = junctions(&["V"])
        .node("Sump", Reservoir::new(0.0))
        .node("Top", Reservoir::new(20.0))
        .node("D", Junction::new(0.0).with_demand(0.03))
        .link("PU", "Sump", "D", pump(40.0))
        .link(
            "Limit",
            "D",
            "V",
            Valve::new(ValveKind::FlowControl, 0.2, 0.05),
        )
        .link("Main", "V", "Top", resistance(1000.0).with_check_valve())
        .build()
        .unwrap();
    let analysis = analyze_pumps(&network, &PumpOptions::default()).unwrap();
    let report = &analysis.pumps[0];
    assert_within(report.system.least_flow, 0.03, 1e-5);
    assert_near(report.system.most_flow, 0.08);
    assert!(
        report
            .system
            .points
            .iter()
            .all(|point| point.head <= 40.0 + 1e-6)
    );
    assert_curves_cross_at_duty(report);
    assert!(codes(&analysis.outcome).contains(&"system-curve-limited"));
}

#[test]
fn a_duty_may_lie_on_a_step_in_the_curve() {
    // A limited flow goes to the top, and no more moves until the head opens a way to 38 m.
    let network = lift()
        .node("E", Junction::new(0.0))
        .node("Hill", Reservoir::new(38.0))
        .link("PU", "Sump", "E", pump(40.0))
        .link(
            "Limit",
            "E",
            "D",
            Valve::new(ValveKind::FlowControl, 0.2, 0.06),
        )
        .link("Up", "E", "Hill", resistance(1000.0).with_check_valve());
    let report = first(&network.build().unwrap());
    assert_near(report.duty.head_gain, 36.4);
    assert_eq!(report.system.most_flow, None);
    assert_curves_cross_at_duty(&report);
}

#[test]
fn speeds_follow_the_affinity_laws() {
    let mut options = PumpOptions::default();
    options.speeds = vec![0.6, 0.9, 1.2];
    let report = analyze_pumps(&one_pump(), &options)
        .unwrap()
        .pumps
        .remove(0);
    assert_eq!(report.speeds[0].duty.cautions, ["pump-cannot-lift"]);
    for case in &report.speeds[1..] {
        let shut_off = 40.0 * case.duty.speed.powi(2);
        assert_near(case.duty.flow, ((shut_off - 20.0) / 2000.0).sqrt());
        assert_near(case.pump_curve[0].head, shut_off);
    }
}

#[test]
fn candidates_that_suit_come_first() {
    // Head over efficiency is 38.2 m for Weak, 38.6 for Right, 39.7 for Thirsty, 63 for Strong.
    let mut thirsty = pump(42.0);
    thirsty.npsh_required = Some(Npsh::Constant(12.0));
    let mut options = PumpOptions::default();
    options.candidates = [
        ("Weak", pump(38.0)),
        ("Thirsty", thirsty),
        ("Strong", pump(60.0)),
        ("Right", pump(41.0)),
    ]
    .map(|(id, pump)| (id.to_owned(), pump))
    .into();
    let ranked = |options: &PumpOptions| {
        let candidates = analyze_pumps(&one_pump(), options)
            .unwrap()
            .pumps
            .remove(0)
            .candidates;
        candidates
            .iter()
            .map(|each| {
                format!("{} {}", each.id, each.duty.cautions.join(" "))
                    .trim()
                    .to_owned()
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(
        ranked(&options),
        [
            "Right",
            "Strong",
            "Weak below-duty",
            "Thirsty npsh-insufficient"
        ]
    );
    (options.duty_flow, options.rank_by) = (Some(0.09), RankBy::NpshMargin);
    assert_eq!(
        ranked(&options),
        ["Weak", "Right", "Strong", "Thirsty npsh-insufficient"]
    );
}

#[test]
fn bad_requests_say_why() {
    let refusal = |change: fn(&mut PumpOptions)| {
        let mut options = PumpOptions::default();
        change(&mut options);
        analyze_pumps(&one_pump(), &options).unwrap_err().message
    };
    assert_eq!(
        refusal(|options| options.pumps.push("Main".into())),
        "Main is a pipe, not a pump"
    );
    assert!(refusal(|options| options.pumps.push("pu".into())).contains("did you mean PU?"));
    assert!(refusal(|options| options.speeds.push(1450.0)).contains("relative"));
    assert!(refusal(|options| options.speeds.push(f64::NAN)).contains("relative"));
}
