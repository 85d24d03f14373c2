//! Verifies a graph file. Kernels index by what they read, so they rely on all of this.

use std::ops::Range;

use super::arrows::{ArcPair, Arrows, Directions, MAX_SCALED_WEIGHT};
use super::file::{GraphFile, arcs_of_chunk};
use super::ids::{IdKind, IdTable, NUMBER_LIMIT, is_integer};
use super::packed;
use super::sections::{
    ARC_STARTS, ARROWS, BYTE_STARTS, DIRECTION_WEIGHTS, ID_TABLE, LOOPS, Loop, ROWS, SIZES, SUMMARY, Summary,
};
use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::access::adjacency::{Adjacency, RowBuffer, Rows};
use crate::parallel::{map_parallel, ranges, scramble};
use crate::storage::{Ascending, Tag};

/// The relative error allowed in the stored total weight, which was summed in another order.
const WEIGHT_TOLERANCE: f64 = 1e-6;

/// Checks every checksum of a file, and every invariant of its format.
pub(in crate::graph) fn check(file: &GraphFile, context: &Context) -> Result<()> {
    // Each process checks the bytes of its own copy. What they mean is then the same for all.
    file.container.check_all(context)?;
    let adjacency = file.adjacency()?;
    check_starts(file, &adjacency)?;
    check_ids(file)?;
    if let Some(sizes) = file.sizes()? {
        require(file, !sizes.contains(&0), SIZES, "a node has size 0")?;
    }
    let loops = file.loops()?;
    require(file, loops_are_sound(loops, &adjacency), LOOPS, "a loop is out of order or range")?;

    let mut totals = Totals::default();
    let check_chunk = |buffer: &mut Vec<u32>, nodes| check_rows(&adjacency, loops, nodes, buffer);
    adjacency.map_reduce(context, "Checking edges", check_chunk, |chunk_totals| {
        totals.add(&chunk_totals?);
        Ok(())
    })?;
    require(file, totals.asymmetry == 0, ROWS, "an edge differs between its two ends")?;
    if let Some(directions) = file.directions()? {
        check_directions(file, &adjacency, directions, context)?;
    }
    require(file, totals.agree_with(&file.summary), SUMMARY, "the summary disagrees with the edges")
}

/// Reports `section` as damaged, unless the condition holds.
fn require(file: &GraphFile, holds: bool, section: &Tag, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(file.container.damaged(file.container.section(section)?, cause)) }
}

fn is_valid_weight(weight: f64) -> bool {
    weight > 0.0 && weight.is_finite()
}

/// Tests in parallel whether a condition holds for every index below `count`.
fn holds_for_all(count: usize, holds: impl Fn(usize) -> bool + Sync + Send) -> bool {
    !map_parallel(ranges(count, 1 << 14), |mut part| part.all(&holds)).contains(&false)
}

/// Whether a table of `count + 1` values rises from 0 to `end`.
fn rises_to(table: &Ascending, count: usize, end: u64) -> bool {
    table.is_sound()
        && table.get(0) == 0
        && table.get(count) == end
        && holds_for_all(count, |index| table.get(index) <= table.get(index + 1))
}

/// Checks the tables that say where each row starts.
fn check_starts(file: &GraphFile, adjacency: &Adjacency) -> Result<()> {
    const CAUSE: &str = "the row starts are out of order or range";
    let nodes = adjacency.nodes;
    let arcs = file.summary.arcs;
    match &adjacency.rows {
        Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => {
            require(file, arc_starts[0] == 0 && arc_starts[nodes] == arcs && arc_starts.is_sorted(), ARC_STARTS, CAUSE)
        }
        Rows::Packed { arc_starts, byte_starts, bytes } => {
            let end = bytes.len().checked_sub(packed::PADDING.len());
            require(file, end.is_some_and(|end| rises_to(byte_starts, nodes, end as u64)), BYTE_STARTS, CAUSE)?;
            // Bounding the arcs by the bytes also bounds the buffer that a row is decoded to.
            let arcs_fit = arcs / packed::MAX_RUN as u64 <= bytes.len() as u64;
            require(file, arcs_fit && rises_to(arc_starts, nodes, arcs), ARC_STARTS, CAUSE)
        }
    }
}

