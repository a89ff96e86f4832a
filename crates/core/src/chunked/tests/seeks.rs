//! A decoder that seeks.

use std::vec;

use super::container::writer::RecordWriter;
use super::player::{FAILED, Mishap, Player, loops, noise};
use super::*;

const CHUNK: usize = CHUNK_FRAMES;

/// A long mono stream that is quick to make: its chunks are a few, over and over.
struct Long {
    kinds: Vec<(Vec<i32>, Vec<u8>)>,
    order: Vec<usize>,
}

impl Long {
    /// Constant, quiet and loud passages.
    fn new(seed: u64, chunks: usize) -> Self {
        let kind = |(bits, index): (u32, u64)| {
            let samples = if bits == 0 {
                vec![seed as i32; CHUNK]
            } else {
                noise(seed * 10 + index, bits, CHUNK)
            };
            let file = Packer::new(mono()).effort(Effort::Fast).pack(&samples).unwrap();
            let (header, record) = (Header::parse(&file).unwrap(), parts(&file)[1]);
            (samples, Record::parse(&header, record).unwrap().payload(record).to_vec())
        };
        let (mut rng, mut order) = (Rng::with_seed(1), Vec::new());
        while order.len() < chunks {
            let level = rng.choice([0, 2, 2, 4, 4]).unwrap();
            order.extend((0..rng.usize(1..60)).map(|_| level + rng.usize(..2)));
        }
        order.truncate(chunks);
        Self { kinds: [0, 0, 3, 3, 7, 7].into_iter().zip(0..).map(kind).collect(), order }
    }

    fn frames(&self) -> usize {
        self.order.len() * CHUNK
    }

    fn file(&self, known_length: bool, before: &[u8], after: &[u8]) -> Vec<u8> {
        let (mut file, frames) = (Vec::new(), known_length.then_some(self.frames() as u64));
        let (mut writer, mut sink) =
            (RecordWriter::new(1, mono(), frames).unwrap(), into(&mut file));
        writer.metadata(before, &mut sink).unwrap();
        for &kind in &self.order {
            writer.record(CHUNK, &self.kinds[kind].1, false, &mut sink).unwrap();
        }
        writer.metadata(after, &mut sink).unwrap();
        writer.record(0, &[], true, &mut sink).unwrap();
        drop(sink);
        file
    }

    /// Seeks to `frame`. If that succeeds, the frames from there must be this stream's.
    fn try_at(&self, player: &mut Player, frame: usize) -> Result<(), Error> {
        player.seek(frame)?;
        let expected = &self.kinds[self.order[frame / CHUNK]].0[frame % CHUNK..];
        let len = expected.len().min(20);
        assert_eq!(player.read(len).unwrap(), expected[..len], "frame {frame}");
        Ok(())
    }
}

#[test]
fn a_long_stream_is_searched_and_not_walked() {
    let (long, mut rng) = (Long::new(1, 3000), Rng::with_seed(2));
    for known_length in [true, false] {
        let file = long.file(known_length, &vec![1; 400_000], b"after");
        let (mut player, mut calls) = (Player::new(&file), 0);
        for _ in 0..100 {
            let frame = rng.usize(..long.frames());
            calls += player.cost(frame).0;
            long.try_at(&mut player, frame).unwrap();
        }
        // Hopping from the start would take 3,000 on average.
        assert!(calls < 100 * 300, "{calls}");
        assert!(Player::new(&file).cost(long.frames() - 1).0 < 1000);
        assert_eq!(kind(player.seek(long.frames() + 1)), Some(ErrorKind::OutOfRange));
        assert_eq!(player.seek(long.frames()).and_then(|()| player.read(1)), Ok(vec![]));
    }
}

#[test]
fn the_chunk_in_hand_is_not_read_again() {
    let samples = noise(1, 5, 4 * CHUNK + 10);
    let file = stream(mono(), &samples, true);
    let mut player = Player::new(&file);
    player.read(CHUNK + 1).unwrap();
    assert_eq!([2 * CHUNK - 1, CHUNK].map(|frame| player.cost(frame)), [(0, 0); 2]);
    player.read(4 * CHUNK).unwrap();
    // After the end, the last chunk is still in hand, and the source goes back to the metadata after it.
    assert_eq!(player.cost(4 * CHUNK), (1, 0));
    assert_eq!(player.read(20).unwrap(), samples[4 * CHUNK..]);
    assert_eq!(player.metadata, b"beforeafterafter");

    // Events start at the frame too.
    player.seek(CHUNK - 2).unwrap();
    let source = &mut |buffer: &mut [u8]| player.disk.read(buffer);
    assert_eq!(player.decoder.read(source), Ok(Event::Audio(&samples[CHUNK - 2..CHUNK])));
    assert!(player.decoder.read(source) == Ok(Event::Audio(&samples[CHUNK..2 * CHUNK])));
}

