//! Infers keys from names and values. A column refers to a table if its name points there and that table's key holds
//! its values. Small integers lie in every key, so they need a name; for texts the values may be enough.
//!
//! Memory: 8 bytes for each row that has a key.

use std::ops::ControlFlow;

use itertools::Itertools;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Result, Row};
use xxhash_rust::xxh3::xxh3_64;

use super::names::{Evidence, Name};
use crate::import::database::faults::is_unsupported;
use crate::import::database::schema::{ForeignKey, Table, Use, quoted};

/// The rows of a table whose values are tried against the keys.
const SAMPLE_ROWS: usize = 100_000;
/// A guess is dropped once most of so many values have missed.
const MIN_TRIES: usize = 32;
/// The share of its values that a key must hold: of a column whose name points to it, and of any other.
const MIN_NAMED_SHARE: f64 = 0.9;
const MIN_UNNAMED_SHARE: f64 = 0.98;
/// Without a name to go by, so many different texts must be found.
const MIN_DISTINCT_TEXTS: usize = 4;
/// A longer value is no key.
const MAX_KEY_BYTES: usize = 256;

/// A column whose values tell the rows of its table apart.
struct Key {
    table: usize,
    column: usize,
    /// Those of its values, ascending.
    hashes: Vec<u64>,
    /// Whether most of them have a letter.
    is_text: bool,
    /// Whether it is named after another table, whose rows its own extend. Columns then refer to that one.
    is_borrowed: bool,
}

/// The guess that a column refers to a key, with what its values have shown.
struct Guess<'a> {
    column: usize,
    key: &'a Key,
    evidence: Evidence,
    tries: usize,
    /// The index in the key of each value that was found there.
    found: hashbrown::HashSet<u32>,
    hits: usize,
}

/// Returns a value's hash, which is the same for a number and its text, and whether it has a letter.
fn hash_of(value: ValueRef) -> Option<(u64, bool)> {
    match value {
        ValueRef::Integer(number) => Some((xxh3_64(itoa::Buffer::new().format(number).as_bytes()), false)),
        ValueRef::Real(number) => Some((xxh3_64(number.to_string().as_bytes()), false)),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) if !bytes.is_empty() => {
            Some((xxh3_64(bytes), bytes.iter().any(|&byte| byte >= b'A')))
        }
        _ => None,
    }
}

/// Visits some columns of a table's rows. Columns that only the database's application can compute have no rows.
fn scan(
    database: &Connection,
    table: &Table,
    columns: &[usize],
    mut visit: impl FnMut(&Row) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let value = |&column: &usize| {
        let name = format!("t.{}", quoted(&table.columns[column].name));
        format!("CASE WHEN octet_length({name}) > {MAX_KEY_BYTES} THEN 0.5 ELSE {name} END")
    };
    let mut statement = match database.prepare(&table.selection(&columns.iter().map(value).join(", "))) {
        Err(cause) if is_unsupported(&cause) => return Ok(()),
        other => other?,
    };
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()?
        && visit(row)?.is_continue()
    {}
    Ok(())
}

