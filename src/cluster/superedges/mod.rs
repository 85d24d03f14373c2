//! The superedges objective: few pairs of blocks with an edge between them, under a size cap.
//!
//! `first_layout` has several layouts compete by their `cost`, and `search` improves the winner by `annealing`.
//!
//! The cost belongs to pairs of blocks and not to each block's totals, so it is no [`ObjectiveFunction`].
//!
//! 1. First layouts compete by their cost:
//!    - *runs* of nodes in id order;
//!    - *tiers* by degree, each sorted by the blocks of its rarest neighbours, with and without regard to communities;
//!    - communities cut into *slices* by degree, so that their hubs share a few blocks;
//!    - clusters with a small cut, packed together, with and without their hubs in blocks of their own.
//! 2. A *cycle* contracts within the winner's blocks, to groups of 8 nodes, then 24, and so on.
//! 3. On the way back it *anneals* each level: it moves groups at random, and accepts ever fewer losses.
//! 4. Meanwhile a block may pass the cap by a tenth, at a rising fine, since full blocks would stop all moves. In the
//!    end the cap holds.
//! 5. Blocks that fit together are merged.
//!
//! Annealing mends little of the cut, so step 1 counts it up to four times. If the result then costs more than runs,
//! tiers or slices, the search starts again from those. Tiers are left out if under 5% of the edges run between
//! communities, and the small cut if tiers beat slices. The table of superedges takes at most 8 MiB and 22 bytes a
//! node. A larger one is loaded in parts, which do not depend on `--memory`.
//!
//! [`ObjectiveFunction`]: super::objective::ObjectiveFunction

mod annealing;
mod blocks;
mod cost;
mod first_layout;
mod grouping;
mod layouts;
mod node_edges;
mod packing;
mod parts;
mod search;
mod table;
mod tuning;
mod twins;
mod updating;
mod weights;

use self::annealing::Moves;
use self::packing::fill_blocks;
use self::search::Search;
use self::tuning::{Annealing, DEFAULT_CUT_WEIGHT, EDGES_WORTH_MERGING_FOR};
use self::weights::Weighted;
use super::greedy::compaction::compact;
use super::multilevel::{Earlier, Problem, Run, Schedule, Solution};
use super::objective::{Instance, Potts, cpm};
use super::options::Effort;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, NodeSizes, PartialClustering};
use crate::storage::Steps;

/// Sets up the objective by which clusters of a small cut are found, before their superedges are thinned.
pub(super) fn cut_objective<'a>(graph: &'a Graph, max_nodes: u32, context: &Context) -> Result<Instance<'a, Potts>> {
    cpm::unweighted(graph, EDGES_WORTH_MERGING_FOR / f64::from(max_nodes) / f64::from(max_nodes), context)
}

/// Finds blocks with few superedges. `input` has the [`cut_objective`], and the nodes of one of the `groups` begin as one.
pub(super) fn minimise(
    graph: &Graph,
    input: &Problem<Potts>,
    (groups, earlier): (Option<Vec<u32>>, Option<&PartialClustering>),
    cut_weight: Option<f64>,
    effort: Effort,
    run: &Run,
    steps: &mut Steps,
) -> Result<Solution> {
    let cut_weight = cut_weight.map_or(DEFAULT_CUT_WEIGHT, |weight| weight as f32);
    // The cap holds the first groups back well enough.
    let run = &Run { schedule: Schedule { caution: 1.0, ..run.schedule }, ..*run };
    let effort = Annealing::of(effort, &input.graph);
    let moves =
        Moves { adjacent_targets: effort.targets, tries_nearby_slices: false, spares_hubs: false, restraint: None };
    let weighted = (graph.info().weighted && cut_weight > 0.0).then(|| Weighted::new(input, graph, run.context));
    let weighted = weighted.transpose()?;
    let weighted = weighted.as_ref();
    let search = Search { input, weighted, weighted_levels: &[], cut_weight, effort, moves, run: *run };
    let sizes = input.sizes.unwrap_or(NodeSizes::OF_INPUT);
    let mut solution = search.merge_leftovers(search.improve_best_layout(groups, steps)?, steps)?;
    if let Some(earlier) = earlier {
        solution = search.update(Earlier::new(earlier), solution, steps)?;
    }
    compact(&input.graph, &mut solution.labels, sizes, input.limit.max_size as usize, run.context)?;
    if cut_weight > DEFAULT_CUT_WEIGHT {
        // The more the cut counts, the less annealing gains by merging blocks that no edge joins.
        fill_blocks(&mut solution.labels, sizes, input.limit.max_size);
    }
    Ok(solution)
}
