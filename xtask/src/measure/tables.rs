//! The results as Markdown: in full for the terminal, and in brief for the manual.

use super::cases::{Case, Group};
use super::results::{Results, Row, quartiles, rounded};

/// These cases are peaks in MiB. The others are times in nanoseconds.
const MEMORY: &str = "memory: ";

fn table(heading: Vec<String>, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rule = vec!["---".to_owned(); heading.len()];
    let lines = [heading, rule].into_iter().chain(rows);
    lines
        .map(|cells| format!("| {} |\n", cells.join(" | ")))
        .collect()
}

/// A table with a column for each place that has a value in it.
fn by_place(
    results: &Results,
    corner: &str,
    rows: &[(String, &str)],
    value: impl Fn(&str, &str) -> Option<String>,
) -> String {
    let mut places = results.places.clone();
    places.retain(|place| rows.iter().any(|(_, name)| value(place, name).is_some()));
    let heading = corner.split(" | ").chain(places.iter().copied());
    let row = |(label, name): &(String, &str)| {
        let cells = places
            .iter()
            .map(|place| value(place, name).unwrap_or_default());
        [label.clone()].into_iter().chain(cells).collect()
    };
    table(heading.map(str::to_owned).collect(), rows.iter().map(row))
}

const QUICK_NOTICE: &str = "
This was a quick run, which shows only that every benchmark works. Each figure comes from
one short sample and means nothing, so no case was judged against its target.
Run `cargo xtask bench` without `--quick` to measure.
";

/// Every case, with its spread and its target. A quick run judges no case, and says so.
pub fn full(results: &Results) -> String {
    let line = |row: Row| {
        let [low, ratio, high] = row.ratio.map(rounded);
        let target = match row.case.target {
            Some(target) if !results.is_quick && row.ratio[1] > target => {
                format!("{target} MISSED")
            }
            target => target.map(|target| target.to_string()).unwrap_or_default(),
        };
        let Case { name, baseline, .. } = row.case.clone();
        let ratio = format!("{ratio} ({low}–{high})");
        vec![
            row.place.to_owned(),
            name,
            baseline,
            rounded(row.ours),
            rounded(row.baseline),
            ratio,
            target,
        ]
    };
    let heading = [
        "Where",
        "Case",
        "Baseline",
        "Ours, ns or MiB",
        "Theirs",
        "Ratio (quartiles)",
        "Target",
    ];
    let rows = results.rows().into_iter().map(line);
    let notice = if results.is_quick { QUICK_NOTICE } else { "" };
    table(heading.map(str::to_owned).to_vec(), rows) + &figures(results) + notice
}

/// The median ratio of each case in a group.
fn ratios(results: &Results, group: &Group) -> String {
    let label = |case: &Case| format!("{} | {}", case.name, case.baseline);
    let rows: Vec<_> = group
        .cases
        .iter()
        .map(|case| (label(case), case.name.as_str()))
        .collect();
    let corner = format!("{} | Against", group.title);
    by_place(results, &corner, &rows, |place, name| {
        Some(rounded(results.row(place, name)?.ratio[1]))
    })
}

/// A table for each of `groups`, and then memory and start-up.
pub fn brief(results: &Results, groups: &[Group]) -> String {
    let times: Vec<_> = groups.iter().map(|group| ratios(results, group)).collect();
    let times = times.join("\n");

    let mut peaks: Vec<(String, &str)> = Vec::new();
    for Row { case, .. } in results.rows() {
        if let Some(name) = case.name.strip_prefix(MEMORY)
            && peaks.iter().all(|(_, seen)| *seen != case.name)
        {
            peaks.push((name.to_owned(), &case.name));
        }
    }
    let peaks = by_place(results, "Peak MiB: ours / bound", &peaks, |place, name| {
        let Row { ours, baseline, .. } = results.row(place, name)?;
        Some(format!("{ours:.0} / {baseline:.0}"))
    });
    format!("{times}\n{peaks}{}", figures(results))
}

fn figures(results: &Results) -> String {
    let rows: Vec<_> = results
        .figures
        .keys()
        .map(|name| (name.clone(), name.as_str()))
        .collect();
    let median = |place: &str, name: &str| {
        let samples = results.figures[name].get(place)?;
        Some(rounded(quartiles(samples.iter().copied())[1]))
    };
    let mut text = String::new();
    if !rows.is_empty() {
        text = format!(
            "\n{}",
            by_place(results, "Size and start-up", &rows, median)
        );
    }
    if let Some((binary, module)) = results.wasm_bytes {
        let [binary, module] = [binary, module].map(|bytes| bytes as f64 / 1e3);
        text +=
            &format!("\nThe arrays' wasm is {binary:.1} KB, or {module:.1} KB as JavaScript.\n");
    }
    text
}
