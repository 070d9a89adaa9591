//! The `hydro` command, as a function that another program can call.

mod args;
mod commands;
mod output;
mod progress;

use std::ffi::OsString;

use clap::Parser;

use commands::Cli;
use output::Error;

/// Runs a command line, whose first item is the program's name, and gives its exit status.
///
/// That is 0 when solved, 1 when some of the network has no valid solution, and 2 for bad input.
/// It is meant to be all that a process does: a large network's memory is left to the system.
pub fn run(args: impl IntoIterator<Item = OsString>) -> u8 {
    let args: Vec<OsString> = args.into_iter().collect();
    let error = match Cli::try_parse_from(&args) {
        Ok(cli) => match cli.command.run() {
            Ok(outcome) => return outcome as u8,
            Err(error) => {
                error.announce();
                error
            }
        },
        Err(usage) => {
            // With the stream closed there is nobody left to tell.
            usage.print().ok();
            if !usage.use_stderr() {
                return 0;
            }
            Error::from(usage)
        }
    };
    if asks_for_json(&args) {
        error.print_json();
    }
    2
}

/// Looks at the raw words, since a line that does not parse deserves its JSON answer too.
fn asks_for_json(args: &[OsString]) -> bool {
    args.iter().any(|arg| arg == "--format=json")
        || args.windows(2).any(|pair| pair == ["--format", "json"])
}
