//! `subsolve lsp`.

use subsolve_source::Diagnostic;

use crate::console::{self, Outcome, Timeout};

/// Serve an editor: reports as you type, types on hover and quick fixes, for .pl, .ml and .sub files
#[derive(clap::Args)]
pub struct Args {
    /// Some editors pass this; the server always talks on standard input and output
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    timeout: Timeout,
}

pub fn run(args: &Args) -> Outcome {
    let served = subsolve_lsp::serve(args.timeout.limit());
    served.map_or_else(|error| console::refuse(&Diagnostic::new(error.to_string())), |()| Outcome::Good)
}
