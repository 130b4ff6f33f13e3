//! What the adapters and the command use of a registry, and what a copy does to one. The
//! conformance suite covers the rest.

use atomic_array::AtomicArray;
use atomic_array::metrics::raw::{Export, Merged, NameClash, Removal, clear, find_declaration};
use atomic_array::metrics::{MetricsError, Registry};
use atomic_array::raw::core::metrics::Registry as View;
use atomic_array::raw::{RawArray, Reader, families, write_family};

fn with_view<T>(registry: &Registry, call: impl FnOnce(View<'_>) -> T) -> T {
    call(View::reopen(RawArray::from(registry.array()).cells()))
}

/// Enough series for many runs, made in an order that is not the export's.
fn large() -> Registry {
    let registry = Registry::new(5000).unwrap();
    let hits = registry
        .decimal_counter("hits", "", &["n", "odd"], 2)
        .unwrap();
    let bounds = Vec::from_iter(0..256);
    let sizes = registry
        .distribution("sizes", "", &["n"], &bounds, 1)
        .unwrap();
    for number in 0..3000_u64 {
        let value = format!("{}\"é", number * 7919 % 3001);
        let odd = (number % 2).to_string();
        hits.increment(&[&value, &odd], number).unwrap();
        if number % 1000 == 1 {
            sizes.observe(&[&value.repeat(500)], 100).unwrap();
        }
    }
    registry
}

#[test]
fn an_export_in_short_steps_is_the_whole_export() {
    let registry = large();
    let (mut export, mut parts, mut is_done) = (Export::default(), Vec::new(), false);
    while !is_done {
        let mut part = String::new();
        is_done = with_view(&registry, |view| export.step(view, &mut part)).unwrap();
        assert!(part.len() < 24_000 && (part.is_empty() || part.ends_with('\n')));
        parts.push(part);
    }
    let steps_of_reading = parts.iter().take_while(|part| part.is_empty()).count();
    assert!(steps_of_reading > 10);
    let mut inspected = String::new();
    for family in with_view(&registry, families) {
        write_family(&mut inspected, &family).unwrap();
    }
    assert!(parts.concat() == inspected && registry.to_prometheus() == inspected);
    assert_eq!(inspected.lines().count(), 4 + 3000 + 3 * 259);
}

#[test]
fn a_removal_goes_in_steps() {
    let registry = large();
    let mut removal = Removal::new([(&b"odd"[..], &b"1"[..])]);
    let mut steps = (1..).map(|step| (step, with_view(&registry, |view| removal.step(view))));
    let (steps, removed) = steps.find(|(_, removed)| removed.is_some()).unwrap();
    assert!(steps > 10 && removed == Some(1500));
    assert!(!registry.to_prometheus().contains("odd=\"1\""));
}

#[test]
fn one_declaration_is_found_by_its_name() {
    let registry = large();
    let find = |name| with_view(&registry, |view| find_declaration(view, name));
    assert_eq!(find("hits").unwrap().labels, ["n", "odd"]);
    assert_eq!([find("sizes_sum"), find("other")], [None, None]);
}

#[test]
fn registries_whose_samples_would_share_a_name_are_not_merged() {
    let with = |name, is_distribution| {
        let registry = Registry::new(1).unwrap();
        match is_distribution {
            true => _ = registry.distribution(name, "", &[], &[], 0).unwrap(),
            false => _ = registry.gauge(name, "", &[]).unwrap(),
        }
        registry
    };
    for (one, other, clash) in [
        (with("jobs", false), with("jobs", false), Some("jobs")),
        (
            with("jobs", true),
            with("jobs_count", false),
            Some("jobs_count"),
        ),
        (with("jobs", true), with("jobs_sum", true), Some("jobs_sum")),
        (with("jobs", false), with("jobs_bucket", false), None),
    ] {
        for [first, second] in [[&one, &other], [&other, &one]] {
            let mut merged = Merged::default();
            with_view(first, |view| merged.add_registry(view, "a")).unwrap();
            let added = with_view(second, |view| merged.add_registry(view, "b"));
            assert_eq!(
                added.err(),
                clash.map(|name| NameClash { name: name.into() })
            );
        }
    }
}

#[test]
fn a_merge_labels_the_dropped_updates_by_file() {
    let mut merged = Merged::default();
    for (file, dropped) in [("b", 2), ("healthy", 0), ("a", 1)] {
        with_view(&Registry::new(1).unwrap(), |view| {
            (0..dropped).for_each(|_| view.count_dropped());
            merged.add_registry(view, file).unwrap();
        });
    }
    let [family] = &merged.into_families()[..] else {
        panic!("there must be one family");
    };
    let series = family.series.iter().map(|it| (&*it.labels, it.value));
    assert!(series.eq([("file=\"a\"", 1), ("file=\"b\"", 2)]));
}

#[test]
fn a_copy_frees_the_room_of_removed_series() {
    let folder = tempfile::tempdir().unwrap();
    let [full, copy] = ["full", "copy"].map(|name| folder.path().join(name));
    let declare = |registry: &Registry, name| registry.counter(name, "", &["n"]).unwrap();
    let registry = Registry::open_file(&full, 10).unwrap();
    // The second declaration follows series that are removed, so it moves in the copy.
    for name in ["old", "new"] {
        for number in 0..25 {
            let added = declare(&registry, name).increment(&[&number.to_string()], number);
            added.unwrap();
        }
    }
    assert_eq!(registry.remove(&[("__name__", "old")]), 25);
    let refused = declare(&registry, "new").increment(&["more"], 1);
    assert_eq!(refused, Err(MetricsError::RegistryFull));

    Reader::open(&full).unwrap().copy_to(&copy, false).unwrap();
    let copied = Registry::open_file(&copy, 10).unwrap();
    assert_eq!(copied.to_prometheus(), registry.to_prometheus());
    assert_eq!([registry.share_in_use(), copied.share_in_use()], [1.0, 0.5]);
    assert_eq!(declare(&copied, "new").value(&["24"]), Ok(24));
    declare(&copied, "new").increment(&["more"], 1).unwrap();
}

#[test]
fn only_a_registry_that_nobody_has_open_is_cleared() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("metrics.aarray");
    let registry = Registry::open_file(&path, 7).unwrap();
    registry.gauge("jobs", "", &[]).unwrap();
    assert!(!clear(&path).unwrap());
    assert!(registry.to_prometheus().ends_with("jobs 0\n"));
    drop(registry);
    assert!(clear(&path).unwrap());
    assert_eq!(Registry::open_file(&path, 7).unwrap().to_prometheus(), "");

    let plain = folder.path().join("plain.aarray");
    AtomicArray::<u64>::open(&plain, 4)
        .unwrap()
        .set(0, 5)
        .unwrap();
    assert!(clear(&plain).is_err());
    assert_eq!(AtomicArray::<u64>::read(&plain).unwrap().get(0), Ok(5));
}

