//! The shared flags and the exit statuses.

use crate::{Desk, ONE_PIPE, assert_near, darcy_flow, street};

#[test]
fn set_changes_inputs_with_or_without_units() {
    let ran = Desk::with(ONE_PIPE)
        .run("solve net.json --format json --set Main.diameter=10cm --set Upper.head=55");
    assert_eq!(ran.exit, Some(0));
    assert_near(&ran.json()["links"][0]["flow"], darcy_flow(45.0, 0.1), 1e-8);
}

#[test]
fn units_change_tables_but_not_json() {
    let (desk, flow) = (Desk::with(ONE_PIPE), darcy_flow(20.0, 0.2));
    let gpm = flow * 60.0 / 3.785_411_784e-3;
    assert_eq!(
        desk.run("solve net.json").row("Main")[3],
        format!("{:.2}", flow * 1e3)
    );
    assert_eq!(
        desk.run("solve net.json --units us").row("Main")[3],
        format!("{gpm:.1}")
    );
    assert_near(
        &desk.run("solve net.json --units us --format csv").csv()[2]["flow (gpm)"],
        gpm,
        1e-4,
    );
    assert_near(
        &desk.run("solve net.json --units us --format json").json()["links"][0]["flow"],
        flow,
        1e-8,
    );
}

#[test]
fn messages_follow_the_chosen_units() {
    let ran = Desk::with(&street(2)).run("solve net.json --set J2.elevation=85 --units us");
    assert_eq!(ran.exit, Some(0));
    assert!(
        ran.err.starts_with("warning[negative-pressure]") && ran.err.contains("psi"),
        "{}",
        ran.err
    );
}

#[test]
fn every_method_finds_the_same_flows() {
    let desk = Desk::with_example("small-town.json");
    let plain = desk.run("solve net.json --format json --plain").json();
    for solver in ["automatic", "schedule", "cholesky", "supernodal"] {
        let fast = desk
            .run(&format!(
                "solve net.json --format json --threads 2 --linear-solver {solver}"
            ))
            .json();
        for (at, link) in plain["links"].as_array().unwrap().iter().enumerate() {
            assert_near(
                &fast["links"][at]["flow"],
                link["flow"].as_f64().unwrap(),
                1e-6,
            );
        }
    }
}

