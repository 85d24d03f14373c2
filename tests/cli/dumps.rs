//! JSON Lines, node-link JSON, RDF, GEXF and SciPy's arrays give the graph that the same edges give as a plain list.

use crate::archives::zip_of;
use crate::cases::ids_of;
use crate::support::*;

/// Returns a graph's edges with their weights and directions, as `export` lists them.
fn edges_of(contents: impl AsRef<[u8]>, flags: &str) -> String {
    let sandbox = Sandbox::with("g", contents);
    sandbox.run(format!("convert g -o g.ocg {flags}").trim_end());
    let text = sandbox.run("export g.ocg --to edgelist -o -").stdout;
    Vec::from_iter(text.lines().filter(|line| !line.starts_with('#'))).join(", ").replace('\t', " ")
}

#[test]
fn json_lines_are_a_table() {
    let weighted = "// Made today\n{\"source\":\"a\",\"target\":\"b\",\"weight\":2}\r\n\r\n{\"weight\":0.5,\"x\":[1],\"target\":\"\\u0063\",\"source\":\"b\"}";
    assert_eq!(edges_of(weighted, ""), "a b 2, b c 0.5");
    let nested = "{\"start\":{\"id\":1},\"end\":{\"id\":18446744073709551617}}\n".repeat(2);
    assert_eq!(edges_of(nested, "--source start.id --target end.id"), "1 18446744073709551617");
    assert_eq!(edges_of("[1,2]\n[2,3]\n", ""), "1 2, 2 3");
    let late = "{\"from\":1,\"to\":2}\n".repeat(100_000);
    for (line, cause) in
        [("{\"from\":1,", "truncated JSON"), ("{\"from\":1}", ""), ("{\"from\":1,\"to\":3,\"weight\":2}", "a weight")]
    {
        Sandbox::with("g", format!("{late}{line}\n")).fails("info g", 1, &format!("line 100001: {cause}"));
    }
}

#[test]
fn a_list_gives_an_edge_for_each_item() {
    let pages = r#"{"url":"a","out":["b","c"],"w":[1,2],"refs":[{"id":"c"}]}
{"url":"d","out":[],"w":[],"refs":null}
"#;
    assert_eq!(edges_of(pages, "--source url --target out --weight w"), "a b 1, a c 2");
    assert_eq!(edges_of(pages, "--source url --target refs.id"), "a c");
    let sandbox = Sandbox::with("g", pages);
    sandbox.run("convert g --source url --target out -o g.ocg");
    assert_eq!(ids_of(&sandbox, "g.ocg"), "a,b,c,d");
}

#[test]
fn node_link_json_is_read_as_each_tool_writes_it() {
    let documents = [
        r#"{"directed":false,"graph":{},"nodes":[{"id":"a"},{"id":"b"},{"id":"z"}],"edges":[{"source":"a","target":"b","weight":2}]}"#,
        r#"{"nodes":[{"name":"a"},{"name":"b"},{"name":"z"}],"links":[{"source":0,"target":1,"value":2}]}"#,
        r#"{"elements":{"nodes":[{"data":{"id":"a"}},{"data":{"id":"b"}},{"data":{"id":"z"}}],"edges":[{"data":{"source":"a","target":"b","weight":2}}]}}"#,
        r#"{"nodes":[{"key":"a"},{"key":"b"},{"key":"z"}],"edges":[{"source":"a","target":"b","attributes":{"weight":2}}]}"#,
    ];
    for document in documents {
        assert_eq!(edges_of(document, ""), "a b 2");
        assert_eq!(edges_of(format!("\u{feff}{}", document.replace(',', ",\r\n")), ""), "a b 2");
        assert_eq!(counts(&Sandbox::with("g", document).json("info g")), (3, 1));
        Sandbox::with("g", format!("// Made today\n{document}")).fails("info g", 1, "line 1: malformed JSON");
        Sandbox::with("g", &document[..document.len() - 2]).fails("info g", 1, "truncated JSON");
    }
}

#[test]
fn deep_nesting_is_refused_under_caps_on_memory_and_time() {
    let deep = "[".repeat(1 << 20) + &"]".repeat(1 << 20);
    let line = format!("{{\"source\":1,\"target\":2,\"x\":{deep}}}\n");
    let xml = format!("<gexf><graph>{}", "<a>".repeat(1 << 20));
    for contents in [format!("{{\"links\":[{line}]}}"), "{\"source\":1,\"target\":2}\n".repeat(2) + &line, xml] {
        failed(
            Sandbox::with("g", contents).shell("ulimit -d 100000; ulimit -t 20; orcagraph info g --memory 64M"),
            1,
            "limit",
        );
    }
}

#[test]
fn gexf_has_weights_directions_and_nested_nodes() {
    let gexf = r#"<?xml version="1.0"?><gexf xmlns:viz="v"><meta><creator>x</creator></meta><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="calls"><default>5</default></attribute></attributes>
<nodes><node id="1" label="a"><viz:size value="3"/><nodes><node id="2" label="b"/></nodes></node><node id="3" label="c"/></nodes>
<edges><edge source="2" target="1" weight="2"><attvalues><attvalue for="0" value="7"/></attvalues></edge>
<edge source="2" target="3" type="undirected"/></edges></graph></gexf>"#;
    assert_eq!(edges_of(gexf, "--keep-directions"), "2 1 2, 2 3 1, 3 2 1");
    assert_eq!(edges_of(gexf, "--weight calls --node-ids labels"), "a b 7, b c 5");
}

