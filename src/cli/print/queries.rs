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
    pub fn summary(&self, store: &StoreInfo, as_json: bool) -> Summary {
        if as_json { Summary::of_json(self.to_json(store)) } else { Summary::of_text(self.to_text(store)) }
    }

    pub fn to_json(&self, store: &StoreInfo) -> Value {
        let Found { answers, unmatched, reads, .. } = &self.found;
        let mut nodes = Map::new();
        for node in answers.iter().flat_map(Answer::nodes) {
            nodes.entry(&node.id).or_insert_with(|| json!({ "type": node.node_type, "text": node.text }));
        }
        let unmatched =
            unmatched.iter().map(|term| json!({ "word": term.word, "near_spellings": term.near_spellings }));
        json!({
            "words": self.terms,
            "answers": Value::from_iter(answers.iter().map(Answer::to_json)),
            "complete": self.found.complete,
            "nodes": nodes,
            "unmatched": Value::from_iter(unmatched),
            "blocks": store.blocks,
            "blocks_read": reads.blocks,
            "bytes_read": reads.bytes,
            "seconds": self.elapsed.as_secs_f64(),
        })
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

/// Describes a batch, and the total of its reads. Each result is kept only in the form that will be printed.
///
/// A line that is no query is given as its number and its fault.
pub fn summarise_batch<A: Answer>(
    queries: impl Iterator<Item = Result<Vec<String>, (u64, String)>>,
    mut run_query: impl FnMut(Vec<String>) -> Result<QueryResult<A>>,
    store: &StoreInfo,
    as_json: bool,
) -> Result<Summary> {
    let mut summary = Summary::default();
    let mut objects = Vec::new();
    let mut total = Reads::default();
    for query in queries {
        match query {
            Ok(terms) => {
                let result = run_query(terms)?;
                total.blocks += result.found.reads.blocks;
                total.bytes += result.found.reads.bytes;
                if as_json {
                    objects.push(result.to_json(store));
                } else {
                    let quoted = Vec::from_iter(result.terms.iter().map(|term| format!("\"{}\"", printable(term))));
                    summary.add_text(&format!("== {}\n{}\n", quoted.join(" "), result.to_text(store)));
                }
            }
            Err((line, cause)) => {
                objects.push(json!({ "line": line, "error": cause, "answers": [], "complete": false }));
                summary.add_text(&format!("== line {line}\n{cause}\n\n"));
            }
        }
    }
    summary.add_key("queries", objects);
    summary.add_key("blocks", store.blocks);
    summary.add_key("blocks_read", total.blocks);
    summary.add_key("bytes_read", total.bytes);
    summary.add_text(&format!("in all, {}", describe_reads(&total, store)));
    Ok(summary)
}

/// Says in one line how much of the store was read.
fn describe_reads(reads: &Reads, store: &StoreInfo) -> String {
    let [blocks_read, blocks] = [reads.blocks, store.blocks].map(HumanCount);
    format!("read {blocks_read} of {blocks} blocks, {} of {}\n", HumanBytes(reads.bytes), HumanBytes(store.bytes))
}