#[test]
fn a_cut_off_junction_exits_1_with_the_rest_solved() {
    let desk = Desk::with(&street(2));
    let ran = desk.run("solve net.json --format json --set P2.status=closed");
    let result = ran.json();
    assert_eq!(
        (ran.exit, result["status"].as_str()),
        (Some(1), Some("unsolved"))
    );
    assert!(
        result["problems"][0]["elements"]
            .as_array()
            .unwrap()
            .contains(&"J2".into())
    );
    assert!(
        result["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .all(|node| node["head"].is_null() == (node["id"] == "J2"))
    );
    assert!(ran.err.contains("problem[unmet-demand]"));
    for format in ["table", "csv"] {
        assert_eq!(
            desk.run(&format!(
                "solve net.json --format {format} --set P2.status=closed"
            ))
            .exit,
            Some(1)
        );
    }
}

#[test]
fn bad_input_exits_2_and_says_why_in_both_streams() {
    let desk = Desk::with(ONE_PIPE);
    let lines = [
        ("solve missing.json", "missing.json"),
        ("solve net.json --set Mian.length=5", "Main"),
        ("solve net.json --set Main.diameter=-1", "diameter"),
        ("solve net.json --set Main.length=5psi", "psi"),
        ("solve net.json --threads 0", "--threads"),
        ("solve net.json --colour", "--colour"),
        ("solve net.json -o nowhere/out.json", "nowhere"),
        ("simulate net.json --nodes Uper", "Upper"),
        ("simulate net.json --duration -1h", "--duration"),
    ];
    for (line, cause) in lines {
        let ran = desk.run(line);
        assert_eq!((ran.exit, ran.out.as_str()), (Some(2), ""), "{line}");
        assert!(ran.err.contains(cause), "{line}: {}", ran.err);
        let result = desk.run(&format!("{line} --format json")).json();
        assert_eq!(result["status"], "invalid");
        assert!(
            result["problems"][0]["message"]
                .as_str()
                .unwrap()
                .contains(cause)
                || result["problems"][0]["file"] == cause,
            "{line}"
        );
    }
}

#[test]
fn a_fault_in_a_file_has_its_line_in_json() {
    let result = Desk::with(&ONE_PIPE.replace("length", "lenght"))
        .run("solve net.json --format=json")
        .json();
    assert!(
        result["problems"]
            .as_array()
            .unwrap()
            .iter()
            .any(|fault| fault["line"] == 4 && fault["file"] == "net.json")
    );
}

#[test]
fn the_readers_warnings_join_the_result() {
    let desk = Desk::with(ONE_PIPE);
    desk.write(
        "net.inp",
        "[RESERVOIRS]\nR 10\n[JUNCTIONS]\nJ 0 1\n[PIPES]\nP R J 10 12 100\n[VENDOR]\nx\n",
    );
    let ran = desk.run("solve net.inp --format json");
    assert_eq!(ran.exit, Some(0));
    assert!(
        ran.json()["warnings"][0]["message"]
            .as_str()
            .unwrap()
            .contains("VENDOR")
    );
    assert!(ran.err.contains("VENDOR"));
}

#[test]
fn every_command_has_help_with_examples() {
    let desk = Desk::with(ONE_PIPE);
    let help = desk.run("--help");
    let listing = help
        .out
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names = listing.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<&str> = names
        .filter(|&name| !["", "help"].contains(&name))
        .collect();
    assert!(names.contains(&"solve") && names.contains(&"completions"));
    for name in names {
        let ran = desk.run(&format!("{name} --help"));
        assert_eq!(ran.exit, Some(0));
        assert!(
            ran.out
                .split("Examples:")
                .nth(1)
                .is_some_and(|rest| rest.contains(&format!("hydro {name}"))),
            "{name}"
        );
    }
}

#[test]
fn set_warns_when_a_control_has_the_last_word() {
    let desk = Desk::with(include_str!("../../../../networks/small-town.json"));
    let warnings = |set: &str| {
        desk.run(&format!("solve net.json --format json --set {set}"))
            .json()["warnings"]
            .to_string()
    };
    assert!(warnings("Duty.status=closed --set Tower.level=2").contains("Duty.controls=off"));
    assert!(!warnings("Duty.status=closed").contains("set-under-control"));
    for study in [
        "outages net.json",
        "batch net.json --samples 2 --watch Duty.flow",
    ] {
        let ran = desk.run(&format!(
            "{study} --set Duty.status=closed --set Tower.level=2"
        ));
        assert!(ran.err.contains("Duty.controls=off"), "{study}");
    }
}

const IN_INCHES: &str =
    "[RESERVOIRS]\nLake 250\n[JUNCTIONS]\nFarm 100 150\n[PIPES]\nMain Lake Farm 3000 4 120";

#[test]
fn a_bare_number_is_doubted_once_where_the_file_has_another_unit() {
    let desk = Desk::with(ONE_PIPE);
    desk.write("us.inp", IN_INCHES);
    desk.write("wider.csv", "scenario,Main.diameter\na,6\nb,8");
    for line in [
        "solve us.inp --set Main.diameter=6 --set Main.length=6",
        "sweep us.inp --vary Main.diameter=6,8 --watch Farm.head",
        "find us.inp --vary Main.diameter --until Farm.head=70m --max 6",
        "batch us.inp wider.csv --watch Farm.head",
    ] {
        let err = desk.run(line).err;
        assert_eq!(err.matches("[bare-number]").count(), 1, "{line}: {err}");
        assert!(err.contains("6 m, and not 6 in"), "{line}: {err}");
    }
    assert!(
        desk.run("simulate us.inp --duration 24")
            .err
            .contains("24 s, and not 24 h")
    );
    for line in [
        "solve us.inp --set Main.diameter=6in --set Main.roughness=100 --set Farm.demand=0",
        "solve net.json --set Main.diameter=0.3",
    ] {
        assert_eq!(desk.run(line).err, "", "{line}");
    }
}

#[test]
fn find_and_sweep_hold_the_speed_that_a_control_would_reset() {
    let desk = Desk::with(
        r#"{"reservoirs": [{"id": "Well", "head": 0}, {"id": "Top", "head": 9}],
            "pumps": [{"id": "U", "from": "Well", "to": "Top", "flow": 0.01, "status": "closed"}],
            "controls": [{"if": "time = 0", "then": "U.status = open"}]}"#,
    );
    let found = desk
        .run("find net.json --vary U.speed --until U.flow=7L/s --format json")
        .json();
    assert_near(&found["value"], 0.7, 1e-6);
    let swept = desk
        .run("sweep net.json --vary U.speed=0.5,0.6 --watch U.flow --format json")
        .json();
    assert_near(&swept["points"][1]["values"]["U.flow"], 0.006, 1e-9);
}

#[test]
fn the_trace_and_the_loops_come_in_every_format() {
    let desk = Desk::with(ONE_PIPE);
    let json = desk
        .run("solve net.json --trace --loops --format json")
        .json();
    assert_eq!(json["trace"].as_array().unwrap().len(), json["iterations"]);
    assert_near(&json["loops"][0]["sum"], 20.0, 1e-6);
    assert_near(
        &json["loops"][0]["links"][0]["flow"],
        darcy_flow(20.0, 0.2),
        1e-9,
    );
    let plain = desk.run("solve net.json --format json").json();
    assert!(plain.get("trace").is_none() && plain.get("loops").is_none());

    assert_eq!(
        desk.run("solve net.json --trace --format csv").csv()[0]["strategy"],
        "newton"
    );
    assert_near(
        &desk.run("solve net.json --loops --format csv").csv()[0]["head_loss (m)"],
        20.0,
        1e-6,
    );
    assert_eq!(
        desk.run("solve net.json --loops").row("sum"),
        ["sum", "20.00"]
    );
}