#[test]
fn only_damage_to_the_wanted_chunk_matters() {
    let samples = noise(1, 5, 3 * CHUNK + 10);
    for (known_length, chunk, byte) in
        [(true, 0, 0), (false, 1, 2), (true, 1, 6), (false, 2, 500), (true, 3, 9)]
    {
        let mut file = stream(mono(), &samples, known_length);
        let at = parts(&file)[..2 + chunk].concat().len() + byte;
        file[at] ^= 0x10;
        let (mut player, Salvage { samples: saved, errors, .. }) =
            (Player::new(&file), salvage(&file));
        for frame in [3, 1, 0, 2, 1, 3, 2, 0].map(|other| other * CHUNK + 4) {
            let expected = if frame / CHUNK == chunk { Err(errors[0]) } else { Ok(()) };
            assert_eq!(player.seek(frame), expected, "chunk {chunk}, frame {frame}");
            assert_eq!(player.read(5).unwrap(), saved[frame..][..5]);
        }
        // Salvage goes on from the frame, and damage is reported each time that reading meets it.
        assert!(player.seek(chunk * CHUNK + 4).is_err());
        assert!(player.read(4 * CHUNK).unwrap() == saved[chunk * CHUNK + 4..]);
        for _ in 0..2 * usize::from(chunk > 0) {
            player.seek(chunk * CHUNK - 1).unwrap();
            assert_eq!(player.read(2), Err(errors[0]));
        }
    }
}

#[test]
fn chunks_that_have_changed_places_are_found_in_any_order() {
    let samples = noise(1, 5, 4 * CHUNK);
    let good = Packer::new(mono()).pack(&samples).unwrap();
    let file = [0, 1, 3, 2, 4].map(|index| parts(&good)[index]).concat();
    let mut player = Player::new(&file);
    for chunk in [1, 2, 0, 3, 2, 1] {
        player.check(&samples, chunk * CHUNK);
    }
}

#[test]
fn a_repeat_needs_its_anchor_and_no_chunk_between() {
    let samples = loops(1, mono(), 6 * CHUNK + 999);
    let good =
        Packer::new(mono()).on(crate::all_paths()[1]).effort(Effort::Best).pack(&samples).unwrap();
    for (damaged, expected) in [(0, Err(ErrorKind::OutOfOrder.at(Place::Chunk(2)))), (1, Ok(()))] {
        let mut file = good.clone();
        file[parts(&good)[..damaged + 2].concat().len() - 1] ^= 1;
        let mut player = Player::new(&file);
        player.check(&samples, 5 * CHUNK);
        assert_eq!(player.seek(2 * CHUNK + 1), expected);
        assert_eq!(
            player.read(1).unwrap(),
            [if expected.is_ok() { samples[2 * CHUNK + 1] } else { 0 }]
        );
    }
}

#[test]
fn an_anchor_from_the_neighbour_is_forgotten_by_a_seek() {
    let packer = Packer::new(mono()).on(crate::all_paths()[1]).effort(Effort::Best);
    let [mut own, other] = [1, 2].map(|seed| packer.pack(&loops(seed, mono(), 2 * CHUNK)).unwrap());
    own[100] ^= 1;
    let file = [&own[..], &other].concat();
    let mut player = Player { size: own.len() as u64, ..Player::new(&file) };
    assert!(player.read(1).is_err());
    player.disk.at.set(own.len() as u64);
    assert_eq!(player.read(1).unwrap(), loops(2, mono(), 1));
    assert_eq!(kind(player.seek(CHUNK)), Some(ErrorKind::OutOfOrder));
}

#[test]
fn a_source_that_seemed_to_end_is_read_again_after_a_seek() {
    let file = Packer::new(mono()).pack(&vec![1; 3 * CHUNK]).unwrap();
    for call in 1..=20 {
        let mut player = Player::new(&file);
        (player.disk.mishap, player.disk.most) = (Mishap::SeemsToEnd, 20);
        player.disk.failing_call.set(player.disk.calls.get() + call);
        player.seek(1).ok();
        player.disk.failing_call.set(0);
        player.seek(0).unwrap();
        assert_eq!(player.read(4 * CHUNK).map(|samples| samples.len()), Ok(3 * CHUNK));
    }
}

