/// Something that waits: a thread, or a process of the BEAM.
pub trait Waiter: Send {
    /// A waiter that has died is dropped without being counted.
    fn is_alive(&self) -> bool {
        true
    }

    /// Called at most once, with no lock held.
    fn wake(self: Box<Self>);
}
