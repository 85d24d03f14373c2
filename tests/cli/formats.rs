//! The formats other than tables: each variant of each gives the graph that its specification means.

use crate::support::*;

/// Lists a graph in one line: the nodes, and then the edges with their weights.
fn listing(sandbox: &Sandbox, input: &str) -> String {
    let nodes = sandbox.run(&format!("cluster {input}")).stdout;
    let nodes = Vec::from_iter(nodes.lines().skip(1).filter_map(|line| line.split('\t').next())).join(" ");
    let edges = sandbox.run(&format!("export {input} -o -")).stdout;
    let edges = Vec::from_iter(edges.lines().filter(|line| !line.starts_with("# "))).join(", ");
    format!("{nodes}; {}", edges.replace('\t', " "))
}

/// Asserts of each case, a text with its flags and its listing, that it reads so with either kind of line end.
#[track_caller]
fn assert_read_as(cases: &[(&str, &str, &str)]) {
    for (text, flags, expected) in cases {
        for text in [text.to_string(), text.replace('\n', "\r\n")] {
            assert_eq!(listing(&Sandbox::with("g", &text), &format!("g {flags}")), *expected, "{text}");
        }
    }
}

/// Asserts of each case, a text and a part of its error, that it is refused so.
#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        Sandbox::with("g", text).fails("convert g -o g.ocg --quiet", 1, expected);
    }
}

#[test]
fn matrix_market() {
    let file = |kind: &str, body: &str| format!("%%MatrixMarket matrix {kind}\n% note\n\n{body}");
    let weighted = "1 2 3 4; 1 2 2, 2 3 0.5";
    assert_read_as(&[
        (&file("coordinate real symmetric", "4 4 3\n2 1 2\n3 2 .5\n3 3 9\n"), "", weighted),
        (&file("Coordinate Real General", "4 4 4\n2 1 2\n1 2 2\n3 2 .5\n2 3 .5\n"), "", weighted),
        (&file("coordinate real general", "4 4 3\n2 1 1.5\n1 2 .5\n3 2 5e-1\n"), "", weighted),
        (&file("array real symmetric", "4 4\n0\n2\n0\n0\n0\n.5\n0\n0\n0\n0\n"), "", weighted),
        (&file("array integer general", "2 2\n0\n3\n3\n0\n"), "", "1 2; 1 2 3"),
        (&file("array real skew-symmetric", "3 3\n-1\n0\n2\n"), "--weight none", "1 2 3; 1 2, 2 3"),
        (&file("coordinate complex hermitian", "2 2 1\n2 1 1 -1\n"), "--weight none", "1 2; 1 2"),
        (&file("coordinate pattern general", "1 2 1\n1 1\n"), "", "left:1 right:1 right:2; left:1 right:1"),
        (&file("coordinate pattern general", "1 1 1\n1 1\n"), "--bipartite", "left:1 right:1; left:1 right:1"),
        (&file("coordinate pattern symmetric", "%9 9 1\n9 8\n"), "", "8 9; 8 9"),
    ]);
    assert_refused(&[
        (&file("coordinate pattern general", "3 3 2\n1 2\n"), "truncated"),
        (&file("coordinate pattern general", "3 3 1\n1 2\n2 3\n"), "declares 1 edges"),
        (&file("coordinate pattern general", "3 3 1\n0 2\n"), "line 5: there is no node 0"),
        (&file("coordinate real general", "3 3 1\n1 2 -1\n"), "--weight none"),
        (&file("coordinate complex general", "3 3 1\n1 2 1 1\n"), "--weight none"),
        (&file("coordinate real general", "3 3 1\n1 2\n"), "3 numbers"),
        (&file("coordinate pattern symmetric", "3 4 1\n1 2\n"), "square"),
        (&file("sparse", "3 3 1\n"), "banner"),
    ]);
}

#[test]
fn lists_of_neighbours() {
    assert_read_as(&[
        ("4\n1 2\n2\n\n\n", "", "0 1 2 3; 0 1, 0 2, 1 2"),
        ("2\n1\n0\n", "--format webgraph-text", "0 1; 0 1"),
        ("#write.py\n# GMT Mon Jan  1 00:00:00 2024\n# \na b c\nb c\nc\nd\n", "", "a b c d; a b, a c, b c"),
        ("a: b, c\nb: c\nd:\n", "", "a b c d; a b, a c, b c"),
        ("1\t2 3\n2\t3\n", "--format adjacency", "1 2 3; 1 2, 1 3, 2 3"),
        ("1 1 2\n", "--format adjacency --bipartite", "left:1 right:1 right:2; left:1 right:1, left:1 right:2"),
        ("3 2 111 2\n1 5 6 2 7\n1 5 6 1 7 3 8\n1 5 6 2 8\n", "", "1 2 3; 1 2 7, 2 3 8"),
        ("3 2 100\n4 2\n4 1 3\n4 2\n", "", "1 2 3; 1 2, 2 3"),
    ]);
    assert_refused(&[
        ("5\n1 2\n2\n", "truncated"),
        ("#a\n# GMT \n#\n1 1\n2 {}\n", "multi-line"),
        ("1 2 3\n2 3\n3 4\n", "adjacency"),
    ]);
}

