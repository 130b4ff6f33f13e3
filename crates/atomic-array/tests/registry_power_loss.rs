//! A power loss costs a registry only what was written since its last flush.
//!
//! Each test takes images of a registry's file as it grows. It then builds a file whose
//! pages come from different images, as a disk may hold after a power loss, and starts again.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use atomic_array::AtomicArray;
use atomic_array::metrics::Registry;
use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use tempfile::TempDir;

const PAGE: usize = 4096;
const CAPACITY: u64 = 300;
/// The first round is flushed, and the others are not.
const ROUNDS: usize = 4;

/// Declares this round's families, and updates each of their series once.
fn work(registry: &Registry, round: usize) {
    let bounds = Vec::from_iter(-20..20);
    let help = "Long enough to cross the end of a page. ".repeat(12);
    let (hits, waits) = (format!("hits_{round}"), format!("waits_{round}"));
    let hits = registry.counter(&hits, &help, &["n"]).unwrap();
    let waits = registry.distribution(&waits, &help, &["n"], &bounds, 1);
    let (waits, shared) = (waits.unwrap(), registry.counter("shared", "", &["n"]));
    let shared = shared.unwrap();
    for number in 0..12 {
        // The key of one series is longer than a page.
        let value = format!("{round}-{number}").repeat(if number == 5 { 1300 } else { 5 });
        hits.increment(&[&value], 1).unwrap();
        shared
            .increment(&[&format!("{round}-{number}")], 1)
            .unwrap();
        waits.observe(&[&format!("{}", number % 4)], 3).unwrap();
    }
}

/// The export's samples. No series may be there twice.
fn samples(registry: &Registry) -> BTreeMap<String, f64> {
    let mut samples = BTreeMap::new();
    let text = registry.to_prometheus();
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let (series, value) = line.rsplit_once(' ').unwrap();
        let earlier = samples.insert(series.to_owned(), value.parse().unwrap());
        assert_eq!(earlier, None, "{series:.80} is exported twice");
    }
    samples
}

struct History {
    path: PathBuf,
    /// The file after each round.
    images: Vec<Vec<u8>>,
    /// The samples at the flush, and when the power was lost.
    flushed: BTreeMap<String, f64>,
    latest: BTreeMap<String, f64>,
    _folder: TempDir,
}

impl History {
    fn record() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("metrics.aarray");
        let registry = Registry::open_file(&path, CAPACITY).unwrap();
        let (mut images, mut flushed) = (Vec::new(), None);
        for round in 0..ROUNDS {
            work(&registry, round);
            flushed.get_or_insert_with(|| samples(&registry));
            images.push(fs::read(&path).unwrap());
            work(&registry, 0);
        }
        images.push(fs::read(&path).unwrap());
        Self {
            path,
            images,
            flushed: flushed.unwrap(),
            latest: samples(&registry),
            _folder: folder,
        }
    }

    /// The pages that were written after the flush.
    fn changed_pages(&self) -> Vec<usize> {
        let pages = self.images[0]
            .chunks(PAGE)
            .zip(self.images[ROUNDS].chunks(PAGE));
        let changed = pages.enumerate().filter(|(_, (old, new))| old != new);
        changed.map(|(page, _)| page).collect()
    }

    /// Writes the latest image, with each of these pages taken from an earlier image.
    fn lose(&self, pages: &[(usize, usize)]) {
        let mut file = self.images[ROUNDS].clone();
        for &(page, image) in pages {
            let range = page * PAGE..(page + 1) * PAGE;
            file[range.clone()].copy_from_slice(&self.images[image][range]);
        }
        fs::write(&self.path, file).unwrap();
    }

    /// Fails unless the flushed counts are there, nothing is invented, and every update works.
    fn check(&self, registry: &Registry, pages: &[(usize, usize)]) {
        let found = samples(registry);
        for (series, flushed) in &self.flushed {
            let is_kept = found.get(series) >= Some(flushed);
            assert!(is_kept, "{pages:?} cost a flushed count of {series:.80}");
        }
        for (series, value) in &found {
            let is_true = self.latest.get(series) >= Some(value);
            assert!(is_true, "{pages:?} invented a count of {series:.80}");
        }
        // Going backwards puts new records where others were before the loss.
        let work_backwards = |registry: &Registry| {
            (0..ROUNDS).rev().for_each(|round| work(registry, round));
            samples(registry)
        };
        let added = work_backwards(&Registry::new(CAPACITY).unwrap());
        let (once, twice) = (work_backwards(registry), work_backwards(registry));
        assert!(once.keys().eq(added.keys()), "{pages:?} hid a series");
        for (series, added) in added {
            // A series that the loss had hidden may come back with its counts from before it.
            let (least, most) = match found.get(&series) {
                Some(&value) => (value, value),
                None => (0.0, self.latest[&series]),
            };
            let is_counted = (least - 0.01..most + 0.01).contains(&(once[&series] - added))
                && (twice[&series] - once[&series] - added).abs() < 0.01;
            assert!(is_counted, "{pages:?} spoiled the updates of {series:.80}");
        }
    }

    fn survives(&self, pages: &[(usize, usize)]) {
        self.lose(pages);
        self.check(&Registry::open_file(&self.path, CAPACITY).unwrap(), pages);
    }
}

#[test]
fn any_one_page_may_be_lost() {
    let history = History::record();
    let pages = history.changed_pages();
    assert!(pages.len() >= 16, "only {pages:?} changed");
    for page in pages {
        history.survives(&[(page, 0)]);
    }
}

