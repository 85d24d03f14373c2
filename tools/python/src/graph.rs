//! Graphs, and the jobs on them.

use std::borrow::Cow;
use std::cell::Cell;
use std::path::PathBuf;

use orcagraph::cli::binding::{self, ClusteringFileFlags, EvaluateFlags, Evaluated, Summary};
use orcagraph::cluster::{ClusterOptions, Clustered, ResolutionsOptions};
use orcagraph::{Clustering, Context, EdgeArrays, Graph, Hierarchy, NodeWeights, Output, PartialClustering, Truth};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict};

use crate::job::{exception, run};
use crate::keywords::{And, parse};
use crate::table::Table;

/// The label of a node that a partial clustering leaves out.
const NO_LABEL: u32 = u32::MAX;

/// Where a graph comes from: a list of paths, or the class `Arrays` of `_graphs.py`.
#[derive(FromPyObject)]
pub enum Source {
    Files(Vec<PathBuf>),
    Arrays {
        nodes: u32,
        sources: PyBackedBytes,
        targets: PyBackedBytes,
        weights: Option<PyBackedBytes>,
        is_matrix: bool,
        is_undirected: bool,
        ids: Option<Vec<String>>,
    },
}

/// The flags for reading a graph, to store it or for a job that may follow its directions.
#[derive(clap::Args)]
struct GraphFlags {
    #[arg(long)]
    directed: bool,
    #[arg(long, default_value = "packed")]
    layout: orcagraph::Layout,
    #[command(flatten)]
    reading: orcagraph::ReadOptions,
}

#[derive(clap::Args)]
struct NeighbourFlags {
    #[arg(long)]
    direction: orcagraph::Direction,
    #[command(flatten)]
    columns: ClusteringFileFlags,
}

/// A clustering as Python gives it: a label for each node, or a file of them.
#[derive(FromPyObject)]
pub enum Labels {
    Array(PyBackedBytes),
    File(PathBuf),
}

impl Labels {
    pub fn is_file(&self) -> bool {
        matches!(self, Labels::File(_))
    }

    /// Reads labels that must cover every node.
    fn read(&self, columns: &ClusteringFileFlags, graph: &Graph, context: &Context) -> orcagraph::Result<Clustering> {
        match self {
            Labels::Array(bytes) => Ok(Clustering::from_labels(bytemuck::pod_collect_to_vec(bytes))),
            Labels::File(path) => columns.file(path).read(graph, context),
        }
    }

    /// Returns the label that each cluster of their `clustering` has here.
    fn names_in(&self, clustering: &Clustering) -> Vec<String> {
        let Labels::Array(bytes) = self else { return names_of(clustering) };
        let mut given = vec![0; clustering.cluster_count()];
        clustering
            .labels()
            .iter()
            .zip(as_numbers::<u32>(bytes).iter())
            .for_each(|(&cluster, &label)| given[cluster as usize] = label);
        given.iter().map(u32::to_string).collect()
    }

    /// Reads labels that may leave nodes out.
    fn read_partial(
        &self,
        columns: &ClusteringFileFlags,
        graph: &Graph,
        context: &Context,
    ) -> orcagraph::Result<PartialClustering> {
        match self {
            Labels::Array(bytes) => {
                let labels = as_numbers::<u32>(bytes);
                Ok(PartialClustering::from_labels(labels.iter().map(|&label| (label != NO_LABEL).then_some(label))))
            }
            Labels::File(path) => columns.file(path).read_partial(graph, context),
        }
    }
}

/// The nodes' weights as Python gives them: a number for each node, or what `--node-weights` takes.
#[derive(FromPyObject)]
pub enum Weights {
    Array(PyBackedBytes),
    Flag(PathBuf),
}

impl Weights {
    fn read(&self, graph: &Graph, context: &Context) -> orcagraph::Result<NodeWeights> {
        match self {
            Weights::Array(bytes) => NodeWeights::new(bytemuck::pod_collect_to_vec(bytes)),
            Weights::Flag(value) => binding::read_node_weights(value, graph, context),
        }
    }
}

