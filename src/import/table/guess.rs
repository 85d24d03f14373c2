//! Works out where a table's titles, header and records are, from its start.

use super::records::{Dialect, Fields, Record, Records, Separator, has_comment_mark, split, to_record};
use super::separator::{IsHeader, SampleRecord, choose_dialect, first_records, is_prose, starts_with_numbers};
use crate::context::Context;
use crate::error::{Result, counted, excerpt};
use crate::import::decimals::is_amount;
use crate::import::numbers::parse_real;
use crate::import::options::ReadOptions;
use crate::import::source::{Source, lines};

/// How many records above a table may be titles.
const MAX_TITLES: usize = 10;
/// The layout of a table, as guessed from its start.
pub(crate) struct Table {
    pub(crate) dialect: Dialect,
    /// The names of the columns, as typed.
    pub(crate) header: Option<Record>,
    /// The first records, of those that have the table's width.
    pub(crate) sample: Vec<Record>,
    /// Whether some of the first records have another width.
    pub(crate) is_ragged: bool,
}

impl Table {
    /// Guesses the layout, and leaves `source` at the first record of data. `is_header` says whether a record's
    /// fields are well-known names of columns.
    pub(crate) fn open(
        source: &mut Source,
        options: &ReadOptions,
        is_header: impl Fn(&[Vec<u8>]) -> bool,
        context: &Context,
    ) -> Result<Table> {
        if source.has_exact_header {
            return Table::open_exact(source);
        }
        let last_comment =
            lines(source.sample()).take_while(|(_, line)| is_prose(line)).last().map(|(_, line)| line.to_vec());
        source.skip_lines(is_prose)?;
        // Excel names the separator in a first line such as `sep=;`.
        if let Some(&[b's', b'e', b'p', b'=', byte, b'\r' | b'\n']) = source.head.first_chunk() {
            source.take_line()?;
            let options = ReadOptions { separator: options.separator.or(Some(byte as char)), ..options.clone() };
            options.check()?;
            return Table::open_records(source, &options, None, &is_header, context);
        }
        Table::open_records(source, options, last_comment, &is_header, context)
    }

    /// Opens a table that is known to be tab-separated and to start with its header.
    fn open_exact(source: &mut Source) -> Result<Table> {
        let separator = Separator::Byte(b'\t');
        let mut names = Fields::new();
        let len =
            split(source.sample(), separator, &mut names).ok_or_else(|| source.error(0, "the header never ends"))?;
        let header = to_record(&names);
        let dialect = Dialect { separator, width: header.len(), ..Dialect::LINES };
        source.skip(len)?;
        let sample = with_width(&first_records(source.sample(), dialect), dialect.width);
        Ok(Table { dialect, header: Some(header), sample, is_ragged: false })
    }

    /// Opens a table whose leading comments have been skipped. The last of them may name the columns.
    fn open_records(
        source: &mut Source,
        options: &ReadOptions,
        mut last_comment: Option<Vec<u8>>,
        is_header: IsHeader,
        context: &Context,
    ) -> Result<Table> {
        let name = source.name().display();
        let text = source.sample();
        let dialect = choose_dialect(text, options, is_header);
        let records = first_records(text, dialect);
        let above_records = &text[..records.first().map_or(0, |first| first.position)];
        if let Some((_, line)) = lines(above_records).filter(|(_, line)| has_comment_mark(line)).last() {
            last_comment = Some(line.to_vec());
        }

        let Top { titles, has_header } = Top::guess(&records, dialect, options.header, is_header);
        if titles > 0 {
            context.notice(format!("{name}: skipped {} above the table", counted(titles as u64, "title line")));
        }
        let mut header = None;
        if has_header {
            let mut names = records[titles].fields.clone();
            if names.len() + 1 == dialect.width {
                names.insert(0, Vec::new());
            }
            if options.header.is_none() && !is_header(&names) {
                announce_header(&names, source, context);
            }
            header = Some(names);
        } else if options.header.is_none() {
            header = last_comment
                .and_then(|line| commented_header(&line, dialect))
                .filter(|names| is_header(names) || are_names(names, dialect.separator));
        }

        let (skipped, data) = records.split_at(titles + usize::from(has_header));
        // Comments above the first record of data are left for the parser, which counts those that it skips.
        let data_start = match skipped.last() {
            Some(last) => last.position + dialect.split(&text[last.position..], &mut Fields::new()).unwrap_or(0),
            None => 0,
        };
        source.skip(data_start)?;
        let sample = with_width(data, dialect.width);
        Ok(Table { dialect, header, is_ragged: sample.len() < data.len(), sample })
    }

