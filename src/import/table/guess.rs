//! Works out a table's separator, and where its titles, header and records are, from its start.

use std::collections::BTreeMap;

use super::records::{Dialect, Fields, Records, Separator, is_marked, split};
use crate::context::Context;
use crate::error::{Result, counted, excerpt};
use crate::import::ReadOptions;
use crate::import::numbers::real;
use crate::import::source::{Source, lines};

const SAMPLE_RECORDS: usize = 2000;
/// Of separators that fit equally well, the earlier wins.
const SEPARATORS: [Separator; 5] =
    [Separator::Byte(b'\t'), Separator::Byte(b';'), Separator::Byte(b','), Separator::Byte(b'|'), Separator::Blanks];

type Record = Vec<Vec<u8>>;

/// What the start of a table shows.
pub(crate) struct Table {
    pub(crate) dialect: Dialect,
    /// The names of the columns, as typed.
    pub(crate) header: Option<Record>,
    /// The first records, of those that have the table's width.
    pub(crate) sample: Vec<Record>,
}

pub(crate) fn is_numeric(field: &[u8]) -> bool {
    real(field).is_some_and(f64::is_finite)
}

/// A column's name in lower case, by its letters and digits alone.
pub(crate) fn simplified(name: &[u8]) -> String {
    // Neo4j writes `weight:float` and `:START_ID(Person)`.
    let name = name.split(|&byte| byte == b':' || byte == b'(').find(|part| !part.is_empty()).unwrap_or_default();
    name.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(|byte| byte.to_ascii_lowercase() as char).collect()
}

fn starts_with_numbers(record: &Record) -> bool {
    record.iter().filter(|field| !field.is_empty()).take(2).all(|field| is_numeric(field))
}

/// The first records with their positions. A quote left open at the end of the sample ends them.
fn first_records(text: &[u8], dialect: Dialect) -> Vec<(usize, Record)> {
    let (mut records, mut fields, mut found) = (Records::new(text, dialect), Fields::new(), Vec::new());
    while let (true, Ok(Some(at))) = (found.len() < SAMPLE_RECORDS, records.next(&mut fields)) {
        found.push((at, fields.iter().map(|field| field.to_vec()).collect()));
    }
    found
}

/// The dialect that a separator gives, with a score for how well it fits.
fn try_separator(text: &[u8], separator: Separator) -> (Dialect, (bool, usize, usize)) {
    // No record has width 0, so this leaves all marked lines out.
    let mut records = first_records(text, Dialect { separator, width: 0, has_numeric_ids: true });
    if records.is_empty() {
        let split_line = |(at, line)| {
            let mut fields = Fields::new();
            split(line, separator, &mut fields).map(|_| (at, fields.iter().map(|field| field.to_vec()).collect()))
        };
        records = lines(text).take(SAMPLE_RECORDS).filter(|(_, line)| !is_prose(line)).filter_map(split_line).collect();
    }
    let mut widths = BTreeMap::new();
    for (at, record) in &records {
        widths.entry(record.len()).or_insert((0, *at)).0 += 1;
    }
    // Of equally common widths the later is the table's, and the earlier a title's.
    let commonest = widths.into_iter().max_by_key(|&(width, (count, first))| (count, width > 1, first));
    let (width, (fitting, _)) = commonest.unwrap_or((2, (0, 0)));
    let numeric = records.iter().filter(|(_, record)| record.len() == width && starts_with_numbers(record)).count();
    let has_numeric_ids = numeric > 0 && numeric + 3 >= fitting && 2 * numeric >= fitting;
    (Dialect { separator, width, has_numeric_ids }, (width > 1, fitting, numeric))
}

fn is_prose(line: &[u8]) -> bool {
    matches!(line.trim_ascii(), [] | [b'#' | b'%'] | [b'#' | b'%', b' ' | b'#' | b'%', ..])
}

fn choose_dialect(text: &[u8], given: Option<char>) -> Dialect {
    if let Some(given) = given {
        return try_separator(text, if given == ' ' { Separator::Blanks } else { Separator::Byte(given as u8) }).0;
    }
    let mut tried = SEPARATORS.map(|separator| try_separator(text, separator));
    // A title or a bad line must not hand a table of commas to the spaces inside its names.
    let most_fitting = tried.iter().filter(|(_, score)| score.0).map(|(_, score)| score.1).max().unwrap_or(0);
    tried.iter_mut().for_each(|(_, score)| score.1 = score.1.min((most_fitting * 3).div_ceil(4)));
    let best = tried.into_iter().rev().max_by_key(|&(_, score)| score);
    best.map_or(tried[0].0, |(dialect, _)| dialect)
}

