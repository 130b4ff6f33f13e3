//! The cases that have a target, as an SVG bar chart on a logarithmic scale.

use super::results::{Results, rounded};

const LEFT: f64 = 210.0;
const WIDTH: f64 = 480.0;
const TOP: usize = 62;
const ROW: usize = 15;

/// The scale runs from 0.005 to 5.
fn x(ratio: f64) -> f64 {
    LEFT + WIDTH * ((ratio / 0.005).log10() / 3.0).clamp(0.0, 1.0)
}

pub fn draw(results: &Results) -> String {
    let rows: Vec<_> = results
        .rows()
        .into_iter()
        .filter(|row| row.case.target.is_some())
        .collect();
    let (bottom, even) = (TOP + rows.len() * ROW, x(1.0));
    let mut parts = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 760 {}" font-family="sans-serif" font-size="11">"#, bottom + 10),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        r#"<text x="10" y="18" font-size="13" font-weight="bold">Our time ÷ the baseline's (left is faster)</text>"#.to_owned(),
        r#"<text x="10" y="34">The black tick is the target. Blue meets it and orange does not.</text>"#.to_owned(),
    ];
    for ratio in [0.01, 0.03, 0.1, 0.3, 1.0, 3.0] {
        let at = x(ratio);
        parts.push(format!(r##"<path d="M{at:.0} {TOP}V{bottom}" stroke="#ccc"/><text x="{at:.0}" y="{}" text-anchor="middle">{ratio}</text>"##, TOP - 5));
    }
    for (number, row) in rows.iter().enumerate() {
        let (top, ratio) = (TOP + number * ROW + 2, row.ratio[1]);
        let (start, length, text) = (
            x(ratio).min(even),
            (x(ratio) - even).abs().max(1.0),
            top + 9,
        );
        let (colour, target) = (
            if row.misses() { "#e08214" } else { "#4393c3" },
            x(row.case.target.unwrap_or(1.0)),
        );
        parts.push(format!(
            r#"<text x="10" y="{text}">{}</text><text x="70" y="{text}">{}</text><rect x="{start:.1}" y="{top}" width="{length:.1}" height="10" fill="{colour}"/><path d="M{target:.1} {}v12" stroke="black" stroke-width="2"/><text x="745" y="{text}" text-anchor="end">{}</text>"#,
            row.place, row.case.name, top - 1, rounded(ratio)
        ));
    }
    parts.join("\n") + "\n</svg>\n"
}
