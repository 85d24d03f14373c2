use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::graph::RowBuffer;
use crate::graph::access::adjacency::Weights;
use crate::testing::{context, random, seeded};

type Listing = (String, String, f64);

fn build(listings: &[Listing], options: BuildOptions, context: &Context) -> Graph {
    let mut builder = Builder::new(context, Numbering::Named, true, options);
    for part in listings.chunks(500) {
        let mut batch = EdgeBatch::default();
        if part.iter().any(|(a, b, _)| a.parse::<u32>().is_err() || b.parse::<u32>().is_err()) {
            batch.names = Some(Names::default());
        }
        for (a, b, weight) in part {
            let number = |id: &String| {
                batch.names.as_mut().map_or_else(|| id.parse().unwrap(), |names| names.number(id.as_bytes()))
            };
            let ends = [a, b].map(number);
            batch.push(ends, Some(*weight));
        }
        builder.add(batch).unwrap();
    }
    builder.finish(None).unwrap().0
}

fn arcs_of(graph: &Graph, context: &Context) -> BTreeMap<(String, String), f64> {
    let ids: Vec<String> = graph.node_ids(context).unwrap().collect();
    let (adjacency, mut buffer, mut arcs) = (graph.adjacency(context).unwrap(), RowBuffer::default(), BTreeMap::new());
    for (node, id) in (0..).zip(&ids) {
        let row = adjacency.row(node, &mut buffer);
        let Weights::Input(weights, _) = row.weights else { panic!("the graph lost its weights") };
        arcs.extend(
            row.targets.iter().zip(weights).map(|(&to, &weight)| ((id.clone(), ids[to as usize].clone()), weight)),
        );
    }
    let loops = graph.loops().unwrap().iter().map(|found| (&ids[found.node as usize], found.weight));
    arcs.extend(loops.map(|(id, weight)| ((id.clone(), id.clone()), weight)));
    arcs
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn agrees_with_a_map_for_any_ids_budget_and_order(
        seed: u64,
        lines in 0..20_000usize,
        (nodes, stride) in (1..5000i64, prop::sample::select(vec![1i64, 3, 100_003, -7])),
        late_text: bool,
        duplicates in prop::sample::select(vec![Duplicates::Sum, Duplicates::Max, Duplicates::Min]),
        loops in prop::sample::select(vec![Loops::Drop, Loops::Keep]),
        layout in prop::sample::select(vec![Layout::Packed, Layout::Plain]),
    ) {
        let mut random = random(seed);
        let mut listings: Vec<Listing> = Vec::new();
        for _ in 0..lines {
            let [a, b] = [(); 2].map(|()| (random.random_range(0..nodes) * stride).to_string());
            listings.push((a, b, f64::from(random.random_range(0..40)) / 8.0));
        }
        listings.extend(late_text.then(|| ("late".into(), "0".into(), 1.0)));

        let mut expected = BTreeMap::new();
        for (a, b, weight) in listings.iter().filter(|(a, b, weight)| *weight > 0.0 && (a != b || loops == Loops::Keep)) {
            for pair in BTreeSet::from([(a.clone(), b.clone()), (b.clone(), a.clone())]) {
                let merge = |so_far: &mut f64| *so_far = match duplicates {
                    Duplicates::Sum => *so_far + weight,
                    Duplicates::Max => so_far.max(*weight),
                    _ => so_far.min(*weight),
                };
                expected.entry(pair).and_modify(merge).or_insert(*weight);
            }
        }
        let named: BTreeSet<String> = listings.iter().flat_map(|(a, b, _)| [a.clone(), b.clone()]).collect();
        let mut ids = Vec::from_iter(named);
        if !late_text {
            ids.sort_by_key(|id| id.parse::<i64>().unwrap());
        }

        let (roomy, options) = (context(2), BuildOptions { layout, duplicates, loops, ..BuildOptions::default() });
        let graph = build(&listings, options, &roomy);
        crate::graph::format::check::check(&graph, &roomy).unwrap();
        prop_assert_eq!(graph.node_ids(&roomy).unwrap().collect::<Vec<_>>(), ids);
        prop_assert_eq!(arcs_of(&graph, &roomy), expected);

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
    let encode = |(): &mut (), nodes: &std::ops::Range<usize>| {
        let mut batch = empty_batch.clone();
        for node in nodes.start as u32..nodes.end as u32 {
            batch.push_row(
                node,
                (group_of(node).start..node).chain(node + 1..group_of(node).end).map(|other| (other, 1.0)),
            );
        }
        batch
    };
    crate::parallel::in_order(&crate::parallel::ranges(CLIQUE as usize + 3, 64), encode, |_, batch| {
        writer.append(&batch)
    })
    .unwrap();
    let graph = writer.finish(IdWriter::range(0, CLIQUE + 3, &context)).unwrap();
    assert_eq!(graph.info().edges, u64::from(CLIQUE) * u64::from(CLIQUE - 1) / 2 + 3);

    let adjacency = graph.adjacency(&context).unwrap();
    assert!(adjacency.arc_start(CLIQUE as usize - 1) > 1 << 32);
    assert!(adjacency.row(CLIQUE - 1, &mut RowBuffer::default()).targets.iter().copied().eq(0..CLIQUE - 1));
    let pieces = crate::graph::components_within(&adjacency, &vec![0; CLIQUE as usize + 3], &context).unwrap();
    assert!(pieces.into_iter().eq((0..CLIQUE + 3).map(|node| group_of(node).start)));
}
