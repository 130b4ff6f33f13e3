//! The header of an array file, which is its first 128 bytes, and the offsets that follow from
//! it. docs/file-format.md is the specification.

use std::ops::Range;

use atomic_array_core::{CELL_BYTES, Signedness, check_size};

use super::error::FileError;
use super::queue::Slot;

/// The length of the header, in bytes.
pub const LENGTH: usize = 128;
/// Where the words that all waiters share begin.
pub const CONTROL_OFFSET: usize = LENGTH;
/// Where the cells begin. They have the second page and those after it.
pub const CELLS_OFFSET: usize = 4096;

const MAGIC: [u8; 8] = *b"\x89AARRAY\n";
pub const CURRENT_VERSION: u32 = 1;
const NATIVE_BYTE_ORDER: u8 = if cfg!(target_endian = "little") { 1 } else { 2 };
const FOREIGN_BYTE_ORDER: u8 = 3 - NATIVE_BYTE_ORDER;
/// The number of waiter slots in a new file.
const DEFAULT_SLOTS: usize = 1 << 14;
const MAX_SLOTS: usize = 1 << 20;

// Where each field lies in the header.
const VERSION: Range<usize> = 8..12;
const BYTE_ORDER: usize = 12;
const SIGNEDNESS: usize = 13;
const SIZE: Range<usize> = 16..24;
const SLOTS: Range<usize> = 24..28;
const CHECKSUM: Range<usize> = 124..128;

/// What a header says about its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Header {
    pub signedness: Signedness,
    /// The number of cells.
    pub size: usize,
    /// The number of waiter slots.
    pub slots: usize,
}

impl Header {
    pub fn new(size: usize, signedness: Signedness) -> Self {
        Self {
            signedness,
            size,
            slots: DEFAULT_SLOTS,
        }
    }

    /// Where the waiter slots begin, which is at the first cache line after the cells.
    pub fn slots_offset(self) -> usize {
        (CELLS_OFFSET + self.size * CELL_BYTES).next_multiple_of(64)
    }

    /// The least number of bytes that a file with this header has.
    pub fn file_length(self) -> usize {
        self.slots_offset() + self.slots * size_of::<Slot>()
    }

    pub fn encode(self) -> [u8; LENGTH] {
        let mut bytes = [0; LENGTH];
        bytes[..MAGIC.len()].copy_from_slice(&MAGIC);
        bytes[VERSION].copy_from_slice(&CURRENT_VERSION.to_le_bytes());
        bytes[BYTE_ORDER] = NATIVE_BYTE_ORDER;
        bytes[SIGNEDNESS] = u8::from(self.signedness == Signedness::Signed);
        bytes[SIZE].copy_from_slice(&(self.size as u64).to_le_bytes());
        bytes[SLOTS].copy_from_slice(&(self.slots as u32).to_le_bytes());
        seal(&mut bytes);
        bytes
    }

    /// Checks and decodes the first `bytes` of a file that is `file_length` bytes long.
    pub fn decode(bytes: &[u8], file_length: u64) -> Result<Self, FileError> {
        if bytes.is_empty() {
            return Err(FileError::Empty);
        }
        if !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            return Err(FileError::NotArrayFile);
        }
        let field = |range: Range<usize>| {
            let field = bytes.get(range).ok_or(FileError::Truncated)?;
            Ok::<_, FileError>(
                field
                    .iter()
                    .rfold(0, |high, &low| high << 8 | u64::from(low)),
            )
        };
        // The version is checked before the checksum, because a later version may keep its
        // checksum elsewhere.
        let version = field(VERSION)? as u32;
        if version > CURRENT_VERSION {
            return Err(FileError::NewerVersion { found: version });
        }
        if field(CHECKSUM)? != u64::from(checksum(bytes)) || version == 0 {
            return Err(FileError::DamagedHeader);
        }
        match bytes[BYTE_ORDER] {
            NATIVE_BYTE_ORDER => {}
            FOREIGN_BYTE_ORDER => return Err(FileError::ForeignByteOrder),
            _ => return Err(FileError::DamagedHeader),
        }
        let signedness = match bytes[SIGNEDNESS] {
            0 => Signedness::Unsigned,
            1 => Signedness::Signed,
            _ => return Err(FileError::DamagedHeader),
        };
        let (size, slots) = (field(SIZE)?, field(SLOTS)? as usize);
        if !(1..=1 << 32).contains(&size) || !(1..=MAX_SLOTS).contains(&slots) {
            return Err(FileError::DamagedHeader);
        }
        let header = Self {
            signedness,
            size: check_size(size).map_err(FileError::Size)?,
            slots,
        };
        if file_length < header.file_length() as u64 {
            return Err(FileError::Truncated);
        }
        Ok(header)
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    crc32fast::hash(&bytes[..CHECKSUM.start])
}

/// Writes the checksum into a header.
fn seal(bytes: &mut [u8; LENGTH]) {
    let checksum = checksum(bytes);
    bytes[CHECKSUM].copy_from_slice(&checksum.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn header() -> impl Strategy<Value = Header> {
        let signedness = prop_oneof![Just(Signedness::Signed), Just(Signedness::Unsigned)];
        (signedness, 1..=atomic_array_core::MAX_SIZE, 1..=MAX_SLOTS).prop_map(
            |(signedness, size, slots)| Header {
                signedness,
                size,
                slots,
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 4000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn a_header_reads_back_only_from_a_whole_file(header in header()) {
            let length = header.file_length() as u64;
            prop_assert_eq!(Header::decode(&header.encode(), length).ok(), Some(header));
            let short = Header::decode(&header.encode(), length - 1);
            prop_assert!(matches!(short, Err(FileError::Truncated)));
        }

        #[test]
        fn arbitrary_bytes_are_refused(
            with_magic: bool,
            noise in prop::collection::vec(any::<u8>(), 0..200),
            length: u64,
        ) {
            let start = if with_magic { &b"\x89AARRAY\n\x01\0\0\0"[..] } else { &[] };
            prop_assert!(Header::decode(&[start, &noise].concat(), length).is_err());
        }

        #[test]
        fn any_changed_byte_is_noticed(header in header(), at in 0..LENGTH, flip in 1..=u8::MAX) {
            let mut bytes = header.encode();
            bytes[at] ^= flip;
            prop_assert!(Header::decode(&bytes, u64::MAX).is_err());
        }

        #[test]
        fn a_sealed_header_never_reaches_past_the_file(
            header in header(),
            changes in prop::collection::vec((VERSION.start..SLOTS.end, any::<u8>()), 1..4),
            length in 0..1_u64 << 36,
        ) {
            let mut bytes = header.encode();
            for (at, byte) in changes {
                bytes[at] = byte;
            }
            seal(&mut bytes);
            if let Ok(read) = Header::decode(&bytes, length) {
                let needed = 4096 + read.size as u128 * 8 + read.slots as u128 * 16;
                prop_assert!(read.size >= 1 && read.slots >= 1 && needed <= length.into());
            }
        }
    }
}
