//! The queries that a URL can ask, and their replies in JSON.

use std::time::{Duration, Instant};

use hyper::StatusCode;
use serde_json::{Value, json};

use crate::cli::print::nodes::node_as_json;
use crate::cli::print::queries::Printout;
use crate::context::Context;
use crate::context::units::parse_seconds;
use crate::error::{Error, Result, excerpt, require};
use crate::import::split_query;
use crate::search::{NearOptions, Node, Ranking, Row, RowOptions, SearchOptions, Searcher, StoreInfo};

/// The most answers that may be asked for, and the most bytes in a reply.
const MAX_TOP: usize = 1000;
const MAX_REPLY_BYTES: usize = 8 << 20;
/// A query that has waited for a worker still gets this long.
const MIN_TIME: Duration = Duration::from_millis(100);

/// A status with its JSON.
pub(super) struct Reply {
    pub(super) status: StatusCode,
    pub(super) json: String,
}

impl Reply {
    pub(super) fn refusal(status: StatusCode, cause: &str) -> Reply {
        Reply { status, json: json!({ "error": cause }).to_string() }
    }

    /// Tells the client of its own fault. The server's go to its log, since they name its files.
    pub(super) fn of_error(error: &Error, context: &Context) -> Reply {
        match error {
            Error::BadOptions(cause) => Reply::refusal(StatusCode::BAD_REQUEST, &cause.replace("--", "")),
            Error::Impossible(cause) if cause.starts_with("no node has the type") => {
                Reply::refusal(StatusCode::BAD_REQUEST, cause)
            }
            Error::Cancelled => Reply::refusal(StatusCode::SERVICE_UNAVAILABLE, "the server is stopping"),
            _ => {
                context.notice(format!("a query failed: {error}"));
                Reply::refusal(StatusCode::INTERNAL_SERVER_ERROR, "the query failed; the server's log says why")
            }
        }
    }
}

/// What a request asks.
pub(super) enum Query {
    Search(Vec<String>, SearchOptions),
    Near(Vec<String>, NearOptions),
    Row(String, RowOptions),
}

/// The parameters of a URL that have not been taken yet.
struct Parameters(Vec<(String, String)>);

impl Parameters {
    fn take(&mut self, name: &str) -> Option<String> {
        self.0.iter().position(|(own, _)| own == name).map(|index| self.0.remove(index).1)
    }

    fn parsed<T>(&mut self, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let wrong = |text: &str| Error::BadOptions(format!("{} is no value for {name}", excerpt(text.as_bytes())));
        self.take(name).map(|text| parse(&text).ok_or_else(|| wrong(&text))).transpose()
    }

    fn needed(&mut self, name: &str) -> Result<String> {
        self.take(name).ok_or_else(|| Error::BadOptions(format!("the parameter {name} is needed")))
    }

    /// Returns the terms of `q`. Someone who is still typing has not closed their quote yet.
    fn terms(&mut self) -> Result<Vec<String>> {
        let text = self.needed("q")?;
        split_query(text.as_bytes())
            .or_else(|_| split_query((text + "\"").as_bytes()))
            .map_err(|cause| Error::BadOptions(cause.into()))
    }

    fn time_limit(&mut self, most: Duration) -> Result<Option<Duration>> {
        Ok(Some(self.parsed("time_limit", |text| parse_seconds(text).ok())?.map_or(most, |own| own.min(most))))
    }
}

impl Query {
    /// Reads the query of a URL, or gives `None` if the path is none of the interface's.
    pub(super) fn parse(path: &str, parameters: &str, max_time: Duration) -> Result<Option<Query>> {
        let mut given = Parameters(form_urlencoded::parse(parameters.as_bytes()).into_owned().collect());
        let top = given.parsed("top", |text| text.parse().ok())?;
        require(top.is_none_or(|top| (1..=MAX_TOP).contains(&top)), &format!("top must be from 1 to {MAX_TOP}"))?;
        let query = match path {
            "/api/search" => {
                let ranking = given
                    .parsed("rank", |text| <Ranking as clap::ValueEnum>::from_str(text, false).ok())?
                    .unwrap_or_default();
                let without = std::iter::from_fn(|| given.take("without")).collect();
                Query::Search(
                    given.terms()?,
                    SearchOptions { top, ranking, without, time_limit: given.time_limit(max_time)? },
                )
            }
            "/api/near" => {
                let cutoff = given.parsed("cutoff", |text| text.parse().ok())?;
                Query::Near(
                    given.terms()?,
                    NearOptions { top, node_type: given.take("type"), cutoff, time_limit: given.time_limit(max_time)? },
                )
            }
            "/api/row" => {
                let from = given.parsed("from", |text| text.parse().ok())?.unwrap_or(0);
                Query::Row(given.needed("id")?, RowOptions { top, node_type: given.take("type"), from })
            }
            _ => return Ok(None),
        };
        match given.0.first() {
            Some((name, _)) => Err(Error::BadOptions(format!(
                "the parameter {} is unknown here, or repeated",
                excerpt(name.as_bytes())
            ))),
            None => Ok(Some(query)),
        }
    }

    /// Answers it. Its time counts from when it was `received`.
    pub(super) fn answer(
        &self,
        searcher: &mut Searcher,
        store: StoreInfo,
        received: Instant,
        context: &Context,
    ) -> Result<Reply> {
        let left = |limit: Option<Duration>| {
            limit.map(|limit| limit.saturating_sub(received.elapsed()).max(MIN_TIME.min(limit)))
        };
        let mut printout = Printout::new(store, true, context);
        let mut json = Vec::new();
        match self {
            Query::Search(terms, options) => {
                let options = SearchOptions { time_limit: left(options.time_limit), ..options.clone() };
                printout.add(terms, &mut |each| searcher.search_each(terms, &options, each))?;
            }
            Query::Near(terms, options) => {
                let options = NearOptions { time_limit: left(options.time_limit), ..options.clone() };
                printout.add(terms, &mut |each| searcher.near_each(terms, &options, each))?;
            }
            Query::Row(id, options) => match searcher.row(id, options)? {
                Some(row) => json = row_as_json(&row).to_string().into_bytes(),
                None => {
                    return Ok(Reply::refusal(
                        StatusCode::NOT_FOUND,
                        &format!("no node has the id {}", excerpt(id.as_bytes())),
                    ));
                }
            },
        }
        printout.write(|piece| {
            json.extend_from_slice(piece);
            require(json.len() <= MAX_REPLY_BYTES, "the reply would be longer than 8 MiB; ask with a lower top")
        })?;
        Ok(Reply { status: StatusCode::OK, json: String::from_utf8_lossy(&json).into_owned() })
    }
}

fn row_as_json(Row { node, groups }: &Row) -> Value {
    let all_nodes = groups.iter().flat_map(|group| group.neighbours.iter().flatten()).chain([node]);
    let ids = |nodes: &Vec<Node>| Vec::from_iter(nodes.iter().map(|node| node.id.clone()));
    let groups_as_json = groups.iter().map(|group| {
        json!({ "type": group.node_type, "count": group.count, "neighbours": Vec::from_iter(group.neighbours.iter().map(ids)), "next": group.next })
    });
    let nodes = serde_json::Map::from_iter(all_nodes.map(|node| (node.id.clone(), node_as_json(node))));
    json!({ "node": node.id, "groups": Value::from_iter(groups_as_json), "nodes": nodes })
}
