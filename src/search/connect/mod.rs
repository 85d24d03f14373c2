//! Connection queries, by incremental expansion (Dalvi, Kshirsagar and Sudarshan, 2008).
//!
//! The search goes backward from each term's matches: exactly through the blocks that are read, and on
//! from there over the supernode graph, which gives lower bounds. A root is *confirmed* when, for every
//! term, no path through an unread block could be as short as the one that is known. Blocks are read
//! until nothing unconfirmed could beat the answers.

mod best;
mod bounds;
mod labels;

use std::collections::BinaryHeap;

use self::best::{BestRoots, Root};
use self::bounds::{Bounds, min_score_in};
use self::labels::{Labels, UNREACHED};
use super::matches::Matches;
use super::store::{Address, Reader};
use crate::context::Context;
use crate::error::Result;

/// Each round reads one more block for this many that are read, so that there are few rounds.
const READ_PER_NEW_BLOCK: usize = 6;
/// The same ratio for blocks that hold no better root and are read only to raise the bounds.
const MAX_READ_PER_NEW_BLOCK: usize = 16;

/// An answer: a root with a path to a match of each term.
pub(super) struct Tree {
    pub(super) score: u64,
    /// For each term, from the root to the match.
    pub(super) paths: Vec<Vec<Address>>,
}

/// The unconfirmed root with the least bound on its score.
struct Doubt {
    min_score: u64,
    /// The blocks that its bound rests on.
    blocks: Vec<u32>,
}

/// Finds the best `top` answers. Every term must have a match. Labels past `heap_bytes` go to a temporary file.
pub(super) fn connect(
    terms: &[Matches],
    top: usize,
    heap_bytes: usize,
    reader: &mut Reader,
    context: &Context,
) -> Result<Vec<Tree>> {
    let combinations = terms.iter().fold(1u64, |product, term| product.saturating_mul(term.count()));
    let wanted = top.min(combinations as usize);
    let holding_all = earliest_holding_all(terms, wanted);
    if holding_all.len() == wanted {
        return Ok(holding_all
            .into_iter()
            .map(|address| Tree { score: 0, paths: vec![vec![address]; terms.len()] })
            .collect());
    }
    let supernodes = reader.supernodes.clone();
    let mut reached = Labels::new(terms, supernodes.clone(), heap_bytes, context);
    loop {
        let bounds: Vec<Bounds> =
            reached.arrivals().iter().map(|arrivals| Bounds::new(arrivals, &supernodes)).collect();
        let mut best = BestRoots::new(wanted);
        let doubt = survey(&reached, &bounds, |score, address, matches| {
            best.offer(Root { score, rank: 0, address }, matches);
            Ok(best.worst_score)
        })?;
        if doubt.min_score == UNREACHED || doubt.min_score > best.worst_score {
            let roots = settle_ties(&reached, &bounds, &best, wanted, reader)?;
            return roots.into_roots().map(|root| tree_of(root, &reached, reader)).collect();
        }
        let blocks = next_blocks(&reached, &bounds, doubt, best.worst_score);
        reached.read(&blocks, reader)?;
    }
}

/// Returns the first nodes in id order that match every term. They score 0, which the index alone shows.
fn earliest_holding_all(terms: &[Matches], wanted: usize) -> Vec<Address> {
    let mut common: Option<Matches> = None;
    for term in &terms[1..] {
        common = Some(term.common_with(common.as_ref().unwrap_or(&terms[0])));
    }
    let mut earliest = BinaryHeap::new();
    for (address, rank) in common.as_ref().unwrap_or(&terms[0]).iter() {
        if earliest.len() < wanted {
            earliest.push((rank, address));
        } else if let Some(mut latest) = earliest.peek_mut()
            && (rank, address) < *latest
        {
            *latest = (rank, address);
        }
    }
    earliest.into_sorted_vec().into_iter().map(|(_, address)| address).collect()
}

