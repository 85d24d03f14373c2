//! No output is more open than the inputs whose ids or texts it holds.

use std::fs::Permissions;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use orcagraph::{Context, Graph, Layout, Output, ReadOptions, Store};

use crate::support::*;

/// Makes a sandbox with a graph `g`, a clustering `c` and texts `t`, which everyone can read.
fn inputs() -> Sandbox {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("c", "node,cluster\n1,a\n2,a\n3,a\n4,b\n5,b\n6,b\n");
    sandbox.write("t", "node,text\n1,one\n2,two\n");
    succeeded(sandbox.shell("chmod 644 g c t"));
    sandbox
}

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    sandbox.path(name).metadata().unwrap().mode() & 0o777
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    std::fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn each_command_follows_its_most_private_input() {
    let commands = [
        ("g", "convert g -o out.ocg"),
        ("g", "convert - -o out.ocg < g"),
        ("g", "cluster g -o out.tsv"),
        ("g", "local g 1 -o out.tsv"),
        ("g", "generate lift g --copies 2 -o out.ocg"),
        ("c", "export g --clusters c -o out.graphml"),
        ("t", "report g c --text t -o out.html"),
        ("t", "index g --text t -o out.ocs"),
    ];
    for (private, command) in commands {
        let sandbox = inputs();
        let output = command.split(' ').find(|word| word.starts_with("out.")).unwrap();
        // Each run but the first replaces a file that is more open.
        for (given, expected) in [(0o666, 0o644), (0o640, 0o640), (0o400, 0o600)] {
            set_mode(&sandbox, private, given);
            succeeded(sandbox.shell(&format!("umask 022; orcagraph {command}")));
            assert_eq!(mode(&sandbox, output), expected, "{command}");
        }
    }
}

#[test]
fn work_files_are_private_and_a_pipe_restricts_nothing() {
    let sandbox = Sandbox::with("g", edge_list(planted(2000)));
    succeeded(sandbox.shell("umask 022; cat g | orcagraph cluster - --work-dir work -o out.tsv"));
    assert_eq!(mode(&sandbox, "out.tsv"), 0o644);
    let kept = Vec::from_iter(sandbox.files_in("work").into_iter().filter(|name| name != "orcagraph.lock"));
    assert!(!kept.is_empty() && kept.iter().all(|name| mode(&sandbox, &format!("work/{name}")) == 0o600));
}

#[test]
fn another_group_or_owner_is_not_let_in() {
    let sandbox = inputs();
    set_mode(&sandbox, "g", 0o640);
    sandbox.write("older.tsv", "");
    // Only the superuser can give files away.
    if chown(sandbox.path("g"), None, Some(8765)).and(chown(sandbox.path("older.tsv"), Some(4321), None)).is_ok() {
        succeeded(sandbox.shell("umask 022; orcagraph cluster g -o new.tsv --hierarchy older.tsv"));
        assert_eq!([mode(&sandbox, "new.tsv"), mode(&sandbox, "older.tsv")], [0o600; 2]);
        assert_ne!(sandbox.path("older.tsv").metadata().unwrap().uid(), 4321);
    }
}

#[test]
fn the_library_follows_the_data_and_not_the_process() -> orcagraph::Result<()> {
    let sandbox = inputs();
    let context = &Context::new(Default::default())?;
    let reading = &ReadOptions::default();
    let path = |name| sandbox.path(name);
    let output = |name| Output::file(sandbox.path(name));
    sandbox.write("usual", "");
    // Each round names the private input, and the outputs that hold nothing of it.
    let rounds: [(&str, &[&str]); 4] = [
        ("g", &[]),
        ("t", &["g.ocg", "lift.ocg", "ids", "local.tsv", "c.tsv", "e.gml"]),
        ("c", &["g.ocg", "lift.ocg", "ids", "local.tsv", "s.ocs", "again.ocs"]),
        ("usual", &["g.ocg", "lift.ocg", "ids", "local.tsv", "s.ocs", "again.ocs", "c.tsv", "e.gml", "r.html"]),
    ];
    let open = mode(&sandbox, "usual") & 0o644;
    for (private, unaffected) in rounds {
        set_mode(&sandbox, private, 0o600);
        let graph = orcagraph::read_graph(path("g"), reading, context)?;
        let clustering = orcagraph::read_clustering(path("c"), &graph, context)?;
        let texts = orcagraph::import::read_texts(path("t"), &graph, context)?;
        orcagraph::convert(&[path("g")], output("g.ocg")?, Layout::Packed, reading, context)?;
        orcagraph::lift(&Graph::open(path("g.ocg"))?, &orcagraph::LiftOptions::new(2), output("lift.ocg")?, context)?;
        let corpus = orcagraph::read_corpus(path("g"), Some(&path("t")), reading, context)?;
        let store: Store = orcagraph::index(&corpus, &Default::default(), output("s.ocs")?, context)?;
        orcagraph::upgrade_store(&store, output("again.ocs")?, context)?;
        let mut exporting = orcagraph::ExportOptions::default();
        exporting.clustering = Some(clustering.clone());
        orcagraph::export(&graph, &exporting, output("e.gml")?, context)?;

        let [mut ids, mut local, mut table, mut page] =
            ["ids", "local.tsv", "c.tsv", "r.html"].map(|name| output(name).unwrap());
        let mut reporting = orcagraph::ReportOptions::default();
        reporting.texts = Some(&texts);
        orcagraph::export::write_node_ids(&graph, &mut ids, context)?;
        let around = orcagraph::local(&graph, &["1"], &Default::default(), context)?;
        orcagraph::export::write_local_clusters(&around, &mut local, context)?;
        orcagraph::write_clustering(&graph, &clustering, &mut table, context)?;
        orcagraph::write_report(&graph, &clustering, &reporting, &mut page, context)?;
        [ids, local, table, page].into_iter().try_for_each(Output::commit)?;

        for name in rounds[3].1 {
            let expected = if unaffected.contains(name) { open } else { 0o600 };
            assert_eq!(mode(&sandbox, name), expected, "{name} with a private {private}");
            std::fs::remove_file(path(name)).unwrap();
        }
        set_mode(&sandbox, private, 0o644);
    }
    Ok(())
}
