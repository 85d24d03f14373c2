//! Removes edges from a graph and adds others, in one pass that merges the rows of the three.
//!
//! The changes are graphs of their own. Memory: 16 bytes for each node that they name.

use std::ops::Range;

use itertools::{EitherOrBoth, Itertools};

use super::directions::DirectionSections;
use super::id_union::{IdUnion, find_all};
use super::row_batch::RowBatch;
use crate::context::Context;
use crate::error::{Error, Result, excerpt};
use crate::graph::access::adjacency::ArcLister;
use crate::graph::{
    Adjacency, ArcPair, Duplicates, Graph, GraphInfo, GraphWriter, Layout, Loop, NO_NODE, Names, Ranked, RowBuffer,
    StoredDirections,
};
use crate::storage::Output;

/// What an update did. Where directions are kept, each counts as an edge.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, derive_more::AddAssign)]
#[non_exhaustive]
pub struct UpdateCounts {
    /// The edges that were removed.
    pub removed: u64,
    /// The edges that were to be removed, and were not there.
    pub absent: u64,
    /// The edges that were added and are new.
    pub added: u64,
    /// The edges that were added, and merged with one that was there.
    pub repeated: u64,
    /// The ids that are new.
    pub new_nodes: u64,
    /// The nodes that have lost their last edge. They stay.
    pub emptied_nodes: u64,
}

/// An arc or a loop. Without kept directions, and in a loop, it leads outward only.
#[derive(Clone, Copy)]
struct Link {
    target: u32,
    weight: f64,
    directions: ArcPair,
}

impl Link {
    fn ways(self) -> [f64; 2] {
        [self.directions.outward, self.directions.inward]
    }

    fn count_ways(self) -> u64 {
        self.ways().iter().filter(|&&weight| weight > 0.0).count() as u64
    }
}

/// The rows of one of the three graphs.
struct Rows<'a> {
    adjacency: Adjacency<'a>,
    loops: &'a [Loop],
    directions: Option<StoredDirections<'a>>,
}

impl<'a> Rows<'a> {
    fn of(graph: &'a Graph, context: &Context) -> Result<Self> {
        let directions = StoredDirections::of(graph, context)?;
        Ok(Rows { adjacency: graph.adjacency(context)?, loops: graph.loops()?, directions })
    }

    /// Lists a row under other numbers, in order. A target that gets `NO_NODE` is left out.
    fn list(&self, node: u32, renumber: impl Fn(u32) -> u32, lister: &mut ArcLister, links: &mut Vec<Link>) {
        let mut arcs = self.adjacency.arcs(node);
        let link_to = |&(target, weight): &(u32, f64)| {
            let arc = if target == node { None } else { arcs.next() };
            let directions = self.directions.zip(arc).map(|(all, arc)| all.of_arc(arc));
            Link {
                target: renumber(target),
                weight,
                directions: directions.unwrap_or(ArcPair { outward: weight, inward: 0.0 }),
            }
        };
        links.extend(
            lister.list(&self.adjacency, node, self.loops).iter().map(link_to).filter(|it| it.target != NO_NODE),
        );
        links.sort_unstable_by_key(|link| link.target);
    }
}

/// The edges to add or to remove.
struct Change<'a> {
    rows: Rows<'a>,
    /// The number in the new graph of each node, or `NO_NODE`.
    numbers: Vec<u32>,
    /// The nodes that have one, in that order.
    in_order: Vec<u32>,
}

impl<'a> Change<'a> {
    fn new(graph: &'a Graph, numbers: Vec<u32>, context: &Context) -> Result<Self> {
        let mut in_order = Vec::from_iter((0..numbers.len() as u32).filter(|&node| numbers[node as usize] != NO_NODE));
        in_order.sort_by_key(|&node| numbers[node as usize]);
        Ok(Change { rows: Rows::of(graph, context)?, numbers, in_order })
    }

    /// The nodes that have this number in the new graph, or a later one.
    fn nodes_from(&self, number: u32) -> &[u32] {
        &self.in_order[self.in_order.partition_point(|&node| self.numbers[node as usize] < number)..]
    }

