//! Building, validating and editing a network.

use hydro_core::Wall;
use hydro_graph::{
    Action, Control, Demand, Junction, Network, NetworkBuilder, Pipe, Place, Reservoir, Status,
    Trigger, Value,
};

fn pipe(diameter: f64) -> Pipe {
    Pipe::new(100.0, diameter, Wall::HazenWilliams(120.0))
}

fn farm() -> NetworkBuilder {
    Network::builder()
        .link("Main", "Spring", "Farm", pipe(0.1))
        .node("Spring", Reservoir::pressurised(10.0, 1e5))
        .node(
            "Farm",
            Junction::new(0.0).with_demand(0.001).with_demand(0.003),
        )
}

fn number(network: &Network, selector: &str) -> f64 {
    network
        .get(network.input(selector).unwrap())
        .and_then(Value::number)
        .unwrap()
}

#[test]
fn every_fault_is_listed_with_its_place() {
    let builder = farm()
        .node(
            "Farm",
            Junction::new(f64::NAN).with_demand(Demand::new(0.0).with_pattern("day")),
        )
        .link("Spur", "Farm", "Sprign", pipe(-0.1))
        .control(Control::new("Main", Action::Set(2.0), Trigger::Time(0.0)));
    let faults = builder.build().unwrap_err().faults;
    let found: Vec<_> = faults
        .iter()
        .map(|fault| (fault.code, fault.place, fault.field.unwrap()))
        .collect();
    let expected = [
        ("duplicate-id", Place::Node(2), "id"),
        ("unknown-id", Place::Link(1), "to"),
        ("invalid-value", Place::Node(2), "elevation"),
        ("unknown-id", Place::Node(2), "pattern"),
        ("invalid-value", Place::Link(1), "diameter"),
        ("invalid-value", Place::Control(0), "setting"),
    ];
    assert_eq!(found, expected);
    assert!(faults[1].message.ends_with("did you mean Spring?"));
}

#[test]
fn a_network_needs_nodes_and_a_source() {
    for builder in [
        Network::builder(),
        Network::builder().node("J", Junction::new(0.0)),
    ] {
        assert_eq!(
            builder.build().unwrap_err().faults[0].code,
            "invalid-layout"
        );
    }
}

#[test]
fn assignments_carry_units_and_keep_the_rest() {
    let mut network = farm().build().unwrap();
    for assignment in [
        "Main.diameter=6 in",
        "Main.roughness=90",
        "Farm.demand=8 L/s",
        "Spring.pressure=5 m",
    ] {
        network.assign(assignment).unwrap();
    }
    assert!((number(&network, "Main.diameter") - 0.1524).abs() < 1e-15);
    assert!((number(&network, "Spring.head") - 15.0).abs() < 1e-12);
    assert_eq!(
        network.links().next().unwrap().1.as_pipe().unwrap().wall,
        Wall::HazenWilliams(90.0)
    );
    let farm = network
        .node(network.find_node("Farm").unwrap())
        .as_junction()
        .unwrap();
    assert!((farm.demands[1].flow - 0.006).abs() < 1e-15);
}

#[test]
fn a_refused_edit_changes_nothing() {
    let mut network = farm().build().unwrap();
    for (assignment, cause) in [
        ("Main.diameter=-1", "above zero"),
        ("Main.diameter=3 kPa", "kPa"),
        ("Main.diamter=1", "did you mean diameter"),
        ("Mian.diameter=1", "did you mean Main"),
        ("Main.status=active", "only a valve"),
        ("Main", "ID.field=VALUE"),
    ] {
        let message = network.assign(assignment).unwrap_err().message;
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(number(&network, "Main.diameter"), 0.1);
    assert_eq!(network.links().next().unwrap().1.status, Status::Open);
}

#[test]
fn a_selector_splits_at_the_last_dot_and_a_shared_id_needs_a_prefix() {
    let tank = hydro_graph::Tank::new(0.0, 1.0, hydro_graph::TankShape::Cylinder(5.0));
    let network = farm()
        .node("A.1", tank)
        .link("A.1", "Farm", "A.1", pipe(0.2))
        .build()
        .unwrap();
    assert_eq!(number(&network, "A.1.length"), 100.0);
    assert!(
        network
            .input("A.1.diameter")
            .unwrap_err()
            .message
            .contains("node:A.1.diameter")
    );
    assert_eq!(
        (
            number(&network, "node:A.1.diameter"),
            number(&network, "link:A.1.diameter")
        ),
        (5.0, 0.2)
    );
}
