//! Collects a graph's ids in order, and a supernode graph's sizes, for their sections of its file.

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::format::file::{ID_TABLE, ID_TEXT, SIZES, Summary};
use crate::graph::format::ids::{IdKind, Ids, parse_natural};
use crate::graph::partition::clustering::MOST_NODES;
use crate::storage::{AscendingWriter, ContainerWriter, Spill};

pub(crate) struct IdWriter {
    kind: IdKind,
    count: u64,
    first: u64,
    last: u64,
    table: AscendingWriter,
    text: Spill,
    sizes: Option<Vec<u32>>,
}

impl IdWriter {
    pub(super) fn new(kind: IdKind, context: &Context) -> IdWriter {
        let folder = context.spill_path();
        IdWriter {
            kind,
            count: 0,
            first: 0,
            last: 0,
            table: AscendingWriter::new(folder),
            text: Spill::new(folder),
            sizes: None,
        }
    }

    pub(crate) fn range(first: u64, count: u32, context: &Context) -> IdWriter {
        IdWriter { first, count: u64::from(count), ..IdWriter::new(IdKind::Range, context) }
    }

    pub(crate) fn copy_of(ids: Ids, context: &Context) -> Result<IdWriter> {
        let mut writer = IdWriter::new(if ids.kind == IdKind::Range { IdKind::Numbers } else { ids.kind }, context);
        (0..ids.count).try_for_each(|node| writer.push(ids.get(node, &mut itoa::Buffer::new())))?;
        Ok(writer)
    }

    pub(super) fn numbers(mut ids: impl Iterator<Item = u32>, context: &Context) -> Result<IdWriter> {
        let mut writer = IdWriter::new(IdKind::Numbers, context);
        ids.try_for_each(|id| writer.push_number(u64::from(id)))?;
        Ok(writer)
    }

    /// Takes distinct ids in id order.
    pub(crate) fn listed<'a>(
        kind: IdKind,
        mut ids: impl Iterator<Item = &'a [u8]>,
        context: &Context,
    ) -> Result<IdWriter> {
        let mut writer = IdWriter::new(kind, context);
        ids.try_for_each(|id| writer.push(id))?;
        Ok(writer)
    }

    pub(crate) fn with_sizes(self, sizes: Option<Vec<u32>>) -> IdWriter {
        IdWriter { sizes, ..self }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn push_number(&mut self, id: u64) -> Result<()> {
        if self.count == 0 {
            self.first = id;
        }
        self.last = id;
        self.push_entry(id)
    }

    pub(super) fn push(&mut self, id: &[u8]) -> Result<()> {
        match parse_natural(id).filter(|_| self.kind == IdKind::Numbers) {
            Some(number) => self.push_number(number),
            None => self.push_entry(self.text.len()).and_then(|()| self.text.append(id)),
        }
    }

    fn push_entry(&mut self, entry: u64) -> Result<()> {
        if self.count == MOST_NODES {
            return Err(Error::Impossible(format!("the graph has more than {MOST_NODES} nodes, which is the limit")));
        }
        self.count += 1;
        self.table.push(entry)
    }

    pub(super) fn write_sections(mut self, file: &mut ContainerWriter, summary: &mut Summary) -> Result<()> {
        if self.kind == IdKind::Numbers && self.last - self.first < self.count.max(1) {
            self.kind = IdKind::Range;
        }
        (summary.id_kind, summary.has_sizes) = (self.kind as u8, u8::from(self.sizes.is_some()));
        self.sizes.iter().try_for_each(|sizes| file.section(SIZES, sizes))?;
        match self.kind {
            IdKind::Range => summary.first_id = self.first,
            IdKind::Numbers => self.table.write_section(ID_TABLE, file)?,
            IdKind::Integers | IdKind::Text => {
                self.table.push(self.text.len())?;
                self.table.write_section(ID_TABLE, file)?;
                file.section_from(ID_TEXT, &self.text)?;
            }
        }
        Ok(())
    }
}
