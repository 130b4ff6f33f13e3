//! `read`, as a monitor uses it.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use anyhow::{Result, ensure};

use super::support::{obeying_permissions, start_on_file};
use crate::check::Effort;
use crate::runner::Runner;
use crate::scratch::folder;

pub fn a_private_copy(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let writer = start_on_file(runner, folder.path())?;
    let monitor = runner.start_in(folder.path())?;
    writer.expect("add 3 7", "ok")?;
    let contents = || fs::read(folder.path().join("0"));
    let before = contents()?;
    monitor.expect("read 0", "ok")?;
    monitor.expect("add 0 1", "ok")?;
    ensure!(contents()? == before, "the file changed");
    writer.expect("add 3 1", "ok")?;
    monitor.expect("to_list", "ok 1 0 0 7")?;
    monitor.expect("read 0", "ok")?;
    monitor.expect("to_list", "ok 0 0 0 8")?;
    monitor.finish()
}

pub fn least_permission(runner: &Runner, _: Effort) -> Result<()> {
    let folder = folder()?;
    let writer = start_on_file(runner, folder.path())?;
    let path = folder.path().join("0");
    writer.expect("add 3 7", "ok")?;
    let monitor = obeying_permissions(runner, &path)?.start_in(folder.path())?;
    fs::set_permissions(&path, Permissions::from_mode(0o200))?;
    monitor.expect("read 0", "error permission_denied")?;
    fs::set_permissions(&path, Permissions::from_mode(0o400))?;
    monitor.expect("open_existing 0", "error permission_denied")?;
    monitor.expect("read 0", "ok")?;
    monitor.expect("to_list", "ok 0 0 0 7")?;
    monitor.finish()
}
