//! Prints the results of `search` and `near`, for one query and for a batch.
//!
//! Each answer is written as it is handed over, so that no more than one is in memory and the time limit covers it.

use std::time::Instant;

use hashbrown::HashSet;
use indicatif::{HumanBytes, HumanCount};
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_128;

use super::answers::{Answer, reading_as_json, reading_as_text};
use super::nodes::{node_as_json, printable};
use super::summary::without_controls;
use crate::context::Context;
use crate::error::Result;
use crate::search::{Found, Reads, StoreInfo};
use crate::storage::Spill;

/// Runs a query, and hands each answer to the function that it is given.
pub type Query<'a, A> = &'a mut dyn FnMut(&mut dyn FnMut(A) -> Result<()>) -> Result<Found<A>>;

/// What is to be printed, as text or as JSON. A long one lies in a temporary file.
pub struct Printout<'a> {
    printed: Spill,
    as_json: bool,
    store: StoreInfo,
    /// Of a batch, the queries so far and what they have read.
    queries: u64,
    total: Reads,
    context: &'a Context,
}

fn append_json(spill: &mut Spill, before: &str, value: &Value) -> Result<()> {
    spill.append(before.as_bytes())?;
    spill.append(without_controls(&value.to_string()).as_bytes())
}

impl<'a> Printout<'a> {
    pub fn new(store: StoreInfo, as_json: bool, context: &'a Context) -> Self {
        Printout {
            printed: Spill::new(context.spill_path()),
            as_json,
            store,
            queries: 0,
            total: Reads::default(),
            context,
        }
    }

    /// Adds the result of a query with these terms.
    pub fn add<A: Answer>(&mut self, terms: &[String], query: Query<A>) -> Result<()> {
        let added = if self.as_json { self.add_json(terms, query) } else { self.add_text(terms, query) };
        added.map(drop)
    }

    fn add_json<A: Answer>(&mut self, terms: &[String], query: Query<A>) -> Result<Reads> {
        let started = Instant::now();
        let printed = &mut self.printed;
        append_json(printed, "{\"words\":", &json!(terms))?;
        printed.append(b",\"answers\":[")?;
        let mut nodes = Spill::new(self.context.spill_path());
        let mut listed = HashSet::new();
        let mut reading = None;
        let found = query(&mut |answer| {
            append_json(printed, if reading.is_some() { "," } else { "" }, &answer.to_json())?;
            reading.get_or_insert_with(|| reading_as_json(answer.reading()));
            for node in answer.nodes().filter(|node| listed.insert(xxh3_128(node.id.as_bytes()))) {
                let comma = if nodes.len() > 0 { "," } else { "" };
                append_json(&mut nodes, comma, &json!(node.id))?;
                append_json(&mut nodes, ":", &node_as_json(node))?;
            }
            Ok(())
        })?;
        printed.append(b"],\"nodes\":{")?;
        nodes.for_each_piece(|piece| printed.append(piece))?;
        printed.append(b"}")?;
        let unmatched =
            found.unmatched.iter().map(|term| json!({ "word": term.word, "near_spellings": term.near_spellings }));
        let rest = [
            ("reading", reading.unwrap_or(json!([]))),
            ("complete", json!(found.complete)),
            ("unmatched", Value::from_iter(unmatched)),
            ("seconds", json!(started.elapsed().as_secs_f64())),
        ];
        rest.iter().try_for_each(|(key, value)| append_json(printed, &format!(",\"{key}\":"), value))?;
        self.close_with(found.reads).map(|()| found.reads)
    }

