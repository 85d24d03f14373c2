//! Connection queries on a store of version 1, by incremental expansion (Dalvi, Kshirsagar and Sudarshan, 2008).
//!
//! The search goes backward from each term's matches: exactly through the blocks that are read, and on
//! from there over the supernode graph, which gives lower bounds. A root is *confirmed* when, for every
//! term, no path through an unread block could be as short as the one that is known. Blocks are read
//! until nothing unconfirmed could beat the answers.

mod bounds;
mod labels;

use self::bounds::{Bounds, min_score_in};
use self::labels::Labels;
use super::best::{BestRoots, Outcome, Root, Tree, UNREACHED};
use super::limit::{Limit, unless_time_up};
use super::matches::Matches;
use super::scratch::Budget;
use super::store::Reader;
use super::store::v1::{Address, Supernodes};
use crate::error::Result;

/// Each round reads one more block for this many that are read, so that there are few rounds.
const READ_PER_NEW_BLOCK: usize = 6;
/// The same ratio for blocks that hold no better root and are read only to raise the bounds.
const MAX_READ_PER_NEW_BLOCK: usize = 16;

/// The unconfirmed root with the least bound on its score.
struct Doubt {
    min_score: u64,
    /// The blocks that its bound rests on.
    blocks: Vec<u32>,
}

/// Finds the best `wanted` answers. Every term must have a match. When the time is up, it gives the confirmed ones.
pub(super) fn connect(
    terms: &[Matches],
    wanted: usize,
    supernodes: &Supernodes,
    reader: &mut Reader,
    budget: Budget,
    limit: &Limit,
) -> Result<Outcome<Tree>> {
    let mut labels = Labels::new(terms, supernodes, budget);
    loop {
        let bounds: Vec<Bounds> = labels.arrivals().iter().map(|arrivals| Bounds::new(arrivals, supernodes)).collect();
        let mut best = BestRoots::new(wanted);
        let doubt = survey(&labels, &bounds, |score, address, matches| {
            best.offer(Root { score, rank: 0, position: supernodes.position(address) }, matches);
            Ok(best.worst_score)
        })?;
        let is_complete = doubt.min_score == UNREACHED || doubt.min_score > best.worst_score;
        if is_complete {
            best = settle_ties(&labels, &bounds, &best, reader)?;
        } else {
            let blocks = next_blocks(&labels, &bounds, doubt, best.worst_score);
            if unless_time_up(labels.read(&blocks, reader, limit))?.is_some() {
                continue;
            }
        }
        let answers = best.iter().map(|(root, _)| tree_of(*root, &labels, reader)).collect::<Result<_>>()?;
        return Ok(Outcome { answers, is_complete });
    }
}

/// Visits the confirmed roots, and returns the unconfirmed one with the least bound.
///
/// `confirmed` gets a root's score, address and matches, and returns the highest score that still matters.
fn survey(
    labels: &Labels,
    bounds: &[Bounds],
    mut confirmed: impl FnMut(u64, Address, &[u32]) -> Result<u64>,
) -> Result<Doubt> {
    let unread = (0..bounds[0].to_block.len() as u32).filter(|&block| !labels.is_read(block));
    let (min_score, block) = unread.map(|block| (min_score_in(block, bounds), block)).min().unwrap_or((UNREACHED, 0));
    let first_unread = |term: &Bounds, block: u32| term.first_unread[block as usize];
    let mut doubt = Doubt { min_score, blocks: bounds.iter().map(|term| first_unread(term, block)).collect() };
    let mut in_block = Vec::new();
    let mut matches = Vec::new();
    let mut highest = UNREACHED - 1;
    for &block in &labels.read {
        in_block.splice(.., bounds.iter().enumerate().map(|(term, bounds)| (bounds, labels.labels(term, block))));
        for offset in 0..in_block[0].1.len() {
            let terms = || in_block.iter().map(|(bounds, labels)| (*bounds, labels[offset].distance));
            let depth = terms().map(|(bounds, distance)| bounds.depth_of(distance)).fold(0, u64::max);
            let mut score = 0u64;
            let mut is_confirmed = true;
            for (bounds, distance) in terms() {
                let bound = bounds.to_node(block, depth);
                score = score.saturating_add(distance.min(bound));
                is_confirmed &= distance < bound;
            }
            if is_confirmed && score <= highest {
                matches.splice(.., in_block.iter().map(|(_, labels)| labels[offset].nearest));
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
fn next_blocks(labels: &Labels, bounds: &[Bounds], doubt: Doubt, worst_score: u64) -> Vec<u32> {
    let mut promising = Vec::new();
    let mut others = Vec::new();
    for block in 0..bounds[0].to_block.len() {
        let mut beyond_radius = UNREACHED;
        let mut min_score_through = UNREACHED;
        for (term, arrivals) in labels.arrivals().iter().enumerate() {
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
    promising.truncate(labels.read.len() / READ_PER_NEW_BLOCK);
    // The others hold no better root, but keep the bounds low. One a round would take a round for each.
    others.sort_unstable();
    others.truncate((labels.read.len() / MAX_READ_PER_NEW_BLOCK).saturating_sub(promising.len()));
    let mut blocks = doubt.blocks;
    blocks.extend(promising.into_iter().chain(others).map(|(_, block)| block));
    blocks.sort_unstable();
    blocks.dedup();
    blocks
}

/// Chooses among roots of equal score by their ranks.
///
/// Ranks lie beside the texts, and are read only for the roots that could be answers.
fn settle_ties(labels: &Labels, bounds: &[Bounds], by_score: &BestRoots, reader: &mut Reader) -> Result<BestRoots> {
    let mut best = BestRoots::new(by_score.wanted());
    survey(labels, bounds, |score, address, matches| {
        if by_score.may_take(score, matches) {
            let position = labels.supernodes.position(address);
            best.offer(Root { score, rank: reader.rank(position)?, position }, matches);
        }
        Ok(by_score.worst_score)
    })?;
    Ok(best)
}

fn tree_of(root: Root, labels: &Labels, reader: &mut Reader) -> Result<Tree> {
    let paths = (0..labels.arrivals().len())
        .map(|term| path_from(labels.supernodes.address(root.position), term, labels, reader));
    Ok(Tree { score: root.score, paths: paths.collect::<Result<_>>()? })
}

/// Returns the shortest path to a term that always goes on to the earliest node in id order.
fn path_from(mut address: Address, term: usize, labels: &Labels, reader: &mut Reader) -> Result<Vec<u32>> {
    let supernodes = labels.supernodes;
    let mut path = vec![supernodes.position(address)];
    while let Some(here) = labels.label(term, address).filter(|here| here.distance > 0) {
        let mut next_nodes = Vec::new();
        for arc in reader.block_edges(supernodes, address.block)?.row(address.offset) {
            let there = labels.label(term, arc.to).filter(|there| there.nearest == here.nearest);
            if there.is_some_and(|there| there.distance.checked_add(arc.length) == Some(here.distance)) {
                next_nodes.push((reader.rank(supernodes.position(arc.to))?, arc.to));
            }
        }
        (_, address) =
            next_nodes.into_iter().min().ok_or_else(|| reader.damaged("an edge differs between its two ends"))?;
        path.push(supernodes.position(address));
    }
    Ok(path)
}
