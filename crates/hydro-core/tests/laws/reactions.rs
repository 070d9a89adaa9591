//! Reactions in the water and at the wall, against their closed forms.

use hydro_core::{BulkReaction, Reaction, SATURATED, WallReaction, sherwood_number};

use crate::assert_close;

fn bulk(order: f64, coefficient: f64, limit: f64) -> Reaction {
    BulkReaction::new(order, coefficient)
        .with_limit(limit)
        .into()
}

#[test]
fn orders_with_no_limit() {
    assert_close(bulk(0.0, -0.1, 0.0).after(2.0, 5.0), 1.5, 1e-15);
    assert_eq!(bulk(0.0, -0.1, 0.0).after(2.0, 50.0), 0.0);
    assert_close(bulk(2.0, -0.1, 0.0).after(2.0, 5.0), 1.0, 1e-15);
    assert_close(bulk(0.5, -0.2, 0.0).after(4.0, 10.0), 1.0, 1e-14);
    assert_eq!(bulk(0.5, -0.2, 0.0).after(4.0, 100.0), 0.0);
    // Second-order growth from 2 is infinite at 5 s.
    assert_eq!(bulk(2.0, 0.1, 0.0).after(2.0, 6.0), SATURATED);
}

#[test]
fn a_limit_is_approached_and_never_passed() {
    assert_close(
        bulk(1.0, 0.1, 3.0).after(1.0, 10.0),
        3.0 - 2.0 * (-1.0f64).exp(),
        1e-15,
    );
    assert_eq!(bulk(1.0, 0.1, 3.0).after(4.0, 10.0), 4.0);
    assert_eq!(bulk(1.0, -0.1, 3.0).after(2.0, 10.0), 2.0);
    // Second order with a limit is the logistic curve.
    for seconds in [1.0, 10.0, 1e5] {
        let logistic = 3.0 / (1.0 + 2.0 * (-0.3f64 * seconds).exp());
        assert_close(bulk(2.0, 0.1, 3.0).after(1.0, seconds), logistic, 1e-5);
    }
}

/// Its integral is L·ln(C/C₀) ± (C − C₀) = k·t.
#[test]
fn michaelis_menten() {
    let seconds = (2.0 * 3.0f64.ln() + 2.0) / 0.1;
    assert_close(bulk(-1.0, 0.1, 2.0).after(1.0, seconds), 3.0, 1e-5);
    let seconds = (2.0 * 0.25f64.ln() + 0.75) / -0.1;
    assert_close(bulk(-1.0, -0.1, 2.0).after(1.0, seconds), 0.25, 1e-5);
    assert_eq!(bulk(-1.0, -0.1, 2.0).after(2.5, 10.0), 2.5);
    // From just below the limit, where the rate has no bound.
    let seconds = (2.0 * 0.5f64.ln() + 1.0) / -0.1;
    let decay = bulk(-1.0, -0.1, 2.0);
    assert_close(decay.after(2.0 - 1e-13, seconds), 1.0, 1e-5);
}

#[test]
fn a_wall_is_limited_by_transfer() {
    let at_wall = |wall| Reaction::new(BulkReaction::new(1.0, 0.0), wall);
    let first = at_wall(WallReaction::first_order(-1e-5, 1e-5, 0.2));
    assert_close(first.after(1.0, 1e4), (-1.0f64).exp(), 1e-14);
    // It falls by 2e-4 a second down to 1, where transfer takes over at 2e-4 of itself a second.
    let zero = at_wall(WallReaction::zero_order(-1e-5, 1e-5, 0.2));
    assert_close(zero.after(2.0, 1e4), (-1.0f64).exp(), 1e-5);
    let unlimited = at_wall(WallReaction::zero_order(-1e-5, f64::INFINITY, 0.2));
    assert_close(unlimited.after(2.0, 5e3), 1.0, 1e-9);
    assert_eq!(unlimited.after(2.0, 1e6), 0.0);
}

#[test]
fn sherwood_numbers_worked_by_hand() {
    assert_eq!(sherwood_number(0.5, 1000.0, 100.0), 2.0);
    // G = 1000, whose power 0.667 is 100.23.
    assert_close(sherwood_number(1000.0, 1000.0, 1000.0), 16.985, 1e-4);
    // 10^4.4 = 25119 and 10^0.999 = 9.977.
    assert_close(sherwood_number(1e5, 1000.0, 1000.0), 3734.1, 1e-4);
}
