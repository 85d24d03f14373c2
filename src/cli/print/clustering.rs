//! The summary of `cluster`: measures, levels, peaks of curvature, and the work, time and memory of this process.

use std::time::Instant;

use indicatif::{HumanBytes, HumanCount};
use serde_json::{Value, json};

use super::headline::summarise_measures;
use super::summary::{Summary, decimal, orca_indices};
use crate::cluster::{ClusterOptions, Clustered, Cut, Objective, objective_value};
use crate::quality::{
    CodelengthOptions, Indices, MeasuresWithLevels, bipartite_modularity, codelength, directed_modularity,
    nested_codelength,
};
use crate::{Clustering, Context, Error, Graph, Result, Share};

/// Measures the clustering and the levels of a run, and describes them.
pub fn summarise_clustering(graph: &Graph, clustered: &Clustered, context: &Context) -> Result<Summary> {
    let options = &clustered.options;
    let walk = CodelengthOptions { directed: options.directed, resolution: None };
    let MeasuresWithLevels { mut measures, levels } = clustered.measure(graph, context)?;
    if options.directed {
        measures.codelength = codelength(graph, clustered.clustering(), &walk, context)?;
        measures.indices.modularity = directed_modularity(graph, clustered.clustering(), 1.0, context)?;
    }
    let mut summary = summarise_measures(graph, clustered.clustering(), &measures, context)?;
    add_bipartite_modularity(&mut summary, graph, clustered.clustering(), Some(options), context)?;
    if let Some(weights) = &options.node_weights {
        let totals = weights.totals(clustered.clustering().labels(), clustered.clustering().cluster_count());
        let heaviest = totals.into_iter().fold(0.0, f64::max);
        summary.add("heaviest", heaviest, heaviest);
    }
    let mut bits = measures.codelength;
    if options.nested && options.resolved_objective() == Objective::Map {
        bits = nested_codelength(graph, clustered.hierarchy()?, &walk, context)?;
        summary.add_measure("nested_codelength", bits);
    }
    summary.add_word("algorithm", options.algorithm);
    summary.add_word("objective", options.resolved_objective());
    let value_is_known = options.resolved_objective() == Objective::Map && options.resolution.unwrap_or(1.0) == 1.0;
    let value = if value_is_known { bits } else { objective_value(graph, clustered, &measures, context)? };
    summary.add_measure("objective_value", value);
    summary.add_key("max_size", options.resolved_max_size());
    summary.add_key("resumed_levels", clustered.resumed_levels());
    if clustered.resumed_levels() > 0 {
        summary.add_line("resumed levels", clustered.resumed_levels());
    }
    add_levels(&mut summary, &levels, measures.indices.clusters);
    if let Some(dendrogram) = clustered.dendrogram() {
        add_peaks(&mut summary, dendrogram.peaks());
    }
    Ok(summary)
}

/// Adds Barber's modularity, if that is the objective or the ids name two sides.
pub fn add_bipartite_modularity(
    summary: &mut Summary,
    graph: &Graph,
    clustering: &Clustering,
    options: Option<&ClusterOptions>,
    context: &Context,
) -> Result<()> {
    let is_asked_for = options.is_some_and(|options| options.resolved_objective() == Objective::Bipartite);
    if is_asked_for || graph.has_named_sides(context)? {
        match bipartite_modularity(graph, clustering, 1.0, context) {
            // Ids may look like those of two sides without being that.
            Err(Error::Impossible(_)) if !is_asked_for => {}
            value => summary.add_measure("bipartite_modularity", value?),
        }
    }
    Ok(())
}

/// Adds the levels, as a table if there are several. The recommended one is known by its number of clusters, which no
/// two levels share.
fn add_levels(summary: &mut Summary, levels: &[Indices], recommended_clusters: u64) {
    let mut table =
        String::from("\nlevel     clusters   modularity     coverage  performance  inter-cluster conductance\n");
    let mut objects = Vec::new();
    for (level, number) in levels.iter().zip(1..) {
        let mut object = json!({ "clusters": level.clusters });
        let mut row = format!("{number:>5}{:>13}", HumanCount(level.clusters).to_string());
        for (key, value) in orca_indices(level) {
            object[key] = value.into();
            let width = key.len().max(11) + 2;
            row += &format!("{:>width$}", decimal(value));
        }
        let is_recommended = level.clusters == recommended_clusters;
        object["recommended"] = is_recommended.into();
        row += if is_recommended { "  recommended\n" } else { "\n" };
        objects.push(object);
        table += &row;
    }
    if levels.len() > 1 {
        summary.add_text(&table);
    }
    summary.add_key("levels", objects);
}

/// Adds the table of GANC's peaks of curvature.
fn add_peaks(summary: &mut Summary, peaks: &[Cut]) {
    if !peaks.is_empty() {
        summary.add_text("\n peak     clusters    curvature  association\n");
    }
    let mut objects = Vec::new();
    for (peak, rank) in peaks.iter().zip(1..) {
        objects.push(json!({
            "clusters": peak.clusters,
            "curvature": peak.curvature,
            "normalized_association": peak.normalized_association,
        }));
        let clusters = HumanCount(peak.clusters).to_string();
        let curvature = decimal(peak.curvature);
        let association = decimal(Some(peak.normalized_association));
        summary.add_text(&format!("{rank:>5}{clusters:>13}{curvature:>13}{association:>13}\n"));
    }
    summary.add_key("curvature_peaks", objects);
}

/// Adds what this process did in a run on several machines.
pub fn add_share(summary: &mut Summary, share: &Share) {
    let object = json!({
        "processes": share.processes,
        "process": share.process,
        "rounds": share.rounds,
        "bytes_sent": share.bytes_sent,
        "graph_bytes_read": share.graph_bytes_read,
        "level_bytes": share.level_bytes,
    });
    let sent = HumanBytes(share.bytes_sent);
    summary.add("share", object, format!("process {} of {}, which sent {sent}", share.process, share.processes));
}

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
        let keys = Value::from_iter(self.phases.iter().copied());
        let shown = Vec::from_iter(self.phases.iter().map(|(name, seconds)| format!("{name} {seconds:.2}")));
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