#[test]
fn literals_are_their_subjects_text() {
    let triples = "# A garden\n<g:rose> <p:label> \"Wild \\\"dog\\\" ros\\u00E9\"@en .\n<g:rose> <p:in> _:bed <g:graph> .\n\
        _:bed <p:note> \"sunny corner\"^^<x:string> .\n<g:fern> <p:label> \"shady\" .\n<g:rose> <p:note> \"thorny\" .\n";
    let sandbox = Sandbox::with("g", triples);
    sandbox.run("index g -o g.ocs");
    assert_eq!(counts(&sandbox.json("info g.ocs")), (3, 1));
    let answer = sandbox.run("search g.ocs thorny sunny").stdout;
    assert!(answer.contains("Wild \"dog\" rosé") && answer.contains("_:bed"), "{answer}");
    Sandbox::with("g.nt", format!("{triples}<g:a> <p:b> .\n")).fails("info g.nt", 1, "line 7: malformed RDF");
}

#[test]
fn lines_of_json_and_rdf_stream_within_the_budget() {
    let edges = Vec::from_iter((0..600_000).map(|edge| (edge % 1000, 1000 + edge / 1000)));
    let lines = |line: fn(u32, u32) -> String| String::from_iter(edges.iter().map(|&(from, to)| line(from, to)));
    let sandbox = Sandbox::with("plain", lines(|from, to| format!("n:{from} n:{to}\n")));
    sandbox.write(
        "json",
        lines(|from, to| format!("{{\"subject\": \"n:{from}\", \"kind\": \"links to\", \"object\": \"n:{to}\"}}\n")),
    );
    sandbox.write("rdf", lines(|from, to| format!("<n:{from}> <a:rather-long-name-of-a-predicate> <n:{to}> .\n")));
    sandbox.run("convert plain -o plain.ocg");
    for name in ["json", "rdf"] {
        sandbox.fits(&format!("convert - -o g.ocg < {name}"), 24);
        assert!(sandbox.read("g.ocg") == sandbox.read("plain.ocg"), "{name}");
    }
}

/// Returns a file of numpy's with this type, number of items and bytes.
fn npy(kind: &str, shape: &str, bytes: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{kind}', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), bytes].concat()
}

fn npz(format: &str, arrays: [(&str, &[i32]); 4]) -> Vec<u8> {
    let arrays = arrays.map(|(name, values)| {
        (format!("{name}.npy"), npy("<i4", &format!("{},", values.len()), bytemuck::cast_slice(values)))
    });
    let format = npy("|S3", "", format.as_bytes());
    let files = arrays.iter().map(|(name, bytes)| (name.as_str(), &bytes[..]));
    zip_of(&Vec::from_iter(files.chain([("format.npy", &format[..])])))
}

#[test]
fn sparse_arrays_are_read_in_each_layout() {
    let shape = ("shape", &[4, 4][..]);
    let data = ("data", &[5, 7][..]);
    let layouts = [
        npz("csr", [shape, data, ("indptr", &[0, 1, 1, 2, 2]), ("indices", &[1, 1])]),
        npz("csc", [shape, data, ("indptr", &[0, 0, 2, 2, 2]), ("indices", &[0, 2])]),
        npz("coo", [shape, data, ("row", &[0, 2]), ("col", &[1, 1])]),
    ];
    for file in layouts {
        assert_eq!(edges_of(&file, "--keep-directions"), "0 1 5, 2 1 7");
        assert_eq!(counts(&Sandbox::with("g", file).json("info g")), (4, 2));
    }
    let faults = [
        (npz("bsr", [shape, data, ("indptr", &[0, 1, 2]), ("indices", &[1, 1])]), "CSR, CSC or COO"),
        (npz("coo", [shape, data, ("row", &[0, 4]), ("col", &[1, 1])]), "below 4"),
        (npz("coo", [shape, ("data", &[5, -1]), ("row", &[0, 2]), ("col", &[1, 1])]), "not negative"),
        (npz("coo", [("shape", &[i32::MAX, i32::MAX]), data, ("row", &[0, 2]), ("col", &[1, 1])]), "limit"),
    ];
    for (file, cause) in faults {
        Sandbox::with("g", file).fails("info g", 1, cause);
    }
}

#[test]
fn advice_works_when_it_is_followed() {
    let neighbours =
        |node: u32, count: u32| String::from_iter((1..=count).map(|step| format!(" {}", (node + step * step) % 60)));
    let ragged = String::from_iter((0..60).map(|node| format!("{node}{}\n", neighbours(node, 2 + node % 3))));
    let even = String::from_iter((0..60).map(|node| format!("{node}{}\n", neighbours(node, 4))));
    let pages =
        "{\"url\":\"a\",\"title\":\"x\",\"out\":[\"b\",\"c\"]}\n{\"url\":\"b\",\"title\":\"y\",\"out\":[\"c\"]}\n";
    let cases = [
        (&ragged[..], "--format adjacency", 180),
        (&even, "--format adjacency", 240),
        (pages, "--source 1 --target \"out\"", 3),
    ];
    let sandbox = Sandbox::new();
    for (text, advice, edges) in cases {
        failed(sandbox.piped("info -", text), 1, advice);
        let followed = sandbox.piped(&format!("info - --json {}", advice.replace('"', "")), text);
        assert_eq!(succeeded(followed).json()["edges"], edges);
    }
}
