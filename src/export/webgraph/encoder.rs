//! Codes consecutive successor lists. A list is its length; parts copied from a recent list; intervals of consecutive
//! nodes; and the rest as gaps.

use super::bits::Bits;

/// How many earlier lists a list may copy from.
pub(super) const WINDOW: usize = 7;
/// How many lists a reader may have to decode before the one that it wants.
pub(super) const MAX_REFERENCE_CHAIN: u32 = 3;
pub(super) const MIN_INTERVAL_LEN: usize = 4;

#[derive(Default)]
pub(super) struct Encoder {
    pub(super) lists: Bits,
    /// The length of each list's code, in γ.
    pub(super) lengths: Bits,
    pub(super) arcs: u64,
    /// The present list and the earlier ones, latest first.
    recent: [Recent; WINDOW + 1],
    /// The lengths of the parts of the reference that are copied and skipped in turn.
    blocks: Vec<u32>,
    /// The successors that are not copied.
    extras: Vec<u32>,
}

#[derive(Default)]
struct Recent {
    list: Vec<u32>,
    /// The length of its chain of references.
    chain: u32,
}

impl Encoder {
    /// Codes the next list, which `fill` appends in ascending order.
    pub(super) fn push(&mut self, node: u32, fill: impl FnOnce(&mut Vec<u32>)) {
        self.recent.rotate_right(1);
        self.recent[0].list.clear();
        fill(&mut self.recent[0].list);
        let start = self.lists.len();
        let degree = self.recent[0].list.len() as u64;
        self.arcs += degree;
        self.lists.push_gamma(degree);
        if degree > 0 {
            self.push_copies(self.best_reference());
            self.push_extras(node);
        }
        self.lengths.push_gamma(self.lists.len() - start);
    }

    /// Returns how far back the list is that shares most with this one, or 0. Coding each to compare would take several
    /// times as long.
    fn best_reference(&self) -> usize {
        let list = &self.recent[0].list;
        let mut best = (0, 0);
        for (distance, other) in self.recent.iter().enumerate().skip(1) {
            // One list that is far longer than the other takes long to merge, and many bits to skip.
            let may_win = other.list.len().min(list.len()) > best.0 && other.list.len() <= 16 * list.len();
            if may_win && other.chain < MAX_REFERENCE_CHAIN {
                let shared = count_shared(list, &other.list);
                best = if shared > best.0 { (shared, distance) } else { best };
                if 4 * shared >= 3 * list.len() {
                    break;
                }
            }
        }
        best.1
    }

    /// Codes the reference and its blocks, and leaves the other successors in `extras`.
    fn push_copies(&mut self, distance: usize) {
        let Encoder { lists, recent, blocks, extras, .. } = self;
        lists.push_unary(distance as u32);
        recent[0].chain = if distance == 0 { 0 } else { recent[distance].chain + 1 };
        extras.clear();
        let mut rest = &recent[0].list[..];
        if distance > 0 {
            blocks.clear();
            let mut run = 0;
            for &successor in &recent[distance].list {
                while let Some(&extra) = rest.first().filter(|&&own| own < successor) {
                    extras.push(extra);
                    rest = &rest[1..];
                }
                let is_copied = rest.first() == Some(&successor);
                rest = &rest[usize::from(is_copied)..];
                if is_copied != blocks.len().is_multiple_of(2) {
                    blocks.push(std::mem::take(&mut run));
                }
                run += 1;
            }
            // The last block is implied, and only the first can be empty.
            lists.push_gamma(blocks.len() as u64);
            blocks.iter().enumerate().for_each(|(at, &len)| lists.push_gamma(u64::from(len) - u64::from(at > 0)));
        }
        extras.extend_from_slice(rest);
    }

    fn push_extras(&mut self, node: u32) {
        let Encoder { lists, extras, .. } = self;
        if extras.is_empty() {
            return;
        }
        let runs = || extras.chunk_by(|a, b| a + 1 == *b);
        let intervals = || runs().filter(|run| run.len() >= MIN_INTERVAL_LEN);
        lists.push_gamma(intervals().count() as u64);
        let mut previous = None;
        for interval in intervals() {
            lists.push_gamma(gap(previous.replace(interval[0] + interval.len() as u32), node, interval[0]));
            lists.push_gamma((interval.len() - MIN_INTERVAL_LEN) as u64);
        }
        let mut previous = None;
        for &residual in runs().filter(|run| run.len() < MIN_INTERVAL_LEN).flatten() {
            lists.push_zeta(gap(previous.replace(residual), node, residual));
        }
    }
}

/// A successor's gap from the `previous`. The first has its distance from the node instead: even forwards, odd backwards.
fn gap(previous: Option<u32>, node: u32, successor: u32) -> u64 {
    match previous {
        Some(previous) => u64::from(successor - previous - 1),
        None => 2 * u64::from(successor.abs_diff(node)) - u64::from(successor < node),
    }
}

fn count_shared(a: &[u32], b: &[u32]) -> usize {
    let [mut in_a, mut in_b, mut shared] = [0; 3];
    while let (Some(left), Some(right)) = (a.get(in_a), b.get(in_b)) {
        shared += usize::from(left == right);
        in_a += usize::from(left <= right);
        in_b += usize::from(left >= right);
    }
    shared
}
