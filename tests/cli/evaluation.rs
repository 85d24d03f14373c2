//! `evaluate`, and reading other tools' clusterings.

use crate::support::*;

#[test]
fn two_triangles_have_the_measures_worked_out_by_hand() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("halves", "0\n0\n0\n1\n1\n1\n");
    sandbox.write("thirds", "0\n0\n1\n1\n2\n2\n");
    let summary = sandbox.json("evaluate g halves --truth thirds");
    let expected = [
        ("modularity", 6.0 / 7.0 - 0.5),
        ("coverage", 6.0 / 7.0),
        ("performance", 14.0 / 15.0),
        ("inter_cluster_conductance", 6.0 / 7.0),
        ("normalized_association", 6.0 / 7.0),
        ("superedges", 1.0),
        ("edge_compression", 7.0),
        ("nmi", 4.0 / 3.0 * 2f64.ln() / 6f64.ln()),
        ("ari", 8.0 / 33.0),
        ("jaccard", 2.0 / 7.0),
    ];
    for (key, value) in expected {
        assert!((summary[key].as_f64().unwrap() - value).abs() < 1e-12, "{key}: {}", summary[key]);
    }
    sandbox.write("apart", "0\n1\n1\n1\n1\n0\n");
    assert_eq!(sandbox.json("evaluate g apart")["disconnected"], 1);
    sandbox.write("whole", "a\n".repeat(6));
    let whole = sandbox.json("evaluate g whole");
    assert!(whole["inter_cluster_conductance"].is_null() && whole["edge_compression"].is_null());
}

#[test]
fn other_tools_clusterings_are_read() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let tables = [
        "node,label,cluster_id\n1,a,7\n2,b,7\n3,c,7\n4,d,8\n5,e,8\n6,f,8\n",
        "6 right\n5 right\n4 right\n3 left\n2 left\n1 left\n",
        "Id,Label,modularity_class\r\n1,a,7\r\n2,b,7\r\n3,c,7\r\n4,d,-1\r\n5,e,-1\r\n6,f,-1\r\n",
        "cluster;node\nx y;1\nx y;2\nx y;3\nz;4\nz;5\nz;6\n",
        "# made elsewhere\nperson\tfaction\n1\tMr Hi\n2\tMr Hi\n3\tMr Hi\n4\tOfficer\n5\tOfficer\n6\tOfficer\n",
        "Mr Hi\nMr Hi\nMr Hi\nthe officer\nthe officer\nthe officer\n",
        "#f00\n#f00\n#f00\n#00f\n#00f\n#00f\n",
        ",0\n1,7\n2,7\n3,7\n4,8\n5,8\n6,8\n",
        "\"\",\"a\",\"b\"\n\"1\",6,1\n\"2\",5,1\n\"3\",4,1\n\"4\",3,2\n\"5\",2,2\n\"6\",1,2\n",
        "cluster\n5\n5\n5\n99999999999\n99999999999\n99999999999",
    ];
    for table in tables {
        let summary = succeeded(sandbox.piped("evaluate g - --json", table)).json();
        assert_eq!(summary["clusters"], 2, "{table}");
        assert_eq!(summary["superedges"], 1, "{table}");
        assert_eq!(summary["largest"], 3, "{table}");
        // Of all ways to halve the nodes, only that into the triangles cuts a single edge.
        assert!((summary["coverage"].as_f64().unwrap() - 6.0 / 7.0).abs() < 1e-12, "{table}");
    }
}

#[test]
fn a_clustering_of_other_nodes_is_refused() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let faults = [
        ("1 0\n2 0\n", "no cluster for 4 of the 6 nodes, such as \"3\", \"4\", \"5\""),
        ("1 0\n2 0\n1 1\n2 1\n", "line 3: 2 nodes listed again: \"1\", \"2\"; no cluster for 4"),
        ("1 0\n9 0\n8 0\n7 0\n0 0\n", "line 2: 4 nodes that the graph lacks, such as \"9\", \"8\", \"7\"; no"),
        ("0\n0\n0\n0\n0\n0\n0\n", "line 7: 1 label more"),
        ("{\"1\": 0}", "JSON"),
        ("1 0\n2 0\n3\n4 1\n", "line 3"),
        ("", "empty"),
    ];
    for (table, expected) in faults {
        sandbox.write("c", table);
        sandbox.fails("evaluate g c", 1, expected);
    }
}

#[test]
fn awkward_ids_survive_the_round_trip() {
    let ids = [
        "node", "cluster", "#1", "# a", "#b", "%", "// c", " d ", "=1", "'=1", "''=1", "'e", "-1", "f;g", "h|i", "j k",
        "\"", "l\r\nm", "{", "sep=;",
    ];
    let quoted = |id: &str| format!("\"{}\"", id.replace('"', "\"\""));
    for len in 2..=ids.len() {
        let edges: String =
            ids[..len].windows(2).map(|pair| format!("{},{}\n", quoted(pair[0]), quoted(pair[1]))).collect();
        let sandbox = Sandbox::with("g.csv", format!("source,target\n{edges}"));
        sandbox.run("cluster g.csv -o c.csv");
        assert_eq!(sandbox.json("cluster g.csv -o c.tsv")["nodes"], len);
        assert_eq!(sandbox.json("evaluate g.csv c.csv --truth c.tsv")["ari"], 1.0);
    }
}

#[test]
fn a_truth_may_cover_other_nodes() {
    let sandbox = Sandbox::with("g", "a b\nb caf\u{e9}\ncaf\u{e9} d\nd e\n");
    sandbox.write("c", "0\n0\n1\n1\n1\n");
    sandbox.write("truth", "person,side\na,x\nb,x\ncafe\u{301},y\nd,y\ne,\nz,y\n");
    let printed = sandbox.run("evaluate g c --truth truth --json");
    let summary = printed.json();
    let notices = printed.stderr;
    assert_eq!(summary["ari"], 1.0);
    assert_eq!(summary["truth_nodes"], 4);
    assert!(notices.contains("1 node that the graph lacks: \"z\"") && notices.contains("no cluster for 1 of the 5"));
    for (truth, expected) in
        [("x 1\ny 1\n", "2 nodes that the graph lacks"), ("1\n1\n", "no cluster for 3"), ("a 1\na 2\n", "again")]
    {
        sandbox.write("truth", truth);
        failed(sandbox.command("evaluate g c --truth truth --quiet").output().unwrap(), 1, expected);
    }
}

#[test]
fn a_label_with_a_zero_byte_is_damage() {
    let sandbox = Sandbox::with("g", "1 2\n");
    sandbox.write("c", "\u{feff}a\nb\0\n");
    sandbox.fails("evaluate g c", 1, "line 2: \"b\\0\" holds a zero byte");
}

#[test]
fn a_header_wider_than_its_rows_is_refused_in_every_table() {
    let sandbox = Sandbox::with("g", "1 2\n2 3\n");
    for table in
        ["node\tcluster\n1\n2\n3\n", "cluster,size,note,node\n1,1\n2,1\n3,1\n", "x\ty\tnode\tcluster\n1\n2\n3\n"]
    {
        sandbox.write("c", table);
        sandbox.fails("evaluate g c", 1, "line 2");
    }
    sandbox.write("wide", "a,b,source,target,weight\n1\n2\n3\n");
    sandbox.fails("info wide", 1, "line ");
}
