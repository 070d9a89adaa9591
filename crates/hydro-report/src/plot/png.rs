//! A plot as pixels.

use std::sync::Arc;

use resvg::tiny_skia;
use resvg::usvg::fontdb::Source;
use resvg::usvg::{Options, Tree};

use super::Plot;

/// Pixels of a PNG to each unit of the SVG: sharp in print at the width of a page.
const PNG_SCALE: f32 = 2.0;

/// Sets all text in DejaVu Sans.
fn with_built_in_font() -> Options<'static> {
    let mut options = Options::default();
    let font = Source::Binary(Arc::new(dejavu::sans::regular()));
    let face = options.fontdb_mut().load_font_source(font).first().copied();
    options.font_resolver.select_font = Box::new(move |_, _| face);
    options
}

/// Why a plot could not be turned into pixels.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("cannot draw the plot as PNG: {0}")]
pub struct PlotError(String);

impl Plot {
    /// The plot as a PNG file. The font is built in, so the picture is the same on every machine.
    pub fn to_png(&self) -> Result<Vec<u8>, PlotError> {
        let tree = Tree::from_str(&self.svg, &with_built_in_font())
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
