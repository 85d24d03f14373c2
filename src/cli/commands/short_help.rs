//! `-h` shows one screen with the flags that most people need. `--help` shows them all.

use std::ffi::OsString;

use clap::{Arg, Command};

/// A flag's long name, and the words that replace its full description, if any do.
type Entry = (&'static str, Option<&'static str>);

const CLUSTER: &[Entry] = &[
    ("output", Some("Where the clustering goes [default: standard output]")),
    (
        "objective",
        Some(
            "planted (the default), for groups of any size; modularity; map; cpm; bipartite; or superedges, for supernodes",
        ),
    ),
    ("effort", Some("fast, normal (the default) or best")),
    ("resolution", Some("Of modularity: higher gives smaller clusters")),
    ("directed", Some("Follow the edges' directions")),
    ("max-size", Some("No cluster has more nodes")),
    ("hierarchy", Some("Also write broader and finer levels")),
    ("report", Some("Also write a page to explore them on")),
    ("text", Some("A table of node and text, to name the nodes there")),
    ("threads", None),
];
const LOCAL: &[Entry] = &[("seed-nodes", None), ("output", None), ("algorithm", None), ("max-size", None)];
const CONVERT: &[Entry] = &[
    ("output", None),
    ("source", None),
    ("target", None),
    ("weight", None),
    ("bipartite", None),
    ("keep-directions", None),
    ("labels", None),
    ("remove", None),
    ("add", None),
];
const EXPORT: &[Entry] = &[
    ("output", None),
    ("to", Some("The format, whatever the ending, such as csv or webgraph")),
    ("clusters", Some("Any tool's clustering, to write with the nodes")),
    ("quotient", Some("Write the supernode graph of the clusters")),
    ("only-clusters", None),
    ("only-nodes", None),
    ("group-by", Some("host or domain: write the graph of those")),
    ("nodes", None),
];

/// Tells whether a flag of a command is on its screen, and under which words.
fn entry_of(command: &str, flag: &Arg) -> Option<Entry> {
    let listed = match command {
        _ if flag.is_positional() || flag.get_long() == Some("json") => return Some(("", None)),
        "cluster" => CLUSTER,
        "export" => EXPORT,
        "local" => LOCAL,
        "convert" => CONVERT,
        // Elsewhere, the flags that are rarely needed stand under headings.
        _ => return flag.get_help_heading().is_none().then_some(("", None)),
    };
    listed.iter().copied().find(|&(name, _)| flag.get_long() == Some(name))
}

/// Prints the short help of the command that `words` name.
pub fn print(mut root: Command, words: &[OsString]) -> std::io::Result<()> {
    root.build();
    let command = words.iter().skip(1).fold(&root, |command, word| command.find_subcommand(word).unwrap_or(command));
    let name = command.get_name();
    let shorten = |flag: Arg| match entry_of(name, &flag) {
        _ if flag.get_long() == Some("help") => flag.hide(true),
        None => flag.hide(true),
        Some((_, None)) => flag.help_heading(None),
        Some((_, Some(words))) => flag.help_heading(None).help(words).hide_possible_values(true),
    };
    let examples = command.get_after_help().map_or(String::new(), |examples| format!("{examples}\n\n"));
    let call = command.get_bin_name().unwrap_or(name);
    command.clone().mut_args(shorten).after_help(format!("{examples}`{call} --help` lists every flag.")).print_help()
}
