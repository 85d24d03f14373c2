//! The `orcagraph` command.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: orcagraph::BudgetAllocator = orcagraph::BudgetAllocator;

fn main() -> ExitCode {
    orcagraph::cli::hide_decoder_panics();
    ExitCode::from(orcagraph::cli::execute(std::env::args_os()))
}
