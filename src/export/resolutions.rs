//! Writes the table of a scan of resolutions.

use super::column::{Column, ValueType};
use super::items::Items;
use super::rows::Rows;
use super::table::{Header, Table};
use crate::cluster::{Resolution, Resolutions};
use crate::context::Context;
use crate::error::Result;
use crate::storage::Output;

/// Writes a row for each resolution, as TSV, CSV or Parquet. An undefined value is NaN. The caller then commits the output.
pub fn write_resolutions(scan: &Resolutions, output: &mut Output, context: &Context) -> Result<()> {
    let fill = |rows: &mut Rows, row: &&Resolution| {
        rows.add_real(row.resolution);
        rows.add_integer(row.clusters as u32);
        for value in [row.objective_value, Some(row.stability), row.persistence, row.codelength] {
            rows.add_real(value.unwrap_or(f64::NAN));
        }
    };
    let names = ["resolution", "clusters", "objective_value", "stability", "persistence", "codelength"];
    let columns =
        names.map(|name| Column::new(name, if name == "clusters" { ValueType::Integer } else { ValueType::Real }));
    let table = Table { columns: &columns, header: Header::Row };
    table.write(output, Items::of(scan.resolutions.iter(), |_| 0), fill, context)
}
