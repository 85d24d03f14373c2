//! `report`: its size, its numbers and its odd cases. Chromium looks at it in `tools/tests`.

use crate::support::*;

#[test]
fn the_table_has_each_clusters_conductance_and_best_connected_members() {
    let sandbox = Sandbox::with("g", format!("{TWO_TRIANGLES}6 7\n"));
    sandbox.write("c", "b\nb\nb\na\na\na\na\n");
    assert_eq!(sandbox.json("report g c -o r.html --title <T>")["clusters"], 2);
    let page = sandbox.text("r.html");
    let row = page.lines().find(|line| line.contains("<bdi>a</bdi>")).unwrap();
    assert!(
        row.contains(">57.1%<") && row.contains(">0.1429</td><td><bdi>6</bdi> <bdi>4</bdi> <bdi>5</bdi> </td>"),
        "{row}"
    );
    assert!(page.contains("<h1>&lt;T&gt;</h1>") && !page.contains("http:") && !page.contains("https:"));
    sandbox.fails("report g c -o c", 2, "also an input");
}

#[test]
fn a_hierarchy_is_measured_on_its_level_of_highest_modularity_and_keeps_its_names() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let rows =
        "1\ta\tleft\tall\n2\ta\tleft\tall\n3\tb\tleft\tall\n4\tc\tright\tall\n5\tc\tright\tall\n6\td\tright\tall\n";
    sandbox.write("levels", format!("node\tlevel_1\tlevel_2\tlevel_3\n{rows}"));
    sandbox.write("named", format!("node\tteam\tside\tclub\n{rows}"));
    for files in ["levels", "--hierarchy levels", "--hierarchy named"] {
        assert_eq!(sandbox.json(&format!("report g {files} -o r.html"))["clusters"], 2, "{files}");
        assert!(sandbox.text("r.html").contains("<bdi>right</bdi>"));
    }
    // A clustering that is none of the levels is the one measured.
    sandbox.write("c", "x\ny\ny\ny\nz\nz\n");
    assert_eq!(sandbox.json("report g c --hierarchy levels -o r.html")["clusters"], 3);
    sandbox.fails("report g -o r.html", 2, "CLUSTERING");
    sandbox.fails("report g --hierarchy levels -o levels", 2, "also an input");
}

#[test]
fn texts_name_the_members_and_those_of_other_nodes_are_passed_over() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("t", "node,text\n1,<Ann>\n9,Nobody\n");
    let notices = sandbox.run("cluster g -o c --report r.html --text t").stderr;
    assert!(notices.contains("passed over 1 node") && notices.contains("no text for 5 nodes"), "{notices}");
    assert!(sandbox.text("r.html").contains("<bdi>&lt;Ann&gt;</bdi> <bdi>2</bdi>"));
    sandbox.write("t", "node,text\n9,Nobody\n");
    sandbox.fails("report g c --text t -o r.html", 1, "none of its nodes");
    sandbox.fails("cluster g --text t", 2, "--report");
}

#[test]
fn odd_graphs_are_drawn_with_finite_numbers_and_the_same_bytes() {
    let star = edge_list((1..1200).map(|leaf| (0, leaf)));
    for graph in [
        "source,target\n",
        "1 1\n",
        "1 2\n",
        "1 1\n2 2\n3 3\n",
        "1 2 1e-300\n2 3 1e300\n1 3 1e299\n",
        &star,
        &edge_list(clique(0..30)),
    ] {
        let sandbox = Sandbox::with("g", graph);
        for flags in ["", "--paper", "--algorithm ganc", "--max-size 1"] {
            sandbox.run(&format!("cluster g {flags} --report a.html --threads 1"));
            sandbox.run(&format!("cluster g {flags} --report b.html --threads 3"));
            let page = sandbox.text("a.html");
            assert!(
                page == sandbox.text("b.html") && !page.contains("NaN") && !page.contains("inf"),
                "{flags} {graph}"
            );
        }
    }
}

#[test]
fn the_longest_ids_and_the_most_marks_stay_under_3_mb() {
    let id = |node: u32| format!("{}{node}{}", "&".repeat(150), "<".repeat(150));
    for nodes in [1000, 3000] {
        let edges = (0..nodes).flat_map(|node| (1..=20).map(move |step| (node, (node + step * step * 7) % nodes)));
        let sandbox = Sandbox::with("g", edges.map(|(a, b)| format!("{} {}\n", id(a), id(b))).collect::<String>());
        sandbox.write("c", (0..nodes).map(|node| format!("{}\t{}\n", id(node), id(node % 1000))).collect::<String>());
        let summary = sandbox.json("report g c -o r.html");
        assert_eq!(summary["nodes"], nodes);
        assert_eq!(summary["clusters"], 1000);
        assert!(sandbox.read("r.html").len() < 3_000_000, "{}", sandbox.read("r.html").len());
    }
}
