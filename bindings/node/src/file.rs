//! Opening, sharing, flushing and closing files. The Rust library does the work.

use std::sync::Arc;

use atomic_array::file::FileError;
use atomic_array::metrics::Registry;
use atomic_array::raw::RawArray;
use atomic_array::{Bloom, Histogram, Limiter, Prefer, Rate, Signedness};

use crate::arguments::signedness;
use crate::convert::Output;
use crate::failure::Failure;
use crate::handles::{LIBRARY_ID, OpenArray};
use crate::napi::{Env, Value};
use crate::registration::Registration;
use crate::runtime::export;
use crate::structures::numbers::{amount, parameter};

/// An array that has just been opened. JavaScript gets `{ handle, size, signed }`, and must pass
/// the handle to `file_close` once for each such result.
pub struct Opened(Arc<OpenArray>);

impl Opened {
    fn new(array: impl Into<RawArray>) -> Self {
        Self::register(OpenArray::adopt(array.into()))
    }

    fn register(array: Arc<OpenArray>) -> Self {
        let handles = &Registration::current().handles;
        handles.borrow_mut().open(Arc::clone(&array));
        Self(array)
    }
}

impl Output for Opened {
    fn into_value(self, env: Env) -> Value {
        let (object, cells) = (env.object(), self.0.array.cells());
        let is_signed = cells.signedness() == Signedness::Signed;
        object.set("handle", self.0.handle.into_value(env));
        object.set("size", cells.size().into_value(env));
        object.set("signed", is_signed.into_value(env));
        object
    }
}

export! {
    /// Opens the array at `path`, or creates it with these Unix permission bits.
    pub fn file_open(path: String, size: f64, signed: bool, permissions: f64) -> Result<Opened, Failure> {
        // The library refuses `u32::MAX`, as it does any number that is not a set of permission bits.
        let permissions = u32::try_from(amount(permissions)).unwrap_or(u32::MAX);
        Ok(Opened::new(RawArray::open(path.as_ref(), parameter(size), signedness(signed), permissions)?))
    }

    /// Opens the array at `path`, whatever its size and signedness.
    pub fn file_open_existing(path: String) -> Result<Opened, Failure> {
        Ok(Opened::new(RawArray::open_existing(path.as_ref())?))
    }

    /// Copies the array at `path` into this process's memory, and opens the copy.
    pub fn file_read(path: String) -> Result<Opened, Failure> {
        Ok(Opened::new(RawArray::read(path.as_ref())?))
    }

    /// Opens or creates the limiter at `path`.
    pub fn limiter_open_file(path: String, keys: f64, limit: f64, period: f64, burst: f64, prefers_given_rate: bool) -> Result<Opened, Failure> {
        let rate = Rate { limit: parameter(limit), per_milliseconds: parameter(period), burst: parameter(burst) };
        let prefer = if prefers_given_rate { Prefer::GivenRate } else { Prefer::StoredRate };
        Ok(Opened::new(Limiter::open_file(path, parameter(keys), rate, prefer)?.array()))
    }

    /// Opens or creates the histogram at `path`.
    pub fn histogram_open_file(path: String, digits: f64) -> Result<Opened, Failure> {
        let digits = u32::try_from(parameter(digits)).unwrap_or(u32::MAX);
        Ok(Opened::new(Histogram::open_file(path, digits)?.array()))
    }

    /// Opens or creates the Bloom filter at `path`.
    pub fn bloom_open_file(path: String, capacity: f64, error_rate: f64) -> Result<Opened, Failure> {
        Ok(Opened::new(Bloom::open_file(path, parameter(capacity), error_rate)?.array()))
    }

    /// Opens or creates the registry at `path`.
    pub fn metrics_open_file(path: String, series: f64) -> Result<Opened, Failure> {
        Ok(Opened::new(Registry::open_file(path, parameter(series))?.array()))
    }

    /// Opens the transient registry at `path`, which starts empty unless another process has it open.
    pub fn metrics_open_transient(path: String, series: f64) -> Result<Opened, Failure> {
        Ok(Opened::new(Registry::open_transient(path, parameter(series))?.array()))
    }

    /// Prepares a handle to be sent to another thread, and returns the `library_id` to send with
    /// it. The array stays open until the process ends, because nobody can tell when the last
    /// message that names it has been read.
    pub fn file_share(handle: usize) -> f64 {
        Registration::current().open_array(handle).pin();
        *LIBRARY_ID
    }

    /// Opens a handle that another thread has shared.
    pub fn file_attach(handle: usize, library_id: f64) -> Result<Opened, Failure> {
        let array = OpenArray::find(handle).filter(|_| library_id == *LIBRARY_ID);
        Ok(Opened::register(array.ok_or(FileError::NotFound)?))
    }

    /// Returns once every write so far is on the storage device.
    pub fn file_flush(handle: usize) -> Result<(), Failure> {
        let open = Registration::current().open_array(handle);
        Ok(open.array.flush().map_err(FileError::from)?)
    }

    /// Undoes one opening. The file closes when no thread has it open and no wait is pending on it.
    pub fn file_close(handle: usize) {
        Registration::current().handles.borrow_mut().close(handle);
    }
}
