//! Lists the neighbours of one node by their types, a page at a time.

use std::collections::{BTreeMap, BinaryHeap};

use super::answers::Node;
use super::describe::Describer;
use super::limit::{Limit, Step, unless_time_up};
use super::store::{Directory, FoldedGraph};
use crate::error::Result;

const DEFAULT_PAGE: usize = 10;
/// A neighbour without a name that has at most this many edges only links others, and is given with those.
const MAX_LINK_DEGREE: u32 = 5;

/// The settings of [`Searcher::row`](crate::Searcher::row).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RowOptions {
    /// The most neighbours of each type. Default: 10.
    pub top: Option<usize>,
    /// List only those of this type, which is empty for nodes without one.
    pub node_type: Option<String>,
    /// Start at the `next` of an earlier page.
    pub from: u32,
}

/// A node with its neighbours.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// The node.
    pub node: Node,
    /// Its neighbours of each type.
    pub groups: Vec<NeighbourGroup>,
}

/// A page of the neighbours of one type, in id order.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NeighbourGroup {
    /// Their type.
    pub node_type: Option<String>,
    /// How many there are, on all pages.
    pub count: u64,
    /// Each neighbour, and after a row that only links others, those.
    pub neighbours: Vec<Vec<Node>>,
    /// Where the next page starts, if there is one.
    pub next: Option<u32>,
}

/// Reads the node at a position, with its neighbours.
pub(super) fn row(
    position: u32,
    options: &RowOptions,
    graph: &FoldedGraph,
    directory: &Directory,
    describer: &mut Describer,
    limit: &mut Limit,
) -> Step<Row> {
    let top = options.top.unwrap_or(DEFAULT_PAGE);
    // By type, the count and the earliest ranks with their positions.
    let mut by_type = BTreeMap::<u32, (u64, BinaryHeap<(u32, u32)>)>::new();
    graph.for_each_edge(position, |other, _| {
        unless_time_up(limit.spend(1))?;
        let (count, earliest) = by_type.entry(directory.type_number(other)?).or_default();
        *count += 1;
        earliest.extend(Some((directory.rank(other)?, other)).filter(|&(rank, _)| rank >= options.from));
        if earliest.len() - usize::from(!earliest.is_empty()) > top {
            earliest.pop();
        }
        Ok(())
    })?;
    let mut groups = Vec::new();
    for (type_number, (count, earliest)) in by_type {
        let node_type = describer.catalogue.type_name(type_number).map(String::from);
        if options.node_type.as_ref().is_some_and(|wanted| wanted != node_type.as_deref().unwrap_or_default()) {
            continue;
        }
        let earliest = earliest.into_sorted_vec();
        let mut neighbours = Vec::new();
        for &(_, other) in earliest.iter().take(top) {
            limit.check()?;
            let node = describer.node(other)?;
            let has_name =
                node.fields.iter().any(|field| field.is_name) || (node.fields.is_empty() && !node.text.is_empty());
            let mut linked = Vec::new();
            if !has_name && graph.degree(other)? <= MAX_LINK_DEGREE {
                graph.for_each_edge(other, |further, _| {
                    directory.rank(further).map(|rank| linked.push((rank, further)))
                })?;
            }
            linked.sort_unstable();
            let linked = linked
                .into_iter()
                .filter(|&(_, further)| further != position)
                .map(|(_, further)| describer.node(further));
            neighbours.push(std::iter::once(Ok(node)).chain(linked).collect::<Result<_>>()?);
        }
        groups.push(NeighbourGroup { node_type, count, neighbours, next: earliest.get(top).map(|&(rank, _)| rank) });
    }
    Ok(Row { node: describer.node(position)?, groups })
}
