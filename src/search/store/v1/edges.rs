//! The frame of a block's edges. It is most of what a search reads, so like is stored beside like, an
//! inner edge is stored once, and a length only where the block does not imply it.

use super::supernodes::{Address, Superedge, Supernodes};
use crate::search::lengths::{HubLengths, Lengths, MAX_LENGTH, UNIT_LENGTH};
use crate::search::store::coding::Decoder;

/// An edge, as seen from one of its ends.
#[derive(Debug, Clone, Copy)]
pub(in crate::search) struct Arc {
    pub(in crate::search) to: Address,
    pub(in crate::search) length: u64,
}

/// The rows of one block's nodes.
#[derive(Default)]
pub(in crate::search) struct Edges {
    /// Where each row ends.
    ends: Vec<usize>,
    arcs: Vec<Arc>,
}

impl Edges {
    #[inline(always)]
    pub(in crate::search) fn row(&self, offset: u32) -> &[Arc] {
        let start = offset.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.arcs[start..self.ends[offset as usize]]
    }

    pub(in crate::search::store) fn heap_bytes(&self) -> usize {
        size_of_val(&self.ends[..]) + size_of_val(&self.arcs[..])
    }

    /// Returns the superedges that these edges of `block` make, ascending.
    pub(in crate::search::store) fn superedges(&self, block: u32) -> Vec<Superedge> {
        let outer_arcs = self.arcs.iter().filter(|arc| arc.to.block != block);
        let mut superedges: Vec<Superedge> = outer_arcs.map(|arc| Superedge::new(arc.to.block, arc.length)).collect();
        superedges.sort_unstable();
        superedges.dedup_by_key(|superedge| superedge.block);
        superedges
    }

    /// Decodes the frame, or gives `None` if it is malformed.
    pub(in crate::search::store) fn decode(
        bytes: &[u8],
        block: u32,
        supernodes: &Supernodes,
        lengths: Lengths,
        hub_lengths: &HubLengths,
    ) -> Option<Edges> {
        let mut decoder = Decoder::new(bytes);
        let size = supernodes.size(block) as usize;
        let inner_counts = decoder.numbers(size)?;
        let outer_counts = decoder.numbers(size)?;
        let inner = decode_inner(&mut decoder, &inner_counts)?;
        let outer = decode_outer(&mut decoder, &outer_counts, supernodes.superedges(block), supernodes)?;

        let mut degrees = outer_counts;
        for &end in inner.as_flattened() {
            degrees[end as usize] = degrees[end as usize].checked_add(1)?;
        }
        // Each row's end begins at its start, and moves on as the row is filled.
        let mut ends = Vec::with_capacity(size);
        let mut total = 0;
        for &degree in &degrees {
            ends.push(total);
            total += degree as usize;
        }
        let mut edges = Edges { ends, arcs: vec![Arc { to: Address { block, offset: 0 }, length: 0 }; total] };
        let mut add = |from: u32, to: Address, length| {
            edges.arcs[edges.ends[from as usize]] = Arc { to, length };
            edges.ends[from as usize] += 1;
        };
        let mut next_length = |near: u32, far: Option<u32>| match lengths {
            Lengths::Hubs => Some(hub_lengths.of_degree(near.max(far.or_else(|| decoder.u32())?))),
            Lengths::Unit => Some(UNIT_LENGTH),
            Lengths::Weight => decoder.u64().filter(|length| (1..=MAX_LENGTH).contains(length)),
        };
        for [a, b] in inner {
            let length = next_length(degrees[a as usize], Some(degrees[b as usize]))?;
            add(a, Address { block, offset: b }, length);
            add(b, Address { block, offset: a }, length);
        }
        for OuterArc { from, to } in outer {
            add(from, to, next_length(degrees[from as usize], None)?);
        }
        decoder.is_empty().then_some(edges)
    }
}

/// Decodes the edges within a block, as pairs of offsets.
fn decode_inner(decoder: &mut Decoder, counts: &[u32]) -> Option<Vec<[u32; 2]>> {
    let mut edges = Vec::with_capacity(2 * counts.len());
    let mut last_first = 0;
    for (&count, offset) in counts.iter().zip(0..) {
        let mut target = 0u32;
        for turn in 0..count {
            target =
                if turn == 0 { decoder.step(&mut last_first)? } else { (target + 1).checked_add(decoder.u32()?)? };
            edges.push([offset, Some(target).filter(|&target| target < offset)?]);
        }
    }
    Some(edges)
}

/// An arc from an offset in the block at hand to a node of another block.
struct OuterArc {
    from: u32,
    to: Address,
}

/// Decodes the arcs that leave a block.
fn decode_outer(
    decoder: &mut Decoder,
    counts: &[u32],
    superedges: &[Superedge],
    supernodes: &Supernodes,
) -> Option<Vec<OuterArc>> {
    let superedge_steps = decoder.numbers(counts.iter().map(|&count| count as usize).sum())?;
    let mut arcs = Vec::with_capacity(superedge_steps.len());
    let mut superedge_steps = superedge_steps.into_iter();
    for (&count, from) in counts.iter().zip(0..) {
        let mut superedge = 0;
        let mut next = 0u32;
        for step in superedge_steps.by_ref().take(count as usize) {
            superedge += step as usize;
            let block = superedges.get(superedge)?.block;
            let base = if step == 0 { next } else { 0 };
            let offset = base.checked_add(decoder.u32()?).filter(|&offset| offset < supernodes.size(block))?;
            arcs.push(OuterArc { from, to: Address { block, offset } });
            next = offset + 1;
        }
    }
    Some(arcs)
}
