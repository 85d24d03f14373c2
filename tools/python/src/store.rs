//! Keyword search.

use std::path::PathBuf;

use orcagraph::cli::binding::{Printout, Summary};
use orcagraph::search::{NearOptions, SearchOptions, Searcher, SearcherOptions, Store};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::{exception, run};
use crate::keywords::{And, parse};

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
        Summary::of_store(&self.store.info()).into_json()
    }

    /// Finds how the nodes that match the terms are connected, and returns the summary.
    fn search(&self, py: Python, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<Vec<u8>> {
        let job = parse::<And<SearcherOptions, SearchOptions>>(keywords)?;
        run(py, job, |And { first: settings, second: options }, context| {
            let mut searcher = Searcher::new(&self.store, &settings, context)?;
            let mut printout = Printout::new(self.store.info(), true, context);
            printout.add(&terms, &mut |each| searcher.search_each(&terms, &options, each))?;
            printout.into_bytes()
        })
    }

    /// Finds the nodes that are near to those that match the terms, and returns the summary.
    fn near(&self, py: Python, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<Vec<u8>> {
        let job = parse::<And<SearcherOptions, NearOptions>>(keywords)?;
        run(py, job, |And { first: settings, second: options }, context| {
            let mut searcher = Searcher::new(&self.store, &settings, context)?;
            let mut printout = Printout::new(self.store.info(), true, context);
            printout.add(&terms, &mut |each| searcher.near_each(&terms, &options, each))?;
            printout.into_bytes()
        })
    }
}
