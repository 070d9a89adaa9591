//! `batch`, `fireflow`, `outages` and `sensitivity`.

use serde_json::json;

use crate::{Desk, ONE_PIPE, assert_near, darcy_flow, street};

/// The pipe of [`ONE_PIPE`] feeds a farm 30 m below its source, and a barn beyond that.
const FARM: &str = r#"{
  "fluid": {"density": 1000, "viscosity": 0.001},
  "reservoirs": [{"id": "Lake", "head": 30}],
  "junctions": [{"id": "Farm", "elevation": 0, "demand": "10 L/s"}, {"id": "Barn", "elevation": -5, "demand": "2 L/s"}],
  "pipes": [{"id": "Main", "from": "Lake", "to": "Farm", "length": 1000, "diameter": 0.2, "friction_factor": 0.02},
            {"id": "Spur", "from": "Farm", "to": "Barn", "length": 1000, "diameter": 0.2, "friction_factor": 0.02}]
}"#;

fn desk_with_scenarios() -> Desk {
    let desk = Desk::with(ONE_PIPE);
    desk.write(
        "s.csv",
        "scenario,Main.diameter (mm),Upper.head\nwide,300,\nbad,-1,\n=high,,50 m\n",
    );
    desk
}

#[test]
fn batch_goes_on_past_a_bad_scenario_and_says_so() {
    let ran = desk_with_scenarios().run("batch net.json s.csv --watch Main.flow --format json");
    let result = ran.json();
    assert_eq!((ran.exit, &result["status"]), (Some(1), &json!("unsolved")));
    let scenarios = result["scenarios"].as_array().unwrap();
    let statuses: Vec<_> = scenarios
        .iter()
        .map(|scenario| [&scenario["id"], &scenario["status"]])
        .collect();
    assert_eq!(
        json!(statuses),
        json!([["wide", "solved"], ["bad", "unsolved"], ["=high", "solved"]])
    );
    assert_near(
        &scenarios[0]["values"]["Main.flow"],
        darcy_flow(20.0, 0.3),
        1e-8,
    );
    assert_near(
        &scenarios[2]["values"]["Main.flow"],
        darcy_flow(40.0, 0.2),
        1e-8,
    );
    assert_eq!(result["problems"][0]["elements"], json!(["Main"]));
    assert!(ran.err.contains("scenario bad:"), "{}", ran.err);
}

#[test]
fn batch_prints_a_table_or_csv_in_the_chosen_units() {
    let desk = desk_with_scenarios();
    let ran = desk.run("batch net.json s.csv --watch Main.flow --units si");
    assert!(ran.out.contains("2 of 3 scenarios solved"));
    assert_eq!(ran.row("bad"), ["bad", "unsolved", "-", "invalid-value"]);
    let ran = desk.run("batch net.json s.csv --watch Main.flow --units si --format csv");
    let rows = ran.csv();
    assert_near(
        &rows[0]["Main.flow (L/s)"],
        1e3 * darcy_flow(20.0, 0.3),
        1e-4,
    );
    assert_eq!(
        (ran.exit, rows[2]["scenario"].as_str()),
        (Some(1), "'=high")
    );
}

#[test]
fn many_failures_are_counted_rather_than_listed() {
    let desk = Desk::with(ONE_PIPE);
    let rows: String = (0..25).map(|row| format!("s{row},-1\n")).collect();
    desk.write("s.csv", &format!("scenario,Main.length\n{rows}"));
    let ran = desk.run("batch net.json s.csv --watch Main.flow");
    assert_eq!(ran.err.lines().count(), 11);
    assert!(ran.err.contains("15 more scenarios not solved"));
}

#[test]
fn samples_are_the_same_on_any_threads_and_centre_on_the_demand() {
    let desk = Desk::with(&street(30));
    let run = |flags: &str| {
        desk.run(&format!(
            "batch net.json --samples 300 --watch P1.flow --format json {flags}"
        ))
    };
    let each = run("--each --threads 1");
    assert_eq!(each.json()["scenarios"][299]["id"], "300");
    assert_eq!(each.out, run("--each --threads 3").out);
    assert_ne!(each.out, run("--each --seed 2").out);
    let found = &run("--demand-spread 20% --percentiles 50").json()["statistics"][0];
    assert_near(&found["percentiles"][0]["value"], 30e-4, 3e-5);
    assert_near(&found["standard_deviation"], 0.2e-4 * 30f64.sqrt(), 1.5e-5);
}

