//! The multilevel search that improves any start for any objective: Leiden's local moving, refinement and contraction
//! (Traag, Waltman and van Eck, 2019), with local moving again on the way down, as in graph partitioning.

mod best_move;
mod clusters;
mod coarse_cycles;
pub(super) mod coarsening;
mod combine;
pub(super) mod cycle;
mod exact_weights;
mod giant;
mod local_moving;
pub(super) mod merging;
mod order;
pub(super) mod presets;
pub(super) mod problem;
pub(super) mod refinement;
mod repeat;
pub(super) mod run;
pub(super) mod search;
pub(super) mod size_limit;
mod view;
mod warm_start;
