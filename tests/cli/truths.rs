//! `evaluate --truth` with groups, one a line.

use serde_json::Value;

use crate::support::*;

/// Makes a sandbox with two triangles, `g`, and the clustering into those, `c`.
fn with_triangles() -> Sandbox {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("c", "0\n0\n0\n1\n1\n1\n");
    sandbox
}

#[track_caller]
fn assert_f1(summary: &Value, expected: f64) {
    assert!((summary["f1"].as_f64().unwrap() - expected).abs() < 1e-12, "{summary}");
}

#[test]
fn overlapping_groups_have_the_score_worked_out_by_hand() {
    let sandbox = with_triangles();
    let texts = [
        "1 2 3\n2 3 4 5\n4 5\n",
        "\u{feff}# 3 groups\r\n3\t2\t1\r\n\r\n 2  3\t4 5 \r\n#1 6\r\n4 5",
        "1,2,3,\n2,3,4,5\n4,5,,\n",
        "Recorded groups of members\n\"1\";\"2\";\"3\"\n2;3;4;5\n4;5\n",
    ];
    for text in texts {
        let printed = succeeded(sandbox.piped("evaluate g c --truth - --json", text));
        let summary = printed.json();
        assert_f1(&summary, (1.0 + 4.0 / 7.0 + 0.8) / 3.0);
        assert_eq!(summary["truth_groups"], 3, "{text}");
        assert_eq!(summary["truth_nodes"], 5, "{text}");
        assert!(["nmi", "ari", "jaccard"].iter().all(|key| summary.get(key) == Some(&Value::Null)), "{text}");
        assert!(printed.stderr.contains("read as 3 groups") && printed.stderr.contains("no group for 1 of the 6"));
    }
}

#[test]
fn disjoint_groups_score_as_their_clustering_does() {
    let sandbox = with_triangles();
    sandbox.write("groups", "1 2 3 4\n6\n");
    sandbox.write("table", "1 a\n2 a\n3 a\n4 a\n6 b\n9 c\n");
    let summary = sandbox.json("evaluate g c --truth table");
    assert_f1(&summary, (6.0 / 7.0 + 0.5) / 2.0);
    assert_eq!(summary["truth_groups"], 2);
    assert_eq!(sandbox.json("evaluate g c --truth groups"), summary);
}

#[test]
fn ids_that_the_graph_lacks_are_left_out_and_said() {
    let sandbox = with_triangles();
    sandbox.write("t", "#N/A 1 2 3\n7 8\n3 4 4 5 6\n");
    let printed = sandbox.run("evaluate g c --truth t --json");
    assert_f1(&printed.json(), (1.0 + 6.0 / 7.0) / 2.0);
    for expected in ["3 ids that the graph lacks: \"#N/A\", \"7\", \"8\"", "left out 1 line", "1 repeat"] {
        assert!(printed.stderr.contains(expected), "{}", printed.stderr);
    }
    for (text, expected) in [("7 8 9\n", "3 ids that"), ("# none\n", "no groups"), ("1 2\n\"3 4\n", "line 2: a quote")]
    {
        sandbox.write("t", text);
        sandbox.fails("evaluate g c --truth t --truth-format groups", 1, expected);
    }
}

#[test]
fn ids_may_hold_blanks_and_start_like_comments() {
    let sandbox = Sandbox::with("g.csv", "source,target\n#a,#b\n#b,c d\nc d,e\n");
    sandbox.write("c", "0\n0\n1\n1\n");
    sandbox.write("t", "# tags\n#gone\t#a\t#b\n#b\tc d\te\t#a\n");
    assert_f1(&sandbox.json("evaluate g.csv c --truth t"), (1.0 + 2.0 / 3.0) / 2.0);
}

#[test]
fn an_ambiguous_file_is_refused_with_the_flag() {
    let sandbox = with_triangles();
    // Even rows, pairs that overlap, a table that is cut off, and nodes with lists of their clusters.
    for text in ["1 2 3\n3 4 5\n", "1 2\n1 3\n", "1 2\n2 2\n3 5\n4\n", "1 2 3\n2 3 4 5\n3 1 2\n4 1\n"] {
        sandbox.write("t", text);
        sandbox.fails("evaluate g c --truth t", 1, "give --truth-format groups");
        let summary = sandbox.json("evaluate g c --truth t --truth-format groups");
        assert_eq!(summary["truth_groups"], text.lines().count());
    }
    sandbox.write("t", "1 2 3\n2 3 4 5\n");
    sandbox.fails("evaluate g c --truth t --truth-format clustering", 1, "columns");
    sandbox.fails("evaluate g c --truth-format groups", 2, "needs --truth");
}

#[test]
fn what_reads_as_a_clustering_is_one() {
    let sandbox = with_triangles();
    let texts = [
        "1 2\n2 2\n3 2\n4 5\n5 5\n6 5\n",
        "1\t1 2\n2\t1 2\n3\t1 2\n6\t3 4 5\n5\t3 4 5\n4\t3 4 5\n",
        "x 1 2\nx 1 2\nx 1 2\ny 3 4 5\ny 3 4 5\ny 3 4 5\n",
    ];
    for text in texts {
        let summary = succeeded(sandbox.piped("evaluate g c --truth - --json", text)).json();
        assert_eq!(summary["ari"], 1.0, "{text}");
        assert_eq!(summary["truth_groups"], 2, "{text}");
    }
}

#[test]
fn groups_beyond_the_sample_are_read_from_a_pipe() {
    const NODES: u32 = 60_000;
    let sandbox = Sandbox::with("g", edge_list((1..NODES).map(|node| (node - 1, node))));
    sandbox.write("c", planted_truth(NODES));
    let mut text = "# groups\n".repeat(50);
    for first in (0..NODES).step_by(40) {
        for len in [40, 10] {
            text += &Vec::from_iter((first..first + len).map(|node| node.to_string())).join(" ");
            text += "\n";
        }
    }
    assert!(text.len() > 256 << 10);
    let summary = succeeded(sandbox.piped("evaluate g c --truth - --json", text)).json();
    assert_eq!(summary["truth_groups"], NODES / 20);
    assert_f1(&summary, 0.7);
}
