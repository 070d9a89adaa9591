//! What came from an `.inp` file goes back to one unchanged.

use crate::*;

const EVERYTHING: &str = "[TITLE]
Hill zone
[JUNCTIONS]
D 3 1 day
E 4
[RESERVOIRS]
R2 50 day
[TANKS]
T2 0 1 0 4 1 0 volume YES
T3 0 1 1 4 2 7 * YES
[PIPES]
P3 A D 10 80 100 1.5 CV
P4 D E 10 80 100 0 Closed
P5 T2 T3 10 80 100
[PUMPS]
U2 R2 A HEAD three SPEED 0.9
U3 R2 A HEAD many PATTERN day
[VALVES]
V2 D A 80 PCV 40 2 opening
V3 A E 80 GPV loss
V4 A E 80 FCV 3
V5 A E 80 TCV 3 1
[DEMANDS]
E 1 day ;homes
E 2 day
[EMITTERS]
B 0.3
[LEAKAGE]
P1 2 0.1
[STATUS]
U2 Closed
V4 Open
V5 Closed
[PATTERNS]
day 0.5 1 1.5 1 1 1 0.25
[CURVES]
volume 0 0
volume 4 90
three 0 40
three 10 30
three 20 5
many 2 40
many 10 30
opening 50 20
opening 100 100
loss 0 0
loss 10 3
efficiency 5 60
efficiency 10 70
[ENERGY]
Global Price 0.2
Global Pattern day
Demand Charge 3
Pump U Efficiency efficiency
Pump U Price 0.1
[CONTROLS]
LINK U OPEN IF NODE T BELOW 1.5
LINK V 25 IF NODE A ABOVE 30
LINK U2 0.8 AT TIME 1:05
LINK P1 CLOSED AT CLOCKTIME 3 PM DISABLED
[RULES]
RULE 1
IF TANK T LEVEL > 5
OR SYSTEM CLOCKTIME < 6 AM
AND VALVE V STATUS NOT ACTIVE
AND VALVE V2 SETTING <= 50
AND TANK T FILLTIME >= 2
THEN PUMP U STATUS IS CLOSED
AND VALVE V4 SETTING IS 2
ELSE PUMP U SETTING IS 0.9
PRIORITY 3
[TIMES]
Duration 30:00
Pattern Start 1:05
Start Clocktime 7 AM
Rule Timestep 0:02
[OPTIONS]
Specific Gravity 1.03
Viscosity 1.2
Demand Model PDA
Minimum Pressure 2
Required Pressure 15
Emitter Exponent 0.6
Backflow Allowed No
Demand Multiplier 1.1
[COORDINATES]
A 0.1 1234567.890123456
[VERTICES]
P1 1 2
[TAGS]
NODE A old
LINK U new
";

/// `TOWN` with the rest, its links grouped by kind as they are written.
fn everything(options: &str) -> Network {
    let mut builder = town(&format!("{EVERYTHING}[OPTIONS]\n{options}")).to_builder();
    let rank = |kinds: &str, name| kinds.find(name);
    builder
        .nodes
        .sort_by_key(|node| rank("junction reservoir tank", node.kind.name()));
    builder
        .links
        .sort_by_key(|link| rank("pipe pump valve", link.2.kind.name()));
    builder.build().unwrap()
}

#[test]
fn through_inp_in_any_units() {
    for options in [
        "",
        "Units GPM\nHeadloss D-W",
        "Units IMGD\nHeadloss C-M",
        "Units CMH",
    ] {
        let network = everything(options);
        let written = hydro_io::to_text(&network, Format::Inp);
        let read = load(&written.text);
        assert!(
            written
                .warnings
                .iter()
                .all(|warning| warning.code == "needs-epanet-2.3")
        );
        assert_eq!(read.warnings, []);
        assert_same(&read.network, &network);
    }
}

#[test]
fn through_json() {
    let network = everything("");
    let json = hydro_io::to_text(&network, Format::Json).text;
    let read = hydro_io::parse(json.as_bytes(), Format::Json, "town.json")
        .unwrap()
        .network;
    let [direct, through] =
        [&network, &read].map(|network| hydro_io::to_text(network, Format::Inp).text);
    assert_same(&load(&through).network, &load(&direct).network);
}

#[test]
fn every_second_of_a_day_survives_epanets_truncation() {
    use hydro_graph::{Action, Control, Trigger};
    let mut builder = town("").to_builder();
    let at = |second| Control::new("U", Action::Open, Trigger::Time(f64::from(second)));
    builder.controls = (0..86_400).map(at).collect();
    let network = builder.build().unwrap();
    let read = load(&hydro_io::to_text(&network, Format::Inp).text).network;
    assert!(read.controls() == network.controls());
}

#[test]
fn a_damaged_file_is_read_or_refused_but_never_panics() {
    let text = format!("{TOWN}{EVERYTHING}");
    let gaps = text.match_indices([' ', '\n']).map(|(at, _)| at);
    let mut refused = 0;
    for (at, junk) in gaps.zip(
        ["\n", " \"", " é ", ";", " -1 ", " 1e300 ", ":", " 0 "]
            .iter()
            .cycle(),
    ) {
        for damaged in [
            text[..at].to_owned(),
            format!("{}{junk}{}", &text[..at], &text[at..]),
        ] {
            match hydro_io::parse(damaged.as_bytes(), Format::Inp, "damaged.inp") {
                Ok(loaded) => _ = hydro_io::to_text(&loaded.network, Format::Inp),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(refused > 100);
}
