//! Reads a file of queries.

use std::path::Path;

use super::source::{Fault, lines};
use super::{blocks, detect};
use crate::context::Context;
use crate::error::Result;

/// The greatest length of a query.
const MAX_LINE_BYTES: usize = 1 << 20;

/// Reads a query from each line of a file, or of standard input if `path` is `-`.
///
/// Blanks part a query's terms, and double quotes hold the words of one term together. A term without
/// a letter or digit is left out, and so is a line without a term.
pub fn read_queries(path: impl AsRef<Path>, context: &Context) -> Result<Vec<Vec<String>>> {
    let source = detect::open_text(path.as_ref(), context)?;
    let mut queries = Vec::new();
    let consume = |block_queries: Vec<Vec<String>>, _: &blocks::Block| {
        queries.extend(block_queries);
        Ok(())
    };
    context.run(|| blocks::parse(source, blocks::between_lines(MAX_LINE_BYTES), context, parse, consume))?;
    Ok(queries)
}

/// Parses the lines of a block, and leaves out those without a term.
fn parse(text: &[u8]) -> Result<Vec<Vec<String>>, Fault> {
    let mut queries = Vec::new();
    for (position, line) in lines(text) {
        let query = terms(line).map_err(|cause| Fault::new(position, cause))?;
        if !query.is_empty() {
            queries.push(query);
        }
    }
    Ok(queries)
}

/// Splits a line into its terms.
fn terms(line: &[u8]) -> Result<Vec<String>, &'static str> {
    let line = str::from_utf8(line).map_err(|_| "this line is not UTF-8")?;
    // The parts lie outside and inside quotes in turn.
    let parts: Vec<&str> = line.split(['"', '“', '”']).collect();
    if parts.len().is_multiple_of(2) {
        return Err("a quote opens here and never closes");
    }
    let mut terms = Vec::new();
    for (index, part) in parts.into_iter().enumerate() {
        if index % 2 == 0 {
            terms.extend(part.split_whitespace());
        } else {
            terms.push(part);
        }
    }
    Ok(terms.into_iter().filter(|term| term.contains(char::is_alphanumeric)).map(String::from).collect())
}
