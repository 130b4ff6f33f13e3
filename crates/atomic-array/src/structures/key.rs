use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

/// The bytes of a number or an address, as a key for a limiter or a Bloom filter.
///
/// | From | Bytes |
/// | --- | --- |
/// | `i32`, `u32` | 4, little-endian, as Parquet hashes an `INT32` |
/// | `i64`, `u64` | 8, little-endian, as Parquet hashes an `INT64` |
/// | `i128`, `u128` | 16, little-endian |
/// | an IPv4 address, also one that is mapped into IPv6 | 4, in network order |
/// | any other IPv6 address | 16, in network order |
///
/// ```
/// # use {atomic_array::*, std::net::IpAddr};
/// let address: IpAddr = "::ffff:10.0.0.1".parse()?;
/// assert_eq!(Key::from(address).as_ref(), [10, 0, 0, 1]);
/// assert_eq!(Key::from(258_u32).as_ref(), [2, 1, 0, 0]);
///
/// let limiter = Limiter::new(100, Rate::per_second(5))?;
/// assert!(limiter.take(Key::from(address), 1).is_allowed());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    bytes: [u8; 16],
    length: usize,
}

impl Key {
    #[inline]
    fn from_slice(source: &[u8]) -> Self {
        let (mut bytes, length) = ([0; 16], source.len());
        bytes[..length].copy_from_slice(source);
        Self { bytes, length }
    }
}

impl AsRef<[u8]> for Key {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

macro_rules! from_integers {
    ($($integer:ty),+) => {$(
        impl From<$integer> for Key {
            #[inline]
            fn from(number: $integer) -> Self {
                Self::from_slice(&number.to_le_bytes())
            }
        }
    )+};
}
from_integers!(i32, u32, i64, u64, i128, u128);

impl From<IpAddr> for Key {
    #[inline]
    fn from(address: IpAddr) -> Self {
        match address.to_canonical() {
            IpAddr::V4(address) => Self::from_slice(&address.octets()),
            IpAddr::V6(address) => Self::from_slice(&address.octets()),
        }
    }
}

impl From<Ipv4Addr> for Key {
    #[inline]
    fn from(address: Ipv4Addr) -> Self {
        IpAddr::from(address).into()
    }
}

impl From<Ipv6Addr> for Key {
    #[inline]
    fn from(address: Ipv6Addr) -> Self {
        IpAddr::from(address).into()
    }
}
