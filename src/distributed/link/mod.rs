//! The connections of one process to all others, and the timely worker that runs over them.

mod channel;
mod connection;
mod handshake;
mod rendezvous;
mod worker;

use std::io;
use std::net::Shutdown;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use self::channel::Channel;
use self::connection::Connection;
use self::worker::{Command, WorkerThread};
use super::peers::{Fault, Message, Peers};
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::parallel::SPIN_TIME;

/// How long a process that gives up waits for its reason to be sent.
const ABORT_TIMEOUT: Duration = Duration::from_millis(250);
/// How long a process that has finished waits for the others. Closing sooner could cost a slow peer the last round.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(10);

/// Sends and receives the messages of rounds. Dropping it without [`Link::close`] makes the other processes fail too.
pub(super) struct Link {
    commands: Sender<Command>,
    /// For each rank, the messages that have come from it.
    inboxes: Vec<Receiver<Message>>,
    /// Second handles on the connections, by which they can be shut down.
    channels: Vec<Channel>,
    worker: JoinHandle<()>,
}

impl Link {
    /// Waits until all peers are connected, and starts the worker.
    pub(super) fn open(peers: &Peers, fault: &Fault, cancel: &AtomicBool, observer: &dyn Observer) -> Result<Link> {
        let channels = rendezvous::connect_all(peers, cancel, observer)?;
        Link::start(channels, peers, fault)
            .map_err(|cause| Error::Peer(format!("cannot set up the connections: {cause}")))
    }

    /// Starts the worker on a channel for each other rank.
    fn start(channels: Vec<Option<Channel>>, peers: &Peers, fault: &Fault) -> io::Result<Link> {
        let mut connections = Vec::new();
        for (rank, channel) in channels.iter().cloned().enumerate() {
            connections.push(channel.map(|channel| Connection::new(channel, rank, peers, fault.clone())).transpose()?);
        }
        let (commands, orders) = channel();
        let (deliveries, inboxes) = peers.hosts.iter().map(|_| channel()).unzip();
        let thread = WorkerThread { peers: peers.clone(), commands: orders, inboxes: deliveries, fault: fault.clone() };
        let worker = std::thread::Builder::new().name("orcagraph-timely".into()).spawn(|| thread.run(connections))?;
        Ok(Link { commands, inboxes, channels: channels.into_iter().flatten().collect(), worker })
    }

    /// Begins a round, with the body of a message for each rank.
    pub(super) fn send(&self, subject_hash: u64, bodies: Vec<Vec<u8>>) {
        self.command(Command::Round { subject_hash, bodies });
    }

    /// Returns the next message from the process `rank`, if one comes in time.
    pub(super) fn receive(&self, rank: usize, timeout: Duration) -> Option<Message> {
        let start = Instant::now();
        while start.elapsed() < SPIN_TIME {
            match self.inboxes[rank].try_recv() {
                Ok(message) => return Some(message),
                Err(_) => std::thread::yield_now(),
            }
        }
        self.inboxes[rank].recv_timeout(timeout).ok()
    }

    /// Closes the connections after all processes have finished. Returns the bytes sent.
    pub(super) fn close(self) -> u64 {
        self.stop_worker(Command::Close, CLOSE_TIMEOUT);
        self.channels.iter().map(Channel::bytes_sent).sum()
    }

    /// Gives the worker a command, and wakes it.
    fn command(&self, command: Command) {
        // A worker that has ended has left a fault, which the next wait finds.
        let _ = self.commands.send(command);
        self.worker.thread().unpark();
    }

    /// Gives the worker its last command, and waits a limited time for it to end.
    fn stop_worker(&self, command: Command, timeout: Duration) {
        self.command(command);
        let start = Instant::now();
        while !self.worker.is_finished() && start.elapsed() < timeout {
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.stop_worker(Command::Abort, ABORT_TIMEOUT);
        // Frees timely's threads, should they be waiting on a dead peer.
        for channel in &self.channels {
            let _ = channel.socket.shutdown(Shutdown::Both);
        }
    }
}
