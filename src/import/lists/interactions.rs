//! Reads three small formats of named nodes: Cytoscape's SIF, and the Large Graph Layout's NCOL and LGL.

use crate::conventions::{lists, simplified};
use crate::error::{Result, require};
use crate::graph::{EdgeBatch, Graph, Numbering};
use crate::import::input::{
    MAX_ROW_BYTES, Source, blocks, data_lines, for_each_line, lines, number_id, parse_real, parse_weight, words,
};
use crate::import::job::Import;
use crate::import::options::{Column, Format, WeightColumn};

/// The relations that Cytoscape's manual suggests.
const SIF_RELATIONS: [&[u8]; 9] = [b"pp", b"pd", b"pr", b"rc", b"cr", b"gl", b"pm", b"mp", b"interacts"];

/// Splits a line at its tabs if the file has any, and else at its blanks.
fn fields_of(line: &[u8], has_tabs: bool) -> Vec<&[u8]> {
    if has_tabs {
        line.trim_ascii().split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect()
    } else {
        words(line).collect()
    }
}

/// Recognises one of the three formats. What is a plain table as well is left to the reader of tables.
pub(crate) fn recognise(sample: &[u8], extension: &str) -> Option<Format> {
    let has_tabs = sample.contains(&b'\t');
    let filled = lines(sample).filter(|(_, line)| !line.trim_ascii().is_empty());
    let rows = filled.take(2000).map(|(_, line)| fields_of(line, has_tabs));
    let (headings, rows): (Vec<_>, Vec<_>) = rows.partition(|row| row[0].starts_with(b"#"));
    let is_ragged = rows.iter().any(|row| row.len() != rows[0].len());
    let has_separator = |field: &&[u8]| field.iter().any(|byte| b",;|".contains(byte));
    let is_delimited = !has_tabs && rows.iter().all(|row| row.iter().any(has_separator));
    let has_known_relations = !is_delimited
        && rows.iter().any(|row| row.len() > 3)
        && rows.iter().all(|row| row.len() == 1 || (row.len() > 2 && SIF_RELATIONS.contains(&row[1])));
    let has_header = rows.first().is_some_and(|row| lists("participanta source", &simplified(row[0])));
    let is_named_sif = extension == "sif" && !has_header && rows.iter().any(|row| row.len() != 2);
    let names_a_neighbour = |row: &Vec<&[u8]>| row.len() == 1 || (row.len() == 2 && parse_real(row[1]).is_some());
    let heads_a_list = |row: &Vec<&[u8]>| {
        row.len() == 1
            || (parse_real(row[0]).is_none() && headings.iter().any(|heading| heading.get(1) == Some(&row[0])))
    };
    let has_lists = sample.starts_with(b"# ")
        && headings.len() > 1
        && headings.iter().all(|heading| heading.len() == 2)
        && rows.iter().all(|row| names_a_neighbour(row) && !has_separator(&row[0]))
        && rows.iter().any(heads_a_list);
    if extension == "lgl" || has_lists {
        Some(Format::Lgl)
    } else if is_named_sif || has_known_relations {
        Some(Format::Sif)
    } else {
        (extension == "ncol" && is_ragged).then_some(Format::Ncol)
    }
}

/// Adds the edge of two ids and maybe a weight, which is 1 if it is missing. A surplus weight is an error if
/// `missed_column` is its number.
fn add_pair(
    fields: &[&[u8]],
    weighted: bool,
    missed_column: Option<usize>,
    batch: &mut EdgeBatch,
) -> Result<(), String> {
    let (ends, weight) = match (fields, missed_column) {
        (&[source, target, weight], _) if weighted => ([source, target], parse_weight(weight)?),
        (&[source, target], _) | (&[source, target, _], None) => ([source, target], 1.0),
        ([_, _, _], Some(number)) => {
            return Err(format!("a weight, where the first lines have none; give --weight {number}"));
        }
        _ => return Err("expected an edge's ids, and maybe a weight".into()),
    };
    let ends = [number_id(batch.named(), ends[0])?, number_id(batch.named(), ends[1])?];
    batch.push(ends, weighted.then_some(weight));
    Ok(())
}

/// Adds a line of SIF: a node alone, or a node, a relation and its targets.
fn add_interactions(fields: &[&[u8]], batch: &mut EdgeBatch) -> Result<(), String> {
    if fields.len() == 2 {
        return Err("a relation without a target; is the file cut off, or is --format edgelist needed?".into());
    }
    let source = number_id(batch.named(), fields[0])?;
    let mut targets = fields.iter().skip(2).filter(|target| !target.is_empty());
    targets.try_for_each(|target| number_id(batch.named(), target).map(|target| batch.push([source, target], None)))
}

/// Reads a file in one of the three formats.
pub(crate) fn read(source: Source, format: Format, import: &Import) -> Result<Graph> {
    let Import { options, context, .. } = *import;
    if format == Format::Sif {
        options.allow_for_text("--duplicates", "SIF")?;
        source.origin.notice("read as SIF, whose second column is the relation", context);
    }
    options.allow_for_text("--weight NUMBER, --duplicates", "NCOL or LGL")?;
    let has_tabs = source.sample().contains(&b'\t');
    let number = if format == Format::Lgl { 2 } else { 3 };
    let is_misplaced = options.weight.column().is_some_and(|column| *column != Column::Number(number));
    require(!is_misplaced, &format!("this format has its weights in column {number}"))?;
    let detects_weights = options.weight == WeightColumn::Detect && format != Format::Sif;
    let has_weights = data_lines(source.sample()).any(|line| fields_of(line, has_tabs).len() >= number);
    let weighted = options.weight.column().is_some() || (detects_weights && has_weights);
    let add_pair =
        |fields: &[&[u8]], batch: &mut _| add_pair(fields, weighted, detects_weights.then_some(number), batch);
    let parse = |text: &[u8]| {
        let mut batch = EdgeBatch::default();
        let mut heading = None;
        let parse_line = |line| match (format, <[u8]>::strip_prefix(line, b"#"), heading) {
            (Format::Lgl, Some(id), _) => number_id(batch.named(), heading.insert(id.trim_ascii())).map(drop),
            (Format::Lgl, None, Some(heading)) => {
                add_pair(&[vec![heading], fields_of(line, has_tabs)].concat(), &mut batch)
            }
            (Format::Lgl, None, None) => Err("LGL starts with `#` and a node".into()),
            (_, Some([] | [b' ' | b'#', ..]), _) => Ok(()),
            (Format::Ncol, ..) => add_pair(&fields_of(line, has_tabs), &mut batch),
            _ => add_interactions(&fields_of(line, has_tabs), &mut batch),
        };
        for_each_line(text, |line| line.trim_ascii().is_empty(), parse_line)?;
        Ok(batch)
    };
    let mut cutting = blocks::between_lines(MAX_ROW_BYTES);
    if format == Format::Lgl {
        // A node stays in one block with its neighbours.
        cutting.whole_records_len =
            Box::new(|text| memchr::memmem::rfind(text, b"\n#").map_or(0, |line_end| line_end + 1));
    }
    let mut builder = import.builder(Numbering::Named, weighted);
    blocks::parse(source, cutting, context, parse, |batch, _| builder.add(batch))?;
    import.finish(builder)
}
