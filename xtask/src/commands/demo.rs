//! `cargo xtask demo`: counts a file's bytes on each runtime and compares the
//! counts, and then has the BEAM, Node and C serve under one limit, which `aarray` changes.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xtask::adapter::{Adapter, Selection};
use xtask::build::{counters, generated, servers};
use xtask::project::Project;
use xtask::steps;

pub fn run(project: &Project, selection: Selection, file: Option<PathBuf>) -> Result<()> {
    let file = file.unwrap_or_else(|| project.path("README.md"));
    let unreadable = || format!("cannot read {}", file.display());
    // The workers read at offsets, which a pipe or a folder does not have.
    ensure!(
        file.metadata().with_context(unreadable)?.is_file(),
        "{}: it is not a regular file",
        unreadable()
    );
    let mut source = File::open(&file).with_context(unreadable)?;
    // Each program must see the same bytes, even if the file is being written.
    let mut snapshot = tempfile::NamedTempFile::new()?;
    io::copy(&mut source, &mut snapshot).with_context(unreadable)?;

    generated::refresh(project, selection)?;
    let all = [Adapter::Nif, Adapter::Wasm, Adapter::C]
        .into_iter()
        .filter(|&adapter| selection.has(adapter));
    let adapters: Vec<_> = all
        .chain(selection.0.filter(|&only| only == Adapter::Rust))
        .collect();
    steps::run(steps::lanes(), &adapters, |project, &adapter| {
        counters::build(project, adapter, snapshot.path()).map(drop)
    })?;
    let results = steps::run(1, adapters, |project, adapter| {
        counters::count(project, adapter, snapshot.path())
    })?;
    for result in &results {
        let top = ranking(&result.counts)
            .first()
            .map_or("none".to_owned(), |&(byte, count)| {
                format!("{} x {count}", label(byte))
            });
        let counters::Count {
            runtime,
            engine,
            milliseconds,
            counts,
        } = result;
        let total: u64 = counts.iter().sum();
        println!("{runtime:<5} {engine:<7} {total} bytes, most frequent {top}, {milliseconds} ms");
    }
    for result in &results {
        ensure!(
            result.counts == results[0].counts,
            "{} and {} counted differently",
            results[0].runtime,
            result.runtime
        );
    }
    print_histogram(&ranking(&results[0].counts));
    if servers::ADAPTERS.into_iter().all(|it| selection.has(it)) {
        print!("\n{}", servers::story(project)?);
    }
    Ok(())
}

/// The bytes that occur, most frequent first.
fn ranking(counts: &[u64]) -> Vec<(u8, u64)> {
    let mut ranking: Vec<_> = (0..=u8::MAX)
        .zip(counts.iter().copied())
        .filter(|&(_, count)| count > 0)
        .collect();
    ranking.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    ranking
}

/// Shows a byte in hexadecimal, and as a character too if it is printable.
fn label(byte: u8) -> String {
    if byte == b' ' || byte.is_ascii_graphic() {
        format!("0x{byte:02x} '{}'", char::from(byte))
    } else {
        format!("0x{byte:02x}")
    }
}

/// Prints a bar for each of the eight most frequent bytes.
fn print_histogram(ranking: &[(u8, u64)]) {
    for (rank, &(byte, count)) in ranking.iter().take(8).enumerate() {
        let bar = "#".repeat((count * 40).div_ceil(ranking[0].1) as usize);
        println!(
            "{}{:<8} {bar:<40} {count}",
            if rank == 0 { "\n" } else { "" },
            label(byte)
        );
    }
}
