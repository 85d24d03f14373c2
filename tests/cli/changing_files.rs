//! Inputs that change during a job, tight limits on the process, and outputs that replace something.

use std::io::{Seek, SeekFrom, Write};
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::path::PathBuf;
use std::process::Stdio;
use std::sync::Arc;

use orcagraph::{Context, ContextOptions, Graph, Observer, Output, Searcher, Store};

use crate::support::*;

#[test]
fn a_graph_file_that_is_written_to_ends_the_job_without_a_result() {
    let sandbox = Sandbox::with("g", edge_list(planted(20_000)));
    sandbox.write("c", planted_truth(20_000));
    succeeded(sandbox.shell("mkfifo pipe"));
    for shrinks in [true, false] {
        sandbox.run("convert g -o g.ocg");
        let mut command = sandbox.command("cluster g.ocg --initial pipe -o out.tsv --quiet");
        let job = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The job opens the pipe once it has mapped and verified the graph.
        let mut pipe = std::fs::File::options().write(true).open(sandbox.path("pipe")).unwrap();
        let mut graph = std::fs::File::options().write(true).open(sandbox.path("g.ocg")).unwrap();
        if shrinks {
            graph.set_len(0).unwrap();
        } else {
            // The time of a change is kept only to a few milliseconds.
            graph.seek(SeekFrom::Start(4096)).unwrap();
            graph.write_all(&[0xff; 50_000]).unwrap();
            graph.set_modified(std::time::SystemTime::now()).unwrap();
        }
        let _ = pipe.write_all(&sandbox.read("c"));
        drop(pipe);
        failed(job.wait_with_output().unwrap(), 1, "g.ocg: the file was changed");
        assert!(!sandbox.path("out.tsv").exists());
    }
}

/// Cuts a file short whenever a phase of a job begins.
struct Cutter(PathBuf);

impl Observer for Cutter {
    fn phase(&self, _name: &str, _total: Option<u64>, _unit: &str) {
        std::fs::File::options().write(true).open(&self.0).unwrap().set_len(0).unwrap();
    }
}

#[track_caller]
fn assert_changed<T>(result: orcagraph::Result<T>) {
    let error = result.err().unwrap().to_string();
    assert!(error.contains("the file was changed"), "{error}");
}

#[test]
fn a_mapped_file_that_shrinks_during_a_call_of_the_library_is_an_error() {
    let sandbox = Sandbox::with("g", edge_list(planted(2000)));
    let calm = &Context::new(Default::default()).unwrap();
    let mut options = ContextOptions::default();
    options.observer = Some(Arc::new(Cutter(sandbox.path("cut"))));
    let cutting = &Context::new(options).unwrap();
    let output = |name| Output::file(sandbox.path(name)).unwrap();

    let corpus = orcagraph::read_corpus(sandbox.path("g"), None, &Default::default(), calm).unwrap();
    let written = orcagraph::index(&corpus, &Default::default(), output("cut"), calm).unwrap();
    let opened = Store::open(sandbox.path("cut")).unwrap();
    let mut searcher = Searcher::new(&opened, &Default::default(), calm).unwrap();
    assert_changed(written.verify(cutting));
    assert_changed(searcher.search(&["1", "2"], &Default::default()));
    assert_changed(searcher.near(&["1"], &Default::default()));
    assert_changed(Searcher::new(&opened, &Default::default(), calm));

    let clustering = orcagraph::cluster(corpus.graph(), &Default::default(), calm).unwrap().clustering().clone();
    type Job<'a> = &'a dyn Fn(&Graph) -> orcagraph::Result<()>;
    let jobs: [Job; 6] = [
        &|graph| orcagraph::cluster(graph, &Default::default(), cutting).map(drop),
        &|graph| orcagraph::resolutions(graph, &Default::default(), cutting).map(drop),
        &|graph| orcagraph::local(graph, &["7"], &Default::default(), cutting).map(drop),
        &|graph| orcagraph::evaluate(graph, &clustering, cutting).map(drop),
        &|graph| orcagraph::export(graph, &Default::default(), output("out.tsv"), cutting).map(drop),
        &|graph| orcagraph::write_report(graph, &clustering, &Default::default(), &mut output("out.tsv"), cutting),
    ];
    for job in jobs {
        for is_verified in [false, true] {
            sandbox.run("convert g -o cut");
            let graph = Graph::open(sandbox.path("cut")).unwrap();
            if is_verified {
                graph.verify(calm).unwrap();
            }
            assert_changed(job(&graph));
        }
    }
    assert!(!sandbox.path("out.tsv").exists());
}

#[test]
fn a_small_job_runs_in_a_small_address_space() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    succeeded(
        sandbox.shell("ulimit -v 150000; for _ in {1..30}; do orcagraph convert g -o g.ocg --quiet || exit; done"),
    );
    assert_eq!(counts(&sandbox.json("info g.ocg")), (6, 7));
}

#[test]
fn a_replaced_output_keeps_its_owner_where_it_may() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    sandbox.write("c.tsv", "older");
    // Only the superuser can give a file away. For others the test is that it stays theirs.
    let _ = chown(sandbox.path("c.tsv"), Some(4321), Some(8765));
    let owner = || std::fs::metadata(sandbox.path("c.tsv")).map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    sandbox.run("cluster g -o c.tsv");
    assert_eq!(owner(), before);
    assert!(sandbox.text("c.tsv").starts_with("node"));
}

#[test]
fn dangling_links_are_followed_and_impossible_names_are_refused_first() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    symlink("target.tsv", sandbox.path("link.tsv")).unwrap();
    sandbox.fails("cluster g -o link.tsv --hierarchy target.tsv", 2, "another output");
    sandbox.run("cluster g -o link.tsv");
    assert!(sandbox.path("link.tsv").is_symlink() && sandbox.text("target.tsv").starts_with("node"));
    symlink("circle.tsv", sandbox.path("circle.tsv")).unwrap();
    symlink("nowhere/c.tsv", sandbox.path("lost.tsv")).unwrap();
    for name in ["circle.tsv", "lost.tsv", "g/c.tsv", "new/.", &"x".repeat(300)] {
        sandbox.fails(&format!("cluster missing-input -o {name}"), 1, "cannot write");
    }
}