#[test]
fn gml() {
    let graph = |body: &str| format!("# note\nCreator \"x\"\ngraph\n[\n{body}\n]\n");
    let nodes =
        "node [ id 7 label \"b&#233;&amp;\" graphics [ id 3 ] ] node[id 8 label \"a\"] node [ id 9 label \"c\" ]";
    assert_read_as(&[
        (&graph(&format!("edge [ source 7 target 8 ] {nodes}")), "", "a bé& c; a bé&"),
        (
            &graph(&format!("{nodes} edge [ source 7 target 8 ] edge [ target 9 source 8 value 2.5 ]")),
            "--node-ids own",
            "7 8 9; 7 8 1, 8 9 2.5",
        ),
        (
            &graph("node [ id 1 label \"x\" ] node [ id 2 label \"x\" ] edge [ source 1 target 2 value -1 weight 3 ]"),
            "",
            "1 2; 1 2 3",
        ),
        (&graph("edge [ source 1 target 2 weight 3 n 4 ]"), "--weight n", "1 2; 1 2 4"),
        (&graph("edge [ source 1 target 2 value \"likes\" ] edge [ source 2 target 1 ]"), "", "1 2; 1 2"),
    ]);
    assert_refused(&[
        ("graph [\n node [ id 1 ]\n", "truncated"),
        ("graph [\n node [ id 1 label \"a ]\n]\n", "truncated"),
        (&graph("node [ id 1 ]\nnode [ id 1 ]"), "line 6: the node \"1\" is declared twice"),
        (&graph("edge [ source 1 ]"), "lacks its source or target"),
        (&graph("edge [ source 1 target 2 value -1 ]"), "negative"),
        ("graph [ ] graph [ ]", "second graph"),
    ]);
}

#[test]
fn graphml() {
    let file = |keys: &str, body: &str| {
        format!(
            "<?xml version=\"1.0\"?>\n<graphml xmlns=\"x\">{keys}\n<graph edgedefault=\"directed\">\n{body}\n</graph></graphml>\n"
        )
    };
    let weight = "<key id='d' for='edge' attr.name='Weight'><default>4</default></key>";
    let edges =
        "<edge source='a&amp;' target='b'><data key='d'> 2<!-- -->.5 </data></edge><edge source='b' target='c'/>";
    let names = "<key id='v_name' for='node' attr.name='name'/>";
    let named = "<node id='n0'><data key='v_name'><![CDATA[<y>]]></data></node><node id='n1'><data key='v_name'>&#120;</data></node>";
    assert_read_as(&[
        (&file(weight, &format!("<node id='z'/>{edges}")), "", "a& b c z; a& b 2.5, b c 4"),
        (&file(weight, edges), "--weight none", "a& b c; a& b, b c"),
        (&file(names, &format!("{named}<edge source='n0' target='n1'/>")), "", "<y> x; <y> x"),
        (&file("", "<node id='a'><graph><node id='b'/><edge source='a' target='b'/></graph></node>"), "", "a b; a b"),
        (&file("", "<node id='a'><data key='k'><node id='not'/></data></node>"), "", "a; "),
    ]);
    assert_refused(&[
        ("<graphml><graph><node id='a'/>", "truncated"),
        ("<graphml><graph><node id='a", "truncated"),
        (&file("", "<node id='a'></edge>"), "line 4: malformed XML"),
        (&file("", "<hyperedge/>"), "hyperedge"),
        (&file("", "<node id='&lol;'/>"), "entity"),
        ("<!DOCTYPE g [<!ENTITY lol \"lol\">]><graphml><graph/></graphml>", "not expanded"),
    ]);
    let latin = b"<?xml version='1.0' encoding='ISO-8859-7'?><graphml><graph><node id='\xe1'/></graph></graphml>";
    assert_eq!(listing(&Sandbox::with("g", latin), "g"), "α; ");
}

