//! The rules that hold for any sequence of seeks and reads, in a stream that lies inside a larger file:
//!
//! - A decoder that knows its stream's size gives that stream's audio or silence, and nothing else.
//! - After a seek that succeeds, it gives what a new decoder would.
//! - After any seek that gets to its place, no intact chunk is lost until the source fails.
//! - If it undoes a slip before each read, as the C layer does, a read that fails loses nothing either.

use std::vec;

use super::player::{FAILED, Mishap, Player, loops, noise};
use super::*;
use crate::chunked::stages::RecordWriter;

const CHUNK: usize = CHUNK_FRAMES;

/// A stream, and after it another with the same header.
#[derive(Clone)]
struct Bank {
    file: Vec<u8>,
    size: usize,
    channels: usize,
    known_length: bool,
    /// What the first stream holds, with silence for the chunks that are lost.
    samples: Vec<i32>,
    is_lost: Vec<bool>,
    is_damaged: bool,
}

impl Bank {
    fn new(format: Format, effort: Effort, frames: usize, known_length: bool, tag: &[u8]) -> Self {
        let (bits, channels) = (format.depth().bits(), format.channels());
        let [samples, other] = match effort {
            Effort::Best => [1, 2].map(|seed| loops(seed, format, frames)),
            // The neighbour's chunks are so short that a few lost bytes can reach any of them.
            _ => [noise(1, bits, frames * channels), vec![1; frames * channels]],
        };
        let [own, neighbour] = [&samples, &other].map(|samples| {
            let packer = Packer::new(format).on(crate::all_paths()[1]).effort(effort);
            let mut encoder = packer.encoder(known_length.then_some(frames as u64)).unwrap();
            let mut file = Vec::new();
            encoder.write(samples, &mut into(&mut file)).unwrap();
            if !tag.is_empty() {
                encoder.write_metadata(tag, &mut into(&mut file)).unwrap();
            }
            encoder.finish(&mut into(&mut file)).unwrap();
            if tag == b"between" { with_metadata_between_records(&file) } else { file }
        });
        assert_eq!(parts(&own)[0], parts(&neighbour)[0]);
        assert!(
            effort != Effort::Best
                || parts(&own).into_iter().filter(|it| is_repeat(it)).count() > 1
        );
        let (size, is_lost) = (own.len(), vec![false; frames.div_ceil(CHUNK)]);
        let file = [own, neighbour].concat();
        Self { file, size, channels, known_length, samples, is_lost, is_damaged: false }
    }

    fn frames(&self) -> usize {
        self.samples.len() / self.channels
    }

    /// A copy with a bit flipped in about one record of four. The last may be cut short instead.
    fn damaged(&self, rng: &mut Rng) -> Self {
        let (mut copy, parts) = (self.clone(), parts(&self.file[..self.size]));
        let (mut start, mut is_anchor_lost) = (parts[0].len(), false);
        let mut chunks = copy.samples.chunks_mut(CHUNK * self.channels).zip(&mut copy.is_lost);
        for record in &parts[1..] {
            let is_hit = rng.u8(..4) == 0;
            copy.is_damaged |= is_hit;
            if is_hit && start + record.len() == self.size && rng.bool() {
                copy.size = start + rng.usize(..record.len() - 4);
                copy.file.drain(copy.size..self.size);
            } else if is_hit {
                let within = if rng.bool() { record.len().min(8) } else { record.len() };
                copy.file[start + rng.usize(..within)] ^= 1 << rng.u8(..8);
            }
            start += record.len();
            if is_metadata(record) {
                continue;
            }
            is_anchor_lost = if is_repeat(record) { is_anchor_lost } else { is_hit };
            if let Some((samples, is_lost)) = chunks.next().filter(|_| is_hit || is_anchor_lost) {
                samples.fill(0);
                *is_lost = true;
            }
        }
        copy
    }

    fn player(&self) -> Player<'_> {
        let mut player = Player { size: self.size as u64, ..Player::new(&self.file) };
        player.disk.most = usize::MAX;
        player
    }
}

