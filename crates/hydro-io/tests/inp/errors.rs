//! Each fault is reported once, at its word, with the cause.

use crate::*;

/// Lines to add, the word at fault in the last of them, and part of the message.
const FAULTS: &[(&str, &str, &str)] = &[
    ("[JUNCTONS]", "JUNCTONS", "did you mean [JUNCTIONS]?"),
    (
        "[JUNCTIONS]\nD 1O",
        "1O",
        "junction D: elevation must be a number, not 1O; did you mean 10?",
    ),
    ("[JUNCTIONS]\nD nan", "nan", "must be a number"),
    ("[JUNCTIONS]\nD 1e999", "1e999", "must be a number"),
    ("[JUNCTIONS]\nD 1\u{a0}2", "1", "no-break space"),
    ("[JUNCTIONS]\nA 1", "A", "same id"),
    (
        "[PATTERNS]\nday 1\n[JUNCTIONS]\nD 1 1 dai",
        "dai",
        "no pattern dai; did you mean day?",
    ),
    (
        "[RESERVOIRS]\nR2",
        "R2",
        "reservoir R2: the line ends before its head",
    ),
    ("[TANKS]\nT2 1 2 3", "3", "ends before its diameter"),
    (
        "[TANKS]\nT2 0 9 1 6 10",
        "9",
        "between the minimum, 1, and the maximum, 6",
    ),
    ("[TANKS]\nT2 0 2 1 6 10 0 W", "W", "no curve W"),
    ("[PIPES]\nX A", "A", "ends before its two nodes"),
    (
        "[PIPES]\n\"X 1\" A Q 1 1 1",
        "Q",
        "pipe X 1: there is no node Q",
    ),
    (
        "[PIPES]\nX A C 1 -200 1",
        "-200",
        "diameter must be above zero, not -200",
    ),
    ("[PIPES]\nX A C 1 1 1 0 Opne", "Opne", "did you mean OPEN?"),
    ("[PUMPS]\nX R A SPEED 1", "1", "needs HEAD"),
    ("[PUMPS]\nX R A HEAD", "HEAD", "ends before its value"),
    (
        "[CURVES]\nK 5 50",
        "5",
        "pump U: along its curve K, x must rise, but 5 follows 10",
    ),
    ("[CURVES]\nK 20 x", "x", "curve K: y must be a number"),
    ("[VALVES]\nX A C 100", "100", "ends before its type"),
    ("[VALVES]\nX A C 100 XYZ 1", "XYZ", "use one of PRV, PSV"),
    ("[DEMANDS]\nQ 1", "Q", "no node Q"),
    ("[EMITTERS]\nA -1", "-1", "zero or more"),
    ("[STATUS]\nP1 shut", "shut", "use OPEN, CLOSED or a number"),
    ("[STATUS]\n7 9 OPEN", "9", "no link has an id from 7 to 9"),
    ("[ENERGY]\nPump P1 Price 1", "P1", "is a pipe, not a pump"),
    (
        "[OPTIONS]\nHedloss D-W",
        "Hedloss",
        "did you mean HEADLOSS?",
    ),
    ("[OPTIONS]\nUnits litres", "litres", "not a known flow unit"),
    ("[TIMES]\nDuration 2 weeks", "2", "2 weeks is not a time"),
    ("[TIMES]\nStart Clocktime 13 AM", "13", "is not a time"),
    ("[CONTROLS]\nLINK U OPEN WHEN T LOW", "LINK", "AT TIME t"),
    (
        "[CONTROLS]\nLINK U OPEN IF NODE T UNDER 1",
        "UNDER",
        "control on U: UNDER is not a known comparison",
    ),
    (
        "[CONTROLS]\nLINK P3 OPEN AT TIME 1",
        "P3",
        "there is no link P3",
    ),
    ("[RULES]\nIF SYSTEM TIME > 1", "IF", "out of place"),
    (
        "[RULES]\nRULE 7",
        "7",
        "rule 7: it needs an IF line and a THEN line",
    ),
    (
        "[RULES]\nRULE 7\nIF PUMP U POWER > 1",
        "POWER",
        "not a known link attribute",
    ),
    (
        "[RULES]\nRULE 7\nIF TANK T LEVEL > 1 AND TANK T LEVEL < 2",
        "AND",
        "its own line",
    ),
    (
        "[RULES]\nRULE 7\nIF TANK T LEVEL => 1",
        "=>",
        "not a comparison",
    ),
    ("[PIPES]\nX\u{a0}A\u{a0}C", "X", "no-break space"),
];

#[test]
fn each_fault_is_found_at_its_word() {
    for (more, word, cause) in FAULTS {
        let text = format!("{TOWN}{more}");
        let [error] = &errors(&text)[..] else {
            panic!("{more}: {:#?}", errors(&text))
        };
        assert!(error.message.contains(cause), "{error}");
        assert_eq!(error.line, Some(text.lines().count()), "{error}");
        let from_column: String = text
            .lines()
            .last()
            .unwrap()
            .chars()
            .skip(error.column.unwrap() - 1)
            .collect();
        assert!(from_column.starts_with(word), "{error}");
    }
}

#[test]
fn all_faults_come_at_once_in_the_files_order() {
    let text = TOWN
        .replace("B 12 3", "B x y")
        .replace("P2 B T", "P2 B Q")
        .replace("PRV", "PRX");
    let found: Vec<_> = errors(&text)
        .iter()
        .map(|error| (error.line.unwrap(), error.code))
        .collect();
    assert_eq!(
        found,
        [
            (5, "invalid-value"),
            (5, "invalid-value"),
            (13, "unknown-id"),
            (17, "invalid-value")
        ]
    );
}

#[test]
fn another_kind_of_file_is_called_so() {
    assert!(
        errors("[general]\nname = x\n")[0]
            .message
            .contains("not an EPANET network")
    );
}
