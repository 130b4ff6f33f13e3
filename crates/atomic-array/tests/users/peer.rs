//! Another process, which a test steers one command at a time.

use std::fs::File;
use std::io::{BufRead, BufReader, Lines, Write, stdin};
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdin, Command, Stdio, exit};

use atomic_array::metrics::{self, Registry};
use atomic_array::{AtomicArray, OpenError};

/// The user and group that a peer of a root process becomes.
pub const NOBODY: u32 = 65534;

pub struct Peer {
    pub child: Child,
    commands: ChildStdin,
    replies: Lines<BufReader<ChildStderr>>,
}

impl Peer {
    /// Starts a process that works on the file at `path`, and has not opened it yet.
    pub fn start(path: &Path) -> Self {
        let mut child = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "peer::serve", "--ignored", "--nocapture"])
            .env("AARRAY_PEER", path)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut peer = Self {
            commands: child.stdin.take().unwrap(),
            replies: BufReader::new(child.stderr.take().unwrap()).lines(),
            child,
        };
        peer.run("close");
        peer
    }

    /// Starts a process, and has it run these commands.
    pub fn after(path: &Path, commands: &[&str]) -> Self {
        let mut peer = Self::start(path);
        commands.iter().for_each(|command| peer.run(command));
        peer
    }

    pub fn send(&mut self, command: &str) {
        let line = format!("{command}\n");
        self.commands.write_all(line.as_bytes()).unwrap();
    }

    pub fn reply(&mut self) -> String {
        self.replies.next().expect("the peer has ended").unwrap()
    }

    pub fn ask(&mut self, command: &str) -> String {
        self.send(command);
        self.reply()
    }

    #[track_caller]
    pub fn run(&mut self, command: &str) {
        assert_eq!(self.ask(command), "ok", "{command}");
    }
}

/// Kills the process. A daemon that it forked ends when its commands do.
impl Drop for Peer {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

pub fn is_root() -> bool {
    // SAFETY: the call has no preconditions.
    unsafe { libc::geteuid() == 0 }
}

#[test]
#[ignore = "the other tests run this as their peer process"]
fn serve() {
    let Some(path) = std::env::var_os("AARRAY_PEER") else {
        return;
    };
    let (path, mut state) = (Path::new(&path), State::default());
    for line in stdin().lines() {
        let line = line.unwrap();
        let (command, number) = line.split_once(' ').unwrap_or((&line, "0"));
        match state.perform(path, command, number.parse().unwrap()) {
            Ok(None) => eprintln!("ok"),
            Ok(Some(value)) => eprintln!("{value}"),
            Err(error) => eprintln!("{error}"),
        }
    }
    exit(0);
}

#[derive(Default)]
struct State {
    registries: Vec<Registry>,
    arrays: Vec<AtomicArray<u64>>,
    files: Vec<File>,
}

impl State {
    fn perform(
        &mut self,
        path: &Path,
        command: &str,
        number: u64,
    ) -> Result<Option<u64>, OpenError> {
        let hits = || {
            let registry = self.registries.last().unwrap();
            registry.counter("hits_total", "Hits.", &[]).unwrap()
        };
        match command {
            "open_file" => self.registries.push(Registry::open_file(path, number)?),
            "open_transient" => self
                .registries
                .push(Registry::open_transient(path, number)?),
            "open_array" => self.arrays.push(AtomicArray::open_existing(path)?),
            "clear" => return Ok(Some(metrics::raw::clear(path)?.into())),
            "add" => hits().increment(&[], number).unwrap(),
            "hits" => return Ok(Some(hits().value(&[]).unwrap())),
            "capacity" => return Ok(Some(self.registries.last().unwrap().capacity())),
            "close" => *self = Self::default(),
            "exit" => exit(0),
            "keep_restarting" => {
                for series in [10, 300, 50].into_iter().cycle() {
                    let registry = Registry::open_transient(path, series)?;
                    let hits = registry.counter("hits_total", "Hits.", &[]).unwrap();
                    hits.increment(&[], number).unwrap();
                }
            }
            "daemonize" => daemonize(),
            "give_up_root" => give_up_root(),
            "open_without_lock" => self.files.push(open_for_writing(path)),
            "hold_lease" => self.files.push(locks::lease(path)),
            "hold_exclusive_lock" => self.files.push(locks::exclusive(path)),
            "hold_name_locks" => self.files.push(locks::names(path.parent().unwrap())),
            _ => panic!("no such command: {command}"),
        }
        Ok(None)
    }
}

/// Forks, and lets the parent exit without freeing anything.
fn daemonize() {
    // SAFETY: the only other thread is the test harness's, which is waiting for this one.
    match unsafe { libc::fork() } {
        -1 => panic!("cannot fork"),
        0 => {}
        _ => exit(0),
    }
}

fn give_up_root() {
    // SAFETY: the calls have no preconditions.
    assert!(!is_root() || unsafe { libc::setgid(NOBODY) == 0 && libc::setuid(NOBODY) == 0 });
}

fn open_for_writing(path: &Path) -> File {
    File::options().read(true).write(true).open(path).unwrap()
}

/// The locks as docs/file-format.md specifies them, taken without the library.
#[cfg(all(target_os = "linux", not(atomic_array_generic_os)))]
mod locks {
    use std::os::fd::AsRawFd;

    use super::*;

    fn lock(file: File, kind: libc::c_int, start: libc::off_t, length: libc::off_t) -> File {
        // SAFETY: a lock is plain integers, for which zeros are valid.
        let mut lock: libc::flock = unsafe { std::mem::zeroed() };
        (lock.l_type, lock.l_start, lock.l_len) = (kind as _, start, length);
        // SAFETY: the descriptor is open, and the command takes a pointer to a lock.
        let status = unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &raw mut lock) };
        assert_eq!(status, 0);
        file
    }

    pub fn lease(path: &Path) -> File {
        lock(open_for_writing(path), libc::F_WRLCK, 12_345, 1)
    }

    pub fn exclusive(path: &Path) -> File {
        lock(open_for_writing(path), libc::F_WRLCK, 1 << 31, 1)
    }

    pub fn names(folder: &Path) -> File {
        lock(File::open(folder).unwrap(), libc::F_RDLCK, 0, 0)
    }
}

/// The locks as docs/file-format.md specifies them, taken without the library.
#[cfg(not(all(target_os = "linux", not(atomic_array_generic_os))))]
mod locks {
    use super::*;

    fn lock(file: File) -> File {
        file.lock().unwrap();
        file
    }

    pub fn lease(path: &Path) -> File {
        lock(File::create(path.with_added_extension("12345.lease")).unwrap())
    }

    pub fn exclusive(path: &Path) -> File {
        lock(open_for_writing(path))
    }

    pub fn names(folder: &Path) -> File {
        lock(File::open(folder).unwrap())
    }
}
