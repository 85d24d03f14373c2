//! The tables from which another search engine works: superedges, rows block by block, and a store's contents.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rand::{RngExt, SeedableRng};

use crate::support::*;

const NODES: u32 = 300;

fn cluster_of(node: u32) -> u32 {
    (node * 7 + node / 50) % 23
}

/// Writes the graph `g`, whose arcs it returns with their weights, and its clusters `c`.
fn random_graph(seed: u64) -> (Sandbox, BTreeMap<[u32; 2], f64>) {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let draw = |turn| ([turn % NODES, random.random_range(0..NODES).pow(2) / NODES], random.random_range(1..9) as f64);
    let arcs = BTreeMap::from_iter((0..4 * NODES).map(draw).filter(|([a, b], _)| a != b));
    let sandbox = Sandbox::with("g", arcs.iter().map(|([a, b], weight)| format!("{a} {b} {weight}\n")).join(""));
    sandbox.write("c", (0..NODES).map(|node| format!("{}\n", cluster_of(node))).join(""));
    (sandbox, arcs)
}

/// Returns each edge from both its ends, with the sum of its directions.
fn both_ways(arcs: &BTreeMap<[u32; 2], f64>) -> BTreeMap<[u32; 2], f64> {
    let mut edges = BTreeMap::new();
    for (&[a, b], weight) in arcs {
        [[a, b], [b, a]].into_iter().for_each(|ends| *edges.entry(ends).or_default() += weight);
    }
    edges
}

#[test]
fn a_superedge_has_the_number_of_its_edges_and_the_first_of_the_shortest() {
    for (seed, (lengths, is_directed)) in
        ["hubs", "unit", "weight"].into_iter().cartesian_product([false, true]).enumerate()
    {
        let (sandbox, arcs) = random_graph(seed as u64);
        let edges = both_ways(&arcs);
        let degrees = edges.keys().counts_by(|[node, _]| *node);
        let length = |ends: [u32; 2]| match lengths {
            "hubs" => (1.0 + degrees[&ends[0]].max(degrees[&ends[1]]) as f64).log2(),
            "unit" => 1.0,
            _ => edges[&ends],
        };
        let listed = if is_directed { &arcs } else { &edges };
        let is_written = |[a, b]: [u32; 2]| a < b || (is_directed && a != b);
        let cut = listed.keys().copied().filter(|ends| is_written(ends.map(cluster_of)));
        let mut expected = cut.into_group_map_by(|ends| ends.map(cluster_of));

        let flags = if is_directed { "--keep-directions" } else { "" };
        let table = sandbox.run(&format!("export g {flags} --clusters c --quotient --lengths {lengths} -o -")).stdout;
        assert!(table.starts_with("source\ttarget\tweight\tsource_size\ttarget_size\tedges\tlength\tfrom\tto\n"));
        for row in rows(&table) {
            let row = Vec::from_iter(row.iter().map(|field| field.parse::<f64>().unwrap()));
            let members = expected.remove(&[row[0] as u32, row[1] as u32]).unwrap();
            let shortest = *members.iter().min_by(|&&a, &&b| length(a).total_cmp(&length(b))).unwrap();
            assert_eq!([row[2], row[5]], [members.iter().map(|ends| listed[ends]).sum(), members.len() as f64]);
            assert!((row[6] - length(shortest)).abs() < 1e-9 && row[7..] == shortest.map(f64::from), "{row:?}");
        }
        assert!(expected.is_empty());
    }
}

#[test]
fn a_block_has_all_the_edges_at_its_nodes_in_one_run_of_rows() {
    let (sandbox, arcs) = random_graph(1);
    for (flags, listed) in [("", both_ways(&arcs)), ("--keep-directions", arcs.clone())] {
        let table = sandbox.run(&format!("export g {flags} --clusters c --order clusters -o -")).stdout;
        let in_order = listed.iter().sorted_by_key(|([source, _], _)| cluster_of(*source));
        let row =
            |(&[a, b], weight): (&[u32; 2], &f64)| format!("{a}\t{b}\t{weight}\t{}\t{}", cluster_of(a), cluster_of(b));
        assert!(table.lines().skip(1).eq(in_order.map(row)));
    }
    let nodes = sandbox.run("export g --clusters c --order clusters --nodes -o -").stdout;
    assert!(column(&nodes, 0).into_iter().eq((0..NODES).sorted_by_key(|&node| cluster_of(node))));
}

#[test]
fn every_format_holds_the_same_graph_in_the_order_of_clusters() {
    let (sandbox, _) = random_graph(2);
    let original = sandbox.run("export g -o -").stdout;
    for format in ["graph", "mtx", "graphml", "gml", "dot"] {
        sandbox.run(&format!("export g --clusters c --order clusters -o out.{format} --write-ids ids"));
        let ids = Vec::from_iter(sandbox.text("ids").lines().map(|id| id.parse().unwrap()));
        assert!(ids.into_iter().map(cluster_of).is_sorted());
        let labels = if matches!(format, "graph" | "mtx") { "--labels ids" } else { "" };
        assert!(sandbox.run(&format!("export out.{format} {labels} -o -")).stdout == original, "{format}");
    }
}

