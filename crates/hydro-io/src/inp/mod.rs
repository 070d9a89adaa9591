//! EPANET's `.inp` format. docs/epanet.md describes how it is read and written.

mod read;
mod section;
mod units;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;
