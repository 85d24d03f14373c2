//! What a result records of itself, for the run that goes on from it.

const HIGHEST: &str = "highest";

/// The options of a result, and the numbers that it and all results before it have used.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Record {
    /// Pairs `name=value`, with blanks between.
    pub(crate) options: String,
    /// No cluster has had this number, or a higher one.
    pub(crate) next_number: u64,
}

impl Record {
    /// The name under which it is among the metadata of a Parquet file.
    #[cfg(feature = "parquet")]
    pub(crate) const KEY: &str = "orcagraph";

    /// Reads what [`Record::text`] gives.
    pub(crate) fn parse(text: &str) -> Record {
        let (highest, options): (Vec<&str>, Vec<&str>) = text.split(' ').partition(|pair| pair.starts_with(HIGHEST));
        let number_in = |pair: &&str| pair.split_once('=')?.1.parse::<u64>().ok().filter(|&number| number < 1 << 56);
        Record { options: options.join(" "), next_number: highest.iter().find_map(number_in).map_or(0, |it| it + 1) }
    }

    /// The options, and then `highest=` the highest number used.
    pub(crate) fn text(&self) -> String {
        let highest = self.next_number.checked_sub(1).map(|number| format!(" {HIGHEST}={number}"));
        format!("{}{}", self.options, highest.unwrap_or_default()).trim_start().into()
    }

    pub(crate) fn option(&self, name: &str) -> Option<&str> {
        self.options.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
    }
}
