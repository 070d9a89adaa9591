//! Each row of the manual's tables on what a run does differently: between the two steppings, and from EPANET.

use hydro_graph::{Network, Status, Stepping};
use hydro_io::Format;
use hydro_solve::{Event, Simulation, Solution, Summary};

const HOUR: f64 = 3600.0;

/// A tank of 36 m² that the valve `V` feeds with 20 L/s and that gives out 10 L/s. Its level starts
/// at 2 m, rises a metre an hour while the valve works, and falls as fast while it is closed.
const PLANT: &str = "
[RESERVOIRS]\nR 100\nS 0
[JUNCTIONS]\nA 0 0\nB 0 0\nTown 0 10
[TANKS]\nT 30 2 0 5 6.770275002573076
[PIPES]\nIn R A 10 300 130\nFill B T 10 300 130\nOut T Town 10 300 130\nSide R S 1000 100 130
[VALVES]\nV A B 300 FCV 20
[TIMES]\nDuration 5
[OPTIONS]\nUnits LPS
";

struct Run {
    reports: Vec<Solution>,
    events: Vec<Event>,
    summary: Summary,
}

fn network(more: &str) -> Network {
    let text = format!("{PLANT}{more}");
    hydro_io::parse(text.as_bytes(), Format::Inp, "plant.inp")
        .unwrap()
        .network
}

/// The plant with more sections, under adaptive and under EPANET's stepping.
fn runs(more: &str) -> [Run; 2] {
    [Stepping::Adaptive, Stepping::Epanet].map(|stepping| Run::new(network(more), stepping))
}

fn rule(condition: &str, action: &str) -> String {
    format!("[RULES]\nRULE 1\nIF {condition}\nTHEN {action}\n")
}

impl Run {
    fn new(network: Network, stepping: Stepping) -> Self {
        let mut simulation = Simulation::with_stepping(network, stepping);
        let (mut reports, mut events) = (Vec::new(), Vec::new());
        while let Some(step) = simulation.step() {
            reports.extend(step.is_report.then(|| step.solution.clone()));
            events.extend_from_slice(step.events);
        }
        Self {
            reports,
            events,
            summary: simulation.summary(),
        }
    }

    /// When a link changed, to the second.
    fn switches(&self, id: &str) -> Vec<f64> {
        let events = self.events.iter().filter(|event| event.id == id);
        events.map(|event| event.time.round()).collect()
    }

    /// In L/s, to three decimals.
    fn flow(&self, id: &str, hour: usize) -> f64 {
        (self.reports[hour].link(id).unwrap().flow() * 1e6).round() / 1e3
    }

    fn warns(&self, code: &str) -> Option<&[String]> {
        let found = self
            .summary
            .warnings
            .iter()
            .find(|warning| warning.code == code);
        found.map(|warning| &warning.elements[..])
    }
}

fn side_closes(condition: &str) -> [Vec<f64>; 2] {
    runs(&rule(condition, "PIPE Side STATUS IS CLOSED")).map(|run| run.switches("Side"))
}

mod between_steppings {
    use super::*;

    #[test]
    fn a_full_tank_throttles_its_inlet_or_shuts_it_for_a_step() {
        let [adaptive, epanet] = runs("");
        assert_eq!([3, 4].map(|hour| adaptive.flow("Fill", hour)), [10.0, 10.0]);
        assert_eq!([3, 4].map(|hour| epanet.flow("Fill", hour)), [0.0, 20.0]);
    }

    #[test]
    fn a_full_tanks_inlet_is_open_or_closed_to_a_rule() {
        assert_eq!(
            side_closes("PIPE Fill STATUS IS CLOSED"),
            [vec![], vec![11160.0]]
        );
    }

