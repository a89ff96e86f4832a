//! Folders of other projects' files, as they are published, and the figures that we keep for them.

use std::path::PathBuf;

use super::*;

pub struct Source {
    /// What names the folder. `None` for c_tests/saved, which is ours.
    variable: Option<&'static str>,
    extensions: &'static [&'static str],
    figures: &'static str,
}

macro_rules! source {
    ($variable:expr, $extensions:expr, $table:literal) => {{
        let figures = include_str!(concat!("../../../../c_tests/figures/", $table));
        Source { variable: $variable, extensions: &$extensions, figures }
    }};
}

pub const SONGS: Source = source!(Some("BITPACK_SONGS"), ["kt", "ki"], "klystrack.tsv");
pub const PLUS_SONGS: Source =
    source!(Some("BITPACK_PLUS_SONGS"), ["kt", "ki"], "klystrack-plus.tsv");
pub const SAVED_SONGS: Source = source!(None, ["kt", "ki"], "saved.tsv");
pub const WAVS: Source = source!(Some("BITPACK_WAVS"), ["wav"], "hound.tsv");
pub const IFFS: Source = source!(Some("BITPACK_IFFS"), ["8svx"], "hmsl.tsv");

pub struct Published {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// Its rows, less the key and the name. `None` for a file that we do not know.
    pub figures: Option<Vec<&'static str>>,
}

impl Source {
    /// The files of its kind under the folder, or none if `test` is to skip.
    pub fn files(&self, test: &str) -> Vec<Published> {
        let ours = concat!(env!("CARGO_MANIFEST_DIR"), "/../../c_tests/saved");
        let source = self.variable.unwrap_or(ours);
        let Some(folder) = self.variable.map_or(Some(ours.into()), env::var_os) else {
            skip(test, &format!("{source} is not set"));
            return Vec::new();
        };
        let rows = self.figures.lines().filter(|line| !line.starts_with('#'));
        let rows = Vec::from_iter(rows.map(|line| line.split_once('\t').unwrap()));
        let (mut files, mut keys) = (Vec::new(), Vec::new());
        for entry in walkdir::WalkDir::new(&folder).sort_by_file_name() {
            let path = entry.unwrap().into_path();
            let extension = path.extension().unwrap_or_default();
            if self.extensions.iter().any(|own| extension.eq_ignore_ascii_case(own)) {
                let bytes = fs::read(&path).unwrap();
                let key = format!("{}-{:08x}", bytes.len(), crc32fast::hash(&bytes));
                let own = Vec::from_iter(rows.iter().filter(|(own, _)| *own == key));
                let figures = own.iter().filter_map(|(_, row)| Some(row.split_once('\t')?.1));
                let figures = (!own.is_empty()).then(|| figures.collect());
                files.push(Published { path, bytes, figures });
                keys.push(key);
            }
        }
        let missing = rows.iter().filter(|(key, _)| !keys.iter().any(|seen| seen == key)).count();
        assert!(
            missing < rows.len(),
            "{source}: no file under {folder:?} is one of those in c_tests/figures; see docs/testing.md"
        );
        if missing > 0 {
            skip(test, &format!("{source} lacks some files"));
        }
        files
    }
}

#[test]
fn a_file_is_known_by_its_bytes_and_a_folder_by_its_files() {
    let run = |files: &[(&str, &[u8])]| {
        let folder = Folder::with(files);
        let mut test = Command::new(env::current_exe().unwrap());
        test.arg("amiga_files_from_other_programs").env("BITPACK_IFFS", folder.0.path());
        test.env_remove("BITPACK_NO_SKIPS").output().unwrap()
    };
    let Some(known) = IFFS.files("a_file_is_known").into_iter().find(|file| file.figures.is_some())
    else {
        return;
    };
    let mut changed = known.bytes.clone();
    changed[100] ^= 1;
    let others: [(&str, &[u8]); 2] = [("README", b"text"), ("changed.8svx", &changed)];
    assert!(run(&[others[0], others[1], ("x/renamed.8SVX", &known.bytes)]).status.success());
    assert!(text(&run(&others).stdout).contains("no file under"));
}
