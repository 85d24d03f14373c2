//! ORCA (Delling, Görke, Schulz and Wagner, "ORCA Reduction and ContrAction Graph Clustering", 2009).
//!
//! This file is Algorithm 1: reduce the graph to its 2-core without hubs; then contract dense regions again
//! and again, and densify by shortcuts when that stalls. What the paper leaves open, we read as follows.
//!
//! Without a finish, clusters need not be connected. A component that is a tree is contracted like any other, and in
//! one of only hubs and lone nodes, the highest degrees take their neighbours.
//!
//! A round has *stalled* if it removes under 15% of the nodes. The paper's rule for that is garbled, and ours is a
//! reading. Nodes of degree up to 3 are replaced by shortcuts, which add a path's conductivity to an edge. If that
//! stalls too, γ doubles, and an edge joins a region only if it weighs three quarters of the heaviest at both its ends.
//! That share halves once γ passes the node count, so that every graph contracts. The constants were tuned on the
//! paper's graphs, and ties move the result by a few hundredths.
//!
//! Before a finish, ORCA contracts once, since a level of the finish removes more than a second round would. Hubs then
//! begin at degree 17, only the leaves of trees are set aside, and regions are taken in node order, unless `--gamma` or
//! `--depth` is given. If a sample shows that regions would remove under a quarter of the nodes, as on most large
//! graphs, the finish starts from single nodes. Where contracting the regions would leave 70% of a pass's work, as in a
//! crawl, they first grow by node moves.

mod greedy_regions;
mod intersect;
mod levels;
mod lone_nodes;
mod neighbourhoods;
pub(crate) mod options;
mod reduction;
mod regions;
mod shortcuts;
mod stalls;
#[cfg(test)]
mod tests;

use self::greedy_regions::regions_in_node_order;
use self::levels::StoredLevels;
use self::options::{OrcaOptions, default_hub_degree};
use self::reduction::{Reduction, attach_leaves, reduce};
use self::regions::{RegionSearch, dense_regions};
use self::shortcuts::add_shortcuts;
use self::stalls::{Thresholds, has_stalled};
use crate::cluster::multilevel::Problem;
use crate::cluster::objective::modularity;
use crate::cluster::real::Real;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Grouping, Groups, Hierarchy, Level, NO_NODE, RowBuilder, renumber};
use crate::storage::{Steps, filled};

/// Before a finish, only nodes up to this degree look for regions. The search costs the square of the
/// degree, and the finish places the other nodes better.
const MAX_DEGREE_BEFORE_FINISH: usize = 16;

/// Before a finish, regions are looked for only if contracting them would remove this share of the nodes.
/// Otherwise, as on roads and on graphs with few triangles, the contraction does not repay the search.
const MIN_SHARE_REMOVED: f64 = 0.25;

/// A level is stored when at most this share of the last stored level's nodes are left. Each stored level
/// costs a contraction and a score.
const MAX_SHARE_TO_STORE: f64 = 0.8;

/// Shortcuts replace nodes up to this degree, the highest at which they never add to the number of edges.
const MAX_SHORTCUT_DEGREE: usize = 3;

