//! One clustering in several processes, on loopback.

use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::support::*;

const WITH_PEERS: &str = "--hosts hosts --secret-file secret --threads 1";

/// The files of a run in several processes.
struct Setup {
    sandbox: Sandbox,
    /// The address of each process.
    hosts: Vec<String>,
}

/// Writes a graph that is large enough for its passes to be shared, a secret, and a list of free addresses.
fn prepared(processes: usize) -> Setup {
    let sandbox = Sandbox::with("g.tsv", edge_list(planted(30_000)));
    sandbox.run("convert g.tsv -o g.ocg");
    let free = Vec::from_iter((0..processes).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()));
    let hosts = Vec::from_iter(free.iter().map(|listener| listener.local_addr().unwrap().to_string()));
    sandbox.write("hosts", format!("# the processes\r\n{}\r\n\r\n", hosts.join("  # a machine\r\n")));
    sandbox.write("secret", "sixteen bytes and more\n");
    Setup { sandbox, hosts }
}

fn start(sandbox: &Sandbox, process: usize, flags: &str) -> Child {
    let mut command = sandbox.command(&format!("cluster {flags} --process {process} -o out.tsv --json"));
    command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn start_all(sandbox: &Sandbox, processes: usize, flags: &str) -> Vec<Child> {
    (0..processes).map(|process| start(sandbox, process, &format!("{flags} {WITH_PEERS}"))).collect()
}

fn ended(child: Child) -> Output {
    child.wait_with_output().unwrap()
}

/// Waits for processes that must succeed, and returns their summaries.
fn summaries(children: Vec<Child>) -> Vec<Value> {
    children.into_iter().map(|child| succeeded(ended(child)).json()).collect()
}

/// Waits until a condition holds, for at most a minute.
fn wait_for(holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Tells whether a process has written a level file.
fn has_level(sandbox: &Sandbox, process: usize) -> bool {
    let folder = format!("work/orcagraph-process-{process}");
    sandbox.path(&folder).exists() && sandbox.files_in(&folder).iter().any(|name| name.ends_with(".level"))
}

/// Asserts that several processes write the same files as one, and measure the same.
fn assert_same_as_alone(sandbox: &Sandbox, processes: usize, flags: &str) {
    let alone =
        sandbox.json(&format!("cluster g.ocg {flags} -o alone.tsv --hierarchy alone.levels --report alone.html"));
    assert_within_max_size(&alone, flags);
    let flags = format!("g.ocg {flags} --hierarchy out.levels --report out.html");
    for (process, summary) in summaries(start_all(sandbox, processes, &flags)).into_iter().enumerate() {
        for key in ["modularity", "superedges", "codelength", "objective_value", "levels"] {
            assert_eq!(summary[key], alone[key], "{flags}: {key}");
        }
        assert!(summary["share"]["process"] == process && summary["share"]["graph_bytes_read"] != 0);
    }
    assert!(sandbox.read("out.tsv") == sandbox.read("alone.tsv"), "{flags}");
    assert!(sandbox.read("out.levels") == sandbox.read("alone.levels"), "{flags}");
    assert!(sandbox.read("out.html") == sandbox.read("alone.html"), "{flags}");
}

#[test]
fn two_and_four_processes_write_the_bytes_of_one() {
    for processes in [2, 4] {
        let sandbox = prepared(processes).sandbox;
        for flags in [
            "",
            "--objective modularity",
            "--algorithm leiden --effort fast",
            "--algorithm nibble --max-size 100 --effort fast",
        ] {
            assert_same_as_alone(&sandbox, processes, flags);
        }
    }
}

#[test]
fn two_processes_write_the_bytes_of_one_for_the_map_equation() {
    let sandbox = prepared(2).sandbox;
    sandbox.write("g.tsv", edge_list(teams_in_fields(30_000)));
    sandbox.run("convert g.tsv --keep-directions --loops keep -o g.ocg");
    for form in ["", "--nested --directed"] {
        assert_same_as_alone(&sandbox, 2, &format!("--objective map {form}"));
    }
}

#[test]
fn two_processes_write_the_bytes_of_one_for_weak_groups_and_for_noise() {
    let sandbox = prepared(2).sandbox;
    for model in
        ["--mixing 0.3 --mean-degree 10 --size 8000,12000 --nodes 30000", "--mixing 1 --mean-degree 4 --nodes 50000"]
    {
        sandbox.run(&format!("generate lfr {model} -o g.ocg"));
        assert_same_as_alone(&sandbox, 2, "--effort fast");
    }
}

#[test]
fn stray_connections_and_a_wrong_secret_do_not_end_the_run() {
    let Setup { sandbox, hosts } = prepared(2);
    sandbox.write("wrong", "another secret altogether");
    let first = start(&sandbox, 0, &format!("g.ocg {WITH_PEERS}"));
    wait_for(|| TcpStream::connect(&hosts[0]).is_ok());
    let _strays = [&b""[..], b"GET / HTTP/1.1\r\n\r\n", &[0xff; 4096]].map(|words| {
        let mut stray = TcpStream::connect(&hosts[0]).unwrap();
        stray.write_all(words).map(|()| stray)
    });
    let wrong = start(&sandbox, 1, "g.ocg --hosts hosts --secret-file wrong");
    failed(ended(wrong), 1, &format!("process 0 ({}) has another secret", hosts[0]));
    succeeded(ended(start(&sandbox, 1, &format!("g.ocg {WITH_PEERS}"))));
    assert!(succeeded(ended(first)).stderr.contains("had another secret, and was dropped"));
    assert_eq!(sandbox.text("out.tsv"), sandbox.run("cluster g.ocg").stdout);
}

#[test]
fn another_graph_other_options_or_other_hosts_stop_all() {
    let Setup { sandbox, hosts } = prepared(2);
    sandbox.write("h.tsv", edge_list(planted(30_000).skip(1)));
    sandbox.run("convert h.tsv -o h.ocg");
    sandbox.write("more", format!("{}\n127.0.0.1:9", hosts.join("\n")));
    let named = format!("process 1 ({})", hosts[1]);
    for (odd, cause) in [
        (format!("h.ocg {WITH_PEERS}"), format!("{named} has another graph file than process 0")),
        (format!("g.ocg --seed 1 {WITH_PEERS}"), format!("{named} has other options")),
        (format!("g.ocg --work-dir work {WITH_PEERS}"), format!("{named} has other options")),
        ("g.ocg --hosts more --secret-file secret".into(), "has another list of --hosts".into()),
    ] {
        let both = [start(&sandbox, 0, &format!("g.ocg {WITH_PEERS}")), start(&sandbox, 1, &odd)];
        for child in both {
            failed(ended(child), 1, &cause);
        }
        assert!(!sandbox.path("out.tsv").exists());
    }
}

#[test]
fn a_peer_that_never_comes_is_named() {
    let Setup { sandbox, hosts } = prepared(3);
    let flags = format!("g.ocg {WITH_PEERS} --peer-timeout 3");
    for child in [0, 2].map(|process| start(&sandbox, process, &flags)) {
        failed(ended(child), 1, &format!("process 1 ({}) did not come within 3 s", hosts[1]));
    }
    assert!(!sandbox.path("out.tsv").exists());
}

#[test]
fn a_peer_that_is_killed_stopped_or_interrupted_is_named_and_the_run_resumes() {
    const FLAGS: &str = "g.ocg --effort best --work-dir work --peer-timeout 4";
    let Setup { sandbox, hosts } = prepared(3);
    for (signal, cause) in [("-STOP", "has been silent for 4 s"), ("-TERM", "stopped"), ("-KILL", "has died")] {
        let _ = std::fs::remove_dir_all(sandbox.path("work"));
        let mut children = start_all(&sandbox, 3, FLAGS);
        wait_for(|| (0..3).all(|process| has_level(&sandbox, process)));
        let mut victim = children.remove(1);
        assert!(
            Command::new("bash").args(["-c", &format!("kill {signal} {}", victim.id())]).status().unwrap().success()
        );
        let others = Vec::from_iter(children.into_iter().map(ended));
        victim.kill().unwrap();
        victim.wait().unwrap();
        for output in others {
            failed(output, 1, &format!("process 1 ({}) {cause}", hosts[1]));
        }
        assert!(!sandbox.path("out.tsv").exists());
    }
    assert!(summaries(start_all(&sandbox, 3, FLAGS)).iter().all(|summary| summary["resumed_levels"] != 0));
    let expected = sandbox.run("cluster g.ocg --effort best").stdout;
    assert_eq!(sandbox.text("out.tsv"), expected);
    // Steps that only some still have are redone by all.
    let last = sandbox.files_in("work/orcagraph-process-2").into_iter().rfind(|name| name.ends_with(".labels"));
    std::fs::remove_file(sandbox.path(&format!("work/orcagraph-process-2/{}", last.unwrap()))).unwrap();
    summaries(start_all(&sandbox, 3, FLAGS));
    assert_eq!(sandbox.text("out.tsv"), expected);
}

#[test]
fn wrong_usage_is_refused_without_waiting_for_anyone() {
    let Setup { sandbox, hosts } = prepared(2);
    let fails = |flags: &str, status, cause| sandbox.fails(&format!("cluster g.ocg {flags}"), status, cause);
    fails(&format!("{WITH_PEERS} --process 2"), 2, "--process must be from 0 to 1");
    fails(&format!("{WITH_PEERS} --process 0 --algorithm ganc"), 2, "orca, leiden and nibble only");
    fails(&format!("{WITH_PEERS} --process 0 --time-limit 5"), 2, "does not go with --hosts");
    fails(&format!("{WITH_PEERS} --process 0 --peer-timeout 0"), 2, "--peer-timeout must be");
    fails(&format!("{WITH_PEERS} --process 0 -o secret"), 2, "would be overwritten");
    let _taken = TcpListener::bind(&hosts[0]).unwrap();
    fails(&format!("{WITH_PEERS} --process 0"), 1, "cannot listen on");
    sandbox.write("short", "too short\n");
    fails("--hosts hosts --secret-file short --process 0", 2, "at least 16 bytes");
    for (text, status, cause) in [
        ("", 2, "must list 1 to 128"),
        ("localhost\n", 1, "line 1: expected HOST:PORT"),
        ("localhost:1\n\nlocalhost:1\n", 1, "line 3: localhost:1 is listed twice"),
        ("# two\rlocalhost:1\rlocalhost:1", 1, "line 3: localhost:1 is listed twice"),
        ("0.0.0.0:7400", 1, "no machine's address"),
    ] {
        sandbox.write("hosts", text);
        fails(&format!("{WITH_PEERS} --process 0"), status, cause);
        let wide = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        sandbox.write("hosts", Vec::from_iter(wide.encode_utf16().flat_map(u16::to_le_bytes)));
        fails(&format!("{WITH_PEERS} --process 0"), status, cause);
    }
}
