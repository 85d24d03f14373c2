//! GANC: its choice of the number of clusters, its files, and its ways with large graphs.

use crate::support::*;

#[test]
fn karate_and_rings_of_cliques_are_as_in_the_paper() {
    let sandbox = Sandbox::with_karate();
    assert!(
        (sandbox.measure("cluster karate.tsv --algorithm ganc -k 2", "normalized_association") - 0.872).abs() < 5e-4
    );
    let summary = sandbox.json("cluster karate.tsv --algorithm ganc --paper");
    assert_eq!(summary["clusters"], 3);
    assert_eq!(summary["curvature_peaks"][0]["clusters"], 3);
    for size in [3, 5] {
        sandbox.run(&format!("generate ring-of-cliques --cliques 24 --size {size} -o ring.ocg --truth cliques"));
        sandbox.run("cluster ring.ocg --algorithm ganc -o c");
        assert_eq!(sandbox.measure("evaluate ring.ocg c --truth cliques", "jaccard"), 1.0);
    }
    assert_eq!(sandbox.json("cluster ring.ocg --algorithm ganc --k-range 9,20")["clusters"], 12);
}

#[test]
fn lfr_clusters_are_recovered() {
    let sandbox = Sandbox::new();
    let mut refinement_has_helped = false;
    for (mixing, seed) in [(0.1, 1), (0.3, 1), (0.5, 3)] {
        let model =
            format!("generate lfr --mean-degree 25 --max-degree 30 --size 20,50 --mixing {mixing} --seed {seed}");
        let planted = sandbox.measure(&format!("{model} -o g.ocg --truth truth"), "clusters");
        let summary = sandbox.json(&format!("cluster g.ocg --algorithm ganc -k {planted} -o c"));
        assert_eq!(summary["clusters"], planted);
        assert!(sandbox.measure("evaluate g.ocg c --truth truth", "jaccard") > 0.97);
        assert!(mixing > 0.3 || summary["curvature_peaks"][0]["clusters"] == planted);
        let refined = summary["normalized_association"].as_f64().unwrap();
        let without_passes = format!("cluster g.ocg --algorithm ganc -k {planted} --refinement-passes 0");
        let unrefined = sandbox.measure(&without_passes, "normalized_association");
        assert!(refined >= unrefined);
        refinement_has_helped |= refined > unrefined;
    }
    assert!(refinement_has_helped);
}

#[test]
fn the_dendrogram_joins_all_nodes_and_the_curvature_follows_the_association() {
    let sandbox = Sandbox::with("g", format!("{TWO_TRIANGLES}7 8\n9 9\n"));
    let summary = sandbox.json("cluster g --algorithm ganc --dendrogram tree.csv --curvature curve");
    let tree = sandbox.text("tree.csv");
    assert_eq!(tree.lines().collect::<Vec<_>>()[..3], ["6,7,1,2", "0,1,2,2", "4,5,3,2"]);
    assert!(tree.lines().count() == 8 && tree.ends_with(",8,9\n"), "{tree}");
    assert_eq!(summary["clusters"], 4);
    assert_eq!(column(&sandbox.text("curve"), 0), vec![4, 5, 6, 7, 8]);
    sandbox.fails("cluster g --algorithm ganc -k 2 --quiet", 1, "3 components");
    sandbox.fails("cluster g --algorithm ganc --k-range 20,30 --quiet", 1, "to 9, the number of nodes");
    sandbox.fails("cluster g --dendrogram tree", 2, "ganc only");
}

#[test]
fn a_hub_with_many_leaves_is_no_trouble() {
    let sandbox = Sandbox::with("g", edge_list((2..200_000).flat_map(|leaf| [(0, leaf), (leaf % 2, leaf)])));
    assert_eq!(sandbox.json("cluster g --algorithm ganc -k 5")["clusters"], 5);
}

#[test]
fn a_graph_too_large_for_the_budget_starts_from_an_orca_level() {
    let sandbox = Sandbox::new();
    sandbox.run("generate caveman --caves 3000 -o g.ocg --truth caves");
    sandbox.fails("cluster g.ocg --algorithm ganc --memory 32M", 1, "--orca-level");
    let from_orca = "cluster g.ocg --algorithm ganc --memory 32M --orca-level 1 -k 3000 -o c --dendrogram tree";
    assert_eq!(sandbox.json(from_orca)["clusters"], 3000);
    assert!(sandbox.measure("evaluate g.ocg c --truth caves", "ari") > 0.99);
    assert_eq!(sandbox.text("tree").lines().count() as f64 + 1.0, sandbox.measure("info g.ocg", "nodes"));
    sandbox.fails("cluster g.ocg --algorithm ganc --orca-level 999", 1, "past the last");
}

#[test]
fn clusters_are_connected_for_every_number_of_them() {
    let sandbox = Sandbox::new();
    sandbox.run("generate lfr --nodes 3000 --mean-degree 4 --max-degree 80 --size 10,90 --mixing 0.4 -o g.ocg");
    for (count, flags) in [(100, "--orca-level 1"), (280, ""), (300, ""), (300, "--paper"), (320, "")] {
        let summary = sandbox.connected_clustering("g.ocg", &format!("--algorithm ganc -k {count} {flags}"));
        assert_eq!(summary["clusters"], count);
    }
}
