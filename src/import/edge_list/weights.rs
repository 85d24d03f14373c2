//! Finds the weights of an edge list where no flag points to them.

use super::evidence::Profile;
use super::preamble::Preamble;
use super::sheet::Sheet;
use crate::conventions::{
    are_significances, is_named_unlike_a_weight, is_placeholder, is_unix_time, means_weight, named_weight, simplified,
};
use crate::error::{Result, excerpt};
use crate::import::input::parse_real;
use crate::import::table::{MISSING, is_amount};

/// The column of the weights, and whether they are in networkx's dictionaries such as `{'weight': 2.5}`.
type Guess = (Option<usize>, bool);

/// Looks for the weights among the columns that are not `ends`: by their names, by KONECT's comments, or by the values
/// of the only one. An error is what the user is told.
pub(super) fn guess(
    sheet: &Sheet,
    ends: [usize; 2],
    preamble: Preamble,
    notice: &dyn Fn(String),
) -> Result<Guess, String> {
    let mut others = sheet.data_columns();
    others.retain(|column| !ends.contains(column));
    if let Some(column) = named_weight(&sheet.names).filter(|column| others.contains(column)) {
        // BioGRID has a `Score` for a few of its rows.
        let numbers = sheet.values(column).filter(|value| is_amount(value)).count();
        let is_used = 2 * numbers >= sheet.rows.len() || simplified(sheet.name(column)).starts_with('w');
        if !is_used {
            notice(format!("{} is mostly no number, so the graph is unweighted", sheet.describe(column)));
        }
        return Ok((is_used.then_some(column), false));
    }
    let is_key = |column: usize| column < ends[0].min(ends[1]) && Profile::new(sheet, column).is_serial();
    others.retain(|&column| column < sheet.own_width && !sheet.index.contains(&column) && !is_key(column));
    match others[..] {
        [column, ..] if preamble.is_konect => return Ok((preamble.has_weights.then_some(column), false)),
        [column] => return guess_from_values(sheet, column, ends, notice),
        [] => {}
        _ => notice(format!("{} further columns are not used (--weight COLUMN takes one as weights)", others.len())),
    }
    Ok((None, false))
}

/// Decides whether the only column besides the ends holds weights.
fn guess_from_values(sheet: &Sheet, column: usize, ends: [usize; 2], notice: &dyn Fn(String)) -> Result<Guess, String> {
    let values = || sheet.values(column);
    if !sheet.rows.is_empty() && values().all(|value| value.starts_with(b"{")) {
        let has_weights = values().any(|value| weight_in_dictionary(value).is_some());
        if let Some(value) = values().find(|&value| value != b"{}" && !has_weights) {
            notice(format!("attributes such as {} are not used; only 'weight' is", excerpt(value)));
        }
        return Ok((has_weights.then_some(column), true));
    }
    let name = sheet.name(column);
    let number = column + 1;
    let numeric = values().filter(|value| is_amount(value)).count();
    let present = values().filter(|value| !value.is_empty() && !MISSING.contains(value)).count();
    // The minutes of calls tie people together, unlike those of journeys.
    let is_time_spent = simplified(name) == "minutes" && simplified(sheet.name(ends[0])) == "caller";
    let is_named_as_weight = means_weight(name) || is_time_spent;
    let reason = if is_named_unlike_a_weight(name) {
        "is not named like a weight"
    } else if numeric == 0 || 2 * numeric < present {
        "is not numeric"
    } else if values().all(|value| parse_real(value).is_some_and(|time| is_unix_time(time as u64))) {
        "looks like Unix times"
    } else if !is_named_as_weight && !is_placeholder(name) {
        let is_plain = name.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_') && name != b"none";
        let flag = if is_plain { String::from_utf8_lossy(name).into() } else { number.to_string() };
        let advice = format!("give --weight {flag} if more means a closer tie, or else --weight none");
        return Err(format!("{} is not named like a weight; {advice}", excerpt(name)));
    } else if !is_named_as_weight && are_significances(&Vec::from_iter(values().filter_map(parse_real))) {
        let advice = format!("give --weight none, or else --weight {number}");
        return Err(format!("column {number} looks like e-values or p-values, which are no similarities; {advice}"));
    } else {
        notice(format!("column {number} is taken as weights (--weight none ignores it)"));
        return Ok((Some(column), false));
    };
    notice(format!("column {number} {reason}, so the graph is unweighted (--weight {number} takes it as weights)"));
    Ok((None, false))
}

/// Returns the value of `'weight'` in a Python dictionary, where it may be wrapped as in `np.float64(2.5)`.
pub(super) fn weight_in_dictionary(dictionary: &[u8]) -> Option<&[u8]> {
    let keys = ["'weight':", "\"weight\":", "'Weight':"];
    let key = keys.iter().find_map(|key| memchr::memmem::find(dictionary, key.as_bytes()))?;
    let rest = &dictionary[key + "'weight':".len()..];
    let value = &rest[..memchr::memchr3(b',', b'}', b')', rest)?];
    value.rsplit(|&byte| byte == b'(').next().map(<[u8]>::trim_ascii)
}
