//! Each message that names our own commands or options, followed to the letter where it is printed.

use bitpack_core::chunked::{Depth, Effort, Format, Packer};

use super::containers::{amiga, cool_edit_16_8};
use super::*;

/// A stream of silence, after that `metadata`.
pub fn stream(channels: usize, depth: Depth, frames: usize, metadata: &[u8]) -> Vec<u8> {
    let packer = Packer::new(Format::new(channels, depth, 8000).unwrap()).effort(Effort::Fast);
    let mut out = vec![0; 100_000];
    let len = packer.pack_into(&vec![0; channels * frames], metadata, &mut out).unwrap();
    out[..len].to_vec()
}

/// The arguments of the last `bitpack` command in a message.
pub fn suggested(message: &str) -> String {
    let command = message.rsplit_once("`bitpack ").expect(message).1.split('`').next().unwrap();
    command.replace(['"', '\''], "")
}

impl Folder {
    /// Runs `line`, which ends with that `code`, and then the command that it suggests, which must succeed.
    fn follow(&self, code: i32, line: &str) {
        self.run(0, &suggested(&self.run(code, line).1));
    }

    /// Runs `line`, which must end with that `code` and give that `advice`.
    fn advises(&self, code: i32, line: &str, advice: &str) {
        let err = self.run(code, line).1;
        assert!(err.contains(advice), "{line}: {err}");
    }
}

#[test]
fn an_output_that_exists_or_is_out_of_date() {
    let folder = Folder::with(&[("kits/909/kick.wav", &wav(10))]);
    folder.ok("pack -r kits -o packed");
    for (frames, option) in [(20, "--force"), (30, "--update")] {
        folder.write("kits/909/kick.wav", &wav(frames));
        folder.backdate("packed/909/kick.bpk");
        folder.advises(1, "pack -r kits -o packed", option);
        let advice = "--update in place of --skip-existing";
        folder.advises(0, "pack -r kits -o packed --skip-existing", advice);
        folder.run(0, &format!("pack -r kits -o packed {option}"));
        assert_eq!(folder.json("info -r --json packed")[0]["frames"], frames);
    }
    assert_eq!([folder.names_in("packed"), folder.names_in("kits/909")], [["909"], ["kick.wav"]]);
}

#[test]
fn names_are_kept_by_packing_afresh() {
    let files = [("kits/KICK.WAV", wav(1)), ("kits/a.raw", wav(2)), ("kits/a.wav", wav(3))];
    for inputs in ["-r kits", "kits/KICK.WAV kits/a.raw kits/a.wav"] {
        let folder = Folder::with(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..])));
        let advice = "into an empty folder, with --keep-name and a new -o FOLDER/";
        folder.advises(1, &format!("pack {inputs} -o packed/"), advice);
        folder.ok(&format!("pack {inputs} --keep-name -o FOLDER/"));
        folder.ok("unpack -r FOLDER -o back/kits");
        assert_eq!(folder.names_in("back/kits"), folder.names_in("kits"));
        assert!(files.iter().all(|(name, bytes)| folder.read(&format!("back/{name}")) == *bytes));
    }
}

#[test]
fn bytes_that_are_kept_as_they_are_go_where_the_run_would_have_put_them() {
    let cut = riff(&[&fmt(1, 16)]);
    for (arguments, output) in [
        ("kits/909/x.wav", "kits/909/x.bpk"),
        ("kits/909/x.wav -o one.bpk", "one.bpk"),
        ("kits/909/x.wav -o new/", "new/x.bpk"),
        ("-r kits", "kits/909/x.bpk"),
        ("-r kits -o packed", "packed/909/x.bpk"),
        ("-r kits/909 -o packed", "packed/x.bpk"),
        ("-r kits more -o packed", "packed/kits/909/x.bpk"),
    ] {
        let folder = Folder::with(&[("kits/909/x.wav", &cut), ("more/a.wav", &wav(1))]);
        folder.follow(1, &format!("pack {arguments}"));
        folder.ok(&format!("unpack {output} -o back"));
        assert_eq!(folder.read("back"), cut);
    }
    let folder = Folder::with(&[("x.wav", &cut)]);
    folder.follow(1, "pack --keep-name x.wav");
    assert_eq!(folder.names(), ["x.wav", "x.wav.bpk"]);
}

