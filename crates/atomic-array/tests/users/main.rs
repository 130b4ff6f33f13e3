//! Who counts as a user of a file, and what the first user does, among real processes.
//!
//! The tests themselves only read the registries. A process that another test starts would
//! inherit a writer's descriptor until its `exec`, and be a user for that moment.

#![cfg(all(unix, target_pointer_width = "64"))]

mod peer;

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::Duration;

use atomic_array::AtomicArray;
use atomic_array::metrics::Registry;
use atomic_array::raw::Reader;
use peer::{NOBODY, Peer, is_root};
use tempfile::TempDir;

/// A registry for 100 series that nobody has open, whose counter stands at 1,000.
fn abandoned_registry() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("metrics");
    Peer::after(&path, &["open_file 100", "add 1000", "close"]);
    (folder, path)
}

/// As [`abandoned_registry`], with a hard link that forces a fresh start to work in place.
fn abandoned_linked_registry() -> (TempDir, PathBuf) {
    let (folder, path) = abandoned_registry();
    fs::hard_link(&path, folder.path().join("link")).unwrap();
    (folder, path)
}

const BOTH_WAYS: [fn() -> (TempDir, PathBuf); 2] = [abandoned_registry, abandoned_linked_registry];

/// The hits and the capacity that a new process finds when it asks for 20 series.
fn found_by_starter(path: &Path) -> [String; 2] {
    let mut starter = Peer::after(path, &["open_transient 20"]);
    let found = [starter.ask("hits"), starter.ask("capacity")];
    starter.run("close");
    found
}

const FRESH: [&str; 2] = ["0", "20"];
const JOINED: [&str; 2] = ["1000", "100"];

fn names_in(folder: &TempDir) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn owner_and_mode(path: &Path) -> (u32, u32, u32) {
    let found = path.metadata().unwrap();
    (found.uid(), found.gid(), found.mode())
}

/// `AARRAY_SCALE` multiplies the repetitions.
fn rounds(usual: u64) -> u64 {
    usual * std::env::var("AARRAY_SCALE").map_or(1, |scale| scale.parse().unwrap())
}

#[test]
fn a_starter_joins_a_user_and_starts_afresh_once_it_is_killed() {
    for abandoned in BOTH_WAYS {
        for opening in ["open_file 100", "open_array"] {
            let (_folder, path) = abandoned();
            let user = Peer::after(&path, &[opening]);
            assert_eq!(found_by_starter(&path), JOINED);
            drop(user);
            assert_eq!(found_by_starter(&path), FRESH);
        }
    }
}

#[test]
fn a_fresh_start_can_grow_and_shrink_a_registry() {
    for abandoned in BOTH_WAYS {
        let (_folder, path) = abandoned();
        for series in [5000, 1, 100] {
            let mut peer = Peer::after(&path, &[&format!("open_transient {series}")]);
            let copy = AtomicArray::<u64>::read(&path).unwrap();
            assert_eq!(Ok(copy.size()), Registry::size_for(series));
            assert_eq!(Registry::open(&copy).unwrap().to_prometheus(), "");
            peer.run("add 7");
            assert_eq!(peer.ask("hits"), "7");
        }
    }
}

#[test]
fn a_handle_in_the_same_process_is_a_user() {
    let (_folder, path) = abandoned_registry();
    let mut peer = Peer::after(&path, &["open_transient 20", "add 5", "open_transient 30"]);
    assert_eq!([peer.ask("hits"), peer.ask("capacity")], ["5", "20"]);
    assert_eq!(peer.ask("clear"), "0");
    peer.run("close");
    peer.run("open_transient 30");
    assert_eq!([peer.ask("hits"), peer.ask("capacity")], ["0", "30"]);
}

#[test]
fn a_daemon_whose_parent_has_exited_is_a_user() {
    let (folder, path) = abandoned_registry();
    let mut daemon = Peer::after(&path, &["open_file 100", "daemonize"]);
    assert!(daemon.child.wait().unwrap().success());
    assert_eq!(found_by_starter(&path), JOINED);

    let backup = folder.path().join("backup");
    Reader::open(&path)
        .unwrap()
        .copy_to(&backup, false)
        .unwrap();
    let refusal = Reader::open(&backup).unwrap().copy_to(&path, true);
    assert!(format!("{refusal:?}").contains("a process has it open"));

    daemon.run("close");
    assert_eq!(found_by_starter(&path), FRESH);
}

#[test]
fn a_process_that_holds_only_a_lease_is_a_user() {
    let (_folder, path) = abandoned_registry();
    // Linux tells only root and the file's owner about descriptors, so this starter needs the lease.
    set_mode(path.parent().unwrap(), 0o777);
    set_mode(&path, 0o666);
    let _user = Peer::after(&path, &["hold_lease"]);
    let mut starter = Peer::after(&path, &["give_up_root", "open_transient 20"]);
    assert_eq!(starter.ask("hits"), "1000");
}

