//! Keyword search.

use std::path::PathBuf;
use std::time::Instant;

use orcagraph::cli::binding::{And, ConnectionFlags, NearFlags, QueryFlags, QueryResult, Summary, parse_job};
use orcagraph::{Searcher, Store};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::job::{exception, parse, run};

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
    fn search(&self, py: Python, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
        run(
            py,
            parse(keywords, parse_job::<And<QueryFlags, ConnectionFlags>>)?,
            |And { first: query, second: own }, context| {
                let started = Instant::now();
                let found = Searcher::new(&self.store, &query.searcher_options(), context)?
                    .search(&terms, &own.options(&query))?;
                Ok(Summary::new(
                    QueryResult { terms, found, elapsed: started.elapsed() }.to_json(&self.store.info()),
                    String::new(),
                )
                .into_json())
            },
        )
    }

    /// Finds the nodes that are near to those that match the terms, and returns the summary.
    fn near(&self, py: Python, terms: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
        run(
            py,
            parse(keywords, parse_job::<And<QueryFlags, NearFlags>>)?,
            |And { first: query, second: own }, context| {
                let started = Instant::now();
                let found = Searcher::new(&self.store, &query.searcher_options(), context)?
                    .near(&terms, &own.options(&query))?;
                Ok(Summary::new(
                    QueryResult { terms, found, elapsed: started.elapsed() }.to_json(&self.store.info()),
                    String::new(),
                )
                .into_json())
            },
        )
    }
}
