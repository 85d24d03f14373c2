//! Chooses the files of a folder or an archive that hold the edges, by their names alone.
//!
//! A tar archive shows its names one by one, so each is judged against the choice from those that were known at first.

use std::path::{Path, PathBuf};

use super::member::{Listing, Member};
use super::names::{is_hidden, mentions_in_path, refuse_logged_member};
use crate::context::Context;
use crate::conventions::{lists, words_of};
use crate::error::{Error, Examples, Place, Result, counted, excerpt};
use crate::import::input::{ending_of, plain_name};
use crate::import::options::{Format, ReadOptions};

/// Words in the names of files that hold edges, nodes, and other things about a graph.
const EDGE_WORDS: &str = "edge edges edgelist link links arcs relationships rels";
const NODE_WORDS: &str = "nodes nodelist vertices";
const OTHER_WORDS: &str = "clusters clustering communities labels truth features attributes";
/// How the names of files that are there to be read by people begin, and end.
const PROSE_WORDS: &str = "readme license licence copying changelog";
const PROSE_ENDINGS: &str = "md rst html htm pdf bib cff png jpg svg md5 sha256";
const TABLE_ENDINGS: &str = "csv tsv txt parquet json jsonl nt";
/// The endings of the formats that hold a whole graph in one file.
const DOCUMENT_ENDINGS: &str = "mtx gml graphml gexf net dot gv graph metis gr npz adjlist ocg";
/// Graphalytics' reference results end so.
const RESULTS: [&str; 6] = ["-BFS", "-CDLP", "-LCC", "-PR", "-SSSP", "-WCC"];

/// What a name says of a file that may hold edges. Each kind is preferred to those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Layout {
    Shard,
    Document,
    /// `out.NAME`.
    Konect,
    /// `NAME.e`, beside `NAME.v` and `NAME.properties`.
    Graphalytics,
    /// `raw/edge.csv.gz`, beside `num-node-list.csv.gz`.
    Ogb,
}

fn file_name(name: &Path) -> String {
    name.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether a file may say which nodes a published graph has, or whether it is directed.
fn is_annex(name: &Path) -> bool {
    lists("v properties", &ending_of(name)) || file_name(name) == "num-node-list.csv.gz"
}

/// Whether a file is there to be read by people.
pub(crate) fn is_prose(name: &Path) -> bool {
    lists(PROSE_ENDINGS, &ending_of(name))
        || words_of(file_name(name).as_bytes()).first().is_some_and(|word| lists(PROSE_WORDS, word))
}

/// Whether a file is named as a graph's edges, its nodes or something known of them.
#[cfg(feature = "sqlite")]
pub(crate) fn is_named_as_graph(name: &Path) -> bool {
    [EDGE_WORDS, NODE_WORDS, OTHER_WORDS].iter().any(|words| mentions_in_path(name, words))
}

/// Returns `None` for a file that holds no edges in any layout.
fn layout_of(name: &Path, options: &ReadOptions) -> Option<Layout> {
    let file = file_name(&plain_name(name));
    let ending = ending_of(name);
    let is_table = lists(TABLE_ENDINGS, &ending) || ending.bytes().all(|byte| byte.is_ascii_digit());
    let is_beside_konect = !is_table && ["ent.", "meta.", "rel."].iter().any(|start| file.starts_with(start));
    let is_raw = name.iter().any(|part| part == "raw");
    Some(match ending.as_str() {
        _ if file.starts_with("out.") && !is_table && !lists(DOCUMENT_ENDINGS, &ending) => Layout::Konect,
        _ if is_prose(name) || is_beside_konect || is_annex(name) || RESULTS.iter().any(|end| file.ends_with(end)) => {
            return None;
        }
        _ if is_raw && ["edge.csv.gz", "data.npz"].contains(&file_name(name).as_str()) => Layout::Ogb,
        "e" => Layout::Graphalytics,
        ending if lists(DOCUMENT_ENDINGS, ending) && options.format != Some(Format::EdgeList) => Layout::Document,
        _ => Layout::Shard,
    })
}

/// Whether `--member` names a file: by its ending, or by whole parts of its path.
fn is_named(name: &Path, wanted: &str) -> bool {
    let name = format!("/{}/", name.to_string_lossy());
    name.contains(&format!("/{}/", wanted.trim_matches('/')))
        || (wanted.starts_with('.') && name.ends_with(&format!("{wanted}/")))
}

/// The files that hold the edges, in order.
pub(crate) struct Choice<'a> {
    root: PathBuf,
    options: &'a ReadOptions,
    /// Those that are known, the next one last.
    pub(crate) ready: Vec<Member>,
    later: Option<Box<dyn Iterator<Item = Result<Member>>>>,
    /// The file that the others are judged against: its layout, and its name.
    pub(crate) main: Option<(Layout, PathBuf)>,
    /// Whether any file is named as edges, and whether any is not named as something else.
    names_edges: bool,
    has_plain_name: bool,
    annexes: Vec<Member>,
    unused_names: Vec<&'a String>,
    skipped: Examples,
}

