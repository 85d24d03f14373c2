//! The patterns of [`crate::parallel`], with the tasks divided among the processes.

use std::ops::Range;

use super::executor::Executor;
use super::group::ProcessGroup;
use crate::codec::Encode;
use crate::error::Result;
use crate::parallel::{ScratchPool, in_order};

/// A process runs this many tasks for each round of a pass that needs no waves.
const TASKS_PER_ROUND: usize = 16;

impl Executor<'_> {
    /// Runs the tasks in parallel, and returns their results in order. Their numbers, which count from `first`, decide
    /// which process runs each.
    pub(crate) fn map<I: Sync, S: Default + Send, T: Encode + Send>(
        self,
        subject: &str,
        first: usize,
        items: &[I],
        scratch: &ScratchPool<S>,
        task: impl Fn(&mut S, &I) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Some(group) = self.group() else { return Ok(scratch.map(items, task)) };
        let own = group.map_own(first, items, scratch, task);
        group.send_results(subject, &own)?;
        group.receive_results(subject, first..first + items.len(), own)
    }

    /// Runs the tasks in parallel, and meanwhile every process commits every result, in order.
    pub(crate) fn in_order<I: Sync, S: Default + Send, T: Encode + Send>(
        self,
        subject: &str,
        items: &[I],
        task: impl Fn(&mut S, &I) -> T + Sync,
        mut commit: impl FnMut(&I, T) -> Result<()> + Send,
    ) -> Result<()> {
        let Some(group) = self.group() else { return in_order(items, task, commit) };
        let scratch = ScratchPool::default();
        let mut commit_round = |items: &[I], own: Vec<T>| {
            let results = group.receive_results(subject, 0..items.len(), own)?;
            items.iter().zip(results).try_for_each(|(item, result)| commit(item, result))
        };
        // A round travels while the next is computed.
        let mut in_flight = None;
        for round in items.chunks(TASKS_PER_ROUND * group.size()) {
            let own = group.map_own(0, round, &scratch, &task);
            group.send_results(subject, &own)?;
            if let Some((earlier, own)) = in_flight.replace((round, own)) {
                commit_round(earlier, own)?;
            }
        }
        in_flight.map_or(Ok(()), |(last, own)| commit_round(last, own))
    }

    /// Runs tasks that make a result for each shard, and delivers those of this process's shard, in no set order.
    /// `progress` hears of each task that has been run, wherever that was.
    pub(crate) fn scatter<I: Sync, S: Default + Send, T: Encode + Send>(
        self,
        subject: &str,
        items: &[I],
        task: impl Fn(&mut S, &I) -> Vec<T> + Sync,
        mut deliver: impl FnMut(T) -> Result<()> + Send,
        mut progress: impl FnMut(&I) -> Result<()> + Send,
    ) -> Result<()> {
        let Some(group) = self.group() else {
            return in_order(items, task, |item, results| {
                results.into_iter().try_for_each(&mut deliver)?;
                progress(item)
            });
        };
        let scratch = ScratchPool::default();
        for (number, round) in items.chunks(TASKS_PER_ROUND * group.size()).enumerate() {
            let mut messages = vec![Vec::new(); group.size()];
            for results in group.map_own(0, round, &scratch, &task) {
                for (process, result) in results.into_iter().enumerate() {
                    if process == group.rank() {
                        deliver(result)?;
                    } else {
                        result.encode(&mut messages[process]);
                    }
                }
            }
            group.send(subject, messages)?;
            round.iter().try_for_each(&mut progress)?;
            // A round travels while the next is computed.
            if number > 0 {
                group.deliver_round(subject, &mut deliver)?;
            }
        }
        if items.is_empty() { Ok(()) } else { group.deliver_round(subject, &mut deliver) }
    }
}

impl ProcessGroup {
    /// Returns each process's value, by rank.
    pub(super) fn all_gather<T: Encode>(&self, subject: &str, own: T) -> Result<Vec<T>> {
        self.send_results(subject, std::slice::from_ref(&own))?;
        self.receive_results(subject, 0..self.size(), vec![own])
    }

    fn deliver_round<T: Encode>(&self, subject: &str, deliver: &mut impl FnMut(T) -> Result<()>) -> Result<()> {
        for (sender, message) in self.receive(subject)?.into_iter().enumerate() {
            let mut unread = &message[..];
            while !unread.is_empty() {
                deliver(T::decode(&mut unread).ok_or_else(|| self.out_of_step(sender))?)?;
            }
        }
        Ok(())
    }

    fn map_own<I: Sync, S: Default + Send, T: Send>(
        &self,
        first: usize,
        items: &[I],
        scratch: &ScratchPool<S>,
        task: impl Fn(&mut S, &I) -> T + Sync,
    ) -> Vec<T> {
        let numbered = items.iter().zip(first..);
        let own: Vec<&I> = numbered.filter(|&(_, number)| self.owns(number)).map(|(item, _)| item).collect();
        scratch.map(&own, |scratch, item| task(scratch, item))
    }

    /// Sends the same results to every other process.
    fn send_results<T: Encode>(&self, subject: &str, own: &[T]) -> Result<()> {
        let mut message = Vec::new();
        T::encode_all(own, &mut message);
        // The last receiver gets the original, which saves a copy.
        let last = (0..self.size()).rfind(|&process| process != self.rank());
        let copy_for = |process| match process {
            _ if process == self.rank() => Vec::new(),
            _ if Some(process) == last => std::mem::take(&mut message),
            _ => message.clone(),
        };
        self.send(subject, (0..self.size()).map(copy_for).collect())
    }

    /// Returns the results of the tasks with these numbers, in order. `own` are those that were made here.
    fn receive_results<T: Encode>(&self, subject: &str, numbers: Range<usize>, own: Vec<T>) -> Result<Vec<T>> {
        let messages = self.receive(subject)?;
        let mut unread: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
        let mut own = own.into_iter();
        let next_result_of = |process: usize| {
            let result = if process == self.rank() { own.next() } else { T::decode(&mut unread[process]) };
            result.ok_or_else(|| self.out_of_step(process))
        };
        numbers.map(|number| self.owner(number)).map(next_result_of).collect()
    }
}
