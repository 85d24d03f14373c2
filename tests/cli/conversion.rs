//! `convert`: formats, compression, shards and standard input.

use std::io::Write;

use crate::support::*;

/// The two triangles, in the format of METIS.
const METIS: &str = "% two triangles\n6 7\n2 3\n1 3\n1 2 4\n3 5 6\n4 6\n4 5\n";

/// Compresses a text with gzip, bzip2, xz or zstd.
fn compressed(kind: &str, text: &[u8]) -> Vec<u8> {
    fn fed<W: Write>(mut encoder: W, text: &[u8]) -> W {
        encoder.write_all(text).unwrap();
        encoder
    }
    let bytes = match kind {
        "gzip" => fed(flate2::write::GzEncoder::new(Vec::new(), Default::default()), text).finish(),
        "bzip2" => fed(bzip2::write::BzEncoder::new(Vec::new(), Default::default()), text).finish(),
        "xz" => fed(lzma_rust2::XzWriter::new(Vec::new(), Default::default()).unwrap(), text).finish(),
        _ => zstd::encode_all(text, 3),
    };
    bytes.unwrap()
}

#[test]
fn every_text_format_gives_the_same_file_by_content_alone() {
    let sandbox = Sandbox::with("list", TWO_TRIANGLES);
    sandbox.run("convert list -o list.ocg");
    let prefixed =
        |prefix, suffix| TWO_TRIANGLES.lines().map(|line| format!("{prefix}{line}{suffix}\n")).collect::<String>();
    let texts = [
        METIS.to_owned(),
        "6 7 110 2\n1 5 5 2 3\n1 5 5 1 3\n1 5 5 1 2 4\n1 5 5 3 5 6\n% note\n1 5 5 4 6\n1 5 5 4 5\n".to_owned(),
        format!("c PACE\np tw 6 7\n{TWO_TRIANGLES}"),
        format!("p sp 6 7\n{}", prefixed("a ", " 30")),
        format!("p edge 6 7\n{}", prefixed("e ", "")),
    ];
    for text in texts {
        succeeded(sandbox.piped("convert - -o piped.ocg", text.clone()));
        assert!(sandbox.read("piped.ocg") == sandbox.read("list.ocg"), "{text}");
    }
}

#[test]
fn numbered_formats_keep_isolated_nodes_and_count_a_weight_once() {
    let info = Sandbox::with("g.graph", "4 1 1\n\n3 7\n2 7\n\n").json("info g.graph");
    assert_eq!(counts(&info), (4, 1));
    assert_eq!(info["isolated"], 2);
    assert_eq!(info["total_weight"], 7.0);
    assert_eq!(counts(&Sandbox::with("g.gr", "p tw 9 1\n2 3\n").json("info g.gr")), (9, 1));
}

#[test]
fn numbered_formats_hold_their_headers_to_account() {
    let faults = [
        ("g.gr", "p tw 3 2\n1 2\n", "line 2: truncated: the header declares 2 edges and the file has 1"),
        ("g.gr", "p tw 3 1\n1 4\n", "line 2: there is no node 4"),
        ("g.gr", "p sp 3 1\na 1 2\n", "line 2"),
        ("g.gr", "p tw 99999999999 1\n1 2\n", "limit"),
        ("g.graph", "2 1\n2\n1\n1\n", "line 4: more lines"),
        ("g.graph", "3 3\n2\n1 3\n2\n", "declares 3 edges and the file has 2"),
        ("g.graph", "2 1 1\n2 5\n1\n", "line 3: the weight is missing"),
        ("g.graph", "two 1\n", "line 1"),
    ];
    for (name, text, expected) in faults {
        Sandbox::with(name, text).fails(&format!("convert {name} -o g.ocg"), 1, expected);
    }
}

