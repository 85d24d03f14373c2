//! What the names of an edge list's columns mean.

/// Pairs of names for an edge's two ends, likeliest first. A pair may share a suffix, as in `from_user` and
/// `to_user`.
const END_NAMES: [[&str; 2]; 19] = [
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["from", "to"],
    ["u", "v"],
    ["origin", "destination"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["parent", "child"],
    ["id", "parentid"],
    ["subject", "object"],
    ["start", "end"],
    ["head", "tail"],
    ["von", "nach"],
    ["quelle", "ziel"],
];
/// How many of the first `END_NAMES` are trusted most. The later ones may name something else, such as times.
const LIKELY_END_NAMES: usize = 8;
/// The suffixes that a pair of `END_NAMES` may share.
const END_SUFFIXES: [&str; 13] =
    ["", "id", "node", "nodeid", "vertex", "name", "url", "user", "userid", "page", "address", "stationid", "station"];
/// Stems that name both ends when a pair of `STEM_SUFFIXES` follows. R's defaults are among them.
const END_STEMS: [&str; 19] = [
    "node", "vertex", "id", "user", "protein", "gene", "name", "v", "x", "var", "col", "column", "author", "item",
    "person", "word", "actor", "entity", "page",
];
/// Pairs of suffixes that tell the two ends apart, as in `node1` and `node2`.
const STEM_SUFFIXES: [[&str; 2]; 5] = [["1", "2"], ["a", "b"], ["from", "to"], ["source", "target"], ["src", "dst"]];
/// The names of a column of weights, likeliest first.
const WEIGHT_NAMES: [&str; 12] = [
    "weight",
    "weights",
    "edgeweight",
    "w",
    "wt",
    "gewicht",
    "poids",
    "peso",
    "strength",
    "similarity",
    "score",
    "combinedscore",
];
/// Words for an edge's attributes that are not similarities, and so are not weights.
const NON_WEIGHT_WORDS: [&str; 27] = [
    "time",
    "timestamp",
    "ts",
    "t",
    "unixts",
    "unixtime",
    "datetime",
    "epoch",
    "date",
    "year",
    "month",
    "day",
    "at",
    "id",
    "edgeid",
    "key",
    "index",
    "type",
    "label",
    "class",
    "category",
    "layer",
    "sign",
    "distance",
    "dist",
    "length",
    "cost",
];

/// Names of amounts, which may be weights but are not ends.
const AMOUNT_NAMES: [&str; 6] = ["count", "value", "n", "freq", "frequency", "amount"];

/// Returns a column's name in lower case, with only its letters and digits.
pub(crate) fn simplified(name: &[u8]) -> String {
    // Neo4j writes `weight:float` and `:START_ID(Person)`.
    let name = name.split(|&byte| byte == b':' || byte == b'(').find(|part| !part.is_empty()).unwrap_or_default();
    name.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(|byte| byte.to_ascii_lowercase() as char).collect()
}

/// Returns the columns of an edge's two ends, if the header names them.
pub(crate) fn named_ends(header: &[impl AsRef<[u8]>]) -> Option<[usize; 2]> {
    let names: Vec<String> = header.iter().map(|name| simplified(name.as_ref())).collect();
    let find = |stem, suffix| names.iter().position(|name| name.strip_prefix(stem) == Some(suffix));
    let with_shared_suffix = |&[first, second]: &[&'static str; 2]| {
        END_SUFFIXES.iter().find_map(|&suffix| Some([find(first, suffix)?, find(second, suffix)?]))
    };
    let with_shared_stem = |stem: &&'static str| {
        STEM_SUFFIXES.iter().find_map(|&[first, second]| Some([find(stem, first)?, find(stem, second)?]))
    };
    let (likely, unlikely) = END_NAMES.split_at(LIKELY_END_NAMES);
    likely
        .iter()
        .find_map(with_shared_suffix)
        .or_else(|| END_STEMS.iter().find_map(with_shared_stem))
        .or_else(|| unlikely.iter().find_map(with_shared_suffix))
        .or_else(|| cypher_ends(header))
}

/// Returns the columns of the two ends in the result of a Cypher query such as `RETURN a.name, b.name`.
fn cypher_ends(header: &[impl AsRef<[u8]>]) -> Option<[usize; 2]> {
    let names_a_node = |name: &[u8]| match name {
        [b'a'..=b'z', b'.', property @ ..] => matches!(property, b"name" | b"id" | b"title"),
        _ => false,
    };
    let columns: Vec<usize> = (0..header.len()).filter(|&column| names_a_node(header[column].as_ref())).collect();
    columns.try_into().ok()
}

/// Returns the part of a Neo4j column name that gives its id space: `_ID(User)` for `:START_ID(User)`.
pub(crate) fn id_space(name: &[u8]) -> Option<&[u8]> {
    name.get(memchr::memmem::find(name, b"_ID(")?..)
}

/// Returns the column of the weights, if the header names one.
pub(crate) fn named_weight(header: &[Vec<u8>]) -> Option<usize> {
    WEIGHT_NAMES.iter().find_map(|&known| header.iter().position(|name| simplified(name) == known))
}

/// Whether a column is named like an attribute of the edge, and so should be the last to be taken for an end.
pub(crate) fn is_edge_attribute(name: &[u8]) -> bool {
    is_non_weight_word(name) || AMOUNT_NAMES.contains(&simplified(name).as_str())
}

fn is_non_weight_word(name: &[u8]) -> bool {
    NON_WEIGHT_WORDS.contains(&simplified(name).as_str())
}

/// Whether a column's name shows that it holds something other than weights, such as times or ids.
pub(crate) fn is_named_unlike_a_weight(name: &[u8]) -> bool {
    let mut words = name.split(|byte| !byte.is_ascii_alphanumeric());
    let whole = simplified(name);
    words.any(is_non_weight_word) || whole.ends_with("time") || whole.ends_with("date") || name.ends_with(b"Id")
}
