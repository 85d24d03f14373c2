//! Parses a block of an edge list.
//!
//! A fast path takes runs of lines that hold only plain numbers. Every other line goes through the general splitter
//! of records, which also reports all errors.

use std::borrow::Cow;

use super::columns::{Columns, split_at_interaction};
use super::evidence::without_point;
use super::sheet::Sheet;
use super::weights::weight_in_dictionary;
use crate::conventions::{lists, simplified};
use crate::error::{Result, excerpt};
use crate::graph::{EdgeBatch, parse_natural};
use crate::import::input::{Fault, LeadingId, Source, leading_id, number_id, parse_weight};
use crate::import::options::{ReadOptions, WeightColumn};
use crate::import::table::{
    DecimalMark, Dialect, Fields, MISSING, Record, Records, Separator, Table, WHICH_QUOTE, with_quote_advice,
};

/// The edges of one block.
#[derive(Default)]
pub(super) struct ParsedEdges {
    /// The edges, and apart from them those whose `Type` is undirected, if directions are kept.
    pub(super) batches: [EdgeBatch; 2],
    /// In how many rows an id such as `7.0` was read as `7`.
    pub(super) dropped_points: u64,
    /// How many comments and repeated headers were skipped.
    pub(super) skipped_lines: u64,
    /// How many records have a quoted field that goes on over several lines.
    pub(super) long_records: u64,
}

/// Parses the blocks of one table, on any number of threads at once.
pub(super) struct Parser {
    pub(super) dialect: Dialect,
    columns: Columns,
    decimal_mark: DecimalMark,
    /// The fields that follow those of every record: the values of the folders that the table lies in.
    constants: Record,
    /// Whether a quoted field may hold what looks like rows.
    trusts_quotes: bool,
    /// The header, which is skipped wherever it recurs.
    header: Option<Record>,
    /// Whether a row may have more or fewer fields than the others. That is safe once the user has said where the
    /// weights are, so that stray fields can hide none.
    allows_ragged_rows: bool,
    /// Whether the first ids are whole numbers, some of them plain. Then `7.0` is `7`, and `NA` a missing id.
    has_whole_ids: bool,
    /// Whether a row with only one end names a node.
    has_lone_nodes: bool,
    /// Gephi's column `Type`, if directions are kept.
    type_column: Option<usize>,
    /// The bytes that separate fields on the fast path, if the table's shape allows it.
    fast_separators: Option<[u8; 2]>,
}

impl Parser {
    /// Prepares to parse a table, and decides whether the fast path applies to it.
    pub(super) fn new(table: Table, sheet: &Sheet, columns: Columns, source: &Source, options: &ReadOptions) -> Parser {
        let Table { dialect, header, .. } = table;
        let weights = columns.weight.into_iter().flat_map(|column| sheet.values(column));
        let decimal_mark = DecimalMark::of(weights, dialect.separator == Separator::Byte(b';'));
        let ids = columns.ends.into_iter().flat_map(|column| sheet.values(column)).filter(|id| !MISSING.contains(id));
        let is_whole = |id: &[u8]| parse_natural(id).is_some();
        let has_whole_ids = ids.clone().any(is_whole) && ids.map(without_point).all(is_whole);
        let type_column = sheet.names.iter().position(|name| name.eq_ignore_ascii_case(b"type"));
        let type_column = type_column.filter(|column| options.keeps_directions() && !columns.ends.contains(column));
        let is_simple = columns.ends == [0, 1]
            && !columns.weight_is_in_dictionary
            && decimal_mark != DecimalMark::Comma
            && matches!((dialect.width, columns.weight), (2, None) | (3, None | Some(2)));
        let fast_separators = is_simple.then_some(match dialect.separator {
            Separator::Byte(byte) => [byte; 2],
            Separator::Blanks => *b" \t",
        });
        Parser {
            dialect,
            columns,
            decimal_mark,
            constants: source.annex.partition.iter().map(|[_, value]| value.clone()).collect(),
            trusts_quotes: options.quote.is_some() || source.has_exact_header,
            // Joined files repeat their header, but a row of an exact table is an edge whatever it says.
            header: header.filter(|_| !source.has_exact_header),
            allows_ragged_rows: options.weight != WeightColumn::Detect,
            // What we wrote ourselves has its ids as they are.
            has_whole_ids: has_whole_ids && (!source.has_exact_header || source.annex.own_width.is_some()),
            has_lone_nodes: source.annex.has_lone_nodes,
            type_column,
            fast_separators,
        }
    }

