//! The same network, written in the ways that people and older programs write it.

use hydro_graph::{NodeKind, PumpDrive};

use crate::*;

#[test]
fn layout_does_not_matter() {
    let sections: Vec<&str> = TOWN.split('[').skip(1).collect();
    let curves_first = [7, 4, 5, 6, 1, 2, 3, 0]
        .map(|at| format!("[{}", sections[at]))
        .concat();
    for text in [
        curves_first,
        TOWN.replace('\n', "\r\n"),
        TOWN.replace('\n', " ;\n\n\t")
            .replace("\tP2", "; note [PIPES]\nP2"),
        TOWN.replace(' ', " \t "),
        TOWN.replace("[JUNCTIONS]", "[ Junc ]")
            .replace("Units LPS", "units lps")
            .replace("PRV", "prv"),
        TOWN.replace("P1 A B", r#""P1" "A" "B""#),
        format!("{TOWN}[END]\n[PIPES]\nX A B 1 1 1\n\u{1a}"),
    ] {
        assert_same(&load(&text).network, &town(""));
    }
}

#[test]
fn ids_and_lines_have_no_limits() {
    let (long, factors) = ("n".repeat(300), " 1.5".repeat(500));
    let network = town(&format!(
        "[JUNCTIONS]\n{long} 1\n\"Old mill; east\" 7\n[PATTERNS]\nday{factors}"
    ));
    assert_eq!(
        (
            junction(&network, &long).elevation,
            junction(&network, "Old mill; east").elevation
        ),
        (1.0, 7.0)
    );
    assert_eq!(network.patterns()[0].factors.len(), 500);
}

#[test]
fn a_comma_is_decimal_unless_it_could_mark_thousands() {
    let elevation = |lines| junction(&town(&format!("[JUNCTIONS]\n{lines}")), "D").elevation;
    assert_eq!(
        [
            elevation("D 1,5"),
            elevation("D 0,125"),
            elevation("D 1,500 2,5")
        ],
        [1.5, 0.125, 1.5]
    );
    for lines in ["D 1,500", "D 1,500 2,5\nE 3.5"] {
        let message = errors(&format!("{TOWN}[JUNCTIONS]\n{lines}"))
            .remove(0)
            .message;
        assert_eq!(
            message,
            "junction D: elevation 1,500 is ambiguous; write 1.500 or 1500"
        );
    }
}

#[test]
fn pumps_given_by_numbers_alone() {
    let network = town("[PUMPS]\nW R A 5\nX R A 45 10\nY R A 50 45 10 20 30\nZ R A POWER 5");
    assert!(matches!(
        pump(&network, "W").drive,
        PumpDrive::HydraulicPower(_)
    ));
    assert_eq!(pump(&network, "W"), pump(&network, "Z"));
    assert_eq!(pump(&network, "X").drive, pump(&network, "U").drive);
    assert_eq!(
        pump(&network, "Y").curve().unwrap().points(),
        [(0.0, 50.0), (0.01, 45.0), (0.03, 20.0)]
    );
}

#[test]
fn the_later_demand_multiplier_wins() {
    let (old, new) = (
        "[DEMANDS]\nMULTIPLY 2\n",
        "[OPTIONS]\nDemand Multiplier 3\n",
    );
    let multiplier = |first, second| {
        town(&format!("{first}{second}"))
            .options()
            .demand_multiplier
    };
    assert_eq!((multiplier(old, new), multiplier(new, old)), (3.0, 2.0));
}

#[test]
fn reservoirs_and_tanks_under_each_others_header() {
    let network = town("[TANKS]\nR2 70\n[RESERVOIRS]\nT2 40 2 1 6 10");
    assert!(matches!(node(&network, "R2").kind, NodeKind::Reservoir(_)));
    assert_eq!(node(&network, "T2").kind, node(&network, "T").kind);
}

#[test]
fn whatever_is_skipped_or_assumed_is_said() {
    for (more, expected) in [
        ("[PUMP_GROUPS]\nU 1", "section [PUMP_GROUPS] is not read"),
        (
            "[OPTIONS]\nSolver Fast",
            "does not have is not read: Solver",
        ),
        ("[OPTIONS]\nHeadloss", "keeps its default: Headloss"),
        ("[OPTIONS]\nPattern weekday", "stay constant: weekday"),
        (
            "[JUNCTIONS]\nD 1 0 day extra\n[PATTERNS]\nday 1",
            "last column are not read: extra",
        ),
        (
            "[DEMANDS]\nT 1\n[EMITTERS]\nR 1",
            "has no effect: T and 1 more",
        ),
        (
            "[OPTIONS]\nSpecific Viscosity 1",
            "the specific gravity, as in EPANET",
        ),
        ("[LEAKAGE]\nU 1 1", "has no effect: U"),
        ("[STATUS]\nP1 0", "has no effect: P1"),
        ("[PIPES]\nX A C 50", "EPANET's default: X"),
        ("[COORDINATES]\nQ 1 2", "not read: Q"),
        ("[VERTICES]\nP1 1 east", "not read: P1"),
        (
            "[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN VALVE V STATUS IS ACTIVE",
            "only keeps lower rules from acting, as in EPANET: V",
        ),
        ("[END]\nD 1", "after [END] is not read: D"),
    ] {
        let warnings = town_warnings(more);
        assert!(
            warnings.len() == 1 && warnings[0].ends_with(expected),
            "{more}: {warnings:?}"
        );
    }
}

#[test]
fn forms_that_epanet_reads_mean_what_the_plain_ones_do() {
    for (loose, plain) in [
        ("[JUNCTIONS]\nD 1 2 \"\"", "[JUNCTIONS]\nD 1 2"),
        ("[RESERVOIRS]\nS 1 \"\"", "[RESERVOIRS]\nS 1"),
        ("[DEMANDS]\nA 5 \"\"", "[DEMANDS]\nA 5"),
        (
            "[TANKS]\nS 1 1 0 2 3 0 \"\" YES",
            "[TANKS]\nS 1 1 0 2 3 0 * YES",
        ),
        (
            "[PUMPS]\nW R A HEAD K PATTERN \"\"",
            "[PUMPS]\nW R A HEAD K",
        ),
        ("[PUMPS]\nW R A HEAD K 0.15", "[PUMPS]\nW R A HEAD K"),
        ("[PUMPS]\nW R A POWER 5 SPEED", "[PUMPS]\nW R A POWER 5"),
        (
            "[TIMES]\nReport Time Step 30 MIN",
            "[TIMES]\nReport Timestep 0:30",
        ),
        (
            "[TIMES]\nStart Clock Time 6 PM",
            "[TIMES]\nStart ClockTime 18",
        ),
        ("[TIMES]\nDuration = 5", "[TIMES]\nDuration 5"),
        ("[OPTIONS]\nHead Loss C-M", "[OPTIONS]\nHeadloss C-M"),
        (
            "[CONTROLS]\nLINK U OPEN IF NODE T BELOW 2 metres",
            "[CONTROLS]\nLINK U OPEN IF NODE T BELOW 2",
        ),
        (
            "[CONTROLS]\nLINK U OPEN AT TIME 2 HOURS sharp",
            "[CONTROLS]\nLINK U OPEN AT TIME 2",
        ),
        (
            "[PIPES]\nP3 A B 1 1 1 0 CV\n[STATUS]\nP2 P3 CLOSED",
            "[PIPES]\nP3 A B 1 1 1 0 CV\n[STATUS]\nP2 CLOSED",
        ),
    ] {
        assert_same(&town(loose), &town(plain));
    }
}

#[test]
fn a_second_condition_in_a_control_is_not_passed_over() {
    let text = format!("{TOWN}[CONTROLS]\nLINK U OPEN IF NODE T BELOW 2 AND TIME > 5");
    assert_eq!(errors(&text)[0].code, "syntax");
}

#[test]
fn too_many_nodes_are_refused_before_any_is_read() {
    let faults = errors(&format!("[JUNCTIONS]\n{}", "a x\n".repeat(5_000_001)));
    assert_eq!(
        faults.iter().map(|fault| fault.code).collect::<Vec<_>>(),
        ["too-large"]
    );
}
