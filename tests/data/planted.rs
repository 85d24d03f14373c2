//! The default clustering on real graphs: recorded groups, and no giant cluster.

use crate::sandbox;
use crate::support::*;

/// Clusters a graph with a hierarchy. Returns `evaluate`'s summary of the result, and the best `key` of any level.
fn agreement(sandbox: &Sandbox, graph: &str, truth: &str, key: &str) -> (serde_json::Value, f64) {
    sandbox.run(&format!("convert graphs/{graph} -o g.ocg"));
    let summary = sandbox.connected_clustering("g.ocg", "--hierarchy h.tsv");
    let of_level = |level| {
        sandbox.measure(&format!("evaluate g.ocg h.tsv --cluster-column {} --truth graphs/{truth}", level + 2), key)
    };
    let best = (0..summary["levels"].as_array().unwrap().len()).map(of_level).fold(0.0, f64::max);
    (sandbox.json(&format!("evaluate g.ocg c.tsv --truth graphs/{truth}")), best)
}

#[test]
fn recorded_groups_are_matched_by_the_result_and_better_by_some_level() {
    let graphs = "karate.graph dolphins.tsv football.tsv polbooks.tsv eu-core.tsv caltech-dorms.tsv.gz pbmc-knn.tsv.gz cora.tsv.gz pubmed.tsv.gz";
    let sandbox = sandbox();
    let mut sums = [0.0; 3];
    for graph in graphs.split(' ') {
        let truth = graph.replace(".graph", ".tsv").replace(".tsv", ".truth.tsv");
        let (summary, best) = agreement(&sandbox, graph, &truth, "ari");
        assert_eq!(summary["beats_chance"], true, "{graph}");
        let values = [summary["ari"].as_f64().unwrap(), summary["nmi"].as_f64().unwrap(), best];
        sums = [0, 1, 2].map(|at| sums[at] + values[at]);
    }
    let [ari, nmi, best] = sums.map(|sum| sum / 9.0);
    assert!(ari >= 0.55 && nmi >= 0.66 && best >= 0.6, "{ari} {nmi} {best}");
}

#[test]
fn dblps_venues_are_matched_by_the_result_and_better_by_a_finer_level() {
    let (summary, best) = agreement(&sandbox(), "com-dblp.csv.gz", "com-dblp.groups.txt.gz", "f1");
    assert!(summary["f1"].as_f64().unwrap() >= 0.25 && best >= 0.45, "{summary} {best}");
}

#[test]
fn a_forgotten_map_equation_is_named() {
    let sandbox = sandbox();
    sandbox.run("cluster corpus/brightkite.txt.gz --objective map -o old.tsv");
    sandbox.fails("cluster corpus/brightkite.txt.gz --initial old.tsv", 1, "made with --objective map");
}

#[test]
fn no_graph_of_the_corpus_ends_in_one_giant_cluster() {
    let sandbox = sandbox();
    let graphs = sandbox.files_in("corpus");
    assert!(graphs.len() >= 17);
    for graph in graphs {
        let summary = sandbox.json(&format!("cluster corpus/{graph}"));
        assert!(summary["largest"].as_f64().unwrap() <= 0.6 * summary["nodes"].as_f64().unwrap(), "{graph}: {summary}");
        assert_eq!(summary["beats_chance"], true, "{graph}");
    }
}
