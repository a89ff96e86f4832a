//! The rule of `--update` in all four commands, whatever has been done to the files since the last run:
//!
//! - After any run, even one that a signal ends, every file's former bytes are still in some file.
//! - After `pack`, each input is restored exactly or is named in an error, and only an error gives the status 1.
//! - After the others, each output is what a run into an empty folder gives, or is named as kept.

use fastrand::Rng;

use super::*;

/// Each run works on this many kits, since starting the command takes most of the time.
const KITS: usize = 8;
/// The files that a kit may have. The first two collide.
const NAMES: [&str; 6] = ["a.raw", "a.wav", "B.WAV", "c.bwf", "s.kt", "t.kt"];
/// Each command, with the folders that it reads and writes.
const COMMANDS: [[&str; 3]; 4] = [
    ["pack", "kits", "packed"],
    ["pack --classic", "kits", "classic"],
    ["unpack --salvage", "packed", "work"],
    ["extract", "kits", "waves"],
];
const LATER_RELEASE: &[u8] = b"bpk\x09 and so on";

/// A few dates, so that files often have the same one, or one that is just within two seconds or just beyond.
fn any_date(rng: &mut Rng) -> u64 {
    rng.choice([100, 100, 100, 102, 103, 0, 200]).unwrap()
}

/// Any two may differ in only one byte or in their length, and before, in or after the audio.
fn any_file(name: &str, rng: &mut Rng) -> Vec<u8> {
    if name.ends_with(".kt") {
        let mut wave = songs::wave(16, 55);
        wave[4] ^= rng.u8(..);
        return songs::song(&[(wave, b""), (songs::wave(16, 55), b"")]);
    }
    let mut audio = noise(rng.choice([0, 20, 20, 22, 66_000]).unwrap());
    audio.last_mut().into_iter().for_each(|last| *last ^= rng.u8(..2));
    let mut tag = || if rng.bool() { Vec::new() } else { chunk("LIST", &[rng.u8(..2); 200]) };
    riff(&[&fmt(1, 16), &tag(), &chunk("data", &audio), &tag()])
}

/// The files under `top`, less backups, by their paths from there.
fn files(folder: &Folder, top: &str) -> BTreeMap<String, Vec<u8>> {
    let entries = walkdir::WalkDir::new(folder.path(top)).into_iter().flatten();
    let file = |path: &Path| {
        let name =
            path.strip_prefix(folder.path(top)).ok()?.to_str().filter(|it| !it.ends_with('~'))?;
        Some((name.into(), fs::read(path).ok()?))
    };
    entries.filter_map(|entry| file(entry.path())).collect()
}

/// Does one thing to one of `names` that a user, another program or a bad disk might do.
fn disturb(folder: &Folder, names: &[String], rng: &mut Rng) {
    let [name, other] = [(); 2].map(|()| rng.choice(names).unwrap());
    let Some((mut bytes, date)) = folder.dated(name) else { return };
    let at = rng.usize(..=bytes.len());
    match rng.u8(..9) {
        0 => return fs::remove_file(folder.path(name)).unwrap(),
        1 => return fs::rename(folder.path(name), folder.path(other)).unwrap(),
        2 => return folder.write_at(other, &bytes, any_date(rng)),
        3 => bytes.truncate(at),
        4 => bytes.push(1),
        5 | 6 => bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 4),
        7 if name.ends_with(".bpk") => bytes = LATER_RELEASE.into(),
        _ => {}
    }
    folder.write_at(name, &bytes, if rng.bool() { date } else { any_date(rng) });
}

/// Ends a run just after its first message, when other files are on their way.
fn interrupt(folder: &Folder, line: &str, rng: &mut Rng) {
    let mut child = folder.command(line).spawn().unwrap();
    io::Read::read_exact(child.stderr.as_mut().unwrap(), &mut [0]).ok();
    thread::sleep(Duration::from_micros(rng.u64(..3000)));
    #[cfg(unix)]
    if rng.bool() {
        let process = nix::unistd::Pid::from_raw(child.id() as i32);
        nix::sys::signal::kill(process, nix::sys::signal::SIGTERM).unwrap();
        return drop(child.wait_with_output());
    }
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[test]
fn no_run_loses_a_file_and_each_says_what_it_has_not_done() {
    let (folder, mut rng) = (Folder::with(&[]), Rng::with_seed(1));
    let mut seen = BTreeMap::<(&str, &str), usize>::new();
    for round in 0..8 {
        for _ in 0..if round == 0 { 6 * KITS } else { 3 * KITS } {
            let name = format!("kits/{}/{}", rng.usize(..KITS), rng.choice(NAMES).unwrap());
            folder.write_at(&name, &any_file(&name, &mut rng), any_date(&mut rng));
        }
        for [command, from, to] in COMMANDS {
            for (top, steps) in [(from, 2), (to, KITS)] {
                let names =
                    Vec::from_iter(files(&folder, top).keys().map(|name| format!("{top}/{name}")));
                let names =
                    Vec::from_iter(names.into_iter().filter(|it| !it.contains(".bitpack-")));
                (0..steps.min(names.len())).for_each(|_| disturb(&folder, &names, &mut rng));
            }
            let (line, before) = (format!("{command} -ruq {from} -o {to}"), folder.all_files());
            if round % 3 == 2 {
                interrupt(&folder, &line, &mut rng.fork());
            }
            let run = folder.pipe(&line, &[]);
            let (messages, after) = (text(&run.stderr), folder.all_files());
            for (path, bytes) in before {
                // On a disk that ignores case, a backup may be spelt as the new file is.
                let is_own = |it: &Path| it.as_os_str().eq_ignore_ascii_case(&path);
                let mut holders =
                    after.iter().filter(|(it, _)| is_own(it) || is_own(&it.with_extension("")));
                assert!(
                    holders.any(|(_, now)| *now == bytes),
                    "round {round}: {line} lost {path:?}"
                );
            }
            assert_eq!(run.status.code(), Some(messages.contains("error: ").into()), "{messages}");
            let backups = after.keys().filter(|it| {
                it.starts_with(folder.path(to)) && it.to_string_lossy().ends_with('~')
            });
            seen.insert((command, "backups"), backups.count());
            *seen.entry((command, "kept")).or_default() += messages.matches("was kept").count();

            let (fresh, is_pack) = (format!("fresh-{to}"), command == "pack");
            let check =
                if is_pack { "unpack -r packed".into() } else { format!("{command} -r {from}") };
            folder.pipe(&format!("{check} -o {fresh}"), &[]);
            let (wanted, found) = if is_pack { (from, &*fresh) } else { (&*fresh, to) };
            for (name, bytes) in files(&folder, wanted) {
                let is_named = |words: &str| messages.contains(&format!("{name}{words}"));
                let is_excused = match is_pack {
                    true => {
                        is_named(": error")
                            || !bytes.starts_with(b"RIFF")
                            || bytes.get(8..12) != Some(b"WAVE")
                    }
                    false => is_named(" was kept"),
                };
                assert!(
                    is_excused || fs::read(folder.path(found).join(&name)).ok() == Some(bytes),
                    "round {round}: {line}: {name}: {messages}"
                );
            }
            fs::remove_dir_all(folder.path(&fresh)).unwrap();
        }
    }
    assert!(seen.values().all(|&count| count >= 5), "{seen:?}");
}