/// The stored sample was written before cell 10 counted the room that series take.
#[cfg(target_endian = "little")]
#[test]
fn a_file_of_layout_1_keeps_room_for_declarations_too() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("metrics.aarray");
    let sample = "/../conformance/cases/metrics-1.aarray";
    std::fs::copy(env!("CARGO_MANIFEST_DIR").to_owned() + sample, &path).unwrap();
    let registry = Registry::open_file(&path, 1).unwrap();
    // The sample's labelled series take 32 cells, of the 40 that a capacity of 1 allows.
    assert_eq!(registry.share_in_use(), 0.8);
    for number in 0..60 {
        registry.gauge(&format!("g{number}"), "", &[]).unwrap();
    }
}

/// The values have long common prefixes, and differ at every distance from the start.
#[test]
fn an_export_is_sorted_wherever_two_series_differ() {
    let registry = Registry::new(2000).unwrap();
    let hits = registry.counter("hits", "", &["a"]).unwrap();
    for length in (0..40).rev() {
        for end in ["z", "", "\0", "\0\0", "!", "\"", "é", "a"] {
            hits.increment(&[&("m".repeat(length) + end)], 1).unwrap();
        }
    }
    let text = registry.to_prometheus();
    let series = Vec::from_iter(text.lines().filter(|line| !line.starts_with('#')));
    assert_eq!(series.len(), 320);
    assert!(series.is_sorted());
}
