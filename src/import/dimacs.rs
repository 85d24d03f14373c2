//! Reads the DIMACS family: `c` comments, a line `p KIND nodes edges`, then an edge a line.
//!
//! The 9th challenge writes `a from to length`, the colouring challenge `e from to`, and PACE `from to`.

use super::blocks;
use super::job::Import;
use super::limits::{MAX_RECORD_BYTES, declared_nodes};
use super::numbers::{self, words};
use super::source::{Fault, Source, lines};
use crate::error::{Error, Result, excerpt};
use crate::graph::{EdgeBatch, Graph, Numbering};

/// Whether a line is a comment or blank.
fn is_comment(line: &[u8]) -> bool {
    line.trim_ascii_start().first().is_none_or(|&first| first == b'c')
}

/// What the problem line, `p KIND nodes edges`, declares.
struct Problem {
    nodes: u64,
    edges: u64,
}

/// Parses the problem line. PACE's bipartite kind, `ocr`, declares the two sides and then the edges.
fn parse_problem(line: &[u8]) -> Option<Problem> {
    match words(line).collect::<Vec<_>>()[..] {
        [b"p", b"ocr", left, right, edges, ..] => {
            let nodes = numbers::parse_count(left)?.checked_add(numbers::parse_count(right)?)?;
            Some(Problem { nodes, edges: numbers::parse_count(edges)? })
        }
        [b"p", kind, nodes, edges] if kind[0].is_ascii_alphabetic() => {
            Some(Problem { nodes: numbers::parse_count(nodes)?, edges: numbers::parse_count(edges)? })
        }
        _ => None,
    }
}

/// Whether the first line after the comments is a problem line.
pub(super) fn recognise(sample: &[u8]) -> bool {
    lines(sample).find(|(_, line)| !is_comment(line)).is_some_and(|(_, line)| parse_problem(line).is_some())
}

/// The edges of one block.
struct ParsedEdges {
    /// The arcs, which have lengths.
    arcs: EdgeBatch,
    undirected: EdgeBatch,
}

/// Parses the edge lines of one block.
fn parse_edges(text: &[u8], nodes: u32) -> Result<ParsedEdges, Fault> {
    let mut arcs = EdgeBatch::default();
    let mut undirected = EdgeBatch { leads_both_ways: true, ..EdgeBatch::default() };
    for (position, line) in lines(text).filter(|(_, line)| !is_comment(line)) {
        let mut words = words(line);
        let (ends, batch) = match std::array::from_fn(|_| words.next()) {
            [Some(b"a"), Some(from), Some(to), Some(length), None] if numbers::parse_real(length).is_some() => {
                ([from, to], &mut arcs)
            }
            [Some(b"e"), Some(from), Some(to), None, _] | [Some(from), Some(to), None, ..] => {
                ([from, to], &mut undirected)
            }
            _ => return Err(Fault::new(position, format!("{} is not an edge line", excerpt(line.trim_ascii())))),
        };
        let node = |word| numbers::numbered_node(word, 1, nodes).map_err(|cause| Fault::new(position, cause));
        batch.push([node(ends[0])?, node(ends[1])?], None);
    }
    Ok(ParsedEdges { arcs, undirected })
}

/// Reads a DIMACS or PACE file as an unweighted graph.
pub(super) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text(&[], "DIMACS or PACE")?;
    let context = import.context;
    let name = source.name().to_owned();
    source.skip_lines(is_comment)?;
    let header = source.take_line()?;
    let Some(problem) = parse_problem(&header.text) else {
        let shown = excerpt(header.text.trim_ascii());
        let cause = format!("{shown} is no line `p KIND nodes edges`; --format names another format");
        return Err(Error::bad_file(&name, header.place, cause));
    };
    let nodes =
        declared_nodes(problem.nodes, problem.edges).map_err(|cause| Error::bad_file(&name, header.place, cause))?;
    let mut builder = import.unweighted_builder(Numbering::Declared { first: 1, count: nodes });

    let mut edges_read = 0;
    let mut has_lengths = false;
    let mut has_undirected = false;
    let consume = |parsed: ParsedEdges, _: &blocks::Block| {
        edges_read += (parsed.arcs.ends.len() + parsed.undirected.ends.len()) as u64;
        has_lengths |= !parsed.arcs.ends.is_empty();
        has_undirected |= !parsed.undirected.ends.is_empty();
        builder.add(parsed.arcs)?;
        builder.add(parsed.undirected)
    };
    let cutting = blocks::between_lines(MAX_RECORD_BYTES);
    let end = blocks::parse(source, cutting, context, |text| parse_edges(text, nodes), consume)?;
    if edges_read != problem.edges {
        return Err(end.miscounted(&name, header.place, problem.edges, edges_read));
    }
    end.warn_if_cut(&name, context);
    if has_lengths {
        context.notice("the values on the arcs are lengths, not similarities; the graph is unweighted");
    }
    if has_undirected {
        import.allow_undirected_edges()?;
    }
    import.finish(builder)
}
