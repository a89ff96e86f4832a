//! Gives the jobs' files their names, prints what the jobs say in the order of their inputs, and shows their
//! progress. One thread does all this, so that no signal can come between a file's name and its line.

use std::collections::{BTreeMap, HashSet};
use std::iter;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::files::identity::is_dash;
use crate::files::interrupt;
use crate::files::unnamed::{Naming, Waiting, sync_together};
use crate::files::walk::Item;
use crate::limits::LIMITS;
use crate::terminal::console::{Console, ERROR, Fate, Message};

const BAR_DELAY: Duration = Duration::from_millis(500);
/// How long a letter waits for others, whose files can then share a flush of the disk.
const GATHERING: Duration = Duration::from_millis(20);

/// News, and the number of the job that it is from.
pub struct Letter {
    pub job: usize,
    pub news: News,
}

pub enum News {
    Message(Message),
    /// A complete file, and the line to print if it gets its name.
    File(Box<Waiting>, Option<String>),
    /// An error that does not end the job, but makes it fail.
    Failure(String),
}

struct Reporter<'a> {
    console: &'a mut Console,
    items: &'a [Item],
    bar: &'a ProgressBar,
    /// The oldest job that has not ended. What later ones say is held back.
    speaker: usize,
    held: BTreeMap<usize, Vec<Message>>,
    /// The jobs with a failure, or a file that did not get its name.
    failed: HashSet<usize>,
}

/// Returns when no more letters can come. Every file then has its name, or is gone.
pub fn report(
    console: &mut Console,
    items: &[Item],
    letters: &Receiver<Letter>,
    bar: &ProgressBar,
    shows_progress: bool,
) {
    let (held, failed) = Default::default();
    let mut reporter = Reporter { console, items, bar, speaker: 0, held, failed };
    loop {
        let first = letters.recv_timeout(interrupt::TICK);
        reporter.obey_signal();
        if shows_progress && bar.is_hidden() && bar.elapsed() > BAR_DELAY {
            // This stays hidden unless standard error is a terminal.
            bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        if matches!(first, Err(RecvTimeoutError::Disconnected)) {
            return;
        }
        let mut batch = first.map(|first| gather(first, letters)).unwrap_or_default();
        let files = batch.iter_mut().filter_map(|letter| match &mut letter.news {
            News::File(file, _) => Some(&mut **file),
            _ => None,
        });
        interrupt::on_disk(|| sync_together(files.collect()));
        for letter in batch {
            // Ctrl-C also ends whatever feeds a pipe, which would pass for the end of the audio.
            reporter.obey_signal();
            reporter.take(letter);
        }
    }
}

/// A batch has at most half of the files that may wait, so that the jobs can fill the next meanwhile.
fn gather(first: Letter, letters: &Receiver<Letter>) -> Vec<Letter> {
    let deadline = Instant::now() + GATHERING;
    let next = || letters.recv_timeout(deadline.checked_duration_since(Instant::now())?).ok();
    let (mut batch, mut room) = (Vec::new(), LIMITS.waiting_files.div_ceil(2));
    for letter in iter::once(first).chain(iter::from_fn(next)) {
        room -= u64::from(matches!(letter.news, News::File(..)));
        batch.push(letter);
        if room == 0 {
            break;
        }
    }
    batch
}

impl Reporter<'_> {
    fn take(&mut self, Letter { job, news }: Letter) {
        let note = |text: String| {
            Message::Stderr(format!("bitpack: {}: {text}\n", self.items[job].name()))
        };
        let held = self.held.entry(job).or_default();
        match news {
            News::File(file, line) => {
                match interrupt::on_disk(|| file.give_name(|it| held.push(note(it)))) {
                    Ok(naming) => {
                        held.push(if let Naming::New { .. } = naming {
                            Message::New
                        } else {
                            Message::Replaced
                        });
                        held.extend(line.map(|line| Message::Stdout(line + "\n")));
                    }
                    Err(error) => {
                        return self.take(Letter { job, news: News::Failure(error.to_string()) });
                    }
                }
            }
            News::Failure(text) => {
                self.failed.insert(job);
                held.push(note(format!("{ERROR}error:{ERROR:#} {text}")));
            }
            News::Message(Message::Ended(_)) if self.failed.remove(&job) => {
                held.push(Message::Ended(Fate::Failed))
            }
            News::Message(message) => held.push(message),
        }
        while let Some(messages) = self.held.remove(&self.speaker) {
            for message in messages {
                self.speaker += usize::from(matches!(message, Message::Ended(_)));
                self.bar.suspend(|| self.console.take(message));
            }
        }
    }

    /// If a signal has come, prints all that is held back, and dies of it.
    fn obey_signal(&mut self) {
        if interrupt::has_come() {
            interrupt::obey(|| {
                self.bar.finish_and_clear();
                self.held.values().flatten().for_each(Console::last_words);
            });
        }
    }
}

/// Counts the bytes read from all inputs.
pub fn progress_bar(items: &[Item]) -> ProgressBar {
    let size = |Item { path, special, .. }: &Item| match path.metadata() {
        _ if is_dash(path) => None,
        _ if special.is_some() => Some(0),
        Ok(metadata) if !metadata.is_dir() => metadata.is_file().then_some(metadata.len()),
        _ => Some(0),
    };
    let total: Option<u64> = items.iter().map(size).sum();
    let template = match total {
        Some(_) => "{wide_bar} {bytes} of {total_bytes}, {eta} left",
        None => "{spinner} {bytes} read",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    ProgressBar::with_draw_target(total, ProgressDrawTarget::hidden()).with_style(style)
}
