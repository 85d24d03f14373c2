//! The native half of the Python package.
//!
//! Keyword arguments are parsed as the command's flags, and summaries leave as its JSON, so that each has one
//! definition. Arrays cross as bytes.

mod graph;
mod job;
mod store;

use orcagraph::cli;
use pyo3::prelude::*;

/// Runs the command, and returns its exit status.
#[pyfunction]
fn execute(py: Python, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| cli::execute(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    cli::hide_decoder_panics();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<graph::ClusterResult>()?;
    module.add_function(wrap_pyfunction!(execute, module)?)?;
    module.add_function(wrap_pyfunction!(graph::choose_ends, module)?)?;
    module.add_function(wrap_pyfunction!(graph::read, module)?)?;
    module.add_class::<graph::MappedGraph>()?;
    module.add_function(wrap_pyfunction!(store::index, module)?)?;
    module.add_class::<store::MappedStore>()
}
