//! The words that stand for the values of the library's enums, in flags and in summaries.

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::graph::Layout;

/// A table of each value's word, in the order that `--help` lists them.
pub type Words<T> = &'static [(&'static str, T)];

pub const LAYOUTS: Words<Layout> = &[("packed", Layout::Packed), ("plain", Layout::Plain)];

/// Makes the parser of a flag that takes one of the words.
pub fn one_of<T: Copy + Send + Sync>(words: Words<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words.iter().map(|&(word, _)| word)).try_map(move |given| {
        let entry = words.iter().find(|(word, _)| word.eq_ignore_ascii_case(&given));
        entry.map(|&(_, value)| value).ok_or("unknown")
    })
}

/// Returns the word for a value.
pub fn word_for<T: PartialEq>(words: Words<T>, wanted: T) -> &'static str {
    words.iter().find(|(_, value)| *value == wanted).map_or("other", |(word, _)| word)
}
