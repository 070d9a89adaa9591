//! `hydro simulate`.

use serde_json::json;

use crate::{Desk, assert_near};

/// A pump of 20 L/s against a demand of 5 L/s, in a tank of 100 m²: the level rises 0.54 m an hour
/// until it reaches 3.35 m at 2:30, and then falls 0.18 m an hour.
const TOWER: &str = r#"{
  "reservoirs": [{"id": "Well", "head": 0}],
  "tanks": [{"id": "Tower", "elevation": 30, "level": 2, "max_level": 5, "diameter": 11.283791670955126}],
  "junctions": [{"id": "Town", "elevation": 0, "demand": "5 L/s"}],
  "pumps": [{"id": "Lift", "from": "Well", "to": "Tower", "flow": "20 L/s", "efficiency": 0.8}],
  "pipes": [{"id": "Main", "from": "Tower", "to": "Town", "length": 100, "diameter": 0.1, "hazen_williams": 130}],
  "controls": [{"if": "Tower.level > 3.35 m", "then": "Lift.status = closed"}],
  "times": {"duration": "4 h"}
}"#;
const LEVELS: [f64; 5] = [2.0, 2.54, 3.08, 3.26, 3.08];

#[test]
fn json_has_series_a_summary_and_events() {
    let ran = Desk::with(TOWER)
        .run("simulate net.json --format json --nodes Tower,Town --links Lift --events");
    let result = ran.json();
    assert_eq!(
        result["times"],
        json!([0.0, 3600.0, 7200.0, 10800.0, 14400.0])
    );
    for (at, level) in LEVELS.into_iter().enumerate() {
        assert_near(&result["nodes"][0]["level"][at], level, 1e-4);
        assert_near(&result["nodes"][1]["demand"][at], 0.005, 1e-9);
    }
    assert_eq!(
        result["links"][0]["status"],
        json!(["open", "open", "open", "closed", "closed"])
    );
    assert_near(&result["balance"]["supplied"], 180.0, 0.01);
    assert_near(&result["balance"]["delivered"], 72.0, 0.01);
    assert_near(&result["pumps"][0]["running_time"], 9000.0, 0.1);
    assert_near(&result["events"][0]["time"], 9000.0, 0.1);
    assert_eq!(ran.out.matches("\"problems\"").count(), 1);
}

#[test]
fn naming_one_kind_selects_nothing_of_the_other() {
    let desk = Desk::with(TOWER);
    let counts = |flags: &str| {
        let result = desk
            .run(&format!("simulate net.json --format json {flags}"))
            .json();
        ["nodes", "links"].map(|key| result[key].as_array().unwrap().len())
    };
    assert_eq!(counts(""), [3, 2]);
    assert_eq!(counts("--nodes Town,Town --nodes Well"), [2, 0]);
    assert_eq!(counts("--links all"), [0, 2]);
}

#[test]
fn csv_has_a_row_for_each_element_and_time() {
    let desk = Desk::with(TOWER);
    let rows = desk
        .run("simulate net.json --format csv --nodes Tower --links Main")
        .csv();
    assert_eq!(rows.len(), 10);
    for (hour, pair) in rows.chunks(2).enumerate() {
        assert_near(&pair[0]["time (s)"], 3600.0 * hour as f64, 0.0);
        assert_near(&pair[0]["level (m)"], LEVELS[hour], 1e-4);
        assert_eq!(pair[1]["flow (L/s)"], "5");
    }
    let events = desk.run("simulate net.json --format csv --events").csv();
    assert_eq!(
        (events.len(), &*events[0]["id"], &*events[0]["change"]),
        (1, "Lift", "closed")
    );
}

#[test]
fn the_page_summarises_and_lists_what_is_asked_for() {
    let desk = Desk::with(TOWER);
    let ran = desk.run("simulate net.json");
    assert_eq!(
        ran.row("Tower"),
        ["Tower", "2.000", "2.000", "3.350", "3.080"]
    );
    assert_eq!(ran.row("Lift")[..4], ["Lift", "2:30", "0", "180.0"]);
    assert!(!ran.out.contains("Events") && !ran.out.contains("Series"));
    assert_eq!(
        desk.run("simulate net.json --events").row("2:30")[1..3],
        ["Lift", "closed"]
    );
    assert_eq!(
        desk.run("simulate net.json --nodes Tower --links Lift")
            .row("1:00"),
        ["1:00", "2.540", "20.00"]
    );
}

#[test]
fn a_dry_tank_exits_1_and_says_from_when() {
    // 335 m³ at 5 L/s lasts 67,000 s after the pump stops.
    let ran = Desk::with(TOWER).run("simulate net.json --duration 1d --format json --nodes Town");
    let result = ran.json();
    assert_eq!(ran.exit, Some(1));
    assert_near(&result["interruptions"][0]["start"], 76_000.0, 1.0);
    assert!(result["nodes"][0]["head"][21].is_number() && result["nodes"][0]["head"][22].is_null());
}

#[test]
fn stepping_overrides_the_files_own() {
    // The level follows Torricelli's law, √h = 2 − kt; one explicit step gives h = 4 − 4kt instead.
    let desk = Desk::with(
        r#"{"tanks": [{"id": "T", "elevation": 0, "level": 4, "max_level": 5, "diameter": 5}],
            "reservoirs": [{"id": "R", "head": 0}], "times": {"duration": "1 h"},
            "pipes": [{"id": "P", "from": "T", "to": "R", "length": 2.5, "diameter": 0.05, "friction_factor": 0.02}]}"#,
    );
    let kt = 0.5 * (0.05f64 / 5.0).powi(2) * (2.0 * 9.80665f64).sqrt() * 3600.0;
    let last = |flags: &str| {
        desk.run(&format!("simulate net.json --format json {flags}"))
            .json()["tanks"][0]["last"]
            .clone()
    };
    assert_near(last(""), (2.0 - kt).powi(2), 1e-3);
    assert_near(last("--stepping epanet"), 4.0 - 4.0 * kt, 1e-6);
}
