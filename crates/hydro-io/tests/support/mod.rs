//! What the tests of the JSON format share.
#![allow(dead_code, reason = "each test file uses some of these")]

use hydro_graph::Network;
use hydro_io::{Format, ReadError};

pub const EVERYTHING: &str = include_str!("../data/everything.json");

pub fn read(text: &str) -> Network {
    let loaded = hydro_io::parse(text.as_bytes(), Format::Json, "net.json");
    loaded.unwrap_or_else(|error| panic!("{error}")).network
}

pub fn refuse(bytes: impl AsRef<[u8]>) -> ReadError {
    hydro_io::parse(bytes.as_ref(), Format::Json, "net.json").expect_err("it should be refused")
}

/// Checks the line and a part of the message of every fault.
#[track_caller]
pub fn assert_faults(error: &ReadError, expected: &[(usize, &str)]) {
    assert_eq!(error.diagnostics.len(), expected.len(), "{error}");
    for (fault, (line, words)) in error.diagnostics.iter().zip(expected) {
        assert!(
            fault.line == Some(*line) && fault.message.contains(words),
            "{words} in line {line}:\n{error}"
        );
    }
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64) {
    assert!(
        (actual - expected).abs() <= 1e-14 * expected.abs(),
        "{actual} is not {expected}"
    );
}

/// Compares all that two networks hold but the units of their files' bare numbers, allowing numbers their round-off.
#[track_caller]
pub fn assert_same(a: &Network, b: &Network) {
    let [a, b] = [a, b].map(|network| {
        let mut builder = network.to_builder();
        builder.bare_units = hydro_core::Units::base();
        format!("{builder:#?}")
    });
    assert_eq!(a.lines().count(), b.lines().count());
    let number = |line: &str| {
        line.rsplit(' ')
            .next()?
            .trim_end_matches(',')
            .parse::<f64>()
            .ok()
    };
    for (left, right) in a
        .lines()
        .zip(b.lines())
        .filter(|(left, right)| left != right)
    {
        let (x, y) = number(left)
            .zip(number(right))
            .unwrap_or_else(|| panic!("{left} is not {right}"));
        assert_close(x, y);
    }
}
