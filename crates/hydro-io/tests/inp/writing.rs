//! Networks that say more than an `.inp` file can.

use hydro_core::{
    Curve, CurveFit, Efficiency, Fitting, Fluid, Npsh, PipeLaw, PumpCurve, Section, Wall,
};
use hydro_graph::{
    Action, Control, FittingLink, LinkKind, NetworkBuilder, Outlet, PressureLimits, PumpDrive,
    Reservoir, Tank, TankShape, Trigger, Turbine, TurbineDuty, ValveKind,
};

use crate::*;

/// A network as it comes back from a file, with the warnings of writing it.
struct Converted {
    network: Network,
    warnings: Vec<Diagnostic>,
}

impl Converted {
    fn new(builder: NetworkBuilder) -> Self {
        let written = hydro_io::to_text(&builder.build().unwrap(), Format::Inp);
        Self {
            network: load(&written.text).network,
            warnings: written.warnings,
        }
    }

    #[track_caller]
    fn assert_says(&self, phrase: &str, ids: &[&str]) {
        let warning = self
            .warnings
            .iter()
            .find(|warning| warning.message.contains(phrase));
        assert_eq!(
            warning
                .unwrap_or_else(|| panic!("{:#?}", self.warnings))
                .elements,
            ids
        );
    }

    fn ends(&self, id: &str) -> [&str; 2] {
        let (from, to) = self.network.ends(self.network.find_link(id).expect(id));
        [from, to].map(|end| self.network.node(end).id.as_str())
    }
}

/// A main from reservoir R to junction J.
fn main_of(wall: Wall) -> NetworkBuilder {
    let nodes = Network::builder()
        .node("R", Reservoir::new(50.0))
        .node("J", Junction::new(0.0).with_demand(0.01));
    nodes.link("Main", "R", "J", Pipe::new(100.0, 0.1, wall))
}

fn with_link(kind: impl Into<LinkKind>) -> NetworkBuilder {
    main_of(Wall::HazenWilliams(130.0)).link("X", "R", "J", kind)
}

fn loss(network: &Network, id: &str, flow: f64) -> f64 {
    let Pipe {
        length,
        section,
        wall,
        minor_loss,
        fittings,
        ..
    } = pipe(network, id);
    PipeLaw::new(
        *length,
        section,
        *wall,
        *minor_loss,
        fittings,
        network.environment(),
    )
    .head_loss(flow)
}

/// Checks that pipe X loses as much after a conversion as before, at each velocity.
#[track_caller]
fn assert_keeps_loss(builder: NetworkBuilder, velocities: &[f64], share: f64) -> Converted {
    let (before, after) = (builder.clone().build().unwrap(), Converted::new(builder));
    for flow in velocities
        .iter()
        .map(|velocity| velocity * pipe(&before, "X").section.area())
    {
        assert_within(
            loss(&after.network, "X", flow),
            loss(&before, "X", flow),
            share,
        );
    }
    after
}

#[test]
fn a_pipe_of_another_law_keeps_its_loss_at_one_metre_a_second() {
    let (hazen, darcy) = (Wall::HazenWilliams(130.0), Wall::Roughness(1e-4));
    for (usual, odd) in [
        (hazen, darcy),
        (darcy, hazen),
        (darcy, Wall::HazenWilliams(170.0)),
    ] {
        let mains = main_of(usual).link("Twin", "R", "J", Pipe::new(1.0, 0.1, usual));
        let builder = mains.link("X", "R", "J", Pipe::new(50.0, 0.2, odd));
        assert_keeps_loss(builder, &[1.0], 1e-9).assert_says("friction law of the rest", &["X"]);
    }
}

#[test]
fn a_square_law_is_kept_at_every_flow() {
    for usual in [Wall::Roughness(1e-4), Wall::Manning(0.011)] {
        let builder = main_of(usual).link(
            "X",
            "R",
            "J",
            Pipe::new(50.0, 0.2, Wall::FrictionFactor(0.02)),
        );
        assert_keeps_loss(builder, &[0.1, 1.0, 9.0], 1e-4);
    }
}

#[test]
fn a_duct_keeps_its_turbulent_loss() {
    let section = Section::Rectangle {
        width: 0.3,
        height: 0.1,
    };
    let duct = Pipe::duct(20.0, section, Wall::Roughness(1e-4)).with_fitting(Fitting::k(2.0));
    let mut builder = main_of(Wall::Roughness(0.0))
        .link("X", "R", "J", duct)
        .fluid(Fluid::air(293.15).unwrap());
    builder.options.environment.friction = hydro_core::Correlation::SwameeJain;
    let converted = assert_keeps_loss(builder, &[2.0, 20.0], 1e-3);
    converted.assert_says("duct", &["X"]);
    converted.assert_says("vapour pressure", &[]);
}

