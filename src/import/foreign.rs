//! Recognises files that are no graph, or are in a format that we do not read, and says what to do with them.

use super::encoding::unmarked_utf16;
use super::source::lines;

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

/// Says what a text is and what to do with it, if it would otherwise be misread as a table. `start` is in lower
/// case.
pub(super) fn describe_text(start: &str) -> Option<String> {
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
    let format = if starts_with_any(&["<?xml", "<gexf"]) {
        if start.contains("<gexf") { "GEXF" } else { "XML" }
    } else if ["{\"", "[{", "[["].iter().any(|opening| without_spaces.starts_with(opening)) {
        "JSON"
    } else if starts_with_any(&["nodedef>"]) {
        "GDF"
    } else if starts_with_any(&["leda.graph"]) {
        "LEDA"
    } else if starts_with_any(&["(tlp "]) {
        "Tulip"
    } else if start.split_whitespace().next() == Some("dl") && without_spaces.starts_with("dln=") {
        "UCINET's DL"
    } else {
        return None;
    };
    Some(format!("{format}, which is not supported; save the graph as an edge list, GraphML or GML"))
}
