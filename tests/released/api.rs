//! The examples of release 1.1.0's API, as they were. They must go on compiling and passing, so edit them only
//! by an upgrade step of the changelog.

/// The default options of the release.
fn as_released() -> orcagraph::ClusterOptions {
    let mut options = orcagraph::ClusterOptions::default();
    options.objective = Some(orcagraph::Objective::Modularity);
    options
}

#[test]
fn local() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let around = orcagraph::local(&graph, &["17"], &Default::default(), &context)?;
    assert_eq!(around[0].nodes, ["6", "7", "17"]);
    Ok(())
}

#[test]
fn cluster() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    use orcagraph::{Algorithm, ClusterOptions};

    let mut options = ClusterOptions::default();
    options.algorithm = Algorithm::Leiden;
    options.k = Some(2);
    let found = orcagraph::cluster(&graph, &options, &context)?;
    assert_eq!(found.clustering().sizes(), [17, 17]);
    Ok(())
}

#[test]
fn resolutions() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let scan = orcagraph::resolutions(&graph, &Default::default(), &context)?;
    let mut options = orcagraph::ClusterOptions::default();
    options.resolution = Some(scan.suggested);
    assert!(orcagraph::cluster(&graph, &options, &context)?.clustering().cluster_count() < 5);
    Ok(())
}

#[test]
fn context_new() -> Result<(), orcagraph::Error> {
    let mut options = orcagraph::ContextOptions::default();
    options.threads = Some(2);
    options.memory = Some(512 << 20);
    let context = orcagraph::Context::new(options)?;
    assert_eq!(context.threads(), 2);
    Ok(())
}

#[expect(dead_code, unused_variables, reason = "it needs peers, and is only compiled")]
fn peers() -> Result<(), orcagraph::Error> {
    let process = 0;
    let mut options = orcagraph::ContextOptions::default();
    options.peers = Some(orcagraph::Peers::from_files("hosts", process, "secret")?);
    let context = orcagraph::Context::new(options)?;
    let clustered = orcagraph::cluster(&orcagraph::Graph::open("graph.ocg")?, &Default::default(), &context)?;
    context.leave_peers()?;
    Ok(())
}

#[test]
fn write_clustering() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let found = orcagraph::cluster(&graph, &Default::default(), &context)?;
    let path = folder.join("clusters.csv.gz");
    let mut output = orcagraph::Output::file(&path)?;
    orcagraph::write_clustering(&graph, found.clustering(), &mut output, &context)?;
    output.commit()?;
    assert_eq!(&orcagraph::read_clustering(&path, &graph, &context)?, found.clustering());
    Ok(())
}

#[test]
fn export() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let found = orcagraph::cluster(&graph, &as_released(), &context)?;
    let mut options = orcagraph::ExportOptions::default();
    options.clustering = Some(found.clustering().clone());
    options.quotient = true;
    let output = orcagraph::Output::file(folder.join("supernodes.graphml"))?;
    assert_eq!(orcagraph::export(&graph, &options, output, &context)?.nodes, 4);
    Ok(())
}

#[test]
fn lift() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let output = orcagraph::Output::file(folder.join("larger.ocg"))?;
    let larger = orcagraph::lift(&graph, &orcagraph::LiftOptions::new(10), output, &context)?;
    assert_eq!(larger.info().edges, 10 * graph.info().edges);
    Ok(())
}

#[test]
fn generate() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    use orcagraph::{Lfr, Model, Output};

    let mut model = Lfr::default();
    model.mixing = 0.2;
    let output = Output::file(folder.join("lfr.ocg"))?;
    let made = orcagraph::generate(&Model::Lfr(model), &Default::default(), output, &context)?;
    assert_eq!(made.truth.labels().len(), 1000);
    Ok(())
}

#[test]
fn hierarchy_from_levels() -> Result<(), orcagraph::Error> {
    use orcagraph::{Clustering, Hierarchy};

    let teams = Clustering::from_labels(vec![0, 0, 1, 2]);
    let fields = Clustering::from_labels(vec![0, 0, 0, 1]);
    assert_eq!(Hierarchy::from_levels(&[teams, fields])?.level_count(), 2);
    Ok(())
}

