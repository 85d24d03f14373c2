//! The native half of the Python package.
//!
//! Keyword arguments are parsed as the command's flags, and summaries leave as its JSON, so that each has one
//! definition. Arrays cross as bytes.

mod graph;
mod job;
mod keywords;
mod store;
mod table;

use std::ffi::OsString;

use orcagraph::cli;
use orcagraph::cli::binding::{CommonFlags, WritingCommand};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[global_allocator]
static ALLOCATOR: orcagraph::BudgetAllocator = orcagraph::BudgetAllocator;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn execute(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::execute(arguments))
}

/// One of the commands that write a file, with its arguments.
#[derive(clap::Args)]
struct FileCommand {
    #[command(subcommand)]
    command: WritingCommand,
    #[command(flatten)]
    common: CommonFlags,
}

/// Runs one of the commands that write a file, and returns its summary.
#[pyfunction]
fn run_command(py: Python, names: Vec<String>, inputs: Vec<OsString>, keywords: &Bound<PyDict>) -> PyResult<String> {
    let options: FileCommand = keywords::parse_command(&names, &inputs, keywords)?;
    let job = keywords::Job { context: options.common.resources.clone(), options };
    job::run(py, job, |FileCommand { command, common }, context| Ok(command.run(&common, context)?.into_json()))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    cli::hide_decoder_panics();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::ClusterResult>()?;
    module.add_function(wrap_pyfunction!(execute, module)?)?;
    module.add_function(wrap_pyfunction!(graph::choose_ends, module)?)?;
    module.add_function(wrap_pyfunction!(graph::choose_weight, module)?)?;
    module.add_function(wrap_pyfunction!(graph::read, module)?)?;
    module.add_function(wrap_pyfunction!(graph::record_at, module)?)?;
    module.add_class::<graph::MappedGraph>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_class::<store::MappedStore>()
}
