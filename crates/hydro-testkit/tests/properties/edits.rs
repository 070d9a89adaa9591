//! A solver's history leaves no mark on its answers.

use hydro_graph::{Field, Input, LinkIndex, NodeIndex, Status, Target, Value};
use hydro_solve::{Solution, Solver};
use hydro_testkit::{Answer, Family, verify};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{for_each_case, judged, require};

const NODE_FIELDS: [Field; 4] = [
    Field::Demand,
    Field::Elevation,
    Field::Emitter,
    Field::Level,
];
const LINK_FIELDS: [Field; 7] = [
    Field::Length,
    Field::Diameter,
    Field::Roughness,
    Field::MinorLoss,
    Field::Setting,
    Field::Speed,
    Field::Status,
];

/// Makes one random edit, and returns the input with the value it had.
fn edit(solver: &mut Solver, random: &mut ChaCha8Rng) -> (Input, Value) {
    loop {
        let network = solver.network();
        let (target, fields) = if random.random_bool(0.3) {
            let node = NodeIndex::new(random.random_range(0..network.node_count()));
            (Target::Node(node), &NODE_FIELDS[..])
        } else {
            let link = LinkIndex::new(random.random_range(0..network.link_count()));
            (Target::Link(link), &LINK_FIELDS[..])
        };
        let input = Input {
            target,
            field: *fields.choose(random).unwrap(),
        };
        let Some(old) = network.get(input) else {
            continue;
        };
        // A new setting also makes a valve active, which the old setting alone would not undo.
        let status = network.get(Input {
            field: Field::Status,
            ..input
        });
        if input.field == Field::Setting && status != Some(Status::Active.into()) {
            continue;
        }
        let new = match (old, old.number()) {
            (Value::Status(Status::Closed), _) => Status::Open.into(),
            (Value::Status(_), _) => Status::Closed.into(),
            (_, Some(number)) => Value::Number(number * random.random_range(0.8..1.25)),
            _ => continue,
        };
        if solver.set(input, new).is_ok() {
            return (input, old);
        }
    }
}

fn bits(solution: &Solution) -> Vec<Option<u64>> {
    let heads = solution.nodes().map(|node| node.head());
    let numbers = heads.chain(solution.links().map(|link| Some(link.flow())));
    numbers.map(|number| number.map(f64::to_bits)).collect()
}

#[test]
fn an_edited_solver_agrees_with_a_fresh_one() {
    for_each_case(10, |case| {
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
    for_each_case(10, |case| {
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
    for_each_case(10, |case| {
        let mut used = Solver::new(&case.network);
        used.solve();
        let checkpoint = used.checkpoint();
        for round in 0..4 {
            used.restore(&checkpoint);
            let [after_history, without] = [&mut used, &mut checkpoint.solver()].map(|solver| {
                let mut random = ChaCha8Rng::seed_from_u64(4 * case.seed + round);
                edit(solver, &mut random);
                edit(solver, &mut random);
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
