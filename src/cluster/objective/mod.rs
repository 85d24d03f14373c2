//! The objectives that the multilevel search can maximise, and the interface through which it sees them.
//!
//! Every kernel takes its objective as a type parameter, so the interface costs nothing at run time.
//!
//! An objective implements `ObjectiveFunction`, in `objective/interface.rs`, which the kernels take as a type
//! parameter. It says what a node brings (`Load`, such as its degree), what a cluster keeps (`Totals`), what else a
//! gain depends on (`Global`, which is computed anew on each level), and the `join_gain`.
//!
//! 1. Write its file, with a function that sets up an `Instance`. A case of the Potts model needs only that, as
//!    `modularity.rs` shows.
//! 2. Add a variant to `Objective` and one to `Criterion`, with its settings and its memory, and extend the matches
//!    that the compiler lists.
//! 3. Add it to the lists in `cluster/tests.rs`, and to those that `evaluate` and `resolutions` give `objective_among`.
//!
//! Efforts, limits, resuming and `--hosts` then work. A Potts model with the nodes' `guiding_volume` may rough out the
//! first groups, which is much faster. For an objective that is `IS_GUIDED` it must, since single nodes tell it
//! nothing. Superedges have their own refiner, since their cost belongs to pairs of clusters. The kernels tell an empty
//! cluster by its volume of 0, which spares them a count for each move. A node whose volume rounds to 0 may therefore
//! join any cluster.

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
