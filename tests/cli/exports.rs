//! Whatever `export` writes reads back as the same graph.

use orcagraph::{Context, ContextOptions, ExportOptions, Layout, Output, ReadOptions};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::*;

/// Ids that look like headers, comments, formulas, or the syntax of some format.
const AWKWARD_IDS: [&str; 39] = [
    "source",
    "target",
    "from",
    "to",
    "graph",
    "{",
    "1",
    "2",
    "07",
    "-3",
    "1 2",
    "1,5",
    "3,4",
    "#1",
    "# a",
    "%",
    "// c",
    " d ",
    "=1",
    "'=1",
    "@e",
    "f;g",
    "h|i",
    "\"",
    "\"q\"",
    "l\r\nm",
    "t\tu",
    "sep=;",
    "a\\",
    "<b>&amp;",
    "é",
    "\u{feff}x",
    "*Vertices",
    "p",
    "NA",
    "a:",
    "from to",
    "x 1",
    "p q 1",
];
const WEIGHTS: [f64; 6] = [1.0, 2.5, 1e-9, 3e25, 1_200_000_000.0, 0.1 + 0.2];

/// Draws a small tree with awkward ids, and maybe an isolated node. It is written as GML, which can hold any id.
fn random_graph(random: &mut Xoshiro256PlusPlus, has_isolated: bool) -> String {
    let count = random.random_range(2..6);
    let is_weighted = random.random_bool(0.5);
    let ids: Vec<&&str> = AWKWARD_IDS.sample(random, count + usize::from(has_isolated)).collect();
    let mut text = String::from("graph [\n");
    for (node, id) in ids.iter().enumerate() {
        let label = String::from_iter(id.chars().map(|letter| format!("&#{};", u32::from(letter))));
        text += &format!("node [ id {node} label \"{label}\" ]\n");
    }
    for node in 1..count {
        let weight = if is_weighted { format!("weight {:e}", WEIGHTS.choose(random).unwrap()) } else { String::new() };
        text += &format!("edge [ source {node} target {} {weight} ]\n", random.random_range(0..node));
    }
    text + "]\n"
}

#[test]
fn random_graphs_with_awkward_ids_survive_every_format() {
    let sandbox = Sandbox::new();
    let context = Context::new(ContextOptions::default()).unwrap();
    let output = |name: &str| Output::file(sandbox.path(name)).unwrap();
    let convert = |name: &str, options: &ReadOptions| {
        orcagraph::convert(&[sandbox.path(name)], output("g.ocg"), Layout::Packed, options, &context)
    };
    for seed in 0..120 {
        let has_isolated = seed % 4 == 0;
        sandbox.write("first.gml", random_graph(&mut Xoshiro256PlusPlus::seed_from_u64(seed), has_isolated));
        let graph = convert("first.gml", &ReadOptions::default()).unwrap();
        assert_eq!(graph.info().isolated, u64::from(has_isolated));
        let expected = sandbox.read("g.ocg");
        let mut labels = output("ids");
        orcagraph::export::write_node_ids(&graph, &mut labels, &context).unwrap();
        labels.commit().unwrap();
        let names: &[&str] = if has_isolated {
            &["g.graphml", "g.gml.gz", "g.dot", "g.graph", "g.mtx.zst"]
        } else {
            &["g.tsv", "g.csv", "g.parquet"]
        };
        for name in names {
            orcagraph::export(&graph, &ExportOptions::default(), output(name), &context).unwrap();
            let mut options = ReadOptions::default();
            options.labels = ["g.graph", "g.mtx.zst"].contains(name).then(|| sandbox.path("ids"));
            let is_same = convert(name, &options).map(|_| sandbox.read("g.ocg") == expected);
            let exported = sandbox.read(name);
            assert!(matches!(is_same, Ok(true)), "{name}: {is_same:?}\n{}", String::from_utf8_lossy(&exported));
        }
    }
}

/// Every format that holds directions.
const DIRECTED_FORMATS: [&str; 8] = ["o.tsv", "o.csv", "o.parquet", "o.mtx", "o.graphml", "o.gml", "o.dot", "o.ocg"];

