//! Projects modularity's speed-up on more cores than the machine has.
//!
//! `cargo run --release --example projection -- GRAPH.ocg THREADS`
//!
//! The work is cut up as for that many threads, and its tasks are run and timed one after another. Each loop is then
//! scheduled on paper, every task going to the thread that is free first. Memory bandwidth and waking threads are free.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use orcagraph::{ClusterOptions, Context, ContextOptions, Graph, LoopTimes, Objective, Observer, take_loop_times};

/// The seconds of one kind of phase.
#[derive(Default)]
struct Seconds {
    /// On one thread.
    total: f64,
    /// Outside all parallel loops.
    serial: f64,
    /// Inside them, if their work were spread evenly.
    balanced: f64,
    /// Inside them, as scheduled.
    scheduled: f64,
}

struct Log {
    threads: usize,
    phase: String,
    started: Instant,
    by_phase: BTreeMap<String, Seconds>,
}

struct PhaseTimer(Mutex<Log>);

/// The time until the last thread has finished a loop.
fn makespan(times: &LoopTimes, threads: usize) -> f64 {
    let mut busy_until = vec![0.0; threads];
    busy_until[0] = times.beside;
    for task in &times.tasks {
        if let Some(first_free) = busy_until.iter_mut().min_by(|a, b| a.total_cmp(b)) {
            *first_free += task;
        }
    }
    busy_until.into_iter().fold(0.0, f64::max)
}

impl Observer for PhaseTimer {
    fn phase(&self, name: &str, _total: Option<u64>, _unit: &str) {
        let log = &mut *self.0.lock().unwrap();
        let elapsed = log.started.elapsed().as_secs_f64();
        let loops = take_loop_times();
        let in_loops: f64 = loops.iter().map(|times| times.beside + times.tasks.iter().sum::<f64>()).sum();
        let scheduled: f64 = loops.iter().map(|times| makespan(times, log.threads)).sum();
        for phase in [std::mem::replace(&mut log.phase, name.into()), "Whole run".into()] {
            let seconds = log.by_phase.entry(phase).or_default();
            seconds.total += elapsed;
            seconds.serial += elapsed - in_loops;
            seconds.balanced += in_loops / log.threads as f64;
            seconds.scheduled += scheduled;
        }
        log.started = Instant::now();
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let graph = Graph::open(arguments.next().ok_or("give a graph file")?)?;
    let threads: usize = arguments.next().ok_or("give a number of threads")?.parse()?;
    graph.verify(&Context::new(ContextOptions::default())?)?;

    take_loop_times();
    let log = Log { threads, phase: "Setting up".into(), started: Instant::now(), by_phase: BTreeMap::new() };
    let timer = Arc::new(PhaseTimer(Mutex::new(log)));
    let mut resources = ContextOptions::default();
    resources.threads = Some(threads);
    resources.observer = Some(timer.clone());
    let mut options = ClusterOptions::default();
    options.objective = Some(Objective::Modularity);
    let _clustered = orcagraph::cluster(&graph, &options, &Context::new(resources)?)?;
    timer.phase("Done", None, "");

    println!("| Phase | One thread, s | Serial, s | Serial, % | Imbalance of the loops | Speed-up |");
    println!("|---|---:|---:|---:|---:|---:|");
    for (phase, Seconds { total, serial, balanced, scheduled }) in &timer.0.lock().unwrap().by_phase {
        let share = 100.0 * serial / total;
        let imbalance = scheduled / balanced;
        let speed_up = total / (serial + scheduled);
        println!("| {phase} | {total:.2} | {serial:.2} | {share:.1} | {imbalance:.2} | {speed_up:.1} |");
    }
    Ok(())
}
