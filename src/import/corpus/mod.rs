//! Reads a corpus, from which a search store is built: a graph and the texts of its nodes.

pub(super) mod queries;
pub(super) mod texts;

use std::path::Path;

use super::clustering::ClusteringFile;
#[cfg(feature = "sqlite")]
use super::database;
#[cfg(feature = "postgres")]
use super::database::read_server;
use super::dispatch::detect::{self, Opened};
use super::job::Import;
use super::options::ReadOptions;
use super::table::open_table;
use super::table::triples::Literals;
use super::{dispatch, input_files};
use crate::context::Context;
use crate::error::{Error, Result, as_database_url, require};
use crate::graph::{Clustering, Corpus, TextWriter};
use crate::storage::Audience;

const OWN_TEXTS: &str = "a database has its own ids and texts, so --labels and --text do not apply";

#[cfg(not(feature = "postgres"))]
fn read_server(_url: &str, _texts: &mut TextWriter, _import: &Import) -> Result<crate::graph::Graph> {
    Err(Error::Impossible("this build lacks the feature `postgres`".into()))
}

/// Reads a database: a SQLite file, a folder of different tables, or a `postgres://` URL. Or it reads any graph, with
/// the table of its nodes' `texts`.
///
/// The table has a header, and the columns `node`, `text` and maybe `type`. Without one, RDF's literals are
/// their subjects' texts, and else each node's id is its text.
pub fn read_corpus(
    input: impl AsRef<Path>,
    texts: Option<&Path>,
    options: &ReadOptions,
    context: &Context,
) -> Result<Corpus> {
    let input = input.as_ref();
    let import = Import::temporary(options, context);
    options.check()?;
    let corpus = context.run(|| {
        let mut writer = TextWriter::new(context);
        let has_own_texts = texts.is_none() && options.labels.is_none();
        if let Some(url) = as_database_url(input) {
            require(has_own_texts, OWN_TEXTS)?;
            let graph = read_server(url, &mut writer, &import)?;
            // A server lets in only those with a password, and so must the store.
            return Ok(writer.attach(graph, Path::new("the database"), context)?.restricted_to(Audience::PRIVATE));
        }
        #[cfg(feature = "sqlite")]
        if has_own_texts
            && input.is_dir()
            && let Some(folder) = database::Folder::recognise(input, options, context)?
        {
            let graph = database::read_folder(folder, input, &mut writer, &import)?;
            return writer.attach(graph, input, context);
        }
        match (detect::open(input, options, context)?, texts) {
            (Opened::Database(path), _) => {
                require(has_own_texts, OWN_TEXTS)?;
                let graph = dispatch::read_database(&path, Some(&mut writer), &import)?;
                writer.attach(graph, &path, context)
            }
            (opened, Some(table)) => {
                let table = open_table(table, context)?;
                let graph = dispatch::with_labels(&import, |import| dispatch::read_opened(opened, import))?;
                graph.provenance().guard(|| {
                    let name = texts::read(table, &graph, &mut writer, context)?;
                    writer.attach(graph, &name, context)
                })
            }
            (opened, None) => {
                let literals = Literals::new(context);
                let import = Import { literals: options.labels.is_none().then_some(&literals), ..import };
                let graph = dispatch::with_labels(&import, |import| dispatch::read_opened(opened, import))?;
                if literals.join(&graph, &mut writer, context)? {
                    return writer.attach(graph, input, context);
                }
                context.notice("no --text was given, so each node's id is its text");
                Ok(Corpus::of_ids(graph))
            }
        }
    })?;
    let files = input_files(input).into_iter().chain(options.labels.clone()).chain(texts.map(Path::to_owned));
    Ok(corpus.restricted_to(Audience::of_files(files)))
}

/// Reads a clustering of the graph of a corpus, as [`read_clustering`](crate::read_clustering) does. The file may leave out the nodes that
/// only the texts name, which then get clusters of their own.
pub fn read_corpus_clustering(path: impl AsRef<Path>, corpus: &Corpus, context: &Context) -> Result<Clustering> {
    read_corpus_clustering_file(&ClusteringFile::new(path), corpus, context)
}

/// Works as [`read_corpus_clustering`], with a file's columns.
pub(crate) fn read_corpus_clustering_file(
    file: &ClusteringFile,
    corpus: &Corpus,
    context: &Context,
) -> Result<Clustering> {
    let error = match file.read(corpus.graph(), context) {
        Err(error @ Error::BadFile { .. }) => error,
        result => return result,
    };
    // The file may fit the graph as it was before the texts added nodes. Only a regular file can be read again.
    let Some(input) = corpus.input_graph.as_ref().filter(|_| file.path.is_file()) else { return Err(error) };
    match file.read(input, context) {
        Ok(clustering) => corpus.carry_over(input, &clustering, context),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(_) => Err(error),
    }
}
