//! Reads WebGraph's text form (`ASCIIGraph`): the number of nodes, then a line of successors for each, from 0.

use super::rows::Shape;
use crate::error::{Result, excerpt};
use crate::graph::{Graph, Numbering};
use crate::import::input::{Source, lines, node_count, parse_count, words};
use crate::import::job::Import;

/// Parses the first line, which is the number of nodes.
fn shape_of(line: &[u8]) -> Result<Shape, String> {
    let nodes = node_count(parse_count(line).ok_or_else(|| format!("{} is not the number of nodes", excerpt(line)))?)?;
    Ok(Shape { nodes, ..Shape::default() })
}

/// Whether a text looks like this form. An edge list may start with a count too, but then its lines are all equally
/// long.
pub(crate) fn recognise(sample: &[u8]) -> bool {
    let Some((_, first_line)) = lines(sample).next() else { return false };
    let Ok(shape) = shape_of(first_line.trim_ascii()) else { return false };
    let body = sample.get(first_line.len() + 1..).unwrap_or_default();
    let mut lengths = lines(body).map(|(_, line)| words(line).count()).filter(|&length| length > 0);
    let is_ragged = lengths.next().is_some_and(|first| lengths.any(|length| length != first));
    is_ragged && shape.parse_rows(body).is_ok_and(|rows| rows.filled <= u64::from(shape.nodes))
}

/// Reads the text as an unweighted graph.
pub(crate) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text("", "WebGraph's text form")?;
    let shape = source.take_line(shape_of)?;
    let mut builder = import.unweighted_builder(Numbering::Declared { first: 0, count: shape.nodes });
    shape.read(source, &mut builder, import.context)?;
    import.finish(builder)
}
