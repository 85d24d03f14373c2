//! Tables are read only on good evidence. Any other is refused, with advice that works.

use crate::support::*;

/// Returns the nodes, the edges and the total weight.
#[track_caller]
fn totals(sandbox: &Sandbox, input: &str) -> (u64, u64, f64) {
    let info = sandbox.json(&format!("info {input}"));
    (counts(&info).0, counts(&info).1, info["total_weight"].as_f64().unwrap())
}

/// Spells the edges of the two triangles, each with its number from 0, under a header.
fn triangles(header: &str, spell: fn(usize, &str, &str) -> String) -> String {
    let edges = TWO_TRIANGLES.lines().filter_map(|line| line.split_once(' '));
    String::from_iter(
        std::iter::once(header.into()).chain(edges.enumerate().map(|(row, (a, b))| spell(row, a, b) + "\n")),
    )
}

#[test]
fn headers_and_ends_are_found_in_other_tools_tables() {
    let tables = [
        triangles("work,mention\n", |_, a, b| format!("https://example.org/W{a},https://example.org/W{b}")),
        triangles("doi1\tdoi2\n", |_, a, b| format!("10.5555/x.{a}\t10.5555/x.{b}")),
        triangles("Writer;Reader\n", |_, a, b| format!("p{a}@example.org;p{b}@example.org")),
        triangles("name,friend\n", |_, a, b| {
            format!("{},{}", "x".repeat(a.parse().unwrap()), "x".repeat(b.parse().unwrap()))
        }),
        triangles("user_id,friend_id\n", |_, a, b| format!("{a},{b}")),
        triangles("follower,followee\n", |_, a, b| format!("{a},{b}")),
        triangles("home,away\n", |_, a, b| format!("{a},{b}")),
        triangles("source,target\n", |_, a, b| format!("see pp {a} ff,see pp {b} ff")),
        triangles("p,kind,rec_left,rec_right\n", |row, a, b| format!("0.{row}1,same,{a},{b}")),
        triangles("date,home,away,note\n", |row, a, b| format!("2020-01-1{row},t{a},t{b},ok")),
        triangles("", |_, a, b| format!("0704.000{a} 0704.000{b}")),
        triangles("", |row, a, b| format!("{a}{} {b}.0", if row < 3 { "" } else { ".0" })),
    ];
    for text in tables {
        assert_eq!(totals(&Sandbox::with("g", &text), "g"), (6, 7, 7.0), "{text}");
    }
}

#[test]
fn what_is_in_doubt_is_refused_with_flags_that_work() {
    let tables = [
        (triangles("userId,movieId\n", |_, a, b| format!("{a},{b}")), "--bipartite", (10, 7, 7.0)),
        (triangles("userId,movieId\n", |_, a, b| format!("{a},{b}")), "--source 1 --target 2", (6, 7, 7.0)),
        (triangles("author,paper,rating\n", |_, a, b| format!("{a},{b},2")), "--bipartite", (10, 7, 14.0)),
        (triangles("from,to,km\n", |_, a, b| format!("{a},{b},2")), "--weight km", (6, 7, 14.0)),
        (triangles("from,to,minutes\n", |_, a, b| format!("{a},{b},2")), "--weight none", (6, 7, 7.0)),
        (triangles("from,to,price (EUR)\n", |_, a, b| format!("{a},{b},2")), "--weight 3", (6, 7, 14.0)),
        (triangles("", |row, a, b| format!("p{a} p{b} 1e-{}", 2 * row)), "--weight none", (6, 7, 7.0)),
        ("hero,foe\na,b\na,c\nb,c\nc,d\nd,e\nd,f\ne,f\nf,a\n".into(), "--header yes", (6, 8, 8.0)),
        (
            triangles("week,pool,won,lost\n", |row, a, b| format!("9{},70,{a},{b}", row / 4)),
            "--source 3 --target 4",
            (6, 7, 7.0),
        ),
        (triangles("", |_, a, b| format!("e {a} {b}")), "--source 2 --target 3", (6, 7, 7.0)),
        (triangles("6 7\n", |_, a, b| format!("{a} {b}")), "--header yes", (6, 7, 7.0)),
        (triangles("6 7\n", |_, a, b| format!("{a} {b}")), "--header no", (7, 8, 8.0)),
        (triangles("", |_, a, b| format!("0.5 u{a} i{b}")), "--source 2 --target 3", (10, 7, 3.5)),
        (triangles("% sym unweighted\n% 9 6 6\n", |_, a, b| format!("{a} {b}")), "--format edgelist", (6, 7, 7.0)),
    ];
    for (text, flags, expected) in tables {
        let sandbox = Sandbox::with("g", &text);
        sandbox.fails("info g --quiet", 1, flags);
        assert_eq!(totals(&sandbox, &format!("g {flags}")), expected, "{text}");
    }
}