/// The inputs of a clustering besides its graph, as the items of a dict.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Controls {
    /// Its levels, finest first, or one file.
    initial: Vec<Labels>,
    /// What it records of itself, unless it is a file.
    record: String,
    fixed: Option<Labels>,
    within: Option<Labels>,
    node_weights: Option<Weights>,
}

/// Reads a tree as Python gives it: one file, or the labels of each level, finest first.
fn read_tree(
    levels: &[Labels],
    columns: &ClusteringFileFlags,
    graph: &Graph,
    context: &Context,
) -> orcagraph::Result<Hierarchy> {
    if let [Labels::File(path)] = levels {
        return columns.file(path).read_hierarchy(graph, context);
    }
    let levels: Vec<Clustering> =
        levels.iter().map(|level| level.read(columns, graph, context)).collect::<Result<_, _>>()?;
    Hierarchy::from_levels(&levels)
}

/// A truth as Python gives it: like a clustering, or as the nodes of each group.
#[derive(FromPyObject)]
pub enum TruthSource {
    Labels(Labels),
    Groups(Vec<PyBackedBytes>),
}

impl TruthSource {
    /// Reads the truth. The flags apply to a file.
    fn read(&self, flags: &EvaluateFlags, graph: &Graph, context: &Context) -> orcagraph::Result<Truth> {
        match self {
            TruthSource::Labels(Labels::File(path)) => flags.read_truth(path, graph, context),
            TruthSource::Labels(labels) => labels.read_partial(&flags.columns, graph, context).map(Truth::from),
            TruthSource::Groups(groups) => {
                let groups = groups.iter().map(|bytes| bytemuck::pod_collect_to_vec::<u8, u32>(bytes));
                Truth::from_groups(graph.info().nodes as u32, groups)
            }
        }
    }
}

/// Views bytes as numbers. It copies them only if they are not aligned, which CPython's are.
fn as_numbers<T: bytemuck::Pod>(bytes: &[u8]) -> Cow<'_, [T]> {
    match bytemuck::try_cast_slice(bytes) {
        Ok(numbers) => Cow::Borrowed(numbers),
        Err(_) => Cow::Owned(bytemuck::pod_collect_to_vec(bytes)),
    }
}

fn to_bytes<'py, T: bytemuck::Pod>(py: Python<'py>, numbers: &[T]) -> Bound<'py, PyBytes> {
    PyBytes::new(py, bytemuck::cast_slice(numbers))
}

/// A graph that the engine has mapped into memory.
#[pyclass(frozen)]
pub struct MappedGraph {
    graph: Graph,
}

/// Reads a graph, and also writes it as a graph file if there is an `output`.
#[pyfunction]
pub fn read(py: Python, source: Source, output: Option<PathBuf>, keywords: &Bound<PyDict>) -> PyResult<MappedGraph> {
    let graph = run(py, parse(keywords)?, |GraphFlags { directed, layout, mut reading }, context| {
        reading.directed = directed;
        let output = output.map(Output::file).transpose()?;
        match &source {
            Source::Files(paths) => match output {
                Some(output) => orcagraph::convert(paths, output, layout, &reading, context),
                None => orcagraph::read_graph(paths.first().cloned().unwrap_or_default(), &reading, context),
            },
            Source::Arrays { nodes, sources, targets, weights, is_matrix, is_undirected, ids } => {
                let sources = as_numbers(sources);
                let targets = as_numbers(targets);
                let weights = weights.as_deref().map(as_numbers);
                let mut edges = EdgeArrays::new(*nodes, &sources, &targets);
                edges.weights = weights.as_deref();
                edges.is_matrix = *is_matrix;
                edges.is_undirected = *is_undirected;
                edges.ids = ids.as_deref();
                orcagraph::build_graph(&edges, output.map(|output| (output, layout)), &reading, context)
            }
        }
    })?;
    Ok(MappedGraph { graph })
}

