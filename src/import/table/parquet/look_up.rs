//! Finds some rows of a clustering, and decodes only the row groups whose statistics allow them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use hashbrown::HashMap;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::file::statistics::Statistics;

use super::columns::ColumnText;
use crate::graph::parse_natural;
use crate::import::input::SharedBytes;
use crate::parallel::map_parallel;
use crate::storage::Bytes;

/// The rows that are decoded at a time.
const ROWS_PER_PIECE: usize = 1 << 12;

/// Returns the `cluster` of each `node`. Returns `None` if the file has other columns, lacks an id, or is damaged.
pub(crate) fn look_up(file: Bytes, ids: &[&[u8]]) -> Option<Vec<String>> {
    let file = Arc::new(file);
    // The `parquet` crate panics on some damage.
    let labels = catch_unwind(AssertUnwindSafe(|| search(file.clone(), ids))).ok()?;
    file.check_unchanged().ok().and(labels)
}

fn search(file: Arc<Bytes>, ids: &[&[u8]]) -> Option<Vec<String>> {
    let file = SerializedFileReader::new(bytes::Bytes::from_owner(SharedBytes(file))).ok()?;
    let schema = file.metadata().file_metadata().schema_descr();
    schema.columns().iter().map(|column| column.path().string()).eq(["node", "cluster"]).then_some(())?;
    let search_group = |number: usize| {
        let group = file.get_row_group(number).ok()?;
        let statistics = group.metadata().column(0).statistics()?;
        let mut wanted =
            hashbrown::HashSet::<&[u8]>::from_iter(ids.iter().copied().filter(|id| allows(statistics, id)));
        let mut found = Vec::new();
        if wanted.is_empty() {
            return Some(found);
        }
        let open = |column| Some(ColumnText::new(group.get_column_reader(column).ok()?, schema.column(column), false));
        let [mut nodes, mut clusters] = [open(0)?, open(1)?];
        let mut rows_left = usize::try_from(group.metadata().num_rows()).ok()?;
        while rows_left > 0 && !wanted.is_empty() {
            let rows = rows_left.min(ROWS_PER_PIECE);
            rows_left -= rows;
            let [nodes, clusters] = [nodes.read(rows).ok()?.values, clusters.read(rows).ok()?.values];
            found.extend(
                nodes
                    .iter()
                    .zip(clusters.iter())
                    .filter_map(|(node, label)| Some((wanted.take(node)?, label.to_vec()))),
            );
        }
        Some(found)
    };
    let found = map_parallel(0..file.num_row_groups(), search_group).into_iter().collect::<Option<Vec<_>>>()?;
    let label_of = HashMap::<_, _>::from_iter(found.into_iter().flatten());
    // The whole reader knows what to make of a label that is empty or quoted.
    let is_plain = |label: &&Vec<u8>| !matches!(label.first(), None | Some(b'"'));
    ids.iter().map(|id| String::from_utf8(label_of.get(id).filter(is_plain)?.clone()).ok()).collect()
}

fn allows(statistics: &Statistics, id: &[u8]) -> bool {
    match statistics {
        Statistics::Int64(range) => {
            let number = parse_natural(id).map(|number| number as i64);
            (range.min_opt().copied()..=range.max_opt().copied()).contains(&number)
        }
        _ => (statistics.min_bytes_opt()..=statistics.max_bytes_opt()).contains(&Some(id)),
    }
}
