//! Checks the builder against a map of pairs, and the writer on a graph of more than 2^32 arcs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rand::RngExt;

use crate::context::Context;
use crate::graph::access::adjacency::ArcLister;
use crate::graph::format::check::check;
use crate::graph::{
    BuildOptions, Builder, Duplicates, EdgeBatch, Graph, GraphWriter, IdWriter, Layout, Loops, Numbering, RowBuffer,
    components_within,
};
use crate::parallel::{in_order, ranges};
use crate::testing::*;

/// One line of an edge list.
struct Listing {
    ids: [String; 2],
    weight: f64,
}

/// The weight of each arc, by the ids of its ends.
type ArcWeights = BTreeMap<[String; 2], f64>;

/// Builds a graph from batches that give their ids as numbers where they can, and else as text.
fn build(listings: &[Listing], options: BuildOptions, context: &Context) -> Graph {
    let mut builder = Builder::new(context, Numbering::Named, options);
    for part in listings.chunks(500) {
        let mut batch = EdgeBatch::default();
        let are_numbers = part.iter().flat_map(|listing| &listing.ids).all(|id| id.parse::<u32>().is_ok());
        for Listing { ids, weight } in part {
            if are_numbers {
                batch.push(ids.each_ref().map(|id| id.parse().unwrap()), Some(*weight));
            } else {
                batch.push_named(ids.each_ref().map(|id| id.as_bytes()), Some(*weight));
            }
        }
        builder.add(batch).unwrap();
    }
    builder.finish(None).unwrap().graph
}

/// Reads the arcs and the loops of a graph.
fn arcs_of(graph: &Graph, context: &Context) -> ArcWeights {
    assert!(graph.info().weighted, "the graph lost its weights");
    let ids: Vec<String> = graph.node_ids(context).unwrap().collect();
    let adjacency = graph.adjacency(context).unwrap();
    let mut lister = ArcLister::default();
    let mut arcs = ArcWeights::new();
    for (node, id) in (0..).zip(&ids) {
        for &(target, weight) in lister.list(&adjacency, node, graph.loops().unwrap()) {
            arcs.insert([id.clone(), ids[target as usize].clone()], weight);
        }
    }
    arcs
}

/// Works out the arcs and the loops that a graph should have.
fn expected_arcs(listings: &[Listing], options: BuildOptions) -> ArcWeights {
    let mut arcs = ArcWeights::new();
    for Listing { ids: [a, b], weight } in listings {
        if *weight == 0.0 || (a == b && options.loops == Loops::Drop) {
            continue;
        }
        let merge = |so_far: &mut f64| match options.duplicates {
            Duplicates::Sum => *so_far += weight,
            Duplicates::Max => *so_far = so_far.max(*weight),
            Duplicates::Min | Duplicates::Error => *so_far = so_far.min(*weight),
        };
        for ends in BTreeSet::from([[a.clone(), b.clone()], [b.clone(), a.clone()]]) {
            arcs.entry(ends).and_modify(merge).or_insert(*weight);
        }
    }
    arcs
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn agrees_with_a_map_for_any_ids_budget_and_order(
        seed: u64,
        lines in 0..20_000usize,
        nodes in 1..5000i64,
        stride in prop::sample::select(vec![1i64, 3, 100_003, -7]),
        late_text: bool,
        duplicates in prop::sample::select(vec![Duplicates::Sum, Duplicates::Max, Duplicates::Min]),
        loops in prop::sample::select(vec![Loops::Drop, Loops::Keep]),
        layout in prop::sample::select(vec![Layout::Packed, Layout::Plain]),
    ) {
        let mut random = random(seed);
        let mut listings: Vec<Listing> = Vec::new();
        for _ in 0..lines {
            let ids = std::array::from_fn(|_| (random.random_range(0..nodes) * stride).to_string());
            listings.push(Listing { ids, weight: f64::from(random.random_range(0..40)) / 8.0 });
        }
        if late_text {
            listings.push(Listing { ids: ["late".into(), "0".into()], weight: 1.0 });
        }
        let named: BTreeSet<String> = listings.iter().flat_map(|listing| listing.ids.clone()).collect();
        let mut ids = Vec::from_iter(named);
        if !late_text {
            ids.sort_by_key(|id| id.parse::<i64>().unwrap());
        }

        let roomy = context(2);
        let options = BuildOptions { layout, weighted: true, duplicates, loops, ..BuildOptions::default() };
        let graph = build(&listings, options, &roomy);
        check(&graph.file, &roomy).unwrap();
        prop_assert_eq!(graph.node_ids(&roomy).unwrap().collect::<Vec<_>>(), ids);
        prop_assert_eq!(arcs_of(&graph, &roomy), expected_arcs(&listings, options));

        listings.reverse();
        let from_spills = build(&listings, options, &context(1).with_any_memory(100 << 10));
        prop_assert!(from_spills.bytes() == graph.bytes());
    }
}

/// A clique of more than 2^32 arcs, which runs pack into 140 MB, and after it a triangle.
#[test]
fn arc_positions_past_32_bits_work() {
    const CLIQUE: u32 = 65_600;
    let context = context(2);
    let group_of = |node| if node < CLIQUE { 0..CLIQUE } else { CLIQUE..CLIQUE + 3 };
    let mut writer = GraphWriter::new(&context, Layout::Packed, false, None).unwrap();
    let empty_batch = writer.batch();
    let encode = |(): &mut (), nodes: &Range<usize>| {
        let mut batch = empty_batch.clone();
        for node in nodes.start as u32..nodes.end as u32 {
            batch.push_row(
                node,
                (group_of(node).start..node).chain(node + 1..group_of(node).end).map(|other| (other, 1.0)),
            );
        }
        batch
    };
    in_order(&ranges(CLIQUE as usize + 3, 64), encode, |_, batch| writer.append(&batch)).unwrap();
    let graph = writer.finish(IdWriter::range(0, CLIQUE + 3, &context)).unwrap();
    assert_eq!(graph.info().edges, u64::from(CLIQUE) * u64::from(CLIQUE - 1) / 2 + 3);

    let adjacency = graph.adjacency(&context).unwrap();
    assert!(adjacency.arc_start(CLIQUE as usize - 1) > 1 << 32);
    assert!(adjacency.row(CLIQUE - 1, &mut RowBuffer::default()).targets.iter().copied().eq(0..CLIQUE - 1));
    let components = components_within(&adjacency, &vec![0; CLIQUE as usize + 3], &context).unwrap();
    assert!(components.into_iter().eq((0..CLIQUE + 3).map(|node| group_of(node).start)));
}
