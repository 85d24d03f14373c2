//! Runs the binary as a user would, in a folder of its own.
#![allow(dead_code, reason = "each test crate uses a part")]

pub mod budget;
pub mod plain_questions;
pub mod plain_search;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

pub const BINARY: &str = env!("CARGO_BIN_EXE_orcagraph");
/// The triangles 1, 2, 3 and 4, 5, 6, joined by one edge.
pub const TWO_TRIANGLES: &str = "1 2\n1 3\n2 3\n3 4\n4 5\n4 6\n5 6\n";

/// Returns the full path of a file of the repository.
pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a command printed.
#[derive(Debug)]
pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

impl Printed {
    /// Parses the standard output of a command that ran with `--json`.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// A temporary folder in which commands run.
pub struct Sandbox {
    folder: tempfile::TempDir,
}

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox { folder: tempfile::tempdir().unwrap() }
    }

    /// Makes a sandbox with one file in it.
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write(name, contents);
        sandbox
    }

    pub fn with_karate() -> Sandbox {
        Sandbox::with("karate.tsv", std::fs::read(in_project("samples/karate.tsv")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        // Cutting an older file short would make the file system wait for the disk.
        let _ = std::fs::remove_file(self.path(name));
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Lists the names in a folder, sorted. A missing folder has none.
    pub fn files_in(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Prepares a run of the binary. The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(arguments.split_whitespace()).current_dir(self.folder.path());
        command
    }

    /// Runs a shell script, in which `orcagraph` is the binary.
    pub fn shell(&self, script: &str) -> Output {
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Command::new("bash")
            .args(["-o", "pipefail", "-c", script])
            .env("PATH", path)
            .current_dir(self.folder.path())
            .output()
            .unwrap()
    }

    /// Runs a command with `input` on its standard input.
    pub fn piped(&self, arguments: &str, input: impl Into<Vec<u8>>) -> Output {
        let input = input.into();
        let (reader, mut writer) = std::io::pipe().unwrap();
        std::thread::spawn(move || std::io::Write::write_all(&mut writer, &input));
        self.command(arguments).stdin(reader).output().unwrap()
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, arguments: &str) -> Printed {
        succeeded(self.command(arguments).output().unwrap())
    }

    /// Runs a command that must succeed, and returns its summary.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --json")).json()
    }

    /// Runs a command that must succeed, and returns one number of its summary.
    #[track_caller]
    pub fn measure(&self, arguments: &str, key: &str) -> f64 {
        self.json(arguments)[key].as_f64().unwrap()
    }

    /// Runs `cluster` into `c.tsv`, has `evaluate` confirm that every cluster is connected, and returns the summary.
    #[track_caller]
    pub fn connected_clustering(&self, graph: &str, flags: &str) -> Value {
        let summary = self.json(&format!("cluster {graph} {flags} -o c.tsv"));
        assert_eq!(summary["disconnected"], 0, "{flags}");
        assert_eq!(self.json(&format!("evaluate {graph} c.tsv"))["disconnected"], 0, "{flags}");
        summary
    }

    /// Runs a command that must end with `status` and one line that holds `expected`, and leave no new file.
    #[track_caller]
    pub fn fails(&self, arguments: &str, status: i32, expected: &str) {
        let before = self.files_in(".");
        failed(self.command(arguments).output().unwrap(), status, expected);
        assert_eq!(self.files_in("."), before, "{arguments}");
    }
}

/// Asserts that a command succeeded, and returns what it printed.
#[track_caller]
pub fn succeeded(output: Output) -> Printed {
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{}: {errors}", output.status);
    Printed { stdout: String::from_utf8_lossy(&output.stdout).into_owned(), stderr: errors }
}

/// Asserts that a command ended with `status`, and printed nothing but one line of error that holds `expected`.
#[track_caller]
pub fn failed(output: Output, status: i32, expected: &str) {
    let errors = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(status), "{errors}");
    assert_eq!(errors.lines().count(), 1, "{errors}");
    assert!(errors.starts_with("error: ") && errors.contains(expected), "{errors} lacks {expected}");
    assert!(output.stdout.is_empty());
}

/// Returns the numbers of nodes and of edges in a summary.
pub fn counts(summary: &Value) -> (u64, u64) {
    (summary["nodes"].as_u64().unwrap(), summary["edges"].as_u64().unwrap())
}

/// Formats edges as the text of an edge list.
pub fn edge_list(edges: impl IntoIterator<Item = (u32, u32)>) -> String {
    let mut text = String::new();
    for (a, b) in edges {
        writeln!(text, "{a} {b}").unwrap();
    }
    text
}

/// Lists the edges between all pairs of the nodes.
pub fn clique(nodes: std::ops::Range<u32>) -> impl Iterator<Item = (u32, u32)> {
    nodes.clone().flat_map(move |b| (nodes.start..b).map(move |a| (a, b)))
}

/// Lists the edges of a graph with planted groups of 40 nodes, in which a fifth of the edges lead anywhere.
pub fn planted(nodes: u32) -> impl Iterator<Item = (u32, u32)> {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    (0..8 * nodes).map(move |edge| {
        let node = edge / 8;
        let reach = if random.random_bool(0.2) { 0..nodes } else { node / 40 * 40..node / 40 * 40 + 40 };
        (node, random.random_range(reach))
    })
}

/// Returns the groups of [`planted`], as a file with one label a line.
pub fn planted_truth(nodes: u32) -> String {
    (0..nodes).map(|node| format!("{}\n", node / 40)).collect()
}

/// Lists the arcs of a graph with teams of 20 nodes in fields of 400. A sixth of the arcs lead anywhere in the field
/// and a few anywhere at all. Some are loops, and one node in 17 has none that leave it.
pub fn teams_in_fields(nodes: u32) -> impl Iterator<Item = (u32, u32)> {
    use rand::{RngExt, SeedableRng};
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    (0..12 * nodes).map(|arc| arc / 12).filter(|node| node % 17 != 0).map(move |node| {
        let reach = match random.random_range(0..300) {
            0 => nodes,
            1..50 => 400,
            _ => 20,
        };
        (node, node / reach * reach + random.random_range(0..reach))
    })
}

/// Asserts that the summary of `cluster` respects the `--max-size` among `flags`, if there is one.
#[track_caller]
pub fn assert_within_max_size(summary: &Value, flags: &str) {
    let Some(max_size) = flag_value(flags, "--max-size") else { return };
    assert_eq!(summary["max_size"], max_size, "{flags}");
    assert!(summary["largest"].as_u64().unwrap() <= max_size, "{flags}: {}", summary["largest"]);
}

/// Returns the whole number that follows a flag in a command line.
pub fn flag_value(arguments: &str, flag: &str) -> Option<u64> {
    let value = arguments.split_whitespace().skip_while(|&word| word != flag).nth(1)?;
    Some(value.parse().unwrap())
}

/// Returns the rows of a table that has a header, and no quotes.
pub fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect()).collect()
}

/// Returns the labels in one column of a tab-separated result.
pub fn column(table: &str, index: usize) -> Vec<u32> {
    table.lines().skip(1).map(|line| line.split('\t').nth(index).unwrap().parse().unwrap()).collect()
}

/// Makes the checksums of a file of one block right again.
pub fn reseal(file: &mut [u8]) {
    let (body, checksum) = file.split_at_mut(file.len() - 8);
    checksum.copy_from_slice(&xxh3_64_with_seed(&body[512..], 0).to_le_bytes());
    let (header, checksum) = file[..512].split_at_mut(504);
    checksum.copy_from_slice(&xxh3_64(header).to_le_bytes());
}
