//! The one-pipe calculator.

use std::f64::consts::PI;

use hydro_analysis::{Costs, PipeQuestion, analyze_pipe};
use hydro_core::{Fitting, Fluid, Regime, STANDARD_GRAVITY, Wall};

use crate::{assert_near, assert_within, codes};

fn asked(question: &PipeQuestion, [flow, diameter, head_loss]: [Option<f64>; 3]) -> PipeQuestion {
    let mut question = question.clone();
    (question.flow, question.diameter, question.head_loss) = (flow, diameter, head_loss);
    question
}

#[test]
fn any_two_give_the_third_by_poiseuille() {
    let mut oil = PipeQuestion::new(40.0, Wall::Roughness(0.0));
    oil.environment.fluid = Fluid::custom(888.0, 0.8, None).unwrap();
    let (flow, diameter) = (0.003, 0.05_f64);
    let drop = 128.0 * 0.8 * 40.0 * flow / (PI * diameter.powi(4));
    for missing in 0..3 {
        let mut given = [flow, diameter, drop / (888.0 * STANDARD_GRAVITY)].map(Some);
        given[missing] = None;
        let answer = analyze_pipe(&asked(&oil, given)).unwrap();
        assert_eq!(answer.regime, Regime::Laminar);
        assert_near(answer.flow, flow);
        assert_near(answer.diameter, diameter);
        assert_near(answer.hydraulic_power, drop * flow);
        assert_near(answer.wall_shear, drop * diameter / 160.0);
        assert_near(answer.profile[0].velocity, 2.0 * answer.velocity);
    }
}

#[test]
fn the_flow_is_that_of_colebrook_made_explicit() {
    let question = PipeQuestion::new(500.0, Wall::Roughness(2.6e-4));
    let answer = analyze_pipe(&asked(&question, [None, Some(0.2), Some(6.0)])).unwrap();
    let drive = (2.0 * STANDARD_GRAVITY * 0.2 * 6.0 / 500.0).sqrt();
    let viscous = 2.51 * question.environment.fluid.kinematic_viscosity() / (0.2 * drive);
    assert_near(
        answer.velocity,
        -2.0 * drive * (2.6e-4 / (3.7 * 0.2) + viscous).log10(),
    );
    answer
        .correlations
        .iter()
        .for_each(|by| assert_within(by.friction_factor, answer.friction_factor, 0.001));
}

#[test]
fn fittings_are_worth_k_d_over_f_of_pipe() {
    let mut question = PipeQuestion::new(100.0, Wall::FrictionFactor(0.025));
    question.fittings = vec![Fitting::k(2.0), Fitting::length_ratio(30.0)];
    let answer = analyze_pipe(&asked(&question, [Some(0.01), Some(0.1), None])).unwrap();
    assert_near(answer.equivalent_length, 2.0 * 0.1 / 0.025 + 3.0);
    assert_eq!(codes(&answer.outcome), [""; 0]);
    let slow = analyze_pipe(&asked(
        &PipeQuestion::new(1.0, Wall::Roughness(0.0)),
        [Some(2.4e-4), Some(0.1), None],
    ))
    .unwrap();
    assert_eq!(codes(&slow.outcome), ["transitional-flow"]);
}

#[test]
fn the_cheapest_diameter_is_where_the_cost_has_no_slope() {
    let mut question = PipeQuestion::new(1000.0, Wall::FrictionFactor(0.02));
    (question.flow, question.efficiency, question.costs) =
        (Some(0.05), Some(0.7), Some(Costs::new(80.0, 0.2)));
    // A·D^1.5 + B/D^5 is least where D^6.5 = 5B/1.5A.
    let a = 80.0 * 1000.0 / 0.1_f64.powf(1.5);
    let kilowatts = question.environment.fluid.density() * 8.0 * 0.02 * 1000.0 * 0.05_f64.powi(3)
        / (PI * PI)
        / 0.7
        / 1e3;
    let b: f64 = (1..=25)
        .map(|year| kilowatts * 8760.0 * 0.2 / 1.05_f64.powi(year))
        .sum();
    assert_near(
        analyze_pipe(&question).unwrap().diameter,
        (5.0 * b / (1.5 * a)).powf(1.0 / 6.5),
    );
}

#[test]
fn bad_questions_say_why() {
    let refusal = |given| {
        analyze_pipe(&asked(
            &PipeQuestion::new(10.0, Wall::Roughness(0.0)),
            given,
        ))
        .unwrap_err()
        .message
    };
    assert!(refusal([Some(1.0); 3]).contains("exactly two"));
    assert!(refusal([Some(-1.0), Some(1.0), None]).contains("flow must be above zero"));
    assert!(refusal([Some(1.0), None, Some(1e-30)]).contains("no physical diameter"));
}
