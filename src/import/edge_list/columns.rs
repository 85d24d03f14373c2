//! Finds the columns of an edge list that hold the two ends and the weight.

use super::konect::Konect;
use super::lookalikes;
use super::weights::{self, WeightSource, may_be_thousands};
use crate::context::Context;
use crate::conventions::{self, named_ends, simplified};
use crate::error::{Error, Place, Result, excerpt};
use crate::import::numbers::parse_count;
use crate::import::options::{Column, ReadOptions, WeightColumn};
use crate::import::source::Source;
use crate::import::table::{Record, Separator, Table, is_numeric};

/// The words that stand between the two ends in DOT and SIF.
const LINK_WORDS: [&[u8]; 6] = [b"->", b"--", b"<->", b"-", b"pp", b"pd"];

/// Which columns of an edge list are read, by index, and how.
#[derive(Debug, Clone, Copy)]
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    /// Whether the weight column holds networkx's `{'weight': 2.5}`.
    pub(super) weight_is_in_dictionary: bool,
    /// Whether the header gives the two ends different id spaces, as Neo4j's `:START_ID(User)` does.
    pub(super) has_two_sides: bool,
    /// Whether the table shows that `1,200` is 1.2.
    pub(super) has_decimal_commas: bool,
}

/// Whether the first record of `text` names columns: it has well-known names for the ends, or one that a flag asks for.
pub(super) fn is_header(record: &[Vec<u8>], text: &[u8], options: &ReadOptions) -> bool {
    if let Some([first, second]) = named_ends(record)
        && !recur_as_ids(&record[first], &record[second], text)
    {
        return true;
    }
    let is_in_record = |column: &Column| matches!(column, Column::Name(name) if find_by_name(record, name).is_some());
    [options.source.as_ref(), options.target.as_ref(), given_weight(options)].into_iter().flatten().any(is_in_record)
}

/// Whether names such as `u,v` or `node1,node2` are really ids, because they or others like them recur in `text`.
fn recur_as_ids(first: &[u8], second: &[u8], text: &[u8]) -> bool {
    let stem = first.strip_suffix(b"1");
    let is_numbered_alike = |word: &[u8]| stem.and_then(|stem| word.strip_prefix(stem)).and_then(parse_count).is_some();
    let could_be_ids = first.len() <= 2 || stem.is_some();
    let words = text.split(|byte| b" \t\r\n,;|\"".contains(byte));
    // The first record itself accounts for two matches.
    could_be_ids && words.filter(|&word| word == first || word == second || is_numbered_alike(word)).nth(2).is_some()
}

/// Returns the column that `--weight` names.
fn given_weight(options: &ReadOptions) -> Option<&Column> {
    match &options.weight {
        WeightColumn::Column(column) => Some(column),
        _ => None,
    }
}

/// Finds a column by its exact name, or else by its name in any letter case.
fn find_by_name(header: &[Vec<u8>], name: &str) -> Option<usize> {
    let matches_loosely = |field: &Vec<u8>| String::from_utf8_lossy(field).to_lowercase() == name.to_lowercase();
    header.iter().position(|field| field == name.as_bytes()).or_else(|| header.iter().position(matches_loosely))
}

/// Returns the index of a column that a flag names, or an error if the table lacks it.
fn locate(column: &Column, table: &Table, source: &Source) -> Result<usize> {
    let width = table.dialect.width;
    let index = match column {
        Column::Name(name) => find_by_name(table.header.as_deref().unwrap_or_default(), name),
        Column::Number(number) => number.checked_sub(1),
    };
    if let Some(index) = index
        && index < width
    {
        return Ok(index);
    }
    let shown = match column {
        Column::Name(name) => excerpt(name.as_bytes()),
        Column::Number(number) => number.to_string(),
    };
    let header = match &table.header {
        Some(names) => format!("the header {}", excerpt(&names.join(&b", "[..]))),
        None => "no header".into(),
    };
    let cause = format!("there is no column {shown}: the table has {width} columns and {header}");
    Err(Error::bad_file(source.name(), Place::File, cause))
}

