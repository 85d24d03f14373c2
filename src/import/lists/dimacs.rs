//! Reads the DIMACS family: `c` comments, a line `p KIND nodes edges`, then an edge a line.
//!
//! The 9th challenge writes `a from to length`, the colouring challenge `e from to`, and PACE `from to`.

use crate::error::{Result, excerpt};
use crate::graph::{EdgeBatch, Graph, Numbering};
use crate::import::input::{
    Block, Fault, MAX_RECORD_BYTES, Source, blocks, declared_nodes, for_each_line, lines, numbered_node, parse_count,
    parse_real, words,
};
use crate::import::job::Import;

/// Whether a line is a comment or blank.
fn is_comment(line: &[u8]) -> bool {
    line.trim_ascii_start().first().is_none_or(|&first| first == b'c')
}

/// Returns the nodes and the edges that the problem line declares. PACE's bipartite kind, `ocr`, declares two sides.
fn parse_problem(line: &[u8]) -> Option<[u64; 2]> {
    match words(line).collect::<Vec<_>>()[..] {
        [b"p", b"ocr", left, right, edges, ..] => {
            Some([parse_count(left)?.checked_add(parse_count(right)?)?, parse_count(edges)?])
        }
        [b"p", kind, nodes, edges] if kind[0].is_ascii_alphabetic() => Some([parse_count(nodes)?, parse_count(edges)?]),
        _ => None,
    }
}

/// Whether the first line after the comments is a problem line.
pub(crate) fn recognise(sample: &[u8]) -> bool {
    lines(sample).find(|(_, line)| !is_comment(line)).is_some_and(|(_, line)| parse_problem(line).is_some())
}

/// Parses the edge lines of one block into its arcs and its undirected edges.
fn parse_edges(text: &[u8], nodes: u32) -> Result<[EdgeBatch; 2], Fault> {
    let [mut arcs, mut edges] = EdgeBatch::one_way_and_two_way();
    for_each_line(text, is_comment, |line| {
        let mut words = words(line);
        let (batch, from, to) = match std::array::from_fn(|_| words.next()) {
            [Some(b"a"), Some(from), Some(to), Some(length), None] if parse_real(length).is_some() => {
                (&mut arcs, from, to)
            }
            [Some(b"e"), Some(from), Some(to), None, _] | [Some(from), Some(to), None, ..] => (&mut edges, from, to),
            _ => return Err(format!("{} is not an edge line", excerpt(line.trim_ascii()))),
        };
        batch.push([numbered_node(from, 1, nodes)?, numbered_node(to, 1, nodes)?], None);
        Ok(())
    })?;
    Ok([arcs, edges])
}

/// Reads a DIMACS or PACE file as an unweighted graph.
pub(crate) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("", "DIMACS or PACE")?;
    source.skip_lines(is_comment)?;
    let (nodes, declared_edges) = source.take_line(|line| {
        let malformed = || format!("{} is no line `p KIND nodes edges`; --format names another format", excerpt(line));
        let [nodes, edges] = parse_problem(line).ok_or_else(malformed)?;
        Ok((declared_nodes(nodes, edges)?, edges))
    })?;
    let mut builder = import.unweighted_builder(Numbering::Declared { first: 1, count: nodes });
    let consume = |batches: [EdgeBatch; 2], _: &Block| batches.into_iter().try_for_each(|batch| builder.add(batch));
    let cutting = blocks::between_lines(MAX_RECORD_BYTES);
    let end = blocks::parse(source, cutting, import.context, |text| parse_edges(text, nodes), consume)?;
    end.check_count(declared_edges, builder.report().listed)?;
    if builder.report().two_way < declared_edges {
        import.context.notice("the values on the arcs are lengths, not similarities; the graph is unweighted");
    }
    import.finish(builder)
}
