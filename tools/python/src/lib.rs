//! The native half of the Python package.
//!
//! Keyword arguments are parsed as the command's flags, and summaries leave as its JSON, so that each has one
//! definition. Arrays cross as bytes.

mod graph;
mod job;
mod store;

use std::ffi::OsString;

use orcagraph::cli::{self, binding::FileCommand};
use pyo3::prelude::*;
use pyo3::types::PyDict;

#[global_allocator]
static ALLOCATOR: orcagraph::BudgetAllocator = orcagraph::BudgetAllocator;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn execute(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| cli::execute(arguments))
}

/// Runs `report`, `export`, `index` or `generate`, and returns its summary.
#[pyfunction]
fn run_command(py: Python, names: Vec<String>, inputs: Vec<OsString>, keywords: &Bound<PyDict>) -> PyResult<String> {
    let command = job::parse(keywords, |keywords| FileCommand::parse(&names, &inputs, keywords))?;
    job::run(py, command, FileCommand::run)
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
    module.add_class::<graph::MappedGraph>()?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_class::<store::MappedStore>()
}
