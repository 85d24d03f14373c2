//! The connections of one process to all others, and the timely worker that runs over them.

mod greeting;
mod line;
mod meeting;
mod worker;

use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use self::line::Line;
use self::worker::{Order, Station};
use super::{Fault, Peers};
use crate::error::{Error, Result};
use crate::observer::Observer;
use crate::parallel::PATIENCE;

/// How long the last words get to leave, and the peers to answer.
const PARTING: Duration = Duration::from_millis(250);
/// The same after a finished job. Closing sooner could cost a slow peer the last round.
const CLOSING: Duration = Duration::from_secs(10);

pub(super) struct Link {
    orders: Sender<Order>,
    /// For each process: the subjects and parcels that have come from it.
    inboxes: Vec<Receiver<(u64, Vec<u8>)>>,
    sockets: Vec<TcpStream>,
    worker: JoinHandle<()>,
    bytes_sent: Arc<AtomicU64>,
}

impl Link {
    pub(super) fn open(peers: &Peers, fault: &Fault, cancel: &AtomicBool, observer: &dyn Observer) -> Result<Link> {
        let (met, bytes_sent) = (meeting::meet(peers, cancel, observer)?, Arc::<AtomicU64>::default());
        let start = || {
            let sockets = met.iter().flatten().map(TcpStream::try_clone).collect::<Result<_, _>>()?;
            let line = |(process, socket): (usize, Option<TcpStream>)| {
                socket.map(|socket| Line::new(socket, peers.name(process), peers.timeout, fault, &bytes_sent))
            };
            let lines = met.into_iter().enumerate().map(line).map(Option::transpose).collect::<Result<_, _>>()?;
            let ((orders, taken), (deliveries, inboxes)) = (channel(), peers.hosts.iter().map(|_| channel()).unzip());
            let station = Station { peers: peers.clone(), orders: taken, deliveries, fault: fault.clone() };
            let worker = std::thread::Builder::new().name("orcagraph-timely".into()).spawn(|| station.run(lines))?;
            std::io::Result::Ok(Link { orders, inboxes, sockets, worker, bytes_sent: bytes_sent.clone() })
        };
        start().map_err(|cause| Error::Peer(format!("cannot set up the connections: {cause}")))
    }

    fn order(&self, order: Order) {
        // A worker that has ended has left a fault, which the next wait finds.
        let _ = self.orders.send(order);
        self.worker.thread().unpark();
    }

    pub(super) fn send(&self, subject: u64, parcels: Vec<Vec<u8>>) {
        self.order(Order::Round(subject, parcels));
    }

    pub(super) fn receive(&self, from: usize, timeout: Duration) -> Option<(u64, Vec<u8>)> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            match self.inboxes[from].try_recv() {
                Ok(parcel) => return Some(parcel),
                Err(_) => std::thread::yield_now(),
            }
        }
        self.inboxes[from].recv_timeout(timeout).ok()
    }

    /// For when all have finished. Returns the bytes sent.
    pub(super) fn close(self) -> u64 {
        self.end(Order::Close, CLOSING);
        self.bytes_sent.load(Relaxed)
    }

    fn end(&self, order: Order, patience: Duration) {
        self.order(order);
        let start = Instant::now();
        while !self.worker.is_finished() && start.elapsed() < patience {
            std::thread::sleep(Duration::from_micros(200));
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.end(Order::GiveUp, PARTING);
        // Frees timely's threads, should they be waiting on a dead peer.
        self.sockets.iter().for_each(|socket| drop(socket.shutdown(Shutdown::Both)));
    }
}