    /// Parses a block of whole records.
    pub(super) fn parse<'a>(&'a self, text: &'a [u8]) -> Result<ParsedEdges, Fault> {
        let mut parsed = ParsedEdges { batches: EdgeBatch::one_way_and_two_way(), ..ParsedEdges::default() };
        parsed.batches[0].ends.reserve(text.len() / 12);
        let mut records = Records::new(text, self.dialect);
        let mut fields = Fields::new();
        loop {
            // Once a batch has names, its ends are indices into those and not the ids themselves.
            if let Some(separators) = self.fast_separators
                && parsed.batches[0].names.is_none()
            {
                records.position +=
                    self.parse_clean_lines(&text[records.position..], separators, &mut parsed.batches[0]);
            }
            let Some(position) = records.next(&mut fields).map_err(with_quote_advice)? else {
                parsed.skipped_lines += records.comments;
                return Ok(parsed);
            };
            let fault = |cause| Fault::new(position, cause);
            if records.spans_lines && !self.trusts_quotes {
                parsed.long_records += 1;
                self.check_quotes(&text[position..records.position], &fields).map_err(fault)?;
            }
            if self.header.as_ref().is_some_and(|names| fields.iter().map(|field| &**field).eq(names)) {
                parsed.skipped_lines += 1;
            } else {
                self.parse_record(&mut fields, &mut parsed).map_err(fault)?;
            }
        }
    }

    /// Refuses a record whose lines are rows of their own. Two lines of a comment in CSV may be that by chance.
    #[cold]
    fn check_quotes(&self, record: &[u8], fields: &Fields) -> Result<(), String> {
        let is_in_id = self.columns.ends.iter().any(|&column| fields.get(column).is_none_or(|id| id.contains(&b'\n')));
        let line_count = memchr::memchr_iter(b'\n', record.trim_ascii_end()).count() + 1;
        let may_be_prose = self.dialect.separator == Separator::Byte(b',') && line_count == 2 && !is_in_id;
        if !may_be_prose && self.dialect.swallows_rows(record) {
            return Err(format!("a quote opens here and closes only in the last of {line_count} rows; {WHICH_QUOTE}"));
        }
        Ok(())
    }

    /// Parses the lines of plain numbers that start `text`, and returns their length. It stops at the first line
    /// that needs `parse_record`.
    #[inline(never)]
    fn parse_clean_lines(&self, text: &[u8], separators: [u8; 2], batch: &mut EdgeBatch) -> usize {
        let mut position = 0;
        if self.dialect.width == 2 {
            while let Some(LeadingId { value: ends, len, next_byte }) = leading_ids(&text[position..], separators) {
                let line_end_len = if next_byte == b'\n' { Some(1) } else { line_end(&text[position + len..]) };
                let Some(line_end_len) = line_end_len else { break };
                position += len + line_end_len;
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
        let LeadingId { value: ends, len, next_byte } = leading_ids(text, separators)?;
        if !separators.contains(&next_byte) {
            return None;
        }
        let rest = &text[len + 1..];
        let ends_number =
            |&byte: &u8| !matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'-' | b'+') || byte == separators[0];
        let (third, rest) = rest.split_at(rest.iter().position(ends_number).filter(|&len| len > 0)?);
        let weight = self.columns.weight.map(|_| parse_weight(third)).transpose().ok()?;
        let line_end_len = line_end(rest)?;
        batch.push(ends, weight);
        Some(len + 1 + third.len() + line_end_len)
    }

    /// Adds the edge in any record to `parsed`.
    fn parse_record<'a>(&'a self, fields: &mut Fields<'a>, parsed: &mut ParsedEdges) -> Result<(), String> {
        self.check_width(fields)?;
        if !self.constants.is_empty() {
            fields.resize(self.dialect.width, Cow::default());
            fields.extend(self.constants.iter().map(Cow::from));
        }
        let edge_type = self.type_column.and_then(|column| fields.get(column));
        let is_undirected = edge_type.is_some_and(|kind| lists("undirected mutual", &simplified(kind)));
        let batch = &mut parsed.batches[usize::from(is_undirected)];
        let [mut source, mut target] = self.columns.ends.map(|column| &*fields[column]);
        if let Some(column) = self.columns.interaction {
            let ends = fields.get(column).and_then(|interaction| split_at_interaction(source, interaction));
            [source, target] =
                ends.ok_or_else(|| format!("{} does not name two ends and their interaction", excerpt(source)))?;
        }
        if source.is_empty()
            && target.is_empty()
            && let Some(id) = self.columns.lone_node.and_then(|column| fields.get(column))
        {
            return number_id(batch.named(), id).map(drop);
        }
        if self.has_lone_nodes && source.is_empty() != target.is_empty() {
            return number_id(batch.named(), source.max(target)).map(drop);
        }
        let weight = self.weight_of(fields)?;
        if let Some(ends) = as_numbers([source, target]).filter(|_| batch.names.is_none()) {
            batch.push(ends, weight);
            return Ok(());
        }
        if self.has_whole_ids {
            if let Some(id) = [source, target].into_iter().find(|id| MISSING.contains(id)) {
                return Err(format!("{} stands for a missing id among numbers; remove such rows", excerpt(id)));
            }
            let plain = [source, target].map(without_point);
            parsed.dropped_points += u64::from(plain.map(<[u8]>::len) != [source.len(), target.len()]);
            [source, target] = plain;
        }
        let ends = [number_id(batch.named(), source)?, number_id(batch.named(), target)?];
        batch.push(ends, weight);
        Ok(())
    }

    /// Checks that a record has both ends, and as many fields as the others unless it need not.
    #[inline]
    fn check_width(&self, fields: &Fields) -> Result<(), String> {
        let width = self.dialect.width;
        if self.allows_ragged_rows && self.columns.ends.iter().all(|&column| column < fields.len() || column >= width) {
            return Ok(());
        }
        let Err(misfit) = self.dialect.check_width(fields) else { return Ok(()) };
        let hint = if fields.len() < 2 {
            "is the file cut off, or is --separator needed?"
        } else if fields.len() + width == 5 && self.columns.ends == [0, 1] && self.dialect.separator.is_white() {
            "--format ncol takes a missing weight as 1, --weight none ignores weights, and --format adjacency reads \
             lists of neighbours"
        } else {
            "--weight none allows that, and --format adjacency reads lists of neighbours"
        };
        Err(format!("{misfit}; {hint}"))
    }

    /// Returns a record's weight, or `None` if the table has no weights.
    #[inline]
    fn weight_of(&self, fields: &Fields) -> Result<Option<f64>, String> {
        let Columns { weight, weight_is_in_dictionary, .. } = self.columns;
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
        parse_weight(&self.decimal_mark.plain(word)?).map(Some)
    }
}

/// Parses two ids that are plain numbers below 2^32 - 1.
#[inline]
fn as_numbers([source, target]: [&[u8]; 2]) -> Option<[u32; 2]> {
    let as_number = |id| parse_natural(id).filter(|&id| id < u64::from(u32::MAX));
    Some([as_number(source)? as u32, as_number(target)? as u32])
}

/// Parses the two ids that start `text`. Returns `None` if it starts otherwise, or is shorter than 32 bytes.
#[inline(always)]
fn leading_ids(text: &[u8], separators: [u8; 2]) -> Option<LeadingId<[u32; 2]>> {
    let text = text.first_chunk::<32>()?;
    let first = leading_id(text.first_chunk()?)?;
    if first.next_byte != separators[0] && first.next_byte != separators[1] {
        return None;
    }
    let second = leading_id(text[first.len + 1..].first_chunk()?)?;
    Some(LeadingId { value: [first.value, second.value], len: first.len + 1 + second.len, next_byte: second.next_byte })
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
