//! Reads a line of neighbours for each node in turn, as METIS and WebGraph's text form have them.

use crate::context::Context;
use crate::error::{Result, counted};
use crate::graph::{Builder, EdgeBatch};
use crate::import::input::{
    Block, End, Fault, MAX_ROW_BYTES, Source, blocks, for_each_line, lines, numbered_node, parse_real, parse_weight,
    words,
};

/// The advice for lines that do not fit the header.
const AS_EDGE_LIST: &str = "; if this is an edge list, give --format edgelist";

/// What a header says of the lines.
#[derive(Default)]
pub(super) struct Shape {
    /// The number of the first node, 0 or 1.
    pub(super) first_node: u64,
    pub(super) nodes: u32,
    /// How many edges there are, if the header says. Each is listed from both ends.
    pub(super) edges: Option<u64>,
    /// How many numbers come before a node's neighbours: its size and weights, which clustering does not use.
    pub(super) node_values: usize,
    /// Whether a weight follows each neighbour.
    pub(super) has_edge_weights: bool,
    /// Whether those weights are read.
    pub(super) is_weighted: bool,
}

/// The rows of one block. A row is a line that is no comment; a blank one is a node without neighbours.
#[derive(Default)]
pub(super) struct Rows {
    /// The arcs, with their sources counted from the block's first row.
    pub(super) arcs: EdgeBatch,
    pub(super) count: u64,
    /// The number of rows up to the last that is not blank.
    pub(super) filled: u64,
}

fn is_comment(line: &[u8]) -> bool {
    line.trim_ascii_start().starts_with(b"%")
}

impl Shape {
    /// Parses the rows of one block.
    pub(super) fn parse_rows(&self, text: &[u8]) -> Result<Rows, Fault> {
        let mut rows = Rows::default();
        for_each_line(text, is_comment, |line| {
            let mut words = words(line).peekable();
            if words.peek().is_some() {
                rows.filled = rows.count + 1;
                if words.by_ref().take(self.node_values).filter_map(parse_real).count() < self.node_values {
                    let expected = counted(self.node_values as u64, "node weight");
                    return Err(format!("the line should start with {expected}"));
                }
            }
            while let Some(word) = words.next() {
                let neighbour =
                    numbered_node(word, self.first_node, self.nodes).map_err(|cause| cause + AS_EDGE_LIST)?;
                let weight = self.has_edge_weights.then(|| words.next().unwrap_or_default());
                // A missing weight is an error even where weights are ignored.
                let weight = weight.filter(|word| self.is_weighted || word.is_empty()).map(parse_weight).transpose()?;
                rows.arcs.push([rows.count as u32, neighbour], weight);
            }
            rows.count += 1;
            Ok(())
        })?;
        Ok(rows)
    }

    /// Adds the arcs in the rest of `source` to `builder`, and checks that there is a row for each node.
    pub(super) fn read(&self, source: Source, builder: &mut Builder, context: &Context) -> Result<End> {
        let nodes = u64::from(self.nodes);
        let mut rows_read = 0;
        let consume = |mut rows: Rows, block: &Block| {
            let nodes_left = nodes.saturating_sub(rows_read);
            if rows.filled > nodes_left {
                let mut surplus = lines(block.text).filter(|(_, line)| !is_comment(line)).skip(nodes_left as usize);
                let position = surplus.find(|(_, line)| !line.trim_ascii().is_empty()).map_or(0, |(start, _)| start);
                let cause = format!("more lines than the {nodes} nodes that the header declares{AS_EDGE_LIST}");
                return Err(block.error(Fault::new(position, cause)));
            }
            rows.arcs.ends.iter_mut().for_each(|[source, _]| *source += rows_read as u32);
            rows_read += rows.count;
            builder.add(rows.arcs)
        };
        let cutting = blocks::between_lines(MAX_ROW_BYTES);
        let end = blocks::parse(source, cutting, context, |text| self.parse_rows(text), consume)?;
        // The last node's blank line has no line end if the lines were joined, not ended, by line ends.
        let has_all_arcs = self.edges.and_then(|edges| edges.checked_mul(2)) == Some(builder.report().listed);
        let lacks_only_a_line_end = rows_read + 1 == nodes && end.has_line_end && has_all_arcs;
        if rows_read < nodes && !lacks_only_a_line_end {
            let cause = format!("truncated: the header declares {nodes} nodes and the file has lines for {rows_read}");
            return Err(end.error(cause));
        }
        Ok(end)
    }
}
