//! `compare`.

use crate::support::*;

/// Makes the rows of a clustering from the ranges of its clusters.
fn table(clusters: &[(&str, std::ops::Range<u32>)]) -> String {
    let rows = clusters.iter().flat_map(|(label, nodes)| nodes.clone().map(move |node| format!("n{node},{label}\n")));
    String::from_iter(["node,cluster\n".to_owned()].into_iter().chain(rows))
}

#[test]
fn every_event_is_named_whatever_the_labels_and_the_order_of_the_rows() {
    let old = [("a", 0..30), ("b", 30..50), ("c", 50..60), ("d", 60..72), ("e", 72..75)];
    let new = [("9", 80..84), ("4", 50..72), ("3", 42..50), ("2", 29..42), ("1", 0..29)];
    let sandbox = Sandbox::with("old.csv", table(&old));
    sandbox.write("new.csv", table(&new));
    let summary = sandbox.json("compare old.csv new.csv -o changes.csv");
    let rows = "a,1,29,kept a,2,1,moved b,2,12,split b,3,8,split c,4,10,merged d,4,12,merged e,,3,gone ,9,4,new ";
    assert_eq!(sandbox.text("changes.csv").replace('\n', " "), format!("old,new,nodes,event {rows}"));
    assert_eq!([&summary["common"], &summary["moved"], &summary["events"]["split"]["nodes"]], [72, 19, 20]);
}

#[test]
fn the_agreement_is_that_of_evaluate_in_any_form_and_budget() {
    let sandbox = Sandbox::with("g", edge_list(planted(200_000)));
    for (name, objective) in [("a", "modularity"), ("b", "map")] {
        sandbox.run(&format!("cluster g --objective {objective} --effort fast -o {name}.parquet"));
        sandbox.run(&format!("export g --clusters {name}.parquet -o {name}.labels"));
    }
    let expected = sandbox.json("evaluate g a.parquet --truth b.parquet");
    for files in ["a.parquet b.parquet --memory 16M", "a.labels b.labels", "a.parquet b.labels --graph g"] {
        let summary = sandbox.json(&format!("compare {files}"));
        for key in ["ari", "nmi"] {
            assert!((summary[key].as_f64().unwrap() - expected[key].as_f64().unwrap()).abs() < 1e-9, "{files}");
        }
    }
    sandbox.fails("compare a.parquet b.labels", 1, "--graph");
    assert_eq!(sandbox.measure("compare a.parquet a.parquet", "moved"), 0.0);
}

#[test]
fn accents_may_be_composed_in_one_file_and_apart_in_the_other() {
    let sandbox = Sandbox::with("old", "node,cluster\nZo\u{eb},0\n");
    sandbox.write("new", "node,cluster\nZoe\u{308},0\n");
    assert_eq!(sandbox.measure("compare old new", "common"), 1.0);
}

#[test]
fn a_node_that_is_listed_twice_is_refused() {
    let sandbox = Sandbox::with("old", "1 0\n2 0\n");
    sandbox.write("new", "1 0\n2 0\n1 1\n");
    sandbox.fails("compare old new", 1, "new: 1 node listed again");
}
