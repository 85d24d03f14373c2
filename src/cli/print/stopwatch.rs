//! The time and the memory that a run took.

use std::time::Instant;

use indicatif::HumanBytes;
use serde_json::Map;

use super::summary::Summary;

/// Times the phases of a run, one after the other.
pub struct Stopwatch {
    phase_start: Instant,
    /// The name and the seconds of each phase that has ended.
    phases: Vec<(&'static str, f64)>,
}

impl Stopwatch {
    pub fn start() -> Stopwatch {
        Stopwatch { phase_start: Instant::now(), phases: Vec::new() }
    }

    /// Records the current phase under a name, and starts the next.
    pub fn end_phase(&mut self, name: &'static str) {
        let now = Instant::now();
        self.phases.push((name, (now - self.phase_start).as_secs_f64()));
        self.phase_start = now;
    }

    /// Adds the time of each phase, and the peak of memory, to a summary.
    pub fn add_to(&self, summary: &mut Summary) {
        let mut keys = Map::new();
        let mut shown = Vec::new();
        for &(name, seconds) in &self.phases {
            keys.insert(name.into(), seconds.into());
            shown.push(format!("{name} {seconds:.2}"));
        }
        summary.add("seconds", keys, shown.join(", "));

        let peak = peak_memory();
        summary.add_key("peak_memory_bytes", peak);
        summary.add_line("peak memory", peak.map_or("-".into(), |bytes| HumanBytes(bytes).to_string()));
    }
}

/// Returns the most bytes that were resident so far, mapped pages included, where the system tells.
fn peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: u64 = peak.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes << 10)
}
