//! Checks one file, or standard input.

use std::io::{BufWriter, Write};
use std::process::ExitCode;

use subsolve_source::Source;

fn main() -> ExitCode {
    let path = std::env::args_os().nth(1).unwrap_or_else(|| "-".into());
    let results = Source::read(path.as_ref()).map_or_else(|error| vec![Err(error)], |source| checker::check(&source));
    let mut out = BufWriter::new(std::io::stdout().lock());
    // A reader that has gone away does not change the verdict.
    _ = results.iter().try_for_each(|it| writeln!(out, "{}", it.clone().unwrap_or_else(|error| error.to_string())));
    u8::from(results.iter().any(Result::is_err)).into()
}
