//! What outputs are called.

use std::path::{Path, PathBuf};

use bitpack_cli::song::Wave;
use bitpack_cli::wrapper::{Ending, Kind, Wrapper};

/// The most bytes of a wave's name that go into a file's.
const LONGEST_WAVE_NAME: usize = 64;

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)))
}

/// `path` without its extension, if that is one of `extensions` in any letter case.
pub fn without(path: &Path, extensions: &[&str]) -> PathBuf {
    if has_extension(path, extensions) { path.with_extension("") } else { path.into() }
}

/// `path`, and more after it.
pub fn with(path: PathBuf, suffix: &str) -> PathBuf {
    let mut name = path.into_os_string();
    name.push(suffix);
    name.into()
}

/// The name for `path` packed, where `suffix` is `.bpk` or `.bin`.
pub fn packed(path: &Path, suffix: &str) -> PathBuf {
    with(without(path, &["wav", "raw"]), suffix)
}

/// What the stream must say for `path` to come back: nothing, if [`unpacked`] would guess it.
pub fn ending(path: &Path, wrapper: Wrapper) -> Ending {
    let stream = packed(path, ".bpk");
    let gives_it = |&ending: &Ending| {
        unpacked(&stream, Wrapper { ending, ..wrapper }).as_os_str().eq_ignore_ascii_case(path)
    };
    Ending::ALL.into_iter().find(gives_it).unwrap_or(Ending::Usual)
}

/// The name that the stream at `path` was packed from.
pub fn unpacked(path: &Path, wrapper: Wrapper) -> PathBuf {
    let (stem, extensions) = (without(path, &["bpk"]), wrapper.extensions());
    let is_whole = stem != path
        && (wrapper.kind == Kind::Raw && stem.extension().is_some()
            || has_extension(&stem, extensions));
    match wrapper.ending {
        Ending::Wav => with(stem, ".wav"),
        Ending::Raw => with(stem, ".raw"),
        Ending::Nothing if stem != path => stem,
        _ if wrapper.kind.is_wav() => as_wav(path, wrapper),
        _ if is_whole => stem,
        _ => with(stem, &format!(".{}", extensions[0])),
    }
}

/// The name for the audio of the stream at `path` as a WAV file.
pub fn as_wav(path: &Path, wrapper: Wrapper) -> PathBuf {
    with(without(&without(path, &["bpk"]), wrapper.extensions()), ".wav")
}

/// The name for a wave of the song at `path`. Only letters, digits and a few signs of the wave's own
/// name are kept, so it is one harmless name on any system.
pub fn wave(path: &Path, wave: &Wave) -> PathBuf {
    let owner = wave.instrument.map_or(String::new(), |instrument| format!("-i{instrument:02}"));
    let mut name = format!("{owner}-{:02}", wave.slot);
    let is_kept = |letter: char| letter.is_alphanumeric() || "-+#".contains(letter);
    let words =
        Vec::from_iter(wave.name.split(|letter| !is_kept(letter)).filter(|word| !word.is_empty()));
    if !words.is_empty() {
        let words = words.join("_");
        name.push('-');
        name.extend(
            words
                .char_indices()
                .take_while(|(at, _)| *at < LONGEST_WAVE_NAME)
                .map(|(_, letter)| letter),
        );
    }
    with(without(path, &["kt", "ki"]), &(name + ".wav"))
}