/// The format allows that, though our encoder does not write it.
fn with_metadata_between_records(file: &[u8]) -> Vec<u8> {
    let (header, mut copy) = (Header::parse(file).unwrap(), Vec::new());
    let mut writer = RecordWriter::new(header.version(), header.format, header.frames).unwrap();
    for bytes in &parts(file)[1..] {
        let record = Record::parse(&header, bytes).unwrap();
        writer
            .record(record.frames(), record.payload(bytes), record.last, &mut into(&mut copy))
            .unwrap();
        if !record.last {
            writer.metadata(b"note", &mut into(&mut copy)).unwrap();
        }
    }
    copy
}

fn is_metadata(record: &[u8]) -> bool {
    record[0] & 1 == 1
}

/// No other chunk of these streams is so short.
fn is_repeat(record: &[u8]) -> bool {
    !is_metadata(record) && record.len() < 20
}

/// A player, and what is expected of it.
struct Trial<'a> {
    bank: &'a Bank,
    player: Player<'a>,
    /// The next frame, unless the player has no position.
    at: Option<usize>,
    /// Whether the source has failed since the last seek, and so may have lost chunks.
    has_failed: bool,
    /// A decoder that was new at the last seek.
    twin: Option<Player<'a>>,
}

impl Trial<'_> {
    /// Does the `work`, and returns whether the disk had its mishap meanwhile too.
    fn call<T>(&mut self, work: impl FnOnce(&mut Player) -> T) -> (T, bool) {
        let first = self.player.disk.calls.get() + 1;
        let (outcome, disk) = (work(&mut self.player), &self.player.disk);
        (outcome, (first..=disk.calls.get()).contains(&disk.failing_call.get()))
    }

    fn seek(&mut self, frame: usize) {
        let ((outcome, has_failed), bank) = (self.call(|player| player.seek(frame)), self.bank);
        match kind(outcome) {
            Some(FAILED) => (self.at, self.twin) = (None, None),
            Some(ErrorKind::OutOfRange) => assert!(frame > bank.frames()),
            None => {
                assert!(frame == bank.frames() || !bank.is_lost[frame / CHUNK], "{frame} is lost");
                let mut twin = bank.player();
                assert_eq!(twin.seek(frame), Ok(()));
                self.player.metadata.clear();
                (self.at, self.has_failed) = (Some(frame), has_failed);
                self.twin = (!has_failed).then_some(twin);
            }
            Some(_) => {
                let is_end_lost = !bank.known_length && bank.is_damaged;
                let is_lost = frame < bank.frames() && bank.is_lost[frame / CHUNK];
                assert!(has_failed || is_lost || frame >= bank.frames() && is_end_lost);
                (self.at, self.has_failed, self.twin) = (Some(frame), has_failed, None);
            }
        }
    }

    /// Stops at the disk's mishap, unless that is undone, and at damage unless it `goes_on`.
    fn read(&mut self, mut frames: usize, goes_on: bool) {
        let bank = self.bank;
        while frames > 0 {
            let (outcome, has_failed) = self.call(|player| player.read_once(frames));
            let Some(at) = &mut self.at else {
                return assert_eq!(kind(outcome), Some(ErrorKind::SeekFailed));
            };
            if self.player.undoes_slips && outcome == Err(FAILED.into()) {
                continue;
            } else if has_failed {
                (self.has_failed, self.twin) = (true, None);
            } else if let Some(twin) = &mut self.twin {
                assert!(outcome == twin.read_once(frames), "not what a new decoder gives at {at}");
                assert_eq!(self.player.metadata, twin.metadata);
            }
            assert!(outcome.is_ok() || bank.is_damaged || self.has_failed, "an error at {at}");
            let samples = match outcome {
                Ok(samples) => samples,
                Err(_) if goes_on && !has_failed => continue,
                Err(_) => return,
            };
            let expected = &bank.samples[bank.frames().min(*at) * bank.channels..];
            let is_silent = |samples: &[i32]| samples == vec![0; samples.len()];
            if samples.is_empty() {
                // With no length in the header, lost chunks at the end are not made up with silence.
                let may_end = !bank.known_length && (self.has_failed || is_silent(expected));
                return assert!(expected.is_empty() || may_end, "an early end at {at}");
            } else if !expected.starts_with(&samples) {
                assert!(is_silent(&samples), "another stream's audio at {at}");
                assert!(self.has_failed, "an intact chunk is lost at {at}");
            }
            *at += samples.len() / bank.channels;
            frames -= samples.len() / bank.channels;
        }
    }
}