#[test]
fn two_kinds_of_node_are_refused_only_if_their_ids_collide() {
    let rows = String::from_iter((0..40_000).map(|user| format!("{user},{}\n", 50_000 + user % 100)));
    assert_eq!(totals(&Sandbox::with("g", format!("user_id,item_id\n{rows}")), "g").0, 40_100);
    Sandbox::with("g", format!("user_id,item_id\n{rows}40000,7\n")).fails("info g", 1, "--bipartite");
}

#[test]
fn what_is_no_graph_is_refused() {
    let files = [
        ("g", "x,y\n0.12,0.55\n0.31,0.77\n0.48,0.13\n", "no two columns"),
        ("g", "gene\tlevel\nash\t0.5\nelm\t1.25\nfir\t2.5\n", "no two columns"),
        ("g", "name,age,city\nann,30,Oslo\nbo,41,Rome\ncy,30,Oslo\ndee,52,Bern\n", "in doubt"),
        ("g", "(1, 2)\n(2, 3)\n", "brackets"),
        ("g", "0,0,1,2,3,3\n1,2,2,3,4,5\n", "rows"),
        ("g", "[graph]\nedge-file = Roads.e\nnodes = 7\n", "\"Roads.e\""),
        ("g", "PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\n", "SQL"),
        ("g", "--\n-- PostgreSQL database dump\n--\n\nSET statement_timeout = 0;\n", "SQL"),
        ("g", "@prefix a: <urn:a> .\n@prefix b: <urn:b> .\n", "Turtle"),
        ("g", "t # 0\nv 0 2\nv 1 2\nv 2 3\ne 0 1 1\ne 1 2 1\n", "gSpan"),
        ("g", ",a,b,c,note\na,0,2,1,ok\nb,2,0,3,ok\nc,1,3,0,ok\n", "adjacency matrix"),
        ("g.tgf", "1 ann\n2 bo\n#\n1 2\n", "--format edgelist"),
        ("g", "1 2 3 4\n2 3\n3 4 5 6\n4 5 6 1\n5 6\n6 1 2\n", "--format adjacency"),
        ("g", "a b 1\nb c -1\n", "remove such edges"),
    ];
    for (name, text, expected) in files {
        Sandbox::with(name, text).fails(&format!("info {name} --quiet"), 1, expected);
    }
}

/// Makes a sandbox whose folder `g` holds these files, each with two edges.
fn with_folder(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for (number, file) in files.iter().enumerate() {
        let path = format!("g/{file}");
        sandbox.write(&path, format!("{0} {1}\n{1} {2}\n", 2 * number, 2 * number + 1, 2 * number + 2));
    }
    sandbox
}

#[test]
fn a_folder_is_read_only_if_its_files_belong_together() {
    for files in [&["jan.txt", "march.txt"][..], &["edges/0.txt", "edges/1.txt", "nodes/0.txt"]] {
        assert_eq!(totals(&with_folder(files), "g"), (5, 4, 4.0));
    }
    with_folder(&["part-0.txt", "part-1.txt", "result.txt"]).fails("info g", 1, "result.txt");
    with_folder(&["graph.txt", "labels.txt"]).fails("info g", 1, "labels.txt");
    for (marker, kind) in [
        (".hoodie/a", "Hudi"),
        ("_delta_log/a", "Delta"),
        ("metadata/v1.metadata.json", "Iceberg"),
        ("_versions/1.manifest", "Lance"),
    ] {
        let sandbox = with_folder(&["data/day=1/part-0", marker]);
        for folder in ["g", "g/data", "g/data/day=1"] {
            sandbox.fails(&format!("info {folder}"), 1, kind);
        }
    }
    with_folder(&["bucket-0/a", "snapshot/LATEST"]).fails("info g/bucket-0", 1, "Paimon");
    with_folder(&["a", "b", ".hoodie/a"]).fails("convert g/a g/b -o g.ocg", 1, "Hudi");
    assert_eq!(totals(&with_folder(&["data/a", "metadata/notes"]), "g/data"), (3, 2, 2.0));
}

