//! Results as plots, GeoJSON, Parquet and an HTML page.
//!
//! Results come in as SI, and are shown in the [`Units`](hydro_core::Units) that the caller gives.
//!
//! ```
//! use hydro_core::{Units, Wall};
//! use hydro_graph::{Junction, Network, Pipe, Reservoir};
//! use hydro_report::Plot;
//!
//! let network = Network::builder()
//!     .node("Lake", Reservoir::new(50.0))
//!     .node("Farm", Junction::new(12.0).with_demand(0.02))
//!     .link("Main", "Lake", "Farm", Pipe::new(800.0, 0.15, Wall::HazenWilliams(130.0)))
//!     .build()?;
//! let map = Plot::map(&hydro_solve::solve(network), &Units::si());
//! assert!(map.to_svg().contains("Main: 20 L/s"));
//! # Ok::<(), hydro_graph::InvalidNetwork>(())
//! ```

mod chart;
mod colouring;
mod fields;
mod geojson;
mod layout;
mod page;
mod palette;
#[cfg(feature = "parquet")]
mod parquet;
mod plot;
mod shading;
mod svg;
mod symbol;
#[doc(hidden)]
pub mod table;
mod wording;

pub use fields::{FieldError, Fields};
pub use geojson::geojson;
#[doc(hidden)]
pub use geojson::geojson_of;
pub use page::{Report, ReportError, ReportOptions};
#[cfg(feature = "parquet")]
#[doc(hidden)]
pub use parquet::RowWriter;
#[cfg(feature = "parquet")]
pub use parquet::{ParquetWriter, write_parquet};
#[cfg(feature = "png")]
pub use plot::PlotError;
pub use plot::{Plot, Series};
pub use wording::describe_fluid;
