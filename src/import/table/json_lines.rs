//! Reads JSON Lines as a table. Its columns are the keys of the first lines, and `a.b` for those of an inner object.

use hashbrown::HashMap;

use super::adapter::{are_used, header_of, put_rows, put_text, translated};
use crate::context::Context;
use crate::error::Result;
use crate::import::input::json::{self, check_depth, for_each_part, is_nested, text_of};
use crate::import::input::{Annex, Fault, Source, data_lines, ending_of, for_each_line};
use crate::import::options::{Column, ReadOptions, WeightColumn};

const MAX_COLUMNS: usize = 1 << 12;
/// Objects that lie deeper are no columns.
const MAX_LEVELS: usize = 4;

/// Whether a text is JSON Lines, and not one document.
pub(crate) fn recognise(source: &Source) -> bool {
    let mut lines = data_lines(source.sample()).filter_map(|line| str::from_utf8(line).ok());
    let Some(first) = lines.next().filter(|line| is_nested(line)) else { return false };
    let mut is_flat = true;
    let is_whole = for_each_part(first, drop, |_, value| {
        is_flat &= !is_nested(value);
        Ok(())
    });
    matches!(&ending_of(&source.origin.name)[..], "jsonl" | "ndjson")
        || (is_whole.is_ok() && (is_flat || lines.next().is_some()))
}

