//! What a wait queue needs from the things that wait in it.

/// Something that waits for a notify, such as a thread, a BEAM process or a JavaScript promise.
pub trait Waiter: Send {
    /// Whether the waiter can still be woken. A notify skips a dead waiter, and does not count
    /// it.
    fn is_alive(&self) -> bool {
        true
    }

    /// Ends the wait. This is called at most once, and with no lock held.
    fn wake(self: Box<Self>);
}
