//! Water quality in each command and form.

use crate::{Desk, assert_near};

/// The main holds an hour of the demand, in which the chlorine falls to 1/e.
const DOSED: &str = r#"{
  "quality": {"analysis": "chemical", "chemical": "Chlorine", "bulk_reaction": "-1 /h"},
  "reservoirs": [{"id": "Works", "head": 50, "source": {"strength": "500 ug/L"}}],
  "junctions": [{"id": "Tap", "demand": "10 L/s", "initial_quality": "0.1 mg/L"}],
  "pipes": [{"id": "Main", "from": "Works", "to": "Tap", "length": 1145.9155902616465, "diameter": 0.2, "hazen_williams": 130}],
  "times": {"duration": "4 h"}
}"#;
const AT_TAP: f64 = 0.5e-3 / std::f64::consts::E;

#[test]
fn json_csv_and_the_summary_carry_it() {
    let desk = Desk::with(DOSED);
    let result = desk.run("simulate net.json --format json").json();
    assert_near(&result["nodes"][1]["quality"][0], 1e-4, 1e-12);
    assert_near(&result["nodes"][1]["quality"][4], AT_TAP, 1e-7);
    assert_near(&result["links"][0]["quality"][4], 0.5e-3 - AT_TAP, 1e-7);
    assert_near(&result["quality"]["extremes"][0]["quality"], AT_TAP, 1e-7);
    assert_near(&result["quality"]["balance"]["entered"], 0.072, 1e-9);
    let table = desk.run("simulate net.json --nodes Tap --format csv");
    assert!(
        table
            .out
            .lines()
            .next()
            .unwrap()
            .ends_with(",quality (mg/L)")
    );
    assert!(table.csv()[4]["quality (mg/L)"].starts_with("0.18"));
    let page = desk.run("simulate net.json");
    assert!(
        page.out
            .contains("Lowest residuals of Chlorine, from 2:00 on"),
        "{}",
        page.out
    );
    assert_eq!(page.err, "");
}

#[test]
fn the_flag_replaces_the_files_choice() {
    let desk = Desk::with(DOSED);
    let with = |choice: &str| {
        desk.run(&format!(
            "simulate net.json --format json --quality {choice}"
        ))
    };
    let age = with("age");
    assert_near(&age.json()["nodes"][1]["quality"][4], 3600.0, 1e-6);
    assert_eq!(age.err, "");
    assert_near(
        &with("trace:Works").json()["nodes"][1]["quality"][4],
        1.0,
        1e-12,
    );
    assert!(!with("none").out.contains("quality"));
    assert!(with("trace:Wroks").err.contains("did you mean Works?"));
    assert!(
        with("old")
            .err
            .contains("none, age, trace:NODE or chemical")
    );
}

#[test]
fn one_instant_has_a_steady_age_and_shares() {
    let desk = Desk::with(DOSED);
    let with = |choice: &str| desk.run(&format!("solve net.json --format json --quality {choice}"));
    let age = with("age").json();
    assert_near(&age["nodes"][1]["quality"], 3600.0, 1e-6);
    assert_near(&age["links"][0]["quality"], 1800.0, 1e-6);
    assert_near(
        &with("trace").json()["shares"][1]["sources"]["Works"],
        1.0,
        1e-12,
    );
    assert!(with("chemical").err.contains("needs a simulation"));
    assert!(
        !desk
            .run("solve net.json --format json")
            .out
            .contains("quality")
    );
}

#[test]
fn it_survives_conversion_and_a_wrong_unit_is_refused() {
    let desk = Desk::with(DOSED);
    desk.run("convert net.json net.inp");
    let result = desk
        .run("simulate net.inp --format json --nodes Tap")
        .json();
    assert_near(&result["nodes"][0]["quality"][4], AT_TAP, 1e-7);
    for (wrong, words) in [
        ("2 h", "not of concentration"),
        ("-1 mg/L", "initial_quality"),
    ] {
        let ran = Desk::with(&DOSED.replace("0.1 mg/L", wrong)).run("simulate net.json");
        assert!(ran.err.contains(words), "{}", ran.err);
    }
}