impl Columns {
    /// Takes the columns that the flags name, guesses the others, and tells the user of doubtful guesses.
    pub(super) fn choose(
        table: &Table,
        konect: Option<Konect>,
        options: &ReadOptions,
        source: &Source,
        context: &Context,
    ) -> Result<Columns> {
        let header = table.header.as_deref().unwrap_or_default();
        let locate_given = |column: Option<&Column>| column.map(|column| locate(column, table, source)).transpose();
        let mut weight = locate_given(given_weight(options))?;
        let given_ends = [locate_given(options.source.as_ref())?, locate_given(options.target.as_ref())?];
        let named_weight = conventions::named_weight(header);
        let data_columns: Vec<usize> = (0..table.dialect.width).filter(|&column| holds_data(table, column)).collect();

        let taken = [given_ends[0], given_ends[1], weight, named_weight];
        let mut candidates =
            likeliest_ends(header, &data_columns).into_iter().filter(|&column| !taken.contains(&Some(column)));
        let [Some(first), Some(second)] = given_ends.map(|given| given.or_else(|| candidates.next())) else {
            let cause = "an edge needs two columns and this line has one; --separator or --format may help";
            return Err(source.error(0, cause));
        };
        if first == second {
            return Err(Error::BadOptions("--source and --target name the same column".into()));
        }
        let ends = [first, second];
        if given_ends.contains(&None) {
            check_guessed_ends(table, ends, &data_columns, options, source, context)?;
        }

        let mut weight_is_in_dictionary = false;
        if options.weight == WeightColumn::Detect {
            let others: Vec<usize> = data_columns.into_iter().filter(|column| !ends.contains(column)).collect();
            let guess = weights::guess(table, &others, konect);
            if let Some(notice) = guess.notice {
                context.notice(format!("{}: {notice}", source.name().display()));
            }
            weight = guess.source.column();
            weight_is_in_dictionary = matches!(guess.source, WeightSource::Dictionary { .. });
        }
        let id_spaces = ends.map(|column| conventions::id_space(header.get(column)?));
        Ok(Columns {
            ends,
            weight,
            weight_is_in_dictionary,
            has_two_sides: matches!(id_spaces, [Some(a), Some(b)] if a != b),
            has_decimal_commas: has_decimal_commas(table, weight),
        })
    }
}

/// Orders the columns by how likely they are to be ends: those named like ends first, and attributes last.
fn likeliest_ends(header: &[Vec<u8>], data_columns: &[usize]) -> Vec<usize> {
    let named = named_ends(header);
    let rank_by_name = |column: usize| named.and_then(|ends| ends.iter().position(|&end| end == column)).unwrap_or(2);
    let is_attribute = |column: usize| {
        data_columns.len() > 2 && header.get(column).is_some_and(|name| conventions::is_edge_attribute(name))
    };
    let mut columns = data_columns.to_vec();
    columns.sort_by_key(|&column| (rank_by_name(column), is_attribute(column)));
    columns
}

/// Refuses a table that only looks like an edge list, and says which ends were guessed where there was a choice.
fn check_guessed_ends(
    table: &Table,
    ends: [usize; 2],
    data_columns: &[usize],
    options: &ReadOptions,
    source: &Source,
    context: &Context,
) -> Result<()> {
    let name = source.name().display();
    let header = table.header.as_deref().unwrap_or_default();
    let are_named = named_ends(header).is_some();
    if !are_named {
        lookalikes::refuse_other_shapes(table, source)?;
    }
    if options.header.is_none()
        && let Some(warning) = lookalikes::numbering_warning(table)
    {
        context.notice(format!("{name}: {warning}"));
    }
    if data_columns.len() > 2 && !are_named && !header.is_empty() {
        let [first, second] = ends.map(|column| header.get(column).map_or(String::new(), |name| excerpt(name)));
        context.notice(format!("{name}: edges lead from {first} to {second} (--source and --target choose)"));
    }
    Ok(())
}

/// Whether commas in the weights mark decimals: semicolons separate the fields, or some comma cannot mark thousands.
fn has_decimal_commas(table: &Table, weight: Option<usize>) -> bool {
    if table.dialect.separator == Separator::Byte(b';') {
        return true;
    }
    let Some(column) = weight else { return false };
    let is_decimal = |record: &Record| record[column].contains(&b',') && !may_be_thousands(&record[column]);
    table.sample.iter().any(is_decimal)
}

/// Whether a column holds data, unlike one that is empty, only numbers the rows, or only links the two ends.
fn holds_data(table: &Table, column: usize) -> bool {
    let name = table.header.as_ref().and_then(|names| names.get(column));
    let values = || table.sample.iter().map(|record| &record[column]);
    let is_unnamed = name.is_some_and(|name| name.is_empty() || name.starts_with(b"Unnamed: ") || name == b"...1");
    let is_index =
        name.is_some_and(|name| ["", "index", "row", "rowid", "no", "nr"].contains(&simplified(name).as_str()));
    let numbers_rows =
        column == 0 && table.dialect.width > 2 && (is_unnamed || (is_index && values().all(|value| is_numeric(value))));
    let is_empty = (name.is_none() || is_unnamed) && !table.sample.is_empty() && values().all(Vec::is_empty);
    let only_links = column == 1
        && table.dialect.width > 2
        && name.is_none()
        && values().all(|value| LINK_WORDS.contains(&&value[..]));
    let is_stored_index = name.is_some_and(|name| name.starts_with(b"__index_level_"));
    !numbers_rows && !is_empty && !only_links && !is_stored_index
}
