//! Connects every two processes within the timeout. Each calls those before it, and is called by those after.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut};

use super::greeting::{Answer, Card, Challenge, Role};
use crate::distributed::Peers;
use crate::error::{Error, Result};
use crate::observer::Observer;

const PAUSE: Duration = Duration::from_millis(2);
/// Between calls that fail the pause doubles, up to this.
const LONGEST_PAUSE: Duration = Duration::from_millis(100);
const ONE_CALL: Duration = Duration::from_secs(2);
/// Past this many connections that have proven nothing yet, the oldest is dropped. A peer would call again.
const MOST_VISITORS: usize = 256;

struct Meeting<'a> {
    peers: &'a Peers,
    deadline: Instant,
    cancel: &'a AtomicBool,
    /// What no waiting can mend.
    refusal: OnceLock<String>,
}

/// A connection that has been challenged.
struct Visitor {
    socket: TcpStream,
    address: SocketAddr,
    challenge: Challenge,
    answer: Answer,
    received: usize,
}

/// The connection to each other process.
pub(super) fn meet(peers: &Peers, cancel: &AtomicBool, observer: &dyn Observer) -> Result<Vec<Option<TcpStream>>> {
    let listener = listen(peers)?;
    let meeting = Meeting { peers, deadline: Instant::now() + peers.timeout, cancel, refusal: OnceLock::new() };
    let mut sockets = Vec::from_iter(peers.hosts.iter().map(|_| None));
    let (earlier, later) = sockets.split_at_mut(peers.process);
    let (mut call_failure, mut stranger) = (None, None);
    std::thread::scope(|scope| {
        let calling = std::thread::Builder::new().spawn_scoped(scope, || call_failure = meeting.call_all(earlier));
        match calling {
            Ok(_) => stranger = meeting.receive_all(&listener, &mut later[1..]),
            Err(cause) => _ = meeting.refusal.set(format!("cannot start a thread: {cause}")),
        }
    });
    if cancel.load(Relaxed) {
        return Err(Error::Cancelled);
    }
    meeting.refusal.into_inner().map_or(Ok(()), |cause| Err(Error::Peer(cause)))?;
    let stranger = stranger.map(|address| format!("a connection from {} had another secret", address.ip()));
    let missing = (0..sockets.len()).filter(|&process| process != peers.process && sockets[process].is_none());
    let missing = Vec::from_iter(missing.map(|process| peers.name(process)));
    if missing.is_empty() {
        stranger.into_iter().for_each(|stranger| observer.notice(&format!("{stranger}, and was dropped")));
        return Ok(sockets);
    }
    let hints = String::from_iter([call_failure, stranger].into_iter().flatten().map(|hint| format!("; {hint}")));
    Err(Error::Peer(format!("{} did not come within {} s{hints}", missing.join(", "), peers.timeout.as_secs())))
}

fn listen(peers: &Peers) -> Result<TcpListener> {
    let own = &peers.hosts[peers.process];
    let listener = TcpListener::bind(own).and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
    let listener = listener.map_err(|cause| {
        Error::Peer(format!("cannot listen on {own}: {cause}; is --process {} this machine's line?", peers.process))
    })?;
    // Many systems give a machine's own name a loopback address.
    let is_remote = |host: &String| host.to_socket_addrs().is_ok_and(|mut all| all.all(|one| !one.ip().is_loopback()));
    if listener.local_addr().is_ok_and(|address| address.ip().is_loopback()) && peers.hosts.iter().any(is_remote) {
        return Err(Error::Peer(format!(
            "{own} is a loopback address here, which the others cannot reach; list its IP address"
        )));
    }
    Ok(listener)
}

fn read_whole<T: Pod>(mut socket: &TcpStream) -> io::Result<T> {
    let mut value = T::zeroed();
    socket.read_exact(bytes_of_mut(&mut value)).map(|()| value)
}