impl Table {
    /// Leaves `source` at the first record. `is_header` says whether a record's names are well known.
    pub(crate) fn open(
        source: &mut Source,
        options: &ReadOptions,
        is_header: impl Fn(&[Vec<u8>]) -> bool,
        context: &Context,
    ) -> Result<Table> {
        let last_comment =
            lines(source.sample()).take_while(|(_, line)| is_prose(line)).last().map(|(_, line)| line.to_vec());
        source.skip_lines(is_prose)?;
        if let Some(&[b's', b'e', b'p', b'=', byte, b'\r' | b'\n']) = source.head.first_chunk() {
            source.take_line()?;
            let options = ReadOptions { separator: options.separator.or(Some(byte as char)), ..options.clone() };
            options.check()?;
            return Table::open_records(source, &options, None, is_header, context);
        }
        Table::open_records(source, options, last_comment, is_header, context)
    }

    fn open_records(
        source: &mut Source,
        options: &ReadOptions,
        mut last_comment: Option<Vec<u8>>,
        is_header: impl Fn(&[Vec<u8>]) -> bool,
        context: &Context,
    ) -> Result<Table> {
        let text = source.sample();
        let dialect = choose_dialect(text, options.separator);
        let records = first_records(text, dialect);
        let (width, name) = (dialect.width, source.name().display());
        if let Some((_, line)) =
            lines(&text[..records.first().map_or(0, |first| first.0)]).filter(|(_, line)| is_marked(line)).last()
        {
            last_comment = Some(line.to_vec());
        }

        let is_title = |record: &Record| {
            let is_misfit =
                record.len() != width || (width > 1 && record.iter().filter(|field| !field.is_empty()).count() < 2);
            is_misfit && !is_header(record) && !starts_with_numbers(record)
        };
        let mut titles = records.iter().take(10).take_while(|(_, record)| is_title(record)).count();
        // R leaves the column of row names out of the header.
        let has_short_header = titles > 0
            && width > 2
            && records[titles - 1].1.len() + 1 == width
            && records[titles..].iter().zip(1u32..).all(|((_, record), row)| record[0] == row.to_string().as_bytes());
        titles -= usize::from(has_short_header);
        let body = records.get(titles + 1..).unwrap_or_default();
        let first = records.get(titles).map(|(_, first)| first);
        let has_header = first.is_some_and(|first| {
            options.header.unwrap_or_else(|| has_short_header || is_header(first) || stands_out(first, body))
        });
        if !has_header && !dialect.has_numeric_ids {
            // Among names, nothing tells a title from a broken record.
            titles = 0;
        }
        if titles > 0 {
            context.notice(format!("{name}: skipped {} above the table", counted(titles as u64, "title line")));
        }

        let mut header = first.filter(|_| has_header).cloned();
        if let Some(names) = &mut header {
            if names.len() + 1 == width {
                names.insert(0, Vec::new());
            }
            if options.header.is_none() && !is_header(names) {
                let shown = excerpt(&names.join(&b", "[..]));
                context.notice(format!("{name}: took {shown} as the header (--header no reads it as data)"));
            }
        } else if options.header.is_none() {
            header = last_comment.and_then(|line| commented_header(&line, dialect)).filter(|names| is_header(names));
        }
        let data = &records[titles + usize::from(has_header)..];
        let sample =
            data.iter().filter(|(_, record)| record.len() == width).map(|(_, record)| record.clone()).collect();
        // Marked lines above the first record are left for the parser, which counts those that it skips.
        let end_of =
            |&(at, _): &(usize, Record)| at + split(&text[at..], dialect.separator, &mut Fields::new()).unwrap_or(0);
        let start = records[..records.len() - data.len()].last().map_or(0, end_of);
        source.skip(start)?;
        Ok(Table { dialect, header, sample })
    }
}

/// Whether `first` has no number where the records below have numbers; or is pandas' `0,1,2` behind
/// an unnamed index.
fn stands_out(first: &Record, body: &[(usize, Record)]) -> bool {
    let is_numeric_below = |column| {
        let numbers =
            body.iter().filter(|(_, record)| record.get(column).is_some_and(|field: &Vec<u8>| is_numeric(field)));
        10 * numbers.count() > 9 * body.len()
    };
    let counts_columns = first.len() > 2
        && first[0].is_empty()
        && first[1..].iter().zip(0u32..).all(|(name, column)| name == column.to_string().as_bytes());
    counts_columns
        || (first.iter().all(|field| real(field).is_none())
            && (0..first.len()).any(|column| !first[column].is_empty() && is_numeric_below(column)))
}

/// The names in a comment such as SNAP's `# FromNodeId ToNodeId`.
fn commented_header(line: &[u8], dialect: Dialect) -> Option<Record> {
    let (unmarked, mut fields) = (line.trim_ascii_start().get(1..)?, Fields::new());
    split(unmarked, dialect.separator, &mut fields)?;
    (fields.len() == dialect.width).then(|| fields.iter().map(|field| field.to_vec()).collect())
}