/// Runs ORCA as the start of a finish. Returns each node's group after the first contraction, unless there are too few
/// regions for one.
///
/// A second contraction would cost as much as a level of the finish, and remove far fewer nodes.
pub(crate) fn first_groups(
    graph: &Graph,
    options: &OrcaOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<Option<Vec<u32>>> {
    let graph = graph.adjacency(context)?;
    let hub_degree = options.hub_degree.unwrap_or(default_hub_degree(graph.node_count()).min(MAX_DEGREE_BEFORE_FINISH));
    // Of the trees, only the leaves are set aside, which needs no order. The finish gathers the rest.
    let takes_part = filled(graph.node_count(), |node| (2..=hub_degree).contains(&graph.degree(node as u32)));
    let gamma = options.gamma_or_default();
    let search = RegionSearch { graph: &graph, takes_part: Some(&takes_part), gamma, min_weights: None };
    let [mut seeds] = if options.gamma.is_some() || options.depth.is_some() {
        [find_regions(&search, options, steps, context)?]
    } else if search.sampled_share_removed() >= MIN_SHARE_REMOVED {
        steps.labels(|| Ok([regions_in_node_order(&search, context)?]))?
    } else {
        return Ok(None);
    };
    attach_leaves(&graph, &mut seeds);
    Ok(Some(seeds))
}

/// Runs ORCA to its end, and returns the levels that it stored.
pub(crate) fn hierarchy(
    graph: &Graph,
    options: &OrcaOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<Hierarchy> {
    let instance = modularity::on(graph, None, context)?;
    let problem = Problem::new(&instance, u32::MAX);
    let hub_degree = |nodes| options.hub_degree.unwrap_or(default_hub_degree(nodes));
    let Reduction { anchors, takes_part } = reduce(&problem.graph, hub_degree, context)?;

    // The first round reads the input, and leaves out the trees and the hubs.
    let gamma = options.gamma_or_default();
    let search = RegionSearch { graph: &problem.graph, takes_part: Some(&takes_part), gamma, min_weights: None };
    let mut seeds = find_regions(&search, options, steps, context)?;
    for (node, &anchor) in anchors.iter().enumerate() {
        let is_in_tree = anchor != node as u32;
        if is_in_tree {
            seeds[node] = NO_NODE;
        }
    }
    let mut stored = StoredLevels::new(&problem, anchors);
    let working = contract_regions(&search, seeds, &mut stored, steps, context)?;
    stored.store(steps, context)?;

    contract_to_end(working, &mut stored, options, steps, context)?;
    stored.into_hierarchy(context)
}

/// Contracts the working graph until at most two of its nodes have edges (lines 2 to 6 of Algorithm 1).
fn contract_to_end(
    mut working: Level,
    stored: &mut StoredLevels,
    options: &OrcaOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<()> {
    let mut thresholds = Thresholds::new(options.gamma_or_default());
    // Hubs and finished components stay in the working graph without edges.
    let mut nodes_left = working.adjacency()?.nodes_with_edges();
    let mut nodes_last_stored = nodes_left;
    while nodes_left > 2 {
        let nodes_before = nodes_left;
        let graph = working.adjacency()?;
        let min_weights = thresholds.min_weights(&graph);
        let search = RegionSearch {
            graph: &graph,
            takes_part: None,
            gamma: thresholds.gamma,
            min_weights: min_weights.as_deref(),
        };
        let seeds = find_regions(&search, options, steps, context)?;
        working = contract_regions(&search, seeds, stored, steps, context)?;
        nodes_left = working.adjacency()?.nodes_with_edges();

        if has_stalled(nodes_before, nodes_left) {
            if let Some(denser) = add_shortcuts(&working.adjacency()?, MAX_SHORTCUT_DEGREE, steps, context)? {
                stored.follow(denser.map()?, denser.adjacency()?.node_count());
                nodes_left = denser.adjacency()?.nodes_with_edges();
                working = denser;
            }
            thresholds.adapt(nodes_before, nodes_left);
        }
        if nodes_left as f64 <= MAX_SHARE_TO_STORE * nodes_last_stored as f64 || nodes_left <= 2 {
            stored.store(steps, context)?;
            nodes_last_stored = nodes_left;
        }
    }
    Ok(())
}

/// Labels each node with the seed of its dense region, at the depth that the options ask for.
fn find_regions(
    search: &RegionSearch,
    options: &OrcaOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<Vec<u32>> {
    let run = |search: &RegionSearch, steps: &mut Steps| {
        let [seeds] = steps.labels(|| Ok([dense_regions(search, context)?]))?;
        Ok(seeds)
    };
    match options.depth {
        Some(Real(depth)) if depth > 1.0 => {
            let deeper = neighbourhoods::within(search.graph, search.takes_part, depth, steps, context)?;
            run(&RegionSearch { graph: &deeper.adjacency()?, ..*search }, steps)
        }
        _ => run(search, steps),
    }
}

/// The paper's CONTRACTION (section 2): contracts the nodes with the same seed, and lets `stored` follow.
///
/// The weight between two regions is the sum of their edges over the product of their sizes. Nodes that
/// take no part in the search lose their edges.
fn contract_regions(
    search: &RegionSearch,
    seeds: Vec<u32>,
    stored: &mut StoredLevels,
    steps: &mut Steps,
    context: &Context,
) -> Result<Level> {
    let mut map = seeds;
    let count = renumber(&mut map);
    stored.follow(&map, count);
    if let Some(takes_part) = search.takes_part {
        map = filled(map.len(), |node| if takes_part[node] { map[node] } else { NO_NODE });
    }
    let list_arcs = |builder: &mut RowBuilder, groups: &Groups, group| {
        builder.add_group(groups, group);
        builder.finish_row(group);
        let size = |group| groups.members(group).len() as f64;
        for arc in &mut builder.arcs {
            arc.weight = (f64::from(arc.weight) / (size(group) * size(arc.target))) as f32;
        }
    };
    let groups = || Groups::for_summing(search.graph, Grouping { map: &map, count }, context);
    Level::with_rows(groups, list_arcs, steps, context)
}