#[test]
fn undirected_edges_lead_both_ways_in_every_format() {
    let graphml = |default: &str, first: &str, second: &str| {
        let edges = format!("<edge source='1' target='2' {first}/><edge source='2' target='3' {second}/>");
        format!("<graphml><graph edgedefault='{default}'>{edges}</graph></graphml>")
    };
    let mixed = [
        graphml("directed", "directed='0'", ""),
        graphml("undirected", "", "directed='true'"),
        graphml("undirected", "directed='false'", "directed='1'"),
        "graph [ edge [ source 1 target 2 ] edge [ source 2 target 3 directed 1 ] directed 0 ]".into(),
        "digraph { 1 -> 2 [dir=none]; edge [dir=back]; 3 -> 2 }".into(),
        "*Vertices 3\n*Edges\n1 2\n*Arcs\n2 3\n".into(),
        "p sp 3 2\ne 1 2\na 2 3 9\n".into(),
        "Source,Target,Type\n2,3,Directed\n1,2,Undirected\n".into(),
    ];
    let undirected = ["% sym unweighted\n1 2\n2 3\n", "# Undirected graph: g\n1 2\n2 3\n", "p tw 3 2\n1 2\n2 3\n"];
    let cases = mixed.iter().map(|text| (&text[..], "")).chain(undirected.map(|text| (text, "3 2\n")));
    for (text, further_arc) in cases {
        let sandbox = Sandbox::with("g", text);
        sandbox.write("arcs", format!("1 2\n2 1\n2 3\n{further_arc}"));
        sandbox.run("convert g --keep-directions -o g.ocg");
        sandbox.run("convert arcs --keep-directions -o arcs.ocg");
        assert!(sandbox.read("g.ocg") == sandbox.read("arcs.ocg"), "{text}");
    }
}

#[test]
fn repeats_add_up_where_they_are_asked_to_and_in_a_matrix() {
    let matrix = "%%MatrixMarket matrix coordinate real general\n2 2 4\n1 2 0.25\n1 2 0.5\n2 1 0.75\n2 2 4\n";
    assert_eq!(totals(&Sandbox::with("g", matrix), "g --loops keep"), (2, 2, 4.75));
    for text in ["a b\nb a\nb c\n", "graph { a -- b -- a; b -- c }"] {
        assert_eq!(totals(&Sandbox::with("g", text), "g --duplicates sum"), (3, 2, 3.0));
    }
}

#[test]
fn infomaps_tree_gives_each_level_of_modules() {
    let sandbox = Sandbox::with("g", "a b\nb c\nc d\nd e\n");
    sandbox.write("t", "# path flow name node_id\n1:1:1 .2 \"a\" 1\n1:1:2 .2 \"b\" 2\n1:2:1 .2 \"c\" 3\n2:1 .2 \"d\" 4\n2:2 .2 \"e\" 5\n");
    sandbox.write("levels", "node level_1 level_2\na 0 0\nb 0 0\nc 1 0\nd 2 1\ne 2 1\n");
    assert_eq!(sandbox.json("evaluate g t --nested"), sandbox.json("evaluate g levels --nested"));
}

#[test]
fn a_list_of_ids_may_begin_like_another_format() {
    let sandbox = Sandbox::with("g", "0 1\n1 2\n");
    sandbox.write("tags", "<head>\n<title>\n<meta>\n");
    assert!(sandbox.run("cluster g --labels tags").stdout.contains("<head>\t0\n"));
    sandbox.write("page", "<html>\n</html>\n");
    sandbox.fails("cluster g --labels page", 1, "HTML");
}
