//! `--fields`, and results as Parquet. The Python package's tests read those files with pandas.

use crate::{Desk, ONE_PIPE, assert_near, darcy_flow};

fn keys(record: &serde_json::Value) -> Vec<&str> {
    record
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect()
}

#[test]
fn every_format_has_the_chosen_fields_and_no_other_result() {
    let (desk, flow) = (Desk::with(ONE_PIPE), darcy_flow(20.0, 0.2));
    for command in ["solve", "simulate"] {
        let run = |format| {
            desk.run(&format!(
                "{command} net.json --fields flow,head --format {format}"
            ))
        };
        let json = run("json").json();
        assert_eq!(keys(&json["nodes"][0]), ["id", "kind", "head"]);
        assert_eq!(
            keys(&json["links"][0]),
            ["id", "kind", "from", "to", "flow"]
        );
        let csv = run("csv");
        let header = csv.out.lines().next().unwrap();
        assert_eq!(
            header.trim_start_matches("time (s),"),
            "id,kind,from,to,flow (L/s),head (m)"
        );
        assert_near(&csv.csv()[2]["flow (L/s)"], 1e3 * flow, 1e-6);
        assert_eq!(
            [&csv.csv()[0]["head (m)"], &csv.csv()[0]["flow (L/s)"]],
            ["30", ""]
        );
        let page = run("table").out;
        assert!(
            page.contains("62.22") && !page.contains("velocity"),
            "{page}"
        );
    }
    let layer = desk
        .run("solve net.json --fields status --format geojson")
        .json();
    let main = keys(&layer["features"][2]["properties"]);
    assert!(main.contains(&"status") && main.contains(&"length") && !main.contains(&"flow"));
}

#[test]
fn a_field_that_cannot_be_written_is_refused() {
    let desk = Desk::with(ONE_PIPE);
    for (fields, cause) in [
        ("headloss", "did you mean head_loss?"),
        ("colour", "choose from status, head, pressure"),
        ("quality", "none is followed"),
        ("id", "name a result"),
        ("head,,flow", "a name is missing"),
    ] {
        for command in ["solve", "simulate"] {
            let ran = desk.run(&format!(
                "{command} net.json --fields {fields} -o out.parquet"
            ));
            assert_eq!(ran.exit, Some(2));
            assert!(ran.err.contains(cause), "{}", ran.err);
            assert!(!desk.path("out.parquet").exists());
        }
    }
    let aged = desk.run("solve net.json --quality age --fields quality --format json");
    assert_eq!(keys(&aged.json()["nodes"][0]), ["id", "kind", "quality"]);
}

#[test]
fn a_command_without_parquet_says_which_have_it() {
    let ran = Desk::with(ONE_PIPE).run("outages net.json -o out.parquet");
    assert_eq!(ran.exit, Some(2));
    assert!(ran.err.contains("solve, simulate and batch"), "{}", ran.err);
}

#[test]
fn a_table_in_the_place_of_the_results_has_no_fields_to_choose() {
    let desk = Desk::with(ONE_PIPE);
    for command in [
        "simulate net.json --events",
        "solve net.json --trace",
        "solve net.json --loops",
        "solve net.json --quality trace",
    ] {
        for (format, exit) in [("csv", 2), ("parquet", 2), ("json", 0)] {
            let ran = desk.run(&format!("{command} --fields head -o out.{format}"));
            assert_eq!(ran.exit, Some(exit), "{command}: {}", ran.err);
            assert_eq!(ran.err.contains("--fields"), exit == 2);
        }
    }
}