impl<'a> Choice<'a> {
    pub(crate) fn new(
        Listing { root, mut known, later }: Listing,
        options: &'a ReadOptions,
        context: &Context,
    ) -> Result<Self> {
        known.iter().filter(|member| !member.is_file()).try_for_each(refuse_logged_member)?;
        known.retain(|member| !is_hidden(&member.name));
        let is_wanted = |name: &&Path| options.member.is_empty() || options.member.iter().any(|it| is_named(name, it));
        let names = known.iter().map(|member| member.name.as_path()).filter(is_wanted);
        let candidates = Vec::from_iter(names.filter_map(|name| Some((layout_of(name, options)?, name))));
        let names_edges = candidates.iter().any(|(_, name)| mentions_in_path(name, EDGE_WORDS));
        // Of documents, the others may be named after the main one.
        let likelihood = |&&(layout, name): &&(Layout, &Path)| {
            (
                layout,
                !is_other(name),
                std::cmp::Reverse(if layout == Layout::Document { name.as_os_str().len() } else { 0 }),
            )
        };
        let main =
            candidates.iter().rev().max_by_key(likelihood).filter(|(_, name)| later.is_none() || !is_other(name));
        let mut choice = Choice {
            main: main.map(|&(layout, name)| (layout, name.to_owned())),
            has_plain_name: later.is_some() || candidates.iter().any(|(_, name)| !is_other(name)),
            names_edges: names_edges || later.is_some(),
            root,
            options,
            ready: Vec::new(),
            later,
            annexes: Vec::new(),
            unused_names: options.member.iter().collect(),
            skipped: Examples::default(),
        };
        for member in known {
            let chosen = choice.judge(member, context)?;
            choice.ready.extend(chosen);
        }
        choice.ready.reverse();
        Ok(choice)
    }

    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::bad_file(&self.root, Place::File, cause)
    }

    pub(crate) fn may_have_more(&self) -> bool {
        self.later.is_some()
    }

    /// Returns the member if it holds edges, and fails if it does not belong with the others.
    fn judge(&mut self, mut member: Member, context: &Context) -> Result<Option<Member>> {
        let name = member.name.clone();
        let is_wanted = self.options.member.iter().any(|wanted| is_named(&name, wanted));
        self.unused_names.retain(|wanted| !is_named(&name, wanted));
        if is_annex(&name) && !is_wanted {
            member.hold(context)?;
            self.annexes.push(member);
            return Ok(None);
        }
        if !self.options.member.is_empty() {
            let layout = layout_of(&name, self.options).unwrap_or(Layout::Shard);
            self.main = self.main.take().or(is_wanted.then_some((layout, name)));
            return Ok(is_wanted.then_some(member));
        }
        let lists_nodes =
            self.names_edges && mentions_in_path(&name, NODE_WORDS) && !mentions_in_path(&name, EDGE_WORDS);
        let layout = layout_of(&name, self.options).filter(|&layout| layout > Layout::Shard || !lists_nodes);
        let Some(layout) = layout else { return Ok(self.skip(&name)) };
        let (main_layout, main) = self.main.get_or_insert((layout, name.clone()));
        // An ending that only numbers the file is none.
        let ending =
            |name: &Path| Some(ending_of(name)).filter(|ending| !ending.bytes().all(|byte| byte.is_ascii_digit()));
        let after_stem =
            file_name(&name).strip_prefix(&file_name(&plain_name(main).with_extension(""))).map(str::to_owned);
        let is_part_of_matrix =
            ending_of(main) == "mtx" && after_stem.as_ref().is_some_and(|rest| rest.starts_with('_'));
        let fault = match (*main_layout, layout) {
            (Layout::Shard, Layout::Shard) if is_other(&name) && self.has_plain_name => {
                "by its name this holds no edges".into()
            }
            _ if name == *main => return Ok(Some(member)),
            (Layout::Shard, Layout::Shard) if ending(&name) == ending(main) => return Ok(Some(member)),
            (Layout::Shard, Layout::Shard) => format!("its ending is not that of {}", main.display()),
            (Layout::Document, Layout::Shard) if after_stem.is_some() || is_other(&name) => return Ok(self.skip(&name)),
            (Layout::Document, Layout::Document) if is_part_of_matrix => return Ok(self.skip(&name)),
            (published, other) if published > Layout::Document && other <= Layout::Document => {
                return Ok(self.skip(&name));
            }
            _ => format!("this and {} may each be a graph", main.display()),
        };
        Err(member
            .error(format!("{fault}; give --member {} or the like", excerpt(main.as_os_str().as_encoded_bytes()))))
    }

    fn skip(&mut self, name: &Path) -> Option<Member> {
        self.skipped.add(|| name.display().to_string());
        None
    }

    /// Returns the next file of edges. The one before must have been read or dropped.
    pub(crate) fn next(&mut self, context: &Context) -> Result<Option<Member>> {
        while self.ready.is_empty()
            && let Some(member) = self.later.as_mut().and_then(Iterator::next).transpose()?
        {
            context.check_cancelled()?;
            refuse_logged_member(&member)?;
            if !is_hidden(&member.name) {
                let chosen = self.judge(member, context)?;
                self.ready.extend(chosen);
            }
        }
        Ok(self.ready.pop())
    }

    /// Takes the annex of the main file that has this name, or this ending in place of its own.
    pub(crate) fn take_annex(&mut self, name_or_ending: &str) -> Option<Member> {
        let main = plain_name(&self.main.as_ref()?.1);
        let names = [main.with_extension(name_or_ending), plain_name(&main.with_file_name(name_or_ending))];
        let place = self.annexes.iter().position(|annex| names.contains(&plain_name(&annex.name)))?;
        Some(self.annexes.swap_remove(place))
    }

    /// Once all are read, says which files were skipped, or fails if none was chosen.
    pub(crate) fn report(mut self, context: &Context) -> Result<()> {
        std::mem::take(&mut self.annexes).iter().for_each(|annex| _ = self.skip(&annex.name));
        let skipped = self.skipped.describe(|count| counted(count, "file"));
        let cause = match (self.unused_names.first(), &self.main, skipped) {
            (Some(name), ..) => format!("it has no file {name:?} for --member"),
            (_, None, Some(skipped)) => {
                format!("by their names none of its {skipped} holds edges; --member NAME chooses one")
            }
            (_, None, None) => "it has no files but markers and hidden ones".into(),
            (_, Some((_, main)), skipped) => {
                let say = |skipped| format!("{}: beside {}, skipped {skipped}", self.root.display(), main.display());
                skipped.into_iter().for_each(|skipped| context.notice(say(skipped)));
                return Ok(());
            }
        };
        Err(self.error(cause))
    }
}

/// Whether a file is named as something other than edges.
fn is_other(name: &Path) -> bool {
    (mentions_in_path(name, NODE_WORDS) || mentions_in_path(name, OTHER_WORDS)) && !mentions_in_path(name, EDGE_WORDS)
}
