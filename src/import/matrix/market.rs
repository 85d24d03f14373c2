//! Reads Matrix Market (NIST): a banner, comments, a line of sizes, then the entries.

use super::entries::Entries;
use crate::error::{Result, counted, excerpt};
use crate::graph::{EdgeBatch, Graph};
use crate::import::input::{
    Block, Fault, MAX_RECORD_BYTES, Source, blocks, data_lines, declared_nodes, for_each_line, is_preamble, lines,
    numbered_node, parse_counts, parse_real, parse_weight, words,
};
use crate::import::job::Import;
use crate::import::options::{ReadOptions, WeightColumn};

/// The advice for a file whose header does not fit its content.
const AS_EDGE_LIST: &str = "--format edgelist reads it without the header";

/// What the banner `%%MatrixMarket matrix LAYOUT FIELD SYMMETRY`, the line of sizes and the options say.
#[derive(Default)]
struct Matrix {
    /// Whether every value is listed, column by column, without its row and column.
    is_dense: bool,
    /// How many numbers make up an entry's value: 0 in a pattern, 2 if it is complex, and else 1.
    values: usize,
    /// Whether the whole matrix is stored, and not only its lower triangle.
    is_general: bool,
    /// Whether the matrix is skew-symmetric, so that its diagonal is not stored either.
    is_skew: bool,
    rows: u32,
    columns: u32,
    /// How many entries the file should hold.
    entries: u64,
    /// Whether the values become weights.
    weighted: bool,
}

/// Returns what follows `%%MatrixMarket` on a line, in lower case. Some writers put one per cent sign, or a blank
/// after two.
fn after_banner(line: &[u8]) -> Option<String> {
    let line = String::from_utf8_lossy(line).to_lowercase();
    Some(line.trim_start().strip_prefix('%')?.trim_start_matches(['%', ' ']).strip_prefix("matrixmarket")?.to_owned())
}

/// Whether a text has the banner and is a matrix. Some collections publish edge lists under this banner, with the
/// line of sizes commented out.
pub(crate) fn recognise(sample: &[u8]) -> bool {
    let Some((_, first)) = lines(sample).next().filter(|(_, first)| after_banner(first).is_some()) else {
        return false;
    };
    let sizes = lines(sample).find(|(_, line)| !is_preamble(line));
    Matrix::of_banner(first).is_none_or(|matrix| matrix.is_dense)
        || sizes.is_none_or(|(_, line)| words(line).count() != 2)
}

/// Whether the first line holds the sizes of the rest, which an edge list would take for a weighted edge.
pub(crate) fn lacks_only_the_banner(source: &Source) -> bool {
    let mut entries = data_lines(source.sample());
    let [rows, columns, declared] = parse_counts(entries.next().unwrap_or_default())[..] else { return false };
    let in_sample = entries.count() as u64;
    if source.is_complete() { declared == in_sample } else { declared > in_sample && rows == columns }
}

