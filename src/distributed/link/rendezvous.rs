//! Connects every two processes within the timeout. Each calls those of lower rank, and is called by the others.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::channel::Channel;
use super::handshake::{self, GREETING, OPENING_BYTES};
use crate::distributed::peers::Peers;
use crate::error::{Error, Result};
use crate::observer::Observer;

/// The pause between two looks at the listener, and after the first call that fails.
const MIN_PAUSE: Duration = Duration::from_millis(2);
/// The longest pause between calls. It doubles each time that one fails.
const MAX_PAUSE: Duration = Duration::from_millis(100);
/// How long one call may take to connect, and to get each answer.
const CALL_TIMEOUT: Duration = Duration::from_secs(2);
/// The most accepted connections that have proven nothing yet. Past it the oldest is dropped; a peer would call again.
const MAX_PENDING: usize = 256;

/// Connects this process to all others. Returns a channel for each rank, and `None` for this process's own.
pub(super) fn connect_all(peers: &Peers, cancel: &AtomicBool, observer: &dyn Observer) -> Result<Vec<Option<Channel>>> {
    let listener = listen(peers)?;
    let rendezvous = Rendezvous { peers, deadline: Instant::now() + peers.timeout, cancel, fatal: OnceLock::new() };
    let mut channels = Vec::from_iter(peers.hosts.iter().map(|_| None));
    let (lower, own_and_higher) = channels.split_at_mut(peers.process);
    let mut call_failure = None;
    let mut rejected = None;
    std::thread::scope(|scope| {
        match std::thread::Builder::new().spawn_scoped(scope, || call_failure = rendezvous.call_all(lower)) {
            Ok(_) => rejected = rendezvous.accept_all(&listener, &mut own_and_higher[1..]),
            Err(cause) => _ = rendezvous.fatal.set(format!("cannot start a thread: {cause}")),
        }
    });
    if cancel.load(Relaxed) {
        return Err(Error::Cancelled);
    }
    if let Some(cause) = rendezvous.fatal.into_inner() {
        return Err(Error::Peer(cause));
    }
    let rejection = rejected.map(|address| format!("a connection from {} had another secret", address.ip()));
    let missing = (0..channels.len()).filter(|&rank| rank != peers.process && channels[rank].is_none());
    let missing = Vec::from_iter(missing.map(|rank| peers.name(rank)));
    if missing.is_empty() {
        if let Some(rejection) = rejection {
            observer.notice(&format!("{rejection}, and was dropped"));
        }
        return Ok(channels);
    }
    let hints = String::from_iter([call_failure, rejection].into_iter().flatten().map(|hint| format!("; {hint}")));
    Err(Error::Peer(format!("{} did not come within {} s{hints}", missing.join(", "), peers.timeout.as_secs())))
}

/// Opens a non-blocking listener on this process's address.
fn listen(peers: &Peers) -> Result<TcpListener> {
    let own = &peers.hosts[peers.process];
    let cannot_listen = |cause: io::Error| {
        Error::Peer(format!("cannot listen on {own}: {cause}; is --process {} this machine's line?", peers.process))
    };
    let listener = TcpListener::bind(own).map_err(cannot_listen)?;
    listener.set_nonblocking(true).map_err(cannot_listen)?;
    // Many systems give a machine's own name a loopback address.
    let is_loopback = |address: SocketAddr| address.ip().is_loopback();
    let is_remote = |host: &String| host.to_socket_addrs().is_ok_and(|mut addresses| !addresses.any(is_loopback));
    if listener.local_addr().is_ok_and(is_loopback) && peers.hosts.iter().any(is_remote) {
        return Err(Error::Peer(format!(
            "{own} is a loopback address here, which the others cannot reach; list its IP address"
        )));
    }
    Ok(listener)
}

/// Connects to the first of a host's addresses that answers.
fn connect(host: &str, timeout: Duration) -> io::Result<TcpStream> {
    let mut failure = io::Error::other("the name has no address");
    for address in host.to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, timeout) {
            Ok(socket) => return Ok(socket),
            Err(cause) => failure = cause,
        }
    }
    Err(failure)
}

/// The state that the calling thread and the accepting thread share.
struct Rendezvous<'a> {
    peers: &'a Peers,
    deadline: Instant,
    cancel: &'a AtomicBool,
    /// The first error that no waiting can mend.
    fatal: OnceLock<String>,
}