#[test]
fn kept_directions_and_their_weights_survive_every_format_that_has_any() {
    for edges in ["2 1\n1 3\n3 1\n4 2\n3 3\n", "2 1 0.5\n1 3 2\n3 1 7\n4 2 3e25\n3 3 4\n"] {
        let sandbox = Sandbox::with("g", edges);
        sandbox.run("convert g --keep-directions --loops keep -o directed.ocg");
        sandbox.run("convert g --loops keep -o plain.ocg");
        for name in DIRECTED_FORMATS {
            let reading = |flags| if name == "o.ocg" { "" } else { flags };
            assert_eq!(sandbox.json(&format!("export directed.ocg -o {name}"))["directed"], true);
            sandbox.run(&format!("convert {name} {} -o back.ocg", reading("--keep-directions --loops keep")));
            assert!(sandbox.read("back.ocg") == sandbox.read("directed.ocg"), "{name}");

            assert_eq!(sandbox.json(&format!("export directed.ocg --undirected -o {name}"))["directed"], false);
            sandbox.run(&format!("export plain.ocg -o plain-{name}"));
            assert!(sandbox.read(name) == sandbox.read(&format!("plain-{name}")), "{name}");
        }
        assert!(sandbox.run("export directed.ocg -o o.graph").stderr.contains("cannot hold the edges' directions"));
        assert!(!sandbox.run("export directed.ocg --undirected -o o.graph").stderr.contains("directions"));
    }
}

#[test]
fn a_supernode_graph_sums_each_direction() {
    let sandbox = Sandbox::with("g", "1 2 9\n1 3 1\n2 3 2\n3 2 4\n4 1 8\n5 5 1\n");
    sandbox.write("c", "a\na\nb\nc\nd\n");
    let table = |flags: &str| {
        let printed = sandbox.run(&format!("export g --keep-directions --clusters c --quotient {flags} -o -"));
        printed.stdout.lines().skip(1).collect::<Vec<_>>().join(";").replace('\t', " ")
    };
    assert_eq!(table(""), "a b 3 2 1 2;b a 4 1 2 1;c a 8 1 2 1;d d 0 1 1 0");
    assert_eq!(table("--undirected"), "a b 7 2 1 2;a c 8 2 1 1;d d 0 1 1 0");
    sandbox.run("export g --keep-directions --clusters c --quotient -o q.ocg");
    sandbox.run("export q.ocg -o q.dot");
    assert!(sandbox.text("q.dot").contains("\"b\" -> \"a\" [weight=\"4\"]"));
}

#[test]
fn what_a_text_cannot_keep_of_directions_is_said() {
    let sandbox = Sandbox::with("g", "1 2 3\n2 1 5\n");
    let printed = sandbox.run("export g --keep-directions --duplicates max -o -");
    assert_eq!(printed.stdout, "1\t2\t3\n2\t1\t5\n");
    assert!(printed.stderr.contains("do not weigh the sum"), "{}", printed.stderr);
    assert!(!sandbox.run("export g --keep-directions -o -").stderr.contains("do not weigh the sum"));
}

#[test]
fn an_arc_that_looks_like_the_header_keeps_its_direction() {
    let sandbox = Sandbox::with("g", "from,to\nsource,target\ntarget,x\n");
    sandbox.run("convert g --keep-directions -o g.ocg");
    sandbox.run("export g.ocg -o g.csv");
    sandbox.run("convert g.csv --keep-directions -o back.ocg");
    assert!(sandbox.read("back.ocg") == sandbox.read("g.ocg"));
}

#[test]
fn tables_that_would_pass_for_something_else_survive() {
    for edges in [
        "source\ttarget\n",
        "0P\tx\n1\t2\n",
        "\x01\x02\x03\x04\ta\n",
        "(a\tb)\n",
        "dln=1\tx\n",
        "dl\tn=1\n",
        "%1x\t1\n1\t2\n",
        "\"a\r\r\r\r\r\r\r\r\rb\"\tc\n",
        "MATLAB 5\tx\n",
        "SQLite format 3\tx\n",
    ] {
        let sandbox = Sandbox::with("in", format!("# orcagraph: source\ttarget\n{edges}"));
        for name in ["g.tsv", "g.csv"] {
            sandbox.run(&format!("export in -o {name}"));
            assert_eq!(
                sandbox.run(&format!("cluster {name}")).stdout,
                sandbox.run("cluster in").stdout,
                "{edges} as {name}"
            );
        }
    }
}

#[test]
fn empty_graphs_and_loops_survive() {
    for (text, expected, loops) in [("source,target\n", (0, 0), 0), ("1 1\n1 2\n", (2, 2), 1)] {
        let sandbox = Sandbox::with("in", text);
        for name in ["g.tsv", "g.csv", "g.parquet", "g.graph", "g.mtx", "g.graphml", "g.gml", "g.dot"] {
            sandbox.run(&format!("export in --loops keep -o {name}"));
            let summary = sandbox.json(&format!("info {name} --loops keep"));
            assert_eq!(counts(&summary), expected, "{name}");
            assert_eq!(summary["loops"], loops, "{name}");
        }
    }
}

