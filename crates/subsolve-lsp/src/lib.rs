//! A language server for Prolog, ML and problem files. `docs/editors.md` describes it.
//!
//! It holds no typing logic: each language's crate gives the answers that the command gives.

mod analysis;
mod answers;
mod document;
mod job;
mod ml;
mod places;
mod problems;
mod prolog;
mod repair;
mod server;

use std::time::Duration;

/// Serves one editor on standard input and output, until it says to exit. `timeout` bounds each problem or program.
pub fn serve(timeout: Duration) -> Result<(), Box<dyn std::error::Error>> {
    let (connection, threads) = lsp_server::Connection::stdio();
    let is_shut_down = server::Server::start(connection, timeout)?.run()?;
    threads.join()?;
    if is_shut_down { Ok(()) } else { Err("the editor left without asking the server to shut down".into()) }
}
