//! The options that say how an input is read, and the checks that they apply to it.

use std::path::PathBuf;
use std::str::FromStr;

#[cfg(feature = "cli")]
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::error::{Flag, Result, excerpt, refuse, require};
use crate::graph::{BuildOptions, Duplicates, Layout, Loops};

/// A format of graph input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum), value(rename_all = "lower"))]
#[non_exhaustive]
pub enum Format {
    /// A table with an edge a row.
    EdgeList,
    /// A node and then its neighbours on each line, as networkx writes.
    #[cfg_attr(feature = "cli", value(name = "adjacency"))]
    AdjacencyList,
    /// A Parquet table with an edge a row.
    Parquet,
    /// METIS, also used by the 10th DIMACS challenge: a node's neighbours a line.
    Metis,
    /// Matrix Market, sparse or dense.
    #[cfg_attr(feature = "cli", value(name = "mtx"))]
    MatrixMarket,
    /// PACE: a `p` line, then an edge a line.
    Pace,
    /// The 9th DIMACS challenge: a `p sp` line, then `a` lines.
    Dimacs,
    /// WebGraph BV: a `.graph` file beside its `.properties`.
    WebGraph,
    /// WebGraph's text form: the number of nodes, then a node's successors a line.
    #[cfg_attr(feature = "cli", value(name = "webgraph-text"))]
    WebGraphText,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML.
    GraphMl,
    /// Pajek's networks.
    Pajek,
    /// Graphviz's DOT.
    Dot,
    /// A SQLite database: a node for each row, and an edge for each foreign key.
    Sqlite,
    /// Cytoscape's simple interaction format: a node, a relation and its targets on each line.
    Sif,
    /// Two nodes and maybe a weight on each line. A missing weight is 1.
    Ncol,
    /// The Large Graph Layout's lists: `#` and a node, and then a neighbour and maybe a weight on each line.
    Lgl,
    /// An adjacency matrix as a table, with the nodes' ids in its header and its first column.
    #[cfg_attr(feature = "cli", value(name = "matrix"))]
    LabelledMatrix,
    /// JSON Lines: an object, or an array, with an edge on each line.
    #[cfg_attr(feature = "cli", value(name = "jsonl"))]
    JsonLines,
    /// One JSON document with the lists `nodes` and `links` or `edges`.
    #[cfg_attr(feature = "cli", value(name = "node-link"))]
    NodeLink,
    /// RDF's N-Triples or N-Quads.
    NTriples,
    /// Gephi's GEXF.
    Gexf,
}

/// What a double quote at the start of a field means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Quote {
    /// It encloses the field, which may then hold separators, line ends and doubled quotes.
    Double,
    /// Nothing: it is part of the text.
    None,
}

/// How an input is compressed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Compression {
    /// Not at all.
    None,
    /// gzip, of any number of members.
    Gzip,
    /// Zstandard.
    Zstd,
    /// xz.
    Xz,
    /// bzip2.
    Bzip2,
}

/// A column of a table.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// By its name in the header, in any letter case.
    Name(String),
    /// By its position, counted from 1.
    Number(usize),
}

impl Column {
    /// Finds the column among `names`: by its exact name, or else by its name in any letter case and without a `#`.
    fn find_in(&self, names: &[Vec<u8>]) -> Option<usize> {
        match self {
            Column::Number(number) => number.checked_sub(1).filter(|&index| index < names.len()),
            Column::Name(name) => {
                let loose = |name: &str| name.trim_start_matches('#').to_lowercase();
                let matches_loosely = |field: &Vec<u8>| loose(&String::from_utf8_lossy(field)) == loose(name);
                let exact = names.iter().position(|field| field == name.as_bytes());
                exact.or_else(|| names.iter().position(matches_loosely))
            }
        }
    }

    /// Whether the column is given by a name that a record has.
    pub(super) fn is_named_in(&self, record: &[Vec<u8>]) -> bool {
        matches!(self, Column::Name(_)) && self.find_in(record).is_some()
    }

    /// Works as `find_in`, and says what the table has instead. `names` has an empty one for a column without.
    pub(super) fn locate(&self, names: &[Vec<u8>]) -> Result<usize, String> {
        self.find_in(names).ok_or_else(|| {
            let shown = match self {
                Column::Name(name) => excerpt(name.as_bytes()),
                Column::Number(number) => number.to_string(),
            };
            let header = match names.iter().all(Vec::is_empty) {
                true => "no header".into(),
                false => format!("the header {}", excerpt(&names.join(&b", "[..]))),
            };
            format!("there is no column {shown}: the table has {} columns and {header}", names.len())
        })
    }
}

/// Takes a number as a position, and any other text as a name.
impl FromStr for Column {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Column, Self::Err> {
        match text.parse() {
            Ok(0) => Err("columns are numbered from 1"),
            Ok(number) => Ok(Column::Number(number)),
            Err(_) => Ok(Column::Name(text.to_owned())),
        }
    }
}

