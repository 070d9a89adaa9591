//! Builds a network in code, and watches it through time.

use hydro::{Fitting, Network, Outlet, Pipe, Simulation, Tank, TankShape, Wall};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let hose = Pipe::new(25.0, 0.05, Wall::Material("rubber".parse()?))
        .with_fitting(Fitting::named("entrance-sharp")?);
    let network = Network::builder()
        .node("Pool", Tank::new(1.0, 1.5, TankShape::Cylinder(6.0)))
        .node("Drain", Outlet::new(0.0))
        .link("Hose", "Pool", "Drain", hose)
        .duration(6.0 * 3600.0)
        .build()?;

    let mut simulation = Simulation::new(network);
    while let Some(step) = simulation.step() {
        let hours = step.solution.time() / 3600.0;
        if let Some(level) = step
            .solution
            .node("Pool")
            .and_then(|pool| pool.level())
            .filter(|_| step.is_report)
        {
            println!("{hours:4.2} h  level {level:.2} m");
        }
        for event in step.events {
            println!("{hours:4.2} h  {} is {}", event.id, event.change);
        }
    }
    println!("{:.1} m³ ran out.", simulation.summary().balance.discharged);
    Ok(())
}