    #[inline]
    fn is_next(&self, nodes: &[u32], number: u32) -> bool {
        nodes.first().is_some_and(|&node| self.numbers[node as usize] == number)
    }

    /// Lists the row of the first of `nodes` if it has this number, and moves past it.
    fn take_row(&self, nodes: &mut &[u32], number: u32, lister: &mut ArcLister, links: &mut Vec<Link>) {
        links.clear();
        if self.is_next(nodes, number) {
            self.rows.list(nodes[0], |target| self.numbers[target as usize], lister, links);
            *nodes = &nodes[1..];
        }
    }

    /// The number of edges, each direction that is kept counting as one.
    fn count_edges(&self) -> u64 {
        let arcs = self.rows.adjacency.arc_count();
        let outward = |all: StoredDirections| (0..arcs as usize).filter(|&arc| all.of_arc(arc).outward > 0.0).count();
        self.rows.loops.len() as u64 + self.rows.directions.map_or(arcs / 2, |all| outward(all) as u64)
    }
}

/// The new rows of a chunk.
struct Merged {
    batch: RowBatch,
    /// Those of each arc, if they are kept.
    directions: Vec<ArcPair>,
    counts: UpdateCounts,
    /// The first edge that was added and was there.
    first_repeat: Option<[u32; 2]>,
}

/// The buffers of a thread. Each graph needs a lister of its own.
#[derive(Default)]
struct Scratch {
    buffer: RowBuffer,
    listers: [ArcLister; 3],
    links: [Vec<Link>; 3],
    merged: Vec<Link>,
    targets: Vec<u32>,
}

struct Merger<'a> {
    old: Rows<'a>,
    ids: &'a IdUnion<'a>,
    added: Change<'a>,
    removed: Change<'a>,
    duplicates: Duplicates,
    empty_batch: RowBatch,
}

impl Merger<'_> {
    /// Makes the rows of some old nodes, and of the new ones between them and the next.
    fn merge_chunk(&self, nodes: Range<u32>, scratch: &mut Scratch) -> Merged {
        let Merger { old, ids, added, removed, .. } = self;
        let old_count = old.adjacency.node_count() as u32;
        let first = if nodes.start == 0 { 0 } else { ids.of_old(nodes.start) };
        let end = if nodes.end == old_count { old_count + ids.new_nodes() as u32 } else { ids.of_old(nodes.end) };
        let batch = self.empty_batch.clone();
        let mut out = Merged { batch, directions: Vec::new(), counts: UpdateCounts::default(), first_repeat: None };
        let [mut to_add, mut to_remove] = [added.nodes_from(first), removed.nodes_from(first)];
        let mut nodes = nodes.peekable();
        let is_bare = old.directions.is_none() && old.loops.is_empty() && !old.adjacency.is_weighted();
        for number in first..end {
            let node = nodes.next_if(|&node| ids.of_old(node) == number);
            let is_changed = added.is_next(to_add, number) || removed.is_next(to_remove, number);
            if let Some(node) = node.filter(|_| is_bare && !is_changed) {
                self.copy_row(node, number, &mut scratch.buffer, &mut out.batch);
                continue;
            }
            let Scratch { buffer, listers: [lister, adder, remover], links: [had, adds, removals], merged, targets } =
                scratch;
            added.take_row(&mut to_add, number, adder, adds);
            removed.take_row(&mut to_remove, number, remover, removals);
            if let Some(node) = node.filter(|_| is_bare && adds.iter().all(|link| link.target != number)) {
                targets.clear();
                targets.extend(old.adjacency.row(node, buffer).targets.iter().map(|&target| ids.of_old(target)));
                change_bare_row(number, targets, [removals, adds], &mut out);
                continue;
            }
            had.clear();
            node.into_iter().for_each(|node| old.list(node, |target| ids.of_old(target), lister, had));
            let had_edges = !had.is_empty();
            remove(number, had, removals, &mut out.counts);
            merged.clear();
            let pairs = had.iter().merge_join_by(adds.iter(), |a, b| a.target.cmp(&b.target));
            merged.extend(pairs.map(|pair| self.add(number, pair, &mut out)));
            out.counts.emptied_nodes += u64::from(had_edges && merged.is_empty());
            out.batch.push_row(number, merged.iter().map(|link| (link.target, link.weight)));
            if old.directions.is_some() {
                out.directions.extend(merged.iter().filter(|link| link.target != number).map(|link| link.directions));
            }
        }
        out
    }

    /// Copies a row that has only targets. Packed ones count from their node, so mostly the bytes stay as they are.
    #[inline]
    fn copy_row(&self, node: u32, number: u32, buffer: &mut RowBuffer, batch: &mut RowBatch) {
        let (targets, packed) = self.old.adjacency.row_with_bytes(node, buffer);
        let keeps_distance = |target: Option<&u32>| target.is_none_or(|&it| self.ids.of_old(it) - it == number - node);
        if !(keeps_distance(targets.first())
            && keeps_distance(targets.last())
            && batch.push_packed(number, targets.len(), packed))
        {
            batch.push_row(number, targets.iter().map(|&target| (self.ids.of_old(target), 1.0)));
        }
    }

    /// Merges an arc that is there, one that is added, or both.
    fn add(&self, node: u32, pair: EitherOrBoth<&Link, &Link>, out: &mut Merged) -> Link {
        let merge = |old: f64, new: f64| match self.duplicates {
            _ if old == 0.0 || new == 0.0 => old + new,
            Duplicates::Sum if self.old.adjacency.is_weighted() => old + new,
            Duplicates::Min => old.min(new),
            _ => old.max(new),
        };
        let (old, new) = match pair {
            EitherOrBoth::Left(&link) => return link,
            EitherOrBoth::Right(&new) => (Link { weight: 0.0, directions: ArcPair::default(), ..new }, new),
            EitherOrBoth::Both(&old, &new) => {
                out.first_repeat.get_or_insert([node, new.target]);
                (old, new)
            }
        };
        let [outward, inward] = [0, 1].map(|way| merge(old.ways()[way], new.ways()[way]));
        let link = Link { weight: merge(old.weight, new.weight), directions: ArcPair { outward, inward }, ..new };
        if node <= link.target {
            let added = link.count_ways() - old.count_ways();
            out.counts.added += added;
            out.counts.repeated += new.count_ways() - added;
        }
        link
    }
}

