//! An edit changes only what it names, and a solver's history leaves no mark on its answers.

use std::cell::RefCell;
use std::collections::HashSet;

use hydro_core::{Correlation, Fluid, Material, Wall};
use hydro_graph::{DemandModel, Field, Input, Network, NodeKind, Outdates, Status, Target, Value};
use hydro_solve::{Solution, Solver};
use hydro_testkit::{Answer, Case, Family, verify};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{for_each_case, judged, require};

/// Every input, but for the settings of valves that do not follow them: a new one makes them active.
fn inputs(network: &Network) -> Vec<Input> {
    let nodes = network.nodes().map(|(node, _)| Target::Node(node));
    let links = network.links().map(|(link, _)| Target::Link(link));
    let is_dormant = |input: &Input| match input.target {
        Target::Link(link)
            if input.field.outdates() == Outdates::Setting && input.field.is_number() =>
        {
            network.link(link).as_valve().is_some() && network.link(link).status != Status::Active
        }
        _ => false,
    };
    let targets = nodes.chain(links).chain([Target::Network]);
    targets
        .flat_map(|target| network.inputs(target))
        .filter(|input| !is_dormant(input))
        .collect()
}

/// Another value for an input. One number in five is zero.
fn other_value(network: &Network, input: Input, random: &mut ChaCha8Rng) -> Value {
    match network.get(input).unwrap() {
        Value::Status(Status::Closed) => Status::Open.into(),
        Value::Status(_) => Status::Closed.into(),
        Value::Switch(on) => (!on).into(),
        Value::Friction(_) => (*Correlation::ALL.choose(random).unwrap()).into(),
        Value::DemandModel(DemandModel::DemandDriven) => DemandModel::PressureDriven.into(),
        Value::DemandModel(_) => DemandModel::DemandDriven.into(),
        Value::Size(size) => {
            let name = size.series().sizes().choose(random).unwrap().name.clone();
            Value::Size(size.series().size(&name).unwrap())
        }
        _ if input.field == Field::Count => Value::Number(random.random_range(1..5).into()),
        _ if input.field == Field::Material => {
            Wall::Material(*Material::ALL.choose(random).unwrap()).into()
        }
        _ if random.random_bool(0.2) => Value::Number(0.0),
        present => {
            let is_own = |value: &Value| match *value {
                Value::Wall(wall) => {
                    [Field::Roughness, Field::of_wall(wall)].contains(&input.field)
                }
                number => number != Value::Number(0.0),
            };
            let size = Some(present).filter(is_own).and_then(Value::number);
            Value::Number(
                size.unwrap_or(network.span(input).unwrap().typical)
                    * random.random_range(0.8..1.25),
            )
        }
    }
}

/// Makes one random edit, of any field as likely as of another. Gives the input with the value it had.
pub(crate) fn edit(solver: &mut Solver, random: &mut ChaCha8Rng) -> (Input, Value) {
    let all = inputs(solver.network());
    loop {
        let field = *Field::ALL.choose(random).unwrap();
        let alike: Vec<Input> = all
            .iter()
            .copied()
            .filter(|input| input.field == field)
            .collect();
        let Some(&input) = alike.choose(random) else {
            continue;
        };
        let old = solver.network().get(input).unwrap();
        if solver
            .set(input, other_value(solver.network(), input, random))
            .is_ok()
        {
            return (input, old);
        }
    }
}

/// Half the cases, with a plant's elements among their own, and a mixture for a fluid.
fn with_some_as_plants(case: &Case) -> Case {
    match (case.seed / Family::ALL.len() as u64) % 2 {
        0 => case.clone(),
        _ => {
            let mut plant = case.as_plant();
            let mut builder = plant.network.to_builder();
            builder.options.environment.fluid = Fluid::named("seawater", 290.0).unwrap();
            plant.network = builder.build().unwrap();
            plant
        }
    }
}

/// Whether an input is one that a pump leaves unsaid, so that to set it is to say it.
fn is_assumed(network: &Network, input: Input) -> bool {
    let Target::Link(link) = input.target else {
        return false;
    };
    let pump = network.link(link).as_pump();
    input.field == Field::Elevation && pump.is_some_and(|pump| pump.elevation.is_none())
}

/// All that can be read of an element.
fn element(network: &Network, target: Target) -> String {
    match target {
        Target::Node(node) => format!("{:?}", network.node(node)),
        Target::Link(link) => format!("{:?}", network.link(link)),
        _ => format!("{:?} {:?}", network.options(), network.times()),
    }
}

/// Whether two fields of an element are views of one thing.
fn overlap(network: &Network, input: Input, other: Field) -> bool {
    use Field as F;
    let is_reservoir = matches!(input.target, Target::Node(node) if matches!(network.node(node).kind, NodeKind::Reservoir(_)));
    let views: [&[Field]; 5] = [
        &[F::Diameter, F::Size],
        &[
            F::Roughness,
            F::HazenWilliams,
            F::Manning,
            F::FrictionFactor,
            F::Material,
        ],
        &[F::Setting, F::K, F::Kv, F::Cv],
        &[F::Temperature, F::Concentration, F::Density, F::Viscosity],
        if is_reservoir {
            &[F::Head, F::Elevation, F::Pressure]
        } else {
            &[]
        },
    ];
    other == input.field
        || views
            .iter()
            .any(|view| view.contains(&input.field) && view.contains(&other))
}