    #[test]
    fn a_rule_at_a_controls_level_acts_with_either_sign_or_only_the_strict_one() {
        let with_sign = |sign: &str| {
            let rule = rule(
                &format!("TANK T LEVEL {sign} 3"),
                "PIPE Side STATUS IS CLOSED",
            );
            runs(&(rule + "[CONTROLS]\nLINK V CLOSED IF NODE T ABOVE 3\n[TIMES]\nDuration 3")).map(
                |run| {
                    (
                        run.switches("Side"),
                        run.warns("rule-never-holds").is_some(),
                    )
                },
            )
        };
        let acts = (vec![HOUR], false);
        assert_eq!(with_sign(">"), [acts.clone(), acts.clone()]);
        assert_eq!(with_sign(">="), [acts, (vec![], true)]);
    }

    #[test]
    fn rules_act_when_they_turn_or_at_the_next_rule_step() {
        assert_eq!(side_closes("TANK T LEVEL > 3.25"), [[4500.0], [4680.0]]);
    }

    #[test]
    fn rules_act_at_time_zero_or_never_then() {
        assert_eq!(side_closes("TANK T LEVEL > 1"), [[0.0], [360.0]]);
        assert_eq!(side_closes("SYSTEM TIME = 0"), [vec![0.0], vec![]]);
    }

    #[test]
    fn comparisons_are_exact_or_within_a_thousandth() {
        assert_eq!(
            side_closes("LINK Out FLOW > 10.0005"),
            [vec![], vec![360.0]]
        );
        assert_eq!(side_closes("LINK Out FLOW >= 9.9995"), [vec![0.0], vec![]]);
    }

    #[test]
    fn at_least_the_top_holds_or_is_warned_of() {
        assert_eq!(side_closes("TANK T LEVEL > 5"), [[10800.0], [10800.0]]);
        let [adaptive, epanet] = runs(&rule("TANK T LEVEL >= 5", "PIPE Side STATUS IS CLOSED"));
        assert_eq!(
            (adaptive.switches("Side"), epanet.switches("Side")),
            (vec![10800.0], vec![])
        );
        assert_eq!(adaptive.warns("rule-never-holds"), None);
        assert_eq!(epanet.warns("rule-never-holds").unwrap(), ["Side"]);
    }

    #[test]
    fn opening_an_active_valve_fixes_it_open_or_does_nothing() {
        let statuses = runs(&rule("SYSTEM TIME >= 0:30", "VALVE V STATUS IS OPEN"))
            .map(|run| run.reports[1].link("V").unwrap().set_status());
        assert_eq!(statuses, [Status::Open, Status::Active]);
    }

    #[test]
    fn a_general_valve_is_open_and_also_active_or_only_open() {
        let closes = |status: &str| {
            let rule = rule(
                &format!("VALVE G STATUS IS {status}"),
                "PIPE Side STATUS IS CLOSED",
            );
            runs(&format!(
                "[VALVES]\nG R S 100 GPV C\n[CURVES]\nC 0 0\nC 10 100\n{rule}"
            ))
            .map(|run| run.flow("Side", 1) == 0.0)
        };
        assert_eq!(
            (closes("OPEN"), closes("ACTIVE")),
            ([true, true], [true, false])
        );
    }

    #[test]
    fn a_speed_pattern_undoes_a_control_at_its_next_period_or_the_next_step() {
        let runs = runs(
            "[PUMPS]\nU S R HEAD C PATTERN On\n[CURVES]\nC 10 110\n[PATTERNS]\nOn 1\n\
             [CONTROLS]\nLINK U CLOSED AT TIME 0:30\n[TIMES]\nPattern Timestep 2",
        );
        for (run, restart) in runs.iter().zip([2.0 * HOUR, HOUR]) {
            assert_eq!(run.switches("U"), [1800.0, restart]);
            assert_eq!(run.warns("pattern-overrides-control").unwrap(), ["U"]);
        }
    }

    #[test]
    fn a_chattering_link_stays_open_for_a_minute_or_follows_the_rule_step() {
        let [adaptive, epanet] = runs(&rule(
            "TANK T LEVEL > 2.95",
            "VALVE V STATUS IS CLOSED\nELSE VALVE V SETTING IS 20",
        ));
        for (run, gap) in [(adaptive, 60.0), (epanet, 360.0)] {
            let switches = run.switches("V");
            assert!(
                switches[20..]
                    .windows(2)
                    .all(|pair| pair[1] - pair[0] == gap),
                "{switches:?}"
            );
            assert_eq!(run.warns("controls-chatter").unwrap(), ["V"]);
        }
    }

