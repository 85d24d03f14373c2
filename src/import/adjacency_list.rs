//! Reads adjacency lists: on each line a node, maybe a colon, and then its neighbours.

use super::blocks::{self, Cutting};
use super::job::Import;
use super::limits::{MAX_ROW_BYTES, check_id};
use super::options::Quote;
use super::sides::{self, Side};
use super::source::{Fault, Source, lines};
use super::table::{Dialect, Fields, Records, Separator, has_comment_mark, with_quote_advice};
use crate::error::Result;
use crate::graph::{EdgeBatch, Graph, Numbering};

/// Whether a text has a colon after each node, or starts with networkx's comments: the command, the time and the
/// graph's name.
pub(super) fn recognise(sample: &[u8]) -> bool {
    let is_stamped =
        sample.starts_with(b"#") && lines(sample).nth(1).is_some_and(|(_, line)| line.starts_with(b"# GMT "));
    is_stamped || (records(sample).nth(1).is_some() && has_colons(sample))
}

/// Yields the trimmed lines that are neither blank nor comments.
fn records(sample: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(sample).map(|(_, line)| line.trim_ascii()).filter(|line| !line.is_empty() && !has_comment_mark(line))
}

/// Whether every line's first word ends in a colon.
fn has_colons(sample: &[u8]) -> bool {
    records(sample).all(|line| {
        line.split(u8::is_ascii_whitespace).next().is_some_and(|word| word.ends_with(b":") && !word.contains(&b'{'))
    })
}

/// Parses the blocks of one adjacency list.
struct Parser {
    dialect: Dialect,
    /// Whether a quoted id may go on over several lines.
    trusts_quotes: bool,
    /// Whether a colon follows each line's node.
    has_colons: bool,
    is_bipartite: bool,
}

impl Parser {
    /// Parses a block into an edge from each line's node to each of its neighbours.
    fn parse(&self, text: &[u8]) -> Result<EdgeBatch, Fault> {
        let mut records = Records::new(text, self.dialect);
        let mut fields = Fields::new();
        let mut batch = EdgeBatch::default();
        while let Some(position) = records.next(&mut fields).map_err(with_quote_advice)? {
            if records.spans_lines && !self.trusts_quotes {
                let cause = "a quote opens here and closes on a later line; give --quote none if quotes are part of the \
                             text, or else --quote double";
                return Err(Fault::new(position, cause));
            }
            self.parse_record(&fields, &mut batch).map_err(|cause| Fault::new(position, cause))?;
        }
        Ok(batch)
    }

    /// Adds one line's node and its edges to `batch`.
    fn parse_record(&self, fields: &Fields, batch: &mut EdgeBatch) -> Result<(), String> {
        // Unless blanks separate the fields, the first neighbour shares a field with the node and its colon.
        let (id, first_neighbour) = if self.has_colons {
            split_at_colon(&fields[0]).ok_or("the other lines have a colon after the node")?
        } else {
            (&*fields[0], &[][..])
        };
        let node = self.number(id, Side::Left, batch)?;
        let neighbours = std::iter::once(first_neighbour).chain(fields[1..].iter().map(|field| &**field));
        for id in neighbours.filter(|id| !id.is_empty()) {
            let neighbour = self.number(id, Side::Right, batch)?;
            batch.ends.push([node, neighbour]);
        }
        Ok(())
    }

    /// Checks an id and returns its number in `batch`. `side` matters only in a bipartite graph.
    fn number(&self, id: &[u8], side: Side, batch: &mut EdgeBatch) -> Result<u32, String> {
        if id.starts_with(b"{") {
            return Err("attributes, as in a multi-line adjacency list; save an edge list instead".into());
        }
        if id.starts_with(b"[") || (id.starts_with(b"(") && !id.ends_with(b")")) {
            return Err("the ids are in brackets; remove those, or give --separator".into());
        }
        check_id(id)?;
        let names = batch.named();
        Ok(if self.is_bipartite { names.number(&sides::id_on(side, id)) } else { names.number(id) })
    }
}

/// Splits a field around the first colon that ends a word.
fn split_at_colon(field: &[u8]) -> Option<(&[u8], &[u8])> {
    let ends_word = |&colon: &usize| field.get(colon + 1).is_none_or(u8::is_ascii_whitespace);
    let colon = memchr::memchr_iter(b':', field).find(ends_word)?;
    Some((&field[..colon], field[colon + 1..].trim_ascii()))
}

/// Chooses the first of tab, comma and semicolon that the records hold, or else blanks.
fn guess_separator(sample: &[u8]) -> Separator {
    let occurs = |byte: u8| records(sample).any(|line| line.contains(&byte));
    // A tab may stand between a node and a list with blanks.
    let has_lists_with_blanks =
        || records(sample).all(|line| memchr::memchr_iter(b'\t', line).count() < 2) && occurs(b' ');
    match b"\t,;".iter().copied().find(|&byte| occurs(byte)) {
        Some(b'\t') if has_lists_with_blanks() => Separator::Blanks,
        Some(byte) => Separator::Byte(byte),
        None => Separator::Blanks,
    }
}

/// Reads an adjacency list as an unweighted graph.
pub(super) fn read(source: Source, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    options.allow_for_text(&["--separator", "--quote", "--bipartite"], "an adjacency list")?;
    let separator = match options.separator {
        Some(given) => Separator::given(given),
        None => guess_separator(source.sample()),
    };
    let name = source.name().to_owned();
    context.notice(format!("{}: read as an adjacency list, separated by {}", name.display(), separator.describe()));
    let dialect = Dialect { has_quotes: options.quote != Some(Quote::None), ..Dialect::of_any_width(separator) };
    let parser = Parser {
        dialect,
        trusts_quotes: options.quote.is_some(),
        has_colons: has_colons(source.sample()),
        is_bipartite: options.bipartite,
    };
    let mut builder = import.unweighted_builder(Numbering::Named);
    let cutting = Cutting { max_record_bytes: MAX_ROW_BYTES, ..dialect.cutting() };
    let end = blocks::parse(source, cutting, context, |text| parser.parse(text), |batch, _| builder.add(batch))?;
    end.warn_if_cut(&name, context);
    if options.bipartite {
        sides::announce(context);
    }
    import.finish(builder)
}