fn play_at_random(bank: &Bank, rng: &mut Rng) {
    let (player, frames) = (bank.player(), bank.frames());
    let mut trial = Trial { bank, player, at: Some(0), has_failed: false, twin: None };
    if rng.bool() {
        trial.player.decoder.prepare_to_seek(bank.size as u64).unwrap();
    } else {
        // Without a size it may stray into the neighbour, which must leave no trace after a seek.
        (0..rng.usize(..16)).for_each(|_| drop(trial.player.read_once(CHUNK)));
        trial.seek(rng.usize(frames / 2..=frames));
    }
    trial.player.undoes_slips = rng.bool();
    for _ in 0..8 {
        let at = trial.at.unwrap_or(0);
        let edge = (rng.usize(..=frames / CHUNK) * CHUNK).saturating_sub(rng.usize(..2));
        let (just_played, any) =
            (at.saturating_sub(rng.choice([0, 1, 99]).unwrap()), rng.usize(..=frames));
        let targets = [edge, just_played, just_played, frames + rng.usize(..2), any];
        if let Some(&frame) = targets.get(rng.usize(..8)) {
            trial.seek(frame);
        }
        if rng.bool() {
            let (disk, most_lost) = (&mut trial.player.disk, rng.choice([0, 100]).unwrap());
            let mishaps = [Mishap::Fails(most_lost), Mishap::SeemsToEnd, Mishap::GivesWrongBytes];
            disk.mishap = *mishaps.get(rng.usize(..5)).unwrap_or(&Mishap::Fails(usize::MAX));
            disk.failing_call.set(disk.calls.get() + rng.usize(1..12));
        }
        let to_edge = CHUNK - trial.at.unwrap_or(0) % CHUNK;
        let wanted = rng.choice([0, 300, to_edge, to_edge + 1, to_edge + CHUNK + 5]).unwrap();
        trial.read(wanted, rng.u8(..3) > 0);
    }
}

#[test]
fn any_seeks_and_reads_keep_the_rules() {
    use Depth::*;
    let mut rng = Rng::with_seed(1);
    for (format, effort, frames, known_length, tag, rounds) in [
        (format(1, Bits8), Effort::Fast, 5 * CHUNK, true, "", 100),
        (format(1, Bits8), Effort::Fast, 2 * CHUNK, false, "", 40),
        (mono(), Effort::Fast, 44_100, true, "after", 40),
        (mono(), Effort::Fast, 44_100, false, "after", 40),
        (mono(), Effort::Fast, 0, false, "after", 10),
        (format(7, Bits24), Effort::Fast, CHUNK + 14, true, "", 1),
        (format(2, Bits32), Effort::Fast, CHUNK + 21, false, "", 1),
        (format(1, Float32), Effort::Fast, 2 * CHUNK + 28, true, "", 1),
        (mono(), Effort::Best, 6 * CHUNK, true, "", 400),
        (mono(), Effort::Best, 6 * CHUNK, true, "between", 60),
        (format(2, Bits8), Effort::Best, 2 * CHUNK + 999, false, "", 10),
    ] {
        let bank = Bank::new(format, effort, frames, known_length, tag.as_bytes());
        play_at_random(&bank, &mut rng);
        for _ in 0..rounds {
            play_at_random(&bank.damaged(&mut rng), &mut rng);
        }
    }
}
