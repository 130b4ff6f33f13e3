//! The status codes, their texts, and the status for each error of the library.

use std::ffi::{CStr, c_char};
use std::io;

use atomic_array::file::FileError;
use atomic_array::{Error, OpenError, Parameter, RateError, StructureError, WaitError};

use crate::system_error;

/// How a call ended. The numbers never change; later releases may add more.
#[repr(u32)]
#[derive(Clone, Copy)]
#[allow(clippy::enum_variant_names, reason = "C has no namespaces")]
pub enum aarray_status {
    AarrayOk = 0,
    AarrayNullPointer = 1,
    AarrayInvalidArgument = 2,
    AarrayLengthOverflow = 3,
    AarrayBufferTooSmall = 4,
    AarrayOutOfBounds = 5,
    AarrayInvalidSize = 6,
    AarraySizeTooLarge = 7,
    AarrayOutOfMemory = 8,
    AarraySizeMismatch = 9,
    AarraySignednessMismatch = 10,
    AarrayPartialCell = 11,
    AarrayComparisonFailed = 12,
    AarrayOutOfRange = 13,
    AarrayRejected = 14,
    AarrayTooManyWaiters = 15,
    AarrayNotFound = 16,
    AarrayMissingFolder = 17,
    AarrayPermissionDenied = 18,
    AarrayIsDirectory = 19,
    AarrayNotRegularFile = 20,
    AarrayEmptyFile = 21,
    AarrayTruncatedFile = 22,
    AarrayNotArrayFile = 23,
    AarrayDamagedHeader = 24,
    AarrayNewerVersion = 25,
    AarrayForeignByteOrder = 26,
    AarrayNoSpace = 27,
    AarraySystemError = 28,
    AarrayInternalError = 29,
    AarrayInvalidParameter = 30,
    AarrayNotLaidOut = 31,
    AarrayOccupied = 32,
    AarrayWrongKind = 33,
    AarrayEmptyHistogram = 34,
    AarrayKeysMismatch = 35,
    AarrayLimitMismatch = 36,
    AarrayPeriodMismatch = 37,
    AarrayBurstMismatch = 38,
    AarrayDigitsMismatch = 39,
    AarrayCapacityMismatch = 40,
    AarrayErrorRateMismatch = 41,
    AarrayLengthMismatch = 42,
    AarrayRateTooFast = 43,
    AarrayBurstTooLong = 44,
    AarrayInvalidDeclaration = 45,
    AarrayNameTaken = 46,
    AarrayInvalidText = 47,
    AarrayPastLimit = 48,
    AarrayWrongValueCount = 49,
    AarrayNegativeIncrement = 50,
    AarrayRegistryFull = 51,
}

use aarray_status::*;

