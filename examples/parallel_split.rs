//! Divides a flow among three unequal pipes, and finds the throttling that would share it evenly.
//!
//! `cargo run --example parallel_split -- split.svg` also draws the split.

use hydro::analysis::{Shares, SplitOptions, analyze_split};
use hydro::report::Plot;
use hydro::{Fitting, Junction, Network, Pipe, Reservoir, Wall};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let steel = Wall::Material("commercial-steel".parse()?);
    let valved = Pipe::new(90.0, 0.1, steel).with_fitting(Fitting::named("globe-valve")?);
    let network = Network::builder()
        .node("Tower", Reservoir::new(40.0))
        .node("Works", Junction::new(5.0).with_demand(0.06))
        .link("Narrow", "Tower", "Works", Pipe::new(120.0, 0.08, steel))
        .link("Wide", "Tower", "Works", Pipe::new(200.0, 0.15, steel))
        .link("Valved", "Tower", "Works", valved)
        .build()?;

    let mut options = SplitOptions::default();
    options.balance = Some(Shares::Equal);
    let analysis = analyze_split(&network, "Tower", "Works", &options)?;
    for branch in &analysis.split.branches {
        println!(
            "{:<6} carries {:4.1} L/s and loses {:.2} m to friction, {:.2} m to fittings",
            branch.id,
            1e3 * branch.flow,
            branch.major_loss,
            branch.minor_loss
        );
    }
    for throttle in &analysis
        .balance
        .as_ref()
        .ok_or("no throttling gives an even split")?
        .branches
    {
        match throttle.kv {
            Some(kv) => println!(
                "for an even split, {} needs a valve of Kv {kv:.0}",
                throttle.id
            ),
            None => println!("for an even split, {} stays as it is", throttle.id),
        }
    }
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, Plot::split(&analysis, network.units()).to_svg())?;
    }
    Ok(())
}