impl Matrix {
    /// Parses the first line, or returns `None` unless it declares a kind of matrix that we know.
    fn of_banner(line: &[u8]) -> Option<Matrix> {
        let rest = after_banner(line)?;
        let ["matrix", layout @ ("coordinate" | "array"), field, symmetry] =
            Vec::from_iter(rest.split_whitespace())[..]
        else {
            return None;
        };
        let is_dense = layout == "array";
        let is_general = symmetry == "general";
        let is_skew = symmetry == "skew-symmetric";
        let values = match field {
            "pattern" if !is_dense => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let is_known = is_general || is_skew || matches!(symmetry, "symmetric" | "hermitian");
        is_known.then_some(Matrix { is_dense, values, is_general, is_skew, ..Matrix::default() })
    }

    /// Adds the line of sizes, and checks that the matrix can be a graph.
    fn with_sizes(self, line: &[u8], options: &ReadOptions) -> Result<Matrix, String> {
        let (rows, columns, entries) = match (self.is_dense, &parse_counts(line)[..]) {
            (false, &[rows, columns, entries]) => (rows, columns, entries),
            (true, &[rows, columns]) if self.is_general => (rows, columns, rows.saturating_mul(columns)),
            (true, &[rows, columns]) if self.is_skew => {
                (rows, columns, rows.saturating_mul(rows.saturating_sub(1)) / 2)
            }
            (true, &[rows, columns]) => (rows, columns, rows.saturating_mul(rows + 1) / 2),
            _ => return Err(format!("{} is not the matrix's sizes; {AS_EDGE_LIST}", excerpt(line))),
        };
        let is_bipartite = options.bipartite || rows != columns;
        if is_bipartite && !self.is_general {
            return Err("a symmetric matrix is square, and has one kind of node".into());
        }
        declared_nodes(if is_bipartite { rows.saturating_add(columns) } else { rows }, entries)?;
        let weighted = self.values > 0 && options.weight != WeightColumn::None;
        if weighted && (self.values == 2 || self.is_skew) {
            return Err("complex or negative values are no weights; --weight none ignores them".into());
        }
        Ok(Matrix { rows: rows as u32, columns: columns as u32, entries, weighted, ..self })
    }

    /// Parses a block of entries. Those of a dense matrix have only weights, since their cells follow from their
    /// order. Where its values are ignored, a weight is 1 for a value that is not zero.
    fn parse(&self, text: &[u8]) -> Result<EdgeBatch, Fault> {
        let mut batch = EdgeBatch::default();
        let width = self.values + if self.is_dense { 0 } else { 2 };
        let misfit = || format!("the banner calls for {} on a line; {AS_EDGE_LIST}", counted(width as u64, "number"));
        for_each_line(text, is_preamble, |line| {
            let mut words = words(line);
            let fields: [&[u8]; 5] = std::array::from_fn(|_| words.next().unwrap_or_default());
            if fields[width - 1].is_empty() || !fields[width].is_empty() {
                return Err(misfit());
            }
            if !self.is_dense {
                batch.ends.push([numbered_node(fields[0], 1, self.rows)?, numbered_node(fields[1], 1, self.columns)?]);
            }
            if self.weighted {
                batch.weights.push(parse_weight(fields[width - 1])?);
            } else if self.is_dense {
                let parts: Option<Vec<f64>> = fields[..width].iter().map(|part| parse_real(part)).collect();
                batch.weights.push(f64::from(parts.ok_or_else(misfit)?.iter().any(|&part| part != 0.0)));
            }
            Ok(())
        })?;
        Ok(batch)
    }

    /// Yields the row and column of each stored value of a dense matrix, column by column.
    fn dense_cells(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..self.columns).flat_map(|column| {
            let first = if self.is_general { 0 } else { column + u32::from(self.is_skew) };
            (first..self.rows).map(move |row| [row, column])
        })
    }
}

/// Reads a Matrix Market file, sparse or dense.
pub(crate) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    options.allow_for_text("--duplicates, --bipartite", "Matrix Market")?;
    let no_banner = |line: &[u8]| format!("{} is no banner of a matrix; {AS_EDGE_LIST}", excerpt(line));
    let matrix = source.take_line(|line| Matrix::of_banner(line).ok_or_else(|| no_banner(line)))?;
    if !matrix.is_general {
        options.refuse_directions("the matrix is symmetric")?;
    }
    source.skip_lines(is_preamble)?;
    let matrix = source.take_line(|line| matrix.with_sizes(line, options))?;
    let mut entries = Entries::new(1, [matrix.rows, matrix.columns], matrix.weighted, import);

    let mut entries_read = 0;
    let mut cells = matrix.dense_cells();
    let consume = |mut batch: EdgeBatch, _: &Block| {
        entries_read += batch.ends.len().max(batch.weights.len()) as u64;
        if matrix.is_dense {
            let values = std::mem::take(&mut batch.weights).into_iter().zip(&mut cells);
            for (weight, ends) in values.filter(|&(weight, _)| weight > 0.0) {
                batch.push(ends, matrix.weighted.then_some(weight));
            }
        }
        entries.add(batch)
    };
    let end =
        blocks::parse(source, blocks::between_lines(MAX_RECORD_BYTES), context, |text| matrix.parse(text), consume)?;
    end.check_count(matrix.entries, entries_read)?;
    entries.finish(import)
}