/// Where a value lies in its line.
#[derive(Clone, Copy)]
enum Found<'a> {
    Value(&'a str),
    /// A list begins. Its items come next, if the visitor asks for them.
    List,
    Item(&'a str),
}

/// Visits the values within `json`, each with its column's name. For a list, `visit` says whether to go into it.
fn flatten<'a>(
    json: &'a str,
    name: &mut String,
    (level, is_in_list): (usize, bool),
    visit: &mut impl FnMut(&str, Found<'a>) -> Result<bool, String>,
) -> Result<(), String> {
    let len = name.len();
    let mut position = 0;
    for_each_part(json, json::describe, |key, value| {
        position += 1;
        name.truncate(len);
        match key {
            Some(key) if level == 0 && !is_nested(value) => {
                return visit(&text_of(key)?, Found::Value(value)).map(drop);
            }
            Some(key) => name.extend([if level > 0 { "." } else { "" }, &text_of(key)?]),
            // A line that is an array is a row.
            None if level == 0 => name.extend(["column", itoa::Buffer::new().format(position)]),
            None => {}
        }
        let is_in_list = is_in_list || (key.is_none() && level > 0);
        if level == 0 && is_nested(value) {
            check_depth(value)?;
        }
        match value.as_bytes()[0] {
            b'{' if level < MAX_LEVELS => flatten(value, name, (level + 1, is_in_list), visit),
            b'[' if !is_in_list && visit(name, Found::List)? => flatten(value, name, (level + 1, true), visit),
            b'{' | b'[' if !is_in_list => Ok(()),
            b'{' | b'[' => visit(name, Found::Item("null")).map(drop),
            _ => visit(name, if is_in_list { Found::Item(value) } else { Found::Value(value) }).map(drop),
        }
    })
}

/// Whether a column is the one named `outer`, or a key within it.
fn lies_in(column: &str, outer: &str) -> bool {
    column.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// Visits each line that is neither blank nor a comment.
fn for_each_object<'a>(text: &'a [u8], mut visit: impl FnMut(&'a str) -> Result<(), String>) -> Result<(), Fault> {
    let is_blank = |line: &[u8]| matches!(line.trim_ascii(), [] | [b'#' | b'/', ..]);
    for_each_line(text, is_blank, |line| visit(str::from_utf8(line).map_err(|_| "this line is not UTF-8")?))
}

/// Returns the names of the columns in the sample, each with whether it holds lists.
fn columns_of(source: &Source, options: &ReadOptions) -> Result<Vec<(String, bool)>> {
    let mut columns: Vec<(String, bool)> = Vec::new();
    let mut places = HashMap::<String, usize>::new();
    let mut note = |name: &str, found: Found| {
        let place = *places.entry_ref(name).or_insert(columns.len());
        columns.extend((place == columns.len()).then(|| (name.to_owned(), false)));
        columns[place].1 |= !matches!(found, Found::Value(_));
        (columns.len() <= MAX_COLUMNS).then_some(true).ok_or_else(|| format!("over the limit of {MAX_COLUMNS} keys"))
    };
    let outcome = for_each_object(source.sample(), |line| flatten(line, &mut String::new(), (0, false), &mut note));
    // A first line may be longer than the sample. The keys that it has shown and those that the flags name must do.
    if source.is_complete() || source.sample().ends_with(b"\n") {
        outcome.map_err(|fault| source.error(fault.position, fault.cause))?;
    } else {
        for column in [options.source.as_ref(), options.target.as_ref(), options.weight.column()] {
            if let Some(Column::Name(name)) = column
                && !places.contains_key(name)
            {
                columns.push((name.clone(), true));
            }
        }
    }
    // A list of objects is known by their keys.
    let names = Vec::from_iter(columns.iter().map(|(name, _)| name.clone()));
    columns.retain(|(name, is_list)| !is_list || !names.iter().any(|other| other != name && lies_in(other, name)));
    columns.sort_by_key(|&(_, is_list)| is_list);
    Ok(columns)
}

pub(crate) fn into_text(source: Source, options: &ReadOptions, context: &Context) -> Result<Source> {
    let found = columns_of(&source, options)?;
    let are_used = are_used(&Vec::from_iter(found.iter().map(|(name, _)| name.clone())), options);
    let mut annex = Annex::default();
    let mut names = Vec::new();
    let mut takes_lists = Vec::new();
    for ((name, is_list), is_used) in found.into_iter().zip(are_used) {
        annex.has_lone_nodes |= is_list && is_used;
        takes_lists.extend((is_used || !is_list).then_some(is_used));
        if is_list && !is_used { annex.lists.push(name) } else { names.push(name) }
    }
    if names.is_empty() {
        return Err(
            source.error(0, "the first lines have no values but lists; --source and --target name those of the ends")
        );
    }
    annex.own_width = Some(names.len());
    let header = header_of(&names);
    let columns = Columns {
        places: names.iter().cloned().zip(0..).collect(),
        names,
        takes_lists,
        wants_weight: options.weight == WeightColumn::Detect,
    };
    translated(source, header, annex, move |text| columns.translate(text), context)
}

struct Columns {
    names: Vec<String>,
    places: HashMap<String, usize>,
    takes_lists: Vec<bool>,
    wants_weight: bool,
}

impl Columns {
    fn translate(&self, text: &[u8]) -> Result<Vec<u8>, Fault> {
        let width = self.names.len();
        let mut rows = Vec::with_capacity(text.len() / 2);
        let mut name = String::new();
        // The values of each column, and whether they are a list.
        let mut cells = vec![(Vec::new(), false); width];
        for_each_object(text, |line| {
            cells.iter_mut().for_each(|cell| (_, cell.1) = (cell.0.clear(), false));
            let mut next = 0;
            name.clear();
            flatten(line, &mut name, (0, false), &mut |name, found| {
                let value = match found {
                    Found::Value(value) | Found::Item(value) => value,
                    Found::List => {
                        let within =
                            (0..width).filter(|&column| self.takes_lists[column] && lies_in(&self.names[column], name));
                        return Ok(within.map(|column| cells[column].1 = true).count() > 0);
                    }
                };
                // Keys mostly come in one order.
                let is_next = self.names.get(next).is_some_and(|expected| expected.bytes().eq(name.bytes()));
                match if is_next { Some(next) } else { self.places.get(name).copied() } {
                    Some(column) => {
                        cells[column].0.push(value);
                        next = column + 1;
                    }
                    None if self.wants_weight && name == "weight" => {
                        return Err("a weight, where the first lines have none; --weight none ignores weights".into());
                    }
                    None => {}
                }
                Ok(false)
            })?;
            let put = |rows: &mut Vec<u8>, column: usize, item: usize| {
                put_text(rows, text_of(cells[column].0.get(item).unwrap_or(&"null"))?.as_bytes());
                Ok(())
            };
            put_rows(&mut rows, width, |column| cells[column].1.then_some(cells[column].0.len()), put)
        })?;
        Ok(rows)
    }
}
