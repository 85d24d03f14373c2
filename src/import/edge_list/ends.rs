//! Decides which two columns of a table are the ends of its edges, for text, Parquet and data frames alike.
//!
//! Well-known names decide first. Else a pair of columns is taken if it alone draws from one set of nodes, and the
//! first two if no other column could be an end. Anything else is refused, with the flags for the likeliest readings.

use std::cmp::Reverse;

use super::evidence::{Kind, Pair, Profile};
use super::sheet::Sheet;
use crate::conventions::{is_edge_attribute, is_named_as_id, is_placeholder, mentions, named_ends, named_weight};
use crate::error::{Result, excerpt};

/// Only this many of the likeliest columns are compared with each other.
const MAX_CANDIDATES: usize = 48;
/// In fewer rows, small numbers such as weights often look like ends by chance.
const ROWS_BEYOND_CHANCE: usize = 50;

/// The columns of the two ends.
pub(crate) struct Ends {
    pub(crate) columns: [usize; 2],
    /// What the user should be told of the choice.
    pub(crate) notice: Option<String>,
}

/// Works as [`find_ends`] for a data frame, and refuses two kinds of node whose first rows have ids in common.
#[cfg(feature = "cli")]
pub(crate) fn choose_ends(sheet: &Sheet, given: [Option<usize>; 2], weight: Option<usize>) -> Result<Ends, String> {
    let ends = find_ends(sheet, given, weight)?;
    if let Some(mut kinds) = super::two_kinds::TwoKinds::of(sheet, ends.columns).filter(|_| given.contains(&None)) {
        kinds.check(&[])?;
    }
    Ok(ends)
}

/// Completes the `given` ends. `weight` is the column that is given as the weight. An error is what the user is told.
pub(super) fn find_ends(sheet: &Sheet, given: [Option<usize>; 2], weight: Option<usize>) -> Result<Ends, String> {
    if let [Some(source), Some(target)] = given {
        return Ok(Ends { columns: [source, target], notice: None });
    }
    let named = ends_by_name(sheet);
    let taken = [given[0], given[1], weight, named_weight(&sheet.names)];
    let free = likeliest_ends(sheet, named).into_iter().filter(|&column| !taken.contains(&Some(column)));
    let candidates = given.into_iter().flatten().chain(free).take(MAX_CANDIDATES);
    let profiles = Vec::from_iter(candidates.map(|column| Profile::new(sheet, column)));
    let [first, second, others @ ..] = &profiles[..] else {
        return Err("an edge needs two columns and this table has one; if it has more, give --separator".into());
    };
    let guess = Pair(first, second);
    let oriented = |pair: Pair| match given[1] {
        Some(target) => [pair.1.column, target],
        None => pair.columns(),
    };
    if named.is_some() || sheet.rows.is_empty() {
        return Ok(Ends { columns: oriented(guess), notice: None });
    }
    let pairs =
        profiles.iter().enumerate().flat_map(|(place, a)| profiles[place + 1..].iter().map(move |b| Pair(a, b)));
    let keeps_given = |pair: &Pair| given == [None, None] || pair.0.column == first.column;
    let mut rivals = Vec::from_iter(pairs.skip(1).filter(keeps_given).filter(|&pair| is_rival(pair)));
    rivals.sort_by_cached_key(|rival| (!rival.has_paired_names(), Reverse(rival.nodes())));
    // The end that an index holds comes first.
    let index_first = |mut ends: [usize; 2]| {
        ends.sort_by_key(|end| given == [None, None] && !sheet.index.contains(end));
        ends
    };
    let flags = |pair: Pair| {
        let [source, target] = index_first(oriented(pair));
        let names = [source, target].map(|column| sheet.describe(column)).join(" and ");
        format!("--source {} --target {} for {names}", source + 1, target + 1)
    };
    let verdict = decide(guess, &rivals, others);
    if let Some(list) =
        sheet.lists.first().filter(|_| !verdict.is_ok_and(|ends| ends.are_alike() || ends.has_paired_names()))
    {
        let list = excerpt(list.as_bytes());
        return Err(format!("lists such as {list} are not read; save a row for each item, or give {}", flags(guess)));
    }
    let ends = verdict.map_err(|likeliest| match likeliest.columns() == guess.columns() {
        true => format!("no two columns look like the ends of edges; if they are, give {}", flags(guess)),
        false => format!("the ends are in doubt; give {}, or else {}", flags(likeliest), flags(guess)),
    })?;
    let columns = index_first(oriented(ends));
    let [source, target] = columns.map(|column| sheet.describe(column));
    let is_obvious = others.is_empty() || (!sheet.has_header && columns == [0, 1]);
    let notice = format!("edges lead from {source} to {target} (--source and --target choose)");
    Ok(Ends { columns, notice: (!is_obvious).then_some(notice) })
}

