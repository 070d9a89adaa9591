//! The arguments that commands share.

mod criteria;
mod fields;
mod steady;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum, ValueHint};
use hydro_analysis::Watch;
use hydro_core::{Quantity, Units};
use hydro_graph::{Input, Network, Target};
use hydro_io::{Encoding, Source};
use hydro_report::Plot;

pub(crate) use criteria::CriteriaArgs;
pub(crate) use fields::FieldsArg;
pub(crate) use steady::Steady;

use crate::output::number::figures;
use crate::output::{BARE_NUMBER, Error, Format, Note, Output, Result};

/// The heading in `--help` of the shared flags.
const COMMON: &str = "Common options";

#[derive(Debug, Clone, Copy, ValueEnum)]
enum UnitSystem {
    Si,
    Us,
}

#[derive(Debug, Args)]
pub(crate) struct UnitsArg {
    /// Units to show; JSON and Parquet are always SI [default: the file's own]
    #[arg(long, ignore_case = true, help_heading = COMMON, display_order = 102)]
    units: Option<UnitSystem>,
}

impl UnitsArg {
    pub(crate) fn or(&self, default: Units) -> Units {
        match self.units {
            Some(UnitSystem::Si) => Units::si(),
            Some(UnitSystem::Us) => Units::us(),
            None => default,
        }
    }
}

// The network, and how to read it.
#[derive(Debug, Args)]
pub(crate) struct NetworkArgs {
    /// The network: a .json or an EPANET .inp file, or - for standard input
    #[arg(value_name = "NETWORK", value_hint = ValueHint::FilePath)]
    pub(crate) path: PathBuf,

    /// Change an input for this run, as in "P1.diameter=150 mm" or "P*.speed=0.9"; repeatable. A bare number is SI
    #[arg(long, value_name = "ID.FIELD=VALUE", help_heading = COMMON, display_order = 103)]
    pub(crate) set: Vec<String>,

    #[command(flatten)]
    units: UnitsArg,

    /// The encoding of the input files, such as windows-1250 or gbk [default: detected]
    #[arg(long, value_name = "LABEL", help_heading = COMMON, display_order = 105)]
    encoding: Option<Encoding>,

    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N", help_heading = COMMON, display_order = 104)]
    #[arg(value_parser = positive_count::<NonZeroUsize>)]
    threads: Option<NonZeroUsize>,
}

impl NetworkArgs {
    /// An input file of the command, which `-` stands for standard input.
    pub(crate) fn source(&self, path: &Path) -> Result<Source<'static>> {
        let source = match is_dash(path) {
            true => Source::from_reader("standard input", std::io::stdin().lock()),
            false => Source::open(path),
        };
        Ok(source?.encoded(self.encoding))
    }

    /// The network as its file has it, and the reader's warnings.
    pub(crate) fn read(&self) -> Result<(Network, Vec<Note>)> {
        let loaded = self.source(&self.path)?.network()?;
        Ok((
            loaded.network,
            loaded.warnings.iter().map(Note::from).collect(),
        ))
    }

    /// Applies `--set`.
    pub(crate) fn edit(&self, network: &mut Network, notes: &mut Vec<Note>) -> Result<()> {
        for assignment in &self.set {
            let refused = |error| Error::usage(format!("--set {error}"));
            let changes = network.assignments(assignment).map_err(refused)?;
            let text = assignment.rsplit('=').next().unwrap_or_default();
            notes.extend(doubt_input(
                network,
                &format!("--set {assignment}"),
                changes[0].0,
                text,
            ));
            for (input, value) in changes {
                network.set(input, value).map_err(refused)?;
            }
        }
        Ok(())
    }

    /// The units to show.
    pub(crate) fn units(&self, network: &Network) -> Units {
        self.units.or(network.units().clone())
    }

    /// Whether `--threads` allows more than one.
    pub(crate) fn allows_threads(&self) -> bool {
        self.threads.is_none_or(|threads| threads.get() > 1)
    }

    /// Runs parallel work on as many threads as `--threads` allows.
    pub(crate) fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T> {
        /// More threads than this only get in each other's way.
        const MOST: usize = 256;
        let Some(threads) = self.threads else {
            return Ok(work());
        };
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get().min(MOST))
            .build()
            .map_err(|cause| Error::usage(format!("cannot start {threads} threads: {cause}")))?;
        Ok(pool.install(work))
    }
}

// What a run follows through the network.
#[derive(Debug, Args)]
pub(crate) struct QualityArg {
    /// The water quality to follow: none, age, trace:NODE or chemical [default: the file's own]
    #[arg(long, value_name = "WHAT")]
    quality: Option<String>,
}

impl QualityArg {
    pub(crate) fn apply(&self, network: &mut Network) -> Result<()> {
        let Some(text) = &self.quality else {
            return Ok(());
        };
        let analysis = text.parse().map_err(bad_quality)?;
        network.set_analysis(analysis).map_err(bad_quality)
    }
}

pub(crate) fn bad_quality(error: impl std::fmt::Display) -> Error {
    Error::usage(format!("--quality {error}"))
}

