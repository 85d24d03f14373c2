//! Decodes many packed rows as one stream of tokens, so that no branch depends on where a row ends.
//!
//! A row's first token is summed like a gap. Its targets are then the running sums, plus a number of its own.

use super::packed::{self, SLACK};
use crate::storage::copy_front;

/// The rows of a verified graph, laid end to end.
#[derive(Default)]
pub(in crate::graph) struct RowStream {
    bytes: Vec<u8>,
    len: usize,
    /// The sum before the first target, and at each.
    sums: Vec<u32>,
    #[cfg(target_arch = "x86_64")]
    steps: Vec<u32>,
}

impl RowStream {
    /// Adds the row that is the first `len` of `bytes`.
    #[inline(always)]
    pub(in crate::graph) fn push(&mut self, bytes: &[u8], len: usize) {
        if self.bytes.len() < self.len + len + SLACK {
            self.bytes.resize(self.len + len + SLACK, 0);
        }
        copy_front::<32, _>(bytes, len, &mut self.bytes[self.len..], |byte| byte);
        self.len += len;
    }

    /// Decodes the rows, which have `arcs` targets, and empties the stream for the next.
    pub(in crate::graph) fn decode(&mut self, arcs: usize) {
        let len = std::mem::take(&mut self.len);
        if self.sums.len() <= arcs + SLACK {
            self.sums.resize(arcs + SLACK + 1, 0);
        }
        let bytes = &mut self.bytes[..len + SLACK];
        bytes[len..].fill(0);
        #[cfg(target_arch = "x86_64")]
        if super::packed_avx512::sum_gaps(bytes, arcs, &mut self.steps, &mut self.sums[1..]) {
            return;
        }
        let used = packed::sum_gaps(bytes, arcs + 1, &mut self.sums);
        debug_assert_eq!(used, Some(len), "rows are checked before they are used");
    }

    /// The sums from the row of `node` on, which has `arcs_before` it, and what must be added to them.
    #[inline(always)]
    pub(in crate::graph) fn row(&self, node: u32, arcs_before: usize) -> (&[u32], u32) {
        let sums = &self.sums[arcs_before..];
        let first_token = sums[1].wrapping_sub(sums[0]).wrapping_sub(1);
        (&sums[1..], packed::first_target(node, first_token).wrapping_sub(sums[1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::*;

    proptest! {
        #![proptest_config(seeded(512))]
        #[test]
        fn rows_come_back(
            least_shift in 0..32u32,
            longest in 2..80u32,
            rows in prop::collection::vec((any::<u32>(), prop::collection::vec(any::<[u32; 3]>(), 0..20)), 1..12),
        ) {
            let mut stream = RowStream::default();
            // The second time, the buffers hold what the first left.
            for rows in [&rows[..], &rows[..rows.len().div_ceil(2)]] {
                let rows = Vec::from_iter(rows.iter().map(|(node, stretches)| {
                    let run = |&[start, shift, len]: &[u32; 3]| {
                        let start = start >> (shift % 32).max(least_shift);
                        start..start.saturating_add(len % longest)
                    };
                    let targets = std::collections::BTreeSet::from_iter(stretches.iter().flat_map(run));
                    (node >> least_shift, Vec::from_iter(targets))
                }));
                for (node, targets) in &rows {
                    let mut bytes = Vec::new();
                    packed::encode(*node, targets, &mut bytes);
                    let len = bytes.len();
                    bytes.resize(len + *node as usize % 40, 0xff);
                    stream.push(&bytes, len);
                }
                stream.decode(rows.iter().map(|(_, targets)| targets.len()).sum());
                let mut arcs_before = 0;
                for (node, targets) in &rows {
                    let (sums, offset) = stream.row(*node, arcs_before);
                    prop_assert_eq!(&Vec::from_iter(sums[..targets.len()].iter().map(|sum| sum.wrapping_add(offset))), targets);
                    arcs_before += targets.len();
                }
            }
        }
    }
}
