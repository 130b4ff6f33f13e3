//! Keeping the library's descriptors safe in a Unix program that closes its standard streams,
//! or forks.

use std::cell::Cell;
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{io, mem, process};

use super::checked_file::CheckedFile;

/// The lowest descriptor after those of the standard streams.
const FIRST_FREE: libc::c_int = 3;

/// How many forks lie between this process and the one that first used the library.
static GENERATION: AtomicUsize = AtomicUsize::new(0);

/// The only mutex that a forked child goes on using. The fork handlers hold it across the
/// `fork`, so it is never copied while another thread has it.
static DESCRIPTORS: Mutex<Descriptors> = Mutex::new(Descriptors {
    openers: 0,
    placeholders: Vec::new(),
    unshared: Vec::new(),
});

struct Descriptors {
    /// How many threads are in [`open`].
    openers: usize,
    /// Descriptors that fill the numbers of closed standard streams while any thread is opening
    /// a file.
    placeholders: Vec<CheckedFile>,
    /// The files that a forked child must reopen or close.
    unshared: Vec<Arc<UnsharedFile>>,
}

type Locked = MutexGuard<'static, Descriptors>;

thread_local! {
    /// The guard of [`DESCRIPTORS`] during a `fork`. It has no destructor, so that a thread can
    /// fork even while its thread-local values are being destroyed.
    static HELD_OVER_FORK: Cell<Option<mem::ManuallyDrop<Locked>>> = const { Cell::new(None) };
}