/// A choice of `--format`.
pub(crate) trait Formats: ValueEnum + Default + Copy + Send + Sync + 'static {}
impl<F: ValueEnum + Default + Copy + Send + Sync + 'static> Formats for F {}

#[derive(Debug, Args)]
struct FormatArg<F: Formats> {
    /// The form of the result [default: by the extension of -o, else table]
    #[arg(long, help_heading = COMMON, display_order = 100)]
    #[arg(value_parser = clap::builder::EnumValueParser::<F>::new())]
    format: Option<F>,
}

impl<F: Formats> FormatArg<F> {
    fn open(&self, units: Units, path: Option<&Path>) -> Result<Output<F>> {
        let path = path.filter(|path| !is_dash(path));
        let format = match (self.format, path) {
            (Some(format), _) => format,
            (None, Some(path)) => Self::by_extension(path)?,
            (None, None) => F::default(),
        };
        let is_binary = format
            .to_possible_value()
            .is_some_and(|value| value.get_name() == "parquet");
        if is_binary && path.is_none() && std::io::stdout().is_terminal() {
            return Err(Error::usage(
                "Parquet is not for a terminal; write it with -o FILE.parquet",
            ));
        }
        Output::new(format, units, path)
    }

    /// Refuses a name that promises another kind of file than the one it would get.
    fn by_extension(path: &Path) -> Result<F> {
        const KINDS: [&str; 11] = [
            "csv", "geojson", "html", "inp", "json", "parquet", "pdf", "png", "svg", "xls", "xlsx",
        ];
        let Some(kind) = KINDS.into_iter().find(|kind| has_extension(path, kind)) else {
            return Ok(F::default());
        };
        F::from_str(kind, true).map_err(|_| {
            let formats = F::value_variants().iter().filter_map(F::to_possible_value);
            let names: Vec<_> = formats.map(|format| format.get_name().to_owned()).collect();
            let hint = match kind {
                "png" | "svg" => "; a picture comes from --plot",
                "inp" => "; a network comes from hydro convert",
                "html" => "; a page comes from hydro report",
                "parquet" => "; Parquet comes from solve, simulate and batch",
                _ => "",
            };
            let names = names.join(", ");
            Error::writing(path, format!("this command's formats are: {names}{hint}"))
        })
    }
}

// What a command takes that prints a result but reads no network.
#[derive(Debug, Args)]
#[command(mut_arg("units", |arg| arg.help("Units to show; JSON results are always SI")))]
pub(crate) struct OutputArgs {
    #[command(flatten)]
    format: FormatArg<Format>,

    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE", help_heading = COMMON, display_order = 101)]
    output: Option<PathBuf>,

    #[command(flatten)]
    units: UnitsArg,
}

impl OutputArgs {
    /// The place for the result, in these units unless `--units` says otherwise.
    pub(crate) fn open(&self, units: Units) -> Result<Output> {
        self.format
            .open(self.units.or(units), self.output.as_deref())
    }
}

// What every command takes that reads a network and prints a result.
#[derive(Debug, Args)]
pub(crate) struct Common<F: Formats = Format> {
    #[command(flatten)]
    pub(crate) network: NetworkArgs,

    #[command(flatten)]
    format: FormatArg<F>,

    /// Write the result to a file instead of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = COMMON, display_order = 101)]
    output: Option<PathBuf>,
}

impl<F: Formats> Common<F> {
    /// The network, and the place for the result, which holds the reader's warnings already.
    pub(crate) fn open(&self) -> Result<(Network, Output<F>)> {
        self.open_after(|_| ())
    }

    /// As [`open`](Self::open), showing `look` the network before `--set` changes it.
    pub(crate) fn open_after(&self, look: impl FnOnce(&Network)) -> Result<(Network, Output<F>)> {
        self.protect(&self.network.path)?;
        let (mut network, mut warnings) = self.network.read()?;
        look(&network);
        self.network.edit(&mut network, &mut warnings)?;
        // Messages speak in the network's own units. But so does the tolerance of EPANET's rules,
        // and a choice of display must never move a result.
        if network.rules().is_empty() {
            network.set_units(self.network.units(&network));
        }
        let mut output = self
            .format
            .open(self.network.units(&network), self.output.as_deref())?;
        output.warn(warnings);
        if self.has_file() {
            let nodes = network.nodes().map(|(_, node)| node.id.as_str());
            output.expect_text(nodes.chain(network.links().map(|(_, link)| link.id.as_str())));
        }
        Ok((network, output))
    }

    /// Whether the result goes to a file, and not to standard output.
    pub(crate) fn has_file(&self) -> bool {
        self.output.as_ref().is_some_and(|path| !is_dash(path))
    }