    #[test]
    fn peak_power_is_that_of_any_moment_or_of_a_steps_start() {
        // The pump lifts 10 L/s from S into a tank that rises a metre an hour from a head of 31 m.
        let runs = runs(
            "[TANKS]\nHigh 30 1 0 9 6.770275002573076\n[PUMPS]\nU S High HEAD C\n\
             [CURVES]\nC 9.9999 100\nC 10.0001 1\n[ENERGY]\nGlobal Efficiency 100",
        );
        for (run, head) in runs.iter().zip([36.0, 35.0]) {
            let weight = run.reports[0].network().environment().specific_weight();
            assert!((run.summary.peak_power / (weight * 0.01) - head).abs() < 1e-3);
        }
    }
}

mod under_both_steppings {
    use super::*;

    #[test]
    fn a_control_that_holds_prevails_over_a_rule() {
        let control = "[CONTROLS]\nLINK Side CLOSED IF NODE T ABOVE 3\n";
        for run in runs(&(rule("SYSTEM TIME >= 0", "PIPE Side STATUS IS OPEN") + control)) {
            assert_eq!(run.switches("Side"), [HOUR]);
        }
    }

    #[test]
    fn a_rule_that_sets_active_outranks_a_lower_one_also_after_conversion() {
        let rules = rule("SYSTEM TIME < 2", "VALVE V STATUS IS ACTIVE\nPRIORITY 2")
            + "RULE 2\nIF SYSTEM TIME >= 1\nTHEN VALVE V STATUS IS CLOSED";
        let folder = tempfile::tempdir().unwrap();
        let mut network = network(&rules);
        for file in ["plant.json", "plant.inp"].map(|name| folder.path().join(name)) {
            hydro_io::write(&network, &file).unwrap();
            network = hydro_io::read(&file).unwrap().network;
            for stepping in [Stepping::Adaptive, Stepping::Epanet] {
                assert_eq!(
                    Run::new(network.clone(), stepping).switches("V"),
                    [2.0 * HOUR]
                );
            }
        }
    }

    #[test]
    fn of_a_rules_two_actions_on_a_link_the_first_is_taken_with_a_warning() {
        for run in runs(&rule(
            "SYSTEM TIME >= 1",
            "VALVE V SETTING IS 15\nAND VALVE V STATUS IS CLOSED",
        )) {
            assert_eq!(run.flow("V", 2), 15.0);
            assert_eq!(run.warns("rule-actions-conflict").unwrap(), ["V"]);
        }
    }

    #[test]
    fn the_lowest_pressure_is_that_at_the_end_of_a_peak() {
        // The town takes 30 L/s for an hour, which lowers the tank to 1 m and loses 7 mm on the way.
        for run in runs("[PATTERNS]\n1 3 0 0 0 0 0") {
            let weight = run.reports[0].network().environment().specific_weight();
            let low = &run.summary.lowest_pressures[0];
            assert_eq!(low.time, HOUR);
            assert!((low.pressure / weight - 30.993).abs() < 1e-3, "{low:?}");
        }
    }

    #[test]
    fn the_lowest_pressure_is_that_just_before_a_switch() {
        // The tank falls to 0.5 m at 1:30, when a main with far more head opens to the town.
        let more = "[PIPES]\nRescue R Town 10 100 130 0 Closed\n[STATUS]\nV Closed\n\
                    [CONTROLS]\nLINK Rescue OPEN IF NODE T BELOW 0.5";
        for run in runs(more) {
            let (low, network) = (&run.summary.lowest_pressures[0], run.reports[0].network());
            assert_eq!(low.time.round(), 1.5 * HOUR);
            assert!((low.pressure / network.environment().specific_weight() - 30.5).abs() < 2e-3);
        }
    }
}

mod from_epanet {
    use super::*;

    fn run(more: &str) -> Run {
        Run::new(network(more), Stepping::Epanet)
    }

