//! Units, and the constants that make answers agree with EPANET's.

use hydro_core::{ConstantPowerLaw, Emitter, Leak, Quantity, Wall};
use hydro_graph::PumpDrive;

use crate::*;

const FOOT: f64 = 0.3048;
const CFS: f64 = 0.028_316_846_592;

fn town_with(options: &str) -> Network {
    town(&format!("[OPTIONS]\n{options}"))
}

#[test]
fn flow_units_agree_with_epanets_table() {
    for (unit, per_cfs) in [
        ("CFS", 1.0),
        ("GPM", 448.831),
        ("MGD", 0.64632),
        ("IMGD", 0.5382),
        ("AFD", 1.9837),
        ("LPS", 28.317),
        ("SI", 28.317),
        ("LPM", 1699.0),
        ("MLD", 2.4466),
        ("CMH", 101.94),
        ("CMD", 2446.6),
        ("CMS", 0.028_317),
    ] {
        let network = town_with(&format!("Units {unit}"));
        let demand = junction(&network, "A").base_demand();
        assert_within(demand, 2.0 * CFS / per_cfs, 1.1e-5);
        assert_within(
            network.units().unit(Quantity::Flow).from_si(demand),
            2.0,
            2e-4,
        );
    }
}

#[test]
fn us_files_are_in_feet_inches_and_millifeet() {
    let network = town_with("Units GPM\nHeadloss D-W");
    let pipe = pipe(&network, "P1");
    assert_close(pipe.length, 91.44);
    assert_close(pipe.section.hydraulic_diameter(), 3.81);
    assert_close(pipe.wall.roughness().unwrap(), 0.12 * FOOT);
    assert_close(
        node(&network, "T").as_tank().unwrap().volume_at(FOOT),
        78.539_816 * CFS,
    );
    assert_eq!(
        crate::pipe(&town_with("Headloss C-M"), "P1").wall,
        Wall::Manning(120.0)
    );
}

#[test]
fn a_pressure_stands_for_the_same_head_as_in_epanet() {
    let feet_per_psi = 1.0 / (0.4333 * 1.2);
    for (unit, feet) in [
        ("PSI", feet_per_psi),
        ("KPA", feet_per_psi / 6.895),
        ("BAR", feet_per_psi / 0.068_948),
        ("METERS", 1.0 / FOOT),
        ("FEET", 1.0),
    ] {
        let network = town_with(&format!("Pressure {unit}\nSpecific Gravity 1.2"));
        let setting = valve(&network, "V").setting;
        assert_close(
            setting / network.environment().specific_weight(),
            20.0 * feet * FOOT,
        );
        assert_within(
            network.units().unit(Quantity::Pressure).from_si(setting),
            20.0,
            1e-4,
        );
    }
}

#[test]
fn viscosity_is_relative_unless_it_is_tiny() {
    let viscosity = |options| town_with(options).environment().fluid.kinematic_viscosity();
    assert_close(viscosity("Viscosity 2"), 2.2e-5 * FOOT * FOOT);
    assert_close(viscosity("Viscosity 1.3e-6"), 1.3e-6);
    assert_close(
        viscosity("Viscosity 1.3e-5\nUnits CFS"),
        1.3e-5 * FOOT * FOOT,
    );
    assert_close(town("").environment().gravity, 9.814_56);
}

#[test]
fn power_gives_epanets_head_whatever_the_specific_gravity() {
    for (units, horsepower) in [("CFS", 10.0), ("LPS", 10.0 / 0.7457)] {
        let network = town_with(&format!(
            "Units {units}\nSpecific Gravity 0.8\n[PUMPS]\nW R A POWER 10"
        ));
        let PumpDrive::HydraulicPower(watts) = pump(&network, "W").drive else {
            panic!()
        };
        let (head, _) =
            ConstantPowerLaw::new(watts, 1.0, None, network.environment()).head(2.0 * CFS);
        assert_close(head, FOOT * 8.814 * horsepower / 2.0);
    }
}

#[test]
fn emitters_are_per_psi_or_per_metre_whatever_the_pressure_unit() {
    let flow_at = |units: &str, head: f64| {
        let more = "Pressure KPA\nSpecific Gravity 1.1\nEmitter Exponent 0.7\n[EMITTERS]\nA 9\nA 3";
        let emitter = junction(&town_with(&format!("Units {units}\n{more}")), "A")
            .emitter
            .unwrap();
        Emitter::new(emitter.coefficient, emitter.exponent).flow(head)
    };
    assert_close(flow_at("LPS", 25.0), 0.003 * 25_f64.powf(0.7));
    assert_close(
        flow_at("CFS", 100.0 * FOOT),
        3.0 * CFS * (43.33_f64 * 1.1).powf(0.7),
    );
}

#[test]
fn leakage_flows_as_in_epanet() {
    for units in ["LPS", "GPM"] {
        let network = town_with(&format!("Units {units}\n[LEAKAGE]\nP1 2 0.5"));
        let cracks = pipe(&network, "P1").leakage.unwrap();
        let flow =
            Leak::new(cracks.area, cracks.expansion, network.environment()).flow(100.0 * FOOT);
        let square_feet = 3.0 * (2.0 + 0.5 * 30.48) * 1e-6 / (FOOT * FOOT);
        assert_close(flow, CFS * 4.814_976_6 * square_feet * 10.0);
    }
}