#[test]
fn compressed_streams_are_read_to_their_last_member_and_never_in_part() {
    let text = edge_list(planted(400));
    let (first, second) = text.as_bytes().split_at(text.len() / 2);
    let sandbox = Sandbox::with("plain", &text);
    sandbox.run("convert plain -o plain.ocg");
    for kind in ["gzip", "zstd", "xz", "bzip2"] {
        let both = [compressed(kind, first), compressed(kind, second)].concat();
        succeeded(sandbox.piped("convert - -o packed.ocg", both.clone()));
        assert!(sandbox.read("packed.ocg") == sandbox.read("plain.ocg"), "{kind}");
        for len in [9, both.len() / 4, both.len() * 3 / 4, both.len() - 1] {
            sandbox.write("cut", &both[..len]);
            sandbox.fails("convert cut -o cut.ocg", 1, "truncated");
        }
    }
}

#[test]
fn shards_are_one_edge_list() {
    let sandbox = Sandbox::with("whole", "w,from,to\n1,a,b\n2,b,c\n3,c,a\n4,b,a\n");
    sandbox.write("one", "w,from,to\n1,a,b\n");
    sandbox.write("two", compressed("gzip", b"2,b,c\n3,c,a\n"));
    sandbox.write("empty", "");
    sandbox.run("convert whole -o whole.ocg");
    succeeded(sandbox.piped("convert one empty two - -o shards.ocg", "w,from,to\n4,b,a\n"));
    assert!(sandbox.read("shards.ocg") == sandbox.read("whole.ocg"));
    sandbox.write("bare", "a,d\n");
    sandbox.fails("convert one bare -o g.ocg", 1, "some shards have weights");
    sandbox.fails("convert one whole.ocg -o g.ocg", 1, "only edge lists");
    sandbox.fails("convert one missing -o g.ocg", 1, "missing: cannot open");
}

#[test]
fn repeats_and_loops_follow_their_flags_and_are_reported() {
    let sandbox = Sandbox::with("g", "a b 1\nb a 4\nc c 2\na b 2\n");
    for (flags, weight) in
        [("", 7.0), ("--duplicates max", 4.0), ("--duplicates min", 1.0), ("--loops keep", 9.0), ("--weight none", 1.0)]
    {
        assert_eq!(sandbox.measure(&format!("info g {flags}"), "total_weight"), weight, "{flags}");
    }
    assert_eq!(sandbox.json("info g --loops keep")["max_degree"], 2);
    sandbox.fails("info g --duplicates error", 1, "\"a\", \"b\" is listed more than once");
    let notices = sandbox.run("info g").stderr;
    assert!(notices.contains("dropped 1 loop") && notices.contains("merged 2 repeated"), "{notices}");
    assert_eq!(sandbox.run("info g --quiet").stderr, "");
}

#[test]
fn the_file_does_not_depend_on_memory_threads_or_line_order() {
    for prefix in ["", "https://example.org/page/"] {
        let line = |(a, b): (u32, u32)| format!("{prefix}{a}\t{prefix}{b}\t0.{}\n", 1 + (a + 3 * b) % 97);
        let mut lines: Vec<String> = planted(60_000).map(line).collect();
        let sandbox = Sandbox::with("forward", lines.concat());
        lines.reverse();
        sandbox.write("backward", lines.concat());
        sandbox.run("convert forward -o roomy.ocg --threads 1");
        sandbox.run("convert backward -o tight.ocg --threads 7 --memory 16M");
        assert!(sandbox.read("roomy.ocg") == sandbox.read("tight.ocg"));
        let summary = sandbox.json("verify tight.ocg");
        assert_eq!(summary["nodes"], 60_000);
        assert_eq!(summary["weighted"], true);
    }
}

#[test]
fn a_reading_flag_that_would_do_nothing_is_refused() {
    let sandbox = Sandbox::with("g.graph", METIS);
    sandbox.fails("info g.graph --separator ,", 2, "--separator does not apply, since the input is METIS");
    sandbox.run("convert g.graph -o g.ocg");
    sandbox.fails("cluster g.ocg --weight none", 2, "--weight none does not apply");
}
