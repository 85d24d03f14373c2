//! `export` of a part of the graph, of its hosts, and as WebGraph.

use std::collections::BTreeSet;

use webgraph::prelude::{BvGraphSeq, NodeLabelsLender, SequentialLabeling};

use crate::support::*;

#[test]
fn a_subgraph_is_what_converting_its_edges_gives() {
    let inner = "source,target,weight\n10,9,2\n9,10,0.5\n9,200,1\n200,200,4\n";
    let sandbox = Sandbox::with("g", format!("{inner}9,x,1\nx,y,3\ny,y,1\n"));
    sandbox.write("inner", inner);
    sandbox.write("c", "node,cluster\n9,7\n10,7\n200,-1\nx,b\ny,b\n");
    sandbox.write("ids", "200\n9\n10\n9\nnobody\n");
    sandbox.write("table", "rank;node\n1;200\n2;9\n3;10\n");
    for flags in ["", "--keep-directions --loops keep"] {
        sandbox.run(&format!("convert inner {flags} -o expected.ocg"));
        for choice in ["--only-nodes ids", "--only-nodes table", "--clusters c --only-clusters -1,7"] {
            sandbox.run(&format!("export g {flags} {choice} -o part.ocg"));
            assert!(sandbox.read("part.ocg") == sandbox.read("expected.ocg"), "{flags} {choice}");
        }
    }
    sandbox.write("fractions", "node\n9.0\n10.0\n");
    assert_eq!(sandbox.run("export inner --only-nodes fractions -o -").stdout, "9\t10\t2.5\n");
    assert!(sandbox.run("export g --only-nodes ids -o -").stderr.contains("passed over 1 node"));
    assert_eq!(
        sandbox.run("export g --clusters c --only-clusters b,-1 --nodes -o -").stdout,
        "node\tcluster\n200\t-1\nx\tb\ny\tb\n"
    );
    sandbox.fails("export g --clusters c --only-clusters 8 -o -", 1, "no cluster \"8\"");
    sandbox.fails("export g --only-clusters 7 -o -", 2, "--clusters");
    sandbox.fails("export g --only-nodes inner -o -", 1, "one id a line");
}

#[test]
fn a_part_of_a_store_keeps_its_texts() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("t", "node,text\n1,one\n5,five\n6,six\n");
    sandbox.write("ids", "node\n5\n6\n");
    sandbox.run("index g --text t -o g.ocs");
    let nodes = sandbox.run("export g.ocs --only-nodes ids --nodes -o -").stdout;
    assert_eq!(nodes, "node\tcluster\ttype\ttext\n5\t0\t\tfive\n6\t0\t\tsix\n");
}

#[test]
fn hosts_and_domains_sum_the_links_between_their_pages() {
    let links = "from\tto\nhttp://a.uni.ac.uk/1\thttps://A.uni.ac.uk:443/2\nhttp://a.uni.ac.uk/1\thttp://b.uni.ac.uk/\n\
        http://b.uni.ac.uk/\thttp://other.ac.uk/x\nhttp://other.ac.uk/y\thttp://a.uni.ac.uk/1\n";
    let sandbox = Sandbox::with("g", links);
    let header = "source,target,weight,source_size,target_size,edges\n";
    assert_eq!(
        sandbox.run("export g --group-by domain --to csv -o -").stdout,
        format!("{header}other.ac.uk,uni.ac.uk,2,2,3,2\n")
    );
    assert_eq!(sandbox.json("export g --keep-directions --group-by host -o hosts.ocg --write-ids ids")["edges"], 3);
    assert_eq!(sandbox.text("ids"), "a.uni.ac.uk\nb.uni.ac.uk\nother.ac.uk\n");
    assert!(
        sandbox
            .run("neighbours hosts.ocg a.uni.ac.uk --direction in")
            .stdout
            .ends_with("weight\na.uni.ac.uk\tother.ac.uk\t1\n")
    );
    Sandbox::with("g", TWO_TRIANGLES).fails("export g --group-by host -o -", 1, "--labels");
}

#[test]
fn the_webgraph_crate_reads_back_every_arc_at_its_offset() {
    // Lists that are alike, that have runs, and that are scattered, in several pieces.
    let list_of = |node: u32| (node / 5 * 5..node / 5 * 5 + node % 9).chain([node * 7919 % 30_000, node / 3, 0]);
    let arcs = BTreeSet::from_iter(
        (0..29_990).filter(|node| node % 11 != 3).flat_map(|node| list_of(node).map(move |to| (node, to))),
    );
    let sandbox = Sandbox::with("g", edge_list(arcs.iter().copied().chain((0..30_000).map(|node| (29_999, node)))));
    sandbox.run("convert g --keep-directions --loops keep -o g.ocg");
    sandbox.run("export g.ocg --to webgraph -o bv");
    let graph = BvGraphSeq::with_basename(sandbox.path("bv")).load().unwrap();
    let read = BTreeSet::from_iter(graph.iter().into_pairs().map(|(from, to)| (from as u32, to as u32)));
    assert!(read == arcs.into_iter().chain((0..30_000).map(|node| (29_999, node))).collect());
    assert!(webgraph::graphs::bvgraph::check_offsets(&graph, sandbox.path("bv")).unwrap());
    sandbox.run("convert bv.graph --keep-directions --loops keep -o back.ocg");
    assert!(sandbox.read("back.ocg") == sandbox.read("g.ocg"));
    sandbox.fails("export bv.graph --to webgraph -o bv", 2, "also an input");
    sandbox.fails("export g.ocg --to webgraph -o -", 2, "several files");
    sandbox.fails("export g.ocg --to csv -o other.ocg", 2, "mislead");
}
