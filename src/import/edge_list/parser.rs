//! Parses a block of an edge list.
//!
//! A fast path takes runs of lines that hold only plain numbers. Every other line goes through the general splitter
//! of records, which also reports all errors.

use super::columns::Columns;
use super::weights::{may_be_thousands, weight_in_dictionary};
use crate::error::{counted, excerpt};
use crate::graph::{EdgeBatch, parse_natural};
use crate::import::limits::number_id;
use crate::import::numbers::{self, leading_id};
use crate::import::source::Fault;
use crate::import::table::{Dialect, Fields, Record, Records, Separator, Table};

/// The edges of one block.
pub(super) struct ParsedEdges {
    pub(super) batch: EdgeBatch,
    /// How many comments and repeated headers were skipped.
    pub(super) skipped_lines: u64,
}

/// Parses the blocks of one table, on any number of threads at once.
pub(super) struct Parser {
    pub(super) dialect: Dialect,
    columns: Columns,
    /// The header, which is skipped wherever it recurs.
    header: Option<Record>,
    /// Whether a row may have more or fewer fields than the others. That is safe once the user has said where the
    /// weights are, so that stray fields can hide none.
    allows_ragged_rows: bool,
    /// The bytes that separate fields on the fast path, if the table's shape allows it.
    fast_separators: Option<[u8; 2]>,
}

impl Parser {
    /// Prepares to parse a table, and decides whether the fast path applies to it.
    pub(super) fn new(Table { dialect, header, .. }: Table, columns: Columns, allows_ragged_rows: bool) -> Parser {
        let is_simple = columns.ends == [0, 1]
            && !columns.weight_is_in_dictionary
            && matches!((dialect.width, columns.weight), (2, None) | (3, None | Some(2)));
        let fast_separators = is_simple.then_some(match dialect.separator {
            Separator::Byte(byte) => [byte; 2],
            Separator::Blanks => *b" \t",
        });
        Parser { dialect, columns, header, allows_ragged_rows, fast_separators }
    }

    /// Parses a block of whole records.
    pub(super) fn parse(&self, text: &[u8]) -> Result<ParsedEdges, Fault> {
        let mut batch = EdgeBatch { ends: Vec::with_capacity(text.len() / 12), ..EdgeBatch::default() };
        let mut records = Records::new(text, self.dialect);
        let mut fields = Fields::new();
        let mut headers = 0;
        loop {
            // Once a batch has names, its ends are indices into those and not the ids themselves.
            if let Some(separators) = self.fast_separators
                && batch.names.is_none()
            {
                records.position += self.parse_clean_lines(&text[records.position..], separators, &mut batch);
            }
            let Some(position) = records.next(&mut fields)? else {
                return Ok(ParsedEdges { batch, skipped_lines: records.comments + headers });
            };
            if self.repeats_header(&fields) {
                headers += 1;
            } else {
                self.parse_record(&fields, &mut batch).map_err(|cause| Fault::new(position, cause))?;
            }
        }
    }

    #[inline]
    fn repeats_header(&self, fields: &Fields) -> bool {
        let Some(names) = &self.header else { return false };
        fields.iter().map(|field| &**field).eq(names.iter().map(|name| &name[..]))
    }

    /// Parses the lines of plain numbers that start `text`, and returns their length. It stops at the first line
    /// that needs `parse_record`.
    #[inline(never)]
    fn parse_clean_lines(&self, text: &[u8], separators: [u8; 2], batch: &mut EdgeBatch) -> usize {
        let mut position = 0;
        if self.dialect.width == 2 {
            while let Some(LeadingIds { ends, len, next_byte }) = leading_ids(&text[position..], separators) {
                position += match next_byte {
                    b'\n' => len + 1,
                    _ => match line_end(&text[position + len..]) {
                        Some(end) => len + end,
                        None => break,
                    },
                };
                batch.ends.push(ends);
            }
        } else {
            while let Some(len) = self.parse_three_numbers(&text[position..], separators, batch) {
                position += len;
            }
        }
        position
    }

