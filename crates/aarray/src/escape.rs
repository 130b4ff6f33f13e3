//! Text from a file or a pipe, made safe to print.

/// What a terminal would act on: controls, and the marks that reorder or break a line.
fn is_unsafe(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The escapes are JSON's.
pub fn for_terminal(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if is_unsafe(letter) {
            safe += &format!("\\u{:04x}", u32::from(letter));
        } else {
            safe.push(letter);
        }
    }
    safe
}

pub fn for_json(text: &str) -> String {
    format!(
        "\"{}\"",
        for_terminal(&text.replace('\\', r"\\").replace('"', "\\\""))
    )
}

pub fn for_csv(text: &str) -> String {
    match for_terminal(text) {
        safe if safe.contains([',', '"']) => format!("\"{}\"", safe.replace('"', "\"\"")),
        safe => safe,
    }
}
