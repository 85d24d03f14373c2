//! Inputs that change during a job, tight limits on the process, and outputs that replace something.

use std::io::{Seek, SeekFrom, Write};
use std::os::unix::fs::{MetadataExt, chown, symlink};
use std::process::Stdio;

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