    /// Makes the first record the header of a table that was opened without one.
    pub(crate) fn take_header(&mut self, source: &mut Source, context: &Context) -> Result<()> {
        let mut records = Records::new(source.sample(), self.dialect);
        let _ = records.next(&mut Fields::new());
        source.skip(records.position)?;
        announce_header(self.header.insert(self.sample.remove(0)), source, context);
        Ok(())
    }
}

/// Tells the user of a header whose names are not well known.
fn announce_header(names: &Record, source: &Source, context: &Context) {
    let shown = excerpt(&names.join(&b", "[..]));
    context.notice(format!("{}: took {shown} as the header (--header no reads it as data)", source.name().display()));
}

/// What stands above a table's data.
struct Top {
    /// How many records are titles.
    titles: usize,
    /// Whether the record after the titles is a header.
    has_header: bool,
}

impl Top {
    /// Tells titles and header from data. `given_header` is what the user says about the header.
    fn guess(records: &[SampleRecord], dialect: Dialect, given_header: Option<bool>, is_header: IsHeader) -> Top {
        let width = dialect.width;
        let is_title = |record: &Record| {
            let filled_fields = record.iter().filter(|field| !field.is_empty()).count();
            let is_misfit = record.len() != width || (width > 1 && filled_fields < 2);
            is_misfit && !is_header(record) && !starts_with_numbers(record)
        };
        let mut titles = records.iter().take(MAX_TITLES).take_while(|record| is_title(&record.fields)).count();
        // R leaves the column of row names out of the header, which then looks like the last title.
        let has_short_header = titles > 0
            && width > 2
            && records[titles - 1].fields.len() + 1 == width
            && records[titles..].iter().zip(1u32..).all(|(record, row)| record.fields[0] == row.to_string().as_bytes());
        if has_short_header {
            titles -= 1;
        }
        // Spreadsheets put a row of group names above the header.
        if let [above, below, body @ ..] = &records[titles..]
            && !is_header(&above.fields)
            && is_header(&below.fields)
            && stands_out(&above.fields, body)
            && stands_out(&below.fields, body)
        {
            titles += 1;
        }
        let has_header = match (&records[titles..], given_header) {
            ([], _) => false,
            (_, Some(given)) => given,
            ([first, body @ ..], None) => {
                has_short_header || is_header(&first.fields) || stands_out(&first.fields, body)
            }
        };
        if !has_header && !dialect.has_numeric_ids {
            // Among names, nothing tells a title from a broken record.
            titles = 0;
        }
        Top { titles, has_header }
    }
}

/// Copies the records that have `width` fields.
fn with_width(records: &[SampleRecord], width: usize) -> Vec<Record> {
    records.iter().filter(|record| record.fields.len() == width).map(|record| record.fields.clone()).collect()
}

/// Whether `first` looks like a header above `body`: it has no number where the records below have numbers, or it
/// is pandas' `0,1,2` after an unnamed index.
fn stands_out(first: &Record, body: &[SampleRecord]) -> bool {
    let is_numeric_below = |column: usize| {
        let numbers = body.iter().filter(|record| record.fields.get(column).is_some_and(|field| is_amount(field)));
        10 * numbers.count() > 9 * body.len()
    };
    let counts_columns = first.len() > 2
        && first[0].is_empty()
        && first[1..].iter().zip(0u32..).all(|(name, column)| name == column.to_string().as_bytes());
    if counts_columns {
        return true;
    }
    let has_no_number = first.iter().all(|field| parse_real(field).is_none());
    has_no_number && (0..first.len()).any(|column| !first[column].is_empty() && is_numeric_below(column))
}

/// Whether the fields of a comment are names of columns, and not prose that happens to have as many words or commas.
fn are_names(fields: &Record, separator: Separator) -> bool {
    let is_name = |field: &Vec<u8>| {
        let may_be_prose = field.contains(&b' ') && separator != Separator::Byte(b'\t');
        field.first().is_some_and(u8::is_ascii_alphabetic) && !may_be_prose
    };
    separator != Separator::Blanks && fields.len() > 2 && fields.iter().all(is_name)
}

/// Returns the names in a comment such as SNAP's `# FromNodeId ToNodeId`, if there is one for each column.
fn commented_header(line: &[u8], dialect: Dialect) -> Option<Record> {
    let unmarked = line.trim_ascii_start().get(1..)?;
    let mut fields = Fields::new();
    dialect.split(unmarked, &mut fields)?;
    (fields.len() == dialect.width).then(|| to_record(&fields))
}
