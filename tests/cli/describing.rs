//! `describe` and `neighbours`. `tools/tests` holds their figures to networkx's.

use std::collections::HashMap;

use itertools::Itertools;

use crate::support::*;

#[test]
fn clusters_keep_their_labels_and_are_named_by_their_leaders() {
    let sandbox = Sandbox::with("g", format!("{TWO_TRIANGLES}6 7\n"));
    sandbox.write("c", "b\nb\nb\na\na\na\na\n");
    sandbox.write("t", "node,text\n6,=Ann\n");
    let table = sandbox.run("describe g c").stdout;
    assert!(
        table.starts_with("cluster\tsize\tweight_inside\tweight_leaving\tdensity\tconductance\tbits_saved\tleaders\n")
    );
    let [first, second] = &rows(&table)[..] else { panic!("{table}") };
    assert_eq!((&first[..4], first[7]), (&["a", "4", "4", "1"][..], "6, 4, 5"));
    assert_eq!(second[..6], ["b", "3", "3", "1", "1", "0.14285714285714285"]);
    sandbox.run("describe g c --text t -o about.csv --nodes nodes.csv");
    assert!(sandbox.text("about.csv").contains(",\"'=Ann, 4, 5\"\n"));
    let nodes = sandbox.text("nodes.csv");
    assert!(nodes.starts_with("node,cluster,degree,pagerank,confidence,runner_up\n1,b,2,"), "{nodes}");
    assert_eq!(nodes.lines().skip(1).map(|row| row.rsplit(',').next().unwrap()).join("|"), "||a|b|||");
    sandbox.fails("describe g c --nodes c", 2, "also an input");
    sandbox.fails("describe g c --nodes n.tsv --text t", 2, "--text");
}

#[test]
fn odd_graphs_have_finite_figures_and_the_same_bytes() {
    let large = edge_list(planted(30_000));
    for graph in ["source,target\n", "1 1\n", "1 2\n3 3\n", "1 2 1e-300\n2 3 1e300\n1 3 1e299\n3 4 1e-300\n", &large] {
        let sandbox = Sandbox::with("g", graph);
        for flags in ["", "--keep-directions --loops keep"] {
            sandbox.run("cluster g --weight none --max-size 2 --effort fast -o c");
            let [one, three] = [1, 3]
                .map(|threads| sandbox.run(&format!("describe g c --nodes - {flags} --threads {threads}")).stdout);
            assert!(one == three && !one.contains("NaN") && !one.contains("inf"), "{one}");
            let total: f64 = rows(&one).iter().map(|row| row[3].parse::<f64>().unwrap()).sum();
            assert!(rows(&one).is_empty() || (total - 1.0).abs() < 1e-6, "{total}");
        }
    }
}

/// The chance that a rightly placed node has a higher confidence than a wrongly placed one.
fn area_under_curve(mut nodes: Vec<(f64, bool)>) -> f64 {
    nodes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [mut wrong_below, mut wins] = [0.0; 2];
    for equals in nodes.chunk_by(|a, b| a.0 == b.0) {
        let right = equals.iter().filter(|node| node.1).count() as f64;
        let wrong = equals.len() as f64 - right;
        wins += right * (wrong_below + wrong / 2.0);
        wrong_below += wrong;
    }
    assert!(wrong_below >= 30.0, "too few nodes are wrongly placed to tell");
    wins / wrong_below / (nodes.len() as f64 - wrong_below)
}

#[test]
fn confidence_tells_the_nodes_that_a_search_has_misplaced() {
    for model in ["--mixing 0.5 --mean-degree 8", "--mixing 0.6 --mean-degree 10", "--mixing 0.7 --mean-degree 15"] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("generate lfr --nodes 10000 {model} -o g.ocg --truth truth.tsv"));
        sandbox.run("cluster g.ocg -o c.tsv");
        let table = sandbox.run("describe g.ocg c.tsv --nodes -").stdout;
        let pairs =
            Vec::from_iter(column(&sandbox.text("c.tsv"), 1).into_iter().zip(column(&sandbox.text("truth.tsv"), 1)));
        let by_overlap = pairs.iter().counts().into_iter().sorted_by_key(|&(pair, count)| (count, pair));
        let group_of = HashMap::<u32, u32>::from_iter(by_overlap.map(|(&pair, _)| pair));
        let judged =
            |(row, (cluster, group)): (Vec<&str>, &(u32, u32))| (row[4].parse().unwrap(), group_of[cluster] == *group);
        let area = area_under_curve(rows(&table).into_iter().zip(&pairs).map(judged).collect());
        assert!(area >= 0.9, "{model}: {area}");
    }
}

#[test]
fn neighbours_follow_directions_with_their_own_weights() {
    let sandbox = Sandbox::with("g", "source,target,weight\nb,a,0.1\na,b,3\nc,b,7\nb,b,2\nb,é,0.3\n");
    sandbox.run("convert g --keep-directions --loops keep -o g.ocg");
    let listed = |arguments: &str| {
        rows(&sandbox.run(&format!("neighbours {arguments}")).stdout).iter().map(|row| row[1..].join(" ")).join(",")
    };
    assert_eq!(listed("g.ocg b"), "a 3.1,b 2,c 7,é 0.3");
    assert_eq!(listed("g.ocg b --direction in"), "a 3,b 2,c 7");
    assert_eq!(listed("g.ocg b c --direction out"), "a 0.1,b 2,é 0.3,b 7");
    assert_eq!(listed("g e\u{301} --direction in"), "b 0.3");
    sandbox.write("c", "node,cluster\nc,x\nb,y\n");
    assert_eq!(listed("g.ocg b --clusters c"), "a 3.1 ,b 2 y,c 7 x,é 0.3 ");
    assert_eq!(
        sandbox.json("neighbours g.ocg c --clusters c")["neighbours"],
        serde_json::json!([{"node": "c", "neighbour": "b", "weight": 7.0, "cluster": "y"}])
    );
    sandbox.fails("neighbours g.ocg d", 1, "no node \"d\"");
    sandbox.run("convert g -o plain.ocg");
    sandbox.fails("neighbours plain.ocg b --direction in", 2, "--keep-directions");
}

#[test]
fn searching_a_clustering_finds_what_reading_it_whole_does() {
    let as_text = |node: u32| format!("\"p{node}, \"\"{}\"\"\"", node % 7);
    let texts = String::from_iter(planted(250_000).map(|(a, b)| format!("{}\t{}\n", as_text(a), as_text(b))));
    for edges in [edge_list(planted(250_000)), format!("source\ttarget\n{texts}")] {
        let sandbox = Sandbox::with("g", &edges);
        sandbox.run("convert g -o g.ocg");
        sandbox.run("cluster g.ocg --algorithm leiden --effort fast -o c.labels");
        let ids = if edges.starts_with("source") { "'p0, \"0\"' 'p99999, \"4\"'" } else { "0 120000 249999" };
        let around = |file: &str| {
            succeeded(sandbox.shell(&format!("orcagraph neighbours g.ocg {ids} --clusters {file}"))).stdout
        };
        for name in ["c.tsv", "c.csv", "c.parquet"] {
            sandbox.run(&format!("export g.ocg --clusters c.labels --nodes -o {name}"));
            assert_eq!(around(name), around("c.labels"), "{name}");
        }
    }
}
