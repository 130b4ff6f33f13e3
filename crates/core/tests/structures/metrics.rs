use atomic_array_core::hash::xxh64;
use atomic_array_core::metrics::{DECLARATION, LABELS, Missing, Registry, Update};

use crate::support::{scaled, zeroed};

fn with_family(series: u64, labels: u64) -> (Registry<'static>, usize) {
    let registry =
        Registry::lay_over(zeroed(Registry::size_for(series).unwrap()), series, 1).unwrap();
    let family = registry
        .record(DECLARATION, &["a"][..], 2, Missing::Create)
        .unwrap();
    registry.cells().cell(family + LABELS).unwrap().set(labels);
    (registry, family)
}

#[test]
fn there_is_room_for_the_series_that_were_asked_for() {
    for labels in [1, 3, 20] {
        let (registry, family) = with_family(20_000, labels as u64);
        for number in 0..20_000 {
            let values = vec![format!("{number:00$}", 100 / labels); labels];
            assert!(
                registry
                    .series(family, &values[..], Missing::Create)
                    .is_ok()
            );
        }
    }
}

#[test]
fn the_shortest_series_fill_all_of_the_room_for_series() {
    let (registry, family) = with_family(20_000, 1);
    for number in 0.. {
        if registry
            .series(family, &[number.to_string()][..], Missing::Create)
            .is_err()
        {
            break;
        }
    }
    assert_eq!((registry.used(), registry.dropped()), (1.0, 1));
}

#[test]
fn nothing_panics_or_hangs_whatever_the_cells_hold() {
    for round in 0..scaled(300) {
        let mut draws = (0_u64..).map(|draw| xxh64(&draw.to_le_bytes(), round));
        let mut random = || draws.next().unwrap() >> (draws.next().unwrap() % 64);
        let cells = zeroed([0, 9, 16, 70, 500, 3136][round as usize % 6]);
        match round % 4 {
            0 => cells.fill(random()),
            1 => cells.fill(u64::MAX),
            _ => {
                cells.write((0..cells.size()).map(|_| if random() % 2 == 0 { 0 } else { random() }))
            }
        }
        let registry = Registry::reopen(cells);
        for turn in 0..50 {
            let (family, values) = (random() as usize, [turn.to_string()]);
            _ = registry.record(random(), &values[..], random() as usize, Missing::Create);
            let found = registry.series(family, &values[..turn % 2], Missing::Create);
            let update = Update::from_code(turn as u64 % 4).unwrap();
            registry.update(family, found.unwrap_or(random() as usize), update, random());
            _ = registry.record_at(random() as usize);
            _ = registry.remove_series(found.unwrap_or(random() as usize));
        }
        assert!(registry.records().count() <= cells.size() / 8);
        registry.copy_into(zeroed(cells.size()));
        registry.repair();
    }
}
