//! ORCA (Delling, Görke, Schulz and Wagner, "ORCA Reduction and ContrAction Graph Clustering", 2009).
//!
//! Reduce the graph to its 2-core without hubs; then contract dense regions again and again, and
//! densify by shortcuts when that stalls. `docs/algorithms.md` says how we read what the paper leaves open.

mod intersect;
mod levels;
mod lone_nodes;
mod neighbourhoods;
mod reduction;
mod regions;
mod shortcuts;
mod stalls;

use self::levels::StoredLevels;
use self::reduction::{Reduction, reduce};
use self::regions::{Search, dense_regions};
use self::stalls::{SHORTCUT_DEGREE, Strictness, has_stalled};
use crate::cluster::ClusterOptions;
use crate::cluster::multilevel::problem::Problem;
use crate::cluster::objective::modularity;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, Graph, Grouping, Groups, Hierarchy, Level, NO_NODE, RowBuilder, renumber};
use crate::storage::{Steps, filled};

const PAPER_GAMMA: f64 = 2.0;
/// Before a finish, which places the others better, only nodes up to this degree look for regions.
const HUB_DEGREE_BEFORE_FINISH: usize = 64;
/// Before a finish, regions pay only where at least this share of the nodes have one.
const LEAST_YIELD: f64 = 0.15;
/// A level is stored when at most this share of the last stored level's nodes are left.
const STORED_SHRINK: f64 = 0.8;

fn hub_degree(options: &ClusterOptions, nodes: usize, at_most: usize) -> usize {
    let papers = (4.0 * (nodes as f64).sqrt()) as usize;
    options.hub_degree.map_or(papers.min(at_most), |degree| degree as usize)
}

/// ORCA as the start of a finish: the group of each node after the first contraction. A second
/// contraction would cost as much as a level of the finish, and remove far fewer nodes.
pub(crate) fn first_groups(
    graph: &Graph,
    options: &ClusterOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<Vec<u32>> {
    let graph = graph.adjacency(context)?;
    let Reduction { mut anchors, takes_part } =
        reduce(&graph, |nodes| hub_degree(options, nodes, HUB_DEGREE_BEFORE_FINISH), context)?;
    let search = Search {
        graph: &graph,
        takes_part: Some(&takes_part),
        gamma: options.gamma.unwrap_or(PAPER_GAMMA),
        least_weights: None,
    };
    if options.gamma.is_some() || options.depth.is_some() || search.sampled_yield() >= LEAST_YIELD {
        let seeds = find_regions(&search, options, steps, context)?;
        anchors.iter_mut().for_each(|anchor| *anchor = seeds[*anchor as usize]);
    }
    Ok(anchors)
}

/// ORCA alone, to its end.
pub(crate) fn hierarchy(
    graph: &Graph,
    options: &ClusterOptions,
    steps: &mut Steps,
    context: &Context,
) -> Result<Hierarchy> {
    let instance = modularity::on(graph, None, context)?;
    let modularity = Problem::new(&instance, u32::MAX);
    let mut strictness = Strictness::new(options.gamma.unwrap_or(PAPER_GAMMA));

    let Reduction { anchors, takes_part } =
        reduce(&modularity.graph, |nodes| hub_degree(options, nodes, usize::MAX), context)?;
    let search = Search {
        graph: &modularity.graph,
        takes_part: Some(&takes_part),
        gamma: strictness.gamma,
        least_weights: None,
    };
    let mut seeds = find_regions(&search, options, steps, context)?;
    seeds
        .iter_mut()
        .zip(&anchors)
        .zip(0..)
        .filter(|((_, anchor), node)| *anchor != node)
        .for_each(|((seed, _), _)| *seed = NO_NODE);
    let mut stored = StoredLevels::new(&modularity, anchors);
    let mut working = contract_regions(&search, seeds, &mut stored, steps, context)?;
    stored.store(steps, context)?;

    let mut left = linked_nodes(&working)?;
    let mut last_stored = left;
    while left > 2 {
        let (before, graph) = (left, working.adjacency()?);
        let least_weights = strictness.least_weights(&graph);
        let search = Search {
            graph: &graph,
            takes_part: None,
            gamma: strictness.gamma,
            least_weights: least_weights.as_deref(),
        };
        let seeds = find_regions(&search, options, steps, context)?;
        working = contract_regions(&search, seeds, &mut stored, steps, context)?;
        left = linked_nodes(&working)?;
        if has_stalled(before, left) {
            if let Some(denser) = shortcuts::shortcut(&working.adjacency()?, SHORTCUT_DEGREE, steps, context)? {
                stored.follow(denser.map()?, denser.adjacency()?.node_count());
                (left, working) = (linked_nodes(&denser)?, denser);
            }
            strictness.adapt(before, left);
        }
        if left as f64 <= STORED_SHRINK * last_stored as f64 || left <= 2 {
            stored.store(steps, context)?;
            last_stored = left;
        }
    }
    stored.into_hierarchy(context)
}

/// Hubs and finished components stay in the working graph, as nodes without edges, and do not count.
fn linked_nodes(level: &Level) -> Result<usize> {
    let graph = level.adjacency()?;
    Ok((0..graph.node_count() as u32).filter(|&node| graph.degree(node) > 0).count())
}

fn find_regions(search: &Search, options: &ClusterOptions, steps: &mut Steps, context: &Context) -> Result<Vec<u32>> {
    let depth = options.depth.filter(|&depth| depth > 1.0);
    let deeper = depth
        .map(|depth| neighbourhoods::within(search.graph, search.takes_part, depth, steps, context))
        .transpose()?;
    let deeper: Option<Adjacency> = deeper.as_ref().map(Level::adjacency).transpose()?;
    let search = Search { graph: deeper.as_ref().unwrap_or(search.graph), ..*search };
    steps.labels(|| Ok([dense_regions(&search, context)?])).map(|[seeds]| seeds)
}

/// The weight between two regions is the sum of their edges over the product of their sizes.
fn contract_regions(
    search: &Search,
    mut map: Vec<u32>,
    stored: &mut StoredLevels,
    steps: &mut Steps,
    context: &Context,
) -> Result<Level> {
    let count = renumber(&mut map);
    stored.follow(&map, count);
    if let Some(takes_part) = search.takes_part {
        map = filled(map.len(), |node| if takes_part[node] { map[node] } else { NO_NODE });
    }
    let list_arcs = |builder: &mut RowBuilder, groups: &Groups, group| {
        builder.add_group(groups, group);
        builder.finish_row(group);
        let size = |group| groups.members(group).len() as f64;
        builder
            .arcs
            .iter_mut()
            .for_each(|arc| arc.weight = (f64::from(arc.weight) / (size(group) * size(arc.target))) as f32);
    };
    Level::with_rows(
        || Groups::for_summing(search.graph, Grouping { map: &map, count }, context),
        list_arcs,
        steps,
        context,
    )
}
