//! METIS: a header `nodes edges [fmt [ncon]]`, then a line of neighbours for each node.

use super::blocks::{self, Cutting, whole_lines};
use super::numbers::{self, words};
use super::source::{Fault, Source, lines};
use super::{Import, WeightColumn};
use crate::error::{Error, Place, Result, counted, excerpt};
use crate::graph::{BuildOptions, BuildReport, Builder, Duplicates, EdgeBatch, Graph, MOST_NODES, Numbering};

/// Room for the line of a node with some twenty million neighbours.
const LONGEST_LINE: usize = 256 << 20;

struct Header {
    nodes: u32,
    edges: u64,
    /// The node's size and weights, which come before its neighbours and which clustering does not use.
    node_values: usize,
    has_edge_weights: bool,
}

fn is_comment(line: &[u8]) -> bool {
    line.starts_with(b"%")
}

fn is_preamble(line: &[u8]) -> bool {
    is_comment(line.trim_ascii()) || line.trim_ascii().is_empty()
}

impl Header {
    fn parse(line: &[u8]) -> Result<Header, String> {
        let malformed = || {
            format!(
                "{} is no METIS header (nodes edges [fmt [ncon]]); --format names another format",
                excerpt(line.trim_ascii())
            )
        };
        let values: Vec<u64> = words(line).map(numbers::count).collect::<Option<_>>().ok_or_else(malformed)?;
        let (format, constraints) = (values.get(2).copied().unwrap_or(0), values.get(3).copied().unwrap_or(1));
        if !(2..=4).contains(&values.len())
            || ![0, 1, 10, 11, 100, 101, 110, 111].contains(&format)
            || constraints > 1 << 16
        {
            return Err(malformed());
        }
        if values[0] > MOST_NODES {
            return Err(format!("{} nodes are more than the limit of {MOST_NODES}", values[0]));
        }
        let node_values = (format / 100 + format / 10 % 10 * constraints.max(1)) as usize;
        Ok(Header { nodes: values[0] as u32, edges: values[1], node_values, has_edge_weights: format % 10 == 1 })
    }

    /// The arcs of a block, their sources counted from the block's first row.
    fn parse_rows(&self, text: &[u8], weighted: bool) -> Result<Rows, Fault> {
        let mut rows = Rows::default();
        for (at, line) in lines(text).filter(|(_, line)| !is_comment(line)) {
            let fault = |cause| Fault::new(at, cause);
            let mut words = words(line).peekable();
            if words.peek().is_some() {
                rows.filled = rows.count + 1;
                if words.by_ref().take(self.node_values).filter_map(numbers::real).count() < self.node_values {
                    return Err(fault(format!(
                        "the line should start with {}",
                        counted(self.node_values as u64, "node weight")
                    )));
                }
            }
            while let Some(word) = words.next() {
                let neighbour = numbers::numbered_node(word, self.nodes).map_err(fault)?;
                let weight = self.has_edge_weights.then(|| words.next().unwrap_or_default());
                let weight = weight
                    .filter(|word| weighted || word.is_empty())
                    .map(numbers::weight)
                    .transpose()
                    .map_err(fault)?;
                rows.arcs.push([rows.count as u32, neighbour], weight);
            }
            rows.count += 1;
        }
        Ok(rows)
    }
}

#[derive(Default)]
struct Rows {
    arcs: EdgeBatch,
    count: u64,
    /// The rows up to the last that is not blank.
    filled: u64,
}

/// An edge list's first line passes for a header, so the lines below must bear it out.
pub(super) fn recognise(source: &Source) -> bool {
    let sample = source.sample();
    let Some((at, line)) = lines(sample).find(|(_, line)| !is_preamble(line)) else { return false };
    let (Ok(header), Some(body)) = (Header::parse(line), sample.get(at + line.len() + 1..)) else { return false };
    let Ok(rows) = header.parse_rows(body, false) else { return false };
    let arcs = &rows.arcs.ends;
    if rows.filled > u64::from(header.nodes) || arcs.is_empty() {
        return false;
    }
    let lengths: Vec<usize> = arcs.chunk_by(|a, b| a[0] == b[0]).map(<[_]>::len).collect();
    let is_ragged = lengths.windows(2).filter(|pair| pair[0] != pair[1]).count() > 2 + lengths.len() / 20;
    let mut inner: Vec<[u32; 2]> = arcs.iter().copied().filter(|&[a, b]| a != b && u64::from(b) < rows.count).collect();
    inner.sort_unstable();
    let is_symmetric = !inner.is_empty() && inner.iter().all(|&[a, b]| inner.binary_search(&[b, a]).is_ok());
    let adds_up = rows.count >= u64::from(header.nodes) && arcs.len() as u64 == header.edges.saturating_mul(2);
    is_ragged || (is_symmetric && (adds_up || inner.len() >= 16))
}

