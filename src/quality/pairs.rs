//! Collects the pairs of clusters that an edge joins, in a pass that is made anyway, for as long as they are few.

/// With more pairs than this, they are better counted cluster by cluster.
pub(super) const MAX_PAIRS: usize = if cfg!(test) { 1 << 6 } else { 1 << 20 };
/// Clusters are numbered by size. A thread remembers every pair among this many of the largest.
const LARGE_CLUSTERS: usize = if cfg!(test) { 1 << 3 } else { 1 << 11 };
/// Of the other pairs that it has reported, it remembers 2 to this power.
const RECENT_BITS: u32 = 13;

/// Holds back most of the pairs that a thread meets again.
pub(super) struct PairFilter {
    /// A bit for each pair of large clusters, as a triangular matrix.
    among_large: Vec<u64>,
    /// A direct-mapped table. No pair is 0, as its clusters differ.
    recent: Vec<u64>,
    fresh: Vec<u64>,
}

impl Default for PairFilter {
    fn default() -> Self {
        let among_large = vec![0; (LARGE_CLUSTERS * LARGE_CLUSTERS / 2).div_ceil(64)];
        PairFilter { among_large, recent: vec![0; 1 << RECENT_BITS], fresh: Vec::new() }
    }
}

impl PairFilter {
    /// Notes an arc between two different clusters.
    #[inline(always)]
    pub(super) fn note(&mut self, source: u32, target: u32) {
        let low = source.min(target) as usize;
        let high = source.max(target) as usize;
        let pair = (low as u64) << 32 | high as u64;
        if high < LARGE_CLUSTERS {
            let bit = high * (high - 1) / 2 + low;
            let word = &mut self.among_large[bit / 64];
            if *word >> (bit % 64) & 1 == 0 {
                *word |= 1 << (bit % 64);
                self.fresh.push(pair);
            }
        } else if source < target {
            let slot = &mut self.recent[(pair.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT_BITS)) as usize];
            if std::mem::replace(slot, pair) != pair {
                self.fresh.push(pair);
            }
        }
    }

    /// Returns the pairs that have passed since the last call.
    pub(super) fn take(&mut self) -> Vec<u64> {
        std::mem::take(&mut self.fresh)
    }
}
