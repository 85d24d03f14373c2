//! Decides which two columns of a table are the ends of its edges, for text, Parquet and data frames alike.
//!
//! Well-known names decide first. Else a pair of columns is taken if it alone draws from one set of nodes, and the
//! first two if no other column could be an end. Anything else is refused, with the flags for the likeliest readings.

use std::cmp::Reverse;

use itertools::Itertools;

use super::evidence::{Kind, Pair, Profile};
use super::sheet::Sheet;
use crate::conventions::{is_edge_attribute, is_named_as_id, is_placeholder, mentions, named_ends, named_weight};
use crate::error::{Result, excerpt};

/// Only this many of the likeliest columns are compared with each other.
const MAX_CANDIDATES: usize = 48;
/// A column with more values than this is no mere type of edge, however often they repeat.
const MAX_CATEGORIES: usize = 10;
/// In fewer rows, small numbers such as weights often look like ends by chance.
const ROWS_BEYOND_CHANCE: usize = 50;

/// The columns of the two ends, and what the user should be told of the choice.
pub(super) type Ends = ([usize; 2], Option<String>);

/// Completes the `given` ends. `weight` is the column that is given as the weight. An error is what the user is told.
pub(super) fn find_ends(sheet: &Sheet, given: [Option<usize>; 2], weight: Option<usize>) -> Result<Ends, String> {
    if let [Some(source), Some(target)] = given {
        return Ok(([source, target], None));
    }
    let named = ends_by_name(sheet);
    let taken = [given[0], given[1], weight, named_weight(&sheet.names)];
    let free = likeliest_ends(sheet, named).into_iter().filter(|&column| !taken.contains(&Some(column)));
    let candidates = given.into_iter().flatten().chain(free).take(MAX_CANDIDATES);
    let profiles = Vec::from_iter(candidates.map(|column| Profile::new(sheet, column)));
    let as_list = sheet.lists.first().zip(profiles.first()).map(|(list, first)| {
        let list = excerpt(list.as_bytes());
        format!(
            "the ends are in doubt; give --source {} --target {list} for an edge to each item of that list",
            first.column + 1
        )
    });
    let [first, second, others @ ..] = &profiles[..] else {
        as_list.map_or(Ok(()), Err)?;
        return Err("an edge needs two columns and this table has one; if it has more, give --separator".into());
    };
    let guess = Pair(first, second);
    let oriented = |pair: Pair| given[1].map_or(pair.columns(), |target| [pair.1.column, target]);
    if named.is_some() || sheet.rows.is_empty() {
        return Ok((oriented(guess), None));
    }
    let pairs = profiles.iter().tuple_combinations().map(|(a, b)| Pair(a, b));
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
    if let Some(advice) = as_list.filter(|_| !verdict.is_ok_and(|ends| ends.are_alike() || ends.has_paired_names())) {
        return Err(format!("{advice}, or else {}", flags(guess)));
    }
    let ends = verdict.map_err(|likeliest| match likeliest.columns() == guess.columns() {
        true => format!("no two columns look like the ends of edges; if they are, give {}", flags(guess)),
        false => format!("the ends are in doubt; give {}, or else {}", flags(likeliest), flags(guess)),
    })?;
    let columns = index_first(oriented(ends));
    let [source, target] = columns.map(|column| sheet.describe(column));
    let is_obvious = others.is_empty() || (!sheet.has_header && columns == [0, 1]);
    let notice = format!("edges lead from {source} to {target} (--source and --target choose)");
    Ok((columns, (!is_obvious).then_some(notice)))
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

/// Whether a pair other than the first two has evidence for it. Serial numbers and counts share values with any small
/// numbers.
fn is_rival(pair: Pair) -> bool {
    let shares_by_chance = |end: &Profile| end.is_serial() || is_edge_attribute(end.name);
    let is_plausible = pair.has_paired_names() || !(shares_by_chance(pair.0) || shares_by_chance(pair.1));
    is_plausible && pair.are_alike() && !pair.0.is_measured()
}

/// The first two candidates for the ends, and another pair that draws from one set of nodes.
#[derive(Clone, Copy)]
struct Challenge<'a> {
    guess: Pair<'a>,
    rival: Pair<'a>,
}

impl<'a> Challenge<'a> {
    /// The columns of the guess that the rival would put out.
    fn displaced(self) -> impl Iterator<Item = &'a Profile<'a>> {
        [self.guess.0, self.guess.1].into_iter().filter(move |own| !self.rival.columns().contains(&own.column))
    }

    /// Whether the rival's likeness cannot be the chance agreement of small numbers.
    fn is_sure(self) -> bool {
        self.rival.has_paired_names() || self.rival.0.kind == Kind::Texts || self.displaced().all(Profile::is_measured)
    }