pub(super) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    import.options.refuse_table_options("METIS")?;
    let (context, name) = (import.context, source.name().to_owned());
    source.skip_lines(is_preamble)?;
    let (line, header_place) = source.take_line()?;
    let header = Header::parse(&line).map_err(|cause| Error::bad_file(&name, header_place, cause))?;
    let (nodes, weighted) =
        (u64::from(header.nodes), header.has_edge_weights && import.options.weight != WeightColumn::None);
    // Both ends list an edge, and it counts once.
    let options = BuildOptions { duplicates: Duplicates::Max, ..import.options.build(import.layout) };
    let mut builder = Builder::new(context, Numbering::Declared { first: 1, count: header.nodes }, weighted, options);

    let (mut rows_read, mut arcs_read) = (0, 0);
    let cutting = Cutting { whole_records: whole_lines, longest_record: LONGEST_LINE };
    let end = blocks::parse(
        source,
        cutting,
        context,
        |text| header.parse_rows(text, weighted),
        |mut rows, block| {
            let room = nodes.saturating_sub(rows_read);
            if rows.filled > room {
                let mut surplus = lines(block.text).filter(|(_, line)| !is_comment(line)).skip(room as usize);
                let at = surplus.find(|(_, line)| !is_preamble(line)).map_or(0, |(at, _)| at);
                let cause = format!(
                    "more lines than the {nodes} nodes that the header declares; if this is an edge list, give --format edgelist"
                );
                return Err(block.error(Fault::new(at, cause)));
            }
            rows.arcs.ends.iter_mut().for_each(|[source, _]| *source += rows_read as u32);
            (rows_read, arcs_read) = (rows_read + rows.count, arcs_read + rows.arcs.ends.len() as u64);
            builder.add(rows.arcs)
        },
    )?;
    // The last node's blank line has no line end if the lines were joined, not ended, by line ends.
    let lacks_only_a_line_end =
        rows_read + 1 == nodes && end.has_line_end && arcs_read == header.edges.saturating_mul(2);
    if rows_read < nodes && !lacks_only_a_line_end {
        let cause = format!("truncated: the header declares {nodes} nodes and the file has lines for {rows_read}");
        return Err(Error::bad_file(&name, Place::Line(end.last_line), cause));
    }

    let (graph, report) = builder.finish(import.output)?;
    let (declared, found) = (header.edges, graph.info().edges);
    // Writers differ on whether loops, repeats and second directions count.
    if ![found, found + report.loops_dropped, report.listed].contains(&declared)
        && report.listed != declared.saturating_mul(2)
    {
        return Err(end.miscounted(&name, header_place, declared, found));
    }
    report_oddities(&header, &report, &graph, import);
    Ok(graph)
}

fn report_oddities(header: &Header, report: &BuildReport, graph: &Graph, import: &Import) {
    import.report_dropped(report);
    let (context, proper_edges) = (import.context, graph.info().edges - graph.info().loops);
    if report.repeats.count < proper_edges {
        let one_way = counted(proper_edges - report.repeats.count, "edge");
        context.notice(format!("{one_way} listed from one end only; read as undirected"));
    } else if report.repeats.count > proper_edges {
        context.notice(format!("merged {}", counted(report.repeats.count - proper_edges, "repeated neighbour")));
    }
    if report.repeats.unequal > 0 {
        context.notice(format!(
            "{} with a different weight at each end; the greater counts",
            counted(report.repeats.unequal, "edge")
        ));
    }
    if header.node_values > 0 {
        context.notice("the nodes' sizes and weights are not used");
    }
}
