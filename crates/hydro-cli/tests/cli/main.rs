//! The `hydro` binary, run as a user runs it.

mod cases;
mod criteria;
mod design;
mod fields;
mod flags;
mod guides;
mod output;
mod quality;
mod report;
mod simulate;
mod snapshots;
mod streams;
mod studies;
mod tools;
mod tutorial;

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// 20 m drives 1.98057 m/s through this pipe: 20 = 0.02 · (1000 / 0.2) · V² / 2g.
const ONE_PIPE: &str = r#"{
  "reservoirs": [{"id": "Upper", "head": "30 m"}, {"id": "Lower", "head": "10 m"}],
  "pipes": [{"id": "Main", "from": "Upper", "to": "Lower",
             "length": "1 km", "diameter": "200 mm", "friction_factor": 0.02}]
}"#;

/// The flow of [`ONE_PIPE`] with another head or bore, m³/s.
fn darcy_flow(head: f64, diameter: f64) -> f64 {
    let velocity = (2.0 * 9.80665 * head * diameter / (0.02 * 1000.0)).sqrt();
    velocity * std::f64::consts::FRAC_PI_4 * diameter * diameter
}

/// A finished run.
struct Ran {
    exit: Option<i32>,
    out: String,
    err: String,
}

impl Ran {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|_| panic!("not JSON: {}{}", self.out, self.err))
    }

    /// Each CSV row, by heading.
    fn csv(&self) -> Vec<std::collections::HashMap<String, String>> {
        let mut reader = csv::Reader::from_reader(self.out.as_bytes());
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// The words of the first line that starts with this word.
    fn row(&self, first: &str) -> Vec<&str> {
        let mut rows = self
            .out
            .lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>());
        rows.find(|row| row.first() == Some(&first))
            .unwrap_or_else(|| panic!("no {first} in\n{}", self.out))
    }
}

fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hydro"));
    command.current_dir(folder);
    command
}

fn run_in<'a>(folder: &Path, args: impl IntoIterator<Item = &'a str>) -> Ran {
    command(folder).args(args).output().unwrap().into()
}

impl From<std::process::Output> for Ran {
    fn from(output: std::process::Output) -> Self {
        Self {
            exit: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// A scratch folder that holds a network as `net.json`.
struct Desk(tempfile::TempDir);

impl Desk {
    fn with(network: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("net.json", network);
        desk
    }

    fn with_example(name: &str) -> Self {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../networks")
            .join(name);
        Self::with(&std::fs::read_to_string(path).unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a command line whose arguments hold no spaces.
    fn run(&self, line: &str) -> Ran {
        run_in(self.0.path(), line.split_whitespace())
    }
}

/// A street of houses, each drawing 0.1 L/s and standing a centimetre above the last.
fn street(houses: usize) -> String {
    let junctions: Vec<Value> = (1..=houses)
        .map(|n| serde_json::json!({"id": format!("J{n}"), "elevation": 0.01 * n as f64, "demand": 1e-4}))
        .collect();
    let pipes: Vec<Value> = (1..=houses)
        .map(|n| {
            serde_json::json!({"id": format!("P{n}"), "from": format!("J{}", n - 1), "to": format!("J{n}"),
                               "length": 10, "diameter": 0.5, "hazen_williams": 130})
        })
        .collect();
    serde_json::json!({"reservoirs": [{"id": "J0", "head": 80}], "junctions": junctions, "pipes": pipes}).to_string()
}

#[track_caller]
fn assert_near(got: impl ToString, expected: f64, tolerance: f64) {
    let got: f64 = got.to_string().parse().unwrap();
    assert!(
        (got - expected).abs() <= tolerance,
        "{got} is not {expected} ± {tolerance}"
    );
}
