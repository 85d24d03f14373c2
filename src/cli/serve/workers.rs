//! The threads that answer queries. There are more than cores, so that the system shares those among slow and quick ones.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError};
use tokio::sync::oneshot;

use super::api::{Query, Reply};
use super::current::CurrentStore;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::search::{Searcher, SearcherOptions};

/// The most queries that wait for a worker.
pub(super) const MAX_WAITING: usize = 256;
const MIN_WORKERS: u64 = 16;
/// Each worker's cache, unless the budget is too small for that; and the least that is worth having a worker for.
const DEFAULT_CACHE: u64 = 32 << 20;
const MIN_CACHE: u64 = 4 << 20;
/// How often an idle worker looks whether it holds on to a store that has been replaced.
const IDLE_INTERVAL: Duration = Duration::from_secs(1);
/// While a store is being written over in place, a query is tried again so often, and for so long.
const RETRY_INTERVAL: Duration = Duration::from_millis(20);
const MAX_WAIT_FOR_STORE: Duration = Duration::from_secs(10);

/// A query that waits for its answer.
pub(super) struct Job {
    pub(super) query: Query,
    pub(super) received: Instant,
    /// It is raised when the client has gone.
    pub(super) cancel: Arc<AtomicBool>,
    pub(super) reply: oneshot::Sender<Reply>,
}

/// Returns how many workers there are and their options, such that all together keep to the budget.
pub(super) fn fit_to_budget(options: &SearcherOptions, context: &Context) -> Result<(u64, SearcherOptions)> {
    // A query holds twice its cache, and its reply takes as much again.
    let room = context.spare_memory() / 3;
    let wanted = MIN_WORKERS.max(2 * context.threads() as u64);
    let cache = options.cache.unwrap_or((room / wanted).clamp(MIN_CACHE, DEFAULT_CACHE));
    context.require_memory_with(0, cache.max(MIN_CACHE).saturating_mul(3))?;
    Ok((wanted.min(room / cache.max(MIN_CACHE)), SearcherOptions { cache: Some(cache) }))
}

/// Answers queries until no more can come. Its searcher stays warm for as long as the store stays the same.
pub(super) fn work(queue: &Receiver<Job>, current: &CurrentStore, options: &SearcherOptions, context: &Context) {
    let mut waiting: Option<Job> = None;
    loop {
        let store = current.get();
        let mut searcher = None;
        loop {
            let job = match waiting.take().map_or_else(|| queue.recv_timeout(IDLE_INTERVAL), Ok) {
                Err(RecvTimeoutError::Disconnected) => return,
                other => other.ok(),
            };
            if !Arc::ptr_eq(&store, &current.get()) {
                waiting = job;
                break;
            }
            let Some(job) = job else { continue };
            let answer = || {
                let mut own = searcher.take().map_or_else(|| Searcher::new(&store, options, context), Ok)?;
                own.cancel_by(job.cancel.clone());
                let reply = job.query.answer(&mut own, store.info(), job.received, context);
                searcher = Some(own);
                reply
            };
            let reply = catch_unwind(AssertUnwindSafe(answer))
                .unwrap_or_else(|_| Err(Error::Impossible("the query failed".into())));
            if reply.is_err() && store.guard(|| Ok(())).is_err() && job.received.elapsed() < MAX_WAIT_FOR_STORE {
                std::thread::sleep(RETRY_INTERVAL);
                waiting = Some(job);
                continue;
            }
            let _ = job.reply.send(reply.unwrap_or_else(|error| Reply::of_error(&error, context)));
        }
    }
}
