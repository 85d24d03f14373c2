//! Reads METIS: a header `nodes edges [fmt [ncon]]`, then a line of neighbours for each node.

use super::rows::Shape;
use crate::error::{Result, excerpt};
use crate::graph::{BuiltGraph, Graph, Numbering};
use crate::import::input::{Source, is_preamble, lines, node_count, parse_counts};
use crate::import::job::Import;
use crate::import::options::WeightColumn;

/// Parses the header line. `fmt` and `ncon`, the number of weights of each node, are optional.
fn parse_header(line: &[u8]) -> Result<Shape, String> {
    let values = parse_counts(line);
    // The three digits of `fmt` say whether there are node sizes, node weights and edge weights.
    let format = values.get(2).copied().unwrap_or(0);
    let weights_per_node = values.get(3).copied().unwrap_or(1);
    let is_known_format = [0, 1, 10, 11, 100, 101, 110, 111].contains(&format);
    if !(2..=4).contains(&values.len()) || !is_known_format || weights_per_node > 1 << 16 {
        let shown = excerpt(line);
        return Err(format!("{shown} is no METIS header (nodes edges [fmt [ncon]]); --format names another format"));
    }
    Ok(Shape {
        first_node: 1,
        nodes: node_count(values[0])?,
        edges: Some(values[1]),
        node_values: (format / 100 + format / 10 % 10 * weights_per_node.max(1)) as usize,
        has_edge_weights: format % 10 == 1,
        is_weighted: false,
    })
}

/// Whether a text looks like METIS. An edge list's first line passes for a header, so the lines below must bear it
/// out: they differ in length, or they list each edge from both ends.
pub(crate) fn recognise(sample: &[u8]) -> bool {
    let Some((position, line)) = lines(sample).find(|(_, line)| !is_preamble(line)) else { return false };
    let (Ok(shape), Some(body)) = (parse_header(line), sample.get(position + line.len() + 1..)) else { return false };
    let Ok(rows) = shape.parse_rows(body) else { return false };
    let arcs = &rows.arcs.ends;
    let degrees = Vec::from_iter(arcs.chunk_by(|a, b| a[0] == b[0]).map(<[_]>::len));
    let is_ragged = degrees.windows(2).filter(|pair| pair[0] != pair[1]).count() > 2 + degrees.len() / 20;
    // Only an arc whose target's line is in the sample can be checked for its reverse.
    let mut checkable = Vec::from_iter(arcs.iter().copied().filter(|&[a, b]| a != b && u64::from(b) < rows.count));
    checkable.sort_unstable();
    let is_symmetric =
        !checkable.is_empty() && checkable.iter().all(|&[a, b]| checkable.binary_search(&[b, a]).is_ok());
    let matches_header = rows.count >= shape.nodes.into() && shape.edges == Some(arcs.len() as u64 / 2);
    rows.filled <= shape.nodes.into() && (is_ragged || (is_symmetric && (matches_header || checkable.len() >= 16)))
}

/// Reads a METIS file, checks its edges against the header, and tells the user where their two directions disagree.
pub(crate) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    options.allow_for_text("", "METIS")?;
    options.refuse_directions("METIS is undirected")?;
    source.skip_lines(is_preamble)?;
    let mut shape = source.take_line(parse_header)?;
    shape.is_weighted = shape.has_edge_weights && options.weight != WeightColumn::None;
    let mut builder = import.builder(Numbering::Declared { first: 1, count: shape.nodes }, shape.is_weighted);
    builder.count_repeats_once();
    let end = shape.read(source, &mut builder, context)?;
    let BuiltGraph { graph, report } = builder.finish(import.output)?;
    let declared = shape.edges.unwrap_or_default();
    let actual = graph.info().edges;
    // Writers differ on whether loops, repeats and second directions count.
    if ![actual + report.loops_dropped, report.listed].contains(&declared)
        && report.listed != declared.saturating_mul(2)
    {
        end.check_count(declared, actual)?;
    }
    import.report_dropped(&report);
    let pairs = actual - graph.info().loops;
    let repeats = report.repeats.count;
    import.tell_of(pairs.saturating_sub(repeats), "edge", |edges| {
        format!("{edges} listed from one end only; read as undirected")
    });
    import.tell_of(repeats.saturating_sub(pairs), "repeated neighbour", |repeats| format!("merged {repeats}"));
    import.tell_of(report.repeats.unequal, "edge", |edges| {
        format!("{edges} with a different weight at each end; the greater counts")
    });
    if shape.node_values > 0 {
        context.notice("the nodes' sizes and weights are not used");
    }
    Ok(graph)
}
