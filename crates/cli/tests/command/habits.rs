//! Names, exit codes, and what is never overwritten.

use super::*;

fn wav() -> Vec<u8> {
    plain_wav(1, 16, &noise(200))
}

#[test]
fn outputs_are_named_after_inputs() {
    let folder = Folder::with(&[("a.b.WaV", &wav()), ("st01.kick", b"abc"), ("c.raw", b"abc")]);
    assert!(folder.run(0, "pack a.b.WaV").0.starts_with("a.b.WaV -> a.b.bpk: 244 to "));
    assert_eq!(folder.ok("pack -q --raw s8 st01.kick c.raw"), "");
    folder.ok("unpack a.b.bpk st01.kick.bpk c.bpk -o new/");
    for (name, original) in [("a.b.WaV", "a.b.WaV"), ("st01.kick", "st01.kick"), ("c.raw", "c.raw")]
    {
        assert_eq!(folder.read(&format!("new/{name}")), folder.read(original));
    }
}

#[test]
fn any_name_comes_back() {
    let raw = ["kick.1.raw", "kick", "loop.snd", "headless.wav", "x.RAW", "x.1.rAw"];
    let raw = raw.map(|name| (name, "--raw s8", noise(9)));
    let wavs = [
        "take.bwf",
        "take",
        "a.wav.wav",
        "mislabelled.raw",
        ".wav",
        "CB.WAV",
        "Hat.Wav",
        "a.wav.WAV",
        "a.WAV.wav",
        "b.raW",
    ];
    let wavs = wavs.map(|name| (name, "", wav()));
    for (name, options, file) in raw.into_iter().chain(wavs) {
        let folder = Folder::with(&[(name, &file)]);
        folder.ok(&format!("pack {name} {options} -o packed/"));
        let err = folder.run(0, "unpack -r packed -o out").1;
        assert_eq!(folder.names_in("out"), [name]);
        assert_eq!(folder.read(&format!("out/{name}")), file);
        assert_eq!(
            err.contains("not a WAV file, despite its name"),
            name == "headless.wav",
            "{err}"
        );
    }
}

#[test]
fn a_file_in_place_of_a_command_gets_a_suggestion() {
    let folder = Folder::with(&[]);
    for (name, command) in [("kick.wav", "pack"), ("kick.bpk", "unpack"), ("tune.kt", "extract")] {
        assert!(folder.run(2, name).1.contains(&format!("`bitpack {command} {name}`")));
    }
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let folder = Folder::with(&[("a.wav", &wav()), ("b.wav", b"text"), ("d.wav", &wav())]);
    let (out, err) = folder.run(1, "pack a.wav b.wav missing.wav . d.wav");
    let first_words = |text: &str, word: usize| -> Vec<String> {
        text.lines().map(|line| line.split(' ').nth(word).unwrap().into()).collect()
    };
    assert_eq!(first_words(&out, 0), ["a.wav", "d.wav"]);
    assert_eq!(first_words(&err, 1), ["b.wav:", "missing.wav:", ".:"]);
    assert_eq!(folder.names(), ["a.bpk", "a.wav", "b.wav", "d.bpk", "d.wav"]);
}

#[test]
fn nothing_is_replaced_without_force_and_an_input_never() {
    let folder = Folder::with(&[("a.wav", &wav()), ("a.bpk", b"mine")]);
    fs::hard_link(folder.0.path().join("a.wav"), folder.0.path().join("link")).unwrap();
    folder.fails("pack a.wav", "--force");
    folder.fails("pack a.wav --force -o ./a.wav", "never replaced");
    folder.fails("pack a.wav --force -o link", "never replaced");
    folder.fails("pack a.wav a.bpk --force", "never replaced");
    folder.fails("pack a.wav -o no/such/folder", "cannot write no/such/folder");

    let open =
        || fs::File::options().read(true).append(true).open(folder.0.path().join("a.wav")).unwrap();
    let from_itself = folder.command("pack - --force -o a.wav").stdin(open()).output().unwrap();
    let onto_itself = folder.command("pack a.wav -o -").stdout(open()).output().unwrap();
    assert_eq!([from_itself, onto_itself].map(|output| output.status.code()), [Some(1); 2]);

    folder.ok("pack a.wav --force");
    folder.fails("unpack a.bpk", "--force");
    assert_eq!(folder.read("a.wav"), wav());
}

#[test]
fn two_inputs_never_share_an_output() {
    let folder = Folder::with(&[("a.wav", &wav()), ("a", &wav())]);
    let (out, err) = folder.run(1, "pack --force a.wav a");
    assert!(out.lines().count() == 1 && err.contains("the same output"), "{err}");
}

#[test]
fn wrong_usage_exits_with_2() {
    let folder = Folder::with(&[("a.wav", &wav())]);
    for line in [
        "",
        "squash a.wav",
        "pack",
        "pack a.wav a.wav -o one.bpk",
        "pack a.wav -",
        "test - -",
        "pack a.wav --rate 8000",
        "pack a.wav --raw f32",
        "pack a.wav --raw s8 --channels 9",
        "pack a.wav --flags 1",
        "unpack a.bin --classic --flags 1",
        "unpack a b --classic --flags 1 --bits 32 --samples 1",
        "unpack a --classic --flags 1 --bits 32 --samples 268435454",
    ] {
        assert_ne!(folder.run(2, line).1, "");
    }
    assert_eq!(folder.names(), ["a.wav"]);
}

#[test]
fn a_wav_file_that_was_packed_as_raw_bytes_comes_back_without_a_warning() {
    let folder = Folder::with(&[("a.wav", &wav())]);
    folder.ok("pack --raw u8 a.wav");
    folder.ok("unpack a.bpk -o out/");
    assert_eq!(folder.read("out/a.wav"), wav());
}

#[test]
fn a_device_for_several_outputs_is_one_usage_error() {
    let folder = Folder::with(&[("a.wav", &wav()), ("b.wav", &wav())]);
    let devices = if cfg!(windows) { &["NUL", "nul/"][..] } else { &["/dev/null"] };
    for line in ["pack a.wav b.wav", "pack -r .", "unpack -r .", "extract a.wav"] {
        for device in devices {
            let err = folder.run(2, &format!("{line} -o {device}")).1;
            assert_eq!(err.matches("a device").count(), 1, "{err}");
        }
    }
    assert_eq!(folder.names(), ["a.wav", "b.wav"]);
}
