//! The connections of one process to all others. Each has a thread that sends and one that receives, so heartbeats go
//! on through any long step.

mod channel;
mod handshake;
mod rendezvous;

use std::io::{self, ErrorKind};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use self::channel::Channel;
use super::peers::{Fault, Message, Peers};
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::parallel::SPIN_TIME;

/// The time between two heartbeats, which is a quarter of the shortest timeout.
const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(250);
/// How long a process that gives up waits for its reason to be sent.
const ABORT_TIMEOUT: Duration = Duration::from_millis(250);
/// How long a process that has finished waits for the others. Closing sooner could cost a slow peer the last round.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(10);
/// The subject of a message that only shows that its sender lives.
const HEARTBEAT: u64 = 0;
/// The subject of the last message. Its body says why the sender gave up, and is empty if it has finished.
const GOODBYE: u64 = 1;

/// Sends and receives the messages of rounds. Dropping it without [`Link::close`] makes the other processes fail too.
pub(super) struct Link {
    /// One for each rank but this process's own.
    connections: Vec<Option<Connection>>,
    fault: Fault,
    own_name: String,
}

struct Connection {
    outbox: Sender<Message>,
    inbox: Receiver<Message>,
    /// A further handle, by which the threads can be freed.
    socket: TcpStream,
    /// It returns the bytes that it sent.
    sending: JoinHandle<u64>,
    receiving: JoinHandle<()>,
}

impl Link {
    /// Waits until all peers are connected, and starts the threads.
    pub(super) fn open(peers: &Peers, fault: &Fault, cancel: &AtomicBool, observer: &dyn Observer) -> Result<Link> {
        let channels = rendezvous::connect_all(peers, cancel, observer)?.into_iter().enumerate();
        let start = |(rank, channel): (usize, Option<Channel>)| {
            channel
                .map(|channel| Connection::start(channel, peers.name(rank), peers.timeout, fault.clone()))
                .transpose()
        };
        let connections = channels.map(start).collect::<io::Result<_>>();
        let connections =
            connections.map_err(|cause| Error::Peer(format!("cannot set up the connections: {cause}")))?;
        Ok(Link { connections, fault: fault.clone(), own_name: peers.name(peers.process) })
    }

    /// Sends a message to the process `rank`, unless that is this one.
    pub(super) fn send(&self, rank: usize, message: Message) {
        // If the connection is lost, its receiving thread records why.
        self.connections[rank].iter().for_each(|connection| _ = connection.outbox.send(message.clone()));
    }

    /// Returns the next message from the process `rank`, if one comes in time.
    pub(super) fn receive(&self, rank: usize, timeout: Duration) -> Option<Message> {
        let inbox = &self.connections[rank].as_ref()?.inbox;
        let start = Instant::now();
        while start.elapsed() < SPIN_TIME {
            match inbox.try_recv() {
                Ok(message) => return Some(message),
                Err(_) => std::thread::yield_now(),
            }
        }
        inbox.recv_timeout(timeout).ok()
    }

    /// Closes the connections after all processes have finished. Returns the bytes sent.
    pub(super) fn close(mut self) -> u64 {
        self.say_goodbye("", CLOSE_TIMEOUT)
    }

    /// Sends the last message, and waits a limited time for it to leave and for the peers' own. Returns the bytes sent.
    fn say_goodbye(&mut self, cause: &str, timeout: Duration) -> u64 {
        let body = Arc::new(cause.as_bytes().to_vec());
        (0..self.connections.len()).for_each(|rank| self.send(rank, Message { subject: GOODBYE, body: body.clone() }));
        let deadline = Instant::now() + timeout;
        let close = |Connection { socket, sending, receiving, .. }| {
            while !(sending.is_finished() && receiving.is_finished()) && Instant::now() < deadline {
                std::thread::sleep(Duration::from_micros(200));
            }
            let _ = socket.shutdown(Shutdown::Both);
            sending.join().unwrap_or(0)
        };
        self.connections.drain(..).flatten().map(close).sum()
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        let stopped = format!("{} stopped; its own message says why", self.own_name);
        self.say_goodbye(&self.fault.get().cloned().unwrap_or(stopped), ABORT_TIMEOUT);
    }
}

impl Connection {
    /// Starts the threads. `timeout` is how long the peer may be silent.
    fn start(sending: Channel, peer: String, timeout: Duration, fault: Fault) -> io::Result<Connection> {
        let socket = sending.socket.try_clone()?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(timeout))?;
        let receiving = sending.try_clone()?;
        let (outbox, unsent) = channel();
        let (arrived, inbox) = channel();
        let receive = move || {
            let cause = receive_all(receiving, &arrived).unwrap_or_else(|cause| match cause.kind() {
                ErrorKind::WouldBlock | ErrorKind::TimedOut => {
                    format!("{peer} has been silent for {} s", timeout.as_secs())
                }
                ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => {
                    format!("{peer} has died, or its connection was closed")
                }
                _ => format!("{peer} is lost: {cause}"),
            });
            if !cause.is_empty() {
                fault.get_or_init(|| cause);
            }
        };
        let thread = || Builder::new().name("orcagraph-link".into()).stack_size(256 << 10);
        let sending = thread().spawn(move || send_all(sending, &unsent))?;
        Ok(Connection { outbox, inbox, socket, sending, receiving: thread().spawn(receive)? })
    }
}

/// Sends messages and heartbeats up to the goodbye, and returns their bytes.
///
/// A failure is not recorded. It could blame a peer whose report of a fault in another is still unread.
fn send_all(mut channel: Channel, unsent: &Receiver<Message>) -> u64 {
    let mut bytes = 0;
    loop {
        let Message { subject, body } = match unsent.recv_timeout(HEARTBEAT_INTERVAL) {
            Ok(message) => message,
            Err(RecvTimeoutError::Timeout) => Message { subject: HEARTBEAT, body: Arc::default() },
            Err(RecvTimeoutError::Disconnected) => return bytes,
        };
        match channel.send(subject, &body) {
            Ok(sent) if subject != GOODBYE => bytes += sent as u64,
            _ => return bytes,
        }
    }
}

/// Passes messages on up to the goodbye, and returns what that says.
fn receive_all(mut channel: Channel, arrived: &Sender<Message>) -> io::Result<String> {
    loop {
        match channel.receive()? {
            (HEARTBEAT, _) => {}
            (GOODBYE, cause) => return Ok(String::from_utf8_lossy(&cause).into_owned()),
            (subject, body) => _ = arrived.send(Message { subject, body: Arc::new(body) }),
        }
    }
}
