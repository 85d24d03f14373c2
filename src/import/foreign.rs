//! Recognises files that are no graph, or are in a format that we do not read, and says what to do with them.

use super::encoding::unmarked_utf16;
use super::source::lines;
use crate::error::excerpt;

/// The advice for most containers of data.
const AS_TABLE: &str = "save its edges as CSV or Parquet";

/// Whether the start of a file is not text in any encoding that we read.
pub(super) fn is_binary(head: &[u8]) -> bool {
    let start = &head[..head.len().min(4096)];
    let is_control = |byte: &&u8| **byte < 0x20 && !byte.is_ascii_whitespace();
    let is_wide_text = encoding_rs::Encoding::for_bom(start).is_some() || unmarked_utf16(start).is_some();
    // Ids may hold control characters, and what we write of them must be read back.
    let is_utf8 = match str::from_utf8(start) {
        Ok(_) => true,
        // Only the last character is cut short.
        Err(fault) => fault.error_len().is_none(),
    };
    let has_many_controls = !is_utf8 && start.iter().filter(is_control).count() > start.len() / 16 + 1;
    !is_wide_text && (start.contains(&0) || has_many_controls)
}

/// A kind of file that its first bytes give away.
struct Signature {
    magic: &'static [u8],
    kind: &'static str,
    advice: &'static str,
}

const fn signature(magic: &'static [u8], kind: &'static str, advice: &'static str) -> Signature {
    Signature { magic, kind, advice }
}

/// The binary files that users give by mistake.
const SIGNATURES: [Signature; 20] = [
    signature(b"PK\x03\x04", "a zip archive, a spreadsheet or numpy's .npz", "unpack it, or save it as CSV"),
    signature(b"\xd0\xcf\x11\xe0", "a spreadsheet", "save it as CSV"),
    signature(b"7z\xbc\xaf", "a 7-Zip archive", "unpack it first"),
    signature(b"Rar!\x1a", "a RAR archive", "unpack it first"),
    signature(b"\x04\x22\x4d\x18", "compressed with LZ4", "unpack it first"),
    signature(b"\x93NUMPY", "a numpy array", "save it with numpy.savetxt"),
    signature(b"\x80\x04\x95", "a Python pickle", AS_TABLE),
    signature(b"\x80\x05\x95", "a Python pickle", AS_TABLE),
    signature(b"ARROW1\0", "an Arrow or Feather file", AS_TABLE),
    signature(b"\x89HDF", "an HDF5 file", AS_TABLE),
    signature(b"MATLAB 5", "a MATLAB file", "save the matrix as Matrix Market"),
    signature(b"RDX3\nX\n", "R's data", "save its edges with write.csv"),
    signature(b"X\n\0\0\0", "R's data", "save its edges with write.csv"),
    signature(b"%PDF-", "a PDF document", "a graph or a table belongs here"),
    signature(b"\x89PNG", "a PNG image", "a graph or a table belongs here"),
    signature(b"\xff\xd8\xff", "a JPEG image", "a graph or a table belongs here"),
    signature(b"SQLite format 3", "a SQLite database", "a table belongs here"),
    signature(b"\x89OCG", "a graph file", "a table belongs here"),
    signature(b"\x89OCS", "a search store", "`search`, `near`, `info` and `verify` read it, from its own file"),
    signature(b"\x89OCL", "a level file of a work folder", "give the graph itself"),
];

/// Says what a file is and what to do with it, if its first bytes show that it cannot be read as text.
pub(super) fn describe_by_magic(head: &[u8]) -> Option<String> {
    if let Some(known) = SIGNATURES.iter().find(|known| head.starts_with(known.magic)) {
        Some(format!("{}; {}", known.kind, known.advice))
    } else if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        Some("UTF-32 text; save it as UTF-8".into())
    } else if head.get(257..262) == Some(b"ustar") {
        Some("a tar archive; unpack it first".into())
    } else {
        None
    }
}

