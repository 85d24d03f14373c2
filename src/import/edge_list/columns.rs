//! Finds the columns of an edge list that hold the two ends and the weight.

use crate::context::Context;
use crate::error::{Error, Place, Result, excerpt};
use crate::import::numbers::{count, real};
use crate::import::source::Source;
use crate::import::table::{Table, is_numeric};
use crate::import::{Column, ReadOptions, WeightColumn};

/// Names are compared in lower case, by their letters and digits, and without an ending such as "id".
const END_NAMES: [[&str; 2]; 17] = [
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["src", "target"],
    ["from", "to"],
    ["start", "end"],
    ["origin", "destination"],
    ["head", "tail"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["parent", "child"],
    ["von", "nach"],
    ["quelle", "ziel"],
];
/// Stems that are numbered 1 and 2, or lettered a and b.
const NUMBERED_ENDS: [&str; 8] = ["node", "vertex", "id", "nodeid", "user", "protein", "gene", "name"];
const WEIGHT_NAMES: [&str; 12] = [
    "weight",
    "weights",
    "edgeweight",
    "w",
    "wt",
    "gewicht",
    "poids",
    "peso",
    "strength",
    "similarity",
    "score",
    "combinedscore",
];
/// A column with one of these among the words of its name is not a similarity.
const OTHER_NAMES: [&str; 27] = [
    "time",
    "timestamp",
    "ts",
    "t",
    "unixts",
    "unixtime",
    "datetime",
    "epoch",
    "date",
    "year",
    "month",
    "day",
    "at",
    "id",
    "edgeid",
    "key",
    "index",
    "type",
    "label",
    "class",
    "category",
    "layer",
    "sign",
    "distance",
    "dist",
    "length",
    "cost",
];

#[derive(Debug, Clone, Copy)]
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    /// The weight column holds networkx's `{'weight': 2.5}`.
    pub(super) weight_is_in_dictionary: bool,
}

fn simplified(name: &[u8]) -> String {
    // Neo4j writes `weight:float` and `:START_ID(Person)`.
    let name = name.split(|&byte| byte == b':' || byte == b'(').find(|part| !part.is_empty()).unwrap_or_default();
    name.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(|byte| byte.to_ascii_lowercase() as char).collect()
}

fn named_ends(header: &[Vec<u8>]) -> Option<[usize; 2]> {
    let names: Vec<String> = header.iter().map(|name| simplified(name)).collect();
    let find = |stem: &str| {
        let with_ending = |ending| names.iter().position(|name| name.strip_prefix(stem) == Some(ending));
        ["", "id", "node", "nodeid", "vertex", "name", "url"].into_iter().find_map(with_ending)
    };
    let pair = |first: &str, second: &str| Some([find(first)?, find(second)?]);
    let numbered = |stem| {
        pair(&format!("{stem}1"), &format!("{stem}2")).or_else(|| pair(&format!("{stem}a"), &format!("{stem}b")))
    };
    END_NAMES
        .iter()
        .find_map(|[first, second]| pair(first, second))
        .or_else(|| NUMBERED_ENDS.into_iter().find_map(numbered))
}

/// Whether a first record names columns. `node1,node2` does only if no later record has those ids.
pub(super) fn is_header(record: &[Vec<u8>], text: &[u8], options: &ReadOptions) -> bool {
    let weight = if let WeightColumn::Column(column) = &options.weight { Some(column) } else { None };
    let is_asked_for = |column: &Column| matches!(column, Column::Name(name) if position(record, name).is_some());
    let are_ids = |ends: [usize; 2]| {
        let stem = simplified(&record[ends[0]]);
        let stem = &record[ends[0]][..record[ends[0]].len() - usize::from(stem.ends_with(['1', 'a']))];
        stem.len() < record[ends[0]].len() && memchr::memmem::find_iter(text, stem).nth(2).is_some()
    };
    named_ends(record).is_some_and(|ends| !are_ids(ends))
        || [options.source.as_ref(), options.target.as_ref(), weight].into_iter().flatten().any(is_asked_for)
}

fn position(header: &[Vec<u8>], name: &str) -> Option<usize> {
    let loosely =
        || header.iter().position(|found| String::from_utf8_lossy(found).to_lowercase() == name.to_lowercase());
    header.iter().position(|found| found == name.as_bytes()).or_else(loosely)
}

