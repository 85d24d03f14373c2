//! Runs that are really killed, interrupted, or short of space and memory.

use std::io::Write;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::*;

/// Makes a sandbox with the edge list `g` and its graph file `g.ocg`, which takes a while to cluster.
fn sandbox_with_graph() -> Sandbox {
    let sandbox = Sandbox::with("g", edge_list(planted(100_000)));
    sandbox.run("convert g -o g.ocg");
    sandbox
}

/// Lists the level files in the work folder.
fn level_files(sandbox: &Sandbox) -> Vec<String> {
    sandbox.files_in("work").into_iter().filter(|name| name.ends_with(".level")).collect()
}

#[track_caller]
fn assert_no_drafts(sandbox: &Sandbox) {
    for folder in [".", "work"] {
        let names = sandbox.files_in(folder);
        assert!(!names.iter().any(|name| name.contains("draft")), "{names:?}");
    }
}

fn start(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Waits until a condition holds or the child has ended.
fn wait_until(child: &mut Child, holds: impl Fn() -> bool) {
    while !holds() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Asserts that clustering `g.ocg` writes the same bytes if it is killed three times on the way.
fn assert_resumes(sandbox: &Sandbox, setting: &str) {
    sandbox.run(&format!("cluster g.ocg {setting} -o whole.tsv --hierarchy whole-levels.tsv"));
    let command = format!("cluster g.ocg {setting} -o c.tsv --hierarchy levels.tsv --work-dir work");
    for new_levels in [1, 1, 2] {
        let levels_before = level_files(sandbox).len();
        let mut child = start(sandbox, &command);
        wait_until(&mut child, || level_files(sandbox).len() >= levels_before + new_levels);
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert!(sandbox.measure(&command, "resumed_levels") >= 2.0, "{setting}");
    assert!(sandbox.read("c.tsv") == sandbox.read("whole.tsv"), "{setting}");
    assert!(sandbox.read("levels.tsv") == sandbox.read("whole-levels.tsv"), "{setting}");
    assert_no_drafts(sandbox);
}

#[test]
fn a_run_killed_again_and_again_resumes_to_the_same_bytes() {
    let sandbox = sandbox_with_graph();
    for setting in [
        "",
        "--algorithm leiden --effort fast",
        "--paper",
        "--objective modularity --effort best",
        "--algorithm nibble",
    ] {
        assert_resumes(&sandbox, setting);
    }
}

#[test]
fn the_map_equation_resumes_to_the_same_bytes_in_every_form() {
    let sandbox = Sandbox::with("g", edge_list(teams_in_fields(20_000)));
    sandbox.run("convert g --keep-directions -o g.ocg");
    for form in ["", "--nested", "--directed", "--nested --directed"] {
        assert_resumes(&sandbox, &format!("--objective map {form}"));
        // This run finds every step done, the last ones too.
        sandbox.run(&format!("cluster g.ocg --objective map {form} -o c.tsv --hierarchy levels.tsv --work-dir work"));
        assert!(sandbox.read("levels.tsv") == sandbox.read("whole-levels.tsv"), "{form}");
    }
}

#[test]
fn only_whole_levels_of_the_same_job_are_reused_and_other_files_are_left_alone() {
    let sandbox = Sandbox::with("g", edge_list(planted(4000)));
    std::fs::create_dir(sandbox.path("work")).unwrap();
    sandbox.write("work/mine.level", "mine");
    let resumed = |rest: &str| sandbox.measure(&format!("cluster {rest} --work-dir work -o c.tsv"), "resumed_levels");
    assert_eq!(resumed("g"), 0.0);
    let expected = sandbox.read("c.tsv");
    let written = level_files(&sandbox);
    assert_eq!(resumed("g --threads 3"), (written.len() - 1) as f64);

    let torn = format!("work/{}", written[2]);
    let mut bytes = sandbox.read(&torn);
    bytes[600] ^= 1;
    sandbox.write(&torn, bytes);
    assert_eq!(resumed("g"), (written.len() - 2) as f64);
    assert!(sandbox.read("c.tsv") == expected);

    sandbox.write("other", sandbox.text("g") + "0 3999\n");
    for other_job in ["other", "g --seed 1", "g --resolution 2", "g --gamma 3", "g --effort fast"] {
        assert_eq!(resumed(other_job), 0.0, "{other_job}");
    }
    assert_eq!(sandbox.text("work/mine.level"), "mine");
}

/// Starts a run, and returns once it has taken the work folder and is waiting for the rest of its input.
fn waiting_run(sandbox: &Sandbox) -> Child {
    let mut child = start(sandbox, "cluster - -o c.tsv --work-dir work");
    // More than a pipe holds, so this returns only once the run is reading.
    child.stdin.as_mut().unwrap().write_all(edge_list(planted(20_000)).as_bytes()).unwrap();
    child
}

#[test]
fn two_runs_cannot_share_a_folder() {
    let sandbox = Sandbox::with("g", TWO_TRIANGLES);
    let first = waiting_run(&sandbox);
    sandbox.fails("cluster g --work-dir work", 1, "another run is using this work folder");
    succeeded(first.wait_with_output().unwrap());
    sandbox.run("cluster g --work-dir work");
}

#[test]
fn signals_stop_a_run_and_leave_nothing_behind() {
    let sandbox = sandbox_with_graph();
    sandbox.write("c.tsv", "older");
    for (signal, is_busy) in [("INT", false), ("TERM", false), ("INT", true), ("TERM", true)] {
        // A seed of its own, so that the run starts afresh and has most of its work ahead.
        let busy = || {
            start(&sandbox, &format!("cluster g.ocg -o c.tsv --effort best --work-dir work --seed {}", signal.len()))
        };
        let levels_before = level_files(&sandbox).len();
        let mut child = if is_busy { busy() } else { waiting_run(&sandbox) };
        wait_until(&mut child, || !is_busy || level_files(&sandbox).len() > levels_before);
        let _open_input = child.stdin.take();
        succeeded(sandbox.shell(&format!("kill -{signal} {}", child.id())));
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(sandbox.files_in("."), ["c.tsv", "g", "g.ocg", "work"]);
        assert_eq!(sandbox.text("c.tsv"), "older");
    }
}

#[test]
fn running_out_of_space_is_an_error_and_older_outputs_stay() {
    let sandbox = sandbox_with_graph();
    sandbox.write("old", "older");
    let commands = [
        ("convert g -o old", "old: cannot write"),
        ("convert g -o old --memory 16M", "temporary file"),
        ("cluster g.ocg -o old", "temporary file"),
        ("cluster g.ocg -o old --work-dir work", "cannot write"),
    ];
    for (command, expected) in commands {
        failed(sandbox.shell(&format!("ulimit -f 300; orcagraph {command} -q")), 1, expected);
        assert_eq!(sandbox.text("old"), "older");
        assert_no_drafts(&sandbox);
    }
    sandbox.fails("cluster g.ocg -o /dev/full -q", 1, "No space left");
}

#[test]
fn the_default_budget_follows_the_limit_on_the_process() {
    let sandbox = Sandbox::with("g.gr", "p tw 5000000 1\n1 2\n");
    failed(sandbox.shell("ulimit -d 131072; orcagraph cluster g.gr -o c.tsv"), 1, "the budget is 96 MiB");
    // 40 bytes a node and 256 MiB are never refused, however many nodes there are. A missing clustering is found next.
    sandbox.write("g.gr", "p tw 40000000 1\n1 2\n");
    let limited = format!("ulimit -d {}; orcagraph evaluate g.gr missing", (40 * 40_000_000 + (256 << 20)) / 1024);
    failed(sandbox.shell(&limited), 1, "missing: cannot open");
}
