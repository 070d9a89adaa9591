//! How tables and help look. Other tests hold their numbers to known answers.

use super::*;

/// Round-off differs between processors, so the lines that state it are left out.
fn printed(line: &str) -> String {
    let networks = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../networks");
    let mut command = command(&networks);
    command.args(line.split_whitespace()).env("COLUMNS", "100");
    let ran = Ran::from(command.output().unwrap());
    assert_eq!(ran.exit, Some(0), "{}", ran.err);
    let is_steady = |line: &&str| {
        !["residuals ", "balanced to", "balance to"]
            .iter()
            .any(|words| line.contains(words))
    };
    ran.out
        .lines()
        .filter(is_steady)
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn tables() {
    for (name, line) in [
        ("solve", "solve pump-station.json"),
        ("solve-us", "solve hamlet.inp"),
        ("loops", "solve parallel-pipes.json --loops"),
        ("simulate", "simulate hamlet.inp --events"),
        ("pump", "pump pump-station.json"),
        ("split", "split parallel-pipes.json A B --balance equal"),
        (
            "find",
            "find one-pipe.json --vary Main.diameter --until Farm.pressure=3bar",
        ),
        (
            "batch",
            "batch small-town.json town-scenarios.csv --watch School.pressure",
        ),
        ("fireflow", "fireflow hamlet.inp"),
        ("outages", "outages hamlet.inp"),
        ("sensitivity", "sensitivity one-pipe.json Farm.pressure"),
        ("check", "check small-town.json"),
    ] {
        insta::assert_snapshot!(name, printed(line), line);
    }
}

#[test]
fn help() {
    let mut pages = printed("--help");
    let commands = pages
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1);
    let names: Vec<String> = commands
        .map_while(|line| line.split_whitespace().next().map(str::to_owned))
        .filter(|name| name != "help")
        .collect();
    for name in names {
        pages += &format!(
            "\n\n$ hydro {name} --help\n{}",
            printed(&format!("{name} --help"))
        );
    }
    insta::assert_snapshot!(pages);
}
