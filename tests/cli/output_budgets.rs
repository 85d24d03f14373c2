//! Whatever writes graphs, tables and pages keeps to the budget, or names one that is enough.

use std::fmt::Write;

use crate::support::budget::star;
use crate::support::*;

const TEXT_FORMATS: [&str; 8] = ["tsv", "csv.gz", "parquet", "graph", "mtx.zst", "graphml", "gml", "dot"];
const LEAVES: u32 = 300_000;

/// Makes the graph file `g.ocg`, and the clustering `c` with this many nodes in each cluster.
fn clustered(edges: impl Iterator<Item = (u32, u32)>, cluster_size: u64, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with("g", edge_list(edges));
    let (nodes, _) = counts(&sandbox.json(&format!("convert g -o g.ocg {flags}")));
    sandbox.write("c", String::from_iter((0..nodes).map(|node| format!("{}\n", node / cluster_size))));
    sandbox
}

/// Returns letters that do not compress.
fn noise(seed: u32, len: usize) -> String {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed.into());
    (0..len).map(|_| char::from(random.random_range(b'a'..=b'z'))).collect()
}

#[test]
fn a_very_wide_row_is_exported_in_little_memory() {
    let sandbox = clustered(star(LEAVES), 1, "--keep-directions");
    for format in TEXT_FORMATS {
        sandbox.fits(&format!("export g.ocg -o out.{format}"), 20);
    }
    sandbox.run("export g.ocg -o roomy.csv.gz");
    assert!(sandbox.read("out.csv.gz") == sandbox.read("roomy.csv.gz"));
    sandbox.fits_or_names_its_need("export g.ocg -o copy.ocg", 16);
    sandbox.fits_or_names_its_need("generate lift g.ocg --copies 2 -o lift.ocg --truth t", 16);
}

#[test]
fn a_cluster_for_each_node_is_exported_within_the_budget() {
    let sandbox = clustered(star(LEAVES), 1, "--keep-directions");
    for flags in [
        "--quotient -o q.ocg",
        "--quotient --undirected -o q.tsv",
        "--quotient --lengths hubs -o q.tsv",
        "-o g.graphml",
        "--order clusters -o g.tsv",
    ] {
        sandbox.fits_or_names_its_need(&format!("export g.ocg --clusters c {flags}"), 16);
    }
    assert_eq!(counts(&sandbox.json("info q.ocg")), (u64::from(LEAVES) + 1, LEAVES.into()));
}

#[test]
fn a_store_is_exported_within_the_budget() {
    let sandbox = clustered(star(LEAVES), 100, "");
    sandbox.run("index g.ocg --clusters c -o s.ocs");
    for flags in ["--words", "--nodes --order clusters", "--quotient", "--order clusters"] {
        sandbox.fits_or_names_its_need(&format!("export s.ocs {flags} -o out.tsv"), 16);
    }
}

#[test]
fn very_many_clusters_are_reported_within_the_budget() {
    let pairs = (0..LEAVES / 2).map(|pair| (2 * pair, 2 * pair + 1));
    for sandbox in [clustered(star(LEAVES), 1, ""), clustered(pairs, 2, "")] {
        sandbox.fits_or_names_its_need("report g.ocg c -o r.html", 16);
    }
}

#[test]
fn very_long_ids_and_texts_are_written_within_the_budget() {
    let ids = Vec::from_iter((0..30).map(|node| noise(node, 30_000) + &"&".repeat(30_000)));
    let sandbox = Sandbox::with("ids", ids.join("\n"));
    sandbox.write("g", edge_list(clique(0..30)));
    sandbox.run("convert g --labels ids -o g.ocg");
    for format in TEXT_FORMATS {
        sandbox.fits(&format!("export g.ocg -o out.{format}"), 20);
    }
    let mut texts = String::from("node\ttext\n");
    (0..30).for_each(|node| writeln!(texts, "{node}\t{}", noise(node, 1 << 20)).unwrap());
    sandbox.write("t", texts);
    sandbox.write("c", "0\n".repeat(30));
    sandbox.run("convert g -o short.ocg");
    sandbox.fits_or_names_its_need("report short.ocg c --text t -o r.html", 32);
    sandbox.fits_or_names_its_need("report g.ocg c -o r.html", 16);
}

#[test]
fn every_model_is_generated_within_the_budget() {
    let sandbox = Sandbox::new();
    for model in [
        "attractor --nodes 300000 -k 500 --density 0.1",
        "gaussian --nodes 300000 -k 150000",
        "ring --cliques 150000 --size 2",
        "lfr --nodes 30000 --max-degree 6000 --size 6000,12000 --mixing 0.1",
    ] {
        sandbox.fits_or_names_its_need(&format!("generate {model} -o g.tsv --truth t"), 16);
    }
}
