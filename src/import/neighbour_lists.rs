//! Reads three small formats of named nodes: Cytoscape's SIF, and the Large Graph Layout's NCOL and LGL.

use super::blocks::{self, Cutting, whole_lines_len};
use super::job::Import;
use super::limits::{MAX_ROW_BYTES, check_id};
use super::numbers::{parse_real, parse_weight, words};
use super::options::{Column, Format, WeightColumn};
use super::source::{Fault, Source, lines};
use crate::error::{Result, counted, require};
use crate::graph::{EdgeBatch, Graph, Numbering};

/// The relations that Cytoscape's manual suggests.
const SIF_RELATIONS: [&[u8]; 9] = [b"pp", b"pd", b"pr", b"rc", b"cr", b"gl", b"pm", b"mp", b"interacts"];

/// Yields the lines that are not blank.
fn filled_lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    lines(text).filter(|(_, line)| !line.trim_ascii().is_empty())
}

/// Splits a line at its tabs if the file has any, and else at its blanks.
fn fields_of(line: &[u8], has_tabs: bool) -> Vec<&[u8]> {
    if has_tabs {
        line.trim_ascii().split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect()
    } else {
        words(line).collect()
    }
}

/// Recognises one of the three formats. What is a plain table as well is left to the reader of tables.
pub(super) fn recognise(sample: &[u8], extension: &str) -> Option<Format> {
    let has_tabs = sample.contains(&b'\t');
    let rows = Vec::from_iter(filled_lines(sample).take(2000).map(|(_, line)| fields_of(line, has_tabs)));
    let (headings, rows): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row[0].starts_with(b"#"));
    let is_ragged = rows.iter().any(|row| row.len() != rows[0].len());
    let has_known_relations = rows.iter().any(|row| row.len() > 3)
        && rows.iter().all(|row| row.len() == 1 || (row.len() > 2 && SIF_RELATIONS.contains(&row[1])));
    let has_header = rows
        .first()
        .is_some_and(|row| row[0].eq_ignore_ascii_case(b"participant_a") || row[0].eq_ignore_ascii_case(b"source"));
    let is_named_sif = extension == "sif" && !has_header && rows.iter().any(|row| row.len() != 2);
    let names_a_neighbour = |row: &Vec<&[u8]>| row.len() == 1 || (row.len() == 2 && parse_real(row[1]).is_some());
    let heads_a_list = |row: &Vec<&[u8]>| {
        row.len() == 1
            || (parse_real(row[0]).is_none() && headings.iter().any(|heading| heading.get(1) == Some(&row[0])))
    };
    let has_lists = sample.starts_with(b"# ")
        && headings.len() > 1
        && headings.iter().all(|heading| heading.len() == 2)
        && rows.iter().all(|row| names_a_neighbour(row) && !row[0].iter().any(|byte| b",;|".contains(byte)))
        && rows.iter().any(heads_a_list);
    if extension == "lgl" || has_lists {
        Some(Format::Lgl)
    } else if is_named_sif || has_known_relations {
        Some(Format::Sif)
    } else {
        (extension == "ncol" && is_ragged).then_some(Format::Ncol)
    }
}

/// Parses the blocks of one file.
#[derive(Clone, Copy)]
struct Parser {
    format: Format,
    has_tabs: bool,
    /// The place of the weight on a line of NCOL or LGL, counted from 0.
    weight_column: usize,
    weighted: bool,
    ignores_weights: bool,
}

