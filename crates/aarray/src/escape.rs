//! Text from a file or a pipe, made safe to print.

/// Whether a terminal would act on the character rather than show it. That covers control
/// characters, and the Unicode marks that reorder text or break a line.
fn is_unsafe(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Replaces each unsafe character with an escape in the style of JSON, such as `\u001b`.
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

/// Writes the text as a JSON string, with its quotes.
pub fn for_json(text: &str) -> String {
    format!(
        "\"{}\"",
        for_terminal(&text.replace('\\', r"\\").replace('"', "\\\""))
    )
}

/// Writes the text as a CSV field, which is quoted only if it has a comma or a quote.
pub fn for_csv(text: &str) -> String {
    match for_terminal(text) {
        safe if safe.contains([',', '"']) => format!("\"{}\"", safe.replace('"', "\"\"")),
        safe => safe,
    }
}