#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
#[test]
fn a_process_that_holds_only_a_descriptor_is_a_user() {
    let (_folder, path) = abandoned_registry();
    let _user = Peer::after(&path, &["open_without_lock"]);
    assert_eq!(found_by_starter(&path), JOINED);
}

#[test]
fn racing_starters_share_one_empty_registry_whoever_is_killed() {
    const SURVIVORS: usize = 4;
    for abandoned in BOTH_WAYS {
        let (_folder, path) = abandoned();
        let mut survivors = [(); SURVIVORS].map(|()| Peer::start(&path));
        for round in 0..rounds(12) {
            if round % 4 == 3 && path.metadata().unwrap().nlink() == 1 {
                fs::remove_file(&path).unwrap();
            }
            let mut victims = [(); 2].map(|()| Peer::start(&path));
            for (number, peer) in victims.iter_mut().chain(&mut survivors).enumerate() {
                peer.send(&format!("open_transient {}", 10 + number));
            }
            survivors.iter_mut().for_each(|peer| peer.send("add 1"));
            sleep(Duration::from_micros(round * 337 % 4000));
            drop(victims);
            for peer in &mut survivors {
                assert_eq!([peer.reply(), peer.reply()], ["ok", "ok"]);
            }
            for peer in &mut survivors {
                assert_eq!(peer.ask("hits"), SURVIVORS.to_string(), "round {round}");
            }
            survivors.iter_mut().for_each(|peer| peer.run("close"));
        }
    }
}

#[test]
fn a_starter_that_is_killed_leaves_nothing_that_the_next_one_minds() {
    for abandoned in BOTH_WAYS {
        let (folder, path) = abandoned();
        let before = names_in(&folder);
        for round in 0..rounds(15) {
            let mut victim = Peer::start(&path);
            victim.send("keep_restarting 1");
            sleep(Duration::from_micros(round * 1237 % 15_000));
            drop(victim);
            assert_eq!(found_by_starter(&path), FRESH);
            assert_eq!(names_in(&folder), before);
        }
    }
}

#[test]
fn a_starter_takes_over_from_one_that_is_killed_while_it_waits() {
    let (_folder, path) = abandoned_registry();
    let first = Peer::after(&path, &["hold_exclusive_lock"]);
    let mut second = Peer::start(&path);
    second.send("open_transient 20");
    sleep(Duration::from_millis(100));
    let capacity =
        || Registry::open(&AtomicArray::<u64>::read(&path).unwrap()).map(|it| it.capacity());
    assert_eq!(capacity(), Ok(100));
    drop(first);
    assert_eq!((second.reply(), capacity()), ("ok".into(), Ok(20)));
}

#[test]
fn a_stopped_holder_of_the_name_lock_keeps_nobody_out() {
    let (_folder, path) = abandoned_registry();
    let _stopped = Peer::after(&path, &["hold_name_locks"]);
    assert_eq!(found_by_starter(&path), FRESH);
}

#[test]
fn a_file_that_is_no_registry_is_never_emptied() {
    let (_folder, path) = abandoned_registry();
    let registry = fs::read(&path).unwrap();
    let with_identity = |identity: u64| {
        let mut bytes = registry.clone();
        bytes[4096..4104].copy_from_slice(&identity.to_ne_bytes());
        bytes
    };
    let plain_array = with_identity(7);
    let array_that_starts_with_zero = with_identity(0);
    let histogram = with_identity(0x4141_5252_0002_0001);
    let later_layout = with_identity(0x4141_5252_0004_00ff);
    let (text, empty) = (b"notes".to_vec(), vec![]);
    let mut peer = Peer::start(&path);
    for bytes in [
        plain_array,
        array_that_starts_with_zero,
        histogram,
        later_layout,
        text,
        empty,
    ] {
        fs::write(&path, &bytes).unwrap();
        for command in ["open_transient 100", "open_transient 20", "clear"] {
            let reply = peer.ask(command);
            assert!(!["ok", "0", "1"].contains(&&*reply), "{command}: {reply}");
            assert!(fs::read(&path).unwrap() == bytes, "{command}");
        }
    }
}

#[test]
fn a_fresh_start_keeps_the_owner_the_permissions_and_a_symbolic_link() {
    let (folder, path) = abandoned_registry();
    set_mode(&path, 0o640);
    if is_root() {
        chown(&path, Some(1234), Some(5678)).unwrap();
    }
    let (before, link) = (owner_and_mode(&path), folder.path().join("link"));
    symlink("metrics", &link).unwrap();
    assert_eq!(found_by_starter(&link), FRESH);
    assert_eq!((owner_and_mode(&path), link.is_symlink()), (before, true));
}

