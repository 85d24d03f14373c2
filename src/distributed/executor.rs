//! Runs numbered tasks on this process's threads, or on those of all the processes of a job.

use std::sync::atomic::Ordering::Relaxed;

use xxhash_rust::xxh3::xxh3_64;

use super::group::ProcessGroup;
use super::peers::Share;
use super::redistribution::Redistribution;
use crate::codec::Encode;
use crate::error::Result;

/// A handle that runs tasks, in this process alone or divided among all processes of a job.
///
/// The tasks of one process are its *shard*. The results are the same for any number of processes.
///
/// All processes must make the same calls in the same order. `subject` names a call, so that this can be checked.
#[derive(Clone, Copy)]
pub(crate) struct Executor<'a> {
    /// The processes that share the tasks, or `None` if all run here.
    group: Option<&'a ProcessGroup>,
}

impl<'a> Executor<'a> {
    /// The executor that runs every task in this process.
    pub(crate) const LOCAL: Executor<'static> = Executor { group: None };

    /// Makes an executor that shares the tasks with `group`, if there is one and this process has not left it.
    #[inline]
    pub(crate) fn new(group: Option<&'a ProcessGroup>) -> Self {
        Executor { group: group.filter(|group| !group.has_left()) }
    }

    /// Returns the process group, if there is one.
    ///
    /// Without the feature `distributed` it is a constant `None`, so the compiler drops the code for groups.
    #[inline(always)]
    pub(super) fn group(self) -> Option<&'a ProcessGroup> {
        self.group.filter(|_| cfg!(feature = "distributed"))
    }

    /// Returns this executor if the work `is_large`, and else the local one.
    ///
    /// Small work takes less time than the network, so each process does it all.
    #[inline]
    pub(crate) fn shared_if(self, is_large: bool) -> Self {
        if is_large { self } else { Executor::LOCAL }
    }

    /// Tells whether every task runs here. If so, a task's side effects need not be recorded for other processes.
    #[inline]
    pub(crate) fn is_local(self) -> bool {
        self.group().is_none()
    }

    /// Returns the number of shards into which tasks are divided: one for each process.
    pub(crate) fn shard_count(self) -> usize {
        self.group().map_or(1, ProcessGroup::size)
    }

    /// Returns the shard of the task with this number.
    pub(crate) fn shard_of(self, task: usize) -> usize {
        task % self.shard_count()
    }

    /// Tells whether the task with this number runs here.
    #[inline]
    pub(crate) fn runs_here(self, task: usize) -> bool {
        self.group().is_none_or(|group| group.owns(task))
    }

    /// Returns this process's rank as text, such as "1 of 4", or nothing if it is alone.
    ///
    /// It goes into the keys of resumable steps, since one process's files are of no use to another.
    pub(crate) fn role(self) -> String {
        self.group().map(|group| format!("{} of {}", group.rank(), group.size())).unwrap_or_default()
    }

    /// Returns an error if another process has failed.
    pub(crate) fn check(self) -> Result<()> {
        self.group().map_or(Ok(()), ProcessGroup::check)
    }

    /// Waits for the other processes and leaves the group. Returns what this process did, or `None` if it was alone.
    pub(crate) fn leave(self) -> Result<Option<Share>> {
        self.group().map(ProcessGroup::leave).transpose()
    }

    /// Calls `summarise` in every process, and returns the results of the others. A process alone does not call it.
    pub(crate) fn of_other_shards<T: Encode>(self, subject: &str, summarise: impl FnOnce() -> T) -> Result<Vec<T>> {
        let Some(group) = self.group() else { return Ok(Vec::new()) };
        let mut summaries = group.all_gather(subject, summarise())?;
        summaries.remove(group.rank());
        Ok(summaries)
    }

    /// Tells whether a condition holds here or in any other process.
    pub(crate) fn any(self, subject: &str, holds_here: bool) -> Result<bool> {
        let elsewhere = self.of_other_shards(subject, || u8::from(holds_here))?;
        Ok(holds_here || elsewhere.contains(&1))
    }

    /// Fails in every process unless all have the same bytes.
    ///
    /// `difference` fills the gap in the error "process 1 … than process 0".
    pub(crate) fn require_same(self, bytes: &[u8], difference: &str) -> Result<()> {
        let Some(group) = self.group() else { return Ok(()) };
        let digests = group.all_gather(difference, xxh3_64(bytes))?;
        match digests.iter().position(|&digest| digest != digests[0]) {
            Some(process) => Err(group.disagreement(process, difference)),
            None => Ok(()),
        }
    }

    /// Returns the means to move a new level's rows between the processes, or `None` if this process is alone.
    pub(crate) fn redistribution(self) -> Option<Redistribution<'a>> {
        self.group().map(Redistribution::new)
    }

    /// Adds to [`Share::graph_bytes_read`].
    pub(crate) fn count_graph_bytes(self, bytes: impl FnOnce() -> usize) {
        if let Some(group) = self.group() {
            group.graph_bytes_read.fetch_add(bytes() as u64, Relaxed);
        }
    }

    /// Adds to [`Share::level_bytes`].
    pub(crate) fn count_level_bytes(self, bytes: usize) {
        if let Some(group) = self.group() {
            group.level_bytes.fetch_add(bytes as u64, Relaxed);
        }
    }
}