impl Rendezvous<'_> {
    fn should_continue(&self) -> bool {
        Instant::now() < self.deadline && !self.cancel.load(Relaxed) && self.fatal.get().is_none()
    }

    /// Records a fatal error, which stops both threads, and returns it.
    fn abort<T>(&self, cause: String) -> io::Result<T> {
        Err(io::Error::other(self.fatal.get_or_init(|| cause).clone()))
    }

    /// Calls the processes of lower rank until all have answered. Returns why a call last failed, if some never did.
    fn call_all(&self, channels: &mut [Option<Channel>]) -> Option<String> {
        let mut failure = None;
        let mut pause = MIN_PAUSE;
        while self.should_continue() {
            failure = None;
            for (rank, channel) in channels.iter_mut().enumerate().filter(|(_, channel)| channel.is_none()) {
                match self.call(rank) {
                    Ok(opened) => *channel = Some(opened),
                    Err(cause) => failure = Some(format!("calling {}: {cause}", self.peers.hosts[rank])),
                }
                if !self.should_continue() {
                    return failure;
                }
            }
            if failure.is_none() {
                break;
            }
            std::thread::sleep(pause);
            pause = MAX_PAUSE.min(2 * pause);
        }
        failure
    }

    /// Connects to one process, and does the caller's side of the handshake.
    fn call(&self, rank: usize) -> io::Result<Channel> {
        let peers = self.peers;
        let timeout = CALL_TIMEOUT.min(peers.timeout);
        let socket = connect(&peers.hosts[rank], timeout)?;
        socket.set_read_timeout(Some(timeout))?;
        let Some((channel, theirs)) = handshake::call(socket, peers)? else {
            return self.abort(format!("{} has another secret than this one", peers.name(rank)));
        };
        match theirs.rank(peers) {
            Ok(their_rank) if their_rank == rank => Ok(channel),
            Ok(their_rank) => self.abort(format!("process {their_rank} answers for {}", peers.name(rank))),
            Err(cause) => self.abort(cause),
        }
    }

    /// Accepts the calls of the processes of higher rank. Returns the address of a caller that had another secret.
    ///
    /// It waits on a connection only once that has sent an opening under the secret, so a stray one holds nobody up.
    fn accept_all(&self, listener: &TcpListener, channels: &mut [Option<Channel>]) -> Option<SocketAddr> {
        let mut pending = VecDeque::new();
        let mut rejected = None;
        while self.should_continue() && channels.iter().any(Option::is_none) {
            let arrived = std::iter::from_fn(|| listener.accept().ok()).take(MAX_PENDING / 2);
            let greet =
                |mut socket: &TcpStream| socket.set_nonblocking(true).and_then(|()| socket.write_all(&GREETING));
            pending.extend(arrived.filter(|(socket, _)| greet(socket).is_ok()));
            pending.drain(..pending.len().saturating_sub(MAX_PENDING));
            for (socket, address) in std::mem::take(&mut pending) {
                match socket.peek(&mut [0; OPENING_BYTES]) {
                    Ok(OPENING_BYTES) => match self.answer(socket) {
                        Ok(Some((rank, channel))) => channels[rank - self.peers.process - 1] = Some(channel),
                        Ok(None) => rejected = Some(address),
                        // A broken connection, or one from another program, is dropped.
                        Err(_) => {}
                    },
                    Ok(1..) => pending.push_back((socket, address)),
                    Err(cause) if cause.kind() == ErrorKind::WouldBlock => pending.push_back((socket, address)),
                    _ => {}
                }
            }
            std::thread::sleep(MIN_PAUSE);
        }
        rejected
    }

    /// Does the listener's side of the handshake. Returns the caller's rank, or `None` if it lacks the secret.
    fn answer(&self, socket: TcpStream) -> io::Result<Option<(usize, Channel)>> {
        let peers = self.peers;
        socket.set_nonblocking(false)?;
        socket.set_read_timeout(Some(CALL_TIMEOUT))?;
        let Some((channel, theirs)) = handshake::answer(socket, peers)? else { return Ok(None) };
        match theirs.rank(peers) {
            Ok(rank) if (peers.process + 1..peers.hosts.len()).contains(&rank) => Ok(Some((rank, channel))),
            Ok(rank) => self.abort(format!("process {rank} called this one, and should not have")),
            Err(cause) => self.abort(cause),
        }
    }
}