    /// An input file beside the network.
    pub(crate) fn side_file(&self, path: &Path) -> Result<Source<'static>> {
        if is_dash(path) && is_dash(&self.network.path) {
            return Err(Error::usage(
                "only one input can be -, since there is one standard input",
            ));
        }
        self.protect(path)?;
        self.network.source(path)
    }

    /// Lays the flags of the criteria over the network's own.
    pub(crate) fn add_criteria(
        &self,
        criteria: &CriteriaArgs,
        network: &mut Network,
        output: &mut Output<F>,
    ) -> Result<()> {
        output.warn(criteria.apply(network, |path| self.side_file(path))?);
        Ok(())
    }

    /// Refuses an `-o` that names this input.
    fn protect(&self, input: &Path) -> Result<()> {
        (self.output.as_ref()).map_or(Ok(()), |output| refuse_overwriting(input, output))
    }
}

// The flag of the commands that keep a few results from many solves.
#[derive(Debug, Args)]
pub(crate) struct WatchArgs {
    /// The results to keep from each solve, as in J12.pressure,P*.flow or "A.head - B.head"
    #[arg(
        long,
        value_name = "ID.FIELD,...",
        value_delimiter = ',',
        required = true
    )]
    watch: Vec<String>,
}

impl WatchArgs {
    pub(crate) fn read(&self, network: &Network) -> Result<Watch> {
        Watch::new(network, &self.watch).map_err(|cause| Error::usage(format!("--watch {cause}")))
    }
}

// The flag of the commands that can draw their result.
#[derive(Debug, Args)]
pub(crate) struct PlotArgs {
    /// Also draw the result, as .svg or .png
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(picture_path))]
    pub(crate) plot: Option<PathBuf>,
}

impl PlotArgs {
    /// Draws and writes the plot, if one was asked for.
    pub(crate) fn save(&self, draw: impl FnOnce() -> Plot) -> Result<()> {
        let Some(path) = &self.plot else {
            return Ok(());
        };
        let plot = draw();
        let bytes = match has_extension(path, "png") {
            true => plot.to_png().map_err(|cause| Error::writing(path, cause))?,
            false => plot.to_svg().into(),
        };
        hydro_io::write_atomically(path, bytes).map_err(|cause| Error::creating(path, &cause))
    }
}

// The flag of the commands that design a network.
#[derive(Debug, Args)]
pub(crate) struct SaveArg {
    /// Also write the network with these changes, as .json or .inp
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) save: Option<PathBuf>,
}

impl SaveArg {
    /// Finds a bad name before the work, and not after it.
    pub(crate) fn check(&self, input: &Path) -> Result<()> {
        let Some(path) = &self.save else {
            return Ok(());
        };
        refuse_overwriting(input, path)?;
        hydro_io::Format::from_path(path)
            .ok_or_else(|| Error::writing(path, "end its name in .json or .inp"))?;
        hydro_io::AtomicFile::create(path)
            .map(drop)
            .map_err(|cause| Error::creating(path, &cause))
    }

    pub(crate) fn write(&self, network: &Network, output: &mut Output) -> Result<()> {
        if let Some(path) = &self.save {
            output.warn(
                &hydro_io::write(network, path).map_err(|cause| Error::creating(path, &cause))?,
            );
        }
        Ok(())
    }
}

/// A parser for a flag whose type is a count that cannot be zero.
pub(crate) fn positive_count<N: FromStr>(text: &str) -> std::result::Result<N, &'static str> {
    text.parse()
        .map_err(|_| "expected a whole number, 1 or more")
}

/// Whether a path stands for standard input or output.
pub(crate) fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A warning if a flag's value is a bare number, which the network's file would read otherwise.
pub(crate) fn doubt_number(
    network: &Network,
    flag: &str,
    target: Target,
    quantity: Quantity,
    text: &str,
) -> Option<Note> {
    let doubt = network.doubt_bare_number(target, quantity, text)?;
    Some(Note::new(BARE_NUMBER, format!("{flag}: {doubt}")))
}

/// A bare 20 is 20 Pa, where metres or psi were surely meant.
pub(crate) fn doubt_pressure(flag: &str, pressure: f64) -> Option<Note> {
    const LEAST_PLAUSIBLE: f64 = 200.0;
    (pressure != 0.0 && pressure.abs() < LEAST_PLAUSIBLE).then(|| {
        let message = format!(
            "{flag} is only {} Pa; is a unit missing?",
            figures(pressure)
        );
        Note::new("implausible-value", message)
    })
}

/// As [`doubt_number`], for a value of an input.
pub(crate) fn doubt_input(network: &Network, flag: &str, input: Input, text: &str) -> Option<Note> {
    doubt_number(network, flag, input.target, network.quantity(input), text)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Checked while parsing, so that a slip does not cost a long run.
fn picture_path(path: PathBuf) -> std::result::Result<PathBuf, &'static str> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    if !has_extension(&path, "svg") && !has_extension(&path, "png") {
        Err("the name must end in .svg or .png")
    } else if folder.is_some_and(|folder| !folder.is_dir()) {
        Err("its folder does not exist")
    } else {
        Ok(path)
    }
}

/// Fails if writing `output` would replace `input`.
pub(crate) fn refuse_overwriting(input: &Path, output: &Path) -> Result<()> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(read), Ok(written)) if read == written && read.is_file() && !is_dash(output) => {
            Err(Error::writing(
                output,
                "it is an input of this command; choose another name",
            ))
        }
        _ => Ok(()),
    }
}
