//! The same network, said another way, has the same answer.

use hydro_core::{Fitting, Units};
use hydro_graph::{Link, Network, NetworkBuilder, NodeKind};
use hydro_io::Format;
use hydro_testkit::{Answer, Case};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::{for_each_case, require};

/// Solves a restatement whose datum is `shift` lower, and holds it to the original's answer.
fn unchanged(shift: f64, restate: impl Fn(NetworkBuilder, u64) -> Network) {
    for_each_case(15, |case| {
        let Case {
            network,
            seed,
            known,
            ..
        } = case;
        if known.is_none() {
            return Ok(());
        }
        let solution = hydro_solve::solve(restate(network.to_builder(), *seed));
        require(solution.is_solved(), &format!("{:?}", solution.problems()))?;
        let heads = network
            .nodes()
            .map(|(_, node)| Some(solution.node(&node.id)?.head()? - shift));
        let flows = network.links().map(|(index, link)| {
            let found = solution.link(&link.id).unwrap();
            let same_way = found.ends()[0].id() == network.node(network.ends(index).0).id;
            if same_way {
                found.flow()
            } else {
                -found.flow()
            }
        });
        let stalled = solution
            .warnings()
            .iter()
            .filter(|found| found.code == "pump-stalled");
        let excused = stalled.flat_map(|found| {
            let links = found.elements.iter().filter_map(|id| network.find_link(id));
            links.map(|link| (found.code, hydro_graph::Target::Link(link)))
        });
        let answer = Answer {
            heads: heads.collect(),
            flows: flows.collect(),
            excused: excused.collect(),
        };
        case.check(&answer).map(drop)
    });
}

#[test]
fn the_order_of_elements_changes_nothing() {
    unchanged(0.0, |mut builder, seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        builder.nodes.shuffle(&mut random);
        builder.links.shuffle(&mut random);
        builder.build().unwrap()
    });
}

#[test]
fn reversing_pipes_changes_only_the_sign_of_their_flow() {
    let same_both_ways = |link: &Link| {
        let even = |fitting: &Fitting| fitting.k_forward() == fitting.k_reverse();
        !link.is_one_way()
            && link
                .as_pipe()
                .is_some_and(|pipe| pipe.fittings.iter().all(even))
    };
    unchanged(0.0, |mut builder, _| {
        for (from, to, _) in builder
            .links
            .iter_mut()
            .filter(|(.., link)| same_both_ways(link))
        {
            std::mem::swap(from, to);
        }
        builder.build().unwrap()
    });
}

#[test]
fn a_file_in_us_units_changes_nothing() {
    unchanged(0.0, |mut builder, _| {
        builder.units = Units::us();
        let text = hydro_io::to_text(&builder.build().unwrap(), Format::Json).text;
        assert!(text.contains("gpm"), "{text}");
        hydro_io::parse(text.as_bytes(), Format::Json, "us.json")
            .unwrap()
            .network
    });
}

#[test]
fn the_datum_changes_only_the_heads() {
    for shift in [2500.0, -400.0] {
        unchanged(shift, |mut builder, _| {
            for node in &mut builder.nodes {
                *match &mut node.kind {
                    NodeKind::Junction(junction) => &mut junction.elevation,
                    NodeKind::Reservoir(reservoir) => &mut reservoir.elevation,
                    NodeKind::Tank(tank) => &mut tank.elevation,
                    NodeKind::Outlet(outlet) => &mut outlet.elevation,
                    other => panic!("no elevation for {other:?}"),
                } += shift;
            }
            builder.build().unwrap()
        });
    }
}
