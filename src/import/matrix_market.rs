//! Reads Matrix Market (NIST): a banner, comments, a line of sizes, then the entries. An entry is an edge between
//! its row and its column; in a rectangular matrix, between two kinds of node.

use super::job::Import;
use super::limits::{MAX_RECORD_BYTES, declared_nodes};
use super::numbers::{self, words};
use super::options::WeightColumn;
use super::source::{Fault, Line, Source, lines};
use super::symmetry::SymmetryCheck;
use super::{blocks, sides};
use crate::error::{Error, Place, Result, counted, excerpt};
use crate::graph::{EdgeBatch, Graph, Numbering};

/// The advice for a file whose header does not fit its content.
const AS_EDGE_LIST: &str = "--format edgelist reads it without the header";

/// What the first line, `%%MatrixMarket matrix LAYOUT FIELD SYMMETRY`, declares.
struct Banner {
    /// Whether every value is listed, column by column, without its row and column.
    is_dense: bool,
    /// How many numbers make up an entry's value: 0 in a pattern, 2 if it is complex, and else 1.
    values: usize,
    /// Whether the whole matrix is stored, and not only its lower triangle.
    is_general: bool,
    /// Whether the matrix is skew-symmetric, so that its diagonal is not stored either.
    is_skew: bool,
}

/// Whether a line is a comment or blank.
fn is_comment(line: &[u8]) -> bool {
    line.trim_ascii_start().first().is_none_or(|&first| first == b'%')
}

/// Returns what follows `%%MatrixMarket` on a line, in lower case. Some writers put one per cent sign, or a blank
/// after two.
fn after_banner(line: &[u8]) -> Option<String> {
    let line = String::from_utf8_lossy(line).to_lowercase();
    Some(line.trim_start().strip_prefix('%')?.trim_start_matches(['%', ' ']).strip_prefix("matrixmarket")?.to_owned())
}

impl Banner {
    /// Parses the first line, or returns `None` unless it declares a kind of matrix that we know.
    fn parse(line: &[u8]) -> Option<Banner> {
        let rest = after_banner(line)?;
        let ["matrix", layout, field, symmetry] = Vec::from_iter(rest.split_whitespace())[..] else { return None };
        let values = match field {
            "pattern" if layout != "array" => 0,
            "real" | "double" | "integer" | "unsigned-integer" => 1,
            "complex" => 2,
            _ => return None,
        };
        let is_known = matches!(layout, "coordinate" | "array")
            && matches!(symmetry, "general" | "symmetric" | "skew-symmetric" | "hermitian");
        is_known.then_some(Banner {
            is_dense: layout == "array",
            values,
            is_general: symmetry == "general",
            is_skew: symmetry == "skew-symmetric",
        })
    }

    /// Returns how many entries a dense matrix of this size stores.
    fn dense_entries(&self, rows: u64, columns: u64) -> u64 {
        if self.is_general {
            rows.saturating_mul(columns)
        } else if self.is_skew {
            rows.saturating_mul(rows.saturating_sub(1)) / 2
        } else {
            rows.saturating_mul(rows + 1) / 2
        }
    }
}

/// Whether a text has the banner and is a matrix. Some collections publish edge lists under this banner, with the
/// line of sizes commented out.
pub(super) fn recognise(sample: &[u8]) -> bool {
    let Some((_, first)) = lines(sample).next() else { return false };
    if after_banner(first).is_none() {
        return false;
    }
    let sizes = lines(sample).find(|(_, line)| !is_comment(line));
    Banner::parse(first).is_none_or(|banner| banner.is_dense) || sizes.is_none_or(|(_, line)| words(line).count() != 2)
}

/// What the banner, the line of sizes and the options say about the entries.
struct Matrix {
    banner: Banner,
    rows: u32,
    columns: u32,
    /// How many entries the file should hold.
    entries: u64,
    /// Where the line of sizes is, for errors.
    sizes_place: Place,
    /// Whether the values become weights.
    weighted: bool,
    /// Whether rows and columns are different nodes.
    is_bipartite: bool,
}

