//! Reads a network, then solves it again and again as its demand grows.

use hydro::Solver;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/networks/small-town.json");
    let mut solver = Solver::new(hydro::io::read(path)?.network);

    for multiplier in [1.0, 2.0, 4.0] {
        solver.assign(&format!("options.demand_multiplier={multiplier}"))?;
        let solution = solver.solve();
        let served = solution
            .nodes()
            .filter(|node| node.node().as_junction().is_some() && node.demand() > 0.0);
        let pressures = served.filter_map(|node| Some((node.id(), node.pressure()?)));
        if let Some((id, pressure)) = pressures.min_by(|a, b| a.1.total_cmp(&b.1)) {
            println!(
                "At {multiplier} times the demand, the lowest pressure is {:.0} kPa at {id}.",
                pressure / 1e3
            );
        }
        for finding in solution.problems().iter().chain(solution.warnings()) {
            println!("  {finding}");
        }
    }
    Ok(())
}
