//! What a result records of its options, and how a run from an earlier result takes them over.

use std::fmt::Debug;
use std::str::FromStr;

use super::options::{Algorithm, ClusterOptions, Effort, Objective};
use crate::error::{Error, Result, excerpt, require};
use crate::graph::Record;

const OBJECTIVES: [Objective; 6] = [
    Objective::Modularity,
    Objective::Cpm,
    Objective::Superedges,
    Objective::Map,
    Objective::Bipartite,
    Objective::Planted,
];

fn word(value: impl Debug) -> String {
    format!("{value:?}").to_lowercase()
}

/// Reads the value of an option, if it is recorded.
fn value_of<T>(record: &Record, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
    let unreadable = |text: &str| {
        let text = excerpt(text.as_bytes());
        Error::Impossible(format!("the earlier result records {text} as its {name}, which this version does not know"))
    };
    record.option(name).map(|text| parse(text).ok_or_else(|| unreadable(text))).transpose()
}

fn plain<T: FromStr>(record: &Record, name: &str) -> Result<Option<T>> {
    value_of(record, name, |text| text.parse().ok())
}

impl ClusterOptions {
    /// The options that say what a result means, as `name=value` with blanks between. A run without a finish has none.
    pub(super) fn recorded(&self) -> String {
        let objective = self.resolved_objective();
        let weights = self.node_weights.as_ref().map(|weights| if weights.may_pass_cap { "degree" } else { "given" });
        let values = [
            ("objective", Some(word(objective))),
            ("effort", self.effort.map(word)),
            ("resolution", self.resolution.map(word)),
            ("nested", (self.nested && objective == Objective::Map).then(|| word(true))),
            ("directed", self.directed.then(|| word(true))),
            ("cut_weight", self.cut_weight.map(word)),
            ("max_size", self.resolved_max_size().map(word)),
            ("min_size", self.min_size.map(word)),
            ("k", self.k.map(word)),
            ("node_weights", weights.map(String::from)),
        ];
        let pairs = values.into_iter().filter_map(|(name, value)| Some(format!("{name}={}", value?)));
        if objective == Objective::None { String::new() } else { Vec::from_iter(pairs).join(" ") }
    }

    /// Whether the caller has said what the clusters are for, so that no default may have been a mistake.
    pub(super) fn names_its_objective(&self) -> bool {
        self.objective.is_some() || self.resolution.is_some() || self.directed || self.algorithm != Algorithm::Orca
    }

    /// Fills the options that are not set from the record of an earlier result, unless they name another objective.
    ///
    /// Returns whether the nodes are to weigh their degrees, which takes the graph.
    pub(crate) fn take_over(&mut self, record: &Record) -> Result<bool> {
        let objective = value_of(record, "objective", |text| OBJECTIVES.into_iter().find(|&it| word(it) == text))?;
        if objective.is_none() || self.objective.is_some_and(|own| Some(own) != objective) {
            return Ok(false);
        }
        self.objective = objective;
        let efforts = [Effort::Fast, Effort::Normal, Effort::Best];
        self.effort =
            self.effort.or(value_of(record, "effort", |text| efforts.into_iter().find(|&it| word(it) == text))?);
        self.resolution = self.resolution.or(plain(record, "resolution")?);
        self.nested |= plain(record, "nested")?.unwrap_or(false);
        self.directed |= plain(record, "directed")?.unwrap_or(false);
        self.cut_weight = self.cut_weight.or(plain(record, "cut_weight")?);
        self.max_size = self.max_size.or(plain(record, "max_size")?);
        self.min_size = self.min_size.or(plain(record, "min_size")?);
        self.k = self.k.or(plain(record, "k")?);
        let weights = record.option("node_weights").filter(|_| self.node_weights.is_none());
        require(weights != Some("given"), "the earlier result was found with --node-weights; give them again")?;
        Ok(weights.is_some())
    }
}
