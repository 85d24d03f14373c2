//! Reads where pandas has put a data frame's index: in columns, or as a range in the file's metadata alone.

use parquet::file::metadata::FileMetaData;
use serde_json::Value;

/// An index that is not stored, since its values are evenly spaced.
pub(super) struct RangeIndex {
    pub(super) name: String,
    start: i64,
    step: i64,
}

impl RangeIndex {
    /// Parses the description of an index, unless it only numbers the rows or is for another number of `rows`.
    fn parse(level: &Value, rows: i64) -> Option<RangeIndex> {
        let start = level.get("start")?.as_i64()?;
        let stop = level.get("stop")?.as_i64()?;
        let step = level.get("step")?.as_i64()?;
        let name = level.get("name").and_then(Value::as_str);
        let index = RangeIndex { name: name.unwrap_or("__index_level_0__").to_owned(), start, step };
        // A tool that filters rows may copy the metadata as it was.
        let beyond_last = (index.value(rows) - i128::from(stop)) * i128::from(step.signum());
        let has_every_row = (0..i128::from(step).abs()).contains(&beyond_last);
        (has_every_row && (name.is_some() || (start, step) != (0, 1))).then_some(index)
    }

    pub(super) fn value(&self, row: i64) -> i128 {
        i128::from(self.start) + i128::from(self.step) * i128::from(row)
    }
}

/// The levels of an index.
#[derive(Default)]
pub(super) struct Index {
    /// The names of the columns that hold levels.
    pub(super) stored: Vec<String>,
    pub(super) range: Option<RangeIndex>,
}

impl Index {
    /// Finds the index of a file. One that pandas has not written has none.
    pub(super) fn of(file: &FileMetaData) -> Index {
        let entry = file.key_value_metadata().and_then(|entries| entries.iter().find(|entry| entry.key == "pandas"));
        let description = entry.and_then(|entry| serde_json::from_str::<Value>(entry.value.as_deref()?).ok());
        let Some(levels) = description.as_ref().and_then(|frame| frame.get("index_columns")?.as_array()) else {
            return Index::default();
        };
        Index {
            stored: levels.iter().filter_map(Value::as_str).map(str::to_owned).collect(),
            range: levels.iter().find_map(|level| RangeIndex::parse(level, file.num_rows())),
        }
    }
}
