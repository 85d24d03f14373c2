//! Reads groups of nodes, one a line, and tells them from a table.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::context::Context;
use crate::error::{Examples, Result, counted, excerpt};
use crate::graph::{Cover, Ids};
use crate::import::input::{
    Block, Fault, MAX_ROW_BYTES, Source, blocks, check_text, for_each_line, has_comment_mark, is_prose, lines,
};
use crate::import::table::{Dialect, Fields, SEPARATORS, Separator, describe_missing, find_node, shown_id};

/// How many lines the guesses are based on.
const SAMPLE_LINES: usize = 2000;
/// What spreadsheets write for a cell that they could not compute. Such a cell starts no comment.
const SPREADSHEET_ERRORS: [&[u8]; 7] = [b"#N/A", b"#REF!", b"#VALUE!", b"#DIV/0!", b"#NAME?", b"#NUM!", b"#NULL!"];

/// One line that lists ids.
struct Group {
    /// The node of the first id, if the graph has it.
    first: Option<u32>,
    /// The nodes that the graph has, ascending and each once.
    nodes: Vec<u32>,
    /// The number of ids, known or not.
    listed: usize,
}

/// The groups of one block.
#[derive(Default)]
struct ParsedGroups {
    groups: Vec<Group>,
    /// The ids that the graph lacks, as messages show them.
    unknown: Vec<String>,
    /// The nodes that are listed again in their group.
    repeated: Vec<u32>,
}

/// Whether a line is a comment. Ids start with `#` and `%` too, so one that is like a list of those is not.
fn is_comment(line: &[u8], separator: Separator, ids: Ids) -> bool {
    if !has_comment_mark(line) {
        return false;
    }
    let mut fields = Fields::new();
    Dialect::of_any_width(separator).split(line, &mut fields);
    if fields.first().is_some_and(|first| SPREADSHEET_ERRORS.contains(&&**first)) {
        return false;
    }
    let ids_to_try = if is_prose(line) || ids.are_integers() { 1 } else { fields.len() };
    !fields.iter().take(ids_to_try).any(|id| find_node(id, ids, separator, 0).is_some())
}

/// Parses the lines of one block.
fn parse(text: &[u8], separator: Separator, ids: Ids) -> Result<ParsedGroups, Fault> {
    let mut parsed = ParsedGroups::default();
    let mut fields = Fields::new();
    let parse_line = |line| {
        let dialect = Dialect::of_any_width(separator);
        dialect.split(line, &mut fields).ok_or("a quote opens here and does not close on this line")?;
        // Spreadsheets fill short rows up with empty fields.
        fields.retain(|field| !field.is_empty());
        let Some(first_id) = fields.first() else { return Ok(()) };
        let mut nodes: Vec<u32> = Vec::with_capacity(fields.len());
        for id in &fields {
            let guess = nodes.last().map_or(0, |&previous| previous as usize + 1);
            if let Some(node) = find_node(id, ids, separator, guess) {
                nodes.push(node);
            } else {
                check_text(id)?;
                parsed.unknown.push(excerpt(id));
            }
        }
        nodes.sort_unstable();
        parsed.repeated.extend(nodes.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]));
        nodes.dedup();
        parsed.groups.push(Group { first: find_node(first_id, ids, separator, 0), nodes, listed: fields.len() });
        Ok(())
    };
    for_each_line(text, |line| is_comment(line, separator, ids), parse_line)?;
    Ok(parsed)
}

/// The first lines of a text, read as groups.
pub(super) struct Sample {
    separator: Separator,
    groups: Vec<Group>,
    /// The number of ids, known or not.
    listed: usize,
    /// How many of those are nodes of the graph.
    known_ids: usize,
}