#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
#[test]
fn a_fresh_start_keeps_an_access_control_list() {
    use rustix::fs::{XattrFlags, getxattr, setxattr};
    const NAME: &str = "system.posix_acl_access";
    // Version 2, and then each entry's tag, rights and id. This process's group may read.
    let (_folder, path) = abandoned_registry();
    let (group, none) = (path.metadata().unwrap().gid(), u32::MAX);
    let entries = [
        (1, 6, none),
        (4, 0, none),
        (8, 4, group),
        (16, 4, none),
        (32, 0, none),
    ];
    let words = entries
        .into_iter()
        .flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
    let list = Vec::from_iter([2].into_iter().chain(words).flat_map(u32::to_le_bytes));
    setxattr(&path, NAME, &list, XattrFlags::empty()).unwrap();

    assert_eq!(found_by_starter(&path), FRESH);
    let mut found = [0; 100];
    let length = getxattr(&path, NAME, &mut found).unwrap();
    assert_eq!(found[..length], list);
}

#[test]
fn a_user_who_cannot_replace_the_file_still_starts_afresh() {
    // In the first folder only the owner is the obstacle, and only for a test that runs as root.
    for folder_mode in [0o777, 0o555] {
        let (folder, path) = abandoned_registry();
        set_mode(&path, 0o660);
        if is_root() {
            chown(&path, Some(1234), Some(NOBODY)).unwrap();
        }
        set_mode(folder.path(), folder_mode);
        let before = owner_and_mode(&path);
        let mut member = Peer::after(&path, &["give_up_root", "open_transient 2000"]);
        let found = [member.ask("hits"), member.ask("capacity")];
        member.run("close");
        set_mode(folder.path(), 0o700);
        assert_eq!(found, ["0", "2000"]);
        assert_eq!(owner_and_mode(&path), before);
        assert_eq!(names_in(&folder), ["metrics"]);
    }
}

#[test]
fn a_reader_neither_prevents_a_fresh_start_nor_is_harmed() {
    for abandoned in BOTH_WAYS {
        let (_folder, path) = abandoned();
        let reader = Reader::open(&path).unwrap();
        let view = reader.view(reader.size()).unwrap();
        assert_eq!(found_by_starter(&path), FRESH);
        // A file that had shrunk would end this process here.
        assert_eq!(
            view.cells()
                .values()
                .filter(|&value| value == u64::MAX)
                .count(),
            0
        );
    }
}

#[test]
fn a_reader_always_finds_a_whole_registry_between_fresh_starts() {
    let (_folder, path) = abandoned_registry();
    let mut starter = Peer::start(&path);
    starter.send("keep_restarting 1000");
    let mut capacities = std::collections::BTreeSet::new();
    while capacities.len() < 3 {
        let registry = Registry::open(&AtomicArray::<u64>::read(&path).unwrap()).unwrap();
        let text = registry.to_prometheus();
        let sample = text.lines().find(|line| !line.starts_with('#'));
        assert!(
            matches!(sample, None | Some("hits_total 0" | "hits_total 1000")),
            "{text}"
        );
        capacities.insert(registry.capacity());
        assert!(starter.child.try_wait().unwrap().is_none());
    }
}

#[test]
fn a_registry_is_cleared_only_when_it_has_no_user() {
    let (_folder, path) = abandoned_registry();
    let mut user = Peer::after(&path, &["open_file 100"]);
    let mut operator = Peer::start(&path);
    assert_eq!([operator.ask("clear"), user.ask("hits")], ["0", "1000"]);
    user.run("close");
    assert_eq!(operator.ask("clear"), "1");
    user.run("open_file 100");
    assert_eq!(user.ask("hits"), "0");
}

#[test]
fn a_process_that_exits_without_freeing_leaves_no_other_file() {
    let (folder, path) = abandoned_registry();
    let mut peer = Peer::after(&path, &["open_array"]);
    peer.send("exit");
    assert!(peer.child.wait().unwrap().success());
    assert_eq!(names_in(&folder), ["metrics"]);
}

#[test]
fn the_next_user_removes_what_a_killed_process_left_and_nothing_else() {
    let (folder, path) = abandoned_registry();
    fs::write(folder.path().join("metrics.7.lease"), "not ours").unwrap();
    fs::write(folder.path().join("other.8.lease"), "").unwrap();
    let _living = Peer::after(&path, &["open_array"]);
    let before = names_in(&folder);
    drop(Peer::after(&path, &["open_array"]));
    Peer::after(&path, &["open_array", "close"]);
    assert_eq!(names_in(&folder), before);
    assert!(before.contains(&"metrics.7.lease".into()) && before.contains(&"other.8.lease".into()));
}
