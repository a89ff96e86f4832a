//! The rule of `pack --update`, whatever has been done to a folder and to its outputs since the last run:
//!
//! - Each input is restored exactly, or is named in an error or in a warning that its output was kept.
//! - An output is kept only if it is newer than its input or from a later release.
//! - No output changes that is newer than its input, or that has no input.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;

/// Each run works on this many kits, since starting the command takes most of the time.
const KITS: usize = 12;
/// The files that a kit may have, each with its output. The first two collide.
const NAMES: [(&str, &str); 4] =
    [("a.raw", "a.bpk"), ("a.wav", "a.bpk"), ("b.wav", "b.bpk"), ("c.bwf", "c.bwf.bpk")];
const LATER_RELEASE: &[u8] = b"bpk\x09 and so on";

/// A few dates, so that files often have the same one, or one that is just within two seconds or just beyond.
fn any_date(rng: &mut Rng) -> u64 {
    rng.choice([100, 100, 100, 102, 103, 0, 200]).unwrap()
}

/// Any two may differ in only one byte or in their length, and before, in or after the audio.
fn any_file(rng: &mut Rng) -> Vec<u8> {
    let mut audio = noise(rng.choice([0, 20, 20, 22, 66_000]).unwrap());
    audio.last_mut().into_iter().for_each(|last| *last ^= rng.u8(..2));
    let mut tag = || if rng.bool() { Vec::new() } else { chunk("LIST", &[rng.u8(..2); 200]) };
    riff(&[&fmt(1, 16), &tag(), &chunk("data", &audio), &tag()])
}

/// Does one thing that a user, another program or a bad disk might do.
fn disturb(folder: &Folder, kit: usize, rng: &mut Rng) {
    let [(name, output), (other, _)] = [(); 2].map(|()| rng.choice(NAMES).unwrap());
    let [input, other, spare] = [name, other, "spare"].map(|name| format!("kits/{kit}/{name}"));
    let output = format!("packed/{kit}/{output}");
    let rename = |from: &str, to: &str| drop(fs::rename(folder.path(from), folder.path(to)));
    let change = |name: &str, rng: &mut Rng, edit: fn(&mut Vec<u8>, &mut Rng)| {
        if let Some((mut bytes, date)) = folder.dated(name) {
            edit(&mut bytes, rng);
            folder.write_at(name, &bytes, if rng.bool() { date } else { any_date(rng) });
        }
    };
    let flip = |bytes: &mut Vec<u8>, rng: &mut Rng| {
        let at = rng.usize(..=bytes.len());
        if let Some(byte) = bytes.get_mut(at) { *byte ^= 4 } else { bytes.push(0) }
    };
    match rng.u8(..13) {
        0..3 => folder.write_at(&input, &any_file(rng), any_date(rng)),
        3 => change(&input, rng, |bytes, rng| bytes.truncate(rng.usize(44..=bytes.len()))),
        4 => change(&input, rng, |bytes, _| bytes.push(1)),
        5 => rename(&input, &other),
        6 => [(&input, &spare), (&other, &input), (&spare, &other)]
            .into_iter()
            .for_each(|(from, to)| rename(from, to)),
        7 => change(if rng.bool() { &input } else { &output }, rng, |_, _| ()),
        8 | 9 => drop(fs::remove_file(folder.path(&input))),
        10 => change(&output, rng, flip),
        11 => change(&output, rng, |bytes, rng| bytes.truncate(rng.usize(..=bytes.len()))),
        _ => change(&output, rng, |bytes, _| *bytes = LATER_RELEASE.into()),
    }
}

#[test]
fn each_input_is_restored_or_named_and_no_newer_output_changes() {
    let (folder, mut rng) = (Folder::with(&[]), Rng::with_seed(1));
    fs::create_dir(folder.path("kits")).unwrap();
    let mut fates = BTreeMap::<&str, usize>::new();
    for round in 0..12 {
        let steps = if round == 0 { 20 } else { 3 };
        (0..steps * KITS).for_each(|step| disturb(&folder, step % KITS, &mut rng));
        let files = || (0..KITS).flat_map(|kit| NAMES.map(|names| (kit, names)));
        let outputs = || files().map(|(kit, (_, it))| folder.dated(&format!("packed/{kit}/{it}")));
        let before = Vec::from_iter(outputs());
        let run = folder.pipe("pack -ru kits -o packed", &[]);
        folder.pipe(&format!("unpack -r packed -o back{round}"), &[]);

        let (messages, mut has_failed) = (text(&run.stderr), false);
        for (((kit, (name, output)), old), new) in files().zip(before).zip(outputs()) {
            let dated = |name: &str| folder.dated(&format!("kits/{kit}/{name}"));
            let path = |name: &str| PathBuf::from_iter(["kits", &kit.to_string(), name]);
            let says = |name: &str, words: &str| {
                let start = format!("bitpack: {}: ", path(name).display());
                messages.lines().any(|line| line.starts_with(&start) && line.contains(words))
            };
            // An input that is cut before its audio is refused, and leaves the output to the next.
            let mut rivals =
                NAMES.iter().filter(|it| it.1 == output && !says(it.0, "export it again"));
            let owner = rivals.find_map(|it| dated(it.0));
            let is_newer =
                old.as_ref().is_some_and(|old| owner.is_none_or(|owner| old.1 > owner.1 + 2));
            assert!(!is_newer || old == new, "round {round}: {kit}/{output} has changed");

            let Some((bytes, _)) = dated(name) else { continue };
            let path = path(name);
            let back = fs::read(folder.path(&format!("back{round}/{kit}/{name}"))).ok();
            let fate = if says(name, "error: ") {
                has_failed = true;
                "failed"
            } else if says(name, "was kept") {
                let is_later = old.is_some_and(|(old, _)| old.get(3) > Some(&2));
                assert!(is_newer || is_later, "round {round}: {path:?} should have been packed");
                assert!(back != Some(bytes), "round {round}: {path:?} got a false warning");
                "kept"
            } else {
                assert!(back == Some(bytes), "round {round}: {path:?} is not restored");
                if old == new { "skipped" } else { "written" }
            };
            *fates.entry(fate).or_default() += 1;
        }
        assert_eq!(run.status.code(), Some(has_failed.into()), "{messages}");
    }
    assert!(fates.len() == 4 && fates.values().all(|&count| count >= 20), "{fates:?}");
}
