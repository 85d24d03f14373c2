//! Files as other tools write them, each with the right result in `tests/inputs/cases/cases.tsv`.

use std::process::Command;

use crate::support::*;

/// Makes a sandbox with all the files of the cases.
pub fn sandbox_with_cases() -> Sandbox {
    let sandbox = Sandbox::new();
    let cases = in_project("tests/inputs/cases/.");
    succeeded(Command::new("cp").arg("-R").arg(cases).arg(sandbox.path(".")).output().unwrap());
    sandbox
}

/// Returns the ids of a graph's nodes, sorted as texts and with commas between them.
pub fn ids_of(sandbox: &Sandbox, graph: &str) -> String {
    let table = sandbox.run(&format!("cluster {graph}")).stdout;
    let mut ids = Vec::from_iter(table.lines().skip(1).map(|line| line.split('\t').next().unwrap()));
    ids.sort_unstable();
    ids.join(",")
}

#[test]
fn each_case_gives_its_right_result() {
    let sandbox = sandbox_with_cases();
    for row in sandbox.text("cases.tsv").lines().skip(1) {
        let [arguments, right, refusal, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let output = match arguments.split(' ').next() {
            Some("convert") => "-o out.ocg",
            Some("index") => "-o out.ocs",
            Some("cluster") => "-o out.tsv",
            _ => "",
        };
        let result = sandbox.command(&format!("{arguments} {output} --json --quiet")).output().unwrap();
        if !result.status.success() && !refusal.is_empty() {
            failed(result, 1, refusal);
            continue;
        }
        assert!(result.status.success(), "{arguments}: {}", String::from_utf8_lossy(&result.stderr));
        let summary = succeeded(result).json();
        for claim in right.split(' ') {
            let (key, value) = claim.split_once('=').unwrap();
            let holds = match key {
                "ids" => ids_of(&sandbox, "out.ocg") == value,
                "smallest>" => {
                    let sizes = orcagraph::Clustering::from_labels(column(&sandbox.text("out.tsv"), 1)).sizes();
                    sizes[sizes.len() - 1] >= value.parse().unwrap()
                }
                "largest<" => summary["largest"].as_u64().unwrap() <= value.parse().unwrap(),
                _ => (summary[key].as_f64().unwrap() - value.parse::<f64>().unwrap()).abs() < 1e-6,
            };
            assert!(holds, "{arguments}: {claim} against {summary}");
        }
    }
}

#[test]
fn stray_quotes_are_refused_with_advice_that_works() {
    let sandbox = sandbox_with_cases();
    sandbox.fails("info bare-quotes-swallow-rows.tsv", 1, "line 2: a quote opens here");
    assert_eq!(counts(&sandbox.json("info bare-quotes-swallow-rows.tsv --quote none")), (6, 6));
    assert_eq!(counts(&sandbox.json("info bare-quotes-swallow-rows.tsv --quote double")), (4, 3));
    sandbox.write("g", "source,target,note\na,b,\"5\nb,c,x\nc,d,7\"\n");
    sandbox.fails("info g", 1, "--quote none");
    sandbox.write("g", "source,target,note\na,b,\"two\nlines\"\nb,c,x\n");
    assert!(sandbox.run("info g").stderr.contains("1 row over several lines"));
    sandbox.write("g.adjlist", "a \"b c\nd e\" f\n");
    sandbox.fails("info g.adjlist --quiet", 1, "--quote none");
    assert_eq!(counts(&sandbox.json("info g.adjlist --quote none")), (6, 4));
}

#[test]
fn folders_are_shards_with_one_set_of_columns() {
    let sandbox = Sandbox::new();
    for (folder, rows) in [("ann", "bo,2\ncy,3\n"), ("bo", "cy,1\n"), ("c%2Fy", "ann,4\nbo,5\n"), ("cy", "")] {
        sandbox.write(&format!("g/who={folder}/part-0.csv"), format!("whom,count\n{rows}"));
    }
    sandbox.write("g/_SUCCESS", "done\n");
    assert_eq!(ids_of(&sandbox, "g"), "ann,bo,c/y,cy");
    assert_eq!(sandbox.measure("info g", "total_weight"), 15.0);
    sandbox.fails("convert g -o g/who=ann/part-0.csv", 2, "also an input");
    sandbox.write("g/who=bo/nodes.csv", "name,age,city\nbo,7,x\n");
    sandbox.fails("info g --quiet", 1, "holds no edges");
    std::fs::rename(sandbox.path("g/who=bo/nodes.csv"), sandbox.path("g/who=bo/people.csv")).unwrap();
    sandbox.fails("info g --quiet", 1, "not those of the folder's first file");
    sandbox.write("g/notes.log", "Calls by caller\n");
    sandbox.fails("info g", 1, "its ending");

    sandbox.write("edges.csv", "3,a,b\n4,b,c\n");
    sandbox.write("header.csv", "weight,he,she\n");
    assert_eq!(sandbox.measure("convert edges.csv header.csv -o g.ocg", "total_weight"), 7.0);
}

#[test]
fn lists_and_matrices_of_other_tools_are_read() {
    let files = [
        ("g.lgl", "# a\nb 2\nc\n# b\nc 0.5\n# d\n", "", (4, 3), 3.5),
        ("g.txt", "# a\nb 2\nc 1\n# b\nc 0.5\n", "", (3, 3), 3.5),
        ("g.txt", "a b 2\nb c\n", "--format ncol", (3, 2), 3.0),
        ("g.sif", "a b\tbinds\tc d\te\nf\n", "", (4, 2), 2.0),
        ("g.txt", "\"a\" \"b\" \"c\"\n\"a\" 0 1 1\n\"b\" 1 0 0\n\"c\" 1 0 0\n", "", (3, 2), 2.0),
        ("g.csv", "gene;a;b;c\nb;2,5;0;\na;0;2,5;1\nc;1;;0\n", "", (3, 2), 3.5),
        ("g.csv", ",0,1,2,3\n0,0,1,0,0\n1,0,0,2,0\n2,0,0,0,0\n3,0,0,0,0\n", "", (4, 2), 3.0),
        ("g.csv", ",x,y,z\nr,0,1,2\ns,0,0,3\n", "--format matrix --bipartite", (5, 3), 6.0),
        ("g.dot", "strict digraph { a -> b [weight=2]; b -> a; a -> b; a, c -> {d} }", "", (4, 3), 5.0),
        (
            "g.dot",
            "graph { subgraph s { a {b} } subgraph s {} -- c; edge [weight=3] subgraph s { a -- b } }",
            "",
            (3, 3),
            5.0,
        ),
    ];
    for (name, text, flags, expected, weight) in files {
        let info = Sandbox::with(name, text).json(&format!("info {name} {flags}"));
        assert_eq!((counts(&info), info["total_weight"].as_f64()), (expected, Some(weight)), "{text}");
    }
    Sandbox::with("g", "gene,x,y,z\nr,0,1,2\ns,0,0,3\n").fails("info g", 1, "--format matrix --bipartite");
    Sandbox::with("g", ",a,b,c\na,0,1,1\nb,1,0,0\n").fails("info g --format matrix --quiet", 1, "2 of its 3 rows");
    Sandbox::with("g", "a b 2\nb c\nc d 1\n").fails("info g --quiet", 1, "--format ncol");
}

#[test]
fn a_table_of_vertices_names_nodes_by_id() {
    let sandbox = Sandbox::with("g", "1 2\n2 10\n");
    for table in ["10\tc\n1\ta\n2\tb\n7\td\n", "a,1\nb,2\nc,10\nd,7\n", "size,id,name\n5,1,a\n5,2,b\n6,10,c\n6,7,d\n"] {
        sandbox.write("names", table);
        assert_eq!(
            sandbox.run("export g --labels names -o - ").stdout.lines().rev().take(2).collect::<Vec<_>>(),
            ["b\tc", "a\tb"]
        );
        assert_eq!(ids_of(&sandbox, "g --labels names"), "a,b,c,d");
    }
    sandbox.write("names", "1 Main Street\n2 High Street\n10 Low Road\n");
    assert_eq!(ids_of(&sandbox, "g --labels names"), "1 Main Street,10 Low Road,2 High Street");
    sandbox.write("names", "1\ta\n2\tb\n");
    sandbox.fails("info g --labels names", 1, "no name for 1 of the 3 nodes");
}

#[test]
fn clusterings_of_other_tools_are_read() {
    let sandbox = Sandbox::with("g", "a b\nb c\nc d\nd e\n");
    let rows = |spell: fn(&str, u32) -> String| {
        String::from_iter(
            ["e", "d", "c", "b", "a"].into_iter().zip([1, 1, 0, 0, 0]).map(|(node, cluster)| spell(node, cluster)),
        )
    };
    let files = [
        (
            "\"\",\"orig.ident\",\"RNA_snn_res.0.5\",\"seurat_clusters\"\n".to_owned()
                + &rows(|node, cluster| format!("\"{node}\",\"p\",\"7\",\"{cluster}\"\n")),
            "",
        ),
        (
            "orig.ident\tnCount\tseurat_clusters\n".to_owned()
                + &rows(|node, cluster| format!("{node}\tp\t9\t{cluster}\n")),
            "",
        ),
        ("\"x\"\n".to_owned() + &rows(|node, cluster| format!("\"{node}\" \"{cluster}\"\n")), ""),
        ("barcode,group,leiden_0.5\n".to_owned() + &rows(|node, cluster| format!("{node},ill,{cluster}\n")), ""),
        (
            ",leiden,louvain\n".to_owned() + &rows(|node, cluster| format!("{node},0,{cluster}\n")),
            "--cluster-column louvain",
        ),
        (rows(|node, cluster| format!("{cluster} x {node}\n")), "--node-column 3 --cluster-column 1"),
        ("a\tb\tc\nd\te\n".to_owned(), ""),
    ];
    for (text, flags) in files {
        sandbox.write("c", &text);
        assert_eq!(sandbox.measure(&format!("evaluate g c {flags}"), "coverage"), 0.75, "{text}");
    }
    sandbox.write("c", ",leiden,louvain\na,0,0\nb,0,0\nc,0,1\nd,1,1\ne,1,1\n");
    sandbox.fails("evaluate g c --quiet", 1, "--cluster-column chooses");
    assert_eq!(sandbox.measure("evaluate g c --cluster-column 2 --truth c --truth-column leiden", "ari"), 1.0);
    sandbox.fails("cluster g --cluster-column 2", 2, "none is given");
}
