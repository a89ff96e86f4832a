//! Expands `*` and `?` in arguments, which Windows' shells leave to the program.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use bitpack_cli::kinds::others::{backup_number, is_side_file};
use glob::glob;

/// No name on Windows has a wildcard, so quotes make no difference.
pub fn is_pattern(path: &Path) -> bool {
    path.to_string_lossy().trim_start_matches(r"\\?\").contains(['*', '?'])
}

/// The files that `argument` stands for, or else itself.
pub fn expand(argument: OsString, takes_folders: bool) -> Vec<OsString> {
    let Some(pattern) =
        argument.to_str().filter(|text| !text.starts_with('-') && is_pattern(text.as_ref()))
    else {
        return vec![argument];
    };
    let mut found = BTreeSet::from_iter(matches(pattern));
    // As in cmd, `.*` or a dot at the end also stands for no extension. Most folders have none.
    let stem = pattern.strip_suffix(".*").or(pattern.strip_suffix('.'));
    if let Some(stem) =
        stem.filter(|stem| stem.ends_with(|it| it != '.' && !path::is_separator(it)))
    {
        let is_meant = |path: &PathBuf| {
            (pattern.ends_with('*') || path.extension().is_none())
                && (takes_folders || !path.is_dir())
        };
        found.extend(matches(stem).filter(is_meant));
    }
    // A Mac leaves `._kick.wav` beside `kick.wav`. Only a pattern that spells out such a name means it.
    found.retain(|path| !is_side_file(path) || is_side_file(pattern.as_ref()));
    found.retain(|path| backup_number(path).is_none());
    // A name must not pass for an option.
    let as_argument = |path: PathBuf| match path.to_string_lossy().starts_with('-') {
        true => Path::new(".").join(path).into(),
        false => path.into(),
    };
    if found.is_empty() { vec![argument] } else { found.into_iter().map(as_argument).collect() }
}

/// A folder that cannot be searched is among them, so that it fails.
fn matches(pattern: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let spelt_out = pattern.split_inclusive(['/', '\\', ':']).flat_map(|name| {
        // Windows itself finds a name that has no wildcard, in any case.
        let is_searched = name.contains(['*', '?', '[']);
        name.chars().map(move |letter| if is_searched { glob_for(letter) } else { letter.into() })
    });
    let paths = glob(&String::from_iter(spelt_out)).into_iter().flatten();
    paths.map(|path| path.unwrap_or_else(|error| error.path().into()))
}

fn glob_for(letter: char) -> String {
    let cases = [letter.to_lowercase().to_string(), letter.to_uppercase().to_string()];
    let others = cases.iter().filter_map(|case| case.parse::<char>().ok());
    let others = String::from_iter(others.filter(|&other| other != letter));
    // Brackets are no wildcard on Windows, and are common in the names of samples. glob's own way of
    // ignoring case knows only ASCII.
    if letter == '[' || !others.is_empty() { format!("[{letter}{others}]") } else { letter.into() }
}
