//! The processes of one job, and the rounds in which each sends a message to every other.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use xxhash_rust::xxh3::xxh3_64;

use super::link::Link;
use super::peers::{Fault, Message, Peers, Share};
use crate::error::{Error, Result};
use crate::observer::Observer;

/// How often a waiting process looks for a fault or a cancellation.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// This process's view of all that run the job.
///
/// Each round has a *subject*. A process that sends another subject than its peers has left their common path.
pub(crate) struct ProcessGroup {
    peers: Peers,
    /// Opened at the first round, so that wrong usage is reported without waiting for anyone.
    link: Mutex<Option<Link>>,
    has_left: AtomicBool,
    fault: Fault,
    cancel: Arc<AtomicBool>,
    observer: Arc<dyn Observer>,
    rounds: AtomicU64,
    pub(super) graph_bytes_read: AtomicU64,
    pub(super) level_bytes: AtomicU64,
}

impl ProcessGroup {
    /// Checks the list of peers. No connection is made yet.
    pub(crate) fn new(peers: Peers, cancel: Arc<AtomicBool>, observer: Arc<dyn Observer>) -> Result<ProcessGroup> {
        peers.check()?;
        Ok(ProcessGroup {
            peers,
            link: Mutex::default(),
            has_left: AtomicBool::default(),
            fault: Fault::default(),
            cancel,
            observer,
            rounds: AtomicU64::default(),
            graph_bytes_read: AtomicU64::default(),
            level_bytes: AtomicU64::default(),
        })
    }

    /// The number of processes.
    pub(super) fn size(&self) -> usize {
        self.peers.hosts.len()
    }

    /// The number of this process, from 0.
    pub(crate) fn rank(&self) -> usize {
        self.peers.process
    }

    /// The process that runs the task with this number.
    pub(super) fn owner(&self, task: usize) -> usize {
        task % self.size()
    }

    /// Whether this process runs the task with this number.
    pub(super) fn owns(&self, task: usize) -> bool {
        self.owner(task) == self.rank()
    }

    /// Whether [`ProcessGroup::leave`] has closed the connections.
    pub(super) fn has_left(&self) -> bool {
        self.has_left.load(Relaxed)
    }

    /// Fails if the job was cancelled here, or has failed anywhere.
    pub(super) fn check(&self) -> Result<()> {
        if self.cancel.load(Relaxed) {
            return Err(Error::Cancelled);
        }
        self.fault.get().map_or(Ok(()), |cause| Err(Error::Peer(cause.clone())))
    }

    /// Records a fault, which the other processes hear of too.
    fn fail(&self, cause: String) -> Error {
        Error::Peer(self.fault.get_or_init(|| cause).clone())
    }

    /// Records that `process` differs from the first. `difference` completes "process 1 … than process 0".
    pub(super) fn disagreement(&self, process: usize, difference: &str) -> Error {
        self.fail(format!("{} {difference} than {}", self.peers.name(process), self.peers.name(0)))
    }

    /// Records that `process` sent something other than what this round expects.
    pub(super) fn out_of_step(&self, process: usize) -> Error {
        let sender = self.peers.name(process);
        let receiver = self.peers.name(self.rank());
        self.fail(format!("{sender} is out of step with {receiver}; run the same build and command on each"))
    }

    fn link(&self) -> MutexGuard<'_, Option<Link>> {
        self.link.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins a round, with a message for each process. That for this one is ignored.
    pub(super) fn send(&self, subject: &str, messages: Vec<Vec<u8>>) -> Result<()> {
        self.check()?;
        let mut link = self.link();
        let link = match &mut *link {
            Some(link) => link,
            unopened => {
                self.observer.phase("Waiting for the peers", None, "peers");
                unopened.insert(Link::open(&self.peers, &self.fault, &self.cancel, &*self.observer)?)
            }
        };
        self.rounds.fetch_add(1, Relaxed);
        link.send(xxh3_64(subject.as_bytes()), messages);
        Ok(())
    }

    /// Ends the oldest open round, and returns each process's message. This process's own comes back empty.
    pub(super) fn receive(&self, subject: &str) -> Result<Vec<Vec<u8>>> {
        let link = self.link();
        let message_from = |process: usize| match link.as_ref() {
            Some(link) if process != self.rank() => self.receive_from(link, process, subject),
            _ => Ok(Vec::new()),
        };
        (0..self.size()).map(message_from).collect()
    }

    fn receive_from(&self, link: &Link, process: usize, subject: &str) -> Result<Vec<u8>> {
        loop {
            match link.receive(process, POLL_INTERVAL) {
                Some(Message { subject_hash, body }) if subject_hash == xxh3_64(subject.as_bytes()) => return Ok(body),
                Some(_) => return Err(self.out_of_step(process)),
                None => self.check()?,
            }
        }
    }

    /// Gives each process its message, and returns what each gave this one.
    pub(super) fn all_to_all(&self, subject: &str, mut messages: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        let own = std::mem::take(&mut messages[self.rank()]);
        self.send(subject, messages)?;
        let mut received = self.receive(subject)?;
        received[self.rank()] = own;
        Ok(received)
    }

    /// Waits for all to get here, and closes the connections.
    pub(super) fn leave(&self) -> Result<Share> {
        self.all_to_all("Leaving", vec![Vec::new(); self.size()])?;
        self.has_left.store(true, Relaxed);
        Ok(Share {
            processes: self.size(),
            process: self.rank(),
            rounds: self.rounds.load(Relaxed),
            bytes_sent: self.link().take().map_or(0, Link::close),
            graph_bytes_read: self.graph_bytes_read.load(Relaxed),
            level_bytes: self.level_bytes.load(Relaxed),
        })
    }
}
