//! What is said of a JSON file that is wrong.

mod support;

use support::{EVERYTHING, assert_faults, refuse};

/// A sound network with `more` on its second line.
fn with(more: &str) -> String {
    format!(
        "{{\"reservoirs\": [{{\"id\": \"A\", \"head\": 9}}, {{\"id\": \"B\", \"head\": 1}}],\n{more}}}"
    )
}

fn link(list: &str, keys: &str) -> String {
    with(&format!(
        r#""{list}": [{{"id": "L", "from": "A", "to": "B", {keys}}}]"#
    ))
}

#[test]
fn all_faults_come_in_one_go_in_file_order_without_echoes() {
    let error = refuse(
        r#"{
        "pipes": [
          {"id": "P1", "from": "R", "to": "Farn", "lenght": 5, "diameter": "2 kPa", "material": "pvc"},
          {"id": "P2", "from": "R", "length": -5, "diameter": 1, "diameter": 2},
          {"id": "P1", "from": "R", "to": "Farm", "length": 5, "diameter": 1, "manning": 0.01, "roughness": 0}
        ],
        "junctions": [{"id": "Farm", "demand": [5], "pattern": "none"}, 7],
        "tanks": [{"id": "R", "level": "deep", "diameter": 4}]
        }"#,
    );
    assert_faults(
        &error,
        &[
            (3, "pipe P1: there is no node Farn; did you mean Farm?"),
            (3, "unknown key \"lenght\"; did you mean \"length\"?"),
            (3, "pipe P1: diameter: \"kPa\" is a unit of pressure"),
            (4, "pipe P2: it needs \"to\""),
            (4, "it needs one of \"material\", \"roughness\""),
            (4, "length must be above zero"),
            (4, "\"diameter\" is given twice"),
            (5, "same id"),
            (5, "both \"roughness\" and \"manning\""),
            (7, "junction Farm: demand: expected a number"),
            (7, "there is no pattern none"),
            (7, "expected an object"),
            (8, "tank R: level: \"deep\" is not a number"),
        ],
    );
}

#[test]
fn a_message_shows_its_line_with_a_caret() {
    let error = refuse(with("\t\"junctions\": [{\"id\": \"水\", \"demnad\": 1}]"));
    let expected = "net.json:2:28: junction 水: unknown key \"demnad\"; did you mean \"demand\"?
  line 2 | \"junctions\": [{\"id\": \"水\", \"demnad\": 1}]}
         |                            ^";
    assert_eq!(error.to_string(), expected);
    assert_eq!(
        (
            error.diagnostics[0].code,
            &error.diagnostics[0].elements[..]
        ),
        ("unknown-key", &["水".to_owned()][..])
    );
}

#[test]
fn a_files_text_cannot_steer_or_flood_the_terminal() {
    let long = "x".repeat(100_000);
    let shown = refuse(with(&format!(
        r#""junctions": [{{"id": "\u001b[2J", "{long}": 1}}]"#
    )))
    .to_string();
    assert!(!shown.contains('\x1b') && shown.len() < 2000, "{shown}");
}

