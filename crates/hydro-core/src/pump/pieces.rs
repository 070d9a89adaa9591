//! Pump curves made of polynomial pieces: the linear, smooth and quadratic fits.

use nalgebra::{DMatrix, DVector};

use crate::InvalidValue;
use crate::curve::{Cubic, line};

/// Slopes and curvatures below this share of the curve's own scale are round-off in flat data.
const NEGLIGIBLE: f64 = 1e-9;

/// A stretch of curve, up to the next piece's start, that only rises or only falls.
#[derive(Debug, PartialEq)]
struct Piece {
    start: f64,
    /// Head against the flow beyond `start`.
    cubic: Cubic,
    rises: bool,
    /// The head gained along the rising pieces before this one.
    earlier_rise: f64,
}

/// Pieces that cover every flow from zero up. The last one falls for ever.
#[derive(Debug, PartialEq)]
pub(super) struct Pieces(Vec<Piece>);

impl Pieces {
    pub fn linear(points: &[(f64, f64)]) -> Result<Self, InvalidValue> {
        let chords = chords(points);
        let spans = points
            .iter()
            .zip(&chords)
            .map(|(&(q, h), &slope)| (q, straight(h, slope)));
        Self::with_straight_ends(points, &chords, spans)
    }

    /// Fritsch and Butland's (1984) monotone cubic, leaving each end along its chord.
    pub fn smooth(points: &[(f64, f64)]) -> Result<Self, InvalidValue> {
        let chords = chords(points);
        let width = |i: usize| points[i + 1].0 - points[i].0;
        let slope = |i: usize| {
            if i == 0 || i == chords.len() {
                return chords[i.saturating_sub(1)];
            }
            let (before, after) = (chords[i - 1], chords[i]);
            if before * after <= 0.0 {
                return 0.0;
            }
            let weight = (width(i - 1) + 2.0 * width(i)) / (3.0 * (width(i - 1) + width(i)));
            1.0 / (weight / before + (1.0 - weight) / after)
        };
        let knot = |i: usize| (points[i].1, slope(i));
        let spans = (0..chords.len())
            .map(|i| (points[i].0, Cubic::hermite(knot(i), knot(i + 1), width(i))));
        Self::with_straight_ends(points, &chords, spans)
    }

    pub fn quadratic(points: &[(f64, f64)]) -> Result<Self, InvalidValue> {
        let parabola = least_squares_parabola(points)?;
        let [_, b, c, _] = parabola.0;
        let (last_flow, _) = points[points.len() - 1];
        let falls_for_ever = c * last_flow < NEGLIGIBLE * typical_slope(points);
        let mut spans = vec![(0.0, parabola)];
        let vertex = -b / (2.0 * c);
        if vertex > 0.0 && (falls_for_ever || vertex < last_flow) {
            spans.push((vertex, Cubic([parabola.at(vertex).0, 0.0, c, 0.0])));
        }
        if !falls_for_ever {
            let (head, slope) = parabola.at(last_flow);
            spans.push((last_flow, falling_tail(points, head, slope)));
        }
        Self::new(&spans)
    }

    pub fn head(&self, flow: f64) -> (f64, f64) {
        let piece = self.piece(flow);
        piece.cubic.at(flow - piece.start)
    }

    pub fn rise(&self, flow: f64) -> (f64, f64) {
        let piece = self.piece(flow);
        if !piece.rises {
            return (piece.earlier_rise, 0.0);
        }
        let (head, slope) = piece.cubic.at(flow - piece.start);
        (piece.earlier_rise + head - piece.cubic.0[0], slope)
    }

