//! A process's timely worker. It has a thread of its own, and so sends heartbeats through any long step.
//!
//! One dataflow carries the rounds, each at its own timestamp, and between them the status of each process: an empty
//! one is a heartbeat, and any other says why the process gave up.

use std::sync::mpsc::{Receiver, Sender};
use std::time::{Duration, Instant};

use bytes::Bytes;
use timely::WorkerConfig;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::{Allocator, Hooks};
use timely::container::CapacityContainerBuilder;
use timely::dataflow::InputHandle;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::worker::Worker;

use super::connection::Connection;
use crate::distributed::peers::{Fault, Message, Peers};

/// The time between two heartbeats, which is a quarter of the shortest timeout.
const HEARTBEAT_INTERVAL: Duration = Duration::from_millis(250);
/// The subject of every status message.
const STATUS: u64 = 0;

/// A message on the network: the receiver's rank, the sender's rank, the subject's hash and the body.
///
/// It is a tuple because timely can serialise one without a derived implementation.
type Envelope = (usize, usize, u64, Bytes);
/// The end of a dataflow that envelopes are put into.
type Input = InputHandle<u64, CapacityContainerBuilder<Vec<Envelope>>>;

/// What the link asks of its worker.
pub(super) enum Command {
    /// Sends a message to each other process. `bodies` is indexed by rank.
    Round { subject_hash: u64, bodies: Vec<Vec<u8>> },
    /// Ends once all processes have closed and read everything.
    Close,
    /// Tells the other processes why this one gives up, and ends.
    Abort,
}

/// What the worker's thread owns.
pub(super) struct WorkerThread {
    pub(super) peers: Peers,
    pub(super) commands: Receiver<Command>,
    /// For each rank, where its messages are delivered.
    pub(super) inboxes: Vec<Sender<Message>>,
    pub(super) fault: Fault,
}

/// Records a fault when it is dropped, so that nobody goes on waiting for a worker that has ended.
struct ExitGuard(Fault);

impl Drop for ExitGuard {
    fn drop(&mut self) {
        self.0.get_or_init(|| "the connections to the peers have failed".into());
    }
}

impl WorkerThread {
    /// Starts timely on a connection for each other rank, and serves the link until it closes.
    pub(super) fn run(self, connections: Vec<Option<Connection>>) {
        const WORKERS_PER_PROCESS: usize = 1;
        let _guard = ExitGuard(self.fault.clone());
        let hooks = Hooks::default();
        let local = ProcessBuilder::new_typed_vector(WORKERS_PER_PROCESS, hooks.refill.clone(), None);
        if let Ok((mut builders, _threads)) =
            initialize_networking_from_sockets(local, connections, self.peers.process, WORKERS_PER_PROCESS, hooks)
            && let Some(builder) = builders.pop()
        {
            // A worker without a clock never sleeps.
            self.serve(Worker::new(WorkerConfig::default(), Allocator::Tcp(builder.build()), Some(Instant::now())));
        }
    }

    /// Carries out commands, and between them sends heartbeats and delivers what has arrived.
    fn serve(self, mut worker: Worker) {
        let WorkerThread { peers, commands, inboxes, fault } = self;
        let rank = peers.process;
        // The originals keep the inboxes open for as long as this function runs.
        let round_inboxes = inboxes.clone();
        let reported_fault = fault.clone();
        let mut input = dataflow(&mut worker, move |(_, sender, subject_hash, body)| match subject_hash {
            STATUS if body.is_empty() => {}
            STATUS => _ = reported_fault.get_or_init(|| String::from_utf8_lossy(&body).into_owned()),
            _ => _ = round_inboxes[sender].send(Message { subject_hash, body: body.into() }),
        });
        let to_all = |status: &str| vec![status.as_bytes().to_vec(); peers.hosts.len()];
        let mut last_heartbeat = Instant::now();
        loop {
            match commands.try_recv() {
                Ok(Command::Round { subject_hash, bodies }) => send(&mut input, rank, subject_hash, bodies),
                Ok(Command::Close) => break,
                Ok(Command::Abort) => {
                    let cause = fault.get_or_init(|| format!("{} stopped; its own message says why", peers.name(rank)));
                    send(&mut input, rank, STATUS, to_all(cause));
                    worker.step();
                    return;
                }
                Err(_) if last_heartbeat.elapsed() >= HEARTBEAT_INTERVAL => {
                    last_heartbeat = Instant::now();
                    send(&mut input, rank, STATUS, to_all(""));
                }
                Err(_) => _ = worker.step_or_park(Some(HEARTBEAT_INTERVAL)),
            }
        }
        // The dataflow ends when timely's progress shows that all have closed it and read everything.
        drop(input);
        while worker.has_dataflows() && fault.get().is_none() {
            worker.step_or_park(Some(HEARTBEAT_INTERVAL));
        }
    }
}

/// Builds a dataflow that routes each envelope to its receiver, where `deliver` gets it.
fn dataflow(worker: &mut Worker, mut deliver: impl FnMut(Envelope) + 'static) -> Input {
    let mut input = Input::new();
    worker.dataflow(|scope| {
        let to_receiver = Exchange::new(|&(receiver, ..): &Envelope| receiver as u64);
        input.to_stream(scope).sink(to_receiver, "Deliver", move |(arrived, _)| {
            arrived.for_each(|_, envelopes| envelopes.drain(..).for_each(&mut deliver));
        });
    });
    input
}

/// Sends each other process its body, and moves on to the next timestamp.
fn send(input: &mut Input, sender: usize, subject_hash: u64, bodies: Vec<Vec<u8>>) {
    for (receiver, body) in bodies.into_iter().enumerate() {
        if receiver != sender {
            input.send((receiver, sender, subject_hash, Bytes::from(body)));
        }
    }
    input.advance_to(input.time() + 1);
}