/// Changes a row that has only targets. Most changes are a few arcs in a long row, so the others are not looked at.
fn change_bare_row(node: u32, targets: &mut Vec<u32>, [removals, adds]: [&[Link]; 2], out: &mut Merged) {
    let had_edges = !targets.is_empty();
    let places = Vec::from_iter(removals.iter().filter_map(|link| targets.binary_search(&link.target).ok()));
    out.counts.removed += places.iter().filter(|&&place| node < targets[place]).count() as u64;
    for (gap, (start, end)) in (1..).zip(places.iter().copied().chain([targets.len()]).tuple_windows()) {
        targets.copy_within(start + 1..end, start + 1 - gap);
    }
    let kept = targets.len() - places.len();
    targets.truncate(kept);
    for &Link { target, .. } in adds {
        if targets[..kept].binary_search(&target).is_ok() {
            out.first_repeat.get_or_insert([node, target]);
            out.counts.repeated += u64::from(node < target);
        } else {
            out.counts.added += u64::from(node < target);
            targets.push(target);
        }
    }
    if targets.len() > kept {
        // This merges the two sorted runs.
        targets.sort();
    }
    out.counts.emptied_nodes += u64::from(had_edges && targets.is_empty());
    out.batch.push_row(node, targets.iter().map(|&target| (target, 1.0)));
}

/// Takes directions out of the row of `node`. An edge that keeps one of its two weighs what that one does.
fn remove(node: u32, row: &mut Vec<Link>, removals: &[Link], counts: &mut UpdateCounts) {
    for removal in removals {
        let Ok(place) = row.binary_search_by_key(&removal.target, |link| link.target) else { continue };
        let old = row[place];
        let [outward, inward] = [0, 1].map(|way| if removal.ways()[way] > 0.0 { 0.0 } else { old.ways()[way] });
        let rest = Link { weight: outward + inward, directions: ArcPair { outward, inward }, ..old };
        if rest.count_ways() < old.count_ways() {
            row[place] = rest;
            counts.removed += if node <= old.target { old.count_ways() - rest.count_ways() } else { 0 };
        }
    }
    row.retain(|link| link.weight > 0.0);
}

