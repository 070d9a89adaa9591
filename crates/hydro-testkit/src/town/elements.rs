//! Turning a street plan into sized pipes, valves, pumps and tanks.

use hydro_core::{CurveFit, PumpCurve, Wall};
use hydro_graph::{
    Action, Control, Demand, Junction, Link, LinkKind, Network, NetworkBuilder, Node, Pipe, Pump,
    PumpDrive, Reservoir, Side, Tank, TankShape, Trigger, Valve, ValveKind,
};
use rand::RngExt;

use super::{Plan, rounded};

/// The head that pumps and tanks hold, m.
const SERVICE_HEAD: f64 = 80.0;
const DIAMETERS: [f64; 9] = [0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.8];

impl Plan {
    pub(super) fn build(mut self, mut builder: NetworkBuilder) -> Network {
        let mut carried: Vec<f64> = self.sites.iter().map(|site| site.demand).collect();
        for (index, site) in self.sites.iter().enumerate().rev() {
            site.parent
                .into_iter()
                .for_each(|parent| carried[parent] += carried[index]);
        }
        for (index, site) in self.sites.iter().enumerate() {
            let mut junction = Junction::new(site.elevation());
            junction
                .demands
                .extend((site.demand > 0.0).then(|| Demand::new(site.demand).with_pattern("Day")));
            builder.nodes.push(
                Node::new(junction_id(index), junction).at(site.position[0], site.position[1]),
            );
        }
        let demands: Vec<f64> = self
            .works
            .iter()
            .map(|&[source, _]| carried[source])
            .collect();
        for (&[_, tank], demand) in self.works.iter().zip(&demands) {
            // While the pump rests, the tank feeds the whole district along this main.
            std::iter::successors(Some(tank), |&site| self.sites[site].parent)
                .for_each(|site| carried[site] += demand);
        }
        let mains = self
            .sites
            .iter()
            .enumerate()
            .filter_map(|(index, site)| Some(([site.parent?, index], carried[index])));
        let links: Vec<_> = mains
            .chain(self.loops.iter().map(|&ends| (ends, 0.0)))
            .collect();
        let (mut pipes, mut valves) = (0.., 0..);
        for ([from, to], flow) in links {
            let kind = self.link_between(
                from,
                to,
                flow,
                builder.options.environment.specific_weight(),
            );
            let (prefix, numbers) = if matches!(kind, LinkKind::Valve(_)) {
                ("V", &mut valves)
            } else {
                ("P", &mut pipes)
            };
            let id = format!("{prefix}{}", numbers.next().unwrap_or(0));
            builder.add_link(junction_id(from), junction_id(to), Link::new(id, kind));
        }
        for (district, demand) in demands.into_iter().enumerate() {
            self.add_works(&mut builder, district, demand);
        }
        builder.build().expect("a town is valid")
    }

    fn link_between(
        &mut self,
        from: usize,
        to: usize,
        flow: f64,
        specific_weight: f64,
    ) -> LinkKind {
        let (start, end) = (self.sites[from], self.sites[to]);
        if end.in_valley && !start.in_valley {
            return Valve::new(
                ValveKind::PressureReducing,
                diameter_for(flow),
                45.0 * specific_weight,
            )
            .into();
        }
        let length =
            (end.position[0] - start.position[0]).hypot(end.position[1] - start.position[1]);
        let wall = Wall::HazenWilliams(f64::from(self.random.random_range(10..=14)) * 10.0);
        Pipe::new(rounded(length, 10.0), diameter_for(flow), wall).into()
    }

    fn add_works(&self, builder: &mut NetworkBuilder, district: usize, demand: f64) {
        let [source_site, tank_site] = self.works[district];
        let [source, pump, tank, riser] =
            ["R", "PU", "T", "TP"].map(|prefix| format!("{prefix}{district}"));
        let beside = |node: Node, site: usize| {
            node.at(
                self.sites[site].position[0] + 30.0,
                self.sites[site].position[1] + 30.0,
            )
        };

        let lift = SERVICE_HEAD - 10.0;
        let curve = PumpCurve::new(
            vec![
                (0.0, 1.35 * lift),
                (1.3 * demand, 1.04 * lift),
                (2.6 * demand, 0.2 * lift),
            ],
            CurveFit::Power,
        );
        let drive = PumpDrive::Curve(curve.expect("the curve falls"));
        builder.nodes.push(beside(
            Node::new(&source, Reservoir::new(10.0)),
            source_site,
        ));
        builder.add_link(
            source,
            junction_id(source_site),
            Link::new(&pump, Pump::new(drive)),
        );

        // Each metre of the tank holds two hours' demand.
        let shape = TankShape::Cylinder(rounded(
            (7200.0 * demand / std::f64::consts::FRAC_PI_4).sqrt(),
            10.0,
        ));
        let storage = Tank::new(SERVICE_HEAD - 4.0, 4.0, shape).with_levels(0.0, 8.0);
        builder
            .nodes
            .push(beside(Node::new(&tank, storage), tank_site));
        builder.add_link(
            junction_id(tank_site),
            &tank,
            Link::new(
                riser,
                Pipe::new(50.0, diameter_for(demand), Wall::HazenWilliams(130.0)),
            ),
        );
        for (action, side, level) in [
            (Action::Open, Side::Below, 3.0),
            (Action::Close, Side::Above, 4.8),
        ] {
            builder.controls.push(Control::new(
                &pump,
                action,
                Trigger::Level(tank.as_str().into(), side, level),
            ));
        }
    }
}

fn junction_id(site: usize) -> String {
    format!("J{site}")
}

/// The smallest size that loses at most 3 m/km by Hazen-Williams with C = 120.
fn diameter_for(flow: f64) -> f64 {
    let needed = (10.67 * (flow / 120.0).powf(1.852) / 0.003).powf(1.0 / 4.87);
    DIAMETERS
        .into_iter()
        .find(|&size| size >= needed)
        .unwrap_or(1.0)
}
