//! Every form of control and rule.

use hydro_graph::{
    Action, Condition, Control, LinkAction, LinkAttribute, NodeAttribute, Relation, Rule, Side,
    Status, Subject, Trigger,
};

use crate::*;

fn control(line: &str) -> Control {
    town(&format!("[CONTROLS]\n{line}")).controls()[0].clone()
}

fn rule(lines: &str) -> Rule {
    town(&format!("[RULES]\nRULE first\n{lines}")).rules()[0].clone()
}

fn condition(words: &str) -> Condition {
    rule(&format!("IF {words}\nTHEN PUMP U STATUS IS OPEN"))
        .conditions
        .remove(0)
        .remove(0)
}

#[test]
fn a_node_gives_a_level_or_a_pressure() {
    let level = Trigger::Level("T".into(), Side::Below, 1.5);
    assert_eq!(
        control("LINK U OPEN IF NODE T BELOW 1.5"),
        Control::new("U", Action::Open, level)
    );
    let Trigger::Pressure(id, Side::Above, pressure) =
        control("pump U closed if junction A above 30").trigger
    else {
        panic!()
    };
    assert_eq!(id, "A");
    assert_close(pressure, 30.0 * WEIGHT);
}

#[test]
fn times_are_cut_to_seconds_as_in_epanet() {
    for (words, trigger) in [
        ("TIME 2.5", Trigger::Time(9000.0)),
        ("TIME 1:05", Trigger::Time(3899.0)),
        ("TIME 30:00:00", Trigger::Time(108_000.0)),
        ("TIME 90 MIN", Trigger::Time(5400.0)),
        ("TIME 3 hrs", Trigger::Time(10_800.0)),
        ("CLOCKTIME 12 AM", Trigger::ClockTime(0.0)),
        ("CLOCKTIME 12:30 PM", Trigger::ClockTime(45_000.0)),
        ("CLOCKTIME 3pm", Trigger::ClockTime(54_000.0)),
        ("CLOCKTIME 25", Trigger::ClockTime(3600.0)),
    ] {
        assert_eq!(
            control(&format!("LINK U OPEN AT {words}")).trigger,
            trigger,
            "{words}"
        );
    }
}

#[test]
fn a_number_means_what_suits_the_link() {
    let action = |words| control(&format!("LINK {words} AT TIME 1")).action.action;
    assert_eq!(
        [action("P1 0"), action("P1 2"), action("U 0.9")],
        [Action::Close, Action::Open, Action::Set(0.9)]
    );
    let Action::Set(pressure) = action("V 12") else {
        panic!()
    };
    assert_close(pressure, 12.0 * WEIGHT);
}

#[test]
fn controls_can_be_disabled_or_act_on_a_check_valve() {
    assert!(!control("LINK U OPEN AT TIME 6 AM DISABLED").enabled);
    assert!(control("LINK X CLOSED AT TIME 1\n[PIPES]\nX A C 1 1 1 0 CV").enabled);
}

#[test]
fn or_binds_tighter_than_and() {
    let rule = rule(
        "IF TANK T LEVEL > 1\nOR TANK T LEVEL > 2\nAND TANK T LEVEL > 3\nOR TANK T LEVEL > 4\n\
         AND TANK T LEVEL > 5\nTHEN PUMP U STATUS IS OPEN",
    );
    assert_eq!(
        rule.conditions.iter().map(Vec::len).collect::<Vec<_>>(),
        [2, 2, 1]
    );
}

#[test]
fn a_rule_with_every_clause() {
    let rule = rule(
        "if system time > 1\nthen pump U setting is 0.7\nand pipe P1 status is closed\n\
         else pipe P1 setting = 1\nand valve V status is open\npriority 2.5\ndisabled",
    );
    assert_eq!(
        rule.then,
        [
            LinkAction::new("U", Action::Set(0.7)),
            LinkAction::new("P1", Action::Close)
        ]
    );
    assert_eq!(
        rule.otherwise,
        ["P1", "V"].map(|id| LinkAction::new(id, Action::Open))
    );
    assert_eq!(
        (rule.id.as_str(), rule.priority, rule.enabled),
        ("first", 2.5, false)
    );
}

#[test]
fn conditions_go_to_si() {
    let node = |id: &str, attribute| Subject::Node(id.into(), attribute);
    let link = |id: &str, attribute| Subject::Link(id.into(), attribute);
    for (words, subject, relation, value) in [
        (
            "JUNCTION A DEMAND = 2",
            node("A", NodeAttribute::Demand),
            Relation::Equal,
            0.002,
        ),
        (
            "NODE A GRADE <> 50",
            node("A", NodeAttribute::Head),
            Relation::NotEqual,
            50.0,
        ),
        (
            "NODE A PRESSURE BELOW 2",
            node("A", NodeAttribute::Pressure),
            Relation::Less,
            2.0 * WEIGHT,
        ),
        (
            "TANK T LEVEL IS ABOVE 3",
            node("T", NodeAttribute::Level),
            Relation::Greater,
            3.0,
        ),
        (
            "TANK T FILLTIME <= 2",
            node("T", NodeAttribute::FillTime),
            Relation::LessOrEqual,
            7200.0,
        ),
        (
            "TANK T DRAINTIME < 1",
            node("T", NodeAttribute::DrainTime),
            Relation::Less,
            3600.0,
        ),
        (
            "PIPE P1 FLOW >= 8",
            link("P1", LinkAttribute::Flow),
            Relation::GreaterOrEqual,
            0.008,
        ),
        (
            "VALVE V SETTING NOT 3",
            link("V", LinkAttribute::Setting),
            Relation::NotEqual,
            3.0 * WEIGHT,
        ),
        (
            "SYSTEM DEMAND > 5",
            Subject::SystemDemand,
            Relation::Greater,
            0.005,
        ),
        (
            "SYSTEM TIME IS 1:05",
            Subject::Time,
            Relation::Equal,
            3899.0,
        ),
        (
            "SYSTEM CLOCKTIME >= 8 PM",
            Subject::ClockTime,
            Relation::GreaterOrEqual,
            72_000.0,
        ),
    ] {
        let Condition::Compare(read_subject, read_relation, read_value) = condition(words) else {
            panic!()
        };
        assert_eq!((read_subject, read_relation), (subject, relation));
        assert_close(read_value, value);
    }
}

#[test]
fn conditions_on_status() {
    assert_eq!(
        condition("VALVE V STATUS IS ACTIVE"),
        Condition::StatusIs("V".into(), Status::Active)
    );
    assert_eq!(
        condition("PUMP U STATUS IS NOT OPEN"),
        Condition::StatusIsNot("U".into(), Status::Open)
    );
}