/// How texts in other formats begin, in lower case.
const OPENINGS: [(&str, &str); 13] = [
    ("nodedef>", "GDF"),
    ("leda.graph", "LEDA"),
    ("(tlp ", "Tulip"),
    ("(mclheader", "MCL's matrix"),
    ("*node data", "VNA"),
    (">>graph6<<", "graph6"),
    (">>sparse6<<", "sparse6"),
    ("@prefix ", "RDF's Turtle"),
    ("@base <", "RDF's Turtle"),
    ("format-version:", "OBO"),
    ("%yaml", "YAML"),
    ("##fileformat=", "VCF"),
    ("33d32945 stp", "SteinLib's STP"),
];
/// The endings of texts in other formats that can pass for tables.
const ENDINGS: [(&str, &str); 14] = [
    ("g6", "graph6"),
    ("s6", "sparse6"),
    ("hgr", "hMETIS's hypergraph"),
    ("mci", "MCL's matrix"),
    ("cnf", "a formula in DIMACS's CNF"),
    ("tsp", "TSPLIB"),
    ("tgf", "the Trivial Graph Format"),
    ("gfa", "GFA"),
    ("ttl", "RDF's Turtle"),
    ("yaml", "YAML"),
    ("yml", "YAML"),
    ("sql", "SQL"),
    ("md", "Markdown"),
    ("mmd", "Mermaid"),
];
/// How the first statement of a dump begins, in lower case.
const SQL_STATEMENTS: [&str; 8] = [
    "create table ",
    "drop table ",
    "insert into ",
    "begin transaction;",
    "begin;",
    "pragma foreign_keys",
    "/*!",
    "set statement_timeout",
];

fn unsupported(format: &str) -> String {
    format!("{format}, which is not supported; save the graph as an edge list, GraphML or GML")
}

/// Says what a text is by its lower-case ending, if that is another format's.
pub(super) fn describe_by_ending(ending: &str) -> Option<String> {
    let (_, format) = ENDINGS.iter().find(|(known, _)| *known == ending)?;
    Some(format!("by its name {}, or give --format edgelist if it is one", unsupported(format)))
}

/// If each line is a setting such as `key = value`, returns advice that names the files among the values.
fn files_named_by_settings(start: &str) -> Option<String> {
    let is_setting_or_data = |line: &&str| !line.is_empty() && !line.starts_with(['#', '!', ';', '[']);
    let is_key = |key: &str| key.chars().all(|character| character.is_alphanumeric() || "._-".contains(character));
    // The last line of the start may be cut short.
    let settings =
        start.split_inclusive('\n').filter(|line| line.ends_with('\n')).map(str::trim).filter(is_setting_or_data);
    let settings: Vec<_> =
        settings.map(|line| line.split_once('=').filter(|(key, _)| is_key(key.trim()))).collect::<Option<_>>()?;
    let names_a_file = |key: &str| key.trim().ends_with("file") || key.trim().ends_with("graph");
    let files = settings.iter().filter(|(key, _)| names_a_file(key)).map(|(_, value)| excerpt(value.trim().as_bytes()));
    let files = Vec::from_iter(files.take(3)).join(" or ");
    let advice = if files.is_empty() { files } else { format!("; give the file that holds the edges: {files}") };
    (settings.len() > 1).then_some(advice)
}

/// Says what a text is and what to do with it, if it would otherwise be misread as a table.
pub(super) fn describe_text(start: &str) -> Option<String> {
    let original = start;
    let start = &start.to_lowercase();
    let starts_with_any = |prefixes: &[&str]| prefixes.iter().any(|prefix| start.starts_with(prefix));
    let without_spaces: String = start.split_whitespace().take(8).collect();
    let is_triple = |line: &[u8]| line.starts_with(b"<") && line.trim_ascii_end().ends_with(b" .");
    if starts_with_any(&["<!doctype html", "<html", "<head>"]) {
        return Some("an HTML page, most likely the error page of a failed download".into());
    }
    if starts_with_any(&["version https://git-lfs"]) {
        return Some("a Git LFS pointer; fetch the file with `git lfs pull`".into());
    }
    if lines(start.as_bytes()).next().is_some_and(|(_, line)| is_triple(line)) {
        return Some(
            "RDF triples; `--format edgelist --source 1 --target 3 --weight none` links subjects and objects".into(),
        );
    }
    if let Some(files) = files_named_by_settings(original) {
        return Some(format!("a list of settings, and no graph{files}"));
    }
    let has_statement = |line: &str| SQL_STATEMENTS.iter().any(|statement| line.starts_with(statement));
    let format = if starts_with_any(&["<?xml", "<gexf"]) {
        if start.contains("<gexf") { "GEXF" } else { "XML" }
    } else if start
        .lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with("-- ") && line.trim() != "--")
        .is_some_and(has_statement)
    {
        return Some("an SQL dump; load it into its database, and save the edges as CSV or SQLite".into());
    } else if ["{\"", "[{", "[["].iter().any(|opening| without_spaces.starts_with(opening)) {
        "JSON"
    } else if let Some((_, format)) = OPENINGS.iter().find(|(opening, _)| start.starts_with(opening)) {
        format
    } else if start.split_whitespace().next() == Some("dl") && without_spaces.starts_with("dln=") {
        "UCINET's DL"
    } else {
        return None;
    };
    Some(unsupported(format))
}
