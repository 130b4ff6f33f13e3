//! Files that must not open.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use anyhow::{Result, ensure};

use super::support::{obeying_permissions, sample};
use crate::check::Effort;
use crate::runner::Runner;
use crate::scratch::folder;

/// The contents, the size and signedness asked for, and the error.
fn contents(runner: &Runner) -> Vec<(Vec<u8>, &'static str, &'static str)> {
    let (foreign, sample) = (sample(!runner.is_big_endian), sample(runner.is_big_endian));
    let sample_with = |at: usize, byte| [&sample[..at], &[byte], &sample[at + 1..]].concat();
    vec![
        (vec![], "5 1", "empty"),
        (sample[..5].to_vec(), "5 1", "truncated"),
        (sample[..100].to_vec(), "5 1", "truncated"),
        (sample[..sample.len() - 1].to_vec(), "5 1", "truncated"),
        (b"name,count\n".repeat(1000), "5 1", "not_array_file"),
        (sample_with(16, 4), "5 1", "damaged_header"),
        (sample_with(100, 1), "5 1", "damaged_header"),
        (sample_with(8, 2), "5 1", "newer_version"),
        (foreign.to_vec(), "5 1", "foreign_byte_order"),
        (sample.to_vec(), "6 1", "size_mismatch"),
        (sample.to_vec(), "5 0", "signedness_mismatch"),
        (sample.to_vec(), "0 1", "invalid_size"),
        (sample.to_vec(), "4294967297 1", "size_too_large"),
    ]
}

pub fn bad_files(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let (conversation, path) = (runner.start_in(folder.path())?, |name| {
        folder.path().join(name)
    });
    for (bytes, asked, error) in contents(runner) {
        fs::write(path("0"), &bytes)?;
        let modified = fs::metadata(path("0"))?.modified()?;
        conversation.expect(&format!("open 0 {asked}"), &format!("error {error}"))?;
        // The rest are errors in what was asked for, and `read` asks for nothing.
        if bytes != sample(runner.is_big_endian) {
            conversation.expect("read 0", &format!("error {error}"))?;
        }
        let is_untouched =
            fs::read(path("0"))? == bytes && fs::metadata(path("0"))?.modified()? == modified;
        ensure!(is_untouched, "the file that gave {error} was touched");
    }
    fs::create_dir(path("1"))?;
    conversation.expect("open 1 5 1", "error is_directory")?;
    conversation.expect("read 1", "error is_directory")?;
    conversation.expect("read 3", "error not_found")?;
    conversation.expect("open_existing 3", "error not_found")?;
    ensure!(
        fs::read_dir(folder.path())?.count() == 2,
        "a failed open left a file behind"
    );
    conversation.finish()?;

    let astray = runner.start_in(&path("absent"))?;
    astray.expect("open 0 5 1", "error missing_folder")?;
    astray.expect("open_existing 0", "error missing_folder")?;
    astray.expect("read 0", "error missing_folder")?;
    astray.finish()
}

pub fn fifo(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let made = Command::new("mkfifo")
        .arg(folder.path().join("0"))
        .status()?;
    ensure!(made.success(), "mkfifo failed");
    let conversation = runner.start_in(folder.path())?;
    conversation.expect("open 0 5 1", "error not_regular_file")?;
    conversation.expect("read 0", "error not_regular_file")?;
    ensure!(
        fs::read_dir(folder.path())?.count() == 1,
        "a failed open left a file behind"
    );
    conversation.finish()
}

pub fn restrictions(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let (path, sample) = (folder.path().join("0"), sample(runner.is_big_endian));
    fs::write(&path, sample)?;
    fs::set_permissions(&path, Permissions::from_mode(0o400))?;
    // A limit on file size stands in for a full disk; both fail the reservation.
    // The size is the largest that a 32-bit platform has.
    let limited = obeying_permissions(&runner.after("trap '' XFSZ && ulimit -f 1048576"), &path)?;
    let conversation = limited.start_in(folder.path())?;
    conversation.expect("open 0 5 1", "error permission_denied")?;
    conversation.expect("open 1 134217728 1", "error no_space")?;
    fs::set_permissions(folder.path(), Permissions::from_mode(0o500))?;
    let in_read_only_folder = conversation.expect("open 2 5 1", "error permission_denied");
    fs::set_permissions(folder.path(), Permissions::from_mode(0o700))?;
    in_read_only_folder?;
    ensure!(
        fs::read(&path)? == sample && fs::read_dir(folder.path())?.count() == 1,
        "a refusal left a trace"
    );
    conversation.finish()
}

/// Counts a process's descriptors, except its sockets and Deno's caches. Deno opens those in the
/// background while a program runs, and the library opens neither.
fn count_descriptors(process: u32) -> Result<usize> {
    let mut count = 0;
    for entry in fs::read_dir(format!("/proc/{process}/fd"))? {
        let target = fs::read_link(entry?.path()).unwrap_or_default();
        let target = target.to_string_lossy();
        count += usize::from(!target.starts_with("socket:") && !target.contains("_cache_v"));
    }
    Ok(count)
}

pub fn no_descriptor_leaks(runner: &Runner, _: Effort) -> Result<()> {
    let (folder, contents) = (folder()?, contents(runner));
    for (file, (bytes, ..)) in contents.iter().enumerate() {
        fs::write(folder.path().join(file.to_string()), bytes)?;
    }
    let conversation = runner.start_in(folder.path())?;
    let descriptors = || count_descriptors(conversation.id());
    conversation.expect("open 0 5 1", "error empty")?;
    let before = descriptors()?;
    for (file, (_, asked, error)) in contents.iter().enumerate().cycle().take(2000) {
        conversation.expect(&format!("open {file} {asked}"), &format!("error {error}"))?;
    }
    ensure!(
        descriptors()? <= before,
        "{before} descriptors became {}",
        descriptors()?
    );
    conversation.finish()
}
