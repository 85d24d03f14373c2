//! Reads METIS: a header `nodes edges [fmt [ncon]]`, then a line of neighbours for each node.

use super::job::Import;
use super::limits::node_count;
use super::neighbour_rows::{Shape, is_preamble};
use super::numbers::{self, words};
use super::options::WeightColumn;
use super::source::{Source, lines};
use crate::error::{Error, Result, counted, excerpt};
use crate::graph::{BuildReport, BuiltGraph, Graph, Numbering};

/// What the first line declares.
struct Header {
    edges: u64,
    shape: Shape,
}

impl Header {
    /// Parses the header line. `fmt` and `ncon`, the number of weights of each node, are optional.
    fn parse(line: &[u8]) -> Result<Header, String> {
        let malformed = || {
            format!(
                "{} is no METIS header (nodes edges [fmt [ncon]]); --format names another format",
                excerpt(line.trim_ascii())
            )
        };
        let values: Vec<u64> = words(line).map(numbers::parse_count).collect::<Option<_>>().ok_or_else(malformed)?;
        // The three digits of `fmt` say whether there are node sizes, node weights and edge weights.
        let format = values.get(2).copied().unwrap_or(0);
        let weights_per_node = values.get(3).copied().unwrap_or(1);
        let is_known_format = [0, 1, 10, 11, 100, 101, 110, 111].contains(&format);
        if !(2..=4).contains(&values.len()) || !is_known_format || weights_per_node > 1 << 16 {
            return Err(malformed());
        }
        let node_sizes = format / 100;
        let node_weights = format / 10 % 10 * weights_per_node.max(1);
        let shape = Shape {
            first_node: 1,
            nodes: node_count(values[0])?,
            arcs: values[1].checked_mul(2),
            node_values: (node_sizes + node_weights) as usize,
            has_edge_weights: format % 10 == 1,
        };
        Ok(Header { edges: values[1], shape })
    }
}

/// Whether a text looks like METIS. An edge list's first line passes for a header, so the lines below must bear it
/// out: they differ in length, or they list each edge from both ends.
pub(super) fn recognise(source: &Source) -> bool {
    let sample = source.sample();
    let Some((position, line)) = lines(sample).find(|(_, line)| !is_preamble(line)) else { return false };
    let Ok(header) = Header::parse(line) else { return false };
    let Some(body) = sample.get(position + line.len() + 1..) else { return false };
    let Ok(rows) = header.shape.parse_sample(body) else { return false };
    let arcs = &rows.arcs.ends;
    if rows.filled > u64::from(header.shape.nodes) || arcs.is_empty() {
        return false;
    }
    let degrees: Vec<usize> = arcs.chunk_by(|a, b| a[0] == b[0]).map(<[_]>::len).collect();
    let degree_changes = degrees.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let is_ragged = degree_changes > 2 + degrees.len() / 20;
    // Only an arc whose target's line is in the sample can be checked for its reverse.
    let mut checkable: Vec<[u32; 2]> =
        arcs.iter().copied().filter(|&[a, b]| a != b && u64::from(b) < rows.count).collect();
    checkable.sort_unstable();
    let is_symmetric =
        !checkable.is_empty() && checkable.iter().all(|&[a, b]| checkable.binary_search(&[b, a]).is_ok());
    let matches_header =
        rows.count >= u64::from(header.shape.nodes) && arcs.len() as u64 == header.edges.saturating_mul(2);
    is_ragged || (is_symmetric && (matches_header || checkable.len() >= 16))
}

/// Reads a METIS file, and checks its edges against the header.
pub(super) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.allow_for_text(&[], "METIS")?;
    import.options.refuse_directions("METIS is undirected")?;
    let context = import.context;
    let name = source.name().to_owned();
    source.skip_lines(is_preamble)?;
    let line = source.take_line()?;
    let header = Header::parse(&line.text).map_err(|cause| Error::bad_file(&name, line.place, cause))?;
    let weighted = header.shape.has_edge_weights && import.options.weight != WeightColumn::None;
    let numbering = Numbering::Declared { first: 1, count: header.shape.nodes };
    let mut builder = import.builder(numbering, weighted);
    builder.count_repeats_once();
    let end = header.shape.read(source, &mut builder, context)?;
    let BuiltGraph { graph, report } = builder.finish(import.output)?;
    let declared = header.edges;
    let actual = graph.info().edges;
    // Writers differ on whether loops, repeats and second directions count.
    if ![actual, actual + report.loops_dropped, report.listed].contains(&declared)
        && report.listed != declared.saturating_mul(2)
    {
        return Err(end.miscounted(&name, line.place, declared, actual));
    }
    report_irregularities(&header, &report, &graph, import);
    Ok(graph)
}

/// Tells the user what was dropped or ignored, and where the two directions of an edge disagree.
fn report_irregularities(header: &Header, report: &BuildReport, graph: &Graph, import: &Import) {
    import.report_dropped(report);
    let context = import.context;
    let non_loop_edges = graph.info().edges - graph.info().loops;
    if report.repeats.count < non_loop_edges {
        let one_way = counted(non_loop_edges - report.repeats.count, "edge");
        context.notice(format!("{one_way} listed from one end only; read as undirected"));
    } else if report.repeats.count > non_loop_edges {
        context.notice(format!("merged {}", counted(report.repeats.count - non_loop_edges, "repeated neighbour")));
    }
    if report.repeats.unequal > 0 {
        context.notice(format!(
            "{} with a different weight at each end; the greater counts",
            counted(report.repeats.unequal, "edge")
        ));
    }
    if header.shape.node_values > 0 {
        context.notice("the nodes' sizes and weights are not used");
    }
}