#[test]
fn every_field_keeps_its_present_value_takes_another_and_changes_nothing_else() {
    let tried = RefCell::new(HashSet::new());
    for_each_case(6, |case| {
        let case = &with_some_as_plants(case);
        let mut random = ChaCha8Rng::seed_from_u64(case.seed);
        let mut network = case.network.clone();
        for input in inputs(&case.network) {
            let fault = |what: &str| format!("{input:?} {what}");
            let (before, present) = (element(&network, input.target), network.get(input).unwrap());
            network.set(input, present).map_err(|error| error.message)?;
            require(
                element(&network, input.target) == before || is_assumed(&case.network, input),
                &fault("changed with its present value"),
            )?;
            let before = element(&network, input.target);

            let new = other_value(&network, input, &mut random);
            if network.set(input, new).is_err() {
                require(
                    element(&network, input.target) == before,
                    &fault("changed though refused"),
                )?;
                continue;
            }
            tried.borrow_mut().insert(input.field);
            let read = network.get(input).unwrap();
            let is_near = read
                .number()
                .zip(new.number())
                .is_some_and(|(a, b)| (a - b).abs() <= 1e-12 * b.abs().max(1.0));
            require(
                read == new || is_near,
                &fault(&format!("reads {read:?}, not {new:?}")),
            )?;
            for other in case
                .network
                .inputs(input.target)
                .filter(|other| !overlap(&network, input, other.field))
            {
                require(
                    network.get(other) == case.network.get(other),
                    &fault(&format!("changed {other:?}")),
                )?;
            }
            network.revert(input.target, &case.network);
        }
        Ok(())
    });
    let tried = tried.into_inner();
    let untried: Vec<_> = Field::ALL
        .iter()
        .filter(|field| !tried.contains(field))
        .collect();
    assert!(untried.is_empty(), "{untried:?}");
}

pub(crate) fn bits(solution: &Solution) -> Vec<Option<u64>> {
    let heads = solution.nodes().map(|node| node.head());
    let numbers = heads.chain(solution.links().map(|link| Some(link.flow())));
    numbers.map(|number| number.map(f64::to_bits)).collect()
}

#[test]
fn an_edited_solver_agrees_with_a_fresh_one() {
    for_each_case(50, |case| {
        let case = &with_some_as_plants(case);
        let mut random = ChaCha8Rng::seed_from_u64(case.seed);
        let mut solver = Solver::new(&case.network);
        solver.solve();
        for _ in 0..4 {
            let (input, _) = edit(&mut solver, &mut random);
            let (fresh, edited) = (hydro_solve::solve(solver.network()), solver.solve());
            let (answer, fresh_answer) = (Answer::from(edited), Answer::from(&fresh));
            let problems = format!(
                "after {input:?}: {:?}, {:?}",
                edited.problems(),
                fresh.problems()
            );
            require(edited.is_solved() == fresh.is_solved(), &problems)?;
            verify(edited.network(), &answer).map_err(|fault| format!("{fault} {problems}"))?;
            // Where every law rises strictly, no edit can leave two valid answers.
            if matches!(Family::of(case.seed), Family::Pipes | Family::Transition) {
                let mut pairs = answer.flows.iter().zip(&fresh_answer.flows);
                require(
                    pairs.all(|(a, b)| (a - b).abs() < 1e-8 + 1e-5 * b.abs()),
                    "the flows differ",
                )?;
            }
        }
        Ok(())
    });
}

#[test]
fn undoing_edits_brings_back_the_known_answer() {
    for_each_case(50, |case| {
        let mut random = ChaCha8Rng::seed_from_u64(case.seed);
        let (mut solver, mut undo) = (Solver::new(&case.network), Vec::new());
        for _ in 0..4 {
            undo.push(edit(&mut solver, &mut random));
            solver.solve();
        }
        for (input, old) in undo.into_iter().rev() {
            solver.set(input, old).unwrap();
        }
        judged(case, solver.solve())
    });
}

#[test]
fn a_restored_solver_gives_the_same_bits_whatever_it_did_before() {
    for_each_case(50, |case| {
        let mut used = Solver::new(&case.network);
        used.solve();
        let checkpoint = used.checkpoint();
        for round in 0..4 {
            used.restore(&checkpoint);
            let [after_history, without] = [&mut used, &mut checkpoint.solver()].map(|solver| {
                let mut random = ChaCha8Rng::seed_from_u64(4 * case.seed + round);
                // Many edits are undone by another route than a few.
                for _ in 0..if round == 1 { 60 } else { 2 } {
                    edit(solver, &mut random);
                }
                bits(solver.solve())
            });
            require(
                after_history == without,
                &format!("the bits differ in round {round}"),
            )?;
        }
        Ok(())
    });
}
