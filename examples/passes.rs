//! Clusters a graph, and prints each pass's time and the bytes that it read from disk (Linux).
//!
//! `cargo run --release --example passes -- GRAPH.ocg [fast]`

use std::sync::{Arc, Mutex};
use std::time::Instant;

use orcagraph::{Algorithm, ClusterOptions, Context, ContextOptions, Effort, Graph, Objective, Observer};

/// A pass that is under way.
struct Pass {
    name: String,
    started: Instant,
    read_before: u64,
}

/// Prints a line for each pass, when the next begins.
#[derive(Default)]
struct PassLog {
    current: Mutex<Option<Pass>>,
}

/// Returns the bytes that this process has read from disk so far.
fn bytes_read() -> u64 {
    let report = std::fs::read_to_string("/proc/self/io").unwrap_or_default();
    report.lines().find_map(|line| line.strip_prefix("read_bytes: ")?.parse().ok()).unwrap_or(0)
}

impl Observer for PassLog {
    fn phase(&self, name: &str, total: Option<u64>, unit: &str) {
        let name = format!("{name}, {} {unit}", total.unwrap_or(0));
        let next = Pass { name, started: Instant::now(), read_before: bytes_read() };
        if let Some(Pass { name, started, read_before }) = self.current.lock().unwrap().replace(next) {
            println!(
                "{:8.4} s {:7} MB  {name}",
                started.elapsed().as_secs_f64(),
                (bytes_read() - read_before) / 1_000_000
            );
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let log = Arc::new(PassLog::default());
    let mut resources = ContextOptions::default();
    resources.observer = Some(log.clone());
    let context = Context::new(resources)?;
    let graph = Graph::open(std::env::args_os().nth(1).ok_or("give a graph file")?)?;
    let mut options = ClusterOptions::default();
    options.objective = Some(Objective::Modularity);
    if std::env::args_os().nth(2).is_some_and(|setting| setting == "fast") {
        options.algorithm = Algorithm::Leiden;
        options.effort = Some(Effort::Fast);
    }
    let clustered = orcagraph::cluster(&graph, &options, &context)?;
    log.phase("Done", None, "");
    println!("{} clusters", clustered.clustering().cluster_count());
    Ok(())
}