impl Sample {
    /// Splits the first lines by the separator that yields the most nodes.
    pub(super) fn of(source: &Source, ids: Ids) -> Sample {
        let text = source.sample();
        let text = &text[..lines(text).nth(SAMPLE_LINES).map_or(text.len(), |(start, _)| start)];
        let mut samples = Vec::new();
        // Of equally good separators the first wins, and white space is what the format asks for.
        for separator in SEPARATORS.into_iter().rev() {
            // A fault is reported when the whole text is read.
            let parsed = parse(text, separator, ids)
                .or_else(|fault| parse(&text[..fault.position], separator, ids))
                .unwrap_or_default();
            let listed: usize = parsed.groups.iter().map(|group| group.listed).sum();
            samples.push(Sample { separator, groups: parsed.groups, listed, known_ids: listed - parsed.unknown.len() });
        }
        samples.sort_by_key(|sample| Reverse(sample.known_ids));
        samples.swap_remove(0)
    }

    /// Whether the lines could be groups: most of their ids are nodes, and some line has several.
    pub(super) fn may_be_groups(&self) -> bool {
        2 * self.known_ids > self.listed && self.groups.iter().any(|group| group.nodes.len() > 1)
    }

    /// Whether the lines are clusters, as MCL writes them: they hold only nodes, and none twice.
    ///
    /// Pairs of a node and a label may do that by chance, but then they do not list every node.
    pub(super) fn is_partition(&self, ids: Ids, is_whole: bool) -> bool {
        let nodes = self.groups.iter().flat_map(|group| &group.nodes).unique().count();
        let longest = self.groups.iter().map(|group| group.listed).max().unwrap_or(0);
        let has_every_node = is_whole && nodes == ids.count;
        let is_ragged = self.groups.iter().any(|group| group.listed != longest);
        nodes == self.listed && longest > 1 && (has_every_node || longest > 8 || (longest > 2 && is_ragged))
    }

    /// Whether the lines are unlike any table, even a damaged one, and unlike nodes with lists of their clusters.
    pub(super) fn is_surely_groups(&self) -> bool {
        let lengths = || self.groups.iter().map(|group| group.listed);
        // A header or a title has no node, and shows nothing by its length.
        let lines_with_nodes = self.groups.iter().filter(|group| !group.nodes.is_empty()).count();
        let is_even = lengths().counts().values().any(|&count| 10 * count > 9 * lines_with_nodes);
        let short_lines = lengths().filter(|&length| length <= 2).count();
        let first_nodes = Vec::from_iter(self.groups.iter().filter_map(|group| group.first));
        let starts_with_each_node = first_nodes.len() > 3 && first_nodes.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        self.may_be_groups() && !is_even && 2 * short_lines <= self.groups.len() && !starts_with_each_node
    }
}

/// Reads the groups of a text whose start is `sample`, and tells the user where they and the graph differ.
pub(super) fn read(source: Source, sample: &Sample, ids: Ids, context: &Context) -> Result<Cover> {
    let origin = source.origin.clone();
    let mut cover = Cover::new(ids.count);
    let mut unknown = Examples::default();
    let mut repeated = Examples::default();
    let mut empty_groups = 0;
    let consume = |parsed: ParsedGroups, _: &Block| {
        parsed.unknown.into_iter().for_each(|id| unknown.add(|| id));
        parsed.repeated.into_iter().for_each(|node| repeated.add(|| shown_id(ids, node as usize)));
        for group in parsed.groups {
            empty_groups += u64::from(group.nodes.is_empty());
            cover.push(&group.nodes);
        }
        Ok(())
    };
    let parse = |text: &[u8]| parse(text, sample.separator, ids);
    blocks::parse(source, blocks::between_lines(MAX_ROW_BYTES), context, parse, consume)?;
    let unknown = unknown.describe(|count| format!("{} that the graph lacks", counted(count, "id")));
    if cover.group_count() == 0 {
        return Err(origin.error(unknown.unwrap_or_else(|| "there are no groups".into())));
    }
    let gaps = [
        unknown,
        (empty_groups > 0).then(|| format!("left out {} without a node of the graph", counted(empty_groups, "line"))),
        repeated.describe(|count| format!("ignored {} of a node within its group", counted(count, "repeat"))),
        describe_missing("group", cover.covered_nodes().into_iter(), ids),
    ];
    gaps.into_iter().flatten().for_each(|gap| origin.notice(gap, context));
    Ok(cover)
}
