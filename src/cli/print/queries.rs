//! The summaries of `search` and `near`, for one query and for a batch.

use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount};
use serde_json::{Map, Value, json};

use super::answers::{Answer, printable};
use super::summary::Summary;
use crate::error::Result;
use crate::search::{Found, Reads, StoreInfo};

/// A query with its answers.
pub struct QueryResult<A> {
    terms: Vec<String>,
    found: Found<A>,
    elapsed: Duration,
}

impl<A: Answer> QueryResult<A> {
    /// Answers a query with `answer`, and times that.
    pub fn of(terms: Vec<String>, answer: impl FnOnce(&[String]) -> Result<Found<A>>) -> Result<Self> {
        let started = Instant::now();
        Ok(QueryResult { found: answer(&terms)?, elapsed: started.elapsed(), terms })
    }

    /// Describes the result of a query that stands alone, only as JSON or only as text.
    pub fn into_summary(self, store: &StoreInfo, as_json: bool) -> Summary {
        if as_json {
            Summary::new(self.to_json(store), String::new())
        } else {
            Summary::new(Map::new(), self.to_text(store))
        }
    }

    fn to_json(&self, store: &StoreInfo) -> Map<String, Value> {
        let Found { answers, unmatched, reads, .. } = &self.found;
        let mut nodes = Map::new();
        for node in answers.iter().flat_map(Answer::nodes) {
            nodes.entry(&node.id).or_insert_with(|| json!({ "type": node.node_type, "text": node.text }));
        }
        let unmatched =
            unmatched.iter().map(|term| json!({ "word": term.word, "near_spellings": term.near_spellings }));

        let mut object = Map::new();
        object.insert("words".into(), self.terms.as_slice().into());
        object.insert("answers".into(), answers.iter().map(Answer::to_json).collect());
        object.insert("complete".into(), self.found.complete.into());
        object.insert("nodes".into(), nodes.into());
        object.insert("unmatched".into(), unmatched.collect());
        object.insert("blocks".into(), store.blocks.into());
        object.insert("blocks_read".into(), reads.blocks.into());
        object.insert("bytes_read".into(), reads.bytes.into());
        object.insert("seconds".into(), self.elapsed.as_secs_f64().into());
        object
    }

    fn to_text(&self, store: &StoreInfo) -> String {
        let Found { answers, unmatched, reads, .. } = &self.found;
        let mut text = String::new();
        for (answer, rank) in answers.iter().zip(1..) {
            text += &answer.to_text(rank, &self.terms);
        }
        for term in unmatched {
            text += &format!("no node holds \"{}\"", printable(&term.word));
            if !term.near_spellings.is_empty() {
                text += &format!("; near spellings: {}", printable(&term.near_spellings.join(", ")));
            } else if term.word.contains(' ') {
                text += "; without the quotes, the words may be in different nodes";
            }
            text += "\n";
        }
        if !self.found.complete {
            text += if answers.is_empty() {
                "no answer within --time-limit\n"
            } else {
                "unproven: --time-limit was reached, and there may be better answers\n"
            };
        } else if answers.is_empty() {
            text += if unmatched.is_empty() { A::NO_ANSWER } else { "no answer\n" };
        }
        text + &describe_reads(reads, store)
    }
}

/// Collects the results of a batch of queries. It keeps them only in the form that will be printed.
pub struct BatchSummary {
    store: StoreInfo,
    prints_json: bool,
    objects: Vec<Map<String, Value>>,
    text: String,
    total_reads: Reads,
}

impl BatchSummary {
    pub fn new(store: StoreInfo, prints_json: bool) -> BatchSummary {
        BatchSummary { store, prints_json, objects: Vec::new(), text: String::new(), total_reads: Reads::default() }
    }

    pub fn add<A: Answer>(&mut self, result: &QueryResult<A>) {
        self.total_reads.blocks += result.found.reads.blocks;
        self.total_reads.bytes += result.found.reads.bytes;
        if self.prints_json {
            self.objects.push(result.to_json(&self.store));
        } else {
            let quoted: Vec<String> = result.terms.iter().map(|term| format!("\"{}\"", printable(term))).collect();
            self.text += &format!("== {}\n{}\n", quoted.join(" "), result.to_text(&self.store));
        }
    }

    /// Notes, in the place of its result, that a line is no query.
    pub fn add_fault(&mut self, line: u64, cause: &str) {
        self.objects.push(Map::from_iter([
            ("line".into(), line.into()),
            ("error".into(), cause.into()),
            ("answers".into(), json!([])),
            ("complete".into(), false.into()),
        ]));
        self.text += &format!("== line {line}\n{cause}\n\n");
    }

    /// Returns the summary of all results, which ends with the total of their reads.
    pub fn finish(self) -> Summary {
        let mut summary = Summary::new(Map::new(), self.text);
        summary.add_key("queries", self.objects);
        summary.add_key("blocks", self.store.blocks);
        summary.add_key("blocks_read", self.total_reads.blocks);
        summary.add_key("bytes_read", self.total_reads.bytes);
        summary.add_text(&format!("in all, {}", describe_reads(&self.total_reads, &self.store)));
        summary
    }
}

/// Says in one line how much of the store was read.
fn describe_reads(reads: &Reads, store: &StoreInfo) -> String {
    format!(
        "read {} of {} blocks, {} of {}\n",
        HumanCount(reads.blocks),
        HumanCount(store.blocks),
        HumanBytes(reads.bytes),
        HumanBytes(store.bytes)
    )
}
