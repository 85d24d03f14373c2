//! What the names of columns and tables mean. Each list holds its words in lower case, with blanks between them.

/// Pairs of names for an edge's two ends, likeliest first. A pair may share one of the `END_SUFFIXES`.
const END_NAMES: &str = "source/target source/destination source/dest src/dst src/dest src/tgt src/trg from/to";
/// Further pairs, which may also name something else, such as times.
const ROLE_NAMES: &str = "u/v origin/destination sender/receiver sender/recipient parent/child id/parentid id/parent \
    id/managerid subject/object caller/callee follower/followee follower/followed citing/cited qseqid/sseqid \
    qaccver/saccver query/target bait/prey ligand/receptor regulator/target tf/target prev/curr node/neighbor \
    node/neighbour start/end head/tail von/nach quelle/ziel";
const END_SUFFIXES: &str = "id node nodeid vertex name url user userid page address stationid station";
/// Words that name both ends when a pair of `SIDES` follows, as in `node1` and `node2`.
const END_STEMS: &str =
    "node vertex id user protein gene name author item person word actor entity page participant interactor";
/// Pairs of words that tell two ends apart. So do neighbouring letters, such as `x` and `y`.
const SIDES: &str = "1/2 a/b from/to source/target src/dst left/right l/r";
/// Words for a node in relation to another of its kind.
const ROLES: &str = "friend contact partner ally peer spouse alter boss manager supervisor mentor referrer reference \
    ref link linked related similar other next previous successor predecessor winner loser follower followee \
    followed following parent child citing cited neighbor neighbour sender receiver recipient";
/// Words for a kind of node.
const KINDS: &str = "user customer person member student author actor gene drug item product movie film book song \
    artist paper document doc event course group tag topic disease";
/// Words that make the name of a thing the name of its id.
const ID_WORDS: &str = "id ids idx index key no nr pk fk";
/// What tools call the columns of a table that has no names, before their numbers.
const PLACEHOLDERS: &str = "v x c f var col column field unnamed";
/// The names of a column of weights among any others, likeliest first.
const WEIGHT_NAMES: &str = "weight weights edgeweight w wt gewicht poids peso strength similarity score combinedscore";
/// Further words that mean a weight, in the name of the only column besides the ends.
const AMOUNTS: &str = "count counts cnt value val n num freq frequency amount occurrences interactions rating sim \
    affinity correlation corr confidence probability prob jaccard cosine bitscore flow";
/// Words for an edge's attributes that are known to be no weights.
const NON_WEIGHTS: &str = "time timestamp ts t unixts unixtime datetime epoch date year month day at id edgeid key \
    index type label class category layer sign distance dist length cost relation predicate suid";
/// Names of amounts that are the smaller the more alike two nodes are.
const DISSIMILARITIES: &str =
    "evalue pvalue pval padj qvalue qval fdr pvaladj distance dissimilarity divergence rmsd mismatches expect";

/// Whether a list holds a word, alone or in a pair.
pub(crate) fn lists(list: &str, word: &str) -> bool {
    list.split([' ', '/']).any(|listed| listed == word)
}

fn pairs(list: &str) -> impl Iterator<Item = (&str, &str)> {
    list.split(' ').filter_map(|pair| pair.split_once('/'))
}

/// Returns a column's name in lower case, with only its letters and digits.
pub(crate) fn simplified(name: &[u8]) -> String {
    // Neo4j writes `weight:float` and `:START_ID(Person)`.
    let name = name.split(|&byte| byte == b':' || byte == b'(').find(|part| !part.is_empty()).unwrap_or_default();
    name.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(|byte| byte.to_ascii_lowercase() as char).collect()
}

/// The words of a name in lower case. A capital after a small letter starts a word, and so does a digit after a letter.
pub(crate) fn words_of(name: &[u8]) -> Vec<String> {
    let stay_together = |a: &u8, b: &u8| {
        (a.is_ascii_digit() && b.is_ascii_digit())
            || (a.is_ascii_alphabetic() && b.is_ascii_lowercase())
            || (a.is_ascii_uppercase() && b.is_ascii_uppercase())
    };
    name.chunk_by(stay_together).map(simplified).filter(|word| !word.is_empty()).collect()
}

