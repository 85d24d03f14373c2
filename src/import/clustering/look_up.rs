//! Finds the clusters of a few nodes. Our own tables are in id order, so they need not be read whole.

use std::cmp::Ordering;

use memchr::{memchr, memrchr};

use super::file::ClusteringFile;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, NO_NODE, Neighbourhood, compare_ids};
use crate::import::table::{Dialect, Fields, Separator};
use crate::storage::{Audience, Bytes};

impl ClusteringFile {
    /// Gives each neighbour its cluster, if the file lists it.
    ///
    /// An uncompressed table or a Parquet file as `cluster` writes it is searched where it lies. Any other is read whole.
    pub fn look_up(&self, around: &mut [Neighbourhood], graph: &Graph, context: &Context) -> Result<()> {
        around.iter_mut().for_each(|one| one.audience = one.audience.and(Audience::of_files([&self.path])));
        let ids = Vec::from_iter(around.iter().flat_map(|one| &one.neighbours).map(|it| it.id.as_bytes()));
        let searched = self.search(&ids, graph.has_integer_ids()?)?;
        let neighbours = around.iter_mut().flat_map(|one| &mut one.neighbours);
        if let Some(labels) = searched {
            neighbours.zip(labels).for_each(|(neighbour, label)| neighbour.cluster = Some(label));
            return Ok(());
        }
        let clustering = self.read_partial(graph, context)?;
        for neighbour in neighbours {
            let label = clustering.labels().get(neighbour.number as usize).filter(|&&label| label != NO_NODE);
            neighbour.cluster = label.map(|&label| String::from_utf8_lossy(clustering.names().get(label)).into_owned());
        }
        Ok(())
    }

    /// Returns the label of each id, or `None` unless the file is laid out as ours are and a search finds them all.
    fn search(&self, ids: &[&[u8]], are_integers: bool) -> Result<Option<Vec<String>>> {
        if self.is_table() || !self.path.is_file() {
            return Ok(None);
        }
        let file = Bytes::map_input(&self.path)?;
        #[cfg(feature = "parquet")]
        if file.starts_with(b"PAR1") {
            return Ok(crate::import::table::look_up_in_parquet(file, ids));
        }
        let (separator, rows) = match file.strip_prefix(b"node") {
            Some([separator @ (b'\t' | b','), rest @ ..]) => (*separator, rest.strip_prefix(b"cluster\n")),
            _ => return Ok(None),
        };
        file.expect_scattered_reads(&file, true);
        let dialect = Dialect { separator: Separator::Byte(separator), ..Dialect::LINES };
        let labels = ids.iter().map(|id| search_lines(rows?, dialect, |node| compare_ids(node, id, are_integers)));
        let labels = labels.collect();
        file.check_unchanged().map(|()| labels)
    }
}

/// Runs a binary search for the line whose first field `order` finds equal, and returns its second.
fn search_lines(mut lines: &[u8], dialect: Dialect, order: impl Fn(&[u8]) -> Ordering) -> Option<String> {
    let mut fields = Fields::new();
    while !lines.is_empty() {
        let start = memrchr(b'\n', &lines[..lines.len() / 2]).map_or(0, |end| end + 1);
        let end = start + memchr(b'\n', &lines[start..])? + 1;
        dialect.split(&lines[start..end], &mut fields)?;
        let [node, label] = &fields[..] else { return None };
        match order(node) {
            Ordering::Less => lines = &lines[end..],
            Ordering::Greater => lines = &lines[..start],
            // The whole reader knows what to make of a label that is empty, or stands behind an apostrophe.
            Ordering::Equal if matches!(label.first(), None | Some(b'\'')) => return None,
            Ordering::Equal => return String::from_utf8(label.to_vec()).ok(),
        }
    }
    None
}
