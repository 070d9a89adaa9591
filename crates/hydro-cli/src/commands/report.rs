//! `hydro report`.

use crate::args::Common;
use crate::error::{Error, Result};
use crate::output::Outcome;

/// Write a report as one HTML page
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    common: Common,
}

impl Args {
    pub(crate) fn run(self) -> Result<Outcome> {
        self.common.open()?;
        Err(Error::usage("this build cannot write reports"))
    }
}
