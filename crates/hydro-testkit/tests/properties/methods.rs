//! Every fast path gives what the plain method gives.

use hydro_solve::{LinearSolver, Method, Solver};

use crate::{for_each_case, judged, require};

/// Both methods are held to the known answer, and so to each other wherever that is unique.
fn agrees_with_plain(linear: LinearSolver) {
    for_each_case(8, |case| {
        let mut plain = Solver::with_method(&case.network, Method::PLAIN);
        let plain = plain.solve();
        judged(case, plain).map_err(|fault| format!("plain: {fault}"))?;
        for (reduce, vectorize) in [(false, false), (false, true), (true, false), (true, true)] {
            let mut method = Method::PLAIN;
            (method.linear, method.reduce, method.vectorize) = (linear, reduce, vectorize);
            let mut solver = Solver::with_method(&case.network, method);
            let fast = solver.solve();
            judged(case, fast)
                .and(require(
                    fast.is_solved() == plain.is_solved(),
                    "only one is solved",
                ))
                .map_err(|fault| format!("{method:?}: {fault}"))?;
        }
        Ok(())
    });
}

#[test]
fn the_automatic_choice_agrees() {
    agrees_with_plain(LinearSolver::Automatic);
}

#[test]
fn the_schedule_agrees() {
    agrees_with_plain(LinearSolver::Schedule);
}

#[test]
fn cholesky_agrees() {
    agrees_with_plain(LinearSolver::Cholesky);
}

#[test]
fn the_supernodal_code_agrees() {
    agrees_with_plain(LinearSolver::Supernodal);
}