/// Checks that the ids are well formed, distinct and in order.
fn check_ids(file: &GraphFile) -> Result<()> {
    let ids = file.ids()?;
    let are_sound = match ids.table {
        IdTable::Range { .. } => true,
        IdTable::Numbers(numbers) => {
            let is_sound = |node| {
                let number = numbers.get(node);
                number < NUMBER_LIMIT && (node == 0 || numbers.get(node - 1) < number)
            };
            numbers.is_sound() && holds_for_all(ids.count, is_sound)
        }
        IdTable::Text { starts, bytes } => {
            let id_of = |node| &bytes[starts.get(node) as usize..starts.get(node + 1) as usize];
            let is_sound = |node| {
                let id = id_of(node);
                let is_well_formed = if ids.kind == IdKind::Text { str::from_utf8(id).is_ok() } else { is_integer(id) };
                is_well_formed && !id.is_empty() && (node == 0 || ids.kind.compare(id_of(node - 1), id).is_lt())
            };
            rises_to(&starts, ids.count, bytes.len() as u64) && holds_for_all(ids.count, is_sound)
        }
    };
    require(file, are_sound, ID_TABLE, "the ids are malformed or out of order")
}

/// Whether the loops are at distinct nodes of the graph, in order, and have valid weights.
fn loops_are_sound(loops: &[Loop], adjacency: &Adjacency) -> bool {
    let is_sound = |&Loop { node, weight }: &Loop| {
        let weight_fits = if adjacency.is_weighted() { is_valid_weight(weight) } else { weight == 1.0 };
        node < adjacency.nodes as u64 && weight_fits
    };
    loops.is_sorted_by(|a, b| a.node < b.node) && loops.iter().all(is_sound)
}

/// Checks that every arc has a direction, that exactly its directions have weights, and that the two arcs of an edge
/// agree on both. Two arcs that agree cancel in the exclusive or of all arcs' hashes.
fn check_directions(file: &GraphFile, adjacency: &Adjacency, directions: Directions, context: &Context) -> Result<()> {
    let is_in_range = |weight: f64| weight.is_sign_positive() && weight * adjacency.scale <= MAX_SCALED_WEIGHT;
    // A chunk has no hash if one of its arcs is unsound.
    let hash_chunk = |buffer: &mut RowBuffer, nodes: Range<u32>| {
        let mut hash = 0;
        let mut are_sound = true;
        for node in nodes.clone() {
            for (arc, &target) in adjacency.arcs(node).zip(adjacency.row(node, buffer).targets) {
                let pair @ ArcPair { outward, inward } = directions.of_arc(arc);
                let [upward, downward] = if node < target { [outward, inward] } else { [inward, outward] };
                let edge = u64::from(node.min(target)) << 32 | u64::from(node.max(target));
                hash ^= scramble(scramble(edge ^ upward.to_bits()) ^ downward.to_bits());
                let arrows = Arrows::of_row(directions.arrows, arc).get(0);
                let are_weights_sound = || pair.bits() == arrows && is_in_range(outward) && is_in_range(inward);
                are_sound &= arrows != 0 && (directions.weights.is_none() || are_weights_sound());
            }
        }
        if let Some(weights) = directions.weights {
            file.done_with(&weights[arcs_of_chunk(adjacency, &nodes)], context);
        }
        are_sound.then_some(hash)
    };
    let section = if directions.weights.is_some() { DIRECTION_WEIGHTS } else { ARROWS };
    let mut asymmetry = 0;
    adjacency.scan(context, "Checking directions", hash_chunk, |hash| {
        asymmetry ^= hash.unwrap_or(0);
        require(
            file,
            hash.is_some(),
            section,
            "an arc has no direction, or a weight that is out of range, or disagrees with the arrows",
        )
    })?;
    require(file, asymmetry == 0, section, "a direction, or its weight, differs between its two ends")
}

/// What some rows add up to, for comparison with the summary.
#[derive(Default)]
struct Totals {
    /// The exclusive or of a hash of every arc, in which the two arcs of an edge cancel.
    asymmetry: u64,
    max_degree: u64,
    isolated: u64,
    weight: f64,
    max_weight: f64,
}

