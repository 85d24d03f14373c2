//! Verifies a graph file. Kernels index by what they read, so they rely on all of this.

use std::ops::Range;

use rayon::prelude::*;

use crate::codec::encode_fields;
use crate::context::Context;
use crate::error::Result;
use crate::graph::access::adjacency::{Adjacency, Rows};
use crate::graph::format::arrows::{Arrows, INWARD, OUTWARD};
use crate::graph::format::file::{ARC_STARTS, ARROWS, BYTE_STARTS, Graph, ID_TABLE, LOOPS, Loop, ROWS, SIZES, SUMMARY};
use crate::graph::format::ids::{IdKind, NUMBER_LIMIT, Table, is_integer};
use crate::graph::{RowBuffer, packed};
use crate::parallel::scramble;
use crate::storage::{Ascending, Tag};

pub(crate) fn check(graph: &Graph, context: &Context) -> Result<()> {
    graph.agree_with_peers(context)?;
    // Each process checks the bytes of its own copy. What they mean is then the same for all.
    graph.file.check_all(context)?;
    let adjacency = graph.unchecked_adjacency()?;
    check_starts(graph, &adjacency)?;
    check_ids(graph)?;
    require(graph, graph.unchecked_sizes()?.is_none_or(|sizes| !sizes.contains(&0)), SIZES, "a node has size 0")?;
    let loops = graph.loops()?;
    let loops_are_sound = loops.is_sorted_by(|a, b| a.node < b.node)
        && loops.iter().all(|found| {
            let weight_fits = if adjacency.is_weighted() { is_weight(found.weight) } else { found.weight == 1.0 };
            found.node < graph.summary.nodes && weight_fits
        });
    require(graph, loops_are_sound, LOOPS, "a loop is out of order or range")?;

    let mut totals = Totals::default();
    let check_chunk = |buffer: &mut Vec<u32>, nodes| check_rows(&adjacency, loops, nodes, buffer);
    adjacency.map_reduce(context, "Checking edges", check_chunk, |found| {
        totals.add(&found?);
        Ok(())
    })?;
    require(graph, totals.asymmetry == 0, ROWS, "an edge differs between its two ends")?;
    graph.arrows()?.map_or(Ok(()), |arrows| check_arrows(graph, &adjacency, arrows, context))?;
    let stored = &graph.summary;
    let summary_agrees = (totals.max_degree, totals.isolated) == (stored.max_degree, stored.isolated)
        && totals.max_weight == stored.max_weight
        && stored.total_weight.is_finite()
        && (totals.weight - stored.total_weight).abs() <= 1e-6 * stored.total_weight;
    require(graph, summary_agrees, SUMMARY, "the summary disagrees with the edges")
}

fn require(graph: &Graph, holds: bool, section: &Tag, cause: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(graph.file.damaged(graph.file.section(section)?, cause)) }
}

fn is_weight(weight: f64) -> bool {
    weight > 0.0 && weight.is_finite()
}

fn all(count: usize, holds: impl Fn(usize) -> bool + Sync + Send) -> bool {
    (0..count).into_par_iter().with_min_len(1 << 14).all(holds)
}

/// Whether a table of `count + 1` values rises from 0 to `end`.
fn rises(table: &Ascending, count: usize, end: u64) -> bool {
    table.is_sound()
        && table.get(0) == 0
        && table.get(count) == end
        && all(count, |at| table.get(at) <= table.get(at + 1))
}

fn check_starts(graph: &Graph, adjacency: &Adjacency) -> Result<()> {
    const CAUSE: &str = "the row starts are out of order or range";
    let (nodes, arcs) = (adjacency.nodes, graph.summary.arcs);
    match &adjacency.rows {
        Rows::Plain { arc_starts, .. } | Rows::Level { arc_starts, .. } => {
            require(graph, arc_starts[0] == 0 && arc_starts[nodes] == arcs && arc_starts.is_sorted(), ARC_STARTS, CAUSE)
        }
        Rows::Packed { arc_starts, byte_starts, bytes } => {
            let end = bytes.len().checked_sub(packed::PADDING.len());
            require(graph, end.is_some_and(|end| rises(byte_starts, nodes, end as u64)), BYTE_STARTS, CAUSE)?;
            // Bounding the arcs by the bytes also bounds the buffer that a row is decoded to.
            let fit = arcs / packed::LONGEST_RUN as u64 <= bytes.len() as u64;
            require(graph, fit && rises(arc_starts, nodes, arcs), ARC_STARTS, CAUSE)
        }
    }
}

