//! Finds the weights of an edge list where no flag points to them.

use super::evidence::Profile;
use super::preamble::Preamble;
use super::sheet::Sheet;
use crate::conventions::{
    self, is_named_unlike_a_weight, is_placeholder, is_unix_time, means_weight, named_weight, simplified,
};
use crate::error::excerpt;
use crate::import::decimals::is_amount;
use crate::import::numbers::{parse_count, parse_real};
use crate::import::table::MISSING;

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

/// Looks for the weights among the columns that are not `ends`: by their names, by KONECT's comments, or by the values
/// of the only one. An error is what the user is told.
pub(super) fn guess(sheet: &Sheet, ends: [usize; 2], preamble: Preamble) -> Result<Guess, String> {
    let mut others = sheet.data_columns();
    others.retain(|column| !ends.contains(column));
    if let Some(column) = named_weight(&sheet.names)
        && others.contains(&column)
    {
        // BioGRID has a `Score` for a few of its rows.
        let numbers = sheet.values(column).filter(|value| is_amount(value)).count();
        if 2 * numbers < sheet.rows.len() && !simplified(sheet.name(column)).starts_with('w') {
            let notice = format!("{} is mostly no number, so the graph is unweighted", sheet.describe(column));
            return Ok(Guess { source: WeightSource::None, notice: Some(notice) });
        }
        return Ok(Guess { source: WeightSource::Column(column), notice: None });
    }
    let is_key = |column: usize| column < ends[0].min(ends[1]) && Profile::new(sheet, column).is_serial();
    others.retain(|&column| column < sheet.own_width && !sheet.index.contains(&column) && !is_key(column));
    Ok(match others[..] {
        [column, ..] if preamble.has_weights => Guess { source: WeightSource::Column(column), notice: None },
        _ if preamble.is_konect || others.is_empty() => Guess { source: WeightSource::None, notice: None },
        [column] => guess_from_values(sheet, column, ends)?,
        _ => {
            let notice =
                format!("{} further columns are not used (--weight COLUMN takes one as weights)", others.len());
            Guess { source: WeightSource::None, notice: Some(notice) }
        }
    })
}

/// Decides whether the only column besides the ends holds weights.
fn guess_from_values(sheet: &Sheet, column: usize, ends: [usize; 2]) -> Result<Guess, String> {
    let values: Vec<&[u8]> = sheet.values(column).collect();
    if !values.is_empty() && values.iter().all(|value| value.starts_with(b"{")) {
        let has_weights = values.iter().any(|value| weight_in_dictionary(value).is_some());
        let unused = if has_weights { None } else { values.iter().find(|&&value| value != b"{}") };
        let notice =
            unused.map(|value| format!("attributes such as {} are not used; only 'weight' is", excerpt(value)));
        return Ok(Guess { source: WeightSource::Dictionary { column, has_weights }, notice });
    }
    let number = column + 1;
    let numeric = values.iter().filter(|value| is_amount(value)).count();
    let present = values.iter().filter(|value| !value.is_empty() && !MISSING.contains(value)).count();
    let is_time =
        |value: &[u8]| value.split(|&byte| byte == b'.').next().and_then(parse_count).is_some_and(is_unix_time);
    let name = sheet.name(column);
    let numbers = Vec::from_iter(values.iter().filter_map(|value| parse_real(value)));
    // The minutes of calls tie people together, unlike those of journeys.
    let is_time_spent = simplified(name) == "minutes" && simplified(sheet.name(ends[0])) == "caller";
    let is_named_as_weight = means_weight(name) || is_time_spent;
    let reason = if is_named_unlike_a_weight(name) {
        "is not named like a weight"
    } else if numeric == 0 || 2 * numeric < present {
        "is not numeric"
    } else if values.iter().all(|value| is_time(value)) {
        "looks like Unix times"
    } else if !is_named_as_weight && !is_placeholder(name) {
        let plain_name = str::from_utf8(name).ok().filter(|name| name.chars().all(|c| c.is_alphanumeric() || c == '_'));
        return Err(format!(
            "{} is not named like a weight; give --weight {} if more means a closer tie, or else --weight none",
            sheet.describe(column),
            plain_name.filter(|&name| name != "none").map_or(number.to_string(), str::to_owned)
        ));
    } else if !is_named_as_weight && conventions::are_significances(&numbers) {
        return Err(format!(
            "column {number} looks like e-values or p-values, which are no similarities; give --weight none, or else \
             --weight {number}"
        ));
    } else {
        let notice = format!("column {number} is taken as weights (--weight none ignores it)");
        return Ok(Guess { source: WeightSource::Column(column), notice: Some(notice) });
    };
    let notice =
        format!("column {number} {reason}, so the graph is unweighted (--weight {number} takes it as weights)");
    Ok(Guess { source: WeightSource::None, notice: Some(notice) })
}

/// Returns the value of `'weight'` in a Python dictionary, where it may be wrapped as in `np.float64(2.5)`.
pub(super) fn weight_in_dictionary(dictionary: &[u8]) -> Option<&[u8]> {
    let keys = ["'weight':", "\"weight\":", "'Weight':"];
    let key = keys.iter().find_map(|key| memchr::memmem::find(dictionary, key.as_bytes()))?;
    let rest = &dictionary[key + "'weight':".len()..];
    let value = &rest[..memchr::memchr3(b',', b'}', b')', rest)?];
    value.rsplit(|&byte| byte == b'(').next().map(<[u8]>::trim_ascii)
}
