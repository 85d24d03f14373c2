//! What every job runs within: threads, a memory budget, a work folder, progress and cancellation.
//!
//! A job states its need before it starts, and buffers are sized from the budget. Writers cut their rows into pieces by
//! bytes (`export/items.rs`), so neither a row's width nor an id's length counts. Behind that stands the allocator in
//! `context/heap.rs`: it counts the heap, and serves any excess from mapped files. It cannot see what SQLite takes from
//! C's `malloc`, for which the default budget leaves a quarter of a process's limit.

mod heap;
mod machine;
mod overflow;
#[cfg(feature = "cli")]
pub(crate) mod units;
mod work_folder;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::heap::Allowance;
pub use self::heap::BudgetAllocator;
use self::work_folder::WorkFolder;
use crate::distributed::{Executor, Peers, ProcessGroup, Share};
use crate::error::{Error, Result, require};
use crate::observer::{Observer, Silent};

/// The most memory that clustering or measuring keeps for each node.
const BYTES_PER_NODE: u64 = 40;
/// The smallest budget, which is what buffers take whatever the graph.
const MIN_MEMORY: u64 = 16 << 20;
/// The budget that each thread needs. A thread takes under 2 MiB, so at this rate all fit in the budget's slack.
const BUDGET_PER_THREAD: u64 = 16 << 20;
/// The most threads that may be asked for.
const MAX_THREADS: usize = 1024;
/// The size of a thread's stack. Stacks count against a limit on the data segment, and no kernel recurses deeply.
const STACK_BYTES: usize = 512 << 10;

/// The settings of a [`Context`]. None of them changes a result.
#[derive(derive_more::Debug, Clone, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "General", next_display_order = 102))]
#[non_exhaustive]
pub struct ContextOptions {
    /// Worker threads; beyond two, at most one for each 16M of memory [default: one for each core].
    #[cfg_attr(feature = "cli", arg(long, global = true, value_name = "N"))]
    pub threads: Option<usize>,
    /// Most bytes of heap to use, such as 512M or 8G [default: three quarters of what the machine, the container and
    /// the process's limits allow].
    #[cfg_attr(feature = "cli", arg(long, global = true, value_name = "SIZE", value_parser = units::parse_size))]
    pub memory: Option<u64>,
    /// Put temporary files here. `cluster` keeps its level files, and resumes from them [default: nameless files].
    #[cfg_attr(feature = "cli", arg(long, global = true, value_name = "DIR"))]
    pub work_dir: Option<PathBuf>,
    /// Who hears of progress and notices. Default: nobody.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[debug(skip)]
    pub observer: Option<Arc<dyn Observer>>,
    /// Raising this flag ends the running job with [`Error::Cancelled`].
    #[cfg_attr(feature = "cli", arg(skip))]
    pub cancel: Arc<AtomicBool>,
    /// The processes to share verifying, clustering and measuring with. Each takes a folder of its own within
    /// `work_dir`. Default: none.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub peers: Option<Peers>,
}

/// The resources that jobs run within.
#[derive(derive_more::Debug)]
#[debug("Context {{ threads: {}, memory: {memory}, .. }}", self.threads())]
pub struct Context {
    pool: rayon::ThreadPool,
    memory: u64,
    folder: WorkFolder,
    observer: Arc<dyn Observer>,
    cancel: Arc<AtomicBool>,
    processes: Option<ProcessGroup>,
    /// A trial has none: it runs within the budget of the job that makes it.
    allowance: Option<Allowance>,
}

impl Context {
    /// Starts the threads, and creates and locks the work folder if there is one.
    ///
    /// ```
    /// let mut options = orcagraph::ContextOptions::default();
    /// options.threads = Some(2);
    /// options.memory = Some(512 << 20);
    /// let context = orcagraph::Context::new(options)?;
    /// assert_eq!(context.threads(), 2);
    /// # Ok::<(), orcagraph::Error>(())
    /// ```
    pub fn new(options: ContextOptions) -> Result<Context> {
        let mut context = Context::without_allowance(options)?;
        context.allowance = Some(Allowance::new(context.memory, context.spill_path(), context.observer.clone()));
        Ok(context)
    }

