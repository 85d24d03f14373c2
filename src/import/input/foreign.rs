//! Recognises files that are no graph, or are in a format that we do not read, and says what to do with them.

use super::lines::data_lines;
use super::source::Source;
use crate::conventions::lists;
use crate::error::{Error, excerpt};

/// How much of a text's start is searched for the keywords of a format.
const START_BYTES: usize = 16 << 10;
/// The first bytes of the binary files that users give by mistake, and what those are.
const SIGNATURES: &[(&[&[u8]], &str)] = &[
    (&[b"PK\x03\x04"], "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (&[b"\xd0\xcf\x11\xe0"], "a spreadsheet; save it as CSV"),
    (&[b"7z\xbc\xaf", b"Rar!\x1a", b"\x04\x22\x4d\x18"], "packed by 7-Zip, RAR or LZ4; unpack it first"),
    (&[b"\x93NUMPY"], "a numpy array; save it with numpy.savetxt"),
    (&[b"\x80\x04\x95", b"\x80\x05\x95"], "a Python pickle; save its edges as CSV or Parquet"),
    (&[b"ARROW1\0", b"\x89HDF"], "an Arrow, Feather or HDF5 file; save its edges as CSV or Parquet"),
    (&[b"MATLAB 5"], "a MATLAB file; save the matrix as Matrix Market"),
    (&[b"RDX3\nX\n", b"X\n\0\0\0"], "R's data; save its edges with write.csv"),
    (
        &[b"%PDF-", b"\x89PNG", b"\xff\xd8\xff"],
        "a PDF document, or a PNG or JPEG image; a graph or a table belongs here",
    ),
    (&[b"\xff\xfe\0\0", b"\0\0\xfe\xff"], "UTF-32 text; save it as UTF-8"),
    (&[b"SQLite format 3"], "a SQLite database; a table belongs here"),
    (&[b"\x89OCG"], "a graph file; a table belongs here"),
    (&[b"\x89OCS"], "a search store; `search`, `near`, `info` and `verify` read it, from its own file"),
    (&[b"\x89OCL"], "a level file of a work folder; give the graph itself"),
];
/// The other formats of text: the name of each, how it begins, and the endings under which it could pass for a table.
const TEXT_FORMATS: &[(&str, &[&str], &str)] = &[
    ("XML", &["<?xml"], ""),
    ("GDF", &["nodedef>"], ""),
    ("LEDA", &["leda.graph"], ""),
    ("Tulip", &["(tlp "], ""),
    ("MCL's matrix", &["(mclheader"], "mci"),
    ("gSpan", &["t # "], ""),
    ("VNA", &["*node data"], ""),
    ("graph6 or sparse6", &[">>graph6<<", ">>sparse6<<"], "g6 s6"),
    ("RDF's Turtle", &["@prefix ", "@base <"], "ttl"),
    ("OBO", &["format-version:"], ""),
    ("YAML", &["%yaml"], "yaml yml"),
    ("VCF or GFA", &["##fileformat="], "gfa"),
    ("SteinLib's STP or TSPLIB", &["33d32945 stp"], "tsp"),
    ("hMETIS's hypergraph", &[], "hgr"),
    ("a formula in DIMACS's CNF", &[], "cnf"),
    ("the Trivial Graph Format", &[], "tgf"),
    ("SQL", &[], "sql"),
    ("Markdown or Mermaid", &[], "md mmd"),
];
/// How the first statement of a dump begins.
const SQL_STATEMENTS: &str =
    "create table ,drop table ,insert into ,begin transaction;,begin;,pragma foreign_keys,/*!,set statement_timeout";
const UNSUPPORTED: &str = "which is not supported; save the graph as an edge list, GraphML or GML";

/// Returns the error for a file of a kind that cannot be read here.
pub(crate) fn this_is(source: &Source, kind: &str) -> Error {
    source.origin.error(format!("this is {kind}"))
}

/// Whether the start of a file has a zero byte, and no byte-order mark that would explain it.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    head[..head.len().min(4096)].contains(&0) && encoding_rs::Encoding::for_bom(head).is_none()
}

