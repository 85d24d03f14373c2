//! Any combination of start, objective and constraints is refused by name, or keeps every promise.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use proptest::test_runner::TestRunner;

use super::tests::ALGORITHMS;
use super::*;
use crate::error::Error;
use crate::graph::{NodeWeights, PartialClustering};
use crate::testing::*;

const OBJECTIVES: [Objective; 10] = [
    Objective::Planted,
    Objective::Planted,
    Objective::Modularity,
    Objective::Modularity,
    Objective::Cpm,
    Objective::Map,
    Objective::Map,
    Objective::Bipartite,
    Objective::Superedges,
    Objective::None,
];

/// Random arcs and a path through all nodes. With `has_two_sides`, only those between an even and an odd node.
fn arcs(seed: u64, nodes: u32, has_two_sides: bool) -> Vec<Edge> {
    let weighted = seed.is_multiple_of(2);
    let mut arcs = random_arcs(seed, nodes, weighted);
    arcs.retain(|&(a, b, _)| b != a + 1 && (!has_two_sides || (a + b) % 2 == 1));
    arcs.extend((1..nodes).map(|node| (node - 1, node, 1.0)));
    arcs
}

/// Draws options, in which each control is there now and then.
fn options(seed: u64, nodes: u32) -> ClusterOptions {
    let draws = Cell::new(0);
    let below = |bound: u64| scramble(seed ^ scramble(draws.replace(draws.get() + 1))) % bound;
    let one_in = |odds: u64| below(odds) == 0;
    let objective = OBJECTIVES[below(10) as usize];
    let weights = Vec::from_iter((0..nodes).map(|_| below(9) as f64 / 2.0));
    ClusterOptions {
        algorithm: ALGORITHMS[below(8) as usize % 6],
        objective: Some(objective),
        effort: one_in(3).then(|| if one_in(3) { Effort::Best } else { Effort::Fast }),
        directed: one_in(5),
        nested: matches!(objective, Objective::Map | Objective::Planted) && one_in(4),
        max_size: one_in(2).then(|| 20 + below(60)),
        min_size: one_in(3).then(|| 1 + below(6)),
        k: one_in(4).then(|| u64::from(nodes) / 8 + below(6) + 1),
        initial: one_in(10).then(|| PartialClustering::from_labels((0..nodes).map(|node| Some(node / 7)))),
        fixed: one_in(3)
            .then(|| PartialClustering::from_labels((0..nodes).map(|_| one_in(12).then(|| 40 + below(4) as u32)))),
        within: one_in(4).then(|| Clustering::from_labels((0..nodes).map(|node| node / 30).collect())),
        node_weights: one_in(3).then(|| NodeWeights::new(weights).unwrap()),
        seed,
        ..ClusterOptions::default()
    }
}

/// Checks the promises of `options` on their result. `notices` are what the user was told.
fn check_promises(
    graph: &Graph,
    options: &ClusterOptions,
    found: &Clustering,
    notices: &str,
) -> Result<(), TestCaseError> {
    let labels = found.labels();
    let weights = options.node_weights.clone().unwrap_or_else(|| NodeWeights::new(vec![1.0; labels.len()]).unwrap());
    let sizes = weights.totals(labels, found.cluster_count());
    prop_assert!(options.k.is_none_or(|count| count == sizes.len() as u64));
    prop_assert!(
        sizes.iter().all(|&size| options.resolved_max_size().is_none_or(|cap| size <= cap as f64)),
        "{sizes:?}"
    );
    let small = sizes.iter().filter(|&&size| options.min_size.is_some_and(|least| size < least as f64)).count();
    prop_assert_eq!(small > 0, notices.contains(&format!("left {small} cluster")), "{}", notices);
    if let Some(parts) = &options.within {
        prop_assert_eq!(BTreeSet::from_iter(labels.iter().zip(parts.labels())).len(), sizes.len());
    }
    if let Some(fixed) = &options.fixed {
        let known = labels.iter().zip(fixed.labels()).filter(|(_, label)| **label != crate::graph::NO_NODE);
        let pairs = BTreeSet::from_iter(known.map(|(&cluster, &label)| (cluster, label)));
        prop_assert_eq!(BTreeMap::from_iter(pairs.iter().copied()).len(), pairs.len());
        prop_assert_eq!(BTreeSet::from_iter(pairs.iter().map(|&(_, label)| label)).len(), pairs.len());
        prop_assert!(pairs.iter().all(|&(cluster, _)| (40..44).contains(&found.name(cluster).parse().unwrap())));
    } else if !matches!(options.objective, Some(Objective::None | Objective::Superedges)) {
        let disconnected = crate::quality::evaluate(graph, found, &context(1)).unwrap().disconnected;
        prop_assert_eq!(disconnected > 0, notices.contains("not connected"));
    }
    Ok(())
}

#[test]
fn every_combination_keeps_its_promises_or_is_refused_by_name() {
    const CASES: u32 = 1100;
    let results = Cell::new(0);
    let check = |(seed, nodes): (u64, u32)| {
        let options = options(seed, nodes);
        let (told, notices) = context_with_notices(2);
        let graph = directed_graph(nodes, &arcs(seed, nodes, options.objective == Some(Objective::Bipartite)), &told);
        let found = match cluster(&graph, &options, &told) {
            Ok(found) => found,
            Err(Error::BadOptions(cause) | Error::Impossible(cause))
                if cause.contains("--") || cause.contains("-k") =>
            {
                return Ok(());
            }
            Err(error) => return Err(TestCaseError::fail(error.to_string())),
        };
        results.set(results.get() + 1);
        let kept = check_promises(&graph, &options, found.clustering(), &notices.take().join("\n"));
        kept.map_err(|fault| TestCaseError::fail(format!("{fault} under {options:?}")))?;
        prop_assert_eq!(cluster(&graph, &options, &context(1)).unwrap().clustering, found.clustering);
        Ok(())
    };
    TestRunner::new(seeded(CASES)).run(&(any::<u64>(), 10..250u32), check).unwrap();
    assert!(results.get() > CASES / 3, "only {} were not refused", results.get());
}