impl Matrix {
    /// Parses the line of sizes, and checks that the matrix can be a graph.
    fn new(banner: Banner, sizes: &Line, import: &Import) -> Result<Matrix, String> {
        let malformed = || format!("{} is not the matrix's sizes; {AS_EDGE_LIST}", excerpt(sizes.text.trim_ascii()));
        let counts: Vec<u64> =
            words(&sizes.text).map(numbers::parse_count).collect::<Option<_>>().ok_or_else(malformed)?;
        let [rows, columns, ref rest @ ..] = counts[..] else { return Err(malformed()) };
        let entries = match rest {
            [] if banner.is_dense => banner.dense_entries(rows, columns),
            &[entries] if !banner.is_dense => entries,
            _ => return Err(malformed()),
        };
        let is_bipartite = import.options.bipartite || rows != columns;
        if is_bipartite && !banner.is_general {
            return Err("a symmetric matrix is square, and has one kind of node".into());
        }
        let nodes = if is_bipartite { rows.saturating_add(columns) } else { rows };
        declared_nodes(nodes, entries)?;
        let weighted = banner.values > 0 && import.options.weight != WeightColumn::None;
        if weighted && (banner.values == 2 || banner.is_skew) {
            return Err("complex or negative values are no weights; --weight none ignores them".into());
        }
        Ok(Matrix {
            banner,
            rows: rows as u32,
            columns: columns as u32,
            entries,
            sizes_place: sizes.place,
            weighted,
            is_bipartite,
        })
    }

    /// Parses a block of `row column [value]` lines.
    fn parse_sparse(&self, text: &[u8]) -> Result<EdgeBatch, Fault> {
        let mut batch = EdgeBatch::default();
        let width = 2 + self.banner.values;
        for (position, line) in lines(text).filter(|(_, line)| !is_comment(line)) {
            let mut words = words(line);
            let fault = |cause| Fault::new(position, cause);
            let fields: [_; 5] = std::array::from_fn(|_| words.next());
            let has_width = fields[width - 1].is_some() && fields[width].is_none();
            let wrong_width = || fault(format!("the banner calls for {width} numbers on a line; {AS_EDGE_LIST}"));
            let [Some(row), Some(column), value, ..] = fields else { return Err(wrong_width()) };
            if !has_width {
                return Err(wrong_width());
            }
            let row = numbers::numbered_node(row, 1, self.rows).map_err(fault)?;
            let column = numbers::numbered_node(column, 1, self.columns).map_err(fault)?;
            let weight = match value {
                Some(value) if self.weighted => Some(numbers::parse_weight(value).map_err(fault)?),
                _ => None,
            };
            batch.push([row, column], weight);
        }
        Ok(batch)
    }

    /// Parses a block of values into a batch that has only weights, since their cells follow from their order.
    /// Where values are ignored, a weight is 1 for a value that is not zero.
    fn parse_dense(&self, text: &[u8]) -> Result<EdgeBatch, Fault> {
        let mut batch = EdgeBatch::default();
        for (position, line) in lines(text).filter(|(_, line)| !is_comment(line)) {
            let parts: Vec<f64> = words(line).map_while(numbers::parse_real).collect();
            if parts.len() != self.banner.values || words(line).count() != parts.len() {
                return Err(Fault::new(
                    position,
                    format!("the banner calls for {} on a line", counted(self.banner.values as u64, "number")),
                ));
            }
            let weight = if self.weighted {
                numbers::parse_weight(line.trim_ascii()).map_err(|cause| Fault::new(position, cause))?
            } else {
                f64::from(parts.iter().any(|&part| part != 0.0))
            };
            batch.weights.push(weight);
        }
        Ok(batch)
    }

