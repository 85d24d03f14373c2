//! Reads WebGraph's text form (`ASCIIGraph`): the number of nodes, then a line of successors for each, from 0.

use crate::error::{Error, Result, excerpt};
use crate::graph::{Graph, Numbering};
use crate::import::job::Import;
use crate::import::limits::node_count;
use crate::import::neighbour_rows::Shape;
use crate::import::numbers::{parse_count, words};
use crate::import::source::{Source, lines};

/// Parses the first line, which is the number of nodes.
fn shape_of(first_line: &[u8]) -> Result<Shape, String> {
    let line = first_line.trim_ascii();
    let nodes = node_count(parse_count(line).ok_or_else(|| format!("{} is not the number of nodes", excerpt(line)))?)?;
    Ok(Shape { first_node: 0, nodes, arcs: None, node_values: 0, has_edge_weights: false })
}

/// Whether a text looks like this form. An edge list may start with a count too, but then its lines are all equally
/// long.
pub(in crate::import) fn recognise(source: &Source) -> bool {
    let sample = source.sample();
    let Some((_, first_line)) = lines(sample).next() else { return false };
    let Ok(shape) = shape_of(first_line) else { return false };
    let body = sample.get(first_line.len() + 1..).unwrap_or_default();
    let mut lengths = lines(body).map(|(_, line)| words(line).count()).filter(|&length| length > 0);
    let is_ragged = lengths.next().is_some_and(|first| lengths.any(|length| length != first));
    is_ragged && shape.parse_sample(body).is_ok_and(|rows| rows.filled <= u64::from(shape.nodes))
}

/// Reads the text as an unweighted graph.
pub(in crate::import) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text(&[], "WebGraph's text form")?;
    let header = source.take_line()?;
    let shape = shape_of(&header.text).map_err(|cause| Error::bad_file(source.name(), header.place, cause))?;
    let mut builder = import.unweighted_builder(Numbering::Declared { first: 0, count: shape.nodes });
    shape.read(source, &mut builder, import.context)?;
    import.finish(builder)
}