#[test]
fn fireflow_finds_the_flow_and_warns_of_a_shortfall() {
    let desk = Desk::with(FARM);
    let ran = desk.run("fireflow net.json --residual 10m --required 45L/s --format json");
    let result = ran.json();
    let farm = &result["junctions"][0];
    assert_near(&farm["available_flow"], darcy_flow(20.0, 0.2) - 0.012, 1e-7);
    assert_near(&farm["residual_pressure"], 98_066.5, 1.0);
    assert_eq!(
        (ran.exit, &farm["limit"], &farm["limiting_node"]),
        (Some(0), &json!("residual"), &json!("Farm"))
    );
    assert_eq!(result["warnings"][0]["elements"], json!(["Barn"]));
    let rows = desk
        .run("fireflow net.json --nodes Farm --residual 10m --system-pressure 20m --format csv")
        .csv();
    assert_eq!((rows.len(), rows[0]["limiting_node"].as_str()), (1, "Barn"));
}

#[test]
fn fireflow_keeps_the_weakest_in_any_format() {
    let desk = Desk::with(FARM);
    let line = "fireflow net.json --nodes all --top 1";
    let rows = desk.run(&format!("{line} --format csv")).csv();
    assert_eq!((rows.len(), rows[0]["id"].as_str()), (1, "Barn"));
    let result = desk.run(&format!("{line} --format json")).json();
    assert_eq!(result["junctions"][0]["id"], "Barn");
    assert!(desk.run(line).out.contains("1 more"));
}

#[test]
fn a_pressure_of_a_few_pascals_draws_a_warning() {
    let desk = Desk::with(FARM);
    for flag in [
        "fireflow net.json --residual",
        "outages net.json --required-pressure",
    ] {
        let code = |value| {
            desk.run(&format!("{flag} {value} --format json")).json()["warnings"][0]["code"].clone()
        };
        assert_eq!(code("20"), "implausible-value");
        assert_eq!(code("20m"), json!(null));
    }
}

#[test]
fn outages_are_ranked_and_a_cut_off_junction_is_no_failure() {
    let desk = Desk::with(FARM);
    let ran = desk.run("outages net.json --links Spur,Main --format json");
    let outages = &ran.json()["outages"];
    assert_eq!((ran.exit, &outages[0]["id"]), (Some(0), &json!("Main")));
    assert_near(&outages[0]["demand_lost"], 0.012, 1e-9);
    assert_near(&outages[1]["demand_lost"], 0.002, 1e-9);
    let page = desk.run("outages net.json --top 1").out;
    assert!(
        page.contains("Main") && !page.contains("Spur") && page.contains("1 more"),
        "{page}"
    );
}

#[test]
fn sensitivity_follows_darcys_law_in_any_units() {
    let (desk, flow) = (Desk::with(ONE_PIPE), darcy_flow(20.0, 0.2));
    let first = &desk
        .run("sensitivity net.json Main.flow --format json")
        .json()["sensitivities"][0];
    assert_eq!(first["field"], "diameter");
    assert_near(&first["derivative"], 2.5 * flow / 0.2, 1e-6);
    let rows = desk
        .run("sensitivity net.json Main.flow --of diameter --units si --format csv")
        .csv();
    assert_eq!((rows.len(), rows[0]["unit"].as_str()), (1, "mm"));
    assert_near(
        &rows[0]["change_per_unit (L/s)"],
        2.5 * 1e3 * flow / 200.0,
        1e-5,
    );
    let cut_off = Desk::with(FARM)
        .run("sensitivity net.json Barn.head --set Main.status=closed --format json");
    assert_eq!(
        (cut_off.exit, &cut_off.json()["problems"][0]["code"]),
        (Some(1), &json!("unmet-demand"))
    );
}

#[test]
fn bad_requests_name_their_fault() {
    let desk = Desk::with(FARM);
    desk.write("s.csv", "scenario,Main.length\na,5\n");
    for (line, fault) in [
        ("batch net.json s.csv --watch Farm.presure", "pressure"),
        (
            "batch net.json s.csv --watch Farm.head -o s.csv",
            "is an input",
        ),
        ("batch net.json s.csv --watch Farm.head --seed 3", "--seed"),
        ("batch net.json --watch Farm.head", "SCENARIOS"),
        (
            "batch net.json --samples 5 --watch Farm.head --demand-spread 10",
            "a spread is",
        ),
        ("fireflow net.json --nodes Fram", "did you mean Farm"),
        ("fireflow net.json --nodes Lake", "no junction Lake"),
        ("fireflow net.json --residual 3L/s", "--residual"),
        ("fireflow net.json --max-flow 0", "above zero"),
        ("outages net.json --minimum-pressure 9bar", "pressure"),
        ("sensitivity net.json Main.velocity", "head, pressure"),
    ] {
        let ran = desk.run(line);
        assert!(
            ran.exit == Some(2) && ran.err.contains(fault),
            "{line}: {}",
            ran.err
        );
    }
}
