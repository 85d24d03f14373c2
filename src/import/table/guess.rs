//! Works out where a table's titles, header and records are, from its start.

use super::decimals::is_amount;
use super::records::{Dialect, Fields, Record, Records, Separator, to_record};
use super::separator::{IsHeader, choose_dialect, starts_with_numbers};
use crate::context::Context;
use crate::error::{Result, counted, excerpt};
use crate::graph::parse_natural;
use crate::import::input::{Source, has_comment_mark, is_prose, lines, parse_real};
use crate::import::options::{Quote, ReadOptions};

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
    /// Guesses the layout, and leaves `source` at the first record of data.
    ///
    /// `is_header` says whether a record names the columns: by well-known names, or in the light of the records below.
    pub(crate) fn open(
        source: &mut Source,
        options: &ReadOptions,
        is_header: IsHeader,
        context: &Context,
    ) -> Result<Table> {
        if source.has_exact_header {
            let mut dialect = Dialect { separator: Separator::Byte(b'\t'), ..Dialect::LINES };
            let mut names = Fields::new();
            let len = dialect.split(source.sample(), &mut names);
            let header = to_record(&names);
            dialect.width = header.len();
            source.skip(len.ok_or_else(|| source.error(0, "the header never ends"))?)?;
            return Ok(Table::new(dialect, Some(header), dialect.first_records(source.sample())));
        }
        let last_comment = |text: &[u8]| {
            lines(text).filter(|(_, line)| has_comment_mark(line)).last().map(|(_, line)| line.trim_ascii().to_vec())
        };
        let prose =
            lines(source.sample()).find(|(_, line)| !is_prose(line)).map_or(source.sample().len(), |(end, _)| end);
        let last_prose = last_comment(&source.head[..prose]);
        source.skip_lines(is_prose)?;
        let mut separator = options.separator;
        // Excel names the separator in a first line such as `sep=;`.
        if let Some(&[b's', b'e', b'p', b'=', byte, b'\r' | b'\n']) = source.head.first_chunk() {
            source.take_line(|_| Ok(()))?;
            ReadOptions { separator: Some(*separator.get_or_insert(byte as char)), ..ReadOptions::default() }
                .check()?;
        }
        let text = source.sample();
        let dialect = choose_dialect(text, separator, options.quote != Some(Quote::None), is_header);
        let mut records = dialect.first_records(text);
        let (titles, has_header) = guess_top(&records, dialect, options.header, is_header);
        if titles > 0 {
            source.origin.notice(format!("skipped {} above the table", counted(titles as u64, "title line")), context);
        }
        let mut header = None;
        if has_header {
            let names = header.insert(records[titles].clone());
            if names.len() + 1 == dialect.width {
                names.insert(0, Vec::new());
            }
            if options.header.is_none() && !is_header(names, &[]) {
                let shown = excerpt(&names.join(&b", "[..]));
                source.origin.notice(format!("took {shown} as the header (--header no reads it as data)"), context);
            }
        } else if options.header.is_none() {
            let first = Records::new(text, dialect).next(&mut Fields::new()).ok().flatten();
            let comment = last_comment(&text[..first.unwrap_or(0)]).or(last_prose);
            header = comment.and_then(|line| commented_header(&line, dialect, is_header));
        }
        // Comments above the first record of data are left for the parser, which counts those that it skips.
        let top = records.drain(..titles + usize::from(has_header)).count();
        source.skip(dialect.len_of_records(text, top))?;
        Ok(Table::new(dialect, header, records))
    }

    fn new(dialect: Dialect, header: Option<Record>, mut sample: Vec<Record>) -> Table {
        let is_ragged = sample.extract_if(.., |record| record.len() != dialect.width).count() > 0;
        Table { dialect, header, sample, is_ragged }
    }

    /// Returns a name for each column, which is empty where the header has none.
    pub(crate) fn names(&self) -> Record {
        let mut names = self.header.clone().unwrap_or_default();
        names.resize(self.dialect.width.max(names.len()), Vec::new());
        names
    }

    /// Yields the values of a column in the first records.
    pub(crate) fn values(&self, column: usize) -> impl Iterator<Item = &[u8]> + Clone {
        self.sample.iter().filter_map(move |record| Some(&record.get(column)?[..]))
    }
}

/// Returns how many records are titles, and whether the next is a header. `given` is what the user says of that.
fn guess_top(records: &[Record], dialect: Dialect, given: Option<bool>, is_header: IsHeader) -> (usize, bool) {
    let width = dialect.width;
    let is_title = |record: &&Record| {
        let filled_fields = record.iter().filter(|field| !field.is_empty()).count();
        let is_misfit = record.len() != width || (width > 1 && filled_fields < 2);
        is_misfit && !is_header(record, &[]) && !starts_with_numbers(record)
    };
    let mut titles = records.iter().take(MAX_TITLES).take_while(is_title).count();
    // R leaves the column of row names out of the header, which then looks like the last title.
    let numbers_rows = records[titles..].iter().zip(1..).all(|(record, row)| parse_natural(&record[0]) == Some(row));
    let has_short_header = titles > 0 && width > 2 && records[titles - 1].len() + 1 == width && numbers_rows;
    titles -= usize::from(has_short_header);
    // Spreadsheets put a row of group names above the header.
    if let [above, below, body @ ..] = &records[titles..]
        && (!is_header(above, &[]) && is_header(below, &[]))
        && (stands_out(above, body) && stands_out(below, body))
    {
        titles += 1;
    }
    let has_header = records[titles..].split_first().is_some_and(|(first, body)| {
        given.unwrap_or_else(|| has_short_header || stands_out(first, body) || is_header(first, body))
    });
    // Among names, nothing tells a title from a broken record.
    (if has_header || dialect.has_numeric_ids { titles } else { 0 }, has_header)
}

/// Whether `first` looks like a header above `body`: it has no number where the records below have numbers, or it
/// is pandas' `0,1,2` after an unnamed index.
fn stands_out(first: &Record, body: &[Record]) -> bool {
    let is_above_numbers = |column: usize| {
        let numbers = body.iter().filter(|record| record.get(column).is_some_and(|field| is_amount(field)));
        !first[column].is_empty() && 10 * numbers.count() > 9 * body.len()
    };
    let counts_columns = first[1..].iter().zip(0..).all(|(name, column)| parse_natural(name) == Some(column));
    let has_no_number = first.iter().all(|field| parse_real(field).is_none());
    (first.len() > 2 && first[0].is_empty() && counts_columns)
        || (has_no_number && (0..first.len()).any(is_above_numbers))
}

/// Returns the names in a comment such as SNAP's `# FromNodeId ToNodeId`, if there is one for each column and it is
/// not prose that happens to have as many words or commas.
fn commented_header(line: &[u8], dialect: Dialect, is_header: IsHeader) -> Option<Record> {
    let mut fields = Fields::new();
    dialect.split(&line[1..], &mut fields)?;
    let names = to_record(&fields);
    let is_name = |field: &Vec<u8>| {
        let may_be_prose = field.contains(&b' ') && dialect.separator != Separator::Byte(b'\t');
        field.first().is_some_and(u8::is_ascii_alphabetic) && !may_be_prose
    };
    let are_names = dialect.separator != Separator::Blanks && names.len() > 2 && names.iter().all(is_name);
    (names.len() == dialect.width && (are_names || is_header(&names, &[]))).then_some(names)
}