#[test]
fn node_weights() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let edges = orcagraph::EdgeArrays::new(4, &[0, 1, 2, 3], &[1, 2, 3, 1]);
    let graph = orcagraph::build_graph(&edges, None, &Default::default(), &context)?;
    let mut options = orcagraph::ClusterOptions::default();
    options.node_weights = Some(orcagraph::NodeWeights::new(vec![90.0, 20.0, 20.0, 20.0])?);
    options.max_size = Some(100);
    assert_eq!(orcagraph::cluster(&graph, &options, &context)?.clustering().labels(), [1, 0, 0, 0]);
    Ok(())
}

#[test]
fn build_graph() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let mut edges = orcagraph::EdgeArrays::new(4, &[0, 1], &[1, 2]);
    edges.weights = Some(&[0.5, 2.0]);
    let graph = orcagraph::build_graph(&edges, None, &Default::default(), &context)?;
    assert_eq!((graph.info().edges, graph.info().isolated), (2, 1));
    Ok(())
}

#[test]
fn clustering_file() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let graph =
        orcagraph::build_graph(&orcagraph::EdgeArrays::new(3, &[0, 1], &[1, 2]), None, &Default::default(), &context)?;
    std::fs::write(folder.join("cells.csv"), ",batch,kind\n0,a,x\n1,b,x\n2,c,y\n").unwrap();
    let mut file = orcagraph::ClusteringFile::new(folder.join("cells.csv"));
    file.cluster_column = Some(orcagraph::Column::Name("kind".into()));
    assert_eq!(file.read(&graph, &context)?.sizes(), [2, 1]);
    Ok(())
}

#[test]
fn read_hierarchy() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let path = orcagraph::EdgeArrays::new(3, &[0, 1], &[1, 2]);
    let graph = orcagraph::build_graph(&path, None, &Default::default(), &context)?;
    std::fs::write(folder.join("tree.csv"), "node,team,field\n0,a,x\n1,a,x\n2,b,x\n").unwrap();
    let hierarchy = orcagraph::read_hierarchy(folder.join("tree.csv"), &graph, &context)?;
    assert_eq!(hierarchy.level_count(), 2);
    Ok(())
}

#[test]
fn read_truth() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    std::fs::write(folder.join("groups.txt"), "1 2 3 4\n3 9 33\n").unwrap();
    let truth = orcagraph::read_truth(folder.join("groups.txt"), None, &graph, &context)?;
    assert_eq!((truth.group_count(), truth.covered()), (2, 6));
    Ok(())
}

#[test]
fn convert() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    use orcagraph::{Graph, Layout, Output, ReadOptions};

    let output = Output::file(folder.join("karate.ocg"))?;
    orcagraph::convert(&["samples/karate.tsv"], output, Layout::Packed, &ReadOptions::default(), &context)?;

    let graph = Graph::open(folder.join("karate.ocg"))?;
    graph.verify(&context)?;
    assert_eq!(graph.info().edges, 78);
    Ok(())
}

#[test]
fn read_graph() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    use orcagraph::{Column, ReadOptions, WeightColumn};

    std::fs::write(folder.join("mails.csv"), "from,to,mails\nann,bo,3\nbo,cy,2\n").unwrap();
    let mut options = ReadOptions::default();
    options.weight = WeightColumn::Column(Column::Name("mails".into()));
    let graph = orcagraph::read_graph(folder.join("mails.csv"), &options, &context)?;
    assert_eq!(graph.info().total_weight, 5.0);
    Ok(())
}

#[test]
fn front_page() -> Result<(), orcagraph::Error> {
    use orcagraph::{Context, ContextOptions, ReadOptions};

    let context = Context::new(ContextOptions::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &ReadOptions::default(), &context)?;
    let found = orcagraph::cluster(&graph, &as_released(), &context)?;
    let measures = orcagraph::evaluate(&graph, found.clustering(), &context)?;
    assert!(measures.indices.modularity > Some(0.41));
    for (id, cluster) in graph.node_ids(&context)?.zip(found.clustering().labels()) {
        println!("{id} is in cluster {cluster}");
    }
    Ok(())
}

#[test]
fn codelength() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let mut options = orcagraph::ClusterOptions::default();
    options.objective = Some(orcagraph::Objective::Map);
    let found = orcagraph::cluster(&graph, &options, &context)?;
    let bits = orcagraph::codelength(&graph, found.clustering(), &Default::default(), &context)?;
    assert!(bits < Some(4.3118));
    Ok(())
}

