//! Shows users' text so that a terminal or a shell takes it as nothing more.

use std::path::Path;

/// Whether a terminal would obey `letter` instead of showing it.
pub fn is_control(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters spelt out.
pub fn printable(text: &str) -> String {
    let spell = |letter: char| {
        if is_control(letter) { letter.escape_default().to_string() } else { letter.into() }
    };
    text.chars().map(spell).collect()
}

pub fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// `path` as one word of a command, which no program takes for an option or an address.
pub fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_misleading =
        path.is_relative() && text != "-" && (text.starts_with('-') || text.contains(':'));
    let lead = if is_misleading { "./" } else { "" };
    if text.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-+:".contains(letter)) {
        format!("{lead}{text}")
    } else if cfg!(windows) {
        format!("\"{lead}{}\"", printable(&text))
    } else if path.to_str().is_none() || text.contains(is_control) {
        format!("$'{lead}{}'", path.as_os_str().as_encoded_bytes().escape_ascii())
    } else {
        format!("'{lead}{}'", text.replace('\'', r"'\''"))
    }
}