    /// Where the head last reaches zero.
    pub fn runout(&self) -> f64 {
        let Some(index) = self.0.iter().rposition(|piece| piece.cubic.0[0] > 0.0) else {
            return 0.0;
        };
        let Piece { start, cubic, .. } = self.0[index];
        let Some(next) = self.0.get(index + 1) else {
            // The last piece is a line or a parabola.
            let [a, b, c, _] = cubic.0;
            return start + 2.0 * a / ((b * b - 4.0 * a * c).sqrt() - b);
        };
        let (mut low, mut high) = (0.0, next.start - start);
        for _ in 0..f64::MANTISSA_DIGITS {
            let middle = 0.5 * (low + high);
            if cubic.at(middle).0 > 0.0 {
                low = middle;
            } else {
                high = middle;
            }
        }
        start + high
    }

    fn piece(&self, flow: f64) -> &Piece {
        &self.0[self
            .0
            .partition_point(|piece| piece.start <= flow)
            .saturating_sub(1)]
    }

    fn with_straight_ends(
        points: &[(f64, f64)],
        chords: &[f64],
        between: impl Iterator<Item = (f64, Cubic)>,
    ) -> Result<Self, InvalidValue> {
        let mut spans = Vec::with_capacity(points.len() + 1);
        if points[0].0 > 0.0 {
            let (shutoff, slope) = line(points[0], points[1], 0.0);
            spans.push((0.0, straight(shutoff, slope)));
        }
        spans.extend(between);
        let (last_flow, last_head) = points[points.len() - 1];
        spans.push((
            last_flow,
            falling_tail(points, last_head, chords[chords.len() - 1]),
        ));
        Self::new(&spans)
    }

    fn new(spans: &[(f64, Cubic)]) -> Result<Self, InvalidValue> {
        if !spans
            .iter()
            .flat_map(|(_, cubic)| cubic.0)
            .all(f64::is_finite)
        {
            return Err(unfittable());
        }
        let mut total_rise = 0.0;
        let pieces = spans.iter().enumerate().map(|(index, &(start, cubic))| {
            let head = cubic.0[0];
            let gain = spans
                .get(index + 1)
                .map_or(0.0, |(_, next)| next.0[0] - head);
            let rises = gain > 8.0 * f64::EPSILON * head.abs();
            let piece = Piece {
                start,
                cubic,
                rises,
                earlier_rise: total_rise,
            };
            total_rise += if rises { gain } else { 0.0 };
            piece
        });
        Ok(Self(pieces.collect()))
    }
}

fn chords(points: &[(f64, f64)]) -> Vec<f64> {
    points
        .windows(2)
        .map(|pair| line(pair[0], pair[1], 0.0).1)
        .collect()
}

fn straight(head: f64, slope: f64) -> Cubic {
    Cubic([head, slope, 0.0, 0.0])
}

/// The slope that loses the highest head over the greatest flow.
fn typical_slope(points: &[(f64, f64)]) -> f64 {
    -points.iter().map(|point| point.1).fold(0.0, f64::max) / points[points.len() - 1].0
}

/// The line beyond the last point: at the curve's own `slope` if that falls.
fn falling_tail(points: &[(f64, f64)], head: f64, slope: f64) -> Cubic {
    let typical = typical_slope(points);
    straight(
        head,
        if slope < NEGLIGIBLE * typical {
            slope
        } else {
            typical
        },
    )
}

fn least_squares_parabola(points: &[(f64, f64)]) -> Result<Cubic, InvalidValue> {
    // Flows are scaled to at most one, so that the columns are alike in size.
    let (scale, _) = points[points.len() - 1];
    let powers = DMatrix::from_fn(points.len(), 3, |i, j| (points[i].0 / scale).powi(j as i32));
    let heads = DVector::from_iterator(points.len(), points.iter().map(|point| point.1));
    let (q, r) = powers.qr().unpack();
    let fitted = r
        .solve_upper_triangular(&q.tr_mul(&heads))
        .ok_or_else(unfittable)?;
    Ok(Cubic([
        fitted[0],
        fitted[1] / scale,
        fitted[2] / (scale * scale),
        0.0,
    ]))
}

fn unfittable() -> InvalidValue {
    InvalidValue::new("a pump curve's flows are too close together to fit a curve through")
}
