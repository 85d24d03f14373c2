//! Reads a file of queries.

use std::path::{Path, PathBuf};

use crate::context::Context;
use crate::error::Result;
use crate::import::input::{Block, MAX_ROW_BYTES, blocks, lines};
use crate::import::table::open_text;

/// The greatest length of a query.
const MAX_LINE_BYTES: usize = 1 << 20;

/// Reads a query from each line of a file, or of standard input if `path` is `-`.
///
/// Blanks part a query's terms, and double quotes hold the words of one term together. A term without
/// a letter or digit is left out, and so is a line without a term. A malformed line is left out with a notice.
pub fn read_queries(path: impl AsRef<Path>, context: &Context) -> Result<Vec<Vec<String>>> {
    let (name, lines) = read_query_lines(path.as_ref(), context)?;
    let report = |line, cause| context.notice(format!("{}: left out line {line}: {cause}", name.display()));
    Ok(lines.into_iter().filter_map(|(line, terms)| terms.map_err(|cause| report(line, cause)).ok()).collect())
}

/// A line's number, with its terms or with what is wrong in it.
type QueryLine = (u64, Result<Vec<String>, String>);

/// Returns the name that messages call a file of queries by, and its lines but for those without a term.
pub(crate) fn read_query_lines(path: &Path, context: &Context) -> Result<(PathBuf, Vec<QueryLine>)> {
    let source = open_text(path, context)?;
    let name = source.origin.name.clone();
    let mut numbers = 1..;
    let mut queries = Vec::new();
    let parse = |text: &[u8]| Ok(Vec::from_iter(lines(text).map(|(_, line)| split_query(line).map_err(String::from))));
    let consume = |parsed: Vec<Result<Vec<String>, String>>, _: &Block| {
        let numbered = parsed.into_iter().zip(&mut numbers).map(|(terms, number)| (number, terms));
        queries.extend(numbered.filter(|(_, terms)| !terms.as_ref().is_ok_and(Vec::is_empty)));
        Ok(())
    };
    context.run(|| blocks::parse(source, blocks::between_lines(MAX_ROW_BYTES), context, parse, consume))?;
    Ok((name, queries))
}

/// Splits a line into its terms.
pub(crate) fn split_query(line: &[u8]) -> Result<Vec<String>, &'static str> {
    if line.len() > MAX_LINE_BYTES {
        return Err("this line is longer than 1 MiB, which is the limit");
    }
    let line = str::from_utf8(line).map_err(|_| "this line is not UTF-8")?;
    // The parts lie outside and inside quotes in turn.
    let parts: Vec<&str> = line.split(['"', '“', '”']).collect();
    if parts.len().is_multiple_of(2) {
        return Err("a quote opens here and never closes");
    }
    let mut terms = Vec::new();
    for pair in parts.chunks(2) {
        terms.extend(pair[0].split_whitespace().chain(pair.get(1).copied()));
    }
    Ok(terms.into_iter().filter(|term| term.contains(char::is_alphanumeric)).map(String::from).collect())
}