/// Completes the given columns of a data frame's ends, and returns them with a notice.
#[pyfunction]
pub fn choose_ends(
    names: Vec<String>,
    rows: Vec<Vec<String>>,
    own_width: usize,
    given: [Option<usize>; 2],
    weight: Option<usize>,
) -> PyResult<([usize; 2], Option<String>)> {
    binding::Frame::new(names, rows, own_width).ends(given, weight).map_err(PyValueError::new_err)
}

/// Finds the column of a data frame's weights, and returns it with a notice.
#[pyfunction]
pub fn choose_weight(
    names: Vec<String>,
    rows: Vec<Vec<String>>,
    own_width: usize,
    ends: [usize; 2],
) -> PyResult<(Option<usize>, Option<String>)> {
    let notice = Cell::new(None);
    let column = binding::Frame::new(names, rows, own_width).weight(ends, &|text| notice.set(Some(text)));
    Ok((column.map_err(PyValueError::new_err)?, notice.take()))
}

#[pymethods]
impl MappedGraph {
    fn summary(&self) -> String {
        Summary::of_graph(&self.graph.info()).into_json()
    }

    /// Returns the id of each node, in the order of their numbers.
    fn ids(&self, py: Python) -> PyResult<Vec<String>> {
        run(py, parse(&PyDict::new(py))?, |(), context| Ok(self.graph.node_ids(context)?.collect()))
    }

    fn cluster(&self, py: Python, controls: Controls, keywords: &Bound<PyDict>) -> PyResult<ClusterResult> {
        run(py, parse::<And<ClusterOptions, ClusteringFileFlags>>(keywords)?, |flags, context| {
            let And { first: mut options, second: columns } = flags;
            let Controls { initial, record, fixed, within, node_weights } = controls;
            let graph = &self.graph;
            columns.check(initial.iter().chain(&fixed).chain(&within).any(Labels::is_file))?;
            options.initial = match &initial[..] {
                [] => None,
                [Labels::File(path)] => Some(columns.file(path).read_earlier(graph, context)?),
                levels => {
                    let levels = levels.iter().map(|level| level.read_partial(&columns, graph, context));
                    Some(PartialClustering::from_result(levels.collect::<Result<_, _>>()?, &record))
                }
            };
            options.fixed = fixed.map(|labels| labels.read_partial(&columns, graph, context)).transpose()?;
            if let Some(labels) = within {
                options.divide_only(&labels.read_partial(&columns, graph, context)?);
            }
            options.node_weights = node_weights.map(|weights| weights.read(graph, context)).transpose()?;
            let clustered = orcagraph::cluster(&self.graph, &options, context)?;
            let summary = binding::summarise_clustering(&self.graph, &clustered, context)?.into_json();
            Ok(ClusterResult { clustered, summary })
        })
    }

