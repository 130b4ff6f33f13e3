//! The command among other users and processes, and under limits.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::process::{Command, Stdio};

use atomic_array::metrics::Registry;
use atomic_array::{Bloom, Limiter, Rate};

use crate::support::{Folder, finish, lines_of};

#[test]
fn a_replaced_file_keeps_its_owner_its_permissions_and_its_links() {
    let folder = Folder::new();
    folder.array(1, &[7_u64]);
    let (target, link) = (folder.path("b"), folder.path("link"));
    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, Permissions::from_mode(0o640)).unwrap();
    // Only root may give a file away.
    _ = chown(&target, Some(65534), Some(65533));
    symlink("b", &link).unwrap();
    let access = || {
        target
            .metadata()
            .map(|file| (file.uid(), file.gid(), file.mode()))
            .unwrap()
    };
    let before = access();
    folder.prints("copy --force a link");
    assert_eq!(folder.prints("show b --csv"), "cell,value\n0,7\n");
    assert!(link.is_symlink());
    assert_eq!(access(), before);
}

#[test]
fn a_file_in_use_is_not_replaced() {
    let folder = Folder::new();
    let array = folder.array(1, &[7_u64]);
    folder.prints("copy a backup");
    array.set(0, 8).unwrap();
    let message = "a: a process has it open, and would stay on the old file; stop that first";
    folder.fails("copy --force backup a", message);
    assert_eq!(folder.prints("show a --csv"), "cell,value\n0,8\n");

    // A daemon that has closed its descriptors holds no lock.
    let unlocked = File::options().write(true).open(folder.path("backup"));
    let message = message.replacen('a', "backup", 1);
    folder.fails("copy --force a backup", &message);
    drop(unlocked);
}

#[test]
fn a_file_that_is_cut_short_meanwhile_is_an_error() {
    let folder = Folder::new();
    let array = folder.array::<u64>(100_000, &[]);
    for (command, lines) in [("show a", 10), ("watch a --interval 0.2", 2)] {
        let file = File::options().write(true).open(folder.path("a")).unwrap();
        let length = file.metadata().unwrap().len();
        let mut child = folder.start(command);
        let mut output = lines_of(&mut child);
        output.next().unwrap();
        array.fill(7);
        // The pipe is full by now, so the command is stopped among the cells.
        output.nth(lines).unwrap();
        file.set_len(4096).unwrap();
        output.for_each(drop);
        let (status, _, errors) = finish(child);
        assert!(status == 1 && errors.contains("cut short"), "{errors}");
        file.set_len(length).unwrap();
    }
}

/// The most memory that the command has used by the time it prints.
fn peak_kib(folder: &Folder, command: &str) -> u64 {
    let mut child = folder.start(command);
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    let peak = status.split_once("VmHWM:").unwrap().1;
    peak.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_large_structure_is_summarised_in_little_memory() {
    let rate = Rate {
        limit: 1,
        per_milliseconds: 1000,
        burst: 1,
    };
    let folders = [Folder::new(), Folder::new()];
    let array = folders[0].array::<u64>(Limiter::size_for(2_000_000, rate).unwrap(), &[]);
    Limiter::lay_over(&array, 2_000_000, rate).unwrap();
    let array = folders[1].array::<u64>(Bloom::size_for(30_000_000, 0.01).unwrap(), &[]);
    Bloom::lay_over(&array, 30_000_000, 0.01).unwrap();
    for folder in &folders {
        assert!(peak_kib(folder, "show a --range 0..50000") < 16 << 10);
    }
}

/// Runs the command with 8 MiB for its heap. A file that it maps to write does not count.
fn in_little_memory(folder: &Folder, arguments: &str) -> (i32, String, String) {
    let script = format!(r#"ulimit -d 8192 && exec "$0" {arguments}"#);
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_aarray")]);
    shell.current_dir(&folder.0).stdout(Stdio::piped());
    finish(shell.stderr(Stdio::piped()).spawn().unwrap())
}

#[test]
fn too_little_memory_is_an_error() {
    let folder = Folder::new();
    folder.array::<u64>(2_000_000, &[]);
    let message = "aarray: there is not enough memory\n";
    assert_eq!(
        in_little_memory(&folder, "watch a --count 1"),
        (1, String::new(), message.into())
    );
}

#[test]
fn an_update_does_not_load_the_other_series() {
    let folder = Folder::new();
    let registry = Registry::open_file(folder.path("m"), 25_000).unwrap();
    let hits = registry.counter("hits_total", "Hits.", &["n"]).unwrap();
    (0..60_000).for_each(|number| hits.increment(&[&number.to_string()], 1).unwrap());
    let ended = in_little_memory(&folder, "update m hits_total n=7 --increment 1");
    assert_eq!(ended, (0, "2\n".into(), String::new()));
}
