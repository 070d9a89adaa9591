//! The flag that chooses the results to write.

use hydro_report::Fields;
use hydro_solve::Metric;

use crate::output::{Error, Result};

#[derive(clap::Args)]
pub(crate) struct FieldsArg {
    /// The results to write of each node and link, as in head,flow [default: all]
    #[arg(long, value_name = "FIELD,...", value_delimiter = ',')]
    fields: Vec<String>,
}

impl FieldsArg {
    pub(crate) fn is_given(&self) -> bool {
        !self.fields.is_empty()
    }

    pub(crate) fn read(&self, quality: Option<Metric>) -> Result<Fields> {
        if !self.is_given() {
            return Ok(Fields::ALL);
        }
        Fields::named(&self.fields, quality)
            .map_err(|cause| Error::usage(format!("--fields: {cause}")))
    }
}
