//! The order in which the nodes of a chunk are visited.

use std::ops::Range;

use crate::parallel::scramble;

/// Lists the nodes that are `wanted`, in a seeded order or without a seed in file order.
#[inline(always)]
pub(super) fn list_in_order<'a>(
    nodes: &Range<u32>,
    seed: Option<u64>,
    is_wanted: impl Fn(u32) -> bool,
    list: &'a mut Vec<u32>,
) -> &'a [u32] {
    if list.len() < nodes.len() {
        list.resize(nodes.len(), 0);
    }
    let list = &mut list[..];
    let mut len = 0;
    for node in visiting_order(nodes, seed) {
        list[len] = node;
        len += usize::from(is_wanted(node));
    }
    &list[..len]
}

/// It starts at a random node and goes on in steps of a random length that shares no factor with their number.
fn visiting_order(nodes: &Range<u32>, seed: Option<u64>) -> impl Iterator<Item = u32> + use<> {
    let first = nodes.start;
    let len = nodes.len() as u32;
    let mut offset = 0;
    let mut step = 1;
    if let Some(seed) = seed {
        let random = scramble(seed ^ u64::from(first));
        offset = random as u32 % len;
        step = (random >> 32) as u32 % len;
        while greatest_common_divisor(step, len) != 1 {
            step += 1;
        }
    }
    (0..len).map(move |_| {
        let node = first + offset;
        offset += step;
        // The remainder, without a division or a branch.
        offset = offset.min(offset.wrapping_sub(len));
        node
    })
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_order_visits_every_node_once() {
        for len in 1..70 {
            for seed in 0..20 {
                let mut visited: Vec<u32> = visiting_order(&(5..5 + len), Some(seed)).collect();
                visited.sort_unstable();
                assert!(visited.into_iter().eq(5..5 + len));
            }
        }
    }
}
