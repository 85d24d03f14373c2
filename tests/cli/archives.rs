//! Archives and the folders of public collections: which files are read, and what is refused.

use std::io::{Cursor, Write};

use crate::cases::ids_of;
use crate::support::*;

type Files<'a> = &'a [(&'a str, &'a [u8])];

fn tar_of(files: Files) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for &(name, contents) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(contents.len() as u64);
        archive.append_data(&mut header, name, contents).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn zip_of(files: Files) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, contents) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn compressed(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

/// Saves the files as a folder and as archives, and returns the names of those.
fn in_every_form(files: Files) -> (Sandbox, [&'static str; 4]) {
    let sandbox = Sandbox::with("g.tar", tar_of(files));
    sandbox.write("g.tar.zst", compressed(&tar_of(files)));
    sandbox.write("g.zip", zip_of(files));
    files.iter().for_each(|(name, contents)| sandbox.write(&format!("folder/{name}"), contents));
    (sandbox, ["folder", "g.tar", "g.tar.zst", "g.zip"])
}

#[test]
fn folders_and_archives_choose_the_same_files() {
    let matrix = b"%%MatrixMarket matrix coordinate pattern general\n4 4 2\n1 2\n2 3\n";
    let cases: [(Files, &str, u64); 7] = [
        (
            &[("README.md", b"a b\n"), ("x/part-1.csv", b"a,b\n"), ("x/part-0.csv", b"b,c\n"), ("_SUCCESS", b"")],
            "a,b,c",
            2,
        ),
        (&[("__MACOSX/._edges.txt", b"\0\x05"), ("nodes.txt", b"7 8\n"), ("edges.txt", b"1 2\n")], "1,2", 1),
        (&[("m/m_b.mtx", b"%%MatrixMarket"), ("m/m.mtx", matrix), ("m/m_nodename.txt", b"a\n")], "1,2,3,4", 2),
        (
            &[("k/README.k", b"x y"), ("k/out.k", b"% sym unweighted\n% 2 4 4\n1 2\n2 3\n"), ("k/meta.k", b"a: b")],
            "1,2,3,4",
            2,
        ),
        (
            &[("g.v", b"5\n6\n9\n"), ("g.e", b"5 6\n"), ("g-BFS", b"5 0\n6 1\n"), ("g.properties", b"a = b\n")],
            "5,6,9",
            1,
        ),
        (
            &[("2.zip", &zip_of(&[("2.csv", b"from,to\nb,c\n")])), ("1.zip", &zip_of(&[("1.csv", b"from,to\na,b\n")]))],
            "a,b,c",
            2,
        ),
        (&[("a.nt", b"<a:a> <p:p> <a:b> .\n"), ("b.nt", b"<a:c> <p:p> \"text\" .\n")], "a:a,a:b,a:c", 1),
    ];
    for (files, ids, edges) in cases {
        let (sandbox, names) = in_every_form(files);
        for name in names {
            assert_eq!(sandbox.json(&format!("convert {name} -o g.ocg"))["edges"], edges, "{name}: {ids}");
            assert_eq!(ids_of(&sandbox, "g.ocg"), ids, "{name}");
        }
        for name in ["g.tar.zst", "g.zip"] {
            assert_eq!(succeeded(sandbox.piped("info - --json", sandbox.read(name))).json()["edges"], edges);
        }
    }
}

#[test]
fn a_doubt_names_a_flag_that_settles_it() {
    let (sandbox, names) = in_every_form(&[("d/a.gml", b"graph [ node [ id 1 ] ]"), ("d/bb.dot", b"graph { a -- b }")]);
    for name in names {
        sandbox.fails(&format!("info {name}"), 1, "--member \"d/a.gml\"");
        assert_eq!(counts(&sandbox.json(&format!("info {name} --member d/a.gml"))), (1, 0));
        assert_eq!(counts(&sandbox.json(&format!("info {name} --member .dot"))), (2, 1));
        sandbox.fails(&format!("info {name} --member other"), 1, "no file \"other\"");
    }
    sandbox.fails("info folder/d/bb.dot --member bb.dot", 2, "--member applies");
}

#[test]
fn large_members_stream_within_the_budget_also_from_a_pipe() {
    const EDGES: u32 = 1_500_000;
    let half = |half: u32| edge_list((0..EDGES / 2).map(|edge| (edge % 1000 + 1000 * half, 2000 + edge / 1000)));
    let nodes = String::from_iter((0..3000).map(|node| format!("{node}\n")));
    let edges = half(0) + &half(1);
    let shards: Files = &[("README", b"x"), ("0.txt", &half(0).into_bytes()), ("1.txt", &half(1).into_bytes())];
    for (files, node_count) in [(shards, 2750), (&[("g.e", edges.as_bytes()), ("g.v", nodes.as_bytes())], 3000)] {
        let (sandbox, _) = in_every_form(files);
        for input in ["g.tar.zst", "g.zip", "- < g.tar", "- < g.zip"] {
            let summary = sandbox.fits(&format!("convert {input} -o g.ocg --json"), 24).json();
            assert_eq!(counts(&summary), (node_count, EDGES.into()), "{input}");
        }
    }
}

#[test]
fn a_damaged_archive_gives_no_graph() {
    let edges = edge_list((0..20_000).map(|node| (node, node + 1)));
    let (sandbox, _) = in_every_form(&[("0.txt", edges.as_bytes()), ("1.txt", edges.as_bytes())]);
    for name in ["g.tar", "g.tar.zst", "g.zip"] {
        let whole = sandbox.read(name);
        // The middle of a tar archive is the end of its first member.
        for len in [whole.len() / 3, (whole.len() - 1024) / 2, whole.len() * 9 / 10] {
            sandbox.write("cut", &whole[..len]);
            sandbox.fails("convert cut -o g.ocg", 1, "truncated");
        }
    }
    let mut flipped = sandbox.read("g.zip");
    flipped[5000] ^= 4;
    assert!(!Sandbox::with("g.zip", flipped).command("info g.zip").output().unwrap().status.success());
    assert!(!sandbox.path("g.ocg").exists());
}

#[test]
fn an_archive_past_a_limit_is_refused_under_caps_on_memory_and_time() {
    let nested = (0..3).fold(b"1 2\n".to_vec(), |inner, _| zip_of(&[("inner", &inner)]));
    let names = Vec::from_iter((0..140_000).map(|number| format!("{number}.txt")));
    let many = Vec::from_iter(names.iter().map(|name| (name.as_str(), &b""[..])));
    let blank_lines = vec![b'\n'; 100 << 20];
    let mut long_name = tar::Header::new_gnu();
    long_name.set_entry_type(tar::EntryType::GNULongName);
    long_name.set_size(1 << 40);
    long_name.set_cksum();
    let cases = [
        (nested, "nested more than 2"),
        (compressed(&tar_of(&many)), "the limit for an archive"),
        (compressed(&tar_of(&[("g.txt", &blank_lines)])), "500 times its size"),
        (zip_of(&[("g.txt.zst", &compressed(&[b"1 2\n", &blank_lines[..]].concat()))]), "500 times its size"),
        (compressed(&[long_name.as_bytes(), &blank_lines[..]].concat()), "longer than 1 MiB"),
    ];
    for (archive, cause) in cases {
        let script = "ulimit -d 100000; ulimit -t 20; orcagraph convert g -o g.ocg --memory 64M --threads 2";
        failed(Sandbox::with("g", archive).shell(script), 1, cause);
    }
}

#[test]
fn a_link_in_an_archive_is_not_followed() {
    let sandbox = Sandbox::with("private.txt", "1 2\n");
    let mut archive = tar::Builder::new(Vec::new());
    let mut header = tar::Header::new_gnu();
    header.set_entry_type(tar::EntryType::Symlink);
    header.set_size(0);
    archive.append_link(&mut header, "edges.txt", sandbox.path("private.txt")).unwrap();
    sandbox.write("g.tar", archive.into_inner().unwrap());
    sandbox.fails("info g.tar", 1, "links in an archive are not followed");
}