#[test]
fn pajek() {
    let vertices = "A title\n*Vertices 3\n1 \"a b\" 0.1 0.2 box\n2 c\n% note\n3 \"d\"\n";
    assert_read_as(&[
        (&format!("{vertices}*Arcs :1 \"likes\"\n1 2 c Blue\n*Edges\n2 3 2.5\n"), "", "a b c d; a b c 1, c d 2.5"),
        (
            &format!("{vertices}*Edgeslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n"),
            "--node-ids own",
            "1 2 3; 1 2, 1 3",
        ),
        ("*vertices 3\n*matrix\n0 2 0\n2 0 1\n0 1 0\n", "", "1 2 3; 1 2 2, 2 3 1"),
        ("*Vertices 3 1\n*Matrix\n0 1\n", "", "1 2 3; 1 3"),
        ("*Vertices 3\n1 \"only\"\n*Arcslist\n1 2\n", "", "1 2 3; 1 2"),
    ]);
    assert_refused(&[
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: there is no node 3"),
        ("*Vertices 2\n*Edges\n1 2 -1\n", "negative"),
        ("*Vertices 2\n*Matrix\n0 1\n", "truncated"),
        ("*Vertices 2\n*Vertices 2\n", "second graph"),
    ]);
}

#[test]
fn dot() {
    assert_read_as(&[
        (
            "/* a */ strict graph G {\n rankdir=LR; node [shape=box]\n a -- b:p -- \"c \\\\\" // b\n z\n}\n",
            "",
            "a b c \\ z; a b, b c \\",
        ),
        (
            "digraph {\n subgraph s { edge [weight=2] 1 -> 2 }\n 2->3 [color=red, label=<<b>x</b>>]\n}",
            "",
            "1 2 3; 1 2 2, 2 3 1",
        ),
        ("graph tree {}\ntree leaf {}\n", "", "graph leaf tree; graph tree, leaf tree"),
    ]);
    assert_refused(&[("graph {\n a -- b\n", "truncated"), ("graph { a -- ; }", "not DOT")]);
}

#[test]
fn labels_replace_the_numbers_of_any_format() {
    let sandbox = Sandbox::with("g.graph", "3 2 1\n2 5\n1 5 3 6\n2 6\n");
    sandbox.write("urls", "z.example/a b\n#top\na.example/?q=1,2\n");
    let edges = "#top a.example/?q=1,2 6, #top z.example/a b 5";
    assert_eq!(listing(&sandbox, "g.graph --labels urls"), format!("#top a.example/?q=1,2 z.example/a b; {edges}"));
    for (labels, expected) in [
        ("a\nb\n", "2 labels for 3 nodes"),
        ("a\nb\nc\nd\n", "4 labels"),
        ("a\nb\na\n", "label number 3"),
        ("1\ta\n", "no name for 2"),
        ("x\ta\n", "columns"),
    ] {
        sandbox.write("urls", labels);
        sandbox.fails("convert g.graph --labels urls -o g.ocg", 1, expected);
    }
    sandbox.fails("convert g.graph --labels urls -o urls", 2, "also an input");
}

#[test]
fn input_past_a_limit_is_refused_in_little_memory() {
    let long = "x".repeat(17 << 20);
    let deep = 100_000;
    let files = [
        ("%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 1\n1 2\n".into(), "limit"),
        ("%%MatrixMarket matrix coordinate pattern general\n4000000000 5 9999999999\n1 2\n".into(), "truncated"),
        ("%%MatrixMarket matrix array real general\n99999999 99999999\n1\n".into(), "truncated"),
        ("%%MatrixMarket matrix coordinate pattern general\n9000000000 9000000000 1\n".into(), "limit"),
        ("p tw 4000000000 1\n1 2\n".into(), "limit"),
        ("*Vertices 4000000000\n4000000000 \"a\"\n*Edges\n1 2\n".into(), "limit"),
        ("4000000000\n1 2\n2\n".into(), "truncated"),
        (format!("graph [ {}", "a [ ".repeat(deep)), "nested"),
        (format!("graph G {}", "{ ".repeat(deep)), "nested"),
        (format!("<graphml>{}", "<a>".repeat(deep)), "nested"),
        (format!("graph [ a \"{long}"), "limit"),
        (format!("<graphml><!-- {long}"), "limit"),
        (format!("*Vertices 1\n1 {long}"), "limit"),
        (format!("a b\nb c\n{long}{long}"), "limit"),
        (format!("graph [ node [ id \"{}\" ] ]", &long[..70_000]), "64 KiB"),
    ];
    for (text, expected) in files {
        let sandbox = Sandbox::with("g", text);
        failed(sandbox.shell("prlimit --data=100000000 orcagraph convert g -o g.ocg --quiet --threads 2"), 1, expected);
    }
}
