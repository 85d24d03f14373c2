//! Decides which two columns of a table are the ends of its edges, for text, Parquet and data frames alike.
//!
//! Names decide first. Without them the guess is the first two columns. A column of the guess is replaced only if its
//! values speak against it *and* another pair looks like ends, so bipartite lists, stars and trees stay what they are.

use super::evidence::{Kind, Pairing, Profile};
use super::sheet::Sheet;
use crate::conventions::{are_paired_names, is_edge_attribute, is_span, meaningful_ends, named_weight};

/// Only this many of the likeliest columns are compared with each other.
const MAX_CANDIDATES: usize = 48;
/// With fewer rows, the parents and weights of a tree may look like two ends by chance.
const ROWS_BEYOND_CHANCE: usize = 50;

/// The columns of the two ends.
pub(crate) struct Ends {
    pub(crate) columns: [usize; 2],
    /// What the user should be told of the choice.
    pub(crate) notice: Option<String>,
}

/// Why a column is unlikely to be an end.
#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    /// It holds fractions or times, and its partner does not.
    Measurement,
    /// It holds numbers, and its partner texts that another column shares.
    OtherKind,
    /// It has a few values, none of which its partner has.
    Relation,
    /// It has a new value in every row.
    Key,
    /// Its numbers never fall, like times.
    Sequence,
}

/// The guess and its rivals.
struct Contest<'a> {
    sheet: &'a Sheet,
    /// The columns that may be ends, likeliest first, each with its profile.
    candidates: Vec<(usize, Profile<'a>)>,
    guess: [usize; 2],
    given: [Option<usize>; 2],
}

/// Completes the `given` ends. `weight` is the column that is given as the weight. An error is what the user is told.
pub(crate) fn choose_ends(sheet: &Sheet, given: [Option<usize>; 2], weight: Option<usize>) -> Result<Ends, String> {
    if let [Some(first), Some(second)] = given {
        return Ok(Ends { columns: [first, second], notice: None });
    }
    let named = named_ends(sheet);
    let taken = [given[0], given[1], weight, named_weight(&sheet.names)];
    let mut free = likeliest_ends(sheet, named);
    free.retain(|&column| !taken.contains(&Some(column)));
    let mut next = free.iter().copied();
    let [Some(first), Some(second)] = given.map(|given| given.or_else(|| next.next())) else {
        return Err("an edge needs two columns and this line has one; --separator or --format may help".into());
    };
    let guess = [first, second];
    if named.is_some() || sheet.data_columns().len() == 2 {
        return Ok(Ends { columns: guess, notice: None });
    }
    let columns = given.into_iter().flatten().chain(free).take(MAX_CANDIDATES);
    let candidates = columns.map(|column| (column, Profile::new(&sheet.rows, column))).collect();
    let columns = if sheet.rows.is_empty() { guess } else { Contest { sheet, candidates, guess, given }.decide()? };
    let [first, second] = columns.map(|column| sheet.describe(column));
    let notice = format!("edges lead from {first} to {second} (--source and --target choose)");
    Ok(Ends { columns, notice: (sheet.has_header || columns != guess).then_some(notice) })
}

/// The columns that are named like ends, unless they hold the start and the end of a period.
pub(super) fn named_ends(sheet: &Sheet) -> Option<[usize; 2]> {
    let named = meaningful_ends(&sheet.names)?;
    let holds_times = |column: usize| {
        let profile = Profile::new(&sheet.rows, column);
        profile.kind == Kind::Dates || (is_span(&sheet.names[column]) && profile.holds_unix_times())
    };
    let is_period = !sheet.rows.is_empty() && sheet.data_columns().len() >= 4 && named.into_iter().all(holds_times);
    (!is_period).then_some(named)
}

/// Orders the columns by how likely they are to be ends: those named like ends first, and attributes last.
fn likeliest_ends(sheet: &Sheet, named: Option<[usize; 2]>) -> Vec<usize> {
    let mut columns = sheet.data_columns();
    let has_choice = columns.len() > 2;
    let rank_by_name = |column: usize| named.and_then(|ends| ends.iter().position(|&end| end == column)).unwrap_or(2);
    let is_attribute = |column: usize| has_choice && is_edge_attribute(sheet.name(column));
    columns.sort_by_key(|&column| (rank_by_name(column), is_attribute(column)));
    columns
}

