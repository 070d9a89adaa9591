//! Finds where a pump runs on a rising main, and what slowing it saves.
//!
//! `cargo run --example pump_operating_point -- pump.svg` also draws the curves.

use hydro::analysis::{PumpOptions, analyze_pumps};
use hydro::report::Plot;
use hydro::{
    Curve, CurveFit, Efficiency, Junction, Network, Npsh, Pipe, Pump, PumpCurve, PumpDrive,
    Reservoir, Wall,
};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let heads = vec![(0.0, 52.0), (0.02, 50.0), (0.04, 44.0), (0.08, 20.0)];
    let efficiencies = vec![(0.0, 0.0), (0.02, 0.55), (0.05, 0.79), (0.08, 0.58)];
    let mut pump = Pump::new(PumpDrive::Curve(PumpCurve::new(
        heads,
        CurveFit::Quadratic,
    )?));
    pump.efficiency = Some(Efficiency::Curve(Curve::new(efficiencies)?));
    pump.npsh_required = Some(Npsh::Curve(Curve::new(vec![(0.0, 1.8), (0.08, 6.2)])?));

    let steel = Wall::Material("commercial-steel".parse()?);
    let network = Network::builder()
        .node("Well", Reservoir::new(10.0))
        .node("Inlet", Junction::new(12.0))
        .node("Outlet", Junction::new(12.0))
        .node("Works", Reservoir::new(35.0))
        .link("Suction", "Well", "Inlet", Pipe::new(14.0, 0.25, steel))
        .link("Pump", "Inlet", "Outlet", pump)
        .link("Main", "Outlet", "Works", Pipe::new(1100.0, 0.2, steel))
        .build()?;

    let mut options = PumpOptions::default();
    options.speeds = vec![0.9, 0.8];
    let analysis = analyze_pumps(&network, &options)?;
    for finding in analysis
        .outcome
        .problems
        .iter()
        .chain(&analysis.outcome.warnings)
    {
        eprintln!("{finding}");
    }
    let report = &analysis.pumps[0];
    for duty in [&report.duty]
        .into_iter()
        .chain(report.speeds.iter().map(|case| &case.duty))
    {
        let (head, energy) = duty
            .head_gain
            .zip(duty.specific_energy)
            .ok_or("the pump delivers nothing")?;
        println!(
            "at {:3.0} % speed: {:.1} L/s against {head:.1} m, for {:.3} kWh/m³",
            100.0 * duty.speed,
            1e3 * duty.flow,
            energy / 3.6e6
        );
    }
    if let Some(path) = std::env::args_os().nth(1) {
        std::fs::write(path, Plot::pump(report, network.units()).to_svg())?;
    }
    Ok(())
}
