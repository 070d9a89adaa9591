//! `hydro schema` and `hydro completions`: files that teach an editor or a shell about Hydro.

use std::io::Write;
use std::path::PathBuf;

use clap::{CommandFactory, ValueHint};
use hydro_core::Units;

use super::Cli;
use crate::args::is_dash;
use crate::output::{Outcome, Output, Result};

const SCHEMA_EXAMPLES: &str = "\
Examples:
  hydro schema -o hydro.schema.json

Then start a network with {\"$schema\": \"hydro.schema.json\", ...} and an editor offers its keys.";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(hydro completions bash)
  hydro completions zsh -o ~/.zfunc/_hydro
  hydro completions fish -o ~/.config/fish/completions/hydro.fish";

#[derive(clap::Args)]
struct Destination {
    /// Write to a file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
}

impl Destination {
    fn write(&self, text: &[u8]) -> Result<Outcome> {
        let mut output = Output::new(
            (),
            Units::base(),
            self.output.as_deref().filter(|path| !is_dash(path)),
        )?;
        output.stream(|stream, _| stream.write_all(text))?;
        Ok(output.finish())
    }
}

/// Print the JSON Schema of a network file, for editors
#[derive(clap::Args)]
#[command(after_help = SCHEMA_EXAMPLES)]
pub(crate) struct Schema {
    #[command(flatten)]
    destination: Destination,

    /// Accepted so that a script can pass it to every command
    #[arg(long, value_parser = ["json"], hide = true)]
    format: Option<String>,
}

impl Schema {
    pub(crate) fn run(self) -> Result<Outcome> {
        self.destination
            .write(format!("{:#}\n", hydro_io::schema()).as_bytes())
    }
}

/// Print a script that lets a shell complete commands and flags
#[derive(clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub(crate) struct Completions {
    /// The shell to complete for
    shell: clap_complete::Shell,

    #[command(flatten)]
    destination: Destination,
}

impl Completions {
    pub(crate) fn run(self) -> Result<Outcome> {
        // The generator panics on a closed pipe, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "hydro", &mut script);
        self.destination.write(&script)
    }
}
