//! `serve`: its JSON, its guards, and a store that is replaced.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::questions::league;
use crate::support::*;

/// A server of `s.ocs` on a free port, which ends with this.
struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start(sandbox: &Sandbox, flags: &str) -> Server {
        let mut process =
            sandbox.command(&format!("serve s.ocs --listen 0 -q {flags}")).stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        assert!(url.starts_with("http://127.0.0.1:"), "{url}");
        Server { process, address: url["http://".len()..url.len() - 1].into() }
    }

    /// Sends a request without its last line, and returns the status and the body.
    fn send(&self, head: &str) -> (u16, String) {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.write_all(format!("{head}\r\nConnection: close\r\n\r\n").as_bytes()).unwrap();
        let mut reply = Vec::new();
        // A server that has refused a long request resets the connection.
        let _ = stream.read_to_end(&mut reply);
        let reply = String::from_utf8(reply).unwrap();
        (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn get(&self, target: &str) -> (u16, String) {
        self.send(&format!("GET {target} HTTP/1.1\r\nHost: {}", self.address))
    }

    fn json(&self, target: &str) -> Value {
        let (status, body) = self.get(target);
        assert_eq!(status, 200, "{body}");
        serde_json::from_str(&body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn the_json_is_that_of_the_commands() {
    let sandbox = league();
    let server = Server::start(&sandbox, "");
    let pairs = [
        ("search?q=teams+of+%22alma%20trask", "search s.ocs teams of 'alma trask'"),
        (
            "search?q=whitlock&rank=distance&top=1&without=salem",
            "search s.ocs whitlock --rank distance --top 1 --without salem",
        ),
        ("near?q=trask&type=team", "near s.ocs trask --type team"),
    ];
    for (target, command) in pairs {
        let served = server.json(&format!("/api/{target}"));
        let printed = succeeded(sandbox.shell(&format!("orcagraph {command} --json"))).json();
        assert!(
            served["answers"][0].is_object()
                && ["words", "answers", "nodes", "reading"].iter().all(|key| served[key] == printed[key]),
            "{target}"
        );
    }
    let first = server.json("/api/row?id=player:1&top=15");
    assert_eq!(first["groups"][0]["count"], 19);
    assert_eq!(first["groups"][0]["neighbours"][0], json!(["appearance:1", "season:1"]));
    let rest =
        &server.json(&format!("/api/row?id=player:1&type=appearance&from={}", first["groups"][0]["next"]))["groups"][0];
    assert!(rest["neighbours"].as_array().unwrap().len() == 4 && rest["next"].is_null());
}

#[test]
fn wrong_requests_are_refused_and_the_server_goes_on() {
    let sandbox = league();
    let server = Server::start(&sandbox, "");
    let many_words = format!("/api/search?q={}", "a+".repeat(65));
    let long = format!("/api/search?q={}", "a".repeat(40_000));
    let targets = [
        ("/api/search", 400),
        ("/api/search?q=%3F", 400),
        ("/api/search?q=a&top=1001", 400),
        ("/api/search?q=a&type=team", 400),
        ("/api/near?q=trask&type=lost", 400),
        (&many_words, 400),
        (&long, 431),
        ("/api/row?id=lost", 404),
        ("/../s.ocs", 404),
    ];
    for (target, status) in targets {
        assert_eq!(server.get(target).0, status, "{target:.40}");
    }
    assert_eq!(server.send("GET / HTTP/1.1\r\nHost: rebound.example:80").0, 403);
    assert_eq!(server.send("POST /api/search?q=a HTTP/1.1\r\nHost: localhost").0, 405);
    assert!(server.get("/").1.contains("type=\"search\""));
    sandbox.fails(&format!("serve s.ocs --listen {}", server.address), 1, "cannot listen");
    sandbox.fails("serve d.db --listen 0", 1, "not a search store");
}

#[test]
fn a_replaced_store_answers_the_next_query_and_none_fails() {
    let sandbox = Sandbox::with("g", "1 2\n");
    for (name, text) in [("old", "1,word"), ("new", "2,word")] {
        sandbox.write("texts", format!("node,text\n{text}\n"));
        sandbox.run(&format!("index g --text texts -o {name}.ocs"));
    }
    sandbox.write("s.ocs", sandbox.read("old.ocs"));
    let server = Server::start(&sandbox, "");
    let root = || server.json("/api/search?q=word")["answers"][0]["root"].clone();
    std::thread::scope(|scope| {
        let replacing = scope.spawn(|| {
            for turn in 0..40 {
                let (name, expected) = [("new.ocs", "2"), ("old.ocs", "1")][turn % 2];
                // In place, as cp does, and by a new name.
                let target = if turn % 4 < 2 { "s.ocs" } else { "next" };
                sandbox.write(target, sandbox.read(name));
                std::fs::rename(sandbox.path(target), sandbox.path("s.ocs")).unwrap();
                assert_eq!(root(), expected, "{turn}");
                std::thread::sleep(Duration::from_millis(10));
            }
        });
        while !replacing.is_finished() {
            assert!(root().is_string());
        }
    });
    sandbox.write("next", "no store");
    std::fs::rename(sandbox.path("next"), sandbox.path("s.ocs")).unwrap();
    assert_eq!(root(), "1");
}

#[test]
fn slow_queries_and_silent_clients_hold_up_no_other_and_end_at_the_time_limit() {
    let sandbox = Sandbox::with("g", edge_list(planted(100_000)));
    sandbox.run("index g -o s.ocs");
    let server = Server::start(&sandbox, "--time-limit 1.5");
    let _silent = Vec::from_iter((0..40).map(|_| TcpStream::connect(&server.address).unwrap()));
    let far_words = Vec::from_iter((0..64).map(|term| (term * 1499).to_string())).join("+");
    std::thread::scope(|scope| {
        let started = Instant::now();
        let slow = [(); 4].map(|()| scope.spawn(|| server.json(&format!("/api/search?q={far_words}&time_limit=100"))));
        std::thread::sleep(Duration::from_millis(200));
        assert_eq!(server.json("/api/search?q=7")["answers"][0]["root"], "7");
        assert!(!slow.iter().any(|query| query.is_finished()));
        assert!(
            slow.into_iter().all(|query| query.join().unwrap()["complete"] == false)
                && started.elapsed() < Duration::from_secs(20)
        );
    });
}