fn lock() -> Locked {
    register_fork_handlers();
    DESCRIPTORS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Registers the fork handlers, if no thread has yet.
///
/// `Once` would not do, because a child could inherit it locked. So threads that race here may
/// each register the handlers, which do their work once for each `fork` however often they run.
#[inline]
fn register_fork_handlers() {
    static IS_REGISTERED: AtomicBool = AtomicBool::new(false);

    extern "C" fn before() {
        let held = HELD_OVER_FORK.take().map(mem::ManuallyDrop::into_inner);
        let held =
            held.unwrap_or_else(|| DESCRIPTORS.lock().unwrap_or_else(PoisonError::into_inner));
        HELD_OVER_FORK.set(Some(mem::ManuallyDrop::new(held)));
    }
    extern "C" fn in_parent() {
        drop(HELD_OVER_FORK.take().map(mem::ManuallyDrop::into_inner));
    }
    extern "C" fn in_child() {
        if let Some(mut held) = HELD_OVER_FORK.take().map(mem::ManuallyDrop::into_inner) {
            GENERATION.fetch_add(1, SeqCst);
            held.openers = 0;
            held.placeholders.clear();
            held.unshared
                .iter()
                .for_each(|entry| entry.detach_from_parent());
        }
    }

    if !IS_REGISTERED.load(SeqCst) {
        // SAFETY: the handlers neither allocate nor unwind, and the C library
        // forgets them if this library is unloaded.
        if unsafe { libc::pthread_atfork(Some(before), Some(in_parent), Some(in_child)) } == 0 {
            IS_REGISTERED.store(true, SeqCst);
        }
    }
}

/// A number that is greater in a forked child than it was in the parent.
#[inline]
pub fn generation() -> usize {
    register_fork_handlers();
    GENERATION.load(SeqCst)
}

/// Runs `opener` so that its file never gets descriptor 0, 1 or 2, where a stray `printf` would
/// overwrite it. Moving the descriptor afterwards would leave a moment for another thread to
/// print, so the numbers of closed streams are filled while `opener` runs.
pub fn open(opener: impl FnOnce() -> io::Result<File>) -> io::Result<File> {
    lock().begin_opening();
    let file = opener();
    lock().end_opening();
    above_streams(file?)
}

impl Descriptors {
    fn begin_opening(&mut self) {
        self.openers += 1;
        // SAFETY: asking for a descriptor's flags has no effect, open or not.
        let is_closed = |stream| unsafe { libc::fcntl(stream, libc::F_GETFD) } == -1;
        for _ in (0..FIRST_FREE).filter(|&stream| is_closed(stream)) {
            // A folder makes a good placeholder, because writing to it fails as writing to a
            // closed stream does.
            self.placeholders
                .extend(File::open("/").and_then(CheckedFile::new));
        }
    }

    fn end_opening(&mut self) {
        self.openers = self.openers.saturating_sub(1);
        if self.openers == 0 {
            self.placeholders.clear();
        }
    }
}

/// Moves a file off a standard stream's number. It can still get one if the stream could not be
/// filled, or was closed in the meantime.
fn above_streams(file: File) -> io::Result<File> {
    if file.as_raw_fd() < FIRST_FREE {
        // The standard library's duplicates start at 3.
        file.try_clone()
    } else {
        Ok(file)
    }
}

/// A function that opens a file again, as a new open file description. It runs in a forked
/// child, so it may only make system calls.
pub type Reopen = fn(&File) -> io::Result<File>;

struct UnsharedFile {
    file: CheckedFile,
    /// The process that this open file description belongs to.
    process: AtomicU32,
    reopen: Option<Reopen>,
    /// The path to remove when the process exits, if there is one.
    remove_at_exit: OnceLock<PathBuf>,
}

impl UnsharedFile {
    /// Runs in a forked child. Replaces the inherited description with a new one under the same
    /// number, or closes it if the file is not to be reopened or cannot be.
    fn detach_from_parent(&self) {
        let Some(inherited) = self.file.get() else {
            return;
        };
        let number = inherited.as_raw_fd();
        // SAFETY: both descriptors are open and ours, and name the same file.
        let replace = |fresh: File| unsafe {
            libc::dup2(fresh.as_raw_fd(), number) != -1
                && libc::fcntl(number, libc::F_SETFD, libc::FD_CLOEXEC) != -1
        };
        if self
            .reopen
            .is_some_and(|reopen| reopen(inherited).is_ok_and(replace))
        {
            self.process.store(process::id(), SeqCst);
        } else {
            // SAFETY: the child has one thread, and that is here.
            unsafe { self.file.close() }
        }
    }
}

/// An open file that no child shares, so that its locks end with this process. A forked child
/// gets a description of its own from `reopen`, or has the file closed.
pub struct Unshared(Arc<UnsharedFile>);

impl Unshared {
    pub fn new(
        opener: impl FnOnce() -> io::Result<File>,
        reopen: Option<Reopen>,
    ) -> io::Result<Self> {
        // The lock is held throughout, so that no `fork` comes between opening the file and
        // listing it.
        let mut descriptors = lock();
        descriptors.begin_opening();
        let file = opener();
        descriptors.end_opening();
        let entry = Arc::new(UnsharedFile {
            file: CheckedFile::new(above_streams(file?)?)?,
            process: process::id().into(),
            reopen,
            remove_at_exit: OnceLock::new(),
        });
        descriptors.unshared.push(entry.clone());
        Ok(Self(entry))
    }

    /// Arranges for `path` to be removed if this process calls `exit` while it still has this
    /// file. A child that inherits the arrangement does not act on it.
    pub fn remove_at_exit(&self, path: PathBuf) {
        static IS_REGISTERED: AtomicBool = AtomicBool::new(false);

        extern "C" fn remove_files() {
            // Waiting could hang a program that exits from a signal handler. A file that
            // stays is removed by the next process to open the array.
            let Ok(descriptors) = DESCRIPTORS.try_lock() else {
                return;
            };
            for entry in &descriptors.unshared {
                if entry.process.load(SeqCst) == process::id()
                    && let Some(path) = entry.remove_at_exit.get()
                {
                    _ = fs::remove_file(path);
                }
            }
        }

        _ = self.0.remove_at_exit.set(path);
        if !IS_REGISTERED.swap(true, SeqCst) {
            // SAFETY: the handler does not unwind, and the C library runs it early
            // if this library is unloaded.
            unsafe { libc::atexit(remove_files) };
        }
    }

    /// The file, or `None` if it has been closed. A child that was made without the fork
    /// handlers, as by `clone`, also gets `None`.
    pub fn get(&self) -> Option<&File> {
        let is_ours = self.0.process.load(SeqCst) == process::id();
        self.0.file.get().filter(|_| is_ours)
    }
}

impl Drop for Unshared {
    fn drop(&mut self) {
        let mut descriptors = lock();
        descriptors
            .unshared
            .retain(|entry| !Arc::ptr_eq(entry, &self.0));
        // SAFETY: nothing borrows `self`, and the list no longer has the entry.
        unsafe { self.0.file.close() }
    }
}
