//! Runs a job for each input on all cores.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread;

use anyhow::Result;
use bitpack_cli::refusal::OtherKind;

use crate::files::existing::LeftAlone;
use crate::files::inputs::would_read;
use crate::files::interrupt;
use crate::files::names::{Claim, claim};
use crate::files::walk::{Item, Special};
use crate::job::Job;
use crate::limits::LIMITS;
use crate::reporter::{Letter, progress_bar, report};
use crate::terminal::args::Inputs;
use crate::terminal::console::{Console, ERROR, Fate, Message, Unread, is_closed_pipe};
use crate::terminal::text::count;

/// How much a run prints, besides its warnings and errors.
#[derive(Clone, Copy)]
pub struct Verbosity {
    pub shows_progress: bool,
    pub names_passed_over: bool,
    pub warns_of_backups: bool,
}

impl Verbosity {
    pub fn new(inputs: &Inputs, quiet: bool) -> Self {
        Self { shows_progress: !quiet, names_passed_over: inputs.verbose, warns_of_backups: false }
    }
}

/// Returns the results of the jobs that succeeded, in order. `reads` are the kinds of file that `work` takes.
pub fn run<T: Send>(
    console: &mut Console,
    items: &[Item],
    reads: &[Claim],
    verbosity: Verbosity,
    work: impl Fn(&mut Job) -> Result<T> + Sync,
) -> Vec<T> {
    interrupt::listen();
    let (bar, next, (sender, letters)) =
        (progress_bar(items), AtomicUsize::new(0), mpsc::channel());
    let cores = LIMITS.cores;
    let worker = |sender: Sender<Letter>| {
        let mut results = Vec::new();
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(item) = items.get(index)
        {
            let mut job = Job::new(index, item, cores.div_ceil(items.len()), &bar, sender.clone());
            let result = work(&mut job);
            job.send(Message::Ended(outcome(&job, reads, verbosity, result.as_ref().err())));
            results.extend(result.ok().map(|result| (index, result)));
        }
        results
    };
    let results: BTreeMap<usize, T> = thread::scope(|scope| {
        // A limit on threads may let only some start. One worker is needed, and the rest only help.
        let start = |sender| thread::Builder::new().spawn_scoped(scope, || worker(sender));
        let mut started = vec![sender; cores.min(items.len())].into_iter().map(start);
        let first = started.next();
        if let Some(Err(error)) = first {
            console.fail(&format!("cannot start a thread: {error}"));
            return BTreeMap::new();
        }
        interrupt::watch();
        let threads = Vec::from_iter(first.into_iter().chain(started).flatten());
        report(console, items, &letters, &bar, verbosity.shows_progress);
        threads.into_iter().flat_map(|thread| thread.join().expect("jobs do not panic")).collect()
    });
    bar.finish_and_clear();
    console.warn_of_unread_audio();
    mention_temporary_files(console, items);
    results.into_values().collect()
}

/// They are not removed, since they may be in use.
fn mention_temporary_files(console: &mut Console, items: &[Item]) {
    let found =
        Vec::from_iter(items.iter().filter(|item| item.special == Some(Special::Temporary)));
    if let Some(first) = found.first() {
        console.take(Message::Stderr(format!(
            "bitpack: passed over {} of another run, such as {}; unless that run is still going, \
             you can delete them\n",
            count(found.len() as u64, "temporary file"),
            first.name()
        )));
    }
}

/// Reports the error that ended `job`, if it is a failure.
fn outcome(
    job: &Job,
    reads: &[Claim],
    verbosity: Verbosity,
    error: Option<&anyhow::Error>,
) -> Fate {
    let Some(error) = error.filter(|error| !error.downcast_ref().is_some_and(is_closed_pipe))
    else {
        return Fate::Succeeded(job.sizes);
    };
    if error.is::<LeftAlone>() {
        return Fate::NothingToDo;
    }
    if let Some(other) = OtherKind::of(error).filter(|_| job.item.was_found()) {
        let Item { path, special, .. } = job.item;
        let claim = claim(path).filter(|it| reads.contains(it) && special.is_none());
        if !matches!(claim, Some(Claim::Stream | Claim::Song)) {
            let is_missed = match special {
                // Audio comes in more forms than the tool knows, so this may be a sound file.
                None => claim == Some(Claim::Audio) && other.unread_format.is_none(),
                Some(Special::Link) => would_read(reads, path, path),
                Some(Special::Backup) => {
                    verbosity.warns_of_backups && would_read(reads, path, &path.with_extension(""))
                }
                Some(_) => false,
            };
            if is_missed {
                job.warn(&format!("passed over: {}", job.explain(error)));
            } else if verbosity.names_passed_over {
                job.note(&format!("passed over: {}", job.explain(error)));
            }
            return Fate::PassedOver(
                other.unread_format.map(|format| Unread { format, file: job.name() }),
            );
        }
    }
    job.note(&format!("{ERROR}error:{ERROR:#} {}", job.explain(error)));
    Fate::Failed
}
