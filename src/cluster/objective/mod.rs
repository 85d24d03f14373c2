//! The objectives that the multilevel search can maximise, and the interface through which it sees them.
//!
//! Every kernel takes its objective as a type parameter, so the interface costs nothing at run time.

pub(super) mod cpm;
pub(super) mod criterion;
pub(super) mod flow_load;
mod interface;
mod map_equation;
pub(super) mod map_instance;
pub(super) mod modularity;
pub(super) mod planted;
pub(super) mod planted_model;
mod plogp;
mod potts;
#[cfg(test)]
mod tests;
pub(super) mod two_sided;
mod volumes;

pub(super) use self::flow_load::GeneralLoad;
pub(super) use self::interface::{Instance, JoinGain, MAX_RESOLUTION, Move, ObjectiveFunction};
pub(super) use self::map_equation::MapEquation;
pub(super) use self::plogp::plogp;
pub(super) use self::potts::Potts;
pub(super) use self::volumes::Grid;
