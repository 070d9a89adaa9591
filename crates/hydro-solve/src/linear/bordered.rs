//! Active regulators as a small dense border round a symmetric factorisation.

use std::collections::{HashMap, HashSet};

use nalgebra::{DMatrix, DVector, Dyn, LU};
use petgraph::unionfind::UnionFind;

use super::refined::{RAISED, Refined, SymmetricSolver};
use super::{Conductances, Factored, Factorization, Floating, ROUGH};

/// The one-sided part of a conductance: the head at `sensed` drives flow into `fed`.
#[derive(Clone, Copy)]
struct Coupling {
    sensed: usize,
    fed: usize,
    conductance: f64,
}

/// A conductance added at one node of a floating zone, to make the matrix definite.
#[derive(Clone, Copy)]
struct Tether {
    node: usize,
    conductance: f64,
}

#[derive(Clone)]
pub(super) struct Bordered<S> {
    symmetric: Refined<S>,
    lower: Vec<f64>,
    couplings: Vec<Coupling>,
    border: DMatrix<f64>,
    border_lu: Option<LU<f64, Dyn, Dyn>>,
    zones: Vec<usize>,
    tethers: Vec<Tether>,
}

impl<S: SymmetricSolver> Bordered<S> {
    pub(super) fn new(symmetric: S) -> Self {
        Self {
            symmetric: Refined::new(symmetric),
            lower: Vec::new(),
            couplings: Vec::new(),
            border: DMatrix::zeros(0, 0),
            border_lu: None,
            zones: Vec::new(),
            tethers: Vec::new(),
        }
    }

    /// Splits the conductances into a symmetric matrix and the couplings.
    fn split(&mut self, matrix: &Conductances) {
        let (offsets, rows, values) = matrix.csc_data();
        self.lower.clear();
        self.lower.resize(values.len(), 0.0);
        self.couplings.clear();
        let mut zones = UnionFind::new(matrix.ncols());
        for column in 0..matrix.ncols() {
            self.lower[offsets[column]] += values[offsets[column]].x;
            for at in offsets[column] + 1..offsets[column + 1] {
                let (row, outward, inward) = (rows[at], values[at].x, values[at].y);
                self.lower[at] = -outward.min(inward);
                self.lower[offsets[column]] += outward;
                self.lower[offsets[row]] += inward;
                if self.lower[at] < 0.0 {
                    zones.union(column, row);
                }
                if outward != inward {
                    let (sensed, fed) = if outward > inward {
                        (column, row)
                    } else {
                        (row, column)
                    };
                    self.couplings.push(Coupling {
                        sensed,
                        fed,
                        conductance: (outward - inward).abs(),
                    });
                }
            }
        }
        self.zones = zones.into_labeling();
    }

    fn tether_floating_zones(&mut self, matrix: &Conductances) {
        let (offsets, _, values) = matrix.csc_data();
        let mut grounded = vec![false; matrix.ncols()];
        for node in (0..matrix.ncols()).filter(|&node| values[offsets[node]].x > 0.0) {
            grounded[self.zones[node]] = true;
        }
        for coupling in &self.couplings {
            grounded[self.zones[coupling.sensed]] = true;
        }
        self.tethers.clear();
        for node in (0..matrix.ncols()).filter(|&node| self.zones[node] == node && !grounded[node])
        {
            let diagonal = &mut self.lower[offsets[node]];
            let conductance = if *diagonal > 0.0 { *diagonal } else { 1.0 };
            *diagonal += conductance;
            self.tethers.push(Tether { node, conductance });
        }
    }

    /// Each node's conductance to known heads, as the symmetric part has it.
    fn ties(&self, matrix: &Conductances) -> Vec<f64> {
        let (offsets, _, values) = matrix.csc_data();
        let diagonal = &offsets[..matrix.ncols()];
        let mut ties: Vec<f64> = diagonal.iter().map(|&at| values[at].x).collect();
        for coupling in &self.couplings {
            ties[coupling.sensed] += coupling.conductance;
        }
        for tether in &self.tethers {
            ties[tether.node] += tether.conductance;
        }
        ties
    }

