//! Tables, CSV, files and pipes.

use std::process::Stdio;

use unicode_width::UnicodeWidthStr;

use crate::{Desk, ONE_PIPE, command, street};

#[test]
fn the_extension_picks_the_format_unless_a_flag_does() {
    let desk = Desk::with(ONE_PIPE);
    let choices = [
        ("a.json", "", "json"),
        ("b.CSV", "", "csv"),
        ("c.txt", "", "table"),
        ("d.json", "--format csv", "csv"),
    ];
    for (name, flag, format) in choices {
        let ran = desk.run(&format!("solve net.json -o {name} {flag}"));
        assert_eq!((ran.exit, ran.out.as_str()), (Some(0), ""));
        assert_eq!(
            desk.read(name),
            desk.run(&format!("solve net.json --format {format}")).out
        );
    }
}

#[test]
fn a_name_that_promises_another_kind_of_file_is_refused() {
    let desk = Desk::with(ONE_PIPE);
    for (command, name) in [
        ("solve", "a.xlsx"),
        ("solve", "a.SVG"),
        ("report", "a.json"),
    ] {
        let ran = desk.run(&format!("{command} net.json -o {name}"));
        assert_eq!((ran.exit, desk.path(name).exists()), (Some(2), false));
    }
    let insisted = desk.run("solve net.json -o a.xls --format csv");
    assert_eq!(
        (insisted.exit, desk.path("a.xls").exists()),
        (Some(0), true)
    );
}

#[test]
fn the_input_is_never_overwritten() {
    let desk = Desk::with(ONE_PIPE);
    for line in [
        "solve net.json -o ./net.json",
        "simulate net.json -o net.json",
        "convert net.json net.json",
    ] {
        assert_eq!(desk.run(line).exit, Some(2), "{line}");
        assert_eq!(desk.read("net.json"), ONE_PIPE);
    }
}

#[test]
fn a_failed_command_leaves_the_old_file_and_nothing_else() {
    let desk = Desk::with(ONE_PIPE);
    desk.write("out.csv", "yesterday's results");
    assert_eq!(
        desk.run("simulate net.json --nodes Nowhere -o out.csv")
            .exit,
        Some(2)
    );
    assert_eq!(desk.read("out.csv"), "yesterday's results");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::with(&street(50));
    let lines = [
        "solve net.json",
        "solve net.json --format json",
        "solve net.json --format csv",
        "simulate net.json --duration 30d --format csv",
        "simulate net.json --duration 1d --format json",
        "convert net.json",
        "schema",
        "completions bash",
        "--help",
    ];
    for line in lines {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = command(&desk.path(""));
        let ended = command
            .args(line.split(' '))
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&ended.stderr);
        assert_eq!(ended.status.code(), Some(0), "{line}: {said}");
        assert!(
            said.lines().all(|line| line.starts_with("warning")),
            "{line}: {said}"
        );
    }
}

#[test]
fn csv_text_stays_text() {
    for id in ["=1+1", "+1", "-1", "@SUM(A1)"] {
        let rows = Desk::with(&ONE_PIPE.replace("Upper", id))
            .run("solve net.json --format csv")
            .csv();
        assert_eq!(rows[0]["id"], format!("'{id}"));
        assert_eq!(rows[2]["from"], format!("'{id}"));
        assert!(
            rows[0]["demand (L/s)"].starts_with('-'),
            "a negative number is still a number"
        );
    }
    let rows = Desk::with(&ONE_PIPE.replace("Main", r#"a, \"b\""#))
        .run("solve net.json --format csv")
        .csv();
    assert_eq!(rows[2]["id"], "a, \"b\"");
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let desk = Desk::with(&ONE_PIPE.replacen('{', r#"{"title": "red\u001b[31m","#, 1));
    assert!(desk.run("solve net.json").out.starts_with(r"red\u{1b}[31m"));
    let ran = desk.run("simulate net.json --nodes \u{1b}[2J");
    assert!(ran.err.contains(r"\u{1b}[2J"), "{}", ran.err);
}

#[test]
fn columns_line_up_under_wide_characters() {
    let ran = Desk::with(&ONE_PIPE.replace("Upper", "配水池配水池")).run("solve net.json");
    let rows = ran
        .out
        .lines()
        .filter_map(|line| line.split_once("reservoir"));
    assert_eq!(
        rows.map(|(before, _)| before.width()).collect::<Vec<_>>(),
        [16, 16]
    );
}

#[test]
fn a_trickle_beside_a_torrent_is_not_shown_as_zero() {
    let ran = Desk::with(&street(3)).run("solve net.json --set J2.demand=2 --set J3.demand=1e-7");
    assert_eq!(ran.row("P3")[3], "1.0e-4");
}

#[test]
fn a_large_network_gets_an_overview_unless_all_is_asked_for() {
    let desk = Desk::with(&street(400));
    let overview = desk.run("solve net.json");
    assert!(overview.out.lines().count() < 50);
    assert_eq!(overview.row("to"), ["to", "junctions", "40", "L/s"]);
    let first_under = |heading| {
        overview
            .out
            .lines()
            .skip_while(|&line| line != heading)
            .nth(3)
            .unwrap()
    };
    assert!(first_under("Lowest pressures").starts_with("  J400 "));
    assert!(first_under("Highest pressures").starts_with("  J1 "));
    assert!(first_under("Highest velocities").starts_with("  P1 "));
    assert_eq!(desk.run("solve net.json --all").row("P200")[3], "20.10");
}

#[test]
fn plots_take_their_format_from_the_extension() {
    let desk = Desk::with_example("small-town.json");
    assert_eq!(
        desk.run("simulate net.json --links Duty --plot a.svg").exit,
        Some(0)
    );
    assert!(desk.read("a.svg").contains("Duty") && !desk.read("a.svg").contains("Assist"));
    assert_eq!(
        desk.run("simulate net.json --format csv --plot b.svg").exit,
        Some(0)
    );
    assert!(
        ["Tower", "Duty", "Assist"]
            .iter()
            .all(|id| desk.read("b.svg").contains(id))
    );
    let desk = Desk::with(ONE_PIPE);
    assert_eq!(desk.run("solve net.json --plot map.PNG").exit, Some(0));
    assert!(
        std::fs::read(desk.path("map.PNG"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
    assert_eq!(desk.run("solve net.json --plot map.pdf").exit, Some(2));
}

#[test]
fn geojson_has_a_feature_for_each_element() {
    let result = Desk::with(ONE_PIPE)
        .run("solve net.json --format geojson")
        .json();
    assert_eq!(result["type"], "FeatureCollection");
    assert_eq!(result["features"].as_array().unwrap().len(), 3);
}

#[test]
fn threads_do_not_change_a_large_result() {
    let desk = Desk::with(&street(3500));
    let ran = desk.run("solve net.json --format json --threads 2");
    assert_eq!(ran.json()["links"][3499]["id"], "P3500");
    assert!(ran.out == desk.run("solve net.json --format json --threads 1").out);
}
