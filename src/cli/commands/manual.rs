//! `orcagraph completions` and `orcagraph manual`, both made from the flags' own definitions.

use std::io;

use clap::Command;
use clap_mangen::Man;

use crate::ReadOptions;
use crate::cli::flags::CommonFlags;
use crate::cli::print::summary::Summary;
use crate::error::{Result, require};

/// The last section of the manual page.
const EXIT_STATUS: &str = ".SH \"EXIT STATUS\"\n0 done, 1 failed, 2 wrong usage, 130 interrupted.\n";

/// Prints the script that completes the words of `program` in a shell.
pub fn print_completions(mut program: Command, shell: clap_complete::Shell, common: &CommonFlags) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut program, "orcagraph", &mut script);
    print(&script, common)
}

/// Prints one manual page, in roff, for all commands of `program`.
pub fn print_page(program: Command, common: &CommonFlags) -> Result<()> {
    print(&page(program).expect("writing to memory does not fail"), common)
}

fn page(program: Command) -> io::Result<Vec<u8>> {
    let man = Man::new(program.clone());
    let mut page = Vec::new();
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    page.extend(format!(".SH SYNOPSIS\n{}", usage(program.clone())).bytes());
    page.extend(b".SH DESCRIPTION\n");
    page.extend(b"Each command has a section below. Any that reads a graph takes the reading flags of convert.\n");
    man.render_options_section(&mut page)?;
    for command in program.get_subcommands() {
        add_section(command, "orcagraph", &mut page)?;
    }
    page.extend(EXIT_STATUS.bytes());
    Ok(page)
}

/// Adds the section of a command to the page, and then those of its subcommands.
fn add_section(command: &Command, parent: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let name = format!("{parent} {}", command.get_name());
    // The reading flags are listed once, under `convert`.
    let shown = command.clone().bin_name(&name).disable_help_flag(true).mut_args(|flag| {
        let is_repeated = command.get_name() != "convert" && flag.get_help_heading() == Some(ReadOptions::HEADING);
        flag.hide(is_repeated)
    });
    let man = Man::new(shown.clone());
    let mut body = Vec::new();
    man.render_description_section(&mut body)?;
    body.extend(usage(shown).bytes());
    man.render_options_section(&mut body)?;
    // What would be sections of a page of its own become subsections.
    let body = String::from_utf8_lossy(&body).replace(".SH DESCRIPTION\n", "").replace(".SH ", ".SS ");
    page.extend(format!(".SH \"{}\"\n{body}", name.to_uppercase()).bytes());
    if let Some(examples) = command.get_after_help() {
        page.extend(verbatim(&examples.to_string()).bytes());
    }
    for subcommand in command.get_subcommands() {
        add_section(subcommand, &name, page)?;
    }
    Ok(())
}

/// Formats the usage line of a command, in roff.
fn usage(mut command: Command) -> String {
    verbatim(command.render_usage().to_string().trim_start_matches("Usage: "))
}

/// Formats a paragraph that roff leaves as it is.
fn verbatim(text: &str) -> String {
    format!(".PP\n.nf\n{}\n.fi\n", text.replace('-', "\\-"))
}

fn print(text: &[u8], common: &CommonFlags) -> Result<()> {
    require(!common.json, "--json does not apply, since this command has no summary")?;
    Summary::of_text(String::from_utf8_lossy(text).into()).print_as_result(common)
}
