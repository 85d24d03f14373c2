//! What the first rows of a table show about a column, and about two columns as the ends of edges.

use hashbrown::HashSet;

use crate::conventions::is_unix_time;
use crate::import::numbers::{parse_count, parse_real};
use crate::import::table::{MISSING, Record};

/// What nearly all values of a column are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Integers,
    Fractions,
    Dates,
    Texts,
}

/// One column of the first rows.
pub(super) struct Profile<'a> {
    values: Vec<&'a [u8]>,
    /// The values that are not missing, each once.
    distinct: HashSet<&'a [u8]>,
    pub(super) kind: Kind,
    /// Whether some value is missing.
    pub(super) has_gaps: bool,
    /// The values, if all are whole numbers.
    counts: Option<Vec<u64>>,
    /// What most texts start with, up to their first digit or last slash, as in `Q42` and `/m/ash`.
    prefix: Option<&'a [u8]>,
}

fn is_missing(value: &[u8]) -> bool {
    value.is_empty() || value == b"-" || MISSING.contains(&value)
}

/// Whether a value starts like `2024-01-31` or `1/31/2024`, or is a time of Parquet.
fn is_date(value: &[u8]) -> bool {
    let parts = value.split(|byte| b"-/.T ".contains(byte)).take(3);
    let lengths = Vec::from_iter(parts.map_while(|part| parse_count(part).map(|_| part.len())));
    matches!(lengths[..], [4, 2, 2] | [1 | 2, 1 | 2, 4]) || value.starts_with(b"time:")
}

fn prefix_of(text: &[u8]) -> &[u8] {
    let len = memchr::memrchr(b'/', text).or_else(|| text.iter().position(u8::is_ascii_digit));
    &text[..len.unwrap_or(0)]
}

impl<'a> Profile<'a> {
    pub(super) fn new(rows: &'a [Record], column: usize) -> Self {
        let values = Vec::from_iter(rows.iter().map(|row| &row[column][..]));
        let present = Vec::from_iter(values.iter().copied().filter(|value| !is_missing(value)));
        let holds_mostly =
            |has: &dyn Fn(&[u8]) -> bool| 10 * present.iter().filter(|value| has(value)).count() > 9 * present.len();
        let fractions = present.iter().filter_map(|value| parse_real(value)).filter(|number| number.fract() != 0.0);
        let kind = if holds_mostly(&|value| parse_real(value).is_some()) {
            if 4 * fractions.count() >= present.len() { Kind::Fractions } else { Kind::Integers }
        } else if holds_mostly(&is_date) {
            Kind::Dates
        } else {
            Kind::Texts
        };
        let middle_prefix = present.get(present.len() / 2).map(|value| prefix_of(value));
        Profile {
            prefix: middle_prefix
                .filter(|&prefix| !prefix.is_empty() && holds_mostly(&|text| prefix_of(text) == prefix)),
            counts: values.iter().map(|value| parse_count(value)).collect(),
            has_gaps: present.len() < values.len(),
            distinct: present.into_iter().collect(),
            kind,
            values,
        }
    }

    pub(super) fn distinct(&self) -> usize {
        self.distinct.len()
    }

    /// Whether a few values make up the column, as relations and types do.
    pub(super) fn has_few_values(&self) -> bool {
        let repeats_needed = if self.distinct() <= 3 { 2 } else { 5 };
        repeats_needed * self.distinct() <= self.values.len()
    }

    /// Whether no value occurs twice, in enough rows to tell.
    pub(super) fn is_unique(&self) -> bool {
        self.values.len() >= 4 && self.distinct() == self.values.len()
    }

    /// Whether the values are whole numbers that never fall.
    pub(super) fn ascends(&self) -> bool {
        self.counts.as_ref().is_some_and(|counts| counts.is_sorted())
    }

    /// Whether the values are the rows' numbers, from 0 or from 1.
    pub(super) fn counts_rows(&self) -> bool {
        let ends_at_last_row =
            |counts: &Vec<u64>| counts[0] <= 1 && counts[counts.len() - 1] - counts[0] < counts.len() as u64;
        self.is_unique() && self.ascends() && self.counts.as_ref().is_some_and(ends_at_last_row)
    }

    pub(super) fn holds_unix_times(&self) -> bool {
        self.counts.as_ref().is_some_and(|counts| counts.iter().copied().all(is_unix_time))
    }

    fn highest(&self) -> u64 {
        self.counts.iter().flatten().copied().max().unwrap_or(0)
    }
}

/// Two columns, taken as the ends of edges.
#[derive(Clone, Copy)]
pub(super) struct Pairing<'a> {
    pub(super) first: &'a Profile<'a>,
    pub(super) second: &'a Profile<'a>,
}

impl Pairing<'_> {
    fn rows(self) -> usize {
        self.first.values.len()
    }

    /// The number of values that both columns have.
    pub(super) fn shared(self) -> usize {
        self.first.distinct.intersection(&self.second.distinct).count()
    }

    /// The shared values as a part of all values: the Jaccard index.
    pub(super) fn overlap(self) -> f64 {
        let shared = self.shared();
        shared as f64 / (self.first.distinct() + self.second.distinct() - shared).max(1) as f64
    }

    /// The number of rows that would be loops.
    pub(super) fn loops(self) -> usize {
        self.first.values.iter().zip(&self.second.values).filter(|(a, b)| a == b).count()
    }

    /// Whether one row in ten would repeat an earlier edge.
    pub(super) fn repeats_edges(self) -> bool {
        let edges: HashSet<_> = self.first.values.iter().zip(&self.second.values).collect();
        10 * (self.rows() - edges.len()) >= self.rows().max(1)
    }

    /// Whether each row would be a node of a tree and its parent.
    pub(super) fn is_tree(self) -> bool {
        self.first.is_unique() && self.loops() == 0 && self.second.distinct() - self.shared() <= 1
    }

    /// Whether the columns look like draws from one set of nodes.
    ///
    /// The first rows of a large graph may share nothing, so a common prefix or range counts too. Texts are never shared
    /// by chance. Small numbers are, and chance then also makes loops.
    pub(super) fn are_alike(self) -> bool {
        let Pairing { first, second } = self;
        let fewer = first.distinct().min(second.distinct());
        match (first.kind, second.kind) {
            (Kind::Texts, Kind::Texts) => {
                let shares = 20 * self.shared() >= fewer.max(1);
                (shares || (first.prefix.is_some() && first.prefix == second.prefix)) && 5 * self.loops() <= self.rows()
            }
            (Kind::Integers, Kind::Integers) => {
                let lower = first.highest().min(second.highest());
                let is_sparse = lower >= 10 * self.rows() as u64 && 2 * fewer >= self.rows();
                let has_one_range = is_sparse && first.highest().max(second.highest()) / 2 <= lower;
                fewer >= 3 && 100 * self.loops() <= self.rows() && (self.overlap() >= 0.25 || has_one_range)
            }
            _ => false,
        }
    }
}
