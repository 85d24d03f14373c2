//! Writes the table of a scan of resolutions.

use std::ops::Range;

use super::column::{Column, ValueType};
use super::rows::Rows;
use super::table::{Header, ROWS_PER_PIECE, Table};
use crate::cluster::Resolutions;
use crate::context::Context;
use crate::error::Result;
use crate::parallel::ranges;
use crate::storage::Output;

/// Writes a row for each resolution, as TSV, CSV or Parquet. An undefined value is NaN. The caller then commits the output.
pub fn write_resolutions(scan: &Resolutions, output: &mut Output, context: &Context) -> Result<()> {
    let fill = |piece: Range<usize>, rows: &mut Rows| {
        for row in &scan.resolutions[piece] {
            rows.add_real(row.resolution);
            rows.add_integer(row.clusters as u32);
            for value in [row.objective_value, Some(row.stability), row.persistence, row.codelength] {
                rows.add_real(value.unwrap_or(f64::NAN));
            }
            rows.end_row();
        }
    };
    let names = ["resolution", "clusters", "objective_value", "stability", "persistence", "codelength"];
    let columns =
        names.map(|name| Column::new(name, if name == "clusters" { ValueType::Integer } else { ValueType::Real }));
    let table =
        Table { columns: &columns, header: Header::Row, pieces: ranges(scan.resolutions.len(), ROWS_PER_PIECE) };
    context.run(|| table.write(output, fill, context))
}
