//! Edge lists: tables with an edge a row, in one file or in shards.

mod columns;
mod parser;

use self::columns::Columns;
use self::parser::Parser;
use super::source::Source;
use super::table::{Table, is_numeric};
use super::{Import, WeightColumn, blocks};
use crate::error::{Error, Place, Result, counted, excerpt};
use crate::graph::{Builder, Graph, Numbering, is_integer};

pub(super) fn read(shards: impl Iterator<Item = Result<Source>>, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    let new_builder = |weighted| Builder::new(context, Numbering::Named, weighted, options.build(import.layout));
    let mut builder: Option<Builder> = None;
    let mut first_table: Option<(Option<Vec<Vec<u8>>>, usize)> = None;
    for source in shards {
        let mut source = source?;
        let (name, start) = (source.name().to_owned(), source.sample().to_vec());
        let first_header = first_table.as_ref().and_then(|(header, _)| header.as_deref());
        let is_header =
            |record: &[Vec<u8>]| first_header == Some(record) || columns::is_header(record, &start, options);
        let mut table = Table::open(&mut source, options, is_header, context)?;
        if source.head.trim_ascii().is_empty() && source.is_complete() {
            continue;
        }
        match &first_table {
            // A file that was split has its header in the first part only.
            Some((header, width)) if table.header.is_none() && *width == table.dialect.width => {
                table.header.clone_from(header)
            }
            Some(_) => {}
            None => first_table = Some((table.header.clone(), table.dialect.width)),
        }
        let columns = Columns::choose(&table, options, &source, context)?;
        if let (None, None, Some(first), false) =
            (&table.header, options.header, table.sample.first(), table.dialect.has_numeric_ids)
        {
            let [a, b] = columns.ends.map(|column| excerpt(&first[column]));
            context.notice(format!(
                "{}: found no header; {a} and {b} are nodes (--header yes says otherwise)",
                name.display()
            ));
        }
        let ids = || table.sample.iter().flat_map(|record| columns.ends.map(|column| &record[column]));
        if let Some(id) = ids().find(|id| !is_integer(id) && is_numeric(id)).filter(|_| ids().any(|id| is_integer(id)))
        {
            context.notice(format!(
                "{}: ids are kept as typed, so {} differs from the same number spelled plainly",
                name.display(),
                excerpt(id)
            ));
        }
        let weighted = columns.weight.is_some();
        let builder = builder.get_or_insert_with(|| new_builder(weighted));
        if builder.is_weighted() != weighted {
            let cause = "some shards have weights and some have none; --weight none ignores them";
            return Err(Error::bad_file(&name, Place::File, cause));
        }

        let parser = Parser::new(table, columns, options.weight != WeightColumn::Detect);
        let mut skipped = 0;
        let end = blocks::parse(
            source,
            parser.dialect.cutting(),
            context,
            |text| parser.parse(text),
            |(batch, comments), _| {
                skipped += comments;
                builder.add(batch)
            },
        )?;
        end.warn_if_cut(&name, context);
        if skipped > 0 {
            context.notice(format!(
                "{}: skipped {} among the edges",
                name.display(),
                counted(skipped, "comment or header line")
            ));
        }
    }
    let (graph, report) = builder.unwrap_or_else(|| new_builder(false)).finish(import.output)?;
    import.report(&report, &graph);
    Ok(graph)
}
