//! Parses keyword arguments by the commands' own flags, with errors that name the keyword.
//!
//! A keyword is a flag's name without the leading dashes, and with `_` for `-`. `_options.py` has spelled its values as text.

use std::error::Error as _;
use std::ffi::OsString;

use clap::error::{ContextKind, ErrorKind};
use clap::{Arg, Args, Command};
use orcagraph::ContextOptions;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// A job's own flags, and the options of its context.
#[derive(Args)]
pub struct Job<T: Args> {
    #[command(flatten)]
    pub options: T,
    #[command(flatten)]
    pub context: ContextOptions,
}

/// Two sets of flags as one.
#[derive(Args)]
#[group(skip)]
pub struct And<A: Args, B: Args> {
    #[command(flatten)]
    pub first: A,
    #[command(flatten)]
    pub second: B,
}

/// Parses keyword arguments as the flags `T` together with those for resources.
pub fn parse<T: Args>(keywords: &Bound<PyDict>) -> PyResult<Job<T>> {
    parse_command(&[], &[], keywords)
}

/// Parses the `names` of nested commands of `T`, the `inputs` of the last, and keyword arguments as its flags.
pub fn parse_command<T: Args>(names: &[String], inputs: &[OsString], keywords: &Bound<PyDict>) -> PyResult<T> {
    let mut root = T::augment_args(Command::new("orcagraph").no_binary_name(true).disable_help_flag(true));
    root.build();
    let mut command = root.clone();
    for name in names {
        command = command
            .find_subcommand(name)
            .ok_or_else(|| PyValueError::new_err(format!("there is no model {name:?}")))?
            .clone();
    }
    let mut words = Vec::from_iter(names.iter().map(OsString::from));
    for (name, value) in keywords {
        let values = if value.is_instance_of::<PyList>() { value.extract()? } else { vec![value.extract()?] };
        for value in values {
            words.push(as_flag(&name.extract::<String>()?, value, &command)?.into());
        }
    }
    if !inputs.is_empty() {
        words.push("--".into());
        words.extend_from_slice(inputs);
    }
    let flags = root.try_get_matches_from_mut(words).and_then(|matches| T::from_arg_matches(&matches));
    flags.map_err(|error| PyValueError::new_err(explain(&error, &command)))
}

/// Returns the keyword for a flag: its long name, or else its letter.
fn keyword_of(flag: &Arg) -> String {
    match flag.get_long() {
        Some(long) => long.replace('-', "_"),
        None => flag.get_short().map(String::from).unwrap_or_default(),
    }
}

/// Spells a keyword argument as one word of a command line. Without a value, it turns on a switch.
fn as_flag(keyword: &str, value: Option<String>, command: &Command) -> PyResult<String> {
    let name = keyword.replace('-', "_");
    let Some(flag) = command.get_arguments().find(|flag| keyword_of(flag) == name) else {
        return Err(PyTypeError::new_err(format!("unexpected keyword argument `{keyword}`")));
    };
    let spelled = match flag.get_long() {
        Some(long) => format!("--{long}"),
        None => format!("-{name}"),
    };
    Ok(match value {
        Some(value) => format!("{spelled}={value}"),
        None => spelled,
    })
}

/// Words a parser's error for someone who wrote keyword arguments.
fn explain(error: &clap::Error, command: &Command) -> String {
    let detail = |kind| error.get(kind).map(ToString::to_string).filter(|text| !text.is_empty());
    // The error refers to a flag by the way that it displays.
    let keyword = |kind| {
        let displayed = detail(kind)?;
        command.get_arguments().find(|flag| flag.to_string() == displayed).map(keyword_of)
    };
    let Some(name) = keyword(ContextKind::InvalidArg) else { return error.kind().to_string() };
    if error.kind() == ErrorKind::MissingRequiredArgument {
        return format!("`{name}` is needed");
    }
    if let Some(other) = keyword(ContextKind::PriorArg) {
        return format!("`{name}` cannot be used with `{other}`");
    }
    let mut message = match (error.kind(), detail(ContextKind::InvalidValue)) {
        (ErrorKind::TooManyValues, Some(value)) => {
            format!("invalid value {value:?} for `{name}`: expected true or false")
        }
        (_, Some(value)) => format!("invalid value {value:?} for `{name}`"),
        (_, None) => format!("`{name}` needs a value"),
    };
    if let Some(choices) = detail(ContextKind::ValidValue) {
        message += &format!(": expected one of {choices}");
    } else if let Some(cause) = error.source() {
        message += &format!(": {cause}");
    }
    message
}
