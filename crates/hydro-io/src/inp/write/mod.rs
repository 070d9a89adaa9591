//! Writing a network as an `.inp` file.

use hydro_graph::Network;

use crate::{Diagnostic, Written};

pub(crate) fn write(_: &Network) -> Written {
    let warning = Diagnostic::new("not-written", "writing .inp is not available yet", &[]);
    Written { text: String::new(), warnings: vec![warning] }
}