/// Visits the confirmed roots, and returns the unconfirmed one with the least bound.
///
/// `confirmed` gets a root's score, address and matches, and returns the highest score that still matters.
fn survey(
    reached: &Labels,
    bounds: &[Bounds],
    mut confirmed: impl FnMut(u64, Address, &[u32]) -> Result<u64>,
) -> Result<Doubt> {
    let unread = (0..bounds[0].to_block.len() as u32).filter(|&block| !reached.is_read(block));
    let (min_score, block) = unread.map(|block| (min_score_in(block, bounds), block)).min().unwrap_or((UNREACHED, 0));
    let first_unread = |term: &Bounds, block: u32| term.first_unread[block as usize];
    let mut doubt = Doubt { min_score, blocks: bounds.iter().map(|term| first_unread(term, block)).collect() };
    let mut labels = Vec::new();
    let mut matches = Vec::new();
    let mut highest = UNREACHED - 1;
    for &block in &reached.read {
        labels.splice(.., bounds.iter().enumerate().map(|(term, bounds)| (bounds, reached.labels(term, block))));
        for offset in 0..labels[0].1.len() {
            let terms = || labels.iter().map(|(bounds, labels)| (*bounds, labels[offset].distance));
            let depth = terms().map(|(bounds, distance)| bounds.depth_of(distance)).fold(0, u64::max);
            let mut score = 0u64;
            let mut is_confirmed = true;
            for (bounds, distance) in terms() {
                let bound = bounds.to_node(block, depth);
                score = score.saturating_add(distance.min(bound));
                is_confirmed &= distance < bound;
            }
            if is_confirmed && score <= highest {
                matches.splice(.., labels.iter().map(|(_, labels)| labels[offset].nearest));
                highest = confirmed(score, Address { block, offset: offset as u32 }, &matches)?.min(UNREACHED - 1);
            } else if !is_confirmed && score < doubt.min_score {
                let in_doubt = terms().filter(|(bounds, distance)| *distance >= bounds.to_node(block, depth));
                doubt = Doubt {
                    min_score: score,
                    blocks: in_doubt.map(|(bounds, _)| first_unread(bounds, block)).collect(),
                };
            }
        }
    }
    Ok(doubt)
}

/// Chooses the blocks to read next: those of the doubt, and then the most promising of those that a path has arrived at.
fn next_blocks(reached: &Labels, bounds: &[Bounds], doubt: Doubt, worst_score: u64) -> Vec<u32> {
    let mut promising = Vec::new();
    let mut others = Vec::new();
    for block in 0..bounds[0].to_block.len() {
        let mut beyond_radius = UNREACHED;
        let mut min_score_through = UNREACHED;
        for (term, arrivals) in reached.arrivals().iter().enumerate() {
            if arrivals[block] == UNREACHED {
                continue;
            }
            let other_terms = (0..bounds.len()).filter(|&other| other != term);
            let farthest_other = other_terms.map(|other| bounds[other].to_block[block]).max().unwrap_or(0);
            beyond_radius = beyond_radius.min(arrivals[block] - bounds[term].radius);
            min_score_through = min_score_through.min(arrivals[block].saturating_add(farthest_other));
        }
        if min_score_through <= worst_score && min_score_through != UNREACHED {
            promising.push((min_score_in(block as u32, bounds), block as u32));
        } else if beyond_radius != UNREACHED {
            others.push((beyond_radius, block as u32));
        }
    }
    promising.sort_unstable();
    promising.truncate(reached.read.len() / READ_PER_NEW_BLOCK);
    // The others hold no better root, but keep the bounds low. One a round would take a round for each.
    others.sort_unstable();
    others.truncate((reached.read.len() / MAX_READ_PER_NEW_BLOCK).saturating_sub(promising.len()));
    let mut blocks = doubt.blocks;
    blocks.extend(promising.into_iter().chain(others).map(|(_, block)| block));
    blocks.sort_unstable();
    blocks.dedup();
    blocks
}

/// Chooses among roots of equal score by their ranks.
///
/// Ranks lie beside the texts, and are read only for the roots that could be answers.
fn settle_ties(
    reached: &Labels,
    bounds: &[Bounds],
    by_score: &BestRoots,
    wanted: usize,
    reader: &mut Reader,
) -> Result<BestRoots> {
    let mut best = BestRoots::new(wanted);
    survey(reached, bounds, |score, address, matches| {
        if by_score.may_take(score, matches) {
            best.offer(Root { score, rank: reader.rank(address)?, address }, matches);
        }
        Ok(by_score.worst_score)
    })?;
    Ok(best)
}

fn tree_of(root: Root, reached: &Labels, reader: &mut Reader) -> Result<Tree> {
    let paths = (0..reached.arrivals().len()).map(|term| path_from(root.address, term, reached, reader));
    Ok(Tree { score: root.score, paths: paths.collect::<Result<_>>()? })
}

/// Returns the shortest path to a term that always goes on to the earliest node in id order.
fn path_from(mut address: Address, term: usize, reached: &Labels, reader: &mut Reader) -> Result<Vec<Address>> {
    let mut path = vec![address];
    while let Some(here) = reached.label(term, address).filter(|here| here.distance > 0) {
        let mut next_nodes = Vec::new();
        for arc in reader.edges(address.block)?.row(address.offset) {
            let there = reached.label(term, arc.to).filter(|there| there.nearest == here.nearest);
            if there.is_some_and(|there| there.distance.checked_add(arc.length) == Some(here.distance)) {
                next_nodes.push((reader.rank(arc.to)?, arc.to));
            }
        }
        (_, address) =
            next_nodes.into_iter().min().ok_or_else(|| reader.damaged("an edge differs between its two ends"))?;
        path.push(address);
    }
    Ok(path)
}
