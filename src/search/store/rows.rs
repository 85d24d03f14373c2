//! Codes the three kinds of rows of a folded graph (see `fold.rs`).
//!
//! Rows hold few lengths. Each node has a *base length*: with hubs log₂(1 + its degree), with unit lengths 1,
//! and with weights 0. An edge is as long as the greater base length of its ends, and a chain as the sum of the
//! two. Only what they have beyond that, their *extra* length, is stored.

use hashbrown::HashMap;

use crate::storage::leb128::{Decoder, put, put_step};

/// No node of a higher degree is folded, so that a folded row is read in bounded time.
pub(super) const MAX_FOLDED_DEGREE: usize = 16;

/// An arc between two core nodes: an edge, or a chain of folded nodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct CoreArc {
    pub(crate) is_chain: bool,
    /// Whether it is a chain of one node that has no other edges, as a row of a link table is.
    pub(crate) is_bare: bool,
    pub(crate) extra: u64,
    pub(crate) target: u32,
}

impl CoreArc {
    /// Returns the arc's length, given the base lengths of its ends.
    #[inline(always)]
    pub(crate) fn length(self, near_base: u64, far_base: u64) -> u64 {
        let base = if self.is_chain { near_base + far_base } else { near_base.max(far_base) };
        base.saturating_add(self.extra).max(1)
    }
}

/// The commonest extra lengths of a graph, which core rows give by their indices.
pub(super) struct CommonExtras {
    pub(super) lengths: Vec<u64>,
    indices: HashMap<u64, u64>,
}

impl CommonExtras {
    const MAX_COUNT: usize = 1 << 10;

    /// Chooses those that occur most often in a sample, and at least twice.
    pub(super) fn new(mut sample: Vec<u64>) -> CommonExtras {
        sample.sort_unstable();
        let mut runs: Vec<&[u64]> = sample.chunk_by(|a, b| a == b).filter(|run| run.len() > 1).collect();
        runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
        let lengths: Vec<u64> = runs.iter().take(CommonExtras::MAX_COUNT).map(|run| run[0]).collect();
        CommonExtras { indices: lengths.iter().copied().zip(0..).collect(), lengths }
    }

    fn code(&self, extra: u64) -> u64 {
        self.indices.get(&extra).copied().unwrap_or(self.lengths.len() as u64 + extra)
    }
}

/// Codes a core node's arcs in runs of one kind and one extra length. They must be sorted, and may each have a note.
pub(super) fn encode_core_arcs<T>(position: u32, arcs: &[(CoreArc, T)], extras: &CommonExtras, bytes: &mut Vec<u8>) {
    for run in arcs.chunk_by(|(a, _), (b, _)| CoreArc { target: b.target, ..*a } == *b) {
        let (first, _) = run[0];
        put(bytes, (run.len() as u64) << 2 | u64::from(first.is_bare) << 1 | u64::from(first.is_chain));
        put(bytes, extras.code(first.extra));
        put_step(bytes, &mut { position }, first.target);
        for pair in run.windows(2) {
            put(bytes, pair[1].0.target - pair[0].0.target);
        }
    }
}

/// Visits the arcs that [`encode_core_arcs`] coded, or with `EDGES_ONLY` those before the first chain.
///
/// Returns the first failure of `visit`, or `None` if the row is malformed.
#[inline(always)]
pub(super) fn decode_core_arcs<const EDGES_ONLY: bool, E>(
    bytes: &[u8],
    position: u32,
    core_nodes: u32,
    extras: &[u64],
    mut visit: impl FnMut(CoreArc) -> Result<(), E>,
) -> Option<Result<(), E>> {
    let mut decoder = Decoder::new(bytes);
    while !decoder.is_empty() {
        let code = decoder.u64().filter(|&code| code >= 4)?;
        let is_chain = code & 1 != 0;
        if EDGES_ONLY && is_chain {
            break;
        }
        let extra_code = decoder.u64()?;
        let extra = extras.get(extra_code as usize).copied().unwrap_or_else(|| extra_code - extras.len() as u64);
        let mut target = position;
        for index in 0..code >> 2 {
            target = if index == 0 { decoder.step(&mut target)? } else { target.wrapping_add(decoder.u32()?) };
            (target < core_nodes).then_some(())?;
            if let Err(failure) = visit(CoreArc { is_chain, is_bare: code & 2 != 0, extra, target }) {
                return Some(Err(failure));
            }
        }
    }
    Some(Ok(()))
}

/// An edge of a folded node.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FoldedArc {
    pub(crate) target: u32,
    pub(crate) extra: u64,
}

impl FoldedArc {
    /// Returns the edge's length, given the base lengths of its ends.
    #[inline(always)]
    pub(crate) fn length(self, near_base: u64, far_base: u64) -> u64 {
        near_base.max(far_base).saturating_add(self.extra).max(1)
    }
}

/// The edges of a folded node.
#[derive(Default)]
pub(crate) struct FoldedRow {
    arcs: [FoldedArc; MAX_FOLDED_DEGREE],
    degree: usize,
    link_count: usize,
}

impl FoldedRow {
    /// Returns all edges, the links first.
    pub(crate) fn arcs(&self) -> &[FoldedArc] {
        &self.arcs[..self.degree]
    }

    /// Returns the edges that lead towards the core: two in a chain, one in a tree, and none at a tree's top.
    pub(crate) fn links(&self) -> &[FoldedArc] {
        &self.arcs[..self.link_count]
    }

    pub(crate) fn is_in_chain(&self) -> bool {
        self.link_count == 2
    }

    /// Appends an edge. Links must come first.
    pub(super) fn push(&mut self, arc: FoldedArc, is_link: bool) {
        self.arcs[self.degree] = arc;
        self.degree += 1;
        self.link_count += usize::from(is_link);
    }

    /// Codes the row. A core node is given by its position, and a folded one by its distance from this.
    pub(super) fn encode(&self, position: u32, core_nodes: u32, bytes: &mut Vec<u8>) {
        let has_extras = self.arcs().iter().any(|arc| arc.extra > 0);
        bytes.push((self.degree << 3 | self.link_count << 1 | usize::from(has_extras)) as u8);
        for arc in self.arcs() {
            let code = if arc.target < core_nodes {
                u64::from(arc.target) << 1
            } else {
                u64::from(arc.target.abs_diff(position)) << 2 | u64::from(arc.target < position) << 1 | 1
            };
            put(bytes, code);
            if has_extras {
                put(bytes, arc.extra);
            }
        }
    }

    /// Decodes a row, or gives `None` if it is malformed.
    #[inline]
    pub(super) fn decode(bytes: &[u8], position: u32, nodes: u32) -> Option<FoldedRow> {
        let (&head, rest) = bytes.split_first()?;
        let degree = usize::from(head >> 3);
        let link_count = usize::from(head >> 1 & 3);
        if degree > MAX_FOLDED_DEGREE || link_count > degree.min(2) {
            return None;
        }
        let mut row = FoldedRow { degree, link_count, ..FoldedRow::default() };
        let mut decoder = Decoder::new(rest);
        for arc in &mut row.arcs[..degree] {
            let code = decoder.u64()?;
            let target = match code & 3 {
                1 => u64::from(position) + (code >> 2),
                3 => u64::from(position).checked_sub(code >> 2)?,
                _ => code >> 1,
            };
            arc.target = (target < u64::from(nodes)).then_some(target as u32)?;
            arc.extra = if head & 1 == 1 { decoder.u64()? } else { 0 };
        }
        decoder.is_empty().then_some(row)
    }
}
