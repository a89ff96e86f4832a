//! What outputs are called.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use bitpack_cli::kinds::Kind;
use bitpack_cli::pcm::Encoding;
use bitpack_cli::song::Wave;
use bitpack_cli::wrapper::{Ending, Wrapper};

use super::spelling::fold;

/// The extensions that packing takes off.
const REPLACED: [&str; 2] = ["wav", "raw"];
const SONGS: [&str; 2] = ["kt", "ki"];
/// The most bytes of a wave's name that go into a file's.
const LONGEST_WAVE_NAME: usize = 64;

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|one| own.eq_ignore_ascii_case(one)))
}

/// What a file's name says that it holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    Audio,
    Stream,
    Song,
    /// Anything else, which only `--raw` reads. No name says this.
    Other,
}

pub fn claim(path: &Path) -> Option<Claim> {
    let own = path.extension()?;
    let is_among = |extensions: &[&str]| extensions.iter().any(|one| own.eq_ignore_ascii_case(one));
    let mut audio = Kind::ALL.iter().flat_map(|kind| Encoding::ALL.map(kind.extensions));
    match own {
        _ if is_among(&["bpk"]) => Some(Claim::Stream),
        _ if is_among(&SONGS) => Some(Claim::Song),
        _ => audio.any(is_among).then_some(Claim::Audio),
    }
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
pub fn packed(path: &Path, keep_name: bool, suffix: &str) -> PathBuf {
    with(if keep_name { path.into() } else { without(path, &REPLACED) }, suffix)
}

/// What names the `.bpk` file of an input.
pub fn stream(keep_name: bool) -> impl Fn(&Path) -> PathBuf + Copy {
    move |path| packed(path, keep_name, ".bpk")
}

/// `wrapper`, with what the stream must say for `path` to come back: nothing, if [`unpacked`] would guess it.
pub fn recorded(path: &Path, keep_name: bool, wrapper: Wrapper) -> Wrapper {
    let stream = stream(keep_name)(path);
    let taken_off = path.extension().filter(|_| !keep_name && has_extension(path, &REPLACED));
    let letters = taken_off.unwrap_or_default().as_encoded_bytes().iter().rev();
    let capitals = letters.fold(0, |all, letter| all << 1 | u8::from(letter.is_ascii_uppercase()));
    let choices = Ending::ALL.map(|ending| Wrapper { ending, capitals, ..wrapper });
    choices.into_iter().find(|&it| unpacked(&stream, it) == path).unwrap_or(choices[0])
}

/// The same for any two inputs whose outputs may have one name on some disk: the start of the file's
/// name, up to where a command may take something off or add it.
pub fn family(path: &Path, is_song: bool) -> String {
    let name = fold(path.file_name().unwrap_or_default().as_ref());
    let mut name = PathBuf::from(name.split(|sign| is_song && sign == '-').next().unwrap_or(&name));
    while has_extension(&name, &["bin"]) || claim(&name).is_some() {
        name.set_extension("");
    }
    fold(&name)
}

/// The name that the stream at `path` was packed from.
pub fn unpacked(path: &Path, wrapper: Wrapper) -> PathBuf {
    let (stem, extensions) = (without(path, &["bpk"]), wrapper.extensions());
    let is_whole = stem != path
        && (wrapper.kind == Kind::RAW && stem.extension().is_some()
            || has_extension(&stem, extensions));
    let name = match wrapper.ending {
        Ending::Wav => with(stem, ".wav"),
        Ending::Raw => with(stem, ".raw"),
        Ending::Nothing if stem != path => return stem,
        _ if wrapper.kind.is_wav() => as_wav(path, wrapper),
        _ if is_whole => return stem,
        _ => with(stem, &format!(".{}", extensions[0])),
    };
    let letters = name.extension().and_then(OsStr::to_str).unwrap_or_default().char_indices();
    let is_capital = |at: usize| wrapper.capitals >> at & 1 == 1;
    let letters = letters.map(|(at, it)| if is_capital(at) { it.to_ascii_uppercase() } else { it });
    name.with_extension(String::from_iter(letters))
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
    with(without(path, &SONGS), &(name + ".wav"))
}