#[test]
fn salvage_is_not_offered_for_a_file_with_no_intact_chunk() {
    for frames in [100, 40_000] {
        let folder = Folder::with(&[]);
        let mut packed = folder.pipe("pack - -o -", &wav(frames)).stdout;
        packed[50] ^= 1;
        *packed.last_mut().unwrap() ^= 1;
        folder.write("x.bpk", &packed);
        for line in ["unpack x.bpk", "test x.bpk"] {
            assert!(!folder.fails(line, "none of its audio is intact").contains("salvage"));
        }
        folder.advises(0, "unpack --salvage x.bpk", "the whole output is silence");
        assert!(folder.read("x.wav") == plain_wav(1, 16, &vec![0; 2 * frames]));
    }
}

#[test]
fn what_the_classic_format_cannot_hold_is_packed_as_it_was_described() {
    let stereo = plain_wav(2, 16, &noise(40));
    let folder = Folder::with(&[("in/s.wav", &stereo), ("in/b.raw", &noise(40))]);
    folder.follow(1, "pack --classic --flags 3 in/s.wav");
    assert_eq!(folder.json("info --json in/s.bpk")["channels"], 2);
    let err = folder.run(1, "pack --classic --raw s8 --channels 2 --rate 9 in/b.raw -o out/").1;
    assert!(!err.contains("ffmpeg"), "{err}");
    folder.ok(&suggested(&err));
    let info = folder.json("info --json out/b.bpk");
    assert_eq!([&info["channels"], &info["sample_rate"], &info["bits"]], [2, 9, 8]);
}

#[test]
fn a_damaged_file_is_salvaged_and_its_original_is_left() {
    let original = riff(&[&fmt(1, 16), &chunk("smpl", &[5; 60]), &chunk("data", &noise(70_000))]);
    let folder = Folder::with(&[("in/kit/x.wav", &original), ("in/a.wav", &wav(1))]);
    folder.ok("pack -r in");
    let mut packed = folder.read("in/kit/x.bpk");
    packed[1000] ^= 1;
    folder.write("in/kit/x.bpk", &packed);
    for (line, output, len) in [
        ("unpack -r in -o out", "out/kit/x.wav", original.len()),
        ("unpack -r --wav in -o plain", "plain/kit/x.wav", 44 + 70_000),
        ("unpack in/kit/x.bpk -o one.wav", "one.wav", original.len()),
        ("unpack -f --wav in/kit/x.bpk -o one.wav", "in/kit/x.bpk-new/x.wav", 44 + 70_000),
        ("unpack -f in/kit/x.bpk", "in/kit/x.bpk-new2/x.wav", original.len()),
        ("test -r in", "in/kit/x.bpk-new3/x.wav", original.len()),
    ] {
        folder.follow(1, line);
        let saved = folder.read(output);
        assert!(saved.len() == len && saved.ends_with(&original[68_000..]), "{line}");
    }
    assert!(folder.read("in/kit/x.wav") == original);
    folder.advises(1, &suggested(&folder.run(1, "info -r in").1), "(frames 0 to 32767)");

    let line = suggested(&text(&folder.pipe("test -", &packed).stderr));
    assert!(folder.pipe(&line, &packed).status.success());
    assert_eq!(folder.read("audio-new").len(), original.len());
}

#[test]
fn the_audio_alone_is_written_beside_whatever_is_there() {
    let later_release = stream(1, Depth::Bits16, 9, b"\x89bpfZ\x02");
    let misnamed = stream(1, Depth::Bits16, 9, b"\x89bpfr\x02\x04");
    let long_amiga = stream(2, Depth::Bits16, (4 << 20) + 1, b"\x89bpfS\x09");
    for (packed, code, line) in [
        (&later_release, 1, "unpack -r in -o out"),
        (&later_release, 1, "test -r in"),
        (&later_release, 0, "info in/x.bpk"),
        (&misnamed, 0, "unpack -r in -o out"),
        (&long_amiga, 1, "test in/x.bpk"),
    ] {
        let folder = Folder::with(&[("in/x.bpk", packed), ("in/x.wav", b"mine")]);
        folder.follow(code, line);
        assert!(folder.read("in/x.bpk-pcm.wav").starts_with(b"RIFF"), "{line}");
    }
    // Only a .bpk file can be unpacked to a WAV file.
    let err = Folder::with(&[("a.wav", &wav(1))]).run(0, "pack a.wav -o b.wav").1;
    assert!(err.ends_with("despite its name\n"), "{err}");
}

