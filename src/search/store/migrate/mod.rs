//! Writes a store again in the present format, from what it holds. That is how one of an earlier version is searched.

mod contents;
mod version_1;

use self::contents::Contents;
use super::format::FORMAT;
use super::{Reader, Store};
use crate::context::Context;
use crate::conventions::FileKind;
use crate::error::Result;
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
/// assert_eq!([old.info().format_version, new.info().format_version], [1, 2]);
/// # Ok::<(), orcagraph::Error>(())
/// ```
pub fn upgrade_store(store: &Store, mut output: Output, context: &Context) -> Result<Store> {
    FileKind::require_store(output.name())?;
    output.inherit(store.file.provenance());
    store.rewrite(Some(output), context)
}

impl Store {
    /// Checks every checksum and every invariant. A store of an earlier version is sound if it can be migrated.
    pub fn verify(&self, context: &Context) -> Result<()> {
        self.reading_in_order(|| {
            if self.is_outdated() { self.rewrite(None, context).map(drop) } else { self.check(context) }
        })
    }

    fn is_outdated(&self) -> bool {
        self.file.version() < FORMAT.version
    }

    /// Returns this store or, if it is of an earlier version, a temporary copy that is made at the first call.
    pub(crate) fn in_present_format(&self, context: &Context) -> Result<&Store> {
        if self.is_outdated() && self.migrated.get().is_none() {
            let copy = self.rewrite(None, context)?;
            self.migrated.get_or_init(|| Box::new(copy));
            context.notice("this store is of an earlier version, and is converted each time that it is opened; `index OLD.ocs -o NEW.ocs` upgrades it for good");
        }
        Ok(self.migrated.get().map_or(self, Box::as_ref))
    }

    /// Checks the store, and writes its contents to `output` or else to a temporary file.
    fn rewrite(&self, output: Option<Output>, context: &Context) -> Result<Store> {
        context.require_memory_for(self.summary.nodes)?;
        self.reading_in_order(|| {
            context.run(|| {
                let mut contents = Contents::new(self, context);
                if self.is_outdated() {
                    version_1::read(self, &mut contents, context)?;
                } else {
                    read(self, &mut contents, context)?;
                }
                contents.write(output)
            })
        })
    }
}

/// Checks and reads a store of the present version.
fn read(store: &Store, contents: &mut Contents, context: &Context) -> Result<()> {
    store.check(context)?;
    let Reader { graph, mut pages, .. } = Reader::new(store, 0, context)?;
    for position in 0..graph.nodes {
        contents.add_node(graph.block(position)?, pages.get(position)?)?;
    }
    for position in 0..graph.nodes {
        graph.for_each_edge(position, |other, length| {
            if other > position { contents.add_edge([position, other], length) } else { Ok(()) }
        })?;
    }
    Ok(())
}