#[test]
fn compare() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    use orcagraph::Clustering;

    let first = Clustering::from_labels(vec![0, 0, 1, 1]);
    let second = Clustering::from_labels(vec![7, 7, 7, 3]);
    assert_eq!(orcagraph::compare(&first, &second, &context)?.jaccard, Some(0.25));
    Ok(())
}

#[test]
fn compare_with_truth() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let clustering = orcagraph::Clustering::from_labels(vec![0, 0, 1, 1]);
    let truth = orcagraph::PartialClustering::from_labels([Some(5), Some(5), None, Some(2)]);
    assert_eq!(orcagraph::compare_with_truth(&clustering, &truth, &context)?.nmi, Some(1.0));
    Ok(())
}

#[test]
fn evaluate() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let halves = orcagraph::Clustering::from_labels((0..34).map(|node| node / 17).collect());
    let measures = orcagraph::evaluate(&graph, &halves, &context)?;
    assert_eq!((measures.indices.clusters, measures.superedges), (2, 1));
    Ok(())
}

#[test]
fn evaluate_levels() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let mut options = orcagraph::ClusterOptions::default();
    options.paper = true;
    let clustered = orcagraph::cluster(&graph, &options, &context)?;
    let levels = orcagraph::evaluate_levels(&graph, clustered.hierarchy()?, &context)?;
    assert_eq!(Vec::from_iter(levels.iter().map(|level| level.clusters)), [7, 5, 3, 2]);
    Ok(())
}

#[test]
fn truth() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let clustering = orcagraph::Clustering::from_labels(vec![0, 0, 0, 1, 1]);
    let truth = orcagraph::Truth::from_groups(5, [vec![0, 1, 2], vec![2, 3]])?;
    let comparison = truth.compare(&clustering, &context)?;
    assert_eq!((comparison.f1, comparison.nmi), (Some(0.75), None));
    Ok(())
}

#[test]
fn directed_modularity() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let mut reading = orcagraph::ReadOptions::default();
    reading.directed = true;
    let graph = orcagraph::build_graph(&orcagraph::EdgeArrays::new(4, &[0, 2], &[1, 3]), None, &reading, &context)?;
    let pairs = orcagraph::Clustering::from_labels(vec![0, 0, 1, 1]);
    assert_eq!(orcagraph::directed_modularity(&graph, &pairs, 1.0, &context)?, Some(0.5));
    Ok(())
}

#[test]
fn write_report() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let graph = orcagraph::read_graph("samples/karate.tsv", &Default::default(), &context)?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let found = orcagraph::cluster(&graph, &Default::default(), &context)?;
    let mut options = orcagraph::ReportOptions::default();
    options.run = Some(&found);
    let mut output = orcagraph::Output::file(folder.join("report.html"))?;
    orcagraph::write_report(&graph, found.clustering(), &options, &mut output, &context)?;
    output.commit()?;
    assert!(folder.join("report.html").is_file());
    Ok(())
}

#[test]
fn index() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let texts = std::path::Path::new("samples/rivers-texts.tsv");
    let corpus = orcagraph::read_corpus("samples/rivers.tsv", Some(texts), &Default::default(), &context)?;
    let output = orcagraph::Output::file(folder.join("rivers.ocs"))?;
    let store = orcagraph::index(&corpus, &Default::default(), output, &context)?;
    assert_eq!(store.info().nodes, 9);
    Ok(())
}

#[test]
fn searcher() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    use orcagraph::{NearOptions, Searcher, Store};

    let path = "formats/fixtures/store-2/hubs.ocs";
    let store = Store::open(path)?;
    let mut searcher = Searcher::new(&store, &Default::default(), &context)?;
    let found = searcher.search(&["koln", "lake constance"], &Default::default())?;
    assert_eq!(found.answers[0].paths[1].last().unwrap().text, "Lake Constance");

    let mut options = NearOptions::default();
    options.node_type = Some("town".into());
    assert_eq!(searcher.near(&["lake thun"], &options)?.answers[0].node.id, "thun");
    Ok(())
}

#[test]
fn upgrade_store() -> Result<(), orcagraph::Error> {
    let context = orcagraph::Context::new(Default::default())?;
    let temporary = tempfile::tempdir().unwrap();
    let folder = temporary.path();
    let old = orcagraph::Store::open("formats/fixtures/store-1/hubs.ocs")?;
    let new = orcagraph::upgrade_store(&old, orcagraph::Output::file(folder.join("new.ocs"))?, &context)?;
    assert_eq!([old.info().format_version, new.info().format_version], [1, 3]);
    Ok(())
}
