//! `info`, `analyze`, and the manual.

use serde_json::json;

use super::*;

#[test]
fn info() {
    let folder = Folder::with(&[("a.wav", &plain_wav(2, 16, &noise(160_000)))]);
    folder.ok("pack a.wav");
    let size = folder.read("a.bpk").len();
    let expected = json!({
        "file": "a.bpk", "channels": 2, "bits": 16, "sample_rate": 8000, "frames": 40_000,
        "format_version": 1, "chunks": 2, "metadata_bytes": 0, "pcm_bytes": 160_000,
        "packed_bytes": size, "unpacks_to": "wav", "unpacked_bytes": 160_044,
    });
    assert_eq!(folder.json("info a.bpk --json"), expected);
    assert_eq!(folder.json("info a.bpk a.bpk --json"), json!([expected, expected]));
    let out = folder.ok("info a.bpk");
    assert!(out.contains("stereo, 16-bit, 8000 Hz, 40000 frames (5.000 s)"), "{out}");
    assert!(out.contains(&format!("{size} bytes, 100.0% of the PCM")), "{out}");
}

#[test]
fn analyze_gives_the_articles_figures_for_quiet_noise() {
    let audio: Vec<u8> = noise(100_000).into_iter().flat_map(|low| [low, 0]).collect();
    let folder = Folder::with(&[("a.wav", &plain_wav(1, 16, &audio))]);
    let out = folder.ok("analyze a.wav");
    let lines: Vec<&str> = out.lines().collect();
    for (line, ratio) in lines[3..7].iter().zip(["50.0%", "100.0%", "50.0%", "55.9%"]) {
        assert!(
            line.contains(ratio) && line.contains("best") == line.contains("0 no coding"),
            "{out}"
        );
    }
    assert_eq!(lines[17], "      8  zeros    0.00");
    assert_eq!(lines[18], format!("      7  literal  1.00  {}", "█".repeat(40)));

    folder.ok("pack a.wav");
    let report = &folder.json("analyze --json a.wav")[0];
    assert_eq!(report["chunked"]["bytes"], folder.read("a.bpk").len());
    assert_eq!(report["classic"]["best_flags"], 0);
    assert_eq!(report["classic"]["options"][0]["bits"], 800_032);
    assert_eq!(
        report["classic"]["planes"][7],
        json!({"plane": 7, "kind": "literal", "bits": 100_002})
    );
}

#[test]
fn analyze_takes_every_shape_of_audio() {
    let one_silent: Vec<u8> = noise(1000).into_iter().flat_map(|byte| [byte, 128]).collect();
    let files = [plain_wav(2, 8, &one_silent), plain_wav(1, 24, &noise(30)), plain_wav(1, 16, &[])];
    let folder = Folder::with(&[("a", &files[0]), ("b", &files[1]), ("c", &files[2])]);
    assert!(!folder.ok("analyze a b c").contains("NaN"));
    let reports: serde_json::Value =
        serde_json::from_str(&folder.run(1, "analyze --json a b missing c").0).unwrap();
    assert_eq!(
        reports[0]["classic"]["planes"][9],
        json!({"plane": 9, "kind": "mixed", "bits": 1004})
    );
    assert!(reports[1]["classic"].is_null() && reports[2]["chunked"]["ratio"].is_null());
}

#[test]
fn the_man_page_is_fresh_and_completions_know_the_options() {
    let folder = Folder::with(&[]);
    let fresh = folder.ok("man") == include_str!("../../../../docs/bitpack.1");
    assert!(fresh, "run `cargo run -p bitpack-cli man > docs/bitpack.1`");
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.ok(&format!("completions {shell}")).contains("salvage"));
    }
}
