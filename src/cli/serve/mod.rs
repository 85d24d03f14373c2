//! Answers queries over HTTP, for a page and for programs.
//!
//! One thread has all connections (`http`). It turns requests into queries (`api`), which `workers` answer from the
//! store that is `current`.

mod api;
mod current;
mod http;
mod workers;

use std::net::TcpListener;
use std::path::Path;
use std::time::Duration;

use self::current::CurrentStore;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::search::{Searcher, SearcherOptions};

/// Serves a store until the job is cancelled. `ready` is called once requests can be answered.
pub fn serve(
    path: &Path,
    listener: TcpListener,
    options: &SearcherOptions,
    time_limit: Duration,
    ready: impl FnOnce() -> Result<()>,
    context: &Context,
) -> Result<()> {
    let current = CurrentStore::open(path, context)?;
    let (count, options) = workers::fit_to_budget(options, context)?;
    Searcher::new(&current.get(), &options, context)?;
    let (jobs, queue) = crossbeam::channel::bounded(workers::MAX_WAITING);
    std::thread::scope(|scope| {
        let failed = |cause| Error::Impossible(format!("cannot serve: {cause}"));
        for _ in 0..count {
            let work = || workers::work(&queue, &current, &options, context);
            std::thread::Builder::new().spawn_scoped(scope, work).map_err(failed)?;
        }
        ready()?;
        http::listen(listener, jobs, time_limit, context).map_err(failed)
    })?;
    context.check_cancelled()
}