#[test]
fn a_file_whose_audio_was_misread_is_unpacked_whole_and_packed_again() {
    let cool_edit = [&b"\x89bpfW\x07"[..], &cool_edit_16_8(&[])].concat();
    let stereo = [&b"\x89bpfM\x01"[..], &amiga("8SVX", 6, &[0; 4])[..60]].concat();
    let quad = [&b"\x89bpfM\x01"[..], &amiga("8SVX", 15, &[0; 4])[..60]].concat();
    for (packed, can_be_packed_again) in [
        (stream(1, Depth::Bits32, 4, &cool_edit), true),
        (stream(1, Depth::Bits8, 4, &stereo), true),
        (stream(1, Depth::Bits8, 4, &quad), false),
    ] {
        let folder = Folder::with(&[("x.bpk", &packed), ("x.wav", b"mine")]);
        folder.follow(1, "unpack --wav -r . -o out");
        folder.ok("pack -r x.bpk-new");
        folder.run(if can_be_packed_again { 0 } else { 1 }, "unpack --wav -r x.bpk-new -o out");
    }
}

#[test]
fn a_file_that_is_for_another_command() {
    let song = songs::song(&[(songs::wave(16, 55), b"")]);
    let packed = stream(1, Depth::Bits16, 9, b"");
    for (name, bytes, code, line, output) in [
        ("x.bpk", &packed, 1, "pack in/x.bpk", "x.wav"),
        ("x.kt", &song, 1, "pack in/x.kt", "x-00.wav"),
        ("x.kt", &song, 0, "unpack -rv in", "x-00.wav"),
        ("x.wav", &wav(1), 1, "unpack in/x.wav", "x.bpk"),
        ("x.bpk", &packed, 2, "in/x.bpk", "x.wav"),
        ("x.kt", &song, 2, "in/x.kt", "x-00.wav"),
        ("x.wav", &wav(1), 2, "in/x.wav", "x.bpk"),
        ("x.wav", &wav(1), 2, "in", "x.bpk"),
    ] {
        let folder = Folder::with(&[(&format!("in/{name}"), bytes)]);
        folder.follow(code, line);
        assert!(folder.names_in("in").contains(&output.into()), "{line}");
    }
}

#[test]
fn options_that_are_to_be_added_changed_or_left_out() {
    let stereo = plain_wav(2, 16, &noise(40));
    let folder = Folder::with(&[("in/a.wav", &wav(9)), ("in/a.raw", &wav(8)), ("s.wav", &stereo)]);
    folder.write("raw/b.raw", &noise(40));
    let printed = folder.ok("pack --classic in/a.wav -o a.bin");
    let numbers = printed.split_once("unpack with ").unwrap().1;
    for (code, line, advice, mended) in [
        (
            1,
            "pack -r in -o packed",
            "alone, without -r, and name its output with -o",
            "pack in/a.wav -o packed/a2.bpk",
        ),
        (1, "pack -f s.wav -o s.wav", "-o to write somewhere else", "pack -f s.wav -o s2"),
        (1, "test packed", "-r takes", "test -r packed"),
        (0, "pack -r raw -o packed", "give --raw s8", "pack -r raw -o packed --raw s8"),
        (
            2,
            "pack s.wav in/a.wav -o s2",
            "a new name that ends with /",
            "pack s.wav in/a.wav -o s3/",
        ),
        (1, "unpack a.bin", "--classic and the three numbers", "unpack a.bin NUMBERS"),
        (
            1,
            "unpack a.bin NUMBERS --raw s8",
            "change --raw to s16le",
            "unpack a.bin NUMBERS --raw s16le",
        ),
        (2, "unpack -r a.bin NUMBERS -o out/", "without -r", "unpack a.bin NUMBERS -o out/"),
    ] {
        folder.advises(code, &line.replace("NUMBERS", numbers), advice);
        folder.ok(&mended.replace("NUMBERS", numbers));
    }
    folder.advises(2, "pack -r - -o piped.bpk", "without -r");
    assert!(folder.pipe("pack - -o piped.bpk", &stereo).status.success());
}
