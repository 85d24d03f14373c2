//! SQLite's maths functions, which generated columns may call and the bundled build lacks.

use rusqlite::functions::FunctionFlags;
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Result};

/// A function's name, the number of its arguments, and its value for them.
type Function = (&'static str, i32, fn(&[f64]) -> f64);

/// These leave an integer as it is.
const ROUNDINGS: [Function; 4] = [
    ("ceil", 1, |x| x[0].ceil()),
    ("ceiling", 1, |x| x[0].ceil()),
    ("floor", 1, |x| x[0].floor()),
    ("trunc", 1, |x| x[0].trunc()),
];

const OTHERS: [Function; 26] = [
    ("acos", 1, |x| x[0].acos()),
    ("acosh", 1, |x| x[0].acosh()),
    ("asin", 1, |x| x[0].asin()),
    ("asinh", 1, |x| x[0].asinh()),
    ("atan", 1, |x| x[0].atan()),
    ("atan2", 2, |x| x[0].atan2(x[1])),
    ("atanh", 1, |x| x[0].atanh()),
    ("cos", 1, |x| x[0].cos()),
    ("cosh", 1, |x| x[0].cosh()),
    ("degrees", 1, |x| x[0].to_degrees()),
    ("exp", 1, |x| x[0].exp()),
    ("ln", 1, |x| positive(x[0]).ln()),
    ("log", 1, |x| positive(x[0]).log10()),
    ("log", 2, |x| if x[0] == 1.0 { f64::NAN } else { positive(x[1]).ln() / positive(x[0]).ln() }),
    ("log10", 1, |x| positive(x[0]).log10()),
    ("log2", 1, |x| positive(x[0]).log2()),
    ("mod", 2, |x| x[0] % x[1]),
    ("pi", 0, |_| std::f64::consts::PI),
    ("pow", 2, |x| x[0].powf(x[1])),
    ("power", 2, |x| x[0].powf(x[1])),
    ("radians", 1, |x| x[0].to_radians()),
    ("sin", 1, |x| x[0].sin()),
    ("sinh", 1, |x| x[0].sinh()),
    ("sqrt", 1, |x| x[0].sqrt()),
    ("tan", 1, |x| x[0].tan()),
    ("tanh", 1, |x| x[0].tanh()),
];

/// Gives NaN, which SQLite turns into NULL, for a number that has no logarithm.
fn positive(number: f64) -> f64 {
    if number > 0.0 { number } else { f64::NAN }
}

/// Reads an argument as SQLite does: a text counts if it spells a number.
fn real(value: ValueRef) -> Option<f64> {
    match value {
        ValueRef::Integer(number) => Some(number as f64),
        ValueRef::Real(number) => Some(number),
        _ => value.as_str().ok().filter(|text| text.contains(char::is_numeric))?.trim().parse().ok(),
    }
}

fn integer(value: ValueRef) -> Option<i64> {
    value.as_i64().ok().or_else(|| value.as_str().ok()?.trim().parse().ok())
}

/// Adds the functions to a connection.
pub(super) fn add_functions(connection: &Connection) -> Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    for (index, (name, arity, function)) in ROUNDINGS.into_iter().chain(OTHERS).enumerate() {
        connection.create_scalar_function(name, arity, flags, move |call| {
            if index < ROUNDINGS.len()
                && let Some(whole) = integer(call.get_raw(0))
            {
                return Ok(Value::Integer(whole));
            }
            let arguments: Option<Vec<f64>> = (0..call.len()).map(|index| real(call.get_raw(index))).collect();
            Ok(arguments.map_or(Value::Null, |arguments| Value::Real(function(&arguments))))
        })?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_and_types_are_those_of_sqlite() {
        let connection = Connection::open_in_memory().unwrap();
        add_functions(&connection).unwrap();
        let cases = [
            ("floor(7), floor(-7.5), ceil(' 7 '), trunc('7.9')", "7 -8.0 7 7.0"),
            ("mod(7, -4), pow(2, 10), log(100), log(2, 8), sqrt('16')", "3.0 1024.0 2.0 3.0 4.0"),
            ("ln(0), sqrt(-1), mod(1, 0), log(1, 5), exp('inf'), floor(NULL)", "NULL NULL NULL NULL NULL NULL"),
        ];
        for (calls, expected) in cases {
            let sql = format!("SELECT concat_ws(' ', quote({}))", calls.replace("), ", ")), quote("));
            assert_eq!(connection.query_row(&sql, [], |row| row.get::<_, String>(0)).unwrap(), expected);
        }
    }
}
