//! Writes a generated network as `.json` or `.inp`.

use std::process::ExitCode;

const USAGE: &str = "usage: generate town NODES FILE [SEED]   (100 to 2,000,000 nodes)
       generate mesh SIDE FILE           (2 to 1,000 junctions a side)";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match generate(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::from(2)
        }
    }
}

fn generate(arguments: &[&str]) -> Result<(), String> {
    let [kind, size, path, rest @ ..] = arguments else {
        return Err(USAGE.into());
    };
    let network = match (*kind, size.parse(), rest) {
        ("town", Ok(nodes @ 100..=2_000_000), [] | [_]) => {
            let seed = rest.first().map_or(Ok(1), |seed| seed.parse());
            hydro_testkit::town(nodes, seed.map_err(|_| USAGE)?)
        }
        ("mesh", Ok(side @ 2..=1000), []) => hydro_testkit::mesh(side),
        _ => return Err(USAGE.into()),
    };
    let warnings = hydro_io::write(&network, path).map_err(|error| format!("{path}: {error}"))?;
    warnings.iter().for_each(|warning| eprintln!("{warning}"));
    Ok(())
}
