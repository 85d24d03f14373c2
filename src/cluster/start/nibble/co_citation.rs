//! Policy P9: hubs are clustered before the walks, by the neighbours that they share.

use rayon::prelude::*;

use crate::graph::{Adjacency, RowBuffer};
use crate::parallel::scramble;

/// The nodes of more than `degree` neighbours, ordered by the least hash of those. Two hubs are the
/// likelier to agree in it, the more of their neighbours they share.
pub(super) fn co_cited_hubs(graph: &Adjacency, degree: u32) -> Vec<u32> {
    let keyed = |buffer: &mut RowBuffer, hub| {
        let least_hash = graph.row(hub, buffer).targets.iter().map(|&citer| scramble(u64::from(citer)) as u32).min();
        (least_hash.unwrap_or(0), hub)
    };
    let hubs = (0..graph.node_count() as u32).into_par_iter().filter(|&node| graph.degree(node) > degree as usize);
    let mut hubs: Vec<(u32, u32)> = hubs.map_init(RowBuffer::default, keyed).collect();
    hubs.par_sort_unstable();
    hubs.into_iter().map(|(_, hub)| hub).collect()
}
