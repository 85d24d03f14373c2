//! The superedges objective: few pairs of blocks with an edge between them, under a size cap.
//!
//! `first_layout` has several layouts compete by their `cost`, and `search` improves the winner by `annealing`.
//!
//! The cost belongs to pairs of blocks and not to each block's totals, so it is no [`ObjectiveFunction`].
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
