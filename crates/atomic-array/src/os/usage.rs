//! What the system can tell about who has an array file open.

/// Who has a file open, leaving aside programs that only read it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Nobody has the file open.
    Unused,
    /// A process holds the file's shared use lock, or a lease.
    InUse,
    /// A process holds the exclusive use lock, to empty, repair or replace the file.
    Exclusive,
    /// A process has the file open for writing, but holds no lock on it. It is either a
    /// user that takes no use lock, or a process that is just opening or closing the file.
    #[allow(dead_code, reason = "only Linux can tell this")]
    OpenWithoutLock,
}
