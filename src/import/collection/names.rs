//! What the names of the files in a folder or an archive mean, as Spark, Hive, DuckDB and pyarrow write them.

use std::ffi::OsStr;
use std::fs::DirEntry;
use std::path::Path;

use percent_encoding::percent_decode_str;

use super::member::Member;
use crate::conventions::{mentions, words_of};
use crate::error::{Error, IoContext, Place, Result};
use crate::import::input::plain_name;

/// The advice for a folder whose files do not belong together.
pub(crate) const BY_NAME: &str = "--member NAME chooses the files to read";
/// What Hive calls the folder of the rows that have no value.
const NULL_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";
/// The kinds of table that keep a log beside their files, each with the folder of that and how a file's name there
/// ends.
const LOGGED_TABLES: [(&str, &str, &str); 6] = [
    ("a Delta", "_delta_log", ""),
    ("a Hudi", ".hoodie", ""),
    ("an Iceberg", "metadata", ".metadata.json"),
    ("a Paimon", "snapshot", "LATEST"),
    ("a Lance", "_versions", ".manifest"),
    ("a Spark stream's", "_spark_metadata", ""),
];

/// Whether a file is named as if it held only the header of other files.
pub(crate) fn is_named_as_header(path: &Path) -> bool {
    String::from_utf8_lossy(name_of(path)).to_lowercase().contains("header")
}

fn name_of(path: &Path) -> &[u8] {
    path.file_name().unwrap_or_default().as_encoded_bytes()
}

/// Whether a file has a number in its name, as `part-7.csv` does.
pub(crate) fn is_numbered(path: &Path) -> bool {
    name_of(&plain_name(path)).iter().any(u8::is_ascii_digit)
}

/// Whether two files are named like parts of one: by the same first word, or as `split` names `xaa` and `xab`.
pub(crate) fn are_named_alike(first: &Path, second: &Path) -> bool {
    let [first, second] = [first, second].map(name_of);
    words_of(first).first() == words_of(second).first() || (first.len() == second.len() && first[..1] == second[..1])
}

/// Refuses a folder that is, or is a part of, a table whose log says which of its files and rows still count.
pub(crate) fn refuse_logged_table(folder: &Path) -> Result<()> {
    for table in folder.canonicalize().while_trying("open", folder)?.ancestors() {
        let has_log = |&&(_, log, ending): &&(&str, &str, &str)| {
            let is_part = |entry: DirEntry| name_of(&entry.path()).ends_with(ending.as_bytes());
            table.join(log).read_dir().is_ok_and(|entries| ending.is_empty() || entries.flatten().any(is_part))
        };
        if let Some((kind, ..)) = LOGGED_TABLES.iter().find(has_log) {
            return Err(logged(folder, kind));
        }
        let name = name_of(table);
        if !name.contains(&b'=') && name != b"data" && !name.starts_with(b"bucket-") {
            break;
        }
    }
    Ok(())
}

/// Does the same by the name of one of its files.
pub(super) fn refuse_logged_member(member: &Member) -> Result<()> {
    let has_part = |is_wanted: &dyn Fn(&str) -> bool| member.name.iter().any(|part| is_wanted(&part.to_string_lossy()));
    let is_of_log = |&&(_, log, ending): &&(&str, &str, &str)| {
        has_part(&|part| part == log) && name_of(&member.name).ends_with(ending.as_bytes())
    };
    let kind = LOGGED_TABLES.iter().find(is_of_log).map(|&(kind, ..)| kind);
    let kind = kind.or(has_part(&|part| part.starts_with("delete_delta_")).then_some("a Hive ACID"));
    kind.map_or(Ok(()), |kind| Err(logged(&member.path, kind)))
}

fn logged(path: &Path, kind: &str) -> Error {
    Error::bad_file(
        path,
        Place::File,
        format!("this is {kind} table, whose files may hold deleted rows; save it as plain Parquet"),
    )
}

/// Whether a file is, or lies in, one that is hidden or only marks something.
pub(crate) fn is_hidden(name: &Path) -> bool {
    let last = name.iter().count().saturating_sub(1);
    name.iter().map(OsStr::to_string_lossy).enumerate().any(|(at, part)| {
        let is_column = at < last && part.contains('=');
        part.starts_with('.')
            || (part.starts_with('_') && !is_column)
            || part.ends_with(".crc")
            || part.ends_with("$folder$")
    })
}

/// Whether a file or a folder above it has a word of the list in its name.
pub(super) fn mentions_in_path(name: &Path, list: &str) -> bool {
    name.iter().map(OsStr::as_encoded_bytes).any(|part| !part.contains(&b'=') && mentions(part, list))
}

/// Returns the name and the value of each column that the `key=value` folders above a file give.
pub(crate) fn partition_of(name: &Path) -> Vec<[Vec<u8>; 2]> {
    let decoded = |text: &str| if text == NULL_VALUE { Vec::new() } else { percent_decode_str(text).collect() };
    let column =
        |folder: &OsStr| folder.to_string_lossy().split_once('=').map(|(key, value)| [key, value].map(decoded));
    name.parent().into_iter().flatten().filter_map(column).collect()
}
