//! Pictures of results.

mod map;
mod moody;
pub(crate) mod pump;
pub(crate) mod series;
pub(crate) mod split;
mod sweep;

use std::sync::Arc;

use resvg::tiny_skia;
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use crate::chart::{MARGIN, TICK, WIDTH};
use crate::svg::Svg;

pub use series::Series;

/// Pixels of a PNG to each unit of the SVG: sharp in print at the width of a page.
const PNG_SCALE: f32 = 2.0;

/// Sets all text in DejaVu Sans, whose data are not touched until a PNG needs them.
struct BuiltInFont;

impl FontResolver for BuiltInFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData {
            data: Arc::new(dejavu::sans::regular()),
            index: 0,
        })
    }
}

/// A finished chart or map.
#[derive(Debug, Clone, PartialEq)]
pub struct Plot {
    svg: String,
    height: f64,
}

/// Why a plot could not be turned into pixels.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("cannot draw the plot as PNG: {0}")]
pub struct PlotError(String);

impl Plot {
    pub(crate) fn new(svg: Svg, title: &str, width: f64, height: f64) -> Self {
        Self {
            svg: svg.finish(title, width, height),
            height,
        }
    }

    /// Several plots in two columns, above a note.
    fn sheet(title: &str, mut plots: Vec<Self>, note: Option<String>) -> Self {
        if plots.len() == 1 {
            return plots.remove(0);
        }
        let (mut svg, mut top) = (Svg::default(), 0.0);
        for row in plots.chunks(2) {
            for (plot, left) in row.iter().zip([0.0, WIDTH]) {
                svg.inset([left, top], &plot.svg);
            }
            top += row.iter().map(|plot| plot.height).fold(0.0, f64::max);
        }
        if let Some(note) = note {
            svg.text([MARGIN, top], &note, TICK);
        }
        Self::new(svg, title, 2.0 * WIDTH, top + MARGIN)
    }

    /// The plot as an SVG document, which can also stand inside an HTML page.
    pub fn to_svg(&self) -> &str {
        &self.svg
    }

    /// The plot as a PNG file. The font is built in, so the picture is the same on every machine.
    pub fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        let resolvers = Resolvers {
            font: &BuiltInFont,
            ..Resolvers::default()
        };
        let tree = Tree::from_str(&self.svg, &Options::default(), &resolvers)
            .map_err(|error| PlotError(error.to_string()))?;
        let size = tree.size().to_int_size().scale_by(PNG_SCALE);
        let mut pixels = size
            .and_then(|size| tiny_skia::Pixmap::new(size.width(), size.height()))
            .ok_or_else(|| PlotError("it is too large".to_owned()))?;
        resvg::render(
            &tree,
            tiny_skia::Transform::from_scale(PNG_SCALE, PNG_SCALE),
            &mut pixels.as_mut(),
        );
        pixels
            .encode_png()
            .map_err(|error| PlotError(error.to_string()))
    }
}