/// Where the weights come from.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WeightColumn {
    /// A column named like a weight, or else a third of three that has numbers and no name; or what the format says.
    #[default]
    Detect,
    /// Nowhere: the graph is unweighted.
    None,
    /// This column of an edge list, or this attribute of the edges.
    Column(Column),
}

impl WeightColumn {
    /// The column, if one is given.
    pub(super) fn column(&self) -> Option<&Column> {
        match self {
            WeightColumn::Column(column) => Some(column),
            WeightColumn::Detect | WeightColumn::None => None,
        }
    }
}

/// What names the nodes of a format that has both ids and labels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum NodeIds {
    /// The labels, which must all be there and differ.
    Labels,
    /// The format's own ids or numbers.
    Own,
}

/// How to read an input. Whatever is `None` is recognised from the content, and then from the name.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = ReadOptions::HEADING, next_display_order = 50))]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    #[cfg_attr(feature = "cli", arg(long, ignore_case = true))]
    pub format: Option<Format>,
    /// The compression.
    #[cfg_attr(feature = "cli", arg(long))]
    pub compression: Option<Compression>,
    /// Of a folder or an archive, read only the files with this name, folder or .ending; may be repeated.
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub member: Vec<String>,
    /// The text encoding, by its web label, such as utf-16le or windows-1252, unless a byte-order mark says it
    /// [default: what an XML declaration says, or else utf-8].
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub encoding: Option<String>,
    /// The ASCII character between fields, or tab, space, comma or semicolon. A space is any run of spaces and tabs.
    #[cfg_attr(feature = "cli", arg(long, value_name = "CHAR", value_parser = parse_separator))]
    pub separator: Option<char>,
    /// Whether quotes enclose fields [default: double, but a quoted field that seems to hold whole rows is refused].
    #[cfg_attr(feature = "cli", arg(long, value_name = "double|none", hide_possible_values = true))]
    pub quote: Option<Quote>,
    /// Whether the first row names the columns.
    #[cfg_attr(feature = "cli", arg(long, value_name = "yes|no", value_parser = yes_or_no(), hide_possible_values = true))]
    pub header: Option<bool>,
    /// The column of an edge's one end, by name or by number from 1.
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub source: Option<Column>,
    /// The column of its other end, which may hold lists.
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub target: Option<Column>,
    /// The column or the attribute of its weight, or none.
    #[cfg_attr(feature = "cli", arg(long, value_name = "none|COLUMN", value_parser = parse_weight))]
    #[cfg_attr(feature = "cli", arg(default_value = "\0", hide_default_value = true))]
    pub weight: WeightColumn,
    /// What becomes of the weights of a repeated pair [default: sum]; given sum, unweighted repeats are counted.
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub duplicates: Option<Duplicates>,
    /// What becomes of an edge from a node to itself [default: drop].
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub loops: Option<Loops>,
    /// The two ends are different kinds of node, whose ids become left:ID and right:ID.
    #[cfg_attr(feature = "cli", arg(long))]
    pub bipartite: bool,
    /// Also keep which way each edge leads, with a weight for each way, for --directed and directed annealing.
    #[cfg_attr(feature = "cli", arg(long))]
    pub keep_directions: bool,
    /// Whether the graph is read for a job that follows its directions. They are then kept, and no edge that the input
    /// calls undirected leads one way only: it leads both ways, or the input is refused. A graph file must have them.
    #[cfg_attr(feature = "cli", arg(skip))]
    pub directed: bool,
    /// The nodes' ids, such as a crawl's URLs: one a line in the order of their numbers, or a table of id and name.
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub labels: Option<PathBuf>,
    /// What names a node of GML, GraphML, GEXF, Pajek or JSON: its label, or the format's own id [default: labels where they are
    /// fit in GML and Pajek, and igraph's names in GraphML].
    #[cfg_attr(feature = "cli", arg(long, value_name = "WHICH"))]
    pub node_ids: Option<NodeIds>,
    /// Of a database, read only these tables, or also a column that is named like a secret; may be repeated.
    #[cfg_attr(feature = "cli", arg(long, value_name = "TABLE[.COLUMN]"))]
    pub include: Vec<String>,
    /// Of a database, leave out this table or column; may be repeated.
    #[cfg_attr(feature = "cli", arg(long, value_name = "TABLE[.COLUMN]"))]
    pub exclude: Vec<String>,
    /// Of a database, a foreign key in place of any other of that column; with nothing after =, none. May be repeated.
    #[cfg_attr(feature = "cli", arg(long, value_name = "CHILD.COLUMN=PARENT.COLUMN"))]
    pub key: Vec<String>,
    /// Of a database, follow only the declared foreign keys, or also infer others [default: inferred, if none is declared].
    #[cfg_attr(feature = "cli", arg(long, value_name = "declared|inferred", hide_possible_values = true))]
    pub keys: Option<Keys>,
    /// Of a PostgreSQL database, read only this schema; may be repeated [default: all but the system's].
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub schema: Vec<String>,
}

