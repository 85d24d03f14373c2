//! Takes connections and requests, within bounds on their number, size and time.

use std::convert::Infallible;
use std::net::IpAddr;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossbeam::channel::Sender;
use hyper::body::Incoming;
use hyper::header::{self, HeaderValue};
use hyper::server::conn::http1;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, oneshot};
use tokio::time::timeout;

use super::api::{Query, Reply};
use super::workers::Job;
use crate::context::Context;

const MAX_CONNECTIONS: usize = 512;
/// The most bytes of a request's line and headers, and the longest wait for them.
const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_HEAD_TIME: Duration = Duration::from_secs(10);
/// A connection takes no new request after this long, and then has as long again to finish the last.
const CONNECTION_TIME: Duration = Duration::from_secs(60);
/// How often it looks whether it should stop.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// The page's files, by their paths.
const FILES: [(&str, &str, &str); 3] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/page.js", "text/javascript; charset=utf-8", include_str!("page/page.js")),
    ("/page.css", "text/css; charset=utf-8", include_str!("page/page.css")),
];
/// The page may load only its own files, and no other site may frame it or load a reply.
const HEADERS: [(&str, &str); 5] = [
    ("content-security-policy", "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("referrer-policy", "no-referrer"),
    ("cache-control", "no-store"),
];

/// What every connection needs.
#[derive(Clone)]
struct Site {
    jobs: Sender<Job>,
    time_limit: Duration,
    is_on_loopback: bool,
}

/// Cancels a query when it is dropped, as it is when the client goes away.
struct CancelOnDrop(Arc<AtomicBool>);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Tells whether a `Host` names this machine. Any other name that leads here is another site's, rebound to read the store.
fn is_loopback_name(host: &str) -> bool {
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()))
        .map_or(host, |(name, _)| name);
    name.eq_ignore_ascii_case("localhost")
        || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
}

fn response(status: StatusCode, content_type: &'static str, body: String) -> Response<String> {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    for (name, value) in HEADERS.into_iter().chain([("content-type", content_type), ("allow", "GET, HEAD")]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}

impl Site {
    async fn respond(&self, request: Request<Incoming>) -> Response<String> {
        let host = request.headers().get(header::HOST).and_then(|host| host.to_str().ok());
        let path = request.uri().path();
        let Reply { status, json } = match FILES.iter().find(|(own, ..)| *own == path) {
            _ if self.is_on_loopback && !host.is_some_and(is_loopback_name) => {
                Reply::refusal(StatusCode::FORBIDDEN, "this server answers only as localhost or by its address")
            }
            _ if ![Method::GET, Method::HEAD].contains(request.method()) => {
                Reply::refusal(StatusCode::METHOD_NOT_ALLOWED, "only GET is answered")
            }
            Some(&(_, content_type, body)) => return response(StatusCode::OK, content_type, body.into()),
            None => match Query::parse(path, request.uri().query().unwrap_or_default(), self.time_limit) {
                Ok(Some(query)) => self.ask(query).await,
                Ok(None) => Reply::refusal(StatusCode::NOT_FOUND, "there are /api/search, /api/near and /api/row"),
                Err(error) => Reply::refusal(StatusCode::BAD_REQUEST, &error.to_string()),
            },
        };
        response(status, "application/json", json)
    }

    async fn ask(&self, query: Query) -> Reply {
        let cancel = CancelOnDrop(Arc::default());
        let (reply, replied) = oneshot::channel();
        // A job that finds the queue full is dropped, and with it the way to reply.
        let _ = self.jobs.try_send(Job { query, received: Instant::now(), cancel: cancel.0.clone(), reply });
        replied
            .await
            .unwrap_or_else(|_| Reply::refusal(StatusCode::SERVICE_UNAVAILABLE, "the server is busy; try again"))
    }

    async fn converse(&self, stream: TcpStream) {
        let _ = stream.set_nodelay(true);
        let service = hyper::service::service_fn(|request| async { Ok::<_, Infallible>(self.respond(request).await) });
        let mut builder = http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(MAX_HEAD_TIME).max_buf_size(MAX_HEAD_BYTES);
        let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));
        if timeout(CONNECTION_TIME, &mut connection).await.is_err() {
            connection.as_mut().graceful_shutdown();
            let _ = timeout(CONNECTION_TIME.saturating_add(self.time_limit), connection).await;
        }
    }
}

/// Takes connections until the job is cancelled, and sends their queries to `jobs`.
pub(super) fn listen(
    listener: std::net::TcpListener,
    jobs: Sender<Job>,
    time_limit: Duration,
    context: &Context,
) -> std::io::Result<()> {
    let site = Site { jobs, time_limit, is_on_loopback: listener.local_addr()?.ip().to_canonical().is_loopback() };
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        let room = Arc::new(Semaphore::new(MAX_CONNECTIONS));
        while context.check_cancelled().is_ok() {
            let Ok(Ok(permit)) = timeout(POLL_INTERVAL, room.clone().acquire_owned()).await else { continue };
            match timeout(POLL_INTERVAL, listener.accept()).await {
                Ok(Ok((stream, _))) => {
                    let site = site.clone();
                    tokio::spawn(async move {
                        site.converse(stream).await;
                        drop(permit);
                    });
                }
                // Out of descriptors, most likely, until another connection ends.
                Ok(Err(_)) => tokio::time::sleep(POLL_INTERVAL).await,
                Err(_) => {}
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_this_machines_names_are_its_own() {
        assert!(
            ["localhost", "LOCALHOST:80", "127.0.0.1:7", "127.1.2.3", "[::1]", "[::1]:80"]
                .into_iter()
                .all(is_loopback_name)
        );
        assert!(
            !["example.org", "localhost.example.org", "127.0.0.1.example.org:80", "10.0.0.1", ""]
                .into_iter()
                .any(is_loopback_name)
        );
    }
}
