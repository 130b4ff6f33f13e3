/// The most cells that an array may have: 2^32, or 2^27 (1 GiB) where
/// addresses have 32 bits, as they do in WebAssembly.
pub const MAX_SIZE: usize = 1 << if usize::BITS >= 64 { 32 } else { 27 };
