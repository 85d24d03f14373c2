//! Reads a sparse matrix from numpy's `.npz`: in CSR, CSC or COO as scipy's `save_npz` writes it, or OGB's `edge_index`.
//! The arrays are streamed side by side.

use std::io::{self, BufReader};

use npyz::{NpyFile, Order};

use super::entries::Entries;
use crate::error::Result;
use crate::graph::{EdgeBatch, Graph};
use crate::import::collection::{Member, Zip};
use crate::import::input::{AS_LINKS, Origin, Reader, declared_nodes};
use crate::import::job::Import;
use crate::import::options::WeightColumn;

/// The greatest length of an array's header, which is numpy's own limit.
const MAX_HEADER_BYTES: usize = 10_000;
/// What the names of the arrays may begin with. The last two are in the files of Bojchevski and Günnemann's group.
const PREFIXES: [&str; 3] = ["", "adj_", "adj_matrix."];
const BATCH_EDGES: u64 = 1 << 16;

type Npy = NpyFile<BufReader<Reader>>;

fn open(mut member: Member) -> Result<(Npy, Origin)> {
    let source = member.open()?;
    let origin = source.origin.clone();
    // The parser of the header recurses on its brackets, and allocates what its length claims.
    let header = source.head.get(10..).unwrap_or_default().split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_plain = header.len() < MAX_HEADER_BYTES && header.iter().filter(|byte| b"([{".contains(byte)).count() < 8;
    if !is_plain || source.head.get(6) != Some(&1) {
        return Err(origin.error("this is no plain array of numpy's"));
    }
    let file = NpyFile::new(BufReader::new(source.into_reader())).map_err(|cause| origin.read_error(cause))?;
    Ok((file, origin))
}

/// The numbers of an array of any real type, in order.
struct Numbers {
    values: Box<dyn Iterator<Item = io::Result<f64>>>,
    len: u64,
    is_boolean: bool,
    origin: Origin,
}

impl Numbers {
    fn new(member: Member) -> Result<Numbers> {
        let (mut file, origin) = open(member)?;
        let len = file.len();
        let is_by_rows = file.order() == Order::C || file.shape().len() < 2;
        macro_rules! try_types {
            ($($kind:ty),*) => {$(
                file = match file.try_data::<$kind>() {
                    Ok(values) if is_by_rows => {
                        let values = Box::new(values.map(|value| value.map(|value| value as f64)));
                        return Ok(Numbers { values, len, is_boolean: false, origin });
                    }
                    Ok(_) => return Err(origin.error("this array is in Fortran's order; save numpy.ascontiguousarray of it")),
                    Err(file) => file,
                };
            )*};
        }
        try_types!(i32, i64, f32, f64, i8, i16, u8, u16, u32, u64);
        let values = file.data::<bool>().map_err(|_| origin.error("this array holds no real numbers"))?;
        Ok(Numbers { values: Box::new(values.map(|value| value.map(f64::from))), len, is_boolean: true, origin })
    }

    fn next(&mut self) -> Result<f64> {
        let value =
            self.values.next().ok_or_else(|| self.origin.error("this array is shorter than the others need"))?;
        value.map_err(|cause| self.origin.read_error(cause))
    }

    /// Returns the next one, which must be whole and below `bound`.
    fn next_below(&mut self, bound: u64) -> Result<u64> {
        let value = self.next()?;
        let is_fit = (0.0..bound as f64).contains(&value) && value == value as u64 as f64;
        is_fit
            .then_some(value as u64)
            .ok_or_else(|| self.origin.error(format!("{value} is no whole number below {bound}")))
    }

    /// Reads the rest.
    fn finish(mut self) -> Result<()> {
        self.values.try_for_each(|value| value.map(drop)).map_err(|cause| self.origin.read_error(cause))
    }
}

pub(crate) fn read(zip: &Zip, import: &Import) -> Result<Graph> {
    import.options.allow_only("--weight none, --duplicates, --loops, --keep-directions, --bipartite", "a matrix")?;
    let find = |name: &str| PREFIXES.iter().find_map(|prefix| zip.find(&format!("{prefix}{name}.npy")));
    let no_matrix =
        || zip.origin.error("these arrays are no sparse matrix in CSR, CSC or COO; scipy's save_npz writes one");
    let array = |names: &[&str]| Numbers::new(names.iter().find_map(|name| find(name)).ok_or_else(no_matrix)?);
    // The name of the format is in bytes, or in UTF-32.
    let mut format =
        find("format").map_or(Ok(b"csr".to_vec()), |mut member| member.open().map(|source| source.head))?;
    format.retain(|&byte| byte != 0);

    let mut sizes = array(&["shape", "num_nodes_list"])?;
    let rows = sizes.next_below(1 << 53)?;
    let columns = match (sizes.len, find("shape")) {
        (1, None) => rows,
        (2, Some(_)) => sizes.next_below(1 << 53)?,
        _ => return Err(no_matrix()),
    };
    let is_compressed = find("indptr").is_some();
    let is_by_columns = is_compressed && format.ends_with(b"csc");
    if is_compressed && !is_by_columns && !format.ends_with(b"csr") {
        return Err(no_matrix());
    }
    let mut majors = array(&["indptr", "row", "coords", "edge_index"])?;
    let mut minors = array(&["indices", "col", "coords", "edge_index"])?;
    let is_stacked = !is_compressed && find("row").is_none();
    let count = minors.len >> u8::from(is_stacked);
    (0..count).filter(|_| is_stacked).try_for_each(|_| minors.next().map(drop))?;
    let mut values = find("data").map(Numbers::new).transpose()?;
    let weighted =
        import.options.weight != WeightColumn::None && values.as_ref().is_some_and(|values| !values.is_boolean);
    declared_nodes(if rows == columns { rows } else { rows + columns }, count)
        .map_err(|cause| zip.origin.error(cause))?;
    let mut entries = Entries::new(0, [rows as u32, columns as u32], weighted, import);

    import.context.phase("Reading", count, "entries");
    let [major_count, minor_count] = if is_by_columns { [columns, rows] } else { [rows, columns] };
    let mut batch = EdgeBatch::default();
    // The rows that have begun, and where the last of them ends.
    let mut begun = 0;
    let mut end = if is_compressed { majors.next_below(1)? } else { 0 };
    for entry in 0..count {
        while is_compressed && end <= entry {
            end = if begun < major_count { majors.next_below(count + 1)? } else { return Err(no_matrix()) };
            begun += 1;
        }
        let major = if is_compressed { begun - 1 } else { majors.next_below(major_count)? } as u32;
        let minor = minors.next_below(minor_count)? as u32;
        let value = values.as_mut().map_or(Ok(1.0), Numbers::next)?;
        if weighted && !(0.0..=f64::MAX).contains(&value) {
            let cause = format!("an entry is {value}, and weights are finite and not negative; {AS_LINKS}");
            return Err(zip.origin.error(cause));
        }
        if weighted || value != 0.0 {
            batch.push(if is_by_columns { [minor, major] } else { [major, minor] }, weighted.then_some(value));
        }
        if entry % BATCH_EDGES == BATCH_EDGES - 1 {
            entries.add(std::mem::take(&mut batch))?;
            import.context.advance(BATCH_EDGES)?;
        }
    }
    entries.add(batch)?;
    [majors, minors].into_iter().chain(values).try_for_each(Numbers::finish)?;
    entries.finish(import)
}