impl Meeting<'_> {
    fn goes_on(&self) -> bool {
        Instant::now() < self.deadline && !self.cancel.load(Relaxed) && self.refusal.get().is_none()
    }

    fn refuse<T>(&self, cause: String) -> io::Result<T> {
        Err(io::Error::other(self.refusal.get_or_init(|| cause).clone()))
    }

    /// Returns why a call last failed, if one never succeeded.
    fn call_all(&self, sockets: &mut [Option<TcpStream>]) -> Option<String> {
        let (mut failure, mut pause) = (None, PAUSE);
        while self.goes_on() {
            failure = None;
            for (process, socket) in sockets.iter_mut().enumerate().filter(|(_, socket)| socket.is_none()) {
                match self.call(process) {
                    Ok(opened) => *socket = Some(opened),
                    Err(cause) => failure = Some(format!("calling {}: {cause}", self.peers.hosts[process])),
                }
                if !self.goes_on() {
                    return failure;
                }
            }
            failure.as_ref()?;
            std::thread::sleep(pause);
            pause = LONGEST_PAUSE.min(2 * pause);
        }
        failure
    }

    fn call(&self, process: usize) -> io::Result<TcpStream> {
        let (peers, patience) = (self.peers, ONE_CALL.min(self.peers.timeout));
        let mut opened = Err(io::Error::other("the name has no address"));
        for address in peers.hosts[process].to_socket_addrs()? {
            opened = opened.or_else(|_| TcpStream::connect_timeout(&address, patience));
        }
        let mut socket = opened?;
        socket.set_read_timeout(Some(patience))?;
        let challenges = [read_whole::<Challenge>(&socket)?, Challenge::new()?];
        if !challenges[0].is_ours() {
            return Err(io::Error::other("another program answers there"));
        }
        let card = Card::new(peers, Role::Caller, &challenges);
        socket.write_all(bytes_of(&Answer { challenge: challenges[1], card }))?;
        let theirs: Card = read_whole(&socket)?;
        if !theirs.is_proven(peers, Role::Listener, &challenges) {
            return self.refuse(format!("{} has another secret than this one", peers.name(process)));
        }
        match theirs.process(peers) {
            Ok(found) if found == process => Ok(socket),
            Ok(found) => self.refuse(format!("process {found} answers for {}", peers.name(process))),
            Err(cause) => self.refuse(cause),
        }
    }

    /// Never waits on one connection, so a stray one holds nobody up. Returns one that had another secret.
    fn receive_all(&self, listener: &TcpListener, sockets: &mut [Option<TcpStream>]) -> Option<SocketAddr> {
        let (mut visitors, mut stranger) = (VecDeque::new(), None);
        while self.goes_on() && sockets.iter().any(Option::is_none) {
            let arrived = std::iter::from_fn(|| listener.accept().ok()).take(MOST_VISITORS / 2);
            visitors.extend(arrived.filter_map(|(socket, address)| Visitor::challenge(socket, address).ok()));
            visitors.drain(..visitors.len().saturating_sub(MOST_VISITORS));
            for mut visitor in std::mem::take(&mut visitors) {
                match visitor.has_answered() {
                    Ok(false) => visitors.push_back(visitor),
                    Ok(true) if visitor.answer.challenge.is_ours() => match self.admit(&visitor) {
                        Ok(Some(later)) => sockets[later] = Some(visitor.socket),
                        Ok(None) => stranger = Some(visitor.address),
                        Err(_) => {}
                    },
                    _ => {}
                }
            }
            std::thread::sleep(PAUSE);
        }
        stranger
    }

    /// The visitor's place among the later processes, or `None` if it does not know the secret.
    fn admit(&self, visitor: &Visitor) -> io::Result<Option<usize>> {
        let (peers, mut socket) = (self.peers, &visitor.socket);
        let (challenges, card) = ([visitor.challenge, visitor.answer.challenge], visitor.answer.card);
        if !card.is_proven(peers, Role::Caller, &challenges) {
            return socket.write_all(bytes_of(&Card::zeroed())).map(|()| None);
        }
        socket.write_all(bytes_of(&Card::new(peers, Role::Listener, &challenges)))?;
        match card.process(peers) {
            Ok(process) if (peers.process + 1..peers.hosts.len()).contains(&process) => {
                Ok(Some(process - peers.process - 1))
            }
            Ok(process) => self.refuse(format!("process {process} called this one, and should not have")),
            Err(cause) => self.refuse(cause),
        }
    }
}

impl Visitor {
    fn challenge(mut socket: TcpStream, address: SocketAddr) -> io::Result<Visitor> {
        let challenge = Challenge::new()?;
        socket.set_nonblocking(true)?;
        socket.write_all(bytes_of(&challenge))?;
        Ok(Visitor { socket, address, challenge, answer: Answer::zeroed(), received: 0 })
    }

    fn has_answered(&mut self) -> io::Result<bool> {
        match self.socket.read(&mut bytes_of_mut(&mut self.answer)[self.received..]) {
            Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
            Ok(read) => self.received += read,
            Err(cause) if matches!(cause.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(cause) => return Err(cause),
        }
        Ok(self.received == size_of::<Answer>())
    }
}
