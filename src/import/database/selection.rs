//! Chooses the tables and columns to read: by `--include` and `--exclude`, and without those named like secrets.

use super::schema::{Table, Use};
use crate::conventions::{lists, singular, words_of_name};
use crate::error::{Error, Result, excerpt};
use crate::import::options::ReadOptions;

/// A name that holds one of these, however it is cut into words, is a secret's.
const SECRET_PARTS: &str = "password passwd passphrase passcode passhash pwhash credential mnemonic";
/// So is a name with a word that ends in one of these, as `authtoken` does.
const SECRET_ENDINGS: &str = "secret token pwd otp jwt cvv cvc";
/// These are secrets alone, and after one of [`OWNERS`] or before one of [`FORMS`]. A boarding pass is none.
const SHORT_SECRETS: &str = "pass pw pin salt";
const OWNERS: &str = "user admin login db smtp hashed encrypted card";
const FORMS: &str = "hash digest salt word";
/// Keys and codes for these purposes are secrets. A sort key or a postal code is none.
const PURPOSES: &str = "api access auth private priv secret session signing encryption activation reset recovery \
    backup verification security mfa ssh";

/// Cuts a name into words, without digits and in the singular.
fn words_of(name: &str) -> Vec<String> {
    words_of_name(&name.replace(|letter: char| !letter.is_alphabetic(), " "))
        .iter()
        .map(|word| singular(word))
        .collect()
}

/// Tells whether a column is named like a secret. One with a name that says nothing is known by its table's.
fn is_secret(table: &str, column: &str) -> bool {
    let mut words = words_of(column);
    if matches!(&words[..], [only] if lists("key code value hash digest", only)) {
        words.splice(..0, words_of(table));
    }
    let joined = words.concat();
    let is_short_secret = |short: &str| {
        joined == short
            || OWNERS.split(' ').any(|owner| joined.ends_with(&format!("{owner}{short}")))
            || words.windows(2).any(|pair| pair[0] == short && lists(FORMS, &pair[1]))
    };
    let is_for = |purpose: &str| ["key", "code"].iter().any(|kind| joined.contains(&format!("{purpose}{kind}")));
    let is_reference = words.last().is_some_and(|last| last == "id");
    !is_reference
        && (SECRET_PARTS.split(' ').any(|part| joined.contains(part))
            || words.iter().any(|word| SECRET_ENDINGS.split(' ').any(|ending| word.ends_with(ending)))
            || SHORT_SECRETS.split(' ').any(is_short_secret)
            || PURPOSES.split(' ').any(is_for))
}

fn is_among(names: &[String], name: &str) -> bool {
    names.iter().any(|listed| listed.eq_ignore_ascii_case(name))
}

/// Says of each table whether it is read, and of each column how it is used.
pub(super) fn select(tables: &mut [Table], ReadOptions { include, exclude, .. }: &ReadOptions) -> Result<()> {
    check_names(tables, include, exclude)?;
    let takes_all = !tables.iter().any(|table| is_among(include, &table.name));
    for table in tables.iter_mut() {
        let is_whole = (takes_all || is_among(include, &table.name)) && !is_among(exclude, &table.name);
        for column in &mut table.columns {
            column.usage = match format!("{}.{}", table.name, column.name) {
                name if is_among(include, &name) => Use::Included,
                name if is_among(exclude, &name) => Use::Excluded,
                _ if is_secret(&table.name, &column.name) => Use::Secret,
                _ if is_whole => Use::Text,
                _ => Use::KeyOnly,
            };
        }
        table.is_read = is_whole || table.columns.iter().any(|column| column.usage == Use::Included);
    }
    Ok(())
}

/// Hides each column that refers to a hidden one.
pub(super) fn hide_copies(tables: &mut [Table]) {
    while let Some((table, column)) = copy_of_hidden_column(tables) {
        tables[table].columns[column].usage = Use::Secret;
    }
}

/// Lists each `TABLE` and each `TABLE.COLUMN`.
fn all_names(tables: &[Table]) -> Vec<String> {
    let columns =
        tables.iter().flat_map(|table| table.columns.iter().map(|column| format!("{}.{}", table.name, column.name)));
    tables.iter().map(|table| table.name.clone()).chain(columns).collect()
}

/// Makes the error for a flag's `name` that is no such `thing`.
pub(super) fn unknown_name(flag: &str, name: &str, thing: &str, tables: &[Table]) -> Error {
    let nearest = all_names(tables).into_iter().min_by_key(|known| strsim::osa_distance(known, name));
    let hint = nearest.map_or(String::new(), |known| format!("; the nearest is {}", excerpt(known.as_bytes())));
    Error::BadOptions(format!("{flag} {} names no {thing}{hint}", excerpt(name.as_bytes())))
}

/// Refuses a name that the database lacks, or that is both included and excluded.
fn check_names(tables: &[Table], include: &[String], exclude: &[String]) -> Result<()> {
    let known = all_names(tables);
    for (flag, names) in [("--include", include), ("--exclude", exclude)] {
        if let Some(name) = names.iter().find(|name| !is_among(&known, name)) {
            return Err(unknown_name(flag, name, "TABLE or TABLE.COLUMN", tables));
        }
    }
    match include.iter().find(|name| is_among(exclude, name)) {
        Some(name) => Err(Error::BadOptions(format!("{} is both included and excluded", excerpt(name.as_bytes())))),
        None => Ok(()),
    }
}

/// Finds a column that would show the values of a hidden one, since it refers to that. Gives its table and its index.
fn copy_of_hidden_column(tables: &[Table]) -> Option<(usize, usize)> {
    tables.iter().enumerate().find_map(|(number, table)| {
        table.foreign_keys.iter().find_map(|key| {
            let parent = key.find_parent(tables)?;
            let mut pairs = key.columns.iter().zip(key.referenced_columns(parent));
            let (column, _) = pairs.find(|(column, original)| {
                parent.usage(original).is_hidden() && matches!(table.usage(column), Use::Text | Use::KeyOnly)
            })?;
            Some((number, table.index_of(column)?))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn secrets_are_known_by_their_names() {
        let secrets = "password password_hash PasswordSalt hashedPassword passwd pwd user_pass pass_hash pw salt PIN \
            token refresh_tokens AccessToken authtoken APIKey api_key privateKey client_secret totp_seed \
            session_key recovery_codes user_activation_key credentials card_cvv pass_hashes";
        for name in secrets.split(' ') {
            assert!(is_secret("users", name), "{name}");
        }
        let others = "name secretary passenger passport boarding_pass compass key code value hash commit_hash \
            sort_key postal_code keyword token_id tokenizer basalt shipping author address footprint";
        for name in others.split(' ') {
            assert!(!is_secret("users", name), "{name}");
        }
        assert!(is_secret("authtoken_token", "key") && is_secret("api_keys", "value") && !is_secret("tokens", "name"));
    }
}
