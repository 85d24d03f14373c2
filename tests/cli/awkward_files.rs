//! Files as people really have them: each is read rightly, or refused with its line.

use crate::support::*;

#[test]
fn each_sample_gives_its_expected_result() {
    let expected = std::fs::read_to_string(in_project("tests/inputs/expected.tsv")).unwrap();
    for row in expected.lines().skip(1) {
        let [name, nodes, edges, weight, error, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let sandbox = Sandbox::with(name, std::fs::read(in_project("tests/inputs").join(name)).unwrap());
        if !error.is_empty() {
            sandbox.fails(&format!("convert {name} -o g.ocg"), 1, error);
            continue;
        }
        let info = sandbox.json(&format!("convert {name} -o g.ocg"));
        assert_eq!(counts(&info), (nodes.parse().unwrap(), edges.parse().unwrap()), "{name}");
        assert_eq!(info["total_weight"], weight.parse::<f64>().unwrap(), "{name}");
        for result in ["c.tsv", "c.csv", "c.csv.gz", "c.tsv.zst"] {
            let summary = sandbox.json(&format!("cluster g.ocg -o {result}"));
            assert_eq!(
                sandbox.json(&format!("evaluate g.ocg {result}"))["modularity"],
                summary["modularity"],
                "{name}"
            );
        }
    }
}

#[test]
fn ids_come_out_as_typed_and_in_id_order() {
    let ids_of = |text: &str| {
        let table = Sandbox::with("g.txt", text).run("cluster g.txt").stdout;
        table.lines().skip(1).map(|line| line.split('\t').next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(ids_of("10 9\n-2 100000000000000000000\n-11 9\n"), "-11 -2 9 10 100000000000000000000");
    assert_eq!(ids_of("10 9\n09 9\n"), "09 10 9");
    assert_eq!(ids_of("4294967295 4294967294\n0 4294967296\n"), "0 4294967294 4294967295 4294967296");
    assert_eq!(ids_of("node1 node2\nnode2 node3\n"), "node1 node2 node3");
}

#[test]
fn the_same_table_saved_in_other_ways_is_the_same_graph() {
    let sandbox = Sandbox::with("clean", "source,target,weight\n1,2,2.5\n2,3,1\n3,1,4\n");
    sandbox.run("convert clean -o clean.ocg");
    let ways = [
        "1 2 2.5\r2 3 1\r3 1 4\r",
        "  1   2\t2.5 \n\n2 3 1e0\n3 1 4",
        "sep=;\nSource;Target;Weight\n1;2;2,5\n2;3;1\n3;1;4\n",
        "Ends,Ends,Values\nsource,target,weight\n1,2,2.5\n2,3,1\n3,1,4\n",
        "My network\nweight|TO|FROM\n2.5|2|1\n1|3|2\n4|1|3\n",
        "\"from\" \"to\" \"w\"\n\"1\" 1 2 2.5\n\"2\" 2 3 1\n\"3\" 3 1 4\n",
        ",0,1,2\n0,1,2,2.5\n1,2,3,1\n2,3,1,4\n",
        ",,,,\n,a,b,count,\n,1,2,2.5,\n,2,3,1,\n,3,1,4,\n",
        ":START_ID,:END_ID,:TYPE,weight:float\n1,2,R,2.5\n2,3,R,1\n3,1,R,4\n",
        "source,target,weight\n1,2,2.5\nsource,target,weight\n2,3,1\n# note\n3,1,4\n",
        "1 2 {'weight': np.float64(2.5), 'a': 1}\n2 3 {'weight': 1, 'a': 1}\n3 1 {'a': 1, 'weight': 4}\n",
    ];
    for text in ways {
        sandbox.write("other", text);
        sandbox.run("convert other -o other.ocg");
        assert!(sandbox.read("other.ocg") == sandbox.read("clean.ocg"), "{text}");
    }
}

#[test]
fn flags_override_the_guesses() {
    let sandbox = Sandbox::with("g", "x:kind:y:year\n1:a:2:2001\n2:b:3:2003\n");
    let info = sandbox.json("info g --separator : --source x --target 3 --weight YEAR");
    assert_eq!(counts(&info), (3, 2));
    assert_eq!(info["total_weight"].as_f64(), Some(4004.0));
    sandbox.fails("info g --separator : --source nope", 1, "no column \"nope\"");
    sandbox.write("g", "a,b\nb,c\n");
    assert_eq!(counts(&sandbox.json("info g")), (3, 2));
    assert_eq!(counts(&sandbox.json("info g --header yes")), (2, 1));
    sandbox.write("g", b"\xe0 \xe1\n");
    assert_eq!(sandbox.run("cluster g --encoding windows-1251").stdout, "node\tcluster\nа\t0\nб\t0\n");
}

#[test]
fn an_encoding_is_declared_or_given_and_never_guessed() {
    let utf16 = Vec::from_iter("Zo\u{eb} bo\n".encode_utf16().flat_map(u16::to_le_bytes));
    let gml = b"graph [ node [ id 1 label \"Zo\xeb\" ] node [ id 2 label \"bo\" ] edge [ source 1 target 2 ] ]";
    for (bytes, label) in [(&b"Zo\xeb bo\n"[..], "windows-1252"), (gml, "latin1"), (&utf16, "utf-16le")] {
        let sandbox = Sandbox::with("g", bytes);
        sandbox.fails("info g", 1, "--encoding");
        assert!(sandbox.run(&format!("cluster g --encoding {label}")).stdout.contains("Zo\u{eb}\t0"));
    }
    let sandbox = Sandbox::with("g", [b"\xff\xfe", &utf16[..]].concat());
    assert!(sandbox.run("cluster g").stdout.contains("Zo\u{eb}\t0"));
    sandbox.write("c", b"Zo\xeb 0\nbo 0\n");
    sandbox.fails("evaluate g c --quiet", 1, "line 1: the text is not UTF-8; save it as UTF-8");
}

#[test]
fn a_late_surprise_is_handled_or_refused() {
    let start = edge_list((0..200_000).map(|node| (node, node + 1)));
    let with_line = |line: &[u8]| Sandbox::with("g", [start.as_bytes(), line, b"7 9\n"].concat());
    assert_eq!(counts(&with_line(b"late 5\n").json("info g --memory 16M")), (200_002, 200_002));
    with_line(b"1 5 0.5\n").fails("info g", 1, "line 200001: 3 fields");
    with_line(b"caf\xe9 5\n").fails("info g", 1, "line 200001: \"caf\u{fffd}\" is not UTF-8; --encoding");
    with_line(b"\"open 5\n").fails("info g", 1, "line 200001: a quote opens");
    with_line(b"5 6\0\0\0\n").fails("info g", 1, "line 200001");
}

#[test]
fn other_formats_are_named_and_not_misread() {
    let files: [(&[u8], &str); 10] = [
        (b"{\"nodes\": [1, 2]}\n", "JSON"),
        (b"<?xml version=\"1.0\"?>\n<svg>\n</svg>\n", "XML"),
        (b"@prefix a: <http://a> .\n", "Turtle"),
        (b"nodedef>name VARCHAR\na\n", "GDF"),
        (b"DL n=3\nformat = edgelist1\n", "UCINET"),
        (b"version https://git-lfs.example/spec/v1\noid sha256:00\n", "Git LFS"),
        (b"\x93NUMPY\x01\0", "numpy"),
        (b"\x89PNG\r\n\x1a\n", "PNG"),
        (b"PK\x03\x04\0\0", "zip"),
        (b"\0\x01\x02\xff\xfe\0\0\x07", "binary"),
    ];
    Sandbox::new().fails("info .", 1, "no files");
    for (contents, name) in files {
        Sandbox::with("g", contents).fails("convert g -o g.ocg", 1, name);
    }
}

#[test]
fn columns_are_told_from_their_lookalikes() {
    let tables = [
        ("id,from_user,to_user\n1,a,b\n2,b,c\n3,c,a\n", 3.0),
        ("id,u,v,weight\n1,a,b,2\n2,b,c,2\n3,c,a,2\n", 6.0),
        ("timestamp,caller,callee\n10,1,2\n20,2,3\n30,3,1\n", 3.0),
        ("node1,node2,start,end\na,b,1,2\nb,c,3,4\nc,a,5,6\n", 3.0),
        ("node1,node2,node1_type,node2_type\na,b,x,y\nb,c,x,y\nc,a,x,y\n", 3.0),
        ("user1,user2\nuser_a,user_b\nuser_b,user_c\nuser_c,user_a\n", 3.0),
        ("u v\nv w\nw u\n", 3.0),
        ("source,target,score,weight\n1,2,3,40\n2,3,4,50\n3,1,5,10\n", 100.0),
        ("1 -> 2\n2 -> 3\n3 -> 1\n", 3.0),
        ("1 2 {\"weight\": 2}\n2 3 {\"weight\": 2}\n3 1 {\"weight\": 2}\n", 6.0),
        ("a b 1,5\nb c 2,5\nc a 0,5\n", 4.5),
        ("#Nodes: 3\n#Edges: 3\n1 2\n2 3\n3 1\n", 3.0),
        ("1,2,{'Weight': 2}\n2,3,{'Weight': 2}\n3,1,{'Weight': 2}\n", 6.0),
        ("count,payer,payee\n5,1,2\n5,2,3\n5,3,1\n", 15.0),
        ("id,parent_id,name\n1,2,a\n2,3,b\n3,1,c\n", 3.0),
        ("subject,predicate,object\na,is,b\nb,is,c\nc,is,a\n", 3.0),
        ("a.name,type(r),b.name\nx,R,y\ny,R,z\nz,R,x\n", 3.0),
        ("V1,V2\na,b\nb,c\nc,a\n", 3.0),
        ("a.name, b.name\n\"x\", \"y\"\n\"y\", \"z\"\n\"z\", \"x\"\n", 3.0),
        ("source,target\n1 2,3 4\n3 4,5 6\n5 6,1 2\n", 3.0),
        ("% sym positive\n% 3 3 3\n1 2 2 1200000000\n2 3 2 1200000001\n3 1 2 1200000002\n", 6.0),
        ("% asym unweighted\n1 2 1 1200000000\n2 3 1 1200000001\n3 1 1 1200000002\n2 1 1 1200000003\n", 3.0),
        ("1\t2\t1,250\n2\t3\t0,75\n3\t1\t2\n", 4.0),
    ];
    for (text, weight) in tables {
        let info = Sandbox::with("g", text).json("info g");
        assert_eq!(counts(&info), (3, 3), "{text}");
        assert_eq!(info["total_weight"].as_f64(), Some(weight), "{text}");
    }
}

#[test]
fn what_could_be_read_two_ways_is_refused_or_pointed_out() {
    Sandbox::with("g", "source,target,weight\na,b,950\nb,c,\"1,200\"\n").fails("info g", 1, "line 3: the comma");
    Sandbox::with("g", "0,1,1,0\n1,0,0,0\n1,0,0,1\n0,0,1,0\n").fails("info g", 1, "adjacency matrix");
    Sandbox::with("g", "(1, 2)\n(2, 3)\n").fails("info g", 1, "brackets");
    Sandbox::with("g.mtx", "3 3 2\n1 2 1\n2 3 1\n").fails("info g.mtx", 1, "banner");
    Sandbox::with("g", "source,target\n1,2\n2,NaN\n").fails("info g", 1, "line 3: \"NaN\" stands for a missing id");
    Sandbox::with("g", "% sym unweighted\n% 3 3 3\n1 2\n").fails("info g", 1, "is the file cut off");
    let numbered: String = (0..9).map(|row| format!("{row},{},7\n", 20 + row)).collect();
    let doubts = [
        ("source,target\n#1,#2\n#2,#3\n7,8\n", "skipped 2 comment"),
        ("source,target\n1,2.0\n2,3.0\n", "end in .0"),
        ("source,target\n1,2e0\n2,3\n", "\"2e0\" differs"),
        ("0,1\n10,20\n20,30\n", "--header yes"),
        (&numbered, "--source 2 --target 3"),
        ("1 2 {'count': 5}\n", "are not used"),
        ("from,to\na,b\nb,NA\n", "\"NA\" is read as one node"),
        (":START_ID(User),:END_ID(Film)\n1,1\n", "bipartite"),
    ];
    for (text, notice) in doubts {
        assert!(Sandbox::with("g", text).run("info g").stderr.contains(notice), "{text}");
    }
    Sandbox::with("g", "1: [2, 3]\n2: [1]\n").fails("info g --quiet", 1, "brackets");
    let late = format!("source,target\n'=1,a\n{}=1,a\n", "b,c\n".repeat(100_000));
    Sandbox::with("g", late).fails("info g", 1, "behind an apostrophe");
}