    #[test]
    fn a_disabled_pressure_control_does_not_act() {
        let control = "[CONTROLS]\nLINK Side CLOSED IF NODE Town ABOVE 1";
        assert_eq!(run(control).switches("Side"), [0.0]);
        assert_eq!(
            run(&format!("{control} DISABLED")).switches("Side"),
            [0.0; 0]
        );
    }

    #[test]
    fn a_control_by_a_reservoirs_level_acts_only_when_it_is_met() {
        let closes = |side: &str| {
            run(&format!("[CONTROLS]\nLINK Side CLOSED IF NODE R {side} 5")).switches("Side")
        };
        assert_eq!((closes("ABOVE"), closes("BELOW")), (vec![], vec![0.0]));
    }

    #[test]
    fn a_pressure_control_changes_the_loss_of_a_positional_valve() {
        let valve = "[VALVES]\nW R S 100 PCV 100 10\n";
        let control = "[CONTROLS]\nLINK W 50 IF NODE Town ABOVE 1";
        let ratio = run(&format!("{valve}{control}")).flow("W", 1) / run(valve).flow("W", 1);
        assert!((ratio - 0.5).abs() < 1e-4, "{ratio}");
    }

    #[test]
    fn a_general_valve_passes_nothing_into_a_full_tank() {
        let run =
            run("[TANKS]\nF 0 5 0 5 10\n[VALVES]\nG Town F 100 GPV C\n[CURVES]\nC 0 0\nC 10 100");
        assert_eq!((run.flow("G", 1), run.flow("Out", 1)), (0.0, 10.0));
    }

    #[test]
    fn a_tank_supplies_no_more_than_it_holds() {
        // It holds 72 m³, which last 7,199.28 s.
        let run = run("[STATUS]\nV Closed\n[DEMANDS]\nTown 10.001");
        assert!((run.summary.balance.delivered - 72.0).abs() < 0.011);
    }

    #[test]
    fn an_empty_tank_that_is_fed_goes_on_supplying() {
        let run = run("[STATUS]\nV Closed\n[CONTROLS]\nLINK V 20 IF NODE T BELOW 0");
        assert_eq!(
            (run.summary.tanks[0].lowest, run.summary.balance.unmet),
            (0.0, 0.0)
        );
    }

    #[test]
    fn tanks_that_take_turns_at_their_tops_lose_no_water() {
        let run = run(
            "[TANKS]\nUp 60 4 0 4 8\nLow 30 4 0 4 8\n[JUNCTIONS]\nFarm 0 3\n\
             [PIPES]\nP1 R Up 900 100 120\nP2 Up Low 900 100 120\nP3 Low Farm 500 150 120\n\
             [STATUS]\nSide Closed",
        );
        assert!(run.summary.balance.imbalance.abs() < 1e-3 * run.summary.balance.delivered);
        assert!(run.summary.steps < 100, "{} steps", run.summary.steps);
    }

    #[test]
    fn patterns_change_on_time_after_a_late_start() {
        // The town takes 10 L/s for three quarters of an hour, and then nothing.
        let run = run("[PATTERNS]\n1 1 0 0 0 0 0\n[TIMES]\nPattern Start 0:15\nDuration 2");
        assert!((run.summary.balance.delivered - 27.0).abs() < 1e-6);
    }

    #[test]
    fn the_run_ends_at_its_duration() {
        assert_eq!(run("[TIMES]\nDuration 2:30").summary.duration, 2.5 * HOUR);
    }

    #[test]
    fn a_link_that_is_closed_while_it_is_stopped_stays_closed() {
        // The tank is full at 3:00, and has the pipe shut until 4:00.
        let run = run(&rule("SYSTEM TIME = 3:30", "PIPE Fill STATUS IS CLOSED"));
        assert_eq!([4, 5].map(|hour| run.flow("Fill", hour)), [0.0, 0.0]);
    }

    #[test]
    fn a_rule_changes_a_setting_by_however_little() {
        assert_eq!(
            run(&rule("SYSTEM TIME >= 1", "VALVE V SETTING IS 20.01")).flow("V", 2),
            20.01
        );
    }
}
