//! What every job runs within: threads, a memory budget, a work folder, progress and cancellation.

mod machine;
mod work_folder;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use self::work_folder::WorkFolder;
use crate::distributed::{Executor, Peers, ProcessGroup, Share};
use crate::error::{Error, Result};
use crate::observer::{Observer, Silent};

/// The most that clustering or measuring keeps for each node.
const BYTES_PER_NODE: u64 = 40;
/// What buffers take.
const LEAST_MEMORY: u64 = 16 << 20;
/// A thread takes under 2 MiB. With one for each this much of the budget, all fit in its slack.
const BUDGET_PER_THREAD: u64 = 16 << 20;
const MOST_THREADS: usize = 1024;
/// Stacks count against a limit on the data segment, and no kernel recurses deeply.
const STACK_BYTES: usize = 512 << 10;

/// The settings of a [`Context`]. None of them changes a result.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ContextOptions {
    /// Worker threads. Default: one for each core that the process may use. Beyond two, there is at
    /// most one for each 16 MiB of `memory`.
    pub threads: Option<usize>,
    /// Bytes of heap. Default: three quarters of the machine's or the container's memory, and within
    /// the process's data limit.
    pub memory: Option<u64>,
    /// A folder in which level files are kept, and from which the same job resumes.
    /// Default: nameless files on disk, which vanish with the process.
    pub work_dir: Option<PathBuf>,
    /// Who hears of progress and notices. Default: nobody.
    pub observer: Option<Arc<dyn Observer>>,
    /// Raising this flag ends the running job with [`Error::Cancelled`].
    pub cancel: Arc<AtomicBool>,
    /// The processes to share verifying, clustering and measuring with. Each takes a folder of its own within
    /// `work_dir`. Default: none.
    pub peers: Option<Peers>,
}

/// The resources that jobs run within.
pub struct Context {
    pool: rayon::ThreadPool,
    memory: u64,
    folder: WorkFolder,
    observer: Arc<dyn Observer>,
    cancel: Arc<AtomicBool>,
    processes: Option<ProcessGroup>,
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
        let threads = options.threads.unwrap_or_else(|| machine::cores().min(MOST_THREADS));
        if !(1..=MOST_THREADS).contains(&threads) {
            return Err(Error::BadOptions(format!("--threads must be from 1 to {MOST_THREADS}")));
        }
        let memory = options.memory.unwrap_or_else(machine::default_budget);
        if memory < LEAST_MEMORY {
            return Err(Error::BudgetTooSmall { needed: LEAST_MEMORY, budget: memory });
        }
        let observer = options.observer.unwrap_or_else(|| Arc::new(Silent));
        let affordable = (memory / BUDGET_PER_THREAD).max(2) as usize;
        if options.threads.is_some_and(|wanted| wanted > affordable) {
            observer.notice(&format!("using {affordable} threads, since each needs 16M of --memory"));
        }
        let threads = threads.min(affordable);
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .stack_size(STACK_BYTES)
            .build()
            .map_err(|cause| Error::Impossible(format!("cannot start {threads} threads: {cause}")))?;
        let processes = options
            .peers
            .map(|peers| ProcessGroup::new(peers, options.cancel.clone(), observer.clone()))
            .transpose()?;
        let folder = match (&options.work_dir, &processes) {
            (Some(path), Some(processes)) => {
                WorkFolder::kept(&path.join(format!("orcagraph-process-{}", processes.rank())))?
            }
            (Some(path), None) => WorkFolder::kept(path)?,
            (None, _) => WorkFolder::temporary(),
        };
        Ok(Context { pool, memory, folder, observer, cancel: options.cancel, processes })
    }

    /// Waits for the peers to make this call too, and closes the connections. Later jobs run here alone.
    /// Returns `None` if there are no peers.
    pub fn leave_peers(&self) -> Result<Option<Share>> {
        self.executor().leave()
    }

    /// What runs the tasks of a pass.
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

    /// Lets small tests reach the paths of large inputs.
    #[cfg(test)]
    pub(crate) fn with_any_memory(self, memory: u64) -> Context {
        Context { memory, ..self }
    }

    /// Runs a job so that the parallel iterators in it use this context's threads.
    pub(crate) fn run<T: Send>(&self, job: impl FnOnce() -> T + Send) -> T {
        self.pool.install(job)
    }

    pub(crate) fn folder(&self) -> &WorkFolder {
        &self.folder
    }

    pub(crate) fn spill_path(&self) -> &Path {
        self.folder.path()
    }

    /// One part in `parts` of the budget.
    pub(crate) fn memory_share(&self, parts: u64) -> usize {
        usize::try_from(self.memory / parts).unwrap_or(usize::MAX)
    }

    /// What buffers leave of the budget.
    pub(crate) fn spare_memory(&self) -> u64 {
        self.memory.saturating_sub(LEAST_MEMORY)
    }

    /// Refuses a job that keeps state for more nodes than the budget holds.
    pub(crate) fn require_memory_for(&self, nodes: u64) -> Result<()> {
        self.require_memory_with(nodes, 0)
    }

    /// The same for a job that keeps `more` bytes besides.
    pub(crate) fn require_memory_with(&self, nodes: u64, more: u64) -> Result<()> {
        let needed = (BYTES_PER_NODE * nodes + LEAST_MEMORY).saturating_add(more);
        if needed > self.memory {
            return Err(Error::BudgetTooSmall { needed, budget: self.memory });
        }
        Ok(())
    }

    pub(crate) fn phase(&self, name: &str, total: impl Into<Option<u64>>, unit: &str) {
        self.observer.phase(name, total.into(), unit);
    }

    /// Reports progress, and is where a job learns that it was cancelled.
    pub(crate) fn advance(&self, amount: u64) -> Result<()> {
        self.observer.advance(amount);
        self.check_cancelled()
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        if self.cancel.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { self.executor().check() }
    }

    pub(crate) fn notice(&self, text: impl AsRef<str>) {
        self.observer.notice(text.as_ref());
    }
}

impl fmt::Debug for ContextOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ContextOptions")
            .field("threads", &self.threads)
            .field("memory", &self.memory)
            .field("work_dir", &self.work_dir)
            .field("peers", &self.peers)
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("threads", &self.threads())
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}
