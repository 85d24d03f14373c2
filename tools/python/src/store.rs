//! Keyword search.

use std::path::PathBuf;
use std::time::Instant;

use orcagraph::cli::binding::{options, summaries};
use orcagraph::{Output, Searcher, Store};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::{parse, run};

/// Builds a store, and returns its summary.
#[pyfunction]
pub fn index(
    py: Python,
    input: PathBuf,
    output: PathBuf,
    text: Option<PathBuf>,
    clusters: Option<PathBuf>,
    keywords: &Bound<PyDict>,
) -> PyResult<String> {
    run(py, parse(keywords, options::for_index)?, |mut options, context| {
        let output = Output::file(output)?;
        let corpus = orcagraph::read_corpus(input, text.as_deref(), &options.reading, context)?;
        if let Some(path) = clusters {
            options.index.clustering = Some(orcagraph::read_corpus_clustering(path, &corpus, context)?);
        }
        let store = orcagraph::index(&corpus, &options.index, output, context)?;
        Ok(summaries::of_store(&store))
    })
}

/// Finds how the nodes that match the terms are connected, and returns the summary.
#[pyfunction]
pub fn search(py: Python, store: PathBuf, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
    run(py, parse(keywords, options::for_query)?, |options, context| {
        let store = Store::open(store)?;
        let started = Instant::now();
        let found = Searcher::new(&store, &options.searcher, context)?.search(&terms, &options.search)?;
        Ok(summaries::of_connections(&store, terms, found, started.elapsed()))
    })
}

/// Finds the nodes that are near to those that match the terms, and returns the summary.
#[pyfunction]
pub fn near(py: Python, store: PathBuf, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
    run(py, parse(keywords, options::for_query)?, |options, context| {
        let store = Store::open(store)?;
        let started = Instant::now();
        let found = Searcher::new(&store, &options.searcher, context)?.near(&terms, &options.near)?;
        Ok(summaries::of_near_nodes(&store, terms, found, started.elapsed()))
    })
}