#[test]
fn slips_of_syntax_come_with_their_mend() {
    for (text, words) in [
        (r#""title": "a" "version": 1"#, "a comma is missing"),
        (r#""title": “a”"#, "straight double quotes"),
        (r#"title: "a""#, "key in double quotes"),
        (r#""options": {"gravity": 9,81}"#, "decimal point"),
        (r#""options": {"gravity": 9.81 m}"#, "go in double quotes"),
        (r#""title": "C:\data""#, "backslash"),
        ("\"title\": \"a\n", "closing quote"),
        ("# note\n", "starts with //"),
        ("/* note", "never closed"),
        (r#""pipes": [,]"#, "expected value"),
        (r#""times": {"duration": 1"#, "cut short"),
    ] {
        assert_faults(&refuse(with(text)), &[(2, words)]);
    }
    assert_faults(&refuse("[TITLE]\nA town"), &[(1, "ends in .inp")]);
}

#[test]
fn keys_that_would_have_no_effect_are_refused() {
    for (list, keys, words) in [
        (
            "pumps",
            r#""head": 5, "fit": "linear""#,
            "only a pump with a curve",
        ),
        ("pumps", r#""head": 5, "efficiency": 70"#, "efficiency"),
        ("pumps", r#""curve": [[1, 2, 3]]"#, "two values"),
        (
            "valves",
            r#""type": "prv", "diameter": 1"#,
            "it needs \"setting\"",
        ),
        (
            "valves",
            r#""type": "prv", "diameter": 1, "setting": 1, "k": 2"#,
            "only a throttle",
        ),
        (
            "valves",
            r#""type": "fcv", "diameter": 1, "setting": "2 bar""#,
            "not of flow",
        ),
        (
            "valves",
            r#""type": "throtle", "diameter": 1, "k": 1"#,
            "did you mean \"throttle\"",
        ),
        (
            "valves",
            r#""type": "gpv", "diameter": 1, "curve": 3"#,
            "expected a list",
        ),
        (
            "fittings",
            r#""type": "sudden-expansion", "diameter": 2, "to_diameter": 1"#,
            "must end wider",
        ),
        (
            "fittings",
            r#""type": "gradual-expansion", "diameter": 1, "to_diameter": 2"#,
            "needs \"angle\"",
        ),
        (
            "fittings",
            r#""type": "exit", "diameter": 1, "to_diameter": 2"#,
            "only an expansion",
        ),
        (
            "pipes",
            r#""length": 1e999, "diameter": 1, "manning": 0.01"#,
            "not a finite number",
        ),
        (
            "pipes",
            r#""length": 1, "diameter": 1, "manning": 0.01, "fittings": [{"k": 1, "count": 1.5}]"#,
            "whole",
        ),
        (
            "pipes",
            r#""length": 1, "manning": 0.01, "section": {"shape": "ellipse", "width": 1}"#,
            "needs \"height\"",
        ),
    ] {
        assert_faults(&refuse(link(list, keys)), &[(2, words)]);
    }
    assert_faults(
        &refuse(with(r#""fluid": {"density": 900}"#)),
        &[(2, "\"viscosity\"")],
    );
    assert_faults(&refuse(with(r#""fluid": {"name": "oil"}"#)), &[(2, "oil")]);
    assert_faults(
        &refuse(with(r#""units": {"flow": "mm"}"#)),
        &[(2, "units: flow: \"mm\"")],
    );
}

#[test]
fn bad_statements_are_explained() {
    for (good, bad, words) in [
        ("T.level < 2", "T.levl < 2", "did you mean \"level\""),
        ("T.level < 2", "T.level 2", "needs one of"),
        ("T.level < 2", "P1.flow < 2", "write a rule"),
        ("T.level < 2", "Tx.level < 2", "no node Tx"),
        ("U1.speed = 80 %", "P1.setting = 2", "P1 has no setting"),
        ("U1.speed = 80 %", "U1.speed > 1", "an action is"),
        ("P1.status != open", "P1.status < open", "compared by"),
    ] {
        let error = refuse(EVERYTHING.replacen(good, bad, 1));
        let line = EVERYTHING
            .lines()
            .position(|line| line.contains(good))
            .unwrap()
            + 1;
        assert_faults(&error, &[(line, words)]);
    }
}

#[test]
fn one_cause_gives_one_message() {
    assert_faults(
        &refuse(with(r#""sewers": [], "version": 2"#)),
        &[(2, "version 1")],
    );
    let lost = link("pumps", r#""head": 5"#).replace("reservoirs", "reservoir");
    assert_faults(&refuse(lost), &[(1, "did you mean \"reservoirs\"")]);
}

#[test]
fn limits_are_stated_when_passed() {
    assert_faults(
        &refuse(with(&format!("\"title\": {}", "[".repeat(100_000)))),
        &[(2, "limit of 32")],
    );
    let crowd = with(&format!("\"junctions\": [{}0]", "0,".repeat(5_000_000)));
    assert_faults(&refuse(crowd), &[(2, "limit of 5000000")]);

    let flood = refuse(with(&format!("\"junctions\": [{}]", "0,".repeat(130))));
    assert_eq!(flood.diagnostics.len(), 101);
    assert_eq!(flood.diagnostics[100].message, "and 30 more faults");
}
