//! Finds the columns of an edge list that hold the two ends and the weight.

use super::ends::{ends_by_name, find_ends};
use super::preamble::Preamble;
use super::sheet::Sheet;
use super::{lookalikes, weights};
use crate::context::Context;
use crate::conventions::{named_weight, simplified};
use crate::error::{Result, excerpt, require};
use crate::import::input::Source;
use crate::import::options::{Column, ReadOptions, WeightColumn};

/// Which columns of an edge list are read, by index, and how.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Columns {
    /// The same column twice if it is Cytoscape's `name`, which holds both ends.
    pub(super) ends: [usize; 2],
    /// Cytoscape's `interaction`, which stands in brackets between the ends in `name`.
    pub(super) interaction: Option<usize>,
    /// Neo4j's `_id`, which names the node of a row that has no ends.
    pub(super) lone_node: Option<usize>,
    pub(super) weight: Option<usize>,
    /// Whether the weight column holds networkx's `{'weight': 2.5}`.
    pub(super) weight_is_in_dictionary: bool,
}

/// Splits a name such as `ann (knows) bob` into the two ends.
pub(super) fn split_at_interaction<'a>(name: &'a [u8], interaction: &[u8]) -> Option<[&'a [u8]; 2]> {
    let infix = [b" (", interaction, b") "].concat();
    let start = memchr::memmem::find(name, &infix)?;
    Some([&name[..start], &name[start + infix.len()..]])
}

/// Returns the columns `name` and `interaction` of Cytoscape's table of edges, if this is one.
fn cytoscape_columns(sheet: &Sheet) -> Option<[usize; 2]> {
    let find = |wanted: String| sheet.names.iter().position(|name| simplified(name) == wanted);
    ["", "shared"].into_iter().find_map(|prefix| {
        let name = find(format!("{prefix}name"))?;
        let interaction = find(format!("{prefix}interaction"))?;
        let names_both_ends = |row: &Vec<Vec<u8>>| split_at_interaction(&row[name], &row[interaction]).is_some();
        sheet.rows.first().is_some_and(names_both_ends).then_some([name, interaction])
    })
}

impl Columns {
    /// Takes the columns that the flags name, guesses the others, and tells the user of doubtful guesses.
    pub(super) fn choose(
        sheet: &Sheet,
        preamble: Preamble,
        options: &ReadOptions,
        source: &Source,
        context: &Context,
    ) -> Result<Columns> {
        let notice = |text: String| source.origin.notice(text, context);
        let refusal = |cause: String| source.error(0, cause);
        let locate = |column: &Column| column.locate(&sheet.names).map_err(|cause| source.origin.error(cause));
        let locate_given = |column: Option<&Column>| column.map(locate).transpose();
        let weight = locate_given(options.weight.column())?;
        let given = [locate_given(options.source.as_ref())?, locate_given(options.target.as_ref())?];
        require(given[0].is_none() || given[0] != given[1], "--source and --target name the same column")?;
        let is_guess = given.contains(&None) && ends_by_name(sheet).is_none();
        let cytoscape = cytoscape_columns(sheet).filter(|_| is_guess && given == [None, None]);
        let ends = if let Some([name, _]) = cytoscape {
            notice(format!("both ends are taken from the column {}", excerpt(sheet.name(name))));
            [name, name]
        } else if preamble.is_konect && given == [None, None] && sheet.width() > 1 {
            [0, 1]
        } else {
            if let Some(shape) = lookalikes::describe_other_shape(sheet, source).filter(|_| is_guess) {
                return Err(refusal(shape.into()));
            }
            let (ends, choice) = find_ends(sheet, given, weight).map_err(refusal)?;
            choice.into_iter().for_each(notice);
            ends
        };
        if is_guess && ends == [0, 1] && options.header.is_none() {
            lookalikes::numbering_warning(sheet, source).map(String::from).into_iter().for_each(notice);
        }
        let (weight, weight_is_in_dictionary) = match options.weight {
            WeightColumn::Detect => weights::guess(sheet, ends, preamble, &notice).map_err(refusal)?,
            _ => (weight, false),
        };
        Ok(Columns {
            ends,
            interaction: cytoscape.map(|[_, interaction]| interaction),
            lone_node: sheet.names.iter().position(|name| name == b"_id").filter(|_| sheet.name(ends[0]) == b"_start"),
            weight,
            weight_is_in_dictionary,
        })
    }

    /// Finds the same columns in a later shard, whose own values might suggest others. `names` are the first shard's.
    pub(super) fn carried_over(self, names: &[Vec<u8>], sheet: &Sheet) -> Option<Columns> {
        let has_no_names = names.iter().chain(&sheet.names).all(Vec::is_empty);
        // Some shards of a list of bare pairs may have attributes after those, but no weights.
        let adds_attributes = has_no_names && self.weight.is_none() && self.ends == [0, 1] && sheet.begins_with_pairs();
        if names == sheet.names || adds_attributes {
            return Some(self);
        }
        let find = |column: usize| sheet.names.iter().position(|name| !name.is_empty() && *name == names[column]);
        let find_if_used = |column: Option<usize>| column.map_or(Some(None), |column| find(column).map(Some));
        if self.weight.is_none() && named_weight(&sheet.names) != named_weight(names).and_then(find) {
            return None;
        }
        Some(Columns {
            ends: [find(self.ends[0])?, find(self.ends[1])?],
            interaction: find_if_used(self.interaction)?,
            lone_node: find_if_used(self.lone_node)?,
            weight: find_if_used(self.weight)?,
            ..self
        })
    }
}
