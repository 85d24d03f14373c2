//! Where results go, and what they may not replace.

use crate::support::*;

#[test]
fn a_failure_leaves_an_older_output_as_it_was() {
    let sandbox = Sandbox::with("bad", "1 2\n3\n4 5\n");
    sandbox.write("old", "precious");
    for command in ["convert bad -o old", "cluster bad -o old", "cluster bad --hierarchy old"] {
        sandbox.fails(command, 1, "line 2");
        assert_eq!(sandbox.text("old"), "precious");
    }
}

#[test]
fn an_unwritable_output_is_found_before_the_input_is_read() {
    let sandbox = Sandbox::with("bad", "1 2\n3\n4 5\n");
    sandbox.fails("cluster bad -o nowhere/c.tsv", 1, "nowhere/c.tsv: cannot write");
    sandbox.fails("cluster bad -o . ", 1, "cannot write");
    sandbox.fails("convert bad -o g.csv", 2, ".ocg");
    sandbox.fails("cluster bad -o c.tsv.xz", 2, ".gz or .zst");
    sandbox.fails("cluster bad --work-dir bad/inside", 1, "work folder");
}

#[test]
fn an_output_that_is_an_input_or_another_output_is_refused() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    std::fs::hard_link(sandbox.path("g"), sandbox.path("link")).unwrap();
    for command in [
        "convert g -o ./g",
        "cluster g --hierarchy g",
        "cluster g -o c --hierarchy ./c",
        "generate lift g --copies 2 -o g",
    ] {
        sandbox.fails(command, 2, "would be overwritten");
    }
    #[cfg(unix)]
    sandbox.fails("cluster g -o link", 2, "would be overwritten");
    sandbox.fails("cluster g -o - --json", 2, "standard output");
    assert_eq!(sandbox.text("g"), TWO_TRIANGLES);
}

#[test]
fn csv_neutralises_formulas_and_tsv_keeps_ids_as_typed() {
    let sandbox = Sandbox::with("g", "source,target\n=1+1,@home\n@home,-5\n-5,\"+a,b\"\n=1+1,-5\n");
    sandbox.run("cluster g -o c.csv --hierarchy h.tsv --resolution 0");
    assert_eq!(sandbox.text("c.csv"), "node,cluster\n\"'+a,b\",0\n-5,0\n'=1+1,0\n'@home,0\n");
    assert!(sandbox.text("h.tsv").contains("\n=1+1\t"));
}

#[cfg(unix)]
#[test]
fn pipes_devices_and_links_are_written_through() {
    let sandbox = Sandbox::with("g", edge_list((0..100_000).map(|node| (node, node + 1))));
    let cut_short = succeeded(sandbox.shell("orcagraph cluster g -q --hierarchy h.tsv | head -n 1"));
    assert_eq!(cut_short.stdout, "node\tcluster\n");
    assert_eq!(cut_short.stderr, "");
    assert_eq!(sandbox.text("h.tsv").lines().count(), 100_002);
    let piped = succeeded(sandbox.shell("orcagraph convert g -o - -q | orcagraph info - --json"));
    assert_eq!(piped.json()["nodes"], 100_001);
    succeeded(sandbox.shell(
        "touch real && chmod 600 real && ln -s real link && orcagraph cluster <(cat g) -o link --hierarchy /dev/null",
    ));
    assert!(sandbox.path("link").is_symlink() && sandbox.text("real").starts_with("node"));
    assert!(succeeded(sandbox.shell("ls -l real")).stdout.starts_with("-rw-------"));
}

#[cfg(unix)]
#[test]
fn a_file_that_the_shell_appends_to_keeps_what_it_had() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    for redirection in ["/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/3 3>>log"] {
        sandbox.write("log", "earlier\n");
        succeeded(sandbox.shell(&format!("orcagraph cluster g -q -o {redirection}")));
        assert!(sandbox.text("log").starts_with("earlier\nnode\tcluster\n"), "{redirection}");
    }
}

#[test]
fn a_slip_in_the_name_destroys_no_file_of_another_kind() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("shop", b"SQLite format 3\0 and its pages");
    for command in ["index g -o shop", "cluster g -o shop", "convert g -o shop"] {
        sandbox.fails(command, 2, "is a SQLite database");
    }
    for command in ["index g -o x.ocg", "index g -o x.csv", "convert g -o x.ocs"] {
        sandbox.fails(command, 2, "named like another format");
    }
    for command in ["cluster g -o x.ocg", "cluster g --hierarchy x.ocs", "local g 1 -o x.json", "report g g -o x.ocg"] {
        sandbox.fails(command, 2, "this output cannot be");
    }
    sandbox.fails("generate caveman -o x.ocs", 2, "no format has this ending");
    sandbox.fails("cluster g -o /dev/stdout --json", 2, "standard output");
}