    fn without_allowance(options: ContextOptions) -> Result<Context> {
        let threads = options.threads.unwrap_or_else(|| machine::cores().min(MAX_THREADS));
        require((1..=MAX_THREADS).contains(&threads), &format!("--threads must be from 1 to {MAX_THREADS}"))?;
        let memory = options.memory.unwrap_or_else(machine::default_budget);
        if memory < MIN_MEMORY {
            return Err(Error::BudgetTooSmall { needed: MIN_MEMORY, budget: memory });
        }
        let observer = options.observer.unwrap_or_else(|| Arc::new(Silent));
        let affordable = (memory / BUDGET_PER_THREAD).max(2) as usize;
        if options.threads.is_some_and(|wanted| wanted > affordable) {
            observer.notice(&format!("using {affordable} threads, since each needs 16M of --memory"));
        }
        let threads = threads.min(affordable);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        let pool = pool.map_err(|cause| Error::Impossible(format!("cannot start {threads} threads: {cause}")))?;
        let group_of = |peers| ProcessGroup::new(peers, options.cancel.clone(), observer.clone());
        let processes = options.peers.map(group_of).transpose()?;
        let folder = match (&options.work_dir, &processes) {
            (Some(path), Some(processes)) => {
                WorkFolder::kept(&path.join(format!("orcagraph-process-{}", processes.rank())))?
            }
            (Some(path), None) => WorkFolder::kept(path)?,
            (None, _) => WorkFolder::temporary(),
        };
        Ok(Context { pool, memory, folder, observer, cancel: options.cancel, processes, allowance: None })
    }

    /// Makes a context for a trial, of whose guesses the user is not told.
    pub(crate) fn silent() -> Result<Context> {
        Context::without_allowance(ContextOptions { threads: Some(1), ..ContextOptions::default() })
    }

    /// Makes a silent context with as many threads again, for a stage that feeds this one's job.
    pub(crate) fn beside(&self) -> Result<Context> {
        let options = ContextOptions {
            threads: Some(self.threads()),
            memory: Some(self.memory.max(MIN_MEMORY)),
            ..Default::default()
        };
        Context::without_allowance(options)
    }

    /// Waits for the peers to make this call too, and closes the connections. Later jobs run here alone.
    /// Returns `None` if there are no peers.
    pub fn leave_peers(&self) -> Result<Option<Share>> {
        self.executor().leave()
    }

    /// Returns the executor that runs the tasks of a pass, here or on all processes.
    #[inline]
    pub(crate) fn executor(&self) -> Executor<'_> {
        Executor::new(self.processes.as_ref())
    }

    /// The number of worker threads.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// The memory budget in bytes.
    pub fn memory(&self) -> u64 {
        self.memory
    }

    /// Sets a budget below the minimum, which lets small tests reach the paths of large inputs.
    #[cfg(test)]
    pub(crate) fn with_any_memory(self, memory: u64) -> Context {
        Context { memory, ..self }
    }

    /// Runs a job so that the parallel iterators in it use this context's threads.
    pub(crate) fn run<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        let mut job = Some(job);
        let mut result = None;
        self.install(&mut || result = job.take().map(|job| job()));
        result.expect("the pool has run the job")
    }

    /// The part of [`Context::run`] that is not generic, and so is compiled once.
    fn install(&self, job: &mut (dyn FnMut() + Send)) {
        self.pool.install(job);
    }

    pub(crate) fn folder(&self) -> &WorkFolder {
        &self.folder
    }

    /// The folder that temporary files go to.
    pub(crate) fn spill_path(&self) -> &Path {
        self.folder.path()
    }

    /// Returns the budget divided by `parts`, in bytes.
    pub(crate) fn memory_share(&self, parts: u64) -> usize {
        usize::try_from(self.memory / parts).unwrap_or(usize::MAX)
    }

    /// The part of the budget that buffers leave.
    pub(crate) fn spare_memory(&self) -> u64 {
        self.memory.saturating_sub(MIN_MEMORY)
    }

    /// Refuses a job that keeps state for more nodes than the budget holds.
    pub(crate) fn require_memory_for(&self, nodes: u64) -> Result<()> {
        self.require_memory_with(nodes, 0)
    }

    /// Refuses a job if the state of its nodes and `extra_bytes` together exceed the budget.
    pub(crate) fn require_memory_with(&self, nodes: u64, extra_bytes: u64) -> Result<()> {
        let needed = (BYTES_PER_NODE * nodes + MIN_MEMORY).saturating_add(extra_bytes);
        if needed > self.memory {
            return Err(Error::BudgetTooSmall { needed, budget: self.memory });
        }
        Ok(())
    }

    /// Tells the observer that a phase begins, which has `total` units of work if that is known.
    pub(crate) fn phase(&self, name: &str, total: impl Into<Option<u64>>, unit: &str) {
        self.observer.phase(name, total.into(), unit);
    }

    /// Reports progress, and fails if the job was cancelled.
    pub(crate) fn advance(&self, amount: u64) -> Result<()> {
        self.observer.advance(amount);
        self.check_cancelled()
    }

    /// Fails if the job was cancelled, or has failed in another process.
    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { self.executor().check() }
    }

    /// Tells the observer something that the user should know.
    pub(crate) fn notice(&self, text: impl AsRef<str>) {
        self.observer.notice(text.as_ref());
    }
}
