//! `orcagraph serve` answers queries from a store over HTTP.

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use crate::cli::flags::CommonFlags;
use crate::cli::process::outlive_inputs;
use crate::cli::serve::serve;
use crate::context::Context;
use crate::context::units::parse_seconds;
use crate::error::{Error, Result};
use crate::search::SearcherOptions;
use crate::storage::Output;

/// The arguments of `serve`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A store that `index` wrote. When another takes its place, that one is served
    store: PathBuf,
    /// The address to listen on, as HOST:PORT or PORT. Port 0 takes a free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:7878")]
    listen: String,
    /// Stop each query after this long, and give the best answers so far, marked as unproven
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, default_value = "5")]
    time_limit: Duration,
    #[command(flatten)]
    searcher: SearcherOptions,
}

pub fn run(
    Arguments { store, listen, time_limit, searcher }: Arguments,
    common: &CommonFlags,
    context: &Context,
) -> Result<()> {
    outlive_inputs();
    let bound = match listen.trim_start_matches(':').parse::<u16>() {
        Ok(port) => TcpListener::bind((Ipv4Addr::LOCALHOST, port)),
        Err(_) => TcpListener::bind(&listen),
    };
    let (address, listener) = bound.and_then(|listener| Ok((listener.local_addr()?, listener))).map_err(|cause| {
        Error::Impossible(format!("cannot listen on {listen}: {cause}; --listen HOST:PORT chooses another address"))
    })?;
    if !address.ip().is_loopback() {
        context.notice("whoever can reach this address can read the whole store, without a password and unencrypted");
    }
    let url = format!("http://{address}/");
    let line = if common.json { json!({ "url": url }).to_string() } else { url };
    serve(&store, listener, &searcher, time_limit, || Output::stdout().write((line + "\n").as_bytes()), context)
}
