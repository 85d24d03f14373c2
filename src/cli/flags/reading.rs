//! The flags that say how a graph is read.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::graph::{Duplicates, Loops};
use crate::import::{Column, Compression, Format, NodeIds, Quote, ReadOptions, WeightColumn};

/// The heading of these flags in `--help`.
pub const HEADING: &str = "Reading the graph (recognised unless given)";

/// The flags of every command that reads a graph.
#[derive(Args)]
#[command(next_help_heading = HEADING, next_display_order = 50)]
pub struct ReadingFlags {
    /// The format
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// The compression
    #[arg(long)]
    compression: Option<Compression>,
    /// The text encoding, such as utf-16le or windows-1252, unless a byte-order mark says it [default: utf-8]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The character between fields, or tab, space, comma or semicolon
    #[arg(long, value_name = "CHAR", value_parser = parse_separator)]
    separator: Option<char>,
    /// Whether quotes enclose fields [default: double]
    #[arg(long, value_name = "double|none", hide_possible_values = true)]
    quote: Option<Quote>,
    /// Whether the first row names the columns
    #[arg(long, value_name = "yes|no", value_parser = yes_or_no(), hide_possible_values = true)]
    header: Option<bool>,
    /// The column of an edge's one end, by name or by number from 1
    #[arg(long, value_name = "COLUMN", value_parser = parse_column)]
    source: Option<Column>,
    /// The column of its other end
    #[arg(long, value_name = "COLUMN", value_parser = parse_column)]
    target: Option<Column>,
    /// The column or the attribute of its weight, or none
    #[arg(long, value_name = "none|COLUMN", value_parser = parse_column)]
    weight: Option<Column>,
    /// What becomes of the weights of a repeated pair [default: sum]; given sum, unweighted repeats are counted
    #[arg(long, value_name = "RULE")]
    duplicates: Option<Duplicates>,
    /// What becomes of an edge from a node to itself [default: drop]
    #[arg(long, value_name = "RULE")]
    loops: Option<Loops>,
    /// The two ends are different kinds of node, whose ids become left:ID and right:ID
    #[arg(long)]
    bipartite: bool,
    /// Also keep which way each edge leads, for --directed and the directed form of annealing
    #[arg(long)]
    keep_directions: bool,
    /// The nodes' ids, such as a crawl's URLs: one a line in the order of their numbers, or a table of id and name
    #[arg(long, value_name = "FILE")]
    pub labels: Option<PathBuf>,
    /// What names a node of GML, GraphML or Pajek: its label, or the format's own id [default: labels
    /// where they are fit, but own in GraphML]
    #[arg(long, value_name = "WHICH")]
    node_ids: Option<NodeIds>,
    /// Of a database, read only these tables, or also a column that is named like a secret; may be repeated
    #[arg(long, value_name = "TABLE[.COLUMN]")]
    include: Vec<String>,
    /// Of a database, leave out this table or column; may be repeated
    #[arg(long, value_name = "TABLE[.COLUMN]")]
    exclude: Vec<String>,
}

impl ReadingFlags {
    /// Returns the options for a job that has the flag `--directed`.
    pub fn options_with(self, directed: bool) -> ReadOptions {
        ReadOptions { directed, ..self.options() }
    }

    pub fn options(self) -> ReadOptions {
        let weight = match self.weight {
            None => WeightColumn::Detect,
            Some(Column::Name(name)) if name == "none" => WeightColumn::None,
            Some(column) => WeightColumn::Column(column),
        };
        ReadOptions {
            format: self.format,
            compression: self.compression,
            encoding: self.encoding,
            separator: self.separator,
            quote: self.quote,
            header: self.header,
            source: self.source,
            target: self.target,
            duplicates: self.duplicates,
            loops: self.loops,
            bipartite: self.bipartite,
            keep_directions: self.keep_directions,
            directed: false,
            labels: self.labels,
            node_ids: self.node_ids,
            include: self.include,
            exclude: self.exclude,
            weight,
        }
    }
}

fn yes_or_no() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["yes", "no"]).map(|word| word == "yes")
}

fn parse_separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => text.parse().map_err(|_| "expected one character, or tab, space, comma or semicolon"),
    }
}

pub fn parse_column(text: &str) -> Result<Column, &'static str> {
    match text.parse() {
        Ok(0) => Err("columns are numbered from 1"),
        Ok(number) => Ok(Column::Number(number)),
        Err(_) => Ok(Column::Name(text.to_owned())),
    }
}
