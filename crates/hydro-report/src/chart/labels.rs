//! Finding room for labels.

use crate::svg::{Font, Point, Rect, Svg};

const HEIGHT: f64 = 13.0;

/// Places labels beside points, clear of each other and, where it can, of lines.
pub(crate) struct Labels {
    frame: Rect,
    taken: Vec<Rect>,
    ink: Vec<Point>,
}

impl Labels {
    pub fn within(frame: Rect) -> Self {
        Self {
            frame,
            taken: Vec::new(),
            ink: Vec::new(),
        }
    }

    /// Keeps every label out of `area`.
    pub fn reserve(&mut self, area: Rect) {
        self.taken.push(area);
    }

    /// Makes labels shun a line.
    pub fn avoid(&mut self, line: &[Point]) {
        for pair in line.windows(2) {
            let ([x, y], [dx, dy]) = (pair[0], [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]]);
            let count = (dx.hypot(dy) / 4.0).ceil().min(400.0);
            let along = (0..count as u32).map(|step| f64::from(step) / count);
            self.ink
                .extend(along.map(|part| [x + part * dx, y + part * dy]));
        }
    }

    /// Writes `text` at `gap` from a point, on its clearest side; or not at all if there is no room.
    pub fn write(&mut self, svg: &mut Svg, [x, y]: Point, gap: f64, text: &str, font: Font) {
        let text = font.fit(text, 260.0);
        let (width, slant) = (font.width(&text), 0.75 * gap);
        let corners = [
            [x - width / 2.0, y - gap - HEIGHT],
            [x - width / 2.0, y + gap],
            [x + slant, y - slant - HEIGHT],
            [x + gap, y - HEIGHT / 2.0],
            [x - gap - width, y - HEIGHT / 2.0],
            [x + slant, y + slant],
            [x - slant - width, y - slant - HEIGHT],
            [x - slant - width, y + slant],
        ];
        let free = corners
            .into_iter()
            .map(|corner| Rect::new(corner, width, HEIGHT))
            .filter(|&area| {
                self.frame.contains(area) && !self.taken.iter().any(|other| other.overlaps(area))
            });
        let crossings = |area: &Rect| {
            self.ink
                .iter()
                .filter(|&&dot| area.overlaps(Rect::around(dot, 2.0)))
                .count()
        };
        if let Some(area) = free.min_by_key(crossings) {
            svg.text(
                [area.left + width / 2.0, area.bottom - 2.5],
                &text,
                font.centred().with_halo(),
            );
            self.reserve(area);
        }
    }
}