impl Contest<'_> {
    fn profile(&self, column: usize) -> Option<&Profile<'_>> {
        self.candidates.iter().find(|(other, _)| *other == column).map(|(_, profile)| profile)
    }

    fn pairing(&self, [first, second]: [usize; 2]) -> Option<Pairing<'_>> {
        Some(Pairing { first: self.profile(first)?, second: self.profile(second)? })
    }

    fn decide(&self) -> Result<[usize; 2], String> {
        let Some(guess) = self.pairing(self.guess) else { return Ok(self.guess) };
        if let Some(ends) = self.ends_in_index(guess).or_else(|| self.ids_and_parents(guess)) {
            return Ok(ends);
        }
        // Row numbers share values with any small ids.
        if guess.are_alike() && !guess.first.counts_rows() {
            return Ok(self.guess);
        }
        let mut doubt = None;
        for rival in self.rivals() {
            match self.verdict_on(rival, guess) {
                Some(Verdict::Sure) => return Ok(rival),
                Some(Verdict::Doubtful) => doubt = doubt.or(Some(rival)),
                None => {}
            }
        }
        match doubt.or_else(|| self.rival_without_shared_values(guess)) {
            Some(rival) => {
                let [first, second] = rival.map(|column| self.sheet.describe(column));
                let flags = |[a, b]: [usize; 2]| format!("--source {} --target {}", a + 1, b + 1);
                Err(format!(
                    "the values suggest that {first} and {second} are the ends; give {}, or else {}",
                    flags(rival),
                    flags(self.guess)
                ))
            }
            None => Ok(self.guess),
        }
    }

    /// Lists the other pairs that keep the given ends: those with paired names first, and those with gaps last.
    fn rivals(&self) -> Vec<[usize; 2]> {
        let mut rivals = Vec::new();
        for (place, &(a, _)) in self.candidates.iter().enumerate() {
            for &(b, _) in &self.candidates[place + 1..] {
                rivals.extend(match self.given {
                    [None, None] => Some([a.min(b), a.max(b)]),
                    [Some(source), _] => (a == source).then_some([a, b]),
                    [_, Some(target)] => (a == target).then_some([b, a]),
                });
            }
        }
        rivals.retain(|rival| !rival.iter().all(|column| self.guess.contains(column)));
        let has_gaps = |column: &usize| self.profile(*column).is_some_and(|profile| profile.has_gaps);
        rivals.sort_by_key(|rival| (!self.has_paired_names(*rival), rival.iter().any(has_gaps)));
        rivals
    }

    fn has_paired_names(&self, [first, second]: [usize; 2]) -> bool {
        are_paired_names(self.sheet.name(first), self.sheet.name(second))
    }

    /// Says how strongly the values prefer `rival` to the guess, if they do.
    fn verdict_on(&self, columns: [usize; 2], guess: Pairing) -> Option<Verdict> {
        let rival = self.pairing(columns)?;
        let is_named = self.has_paired_names(columns) && rival.first.kind == rival.second.kind;
        let sides = [(self.guess[0], guess.first, guess.second), (self.guess[1], guess.second, guess.first)];
        let dropped = sides.into_iter().filter(|(column, ..)| !columns.contains(column));
        let flaws: Vec<Option<Flaw>> = dropped.map(|(_, own, partner)| flaw_of(own, partner, guess, rival)).collect();
        // Under paired names, a leading key shows that the table does not begin with its ends.
        if is_named && flaws[0] == Some(Flaw::Key) && !guess.is_tree() && rival.first.kind != Kind::Fractions {
            return (rival.are_alike() || columns.contains(&self.guess[1])).then_some(Verdict::Sure);
        }
        let flaws: Vec<Flaw> = flaws.into_iter().collect::<Option<_>>()?;
        if !rival.are_alike() {
            return None;
        }
        if is_named || rival.first.kind == Kind::Texts || flaws == [Flaw::Measurement] {
            return Some(Verdict::Sure);
        }
        // Numbers look alike by chance, so they only raise a doubt.
        let is_large = self.sheet.rows.len() >= ROWS_BEYOND_CHANCE;
        let is_doubtful = |flaw: &Flaw| match flaw {
            Flaw::Relation => !self.sheet.has_header && (guess.repeats_edges() || guess.second.distinct() == 1),
            Flaw::Key => !guess.is_tree() || (is_large && rival.overlap() >= 0.5),
            Flaw::Sequence => is_large && rival.loops() == 0 && rival.overlap() >= 0.5 && guess.overlap() < 0.05,
            Flaw::Measurement | Flaw::OtherKind => false,
        };
        flaws.iter().all(is_doubtful).then_some(Verdict::Doubtful)
    }

    /// The ends, if a data frame's index or the names of folders hold one or both.
    fn ends_in_index(&self, guess: Pairing) -> Option<[usize; 2]> {
        if self.given != [None, None] {
            return None;
        }
        let beats_guess =
            |ends: &[usize; 2]| self.pairing(*ends).is_some_and(|rival| rival.overlap() > guess.overlap());
        match self.sheet.index[..] {
            [first, second] if !self.sheet.is_unnamed(first) && guess.shared() == 0 => Some([first, second]),
            [first, second] => Some([first, second]).filter(beats_guess),
            [first] if !guess.are_alike() => {
                // An index of numbers that never repeat shares values by chance.
                let index = self.profile(first).filter(|index| index.kind == Kind::Texts || !index.is_unique())?;
                let is_partner = |second: &Profile| Pairing { first: index, second }.are_alike();
                let partner = self.candidates.iter().find(|(other, profile)| *other != first && is_partner(profile));
                partner.map(|&(second, _)| [first, second])
            }
            _ => None,
        }
    }

    /// The first two columns, if the first is named `id` and lists the values of the second, which the third is unlike.
    fn ids_and_parents(&self, guess: Pairing) -> Option<[usize; 2]> {
        let columns = [0, self.guess[0]];
        let is_free = self.given == [None, None] && self.guess[0] == 1;
        (is_free && guess.first.kind != guess.second.kind && self.pairing(columns)?.is_tree()).then_some(columns)
    }

    /// A rival in a table without a header whose first column only numbers the rows, or whose second is a relation.
    fn rival_without_shared_values(&self, guess: Pairing) -> Option<[usize; 2]> {
        let (third_column, third) = self.candidates.get(2).filter(|_| self.given == [None, None])?;
        let Pairing { first, second } = guess;
        let names_nodes = third.kind == Kind::Texts && !third.has_few_values() && !third.has_gaps;
        if first.counts_rows() && !self.sheet.has_header {
            let has_texts = second.kind == Kind::Texts && !second.has_few_values() && names_nodes;
            let has_sorted_numbers = guess.loops() > 0
                && second.ascends()
                && third.kind == Kind::Integers
                && third.distinct() > second.distinct()
                && Pairing { first: second, second: third }.loops() == 0;
            if has_texts || has_sorted_numbers {
                return Some([self.guess[1], *third_column]);
            }
        }
        let is_relation = second.kind == Kind::Texts && second.has_few_values() && guess.shared() == 0;
        let is_suspect = if self.sheet.has_header { second.distinct() == 1 } else { guess.repeats_edges() };
        (is_relation && is_suspect && names_nodes).then_some([self.guess[0], *third_column])
    }
}

