//! Tries each size of rising main on a hot day, then asks how sure the school's pressure is.

use std::convert::Infallible;
use std::error::Error;
use std::ops::ControlFlow;

use hydro::analysis::{Batch, MonteCarlo, Statistics, Watch};

fn main() -> Result<(), Box<dyn Error>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/networks/small-town.json");
    let mut network = hydro::io::read(path)?.network;
    network.assign("options.demand_multiplier=1.4")?;
    let diameter = network.input("RisingMain.diameter")?;
    let watch = Watch::new(&network, ["School.pressure_head", "Duty.flow"])?;
    let batch = Batch::new(network);

    let scenarios = [0.1, 0.15, 0.2, 0.25, 0.3]
        .map(|size| (format!("{} mm", size * 1e3), vec![(diameter, size.into())]));
    let ControlFlow::Continue(()) = batch.run(&scenarios, &watch, |result| {
        match (result.problems.first(), result.values.numbers()) {
            (None, [Some(head), Some(flow)]) => println!(
                "{}: {head:.1} m at the school, {:.1} L/s pumped",
                result.id,
                flow * 1e3
            ),
            (problem, _) => println!("{}: no answer: {problem:?}", result.id),
        }
        ControlFlow::<Infallible>::Continue(())
    });

    let uncertainty = MonteCarlo::new(1)
        .with_total_demand_spread(0.15)?
        .with_roughness_spread(0.2)?;
    let mut statistics = Statistics::new(&watch, &[5.0])?;
    let ControlFlow::Continue(()) = batch.sample(&uncertainty, 1000, &watch, |result| {
        statistics.add(&result);
        ControlFlow::<Infallible>::Continue(())
    });
    let low = statistics.finish()[0].percentiles[0]
        .value
        .ok_or("no sample is solved")?;
    println!("As built, the school has more than {low:.1} m in 95 % of samples");
    Ok(())
}