    /// Measures a clustering, which is one level, or with `nested` a tree. Returns the summary.
    fn evaluate(
        &self,
        py: Python,
        levels: Vec<Labels>,
        truth: Option<TruthSource>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<String> {
        run(py, parse(keywords)?, |flags: EvaluateFlags, context| {
            flags.check(true)?;
            flags.columns.check(levels.iter().any(Labels::is_file))?;
            let evaluated = match &levels[..] {
                [labels] if !flags.nested => Evaluated::Flat(labels.read(&flags.columns, &self.graph, context)?),
                levels => Evaluated::Tree(read_tree(levels, &flags.columns, &self.graph, context)?),
            };
            let truth = truth.map(|truth| truth.read(&flags, &self.graph, context)).transpose()?;
            binding::summarise_evaluation(&self.graph, &evaluated, truth.as_ref(), &flags, context)
                .map(Summary::into_json)
        })
    }

    /// Scans resolutions, and returns the summary. The table and the chart go to the files that are named.
    fn resolutions(
        &self,
        py: Python,
        table: Option<PathBuf>,
        chart: Option<PathBuf>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<String> {
        run(py, parse(keywords)?, |options: ResolutionsOptions, context| {
            let mut table = table.map(Output::file).transpose()?;
            let mut chart = chart.map(Output::file).transpose()?;
            let scan = orcagraph::resolutions(&self.graph, &options, context)?;
            table.iter_mut().try_for_each(|output| orcagraph::export::write_resolutions(&scan, output, context))?;
            chart.iter_mut().try_for_each(|output| orcagraph::report::write_resolutions_chart(&scan, output))?;
            table.into_iter().chain(chart).try_for_each(Output::commit)?;
            Ok(binding::summarise_resolutions(&self.graph.info(), &scan).into_json())
        })
    }

    /// Describes each cluster, or each node, and returns the columns.
    fn describe<'py>(
        &self,
        py: Python<'py>,
        labels: Labels,
        of_nodes: bool,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let table = run(py, parse(keywords)?, |columns: ClusteringFileFlags, context| {
            columns.check(labels.is_file())?;
            let clustering = labels.read(&columns, &self.graph, context)?;
            let description = orcagraph::describe(&self.graph, &clustering, context)?;
            let mut table = match of_nodes {
                true => Table::of_nodes(&description.nodes(context)?, &clustering, self.graph.info().directed),
                false => Table::of_clusters(&description, &clustering),
            };
            table.add_texts("names", labels.names_in(&clustering));
            Ok(table)
        })?;
        table.into_dict(py)
    }

    /// Lists the neighbours of some nodes, maybe with their clusters in a file, and returns the columns.
    fn neighbours<'py>(
        &self,
        py: Python<'py>,
        ids: Vec<String>,
        clusters: Option<PathBuf>,
        keywords: &Bound<PyDict>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let table = run(py, parse(keywords)?, |NeighbourFlags { direction, columns }, context| {
            columns.check(clusters.is_some())?;
            let mut around = orcagraph::neighbours(&self.graph, &ids, direction, context)?;
            clusters.map(|path| columns.file(path).look_up(&mut around, &self.graph, context)).transpose()?;
            Ok(Table::of_neighbours(&around))
        })?;
        table.into_dict(py)
    }

    /// Finds the cluster around each seed, and returns the summary.
    fn local(&self, py: Python, seeds: Vec<String>, keywords: &Bound<PyDict>) -> PyResult<String> {
        run(py, parse(keywords)?, |options: orcagraph::cluster::LocalOptions, context| {
            let clusters = orcagraph::local(&self.graph, &seeds, &options, context)?;
            Ok(binding::summarise_local_clusters(&clusters, &options).into_json())
        })
    }
}

fn names_of(clustering: &Clustering) -> Vec<String> {
    (0..clustering.cluster_count() as u32).map(|cluster| clustering.name(cluster)).collect()
}

/// Returns what the result in a file records of itself.
#[pyfunction]
pub fn record_at(py: Python, path: PathBuf) -> PyResult<String> {
    run(py, parse(&PyDict::new(py))?, |(), context| binding::record_at(&path, context))
}

/// The result of clustering, from which Python takes each part when it needs it.
#[pyclass(frozen)]
pub struct ClusterResult {
    clustered: Clustered,
    #[pyo3(get)]
    summary: String,
}

#[pymethods]
impl ClusterResult {
    /// Returns the cluster of each node.
    fn labels<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        to_bytes(py, self.clustered.clustering().labels())
    }

    /// Returns the name of each cluster.
    fn names(&self) -> Vec<String> {
        names_of(self.clustered.clustering())
    }

    fn record(&self) -> String {
        self.clustered.clustering().record()
    }

    /// Returns the cluster of each node on one level and the clusters' names, if there is such a level.
    fn level<'py>(&self, py: Python<'py>, level: usize) -> PyResult<Option<(Bound<'py, PyBytes>, Vec<String>)>> {
        let clustering = py.detach(|| self.clustered.hierarchy().map(|levels| levels.level(level)));
        Ok(clustering.map_err(exception)?.map(|clustering| (to_bytes(py, clustering.labels()), names_of(&clustering))))
    }

    /// Returns GANC's merges, as the rows of scipy's linkage matrix.
    fn linkage<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyBytes>> {
        self.clustered.dendrogram().map(|dendrogram| to_bytes(py, &dendrogram.linkage()))
    }
}
