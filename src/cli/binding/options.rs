//! Turns keyword arguments into the options of each job.

use std::path::PathBuf;

use clap::Args;

use super::keywords::{self, Keyword, KeywordError};
use crate::cli::flags::cluster::ClusterFlags;
pub use crate::cli::flags::clustering_file::ClusteringFileFlags;
use crate::cli::flags::common::ResourceFlags;
pub use crate::cli::flags::evaluate::EvaluateFlags;
use crate::cli::flags::local::LocalFlags;
pub use crate::cli::flags::node_weights::read as read_node_weights;
use crate::cli::flags::reading::ReadingFlags;
use crate::cli::flags::resolutions::ResolutionsFlags;
use crate::cli::flags::search::{ConnectionFlags, IndexFlags, NearFlags, QueryFlags, refuse_options_for_upgrade};
use crate::cluster::{ClusterOptions, LocalOptions, ResolutionsOptions};
use crate::context::{Context, ContextOptions};
use crate::graph::{Corpus, Layout};
use crate::import::{ReadOptions, read_corpus_clustering_file};
use crate::search::{IndexOptions, NearOptions, SearchOptions, SearcherOptions};

/// A job's own options, and those of its context.
#[derive(Debug)]
pub struct Job<T> {
    /// The job's own options.
    pub options: T,
    /// Its threads, memory and work folder.
    pub context: ContextOptions,
}

/// The options of a job that may read the file of a clustering.
#[derive(Debug)]
pub struct WithColumns<T> {
    /// The job's other options.
    pub options: T,
    /// The columns of that file.
    pub columns: ClusteringFileFlags,
}

#[derive(Args)]
struct WithColumnFlags<F: Args> {
    #[command(flatten)]
    own: F,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

/// The options for reading a graph and storing it.
#[derive(Debug)]
pub struct Conversion {
    /// How the input is read.
    pub reading: ReadOptions,
    /// How a graph file stores its rows.
    pub layout: Layout,
}

/// The options for reading a corpus and building its store.
#[derive(Debug)]
pub struct Indexing {
    /// How the input is read.
    pub reading: ReadOptions,
    /// How the store is built.
    pub index: IndexOptions,
    /// The columns of the file of blocks.
    columns: ClusteringFileFlags,
    /// Whether any of those was given.
    has_options: bool,
}

impl Indexing {
    /// Reads the blocks, if a file gives them.
    pub fn read_blocks(
        &mut self,
        path: Option<PathBuf>,
        corpus: &Corpus,
        context: &Context,
    ) -> crate::error::Result<()> {
        self.columns.check(path.is_some())?;
        let read = |path| read_corpus_clustering_file(&self.columns.file(path), corpus, context);
        self.index.clustering = path.map(read).transpose()?;
        Ok(())
    }

    /// Fails if an option, or another file besides the input, was given for upgrading a store.
    pub fn check_for_upgrade(&self, has_other_files: bool) -> crate::error::Result<()> {
        refuse_options_for_upgrade(self.has_options || has_other_files)
    }
}

/// The options for a query.
#[derive(Debug)]
pub struct Query<T> {
    /// How the store is read.
    pub searcher: SearcherOptions,
    /// The options of its kind of query.
    pub query: T,
}

/// Parses the keyword arguments of a job that has no options of its own.
pub fn for_context(keywords: &[Keyword]) -> Result<Job<()>, KeywordError> {
    let resources: ResourceFlags = keywords::parse(keywords)?;
    Ok(Job { options: (), context: resources.options() })
}

/// Parses the keyword arguments for reading a graph for another job, which may follow its directions.
pub fn for_read(keywords: &[Keyword]) -> Result<Job<Conversion>, KeywordError> {
    #[derive(Args)]
    struct Flags {
        #[arg(long)]
        directed: bool,
        #[command(flatten)]
        reading: ReadingFlags,
    }
    parse_job(keywords, |Flags { directed, reading }| Conversion {
        reading: reading.options_with(directed),
        layout: Layout::default(),
    })
}

/// Parses the keyword arguments for reading a graph and storing it.
pub fn for_convert(keywords: &[Keyword]) -> Result<Job<Conversion>, KeywordError> {
    #[derive(Args)]
    struct Flags {
        #[arg(long, default_value = "packed")]
        layout: Layout,
        #[command(flatten)]
        reading: ReadingFlags,
    }
    parse_job(keywords, |flags: Flags| Conversion { reading: flags.reading.options(), layout: flags.layout })
}

/// Parses the keyword arguments for clustering.
pub fn for_cluster(keywords: &[Keyword]) -> Result<Job<WithColumns<ClusterOptions>>, KeywordError> {
    parse_job(keywords, |flags: WithColumnFlags<ClusterFlags>| WithColumns {
        options: flags.own.options(),
        columns: flags.columns,
    })
}

/// Parses the keyword arguments for scanning resolutions.
pub fn for_resolutions(keywords: &[Keyword]) -> Result<Job<ResolutionsOptions>, KeywordError> {
    parse_job(keywords, |flags: ResolutionsFlags| flags.options())
}

/// Parses the keyword arguments for measuring a clustering.
pub fn for_evaluate(keywords: &[Keyword]) -> Result<Job<EvaluateFlags>, KeywordError> {
    parse_job(keywords, |flags: EvaluateFlags| flags)
}

/// Parses the keyword arguments for finding the cluster around a node.
pub fn for_local(keywords: &[Keyword]) -> Result<Job<LocalOptions>, KeywordError> {
    parse_job(keywords, |flags: LocalFlags| flags.options())
}

/// Parses the keyword arguments for building a store.
pub fn for_index(keywords: &[Keyword]) -> Result<Job<Indexing>, KeywordError> {
    #[derive(Args)]
    struct Flags {
        #[command(flatten)]
        index: IndexFlags,
        #[command(flatten)]
        reading: ReadingFlags,
    }
    parse_job(keywords, |WithColumnFlags::<Flags> { own: flags, columns }| {
        let reading = flags.reading.options();
        Indexing { has_options: flags.index.are_given(&reading), reading, index: flags.index.options(), columns }
    })
}

/// Parses the keyword arguments of a query for connections.
pub fn for_search(keywords: &[Keyword]) -> Result<Job<Query<SearchOptions>>, KeywordError> {
    #[derive(Args)]
    struct Flags {
        #[command(flatten)]
        query: QueryFlags,
        #[command(flatten)]
        own: ConnectionFlags,
    }
    parse_job(keywords, |Flags { query, own }| Query { searcher: query.searcher_options(), query: own.options(&query) })
}

/// Parses the keyword arguments of a query for near nodes.
pub fn for_near(keywords: &[Keyword]) -> Result<Job<Query<NearOptions>>, KeywordError> {
    #[derive(Args)]
    struct Flags {
        #[command(flatten)]
        query: QueryFlags,
        #[command(flatten)]
        own: NearFlags,
    }
    parse_job(keywords, |Flags { query, own }| Query { searcher: query.searcher_options(), query: own.options(&query) })
}

/// Parses keyword arguments as the flags `F` together with those for resources.
fn parse_job<F: Args, T>(keywords: &[Keyword], to_options: impl FnOnce(F) -> T) -> Result<Job<T>, KeywordError> {
    #[derive(Args)]
    struct WithResources<F: Args> {
        #[command(flatten)]
        own: F,
        #[command(flatten)]
        resources: ResourceFlags,
    }
    let WithResources { own, resources } = keywords::parse(keywords)?;
    Ok(Job { options: to_options(own), context: resources.options() })
}