    /// Whether each displaced column is like an attribute of the rival's edges: a measure, a key, a relation, or a
    /// number beside names.
    fn displaces_attributes(self) -> bool {
        let is_attribute = |own: &Profile| match own.kind {
            Kind::Texts => own.has_few_values() && own.distinct() < self.rival.nodes(),
            _ => 3 * own.distinct() <= self.rival.fewer_values() || self.rival.0.kind == Kind::Texts,
        };
        self.displaced().all(|own| own.is_measured() || own.is_unique() || is_attribute(own))
    }

    /// Whether the guess begins with the rows' numbers, which pass for ends beside any small ids. So does a tree.
    fn displaces_row_numbers(self) -> bool {
        let Challenge { guess, rival } = self;
        let outweighs_tree = guess.rows() >= ROWS_BEYOND_CHANCE && rival.share_most();
        guess.0.counts_rows() && rival.0.column != guess.0.column && (outweighs_tree || !guess.is_tree())
    }

    /// Whether the rival raises a doubt of a guess that has no evidence of its own.
    fn raises_doubt(self) -> bool {
        let Challenge { guess, rival } = self;
        let is_beyond_chance = guess.rows() >= ROWS_BEYOND_CHANCE;
        // Only a table without names is expected to have its ends first.
        if self.is_sure() || !(is_placeholder(rival.0.name) || is_placeholder(rival.1.name)) {
            rival.nodes() > guess.fewer_values()
        } else if self.displaces_attributes() {
            let displaces_words = self.displaced().any(|own| own.kind == Kind::Texts);
            is_beyond_chance || displaces_words || self.displaces_row_numbers()
        } else {
            is_beyond_chance && rival.shuns_loops()
        }
    }
}

/// Returns the ends, or as an error the likeliest pair if there is doubt. `rivals` come likeliest first, and `others`
/// are the columns beside the `guess`.
fn decide<'a>(guess: Pair<'a>, rivals: &[Pair<'a>], others: &'a [Profile<'a>]) -> Result<Pair<'a>, Pair<'a>> {
    let rivals_that =
        |test: fn(Challenge<'a>) -> bool| rivals.iter().copied().filter(move |&rival| test(Challenge { guess, rival }));
    let mut after_row_numbers = rivals_that(Challenge::displaces_row_numbers).peekable();
    if (guess.are_alike() || guess.is_tree()) && !after_row_numbers.peek().is_some_and(|rival| rival.has_paired_names())
    {
        let better_named =
            rivals.iter().copied().find(|rival| rival.has_paired_names() && rival.nodes() > guess.nodes());
        return better_named.or(after_row_numbers.next()).map_or(Ok(guess), Err);
    }
    let mut winners = rivals_that(|challenge| challenge.is_sure() && challenge.displaces_attributes());
    match winners.next() {
        Some(winner) if winner.has_paired_names() || winners.next().is_none() => Ok(winner),
        Some(winner) => Err(winner),
        None => rivals_that(Challenge::raises_doubt)
            .next()
            .or_else(|| doubt_of_two_sides(guess, others))
            .map_or(Ok(guess), Err),
    }
}

/// Whether a column beside a guess that shares little could be an end in place of a key or a relation there.
fn could_be_end(other: &Profile, guess: Pair) -> bool {
    let Pair(first, second) = guess;
    let has_more_values = other.distinct() > guess.fewer_values();
    if other.is_measured() || is_edge_attribute(other.name) {
        false
    } else if other.kind == Kind::Texts || is_named_as_id(other.name) {
        let is_category = other.distinct() <= 2 || (other.has_few_values() && other.distinct() <= MAX_CATEGORIES);
        let follows_key = first.is_serial() || (first.is_unique() && second.distinct() > 1 && !second.is_unique());
        (has_more_values && guess.repeats() > 0) || (!is_category && (has_more_values || follows_key))
    } else {
        // Rows that differ only in this column would mostly be repeats.
        has_more_values && guess.shared() == 0 && 2 * guess.repeats() >= guess.rows().max(ROWS_BEYOND_CHANCE)
    }
}

/// Returns a likelier pair, or the guess itself, unless two columns that share little are plainly the two sides of a
/// bipartite list or a star: both hold ids, and no other column could take the place of one.
fn doubt_of_two_sides<'a>(guess: Pair<'a>, others: &'a [Profile<'a>]) -> Option<Pair<'a>> {
    let Pair(first, second) = guess;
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
    let other = others.iter().find(|other| could_be_end(other, guess))?;
    let drops_first = first.is_serial() || first.distinct() < second.distinct();
    Some(if drops_first { Pair(second, other) } else { Pair(first, other) })
}
