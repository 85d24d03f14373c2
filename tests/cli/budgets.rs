//! Clustering keeps to its memory budget on very wide rows, very many clusters and very long ids.

use std::fmt::Write;

use crate::support::budget::star;
use crate::support::*;

/// The nodes of each graph. With the least budget for them, one row of them all is more than fits.
const NODES: u32 = 200_000;
/// That budget, in MiB.
const BUDGET: u64 = 24;

const JOBS: [&str; 15] = [
    "cluster g.ocg",
    "cluster g.ocg --effort fast --hierarchy h.tsv",
    "cluster g.ocg --objective modularity",
    "cluster g.ocg --max-size 400",
    "cluster g.ocg --objective superedges --effort fast",
    "cluster g.ocg --algorithm nibble --effort fast",
    "cluster g.ocg --objective map --nested --effort fast --hierarchy h.tsv",
    "cluster g.ocg --algorithm annealing",
    "cluster g.ocg --algorithm ganc",
    "cluster g.ocg --paper",
    "cluster g.ocg --min-size 3 --max-size 10 --effort fast",
    "cluster g.ocg --initial singles.tsv",
    "cluster g.ocg --within singles.tsv",
    "local g.ocg 0 1 --algorithm nibble",
    "local g.ocg 1",
];

/// Asserts that each job ends within its budget or names one, and writes the same bytes as with plenty of memory.
fn assert_jobs_keep_to_budget(edges: String) {
    let sandbox = Sandbox::with("g", edges);
    sandbox.run("convert g -o g.ocg");
    sandbox.write("singles.tsv", format!("node cluster\n{}", edge_list((0..NODES).map(|node| (node, node)))));
    for job in JOBS {
        sandbox.fits_or_names_its_need(&format!("{job} -o tight.tsv"), BUDGET);
        sandbox.run(&format!("{job} -o ample.tsv -q"));
        assert!(sandbox.read("tight.tsv") == sandbox.read("ample.tsv"), "{job}");
    }
    sandbox.fits_or_names_its_need("evaluate g.ocg singles.tsv --truth singles.tsv", BUDGET);
    sandbox.write("whole.labels", "0\n".repeat(NODES as usize));
    for job in [
        "describe g.ocg singles.tsv -o clusters.tsv",
        "describe g.ocg whole.labels --nodes nodes.parquet",
        "neighbours g.ocg 0 --clusters singles.tsv -o around.tsv",
        "export g.ocg --only-nodes singles.tsv --to webgraph -o part",
    ] {
        sandbox.fits_or_names_its_need(job, BUDGET);
    }
    sandbox.fits_or_names_its_need("resolutions g.ocg --range 1,2 --seeds 2", BUDGET);
}

#[test]
fn with_a_very_wide_row() {
    assert_jobs_keep_to_budget(edge_list(star(NODES - 1)));
}

#[test]
fn with_very_many_clusters() {
    assert_jobs_keep_to_budget(edge_list((0..NODES / 2).map(|pair| (2 * pair, 2 * pair + 1))));
}

#[test]
fn what_passes_the_budget_goes_to_files_and_is_said() {
    let id = |leaf: u32| format!("{leaf}{}", "x".repeat(20_000));
    let sandbox = Sandbox::with(
        "g",
        (0..2000).fold(String::new(), |mut text, leaf| {
            writeln!(text, "hub {}", id(leaf)).unwrap();
            text
        }),
    );
    sandbox.run("convert g -o g.ocg --header no");
    // The answer itself, 2,000 ids of 20 kB, is twice the budget.
    let printed = succeeded(sandbox.limited("local g.ocg hub -o around.tsv", 20));
    assert!(printed.stderr.contains("beyond the memory budget; --memory "), "{}", printed.stderr);
    let around = sandbox.text("around.tsv");
    assert!(around.lines().count() == 2002 && around.contains(&id(1999)));
    assert_eq!(sandbox.files_in("."), ["around.tsv", "g", "g.ocg"]);
}

#[test]
fn a_local_search_is_refused_only_if_it_meets_a_row_that_is_too_wide() {
    let sandbox = Sandbox::with("g", edge_list(star(NODES).chain(clique(NODES + 1..NODES + 5))));
    sandbox.run("convert g -o g.ocg");
    assert_eq!(sandbox.fits(&format!("local g.ocg {}", NODES + 1), BUDGET).stdout.lines().count(), 5);
    failed(sandbox.limited("local g.ocg 1", BUDGET), 1, "give --memory 78M");
    sandbox.fits("local g.ocg 1", 78);
}
