//! What the names of an edge list's columns mean.

/// Pairs of names for an edge's two ends, likeliest first. A pair may share a suffix, as in `from_user` and
/// `to_user`.
const END_NAMES: [[&str; 2]; 35] = [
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
    ["id", "parent"],
    ["id", "managerid"],
    ["subject", "object"],
    ["caller", "callee"],
    ["follower", "followee"],
    ["follower", "followed"],
    ["citing", "cited"],
    ["qseqid", "sseqid"],
    ["qaccver", "saccver"],
    ["query", "target"],
    ["bait", "prey"],
    ["ligand", "receptor"],
    ["regulator", "target"],
    ["tf", "target"],
    ["prev", "curr"],
    ["node", "neighbor"],
    ["node", "neighbour"],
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
const END_STEMS: [&str; 21] = [
    "node",
    "vertex",
    "id",
    "user",
    "protein",
    "gene",
    "name",
    "v",
    "x",
    "var",
    "col",
    "column",
    "author",
    "item",
    "person",
    "word",
    "actor",
    "entity",
    "page",
    "participant",
    "interactor",
];
/// The stems that only count columns. They make a header, and say nothing of what a column holds.
const COUNTING_STEMS: [&str; 5] = ["v", "x", "var", "col", "column"];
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
const NON_WEIGHT_WORDS: [&str; 30] = [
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
    "relation",
    "predicate",
    "suid",
];
/// How the names of amounts end that are the smaller the more alike two nodes are.
const DISSIMILARITIES: [&str; 14] = [
    "evalue",
    "pvalue",
    "pval",
    "padj",
    "qvalue",
    "qval",
    "fdr",
    "pvaladj",
    "distance",
    "dissimilarity",
    "divergence",
    "rmsd",
    "mismatches",
    "expect",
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
    let ends_by = |part: fn(&[u8]) -> &[u8]| {
        find_ends(&Vec::from_iter(header.iter().map(|name| simplified(part(name.as_ref())))))
    };
    ends_by(|name| name).or_else(|| cypher_ends(header)).or_else(|| ends_by(last_field))
}

/// Works as [`named_ends`], but not for names such as `V1` and `V2`.
pub(crate) fn meaningful_ends(header: &[Vec<u8>]) -> Option<[usize; 2]> {
    let only_counts = |column: usize| {
        let name = simplified(&header[column]);
        column == 0 && COUNTING_STEMS.iter().any(|stem| name.strip_prefix(stem) == Some("1"))
    };
    named_ends(header).filter(|&[first, second]| !only_counts(first) || second != 1)
}

/// The name of a field of a structure, such as `weight` for `properties.weight`. A host's name stays whole.
fn last_field(name: &[u8]) -> &[u8] {
    let field = name.rsplit(|&byte| byte == b'.').next().unwrap_or(name);
    if field.len() > 2 || field == b"to" { field } else { name }
}

/// The words of a name in lower case. A capital after a small letter starts a word, and so does a digit after a letter.
fn words_of(name: &[u8]) -> Vec<String> {
    let stay_together = |a: &u8, b: &u8| {
        (a.is_ascii_digit() && b.is_ascii_digit())
            || (a.is_ascii_alphabetic() && b.is_ascii_lowercase())
            || (a.is_ascii_uppercase() && b.is_ascii_uppercase())
    };
    name.chunk_by(stay_together).map(simplified).filter(|word| !word.is_empty()).collect()
}

/// Whether two names differ in one word that tells two ends apart, as in `Symbol A` and `Symbol B`.
pub(crate) fn are_paired_names(first: &[u8], second: &[u8]) -> bool {
    let first = words_of(first);
    let second = words_of(second);
    let differing = Vec::from_iter(first.iter().zip(&second).filter(|(a, b)| a != b));
    let [(a, b)] = differing[..] else { return false };
    let only_counts = first.iter().any(|word| COUNTING_STEMS.contains(&word.as_str()));
    let mut pairs = STEM_SUFFIXES.iter().chain(&END_NAMES);
    first.len() == second.len() && first.len() > 1 && !only_counts && pairs.any(|pair| *pair == [a, b])
}

/// Whether two fields of a record are paired names with a word for an end, as in `Entrez Gene Interactor A`.
pub(crate) fn are_named_as_ends(record: &[Vec<u8>]) -> bool {
    let has_word_for_end = |name: &&Vec<u8>| {
        let words = words_of(name);
        words.len() > 2
            && words.iter().any(|word| ["interactor", "participant", "node", "vertex", "id"].contains(&word.as_str()))
    };
    let names = Vec::from_iter(record.iter().take(64).filter(has_word_for_end));
    let is_numbered = |name: &[u8]| name.iter().any(u8::is_ascii_digit);
    names.iter().any(|first| !is_numbered(first) && names.iter().any(|second| are_paired_names(first, second)))
}

/// Whether a name of an end may as well be that of the start or the end of a period.
pub(crate) fn is_span(name: &[u8]) -> bool {
    matches!(simplified(name).as_str(), "start" | "end")
}

fn find_ends(names: &[String]) -> Option<[usize; 2]> {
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
    let exact = header.iter().position(|name| name == b"weight");
    let loosely = || WEIGHT_NAMES.iter().find_map(|&known| header.iter().position(|name| simplified(name) == known));
    exact.or_else(loosely).or_else(|| header.iter().position(|name| name.ends_with(b".weight")))
}

/// Whether a column is named like an attribute of the edge, and so should be the last to be taken for an end.
pub(crate) fn is_edge_attribute(name: &[u8]) -> bool {
    is_non_weight_word(name) || is_dissimilarity(name) || AMOUNT_NAMES.contains(&simplified(name).as_str())
}

/// Whether a name is that of a distance, an e-value or a p-value. Their negative logarithms are similarities.
fn is_dissimilarity(name: &[u8]) -> bool {
    let words = words_of(name);
    let is_turned = words.iter().any(|word| word.contains("log") || word.starts_with("inv"));
    let is_dissimilar = |from: usize| DISSIMILARITIES.contains(&words[from..].concat().as_str());
    !is_turned
        && ((0..words.len()).any(is_dissimilar) || words.iter().any(|word| DISSIMILARITIES.contains(&word.as_str())))
}

fn is_non_weight_word(name: &[u8]) -> bool {
    NON_WEIGHT_WORDS.contains(&simplified(name).as_str())
}

/// Whether a column's name shows that it holds something other than weights, such as times or ids.
pub(crate) fn is_named_unlike_a_weight(name: &[u8]) -> bool {
    let mut words = name.split(|byte| !byte.is_ascii_alphanumeric());
    let whole = simplified(name);
    words.any(is_non_weight_word)
        || is_dissimilarity(name)
        || whole.ends_with("time")
        || whole.ends_with("date")
        || name.ends_with(b"Id")
}