    /// Yields the row and column of each stored value of a dense matrix, column by column.
    fn dense_cells(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..self.columns).flat_map(|column| {
            let first = if self.banner.is_general { 0 } else { column + u32::from(self.banner.is_skew) };
            (first..self.rows).map(move |row| [row, column])
        })
    }
}

/// Reads the banner, the comments and the line of sizes.
fn read_header(source: &mut Source, import: &Import) -> Result<Matrix> {
    let first = source.take_line()?;
    let Some(banner) = Banner::parse(&first.text) else {
        let cause = format!("{} is no banner of a matrix; {AS_EDGE_LIST}", excerpt(first.text.trim_ascii()));
        return Err(Error::bad_file(source.name(), first.place, cause));
    };
    if !banner.is_general {
        import.options.refuse_directions("the matrix is symmetric")?;
    }
    source.skip_lines(is_comment)?;
    let sizes = source.take_line()?;
    Matrix::new(banner, &sizes, import).map_err(|cause| Error::bad_file(source.name(), sizes.place, cause))
}

/// Reads a Matrix Market file, sparse or dense.
pub(super) fn read(mut source: Source, import: &Import) -> Result<Graph> {
    let context = import.context;
    import.options.allow_for_text(&["--duplicates", "--bipartite"], "Matrix Market")?;
    let name = source.name().to_owned();
    let matrix = read_header(&mut source, import)?;
    let numbering =
        if matrix.is_bipartite { Numbering::Named } else { Numbering::Declared { first: 1, count: matrix.rows } };
    let mut builder = import.builder(numbering, matrix.weighted);

    let mut entries_read = 0;
    let mut cells = matrix.dense_cells();
    let mut symmetry = SymmetryCheck::default();
    let consume = |mut batch: EdgeBatch, _: &blocks::Block| {
        entries_read += batch.ends.len().max(batch.weights.len()) as u64;
        if matrix.banner.is_dense {
            let values = std::mem::take(&mut batch.weights);
            for (weight, ends) in values.into_iter().zip(&mut cells) {
                if weight > 0.0 {
                    batch.push(ends, matrix.weighted.then_some(weight));
                }
            }
        }
        if matrix.is_bipartite {
            // The numbers become ids, which count from 1 as in the file.
            for end in batch.ends.as_flattened_mut() {
                *end += 1;
            }
            return builder.add(sides::separate(batch));
        }
        for (&ends, &weight) in batch.ends.iter().zip(&batch.weights) {
            symmetry.add(ends, weight);
        }
        builder.add(batch)
    };
    let parse = if matrix.banner.is_dense { Matrix::parse_dense } else { Matrix::parse_sparse };
    let cutting = blocks::between_lines(MAX_RECORD_BYTES);
    let end = blocks::parse(source, cutting, context, |text| parse(&matrix, text), consume)?;
    if entries_read != matrix.entries {
        return Err(end.miscounted(&name, matrix.sizes_place, matrix.entries, entries_read));
    }
    end.warn_if_cut(&name, context);
    if matrix.is_bipartite {
        sides::announce(context);
        sides::declare([matrix.rows, matrix.columns], &mut builder, context)?;
    }
    let is_symmetric = matrix.weighted && !matrix.is_bipartite && symmetry.is_symmetric();
    import.finish_matrix(builder, is_symmetric)
}

/// Whether the first line holds the sizes of the rest, which an edge list would take for a weighted edge.
pub(super) fn lacks_only_the_banner(source: &Source) -> bool {
    let mut entries = lines(source.sample()).filter(|(_, line)| !is_comment(line));
    let first: Option<Vec<u64>> = entries.next().and_then(|(_, line)| words(line).map(numbers::parse_count).collect());
    let Some(&[rows, columns, declared]) = first.as_deref() else { return false };
    let in_sample = entries.count() as u64;
    if source.is_complete() { declared == in_sample } else { declared > in_sample && rows == columns }
}
