//! What the names of columns and tables say of keys.

use crate::conventions::{lists, singular, without_schema, words_of_name};

/// A column whose name ends so holds a key.
const KEY_ENDINGS: &str = "id key code no nr num number uuid fk pk sk ref";
/// A column named so refers to a row of its own table.
const SUPERIORS: &str = "parent manager boss supervisor reportto replyto mother father predecessor";

/// How strongly a column's name points to a table's key, weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// The values alone must show it.
    None,
    /// It is the start of the table's name with a preposition: `ShipVia` and `Shippers`.
    Hint,
    /// It is a key whose last word is the table's, or begins that: `evolved_species_id`, `cust_no`.
    SameNoun,
    /// It ends in the name of the table's key: `dest_address_no`.
    EndsWithKey,
    SameAsKey,
    /// One of the two names ends with all so many words of the other; better if those are the table's. `species_id` is
    /// the end of `pokemon_species`, and `language` that of `original_language_id`.
    Overlap {
        words: usize,
        is_whole_table: bool,
    },
    NamesTable,
}

/// The name of a table or a column, as words in the singular.
pub(super) struct Name {
    words: Vec<String>,
    /// How many of them are left without an ending such as "id".
    stem_len: usize,
}

impl Name {
    pub(super) fn new(name: &str) -> Name {
        let words = Vec::from_iter(words_of_name(name).iter().map(|word| singular(word)));
        let stem_len = words.len() - usize::from(words.last().is_some_and(|last| lists(KEY_ENDINGS, last)));
        Name { words, stem_len }
    }

    /// The name of a table, without that of its schema.
    pub(super) fn of_table(name: &str) -> Name {
        let name = Name::new(without_schema(name));
        Name { stem_len: name.words.len(), ..name }
    }

    fn stem(&self) -> &[String] {
        &self.words[..self.stem_len]
    }

    pub(super) fn is_named_as_key(&self) -> bool {
        self.stem_len < self.words.len()
    }

    /// Tells whether a column is named as the key of its own table: `id`, `film_id` or `filmid`.
    pub(super) fn is_key_of(&self, table: &Name) -> bool {
        let rest = self.words.concat();
        let rest = rest.strip_prefix(&table.words.concat()).unwrap_or(&rest);
        lists(KEY_ENDINGS, rest)
    }

    pub(super) fn names_a_superior(&self) -> bool {
        lists(SUPERIORS, &self.stem().concat()) || self.stem().first().is_some_and(|first| first == "parent")
    }

    /// Counts the words that two tables' names start with alike. Tables of one family refer to each other.
    pub(super) fn kinship(&self, other: &Name) -> usize {
        self.words.iter().zip(&other.words).take_while(|(a, b)| a == b).count()
    }

    /// Returns what this column's name says of its referring to the `key` of a `table`.
    pub(super) fn evidence(&self, table: &Name, key: &Name) -> Evidence {
        let own = self.stem().concat();
        let whole_table = table.words.concat();
        let is_key_telling = !key.stem().is_empty();
        let is_key = self.is_named_as_key();
        let begins_table =
            |word: &String| word.len() >= 4 && table.words.last().is_some_and(|noun| noun.starts_with(word.as_str()));
        match () {
            () if own.is_empty() || whole_table.is_empty() => Evidence::None,
            () if own == whole_table || self.is_key_of(table) => Evidence::NamesTable,
            () if is_key && self.stem().ends_with(&table.words) => {
                Evidence::Overlap { words: table.words.len(), is_whole_table: true }
            }
            () if is_key && own.len() >= 4 && whole_table.ends_with(&own) => {
                Evidence::Overlap { words: self.stem_len, is_whole_table: false }
            }
            () if is_key_telling && self.words.concat() == key.words.concat() => Evidence::SameAsKey,
            () if is_key_telling && key.is_named_as_key() && self.words.ends_with(&key.words) => Evidence::EndsWithKey,
            () if is_key
                && (self.stem().last() == table.words.last() || self.stem().last().is_some_and(begins_table)) =>
            {
                Evidence::SameNoun
            }
            () if matches!(self.stem(), [verb, last] if begins_table(verb) && lists("via by to from", last)) => {
                Evidence::Hint
            }
            () => Evidence::None,
        }
    }
}