/// Each arc has a direction, and the two arcs of an edge cancel in a hash if they agree on it.
fn check_arrows(graph: &Graph, adjacency: &Adjacency, arrows: &[u8], context: &Context) -> Result<()> {
    let hash_rows = |buffer: &mut RowBuffer, nodes: Range<u32>| {
        let (mut sum, mut is_sound) = (0, true);
        for node in nodes {
            let arrows = Arrows::of_row(arrows, adjacency.arcs(node).start);
            for (at, &target) in adjacency.row(node, buffer).targets.iter().enumerate() {
                let (key, direction) = (u64::from(node) << 32 | u64::from(target), arrows.get(at));
                let hash = |bit: u8, key: u64| if direction & bit != 0 { scramble(key) } else { 0 };
                (sum, is_sound) =
                    (sum ^ hash(OUTWARD, key) ^ hash(INWARD, key.rotate_left(32)), is_sound && direction != 0);
            }
        }
        (sum, is_sound)
    };
    let mut total = 0;
    adjacency.scan(context, "Checking directions", hash_rows, |(sum, is_sound)| {
        total ^= sum;
        require(graph, is_sound, ARROWS, "an arc has no direction")
    })?;
    require(graph, total == 0, ARROWS, "an edge's direction differs between its two ends")
}

fn check_ids(graph: &Graph) -> Result<()> {
    let ids = graph.unchecked_ids()?;
    let sound = match ids.table {
        Table::Range { .. } => return Ok(()),
        Table::Numbers(numbers) => {
            let is_sound = |at| numbers.get(at) < NUMBER_LIMIT && (at == 0 || numbers.get(at - 1) < numbers.get(at));
            numbers.is_sound() && all(ids.count, is_sound)
        }
        Table::Text { starts, bytes } => {
            let id = |at| &bytes[starts.get(at) as usize..starts.get(at + 1) as usize];
            let is_sound = |at| {
                let well_formed =
                    if ids.kind == IdKind::Text { str::from_utf8(id(at)).is_ok() } else { is_integer(id(at)) };
                well_formed && !id(at).is_empty() && (at == 0 || ids.kind.compare(id(at - 1), id(at)).is_lt())
            };
            rises(&starts, ids.count, bytes.len() as u64) && all(ids.count, is_sound)
        }
    };
    require(graph, sound, ID_TABLE, "the ids are malformed or out of order")
}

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
}

fn check_rows(adjacency: &Adjacency, loops: &[Loop], nodes: Range<u32>, buffer: &mut Vec<u32>) -> Result<Totals> {
    let mut totals = Totals::default();
    let mut loops = loops[loops.partition_point(|found| found.node < u64::from(nodes.start))..].iter().peekable();
    for node in nodes {
        let stored = || adjacency.stored(node as usize..node as usize + 1).next().unwrap_or_default();
        let fault = |cause| adjacency.file.damaged(stored(), &format!("row {node} {cause}"));
        let arcs = adjacency.arcs(node);
        let targets = match &adjacency.rows {
            Rows::Plain { targets, .. } | Rows::Level { words: targets, .. } => &targets[arcs.clone()],
            Rows::Packed { byte_starts, bytes, .. } => {
                let (start, end) =
                    (byte_starts.get(node as usize) as usize, byte_starts.get(node as usize + 1) as usize);
                if packed::decode(node, arcs.len(), &bytes[start..], buffer) != Some(end - start) {
                    return Err(fault("cannot be decoded"));
                }
                &buffer[..arcs.len()]
            }
        };
        let weights = adjacency.weights.map(|weights| &weights[arcs]);
        let (mut sound, mut least_next) = (true, 0);
        for (index, &target) in targets.iter().enumerate() {
            let weight = weights.map_or(1.0, |weights| weights[index]);
            sound &= (target != node) & (u64::from(target) >= least_next);
            least_next = u64::from(target) + 1;
            let pair = scramble(u64::from(node.min(target)) << 32 | u64::from(node.max(target)));
            totals.asymmetry ^= if weights.is_some() { scramble(pair ^ weight.to_bits()) } else { pair };
        }
        if !sound || least_next > adjacency.nodes as u64 {
            return Err(fault("has neighbours out of order or range"));
        }
        let upward = targets.partition_point(|&target| target < node);
        let mut row = Totals { max_degree: targets.len() as u64, ..Totals::default() };
        (row.weight, row.max_weight) = match weights {
            None => ((targets.len() - upward) as f64, targets.len().min(1) as f64),
            Some(weights) if weights.iter().copied().all(is_weight) => {
                (weights[upward..].iter().sum(), weights.iter().copied().fold(0.0, f64::max))
            }
            Some(_) => return Err(fault("has a weight that is not positive and finite")),
        };
        if let Some(found) = loops.next_if(|found| found.node == u64::from(node)) {
            row.max_degree += 2;
            row.weight += found.weight;
            row.max_weight = row.max_weight.max(found.weight);
        }
        row.isolated = u64::from(row.max_degree == 0);
        totals.add(&row);
    }
    Ok(totals)
}