    /// How each coupling's flow answers to a unit of each other's.
    ///
    /// One answers to another only if it senses the zone that the other feeds, which few do. Those
    /// go first and make up the border, and feeds into different zones share a solve.
    fn factor_border(&mut self, size: usize) -> Factored {
        let zones = &self.zones;
        let zones_of = |end: fn(&Coupling) -> usize| {
            self.couplings
                .iter()
                .map(|coupling| zones[end(coupling)])
                .collect::<HashSet<_>>()
        };
        let (sensed, fed) = (
            zones_of(|coupling| coupling.sensed),
            zones_of(|coupling| coupling.fed),
        );
        let is_felt = |coupling: &Coupling| sensed.contains(&zones[coupling.fed]);
        let interacts =
            |coupling: &Coupling| is_felt(coupling) || fed.contains(&zones[coupling.sensed]);
        self.couplings.sort_by_key(|coupling| !interacts(coupling));
        let count = self.couplings.partition_point(interacts);

        self.border = DMatrix::identity(count, count);
        let mut waiting: Vec<usize> = (0..count)
            .filter(|&at| is_felt(&self.couplings[at]))
            .collect();
        while !waiting.is_empty() {
            let (mut heads, mut feeder_of_zone) = (vec![0.0; size], HashMap::new());
            waiting.retain(|&at| {
                *feeder_of_zone
                    .entry(zones[self.couplings[at].fed])
                    .or_insert(at)
                    != at
            });
            for &at in feeder_of_zone.values() {
                heads[self.couplings[at].fed] = 1.0;
            }
            self.symmetric.solve(&mut heads);
            for (row, coupling) in self.couplings[..count].iter().enumerate() {
                if let Some(&column) = feeder_of_zone.get(&zones[coupling.sensed]) {
                    self.border[(row, column)] -= coupling.conductance * heads[coupling.sensed];
                }
            }
        }
        // The border is the identity less shares, so a small pivot is what subtraction has left.
        let pivot = self.least_pivot();
        if f64::EPSILON <= ROUGH * pivot {
            return Factored::Well;
        }
        // Regulators that feed only each other leave none. A huge step then shows which must give way.
        self.border += DMatrix::identity(count, count) * RAISED;
        match self.least_pivot() > 0.0 {
            true => Factored::Roughly,
            false => Factored::Not,
        }
    }

    /// Factorises the border.
    fn least_pivot(&mut self) -> f64 {
        self.border_lu = (!self.border.is_empty()).then(|| self.border.clone().lu());
        (self.border_lu.as_ref()).map_or(1.0, |lu| lu.u().diagonal().amin())
    }

    /// Solves the symmetric part, and gathers one number for each coupling from the result.
    fn probe(&mut self, values: &[f64], read: impl Fn(&Coupling, &[f64]) -> f64) -> DVector<f64> {
        let mut heads = values.to_vec();
        self.symmetric.solve(&mut heads);
        DVector::from_iterator(
            self.couplings.len(),
            self.couplings.iter().map(|c| read(c, &heads)),
        )
    }
}

impl<S: SymmetricSolver> Factorization for Bordered<S> {
    fn factor(&mut self, matrix: &mut Conductances) -> Factored {
        self.split(matrix);
        self.tether_floating_zones(matrix);
        let ties = self.ties(matrix);
        match self
            .symmetric
            .factor(matrix.pattern(), &mut self.lower, ties)
        {
            Factored::Not => Factored::Not,
            own => own.min(self.factor_border(matrix.ncols())),
        }
    }

    fn solve(&mut self, _: &Conductances, values: &mut [f64], floating: Floating) -> bool {
        if !self.couplings.is_empty() {
            let mut flows = self.probe(values, |coupling, heads| {
                coupling.conductance * heads[coupling.sensed]
            });
            if let Some(lu) = &self.border_lu {
                lu.solve_mut(&mut flows.rows_mut(0, self.border.nrows()));
            }
            for (coupling, flow) in self.couplings.iter().zip(&flows) {
                values[coupling.fed] += flow;
            }
        }
        self.symmetric.solve(values);
        if self.tethers.is_empty() {
            return false;
        }
        let mut shifts = vec![0.0; values.len()];
        for tether in &self.tethers {
            shifts[tether.node] = floating.shift_for(tether.conductance * values[tether.node]);
        }
        for (head, &zone) in values.iter_mut().zip(&self.zones) {
            *head += shifts[zone];
        }
        shifts.iter().any(|&shift| shift != 0.0)
    }

    fn solve_transposed(&mut self, _: &Conductances, values: &mut [f64]) {
        if !self.couplings.is_empty() {
            let mut weights = self.probe(values, |coupling, heads| heads[coupling.fed]);
            if !self.border.is_empty() {
                self.border
                    .transpose()
                    .lu()
                    .solve_mut(&mut weights.rows_mut(0, self.border.nrows()));
            }
            for (coupling, weight) in self.couplings.iter().zip(&weights) {
                values[coupling.sensed] += coupling.conductance * weight;
            }
        }
        self.symmetric.solve(values);
    }

    fn boxed_clone(&self) -> Box<dyn Factorization> {
        Box::new(self.clone())
    }
}
