//! The `orcagraph` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    orcagraph::cli::hide_decoder_panics();
    ExitCode::from(orcagraph::cli::execute(std::env::args_os()))
}