#[test]
fn any_set_of_pages_may_be_of_any_age() {
    let history = History::record();
    for seed in 0..40 {
        let mut rng = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut pages = Vec::new();
        for page in history.changed_pages() {
            if rng.random_ratio(1 + u32::from(seed % 6), 8) {
                pages.push((page, rng.random_range(0..ROUNDS)));
            }
        }
        history.survives(&pages);
    }
}

/// The negative control of the tests above. A private copy of a file is not repaired.
#[test]
#[should_panic = "[("]
fn a_lost_page_breaks_a_registry_that_is_not_repaired() {
    let history = History::record();
    // The first pages that changed hold the header and the flushed series.
    let pages = [(history.changed_pages()[6], 0)];
    history.lose(&pages);
    let bytes = &fs::read(&history.path).unwrap()[PAGE..];
    let (cells, _) = bytes.as_chunks();
    let cells = Vec::from_iter(cells.iter().copied().map(u64::from_ne_bytes));
    let array = AtomicArray::from_slice(&cells[..Registry::size_for(CAPACITY).unwrap()]).unwrap();
    history.check(&Registry::open(&array).unwrap(), &pages);
}

fn cells(path: &Path) -> Vec<u64> {
    AtomicArray::<u64>::read(path).unwrap().to_vec()
}

#[test]
fn a_healthy_file_is_left_as_it_is() {
    let history = History::record();
    let registry = Registry::open_file(&history.path, CAPACITY).unwrap();
    assert_eq!(registry.remove(&[("n", "1")]), ROUNDS);
    drop(registry);
    let before = cells(&history.path);
    Registry::open_file(&history.path, CAPACITY).unwrap();
    assert!(cells(&history.path) == before);
}

/// A process that is killed while it repairs has made only the first of its writes.
#[test]
fn a_repair_that_was_cut_short_is_finished_by_the_next() {
    let history = History::record();
    let pages = [(history.changed_pages()[6], 0)];
    history.lose(&pages);
    let damaged = fs::read(&history.path).unwrap();
    Registry::open_file(&history.path, CAPACITY).unwrap();
    let (repaired, expected) = (fs::read(&history.path).unwrap(), cells(&history.path));
    for cut in history
        .changed_pages()
        .into_iter()
        .map(|page| page * PAGE + 800)
    {
        fs::write(&history.path, [&repaired[..cut], &damaged[cut..]].concat()).unwrap();
        Registry::open_file(&history.path, CAPACITY).unwrap();
        assert!(cells(&history.path) == expected, "cut at byte {cut}");
    }
}

/// Changes cells of a closed registry as a lost page would, and gives the repaired cells.
fn repaired_after(
    declare: impl Fn(&Registry),
    damage: impl Fn(&AtomicArray<u64>),
) -> [Vec<u64>; 2] {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("metrics.aarray");
    let registry = Registry::open_file(&path, 1).unwrap();
    declare(&registry);
    let healthy = registry.array().to_vec();
    damage(&registry.array());
    assert!(registry.array().to_vec() != healthy);
    drop(registry);
    [
        healthy,
        Registry::open_file(&path, 1).unwrap().array().to_vec(),
    ]
}

/// A page can be written to the disk in the middle of a declaration.
#[test]
fn a_declaration_gets_back_its_bounds_and_the_names_of_its_parts() {
    let declare = |registry: &Registry| {
        let declared = registry.distribution("d", "", &["a", "b"], &[i64::MIN, -5, 70], 0);
        declared.unwrap();
    };
    // The declaration at cell 16 has five values and takes 24 cells. Three names follow.
    let damage = |array: &AtomicArray<u64>| {
        for index in (17..22).chain([41, 49, 57]) {
            assert_ne!(array.exchange(index, 0).unwrap(), 0);
        }
    };
    let [healthy, repaired] = repaired_after(declare, damage);
    assert!(healthy == repaired);
}

#[test]
fn a_file_gets_back_its_move_to_layout_2() {
    let with_decimals = |registry: &Registry| _ = registry.decimal_gauge("g", "", &[], 2);
    let with_removal = |registry: &Registry| {
        registry.gauge("g", "", &[]).unwrap();
        registry.remove(&[("__name__", "g")]);
    };
    for declare in [with_decimals, with_removal] {
        let [healthy, repaired] = repaired_after(declare, |array| array.subtract(0, 1).unwrap());
        assert!(healthy == repaired);
    }
}

/// Only Linux says which boot it is.
#[cfg(target_os = "linux")]
#[test]
fn a_plain_open_checks_a_large_registry_once_for_each_boot() {
    use atomic_array::raw::core::metrics::LAST_REPAIR;
    const END: usize = 8;
    const LARGE: u64 = 22_000;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("metrics.aarray");
    let open = || AtomicArray::<u64>::open_existing(&path).unwrap();
    // A file that was made in this boot counts as checked, so the wrong end stays.
    let created = Registry::open_file(&path, LARGE).unwrap();
    created.array().set(END, 8).unwrap();
    drop(created);
    assert_eq!(open().get(END), Ok(8));

    open().add(LAST_REPAIR, 1).unwrap();
    assert_eq!(open().exchange(END, 8), Ok(0));
    let registry = Registry::open_file(&path, LARGE).unwrap();
    assert_eq!(registry.array().get(END), Ok(0));
}
