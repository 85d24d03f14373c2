//! Keyword search.

use std::path::PathBuf;
use std::time::Instant;

use orcagraph::cli::binding::{options, summaries};
use orcagraph::{Output, Searcher, Store};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::{exception, parse, run};

/// Builds a store or upgrades one, and returns its summary.
#[pyfunction]
pub fn index(
    py: Python,
    input: PathBuf,
    output: PathBuf,
    text: Option<PathBuf>,
    clusters: Option<PathBuf>,
    node_weights: Option<PathBuf>,
    keywords: &Bound<PyDict>,
) -> PyResult<String> {
    run(py, parse(keywords, options::for_index)?, |mut options, context| {
        let output = Output::file(output)?;
        if Store::is_at(&input) {
            options.check_for_upgrade(text.is_some() || clusters.is_some() || node_weights.is_some())?;
            return Ok(summaries::of_store(&orcagraph::upgrade_store(&Store::open(input)?, output, context)?));
        }
        let corpus = orcagraph::read_corpus(input, text.as_deref(), &options.reading, context)?;
        options.read_blocks(clusters, &corpus, context)?;
        options.index.node_weights =
            node_weights.map(|value| options::read_node_weights(&value, corpus.graph(), context)).transpose()?;
        let store = orcagraph::index(&corpus, &options.index, output, context)?;
        Ok(summaries::of_store(&store))
    })
}

/// An open store. Several threads may query it at once.
#[pyclass(frozen)]
pub struct MappedStore {
    store: Store,
}

#[pymethods]
impl MappedStore {
    #[new]
    fn open(path: PathBuf) -> PyResult<MappedStore> {
        Ok(MappedStore { store: Store::open(path).map_err(exception)? })
    }

    /// Returns the summary that `info` prints.
    fn summary(&self) -> String {
        summaries::of_store(&self.store)
    }

    /// Finds how the nodes that match the terms are connected, and returns the summary.
    fn search(&self, py: Python, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
        run(py, parse(keywords, options::for_search)?, |options, context| {
            let started = Instant::now();
            let found = Searcher::new(&self.store, &options.searcher, context)?.search(&terms, &options.query)?;
            Ok(summaries::of_connections(&self.store, terms, found, started.elapsed()))
        })
    }

    /// Finds the nodes that are near to those that match the terms, and returns the summary.
    fn near(&self, py: Python, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
        run(py, parse(keywords, options::for_near)?, |options, context| {
            let started = Instant::now();
            let found = Searcher::new(&self.store, &options.searcher, context)?.near(&terms, &options.query)?;
            Ok(summaries::of_near_nodes(&self.store, terms, found, started.elapsed()))
        })
    }
}