#[test]
fn other_gravity_goes_into_lengths_and_coefficients() {
    let pipe = Pipe::new(20.0, 0.1, Wall::Roughness(1e-4)).with_fitting(Fitting::k(5.0));
    let mut builder = main_of(Wall::Roughness(0.0)).link("X", "R", "J", pipe);
    builder.options.environment.gravity = 1.62;
    builder.options.environment.friction = hydro_core::Correlation::Epanet;
    assert_keeps_loss(builder, &[0.01, 3.0], 2e-4).assert_says("gravity", &[]);
}

#[test]
fn fittings_are_added_up() {
    let named = |name| Fitting::named(name).unwrap();
    let mut fitted = Pipe::new(10.0, 0.1, Wall::HazenWilliams(130.0));
    fitted.fittings = vec![
        named("entrance-sharp"),
        named("check-valve-swing"),
        Fitting::length_ratio(30.0),
    ];
    let converted = Converted::new(with_link(fitted).link(
        "F",
        "R",
        "J",
        FittingLink::new(0.05, Fitting::k(4.0)),
    ));
    let (written, fitting) = (pipe(&converted.network, "X"), pipe(&converted.network, "F"));
    assert_eq!(
        (written.length, written.minor_loss, written.check_valve),
        (13.0, 2.5, true)
    );
    assert!(fitting.minor_loss == 4.0 && fitting.length < 1e-3);
    converted.assert_says("direction of flow", &["X"]);
    converted.assert_says("a fitting becomes", &["F"]);
}

#[test]
fn an_outlet_takes_the_velocity_head_and_lets_nothing_in() {
    let hose = Pipe::new(10.0, 0.05, Wall::HazenWilliams(130.0));
    let builder = main_of(hose.wall)
        .node("O", Outlet::new(2.0))
        .link("X", "J", "O", hose.clone());
    let converted = Converted::new(builder.link("Y", "O", "J", hose));
    for id in ["X", "Y-in"] {
        let jet = pipe(&converted.network, id);
        assert_eq!(
            (jet.minor_loss, jet.check_valve, converted.ends(id)[1]),
            (1.0, true, "O")
        );
    }
    converted.assert_says("outlet", &["O"]);
}

#[test]
fn arrangements_that_epanet_refuses_get_a_short_pipe() {
    let reducer = Valve::new(ValveKind::PressureReducing, 0.1, 2e5);
    let one_way = Pipe::new(9.0, 0.1, Wall::HazenWilliams(130.0)).with_check_valve();
    let builder = with_link(reducer.clone())
        .node("K", Junction::new(0.0))
        .node("Lone", Junction::new(0.0));
    let builder = builder
        .link("Y", "J", "K", reducer)
        .link("Z", "R", "K", one_way);
    let converted =
        Converted::new(builder.control(Control::new("Z", Action::Close, Trigger::Time(60.0))));
    assert_eq!(
        [converted.ends("X"), converted.ends("Y")],
        [["X-in", "X-out"], ["J", "K"]]
    );
    assert!(
        !pipe(&converted.network, "Z").check_valve && pipe(&converted.network, "Z-out").check_valve
    );
    converted.assert_says("short pipe", &["X", "Z"]);
    converted.assert_says("no link", &["Lone"]);
}

#[test]
fn pump_curves_keep_their_heads() {
    let points = vec![(0.0, 40.0), (0.1, 33.0), (0.2, 5.0)];
    for fit in [
        CurveFit::Linear,
        CurveFit::Quadratic,
        CurveFit::Smooth,
        CurveFit::Power,
    ] {
        let curve = PumpCurve::new(points.clone(), fit).unwrap();
        let converted = Converted::new(with_link(Pump::new(PumpDrive::Curve(curve.clone()))));
        for flow in [0.033, 0.087, 0.171] {
            let written = pump(&converted.network, "X").curve().unwrap();
            assert_within(written.head(flow, 1.0).0, curve.head(flow, 1.0).0, 5e-4);
        }
    }
}

#[test]
fn a_drooping_curve_is_made_to_fall() {
    let curve = PumpCurve::new(
        vec![(0.0, 30.0), (0.1, 32.0), (0.2, 25.0), (0.3, 5.0)],
        CurveFit::Linear,
    );
    let converted = Converted::new(with_link(Pump::new(PumpDrive::Curve(curve.unwrap()))));
    let points = pump(&converted.network, "X").curve().unwrap().points();
    assert!(points.windows(2).all(|pair| pair[1].1 < pair[0].1) && points[2].1 == 25.0);
    converted.assert_says("rising part", &["X"]);
}