const TEXTS: &[(aarray_status, &CStr)] = &[
    (AarrayOk, c"the call succeeded"),
    (AarrayNullPointer, c"a required pointer is null"),
    (
        AarrayInvalidArgument,
        c"a constant is unknown or a pointer is misaligned",
    ),
    (
        AarrayLengthOverflow,
        c"a count is too large to be a buffer's",
    ),
    (
        AarrayBufferTooSmall,
        c"the buffer is too small for the array",
    ),
    (AarrayOutOfBounds, c"the index or value is out of bounds"),
    (AarrayInvalidSize, c"an array needs at least one cell"),
    (AarraySizeTooLarge, c"the size is above the limit"),
    (AarrayOutOfMemory, c"there is not enough memory"),
    (AarraySizeMismatch, c"the array has another size"),
    (
        AarraySignednessMismatch,
        c"the array has another signedness",
    ),
    (AarrayPartialCell, c"the byte length is not a multiple of 8"),
    (
        AarrayComparisonFailed,
        c"the cell does not hold the expected value",
    ),
    (AarrayOutOfRange, c"the sum would leave the range"),
    (AarrayRejected, c"the callback refused the update"),
    (AarrayTooManyWaiters, c"the file has no free waiter slot"),
    (AarrayNotFound, c"the file does not exist"),
    (AarrayMissingFolder, c"the file's folder does not exist"),
    (
        AarrayPermissionDenied,
        c"there is no permission to open or create the file",
    ),
    (AarrayIsDirectory, c"the path is a directory"),
    (
        AarrayNotRegularFile,
        c"the path is a FIFO, a socket or a device",
    ),
    (AarrayEmptyFile, c"the file is empty"),
    (AarrayTruncatedFile, c"the file is truncated"),
    (AarrayNotArrayFile, c"the file is not an array file"),
    (
        AarrayDamagedHeader,
        c"the file's or structure's header is damaged",
    ),
    (
        AarrayNewerVersion,
        c"the file's or structure's format needs a newer release",
    ),
    (
        AarrayForeignByteOrder,
        c"the file was written with the other byte order",
    ),
    (AarrayNoSpace, c"there is no space for the file"),
    (
        AarraySystemError,
        c"the system refused; errno and aarray_system_error_text say why",
    ),
    (AarrayInternalError, c"atomic_array has a bug"),
    (AarrayInvalidParameter, c"a parameter is out of its range"),
    (AarrayNotLaidOut, c"nothing has been laid over the array"),
    (AarrayOccupied, c"the array holds other data"),
    (
        AarrayWrongKind,
        c"the array holds another kind of structure",
    ),
    (AarrayEmptyHistogram, c"the histogram is empty"),
    (
        AarrayKeysMismatch,
        c"the limiter has room for another number of keys; give that number, or use a new file",
    ),
    (AarrayLimitMismatch, c"the limiter has another limit"),
    (AarrayPeriodMismatch, c"the limiter has another period"),
    (AarrayBurstMismatch, c"the limiter has another burst"),
    (
        AarrayDigitsMismatch,
        c"the histogram has another number of digits",
    ),
    (
        AarrayCapacityMismatch,
        c"the filter or registry has another capacity",
    ),
    (
        AarrayErrorRateMismatch,
        c"the filter has another error rate",
    ),
    (
        AarrayLengthMismatch,
        c"the filter's bitset has another length",
    ),
    (
        AarrayRateTooFast,
        c"the limiter counts time in ticks that suit the rate it was made with, and they are too coarse for this one; make a new limiter, or a new file, with this rate",
    ),
    (
        AarrayBurstTooLong,
        c"the limiter counts time in ticks that suit the rate it was made with, and this burst would take too many of them to refill; lower the burst, or make a new limiter, or a new file, with this rate",
    ),
    (
        AarrayInvalidDeclaration,
        c"a name, a label or the bounds are invalid; aarray_metrics_error_text says which",
    ),
    (
        AarrayNameTaken,
        c"the name is in use in another way; aarray_metrics_error_text says how",
    ),
    (AarrayInvalidText, c"a text is not UTF-8"),
    (
        AarrayPastLimit,
        c"a text or a list is past its limit; aarray_metrics_error_text says which",
    ),
    (
        AarrayWrongValueCount,
        c"there must be one value for each label",
    ),
    (AarrayNegativeIncrement, c"a counter cannot fall"),
    (AarrayRegistryFull, c"the registry is full"),
];

/// Returns a description of a status. The text is static and never null.
///
/// Example: `puts(aarray_status_text(AARRAY_OUT_OF_BOUNDS));`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_status_text(status: u32) -> *const c_char {
    let known = TEXTS.iter().find(|(code, _)| *code as u32 == status);
    known.map_or(c"unknown status", |(_, text)| text).as_ptr()
}

impl From<Error> for aarray_status {
    #[inline]
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfBounds => AarrayOutOfBounds,
            Error::InvalidSize => AarrayInvalidSize,
            Error::SizeTooLarge => AarraySizeTooLarge,
            Error::OutOfMemory => AarrayOutOfMemory,
            Error::SizeMismatch => AarraySizeMismatch,
            Error::SignednessMismatch => AarraySignednessMismatch,
            Error::PartialCell => AarrayPartialCell,
            _ => AarrayInternalError,
        }
    }
}