    fn add_text<A: Answer>(&mut self, terms: &[String], query: Query<A>) -> Result<Reads> {
        let mut rank = 0;
        let mut last_reading = String::new();
        let found = query(&mut |answer| {
            rank += 1;
            let reading = reading_as_text(answer.reading());
            if reading != last_reading {
                let line = if reading.is_empty() { "took the words as typed" } else { &reading };
                self.printed.append(format!("{line}\n\n").as_bytes())?;
                last_reading = reading;
            }
            self.printed.append(answer.to_text(rank, terms).as_bytes())
        })?;
        let mut text = String::new();
        for term in &found.unmatched {
            text += &format!("no node holds \"{}\"", printable(&term.word));
            if !term.near_spellings.is_empty() {
                text += &format!("; near spellings: {}", printable(&term.near_spellings.join(", ")));
            } else if term.word.contains(' ') {
                text += "; without the quotes, the words may be in different nodes";
            }
            text += "\n";
        }
        text += match (found.complete, rank) {
            (false, 0) => "no answer within --time-limit\n",
            (false, _) => "unproven: --time-limit was reached, and there may be better answers\n",
            (true, 0) if found.unmatched.is_empty() => A::NO_ANSWER,
            (true, 0) => "no answer\n",
            (true, _) => "",
        };
        self.printed.append(text.as_bytes())?;
        self.close_with(found.reads).map(|()| found.reads)
    }

    /// Ends a query or a batch with how much of the store it read.
    fn close_with(&mut self, reads: Reads) -> Result<()> {
        let StoreInfo { blocks, bytes, .. } = self.store;
        let end = if self.as_json {
            format!(",\"blocks\":{blocks},\"blocks_read\":{},\"bytes_read\":{}}}", reads.blocks, reads.bytes)
        } else {
            let [blocks_read, blocks] = [reads.blocks, blocks].map(HumanCount);
            format!("read {blocks_read} of {blocks} blocks, {} of {}\n", HumanBytes(reads.bytes), HumanBytes(bytes))
        };
        self.printed.append(end.as_bytes())
    }

    /// Starts the next query of a batch, which the text calls `heading`.
    fn start_in_batch(&mut self, heading: &str) -> Result<()> {
        let start = match (self.as_json, self.queries) {
            (true, 0) => "{\"queries\":[".into(),
            (true, _) => ",".into(),
            (false, 0) => format!("== {heading}\n"),
            (false, _) => format!("\n== {heading}\n"),
        };
        self.queries += 1;
        self.printed.append(start.as_bytes())
    }

    /// Adds the next query of a batch, or nothing at all if the query fails.
    pub(crate) fn add_to_batch<A: Answer>(&mut self, terms: &[String], query: Query<A>) -> Result<()> {
        let mut own = Printout::new(self.store.clone(), self.as_json, self.context);
        let reads = if self.as_json { own.add_json(terms, query) } else { own.add_text(terms, query) }?;
        self.total.blocks += reads.blocks;
        self.total.bytes += reads.bytes;
        self.start_in_batch(&Vec::from_iter(terms.iter().map(|term| format!("\"{}\"", printable(term)))).join(" "))?;
        own.printed.for_each_piece(|piece| self.printed.append(piece))
    }

    /// Adds a line of a batch that is no query.
    pub(crate) fn add_fault(&mut self, line: u64, cause: &str) -> Result<()> {
        self.start_in_batch(&format!("line {line}"))?;
        match self.as_json {
            true => append_json(
                &mut self.printed,
                "",
                &json!({ "line": line, "error": cause, "answers": [], "complete": false }),
            ),
            false => self.printed.append(format!("{cause}\n").as_bytes()),
        }
    }

    pub(crate) fn end_batch(&mut self) -> Result<()> {
        self.printed.append(match (self.as_json, self.queries) {
            (true, 0) => b"{\"queries\":[]",
            (true, _) => b"]",
            (false, 0) => b"in all, ",
            (false, _) => b"\nin all, ",
        })?;
        self.close_with(self.total)
    }

    /// Hands over all that is to be printed, in pieces.
    pub fn write(mut self, write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        if self.as_json {
            self.printed.append(b"\n")?;
        }
        self.printed.for_each_piece(write)
    }

    /// Returns all that is to be printed.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write(|piece| {
            bytes.extend_from_slice(piece);
            Ok(())
        })?;
        Ok(bytes)
    }
}
