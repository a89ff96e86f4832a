//! The `bitpack` command.

#![forbid(unsafe_code)]

mod analyze;
mod args;
mod classic;
mod convert;
mod inspect;
mod interrupt;
mod jobs;
mod manual;
mod output;
mod text;

use std::process::ExitCode;
use std::slice;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use analyze::Analysis;
use args::Command;
use jobs::Console;
use output::Outputs;

fn main() -> ExitCode {
    let mut console = Console::default();
    match Command::parse() {
        Command::Pack(args) => {
            let outputs = Outputs::new(&args.files);
            console.run(&args.files.inputs, args.files.quiet, |job| match args.classic {
                true => classic::pack(job, &args, &outputs),
                false => convert::pack(job, &args, &outputs),
            });
        }
        Command::Unpack(args) => {
            if args.classic && args.files.inputs.len() > 1 {
                usage_error("--classic unpacks one file at a time, since each has its own numbers");
            }
            let outputs = Outputs::new(&args.files);
            console.run(&args.files.inputs, args.files.quiet, |job| match args.classic {
                true => classic::unpack(job, &args, &outputs),
                false => convert::unpack(job, &args, &outputs),
            });
        }
        Command::Info { file, json } => {
            console.run(slice::from_ref(&file), false, |job| inspect::info(job, json));
        }
        Command::Test { files, quiet } => {
            _ = console.run(&files, quiet, |job| inspect::test(job, quiet))
        }
        Command::Analyze { files, json, source } => {
            let analyses = console.run(&files, false, |job| {
                let analysis = Analysis::of(job, &source)?;
                if !json {
                    job.say(analysis.text() + if files.len() > 1 { "\n" } else { "" });
                }
                Ok(analysis)
            });
            if json {
                let objects: serde_json::Value = analyses.iter().map(Analysis::json).collect();
                console.print(&format!("{objects:#}\n"));
            }
        }
        Command::Completions { shell } => console.print(&manual::completions(shell)),
        Command::Man => console.print(&manual::man_page()),
    }
    console.exit_code()
}

/// Exits as clap does for the mistakes that it finds itself.
fn usage_error(message: &str) -> ! {
    Command::command().error(ErrorKind::ArgumentConflict, message).exit()
}