/// How strongly the values prefer another pair of columns to the guess.
enum Verdict {
    /// The other pair is taken.
    Sure,
    /// The user must choose.
    Doubtful,
}

/// What speaks against a column of the guess, whose other column is `partner`, in the light of a rival.
fn flaw_of(own: &Profile, partner: &Profile, guess: Pairing, rival: Pairing) -> Option<Flaw> {
    let is_measured =
        |column: &Profile| matches!(column.kind, Kind::Fractions | Kind::Dates) || column.holds_unix_times();
    let fewest_of_rival = rival.first.distinct().min(rival.second.distinct());
    let most_of_rival = rival.first.distinct().max(rival.second.distinct());
    let is_relation = match own.kind {
        Kind::Texts => own.has_few_values() && own.distinct() < most_of_rival && guess.shared() == 0,
        _ => 3 * own.distinct() <= fewest_of_rival,
    };
    if is_measured(own) && !is_measured(rival.first) {
        Some(Flaw::Measurement)
    } else if own.is_unique() && (own.ascends() || (own.kind == Kind::Texts && guess.shared() == 0)) {
        Some(Flaw::Key)
    } else if is_relation {
        Some(Flaw::Relation)
    } else if own.kind != Kind::Texts && partner.kind == Kind::Texts && rival.first.kind == Kind::Texts {
        Some(Flaw::OtherKind)
    } else {
        own.ascends().then_some(Flaw::Sequence)
    }
}