impl Columns {
    pub(super) fn choose(table: &Table, options: &ReadOptions, source: &Source, context: &Context) -> Result<Columns> {
        let (header, name) = (table.header.as_deref().unwrap_or_default(), source.name());
        let locate = |column: &Column| {
            let (found, shown) = match column {
                Column::Name(wanted) => (position(header, wanted), excerpt(wanted.as_bytes())),
                Column::Number(number) => (number.checked_sub(1), number.to_string()),
            };
            found.filter(|&index| index < table.dialect.width).ok_or_else(|| {
                let known = table
                    .header
                    .as_ref()
                    .map_or("no header".into(), |names| format!("the header {}", excerpt(&names.join(&b", "[..]))));
                Error::bad_file(
                    name,
                    Place::File,
                    format!("there is no column {shown}: the table has {} columns and {known}", table.dialect.width),
                )
            })
        };
        let given_weight =
            if let WeightColumn::Column(column) = &options.weight { Some(locate(column)?) } else { None };
        let named_weight = header.iter().position(|name| WEIGHT_NAMES.contains(&simplified(name).as_str()));
        let given =
            [options.source.as_ref().map(locate).transpose()?, options.target.as_ref().map(locate).transpose()?];
        let used: Vec<usize> = (0..table.dialect.width).filter(|&column| holds_data(table, column)).collect();
        let is_free = |column: &usize| ![given[0], given[1], given_weight, named_weight].contains(&Some(*column));
        let mut free = named_ends(header).into_iter().flatten().chain(used.iter().copied()).filter(is_free);
        let [Some(first), Some(second)] = given.map(|given| given.or_else(|| free.next())) else {
            return Err(
                source.error(0, "an edge needs two columns and this line has one; --separator or --format may help")
            );
        };
        if first == second {
            return Err(Error::BadOptions("--source and --target name the same column".into()));
        }

        let mut columns = Columns { ends: [first, second], weight: given_weight, weight_is_in_dictionary: false };
        let others: Vec<usize> = used.into_iter().filter(|column| !columns.ends.contains(column)).collect();
        if options.weight == WeightColumn::Detect {
            columns.weight = named_weight.filter(|column| others.contains(column));
            if let (None, Some(verdict)) = (columns.weight, columns.guess_weight(table, &others)) {
                context.notice(format!("{}: {verdict}", name.display()));
            }
        }
        Ok(columns)
    }

    /// Looks for weights that no name points to, and returns what the user should know.
    fn guess_weight(&mut self, table: &Table, others: &[usize]) -> Option<String> {
        let &[column] = others else {
            return (!others.is_empty()).then(|| {
                format!("{} further columns are not used (--weight COLUMN takes one as weights)", others.len())
            });
        };
        let (number, values) = (column + 1, || table.sample.iter().map(|record| &record[column][..]));
        let name = table.header.as_ref().and_then(|names| names.get(column));
        if !table.sample.is_empty() && values().all(|value| value.starts_with(b"{")) {
            self.weight_is_in_dictionary = true;
            self.weight = values().any(|value| dictionary_weight(value).is_some()).then_some(column);
            return None;
        }
        let is_missing = |value: &[u8]| matches!(value, b"" | b"NA" | b"N/A" | b"NULL" | b"null" | b"None");
        let numbers = values().filter(|value| real(value).is_some()).count();
        let reason = if name.is_some_and(|name| is_named_otherwise(name)) {
            "is not named like a weight"
        } else if numbers == 0 || 2 * numbers < values().filter(|value| !is_missing(value)).count() {
            "is not numeric"
        } else if values().all(is_unix_time) {
            "looks like Unix times"
        } else {
            self.weight = Some(column);
            return Some(format!("column {number} is taken as weights (--weight none ignores it)"));
        };
        Some(format!("column {number} {reason}, so the graph is unweighted (--weight {number} takes it as weights)"))
    }
}

/// False for a column that is empty, or that only numbers the rows.
fn holds_data(table: &Table, column: usize) -> bool {
    let name = table.header.as_ref().and_then(|names| names.get(column));
    let values = || table.sample.iter().map(|record| &record[column]);
    let is_unnamed = name.is_some_and(|name| name.is_empty() || name.starts_with(b"Unnamed: "));
    let is_index =
        name.is_some_and(|name| ["", "index", "row", "rowid", "no", "nr"].contains(&simplified(name).as_str()));
    let numbers_rows =
        column == 0 && table.dialect.width > 2 && (is_unnamed || (is_index && values().all(|value| is_numeric(value))));
    let is_empty = (name.is_none() || is_unnamed) && !table.sample.is_empty() && values().all(Vec::is_empty);
    !numbers_rows && !is_empty
}

fn is_named_otherwise(name: &[u8]) -> bool {
    let mut words = name.split(|byte| !byte.is_ascii_alphanumeric());
    let whole = simplified(name);
    words.any(|word| OTHER_NAMES.contains(&simplified(word).as_str()))
        || whole.ends_with("time")
        || whole.ends_with("date")
        || name.ends_with(b"Id")
}

/// From 1985 to 2100, in seconds or in milliseconds.
fn is_unix_time(value: &[u8]) -> bool {
    let whole = value.split(|&byte| byte == b'.').next().and_then(count);
    whole.is_some_and(|time| [time, time / 1000].iter().any(|seconds| (473_000_000..4_103_000_000).contains(seconds)))
}

/// The value of `'weight'` in a Python dictionary, which may be wrapped as in `np.float64(2.5)`.
pub(super) fn dictionary_weight(dictionary: &[u8]) -> Option<&[u8]> {
    const KEY: &[u8] = b"'weight':";
    let rest = &dictionary[memchr::memmem::find(dictionary, KEY)? + KEY.len()..];
    let value = &rest[..memchr::memchr3(b',', b'}', b')', rest)?];
    value.rsplit(|&byte| byte == b'(').next().map(<[u8]>::trim_ascii)
}