/// The columns that are named like ends, unless they hold the start and the end of a period.
pub(super) fn ends_by_name(sheet: &Sheet) -> Option<[usize; 2]> {
    let named = named_ends(&sheet.names)?;
    let holds_times = |column: usize| {
        let profile = Profile::new(sheet, column);
        profile.kind == Kind::Dates || (mentions(profile.name, "start end") && profile.is_measured())
    };
    let is_period = sheet.data_columns().len() >= 4 && named.into_iter().all(holds_times);
    (!is_period).then_some(named)
}

/// Orders the columns by how likely they are to be ends: those named like ends first, and attributes last.
fn likeliest_ends(sheet: &Sheet, named: Option<[usize; 2]>) -> Vec<usize> {
    let mut columns = sheet.data_columns();
    if named.is_none() && columns.len() <= 2 {
        return columns;
    }
    // A column `id` numbers the edges, unless the next holds each node's parent and the one after that does not.
    let lists_a_tree = sheet.width() > 2 && {
        let [ids, parents, third] = [0, 1, 2].map(|column| Profile::new(sheet, column));
        Pair(&ids, &parents).is_tree() && parents.kind != third.kind
    };
    let is_attribute = |column: usize| is_edge_attribute(sheet.name(column)) && !(column == 0 && lists_a_tree);
    let is_in_index = |column: usize| sheet.index.contains(&column);
    let needs_index = columns.iter().filter(|&&column| !is_in_index(column) && !is_attribute(column)).count() < 2;
    let rank_by_name = |column: usize| named.and_then(|ends| ends.iter().position(|&end| end == column)).unwrap_or(2);
    columns.sort_by_key(|&column| (rank_by_name(column), is_attribute(column), is_in_index(column) != needs_index));
    columns
}

/// Whether a pair other than the first two has evidence for it. Serial numbers share values with any small numbers.
fn is_rival(pair: Pair) -> bool {
    let has_serial = pair.0.is_serial() || pair.1.is_serial();
    pair.are_alike() && !pair.0.is_measured() && (!has_serial || pair.has_paired_names())
}