/// Returns the hashes of some columns' values, if each row has its own; and whether most have a letter.
fn unique_hashes(database: &Connection, table: &Table, columns: &[usize]) -> Result<Option<(Vec<u64>, bool)>> {
    let mut hashes = Vec::new();
    let mut texts = 0;
    let mut is_whole = true;
    scan(database, table, columns, |row| {
        let mut joint = 0u64;
        for index in 0..columns.len() {
            let hashed = hash_of(row.get_ref(index)?);
            let (hash, is_text) = hashed.unwrap_or_default();
            is_whole &= hashed.is_some();
            texts += usize::from(is_text);
            joint = joint.rotate_left(23) ^ hash;
        }
        hashes.push(joint);
        // Most columns repeat a value at once.
        is_whole &= hashes.len() != 1 << 10 || hashes.iter().all_unique();
        Ok(if is_whole { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    hashes.sort_unstable();
    hashes.shrink_to_fit();
    let is_text = 2 * texts > hashes.len();
    Ok((is_whole && !hashes.is_empty() && hashes.windows(2).all(|pair| pair[0] != pair[1]))
        .then_some((hashes, is_text)))
}

/// Finds a table's keys: first its own, and then the other unique columns that are named as keys.
fn keys_of(database: &Connection, number: usize, table: &Table) -> Result<Vec<Key>> {
    let name = Name::of_table(&table.name);
    let declared = table.primary_key.iter().exactly_one().ok().and_then(|column| table.index_of(column));
    let names = Vec::from_iter(table.columns.iter().map(|column| Name::new(&column.name)));
    let own = (0..names.len()).filter(|&column| names[column].is_key_of(&name));
    // pandas writes the rows' numbers first, without a name.
    let first = usize::from(table.columns[0].name == "column_1").min(names.len() - 1);
    let mut keys = Vec::new();
    for column in declared
        .into_iter()
        .chain(own)
        .chain([first])
        .unique()
        .filter(|&column| table.columns[column].usage != Use::Excluded)
    {
        if let Some((hashes, is_text)) = unique_hashes(database, table, &[column])?
            && (is_text
                || declared == Some(column)
                || names[column].is_named_as_key()
                || names[column].is_key_of(&name)
                || names.len() == 1)
        {
            keys.push(Key { table: number, column, hashes, is_text, is_borrowed: false });
        }
    }
    Ok(keys)
}

impl Guess<'_> {
    fn try_value(&mut self, hash: u64) {
        // Some write 0 or -1 for no row.
        let is_placeholder = || [&b"0"[..], b"-1"].map(xxh3_64).contains(&hash);
        match self.key.hashes.binary_search(&hash) {
            Ok(index) => {
                self.hits += 1;
                self.found.insert(index as u32);
            }
            Err(_) if self.evidence > Evidence::Hint && is_placeholder() => return,
            Err(_) => {}
        }
        self.tries += 1;
    }

    fn is_alive(&self) -> bool {
        self.tries < MIN_TRIES || 2 * self.hits > self.tries
    }

    fn holds(&self) -> bool {
        let share = self.hits as f64 / self.tries.max(1) as f64;
        let has_many_texts = self.key.is_text && self.found.len() >= MIN_DISTINCT_TEXTS;
        let covers_key = self.found.len() >= 2 && 2 * self.found.len() > self.key.hashes.len();
        match self.evidence {
            Evidence::None => share >= MIN_UNNAMED_SHARE && has_many_texts,
            Evidence::Hint => share >= MIN_UNNAMED_SHARE && (has_many_texts || covers_key),
            // Texts do not meet by chance, so their table may lack more of them.
            _ => share >= MIN_NAMED_SHARE || (has_many_texts && self.is_alive()),
        }
    }
}

/// Returns the key that each of a table's `open` columns refers to, if any does.
fn references<'a>(
    database: &Connection,
    tables: &[Table],
    number: usize,
    open: &[usize],
    keys: &'a [(Key, [Name; 2])],
) -> Result<Vec<(usize, &'a Key)>> {
    let table = &tables[number];
    let table_name = Name::of_table(&table.name);
    let mut guesses = Vec::new();
    for &column in open {
        let name = Name::new(&table.columns[column].name);
        let is_own_key = keys.iter().any(|(key, _)| (key.table, key.column) == (number, column) && !key.is_borrowed);
        if is_own_key {
            continue;
        }
        for (key, [parent_name, key_name]) in
            keys.iter().filter(|(key, _)| !key.is_borrowed && (key.table, key.column) != (number, column))
        {
            let is_superior = key.table == number && name.names_a_superior();
            let evidence = if is_superior { Evidence::SameAsKey } else { name.evidence(parent_name, key_name) };
            let min_evidence = match () {
                () if key.table == number => Evidence::SameNoun,
                () if key.is_text => Evidence::None,
                () => Evidence::Hint,
            };
            if evidence >= min_evidence {
                guesses.push((
                    table_name.kinship(parent_name),
                    Guess { column, key, evidence, tries: 0, found: Default::default(), hits: 0 },
                ));
            }
        }
    }
    let columns = Vec::from_iter(guesses.iter().map(|(_, guess)| guess.column).dedup());
    if columns.is_empty() {
        return Ok(Vec::new());
    }
    let mut hashes = vec![None; table.columns.len()];
    let mut rows = 0;
    scan(database, table, &columns, |row| {
        for (index, &column) in columns.iter().enumerate() {
            hashes[column] = hash_of(row.get_ref(index)?);
        }
        guesses.retain_mut(|(_, guess)| {
            hashes[guess.column].inspect(|&(hash, _)| guess.try_value(hash));
            guess.is_alive() || guess.evidence > Evidence::Hint
        });
        rows += 1;
        Ok(if rows < SAMPLE_ROWS && !guesses.is_empty() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    // Of keys that are named alike, the one is meant that is named as its own table's, and then the one used most fully.
    let likelihood = |(kinship, guess): &&(usize, Guess)| {
        let parent = &tables[guess.key.table];
        let is_owner = Name::new(&parent.columns[guess.key.column].name).is_key_of(&Name::of_table(&parent.name));
        (
            guess.evidence,
            is_owner,
            *kinship,
            (guess.hits << 6) / guess.tries.max(1),
            (guess.found.len() << 20) / guess.key.hashes.len(),
        )
    };
    let best = |column: usize| {
        guesses.iter().filter(|(_, guess)| guess.column == column && guess.holds()).rev().max_by_key(likelihood)
    };
    Ok(columns.into_iter().filter_map(best).map(|(_, guess)| (guess.column, guess.key)).collect())
}

/// Adds the foreign keys of the columns that have none and are not `settled`, and returns them as `--key` would take
/// them. With `sets_primary_keys`, a table without one gets the key that was found.
pub(crate) fn infer(
    database: &Connection,
    tables: &mut [Table],
    settled: &[(usize, String)],
    sets_primary_keys: bool,
) -> Result<Vec<String>> {
    let read = Vec::from_iter((0..tables.len()).filter(|&number| tables[number].is_read));
    let mut keys = Vec::new();
    for &number in &read {
        let table = &tables[number];
        let names = |key: &Key| [Name::of_table(&table.name), Name::new(&table.columns[key.column].name)];
        keys.extend(
            keys_of(database, number, table)?
                .into_iter()
                .map(|key| (names(&key), key))
                .map(|(names, key)| (key, names)),
        );
    }
    for index in 0..keys.len() {
        let (own, [table, name]) = &keys[index];
        let is_lender = |(other, [other_table, other_name]): &(Key, [Name; 2])| {
            other.table != own.table
                && other_name.is_key_of(other_table)
                && name.evidence(other_table, other_name)
                    > name.evidence(table, &Name::new("")).max(Evidence::SameAsKey)
        };
        keys[index].0.is_borrowed = !name.is_key_of(table) && keys.iter().any(is_lender);
    }
    let mut inferred = Vec::new();
    for &number in &read {
        let table = &tables[number];
        let has_key = |table: &Table, column: usize| {
            table.foreign_keys.iter().flat_map(|key| &key.columns).any(|name| table.index_of(name) == Some(column))
        };
        let is_open = |&column: &usize| {
            table.columns[column].usage != Use::Excluded
                && !has_key(table, column)
                && !settled.contains(&(number, table.columns[column].name.clone()))
        };
        let open = Vec::from_iter((0..table.columns.len()).filter(is_open));
        for (column, key) in references(database, tables, number, &open, &keys)? {
            let parent = tables[key.table].name.clone();
            let column = tables[number].columns[column].name.clone();
            let parent_column = tables[key.table].columns[key.column].name.clone();
            inferred.push(format!("{}.{column}={parent}.{parent_column}", tables[number].name));
            tables[number].foreign_keys.push(ForeignKey {
                parent,
                columns: vec![column],
                parent_columns: vec![parent_column],
            });
        }

        let table = &mut tables[number];
        let own = keys
            .iter()
            .find(|(key, _)| key.table == number)
            .filter(|(key, [table, name])| !key.is_text || name.is_named_as_key() || name.is_key_of(table));
        let links = Vec::from_iter((0..table.columns.len()).take_while(|&column| has_key(table, column)));
        let key = match own {
            _ if !table.primary_key.is_empty() => continue,
            // A table that links others may happen to name each of the first's rows once.
            Some((key, _)) if links.len() < 2 || !links.contains(&key.column) => vec![key.column],
            _ if sets_primary_keys && links.len() >= 2 && unique_hashes(database, table, &links)?.is_some() => links,
            _ => continue,
        };
        key.iter().for_each(|&column| table.columns[column].is_key = true);
        if sets_primary_keys {
            table.primary_key = key.iter().map(|&column| table.columns[column].name.clone()).collect();
        }
    }
    Ok(inferred)
}
