//! Reads a line of neighbours for each node in turn, as METIS and WebGraph's text form have them.

use super::blocks::{self, Block, End};
use super::limits::MAX_ROW_BYTES;
use super::numbers::{self, words};
use super::source::{Fault, Source, lines};
use crate::context::Context;
use crate::error::{Error, Place, Result, counted};
use crate::graph::{Builder, EdgeBatch};

/// The advice for lines that do not fit the header.
const AS_EDGE_LIST: &str = "; if this is an edge list, give --format edgelist";

/// What a header says of the lines.
pub(super) struct Shape {
    /// The number of the first node, 0 or 1.
    pub(super) first_node: u64,
    pub(super) nodes: u32,
    /// How many neighbours all lines list together, if the header says.
    pub(super) arcs: Option<u64>,
    /// How many numbers come before a node's neighbours: its size and weights, which clustering does not use.
    pub(super) node_values: usize,
    /// Whether a weight follows each neighbour.
    pub(super) has_edge_weights: bool,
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

/// Whether a line may come before the header: it is a comment or blank.
pub(super) fn is_preamble(line: &[u8]) -> bool {
    is_comment(line) || line.trim_ascii().is_empty()
}

impl Shape {
    /// Parses the start of a file without its weights, to see whether it has this shape.
    pub(super) fn parse_sample(&self, text: &[u8]) -> Result<Rows, Fault> {
        let keeps_weights = false;
        self.parse_rows(text, keeps_weights)
    }

    /// Parses the rows of one block.
    fn parse_rows(&self, text: &[u8], keeps_weights: bool) -> Result<Rows, Fault> {
        let mut rows = Rows::default();
        for (position, line) in lines(text).filter(|(_, line)| !is_comment(line)) {
            let fault = |cause| Fault::new(position, cause);
            let mut words = words(line).peekable();
            if words.peek().is_some() {
                rows.filled = rows.count + 1;
                let node_values = words.by_ref().take(self.node_values).filter_map(numbers::parse_real).count();
                if node_values < self.node_values {
                    let expected = counted(self.node_values as u64, "node weight");
                    return Err(fault(format!("the line should start with {expected}")));
                }
            }
            while let Some(word) = words.next() {
                let neighbour = numbers::numbered_node(word, self.first_node, self.nodes)
                    .map_err(|cause| fault(cause + AS_EDGE_LIST))?;
                let mut weight = None;
                if self.has_edge_weights {
                    let word = words.next().unwrap_or_default();
                    // A missing weight is an error even where weights are ignored.
                    if keeps_weights || word.is_empty() {
                        weight = Some(numbers::parse_weight(word).map_err(fault)?);
                    }
                }
                rows.arcs.push([rows.count as u32, neighbour], weight);
            }
            rows.count += 1;
        }
        Ok(rows)
    }

    /// Adds the arcs in the rest of `source` to `builder`, and checks that there is a row for each node.
    pub(super) fn read(&self, source: Source, builder: &mut Builder, context: &Context) -> Result<End> {
        let name = source.name().to_owned();
        let nodes = u64::from(self.nodes);
        let keeps_weights = builder.is_weighted();
        let mut rows_read = 0;
        let mut arcs_read = 0;
        let consume = |mut rows: Rows, block: &Block| {
            let nodes_left = nodes.saturating_sub(rows_read);
            if rows.filled > nodes_left {
                return Err(self.too_many_rows(block, nodes_left));
            }
            for [source, _] in &mut rows.arcs.ends {
                *source += rows_read as u32;
            }
            rows_read += rows.count;
            arcs_read += rows.arcs.ends.len() as u64;
            builder.add(rows.arcs)
        };
        let cutting = blocks::between_lines(MAX_ROW_BYTES);
        let end = blocks::parse(source, cutting, context, |text| self.parse_rows(text, keeps_weights), consume)?;
        // The last node's blank line has no line end if the lines were joined, not ended, by line ends.
        let lacks_only_a_line_end = rows_read + 1 == nodes && end.has_line_end && self.arcs == Some(arcs_read);
        if rows_read < nodes && !lacks_only_a_line_end {
            let cause = format!("truncated: the header declares {nodes} nodes and the file has lines for {rows_read}");
            return Err(Error::bad_file(&name, Place::Line(end.last_line), cause));
        }
        Ok(end)
    }

    /// Returns the error for the first row of `block` that is not blank and comes after the last node's.
    fn too_many_rows(&self, block: &Block, nodes_left: u64) -> Error {
        let mut surplus = lines(block.text).filter(|(_, line)| !is_comment(line)).skip(nodes_left as usize);
        let position = surplus.find(|(_, line)| !is_preamble(line)).map_or(0, |(start, _)| start);
        let cause = format!("more lines than the {} nodes that the header declares{AS_EDGE_LIST}", self.nodes);
        block.error(Fault::new(position, cause))
    }
}