#[test]
fn a_long_stream_with_holes_gives_every_intact_chunk() {
    let (long, mut rng) = (Long::new(1, 400), Rng::with_seed(3));
    let good = long.file(true, b"", b"");
    let mut file = good.clone();
    for len in [1, 1, 1, 50, 50, 5000, 300_000] {
        file[rng.usize(100..good.len() - len)..][..len].iter_mut().for_each(|byte| *byte ^= 0xB4);
    }
    let (mut player, mut at) = (Player::new(&file), parts(&good)[0].len());
    for (chunk, record) in parts(&good)[1..=400].iter().enumerate() {
        let place = long.try_at(&mut player, chunk * CHUNK + 9).err().map(|error| error.place);
        assert_eq!(
            place,
            (!file[at..].starts_with(record)).then_some(Some(Place::Chunk(chunk as u64)))
        );
        at += record.len();
    }
}

#[test]
fn after_a_failing_source_reading_fails_until_a_seek_succeeds() {
    let long = Long::new(1, 200);
    let (file, frame) = (long.file(false, b"", b""), 190 * CHUNK);
    for call in 1..=Player::new(&file).cost(frame).0 {
        let mut player = Player::new(&file);
        player.disk.failing_call.set(player.disk.calls.get() + call);
        assert_eq!(kind(player.seek(frame)), Some(FAILED));
        assert_eq!(kind(player.read(1)), Some(ErrorKind::SeekFailed));
        long.try_at(&mut player, frame).unwrap();
    }
}

#[test]
fn a_wrong_size_or_a_neighbour_with_the_same_header_gives_no_wrong_sample() {
    let (long, other, mut rng) = (Long::new(1, 400), Long::new(2, 400), Rng::with_seed(4));
    let (own, neighbour) = (long.file(false, b"", b""), other.file(false, b"", b""));
    let (len, both) = (own.len() as u64, [&own[..], &neighbour].concat());
    let nested = long.file(false, &neighbour, &neighbour);
    for (file, size) in [0, 30, len / 2, len - 1, len + 1, 2 * len, u64::MAX]
        .map(|size| (&both, size))
        .into_iter()
        .chain([(&nested, nested.len() as u64)])
    {
        let mut player = Player { size, ..Player::new(file) };
        for _ in 0..25 {
            let outcome = long.try_at(&mut player, rng.usize(..long.frames()));
            assert!(outcome.is_ok() || size < len, "{size}: {outcome:?}");
        }
        assert!(player.seek(long.frames() + 1).is_err());
    }
}

#[test]
fn too_small_a_size_does_not_cut_short_a_stream_with_no_damage() {
    let samples = noise(1, 5, 2 * CHUNK);
    let file = stream(mono(), &samples, true);
    let mut player = Player::new(&file);
    player.decoder.prepare_to_seek(100).unwrap();
    assert!(player.read(3 * CHUNK).unwrap() == samples);
}

#[test]
fn a_guess_that_overshoots_into_another_stream_is_not_believed() {
    // A loud start makes the constant rest seem far longer than it is.
    let with_loud = |seed, loud| {
        let order = (0..400).map(|chunk| if chunk < loud { 4 } else { 0 }).collect();
        Long { order, ..Long::new(seed, 0) }
    };
    let long = with_loud(1, 40);
    let [own, loud, constant] =
        [&long, &with_loud(2, 400), &with_loud(2, 0)].map(|it| it.file(false, b"", b""));
    let in_metadata = long.file(false, b"", &constant.repeat(200));
    for file in [[own, loud].concat(), in_metadata] {
        for chunk in (60..400).step_by(37) {
            long.try_at(&mut Player::new(&file), chunk * CHUNK).unwrap();
        }
    }
}

#[test]
fn false_heads_cost_a_bounded_number_of_reads() {
    let long = Long::new(1, 40);
    let good = long.file(false, b"", b"");
    let false_heads = [0xB4, 0x80, 0x80, 0x40, 0, 0xE8, 0xFB, 0x03].repeat(300_000);
    let file = [&parts(&good)[..40].concat()[..], &false_heads].concat();
    let mut player = Player::new(&file);
    assert!(player.seek(1000 * CHUNK).is_err());
    let (calls, bytes) = (player.disk.calls.get(), player.disk.bytes_read.get());
    assert!(calls < 15_000 && bytes < 3 * file.len(), "{calls} calls, {bytes} bytes");
}

#[test]
fn a_long_hole_is_stepped_over_once_and_not_for_each_seek() {
    let long = Long { order: vec![2; 2000], ..Long::new(1, 0) };
    let mut file = long.file(true, b"", b"");
    let len = file.len();
    file[len / 20..len / 5].fill(0);
    let mut player = Player::new(&file);
    let first = player.cost(1900 * CHUNK).0;
    for chunk in [600, 1000, 1800, 1990] {
        let calls = player.cost(chunk * CHUNK).0;
        assert!(calls < first / 20, "{calls} calls for chunk {chunk}, and {first} at first");
        long.try_at(&mut player, chunk * CHUNK).unwrap();
    }
}
