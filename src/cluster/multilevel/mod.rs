//! The multilevel search, as in graph partitioning: contract a graph level by level, and improve the clusters on the
//! way back down. `cycle` is the driver, and every objective brings it a coarsener and a refiner.
//!
//! The first cycle only roughs out levels of over 100,000 edges, in two or three rounds of moves with no refinement.
//! Many nodes then move at once, and the first round judges a node by 16 of its edges. Modularity and CPM do that at up
//! to twice the resolution, so that no group grows too far. The other objectives have modularity, at a high resolution,
//! rough out their first level.
//!
//! `--effort fast` is that one cycle. The other efforts then have a budget of work, and spend it on whichever step
//! promises most for its work, until none is worth its price:
//!
//! - A further cycle promises what the last one gained. Cycles are first repeated on the finest level that costs less
//!   than the input, and their gain there tells what a full one promises.
//! - A *restart* makes fresh runs, contracts the nodes that all runs keep together, and searches that smaller graph
//!   alike. It promises half as much after each that fails.
//!
//! `normal` affords a cycle or two on such a level, and at most one on the input. `best` affords a restart with eight
//! runs too. A graph of under about 300,000 edges gets up to twelve times its share, so there `normal` restarts as
//! well. Work is counted, and not timed.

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
