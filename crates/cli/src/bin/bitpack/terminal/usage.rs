//! Reads the command line, and answers a wrong one.

use std::env;
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::terminal::args::Command;
use crate::terminal::escape::{printable, quoted};

pub fn parse() -> Command {
    let arguments = Vec::from_iter(env::args_os());
    #[cfg(windows)]
    let arguments = as_windows_means(arguments);
    Command::try_parse_from(&arguments).unwrap_or_else(|mistake| {
        if mistake.kind() == ErrorKind::InvalidSubcommand
            && let Some(first) = arguments.get(1)
            && let path = Path::new(first)
            && (path.extension().is_some() || path.exists())
        {
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            let command = match extension.as_encoded_bytes() {
                _ if path.is_dir() => "pack -r",
                b"bpk" => "unpack",
                b"kt" | b"ki" => "extract",
                _ => "pack",
            };
            error(&format!("a command comes first; try `bitpack {command} {}`", quoted(path)));
        }
        // clap repeats the arguments in its message, so it gets them again as safe text.
        let shown = arguments.iter().map(|argument| printable(&argument.to_string_lossy()));
        Command::try_parse_from(shown).err().unwrap_or(mistake).exit()
    })
}

/// Does what Windows' shells leave to the program, and stops at what they make of `"my out\"`.
#[cfg(windows)]
fn as_windows_means(arguments: Vec<std::ffi::OsString>) -> Vec<std::ffi::OsString> {
    if let Some(odd) = arguments.iter().find(|it| it.as_encoded_bytes().contains(&b'"')) {
        error(&format!(
            "{} has a quote, which no name can; \\\" does not end a quoted name, so leave that \\ out \
             or type /",
            printable(&odd.to_string_lossy())
        ));
    }
    let is_recursive = || {
        let matches = Command::command().try_get_matches_from(&arguments).ok()?;
        matches.subcommand()?.1.try_get_one::<bool>("recursive").ok()?.copied()
    };
    let takes_folders = is_recursive().unwrap_or(false);
    arguments.into_iter().flat_map(|it| super::wildcards::expand(it, takes_folders)).collect()
}

/// Exits as clap does for the mistakes that it finds itself.
pub fn error(message: &str) -> ! {
    Command::command().error(ErrorKind::ArgumentConflict, message).exit()
}