/// Returns the ends, or as an error the likeliest pair if there is doubt. `rivals` come likeliest first, and `others`
/// are the columns beside the `guess`.
fn decide<'a>(guess: Pair<'a>, rivals: &[Pair<'a>], others: &'a [Profile<'a>]) -> Result<Pair<'a>, Pair<'a>> {
    let displaced =
        |rival: Pair<'a>| [guess.0, guess.1].into_iter().filter(move |own| !rival.columns().contains(&own.column));
    let is_beyond_chance = guess.rows() >= ROWS_BEYOND_CHANCE;
    // Row numbers pass for ends beside any small ids.
    let follows_row_numbers = |rival: Pair| {
        guess.0.counts_rows() && rival.0.column != guess.0.column && (is_beyond_chance || !guess.is_tree())
    };
    let has_names_after_numbers = |rival: &Pair| follows_row_numbers(*rival) && rival.has_paired_names();
    if (guess.are_alike() || guess.is_tree()) && !rivals.iter().any(has_names_after_numbers) {
        let is_better_named = |rival: Pair| rival.has_paired_names() && rival.nodes() > guess.nodes();
        let doubt = rivals.iter().copied().find(|&rival| is_better_named(rival) || follows_row_numbers(rival));
        return doubt.map_or(Ok(guess), Err);
    }
    let is_no_chance = |rival: Pair<'a>| {
        rival.has_paired_names() || rival.0.kind == Kind::Texts || displaced(rival).all(Profile::is_measured)
    };
    let beats_guess = |rival: Pair<'a>| displaced(rival).all(|own| is_attribute_of(own, rival));
    let mut winners = rivals.iter().copied().filter(|&rival| is_no_chance(rival) && beats_guess(rival));
    if let Some(winner) = winners.next() {
        return if winner.has_paired_names() || winners.next().is_none() { Ok(winner) } else { Err(winner) };
    }
    // A header gives no reason to expect the ends first, unless it calls the other columns attributes.
    let is_named_as_nodes =
        |rival: Pair| [rival.0, rival.1].iter().all(|end| !is_placeholder(end.name) && !is_edge_attribute(end.name));
    let raises_doubt = |&rival: &Pair<'a>| {
        if is_no_chance(rival) || is_named_as_nodes(rival) {
            rival.nodes() > guess.fewer_values()
        } else if beats_guess(rival) {
            is_beyond_chance || follows_row_numbers(rival) || guess.1.kind == Kind::Texts
        } else {
            is_beyond_chance && rival.shuns_loops()
        }
    };
    let doubt = rivals.iter().copied().find(raises_doubt);
    doubt.or_else(|| doubt_of_two_sides(guess, others)).map_or(Ok(guess), Err)
}

/// Whether a column is more like an attribute of the edges between two others than like one of their ends: a measure,
/// a key, a relation, or a number beside names.
fn is_attribute_of(own: &Profile, ends: Pair) -> bool {
    let is_relation = match own.kind {
        Kind::Texts => own.has_few_values() && own.distinct() < ends.nodes(),
        _ => 3 * own.distinct() <= ends.fewer_values(),
    };
    own.is_measured() || own.is_unique() || is_relation || (own.kind != Kind::Texts && ends.0.kind == Kind::Texts)
}

/// Returns a likelier pair, or the guess itself, unless two columns that share little are plainly the two sides of a
/// bipartite list or a star: both hold ids, and no other column could take the place of one.
fn doubt_of_two_sides<'a>(guess: Pair<'a>, others: &'a [Profile<'a>]) -> Option<Pair<'a>> {
    let Pair(first, second) = guess;
    let is_table_of_things = first.is_unique() && second.distinct() > 1 && !second.is_unique();
    let has_relation = guess.repeats_edges() && guess.shared() == 0;
    let could_be_end = |other: &&Profile| {
        let holds_ids = other.kind == Kind::Texts || is_named_as_id(other.name);
        let has_more_values = other.distinct() > guess.fewer_values();
        let follows_key = is_table_of_things || (first.is_serial() && !other.has_few_values());
        let is_candidate = !other.is_measured() && !is_edge_attribute(other.name) && other.distinct() > 1;
        is_candidate && if holds_ids { has_more_values || follows_key } else { has_more_values && has_relation }
    };
    // Ids such as arXiv's look like fractions, but then both ends have them.
    let are_fractional_ids = first.kind == second.kind && guess.shared() > 0 && others.len() < 2;
    if (first.is_continuous() || second.is_continuous()) && !are_fractional_ids {
        let mut ids = [first, second].into_iter().chain(others).filter(|column| !column.is_continuous());
        return Some(ids.next().zip(ids.next()).map_or(guess, |(a, b)| Pair(a, b)));
    }
    let has_numbered_names = first.counts_rows() && second.kind == Kind::Texts && second.is_unique();
    if !others.is_empty() && (has_numbered_names || is_edge_attribute(second.name)) {
        return Some(guess);
    }
    let other = others.iter().find(could_be_end)?;
    let drops_first = first.is_serial() || first.distinct() < second.distinct();
    Some(if drops_first { Pair(second, other) } else { Pair(first, other) })
}
