//! The multilevel search, as in graph partitioning: contract a graph level by level, and improve the clusters on the
//! way back down. `cycle` is the driver, and every objective brings it a coarsener and a refiner.

mod clusters;
mod coarsen;
mod cycle;
mod guide;
mod merging;
mod overlay;
mod pieces;
mod problem;
mod refine;
mod rough;
mod run;
mod size_limit;
mod sparing;

pub(super) use self::coarsen::{MAX_KEPT_SHARE, ascend_afresh, cycle_from, fresh_cycle, moved, split_to_fit};
pub(super) use self::cycle::{Ascent, Coarsener, Refiner, Solution, labels_of_groups, project};
pub(super) use self::guide::Guide;
pub(super) use self::merging::{Eligible, merge_clusters};
pub(super) use self::overlay::Overlay;
pub(super) use self::pieces::make_connected;
pub(super) use self::problem::Problem;
pub(super) use self::refine::leiden::refine;
pub(super) use self::refine::local_moving::{LocalMoving, ResumedMoving};
pub(super) use self::run::{Deadline, Run, Schedule};
pub(super) use self::size_limit::ANCHOR;
pub(crate) use self::sparing::{Earlier, TOLERANCE};
