//! Blocks of real graphs, against the layouts that take no search.

use itertools::Itertools;

use crate::sandbox;

const CAP: usize = 400;

/// The cost of `docs/supernodes.md`, at the default cut weight.
fn cost(edges: &[[usize; 2]], block_of: &[usize]) -> f64 {
    let pairs = edges.iter().map(|ends| ends.map(|end| block_of[end])).filter(|[a, b]| a != b);
    let superedges = pairs.map(|[a, b]| [a.min(b), a.max(b)]).counts();
    superedges.into_values().map(|edges| 0.98 * (edges as f64).powf(0.25) + 0.02 * edges as f64).sum()
}

#[test]
fn degrees_cap_the_edges_of_a_crawls_blocks() {
    let flags = "--objective superedges --node-weights degree --max-size 20000";
    let summary = sandbox().json(&format!("cluster graphs/cnr-2000.graph {flags}"));
    assert!(summary["heaviest"].as_f64() <= Some(20_000.0) && summary["clusters"].as_u64() <= Some(310), "{summary}");
}

#[test]
fn on_every_graph_of_the_corpus_blocks_cost_less_than_runs_by_id_or_by_degree() {
    let sandbox = sandbox();
    for graph in sandbox.files_in("corpus") {
        sandbox.run(&format!("convert corpus/{graph} --weight none -o g.ocg"));
        sandbox.run("export g.ocg -o g.mtx");
        sandbox.run(&format!("cluster g.ocg --objective superedges --max-size {CAP} -o c.labels"));
        let number = |text: &str| text.parse::<usize>().unwrap();
        let ends = |line: &str| line.split(' ').map(|end| number(end) - 1).collect_array().unwrap();
        let edges = Vec::from_iter(sandbox.text("g.mtx").lines().skip(2).map(ends));
        let ours = Vec::from_iter(sandbox.text("c.labels").lines().map(number));
        let degrees = edges.iter().flatten().counts();
        for sign in [0, 1, -1] {
            let mut runs = vec![0; ours.len()];
            let order = (0..ours.len()).sorted_by_key(|node| sign * degrees.get(node).map_or(0, |&it| it as i64));
            order.enumerate().for_each(|(place, node)| runs[node] = place / CAP);
            assert!(cost(&edges, &ours) < cost(&edges, &runs), "{graph}, sign {sign}");
        }
    }
}