#[test]
fn clusters_go_with_the_nodes_where_the_format_can_hold_them() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("c", "a&b\na&b\na&b\nz\nz\nz\n");
    let formats = [
        ("g.graphml", "<node id=\"1\"><data key=\"cluster\">a&#38;b</data></node>"),
        ("g.gml", "label \"4\"\n    cluster \"z\""),
        ("g.dot", "\"4\" [cluster=\"z\"];"),
        ("g.csv", "source,target,source_cluster,target_cluster\n1,2,a&b,a&b\n"),
        ("g.tsv", "3\t4\ta&b\tz\n"),
    ];
    for (name, expected) in formats {
        sandbox.run(&format!("export g --clusters c -o {name}"));
        assert!(sandbox.text(name).contains(expected), "{}", sandbox.text(name));
        assert_eq!(counts(&sandbox.json(&format!("info {name}"))), (6, 7));
    }
    sandbox.run("export g --clusters c -o c.labels");
    assert_eq!(sandbox.text("c.labels"), sandbox.text("c"));
    sandbox.run("export g --clusters c --quotient -o q.graph");
    assert_eq!(sandbox.text("q.graph"), "2 1 11\n3 2 1\n3 1 1\n");
    sandbox.fails("export g --clusters c -o g.mtx", 2, "cannot hold clusters");
    sandbox.fails("export g -o g.ocg.gz", 2, "no format has this ending");
    sandbox.fails("convert g -o other.gml", 2, "use `export`");
    Sandbox::with("g", "a\x01 b\nb c\n").fails("export g -o g.graphml --quiet", 1, "XML cannot hold");
}

#[test]
fn the_hierarchy_and_the_report_have_the_labels_of_the_clustering() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    for [left, right] in [["17", "4"], ["left", "right"]] {
        sandbox.write("c", format!("node\tcluster\n1\t{left}\n6\t{right}\n"));
        for flags in ["--initial c", "--fixed c", "--initial c --objective map --nested"] {
            sandbox.run(&format!("cluster g {flags} -o o.tsv --hierarchy h.tsv --report r.html"));
            let columns = |name: &str| {
                let rows = Vec::from_iter(sandbox.text(name).lines().skip(1).map(String::from));
                let width = rows[0].split('\t').count();
                let column =
                    |index| Vec::from_iter(rows.iter().map(|row| row.split('\t').nth(index).unwrap().to_owned()));
                Vec::from_iter((1..width).map(column))
            };
            let labels = columns("o.tsv").remove(0);
            assert_eq!([&labels[0], &labels[5]], [left, right], "{flags}");
            assert!(columns("h.tsv").contains(&labels), "{flags}: {}", sandbox.text("h.tsv"));
            assert!(sandbox.text("r.html").contains(&format!("<bdi>{left}</bdi></a>")), "{flags}");
        }
    }
}

#[test]
fn clusterings_are_written_as_parquet_and_as_labels() {
    let sandbox = Sandbox::with("g", edge_list(planted(40_000)));
    sandbox.run("export g -o g.parquet");
    sandbox.run("cluster g -o c.tsv");
    for name in ["c.parquet", "c.labels", "c.part.gz"] {
        sandbox.run(&format!("cluster g.parquet -o {name}"));
        assert_eq!(sandbox.json(&format!("evaluate g {name} --truth c.tsv"))["ari"], 1.0);
    }
    assert!(sandbox.read("c.parquet").starts_with(b"PAR1"));
    assert!(sandbox.read("c.part.gz").starts_with(b"\x1f\x8b"));
    assert!(sandbox.text("c.labels").lines().all(|line| line.parse::<u32>().is_ok()));
    assert_eq!(counts(&sandbox.json("convert g.parquet g -o g.ocg")), counts(&sandbox.json("info g")));
}

#[test]
fn a_damaged_parquet_file_is_one_line_of_error() {
    let sandbox = Sandbox::with("g", "a b 1.5\nb c 2\n");
    sandbox.run("export g -o g.parquet");
    let whole = sandbox.read("g.parquet");
    sandbox.write("bad", &whole[..whole.len() - 1]);
    sandbox.fails("info bad", 1, "truncated");
    let mut refused = 0;
    for position in (5..whole.len()).step_by(3) {
        let mut damaged = whole.clone();
        damaged[position] ^= 0x5b;
        sandbox.write("bad", damaged);
        let output = sandbox.command("info bad --quiet").output().unwrap();
        if !output.status.success() {
            failed(output, 1, "bad");
            refused += 1;
        }
    }
    // Not all damage shows: some bytes, such as the name of the writer, mean nothing to a reader.
    assert!(refused > 10, "{refused}");
}