/// Cuts the name of a database's table or column, in snake or camel case and in any script, into words in lower case.
pub(crate) fn words_of_name(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (letter, next) in name.chars().zip(name.chars().skip(1).chain([' '])) {
        spaced.push(if letter.is_ascii_punctuation() { ' ' } else { letter });
        spaced.extend((letter.is_lowercase() && next.is_uppercase()).then_some(' '));
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Returns the name of a database's table without that of its schema.
pub(crate) fn without_schema(table: &str) -> &str {
    table.rsplit('.').next().unwrap_or(table)
}

/// Returns an English noun of a name in the singular, as far as its ending tells.
#[cfg(feature = "sqlite")]
pub(crate) fn singular(word: &str) -> String {
    let endings = [
        ("people", "person"),
        ("ies", "y"),
        ("ie", "y"),
        ("sses", "ss"),
        ("ouses", "ouse"),
        ("auses", "ause"),
        ("uses", "us"),
        ("xes", "x"),
        ("caches", "cache"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("shoes", "shoe"),
        ("oes", "o"),
        ("ss", "ss"),
        ("us", "us"),
        ("s", ""),
    ];
    endings
        .iter()
        .find_map(|(plural, singular)| Some(word.strip_suffix(plural)?.to_owned() + singular))
        .unwrap_or_else(|| word.into())
}

/// Yields the columns that have one of the names of a list, with or without "id" after it, in the list's order.
pub(crate) fn find_named<'a>(header: &'a [Vec<u8>], list: &'a str) -> impl Iterator<Item = usize> + 'a {
    let is_named = |column: usize, name| matches!(simplified(&header[column]).strip_prefix(name), Some("" | "id"));
    list.split(' ').flat_map(move |name| (0..header.len()).filter(move |&column| is_named(column, name)))
}

/// Whether a name has a word of the list.
pub(crate) fn mentions(name: &[u8], list: &str) -> bool {
    words_of(name).iter().any(|word| lists(list, word))
}

/// Returns the columns of an edge's two ends, if the header has well-known names for them.
pub(crate) fn named_ends(header: &[impl AsRef<[u8]>]) -> Option<[usize; 2]> {
    let ends_by = |part: fn(&[u8]) -> &[u8]| {
        find_ends(&Vec::from_iter(header.iter().map(|name| simplified(part(name.as_ref())))))
    };
    ends_by(|name| name).or_else(|| ends_by(last_field))
}

/// The name of a field of a structure, such as `weight` for `properties.weight`. A host's name stays whole.
fn last_field(name: &[u8]) -> &[u8] {
    let field = name.rsplit(|&byte| byte == b'.').next().unwrap_or(name);
    if field.len() > 2 || field == b"to" { field } else { name }
}

fn find_ends(names: &[String]) -> Option<[usize; 2]> {
    let find = |stem, suffix| names.iter().position(|name| name.strip_prefix(stem) == Some(suffix));
    let with_shared_suffix = |(first, second)| {
        let mut suffixes = std::iter::once("").chain(END_SUFFIXES.split(' '));
        suffixes.find_map(|suffix| Some([find(first, suffix)?, find(second, suffix)?]))
    };
    let with_shared_stem = |stem| pairs(SIDES).find_map(|(a, b)| Some([find(stem, a)?, find(stem, b)?]));
    pairs(END_NAMES)
        .find_map(with_shared_suffix)
        .or_else(|| END_STEMS.split(' ').find_map(with_shared_stem))
        .or_else(|| pairs(ROLE_NAMES).find_map(with_shared_suffix))
}

/// Whether a name says nothing: it is empty, a number or a letter, or made up by a tool, as `V1` is.
pub(crate) fn is_placeholder(name: &[u8]) -> bool {
    let is_readable = name.is_ascii();
    let name = simplified(name);
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    (is_readable && stem.len() < 2) || (stem.len() < name.len() && lists(PLACEHOLDERS, stem))
}

/// Whether a field ends in a word that names of columns have, as `cited` and `referenced_work_id` do.
pub(crate) fn is_column_word(field: &[u8]) -> bool {
    let vocabulary = [END_NAMES, ROLE_NAMES, END_SUFFIXES, END_STEMS, ROLES, KINDS, ID_WORDS, WEIGHT_NAMES];
    words_of(field).last().is_some_and(|word| word.len() > 1 && vocabulary.iter().any(|list| lists(list, word)))
}

/// Whether two names differ in one word that tells two ends apart, as in `Symbol A` and `Symbol B`.
pub(crate) fn are_paired_names(names: [&[u8]; 2]) -> bool {
    let [first, second] = names.map(words_of);
    let differing = Vec::from_iter(first.iter().zip(&second).filter(|(a, b)| a != b));
    let [(a, b)] = differing[..] else { return false };
    let are_neighbouring_letters =
        matches!((a.as_bytes(), b.as_bytes()), (&[a @ b'a'..=b'z'], &[b]) if a.abs_diff(b) == 1);
    let mut known = [SIDES, END_NAMES, ROLE_NAMES].into_iter().flat_map(pairs);
    let are_sides = are_neighbouring_letters || known.any(|pair| pair == (a, b));
    are_sides && first.len() == second.len() && !names.into_iter().any(is_placeholder)
}

/// Whether a column is named as the id of something, as `movieId` is.
pub(crate) fn is_named_as_id(name: &[u8]) -> bool {
    mentions(name, ID_WORDS) || simplified(name).ends_with("id")
}

/// Whether a column is named after a kind of node, as `movie` and `shop_id` are.
pub(crate) fn is_named_as_kind(name: &[u8]) -> bool {
    is_named_as_id(name) || mentions(name, KINDS)
}

/// Whether the names of two ends show that both are nodes of one kind: they are a pair, or one says nothing or is
/// a role, as `friend_id` is, or they have a stem in common, as `payer` and `payee` do.
pub(crate) fn name_one_kind(names: [&[u8]; 2]) -> bool {
    let nouns = names.map(|name| {
        let is_noun = |word: &String| !lists(ID_WORDS, word) && word.starts_with(char::is_alphabetic);
        words_of(name).into_iter().rfind(is_noun).map(|noun| noun.strip_suffix("id").unwrap_or(&noun).to_owned())
    });
    let [Some(first), Some(second)] = nouns else { return true };
    let share_stem = first == second || (first.len() > 3 && second.starts_with(&first[..4]));
    let has_role = [first, second].iter().any(|noun| lists(ROLES, noun) || lists(END_NAMES, noun));
    let are_a_pair = named_ends(&names).is_some() || are_paired_names(names);
    share_stem || has_role || are_a_pair || names.into_iter().any(is_placeholder)
}

/// Returns the part of a Neo4j column name that gives its id space: `_ID(User)` for `:START_ID(User)`.
pub(crate) fn id_space(name: &[u8]) -> Option<&[u8]> {
    name.get(memchr::memmem::find(name, b"_ID(")?..)
}

/// Returns the column of the weights, if the header names one.
pub(crate) fn named_weight(header: &[Vec<u8>]) -> Option<usize> {
    let exact = header.iter().position(|name| name == b"weight");
    let loosely = || WEIGHT_NAMES.split(' ').find_map(|known| header.iter().position(|name| simplified(name) == known));
    exact.or_else(loosely).or_else(|| header.iter().position(|name| name.ends_with(b".weight")))
}

/// Whether the name of the only column besides the ends means a weight.
pub(crate) fn means_weight(name: &[u8]) -> bool {
    mentions(name, WEIGHT_NAMES) || mentions(name, AMOUNTS)
}

/// Whether a column is named like an attribute of the edge, and so should be the last to be taken for an end.
pub(crate) fn is_edge_attribute(name: &[u8]) -> bool {
    lists(NON_WEIGHTS, &simplified(name)) || lists(AMOUNTS, &simplified(name)) || is_dissimilarity(name)
}

/// Whether a name is that of a distance, an e-value or a p-value. Their negative logarithms are similarities.
fn is_dissimilarity(name: &[u8]) -> bool {
    let words = words_of(name);
    let is_turned = words.iter().any(|word| word.contains("log") || word.starts_with("inv"));
    let ends_as_one = (0..words.len()).any(|from| lists(DISSIMILARITIES, &words[from..].concat()));
    !is_turned && (ends_as_one || mentions(name, DISSIMILARITIES))
}

/// Whether a column's name shows that it holds something other than weights, such as times or ids.
pub(crate) fn is_named_unlike_a_weight(name: &[u8]) -> bool {
    let whole = simplified(name);
    mentions(name, NON_WEIGHTS) || is_dissimilarity(name) || whole.ends_with("time") || whole.ends_with("date")
}
