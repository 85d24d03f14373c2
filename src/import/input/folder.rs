//! Lists the shards in a folder, as Spark, Hive, DuckDB and pyarrow write them.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::compression::{ending_of, plain_name};
use crate::conventions::{mentions, words_of};
use crate::error::{Error, IoContext, Place, Result};

/// The advice for a folder whose files do not belong together.
pub(crate) const BY_NAME: &str = "give the shards by name";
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
/// Words in the names of files that hold edges, nodes, and other things about a graph.
const EDGE_WORDS: &str = "edge edges edgelist link links arcs relationships rels";
const NODE_WORDS: &str = "nodes nodelist vertices";
const OTHER_WORDS: &str = "clusters clustering communities labels truth features attributes readme license";

/// One file of an edge list.
pub(crate) struct Shard {
    pub(crate) path: PathBuf,
    /// The name and the value of each column that the `key=value` folders above it give.
    pub(crate) partition: Vec<[Vec<u8>; 2]>,
}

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
            let cause = format!("this is {kind} table, whose files may hold deleted rows; save it as plain Parquet");
            return Err(Error::bad_file(folder, Place::File, cause));
        }
        let name = name_of(table);
        if !name.contains(&b'=') && name != b"data" && !name.starts_with(b"bucket-") {
            break;
        }
    }
    Ok(())
}

/// Leaves out the lists of nodes beside files that are named as edges, and refuses any other file named as no edges.
fn without_other_tables(folder: &Path, mut shards: Vec<Shard>) -> Result<(Vec<Shard>, usize)> {
    let has_word = |shard: &Shard, list: &str| {
        let parts = shard.path.strip_prefix(folder).unwrap_or(&shard.path).iter().map(OsStr::as_encoded_bytes);
        parts.filter(|part| !part.contains(&b'=')).any(|part| mentions(part, list))
    };
    let is_named = |shard: &Shard, list: &str| has_word(shard, list) && !has_word(shard, EDGE_WORDS);
    let names_edges = shards.iter().any(|shard| has_word(shard, EDGE_WORDS));
    let node_lists = shards.extract_if(.., |shard| names_edges && is_named(shard, NODE_WORDS)).count();
    let is_other = |shard: &&Shard| is_named(shard, NODE_WORDS) || is_named(shard, OTHER_WORDS);
    match shards.iter().find(is_other) {
        Some(other) if shards.iter().any(|shard| !is_other(&shard)) => {
            Err(Error::bad_file(&other.path, Place::File, format!("by its name this holds no edges; {BY_NAME}")))
        }
        _ => Ok((shards, node_lists)),
    }
}

/// Lists the files in a folder and in those below it, in the order of their names. All must have the same ending.
///
/// Also returns how many lists of nodes it has left out.
pub(crate) fn shards_in(folder: &Path) -> Result<(Vec<Shard>, usize)> {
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
    let (shards, node_lists) = without_other_tables(folder, shards)?;
    // An ending that only numbers the file is none.
    let ending =
        |shard: &Shard| Some(ending_of(&shard.path)).filter(|ending| !ending.bytes().all(|byte| byte.is_ascii_digit()));
    let Some(first) = shards.first() else {
        return Err(Error::bad_file(folder, Place::File, "this folder has no files but markers and hidden ones"));
    };
    if let Some(other) = shards.iter().find(|shard| ending(shard) != ending(first)) {
        let cause = format!("its ending is not that of {}; {BY_NAME}", first.path.display());
        return Err(Error::bad_file(&other.path, Place::File, cause));
    }
    Ok((shards, node_lists))
}

/// Lists what a folder holds but markers and hidden files, by name.
fn entries_of(folder: &Path, partition: &[[Vec<u8>; 2]]) -> Result<Vec<Shard>> {
    refuse_logged_table(folder)?;
    let mut entries = Vec::new();
    for entry in std::fs::read_dir(folder).while_trying("open", folder)? {
        let path = entry.while_trying("read", folder)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if name.starts_with("delete_delta_") {
            let cause = "this is a Hive ACID table, whose files may hold deleted rows; save it as plain Parquet";
            return Err(Error::bad_file(folder, Place::File, cause));
        }
        let column = name.split_once('=').filter(|_| path.is_dir());
        let is_marker =
            (name.starts_with('_') && column.is_none()) || name.ends_with(".crc") || name.ends_with("$folder$");
        if name.starts_with('.') || is_marker {
            continue;
        }
        let mut partition = partition.to_vec();
        let decoded = |text: &str| if text == NULL_VALUE { Vec::new() } else { percent_decode_str(text).collect() };
        partition.extend(column.map(|(key, value)| [key, value].map(decoded)));
        entries.push(Shard { path, partition });
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}
