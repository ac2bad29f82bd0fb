//! Checks one file, or standard input.

use std::process::ExitCode;

use subsolve_source::Source;

fn main() -> ExitCode {
    let path = std::env::args_os().nth(1).unwrap_or_else(|| "-".into());
    let results = Source::read(path.as_ref()).map_or_else(|error| vec![Err(error)], |source| checker::check(&source));
    results.iter().for_each(|result| println!("{}", result.clone().unwrap_or_else(|error| error.to_string())));
    u8::from(results.iter().any(Result::is_err)).into()
}
