//! The tables and columns of a store as people speak of them: their names, and which columns name the rows.

use std::cell::OnceCell;
use std::sync::Arc;

use itertools::Itertools;

use super::english::Stemmed;
use crate::conventions::{self, lists, without_schema};
use crate::search::answers::Form;
use crate::search::store::{ColumnCounts, Schema};
use crate::search::text::words;

/// A column whose name ends in one of these names its rows. Of those in a table, the earliest list's are shown.
const NAMING_WORDS: [&str; 2] = [
    "name firstname lastname surname forename givenname familyname fullname symbol nom nombre nome naam namn navn",
    "title titel titre titulo label identifier headline subject username nickname slug",
];
/// These say which part of a name a column has.
const NAME_PARTS: &str = "first last given family middle full display";
/// The most columns that are shown as a row's name.
const MAX_NAME_COLUMNS: usize = 2;

/// What a match costs in a column that does not name its rows, in one of numbers, and in a key of numbers.
const PLAIN_COST: f32 = 3.0;
const NUMBER_COST: f32 = 5.0;
pub(super) const KEY_COST: f32 = 12.0;
/// The most that a column costs for repeating its words.
const MAX_REPETITION_COST: f32 = 3.0;

/// What it costs to take words for a column and not a table, for a part of a name, and for a misspelled name.
const COLUMN_COST: f32 = 1.0;
const PART_COST: f32 = 3.0;
const INEXACT_COST: f32 = 6.0;
/// What a part costs more if it is not the name's last, which says what the thing is; or if the table only links others.
const SIDE_PART_COST: f32 = 2.0;

/// How a column counts in a search.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ColumnUse {
    pub(super) cost: f32,
    pub(super) names_rows: bool,
    /// Whether its value is shown as the row's name, or a part of that.
    pub(crate) is_shown_as_name: bool,
}

/// The tables or the columns that some words name equally well.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Name {
    pub(super) cost: f32,
    pub(crate) form: Form,
    /// Whether the words are all of the name.
    pub(super) is_whole: bool,
    /// The tables: those named, those that have the columns, or those that the columns refer to.
    pub(crate) types: Vec<u32>,
    /// Empty if the words name tables.
    pub(crate) columns: Vec<u32>,
}

impl Name {
    /// Tells whether it stands for rows and not for values: it names tables, or columns that refer to tables.
    pub(super) fn is_of_tables(&self, schema: &Schema) -> bool {
        self.columns.iter().all(|&column| schema.columns[column as usize].refers_to > 0)
    }
}

/// The name of a table or a column, in words.
struct Spelled {
    whole: Stemmed,
    parts: Vec<Stemmed>,
    /// Whether it is a table without names that refers to several others.
    is_link: bool,
}

/// The schema of a store, with what follows from it for reading questions.
pub(crate) struct Catalogue {
    pub(crate) schema: Arc<Schema>,
    type_names: Vec<String>,
    pub(crate) uses: Vec<ColumnUse>,
    /// By column. The unnamed column of a type has the type's name.
    spelled: OnceCell<Vec<Spelled>>,
}

/// Returns log₂ of a count, rounded to eighths so that all sums of costs are exact.
pub(super) fn logarithm(count: u64) -> f32 {
    (libm::log2(count.max(1) as f64) * 8.0).round() as f32 / 8.0
}

/// Cuts a name into words that are folded as a query's are.
fn folded_words(name: &str) -> Vec<String> {
    words(&conventions::words_of_name(name).join(" ")).map(|word| word.folded.into_owned()).collect()
}

impl Spelled {
    /// A column that `refers` to a table is spoken of without its "id".
    fn new(name: &str, refers: bool, is_link: bool) -> Spelled {
        let mut parts = folded_words(name);
        parts.truncate(parts.len() - usize::from(refers && matches!(&parts[..], [_, .., last] if last == "id")));
        Spelled {
            whole: Stemmed::new(&parts.concat()),
            parts: parts.iter().map(|part| Stemmed::new(part)).collect(),
            is_link,
        }
    }

    /// Returns what it costs to take `typed` for this name, its form, and whether it is the whole name.
    fn fit(&self, typed: &Stemmed) -> Option<(f32, Form, bool)> {
        let letters = typed.word.chars().count();
        let form_of = |name: &Stemmed| match name {
            _ if name.word == typed.word => Some((0.0, Form::Exact)),
            _ if name.is_form_of(typed) => Some((0.0, Form::Inflected)),
            _ if letters >= 4 && name.word.starts_with(&typed.word) => Some((INEXACT_COST, Form::Completed)),
            _ if letters < 5 || letters.abs_diff(name.word.chars().count()) > 2 => None,
            _ => [(&name.word, &typed.word), (&name.stem, &typed.stem)]
                .iter()
                .any(|(name, typed)| strsim::osa_distance(name, typed) == 1)
                .then_some((INEXACT_COST, Form::Corrected)),
        };
        let whole = form_of(&self.whole).map(|(cost, form)| (cost, form, true));
        let part_fit = |(part, from_last): (&Stemmed, usize)| {
            // The end of a compound is a part too, as "hero" is of "superhero".
            let is_ending = letters >= 4 && part.stem.ends_with(&typed.stem);
            let (cost, form) = form_of(part).or(is_ending.then_some((SIDE_PART_COST, Form::Completed)))?;
            let sides = u8::from(from_last > 0) + u8::from(self.is_link);
            Some((cost + PART_COST + SIDE_PART_COST * f32::from(sides), form, false))
        };
        let parts = self.parts.iter().rev().zip(0..).filter_map(part_fit);
        whole.into_iter().chain(parts).min_by(|a, b| a.0.total_cmp(&b.0))
    }
}