    /// Parses one line of two ids and a number, and returns its length, or `None` if the line is any different.
    #[inline(always)]
    fn parse_three_numbers(&self, text: &[u8], separators: [u8; 2], batch: &mut EdgeBatch) -> Option<usize> {
        let LeadingIds { ends, len, next_byte } = leading_ids(text, separators)?;
        if !separators.contains(&next_byte) {
            return None;
        }
        let rest = &text[len + 1..];
        let ends_number =
            |&byte: &u8| !matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'-' | b'+') || byte == separators[0];
        let (third, rest) = rest.split_at(rest.iter().position(ends_number).filter(|&len| len > 0)?);
        let weight = match self.columns.weight {
            Some(_) => Some(numbers::parse_weight(third).ok()?),
            None => None,
        };
        let line_end_len = line_end(rest)?;
        batch.push(ends, weight);
        Some(len + 1 + third.len() + line_end_len)
    }

    /// Adds the edge in any record to `batch`.
    fn parse_record(&self, fields: &Fields, batch: &mut EdgeBatch) -> Result<(), String> {
        self.check_width(fields)?;
        let weight = self.weight_of(fields)?;
        let [source, target] = self.columns.ends.map(|column| &*fields[column]);
        let as_number = |id| parse_natural(id).filter(|&id| id < u64::from(u32::MAX));
        let ends = if batch.names.is_none()
            && let Some(source) = as_number(source)
            && let Some(target) = as_number(target)
        {
            [source as u32, target as u32]
        } else {
            let names = batch.named();
            [number_id(names, source)?, number_id(names, target)?]
        };
        batch.push(ends, weight);
        Ok(())
    }

    /// Checks that a record has both ends, and as many fields as the others unless it need not.
    #[inline]
    fn check_width(&self, fields: &Fields) -> Result<(), String> {
        let [source, target] = self.columns.ends;
        let width = self.dialect.width;
        let is_ragged = fields.len() < width || fields[width..].iter().any(|field| !field.is_empty());
        if fields.len() > source.max(target) && (!is_ragged || self.allows_ragged_rows) {
            return Ok(());
        }
        let hint = if fields.len() < 2 {
            "is the file cut off, or is --separator needed?"
        } else {
            "--weight none or --weight COLUMN allows that, and --format adjacency reads lists of neighbours"
        };
        let field_count = counted(fields.len() as u64, "field");
        let separator = self.dialect.separator.describe();
        Err(format!("{field_count} where the other lines have {width}, separated by {separator}; {hint}"))
    }

    /// Returns a record's weight, or `None` if the table has no weights.
    #[inline]
    fn weight_of(&self, fields: &Fields) -> Result<Option<f64>, String> {
        let Columns { weight, weight_is_in_dictionary, has_decimal_commas, .. } = self.columns;
        let Some(column) = weight else {
            if weight_is_in_dictionary && fields.last().is_some_and(|field| weight_in_dictionary(field).is_some()) {
                return Err("a weight, where the first lines have none; --weight none ignores weights".into());
            }
            return Ok(None);
        };
        let mut word = fields.get(column).map_or(&[][..], |field| field);
        if weight_is_in_dictionary {
            word = weight_in_dictionary(word).unwrap_or_default();
        }
        if !has_decimal_commas && may_be_thousands(word) {
            return Err(format!(
                "the comma in the weight {} may mark thousands or decimals; save it without, or with a point",
                excerpt(word)
            ));
        }
        numbers::parse_weight(word).map(Some)
    }
}

/// Two numeric ids at the start of some text.
struct LeadingIds {
    ends: [u32; 2],
    /// Their length, with the separator between them.
    len: usize,
    next_byte: u8,
}

/// Parses the two ids that start `text`. Returns `None` if it starts otherwise, or is shorter than 32 bytes.
#[inline(always)]
fn leading_ids(text: &[u8], separators: [u8; 2]) -> Option<LeadingIds> {
    let text = text.first_chunk::<32>()?;
    let first = leading_id(text.first_chunk()?)?;
    if first.next_byte != separators[0] && first.next_byte != separators[1] {
        return None;
    }
    let second = leading_id(text[first.len + 1..].first_chunk()?)?;
    Some(LeadingIds { ends: [first.value, second.value], len: first.len + 1 + second.len, next_byte: second.next_byte })
}

/// Returns the length of the line end that starts `text`, if one does.
#[inline(always)]
fn line_end(text: &[u8]) -> Option<usize> {
    match text {
        [b'\n', ..] => Some(1),
        [b'\r', b'\n', ..] => Some(2),
        _ => None,
    }
}
