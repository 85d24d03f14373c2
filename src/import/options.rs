//! The options that say how an input is read, and the checks that they apply to it.

use std::path::PathBuf;

use crate::error::{Flag, Result, excerpt, refuse, require};
use crate::graph::{BuildOptions, Duplicates, Layout, Loops};

/// A format of graph input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Format {
    /// A table with an edge a row.
    #[cfg_attr(feature = "cli", value(name = "edgelist"))]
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
    #[cfg_attr(feature = "cli", value(name = "webgraph"))]
    WebGraph,
    /// WebGraph's text form: the number of nodes, then a node's successors a line.
    #[cfg_attr(feature = "cli", value(name = "webgraph-text"))]
    WebGraphText,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML.
    #[cfg_attr(feature = "cli", value(name = "graphml"))]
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
#[non_exhaustive]
pub struct ReadOptions {
    /// The format.
    pub format: Option<Format>,
    /// The compression.
    pub compression: Option<Compression>,
    /// The text encoding, by its web label, such as `utf-16le` or `windows-1252`. A byte-order mark overrules it.
    /// Default: what an XML declaration says, or else UTF-8.
    pub encoding: Option<String>,
    /// The ASCII character between fields. A space stands for any run of spaces and tabs.
    pub separator: Option<char>,
    /// Whether quotes enclose fields. Default: they do, but a quoted field that seems to hold whole rows is refused.
    pub quote: Option<Quote>,
    /// Whether the first row names the columns.
    pub header: Option<bool>,
    /// The column of an edge's one end.
    pub source: Option<Column>,
    /// The column of an edge's other end.
    pub target: Option<Column>,
    /// The column of the weights.
    pub weight: WeightColumn,
    /// What becomes of a repeated pair in an edge list. Default: the weights add up. With
    /// [`Duplicates::Sum`], an edge without a weight weighs the number of times that it is listed.
    pub duplicates: Option<Duplicates>,
    /// What becomes of loops. Default: they are dropped.
    pub loops: Option<Loops>,
    /// Whether an edge's two ends are different kinds of node, whose ids become `left:ID` and `right:ID`.
    pub bipartite: bool,
    /// Whether the graph also keeps which way each edge was listed, with a weight for each direction.
    pub keep_directions: bool,
    /// Whether the graph is read for a job that follows its directions. They are then kept, and no edge that the input
    /// calls undirected leads one way only: it leads both ways, or the input is refused. A graph file must have them.
    pub directed: bool,
    /// A file with a new id for each node, one a line in id order; or a table of id and name.
    pub labels: Option<PathBuf>,
    /// What names the nodes of GML, GraphML and Pajek. Default: labels that are fit to be ids; in GraphML, only
    /// igraph's names.
    pub node_ids: Option<NodeIds>,
    /// What to read of a database, each as `TABLE` or `TABLE.COLUMN`. If tables are named, the others are left out.
    /// Default: all but the columns that are named like secrets, which are read only if they are named here.
    pub include: Vec<String>,
    /// The tables and columns of a database to leave out, named likewise.
    pub exclude: Vec<String>,
}

impl ReadOptions {
    /// Refuses options that are wrong whatever the input is.
    pub(super) fn check(&self) -> Result<()> {
        let cannot_separate =
            |character: char| !character.is_ascii() || character.is_alphanumeric() || "\"\r\n".contains(character);
        let rule = "--separator must be one ASCII character other than a letter, a digit, a quote or a line end";
        require(!self.separator.is_some_and(cannot_separate), rule)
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
        ];
        let unusable = flags.map(|flag| Flag { is_given: flag.is_given && !allowed.contains(flag.name), ..flag });
        refuse(&unusable, &format!("does not apply, since the input is {input}"))
    }

    /// Refuses `--include` and `--exclude` for an input that is no database.
    pub(super) fn refuse_selection(&self) -> Result<()> {
        let flags = [("--include", &self.include), ("--exclude", &self.exclude)];
        let flags = flags.map(|(name, names)| Flag { name, is_given: !names.is_empty() });
        refuse(&flags, "does not apply, since the input is no database")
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