impl Parser {
    fn parse(self, text: &[u8]) -> Result<EdgeBatch, Fault> {
        let mut batch = EdgeBatch::default();
        let mut heading = None;
        for (position, line) in filled_lines(text) {
            let added = match (self.format, line.strip_prefix(b"#")) {
                (Format::Lgl, Some(id)) => add_node(heading.insert(id.trim_ascii()), &mut batch),
                (Format::Lgl, None) => match heading {
                    Some(heading) => {
                        self.add_pair(&[&[heading], &fields_of(line, self.has_tabs)[..]].concat(), &mut batch)
                    }
                    None => Err("LGL starts with `#` and a node".into()),
                },
                (_, Some([] | [b' ' | b'#', ..])) => Ok(()),
                (Format::Ncol, _) => self.add_pair(&fields_of(line, self.has_tabs), &mut batch),
                _ => add_interactions(&fields_of(line, self.has_tabs), &mut batch),
            };
            added.map_err(|cause| Fault::new(position, cause))?;
        }
        Ok(batch)
    }

    /// Adds the edge of two ids and maybe a weight, which is 1 if it is missing.
    fn add_pair(self, fields: &[&[u8]], batch: &mut EdgeBatch) -> Result<(), String> {
        let number = self.weight_column + 1;
        let (ends, weight) = match *fields {
            [source, target] => ([source, target], 1.0),
            [source, target, _] if self.ignores_weights => ([source, target], 1.0),
            [source, target, weight] if self.weighted => ([source, target], parse_weight(weight)?),
            [_, _, _] => return Err(format!("a weight, where the first lines have none; give --weight {number}")),
            _ => return Err(format!("expected {} and maybe a weight", counted(self.weight_column as u64, "id"))),
        };
        ends.into_iter().try_for_each(check_id)?;
        batch.push_named(ends, self.weighted.then_some(weight));
        Ok(())
    }
}

fn add_node(id: &[u8], batch: &mut EdgeBatch) -> Result<(), String> {
    check_id(id)?;
    batch.name_node(id);
    Ok(())
}

/// Adds a line of SIF: a node alone, or a node, a relation and its targets.
fn add_interactions(fields: &[&[u8]], batch: &mut EdgeBatch) -> Result<(), String> {
    if fields.len() == 2 {
        return Err("a relation without a target; is the file cut off, or is --format edgelist needed?".into());
    }
    add_node(fields[0], batch)?;
    for &target in fields.iter().skip(2).filter(|target| !target.is_empty()) {
        check_id(target)?;
        batch.push_named([fields[0], target], None);
    }
    Ok(())
}

/// Reads a file in one of the three formats.
pub(super) fn read(source: Source, format: Format, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    match format {
        Format::Sif => options.allow_for_text(&["--duplicates"], "SIF"),
        _ => options.allow_for_text(&["--weight NUMBER", "--duplicates"], "NCOL or LGL"),
    }?;
    let has_tabs = source.sample().contains(&b'\t');
    let weight_column = if format == Format::Lgl { 1 } else { 2 };
    let has_weight =
        |(_, line): (usize, &[u8])| !line.starts_with(b"#") && fields_of(line, has_tabs).len() > weight_column;
    let weighted = match &options.weight {
        WeightColumn::Column(column) => {
            let number = weight_column + 1;
            require(*column == Column::Number(number), &format!("this format has its weights in column {number}"))?;
            true
        }
        WeightColumn::Detect => format != Format::Sif && filled_lines(source.sample()).any(has_weight),
        WeightColumn::None => false,
    };
    let parser =
        Parser { format, has_tabs, weight_column, weighted, ignores_weights: options.weight == WeightColumn::None };
    let name = source.name().to_owned();
    if format == Format::Sif {
        context.notice(format!("{}: read as SIF, whose second column is the relation", name.display()));
    }
    // A node of LGL stays in one block with its neighbours.
    let whole_records_len = move |text: &[u8]| match format {
        Format::Lgl => memchr::memmem::rfind(text, b"\n#").map_or(0, |line_end| line_end + 1),
        _ => whole_lines_len(text),
    };
    let cutting = Cutting { whole_records_len, max_record_bytes: MAX_ROW_BYTES };
    let mut builder = import.builder(Numbering::Named, weighted);
    let end = blocks::parse(source, cutting, context, |text| parser.parse(text), |batch, _| builder.add(batch))?;
    end.warn_if_cut(&name, context);
    import.finish(builder)
}
