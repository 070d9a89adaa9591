use hydro_analysis::{Batch, Distribution, MonteCarlo, ScenarioResult, Statistics, Watch};
use hydro_graph::{Junction, Network};

use crate::{assert_near, collect, resistance, street};

fn two_houses() -> Network {
    street(0.01, Junction::new(0.0).with_demand(0.01))
        .build()
        .unwrap()
}

fn describe(watch: &Watch, percents: &[f64], results: &[ScenarioResult]) -> Distribution {
    let mut statistics = Statistics::new(watch, percents).unwrap();
    results.iter().for_each(|result| statistics.add(result));
    statistics.finish().remove(0)
}

fn sampled(uncertainty: MonteCarlo, selector: &str) -> Distribution {
    let (batch, watch) = (
        Batch::new(two_houses()),
        Watch::new(&two_houses(), [selector]).unwrap(),
    );
    describe(
        &watch,
        &[50.0, 95.0],
        &collect(2, |sink| batch.sample(&uncertainty, 4000, &watch, sink)),
    )
}

#[test]
fn separate_demands_partly_cancel_and_a_common_factor_does_not() {
    let separate = sampled(
        MonteCarlo::new(1).with_demand_spread(0.2).unwrap(),
        "RA.flow",
    );
    assert_near(separate.mean, 0.02, 2e-4);
    assert_near(separate.standard_deviation, 0.002 * 2f64.sqrt(), 1.5e-4);
    let common = sampled(
        MonteCarlo::new(1).with_total_demand_spread(0.2).unwrap(),
        "RA.flow",
    );
    assert_near(common.standard_deviation, 0.004, 2e-4);
}

#[test]
fn a_loss_in_proportion_to_roughness_is_log_normal() {
    let found = sampled(
        MonteCarlo::new(2).with_roughness_spread(0.5).unwrap(),
        "RA.head_loss",
    );
    let (mean, sigma) = (resistance() * 0.02 * 0.02, 1.25f64.ln().sqrt());
    let median = mean / 1.25f64.sqrt();
    assert_near(found.mean, mean, 0.03 * mean);
    assert_near(found.percentiles[0].value, median, 0.03 * mean);
    assert_near(
        found.percentiles[1].value,
        median * (1.6449 * sigma).exp(),
        0.1 * mean,
    );
}

#[test]
fn a_sample_depends_on_its_seed_and_number_alone() {
    let (batch, watch) = (
        Batch::new(two_houses()),
        Watch::new(&two_houses(), ["B.head"]).unwrap(),
    );
    let uncertainty = |seed| MonteCarlo::new(seed).with_demand_spread(0.1).unwrap();
    let run = |threads, seed, count| {
        collect(threads, |sink| {
            batch.sample(&uncertainty(seed), count, &watch, sink)
        })
    };
    let few = run(1, 7, 20);
    assert_eq!(few, run(3, 7, 100)[..20]);
    assert_ne!(few[0].values, run(1, 8, 1)[0].values);
    let alone = [("13".to_owned(), uncertainty(7).changes(&two_houses(), 13))];
    assert_eq!(
        collect(1, |sink| batch.run(&alone, &watch, sink))[0],
        few[12]
    );
}

#[test]
fn statistics_are_a_spreadsheets_over_the_solved_scenarios() {
    let network = two_houses();
    let changes = [
        "R.head=40",
        "R.head=15",
        "R.head=50",
        "AB.status=closed",
        "R.head=20",
        "R.head=35",
    ];
    let scenarios =
        changes.map(|change| (change.to_owned(), vec![network.assignment(change).unwrap()]));
    let watch = Watch::new(&network, ["R.head"]).unwrap();
    let results = collect(1, |sink| Batch::new(&network).run(&scenarios, &watch, sink));
    let found = describe(&watch, &[0.0, 40.0, 100.0], &results);
    assert_eq!(
        (found.count, found.min, found.max),
        (5, Some(15.0), Some(50.0))
    );
    assert_near(found.mean, 32.0, 1e-12);
    assert_near(found.standard_deviation, (830.0f64 / 4.0).sqrt(), 1e-12);
    for (percentile, expected) in found.percentiles.iter().zip([15.0, 29.0, 50.0]) {
        assert_near(percentile.value, expected, 1e-12);
    }
    let empty = describe(&watch, &[50.0], &[]);
    assert_eq!((empty.mean, empty.percentiles[0].value), (None, None));
}

#[test]
fn senseless_settings_are_refused() {
    assert!(
        [-0.1, 10.0, f64::NAN]
            .into_iter()
            .all(|spread| MonteCarlo::new(1).with_demand_spread(spread).is_err())
    );
    assert!(Statistics::new(&Watch::new(&two_houses(), ["A.head"]).unwrap(), &[101.0]).is_err());
}
