//! Reads adjacency lists: on each line a node, maybe a colon, and then its neighbours.

use crate::error::Result;
use crate::graph::{EdgeBatch, Graph, LEFT_PREFIX, Numbering, RIGHT_PREFIX};
use crate::import::input::{Cutting, MAX_ROW_BYTES, Source, blocks, check_id, data_lines, lines, number_id, words};
use crate::import::job::{Import, sides};
use crate::import::options::{Quote, ReadOptions};
use crate::import::table::{Dialect, Fields, Separator, WHICH_QUOTE, with_quote_advice};

/// Whether a text has a colon after each node, or starts with networkx's comments: the command, the time and the
/// graph's name.
pub(crate) fn recognise(sample: &[u8]) -> bool {
    let is_stamped =
        sample.starts_with(b"#") && lines(sample).nth(1).is_some_and(|(_, line)| line.starts_with(b"# GMT "));
    is_stamped || (data_lines(sample).nth(1).is_some() && has_colons(sample))
}

/// Whether every line's first word ends in a colon.
fn has_colons(sample: &[u8]) -> bool {
    data_lines(sample).all(|line| words(line).next().is_some_and(|word| word.ends_with(b":") && !word.contains(&b'{')))
}

/// Splits a field around the first colon that ends a word.
fn split_at_colon(field: &[u8]) -> Option<(&[u8], &[u8])> {
    let ends_word = |&colon: &usize| field.get(colon + 1).is_none_or(u8::is_ascii_whitespace);
    let colon = memchr::memchr_iter(b':', field).find(ends_word)?;
    Some((&field[..colon], field[colon + 1..].trim_ascii()))
}

/// Chooses the first of tab, comma and semicolon that the records hold, or else blanks.
fn guess_separator(sample: &[u8]) -> Separator {
    let occurs = |byte: u8| data_lines(sample).any(|line| line.contains(&byte));
    // A tab may stand between a node and a list with blanks.
    let has_one_tab = |line: &[u8]| memchr::memchr_iter(b'\t', line).count() < 2;
    match b"\t,;".iter().copied().find(|&byte| occurs(byte)) {
        Some(b'\t') if data_lines(sample).all(has_one_tab) && occurs(b' ') => Separator::Blanks,
        found => found.map_or(Separator::Blanks, Separator::Byte),
    }
}

/// Adds one line's node and its edges to `batch`.
fn add_line(fields: &Fields, has_colons: bool, options: &ReadOptions, batch: &mut EdgeBatch) -> Result<(), String> {
    if options.quote.is_none() && fields.iter().any(|field| field.contains(&b'\n')) {
        return Err(format!("a quote opens here and closes on a later line; {WHICH_QUOTE}"));
    }
    let mut number = |id: &[u8], side: &[u8]| match id {
        [b'{', ..] => Err("attributes, as in a multi-line adjacency list; save an edge list instead".into()),
        [b'[' | b'(', ..] if id[0] == b'[' || !id.ends_with(b")") => {
            Err("the ids are in brackets; remove those, or give --separator".into())
        }
        _ if options.bipartite => check_id(id).map(|()| batch.named().number(&[side, id].concat())),
        _ => number_id(batch.named(), id),
    };
    // Unless blanks separate the fields, the first neighbour shares a field with the node and its colon.
    let parts = if has_colons { split_at_colon(&fields[0]) } else { Some((&*fields[0], &[][..])) };
    let (id, first_neighbour) = parts.ok_or("the other lines have a colon after the node")?;
    let node = number(id, LEFT_PREFIX)?;
    let neighbours = std::iter::once(first_neighbour).chain(fields[1..].iter().map(|field| &**field));
    let edges = neighbours.filter(|id| !id.is_empty()).map(|id| Ok([node, number(id, RIGHT_PREFIX)?]));
    let edges: Vec<[u32; 2]> = edges.collect::<Result<_, String>>()?;
    batch.ends.extend(edges);
    Ok(())
}

/// Reads an adjacency list as an unweighted graph.
pub(crate) fn read(source: Source, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    options.allow_for_text("--separator, --quote, --bipartite", "an adjacency list")?;
    let separator = options.separator.map_or_else(|| guess_separator(source.sample()), Separator::given);
    source.origin.notice(format!("read as an adjacency list, separated by {}", separator.describe()), context);
    let dialect = Dialect { has_quotes: options.quote != Some(Quote::None), ..Dialect::of_any_width(separator) };
    let has_colons = has_colons(source.sample());
    let parse = |text: &[u8]| {
        let mut batch = EdgeBatch::default();
        let added = dialect.for_each_record(text, |_, fields| add_line(fields, has_colons, options, &mut batch));
        added.map(|()| batch).map_err(with_quote_advice)
    };
    let mut builder = import.unweighted_builder(Numbering::Named);
    let cutting = Cutting { max_record_bytes: MAX_ROW_BYTES, ..dialect.cutting() };
    blocks::parse(source, cutting, context, parse, |batch, _| builder.add(batch))?;
    if options.bipartite {
        sides::announce(context);
    }
    import.finish(builder)
}
