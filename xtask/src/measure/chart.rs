//! The main cases as an SVG chart: bars to the left of the middle are faster than the baseline.

use super::results::{Results, rounded};

const CASES: [&str; 9] = [
    "get",
    "add",
    "to_list",
    "sum",
    "limiter by key",
    "metrics increment",
    "export of 10,000 series",
    "histogram record",
    "Bloom query",
];
/// Colours from Okabe and Ito's palette, which colour-blind readers can tell apart.
const PLACES: [(&str, &str); 3] = [
    ("BEAM", "#d55e00"),
    ("Node 26", "#009e73"),
    ("Rust", "#0072b2"),
];
const BAR: usize = 13;

/// A tenfold difference is 170 pixels.
fn x(ratio: f64) -> f64 {
    560.0 + 170.0 * ratio.clamp(0.005, 8.0).log10()
}

pub fn draw(results: &Results) -> String {
    let (even, mut parts, mut top) = (x(1.0), Vec::new(), 70);
    for case in CASES {
        parts.push(format!(
            r#"<text x="10" y="{}" font-size="13">{case}</text>"#,
            top + 11
        ));
        for (place, colour) in PLACES {
            let Some(row) = results.row(place, case) else {
                continue;
            };
            let ratio = row.ratio[1];
            let (start, length) = (x(ratio).min(even), (x(ratio) - even).abs().max(1.0));
            let (label, anchor) = if ratio > 1.0 {
                (start + length + 4.0, "start")
            } else {
                (start - 4.0, "end")
            };
            parts.push(format!(
                r#"<rect x="{start:.1}" y="{top}" width="{length:.1}" height="{}" fill="{colour}"/><text x="{label:.1}" y="{}" text-anchor="{anchor}">{place} {}</text>"#,
                BAR - 2, top + 10, rounded(ratio)
            ));
            top += BAR;
        }
        top += BAR;
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 {top}" font-family="sans-serif" font-size="11">
<rect width="100%" height="100%" fill="white"/>
<text x="10" y="24" font-size="15" font-weight="bold">Our time ÷ that of the built-in or a peer, on a logarithmic scale</text>
<text x="{even}" y="54" font-size="13" text-anchor="middle">← faster  |  slower →</text>
<path d="M{even} 60V{}" stroke="black"/>
{}
</svg>
"#,
        top - BAR / 2,
        parts.join("\n")
    )
}