#[test]
fn other_drives_become_curves() {
    let head_at = |pump: Pump, flow| {
        let converted = Converted::new(with_link(pump));
        converted.assert_says("pump", &["X"]);
        crate::pump(&converted.network, "X")
            .curve()
            .unwrap()
            .head(flow, 1.0)
            .0
    };
    assert_close(head_at(Pump::new(PumpDrive::Head(25.0)), 0.3), 25.0);
    let by_flow = || Pump::new(PumpDrive::Flow(0.02));
    assert!(head_at(by_flow(), 0.019_999) > 100.0 && head_at(by_flow(), 0.020_001) < 0.0);
    let efficiency = Efficiency::Curve(Curve::new(vec![(0.01, 0.5), (0.05, 0.7)]).unwrap());
    let by_power = Pump::new(PumpDrive::Power(8000.0)).with_efficiency(efficiency);
    assert_within(
        head_at(by_power, 0.03),
        0.6 * 8000.0 / (998.2 * 9.80665 * 0.03),
        1e-3,
    );
}

#[test]
fn power_is_written_as_it_reaches_the_fluid() {
    let mut drawn = Pump::new(PumpDrive::Power(8000.0)).with_efficiency(Efficiency::Constant(0.7));
    drawn.npsh_required = Some(Npsh::Constant(3.0));
    let converted = Converted::new(with_link(drawn));
    let PumpDrive::HydraulicPower(watts) = pump(&converted.network, "X").drive else {
        panic!()
    };
    assert_close(watts, 5600.0);
    converted.assert_says("1.34 times", &["X"]);
    converted.assert_says("NPSH", &["X"]);
}

#[test]
fn turbines_and_rated_valves_become_plain_valves() {
    let builder = with_link(Turbine::new(TurbineDuty::Head(12.0), 0.8));
    let converted = Converted::new(builder.link(
        "Y",
        "R",
        "J",
        Valve::new(ValveKind::ThrottleKv, 0.05, 100.0),
    ));
    let network = &converted.network;
    assert_close(
        valve(network, "X").setting / network.environment().specific_weight(),
        12.0,
    );
    assert_within(valve(network, "Y").setting, 0.9993, 1e-4);
    converted.assert_says("turbine", &["X"]);
    converted.assert_says("Kv", &["Y"]);
}

#[test]
fn ids_are_made_acceptable_and_stay_distinct() {
    let (first, second) = ("é".repeat(20) + "1", "é".repeat(20) + "2");
    let mut builder = main_of(Wall::HazenWilliams(130.0)).title("[PIPES]");
    for id in ["a b", "a_b", "a;b", "[x]", &first, &second] {
        builder = builder.node(id, Reservoir::new(1.0));
    }
    let converted = Converted::new(builder);
    let ids: Vec<&str> = converted
        .network
        .nodes()
        .skip(2)
        .map(|(_, node)| node.id.as_str())
        .collect();
    assert_eq!(ids[..4], ["a_b~1", "a_b", "a_b~2", "_x]"]);
    assert!(ids.len() == 6 && ids.iter().all(|id| id.len() <= 31));
    converted.assert_says("31 bytes", &["a b", "a;b", "[x]", &first, &second]);
}

#[test]
fn a_pattern_called_1_does_not_capture_constant_demands() {
    let network = Converted::new(main_of(Wall::HazenWilliams(130.0)).pattern("1", [3.0])).network;
    let pattern = junction(&network, "J").demands[0].pattern.as_ref().unwrap();
    assert_eq!(
        network.patterns()[network.find_pattern(pattern).unwrap()].factors,
        [1.0]
    );
}

#[test]
fn settings_of_single_nodes_give_way_to_the_commonest() {
    let mut odd = Junction::new(0.0)
        .with_demand(0.001)
        .with_emitter(1e-4, 1.0);
    odd.pressure_limits = Some(PressureLimits::new(0.0, 1e5, 0.5));
    let usual = || Junction::new(0.0).with_emitter(1e-4, 0.5);
    let builder = main_of(Wall::HazenWilliams(130.0))
        .node("Odd", odd)
        .node("K", usual())
        .node("L", usual());
    let converted =
        Converted::new(builder.node("T", Tank::new(0.0, 2.0, TankShape::Cylinder(5.0))));
    assert_close(
        junction(&converted.network, "Odd")
            .emitter
            .unwrap()
            .coefficient
            * 30_f64.sqrt(),
        3e-3,
    );
    converted.assert_says("exponent", &["Odd"]);
    converted.assert_says("pressure limits", &["Odd"]);
    converted.assert_says("no top", &["T"]);
}
