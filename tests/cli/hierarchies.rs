//! Reading hierarchies.

use orcagraph::{Clustering, Context, ContextOptions, Graph, Hierarchy, Output, ReadOptions};

use crate::support::*;

/// A graph, and a folder for the files of its hierarchies.
struct Reader {
    sandbox: Sandbox,
    graph: Graph,
    context: Context,
}

impl Reader {
    fn new(edges: &str) -> Reader {
        let sandbox = Sandbox::with("g", edges);
        let context = Context::new(ContextOptions::default()).unwrap();
        let graph = orcagraph::read_graph(sandbox.path("g"), &ReadOptions::default(), &context).unwrap();
        Reader { sandbox, graph, context }
    }

    fn read_file(&self, name: &str) -> orcagraph::Result<Hierarchy> {
        orcagraph::read_hierarchy(self.sandbox.path(name), &self.graph, &self.context)
    }

    fn read(&self, text: &str) -> orcagraph::Result<Hierarchy> {
        self.sandbox.write("h", text);
        self.read_file("h")
    }
}

fn levels_of(hierarchy: &Hierarchy) -> Vec<Clustering> {
    (0..).map_while(|level| hierarchy.level(level)).collect()
}

#[test]
fn what_is_written_reads_back_in_every_format() {
    let reader = Reader::new(&edge_list(planted(2000)));
    reader.sandbox.run("cluster g --algorithm leiden -o c.tsv --hierarchy h.tsv");
    let written = reader.sandbox.text("h.tsv");
    let hierarchy = reader.read_file("h.tsv").unwrap();
    assert!(hierarchy.level_count() > 1);
    assert_eq!(hierarchy.level_count() + 1, written.lines().next().unwrap().split('\t').count());
    for (index, level) in levels_of(&hierarchy).iter().enumerate() {
        assert_eq!(level.labels(), column(&written, index + 1));
    }
    for name in ["copy.tsv", "copy.csv.gz", "copy.tsv.zst", "copy.parquet"] {
        let mut output = Output::file(reader.sandbox.path(name)).unwrap();
        orcagraph::export::write_hierarchy(&reader.graph, &hierarchy, &mut output, &reader.context).unwrap();
        output.commit().unwrap();
        assert_eq!(reader.read_file(name).unwrap(), hierarchy, "{name}");
    }
    assert_eq!(reader.sandbox.text("copy.tsv"), written);
}

#[test]
fn clusters_keep_their_parents_from_block_to_block() {
    const NODES: u32 = 30_000;
    let reader = Reader::new(&edge_list((1..NODES).map(|node| (node - 1, node))));
    let moduli = [6000, 300, 5];
    let rows = (0..NODES).rev().map(|node| format!("{node}{}\n", moduli.map(|m| format!(" c{}", node % m)).concat()));
    let expected = moduli.map(|m| Clustering::from_labels((0..NODES).map(|node| node % m).collect()));
    assert_eq!(levels_of(&reader.read(&String::from_iter(rows)).unwrap()), expected);
}

#[test]
fn other_tools_tables_are_read() {
    let reader = Reader::new("1 2\n2 3\n3 4\n");
    let expected = [vec![0, 0, 1, 2], vec![0, 0, 0, 1]].map(Clustering::from_labels);
    let tables = [
        "4 c y\n3 b x\n2 a x\n1 a x\n",
        "\u{feff}# made elsewhere\r\nperson;team;field\r\n1;a a;x\r\n2;a a;x\r\n3;b;x\r\n4;c;y\r\n",
        ",node,level_1,level_2\n0,1,7,1\n1,2,7,1\n2,3,8,1\n3,4,9,2\n",
        ",team,field\n1,7,1\n2,7,1\n3,8,1\n4,9,2\n",
        "Level 2,note,Id,Level 1\nx,p,1,a\nx,q,2,a\nx,r,3,b\ny,s,4,c\n",
        "node,cluster,same,top\n1,a,k,x\n2,a,k,x\n3,b,l,x\n4,c,m,y\n",
    ];
    for table in tables {
        assert_eq!(levels_of(&reader.read(table).expect(table)), expected, "{table}");
    }
    for flat in ["node\tlevel_1\n1\t0\n2\t0\n3\t1\n4\t2\n", "node,cluster\n1,a\n2,a\n3,b\n4,c\n", "a\na\nb\nc\n"] {
        assert_eq!(levels_of(&reader.read(flat).expect(flat)), expected[..1], "{flat}");
    }
}

#[test]
fn faults_are_named_with_their_lines() {
    let reader = Reader::new("1 2\n2 3\n3 4\n");
    let faults = [
        ("1 a x\n2 a x\n4 c y\n", "no cluster for 1 of the 4 nodes: \"3\""),
        ("1 a x\n2 a x\n3 b x\n4 c y\n9 c y\n", "line 5: 1 node that the graph lacks"),
        ("1 a x\n2 a x\n2 b x\n3 b x\n4 c y\n", "line 3: 1 node listed again"),
        ("1 x a\n2 x a\n3 x b\n4 y c\n", "line 3: the levels do not nest: cluster \"x\" of level 1 has nodes in \"a\""),
        ("1 a x p\n2 a x p\n3 b x q\n4 c y q\n", "cluster \"x\" of level 2 has nodes in \"p\" and in \"q\" of level 3"),
        ("1,a,x\n2,a,x\n3,b,\n4,c,y\n", "line 3: no cluster on level 2"),
        ("1 a x\n2 a x\n3 b x\n4 c\n", "line 4: expected 3 fields"),
        ("level_1,level_2,level_3\n1,1,1\n2,1,1\n3,1,1\n4,1,1\n", "none holds the nodes"),
        ("", "empty"),
    ];
    for (table, expected) in faults {
        let error = reader.read(table).expect_err(table).to_string();
        assert!(error.contains(expected), "{error} lacks {expected}");
    }
}
