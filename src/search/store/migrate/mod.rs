//! Reads back all that a store holds: to export it, or to write it again in the present format. That is how a store of
//! an earlier version is searched.

mod contents;
mod version_1;

use std::sync::Arc;

use self::contents::{Contents, Weights};
use super::format::FORMAT;
use super::{FoldedGraph, PageCache, Store};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
use crate::graph::{Clustering, Corpus};
use crate::storage::Output;

/// Writes a store of any version in the present format, commits the output, and returns the new store mapped.
///
/// It keeps the nodes, edges, lengths and blocks, and so the answers. The store is verified first.
///
/// ```
/// # let context = orcagraph::Context::new(Default::default())?;
/// # let temporary = tempfile::tempdir().unwrap();
/// # let folder = temporary.path();
/// let old = orcagraph::Store::open("formats/fixtures/store-1/hubs.ocs")?;
/// let new = orcagraph::upgrade_store(&old, orcagraph::Output::file(folder.join("new.ocs"))?, &context)?;
/// assert_eq!([old.info().format_version, new.info().format_version], [1, 3]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn upgrade_store(store: &Store, mut output: Output, context: &Context) -> Result<Store> {
    FileKind::require_store(output.name())?;
    output.inherit(store.file.provenance());
    let upgraded = store.rewrite(Some(output), context)?;
    store.tell_what_it_lacks(context)?;
    Ok(upgraded)
}

impl Store {
    /// Checks every checksum and every invariant. A store of an earlier version is sound if it can be migrated.
    pub fn verify(&self, context: &Context) -> Result<()> {
        self.reading_in_order(|| {
            if self.is_outdated() { self.rewrite(None, context).map(drop) } else { self.check(context) }
        })
    }

    pub(super) fn is_outdated(&self) -> bool {
        self.file.version() < FORMAT.version
    }

    /// Says what no migration can add to a store that may be a database's.
    fn tell_what_it_lacks(&self, context: &Context) -> Result<()> {
        if self.is_outdated() && self.types()?.len() > 1 {
            context.notice("a store of an earlier version lacks a database's numbers, the names of its columns and its full-text tables; only indexing the source again adds them");
        }
        Ok(())
    }

    /// Returns this store or, if it is of an earlier version, a temporary copy that is made at the first call.
    pub(crate) fn in_present_format(&self, context: &Context) -> Result<&Store> {
        if self.is_outdated() && self.migrated.get().is_none() {
            let copy = self.rewrite(None, context)?;
            self.migrated.get_or_init(|| Box::new(copy));
            context.notice("this store is of an earlier version, and is converted each time that it is opened; `index OLD.ocs -o NEW.ocs` upgrades it for good");
            self.tell_what_it_lacks(context)?;
        }
        Ok(self.migrated.get().map_or(self, Box::as_ref))
    }

    /// Returns the graph with its texts, and the blocks, from which a store of any version was made.
    ///
    /// The graph has weights only if they are the store's lengths, and then to 12 digits. It lies in temporary files,
    /// as the texts do. Memory is that of [`index`](crate::index).
    ///
    /// ```
    /// # let context = orcagraph::Context::new(Default::default())?;
    /// # let temporary = tempfile::tempdir().unwrap();
    /// # let folder = temporary.path();
    /// let store = orcagraph::Store::open("formats/fixtures/store-1/hubs.ocs")?;
    /// let (corpus, blocks) = store.unpack(&context)?;
    /// let mut options = orcagraph::ExportOptions::default();
    /// options.clustering = Some(blocks);
    /// options.nodes = true;
    /// let output = orcagraph::Output::file(folder.join("nodes.csv"))?;
    /// orcagraph::export::export_corpus(&corpus, &options, output, &context)?;
    /// # assert!(std::fs::read_to_string(folder.join("nodes.csv")).unwrap().starts_with("node,cluster,type,text"));
    /// # Ok::<(), orcagraph::Error>(())
    /// ```
    pub fn unpack(&self, context: &Context) -> Result<(Corpus, Clustering)> {
        self.read_into(Contents::new(self, Weights::Given, context)?, Contents::into_corpus, context)
    }

    /// Checks the store, and writes its contents to `output` or else to a temporary file.
    fn rewrite(&self, output: Option<Output>, context: &Context) -> Result<Store> {
        let contents = Contents::new(self, Weights::Units, context)?;
        if !self.is_outdated() {
            self.verify(context)?;
        }
        self.read_into(contents, |contents| contents.write(output), context)
    }

    /// Reads all nodes and edges into `contents`, and hands those to `finish`.
    fn read_into<'a, T: Send>(
        &self,
        mut contents: Contents<'a>,
        finish: impl FnOnce(Contents<'a>) -> Result<T> + Send,
        context: &Context,
    ) -> Result<T> {
        context.phase("Reading the store", self.summary.nodes.saturating_add(self.summary.edges), "nodes and edges");
        self.reading_in_order(|| {
            context.run(|| {
                let read = if self.file.version() == 1 { version_1::read } else { read };
                read(self, &mut contents, context)?;
                finish(contents)
            })
        })
    }
}

/// Reads a store of version 2 or later.
fn read(store: &Store, contents: &mut Contents, context: &Context) -> Result<()> {
    if store.is_outdated() {
        store.file.check_all(context)?;
    }
    let graph = Arc::new(FoldedGraph::new(&store.file, &store.summary)?);
    let mut pages = PageCache::new(store, graph.clone(), 0, context)?;
    for position in 0..graph.nodes {
        contents.add_node(graph.block(position)?, pages.get(position)?)?;
        store.passed(position as usize);
    }
    for position in 0..graph.nodes {
        graph.for_each_edge(position, |other, length| {
            if other > position { contents.add_edge([position, other], length) } else { Ok(()) }
        })?;
        store.passed(position as usize);
    }
    Ok(())
}
