//! The paper's CONTRACTION (section 2): each dense region becomes one node of the next working graph.

use super::levels::StoredLevels;
use super::regions::RegionSearch;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Grouping, Groups, Level, NO_NODE, RowBuilder, renumber};
use crate::storage::{Steps, filled};

/// Contracts the nodes with the same seed, and lets `stored` follow.
///
/// The weight between two regions is the sum of their edges over the product of their sizes. Nodes that
/// take no part in the search lose their edges.
pub(super) fn contract_regions(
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
