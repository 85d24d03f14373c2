//! Collects a graph's ids in order, and a supernode graph's sizes, for their sections of its file.

use std::ops::Range;

use crate::context::Context;
use crate::error::{Error, Result};
use crate::graph::MAX_NODES;
use crate::graph::format::ids::{IdKind, IdTable, Ids, parse_natural};
use crate::graph::format::sections::{ID_TABLE, ID_TEXT, SIZES, Summary};
use crate::storage::{AscendingWriter, ContainerWriter, Spill};

/// The ids of a graph that is being written. They must be added in id order, each once.
pub(crate) struct IdWriter {
    kind: IdKind,
    count: u64,
    /// The lowest id, if the ids are numbers.
    first: u64,
    /// The highest id, if the ids are in a table of numbers.
    last: u64,
    /// Each id's number, or where it starts in `text`.
    table: AscendingWriter,
    text: Spill,
    sizes: Option<Vec<u32>>,
}

impl IdWriter {
    pub(super) fn new(kind: IdKind, context: &Context) -> IdWriter {
        let table = AscendingWriter::new(context.spill_path());
        IdWriter { kind, count: 0, first: 0, last: 0, table, text: Spill::new(context.spill_path()), sizes: None }
    }

    /// Makes `count` consecutive ids, from `first`.
    pub(crate) fn range(first: u64, count: u32, context: &Context) -> IdWriter {
        IdWriter { first, count: u64::from(count), ..IdWriter::new(IdKind::Range, context) }
    }

    /// Copies the ids of another graph.
    pub(super) fn copy_of(ids: Ids, context: &Context) -> Result<IdWriter> {
        let mut writer = IdWriter::new(if ids.kind == IdKind::Range { IdKind::Numbers } else { ids.kind }, context);
        writer.push_all(ids, 0..ids.count)?;
        Ok(writer)
    }

    /// Adds the ids of some nodes of another graph.
    pub(super) fn push_all(&mut self, ids: Ids, mut nodes: Range<usize>) -> Result<()> {
        let mut digits = itoa::Buffer::new();
        match ids.table {
            IdTable::Range { first } if self.kind == IdKind::Numbers => {
                nodes.try_for_each(|node| self.push_number(first + node as u64))
            }
            IdTable::Numbers(numbers) if self.kind == IdKind::Numbers => {
                nodes.try_for_each(|node| self.push_number(numbers.get(node)))
            }
            _ => nodes.try_for_each(|node| self.push(ids.get(node, &mut digits))),
        }
    }

    /// Sets how many original nodes each node stands for, in node order.
    pub(super) fn with_sizes(self, sizes: Option<Vec<u32>>) -> IdWriter {
        IdWriter { sizes, ..self }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    /// Adds the next id of a writer of numbers.
    pub(super) fn push_number(&mut self, id: u64) -> Result<()> {
        if self.count == 0 {
            self.first = id;
        }
        self.last = id;
        self.push_entry(id)
    }

    /// Adds the next id, which must be of the writer's kind.
    pub(super) fn push(&mut self, id: &[u8]) -> Result<()> {
        if self.kind == IdKind::Numbers
            && let Some(number) = parse_natural(id)
        {
            return self.push_number(number);
        }
        self.push_entry(self.text.len())?;
        self.text.append(id)
    }

    /// Counts a node, and adds its entry to the table.
    fn push_entry(&mut self, entry: u64) -> Result<()> {
        if self.count == MAX_NODES {
            return Err(Error::Impossible(format!("the graph has more than {MAX_NODES} nodes, which is the limit")));
        }
        self.count += 1;
        self.table.push(entry)
    }

    /// Writes the ids and the sizes to `file`, and describes them in `summary`.
    pub(super) fn write_sections(mut self, file: &mut ContainerWriter, summary: &mut Summary) -> Result<()> {
        // Numbers without gaps need no table.
        if self.kind == IdKind::Numbers && self.last - self.first < self.count.max(1) {
            self.kind = IdKind::Range;
        }
        summary.id_kind = self.kind as u8;
        summary.has_sizes = u8::from(self.sizes.is_some());
        if let Some(sizes) = &self.sizes {
            file.section(SIZES, sizes)?;
        }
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