/// Which foreign keys of a database give edges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Keys {
    /// Those that it declares.
    Declared,
    /// Those, and others that its names and values show.
    Inferred,
}

#[cfg(feature = "cli")]
fn yes_or_no() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["yes", "no"]).map(|word| word == "yes")
}

#[cfg(feature = "cli")]
fn parse_separator(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        "comma" => Ok(','),
        "semicolon" => Ok(';'),
        _ => text.parse().map_err(|_| "expected one character, or tab, space, comma or semicolon"),
    }
}

/// Any word may name a column, so a NUL, which no command line can hold, stands for a flag that is not given.
#[cfg(feature = "cli")]
fn parse_weight(text: &str) -> Result<WeightColumn, &'static str> {
    match text {
        "\0" => Ok(WeightColumn::Detect),
        "none" => Ok(WeightColumn::None),
        _ => text.parse().map(WeightColumn::Column),
    }
}

impl ReadOptions {
    /// The heading of these flags in `--help`.
    #[cfg(feature = "cli")]
    pub(crate) const HEADING: &str = "Reading the graph (recognised unless given)";

    /// Refuses options that are wrong whatever the input is.
    pub(super) fn check(&self) -> Result<()> {
        let cannot_separate =
            |character: char| !character.is_ascii() || character.is_alphanumeric() || "\"\r\n".contains(character);
        let rule = "--separator must be one ASCII character other than a letter, a digit, a quote or a line end";
        require(!self.separator.is_some_and(cannot_separate), rule)
    }

    /// Whether a flag is given that only a database takes.
    #[cfg(feature = "sqlite")]
    pub(super) fn speaks_of_tables(&self) -> bool {
        self.keys.is_some() || [&self.key, &self.include, &self.exclude].iter().any(|names| !names.is_empty())
    }

    /// Whether the graph records which way each edge leads.
    pub(super) fn keeps_directions(&self) -> bool {
        self.keep_directions || self.directed
    }

    /// Returns the options for the graph's builder.
    pub(super) fn build_options(&self, layout: Layout, weighted: bool) -> BuildOptions {
        BuildOptions {
            layout,
            weighted,
            counts_repeats: !weighted && self.duplicates == Some(Duplicates::Sum),
            duplicates: self.duplicates.unwrap_or_default(),
            loops: self.loops.unwrap_or_default(),
            keeps_directions: self.keeps_directions(),
            ..BuildOptions::default()
        }
    }

    /// Refuses every given flag that is not `allowed`, since it would do nothing. `allowed` lists flags as the
    /// table below spells them, and `input` ends the message "does not apply, since the input is".
    pub(super) fn allow_only(&self, allowed: &str, input: &str) -> Result<()> {
        let flags = [
            Flag { name: "--encoding", is_given: self.encoding.is_some() },
            Flag { name: "--separator", is_given: self.separator.is_some() },
            Flag { name: "--quote", is_given: self.quote.is_some() },
            Flag { name: "--header", is_given: self.header.is_some() },
            Flag { name: "--source", is_given: self.source.is_some() },
            Flag { name: "--target", is_given: self.target.is_some() },
            Flag { name: "--weight none", is_given: self.weight == WeightColumn::None },
            Flag { name: "--weight NAME", is_given: matches!(self.weight, WeightColumn::Column(Column::Name(_))) },
            Flag { name: "--weight NUMBER", is_given: matches!(self.weight, WeightColumn::Column(Column::Number(_))) },
            Flag { name: "--duplicates", is_given: self.duplicates.is_some() },
            Flag { name: "--loops", is_given: self.loops.is_some() },
            Flag { name: "--bipartite", is_given: self.bipartite },
            Flag { name: "--keep-directions", is_given: self.keep_directions },
            Flag { name: "--node-ids", is_given: self.node_ids.is_some() },
            Flag { name: "--include", is_given: !self.include.is_empty() },
            Flag { name: "--exclude", is_given: !self.exclude.is_empty() },
            Flag { name: "--key", is_given: !self.key.is_empty() },
            Flag { name: "--keys", is_given: self.keys.is_some() },
            Flag { name: "--schema", is_given: !self.schema.is_empty() },
        ];
        let unusable = flags.map(|flag| Flag { is_given: flag.is_given && !allowed.contains(flag.name), ..flag });
        refuse(&unusable, &format!("does not apply, since the input is {input}"))
    }

    /// Refuses `--directed` and `--keep-directions` for an input that turns out to have no directions.
    pub(super) fn refuse_directions(&self, reason: &str) -> Result<()> {
        require(!self.directed, &format!("--directed does not apply, since {reason}; leave it out"))?;
        require(!self.keep_directions, &format!("--keep-directions does not apply, since {reason}"))
    }

    /// Works as `allow_only`, but also allows the flags that apply to every text format.
    pub(super) fn allow_for_text(&self, also_allowed: &str, input: &str) -> Result<()> {
        self.allow_only(&format!("--encoding, --weight none, --loops, --keep-directions, {also_allowed}"), input)
    }
}
