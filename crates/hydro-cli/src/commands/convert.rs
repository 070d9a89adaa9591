//! `hydro convert`: between JSON and `.inp`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::{ValueEnum, ValueHint};
use hydro_io::Format;

use crate::args::{NetworkArgs, is_dash, refuse_overwriting};
use crate::output::{Error, Outcome, Output, Result};

const EXAMPLES: &str = "\
Examples:
  hydro convert town.inp town.json
  hydro convert town.json town.inp --units us
  hydro convert town.json bigger.json --set 'P7.diameter=200 mm'
  hydro convert town.inp --format json | less";

/// Write a network as JSON or as an EPANET .inp file, naming whatever is lost
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("units", |arg| arg.help("Units to write [default: the file's own]")))]
pub(crate) struct Args {
    #[command(flatten)]
    network: NetworkArgs,

    /// The file to write, ending in .json or .inp [default: standard output]
    #[arg(value_name = "OUTPUT", value_hint = ValueHint::FilePath)]
    destination: Option<PathBuf>,

    /// The same as OUTPUT
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with = "destination")]
    output: Option<PathBuf>,

    /// The format to write where OUTPUT's extension names none [default: json]
    #[arg(long)]
    format: Option<FileFormat>,
}

#[derive(Clone, Copy, ValueEnum)]
enum FileFormat {
    Json,
    Inp,
}

impl Args {
    pub(crate) fn run(self) -> Result<Outcome> {
        let path = self.destination.as_deref().or(self.output.as_deref());
        let path = path.filter(|path| !is_dash(path));
        let format = self.format_for(path)?;
        path.map(|path| refuse_overwriting(&self.network.path, path))
            .transpose()?;
        let (mut network, mut warnings) = self.network.read()?;
        self.network.edit(&mut network, &mut warnings)?;
        network.set_units(self.network.units(&network));
        let written = hydro_io::to_text(&network, format);
        let mut output = Output::new((), network.units().clone(), path)?;
        output.warn(warnings);
        output.warn(&written.warnings);
        output.stream(|stream, _| stream.write_all(&written.bytes()))?;
        Ok(output.finish())
    }

    /// The extension comes first, since that is how the file will be read.
    fn format_for(&self, path: Option<&Path>) -> Result<Format> {
        match (path.and_then(Format::from_path), self.format, path) {
            (Some(format), ..) => Ok(format),
            (_, Some(FileFormat::Inp), _) => Ok(Format::Inp),
            (_, Some(FileFormat::Json), _) | (.., None) => Ok(Format::Json),
            (.., Some(path)) => Err(Error::writing(
                path,
                "end its name in .json or .inp, or give --format",
            )),
        }
    }
}
