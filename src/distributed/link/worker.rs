//! A process's timely worker. It has a thread of its own, and so keeps a pulse through any long step.
//!
//! One dataflow carries the rounds, each at its own timestamp. Another carries pulses and last words.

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

use super::line::Line;
use crate::distributed::{Fault, Peers};

/// A quarter of the shortest timeout.
const PULSE: Duration = Duration::from_millis(250);

/// To whom, from whom, the subject, and the contents.
type Parcel = (usize, usize, u64, Bytes);
type Input = InputHandle<u64, CapacityContainerBuilder<Vec<Parcel>>>;

pub(super) enum Order {
    /// A subject, and a parcel for each process.
    Round(u64, Vec<Vec<u8>>),
    Close,
    /// Tells the others why, and goes.
    GiveUp,
}

pub(super) struct Station {
    pub(super) peers: Peers,
    pub(super) orders: Receiver<Order>,
    pub(super) deliveries: Vec<Sender<(u64, Vec<u8>)>>,
    pub(super) fault: Fault,
}

/// However the worker ends, nobody may go on waiting for it.
struct Obituary(Fault);

impl Drop for Obituary {
    fn drop(&mut self) {
        self.0.get_or_init(|| "the connections to the peers have failed".into());
    }
}

impl Station {
    pub(super) fn run(self, lines: Vec<Option<Line>>) {
        let (_obituary, hooks) = (Obituary(self.fault.clone()), Hooks::default());
        let local = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        if let Ok((mut builders, _threads)) =
            initialize_networking_from_sockets(local, lines, self.peers.process, 1, hooks)
            && let Some(builder) = builders.pop()
        {
            // A worker without a clock never sleeps.
            self.serve(Worker::new(WorkerConfig::default(), Allocator::Tcp(builder.build()), Some(Instant::now())));
        }
    }

    fn serve(self, mut worker: Worker) {
        let Station { peers, orders, deliveries, fault } = self;
        let (me, heard, inboxes) = (peers.process, fault.clone(), deliveries.clone());
        let mut rounds = dataflow(&mut worker, move |(_, from, subject, contents)| {
            let _ = inboxes[from].send((subject, contents.into()));
        });
        let mut notes = dataflow(&mut worker, move |(.., words)| {
            if !words.is_empty() {
                heard.get_or_init(|| String::from_utf8_lossy(&words).into_owned());
            }
        });
        let to_all = |words: &str| vec![words.as_bytes().to_vec(); peers.hosts.len()];
        let mut last_pulse = Instant::now();
        loop {
            match orders.try_recv() {
                Ok(Order::Round(subject, parcels)) => send(&mut rounds, me, subject, parcels),
                Ok(Order::Close) => break,
                Ok(Order::GiveUp) => {
                    let cause = fault.get_or_init(|| format!("{} stopped; its own message says why", peers.name(me)));
                    send(&mut notes, me, 0, to_all(cause));
                    worker.step();
                    return;
                }
                Err(_) if last_pulse.elapsed() >= PULSE => {
                    last_pulse = Instant::now();
                    send(&mut notes, me, 0, to_all(""));
                }
                Err(_) => _ = worker.step_or_park(Some(PULSE)),
            }
        }
        // The dataflows end when timely's progress shows that all have closed them and read everything.
        drop((rounds, notes));
        while worker.has_dataflows() && fault.get().is_none() {
            worker.step_or_park(Some(PULSE));
        }
    }
}

fn dataflow(worker: &mut Worker, mut deliver: impl FnMut(Parcel) + 'static) -> Input {
    let mut input = Input::new();
    worker.dataflow(|scope| {
        input.to_stream(scope).sink(
            Exchange::new(|parcel: &Parcel| parcel.0 as u64),
            "Deliver",
            move |(arrived, _)| {
                arrived.for_each(|_, parcels| parcels.drain(..).for_each(&mut deliver));
            },
        );
    });
    input
}

fn send(input: &mut Input, me: usize, subject: u64, parcels: Vec<Vec<u8>>) {
    for (to, contents) in parcels.into_iter().enumerate().filter(|&(to, _)| to != me) {
        input.send((to, me, subject, Bytes::from(contents)));
    }
    input.advance_to(input.time() + 1);
}