/// Makes the store `s.ocs` of a small graph whose weights are its lengths.
fn small_store() -> Sandbox {
    let sandbox = Sandbox::with("g", "a b 0.1\nb c 2.5\nc d 0.3\na d 7\n");
    sandbox.write("t", "node\ttype\ttext\na\tTown\tSão Paulo\nb\t\tsao & <sao>\nc\tTown\t=Rio\nd\t\tRio\ne\t\tpaulo\n");
    sandbox.write("c", "node\tcluster\na\t0\nb\t0\nc\t1\nd\t1\n");
    sandbox.run("index g --text t --clusters c --lengths weight -o s.ocs");
    sandbox
}

#[test]
fn a_store_gives_back_its_edges_blocks_texts_and_words() {
    let sandbox = small_store();
    let table = |flags: &str| sandbox.run(&format!("export s.ocs {flags} -o -")).stdout.replace('\t', "|");
    let edges = "a|b|0.1|0|0|0.1\na|d|7|0|1|7\nb|c|2.5|0|1|2.5\nc|d|0.3|1|1|0.3\n";
    assert_eq!(table(""), format!("source|target|weight|source_cluster|target_cluster|length\n{edges}"));
    assert!(table("--quotient").ends_with("|to\n0|1|9.5|2|2|2|2.5|b|c\n2|2|0|1|1|0|0|e|e\n"));
    assert!(table("--quotient --lengths unit").contains("\n0|1|9.5|2|2|2|1|a|d\n"));
    let nodes = "node|cluster|type|text\na|0|Town|São Paulo\nb|0||sao & <sao>\nc|1|Town|=Rio\nd|1||Rio\ne|2||paulo\n";
    assert_eq!(table("--nodes"), nodes);
    assert_eq!(table("--words"), "word|cluster|nodes\npaulo|0|1\npaulo|2|1\nrio|1|2\nsao|0|2\n");

    sandbox.run("export s.ocs --nodes -o nodes.csv");
    assert!(sandbox.text("nodes.csv").contains("c,1,Town,'=Rio\n"));
    sandbox.run("export s.ocs -o s.graphml");
    assert!(sandbox.text("s.graphml").contains("<data key=\"text\">sao &#38; &#60;sao&#62;</data>"));
    assert!(sandbox.run("export s.ocs -o s.ocg").stderr.contains("cannot hold the store's blocks and texts"));
    assert_eq!(counts(&sandbox.json("info s.ocg")), (5, 4));
}

#[test]
fn the_tables_of_a_store_index_to_the_same_store() {
    let (sandbox, _) = random_graph(3);
    sandbox
        .write("t", "node\ttext\n".to_string() + &(0..NODES).map(|node| format!("{node}\tw{}\n", node % 9)).join(""));
    sandbox.run("index g --text t --max-size 20 -o s.ocs");
    sandbox.run("export s.ocs -o edges.parquet");
    sandbox.run("export s.ocs --nodes -o nodes.tsv");
    sandbox.run("index edges.parquet --text nodes.tsv --clusters nodes.tsv -o again.ocs");
    assert!(sandbox.read("s.ocs") == sandbox.read("again.ocs"));

    let nodes = sandbox.text("nodes.tsv");
    let expected = rows(&nodes).into_iter().counts_by(|row| (row[3], row[1].parse::<u32>().unwrap()));
    let expected = expected.into_iter().sorted().map(|((word, block), count)| format!("{word}\t{block}\t{count}"));
    assert!(sandbox.run("export s.ocs --words -o -").stdout.lines().skip(1).eq(expected));
}

#[test]
fn stores_of_every_version_are_exported_alike() {
    let sandbox = Sandbox::new();
    for lengths in ["hubs", "weight"] {
        std::fs::copy(in_project(&format!("formats/fixtures/store-1/{lengths}.ocs")), sandbox.path("old.ocs")).unwrap();
        sandbox.run("index old.ocs -o new.ocs");
        for flags in ["--order clusters", "--quotient", "--nodes", "--words"] {
            let tables = ["old", "new"].map(|store| sandbox.run(&format!("export {store}.ocs {flags} -o -")).stdout);
            assert!(tables[0].lines().count() > 1 && BTreeSet::from(tables).len() == 1, "{lengths} {flags}");
        }
    }
}

#[test]
fn flags_that_do_not_apply_are_refused() {
    let sandbox = small_store();
    for (arguments, expected) in [
        ("g --words -o w.tsv", "--words needs a store"),
        ("g --quotient -o q.tsv", "--quotient needs --clusters"),
        ("g --order clusters -o r.tsv", "--order clusters needs --clusters"),
        ("s.ocs --order clusters --quotient -o r.tsv", "does not apply to --quotient"),
        ("s.ocs --order clusters -o r.ocg", "in id order"),
        ("s.ocs --quotient --lengths hubs -o q.ocg", "cannot hold --lengths"),
        ("s.ocs --nodes -o n.gml", "--nodes writes a table"),
        ("s.ocs --nodes --lengths unit -o n.tsv", "do not apply to --nodes"),
        ("s.ocs --words -o w.gml", "--words writes a table"),
        ("s.ocs --weight none -o e.tsv", "the input is a store"),
    ] {
        sandbox.fails(&format!("export {arguments}"), 2, expected);
    }
    sandbox.fails("export g --weight none --lengths weight -o e.tsv", 1, "needs a graph with weights");
}