/// Returns how strongly a column's name and values say that it names its rows, the strongest being the least.
fn naming_class(name: &str, table: &str, counts: ColumnCounts, rows: u32) -> Option<usize> {
    let parts = folded_words(name);
    let is_text = 4 * counts.lettered_words >= counts.words && counts.values > 0;
    let last = parts.iter().rfind(|part| !lists(NAME_PARTS, part)).filter(|_| is_text)?;
    let is_named_as_table =
        Stemmed::new(&parts.concat()).is_form_of(&Stemmed::new(&folded_words(without_schema(table)).concat()));
    let looks_like_names = counts.words <= 8 * counts.values
        && 4 * counts.distinct_words >= counts.values
        && 2 * counts.values >= rows.into()
        && 4 * counts.lettered_words >= 3 * counts.words;
    let by_name = NAMING_WORDS.iter().position(|list| lists(list, last)).or(is_named_as_table.then_some(0));
    by_name.or(looks_like_names.then_some(NAMING_WORDS.len()))
}

impl Catalogue {
    pub(crate) fn new(schema: Arc<Schema>, type_names: &[&str]) -> Catalogue {
        // A text that comes whole is its node's name.
        let mut uses = vec![ColumnUse { names_rows: true, ..ColumnUse::default() }; type_names.len()];
        let named =
            (type_names.len()..schema.columns.len()).chunk_by(|&column| schema.columns[column].type_number as usize);
        for (table, columns) in &named {
            let class_of = |column: usize| {
                let rows = schema.extents[table].nodes;
                (column, naming_class(&schema.columns[column].name, type_names[table], schema.counts[column], rows))
            };
            let classes = Vec::from_iter(columns.map(class_of));
            let best = classes.iter().filter_map(|(_, class)| *class).min();
            // Where only the values speak, the first such column is the name.
            let mut to_show = if best == Some(NAMING_WORDS.len()) { 1 } else { MAX_NAME_COLUMNS };
            for (column, class) in classes {
                let is_shown_as_name = class.is_some() && class == best && to_show > 0;
                to_show -= usize::from(is_shown_as_name);
                let names_rows = is_shown_as_name || class.is_some_and(|class| class < NAMING_WORDS.len());
                let counts = schema.counts[column];
                let repetition =
                    (logarithm(counts.values) - logarithm(counts.distinct_words)).clamp(0.0, MAX_REPETITION_COST);
                let cost = match counts.lettered_words {
                    _ if names_rows => repetition,
                    0 if schema.columns[column].is_key => KEY_COST,
                    0 => NUMBER_COST + repetition,
                    _ => PLAIN_COST + repetition,
                };
                uses.push(ColumnUse { cost, names_rows, is_shown_as_name });
            }
        }
        let type_names = type_names.iter().map(|&name| name.into()).collect();
        Catalogue { schema, type_names, uses, spelled: OnceCell::new() }
    }

    /// Returns the name of a type, unless it is that of nodes without one.
    pub(crate) fn type_name(&self, type_number: u32) -> Option<&str> {
        Some(&*self.type_names[type_number as usize]).filter(|_| type_number > 0)
    }

    /// Returns the name of a column, unless it is a type's unnamed one.
    pub(crate) fn column_name(&self, column: u32) -> Option<&str> {
        Some(&*self.schema.columns[column as usize].name).filter(|_| column as usize >= self.type_names.len())
    }

    /// Returns the tables that some folded words name best, and the columns. The words come without blanks.
    pub(super) fn named_by(&self, typed: &str) -> Vec<Name> {
        let Schema { columns, extents, counts, .. } = &*self.schema;
        let spelled = self.spelled.get_or_init(|| {
            let mut references = vec![0; extents.len()];
            let mut has_names = vec![false; extents.len()];
            for (column, usage) in columns.iter().zip(&self.uses) {
                references[column.type_number as usize] += usize::from(column.refers_to > 0);
                has_names[column.type_number as usize] |= usage.is_shown_as_name;
            }
            let tables = self.type_names.iter().enumerate();
            let tables = tables.map(|(table, name)| {
                Spelled::new(without_schema(name), false, references[table] > 1 && !has_names[table])
            });
            tables
                .chain(self.schema.named_columns().iter().map(|it| Spelled::new(&it.name, it.refers_to > 0, false)))
                .collect()
        });
        let typed = Stemmed::new(typed);
        let best_of = |candidates: std::ops::Range<usize>| {
            let is_column = candidates.start >= extents.len();
            let type_of = |column: usize| {
                Some(columns[column].refers_to).filter(|&it| it > 0).unwrap_or(columns[column].type_number)
            };
            let is_used = |&column: &usize| {
                extents[type_of(column) as usize].nodes > 0
                    && (!is_column || counts[column].values > 0 || columns[column].refers_to > 0)
            };
            let fits = candidates.filter(is_used).filter_map(|column| Some((column, spelled[column].fit(&typed)?)));
            let best = fits.min_set_by(|(_, a), (_, b)| a.0.total_cmp(&b.0));
            let &(_, (cost, form, is_whole)) = best.first()?;
            Some(Name {
                cost: cost + if is_column { COLUMN_COST } else { 0.0 },
                form,
                is_whole,
                types: best.iter().map(|&(column, _)| type_of(column)).sorted().dedup().collect(),
                columns: best.iter().map(|&(column, _)| column as u32).filter(|_| is_column).collect(),
            })
        };
        let mut names =
            Vec::from_iter([1..extents.len(), extents.len()..columns.len()].into_iter().filter_map(best_of));
        // Columns are often named after their tables, and are not meant by those names.
        let min_cost = names.iter().map(|name| name.cost).fold(f32::INFINITY, f32::min);
        names.retain(|name| name.is_whole || name.cost == min_cost);
        names
    }
}
