//! Lists the shards in a folder, as Spark, Hive, DuckDB and pyarrow write them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::compression::plain_name;
use super::source::PartitionValue;
use crate::error::{Error, IoContext, Place, Result};

/// What Hive calls the folder of the rows that have no value.
const NULL_VALUE: &str = "__HIVE_DEFAULT_PARTITION__";

/// One file of an edge list.
pub(super) struct Shard {
    pub(super) path: PathBuf,
    /// The columns that the `key=value` folders above it give.
    pub(super) partition: Vec<PartitionValue>,
}

/// Whether a file is named as if it held only the header of other files.
pub(super) fn is_named_as_header(path: &Path) -> bool {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase().contains("header")
}

/// Lists the files in a folder and in those below it, in the order of their names. All must have the same ending.
pub(super) fn shards_in(folder: &Path) -> Result<Vec<Shard>> {
    let mut shards = Vec::new();
    let mut visited = BTreeSet::new();
    let mut pending = vec![Shard { path: folder.to_owned(), partition: Vec::new() }];
    while let Some(Shard { path, partition }) = pending.pop() {
        if !path.is_dir() {
            shards.push(Shard { path, partition });
        } else if visited.insert(path.canonicalize().while_trying("open", &path)?) {
            pending.extend(entries_of(&path, &partition)?.into_iter().rev());
        }
    }
    let Some(first) = shards.first() else {
        return Err(Error::bad_file(folder, Place::File, "this folder has no files but markers and hidden ones"));
    };
    match shards.iter().find(|shard| ending_of(&shard.path) != ending_of(&first.path)) {
        Some(other) => {
            let cause = format!("its ending is not that of {}; give the shards by name", first.path.display());
            Err(Error::bad_file(&other.path, Place::File, cause))
        }
        None => Ok(shards),
    }
}

/// A file's extension without that of a compressor. One that only numbers the file is none.
fn ending_of(path: &Path) -> String {
    let extension = plain_name(path).extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if extension.bytes().all(|byte| byte.is_ascii_digit()) { String::new() } else { extension }
}

/// Lists what a folder holds but markers and hidden files, by name.
fn entries_of(folder: &Path, partition: &[PartitionValue]) -> Result<Vec<Shard>> {
    let mut entries = Vec::new();
    for entry in std::fs::read_dir(folder).while_trying("open", folder)? {
        let path = entry.while_trying("read", folder)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if name == "_delta_log" {
            let cause = "this is a Delta table, whose files may hold deleted rows; save it as plain Parquet";
            return Err(Error::bad_file(folder, Place::File, cause));
        }
        let column = name.split_once('=').filter(|_| path.is_dir());
        let is_marker =
            (name.starts_with('_') && column.is_none()) || name.ends_with(".crc") || name.ends_with("$folder$");
        if name.starts_with('.') || is_marker {
            continue;
        }
        let mut partition = partition.to_vec();
        partition.extend(column.map(|(key, value)| PartitionValue {
            key: percent_decode_str(key).collect(),
            value: if value == NULL_VALUE { Vec::new() } else { percent_decode_str(value).collect() },
        }));
        entries.push(Shard { path, partition });
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}
