//! The `bitpack` command.
//!
//! `runner` gives each input a `job`, on which one of the `commands` works, and `reporter` names their
//! files and prints what they say. Below those are `files`, and below that the `terminal` and the `limits`.
//! The formats of files are in this package's library.

// `files/interrupt.rs` has the one exception.
#![deny(unsafe_code)]

mod commands;
mod files;
mod job;
mod limits;
mod reporter;
mod runner;
mod terminal;
mod wording;

use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;
use bitpack_cli::advice::Advice;

use commands::{analyze, classic, convert, inspect, manual, orphans, waves};
use files::folders;
use files::inputs::Writer;
use files::names::Claim;
use files::outputs::Outputs;
use files::walk;
use job::Job;
use runner::{Verbosity, run};
use terminal::args::{Command, Files, Inputs, Pack};
use terminal::console::{Console, Message};
use terminal::escape::shown;
use terminal::text::{self, Report};
use terminal::usage;

fn main() -> ExitCode {
    let mut console = Console::default();
    match usage::parse() {
        Command::Pack(args) => pack(&mut console, &args),
        Command::Unpack(args) => {
            if args.classic && args.files.inputs.may_be_several() {
                usage::error(
                    "--classic unpacks one file at a time, without -r, since each has its own --flags, --bits and --samples",
                );
            }
            let work = if args.classic { classic::unpack } else { convert::unpack };
            unpack(&mut console, &args.files, Writer::Unpack, |job, outputs| {
                work(job, &args, outputs)
            });
        }
        Command::Extract(files) => {
            unpack(&mut console, &files, Writer::Extract, |job, outputs| {
                waves::extract(job, outputs, files.quiet)
            });
        }
        Command::Info { inputs, json } => {
            let as_array = inputs.may_be_several();
            print_reports(&mut console, &inputs, inspect::READS, json, as_array, inspect::info)
        }
        Command::Test { inputs, quiet } => {
            run(
                &mut console,
                &walk::list(&inputs),
                inspect::READS,
                Verbosity::new(&inputs, quiet),
                |job| inspect::test(job, quiet),
            );
            if inputs.recursive && !quiet {
                console.print_total();
            }
        }
        Command::Analyze { inputs, json, source } => {
            print_reports(&mut console, &inputs, analyze::READS, json, true, |job| {
                analyze::analyze(job, &source)
            });
        }
        Command::Completions { shell } => console.print(&manual::completions(shell)),
        Command::Man => console.print(&manual::man_page()),
    }
    console.exit_code()
}

fn pack(console: &mut Console, args: &Pack) {
    let Pack { files, keep_name, classic, .. } = args;
    let is_raw = args.source.raw.is_some();
    let writer = match classic {
        true => Writer::PackClassic { keep_name: *keep_name, is_raw },
        false => Writer::Pack { mends: files.update && !is_raw },
    };
    let pack = if *classic { classic::pack } else { convert::pack };
    let items = walk::list(&files.inputs);
    let outputs = Outputs::new(files, &items, writer);
    let reads: &[Claim] = if is_raw { &[Claim::Audio, Claim::Other] } else { &[Claim::Audio] };
    write_files(console, &outputs, reads, |job| {
        job.destination = Some(convert::destination(job.item, args, &outputs));
        pack(job, args, &outputs)
    });
    if files.update && files.inputs.recursive && !classic {
        orphans::report(console, args, &outputs);
    }
    print_total(console, files);
    if outputs.claims.met_collision.load(Relaxed) && !keep_name {
        let advice = wording::sentence(&Advice::KeepNames, "".as_ref(), None);
        console
            .take(Message::Stderr(format!("bitpack: two inputs had the same output; {advice}\n")));
    }
}

/// Runs a command that turns packed files into others.
fn unpack(
    console: &mut Console,
    files: &Files,
    writer: Writer,
    work: impl Fn(&mut Job, &Outputs) -> Result<()> + Sync,
) {
    let items = walk::list(&files.inputs);
    let outputs = Outputs::new(files, &items, writer);
    write_files(console, &outputs, &[writer.reads()], |job| work(job, &outputs));
    print_total(console, files);
}

/// Does the `work` on each input of those `outputs`, and waits until they are on the disk.
fn write_files(
    console: &mut Console,
    outputs: &Outputs,
    reads: &[Claim],
    work: impl Fn(&mut Job) -> Result<()> + Sync,
) {
    let mut verbosity = Verbosity::new(&outputs.places.files.inputs, outputs.places.files.quiet);
    verbosity.warns_of_backups = reads.contains(&Claim::Audio);
    run(console, outputs.items, reads, verbosity, |job| {
        outputs.take_turn(job.number, || work(job))
    });
    for (folder, error) in folders::sync() {
        console.fail(&format!("cannot write the folder {} to the disk: {error}", shown(&folder)));
    }
}

fn print_total(console: &mut Console, files: &Files) {
    if (files.inputs.recursive || console.has_left_outputs_alone()) && !files.quiet {
        console.print_total();
    }
}

/// Runs a command that describes each input.
fn print_reports(
    console: &mut Console,
    inputs: &Inputs,
    reads: &[Claim],
    json: bool,
    as_array: bool,
    work: impl Fn(&mut Job) -> Result<Report> + Sync,
) {
    let objects = run(console, &walk::list(inputs), reads, Verbosity::new(inputs, false), |job| {
        let report = work(job)?;
        if !json {
            job.say(report.text + if inputs.may_be_several() { "\n" } else { "" });
        }
        Ok(report.json)
    });
    if json && as_array {
        console.print(&text::json(&objects.into()));
    } else if json {
        objects.iter().for_each(|object| console.print(&text::json(object)));
    } else if inputs.recursive {
        console.print_total();
    }
}
