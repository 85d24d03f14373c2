//! A command's summary, which is printed either as JSON or as readable lines.

use std::io::Write;

use clap::ValueEnum;
use indicatif::{HumanBytes, HumanCount};
use serde_json::Value;

use super::progress;
use crate::cli::flags::CommonFlags;
use crate::cli::outputs::ignore_closed_pipe;
use crate::graph::GraphInfo;
use crate::quality::{Indices, Measures};
use crate::search::StoreInfo;
use crate::{Output, Result};

/// What a command has to say, built in both forms at once: the keys of a JSON object, and readable text.
#[derive(Default)]
pub struct Summary {
    json: Value,
    text: String,
}

/// Formats a measure with six decimals, or as a dash if it is undefined.
pub fn decimal(value: Option<f64>) -> String {
    value.map_or("-".into(), |value| format!("{value:.6}"))
}

/// Returns the word by which a flag takes a value.
pub fn word_for(value: impl ValueEnum) -> String {
    value.to_possible_value().map(|word| word.get_name().to_owned()).unwrap_or_default()
}

impl Summary {
    pub fn of_text(text: String) -> Summary {
        Summary { json: Value::Null, text }
    }

    /// Adds a key, and a line named after it.
    pub fn add(&mut self, key: &str, value: impl Into<Value>, shown: impl std::fmt::Display) {
        self.add_line(&key.replace("inter_", "inter-").replace('_', " "), shown);
        self.add_key(key, value);
    }

    /// Adds a key to the JSON alone.
    pub fn add_key(&mut self, key: &str, value: impl Into<Value>) {
        self.json[key] = value.into();
    }

    /// Adds a line with a name and a value to the text alone.
    pub fn add_line(&mut self, name: &str, shown: impl std::fmt::Display) {
        self.add_text(&format!("{name:<27}{shown}\n"));
    }

    pub fn add_text(&mut self, text: &str) {
        self.text.push_str(text);
    }

    pub fn add_count(&mut self, key: &str, count: u64) {
        self.add(key, count, HumanCount(count));
    }

    pub fn add_word(&mut self, key: &str, value: impl ValueEnum) {
        let word = word_for(value);
        self.add(key, word.clone(), word);
    }

    pub fn add_measure(&mut self, key: &str, value: Option<f64>) {
        self.add(key, value, decimal(value));
    }

    /// Describes a graph, by what holds of it in any format.
    pub fn of_counts(info: &GraphInfo) -> Summary {
        let mut summary = Summary::default();
        summary.add_count("nodes", info.nodes);
        summary.add_count("edges", info.edges);
        summary.add_count("loops", info.loops);
        summary.add("weighted", info.weighted, if info.weighted { "yes" } else { "no" });
        summary.add_key("directed", info.directed);
        if info.directed {
            summary.add_line("directions", "kept");
        }
        summary.add_key("total_weight", info.total_weight);
        if info.weighted {
            let weight = info.total_weight;
            let shown = if (1e-3..1e15).contains(&weight) { format!("{weight:.4}") } else { format!("{weight:.4e}") };
            summary.add_line("total weight", shown);
        }
        summary.add_count("max_degree", info.max_degree);
        summary.add_count("isolated", info.isolated);
        summary
    }

    /// Describes a graph and its graph file.
    pub fn of_graph(info: &GraphInfo) -> Summary {
        let mut summary = Summary::of_counts(info);
        summary.add_word("layout", info.layout);
        summary.add("format_version", info.format_version, info.format_version);
        summary.add_key("bytes", info.bytes);
        let mut size = HumanBytes(info.bytes).to_string();
        if info.edges > 0 {
            size += &format!(", {:.2} bytes an edge", info.bytes as f64 / info.edges as f64);
        }
        summary.add_line("size as a graph file", size);
        summary
    }

    /// Describes a store.
    pub fn of_store(info: &StoreInfo) -> Summary {
        let mut summary = Summary::default();
        summary.add_count("nodes", info.nodes);
        summary.add_count("edges", info.edges);
        summary.add_count("blocks", info.blocks);
        summary.add_count("largest", info.largest);
        summary.add_count("superedges", info.superedges);
        summary.add_count("words", info.words);
        summary.add_word("lengths", info.lengths);
        summary.add("format_version", info.format_version, info.format_version);
        summary.add_key("bytes", info.bytes);
        summary.add_line("size", HumanBytes(info.bytes));
        summary
    }

    /// Describes a clustering by its measures.
    pub fn add_measures(&mut self, info: &GraphInfo, measures: &Measures) {
        self.add_count("nodes", info.nodes);
        self.add_count("edges", info.edges);
        self.add_count("clusters", measures.indices.clusters);
        self.add_count("largest", measures.indices.largest);
        self.add_count("disconnected", measures.disconnected);
        self.add_measure("bits_saved", measures.bits_saved);
        for (key, value) in orca_indices(&measures.indices) {
            self.add_measure(key, value);
        }
        self.add_measure("normalized_association", measures.indices.normalized_association);
        self.add_count("superedges", measures.superedges);
        let compression = measures.edge_compression;
        self.add("edge_compression", compression, compression.map_or("-".into(), |value| format!("{value:.1}")));
        self.add_measure("codelength", measures.codelength);
    }

    /// Returns the summary as a JSON object.
    pub fn into_json(self) -> String {
        self.json.to_string()
    }

    /// Prints the summary to standard output, for a command that has no other result.
    pub fn print_as_result(self, common: &CommonFlags) -> Result<()> {
        crate::storage::check_inputs()?;
        progress::finish();
        let text = if common.json { without_controls(&self.into_json()) + "\n" } else { self.text };
        ignore_closed_pipe(Output::stdout().write(text.as_bytes()))
    }

    /// Prints the summary of a command that has written its result elsewhere: JSON to standard output, text to
    /// standard error.
    pub fn print_beside_result(self, common: &CommonFlags) -> Result<()> {
        if common.json {
            return self.print_as_result(common);
        }
        if !common.quiet {
            progress::finish();
            let _ = std::io::stderr().write_all(self.text.as_bytes());
        }
        Ok(())
    }
}

/// Escapes every control character in JSON of one line.
///
/// JSON lets the controls from U+007F stand in a string as they are, and a terminal would obey them.
pub(super) fn without_controls(object: &str) -> String {
    let mut line = String::new();
    for letter in object.chars() {
        if letter.is_control() {
            line += &format!("\\u{:04x}", u32::from(letter));
        } else {
            line.push(letter);
        }
    }
    line
}

/// Returns the four indices of the ORCA paper, with their JSON keys.
pub fn orca_indices(indices: &Indices) -> [(&'static str, Option<f64>); 4] {
    [
        ("modularity", indices.modularity),
        ("coverage", indices.coverage),
        ("performance", indices.performance),
        ("inter_cluster_conductance", indices.inter_cluster_conductance),
    ]
}
