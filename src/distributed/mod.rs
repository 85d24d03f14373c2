//! Runs the passes of one job on several machines.
//!
//! Every process runs the same program on the same per-node state. Where one machine would give the chunks of a
//! pass to its threads, the processes take them in turn, and each sends its results to all. All then commit the same
//! results in the same order, so their states stay equal, and equal to that of one machine.
//!
//! The rest of the crate sees only the [`Executor`], which runs tasks here when there are no other processes.
//!
//! On several machines, chunk *i* goes to process *i* mod P, each result is sent to all, and all commit in the same
//! order. A large level's rows stay with the process that made them. Timely carries the messages, but a round ends when
//! one has come from each process, which saves a trip through the network. It is handed a stream that the Noise
//! protocol encrypts. Its threads panic on a broken socket, so they get a wrapper that never fails.

mod collectives;
mod executor;
mod group;
#[cfg(feature = "distributed")]
mod link;
#[cfg(not(feature = "distributed"))]
mod no_link;
mod peers;
mod redistribution;
#[cfg(all(test, feature = "distributed"))]
mod tests;

pub(crate) use self::executor::Executor;
pub(crate) use self::group::ProcessGroup;
#[cfg(not(feature = "distributed"))]
use self::no_link as link;
pub use self::peers::{Peers, Share};
