//! What the first rows of a table show about a column, and about two columns as the ends of edges.

use hashbrown::HashSet;
use itertools::Itertools;

use super::sheet::Sheet;
use crate::conventions::{are_paired_names, is_unix_time};
use crate::import::input::{parse_count, parse_real};
use crate::import::table::MISSING;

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
    pub(super) column: usize,
    pub(super) name: &'a [u8],
    pub(super) kind: Kind,
    values: Vec<&'a [u8]>,
    /// The values that are not missing, each once.
    distinct: HashSet<&'a [u8]>,
    /// The values, if all are whole numbers, and else nothing.
    counts: Vec<u64>,
    /// What most texts start with, up to their first digit or last slash, as in `Q42` and `/m/ash`.
    prefix: Option<&'a [u8]>,
}

/// Whether a value starts like `2024-01-31`, `1/31/2024` or `23:59:59`.
fn is_date(value: &[u8]) -> bool {
    let parts = value.split(|byte| b"-/.T ".contains(byte)).take(3);
    let lengths = Vec::from_iter(parts.map_while(|part| parse_count(part).map(|_| part.len())));
    matches!(lengths[..], [4, 2, 2] | [1 | 2, 1 | 2, 4])
        || matches!(
            value,
            [b'0'..=b'2', _, b':', _, _, b':', _, _] | [b'0'..=b'2', _, b':', _, _, b':', _, _, b'.', ..]
        )
}

fn prefix_of(text: &[u8]) -> &[u8] {
    let len = memchr::memrchr(b'/', text).or_else(|| text.iter().position(u8::is_ascii_digit));
    &text[..len.unwrap_or(0)]
}

/// Spells a whole number such as `7.0` without its point, and returns any other id as it is.
pub(super) fn without_point(id: &[u8]) -> &[u8] {
    let zeros = id.iter().rev().take_while(|&&byte| byte == b'0').count();
    id[..id.len() - zeros].strip_suffix(b".").filter(|whole| zeros > 0 && parse_count(whole).is_some()).unwrap_or(id)
}

impl<'a> Profile<'a> {
    pub(super) fn new(sheet: &'a Sheet, column: usize) -> Self {
        let values = Vec::from_iter(sheet.values(column).map(without_point));
        let is_present = |value: &&[u8]| !matches!(*value, b"" | b"-") && !MISSING.contains(value);
        let present = Vec::from_iter(values.iter().copied().filter(is_present));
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
        let prefix = present.get(present.len() / 2).map(|value| prefix_of(value));
        Profile {
            prefix: prefix.filter(|&prefix| !prefix.is_empty() && holds_mostly(&|text| prefix_of(text) == prefix)),
            counts: values.iter().map(|value| parse_count(value)).collect::<Option<_>>().unwrap_or_default(),
            distinct: present.into_iter().collect(),
            name: sheet.name(column),
            column,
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

    /// Whether the values are whole numbers that rise from row to row.
    pub(super) fn is_serial(&self) -> bool {
        self.is_unique() && !self.counts.is_empty() && self.counts.is_sorted()
    }

    /// Whether the values are the rows' numbers, from 0 or from 1.
    pub(super) fn counts_rows(&self) -> bool {
        self.is_serial() && self.counts[0] <= 1 && self.highest() - self.counts[0] < self.counts.len() as u64
    }

    /// Whether the values are fractions or dates.
    pub(super) fn is_continuous(&self) -> bool {
        matches!(self.kind, Kind::Fractions | Kind::Dates)
    }

    /// Whether the values are fractions, dates, or numbers that pass for Unix times.
    pub(super) fn is_measured(&self) -> bool {
        self.is_continuous() || (!self.counts.is_empty() && self.counts.iter().copied().all(is_unix_time))
    }

    fn highest(&self) -> u64 {
        self.counts.iter().copied().max().unwrap_or(0)
    }
}

/// Two columns, taken as the ends of edges.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a>(pub(super) &'a Profile<'a>, pub(super) &'a Profile<'a>);

impl Pair<'_> {
    pub(super) fn columns(self) -> [usize; 2] {
        [self.0.column, self.1.column]
    }

    pub(super) fn rows(self) -> usize {
        self.0.values.len()
    }

    pub(super) fn has_paired_names(self) -> bool {
        are_paired_names([self.0.name, self.1.name])
    }

    /// The number of values that both columns have.
    pub(super) fn shared(self) -> usize {
        self.0.distinct.intersection(&self.1.distinct).count()
    }

    /// The number of nodes that the rows would have.
    pub(super) fn nodes(self) -> usize {
        self.0.distinct() + self.1.distinct() - self.shared()
    }

    /// The number of values of the column that has fewer.
    pub(super) fn fewer_values(self) -> usize {
        self.0.distinct().min(self.1.distinct())
    }

    /// The number of rows that would be loops.
    pub(super) fn loops(self) -> usize {
        self.0.values.iter().zip(&self.1.values).filter(|(a, b)| a == b).count()
    }

    /// The number of rows that would repeat an earlier edge.
    pub(super) fn repeats(self) -> usize {
        self.rows() - HashSet::<_>::from_iter(self.0.values.iter().zip(&self.1.values)).len()
    }

    /// Whether half of the nodes are in both columns.
    pub(super) fn share_most(self) -> bool {
        2 * self.shared() >= self.nodes()
    }

    /// Whether the columns share most nodes, and yet no row would be a loop, which chance would bring about.
    pub(super) fn shuns_loops(self) -> bool {
        self.loops() == 0 && self.share_most()
    }

    /// Whether the first row's ends occur nowhere else, unlike those of each of many other rows.
    pub(super) fn starts_with_strangers(self) -> bool {
        let occurrences = self.0.values.iter().chain(&self.1.values).copied().counts();
        let is_alone = |&row: &usize| occurrences[self.0.values[row]] + occurrences[self.1.values[row]] == 2;
        self.rows() > 8 && (0..self.rows()).filter(is_alone).eq([0])
    }

    /// Whether each row would be a node of a tree and its parent. A star shows nothing, and does not count.
    pub(super) fn is_tree(self) -> bool {
        self.0.is_unique() && self.loops() == 0 && self.shared() > 0 && self.1.distinct() - self.shared() <= 1
    }

    /// The test of evidence: whether the columns look like draws from one set of nodes.
    ///
    /// The first rows of a large graph may share nothing, so a common prefix or range counts too. Texts are never
    /// shared by chance. Small numbers are, and chance then also makes loops.
    pub(super) fn are_alike(self) -> bool {
        let Pair(first, second) = self;
        match (first.kind, second.kind) {
            (Kind::Texts, Kind::Texts) => {
                let share_values = 20 * self.shared() >= self.fewer_values().max(1);
                let share_prefix = first.prefix.is_some() && first.prefix == second.prefix;
                (share_values || share_prefix) && 5 * self.loops() <= self.rows()
            }
            (Kind::Integers, Kind::Integers) => {
                let lower = first.highest().min(second.highest());
                let is_sparse = lower >= 10 * self.rows() as u64 && 2 * self.fewer_values() >= self.rows();
                let share_range = is_sparse && first.highest().max(second.highest()) / 2 <= lower;
                let share_values = self.fewer_values() >= 3 && 4 * self.shared() >= self.nodes();
                (share_values || share_range) && 100 * self.loops() <= self.rows()
            }
            _ => false,
        }
    }
}
