//! `generate lift`.

use std::collections::HashMap;

use crate::support::*;

#[test]
fn every_edge_is_there_once_for_each_copy_and_few_cross() {
    let sandbox = Sandbox::with("base", edge_list(planted(2000)));
    let (nodes, edges) = counts(&sandbox.json("info base"));
    assert_eq!(
        counts(&sandbox.json("generate lift base --copies 5 -o lift.tsv --truth copies.tsv")),
        (5 * nodes, 5 * edges)
    );
    // Each copy of a node has each of its neighbours in exactly one copy.
    let mut arcs = HashMap::new();
    for line in sandbox.text("lift.tsv").lines() {
        let (a, b) = line.split_once('\t').unwrap();
        let a: u64 = a.parse().unwrap();
        let b: u64 = b.parse().unwrap();
        *arcs.entry((a, b % nodes)).or_insert(0) += 1;
        *arcs.entry((b, a % nodes)).or_insert(0) += 1;
    }
    assert!(arcs.len() as u64 == 10 * edges && arcs.values().all(|&count| count == 1));
    // A permutation of five leaves a fifth of the copies in place.
    let crossing = 1.0 - sandbox.measure("evaluate lift.tsv copies.tsv", "coverage");
    assert!((0.006..0.010).contains(&crossing), "{crossing}");
}

#[test]
fn the_seed_alone_decides_and_both_kinds_of_output_agree() {
    let sandbox =
        Sandbox::with("base", planted(2000).map(|(a, b)| format!("{a} {b} 0.{}\n", 1 + a % 7)).collect::<String>());
    sandbox.run("generate lift base --copies 3 -o one.ocg --threads 1");
    sandbox.run("generate lift base --copies 3 -o two.csv.gz --threads 3");
    sandbox.run("generate lift base --copies 3 -o other.ocg --seed 1");
    let weight_ratio = sandbox.measure("verify one.ocg", "total_weight") / sandbox.measure("info base", "total_weight");
    assert!((weight_ratio - 3.0).abs() < 1e-6, "{weight_ratio}");
    sandbox.run("convert two.csv.gz -o two.ocg");
    assert!(sandbox.read("one.ocg") == sandbox.read("two.ocg") && sandbox.read("one.ocg") != sandbox.read("other.ocg"));
}

#[test]
fn impossible_lifts_are_refused() {
    let sandbox = Sandbox::with("base.gr", "p tw 100000 1\n1 2\n");
    sandbox.fails("generate lift base.gr --copies 0 -o g.ocg", 2, "--copies");
    sandbox.fails("generate lift base.gr --copies 2 --crossing 2 -o g.ocg", 2, "--crossing");
    sandbox.fails("generate lift base.gr --copies 50000 -o g.ocg", 1, "limit");
}
