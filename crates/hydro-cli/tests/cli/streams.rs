//! Standard input and output, and the files that a command leaves.

use std::io::Write;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::*;

fn piped(desk: &Desk, line: &str, input: &str) -> Ran {
    let mut command = command(desk.0.path());
    command
        .args(line.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its arguments reads nothing.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    child.wait_with_output().unwrap().into()
}

#[test]
fn a_dash_is_standard_input_or_output() {
    let desk = Desk::with(ONE_PIPE);
    let inp = piped(&desk, "convert - - --format inp", ONE_PIPE).out;
    let solved = piped(&desk, "solve - -o - --format json", &inp).json();
    assert_near(&solved["links"][0]["flow"], darcy_flow(20.0, 0.2), 1e-4);
    let batch = piped(
        &desk,
        "batch net.json - --watch Main.flow --format json",
        "scenario,Upper.head\nlow,15",
    )
    .json();
    assert_near(
        &batch["scenarios"][0]["values"]["Main.flow"],
        darcy_flow(5.0, 0.2),
        1e-8,
    );
    let split = piped(
        &desk,
        "split - Upper Lower --set Upper.head=15 --format json",
        ONE_PIPE,
    )
    .json();
    assert_near(
        &split["alternatives"][0]["total_flow"],
        darcy_flow(20.0, 0.2),
        1e-8,
    );
    assert_eq!(
        piped(&desk, "batch - - --watch Main.flow", ONE_PIPE).exit,
        Some(2)
    );
    assert!(!desk.path("-").exists());
}

#[test]
fn a_csv_file_that_is_not_ascii_is_marked_as_utf8() {
    let desk = Desk::with(ONE_PIPE);
    desk.write("late.json", &street(3000).replace("P3000", "Große Straße"));
    let is_marked = |line: &str| {
        desk.run(&format!("{line} -o out.csv"));
        desk.read("out.csv").starts_with('\u{feff}')
    };
    assert!(is_marked("solve late.json") && is_marked("catalog units"));
    assert!(!is_marked("solve net.json"));
    assert!(
        !desk
            .run("solve late.json --format csv")
            .out
            .starts_with('\u{feff}')
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_command_that_is_killed_leaves_no_file() {
    let desk = Desk::with_example("small-town.json");
    let line = "simulate net.json --duration 100year -o out.csv";
    let mut child = command(desk.0.path())
        .args(line.split(' '))
        .spawn()
        .unwrap();
    let is_writing = || {
        let open = std::fs::read_dir(format!("/proc/{}/fd", child.id())).unwrap();
        let mut sizes = open.filter_map(|entry| std::fs::metadata(entry.ok()?.path()).ok());
        sizes.any(|file| file.is_file() && file.len() > 200_000)
    };
    let start = Instant::now();
    while !is_writing() && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(10));
    }
    let was_writing = is_writing();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(was_writing);
    assert_eq!(std::fs::read_dir(desk.0.path()).unwrap().count(), 1);
}
