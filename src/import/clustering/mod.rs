//! Reads any tool's clustering: two columns with any labels, or one label a line in node order.

mod columns;
mod rows;

use std::path::{Path, PathBuf};

use self::columns::RowFormat;
use self::rows::ParsedRows;
use super::table::MISSING;
use super::{blocks, detect};
use crate::context::Context;
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::graph::{Clustering, Graph, Ids, NO_NODE, Names, PartialClustering};

/// Reads a clustering of `graph` from a file, or from standard input if `path` is `-`.
///
/// Every node must be listed once. Separator, header, encoding and compression are recognised.
pub fn read_clustering(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<Clustering> {
    let listing = Listing::read(path.as_ref(), graph, context)?;
    let faults = [listing.describe_unknown(), listing.describe_repeated(), listing.describe_missing()];
    listing.refuse(faults)?;
    Ok(Clustering::named(listing.labels, listing.names))
}

/// Reads a clustering as [`read_clustering`] does, from a file that may leave nodes out or list others, which a
/// notice then says.
pub fn read_partial_clustering(path: impl AsRef<Path>, graph: &Graph, context: &Context) -> Result<PartialClustering> {
    let listing = Listing::read(path.as_ref(), graph, context)?;
    listing.refuse([listing.describe_repeated()])?;
    let gaps = [listing.describe_unknown(), listing.describe_missing()];
    // Where rows are in node order, a wrong number of them shows that they are another graph's.
    if listing.missing.count == graph.info().nodes || !listing.has_node_column {
        listing.refuse(gaps.clone())?;
    }
    for gap in gaps.into_iter().flatten() {
        context.notice(format!("{}: {gap}", listing.name.display()));
    }
    Ok(PartialClustering::new(listing.labels, listing.names))
}

/// The cluster that a file gives each node, and where the file and the graph disagree.
struct Listing {
    /// The name that messages call the file by.
    name: PathBuf,
    has_node_column: bool,
    /// Each node's cluster as a number in `names`, or `NO_NODE` if it has none.
    labels: Vec<u32>,
    names: Names,
    rows_read: usize,
    /// The rows whose nodes the graph lacks.
    unknown: Examples,
    /// The nodes that are listed again.
    repeated: Examples,
    /// The nodes that have no cluster.
    missing: Examples,
    /// The line that an error names: that of the first unknown or repeated node, or else the last.
    error_line: Option<u64>,
}

impl Listing {
    /// Reads the file. Disagreements with the graph are recorded, and are not yet errors.
    fn read(path: &Path, graph: &Graph, context: &Context) -> Result<Listing> {
        context.require_memory_for(graph.info().nodes)?;
        let ids = graph.ids(context)?;
        let mut listing = Listing {
            name: path.to_owned(),
            has_node_column: false,
            labels: vec![NO_NODE; graph.node_count()],
            names: Names::default(),
            rows_read: 0,
            unknown: Examples::default(),
            repeated: Examples::default(),
            missing: Examples::default(),
            error_line: None,
        };
        // The labels of an empty graph are an empty file.
        if graph.node_count() == 0
            && std::fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0)
        {
            return Ok(listing);
        }
        context.run(|| listing.read_rows(path, ids, context))?;
        if let Some(label) = listing.names.iter().find(|label| MISSING.contains(label)) {
            let name = listing.name.display();
            let label = excerpt(label);
            context
                .notice(format!("{name}: {label} is read as one cluster; an empty field leaves a node out of a truth"));
        }
        for (node, _) in listing.labels.iter().enumerate().filter(|(_, label)| **label == NO_NODE) {
            listing.missing.add(|| excerpt(ids.text(node).as_bytes()));
        }
        Ok(listing)
    }

    /// Parses the file's blocks, and adds their rows in order.
    fn read_rows(&mut self, path: &Path, ids: Ids, context: &Context) -> Result<()> {
        let mut source = detect::open_table(path, context)?;
        let format = RowFormat::guess(&mut source, ids, context)?;
        self.name = source.name().to_owned();
        self.has_node_column = format.columns.node.is_some();
        let consume = |parsed: ParsedRows, block: &blocks::Block| {
            self.add_rows(parsed, block, ids);
            Ok(())
        };
        let end =
            blocks::parse(source, format.dialect.cutting(), context, |text| rows::parse(text, format, ids), consume)?;
        self.error_line.get_or_insert(end.last_line);
        Ok(())
    }

    /// Gives the nodes of one block their clusters.
    fn add_rows(&mut self, parsed: ParsedRows, block: &blocks::Block, ids: Ids) {
        let cluster_of_label: Vec<u32> = parsed
            .labels
            .iter()
            .map(|label| if label.is_empty() { NO_NODE } else { self.names.number(label) })
            .collect();
        let mut unknown_ids = parsed.unknown_ids.into_iter();
        for row in parsed.rows {
            let node = if self.has_node_column { row.node as usize } else { self.rows_read };
            self.rows_read += 1;
            match self.labels.get_mut(node) {
                Some(cluster) if *cluster == NO_NODE => {
                    *cluster = cluster_of_label[row.label as usize];
                    continue;
                }
                Some(_) => self.repeated.add(|| excerpt(ids.text(node).as_bytes())),
                None => self.unknown.add(|| unknown_ids.next().unwrap_or_default()),
            }
            self.error_line.get_or_insert_with(|| block.line_of(row.position));
        }
    }

    /// Describes the rows that belong to no node of the graph, if there are any.
    fn describe_unknown(&self) -> Option<String> {
        if self.has_node_column {
            self.unknown.describe(|count| format!("{} that the graph lacks", counted(count, "node")))
        } else if self.unknown.count > 0 {
            Some(format!("{} more than the graph has nodes", counted(self.unknown.count, "label")))
        } else {
            None
        }
    }

    /// Describes the nodes that are listed more than once, if there are any.
    fn describe_repeated(&self) -> Option<String> {
        self.repeated.describe(|count| format!("{} listed again", counted(count, "node")))
    }

    /// Describes the nodes that have no cluster, if there are any.
    fn describe_missing(&self) -> Option<String> {
        self.missing.describe(|count| format!("no cluster for {count} of the {} nodes", self.labels.len()))
    }

    /// Fails with one error that joins the `faults`, unless all are `None`.
    fn refuse(&self, faults: impl IntoIterator<Item = Option<String>>) -> Result<()> {
        let faults: Vec<String> = faults.into_iter().flatten().collect();
        if faults.is_empty() {
            return Ok(());
        }
        let place = self.error_line.map_or(Place::File, Place::Line);
        Err(Error::bad_file(&self.name, place, faults.join("; ")))
    }
}
