//! Sweeps.

use hydro_analysis::{RequestError, Sweep, sweep};
use hydro_solve::Output;

use crate::{assert_near, one_pump};

fn run(axes: &[(&str, Vec<f64>)]) -> Result<Sweep, RequestError> {
    let network = one_pump();
    let axes: Vec<_> = axes
        .iter()
        .map(|(selector, values)| (network.input(selector).unwrap(), values.clone()))
        .collect();
    sweep(&network, &axes, &[Output::parse(&network, "PU.flow")?])
}

#[test]
fn every_point_of_a_grid_has_the_closed_form_on_any_number_of_threads() {
    let axes = [
        (
            "PU.speed",
            (0..50).map(|step| 0.8 + 0.01 * f64::from(step)).collect(),
        ),
        ("Top.head", vec![15.0, 20.0, 25.0]),
    ];
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| run(&axes).unwrap().points)
    };
    let points = on(1);
    assert_eq!(
        (points.len(), &points[50].inputs[..]),
        (150, &[0.8, 20.0][..])
    );
    for point in &points {
        assert_near(
            point.values[0],
            ((40.0 * point.inputs[0].powi(2) - point.inputs[1]) / 2000.0).sqrt(),
        );
    }
    assert_eq!(points, on(4));
}

#[test]
fn a_warning_says_how_often_and_where_first() {
    let swept = run(&[("Top.head", vec![30.0, 45.0, 50.0])]).unwrap();
    assert_eq!(swept.points[1].cautions, ["pump-cannot-lift"]);
    assert!(
        swept.outcome.warnings[0]
            .message
            .starts_with("at 2 of 3 points, first at Top.head = 45 m")
    );
}

#[test]
fn bad_requests_say_why() {
    assert!(
        run(&[("Main.diameter", vec![0.1, -0.1])])
            .unwrap_err()
            .message
            .contains("diameter")
    );
    assert!(
        run(&[("Top.head", vec![1.0]), ("Top.head", vec![2.0])])
            .unwrap_err()
            .message
            .contains("must differ")
    );
    assert!(
        run(&[("Top.head", vec![1.0; 2000]), ("PU.speed", vec![1.0; 2000])])
            .unwrap_err()
            .message
            .contains("4000000")
    );
}
