//! Reading and writing EPANET's `.inp` format.

mod controls;
mod errors;
mod forms;
mod kept;
mod older_readers;
mod round_trips;
mod sections;
mod units;
mod writing;

use hydro_graph::{Junction, Link, Network, Node, Pipe, Pump, Valve};
use hydro_io::{Diagnostic, Format, Loaded};

/// A pumped zone with a tank and a valve, in L/s and metres. Tests add sections to it.
const TOWN: &str = "[OPTIONS]
Units LPS
[JUNCTIONS]
A 10 2
B 12 3
C 8
[RESERVOIRS]
R 5
[TANKS]
T 40 2 1 6 10
[PIPES]
P1 A B 300 150 120
P2 B T 200 100 110
[PUMPS]
U R A HEAD K
[VALVES]
V B C 100 PRV 20
[CURVES]
K 10 45
";

/// ρg at a specific gravity of one: 0.4333 psi per foot.
const WEIGHT: f64 = 9801.503;

fn load(text: &str) -> Loaded {
    hydro_io::parse(text.as_bytes(), Format::Inp, "test.inp")
        .unwrap_or_else(|error| panic!("{error}"))
}

fn town(more: &str) -> Network {
    load(&format!("{TOWN}{more}")).network
}

fn town_warnings(more: &str) -> Vec<String> {
    load(&format!("{TOWN}{more}"))
        .warnings
        .into_iter()
        .map(|warning| warning.message)
        .collect()
}

fn errors(text: &str) -> Vec<Diagnostic> {
    hydro_io::parse(text.as_bytes(), Format::Inp, "test.inp")
        .expect_err(text)
        .diagnostics
}

fn node<'a>(network: &'a Network, id: &str) -> &'a Node {
    network.node(network.find_node(id).expect(id))
}

fn link<'a>(network: &'a Network, id: &str) -> &'a Link {
    network.link(network.find_link(id).expect(id))
}

fn junction<'a>(network: &'a Network, id: &str) -> &'a Junction {
    node(network, id).as_junction().expect(id)
}

fn pipe<'a>(network: &'a Network, id: &str) -> &'a Pipe {
    link(network, id).as_pipe().expect(id)
}

fn pump<'a>(network: &'a Network, id: &str) -> &'a Pump {
    link(network, id).as_pump().expect(id)
}

fn valve<'a>(network: &'a Network, id: &str) -> &'a Valve {
    link(network, id).as_valve().expect(id)
}

#[track_caller]
fn assert_within(value: f64, expected: f64, share: f64) {
    assert!(
        (value - expected).abs() <= share * expected.abs(),
        "{value} is not {expected}"
    );
}

#[track_caller]
fn assert_close(value: f64, expected: f64) {
    assert_within(value, expected, 1e-6);
}

/// Compares every setting and element, with numbers to nine digits.
#[track_caller]
fn assert_same(left: &Network, right: &Network) {
    let [left, right] = [left, right].map(|network| format!("{:#?}", network.to_builder()));
    assert_eq!(
        left.lines().count(),
        right.lines().count(),
        "{left}\n{right}"
    );
    let number = |line: &str| {
        line.trim_end_matches(',')
            .rsplit(' ')
            .next()?
            .parse::<f64>()
            .ok()
    };
    for (left, right) in left
        .lines()
        .zip(right.lines())
        .filter(|(left, right)| left != right)
    {
        let (left, right) = number(left)
            .zip(number(right))
            .unwrap_or_else(|| panic!("{left}\n{right}"));
        assert_within(left, right, 1e-9);
    }
}