/// Whether a file starts like a tar archive, POSIX's or GNU's.
pub(crate) fn is_tar(head: &[u8]) -> bool {
    head.get(257..).is_some_and(|magic| magic.starts_with(b"ustar\0") || magic.starts_with(b"ustar  \0"))
}

/// Returns the start of a text, without leading white space.
pub(crate) fn start_of(head: &[u8]) -> String {
    String::from_utf8_lossy(&head[..head.len().min(START_BYTES)]).trim_start().to_owned()
}

/// Says what a file is and what to do with it, if its first bytes show that it cannot be read as text.
pub(crate) fn describe_by_magic(head: &[u8]) -> Option<&'static str> {
    let known = SIGNATURES.iter().find(|(magics, _)| magics.iter().any(|magic| head.starts_with(magic)));
    known.map(|&(_, kind)| kind).or(is_tar(head).then_some("a tar archive; unpack it first"))
}

/// Says what a text is by its lower-case ending, if that is another format's.
pub(crate) fn describe_by_ending(ending: &str) -> Option<String> {
    let (format, ..) = TEXT_FORMATS.iter().find(|(.., endings)| !ending.is_empty() && lists(endings, ending))?;
    Some(format!("by its name {format}, {UNSUPPORTED}, or give --format edgelist if it is one"))
}

/// If each line is a setting such as `key = value`, says so and names the files among the values.
fn describe_settings(start: &str) -> Option<String> {
    let is_key = |key: &str| key.chars().all(|character| character.is_alphanumeric() || "._-".contains(character));
    // The last line of the start may be cut short.
    let lines = start.rsplit_once('\n')?.0.lines().map(str::trim);
    let settings = lines.filter(|line| !line.is_empty() && !line.starts_with(['#', '!', ';', '[']));
    let settings = settings.map(|line| line.split_once('=').map(|(key, value)| (key.trim(), value.trim())));
    let settings: Vec<_> = settings.map(|setting| setting.filter(|(key, _)| is_key(key))).collect::<Option<_>>()?;
    let files = settings.iter().filter(|(key, _)| key.ends_with("file") || key.ends_with("graph"));
    let files = Vec::from_iter(files.take(3).map(|(_, value)| excerpt(value.as_bytes()))).join(" or ");
    let advice = if files.is_empty() { files } else { format!("; give the file that holds the edges: {files}") };
    (settings.len() > 1).then(|| format!("a list of settings, and no graph{advice}"))
}

/// Whether a text begins like a JSON document, maybe below a comment.
pub(crate) fn is_json(head: &[u8]) -> bool {
    let mut start = data_lines(head).flatten().filter(|byte| !byte.is_ascii_whitespace());
    matches!((start.next(), start.next()), (Some(b'{'), Some(b'"')) | (Some(b'['), Some(b'{' | b'[')))
}

/// Says what a text is and what to do with it, if it would otherwise be misread as a table.
pub(crate) fn describe_text(head: &[u8]) -> Option<String> {
    let original = start_of(head);
    let start = original.to_lowercase();
    let opens_with = |openings: &[&str]| openings.iter().any(|opening| start.starts_with(opening));
    let without_spaces: String = start.split_whitespace().take(8).collect();
    let statement = start.lines().find(|line| !matches!(line.trim(), "" | "--") && !line.starts_with("-- "));
    let format = if opens_with(&["<!doctype html", "<html", "<head>"]) {
        return Some("an HTML page, most likely the error page of a failed download".into());
    } else if opens_with(&["version https://git-lfs"]) {
        return Some("a Git LFS pointer; fetch the file with `git lfs pull`".into());
    } else if SQL_STATEMENTS.split(',').any(|opening| statement.is_some_and(|line| line.starts_with(opening))) {
        return Some("an SQL dump; load it into its database, and save the edges as CSV or SQLite".into());
    } else if is_json(head) {
        return Some("one JSON document; a table or JSON Lines belongs here".into());
    } else if start.split_whitespace().next() == Some("dl") && without_spaces.starts_with("dln=") {
        "UCINET's DL"
    } else if let Some((format, ..)) = TEXT_FORMATS.iter().find(|(_, openings, _)| opens_with(openings)) {
        format
    } else {
        return describe_settings(&original);
    };
    Some(format!("{format}, {UNSUPPORTED}"))
}