impl Graph {
    /// Writes this graph without the edges of `removed` and then with those of `added` to the draft of `output`.
    ///
    /// Both must keep directions if this graph does, and `added` must have weights if and only if this graph has.
    pub(crate) fn updated(
        &self,
        [removed, added]: [&Graph; 2],
        duplicates: Duplicates,
        layout: Layout,
        output: &Output,
        context: &Context,
    ) -> Result<(Graph, UpdateCounts)> {
        let GraphInfo { weighted, directed, .. } = self.info();
        if let Some(stored) = self.file.directions()?
            && stored.share_a_weight(self.adjacency(context)?.weights)
        {
            let cause = "this graph file of version 1 has one weight for both directions; convert its source again";
            return Err(Error::Impossible(cause.into()));
        }
        let old_ids = self.ids(context)?;
        let Some(ids) = IdUnion::new(old_ids, added.ids(context)?) else {
            let (larger, new_nodes) = self.with_nodes_of(added, context)?;
            let (graph, counts) = larger.updated([removed, added], duplicates, layout, output, context)?;
            return Ok((graph, UpdateCounts { new_nodes, ..counts }));
        };
        let id_writer = ids.write(self.node_sizes(context)?, context)?;
        let mut numbers = find_all(old_ids, removed.ids(context)?);
        numbers.iter_mut().filter(|node| **node != NO_NODE).for_each(|node| *node = ids.of_old(*node));
        let mut writer = GraphWriter::new(context, layout, weighted, Some(output))?;
        writer.directions = directed.then(|| DirectionSections::new(weighted, context));
        let merger = Merger {
            old: Rows::of(self, context)?,
            added: Change::new(added, ids.of_further.clone(), context)?,
            removed: Change::new(removed, numbers, context)?,
            ids: &ids,
            duplicates,
            empty_batch: writer.batch(),
        };
        let mut counts = UpdateCounts { new_nodes: ids.new_nodes(), ..UpdateCounts::default() };
        let mut first_repeat = None;
        let mut append = |merged: Merged| {
            counts += merged.counts;
            first_repeat = first_repeat.or(merged.first_repeat);
            if let Some(sections) = &mut writer.directions {
                merged.directions.into_iter().try_for_each(|pair| sections.push(pair))?;
            }
            writer.append(&merged.batch)
        };
        if old_ids.count == 0 {
            append(merger.merge_chunk(0..0, &mut Scratch::default()))?;
        } else {
            let merge = |scratch: &mut Scratch, nodes| merger.merge_chunk(nodes, scratch);
            merger.old.adjacency.scan(context, "Merging the changes", merge, append)?;
        }
        counts.absent = merger.removed.count_edges() - counts.removed;
        let graph = writer.finish(id_writer)?;
        if let Some(pair) = first_repeat.filter(|_| duplicates == Duplicates::Error) {
            let ids = graph.ids(context)?;
            let [a, b] = pair.map(|node| excerpt(ids.text(node as usize).as_bytes()));
            let cause = format!("the graph has the pair {a}, {b} already; --duplicates sum, max or min merges repeats");
            return Err(Error::Impossible(cause));
        }
        Ok((graph, counts))
    }

    /// Builds a temporary copy that also has the nodes of `other`, and counts those that are new.
    fn with_nodes_of(&self, other: &Graph, context: &Context) -> Result<(Graph, u64)> {
        let [own, others] = [self.ids(context)?, other.ids(context)?];
        let mut names = Names::default();
        let mut digits = itoa::Buffer::new();
        (0..own.count).for_each(|node| names.push_unindexed(own.get(node, &mut digits)));
        for node in find_all(own, others).into_iter().positions(|node| node == NO_NODE) {
            names.push_unindexed(others.get(node, &mut digits));
        }
        let ranked = Ranked::new(names.len(), |node| names.get(node), context)?;
        Ok((self.renamed(ranked, Layout::Packed, None, context)?, (names.len() - own.count) as u64))
    }
}
