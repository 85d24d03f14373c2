//! The objectives that the multilevel search can maximise, and the interface through which it sees them.
//!
//! Every kernel takes its objective as a type parameter, so the interface costs nothing at run time.

pub(super) mod cpm;
mod interface;
pub(super) mod modularity;
mod potts;
mod volumes;

pub(super) use self::interface::{Instance, JoinGain, MAX_RESOLUTION, Move, ObjectiveFunction};
pub(super) use self::potts::Potts;
