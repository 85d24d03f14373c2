//! The examples in `--help` and in the docs, the manual page and the completions.
#![cfg(unix)]

use crate::support::*;

/// Lists the commands that `--help` names.
fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run("--help").stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    listed.map(|line| line.split_whitespace().next().unwrap().to_owned()).filter(|name| name != "help").collect()
}

#[test]
fn every_command_has_examples_that_run() {
    let sandbox = Sandbox::with_karate();
    sandbox.write("mails.csv", "day,sender,receiver,count\n1,ann,bo,3\n");
    sandbox.write("gone.tsv", "1\t2\n");
    sandbox.write("new.tsv", "1\t35\n");
    sandbox.write("known.tsv", "node\tcluster\n1\ta\n34\tb\n");
    sandbox.write("texts.tsv", "node\ttext\n1\tThe instructor\n");
    let rows = "CREATE TABLE Artist (name); INSERT INTO Artist VALUES ('Led Zeppelin plays jazz in Brazil')";
    rusqlite::Connection::open(sandbox.path("music.sqlite")).unwrap().execute_batch(rows).unwrap();
    let folders = "mkdir -p .local/share/bash-completion/completions .local/share/man/man1";
    succeeded(sandbox.shell(&format!("gzip <karate.tsv >edges.tsv.gz && {folders}")));
    for command in commands(&sandbox) {
        let help = sandbox.run(&format!("{command} --help")).stdout;
        let (_, examples) = help.split_once("Examples:").expect(&command);
        // The server runs until it is stopped.
        let examples = examples.replace("orcagraph serve", "(set +e; timeout 1 orcagraph serve")
            + if command == "serve" { "[ $? = 124 ])" } else { "" };
        succeeded(sandbox.shell(&format!("set -e; HOME=$PWD{examples}")));
    }
}

#[test]
fn the_short_help_fits_one_screen_and_the_long_one_has_the_rest() {
    let sandbox = Sandbox::new();
    for command in commands(&sandbox).into_iter().chain([String::new()]) {
        let help = succeeded(sandbox.shell(&format!("COLUMNS=80 orcagraph {command} -h"))).stdout;
        assert!(help.lines().count() <= 45 && help.contains("Examples:") && help.contains("--help"), "{help}");
    }
    let short = sandbox.run("cluster -h").stdout;
    assert!(short.contains("--objective") && short.contains("<INPUT>") && !short.contains("--gamma"), "{short}");
    assert!(sandbox.run("cluster --help").stdout.contains("--gamma"));
    assert!(sandbox.run("generate lfr -h").stdout.contains("--mixing"));
}

#[test]
fn the_manual_page_and_the_completions_know_every_command() {
    let sandbox = Sandbox::new();
    for (call, flag) in [
        ("manual", "\\-\\-mixing"),
        ("completions bash", "--mixing"),
        ("completions zsh", "--mixing"),
        ("completions fish", "-l mixing"),
    ] {
        let text = sandbox.run(call).stdout;
        assert!(text.contains(flag) && commands(&sandbox).iter().all(|command| text.contains(command)), "{call}");
    }
    let offered = "source <(orcagraph completions bash); COMP_WORDS=(orcagraph cluster --effort b); COMP_CWORD=3;
        _orcagraph orcagraph b --effort; echo $COMPREPLY";
    assert_eq!(succeeded(sandbox.shell(offered)).stdout, "best\n");
    sandbox.fails("manual --json", 2, "--json");
}

#[test]
fn the_page_for_getting_started_runs_in_an_empty_folder() {
    let page = std::fs::read_to_string(in_project("docs/start.md")).unwrap();
    let script = String::from_iter(page.split("```sh").skip(1).filter_map(|block| block.split("```").next()));
    let printed = succeeded(Sandbox::new().shell(&format!("set -e; HOME=$PWD{script}"))).stdout;
    assert!(printed.contains("nmi") && printed.contains("«Trees»"), "{printed}");
}