impl From<io::Error> for aarray_status {
    fn from(error: io::Error) -> Self {
        // Without an errno, this is the library refusing an argument, and not the system.
        if error.kind() == io::ErrorKind::InvalidInput && error.raw_os_error().is_none() {
            return AarrayInvalidArgument;
        }
        system_error::remember(&error);
        AarraySystemError
    }
}

impl From<WaitError> for aarray_status {
    fn from(error: WaitError) -> Self {
        match error {
            WaitError::OutOfBounds => AarrayOutOfBounds,
            WaitError::TooManyWaiters => AarrayTooManyWaiters,
            WaitError::Io(error) => error.into(),
            _ => AarrayInternalError,
        }
    }
}

impl From<FileError> for aarray_status {
    fn from(error: FileError) -> Self {
        match error {
            FileError::NotFound => AarrayNotFound,
            FileError::MissingFolder => AarrayMissingFolder,
            FileError::PermissionDenied => AarrayPermissionDenied,
            FileError::IsDirectory => AarrayIsDirectory,
            FileError::NotRegularFile => AarrayNotRegularFile,
            FileError::NotArrayFile => AarrayNotArrayFile,
            FileError::DamagedHeader => AarrayDamagedHeader,
            FileError::ForeignByteOrder => AarrayForeignByteOrder,
            FileError::NoSpace => AarrayNoSpace,
            FileError::Empty => AarrayEmptyFile,
            FileError::Truncated => AarrayTruncatedFile,
            FileError::NewerVersion { .. } => AarrayNewerVersion,
            FileError::WrongSize { .. } => AarraySizeMismatch,
            FileError::WrongSignedness { .. } => AarraySignednessMismatch,
            FileError::Size(error) => error.into(),
            FileError::Io(error) => error.into(),
            _ => AarrayInternalError,
        }
    }
}

impl From<StructureError> for aarray_status {
    fn from(error: StructureError) -> Self {
        match error {
            StructureError::Invalid(_) => AarrayInvalidParameter,
            StructureError::TooLarge => AarraySizeTooLarge,
            StructureError::OutOfMemory => AarrayOutOfMemory,
            StructureError::WrongSize { .. } => AarraySizeMismatch,
            StructureError::NotLaidOut => AarrayNotLaidOut,
            StructureError::Occupied => AarrayOccupied,
            StructureError::WrongKind(_) => AarrayWrongKind,
            StructureError::Mismatch { parameter, .. } => match parameter {
                Parameter::Keys => AarrayKeysMismatch,
                Parameter::Limit => AarrayLimitMismatch,
                Parameter::Period => AarrayPeriodMismatch,
                Parameter::Burst => AarrayBurstMismatch,
                Parameter::Digits => AarrayDigitsMismatch,
                Parameter::Capacity => AarrayCapacityMismatch,
                Parameter::ErrorRate => AarrayErrorRateMismatch,
                Parameter::Length => AarrayLengthMismatch,
                _ => AarrayInternalError,
            },
            StructureError::NewerVersion => AarrayNewerVersion,
            StructureError::Damaged => AarrayDamagedHeader,
            _ => AarrayInternalError,
        }
    }
}

impl From<RateError> for aarray_status {
    fn from(error: RateError) -> Self {
        match error {
            RateError::Invalid(_) => AarrayInvalidParameter,
            RateError::TooFast => AarrayRateTooFast,
            RateError::TooLong => AarrayBurstTooLong,
            _ => AarrayInternalError,
        }
    }
}

impl From<OpenError> for aarray_status {
    fn from(error: OpenError) -> Self {
        match error {
            OpenError::File(error) => error.into(),
            OpenError::Structure(error) => error.into(),
            OpenError::Rate(error) => error.into(),
            _ => AarrayInternalError,
        }
    }
}
