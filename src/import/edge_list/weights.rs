//! Finds the weights of an edge list where no flag points to them.

use super::konect::Konect;
use crate::conventions::{is_named_unlike_a_weight, is_unix_time, named_weight};
use crate::error::excerpt;
use crate::import::numbers::{parse_count, parse_real};
use crate::import::table::{MISSING, Table};

/// Where the weights of an edge list are.
#[derive(Clone, Copy)]
pub(super) enum WeightSource {
    None,
    Column(usize),
    /// A column of networkx's attributes, such as `{'weight': 2.5}`, which may or may not hold weights.
    Dictionary {
        column: usize,
        has_weights: bool,
    },
}

impl WeightSource {
    /// Returns the column that weights are read from.
    pub(super) fn column(self) -> Option<usize> {
        match self {
            WeightSource::None => None,
            WeightSource::Column(column) => Some(column),
            WeightSource::Dictionary { column, has_weights } => has_weights.then_some(column),
        }
    }
}

/// A guess at the weights, with what the user should be told about it.
pub(super) struct Guess {
    pub(super) source: WeightSource,
    pub(super) notice: Option<String>,
}

/// Looks for the weights among the `others`, the columns that are not ends: by their names, by KONECT's comments, or
/// by the values of the only one.
pub(super) fn guess(table: &Table, others: &[usize], konect: Option<Konect>) -> Guess {
    if let Some(column) = named_weight(table.header.as_deref().unwrap_or_default())
        && others.contains(&column)
    {
        return Guess { source: WeightSource::Column(column), notice: None };
    }
    match (others, konect) {
        (&[column, ..], Some(konect)) if konect.has_weights => {
            Guess { source: WeightSource::Column(column), notice: None }
        }
        ([], _) | (_, Some(_)) => Guess { source: WeightSource::None, notice: None },
        (&[column], None) => guess_from_values(table, column),
        (_, None) => {
            let notice =
                format!("{} further columns are not used (--weight COLUMN takes one as weights)", others.len());
            Guess { source: WeightSource::None, notice: Some(notice) }
        }
    }
}

/// Decides whether the only column besides the ends holds weights.
fn guess_from_values(table: &Table, column: usize) -> Guess {
    let values: Vec<&[u8]> = table.sample.iter().map(|record| &record[column][..]).collect();
    if !values.is_empty() && values.iter().all(|value| value.starts_with(b"{")) {
        let has_weights = values.iter().any(|value| weight_in_dictionary(value).is_some());
        let unused = if has_weights { None } else { values.iter().find(|&&value| value != b"{}") };
        let notice =
            unused.map(|value| format!("attributes such as {} are not used; only 'weight' is", excerpt(value)));
        return Guess { source: WeightSource::Dictionary { column, has_weights }, notice };
    }
    let number = column + 1;
    let name = table.header.as_ref().and_then(|names| names.get(column));
    let numeric = values.iter().filter(|value| parse_real(value).is_some()).count();
    let present = values.iter().filter(|value| !value.is_empty() && !MISSING.contains(value)).count();
    let is_time =
        |value: &[u8]| value.split(|&byte| byte == b'.').next().and_then(parse_count).is_some_and(is_unix_time);
    let reason = if name.is_some_and(|name| is_named_unlike_a_weight(name)) {
        "is not named like a weight"
    } else if numeric == 0 || 2 * numeric < present {
        "is not numeric"
    } else if values.iter().all(|value| is_time(value)) {
        "looks like Unix times"
    } else {
        let notice = format!("column {number} is taken as weights (--weight none ignores it)");
        return Guess { source: WeightSource::Column(column), notice: Some(notice) };
    };
    let notice =
        format!("column {number} {reason}, so the graph is unweighted (--weight {number} takes it as weights)");
    Guess { source: WeightSource::None, notice: Some(notice) }
}

/// Whether a weight is spelled like `1,200`, whose comma may mark thousands as well as decimals.
pub(super) fn may_be_thousands(weight: &[u8]) -> bool {
    (5..=7).contains(&weight.len()) && weight[weight.len() - 4] == b',' && weight[0] != b'0'
}

/// Returns the value of `'weight'` in a Python dictionary, where it may be wrapped as in `np.float64(2.5)`.
pub(super) fn weight_in_dictionary(dictionary: &[u8]) -> Option<&[u8]> {
    let keys = ["'weight':", "\"weight\":", "'Weight':"];
    let key = keys.iter().find_map(|key| memchr::memmem::find(dictionary, key.as_bytes()))?;
    let rest = &dictionary[key + "'weight':".len()..];
    let value = &rest[..memchr::memchr3(b',', b'}', b')', rest)?];
    value.rsplit(|&byte| byte == b'(').next().map(<[u8]>::trim_ascii)
}