encode_fields!(Totals { asymmetry, max_degree, isolated, weight, max_weight });

impl Totals {
    fn add(&mut self, other: &Totals) {
        self.asymmetry ^= other.asymmetry;
        self.max_degree = self.max_degree.max(other.max_degree);
        self.isolated += other.isolated;
        self.weight += other.weight;
        self.max_weight = self.max_weight.max(other.max_weight);
    }

    fn agree_with(&self, summary: &Summary) -> bool {
        self.max_degree == summary.max_degree
            && self.isolated == summary.isolated
            && self.max_weight == summary.max_weight
            && summary.total_weight.is_finite()
            && (self.weight - summary.total_weight).abs() <= WEIGHT_TOLERANCE * summary.total_weight
    }
}

/// Checks the rows of a chunk, and returns their totals, loops included.
fn check_rows(adjacency: &Adjacency, loops: &[Loop], nodes: Range<u32>, buffer: &mut Vec<u32>) -> Result<Totals> {
    let mut totals = Totals::default();
    let first_loop = loops.partition_point(|edge| edge.node < u64::from(nodes.start));
    let mut loops = loops[first_loop..].iter().peekable();
    for node in nodes {
        let mut row = check_row(adjacency, node, buffer).map_err(|cause| damaged_row(adjacency, node, cause))?;
        if let Some(own_loop) = loops.next_if(|edge| edge.node == u64::from(node)) {
            row.max_degree += 2;
            row.weight += own_loop.weight;
            row.max_weight = row.max_weight.max(own_loop.weight);
        }
        row.isolated = u64::from(row.max_degree == 0);
        totals.add(&row);
    }
    Ok(totals)
}

/// Returns the totals of one row, or what is wrong with it.
#[inline(always)]
fn check_row(adjacency: &Adjacency, node: u32, buffer: &mut Vec<u32>) -> Result<Totals, &'static str> {
    let arcs = adjacency.arcs(node);
    let targets = match &adjacency.rows {
        Rows::Plain { targets, .. } | Rows::Level { words: targets, .. } => &targets[arcs.clone()],
        Rows::Packed { byte_starts, bytes, .. } => {
            let start = byte_starts.get(node as usize) as usize;
            let end = byte_starts.get(node as usize + 1) as usize;
            if packed::decode(node, arcs.len(), &bytes[start..], buffer) != Some(end - start) {
                return Err("cannot be decoded");
            }
            &buffer[..arcs.len()]
        }
    };
    let weights = adjacency.weights.map(|weights| &weights[arcs]);
    let mut row = Totals { max_degree: targets.len() as u64, ..Totals::default() };
    let mut is_in_order = true;
    let mut min_next = 0;
    for (index, &target) in targets.iter().enumerate() {
        let weight = weights.map_or(1.0, |weights| weights[index]);
        is_in_order &= (target != node) & (u64::from(target) >= min_next);
        min_next = u64::from(target) + 1;
        let pair = scramble(u64::from(node.min(target)) << 32 | u64::from(node.max(target)));
        row.asymmetry ^= if weights.is_some() { scramble(pair ^ weight.to_bits()) } else { pair };
    }
    if !is_in_order || min_next > adjacency.nodes as u64 {
        return Err("has neighbours out of order or range");
    }
    // An edge's weight is counted at its lower end.
    let first_higher = targets.partition_point(|&target| target < node);
    match weights {
        None => {
            row.weight = (targets.len() - first_higher) as f64;
            row.max_weight = targets.len().min(1) as f64;
        }
        Some(weights) if weights.iter().copied().all(is_valid_weight) => {
            row.weight = weights[first_higher..].iter().sum();
            row.max_weight = weights.iter().copied().fold(0.0, f64::max);
        }
        Some(_) => return Err("has a weight that is not positive and finite"),
    }
    Ok(row)
}

fn damaged_row(adjacency: &Adjacency, node: u32, cause: &str) -> Error {
    let stored = adjacency.stored(node as usize..node as usize + 1).next().unwrap_or_default();
    adjacency.file.damaged(stored, &format!("row {node} {cause}"))
}
