//! Keeps the two id spaces of a bipartite graph apart.

use crate::context::Context;
use crate::error::Result;
use crate::graph::{Builder, EdgeBatch, LEFT_PREFIX, Names, RIGHT_PREFIX};

/// What stands before the ids of an edge's first and second end.
const PREFIXES: [&[u8]; 2] = [LEFT_PREFIX, RIGHT_PREFIX];

/// Tells the user how the nodes of a bipartite graph are named.
pub(crate) fn announce(context: &Context) {
    context.notice("the graph is bipartite: the ids of its two sides are left:ID and right:ID");
}

/// Puts each edge's first end on the left, and its second on the right.
pub(crate) fn separate(mut batch: EdgeBatch) -> EdgeBatch {
    let plain_ids = std::mem::take(batch.named());
    let mut prefixed_ids = Names::default();
    // For each plain id, its new number on each side where it has been met.
    let mut numbers = vec![[None; 2]; plain_ids.len()];
    for ends in &mut batch.ends {
        for (side, end) in ends.iter_mut().enumerate() {
            let number = &mut numbers[*end as usize][side];
            *end = *number.get_or_insert_with(|| prefixed_ids.number(&[PREFIXES[side], plain_ids.get(*end)].concat()));
        }
    }
    EdgeBatch { names: Some(prefixed_ids), ..batch }
}

/// Adds the nodes of each side, numbered from `first`, so that those without edges are in the graph too.
pub(crate) fn declare(first: u32, counts: [u32; 2], builder: &mut Builder, context: &Context) -> Result<()> {
    let mut batch = EdgeBatch::default();
    let mut digits = itoa::Buffer::new();
    for (prefix, count) in PREFIXES.into_iter().zip(counts) {
        for number in first..first + count {
            batch.name_node(&[prefix, digits.format(number).as_bytes()].concat());
            builder.add_if_full(&mut batch)?;
            context.check_cancelled()?;
        }
    }
    builder.add(batch)
}
