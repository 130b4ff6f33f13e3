//! The library's version. cbindgen.toml has the header's, and bindings/c/tests compares them.

use std::ffi::c_char;

const fn part(digits: &str) -> u32 {
    match u32::from_str_radix(digits, 10) {
        Ok(number) => number,
        Err(_) => panic!("cargo gives a number"),
    }
}

/// The version of the library that is running, such as "1.2.3". AARRAY_VERSION is
/// that of this header. The text is static and never null.
///
/// Example: `puts(aarray_version());`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// That version as major * 1000000 + minor * 1000 + patch.
///
/// Example: `flag = aarray_version_number() >= AARRAY_VERSION_NUMBER;`
#[unsafe(no_mangle)]
pub extern "C" fn aarray_version_number() -> u32 {
    const {
        part(env!("CARGO_PKG_VERSION_MAJOR")) * 1_000_000
            + part(env!("CARGO_PKG_VERSION_MINOR")) * 1000
            + part(env!("CARGO_PKG_VERSION_PATCH"))
    }
}
