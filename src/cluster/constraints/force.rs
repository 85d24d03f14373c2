//! Moves nodes whatever that loses, where no merge can meet the constraints.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::limits::{Constraints, Room, Size};
use crate::cluster::greedy::fragments::{Admission, place_nodes};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Adjacency, NO_NODE, RowBuffer, renumber};

/// Bounds the rounds in which small clusters take nodes from their neighbours.
const MAX_ROUNDS: usize = 64;
/// A spare node is passed on through at most this many clusters.
const MAX_DISTANCE: u32 = 16;

/// Dissolves the smallest clusters until `count` are left, of which fixed ones count as the largest.
///
/// A freed node joins the neighbouring cluster with room that it has most weight to, or else any cluster with room.
pub(super) fn dissolve_smallest(
    graph: &Adjacency,
    labels: &mut [u32],
    count: usize,
    constraints: Constraints,
    context: &Context,
) -> Result<()> {
    let mut sizes = constraints.sizing.of_clusters(labels);
    if sizes.len() <= count {
        return Ok(());
    }
    let mut by_size: Vec<u32> = (0..sizes.len() as u32).collect();
    by_size.sort_by_key(|&cluster| sizes[cluster as usize]);
    let (dissolved, kept) = by_size.split_at(sizes.len() - count);
    for &cluster in dissolved {
        sizes[cluster as usize] = Size::default();
    }
    let mut freed =
        Vec::from_iter((0..labels.len() as u32).filter(|&node| sizes[labels[node as usize] as usize].amount == 0));
    freed.sort_by_key(|&node| Reverse(constraints.sizing.of(node)));
    for &node in &freed {
        labels[node as usize] = NO_NODE;
    }

    // Only when placing them beside their neighbours stalls is one placed elsewhere.
    let room = &mut Room { constraints, sizes };
    place_nodes(graph, labels, &freed, room, context)?;
    let mut first_open = 0;
    let mut buffer = RowBuffer::default();
    for node in freed {
        if labels[node as usize] == NO_NODE {
            // Clusters before the last one that had room are tried last.
            let place = (first_open..count).chain(0..first_open).find(|&place| room.admits(node, kept[place]));
            first_open = place
                .ok_or_else(|| constraints.impossible("found no way to pack the nodes' weights under --max-size"))?;
            labels[node as usize] = kept[first_open];
            room.admit(node, kept[first_open]);
            place_nodes(graph, labels, graph.row(node, &mut buffer).targets, room, context)?;
        }
    }
    renumber(labels);
    Ok(())
}

/// Grows each cluster below the least size breadth first.
///
/// It takes the nodes that a neighbouring cluster can spare. It also borrows from one that is nearer to a cluster with
/// spare nodes, and so can make up for the loss in the next round.
pub(super) fn fill_small(
    graph: &Adjacency,
    labels: &mut [u32],
    constraints: Constraints,
    context: &Context,
) -> Result<()> {
    let mut sizes = constraints.sizing.of_clusters(labels);
    let mut buffer = RowBuffer::default();
    for round in 0..MAX_ROUNDS {
        let is_in_small = |node: &u32| constraints.is_small(sizes[labels[*node as usize] as usize]);
        let mut queue: VecDeque<u32> = (0..labels.len() as u32).filter(is_in_small).collect();
        let may_borrow = round > 0 && round + 1 < MAX_ROUNDS && !queue.is_empty();
        let distances = if may_borrow {
            distances_to_spare(graph, labels, &sizes, constraints.min_size, context)?
        } else {
            Vec::new()
        };
        let mut has_moved = false;
        while let Some(node) = queue.pop_front() {
            context.check_cancelled()?;
            let own = labels[node as usize] as usize;
            for &neighbour in graph.row(node, &mut buffer).targets {
                let other = labels[neighbour as usize] as usize;
                let size = constraints.sizing.of(neighbour);
                let can_lend = may_borrow && (1..distances[own]).contains(&distances[other]) && sizes[other] != size;
                let is_wanted = constraints.is_small(sizes[own]) && constraints.allows(sizes[own] + size);
                if is_wanted && (constraints.can_spare(sizes[other], neighbour) || can_lend) {
                    labels[neighbour as usize] = own as u32;
                    sizes[own] += size;
                    sizes[other] -= size;
                    queue.push_back(neighbour);
                    has_moved = true;
                }
            }
        }
        if !has_moved && round > 0 {
            break;
        }
    }
    Ok(())
}

/// For each cluster, its distance in the graph of clusters from one above `min_size`. Far ones get `u32::MAX`.
fn distances_to_spare(
    graph: &Adjacency,
    labels: &[u32],
    sizes: &[Size],
    min_size: u32,
    context: &Context,
) -> Result<Vec<u32>> {
    let mut distances: Vec<u32> =
        sizes.iter().map(|&size| if size.amount > min_size.into() { 0 } else { u32::MAX }).collect();
    let mut buffer = RowBuffer::default();
    for distance in 0..MAX_DISTANCE {
        let mut has_spread = false;
        for node in 0..labels.len() as u32 {
            if distances[labels[node as usize] as usize] != distance {
                continue;
            }
            context.check_cancelled()?;
            for &neighbour in graph.row(node, &mut buffer).targets {
                let known = &mut distances[labels[neighbour as usize] as usize];
                if *known > distance + 1 {
                    *known = distance + 1;
                    has_spread = true;
                }
            }
        }
        if !has_spread {
            break;
        }
    }
    Ok(distances)
}
