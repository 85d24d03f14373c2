//! Makes each cluster connected. Moves can leave one in pieces, when the nodes that held it together go elsewhere.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::problem::Problem;
use crate::cluster::greedy::agglomeration::find_root;
use crate::cluster::objective::ObjectiveFunction;
use crate::codec::encode_as_bytes;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Batch, Tally, relabel, renumber, split_disconnected};

/// Edges from a piece to a cluster.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Link {
    piece: u32,
    cluster: u32,
    weight: f64,
}

encode_as_bytes!(Link);

/// Splits the clusters into their components. The labels have no gaps, before and after.
///
/// Where clusters are large, a piece is too small to be one. It joins the neighbour where it gains most.
pub(crate) fn make_connected<O: ObjectiveFunction>(
    problem: &Problem<O>,
    labels: &mut [u32],
    context: &Context,
) -> Result<()> {
    let origins = split_disconnected(&problem.graph, labels, context)?;
    if origins.is_empty() || O::HAS_SMALL_CLUSTERS {
        return Ok(());
    }
    let mut totals = problem.cluster_totals(labels, context)?;
    // The heaviest piece of each cluster stays where it is.
    let first_piece = totals.len() - origins.len();
    let mut heaviest = Vec::from_iter(0..first_piece);
    let mut is_loose = vec![false; totals.len()];
    for (&origin, mut piece) in origins.iter().zip(first_piece..) {
        let kept = &mut heaviest[origin as usize];
        if O::volume(totals[piece]) > O::volume(totals[*kept]) {
            std::mem::swap(kept, &mut piece);
        }
        is_loose[piece] = true;
    }
    let mut sizes = problem.cluster_sizes(labels);
    sizes.resize(totals.len(), 0);
    let mut global = problem.objective.global(&totals);
    let mut merged = Vec::from_iter(0..totals.len() as u32);
    let mut tally = Tally::<f64>::default();
    for links in links_of_pieces(problem, labels, &is_loose, context)?.chunk_by(|a, b| a.piece == b.piece) {
        let piece = links[0].piece as usize;
        links.iter().for_each(|link| tally.add(find_root(&mut merged, link.cluster), link.weight));
        let mut best = None;
        let mut best_gain = 0.0;
        tally.drain(|cluster, weight| {
            let cluster = cluster as usize;
            let gain = problem.objective.merge_gain(totals[piece], totals[cluster], weight, &global);
            if cluster != piece && gain > best_gain && problem.limit.allows(sizes[piece], sizes[cluster]) {
                (best, best_gain) = (Some((cluster, weight)), gain);
            }
        });
        if let Some((cluster, weight)) = best {
            O::uncut(&mut global, totals[piece], weight);
            totals[cluster] = O::merged(totals[cluster], totals[piece], weight);
            sizes[cluster] += sizes[piece];
            merged[piece] = cluster as u32;
        }
    }
    let mut merged = Vec::from_iter((0..totals.len() as u32).map(|label| find_root(&mut merged, label)));
    renumber(&mut merged);
    relabel(labels, &merged);
    Ok(())
}

/// Lists the links from the loose pieces, sorted by piece.
fn links_of_pieces<O: ObjectiveFunction>(
    problem: &Problem<O>,
    labels: &[u32],
    is_loose: &[bool],
    context: &Context,
) -> Result<Vec<Link>> {
    let links_in_chunk = |(batch, tally): &mut (Batch, Tally), nodes: Range<u32>| {
        let mut links = Vec::new();
        batch.for_nodes(&problem.graph, nodes.filter(|&node| is_loose[labels[node as usize] as usize]), |batch| {
            batch.relabel(|target| labels[target as usize]);
            for (node, arcs) in batch.rows() {
                let piece = labels[node as usize];
                tally.add_arcs(arcs);
                tally.drain(|cluster, weight| {
                    links.extend((cluster != piece).then_some(Link { piece, cluster, weight }))
                });
            }
        });
        links
    };
    let mut links = Vec::new();
    problem.graph.map_reduce(context, "Placing pieces", links_in_chunk, |more| {
        links.extend(more);
        Ok(())
    })?;
    links.sort_by_key(|link| link.piece);
    Ok(links)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cluster::objective::modularity;
    use crate::testing::*;

    #[test]
    fn a_piece_joins_its_neighbour_if_it_gains_and_fits() {
        // Two triangles, with a tail on the second and an edge apart. Both of those begin in the first's cluster.
        let edges = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5), (5, 6), (7, 8)].map(|(a, b)| (a, b, 1.0));
        let (graph, context) = graph_and_context(9, &edges, 2);
        let instance = modularity::on(&graph, None, &context).unwrap();
        for (max_size, expected) in [(9, [0, 0, 0, 1, 1, 1, 1, 2, 2]), (3, [0, 0, 0, 1, 1, 1, 2, 3, 3])] {
            let mut labels = [0, 0, 0, 1, 1, 1, 0, 0, 0];
            make_connected(&Problem::new(&instance, max_size), &mut labels, &context).unwrap();
            assert_eq!(labels, expected);
        }
    }
}
